//! Seeded mutants of the examples: whatever reads one gives a result or an error with a position.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, Instant};

use skelgen_languages::{LANGUAGES, Options, Source};
use skelgen_runtime::scheduler::Settings;

use crate::common::property::{Choices, check, check_together, generated};
use crate::common::{self, files};
use crate::examples;

/// The text with a few words or signs removed, repeated, swapped or replaced.
fn mutated(text: &str, random: &mut Choices) -> String {
    const ODD: [&str; 19] = [
        "(",
        ")",
        "{",
        "}",
        "'",
        "\"",
        "\\",
        "\0",
        "é",
        "𝕏",
        "-",
        "0",
        "99999999999999999999",
        "_",
        "\n",
        "(*",
        "(** [A] *)",
        "`",
        "\r",
    ];
    let mut pieces: Vec<&str> = Vec::new();
    for run in text.split_inclusive(|character: char| !character.is_alphanumeric()) {
        let (word, sign) = run.split_at(run.floor_char_boundary(run.len() - 1));
        pieces.extend([word, sign].into_iter().filter(|piece| !piece.is_empty()));
    }
    for _ in 0..1 + random.below(2) {
        let (here, there) = (random.below(pieces.len()), random.below(pieces.len()));
        let is_word = |piece: &str| piece.starts_with(char::is_alphanumeric);
        match random.below(10) {
            0 => pieces[here] = "",
            1 => pieces.insert(here, pieces[there]),
            2 => pieces.swap(here, there),
            3 => pieces[here] = ODD[random.below(ODD.len())],
            4 => pieces.truncate(here + 1),
            // A word for a word most often gets past the parser, to the checker.
            _ => {
                let word = |from: usize| (from..pieces.len()).find(|&index| is_word(pieces[index]));
                if let (Some(here), Some(there)) = (word(here), word(there)) {
                    pieces[here] = pieces[there];
                }
            }
        }
    }
    pieces.concat()
}

/// `try_text` must not panic, and a rejection must have a position.
fn fuzz(extensions: &[&str], try_text: impl Fn(&Source) -> Result<(), String>) {
    let texts: Vec<String> =
        examples(extensions).iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let mutants = generated(|random| mutated(random.pick::<String>(&texts), random));
    let mut rejected = 0;
    let cases = check(150, mutants, |text| {
        if let Err(message) = try_text(&Source::new("fuzzed", &text)) {
            assert!(message.contains("fuzzed:"), "no position in:\n{message}\nfor:\n{text}");
            rejected += 1;
        }
    });
    assert!(
        0 < rejected && rejected < cases,
        "{rejected} of {cases} were rejected for {extensions:?}"
    );
}

#[test]
fn mutated_semantics_are_rejected_with_a_position_or_generate() {
    fuzz(&["skel"], |source| {
        let (semantics, _) =
            skelgen_skel::check(source.clone()).map_err(|errors| errors.to_string())?;
        skelgen_generator::generate(&semantics, &Default::default())
            .map(drop)
            .map_err(|errors| errors.to_string())
    });
}

#[test]
fn mutated_programs_are_rejected_with_a_position_or_run() {
    let (mut settings, mut unchecked) = (Settings::default(), Options::default());
    (settings.max_steps, unchecked.skip_typing) = (Some(2_000), true);
    for language in LANGUAGES {
        fuzz(language.extensions, |source| {
            let run = |options: &Options| {
                let loaded = language.load(source, options).map_err(|errors| errors.to_string())?;
                Ok(loaded.program.run(&settings, &mut |_| {}).unwrap().endings)
            };
            let _: Result<_, String> = run(&unchecked);
            let endings = run(&Options::default())?;
            let is_stuck =
                endings.iter().any(|ending| matches!(ending, skelgen_runtime::Ending::Stuck(_)));
            assert!(!is_stuck, "{endings:?}");
            Ok(())
        });
    }
}

/// The caps for one run of the tool on many mutants. They are there to end a runaway.
const MOST_TIME: Duration = Duration::from_secs(300);
const MOST_MEBIBYTES: &str = "512";

