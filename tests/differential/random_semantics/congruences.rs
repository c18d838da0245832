//! Rules that rebuild a term, which generated code runs in place or fuses where it can.
//!
//! Most rules are congruences. The others differ from one in a small way that must stop either
//! optimisation: a premise that fails late, or a second use of an old part.

use crate::common::property::Choices;

const TYPES: &str = r#"open std
type t = | Num int | Var string | Neg t | Add (t, t) | Let (string, t, t)
type c = | Skip | Set (string, t) | Seq (c, c)
type ctx = | Hole | Left (ctx, t) | Right (t, ctx) | Under ctx
val is_num (e: t): bool = match e with | Num _ -> true | _ -> false end
type shown = | Shown (string, span, list<shown>)
val show (e: t): shown =
  let (tag, parts) = match e with
  | Num n -> (int::to_string n, []) | Var x -> (x, []) | Neg a -> ("!", [show a])
  | Add (a, b) -> ("+", [show a, show b]) | Let (x, a, b) -> (x, [show a, show b]) end in
  Shown (tag, source::place e, parts)
val terms (p: c): list<shown> = match p with
  | Skip -> [] | Set (_, e) -> [show e] | Seq (p, q) -> list::append (terms p) (terms q) end
val here (e: t): t = source::at (source::between 1 2) e
val plug (k: ctx) (e: t): t = match k with
  | Hole -> e | Left (k, b) -> Add (plug k e, b) | Right (a, k) -> Add (a, plug k e)
  | Under k -> Neg (Neg (plug k e)) end
val run (p: c) (s: int): (c, int) = match p with
  | Set (_, Num n) -> (Skip, s + n) | Set (x, e) -> let (e, s) = g e s in (Set (x, e), s)
  | Seq (Skip, q) -> (q, s) | Seq (p, q) -> let (p, s) = run p s in (Seq (p, q), s) end
"#;

/// With it, a node has a place in the text, which it loses when a rule builds it again.
const SYNTAX: &str = r#"syntax t = | Let (x, a, b) = "let" x "=" a "in" b
  > Add (a, b) = a "+" b {left} > Neg a = "!" a > Num n = n | Var x = x | e = "(" e ")"
"#;

/// Each shape of a term, with `_` for its variables.
const SHAPES: [&str; 8] = [
    "Neg _",
    "Add (_, _)",
    "Add (_, _)",
    "Add (Num n, _)",
    "Add (Neg _, _)",
    "Let (x, _, _)",
    "Let (\"x\", Add (_, _), _)",
    "Neg (Add (_, Num 0))",
];

/// Rules for `h`, which fails on a normal form. After each failure the next rule needs the term.
const RETRIED: [&str; 9] = [
    "let Add (a, b) = e in Add (h a, b)",
    "let Add (Num n, b) = e in Add (Num n, h b)",
    "let Neg (Add (a, b)) = e in when not is_num a; Neg (Add (a, h b))",
    "let Let (x, a, b) = e in Let (x, h a, b)",
    "let Let (x, a, b) = e in let b = h b in when is_num b; Let (x, a, b)",
    "let Add (Num m, Num n) = e in when m > 0; Num (m + n)",
    "let Let (_, _, b) = e in let c = f b in when not is_num c; c",
    "let Neg a = e in let Num n = f a in Num n",
    "let Var _ = e in Num 2",
];

/// Each goal's body. The term `t` is held by the goal too, and `v` is not.
const GOALS: [&str; 4] = [
    "let u = try (try t) in ([show t, show u, show (try v), show (f t)], 0)",
    "let (u, s) = g (f v) 1 in ([show u], s)",
    "let (u, s) = step t 0 in let (w, s) = step v s in ([show t, show u, show w], s)",
    r#"let (p, s) = run (Seq (Seq (Set ("x", t), Set ("y", v)), Skip)) 0 in (show t :: terms p, s)"#,
];

pub fn semantics(random: &mut Choices, goals: usize) -> String {
    let mut text = format!("{TYPES}{}", *random.pick(&["", SYNTAX]));
    text += &format!("val f (e: t): t = {}\n", rules(random, false));
    text += &format!("val g (e: t) (s: int): (t, int) = {}\n", rules(random, true));
    let mut retried = Vec::from_iter(RETRIED.into_iter().filter(|_| !random.one_in(4)));
    retried.push("let Neg (Neg a) = e in a");
    let turn = random.below(retried.len());
    retried.rotate_left(turn);
    text += &format!("val h (e: t): t = branch {} end\n", retried.join("\n  or "));
    text += "val try (e: t): t = branch h e or e end\n";
    text += &splitting(random);
    for index in 0..goals {
        let (body, t, v) = (GOALS[index % GOALS.len()], term(random, 3), term(random, 3));
        text += &format!("val goal{index} (_: ()): (list<shown>, int) =\n");
        text += &format!("  let (t, v) = ({t}, {v}) in {body}\n");
    }
    text
}

