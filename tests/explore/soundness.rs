//! The reductions against `--no-reduction`, on random programs of every language.
//!
//! `SKELGEN_CASES=5000 cargo test --release --test explore soundness -- --nocapture` runs more.

use std::collections::BTreeMap;

use skelgen_runtime::Program;
use skelgen_runtime::explore::{Exploration, FaultKind, Search};

use crate::common::property::{check, generated};
use crate::{generate, outcomes, search, threads};

/// A program with more states than this without reductions is not compared.
/// A long run of the test allows more.
fn most_states() -> u32 {
    if std::env::var_os("SKELGEN_CASES").is_some() { 20_000 } else { 1_500 }
}

/// All that the two searches must agree on.
fn verdict(found: &Exploration) -> String {
    match found.fault.as_ref().map(|fault| &fault.kind) {
        Some(FaultKind::Invariant { .. }) => "invariant".into(),
        Some(FaultKind::NotWoken { .. }) => "not woken".into(),
        Some(other) => format!("{other:?}"),
        None => {
            let is_trapped = found.endless.as_ref().map(|endless| endless.trapped > 0);
            format!("{:?}, cut: {:?}, trapped: {is_trapped:?}", outcomes(found), found.cut)
        }
    }
}

/// How many of the programs compared had each feature.
#[derive(Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn compare(&mut self, program: &dyn Program, invariant: Option<&str>) {
        let mut settings = Search::default();
        settings.invariants.extend(invariant.map(String::from));
        (settings.max_states, settings.reduce) = (most_states(), false);
        let truth = search(program, &settings);
        if truth.cut.is_some() && truth.fault.is_none() {
            return;
        }
        (settings.max_states, settings.reduce) = (10 * most_states(), true);
        let reduced = search(program, &settings);
        assert_eq!(verdict(&reduced), verdict(&truth));
        let used = reduced.reductions;
        for (feature, is_there) in [
            ("compared", true),
            ("race", truth.outcomes.len() > 1),
            ("deadlock", outcomes(&truth).iter().any(|outcome| outcome.starts_with("deadlock"))),
            ("endless", truth.endless.is_some()),
            ("violation", verdict(&truth) == "invariant"),
            ("not woken", verdict(&truth) == "not woken"),
            ("independence", used.independence),
            ("symmetry", used.symmetry),
            ("forgetting", used.forgetting),
        ] {
            *self.0.entry(feature).or_default() += usize::from(is_there);
        }
    }

    /// Checks that the test was no empty one.
    #[track_caller]
    fn has(&self, name: &str, features: &[&str]) {
        println!("{name}: {:?}", self.0);
        assert!(features.iter().all(|feature| self.0.get(feature) > Some(&1)), "{:?}", self.0);
    }
}

#[test]
fn threads_with_variables_locks_and_queues() {
    let mut tally = Tally::default();
    check(100, generated(generate::threads), |text| tally.compare(&*threads(&text), None));
    tally
        .has("threads", &["race", "deadlock", "endless", "independence", "symmetry", "forgetting"]);
}

/// Each of these loses an outcome to a mistake that random programs seldom show.
#[test]
fn threads_that_tempt_a_reduction() {
    let mut tally = Tally::default();
    let programs = [
        // Two states differ only in which names are the same.
        "(0, 1, [Toss, Unless Swap, Set 0, Tick, Send]), (0, 0, [Receive, Show])",
        // Two states differ only in an entry that nothing can reach, and entries are counted.
        "(0, 1, [Send, Toss, Unless Swap, Swap, Drain, New, Swap, New, Set 0, Count, Show])",
        // Two threads are alike but for the channels that they hold.
        "(0, 3, [Lock 0, Send]), (1, 4, [Lock 0, Send]), (0, 0, [Receive, Show])",
        // What a thread does later depends on a plain field of the store.
        "(0, 0, [Load 0, Show]), (0, 0, [Lock 1, Clock, Unless (Lock 1), Save 0]), (0, 0, [Tick])",
        // The right to send on a channel lies in a message that is under way.
        "(1, 1, [Poll, Show]), (0, 1, [Pass]), (0, 2, [Receive, Swap, Set 1, Send])",
    ];
    for program in programs {
        tally.compare(&*threads(&format!("(False, [{program}])")), None);
    }
    assert_eq!(tally.0["race"], programs.len());
}

#[test]
fn threads_with_invariants() {
    let mut tally = Tally::default();
    let programs = generated(|random| {
        // A search stops at its first fault, and which comes first depends on the order.
        let text = generate::threads(random).replace("Silently", "");
        (*random.pick(&["in_order", "one_lock", "agree"]), text)
    });
    check(60, programs, |(invariant, text)| tally.compare(&*threads(&text), Some(invariant)));
    tally.has("invariants", &["violation", "independence"]);
}

#[cfg(any(
    feature = "actors",
    feature = "epass",
    feature = "freest",
    feature = "sax",
    feature = "thk"
))]
mod shipped {
    use skelgen_languages::{LANGUAGES, Options};

    use super::*;
    use crate::common::load;
    use crate::common::property::Choices;

    fn compare(
        name: &str,
        options: &Options,
        generate: impl Fn(&mut Choices) -> String,
        features: &[&str],
    ) {
        let language = LANGUAGES.iter().find(|language| language.name == name).unwrap();
        let mut tally = Tally::default();
        check(25, generated(generate), |text| {
            let loaded = load(language, &text, options).unwrap_or_else(|errors| panic!("{errors}"));
            tally.compare(&*loaded.program, None);
        });
        tally.has(name, features);
    }

    #[cfg(feature = "actors")]
    #[test]
    fn actors_and_channels() {
        compare("actors", &Options::default(), generate::actors, &["race", "independence"]);
        compare(
            "channels",
            &Options::default(),
            generate::channels,
            &["race", "independence", "symmetry"],
        );
    }

    #[cfg(feature = "epass")]
    #[test]
    fn epass() {
        let program = |random: &mut _| crate::epass_generator::program(random).0.to_string();
        compare("epass", &Options::default(), program, &["compared"]);
    }

    #[cfg(feature = "freest")]
    #[test]
    fn freest() {
        compare("freest", &Options::default(), generate::freest, &["race", "independence"]);
    }

    #[cfg(feature = "sax")]
    #[test]
    fn sax() {
        for synchronous in [false, true] {
            let mut options = Options::default();
            options.synchronous = synchronous;
            compare(
                "sax",
                &options,
                |random| crate::sax_generator::program(random, 2, 2).text,
                &["compared"],
            );
        }
    }

    #[cfg(feature = "thk")]
    #[test]
    fn thk() {
        compare("thk", &Options::default(), generate::thk, &["race", "independence"]);
        compare("thk", &crate::common::untyped(), generate::thk, &["race", "independence"]);
    }
}
