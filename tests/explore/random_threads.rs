//! Small random programs of `threads.skel`.
//!
//! A reduction goes wrong only where a few particular steps meet. So a program is made from a
//! scene that brings such steps together, and random phrases are mixed in.

use crate::common::property::Choices;
use crate::generate::processes;

/// Each scene has a role for each thread, and each role some phrases to choose from. In a phrase,
/// `#` is 0 or 1, and `!` notes the thread's number.
const SCENES: &[&[&[&str]]] = &[
    // Races on variables and on plain fields, also by steps that come later.
    &[&["Load #, !", "Load #, Save #", "Sum, !"], &["Save #", "Load #, Save #", "Reset"]],
    &[
        &["Clock, !", "Recall, !", "Clock, Stash", "Recall, Save #"],
        &["Tick", "Stash", "Load #, Stash"],
    ],
    &[&["Measure, !", "Measure, Unless (Save 0), Load 0, !"], &["Grow", "Load #, Grow"]],
    // What a thread does later depends on what it has read.
    &[
        &["Load 0, !"],
        &["Clock, Unless (Set 2), Save 0", "Recall, Unless Stop, Save 0"],
        &["Tick", "Stash"],
    ],
    &[
        &["Show", "Set 1, Show", "Load #, Show"],
        &["Set 2, Show", "Save #, Show", "Crash", "Tick, Stop"],
    ],
    &[
        &["Lock 0, Lock 1, Unlock 1, Unlock 0", "Lock #, Save 0, Unlock #"],
        &["Lock 1, Lock 0, Unlock 0, Unlock 1", "Lock #, Load 0, !", "Unlock #"],
    ],
    // Sends and receives, and steps that only look like them.
    &[
        &["Send", "Set 1, Send", "Set 2, Send, Send"],
        &["Set 1, Send", "Swap, Send"],
        &["Receive, !", "Receive, Receive, !"],
    ],
    &[&["Send", "Send, Set 1, Send"], &["Offer, !", "ReceiveLast, !", "Poll, !", "Drain"]],
    &[&["Send, Set 1, Send", "Send, Offer, !"], &["ReceiveLast, !", "Receive", "Set 1, Offer, !"]],
    &[&["Send, Set 1, Send", "Send, Send, Send"], &["ReceiveLast, !", "ReceiveLast, !, Receive"]],
    // The right to use a channel travels in a message, in a map or in a field.
    &[
        &["Swap, New, Swap, Pass, Swap, Poll, !", "Swap, New, Swap, Pass, Swap, Send, Poll, !"],
        &["Receive, Swap, Set 1, Send", "Load #, Receive, Swap, Drain"],
    ],
    &[
        &["New, Post, Poll, !", "New, Lend, Poll, !"],
        &["Fetch, Set 1, Send", "Borrow, Set 1, Send", "Borrow, Fetch, Send"],
    ],
    // States differ only in which names are the same, or in what lies behind other names.
    &[
        &["Toss, Unless Swap, Set 0, Tick, Send", "Toss, Unless New, Set 0, Save 0, Send"],
        &["Receive, !", "Poll, !"],
    ],
    &[&["Swap, New, Toss, Send, Set 0, Swap, Pass, Swap, New"], &["Receive, Swap, Receive, !"]],
    &[
        &[
            "Toss, Unless New, Send, New, Send, New, Set 0, Count, !",
            "New, Toss, Unless Send, New, Set 0, Tick, Count, !",
        ],
        &["Send", "Count, !"],
    ],
    // Threads are alike but for the channels that they hold.
    &[
        &["Lock 0, Swap, Send", "Clock, Tick, Swap, Unless Send"],
        &[],
        &["Receive, !", "Swap, Receive, !", "Swap, Poll, !"],
    ],
    &[
        &["New, Swap, New, Fork [Lock 0, Send], Swap, Fork [Lock 0, Send], Receive, !"],
        &["Load #", "Tick"],
    ],
    &[
        &["New, Fork [Send], Receive, !", "Fork [Save #], Load #, !"],
        &["Fork [Receive, !]", "Fork [Send]"],
    ],
    &[
        &["New, Toss, Send, Set 0, Swap, New, Pass, Swap, New, Swap, Receive, Swap, Receive, !"],
        &["Tick", "Load #, !"],
    ],
    // Terms differ only in their bound variables, or in more.
    &[
        &["Quote 0, Toss, Unless (Quote 1), Set 0, Tick, Inspect, !", "Quote #, Inspect, !"],
        &["Quote 2", "Load #, !", "Swap, Quote 3"],
    ],
    // A thread goes on for ever, and must not keep the search from one that ends the run.
    &[
        &[
            "Again",
            "Load #, Again",
            "Save 1, Again",
            "Lock 1, Unlock 1, Again",
            "New, Send, Receive, Again",
        ],
        &["Save 0, Stop", "Tick, Crash", "Lock 0, Show, Stop"],
    ],
    &[
        &[
            "Load #, Unless Again",
            "Load #, Save #, Again",
            "Receive, Swap, Send, Swap, Again",
            "Send, Receive, Again",
        ],
        &["Save #", "Send"],
    ],
    // Wakes, which may be forgotten.
    &[
        &["Signal", "Tick, Signal", "SignalSilently", "Load #, SignalSilently"],
        &["Await", "Save #, Await, !", "Tick, Tick, Await"],
    ],
    &[&["Lock 0, UnlockSilently 0", "Lock 0, Unlock 0"], &["Lock 0, Unlock 0", "Load #, Lock 0"]],
    &[&["SendLazily, SendLazily"], &["Load 1, Receive", "Clock, Receive", "Fetch, Receive"], &[]],
];