/// The body of `f`, or that of `g`, which has a state too.
fn rules(random: &mut Choices, has_state: bool) -> String {
    let result = |term: &str| if has_state { format!("({term}, s + 1)") } else { term.into() };
    let mut rules: Vec<(String, String)> = Vec::new();
    for _ in 0..3 + random.below(4) {
        let (pattern, premises, right) = rule(random, has_state);
        rules.push((pattern, premises + &result(&right)));
    }
    rules.push(("Num n".into(), format!("when n > 0; {}", result("Num (n - 1)"))));
    let last = *random.pick(&["Var _", "_", "_", "_"]);
    let reduct: &str = random.pick::<&str>(&["e", "Neg e"]);
    rules.push((last.into(), result(reduct)));
    if random.one_in(3) {
        let arms = rules.iter().map(|(pattern, rest)| format!("\n  | {pattern} -> {rest}"));
        return format!("match e with{} end", String::from_iter(arms));
    }
    let arms = rules.iter().map(|(pattern, rest)| format!("let {pattern} = e in {rest}"));
    format!("branch {} end", Vec::from_iter(arms).join("\n  or "))
}

/// A pattern, premises and a right side.
fn rule(random: &mut Choices, has_state: bool) -> (String, String, String) {
    let pieces = Vec::from_iter(random.pick(&SHAPES).split('_'));
    let (mut pattern, mut right) = (pieces[0].to_string(), pieces[0].to_string());
    let (mut premises, mut known) = (String::new(), vec!["e".to_string()]);
    known.extend((1..pieces.len()).map(|index| format!("a{index}")));
    let is_axiom = random.one_in(5);
    for (index, piece) in pieces.iter().enumerate().skip(1) {
        let mut field = format!("a{index}");
        pattern += &format!("{field}{piece}");
        if !is_axiom && !random.one_in(3) {
            premises += &match (has_state, random.one_in(3)) {
                (true, false) => format!("let (b{index}, s) = g {field} s in "),
                (false, true) => format!("let (b{index}, _) = g {field} 0 in "),
                _ => format!("let b{index} = f {field} in "),
            };
            field = format!("b{index}");
            known.push(field.clone());
        }
        if random.one_in(4) {
            premises += &format!("when not is_num {}; ", random.pick(&known));
        }
        right +=
            &format!("{}{piece}", if random.one_in(10) { random.pick(&known) } else { &field });
    }
    (pattern, premises, if is_axiom { random.pick(&known).clone() } else { right })
}

fn splitting(random: &mut Choices) -> String {
    let opening =
        *random.pick(&["when not is_num e; ", "when not is_num e; ", "let Add _ = e in ", ""]);
    let test = *random.pick(&["", "when is_num a; "]);
    let last = *random.pick(&["", "", "", "let Add _ = e in "]);
    let contracted = *random.pick(&["r", "r", "Neg r", "Add (r, e)"]);
    format!(
        "val split (e: t): (ctx, t) = {opening}branch
  let Add (a, b) = e in let (k, r) = split a in (Left (k, b), r)
  or let Add (a, b) = e in {test}let (k, r) = split b in (Right (a, k), r)
  or let Neg a = e in let (k, r) = split a in (Under k, r)
  or {last}(Hole, e) end
val step (e: t) (s: int): (t, int) =
  let (k, r) = split e in let (r, s) = g ({contracted}) s in (plug k r, s)\n"
    )
}

fn term(random: &mut Choices, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1).filter(|_| !random.one_in(6)) else {
        return format!("here ({})", random.pick(&["Num 0", "Num 2", "Var \"x\""]));
    };
    let (a, b) = (term(random, depth), term(random, depth));
    match random.below(5) {
        0 => format!("here (Neg ({a}))"),
        1 => format!("here (Let (\"x\", {a}, {b}))"),
        2 => format!("(let a = {a} in Add (a, a))"),
        _ => format!("here (Add ({a}, {b}))"),
    }
}
