//! `language` declarations: the skeletons that they stand for, and their errors.

use skelgen_skel::language::Shape;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::{Semantics, Source, check};

const RULES: &str = r#"
open std
require tool
type term = | Done int | Twice term
val size (t: term): int = match t with | Done _ -> 1 | Twice t -> 1 + size t end
val small (t: term): bool = size t < 9
val limited (most: int) (t: term): result<(), string> = if size t > most then Err "large" else Ok ()
val reduce (t: term): term = let Twice (Done n) = t in Done (2 * n)
val start (t: term): (int, list<effect<term>>) = (0, [Spawn (process::fresh (), t)])
val plain (t: term) (s: int): step<term, int> = Local (t, s)
val named (me: name) (t: term) (s: int): step<term, int> = Local (t, s)
val tupled ((t: term), (s: int)): step<term, int> = Local (t, s)
val wrap (n: int): term = Twice (Done n)
"#;

fn declared(fields: &str) -> Result<Semantics, String> {
    let text = format!("{RULES}language toy = ({fields})");
    check(Source::new("toy.skel", &text))
        .map(|(semantics, _)| semantics)
        .map_err(|it| it.to_string())
}

fn type_of(semantics: &Semantics, id: ValueId) -> String {
    semantics[id].ty.display(semantics, &[]).to_string()
}

#[test]
fn every_shape_becomes_processes() {
    for (fields, shape, store) in [
        ("run = size", Shape::BigStep, "()"),
        (
            "reduce = reduce, final = small, show = size, output = \\t -> (t, [\"step\"]), invariant = small",
            Shape::Reduction,
            "()",
        ),
        ("start = start, step = plain, show = \\s -> s + 1", Shape::Processes, "int"),
        ("start = start, step = named, deadlock = \\_ s -> s > 0", Shape::Processes, "int"),
        (
            "start = start, step = tupled, describe = \\t -> $\"{size program}\"",
            Shape::Processes,
            "int",
        ),
    ] {
        let semantics = declared(fields).unwrap();
        let running = &semantics.language.as_ref().unwrap().running;
        assert_eq!(running.shape, shape);
        assert_eq!(
            type_of(&semantics, running.step),
            format!("term -> name -> term -> {store} -> step<term, {store}>")
        );
        assert_eq!(
            type_of(&semantics, running.describe),
            format!("term -> term -> {store} -> (span, string)")
        );
    }
}

#[test]
fn every_checker_gives_lines_or_problems() {
    for checker in [
        "size",
        "small",
        "limited 3",
        "\\t -> Some t",
        "\\_ -> (Err [tool::error source::nowhere \"no\"] : result<int, list<tool::problem>>)",
    ] {
        let semantics =
            declared(&format!("elaborate = wrap, check = {checker}, run = size")).unwrap();
        let language = semantics.language.as_ref().unwrap();
        assert_eq!(language.written.display(&semantics, &[]).to_string(), "int");
        assert_eq!(
            type_of(&semantics, language.check.unwrap()),
            "term -> result<list<string>, list<problem>>"
        );
    }
}

#[test]
fn the_extension_is_the_name_unless_it_is_given() {
    let extensions = |fields: &str| declared(fields).unwrap().language.unwrap().extensions;
    assert_eq!(extensions("run = size"), ["toy"]);
    assert_eq!(extensions("extension = [\".T\", \"ty\"], run = size"), ["t", "ty"]);
}

#[test]
fn a_mistake_in_a_declaration_is_named_at_its_place() {
    for (fields, message) in [
        ("check = size", "does not say how a program runs"),
        ("run = size, chek = size", "did you mean `check`?"),
        ("run = size, run = size", "`run` is given twice"),
        ("run = size, reduce = reduce", "`reduce` does not go with `run`"),
        ("step = plain", "processes need a `start`"),
        ("reduce = size", "`reduce` needs a `_ -> _`, but this is a `term -> int`"),
        ("reduce = reduce, final = size", "`final` needs a `term -> bool`"),
        ("run = \\n -> n + 1, check = limited", "give the skeleton its other arguments"),
        ("run = limited", "give the skeleton its other arguments"),
        ("run = size, extension = 3", "a word in quotes"),
        ("run = size, paper = reduce", "another way to run"),
        ("run = size, paper = (run = wrap)", "`run` needs a `term -> _`"),
        ("run = size) language other = (run = size", "one language at most"),
    ] {
        let errors = declared(fields).err().unwrap_or_else(|| panic!("{fields} is accepted"));
        assert!(errors.contains(message) && errors.contains("toy.skel:14:"), "{fields}: {errors}");
    }
}

#[test]
fn the_word_language_is_still_a_name() {
    let text = "type language = | L val language (language: language): language = language";
    assert!(check(Source::new("old.skel", text)).unwrap().0.language.is_none());
}

#[test]
fn only_a_reachable_branch_makes_steps_choices() {
    let may_choose = |fields: &str| {
        let semantics = declared(fields).unwrap();
        semantics.may_choose(&semantics.language.as_ref().unwrap().running)
    };
    assert!(!may_choose("reduce = reduce, check = \\t -> list::choose [t]"));
    assert!(may_choose("reduce = \\t -> list::choose [t]"));
    let stored = r"start = \(t: term) -> [\() -> list::choose [t]]";
    assert!(may_choose(&format!(r"{stored}, reduce = \fs -> let _ = list::head fs () in fs")));
}