fn phrase(random: &mut Choices, phrases: &[&str], tag: usize) -> String {
    let pattern = random.pick(phrases).replace('!', &format!("Note {tag}"));
    pattern.chars().map(|sign| if sign == '#' { *random.pick(&['0', '1']) } else { sign }).collect()
}

fn stray_phrase(random: &mut Choices, tag: usize) -> String {
    let roles = *random.pick(SCENES);
    let role = *random.pick(roles);
    let stray = phrase(random, if role.is_empty() { roles[0] } else { role }, tag);
    // A loop would repeat the rest of its thread too, which may fill a queue.
    stray.replace("Again", "Swap")
}

/// The code of each thread of a scene. A role without phrases has the code of the one before it.
fn staged(random: &mut Choices) -> Vec<String> {
    let mut threads: Vec<String> = Vec::new();
    for (tag, role) in random.pick(SCENES).iter().enumerate() {
        let code = match (role.is_empty(), random.below(8)) {
            (true, _) => threads[tag - 1].clone(),
            (false, 6) => format!("{}, {}", stray_phrase(random, tag), phrase(random, role, tag)),
            (false, 7) => format!("{}, {}", phrase(random, role, tag), stray_phrase(random, tag)),
            (false, _) => phrase(random, role, tag),
        };
        threads.push(code);
    }
    if threads.len() == 2 && random.one_in(4) {
        let third = if random.one_in(2) { threads[1].clone() } else { stray_phrase(random, 2) };
        threads.push(third);
    }
    let first = random.below(threads.len());
    threads.rotate_left(first);
    threads
}

pub fn program(random: &mut Choices) -> String {
    let codes = match random.one_in(5) {
        true => processes(random, |random| [0, 1].map(|tag| stray_phrase(random, tag)).join(", ")),
        false => staged(random),
    };
    let thread =
        |code: &String| format!("({}, {}, [{code}])", random.below(8) / 7, random.below(3));
    let threads = Vec::from_iter(codes.iter().map(thread)).join(", ");
    format!("({}, [{threads}])", random.pick(&["False", "True"]))
}
