//! A built tool does what `skelgen --semantics` does, and uses hand-written filters.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Finished, cargo, files, finish, root, shared_target, skelgen};
use crate::editor::client::{Client, assert_starts};

/// Each shape once. They become further binaries of the crate of `dice`, to share what it builds.
const OTHERS: [&str; 3] = ["fj", "pi", "locks"];
const TALLY: &str = "tests/declared/tally.skel";

fn build(language: &str, folder: &Path) {
    let example = format!("examples/languages/{language}/{language}.skel");
    let semantics = if language == "tally" { TALLY.into() } else { example };
    let built = skelgen(&["build", &semantics, "--out", folder.to_str().unwrap()]);
    assert_eq!((built.code, &*built.stderr), (0, ""));
}

fn tool(language: &str, arguments: &[&str]) -> Finished {
    let mut command = Command::new(shared_target().join("debug").join(language));
    finish(command.current_dir(root()).args(arguments), b"")
}

#[test]
fn a_built_tool_agrees_with_direct_evaluation_and_has_its_filters() {
    let scratch = tempfile::tempdir().unwrap();
    let dice = scratch.path().join("dice");
    build("dice", &dice);
    fs::copy(root().join("examples/languages/dice/filters.rs"), dice.join("src/filters.rs"))
        .unwrap();
    for language in OTHERS.into_iter().chain(["tally"]) {
        let (own, binary) = (scratch.path().join(language), dice.join("src/bin").join(language));
        build(language, &own);
        fs::create_dir_all(&binary).unwrap();
        fs::copy(own.join("src/semantics.rs"), binary.join("semantics.rs")).unwrap();
        let main = fs::read_to_string(own.join("src/main.rs")).unwrap();
        let main = main.replace(
            &format!("use {language}::{{filters::Host, language}};"),
            "mod semantics;\nuse semantics::language;",
        );
        fs::write(binary.join("main.rs"), main.replace("Host", "()")).unwrap();
    }
    let compiled = cargo(&dice, &["build"]);
    assert_eq!((compiled.code, &*compiled.stderr), (0, ""));

    assert_eq!(tool("dice", &["run", "examples/languages/dice/primes.dice"]).exits(0), "5\n");
    let mut editor = Client::start(Command::new(shared_target().join("debug/dice")), &[], &[])
        .initialized(serde_json::Value::Null);
    assert_starts(&editor.check("a.dice", "die 6 +"), &["error ‹› expected"]);
    assert_eq!(editor.colours("a.dice"), "keyword‹die› number‹6› operator‹+›");
    for language in OTHERS.into_iter().chain(["dice"]) {
        let semantics = format!("examples/languages/{language}/{language}.skel");
        let programs = files(&format!("examples/languages/{language}")).into_iter();
        for program in programs
            .filter(|it| it.extension().unwrap() == language && !it.ends_with("primes.dice"))
        {
            let commands: [&[&str]; 5] = [
                &["check"],
                &["run", "--coverage"],
                &["run", "--seed", "3"],
                &["explore"],
                &["trace"],
            ];
            for command in commands {
                let arguments = [command, &[program.to_str().unwrap()]].concat();
                let direct = skelgen(&[&arguments[..], &["--semantics", &semantics]].concat());
                assert_eq!(tool(language, &arguments), direct, "{arguments:?}");
            }
        }
    }
    has_the_same_options(&scratch.path().join("p.tally"));
}

fn has_the_same_options(file: &Path) {
    let name = file.to_str().unwrap();
    let agreed = |program: &str, command: &[&str]| {
        fs::write(file, program).unwrap();
        let built = tool("tally", &[command, &[name]].concat());
        assert_eq!(built, skelgen(&[command, &[name, "--semantics", TALLY]].concat()));
        built
    };
    let race = "left left | right right";
    for (invariant, code) in [("balanced", 3), ("short", 0), ("few", 3), ("some", 0), ("step", 2)] {
        agreed(race, &["explore", "--invariant", invariant]).exits(code);
    }
    assert!(agreed(race, &["explore"]).exits(0).contains("independent steps"));
    assert!(agreed("flip", &["explore"]).exits(0).contains(" in 2 states"));
    agreed(race, &["run", "--coverage"]).says(0, &["never fired: is_large", "never fired: step/4"]);
    for (program, skeleton) in
        [("spin", "`spin` (tally.skel:"), ("bounce", "ng` (tally"), ("fork", "`fork`")]
    {
        fs::write(file, program).unwrap();
        tool("tally", &["run", name, "--max-steps", "9"]).says(4, &[skeleton, "calls in one step"]);
    }
}

#[test]
fn a_crate_from_before_the_declaration_stays_a_library() {
    let scratch = tempfile::tempdir().unwrap();
    let (file, out) = (scratch.path().join("one.skel"), scratch.path().join("one"));
    let build = || skelgen(&["build", file.to_str().unwrap(), "--out", out.to_str().unwrap()]);
    let rules = "type e = | One val eval (x: e): e = x\n";
    fs::write(&file, rules).unwrap();
    build().exits(0);
    let manifest = fs::read_to_string(out.join("Cargo.toml")).unwrap();
    fs::write(&file, format!("{rules}syntax e = | One = \"1\" language one = (run = eval)"))
        .unwrap();
    build().says(0, &["has no binary"]);
    assert_eq!(fs::read_to_string(out.join("Cargo.toml")).unwrap(), manifest);
    assert!(!out.join("src/main.rs").exists());
    assert!(!fs::read_to_string(out.join("src/semantics.rs")).unwrap().contains("skelgen_driver"));
}
