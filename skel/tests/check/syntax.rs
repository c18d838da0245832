//! Declared syntax: its checks, its parser and printer, quotes and places.

use skelgen_eval::{Evaluator, Value};
use skelgen_runtime::Random;
use skelgen_skel::{Source, check};
use skelgen_text::declared::{print, print_change};

use crate::{gives, said, says};

const SPELLED: &str = include_str!("../../../tests/build/spelled.skel");

struct Language {
    evaluator: Evaluator,
    sort: usize,
}

impl Language {
    #[track_caller]
    fn new(text: &str, sort: &str) -> Self {
        let (semantics, _) = check(Source::new("t.skel", text)).unwrap();
        let sort = semantics.syntax.as_ref().unwrap().sort_named(sort).unwrap();
        Self { evaluator: Evaluator::new(&semantics), sort }
    }

    fn parse(&self, text: &str) -> Result<Value, String> {
        let parsed = self.evaluator.parse(self.sort, &Source::new("p", text));
        parsed.map_err(|errors| errors.to_string())
    }

    #[track_caller]
    fn reprints(&self, cases: &[(&str, &str)]) {
        for (written, printed) in cases {
            let term = self.parse(written).unwrap();
            assert_eq!(print(&term, 80), *printed);
            assert_eq!(self.parse(printed), Ok(term));
        }
    }

    #[track_caller]
    fn refuses(&self, text: &str, parts: &[&str]) {
        let said = self.parse(text).unwrap_err();
        assert!(parts.iter().all(|part| said.contains(part)), "not all of {parts:?} in:\n{said}");
    }
}

#[test]
fn terms_are_printed_with_the_fewest_parentheses() {
    Language::new(SPELLED, "expr").reprints(&[
        ("((a + b) + (c + (d e)))", "a + b + (c + d e)"),
        (
            "\\f: (int -> int) -> (int -> int). (f (\\x. x))",
            "λf : (int → int) → int → int. f (λx. x)",
        ),
        ("1 + (λx. x + 2)", "1 + λx. x + 2"),
        ("(1 + λx. x) + 2", "1 + (λx. x) + 2"),
        ("(a == b) == c", "(a == b) == c"),
        ("if a then (if b then c else d)", "if a then if b then c else d"),
        ("if a then (if b then c) else d", "if a then (if b then c) else d"),
        ("let x = 1 in x doubled", "(λx. x + x) 1"),
        ("{#a = (), #b = \"\\n\" {- {- -} -},} #a -- end", "{ #a = (), #b = \"\\n\" }#a"),
        ("((f x)#l, {}, true)", "((f x)#l, {}, true)"),
    ]);
}

#[test]
fn a_long_term_is_broken_into_lines() {
    let language = Language::new(SPELLED, "expr");
    let text =
        "λrecord. if first == second then {#alpha = one + two, #beta = (three, four)} else f x";
    let expected = "\
λrecord.
  if first == second
  then
    {
      #alpha = one + two,
      #beta = (three, four)
    }
  else f x";
    assert_eq!(print(&language.parse(text).unwrap(), 30), expected);
}

#[test]
fn what_a_step_rewrote_is_marked() {
    let language = Language::new(SPELLED, "expr");
    let marked = |before: &[&str], after: &[&str]| {
        let parsed = |texts: &[&str]| {
            texts.iter().map(|text| language.parse(text).unwrap()).collect::<Vec<_>>()
        };
        let (mut text, ranges) = print_change(&parsed(before), &parsed(after), 80);
        for range in ranges.into_iter().rev() {
            text.insert(range.end, '›');
            text.insert(range.start, '‹');
        }
        text
    };
    assert_eq!(marked(&["f x + g (f x)"], &["f x + g (  1)"]), "[f x + g (‹f x›)]");
    assert_eq!(marked(&["(a, b == c)"], &["(a, d == e)"]), "[(a, ‹b == c›)]");
    assert_eq!(
        marked(&["a", "s 1 + 2", "b + r c"], &["b + (1)", "a"]),
        "[a, ‹s 1 + 2›, b + ‹r c›]"
    );
    // A piece that does not fit on the line starts another, as does one after a broken piece.
    let (half, whole) = ("x".repeat(45), "x".repeat(78));
    assert_eq!(marked(&[&half, "a"], &[&half, "a"]), format!("[{half}, a]"));
    assert_eq!(marked(&[&half, &half], &[&half]), format!("[{half},\n  ‹{half}›]"));
    let tall = format!("{whole} + b + c");
    let lines = marked(&[&tall, "a"], &[&tall, "a"]);
    assert!(lines.lines().count() > 2 && lines.ends_with("c,\n  a]"), "{lines}");
}

