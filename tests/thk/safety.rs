//! Theorem 4.10 on generated programs: what is accepted never meets an immediate error.

use skelgen_languages::Options;
use skelgen_languages::thk::LANGUAGE;
use skelgen_runtime::scheduler::Settings;
use skelgen_runtime::{Ending, Random};

use crate::{common, generator, untyped};

/// How a program ends under some random schedules, or why it is refused.
fn endings(text: &str, options: &Options, random: &mut Random) -> Result<Vec<Ending>, String> {
    let loaded = common::load(&LANGUAGE, text, options)?;
    let run = |_| {
        let mut settings = Settings::default();
        (settings.seed, settings.max_steps) = (Some(random.bits()), Some(500));
        loaded.program.run(&settings, &mut |_| {}).unwrap().endings
    };
    Ok((0..4).flat_map(run).collect())
}

fn is_immediate_error(ending: &Ending) -> bool {
    assert!(!matches!(ending, Ending::Stuck(_)), "{ending:?}");
    matches!(ending, Ending::Error(_, _, message) if message.starts_with("immediate error"))
}

#[test]
fn programs_that_follow_protocols_are_accepted_and_safe() {
    let (mut random, mut finished) = (Random::new(1994), 0);
    for _ in 0..200 {
        let text = generator::program(&mut random).text();
        let endings = endings(&text, &Options::default(), &mut random)
            .unwrap_or_else(|errors| panic!("{text}\n{errors}"));
        assert!(!endings.iter().any(is_immediate_error), "{text}\n{endings:?}");
        finished += usize::from(endings.contains(&Ending::Finished));
    }
    assert!(finished > 120, "only {finished} ran to their end");
}

#[test]
fn mutants_are_rejected_or_safe() {
    let (mut random, mut accepted, mut harmful) = (Random::new(410), 0, 0);
    for _ in 0..500 {
        let text = generator::program(&mut random).mutated(&mut random).text();
        if let Ok(endings) = endings(&text, &Options::default(), &mut random) {
            assert!(!endings.iter().any(is_immediate_error), "{text}\n{endings:?}");
            accepted += 1;
        } else if let Ok(endings) = endings(&text, &untyped(), &mut random) {
            harmful += usize::from(endings.iter().any(is_immediate_error));
        }
    }
    // Both outcomes must be common, or the test would show little.
    println!("{accepted} accepted, {harmful} rejected and seen to go wrong");
    assert!(accepted > 50 && harmful > 50, "{accepted} accepted, {harmful} harmful");
}
