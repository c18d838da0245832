//! Theorem 4.10 on generated programs: what is accepted never meets an immediate error.

use skelgen_languages::Options;
use skelgen_languages::thk::LANGUAGE;
use skelgen_runtime::Ending;
use skelgen_runtime::scheduler::Settings;

use crate::common::property::{check, generated};
use crate::{common, generator, untyped};

/// How a program ends under some random schedules, or why it is refused.
fn endings(text: &str, options: &Options, seed: u64) -> Result<Vec<Ending>, String> {
    let loaded = common::load(&LANGUAGE, text, options)?;
    let run = |number| {
        let mut settings = Settings::default();
        (settings.seed, settings.max_steps) = (Some(4 * seed + number), Some(500));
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
    let mut finished = 0;
    let programs = generated(|random| (random.seed(), generator::program(random).text()));
    let cases = check(200, programs, |(seed, text)| {
        let endings = endings(&text, &Options::default(), seed)
            .unwrap_or_else(|errors| panic!("{text}\n{errors}"));
        assert!(!endings.iter().any(is_immediate_error), "{text}\n{endings:?}");
        finished += usize::from(endings.contains(&Ending::Finished));
    });
    assert!(finished > cases / 2, "only {finished} ran to their end");
}

#[test]
fn mutants_are_rejected_or_safe() {
    let (mut accepted, mut harmful) = (0, 0);
    let mutants =
        generated(|random| (random.seed(), generator::program(random).mutated(random).text()));
    let cases = check(500, mutants, |(seed, text)| {
        if let Ok(endings) = endings(&text, &Options::default(), seed) {
            assert!(!endings.iter().any(is_immediate_error), "{text}\n{endings:?}");
            accepted += 1;
        } else if let Ok(endings) = endings(&text, &untyped(), seed) {
            harmful += usize::from(endings.iter().any(is_immediate_error));
        }
    });
    // Both outcomes must be common, or the test would show little.
    assert!(accepted.min(harmful) > cases / 10, "{accepted} accepted, {harmful} harmful");
}
