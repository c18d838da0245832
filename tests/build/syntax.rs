//! Generated code parses and prints a declared syntax as the direct evaluator does.

use std::fs;
use std::process::Command;

use skelgen_eval::Evaluator;
use skelgen_skel::{Semantics, Source};

use crate::common::{cargo, finish, root, shared_target};

const PROGRAMS: [&str; 7] = [
    "def a =  (x + 2)",
    "def f = \\f: (int -> int) -> int. if f 1 == 2 then (if true then ()) else \"s\" type T = int",
    "def r = {#a = let x = 1 in x doubled, #b = (1, false, {}),}#a {- {- -} -}",
    "",
    "def x = (1 +",
    "def x = [1]",
    "def goto = 1",
];

fn semantics() -> Semantics {
    skelgen_skel::check(Source::new("spelled.skel", include_str!("spelled.skel"))).unwrap().0
}

fn directly() -> String {
    let semantics = semantics();
    let (evaluator, syntax) = (Evaluator::new(&semantics), semantics.syntax.as_ref().unwrap());
    let (sort, probe) =
        (syntax.sort_named("program").unwrap(), semantics.value_named("probe").unwrap());
    let report = |line: &str| match evaluator.parse(sort, &Source::new("line", line)) {
        Ok(program) => {
            let probed = evaluator.first(probe, vec![program.clone()]).unwrap().unwrap();
            format!("{program:?}\n{}\n{probed:?}\n", syntax.engine.print(sort, &program, 24))
        }
        Err(errors) => format!("{errors}\n"),
    };
    PROGRAMS.map(report).concat()
}

#[test]
fn both_back_ends_parse_and_print_alike() {
    let folder = tempfile::tempdir().unwrap();
    let (project, root) = (folder.path(), root());
    let path = |name: &str| format!("skelgen-{name}.path = {:?}\n", root.join(name));
    let package = "[package]\nname = 'spelled'\nedition = '2021'\n[dependencies]\n";
    let mut options = skelgen_generator::Options::default();
    (options.all_results, options.explanations, options.syntax) = (true, true, true);
    let generated = skelgen_generator::generate(&semantics(), &options).unwrap();
    fs::create_dir(project.join("src")).unwrap();
    fs::write(project.join("Cargo.toml"), [package, &path("runtime"), &path("text")].concat())
        .unwrap();
    fs::write(project.join("src/spelled.rs"), generated.code).unwrap();
    fs::write(project.join("src/main.rs"), include_str!("spelled.rs.in")).unwrap();
    cargo(project, &["build"]).exits(0);

    let mut tool = Command::new(shared_target().join("debug/spelled"));
    assert_eq!(finish(&mut tool, PROGRAMS.join("\n").as_bytes()).exits(0), directly());
}