#[test]
fn a_syntax_error_says_what_was_expected() {
    let language = Language::new(SPELLED, "program");
    language
        .refuses("def x = 1 +", &["p:1:12", "expected an expression, found the end of the text"]);
    language.refuses("def x = λy 1", &["p:1:12", "expected `.` or `:`, found `1`"]);
    language.refuses("type T = int → 1", &["expected a type, found `1`"]);
    language.refuses("def goto = 1", &["expected a name", "`goto` is a reserved word"]);
    language.refuses("def x = (1 + 2\ndef y = 3", &["p:1:9", "this `(` has no matching `)`"]);
    language.refuses("def x = a == b == c", &["p:1:16", "found `==`"]);
    language.refuses("def x = 12ab", &["found `12ab`"]);
    language.refuses("def x = “a”", &["a typographic double quote"]);
    language.refuses("def x = \"a\ndef y = 1", &["this string is not closed on its line"]);
    language.refuses("def x = 1 {- {- -}", &["p:1:11", "this comment is never closed"]);
    language.refuses("def x = 99999999999999999999", &["does not fit in 64 bits"]);
    language.refuses("def x = [1] ]", &["p:1:9", "there are no lists", "use a tuple"]);
}

#[test]
fn parsing_goes_on_at_the_next_declaration() {
    let said = Language::new(SPELLED, "program")
        .parse("def a = +\n  f x\ndef b =\n  def c = 1\ndef d = )");
    let said = said.unwrap_err();
    let places: Vec<&str> = said.lines().filter_map(|line| line.split("--> p:").nth(1)).collect();
    assert_eq!(places, ["1:9", "4:3", "5:9"]);
}

#[test]
fn any_nesting_is_read_and_printed() {
    const DEPTH: usize = 5_000;
    let language = Language::new(SPELLED, "expr");
    for (open, close) in [("f (", ")"), ("λx. ", ""), ("", " + 1"), ("{#a = ", "}")] {
        let term =
            language.parse(&format!("{}x y{}", open.repeat(DEPTH), close.repeat(DEPTH))).unwrap();
        let printed = print(&term, 80);
        assert!(printed.len() < 150 * DEPTH && language.parse(&printed) == Ok(term));
    }
    language.refuses(&"(".repeat(1_000_001), &["nested more deeply than the limit of 1000000"]);
}

#[test]
fn mutated_programs_and_grammars_are_read_or_refused() {
    let cases = std::env::var("SKELGEN_CASES").map_or(15, |cases| cases.parse().unwrap());
    let mut random = Random::new(1);
    let mut mutated = |text: &str| {
        let mut pieces: Vec<&str> = text.split_inclusive([' ', '(', '"']).collect();
        let (from, to) = (random.below(pieces.len()), random.below(pieces.len()));
        pieces[to] =
            [pieces[from], "", "\u{fffc}", "`", "?", "* "][random.below(8).saturating_sub(2)];
        pieces.concat()
    };
    let language = Language::new(SPELLED, "program");
    let program =
        "def f = λx: int → int. if x 1 == (\"a\", ()) then {#a = x}#a {- c -}\ntype T = int";
    for _ in 0..20 * cases {
        let once = mutated(program);
        match language.parse(&mutated(&once)) {
            Ok(all) => assert_eq!(
                language.parse(&all.items().map(|one| print(one, 20) + "\n").collect::<String>()),
                Ok(all)
            ),
            Err(said) => assert!(said.contains("--> p:"), "{said}"),
        }
    }
    let (types, syntax) = SPELLED.split_at(SPELLED.find("syntax ty").unwrap());
    for _ in 0..cases {
        let said = said(&format!("{types}{}", mutated(syntax)));
        assert!(said.is_empty() || said.contains("t.skel:"), "{said}");
    }
}

