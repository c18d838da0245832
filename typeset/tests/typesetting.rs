//! What a reader sees of small semantics.

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_runtime::why::{self, Recording};
use skelgen_skel::{Semantics, Source};
use skelgen_typeset::{Format, derivations, document, hint_warnings, is_own_output};

const LAMBDA: &str = r#"open std
type ty = | Int | Arrow (ty, ty)
type expr = | Var string | Num int | Lam (string, ty, expr) | App (expr, expr) | Add (expr, expr)
syntax ty = | Arrow (σ, τ) = σ "→" τ {right} > Int = "int" | τ = "(" τ ")"
syntax expr =
| Lam (x, τ, e) = "λ" x ":" τ "." e {binds x in e}
> Add (a, b) = a "+" b {left}
> App (f, a) = f a {left}
> Var x = x {variable} | Num n = n | e = "(" e ")"
(** @form Γ |- e : τ *)
val typeof (Γ: map<string, ty>) (e: expr): ty =
  match? e with
  (** [T-Var] *) | Var x -> map::find Γ x else "unbound"
  (** [T-Num] *) | Num _ -> Int
  (** [T-Lam] Of a function. *) | Lam (x, σ, b) -> Arrow (σ, typeof (map::insert Γ x σ) b)
  (** [T-App] *) | App (f, a) -> let Arrow (σ, τ) = typeof Γ f in typeof Γ a == σ; τ
  end
"#;

fn checked(text: &str) -> Semantics {
    skelgen_skel::check(Source::new("test.skel", text)).unwrap().0
}

fn typeset(text: &str, format: Format) -> String {
    document(&checked(text), format).unwrap()
}

