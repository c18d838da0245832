//! Files as people save them, and input that no one should write, in every input language.

#[path = "../common/mod.rs"]
mod common;
mod formatting;
mod mutation;

use std::fs;
use std::path::{Path, PathBuf};

use common::property::{Choices, counterexample, generated, samples};
use common::{Finished, files, skelgen};
use skelgen_languages::{LANGUAGES, Language};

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