const EXPR: &str = "open std
    type e = | V string | N int | Add (e, e) | Sub (e, e) | If (e, e, option<e>) | Lam (list<string>, e)\n";

#[track_caller]
fn refuses_syntax(templates: &str, parts: &[&str]) {
    says(&format!("{EXPR}syntax e = | V x = x {templates}"), parts);
}

#[test]
fn an_ambiguity_is_shown_by_an_example() {
    refuses_syntax(
        r#"| Add (a, b) = a "+" b"#,
        &["`x + x + x` has two readings", "‹x + x› + x", "{left}"],
    );
    refuses_syntax(
        r#"| If (c, a, b) = "if" c "then" a ("else" b)?"#,
        &["`if x then if x then x else x` has two readings", "{longest}"],
    );
    refuses_syntax(r#"| Add (V x, N 1) = x"#, &["`x` has two readings", "involved too"]);
    refuses_syntax(r#"| a = a"#, &["`x` has two readings"]);
    refuses_syntax(
        r#"| V x = x:lower | V x = "'" x:hex token hex = "[a-f]+""#,
        &["is both a `lower` and a `hex`"],
    );
}

#[test]
fn the_parser_reads_further_ahead_only_if_asked() {
    let syntax = |mark: &str| {
        format!(
            r#"{EXPR}syntax e =
            | Lam (xs, b) = "(" xs+ % "," ")" "=>" b {mark}
            > Add (a, b) = a "+" b {{left}}
            | V x = x
            | a = "(" a ")""#
        )
    };
    says(&syntax(""), &["after `( x`, `)` does not tell how to go on", "{lookahead}"]);
    let language = Language::new(&syntax("{lookahead}"), "e");
    language.reprints(&[("(x) => (x) + ((y, z) => (y))", "(x) => x + (y, z) => y")]);
}

#[test]
fn a_named_level_and_a_list_of_arms_go_with_operators() {
    let text = r#"open std
        type e = | V string | Fun (string, e) | Seq (e, e) | Add (e, e) | List list<e> | Case (e, list<(string, e)>)
        syntax arm: (string, e) = | (x, b) = x "->" b
        syntax e =
        | Fun (x, b) = "fun" x "->" b
        | Case (a, arms) = "case" a "of" arms+ % "|" {longest}
        > Seq (a, b) = a ";" b {right}
        > item: Add (a, b) = a "+" b {left}
        > List es = "[" es:item* % ";" "]" | V x = x | a = "(" a ")""#;
    Language::new(text, "e").reprints(&[
        ("[(a + b); (c; d); (fun x -> x)]", "[a + b; (c; d); (fun x -> x)]"),
        (
            "case a of x -> (b + c; d) | y -> (case y of z -> z)",
            "case a of x -> b + c; d | y -> case y of z -> z",
        ),
        (
            "(case a of x -> (case y of z -> z) | y -> b) + c",
            "(case a of x -> (case y of z -> z) | y -> b) + c",
        ),
    ]);
}

#[test]
fn a_template_that_no_text_can_use_is_refused() {
    refuses_syntax(
        r#"| a = "[" a:loop "]" syntax loop: e = | Add (a, N 1) = "!" a:loop"#,
        &["never read", "no finite text is a `loop`"],
    );
    refuses_syntax(
        r#"| Lam (xs, V y) = "λ" xs:names y syntax names: list<string> = | xs = xs+ {longest}"#,
        &["in `λ x x`, the `names` is `longest`"],
    );
    refuses_syntax(r#"| N 0 = "--" token comment = "--""#, &["`--` starts a comment"]);
}

#[test]
fn a_wrong_template_is_explained() {
    refuses_syntax(r#"| Add (a, b) = a "+""#, &["the parser cannot build `b`"]);
    refuses_syntax(r#"| Add (a, b) = a plus b"#, &["no variable `plus`", "double quotes"]);
    refuses_syntax(r#"| Add (a, b) = a b a"#, &["`a` stands twice"]);
    refuses_syntax(r#"| Lam (xs, b) = xs b"#, &["`list<string>`, which has no syntax", "`xs*`"]);
    refuses_syntax(r#"| N n = n*"#, &["must be a `list`"]);
    refuses_syntax(r#"| N n = n:upper"#, &["`upper` gives a `string`, but a `int`"]);
    refuses_syntax(r#"| N n = n:numbr"#, &["did you mean `number`?"]);
    refuses_syntax(r#"| N n = n {lfet}"#, &["did you mean `left`?"]);
    refuses_syntax(
        r#"| Add (a, b) = a "+" b {left} | Sub (a, b) = a "-" b {right}"#,
        &["must all group alike"],
    );
    refuses_syntax(r#"token identifier = "(a|b)+""#, &["no shape of a token"]);
    refuses_syntax(r#"syntax e = | N n = n"#, &["`e` is declared twice"]);
    says("open std syntax store: map<int, int> = | m = m", &["cannot spell a `map<int, int>`"]);
}

#[test]
fn the_new_words_are_still_names() {
    let text = "type token = | T  val syntax (token: token): token = token
        val f (x: token): token = syntax x  val token: token = T";
    gives(text, "(syntax token : token)", "T");
}

#[test]
fn quotes_are_terms_and_patterns() {
    let is = |goal: &str, result: &str| gives(SPELLED, goal, result);
    is("`1 + f x` == Add (Num 1, App (Var \"f\", Var \"x\"))", "True");
    is("let x = \"y\" in let b = `1 + 2` in (`λ$x. $x $b`: expr)", "`λy. y (1 + 2)`");
    is("let `λ$x: $t. $b` = `λy: int. y` in (x, t, b)", "(\"y\", `int`, `y`)");
    is("let `($_, $a, $...rest)` = `(1, 2, 3, 4)` in `($a, $...rest)`", "`(2, 3, 4)`");
    is("(`\"(* $$x $` true\"`: expr)", "`\"(* $$x $` true\"`");
    is("App (Var \"if\", Num -1)", "`${\"if\"} ${-1}`");
    is(
        "$\"{Some `true true`} {App (Var \"f\", Num -1)} {Some `1`}\"",
        "\"Some (true true) f (-1) Some 1\"",
    );
}

#[test]
fn a_wrong_quote_is_explained() {
    let refuses = |body: &str, parts: &[&str]| {
        says(&format!("{SPELLED}val q (n: int): expr =\n{body}"), parts)
    };
    refuses("`1 + + 2`", &[":6", "expected an expression, found `+`"]);
    refuses("`λ$n. 1`", &["nothing of this hole's type can stand here"]);
    refuses("`\"$n\"`", &["a hole cannot stand inside a string"]);
    refuses("`(1, $...{[`2`]}, 3)`", &["nothing can follow the rest of a list"]);
    refuses(
        "let _ = `def x = 1` in Unit",
        &["can be read as a `declaration` and as a `list<declaration>`"],
    );
    says("val f: nat = `1`", &["a quote needs a `syntax` declaration"]);
}

#[test]
fn places_are_kept_and_ignored() {
    let (semantics, _) = check(Source::new("t.skel", SPELLED)).unwrap();
    let language = Language::new(SPELLED, "program");
    let program = language.parse("def a =  (x + 2)").unwrap();
    let probed = language.evaluator.first(semantics.value_named("probe").unwrap(), vec![program]);
    assert_eq!(
        format!("{:?}", probed.unwrap().unwrap()),
        r#"("1 + 2 Some (x + 2) (<fun y {}>, f (Store {}))", [<10..15>, <10..15>, nowhere, <0..16>], True)"#
    );
}
