//! Stored schedules and traces.

use std::fs;
use std::path::Path;

use serde_json::Value;
use skelgen_languages::LANGUAGES;

use crate::common::{files, finish, skelgen_command};
use crate::fixture;

/// Members of a trace whose wording is for people, and so may improve.
const WORDED: [&str; 2] = ["action", "message"];

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Repeats a recorded command, checks its exit code and gives its output. It gives `None` for a
/// language that this build lacks.
fn repeat(command: &Value) -> Option<String> {
    let arguments: Vec<&str> =
        command["arguments"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    let extension = Path::new(arguments[1]).extension().unwrap().to_str().unwrap();
    let is_built = cfg!(feature = "default")
        || arguments.contains(&"--semantics")
        || LANGUAGES.iter().any(|language| language.extensions.contains(&extension));
    is_built.then(|| {
        let run = finish(skelgen_command().current_dir(fixture("programs")).args(arguments), b"");
        assert_eq!(command["exit"], run.code, "{command}\n{}", run.stderr);
        run.stdout
    })
}

#[test]
fn stored_schedules_replay_to_the_same_output() {
    for run in json_lines(&fs::read_to_string(fixture("recorded/schedules.jsonl")).unwrap()) {
        if let Some(output) = repeat(&run) {
            assert_eq!(run["output"], output, "{run}");
        }
    }
}

/// Whether `now` has every member of `then`, with the same value.
fn keeps(then: &Value, now: &Value) -> bool {
    match (then, now) {
        (Value::Object(members), _) => members.iter().all(|(name, then)| match now.get(name) {
            Some(now) if name == "rules" => names_rules(then, now),
            Some(now) if WORDED.contains(&&**name) && then.is_string() => now.is_string(),
            Some(now) => keeps(then, now),
            None => false,
        }),
        (Value::Array(then), Value::Array(now)) => {
            then.len() == now.len() && then.iter().zip(now).all(|(then, now)| keeps(then, now))
        }
        _ => then == now,
    }
}

/// Rules may be renamed and moved, but a step that named some must still do so.
fn names_rules(then: &Value, now: &Value) -> bool {
    let is_rule =
        |it: &Value| it["name"].is_string() && it["file"].is_string() && it["line"].is_u64();
    now.as_array()
        .is_some_and(|rules| rules.iter().all(is_rule) && (then[0].is_null() || !rules.is_empty()))
}

#[test]
fn stored_traces_keep_their_members() {
    for path in files("tests/compatibility/recorded/traces") {
        let stored = json_lines(&fs::read_to_string(&path).unwrap());
        let (command, events) = stored.split_first().unwrap();
        let Some(output) = repeat(command) else { continue };
        let traced = json_lines(&output);
        for (then, now) in events.iter().zip(&traced) {
            assert!(keeps(then, now), "{}\nthen: {then}\nnow:  {now}", path.display());
        }
        assert_eq!(events.len(), traced.len(), "{}", path.display());
    }
}