/// Runs the tool in `folder` within the caps, and gives all that it printed. It must end with 0 or
/// 1, and each error must have a position.
fn within_caps(folder: &Path, arguments: &[&str], names: &[String]) -> Result<String, String> {
    let log = File::create(folder.join("log")).unwrap();
    let mut command = common::skelgen_command();
    command.current_dir(folder).args(arguments).args(["--max-memory", MOST_MEBIBYTES]).args(names);
    let mut child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < MOST_TIME {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap();
    let said = fs::read_to_string(folder.join("log")).unwrap();
    let count = |test: fn(&str) -> bool| said.lines().filter(|line| test(line)).count();
    let errors = count(|line| line.starts_with("error"));
    if matches!(status.code(), Some(0 | 1)) && errors <= count(|line| line.contains("--> mutant")) {
        return Ok(said);
    }
    Err(format!("{status} after {:?}:\n{said}", start.elapsed()))
}

/// Writes mutants of `texts` to files, and hands `test` their folder and names. It gives the errors
/// that were printed, and some mutants but not all must have one.
fn fuzz_files(
    cases: usize,
    texts: &[String],
    extension: &str,
    test: impl Fn(&Path, &[String]) -> Result<String, String>,
) {
    let attempt = |mutants: &[String]| {
        let folder = tempfile::tempdir().unwrap();
        let names: Vec<_> =
            (0..mutants.len()).map(|it| format!("mutant{it}.{extension}")).collect();
        for (name, mutant) in names.iter().zip(mutants) {
            fs::write(folder.path().join(name), mutant).unwrap();
        }
        let said = test(folder.path(), &names)?;
        Ok(names.iter().filter(|name| said.contains(&format!("--> {name}"))).count())
    };
    let mutants = generated(|random| mutated(random.pick::<String>(texts), random));
    check_together(cases, mutants, |mutants| match attempt(mutants) {
        Ok(rejected) => {
            let is_mixed = 0 < rejected && rejected < mutants.len();
            assert!(mutants.len() == 1 || is_mixed, "{rejected} were rejected for {extension}");
            None
        }
        Err(reason) => {
            let index = mutants.chunks(1).position(|mutant| attempt(mutant).is_err());
            Some((index.unwrap_or(0), reason))
        }
    });
}

#[test]
fn mutated_semantics_are_rejected_with_a_position_or_formatted() {
    let every_form = fs::read_to_string(common::root().join("skel/tests/format/every_form.skel"));
    let paragraphs: Vec<String> = every_form.unwrap().split("\n\nval ").map(String::from).collect();
    let restored = |(index, text)| if index == 0 { text } else { format!("val {text}") };
    let texts: Vec<String> = paragraphs.into_iter().enumerate().map(restored).collect();
    fuzz_files(100, &texts, "skel", |folder, names| {
        let said = within_caps(folder, &["fmt"], names)?;
        let accepted = names.iter().filter(|name| !said.contains(&format!("--> {name}")));
        let again = within_caps(folder, &["fmt", "--check"], &Vec::from_iter(accepted.cloned()))?;
        match said.contains("a fault of the formatter") || !again.is_empty() {
            true => Err(format!("{said}{again}")),
            false => Ok(said),
        }
    });
}

#[test]
fn mutated_programs_of_declared_languages_are_rejected_with_a_position_or_accepted() {
    for language in ["stlc", "fj", "pi"] {
        let folder = format!("examples/languages/{language}");
        let programs = files(&folder).into_iter().filter(|it| it.extension().unwrap() == language);
        let texts: Vec<String> = programs.map(|path| fs::read_to_string(path).unwrap()).collect();
        let semantics = common::root().join(format!("{folder}/{language}.skel"));
        let arguments = ["check", "--semantics", semantics.to_str().unwrap()];
        fuzz_files(40, &texts, language, |folder, names| within_caps(folder, &arguments, names));
    }
}

#[test]
fn a_mutated_syntax_is_rejected_with_a_position_or_gives_a_parser() {
    let syntax = r#"require int require list require string
        type e = | N int::int | V string::string | Add (e, e) | If (e, e) | L list::list<e>
        token comment = "--" | "(*" .. "*)" {nested}
        token label = "'[a-z]+"
        syntax e "a term" =
        | If (c, a) = "if" c ("then" | "=>") a {longest}
        > item: Add (a, b) = a "+" b {left}
        > N n = n | V x = x:label | L es = "[" es:item* %% ";" "]" | e = "(" ~ e ")"
        val sample: e = `if 1 + 'x then [2; (3)]`"#;
    fuzz_files(80, &[syntax.into()], "skel", |folder, names| {
        within_caps(folder, &["check"], names)
    });
}