/// The text of a page, with `∕` for the line of a rule and `·` between premises.
fn read(page: &str) -> String {
    let marks = [
        ("</span><span class=\"math\">", " · "),
        ("<div class=\"conclusion\">", " ∕ "),
        ("<span class=\"label\">", " "),
        ("<span class=\"sign\">", " "),
        ("<span class=\"wide\">", " "),
        ("<span class=\"right\">", " "),
        ("<span class=\"remark\">", " "),
        ("<br>", " "),
        ("\u{2009}", " "),
    ];
    let marked = marks.iter().fold(page.to_string(), |page, (tag, mark)| page.replace(tag, mark));
    let text: String =
        marked.split('<').map(|part| part.split_once('>').map_or(part, |it| it.1)).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

#[track_caller]
fn shows(text: &str, wanted: &[&str]) {
    let page = read(&typeset(text, Format::Html));
    let lines: Vec<&str> = page
        .lines()
        .map(str::trim)
        .skip_while(|line| *line != "Syntax" && *line != "Rules")
        .collect();
    for line in wanted {
        assert!(lines.contains(line), "no line `{line}` in:\n{}", lines.join("\n"));
    }
}

#[test]
fn a_match_becomes_rules_in_the_declared_syntax() {
    shows(
        LAMBDA,
        &[
            "expr ∋ e ::= λx : τ. e | e + e | e e | x | n",
            "Γ(x) = τ ∕ Γ ⊢ x : τ T-Var",
            "∕ Γ ⊢ n : int T-Num",
            "Γ[x ↦ σ] ⊢ b : τ ∕ Γ ⊢ λx : σ. b : σ → τ T-Lam",
            "Γ ⊢ f : σ → τ · Γ ⊢ a : σ ∕ Γ ⊢ f a : τ T-App",
            "T-Lam Of a function.",
        ],
    );
}

#[test]
fn contexts_and_substitution_are_written_as_on_paper() {
    let rules = "context frame of expr = App (□, _) | App (value, □)
        val value (e: expr): bool = match e with | Lam _ -> true | _ -> false end
        (** @form e ~> e' *)
        val contract (e: expr): expr = match? e with
          (** [Beta] *) | App (Lam (x, _, b), v) when value v -> expr::subst b x v
          (** [Add] *) | Add (Num m, Num n) -> Num (m + n) end
        val group (a: expr): expr = App (Add (a, Add (a, a)), App (App (a, a), Lam (\"y\", Int, a)))
        language l = (reduce = frame::reduce contract, final = value)";
    shows(
        &format!("{LAMBDA}{rules}"),
        &[
            "| v E if value(v)",
            "value(v) ∕ (λx : τ. b) v ⇝ b[v/x] Beta",
            "n′ = m + n · m ∈ int ∕ m + n ⇝ n′ Add",
            "e ⇝ e′ ∕ E[e] ⟼ E[e′]",
            "group(a) = (a + (a + a)) (a a (λy : int. a))",
        ],
    );
}

#[test]
fn an_arm_says_why_no_earlier_one_is_taken() {
    let text = "open std type t = | A | B int | C t
        val f (x: t) (y: t): int = match (x, y) with
          | (B 0, _) -> 1 | (B n, B m) when n < m -> 2 | (_, B k) -> k | _ -> 4 end
        val g (x: t): int = branch (** [One] *) let C y = x in g y otherwise (** [Two] *) 0 end
        val k (x: t) (y: t): int = match? x with
          | C a when a == y && g a > 0 -> 1 | C a when a == y -> 2 end
        val h (x: t): int = match x with | C y -> let B n = y in n | _ -> 0 end";
    shows(
        text,
        &[
            "f(B n, B m) = 2 if n ≠ 0 and n < m",
            "f(x, B k) = k if x ≠ B 0 and ∀ n. x = B n ⟹ n ≥ k",
            "f(x, y) = 4 otherwise",
            "∄ y, k. x = C y ∧ g(y) ⇓ k ∕ g(x) ⇓ 0 Two",
            "h(x) = 0 if x ≠ C _",
            "k(C y, y) = 2 if g(y) ≤ 0",
        ],
    );
}

#[test]
fn binders_and_messages_are_not_shown() {
    let text = "open std type t = | A | B t

        (** @form ⊢ x : n *)
        val depth (x: t): result<int, string> =
          match x with | A -> Err \"none\" | B y -> let n =? depth y in Ok (n + 1) end
        binder * := bag::with_one
        val drop (b: bag<t>): bag<t> =
          let (B y, rest) =* b in y != A else \"why\"; bag::insert rest y";
    shows(
        text,
        &[
            "⊢ y : n ∕ ⊢ B y : n + 1 depth/B",
            "∕ depth(A) ⇑ \"none\" depth/A",
            "y ≠ A ∕ drop(rest ⊎ {B y}) ⇓ rest ⊎ {y} drop",
        ],
    );
}

#[test]
fn a_skeleton_for_one_rule_is_a_rule_of_its_caller() {
    let text = "open std type nat = | Z | S nat
        val zero (n: nat): nat = let Z = n in Z
        val two (n: nat): nat = let S (S m) = n in S (half m)
        val half (n: nat): nat = branch zero n or two n end";
    shows(text, &["∕ half(Z) ⇓ Z zero", "half(m) ⇓ n ∕ half(S(S m)) ⇓ S n two"]);
}

#[test]
fn a_form_hides_a_parameter_only_while_it_is_unchanged() {
    let text = "open std type t = | A | B (t, t) (** @form a ⊗ b *)
        (** @form x^⊥ \"ok\" *)
        val ok (depth: int) (x: t): () = let B (a, b) = x in ok depth a; ok (depth + 1) b";
    shows(text, &["t ∋ x ::= A | x ⊗ x", "a⊥ ok · b⊥ ok, with depth = depth + 1 ∕ (a ⊗ b)⊥ ok ok"]);
}

#[test]
fn what_is_unspecified_is_listed_as_it_is_written() {
    shows(
        "open std type v = | V type name = string type store<_> val read<a>: store<a> -> name -> a",
        &["store⟨_⟩ : type", "read : store⟨a⟩ → name → a"],
    );
}

#[test]
fn names_get_their_letters_and_scripts() {
    let latex = typeset(
        "open std val f (gamma: int) (τ₁': int) (e_2: int) (xs: list<int>) (𝒞: int): int = 0",
        Format::Latex,
    );
    for name in [r"{\gamma}", r"{\tau}_{1}^{\prime}", "e_{2}", r"\overline{x}", r"{\mathcal{C}}"] {
        assert!(latex.contains(name), "{name}");
    }
}

#[test]
fn a_wrong_hint_is_located_and_changes_no_meaning() {
    for (hint, message) in [
        ("@form G ⊢ e : τ", "`G`, `τ` are no parameters of `f`, whose result is one `int`"),
        ("@form e \"ok", "a `\"` of this form is not closed"),
        ("@form", "this hint has no form"),
    ] {
        let semantics =
            checked(&format!("open std\n(** Text. {hint} *)\nval f (Γ: int) (e: int): int = e"));
        let error = document(&semantics, Format::Html).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("error: {message}")) && error.contains("test.skel:2:11"),
            "{error}"
        );
        assert!(hint_warnings(&semantics).to_string().starts_with("warning: "));
    }
    let constructor = checked("type t = | A (t, t) (** @form a *)");
    assert!(
        hint_warnings(&constructor)
            .to_string()
            .contains("this form has 1 name, but `A` has 2 parts")
    );
    assert!(hint_warnings(&checked("(** Not `@form x`. *) type t")).is_empty());
}

#[test]
fn the_users_text_stays_text() {
    let text = r#"open std
        (** <script> \input{x} 100% $a & #1 ^^41 `\end{document}` *)
        val f (n: int): string = branch (** [<b>%}] *) "</style>\\def{" end"#;
    let page = typeset(text, Format::Html);
    assert!(
        !page.contains("<script")
            && page.matches("</style>").count() == 1
            && !page.contains("<b>%")
    );
    assert!(read(&page).contains(r"<script> \input{x} 100% $a & #1 ^^41 \end{document}"));
    for format in [Format::Latex, Format::Macros] {
        let latex = typeset(text, format);
        assert!(latex.is_ascii() && is_own_output(latex.as_bytes()));
        assert!(![r"\input{", r"\def{", "^^", "100%", ">%"].iter().any(|raw| latex.contains(raw)));
        assert_eq!(latex.matches(r"\end{document}").count(), usize::from(format == Format::Latex));
    }
}

#[test]
fn every_link_of_a_page_leads_somewhere() {
    let page = typeset(LAMBDA, Format::Html);
    let targets: Vec<&str> =
        page.split("href=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(
        ["#value-", "#type-", "#rule-"]
            .iter()
            .all(|kind| targets.iter().any(|it| it.starts_with(kind)))
    );
    for target in targets {
        assert_eq!(
            page.matches(&format!("id=\"{}\"", target.strip_prefix('#').unwrap())).count(),
            1,
            "{target}"
        );
    }
}

#[test]
fn each_rule_and_figure_has_a_macro() {
    let macros = typeset(LAMBDA, Format::Macros);
    for name in [
        "rule}{main}{T-App",
        "figure}{main}{typeof",
        "figure}{main}{type/expr",
        "figure}{main}{syntax",
    ] {
        assert!(macros.contains(&format!("\\skeldefine{{{name}}}")), "{name}");
    }
}

#[test]
fn long_lines_are_broken_and_choices_do_not_multiply() {
    let items: Vec<String> = (0..400).map(|number| number.to_string()).collect();
    let choices: String =
        (0..40).map(|at| format!("let x{} = if x{at} > 0 then x{at} else 1 in ", at + 1)).collect();
    let pairs: String =
        (0..40).map(|at| format!("let y{} = P (y{at}, y{at}) in ", at + 1)).collect();
    let text = format!(
        "open std type t = | P (t, t) val long: list<int> = [{}] val word: string = \"{}\"
        val chosen (x0: int): int = {choices} x40 val doubled (y0: t): t = {pairs} y40",
        items.join(", "),
        "w".repeat(2_000)
    );
    let page = read(&typeset(&text, Format::Html));
    let mut lines =
        page.lines().skip_while(|line| *line != "Rules").take_while(|line| *line != "Notation");
    assert!(page.len() < 30_000 && lines.all(|line| line.chars().count() < 130), "{page}");
}

/// The text of the proof trees of a skeleton, or of its attempt.
fn proof(goal: &str) -> String {
    let (semantics, text) = (checked(LAMBDA), Source::new("<goal>", goal));
    let evaluator =
        Evaluator::with_goal(&semantics, &text, semantics.skeleton(&text, None).unwrap());
    let mut search = evaluator.goal(Interpretation::First);
    let (_, record) = why::record(Recording::default().with_derivations(), || search.next_result());
    let trees = record.explanations.last().map_or(record.derivations, |it| it.attempt_tree());
    read(&derivations(&semantics, goal, &trees, false, Format::Html).unwrap())
}

#[test]
fn a_derivation_is_a_tree_of_judgments() {
    let tree = proof("typeof map::empty `λx: int. x`");
    assert!(
        tree.contains("∕ {\"x\" ↦ int} ⊢ x : int T-Var ∕ ∅ ⊢ λx : int. x : int → int T-Lam"),
        "{tree}"
    );
    let attempt = proof("typeof map::empty `1 2`");
    assert!(attempt.contains("∕ ∅ ⊢ 1 : int T-Num ∕ ∅ ⊢ 1 2 : ? fails"), "{attempt}");
}

#[test]
fn a_large_derivation_is_cut_into_named_trees() {
    let tree = proof(&format!("typeof map::empty `{}x`", "λx: int. ".repeat(80)));
    assert!(
        tree.contains("where 𝒟1 is") && tree.contains('…') && tree.matches("T-Lam").count() == 80,
        "{tree}"
    );
}
