//! A binary of one's own gets the four commands from the public interface. This program is both
//! that binary and its test: it starts itself with `AS_TOOL` set.

use std::io::Write;
use std::process::{Command, Stdio};

use skelgen_driver::{Language, Loaded, Options, Tool};
use skelgen_runtime::{Description, Effect, Failure, List, Machine, Name, Status, Step, Text};
use skelgen_text::{Diagnostic, Source, Span};

const AS_TOOL: &str = "AS_TOOL";

/// Each word of a program is a process that prints it.
static CHORUS: Language = Language::new("chorus", &["chorus"], &[], load);

struct Chorus(Vec<Text>);

fn load(source: &Source, _: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    if let Some(at) = source.text().find(char::is_numeric) {
        return Err(vec![Diagnostic::error(Span::new(at, at + 1), "nobody can sing a digit")]);
    }
    let chorus = || Chorus(source.text().split_whitespace().map(Text::from).collect());
    Ok(Loaded::new(skelgen_runtime::program(chorus(), chorus())))
}

impl Machine for Chorus {
    type Process = Text;
    type Store = ();

    fn start(&self, _: usize) -> Result<((), List<Effect<Text>>), Failure> {
        let fresh = skelgen_runtime::library::process::fresh;
        Ok(((), self.0.iter().map(|word| Effect::Spawn(fresh(), word.clone())).collect()))
    }

    fn step(&self, _: Name, word: Text, (): ()) -> Result<Step<Text, ()>, Failure> {
        Ok(Step::Shared(Status::Finish, (), [Effect::Print(word)].into_iter().collect()))
    }

    fn describe(&self, word: &Text, (): &()) -> Description {
        Description { span: None, action: format!("sing {word}") }
    }
}

/// What the tool writes to both streams, once its exit code is checked.
#[track_caller]
fn chorus(arguments: &[&str], program: &str, code: i32) -> String {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(AS_TOOL, "1").args(arguments);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may end without reading it.
    let _ = child.stdin.take().unwrap().write_all(program.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

fn main() {
    if std::env::var_os(AS_TOOL).is_some() {
        Tool::new("chorus", &[&CHORUS]).main();
    }
    assert_eq!(chorus(&["check", "-"], "do re", 0), "");
    assert!(chorus(&["check", "-"], "do\nr3", 1).contains("<stdin>:2:2"));
    assert_eq!(chorus(&["run", "-"], "do re", 0), "do\nre\n");
    assert!(chorus(&["explore", "-"], "do re mi", 0).contains("6 outcomes (6 finished)"));
    assert!(chorus(&["trace", "-"], "do re", 0).contains("sing re => prints re; finishes"));
    assert!(chorus(&["trace", "-", "--format", "html"], "do", 0).contains("</html>"));
    assert!(!chorus(&["run", "--help"], "", 0).contains("--semantics"));
    assert!(chorus(&["run", "-", "--semantics", "a.skel"], "", 2).contains("`skelgen` can"));
}
