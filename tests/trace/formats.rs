//! Text, JSON and Mermaid.

use serde_json::{Value, json};
use skelgen_languages::LANGUAGES;

use crate::common::{files, skelgen};
use crate::mailbox::mailbox;
use crate::{AWKWARD, LETTER, posting};

fn events(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn text_has_a_line_for_each_step() {
    let traced = mailbox("trace", LETTER, &[]);
    let squeeze = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines: Vec<String> = traced.exits(0).lines().map(squeeze).collect();
    let expected = [
        "step process rule position action",
        "start spawns process 0",
        "1 0 Fork <stdin>:1:1 go on => spawns process 2",
        "0 <stdin>:3:3 waits to echo a letter",
        "2 2 Post <stdin>:2:3 post hello => sends hello on #1",
        "3 2 Stop <stdin>:2:18 go on => finishes",
        "4 0 Echo <stdin>:3:3 echo a letter => receives hello on #1 from process 2; prints hello",
        "5 0 Stop <stdin>:3:8 go on => finishes",
        "end finished",
    ];
    assert_eq!(lines, expected);
    assert_eq!(mailbox("trace", &posting(AWKWARD), &[]).exits(0).lines().count(), expected.len());
}

#[test]
fn json_joins_each_receipt_to_its_message() {
    let events = events(mailbox("trace", &posting(AWKWARD), &["--format", "json"]).exits(0));
    let kinds: Vec<&str> = events.iter().map(|event| event["event"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["trace", "start", "step", "wait", "step", "step", "step", "step", "end"]);
    assert_eq!(events[0], json!({ "event": "trace", "format": 1, "file": "<stdin>" }));
    let sent = json!({ "effect": "send", "channel": 1, "message": 1, "text": AWKWARD });
    assert_eq!(events[4]["effects"], json!([sent, { "effect": "wake", "process": 0 }]));
    let received =
        json!({ "effect": "receive", "channel": 1, "message": 1, "text": AWKWARD, "from": 2 });
    assert_eq!(events[6]["effects"][0], received);
    assert_eq!(
        (&events[4]["rules"][0]["name"], &events[4]["at"]["column"]),
        (&json!("Post"), &json!(7))
    );
}

#[test]
fn mermaid_draws_messages_and_keeps_text_as_text() {
    let expected = "sequenceDiagram
    participant P0 as process 0
    participant P2 as process 2
    P0-->>P2: spawn
    P2->>P0: hello
    Note over P0: prints hello
    Note over P0,P2: finished
";
    assert_eq!(mailbox("trace", LETTER, &["--format", "mermaid"]).exits(0), expected);
    let awkward = mailbox("trace", &posting("<b>; %%\n#1;"), &["--format", "mermaid"]);
    assert!(
        awkward.exits(0).contains("P2->>P0: #60;b#62;#59; #37;#37; #35;1#59;\n"),
        "{}",
        awkward.stdout
    );
    let lost = mailbox("trace", r#"Post ("lost", Stop)"#, &["--format", "mermaid"]);
    assert!(lost.exits(0).contains("Note over P0: sent lost, not received"));
}

#[test]
fn a_trace_ends_as_the_run_would() {
    for (program, options, code, status, steps) in [
        ("Echo Stop", &[][..], 3, "deadlock", 0),
        ("Crash", &[], 3, "error", 1),
        ("Spin", &["--max-steps", "3"], 4, "cut", 3),
        (LETTER, &["--max-steps", "4"], 4, "cut", 4),
        (LETTER, &["--max-steps", "5"], 0, "finished", 5),
    ] {
        let events = events(
            mailbox("trace", program, &[&["--format", "json"], options].concat()).exits(code),
        );
        assert_eq!(events.last().unwrap()["status"], status);
        assert_eq!(events.iter().filter(|event| event["event"] == "step").count(), steps);
    }
}

#[test]
fn the_trace_of_each_example_is_of_the_same_run() {
    let examples = files("examples").into_iter().filter(|folder| folder.is_dir());
    let examples: Vec<_> = examples.flat_map(|folder| files(folder.to_str().unwrap())).collect();
    for language in LANGUAGES {
        let mut messages = 0;
        for file in examples.iter().filter(|file| {
            language.extensions.iter().any(|known| file.extension().is_some_and(|it| it == *known))
        }) {
            let options = [file.to_str().unwrap(), "--seed", "5", "--max-steps", "1000"];
            let run = skelgen(&[&["run"], &options[..]].concat());
            let traced = skelgen(&[&["trace", "--format", "json"], &options[..]].concat());
            let mut printed = String::new();
            for event in events(traced.exits(run.code)) {
                let list = |key: &str| event[key].as_array().cloned().unwrap_or_default();
                for effect in list("effects") {
                    match effect["effect"].as_str().unwrap() {
                        "print" => printed += &format!("{}\n", effect["text"].as_str().unwrap()),
                        "receive" => {
                            assert!(effect["message"].is_u64(), "{}: {event}", file.display());
                            messages += 1;
                        }
                        _ => {}
                    }
                }
                printed.extend(
                    list("output").iter().map(|line| format!("{}\n", line.as_str().unwrap())),
                );
            }
            assert_eq!(printed, run.stdout, "{}", file.display());
        }
        assert!(messages > 0, "no message in {}", language.name);
    }
}
