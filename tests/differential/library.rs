//! Runs the cases of `library.txt` in the direct evaluator and in generated code, under both
//! interpretations.

use std::fmt::Write;
use std::fs;

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_generator::{Options, generate, project};
use skelgen_skel::{Semantics, Source};

const PRELUDE: &str = r"open std
type process = | Send (string, int) | Receive string | Got int
val is_odd (n: int): bool = int::ne (int::rem n 2) 0
val half (n: int): option<int> = match is_odd n with | True -> None | False -> Some (int::div n 2) end
val halve (n: int): result<int, int> = option::to_result (half n) n
val digits ((total: int), (digit: int)): int = int::add (int::mul total 10) digit
val then_do<a, b, c> (first: a -> b) (second: b -> c): a -> c = \x -> second (first x)
val holding<a> (hidden: a): int -> int = \n -> let _ = hidden in n
val place<a> (found: a) (expected: list<a>): int = option::or_else (list::index_of expected found) -1
";

struct Case {
    line: &'static str,
    /// A skeleton that gives the position of each result among the expected ones. Numbers print alike
    /// in every back end.
    goal: String,
    first: Vec<String>,
    all: Vec<String>,
}

fn case(line: &'static str) -> Case {
    let (skeleton, expected) = line.split_once(" => ").expect(line);
    let backtracked = expected.strip_prefix("only with backtracking: ");
    let results: Vec<&str> =
        backtracked.unwrap_or(expected).split(" ~ ").filter(|result| *result != "fails").collect();
    let all: Vec<String> = (0..results.len()).map(|position| position.to_string()).collect();
    let first = all.iter().take(usize::from(backtracked.is_none())).cloned().collect();
    let goal = format!("let found = ({skeleton}) in place found [{}]", results.join(", "));
    Case { line, goal, first, all }
}

fn cases() -> Vec<Case> {
    let is_case = |line: &&str| !line.is_empty() && !line.starts_with('#');
    include_str!("library.txt").lines().filter(is_case).map(case).collect()
}

fn semantics(cases: &[Case]) -> Semantics {
    let mut text = PRELUDE.to_string();
    for (index, case) in cases.iter().enumerate() {
        writeln!(text, "val goal{index} (_: ()): int = {}", case.goal).unwrap();
    }
    skelgen_skel::check(Source::new("library.skel", &text)).unwrap().0
}

#[test]
fn the_evaluator_gives_the_expected_results() {
    let cases = cases();
    let semantics = semantics(&cases);
    let evaluator = Evaluator::new(&semantics);
    let is_wrong = |(index, case): &(usize, &Case)| {
        let goal = semantics.value_named(&format!("goal{index}")).unwrap();
        let results = |interpretation| crate::results(&evaluator, goal, interpretation);
        results(Interpretation::First) != case.first || results(Interpretation::All) != case.all
    };
    let wrong: Vec<&str> =
        cases.iter().enumerate().filter(is_wrong).map(|(_, case)| case.line).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn generated_code_gives_the_expected_results() {
    let cases = cases();
    let mut options = Options::default();
    options.all_results = true;
    let generated = generate(&semantics(&cases), &options).unwrap();
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("library");
    let _ = fs::remove_dir_all(&folder);
    project::write_crate(&folder, "library", &generated).unwrap();
    let calls = crate::common::numbered(cases.len(), |index| {
        format!("show(library::goal{index}(&()).ok(), library::all::goal{index}(&()));\n")
    });
    let show = r#"fn show(first: Option<i64>, all: library::rt::Search<i64>) {
        println!("{:?} {:?}", Vec::from_iter(first), Vec::from_iter(all));
    }"#;
    fs::write(folder.join("src/main.rs"), format!("{show}\nfn main() {{\n{calls}}}")).unwrap();

    let run = crate::common::cargo(&folder, &["run"]);
    assert_eq!((run.exits(0).lines().count(), run.stderr.as_str()), (cases.len(), ""));
    for (printed, Case { line, first, all, .. }) in run.stdout.lines().zip(&cases) {
        assert_eq!(printed, format!("[{}] [{}]", first.join(", "), all.join(", ")), "{line}");
    }
}

#[test]
fn every_value_of_the_general_modules_has_a_case() {
    const MODULES: &str =
        "array bag bigint bool float int list map option queue result set spelling string";
    let (semantics, text) = (semantics(&[]), include_str!("library.txt"));
    let is_in_name = |character: char| character.is_alphanumeric() || "_:".contains(character);
    let mentioned: Vec<&str> = text.split(|character| !is_in_name(character)).collect();
    let values = semantics.values.iter().map(|value| (&semantics[value.file].module, &value.name));
    let untested: Vec<String> = values
        .filter(|(module, _)| MODULES.split(' ').any(|general| general == *module))
        .map(|(module, name)| format!("{module}::{name}"))
        .filter(|path| !mentioned.contains(&path.as_str()))
        .collect();
    assert!(untested.is_empty(), "library.txt has no case for {untested:?}");
}
