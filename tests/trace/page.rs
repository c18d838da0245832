//! The HTML page, in headless Chromium.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{finish, installed};
use crate::mailbox::mailbox;
use crate::{AWKWARD, LETTER, posting};

fn chromium() -> Option<PathBuf> {
    installed("CHROMIUM", &["chromium", "chromium-browser", "google-chrome"])
}

/// What the page shows when it is opened at `address`, and after each key.
fn browse(page: &str, address: &str, keys: &[&str]) -> Option<Vec<Value>> {
    let (mut browser, folder) = (Command::new(chromium()?), tempfile::tempdir().unwrap());
    let file = folder.path().join("trace.html");
    let driver =
        format!("<script>const KEYS = {};\n{}</script>", json!(keys), include_str!("driver.js"));
    fs::write(&file, format!("{page}{driver}")).unwrap();
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--enable-logging=stderr",
        "--window-size=1280,800",
        "--dump-dom",
    ]);
    // Chromium does not start as root with its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&file.metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let shown = finish(browser.arg(format!("file://{}{address}", file.display())), b"");
    assert!(!shown.stderr.contains("Uncaught"), "{}", shown.stderr);
    let seen =
        shown.stdout.split_once(r#"id="seen" type="application/json">"#).expect(&shown.stderr).1;
    Some(serde_json::from_str(seen.split_once("</script>").unwrap().0).unwrap())
}

fn page(program: &str, code: i32) -> String {
    mailbox("trace", program, &["--format", "html"]).exits(code).into()
}

#[track_caller]
fn assert_has(seen: &Value, part: &str) {
    assert!(seen.as_str().unwrap().contains(part), "no {part:?} in {seen}");
}

#[test]
fn the_page_needs_nothing_else() {
    let page = page(LETTER, 0);
    assert!(page.contains("default-src 'none'"));
    assert!(
        ["http:", "https:", "src=", "href=", "url(", "@import"]
            .iter()
            .all(|link| !page.contains(link))
    );
}

#[test]
fn keys_step_forward_and_back() {
    let keys = ["ArrowRight", "ArrowRight", "m", "ArrowLeft", "p", "End", "Home", "ArrowLeft"];
    let Some(seen) = browse(&page(LETTER, 0), "", &keys) else { return };
    let counters: Vec<&str> = seen.iter().map(|seen| seen["counter"].as_str().unwrap()).collect();
    assert_eq!(counters, [0, 1, 2, 4, 3, 2, 5, 0, 0].map(|step| format!("step {step} of 5")));

    assert_eq!(
        seen[1]["processes"],
        json!(["0 waiting echo a letter 3:3", "2 ready post hello 2:3"])
    );
    assert_eq!(seen[2]["marked"], "Post (\"hello\", Stop)");
    assert_has(&seen[2]["step"], "sends hello on #1, received in step 4");
    assert_has(&seen[2]["rule"], "mailbox.skel:");
    assert_has(&seen[2]["rule"], "queue::push letters text");
    assert_eq!((&seen[2]["census"], &seen[2]["arrows"]), (&json!("2 ready"), &json!(1)));
    assert_eq!((&seen[3]["output"], &seen[4]["output"]), (&json!("hello"), &json!("")));
    assert_eq!(seen[5], seen[2]);
    assert_eq!((&seen[6]["step"], &seen[6]["notice"]), (&json!("End: finished"), &json!("")));
}

#[test]
fn the_text_of_a_program_stays_text() {
    let program = format!("(* 🦀 *) {}", posting(AWKWARD));
    let Some(seen) = browse(&page(&program, 0), "#step=2", &["End"]) else { return };
    assert_eq!(seen[0]["marked"], format!("Post ({AWKWARD:?}, Stop)"));
    assert_has(&seen[0]["step"], AWKWARD);
    assert_eq!(seen[1]["output"], AWKWARD);
    assert!(seen.iter().all(|seen| seen["injected"] == 0));
}

#[test]
fn a_long_run_with_thousands_of_processes_is_cut_and_stays_light() {
    let page = page(r#"Repeat (Fork (Echo Stop, Fork (Echo Stop, Post ("a", Stop))))"#, 4);
    let Some(seen) = browse(&page, "#step=5000", &["PageDown", "End", "ArrowLeft", "PageUp"])
    else {
        return;
    };
    let counters: Vec<&str> = seen.iter().map(|seen| seen["counter"].as_str().unwrap()).collect();
    assert_eq!(
        counters,
        ["5,000", "5,100", "10,000", "10,000", "9,900"]
            .map(|step| format!("step {step} of 10,000"))
    );
    assert_has(&seen[0]["notice"], "cut after 10,000 steps");
    assert!(page.matches(r#""effect":"spawn""#).count() > 3000);
    assert!(page.len() < 4 << 20, "{} bytes", page.len());
    for (index, seen) in seen.iter().enumerate() {
        assert!(seen["elements"].as_u64().unwrap() < 2000, "{}", seen["elements"]);
        assert!(index == 2 || seen["cursorInView"] == true, "{}", seen["counter"]);
    }
}
