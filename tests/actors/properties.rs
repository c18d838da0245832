//! What must hold of random programs.

use std::num::NonZeroU64;

use skelgen_languages::{Options, Source};
use skelgen_runtime::scheduler::Settings;

use crate::common::property::{check, generated};
use crate::{MODELS, generate, other, paper, parse};

fn schedules(seed: u64) -> [Settings; 4] {
    let mut all = [(); 4].map(|()| Settings::default());
    (all[1].quantum, all[2].seed, all[3].seed) = (NonZeroU64::MIN, Some(seed), Some(!seed));
    all
}

#[test]
fn original_translation_and_round_trip_have_the_value_of_the_papers_rules() {
    let programs = generated(|random| {
        let (seed, model) = (random.seed(), *random.pick(&MODELS));
        (model, generate::program(model, random).spell(random), seed)
    });
    let mut concurrent = 0;
    let cases = check(240, programs, |(model, text, seed)| {
        let expected = paper::value(model, &text);
        concurrent += usize::from(text.contains("Spawn") || text.contains("Fork"));
        let original = parse(model, &text);
        let translation = original.translate(other(model)).unwrap();
        let round_trip = translation.translate(model).unwrap();
        for program in [&original, &translation, &round_trip] {
            for settings in schedules(seed) {
                let value = program.evaluate(&settings).unwrap().to_string();
                assert_eq!(value, expected, "{settings:?}:\n{program}");
            }
        }
    });
    assert!(concurrent > cases / 2, "only {concurrent} programs are concurrent");
}

/// A plain run takes several steps in one call of the rules, and a traced run takes one.
#[test]
fn steps_that_are_taken_at_once_change_no_schedule_and_no_limit() {
    let runs = generated(|random| {
        let (mut settings, model) = (Settings::default(), *random.pick(&MODELS));
        settings.quantum = NonZeroU64::new(*random.pick(&[2, 3, 7, 100])).unwrap();
        settings.seed = random.one_in(2).then(|| random.seed());
        settings.max_steps = random.one_in(2).then(|| random.seed() % 40);
        (model, generate::program(model, random).spell(random), settings)
    });
    check(200, runs, |(model, text, settings)| {
        let (source, options) = (Source::new("test", &text), Options::default());
        let program = model.language().load(&source, &options).unwrap().program;
        let plain = program.run(&settings, &mut |_| {}).unwrap();
        let traced = program.run_traced(&settings, &mut |_| {}).unwrap();
        assert_eq!(format!("{plain:?}"), format!("{traced:?}"));
    });
}

#[test]
fn printing_then_parsing_is_the_identity() {
    let programs = generated(|random| {
        let model = *random.pick(&MODELS);
        (model, generate::program(model, random).spell(random))
    });
    check(80, programs, |(model, text)| {
        let original = parse(model, &text);
        for program in [original.translate(other(model)).unwrap(), original] {
            assert_eq!(parse(program.model(), &program.to_string()), program);
        }
    });
}

#[test]
fn all_spellings_of_a_program_are_the_same_program() {
    let spellings = generated(|random| {
        let model = *random.pick(&MODELS);
        let term = generate::program(model, random);
        (model, term.spell(random), term.spell(random))
    });
    let mut unlike = 0;
    let cases = check(80, spellings, |(model, one, another)| {
        unlike += usize::from(one != another);
        assert_eq!(parse(model, &one), parse(model, &another));
    });
    assert!(unlike > cases * 9 / 10, "only {unlike} pairs differ in their text");
}
