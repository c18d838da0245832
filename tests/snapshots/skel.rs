//! The errors and warnings of Skel.

use skelgen_skel::{Source, check};

fn diagnostics(text: &str) -> String {
    let (Ok((_, said)) | Err(said)) = check(Source::new("case.skel", text));
    assert!(!said.is_empty(), "nothing is wrong with:\n{text}");
    said.to_string()
}

snapshots! { diagnostics;
    syntax_errors_in_two_declarations: "
        type nat = | Z | S nat
        val f (n: nat) nat = n
        val g (n: nat): nat = let = n in n",
    an_unclosed_match: "
        type bit = | O | I
        val flip (b: bit): bit = match b with | O -> I | I -> O",
    an_unclosed_comment: "
        type t (* outer (* inner *)",
    a_typographic_quote: "
        open std
        val greeting: string = “hello”",
    misspelt_names: "
        type colour = | Crimson | Teal
        val keep (shade: color): colour = Teal
        val same (shade: colour): colour = shdae
        val red: colour = Crimsen",
    a_missing_import: "
        val count: int
        val none: option::option<()>",
    an_unknown_module: "
        open qeue",
    an_ambiguous_name: "
        open map
        open table
        val nothing: () = empty",
    a_name_declared_twice: "
        type light = | Red | Green
        type suit = | Red | Black",
    mismatched_types: r#"
        open std
        val size (items: list<int>): int =
          match items with | Nil -> "none" | Cons (first, _) -> first end"#,
    too_many_arguments: "
        type t
        val f: t -> t
        val g (x: t): t = f x x",
    wrong_fields: "
        type point = (x: (), y: ())
        val origin: point = (x = ())
        val height (p: point): () = p.z",
    circular_definitions: "
        type a = (b, b)
        type b = () -> a",
    inexhaustive_and_unreachable_arms: "
        type nat = | Z | S nat
        val small (n: nat): nat = match n with | Z -> n | S Z -> n end
        val any (n: nat): nat = match n with | _ -> n | Z -> n end",
}
