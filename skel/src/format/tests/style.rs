//! What the style looks like.

use super::{EVERY_FORM, formatted};

/// `expected` starts with a line end, so that its lines stand under each other here.
#[track_caller]
fn becomes(text: &str, expected: &str) {
    let output = formatted(text);
    assert!(output == format!("{}\n", &expected[1..]), "it became:\n{output}");
}

/// `text` with each `_x` made 40 characters long.
fn long(text: &str) -> String {
    text.replace("_x", &format!("_{}", "x".repeat(38)))
}

#[test]
fn every_form_is_in_the_style() {
    becomes(EVERY_FORM, &format!("\n{}", EVERY_FORM.trim_end()));
}

#[test]
fn spaces_and_optional_signs_are_settled() {
    becomes(
        "\n\ntype b=True|False\n\n\n\nval f<a>(x:a):b=match g(x,[1,2,])with A->λ y:t→y.1|B->(u=1,)end",
        "
type b = | True | False

val f<a> (x: a): b = match g (x, [1, 2]) with | A -> λy: t → y.1 | B -> (u = 1) end",
    );
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn a_rule_that_does_not_fit_has_a_premise_to_a_line() {
    becomes(
        &long(r#"val f (e: t): t = let A a = a_x in a == b_x else "c_x d_x"; when c; g a"#),
        &long(
            r#"
val f (e: t): t =
  let A a = a_x in
  a == b_x
    else "c_x d_x";
  when c;
  g a"#,
        ),
    );
}

#[test]
fn a_block_that_its_author_broke_stays_broken_and_other_lines_are_joined() {
    becomes(
        "val f (e: t)\n: t =\nmatch e with | A ->\ng\n a\n| B -> let x = a in let y = b in\nc end",
        "
val f (e: t): t =
  match e with
  | A -> g a
  | B ->
    let x = a in
    let y = b in
    c
  end",
    );
}

#[test]
fn long_phrases_break_at_their_loosest_parts() {
    becomes(
        &long(
            "val f (a_x: t) (b_x: t) (c: u_x): t = g a_x b_x c_x && a_x == b_x
             val k: t = Ok (a = a_x, b = b_x, c = list::map (\\y -> h a_x b_x y))
             type t = A_x | B_x | C_x
             context c of t = A_x | B_x | C_x",
        ),
        &long(
            "
val f (a_x: t) (b_x: t)
    (c: u_x): t =
  g a_x b_x
    c_x
  && a_x == b_x
val k: t = Ok (
  a = a_x,
  b = b_x,
  c = list::map (\\y ->
    h a_x b_x y)
)
type t =
| A_x
| B_x
| C_x
context c of t =
| A_x | B_x
| C_x",
        ),
    );
}

#[test]
fn templates_and_labels_are_aligned() {
    becomes(
        r#"syntax e = Lam (x, b) = "λ" x "." b {binds x in b}
             > App (f, a) = f a {left} | e = "(" e ")" "and" "a" "long" "tail"
           val f (e: t): t = match e with
             (** [Var] *) | V -> a
             (** [Apply] *) | A -> b end"#,
        r#"
syntax e =
| Lam (x, b) = "λ" x "." b  {binds x in b}
> App (f, a) = f a          {left}
| e          = "(" e ")" "and" "a" "long" "tail"
val f (e: t): t =
  match e with
  (** [Var] *)   | V -> a
  (** [Apply] *) | A -> b
  end"#,
    );
}

#[test]
fn a_comment_moves_as_a_block() {
    becomes(
        "val x: t =\n\t\t(* one\n\n\t\t   two *)\n\t\ta\n    (* three\nfour *)",
        "
val x: t =
  (* one

     two *)
  a
(* three
four *)",
    );
}

#[test]
fn line_ends_the_mark_and_unusual_spaces_are_kept() {
    let (text, tidy) = ("(* a\u{a0}:\n   b *)\ntype  t\n", "(* a\u{a0}:\n   b *)\ntype t\n");
    for end in ["\n", "\r\n", "\r"] {
        let saved = |text: &str| format!("\u{feff}{}", text.replace('\n', end));
        assert_eq!(formatted(&saved(text)), saved(tidy));
    }
    assert_eq!(formatted("val\u{a0}s: t = \"\u{2009}\""), "val s: t = \"\u{2009}\"\n");
    assert_eq!(formatted("type a\r\ntype b\ntype c\r\n"), "type a\r\ntype b\r\ntype c\r\n");
}
