//! `skelgen_languages`.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use skelgen_languages::actors::{self, Error, Model, Program, Value};
use skelgen_languages::{
    Diagnostics, LANGUAGES, Language, Loaded, Options, Source, epass, freest, sax, thk,
};
use skelgen_runtime::rules::Rule;
use skelgen_runtime::scheduler::{Misfit, Settings};

implements!(Options: Clone + Debug + Default + Send + Sync);
implements!(Language: Sync);
implements!(Model: Copy + Debug + Eq + Hash);
implements!(Program: Clone + Debug + Display + Eq);
implements!(Value: Clone + Debug + Display);
implements!(Error: Clone + std::error::Error + From<Diagnostics> + Send + Sync);

const _: fn(Model) = |(Model::Actors | Model::Channels)| {};
const _: [fn(Diagnostics) -> Error; 3] = [Error::Rejected, Error::Failed, Error::Deadlock];
const _: (Error, fn(Misfit) -> Error) = (Error::OutOfSteps, Error::Schedule);

// These are the front end's own types, and not others of the same name.
const _: fn(Source, Diagnostics) -> (skelgen_skel::Source, skelgen_skel::Diagnostics) =
    |a, b| (a, b);

#[test]
fn every_language_is_listed() {
    let languages: [(&'static Language, &str, &str); 6] = [
        (&sax::LANGUAGE, "sax", "grits"),
        (&actors::ACTORS, "actors", "act"),
        (&actors::CHANNELS, "channels", "chan"),
        (&epass::LANGUAGE, "epass", "eps"),
        (&thk::LANGUAGE, "thk", "thk"),
        (&freest::LANGUAGE, "freest", "fst"),
    ];
    let listed: &'static [&'static Language] = LANGUAGES;
    for (language, name, extension) in languages {
        let fields: (&'static str, &'static [&'static str], &'static [Rule]) =
            (language.name, language.extensions, language.rules);
        assert!(fields.0 == name && fields.1.contains(&extension) && !fields.2.is_empty());
        assert!(listed.iter().any(|other| other.name == name));
    }
}

#[test]
fn a_program_is_loaded_and_run() {
    let mut options = Options::default();
    (options.skip_typing, options.synchronous, options.list_processes) = (false, false, false);
    let text = "def Show(n) . print (n + 1) main Show(1)";
    let loaded: Result<Loaded, Diagnostics> = thk::LANGUAGE.load(&Source::new("p", text), &options);
    let Loaded { program, summary, warnings, .. } = loaded.unwrap();
    let program: Box<dyn skelgen_runtime::Program> = program;
    let mut printed = String::new();
    program.run(&Settings::default(), &mut |line| printed += line).unwrap();
    assert_eq!((printed.as_str(), summary), ("2", vec![String::from("Show : (int)")]));
    assert!(Diagnostics::is_empty(&warnings));
}

#[test]
fn actors_are_parsed_evaluated_and_translated() {
    let text = "(Pair (Left (Ret (IntVal 1))) (Right (Ret (IntVal 2))))";
    let parsed: Result<Program, Diagnostics> =
        Program::parse(Model::Actors, &Source::new("p", text));
    let translated: Result<Program, Diagnostics> = parsed.unwrap().translate(Model::Channels);
    let program = translated.unwrap();
    assert_eq!((program.model(), Model::Channels.language().name), (Model::Channels, "channels"));

    let value: Result<Value, Error> = program.evaluate(&Settings::default());
    let (left, right): (Value, Value) = value.unwrap().as_pair().unwrap();
    let numbers = [left.as_left(), right.as_right()].map(|side| side.unwrap().as_int());
    assert_eq!(numbers, [Some(1_i64), Some(2)]);

    let channels: Result<String, Error> = actors::translate(Model::Actors, Model::Channels, text);
    let result: Result<String, Error> = actors::run(Model::Channels, &channels.unwrap());
    assert_eq!(result.unwrap(), actors::run(Model::Actors, text).unwrap());
}
