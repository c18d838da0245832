//! What the whole-pipeline tests share.
#![allow(dead_code)]

pub mod property;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;

use skelgen_languages::{Language, Loaded, Options, Source};
use skelgen_runtime::scheduler::Settings;
use skelgen_runtime::trace::Event;
use skelgen_runtime::{Ending, rules};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a folder of the project, sorted.
pub fn files(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// The text of each of a language's examples.
pub fn examples(language: &Language) -> Vec<String> {
    let is_program =
        |path: &PathBuf| language.extensions.iter().any(|it| path.extension() == Some(it.as_ref()));
    let programs = files(&format!("examples/{}", language.name)).into_iter().filter(is_program);
    programs.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// The pieces numbered from 0 up to `count`, joined.
pub fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[derive(Debug, PartialEq)]
pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Standard output, after checking the exit code.
    #[track_caller]
    pub fn exits(&self, code: i32) -> &str {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        &self.stdout
    }

    /// Checks that it succeeded, and that standard output has `parts` in their order.
    #[track_caller]
    pub fn prints_in_order(&self, parts: &[&str]) {
        let mut rest = self.exits(0);
        for part in parts {
            let Some((_, after)) = rest.split_once(part) else { panic!("no {part} in:\n{rest}") };
            rest = after;
        }
    }

    /// Checks the exit code, and that standard error has each of `parts`.
    #[track_caller]
    pub fn says(&self, code: i32, parts: &[&str]) {
        self.exits(code);
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
    }
}

pub fn finish(command: &mut Command, stdin: &[u8]) -> Finished {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may end without reading it.
    let _ = child.stdin.take().unwrap().write_all(stdin);
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// The program that `variable` names, or else the first of `names` on the `PATH`. Without one, the test
/// that needs it is skipped with a notice, or fails under CI.
pub fn installed(variable: &str, names: &[&str]) -> Option<PathBuf> {
    let on_path = || {
        let folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
        let mut files = names.iter().flat_map(|name| folders.iter().map(move |it| it.join(name)));
        files.find(|file| file.is_file())
    };
    let found = std::env::var_os(variable).map(PathBuf::from).or_else(on_path);
    if found.is_none() {
        let message = format!("no `{}` on PATH or in the variable {variable}", names[0]);
        assert!(std::env::var_os("CI").is_none(), "{message}");
        // Unlike `eprintln!`, this is not captured.
        let _ = writeln!(std::io::stderr(), "skipped a test: {message}");
    }
    found
}

pub fn skelgen_command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_skelgen"));
    command.current_dir(root());
    command
}

/// Runs the tool in the project's folder.
pub fn skelgen(arguments: &[&str]) -> Finished {
    skelgen_on(arguments, "")
}

/// Runs the tool with `stdin` as its standard input.
pub fn skelgen_on(arguments: &[&str], stdin: &str) -> Finished {
    finish(skelgen_command().args(arguments), stdin.as_bytes())
}

/// All generated crates share one target folder, so that their dependencies build once.
pub fn shared_target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated")
}

/// Runs cargo on a generated crate.
pub fn cargo(folder: &Path, arguments: &[&str]) -> Finished {
    let mut command = Command::new(env!("CARGO"));
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", shared_target())
        .env("CARGO_PROFILE_DEV_DEBUG", "false");
    finish(command.arg("--quiet").args(arguments), b"")
}

/// The options of `--notypecheck`.
pub fn untyped() -> Options {
    let mut options = Options::default();
    options.skip_typing = true;
    options
}

/// Loads a program in this process, or gives its errors as the user sees them.
pub fn load(language: &Language, text: &str, options: &Options) -> Result<Loaded, String> {
    language.load(&Source::new("test", text), options).map_err(|errors| errors.to_string())
}

/// Loads and runs a program in this process: its output and how each phase ended, or its errors.
pub fn run(
    language: &Language,
    text: &str,
    options: &Options,
    seed: Option<u64>,
) -> Result<(Vec<String>, Vec<Ending>), String> {
    let loaded = load(language, text, options)?;
    let mut lines = Vec::new();
    let outcome =
        loaded.program.run(&settings(seed), &mut |line| lines.push(line.to_string())).unwrap();
    Ok((lines, outcome.endings))
}

/// The lines that a program prints. It must be accepted, and finish.
#[track_caller]
pub fn output(
    language: &Language,
    text: &str,
    options: &Options,
    seed: Option<u64>,
) -> Vec<String> {
    let (lines, endings) =
        run(language, text, options, seed).unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(endings, [Ending::Finished], "{text}");
    lines
}

fn settings(seed: Option<u64>) -> Settings {
    let mut settings = Settings::default();
    (settings.seed, settings.max_steps) = (seed, Some(5_000_000));
    settings
}

/// The indices of the rules that fire as these programs are checked and, if accepted, run
/// under a few schedules.
pub fn fired_rules(language: &Language, programs: &[(String, Options)]) -> BTreeSet<usize> {
    let fired = Rc::new(RefCell::new(BTreeSet::new()));
    let record = Rc::clone(&fired);
    rules::listen(
        move |rule| {
            record.borrow_mut().insert(rule);
        },
        || {
            for (text, options) in programs {
                let Ok(loaded) = load(language, text, options) else {
                    continue;
                };
                for seed in [None, Some(1), Some(2), Some(3)] {
                    loaded.program.run_traced(&settings(seed), &mut |_| {}).unwrap();
                }
            }
        },
    );
    fired.take()
}

#[track_caller]
pub fn assert_all_fired(language: &Language, fired: &BTreeSet<usize>) {
    let unfired = language.rules.iter().enumerate().filter(|(index, _)| !fired.contains(index));
    let names: Vec<_> =
        unfired.map(|(_, rule)| format!("{} ({}:{})", rule.name, rule.file, rule.line)).collect();
    assert!(!language.rules.is_empty() && names.is_empty(), "rules that never fired: {names:#?}");
}

/// Checks that a trace of any of these programs has a rule to show for each step.
#[track_caller]
pub fn assert_steps_are_labelled(language: &Language, programs: &[(String, Options)]) {
    for (text, options) in programs {
        let Ok(loaded) = load(language, text, options) else { continue };
        for seed in [None, Some(1)] {
            let mut check = |event: Event| {
                if let Event::Step(step) = event {
                    assert!(!step.rules.is_empty(), "no rule in {step:?} of:\n{text}");
                }
            };
            loaded.program.trace(&settings(seed), &mut check).unwrap();
        }
    }
}
