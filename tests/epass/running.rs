//! What programs print, and how they end.

use skelgen_languages::Options;
use skelgen_runtime::Ending;

use crate::common::{files, skelgen, skelgen_on};
use crate::{is_uncaught, run_with, untyped};

/// The block of `exec p` after its header, the same on several schedules, and how it ends.
#[track_caller]
fn exec(definitions: &str) -> (String, Ending) {
    let text = format!("{definitions} exec p");
    let (lines, mut endings) = run_with(&text, &Options::default(), None);
    for seed in 0..8 {
        let (others, other_endings) = run_with(&text, &Options::default(), Some(seed));
        assert_eq!(others, lines);
        assert_eq!(other_endings[0] == Ending::Finished, endings[0] == Ending::Finished);
    }
    (lines[1..].join(", "), endings.remove(0))
}

#[track_caller]
fn observes(definitions: &str, expected: &str) {
    assert_eq!(exec(definitions), (expected.into(), Ending::Finished));
}

#[test]
fn examples() {
    let expected = [
        ("deadlock", 3, "Executing process p:\n#0 -> -\n\n"),
        ("dispatch", 0, "Executing process main:\n#0 -> 'letter.()\n#1 -> 'letter.()\n#2 -> -\n\n"),
        ("stack", 0, "Executing process main:\n#0 -> 'blue.()\n"),
        (
            "withdraw",
            0,
            "Executing process affordable:\n#0 -> 'coin.'coin.'done.()\n#1 -> cancelled\n\n\
             Executing process too_dear:\n#0 -> cancelled\n#1 -> 'coin.'coin.'done.()\n",
        ),
    ];
    assert_eq!(files("examples/epass").len(), expected.len());
    for (name, code, output) in expected {
        assert_eq!(skelgen(&["run", &format!("examples/epass/{name}.eps")]).exits(code), output);
    }
}

#[test]
fn sent_channels_are_numbered_in_the_order_of_the_lines() {
    observes(
        "proc p (a : (1 * 1) * 1, b : 1 * 1) [] =
           late : 1 <- cancel late;
           c : 1 <- (send b late; cancel c; send b ());
           pair : 1 * 1 <- (send pair c; send pair ());
           send a pair; send a ()",
        "#0 -> #2.(), #1 -> #3.(), #2 -> #4.(), #3 -> cancelled, #4 -> cancelled",
    );
    observes("proc p () [] = a : 1 <- send a (); cancel a", "");
}

#[test]
fn cancellation_reaches_senders_and_what_they_were_sending() {
    observes(
        "proc p (a : 1, b : 1) [] =
           c : +{'m : 1} <- (send c 'm; raise cancel c; send a ()); cancel c; send b ()",
        "#0 -> cancelled, #1 -> ()",
    );
    observes(
        "proc p (a : 1, b : 1) [] =
           d : 1 @ 1 <- cancel d; c : 1 @ 1 <- fwd c d; send c a; fwd b c",
        "#0 -> cancelled, #1 -> cancelled",
    );
}

#[test]
fn a_process_that_is_cancelled_silences_its_handlers() {
    observes(
        "proc p (a : 1, b : 1, c : 1) [] = d : 1 <- cancel d;
           try try recv d (() => raise send a ()) catch send b () catch send c ()",
        "#0 -> cancelled, #1 -> cancelled, #2 -> cancelled",
    );
}

