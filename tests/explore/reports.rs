//! The first error, invariants and graphs.

use serde_json::{Value, json};

use crate::claims::{on_threads, parsed};
use crate::mailbox::mailbox;

const TWO_LOCKS: &str = "(False, [(0, 0, [Lock 0, Lock 1, Unlock 1, Unlock 0, Again]), (0, 0, [Lock 1, Lock 0, Unlock 0, Unlock 1, Again])])";

#[test]
fn the_first_error_ends_a_search_that_would_not_end() {
    let program = "(False, [(0, 0, [Send, Again]), (0, 0, [Poll, Unless Crash])])";
    let report = parsed(&on_threads(program, &["explore", "--json", "--first-error"]), 3);
    assert!(report["complete"] == false && report["states"].as_u64().unwrap() < 30, "{report}");
    let schedule = report["outcomes"][0]["schedule"].as_str().unwrap();
    on_threads(program, &["run", "--replay", schedule]).says(3, &["crashed"]);
    let text = on_threads(TWO_LOCKS, &["explore", "--first-error"]);
    assert!(text.exits(3).ends_with("not complete: it stopped at the first error\n"));
}

#[test]
fn a_violated_invariant_comes_with_its_state_and_the_way_there() {
    let report =
        parsed(&on_threads(TWO_LOCKS, &["explore", "--json", "--invariant", "one_lock"]), 3);
    let fault = &report["fault"];
    assert_eq!(
        (&fault["kind"], &fault["name"], &fault["step"]),
        (&json!("invariant"), &json!("one_lock"), &json!(2))
    );
    assert!(
        fault["state"].as_str().unwrap().contains("held = [|True, True, False, False|]"),
        "{fault}"
    );
    let replay = ["trace", "--max-steps", "2", "--replay", fault["schedule"].as_str().unwrap()];
    assert!(on_threads(TWO_LOCKS, &replay).exits(4).contains("Lock 1"));
}

#[test]
fn an_invariant_of_processes_is_checked_between_local_steps() {
    let program =
        |number| format!("(False, [(0, 0, [Set 1, Set 0]), (0, 0, [Set {number}, Set 0])])");
    let arguments = ["explore", "--invariant", "agree", "--invariant", "in_order"];
    assert!(
        on_threads(&program(1), &arguments)
            .exits(0)
            .contains("invariant `agree`, invariant `in_order`")
    );
    assert!(
        on_threads(&program(2), &arguments)
            .exits(3)
            .contains("the invariant `agree` does not hold")
    );
}

#[test]
fn what_is_no_invariant_is_refused() {
    on_threads(TWO_LOCKS, &["explore", "--invariant", "step"])
        .says(2, &["`step` is no invariant", "`one_lock`"]);
}

const MARKUP: &str = r#"Fork (Say ("</script>\"]--> \\N", Stop), Say ("b", Stop))"#;

fn graph(format: &str) -> String {
    mailbox("explore", MARKUP, &["--graph", "-", "--format", format]).exits(0).into()
}

#[test]
fn a_graph_has_rules_on_its_edges_and_keeps_text_as_text() {
    let dot = graph("dot");
    assert!(dot.contains(r#"s0 -> s2 [label="2: Say; prints </script>\"]--> \\N"];"#), "{dot}");
    assert_eq!((dot.matches(" -> s").count(), dot.matches("peripheries=2").count()), (6, 2));

    let mermaid = graph("mermaid");
    assert!(
        mermaid.starts_with("flowchart TD\n")
            && mermaid.contains("s0 -->|\"0#58; Say#59; prints b\"| s1"),
        "{mermaid}"
    );
    assert_eq!(mermaid.matches("-->").count(), 6);

    let page = graph("html");
    assert_eq!(page.matches("</script>").count(), 2);
    let data = page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(
        data["rules"][data["edges"][0]["rules"][0].as_u64().unwrap() as usize]["name"],
        "Say"
    );
    assert_eq!(data["vertices"].as_array().unwrap().len(), 7);
}

#[test]
fn a_graph_goes_to_a_file_in_the_format_of_its_extension_but_never_over_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("states.mmd");
    assert!(
        mailbox("explore", MARKUP, &["--graph", file.to_str().unwrap()])
            .exits(0)
            .contains("2 outcomes")
    );
    assert_eq!(std::fs::read_to_string(file).unwrap(), graph("mermaid"));
    let (semantics, original) = (
        folder.path().join("m.skel"),
        std::fs::read(crate::common::root().join(crate::THREADS)).unwrap(),
    );
    std::fs::write(&semantics, &original).unwrap();
    let path = semantics.to_str().unwrap();
    crate::common::skelgen_on(&["explore", "--semantics", path, "--graph", path, "-"], TWO_LOCKS)
        .says(2, &["is an input"]);
    assert_eq!(std::fs::read(&semantics).unwrap(), original);
}
