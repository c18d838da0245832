//! Files as people save them, and input that no one should write, in every input language.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::property::{Choices, check, counterexample, generated, samples};
use common::{Finished, files, skelgen};
use skelgen_languages::{LANGUAGES, Language, Options, Source};
use skelgen_runtime::scheduler::Settings;

fn examples(extensions: &[&str]) -> Vec<PathBuf> {
    let folders = files("examples").into_iter().filter(|path| path.is_dir());
    let all = folders.flat_map(|folder| files(folder.to_str().unwrap()));
    all.filter(|path| extensions.contains(&path.extension().unwrap_or_default().to_str().unwrap()))
        .collect()
}

/// One example of each input language, and a comment in it.
fn one_of_each() -> Vec<(PathBuf, &'static str)> {
    let comment = |language: &Language| match language.name {
        "sax" | "epass" => "// café",
        "actors" | "channels" => "; café",
        _ => "-- café",
    };
    let programs = LANGUAGES
        .iter()
        .map(|language| (examples(language.extensions).remove(0), comment(language)));
    programs.chain([(common::root().join("examples/skel/imp.skel"), "(* café *)")]).collect()
}

fn ways_to_save(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let latin = text.chars().map(|character| {
        u8::try_from(u32::from(character)).map_or(character.to_string().into(), |byte| vec![byte])
    });
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", wide(u16::to_le_bytes)),
        ("UTF-16BE", wide(u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace("\n ", "\n\t").into()),
        ("no final newline", text.trim_end().into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
        ("Latin-1", latin.flatten().collect()),
    ]
}

fn use_file(path: &Path, contents: &[u8]) -> Finished {
    fs::write(path, contents).unwrap();
    let file = path.to_str().unwrap();
    if file.ends_with("SKEL") {
        skelgen(&["eval", file, "run (summing 20)"])
    } else {
        skelgen(&["run", file])
    }
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let folder = tempfile::tempdir().unwrap();
    for (example, comment) in one_of_each() {
        let text = format!("{comment}\n{}", fs::read_to_string(&example).unwrap());
        let path = folder.path().join(format!(
            "mon été.{}",
            example.extension().unwrap().to_str().unwrap().to_uppercase()
        ));
        let clean = use_file(&path, text.as_bytes());
        assert!(matches!(clean.code, 0 | 3), "{clean:?}");
        let broken = format!("{text}  )\n");
        let position = format!(":{}:3", broken.lines().count());
        for ((way, saved), (_, saved_broken)) in
            ways_to_save(&text).into_iter().zip(ways_to_save(&broken))
        {
            let read = use_file(&path, &saved);
            assert_eq!(
                (read.code, &read.stdout),
                (clean.code, &clean.stdout),
                "{example:?} with {way}"
            );
            use_file(&path, &saved_broken).says(1, &[&position]);
        }
    }
}

#[test]
fn a_character_pasted_from_a_paper_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (example, _) in one_of_each() {
        let path = folder.path().join(example.file_name().unwrap().to_ascii_uppercase());
        for (pasted, name) in
            [("“", "typographic double quote"), ("’", "typographic single quote"), ("–", "en dash")]
        {
            let text = format!("{}\n{pasted} x", fs::read_to_string(&example).unwrap());
            use_file(&path, text.as_bytes()).says(1, &[name]);
        }
    }
}

/// The text with a few words or signs removed, repeated, swapped or replaced.
fn mutated(text: &str, random: &mut Choices) -> String {
    const ODD: [&str; 16] = [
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

#[test]
fn what_is_no_text_at_all_is_refused() {
    let noise = samples(4096, proptest::num::u8::ANY);
    for name in LANGUAGES.iter().map(|language| language.name).chain(["skel"]) {
        common::finish(common::skelgen_command().args(["check", "--lang", name, "-"]), &noise)
            .says(1, &["<stdin>:"]);
    }
}

/// The property tests are of little use unless their shared shrinker finds a small input.
#[test]
fn a_failing_input_shrinks_to_what_makes_it_fail() {
    fn term(random: &mut Choices, depth: usize) -> String {
        match random.below(if depth == 0 { 1 } else { 8 }) {
            0 => random.below(100).to_string(),
            1 => format!("-{}", term(random, depth - 1)),
            _ => format!("({} + {})", term(random, depth - 1), term(random, depth - 1)),
        }
    }
    let found = counterexample(100, generated(|random| term(random, 7)), |text| {
        assert!(!text.contains("-7"), "a negative seven");
    });
    assert_eq!(found, Some(("-7".into(), "a negative seven".into())));
}
