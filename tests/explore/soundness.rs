//! The reductions against `--no-reduction`, on random programs of every language.
//!
//! `SKELGEN_CASES=1000 cargo test --release --test explore soundness -- --nocapture` runs more.

use std::collections::BTreeMap;
use std::rc::Rc;

use skelgen_driver::Options;
use skelgen_eval::{Evaluator, load_with};
use skelgen_runtime::Program;
use skelgen_runtime::explore::{Exploration, FaultKind, Search};
use skelgen_skel::{Semantics, Source};

use crate::common::property::{check, generated};
use crate::common::root;
use crate::{outcomes, random_semantics, random_threads, search};

/// A program with more states than this without reductions is not compared.
/// A long run of the test allows more.
fn most_states(usually: u32) -> u32 {
    if std::env::var_os("SKELGEN_CASES").is_some() { 5_000 } else { usually }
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

/// How many of the programs compared had each feature, and the most states that one may have.
struct Tally(BTreeMap<&'static str, usize>, u32);

impl Tally {
    fn new(usual_states: u32) -> Self {
        Self(BTreeMap::new(), most_states(usual_states))
    }

    /// Returns the verdict of the search without reductions.
    fn compare(&mut self, program: &dyn Program, invariant: Option<&str>) -> String {
        let mut settings = Search::default();
        settings.invariants.extend(invariant.map(String::from));
        (settings.max_states, settings.reduce) = (self.1, false);
        let truth = search(program, &settings);
        if truth.cut.is_some() && truth.fault.is_none() {
            return verdict(&truth);
        }
        // A hundredth of the limit goes to the search for forgotten wakes.
        (settings.max_states, settings.reduce) = (100 * self.1, true);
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
        verdict(&truth)
    }

    /// Checks that the test was no empty one.
    #[track_caller]
    fn has(&self, name: &str, features: &[&str]) {
        println!("{name}: {:?}", self.0);
        assert!(features.iter().all(|feature| self.0.get(feature) > Some(&1)), "{:?}", self.0);
    }
}

/// A declared language whose programs share one evaluator, since to make that takes longest.
struct Shared(Rc<Semantics>, Rc<Evaluator>);

impl Shared {
    fn new(source: Source) -> Self {
        let (semantics, _) =
            skelgen_skel::check(source).unwrap_or_else(|errors| panic!("{errors}"));
        let evaluator = Rc::new(Evaluator::new(&semantics));
        Self(Rc::new(semantics), evaluator)
    }

    fn threads() -> Self {
        Self::new(Source::read(&root().join("tests/explore/observed.skel")).unwrap())
    }

    fn load(&self, text: &str) -> Box<dyn Program> {
        let (language, source) = (self.0.language.as_ref().unwrap(), Source::new("test", text));
        let loaded = load_with(|| self.1.clone(), &self.0, language, &source, &Options::default());
        loaded.unwrap_or_else(|errors| panic!("{errors}")).program
    }
}

#[test]
fn threads_with_variables_locks_and_queues() {
    let (language, mut tally) = (Shared::threads(), Tally::new(400));
    let programs = generated(random_threads::program);
    check(250, programs, |text| drop(tally.compare(&*language.load(&text), None)));
    let features =
        ["race", "deadlock", "endless", "not woken", "independence", "symmetry", "forgetting"];
    tally.has("threads", &features);
}

#[test]
fn semantics_with_variables_locks_and_queues() {
    const PROGRAMS: usize = 8;
    let mut tally = Tally::new(400);
    let cases = generated(|random| {
        let semantics = random_semantics::semantics(random);
        (semantics, [(); PROGRAMS].map(|()| random_semantics::program(random)))
    });
    check(6, cases, |(semantics, programs)| {
        let language = Shared::new(Source::new("random.skel", &semantics));
        for (index, text) in programs.iter().enumerate() {
            // A search stops at its first fault, and which comes first depends on the order.
            let program = language.load(text);
            if tally.compare(&*program, None) != "not woken" && index % 2 == 0 {
                tally.compare(&*program, Some("ordered"));
            }
        }
    });
    tally.has("semantics", &["race", "deadlock", "violation", "independence"]);
}

/// Each of these loses an outcome to a mistake that random programs seldom show.
#[test]
fn threads_that_tempt_a_reduction() {
    let (language, mut tally) = (Shared::threads(), Tally::new(1_500));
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
        tally.compare(&*language.load(&format!("(False, [{program}])")), None);
    }
    assert_eq!(tally.0["race"], programs.len());
}

#[test]
fn a_send_that_wakes_does_not_hide_one_that_forgets_to() {
    let receiver = "(0, 0, [Load 1, Receive])";
    let (language, mut tally) = (Shared::threads(), Tally::new(400));
    for sender in ["SendLazily, SendLazily, Send", "Fetch, Set 1, Send, SendLazily, SendLazily"] {
        let text = format!("(False, [(0, 0, [{sender}]), {receiver}, {receiver}])");
        assert_eq!(tally.compare(&*language.load(&text), None), "not woken");
    }
}

#[test]
fn threads_with_invariants() {
    let (language, mut tally) = (Shared::threads(), Tally::new(400));
    let programs = generated(|random| {
        // A search stops at its first fault, and which comes first depends on the order.
        let text = random_threads::program(random).replace("Silently", "").replace("Lazily", "");
        // Two threads each make a change and undo it, so that only some orders show both at once.
        let (invariant, first, second) = *random.pick(&[
            ("in_order", "Save 0", "Save 1, Set 2, Save 1"),
            ("one_lock", "Lock 0, Unlock 0", "Lock 1, Unlock 1"),
            ("on_time", "Tick", "Stash, Set 2, Stash"),
            ("agree", "Set 1, Set 0", "Set 2, Set 0"),
        ]);
        let text = match random.one_in(2) {
            true => text.replacen(", [", &format!(", [(0, 0, [{first}]), (0, 0, [{second}]), "), 1),
            false => text,
        };
        (invariant, text)
    });
    check(30, programs, |(name, text)| drop(tally.compare(&*language.load(&text), Some(name))));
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
    use skelgen_languages::LANGUAGES;

    use super::*;
    use crate::common::load;
    use crate::common::property::Choices;
    use crate::generate;

    fn compare(
        name: &str,
        options: &Options,
        generate: impl Fn(&mut Choices) -> String,
        features: &[&str],
    ) {
        let language = LANGUAGES.iter().find(|language| language.name == name).unwrap();
        let mut tally = Tally::new(1_500);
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
