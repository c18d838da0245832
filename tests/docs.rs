//! Runs the commands and checks the snippets of the README and the manual.
//!
//! - A `console` block is run: after each `$ ` line stands what it prints, where `...` is any text.
//! - A block after `<!-- file: NAME -->` is appended to that file, in the page's own folder.
//! - A block after `<!-- in: NAME -->` must stand in that file, white space aside.
//! - Any other block tagged with an input language must pass `skelgen check`.
#![cfg(unix)]

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use skelgen_languages::LANGUAGES;

fn matches(pattern: &str, text: &str) -> bool {
    let Some((before, after)) = pattern.split_once("...") else { return pattern == text };
    let Some(rest) = text.strip_prefix(before) else { return false };
    (0..=rest.len()).any(|skipped| rest.get(skipped..).is_some_and(|rest| matches(after, rest)))
}

fn run_session(block: &str, folder: &Path) {
    let tool = Path::new(env!("CARGO_BIN_EXE_skelgen")).parent().unwrap();
    let tidy = |text: &str| {
        text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim().to_string()
    };
    for exchange in format!("\n{block}").split("\n$ ").skip(1) {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let mut shell = Command::new("bash");
        shell
            .args([
                "-c",
                &format!("exec 2>&1; {}", line.replace("cargo run --release --", "skelgen")),
            ])
            .current_dir(folder);
        shell.env("PATH", format!("{}:{}", tool.display(), std::env::var("PATH").unwrap()));
        shell
            .env("CARGO_TARGET_DIR", common::shared_target())
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        let ran = common::finish(&mut shell, b"");
        assert!(
            matches(&tidy(expected), &tidy(&ran.stdout)),
            "$ {line}\nprints:\n{}\nand not:\n{expected}",
            ran.stdout
        );
        assert!(
            ran.code == 0 || !matches!(expected.trim(), "" | "..."),
            "$ {line}\nfails:\n{}",
            ran.stdout
        );
    }
}

/// How many blocks of the page were checked.
fn check_page(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    for shared in ["examples", "languages"] {
        std::os::unix::fs::symlink(common::root().join(shared), folder.path().join(shared))
            .unwrap();
    }
    let text = fs::read_to_string(page).unwrap();
    let parts: Vec<&str> = text.split("\n```").collect();
    let mut checked = 0;
    for [prose, fenced] in parts.as_chunks().0 {
        let (tag, block) = fenced.split_once('\n').unwrap();
        let marked = |kind: &str| {
            Some(
                folder.path().join(
                    prose
                        .lines()
                        .last()?
                        .strip_prefix(&format!("<!-- {kind}: "))?
                        .strip_suffix(" -->")?,
                ),
            )
        };
        let language = LANGUAGES
            .iter()
            .find(|language| language.name == tag || language.extensions.contains(&tag));
        if let Some(file) = marked("file") {
            fs::write(&file, format!("{}{block}\n", fs::read_to_string(&file).unwrap_or_default()))
                .unwrap();
        } else if let Some(file) = marked("in") {
            let squeezed = |text: &str| text.split_whitespace().collect::<String>();
            assert!(
                matches(
                    &format!("...{}...", squeezed(block)),
                    &squeezed(&fs::read_to_string(&file).unwrap())
                ),
                "{file:?} lacks:\n{block}"
            );
        } else if tag == "console" {
            run_session(block, folder.path());
        } else if tag == "skel" || language.is_some() {
            let checked = common::skelgen_on(
                &["check", "--lang", language.map_or(tag, |language| language.name), "-"],
                block,
            );
            assert_eq!(checked.code, 0, "in {page:?}:\n{}", checked.stderr);
        } else {
            continue;
        }
        checked += 1;
    }
    for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
        assert!(
            link.contains("://") || page.parent().unwrap().join(link).exists(),
            "{page:?} links to {link}"
        );
    }
    checked
}

#[test]
fn the_readme_is_true() {
    assert!(check_page(&common::root().join("README.md")) >= 3);
}

#[test]
fn the_manual_is_true() {
    let readme = fs::read_to_string(common::root().join("README.md")).unwrap();
    let mut checked = 0;
    for page in common::files("docs").into_iter().filter(|path| path.is_file()) {
        assert!(
            readme.contains(&format!("docs/{}", page.file_name().unwrap().display())),
            "the README omits {page:?}"
        );
        checked += check_page(&page);
    }
    assert!(checked >= 20, "{checked}");
}