#[test]
fn a_missing_arm_raises_in_the_receiver() {
    observes(
        "proc p (a : 1, b : 1, c : 1) [] =
           d : +{'l : 1, 'r : 1} <- (try send d 'r; send d () catch send a ());
           try recv d ('l => fwd b d) catch send c ()",
        "#0 -> cancelled, #1 -> cancelled, #2 -> ()",
    );
}

#[test]
fn neither_a_child_nor_the_rest_of_a_raise_has_a_handler() {
    for body in ["c : 1 <- (raise send c ()); fwd a c", "raise raise send a ()"] {
        let (block, ending) =
            exec(&format!("proc p (a : 1, b : 1) [] = try {body} catch send b ()"));
        assert!(is_uncaught(&ending) && block == "Uncaught exception, process aborted");
    }
}

#[test]
fn an_uncaught_exception_ends_only_its_own_exec() {
    let text = "proc bad (a : +{'m : 1}) [] = send a 'm; raise send a ()
                proc good (a : 1) [] = send a () exec bad exec good";
    let finished = skelgen_on(&["run", "--lang", "epass", "-"], text);
    finished.says(3, &["warning: this `raise`", "error: uncaught exception", ":1:42"]);
    assert_eq!(
        finished.stdout,
        "Executing process bad:\nUncaught exception, process aborted\n\n\
         Executing process good:\n#0 -> ()\n"
    );
}

#[test]
fn waiting_for_the_outside_world_is_no_deadlock() {
    observes(
        "proc p (a : &{'go : 1}, b : 1, c : 1, d : 1) [] =
           queued : 1 <- send queued ();
           late : 1 <- (try recv a ('go => cancel a; cancel b; fwd late queued) catch send c ());
           recv late (() => send d ())",
        "#0 -> -, #1 -> -, #2 -> -, #3 -> -",
    );
    observes(
        "proc p (a : &{'go : 1}) [] =
           b : 1 * 1 <- (c : 1 <- send c (); send b c; send b ());
           d : 1 * 1 <- fwd d b;
           recv a ('go => cancel d; send a ())",
        "#0 -> -",
    );
}

#[test]
fn a_body_that_waits_for_its_handler_is_a_deadlock() {
    skelgen(&["run", "examples/epass/deadlock.eps"])
        .says(3, &["deadlock: process 0 waits to deliver `()` on `x`", "deadlock.eps:3:35"]);
    let (block, ending) = exec(
        "proc p (a : &{'go : 1}) [] =
           b : 1 <- (c : 1 <<- try (d : 1 <- (cancel d; send c ()); cancel d; raise send b ())
                               catch cancel c);
           e : 1 <- (f : &{'m : 1} <<- try recv f ('m => send f ()) catch cancel f; send e ());
           cancel b; cancel e; recv a ('go => send a ())",
    );
    assert!(block == "#0 -> -" && matches!(ending, Ending::Deadlock(_)), "{block}: {ending:?}");
}

#[test]
fn a_run_that_is_stopped_shows_what_was_seen() {
    let text = "type t = +{'t : t} proc p (a : t) [] = send a 't; call p (a) [] exec p";
    let finished = skelgen_on(&["run", "--lang", "epass", "--max-steps", "10", "-"], text);
    let output = finished.exits(4);
    assert!(output.contains("#0 -> 't.'t.") && output.ends_with("'t....\n"), "{output}");
}

#[test]
fn without_types_mistakes_are_errors_at_run_time() {
    for (body, words) in [
        ("cancel a; send a ()", "no longer holds the channel `a`"),
        ("send a a", "no longer holds the channel `a`"),
        ("b : 1 <- send b (); send a ()", "still holds a channel"),
        ("b : 1 <- send b (); call p (a) []", "still holds a channel"),
        ("b : 1 <- send b 'm; recv b (() => send a ())", "received `'m`"),
        ("b : 1 <- send b (); send b a", "both ends"),
        ("b : 1 <- send b (); fwd b a", "`fwd` takes a provided channel"),
    ] {
        let (_, endings) =
            run_with(&format!("proc p (a : 1) [] = {body} exec p"), &untyped(), None);
        assert!(
            matches!(&endings[..], [Ending::Error(_, _, message)] if message.contains(words)),
            "{body}: {endings:?}"
        );
    }
}

#[test]
fn white_space_changes_nothing_in_an_unchecked_run() {
    let [tight, loose] = [1, 40].map(|spaces| {
        let text = format!(
            "proc p (r : 1) [] = x : 1 <- send x (); try raise send r{}() catch call q () []
             proc q () [] = x : 1 <- send x (); cancel x exec p",
            " ".repeat(spaces)
        );
        run_with(&text, &untyped(), None).0
    });
    assert_eq!(tight, loose);
}
