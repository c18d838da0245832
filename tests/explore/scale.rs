//! What each reduction saves, on a semantics that calls every step on the store `Shared`.

use skelgen_runtime::explore::Exploration;

use crate::{assert_outcomes, defined, explore, loaded, threads};

fn complete(keeps_entries: &str, threads_text: &[String]) -> Exploration {
    let found = explore(
        &*threads(&format!("({keeps_entries}, [{}])", threads_text.join(", "))),
        2_000,
        true,
    );
    assert_eq!(found.cut, None);
    found
}

#[test]
fn independent_pairs_add_their_states_and_do_not_multiply_them() {
    let pair = "(0, 0, [New, Swap, New, Fork [Receive, Swap, Send, Swap, Receive], Send, Swap, Receive, Swap, Send])";
    for keeps_entries in ["False", "True"] {
        let found = complete(keeps_entries, &vec![pair.to_string(); 12]);
        assert_outcomes(&found, &["finished:"]);
        assert!(
            found.reductions.independence && found.progress.states < 12 * 10,
            "{:?}",
            found.progress
        );
    }
}

#[test]
fn a_send_and_a_receive_on_one_queue_commute() {
    let relay = ["Receive, Swap, Send, Swap"; 3].join(", ");
    let stage =
        |number| format!("({number}, {}, [Swap, Send, Send, Swap, {relay}])", (number + 1) % 8);
    let found = complete("False", &Vec::from_iter((0..8).map(stage)));
    assert_outcomes(&found, &["finished:"]);
    assert!(found.progress.states <= 8 * 8 + 2, "{:?}", found.progress);
}

#[test]
fn variables_with_different_numbers_are_independent() {
    let thread =
        |number| format!("(0, 0, [Load {number}, Save {number}, Load {number}, Save {number}])");
    assert!(complete("False", &Vec::from_iter((0..12).map(thread))).progress.states <= 12 * 4 + 2);
}

#[test]
fn plain_fields_of_the_store_are_independent_of_each_other_and_of_collections() {
    let thread = |phrase: &str| format!("(0, 0, [{}])", [phrase; 5].join(", "));
    let found = complete("False", &["Tick, Clock", "Stash, Recall", "Save 0, Load 0"].map(thread));
    assert!(found.progress.states <= 3 * 10 + 2, "{:?}", found.progress);
}

/// The loop that makes names starts only after so many different states that the search has
/// stopped looking for renamings.
#[test]
fn renamings_are_recognised_again_after_many_states_without_any() {
    let semantics = "open std
        val start (n: int): ((), list<effect<(int, name)>>) = ((), [Spawn (process::fresh (), (n, process::fresh ()))])
        val step ((n, key): (int, name)) (s: ()): step<(int, name), ()> =
          Shared (Continue (if n > 0 then (n - 1, key) else (0, process::fresh ())), s, [])";
    let found = explore(&*loaded(&*defined(semantics), "5000"), 10_000, true);
    assert!(found.endless.is_some() && found.progress.states <= 5002, "{:?}", found.progress);
}

#[test]
fn identical_threads_are_interchangeable() {
    let found = complete("False", &vec!["(0, 0, [Load 0, Save 0])".to_string(); 8]);
    assert!(found.reductions.symmetry && found.progress.states < 1_000, "{:?}", found.progress);
}

#[test]
fn a_loop_that_makes_names_and_leaves_entries_behind_comes_round() {
    let found = complete("True", &["(0, 0, [New, Send, Again])".to_string()]);
    assert!(found.reductions.forgetting && found.endless.is_some());
}

#[test]
fn a_thread_that_fills_a_queue_for_ever_does_not_hide_the_others() {
    let text =
        "(False, [(0, 0, [Send, Again]), (1, 1, [Save 0]), (2, 2, [Toss, Load 0, Show, Stop])])";
    let found = explore(&*threads(text), 2_000, true);
    assert_outcomes(&found, &["finished: 0", "finished: 1"]);
}

#[test]
fn entries_that_are_counted_are_not_forgotten() {
    let counter = "(0, 0, [Toss, Unless New, Send, New, Send, New, Set 0, Count, Show])";
    let found = complete("False", &[counter.into(), "(0, 0, [Send])".into()]);
    assert_outcomes(&found, &["finished: 0", "finished: 2"]);
}
