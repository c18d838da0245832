//! What the checker accepts is safe, and is observed alike on any schedule.

use skelgen_languages::epass::LANGUAGE;
use skelgen_languages::{Loaded, Options, Source};
use skelgen_runtime::Ending;
use skelgen_runtime::scheduler::Settings;

use crate::common::property::{Choices, check, generated, samples};
use crate::{common, generate, is_uncaught, paper, untyped};

fn load(text: &str, options: &Options) -> Option<Loaded> {
    LANGUAGE.load(&Source::new("generated", text), options).ok()
}

/// The block of the one `exec`, after its header, and how it ends.
fn run(loaded: &Loaded, seed: Option<u64>) -> (Vec<String>, Ending) {
    let (mut settings, mut lines) = (Settings::default(), Vec::new());
    (settings.seed, settings.max_steps) = (seed, Some(20_000));
    let mut keep = |line: &str| {
        if !line.is_empty() && !line.starts_with("Executing") {
            lines.push(line.to_string());
        }
    };
    let mut outcome = loaded.program.run(&settings, &mut keep).unwrap();
    (lines, outcome.endings.pop().unwrap_or(Ending::Finished))
}

fn schedules(seed: u64) -> [Option<u64>; 4] {
    [None, Some(3 * seed), Some(3 * seed + 1), Some(3 * seed + 2)]
}

#[test]
fn generated_programs_are_accepted_and_safe() {
    let (mut finished, mut uncaught, mut deadlocked) = (0, 0, 0);
    let programs = generated(|random| {
        let (seed, (program, risky)) = (random.seed(), generate::program(random));
        (program.to_string(), risky, seed)
    });
    let cases = check(600, programs, |(text, risky, seed)| {
        let loaded = LANGUAGE.load(&Source::new("generated", &text), &Options::default());
        let loaded = loaded.unwrap_or_else(|errors| panic!("{text}\n{errors}"));
        let (expected, _) = run(&loaded, None);
        for schedule in schedules(seed) {
            let (lines, ending) = run(&loaded, schedule);
            assert_eq!(lines, expected, "schedule {schedule:?} of\n{text}");
            match ending {
                Ending::Finished => finished += 1,
                Ending::Deadlock(_) if risky => deadlocked += 1,
                _ if is_uncaught(&ending) => uncaught += 1,
                _ => panic!("{ending:?} on schedule {schedule:?} of\n{text}"),
            }
        }
    });
    assert!(finished > 3 * cases, "{finished} runs finished");
    assert!(uncaught > 0 && deadlocked > 0, "{uncaught} aborted, {deadlocked} deadlocked");
}

#[test]
fn every_rule_fires() {
    let provider_without_an_arm = "proc p (a : 1) [] =
        b : &{'l : 1, 'r : 1} <- recv b ('l => send b ()); send b 'r; fwd a b exec p";
    let texts = samples(200, generated(|random| generate::program(random).0.to_string()));
    let texts = texts.into_iter().chain([provider_without_an_arm.into()]);
    let mut programs: Vec<_> = texts.map(|text| (text, Options::default())).collect();
    programs.push((paper::EVERY_RULE.into(), paper::by_the_thesis()));
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}

/// Replaces a token by another of its kind, or drops a `raise`, a `send` or a `cancel`.
fn mutant(text: &str, random: &mut Choices) -> String {
    const KINDS: [&[&str]; 5] = [
        &["'a", "'b", "'c", "()"],
        &["*", "@", "-o"],
        &["+{", "&{"],
        &["1", "stream", "unrolled", "service"],
        &["=>", "=> raise"],
    ];
    let original: Vec<&str> = text.split_whitespace().collect();
    loop {
        let (mut tokens, at) = (original.clone(), random.below(original.len()));
        match original[at..] {
            ["raise", ..] => drop(tokens.remove(at)),
            ["cancel", _, ";", ..] => drop(tokens.drain(at..at + 3)),
            ["send", _, _, ";", ..] => drop(tokens.drain(at..at + 4)),
            ["fwd", ..] => tokens.swap(at + 1, at + 2),
            [token, ..] if token.starts_with('x') => {
                let nearby = original[at.saturating_sub(30)..at].iter();
                let names: Vec<_> = nearby.filter(|one| one.starts_with('x')).collect();
                tokens[at] = names.get(random.below(names.len())).map_or(token, |name| name);
            }
            _ => {
                if let Some(kind) = KINDS.iter().find(|kind| kind.contains(&original[at])) {
                    tokens[at] = random.pick::<&str>(kind);
                }
            }
        }
        if tokens != original {
            return tokens.join(" ");
        }
    }
}

#[test]
fn mutants_are_safe_if_accepted_and_fail_cleanly_if_not() {
    let (mut accepted, mut caught_at_run_time) = (0, 0);
    let mutants = generated(|random| {
        (random.seed(), mutant(&generate::program(random).0.to_string(), random))
    });
    let cases = check(1000, mutants, |(seed, text)| {
        if let Some(loaded) = load(&text, &Options::default()) {
            accepted += 1;
            let runs = schedules(seed).map(|schedule| run(&loaded, schedule));
            for (lines, ending) in &runs {
                let excusable = matches!(ending, Ending::Deadlock(_)) && text.contains("<<-");
                let safe = *ending == Ending::Finished || is_uncaught(ending) || excusable;
                assert!(safe && *lines == runs[0].0, "{ending:?} and {lines:?} from\n{text}");
            }
        } else if let Some(loaded) = load(&text, &untyped()) {
            let (_, ending) = run(&loaded, Some(seed));
            assert!(!matches!(ending, Ending::Stuck(_)), "{ending:?} from\n{text}");
            caught_at_run_time += usize::from(ending != Ending::Finished && !is_uncaught(&ending));
        }
    });
    assert!(accepted > cases / 10, "{accepted} mutants were accepted");
    assert!(caught_at_run_time > cases / 20, "{caught_at_run_time} went wrong without types");
}
