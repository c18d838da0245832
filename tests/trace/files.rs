//! `--out`.

use std::fs;

use crate::LETTER;
use crate::common::{root, skelgen};
use crate::mailbox::{SEMANTICS, mailbox};

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let starts =
        [("a.HTML", "<!DOCTYPE"), ("a.jsonl", "{"), ("a.mmd", "sequenceDiagram"), ("é b", " step")];
    for (name, start) in starts {
        let file = folder.path().join(name);
        assert_eq!(mailbox("trace", LETTER, &["--out", file.to_str().unwrap()]).exits(0), "");
        assert!(fs::read_to_string(&file).unwrap().starts_with(start), "{name}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), starts.len());
    assert!(mailbox("trace", LETTER, &["--out", "-"]).exits(0).starts_with(" step"));
}

#[test]
fn no_input_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_string();
    fs::write(path("program"), LETTER).unwrap();
    fs::copy(root().join(SEMANTICS), path("mailbox.skel")).unwrap();
    for name in ["./program", "mailbox.skel"] {
        let before = fs::read(path(name)).unwrap();
        skelgen(&[
            "trace",
            "--semantics",
            &path("mailbox.skel"),
            &path("program"),
            "--out",
            &path(name),
        ])
        .says(2, &["is an input"]);
        assert_eq!(fs::read(path(name)).unwrap(), before);
    }
}

#[test]
fn a_refusal_leaves_the_earlier_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace.txt");
    fs::write(&file, "earlier").unwrap();
    let explored = mailbox("explore", LETTER, &[]);
    let misfit = format!(
        "{}-9",
        explored.exits(0).split_whitespace().find(|word| word.starts_with("v1-")).unwrap()
    );
    mailbox("trace", LETTER, &["--out", file.to_str().unwrap(), "--replay", &misfit])
        .says(2, &["does not fit"]);
    assert_eq!(fs::read_to_string(&file).unwrap(), "earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_place_that_cannot_be_written_exits_2() {
    let folder = tempfile::tempdir().unwrap();
    for out in [folder.path().to_path_buf(), folder.path().join("missing/trace.txt")] {
        mailbox("trace", LETTER, &["--out", out.to_str().unwrap()]).says(2, &["cannot write"]);
    }
}

#[cfg(unix)]
#[test]
fn a_trace_that_is_killed_leaves_no_file() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = tempfile::tempdir().unwrap();
    let mut command = crate::common::skelgen_command();
    command.args(["trace", "--semantics", crate::mailbox::SEMANTICS, "-", "--out"]);
    let mut child = command.arg(folder.path().join("t.txt")).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"Spin").unwrap();
    // Where the system shows which files it has open, the test waits until it is writing.
    let descriptors = format!("/proc/{}/fd", child.id());
    let is_writing = || {
        let open = std::fs::read_dir(&descriptors).into_iter().flatten().flatten();
        let mut ours = open.filter(|it| {
            std::fs::read_link(it.path()).is_ok_and(|to| to.starts_with(folder.path()))
        });
        ours.any(|it| std::fs::metadata(it.path()).is_ok_and(|file| file.len() > 0))
    };
    for _ in (0..200).take_while(|_| !is_writing()) {
        std::thread::sleep(std::time::Duration::from_millis(25));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
