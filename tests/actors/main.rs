//! The actor and channel languages, and their translators.
#![cfg(feature = "actors")]

#[path = "../common/mod.rs"]
mod common;
mod generate;
#[path = "../common/outcomes.rs"]
mod outcomes;
mod paper;
mod properties;
mod running;
mod spellings;
mod translating;

use skelgen_languages::Source;
use skelgen_languages::actors::{self, Model, Program};

const MODELS: [Model; 2] = [Model::Actors, Model::Channels];

fn other(model: Model) -> Model {
    if model == Model::Actors { Model::Channels } else { Model::Actors }
}

/// Expands the tests' shorthand: `$x` is a variable, `#3` an integer and `#u` the unit.
fn expand(shorthand: &str) -> String {
    let expand_word = |piece: &str| {
        let (word, delimiter) = piece.split_at(piece.trim_end_matches([' ', ')', '(', '\n']).len());
        match word.split_at_checked(1) {
            Some(("$", name)) => format!("(Var {name}){delimiter}"),
            Some(("#", "u")) => format!("(Ret UnitVal){delimiter}"),
            Some(("#", number)) => format!("(Ret (IntVal {number})){delimiter}"),
            _ => piece.into(),
        }
    };
    shorthand.split_inclusive([' ', ')', '(', '\n']).map(expand_word).collect()
}

#[track_caller]
fn parse(model: Model, text: &str) -> Program {
    Program::parse(model, &Source::new("test", text)).unwrap_or_else(|error| panic!("{error}"))
}

/// The value of a program in shorthand, or its error.
fn result(model: Model, shorthand: &str) -> String {
    actors::run(model, &expand(shorthand)).unwrap_or_else(|error| error.to_string())
}

/// Each example with its language and the result that its first comment states.
fn examples() -> Vec<(Model, String, String)> {
    let read = |path: std::path::PathBuf| {
        let is_actors = path.extension().unwrap() == "act";
        let text = std::fs::read_to_string(path).unwrap();
        let stated = text.lines().find_map(|line| line.strip_prefix("; Result: ")).unwrap().into();
        (if is_actors { Model::Actors } else { Model::Channels }, text, stated)
    };
    common::files("examples/actors").into_iter().map(read).collect()
}
