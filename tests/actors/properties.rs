//! What must hold of random programs.

use std::num::NonZeroU64;

use skelgen_runtime::Random;
use skelgen_runtime::scheduler::Settings;

use crate::{MODELS, generate, other, parse, reference};

const SEEDS: u64 = 120;

fn schedules(seed: u64) -> [Settings; 4] {
    let mut all = [(); 4].map(|()| Settings::default());
    (all[1].quantum, all[2].seed, all[3].seed) = (NonZeroU64::MIN, Some(seed), Some(!seed));
    all
}

#[test]
fn original_translation_and_round_trip_agree_under_every_schedule() {
    let mut with_processes = 0;
    for (seed, model) in (0..SEEDS).flat_map(|seed| MODELS.map(|model| (seed, model))) {
        let mut random = Random::new(seed);
        let term = generate::program(model, &mut random);
        let (expected, text) = (reference::evaluate(&term), term.spell(&mut random));
        with_processes += u64::from(text.contains("Spawn") || text.contains("Fork"));
        let original = parse(model, &text);
        let translation = original.translate(other(model)).unwrap();
        let round_trip = translation.translate(model).unwrap();
        for program in [&original, &translation, &round_trip] {
            for settings in schedules(seed) {
                let value = program.evaluate(&settings).unwrap().to_string();
                assert_eq!(value, expected, "seed {seed}, {settings:?}:\n{program}");
            }
        }
    }
    assert!(with_processes > SEEDS, "only {with_processes} programs are concurrent");
}

#[test]
fn printing_then_parsing_is_the_identity() {
    for (seed, model) in (0..SEEDS / 3).flat_map(|seed| MODELS.map(|model| (seed, model))) {
        let mut random = Random::new(!seed);
        let original = parse(model, &generate::program(model, &mut random).spell(&mut random));
        for program in [original.translate(other(model)).unwrap(), original] {
            assert_eq!(parse(program.model(), &program.to_string()), program, "seed {seed}");
        }
    }
}

#[test]
fn all_spellings_of_a_program_are_the_same_program() {
    for (seed, model) in (0..SEEDS / 3).flat_map(|seed| MODELS.map(|model| (seed, model))) {
        let mut random = Random::new(seed + SEEDS);
        let term = generate::program(model, &mut random);
        let [one, another] = [(); 2].map(|()| term.spell(&mut random));
        assert_ne!(one, another);
        assert_eq!(parse(model, &one), parse(model, &another), "seed {seed}");
    }
}
