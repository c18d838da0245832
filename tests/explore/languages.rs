//! The reduction on the shipped languages. This is what checks that the steps which they call
//! local or private are so, and that they wake whom they must.

use skelgen_languages::{LANGUAGES, Language, Options, Source};
use skelgen_runtime::Program;
use skelgen_runtime::scheduler::Settings;

use crate::common::files;
use crate::{explore, outcomes, run};

/// The programs in a folder that are in this language.
fn programs(language: &Language, folder: &str) -> Vec<(String, Box<dyn Program>)> {
    let mut programs = Vec::new();
    for file in files(folder) {
        if !language.extensions.iter().any(|known| file.extension().is_some_and(|it| it == *known))
        {
            continue;
        }
        for synchronous in
            [false, true].into_iter().take(if language.name == "sax" { 2 } else { 1 })
        {
            let mut options = Options::default();
            options.synchronous = synchronous;
            let loaded = language.load(&Source::read(&file).unwrap(), &options).unwrap();
            programs.push((format!("{} (sync: {synchronous})", file.display()), loaded.program));
        }
    }
    programs
}

#[test]
fn branching_on_every_step_finds_no_other_outcome() {
    for language in LANGUAGES {
        let programs = programs(language, "tests/explore/programs");
        assert!(!programs.is_empty(), "no program in {}", language.name);
        for (name, program) in programs {
            let [reduced, plain] = [true, false].map(|reduce| explore(&*program, 50_000, reduce));
            assert_eq!((reduced.cut, plain.cut), (None, None), "{name}");
            assert_eq!(outcomes(&reduced), outcomes(&plain), "{name}");
            assert_eq!(reduced.endless.is_some(), plain.endless.is_some(), "{name}");
            assert!(reduced.progress.states < plain.progress.states, "{name}");
        }
    }
}

#[test]
fn no_random_run_of_an_example_has_another_outcome() {
    for language in LANGUAGES {
        let folders = files("examples").into_iter().filter(|folder| folder.is_dir());
        let mut compared = 0;
        for (name, program) in
            folders.flat_map(|folder| programs(language, folder.to_str().unwrap()))
        {
            let found = explore(&*program, 1000, true);
            if found.cut.is_some() || found.endless.is_some() {
                continue;
            }
            compared += 1;
            for seed in 0..10 {
                let mut settings = Settings::default();
                settings.seed = Some(seed);
                assert!(
                    outcomes(&found).contains(&run(&*program, &settings)),
                    "{name}, seed {seed}"
                );
            }
        }
        assert!(compared > 0, "no example in {} is small enough", language.name);
    }
}
