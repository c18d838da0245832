//! Properties of random programs.

use skelgen_languages::Source;
use skelgen_languages::sax::LANGUAGE;
use skelgen_runtime::Ending;
use skelgen_runtime::explore::Search;
use skelgen_runtime::scheduler::Settings;

use crate::common::property::{Choices, check, generated};
use crate::generator::program;
use crate::{always_prints, examples, explore, options, outputs};

#[test]
fn both_disciplines_print_what_the_value_holds() {
    let mut printed = 0;
    let cases = check(80, generated(|random| program(random, 3, 0)), |program| {
        always_prints(&program.text, &program.expected.join(" "));
        printed += program.expected.len();
    });
    assert!(printed > cases / 2, "{printed}");
}

/// Private steps hide no outcome, and a polarised run is one that uniform forwarding allows.
#[test]
fn the_explorer_misses_nothing() {
    let mut racy = 0;
    check(50, generated(|random| program(random, 2, 2).text), |text| {
        let [polarised, uniform] = [false, true].map(|synchronous| {
            let mut search = Search::default();
            search.max_states = 500;
            let exploration = explore(&text, synchronous, &search);
            let found = exploration.cut.is_none().then(|| outputs(&exploration))?;
            let loaded = LANGUAGE.load(&Source::new("test", &text), &options(synchronous)).unwrap();
            for schedule in 0..30 {
                let (mut settings, mut lines) = (Settings::default(), Vec::new());
                settings.seed = Some(schedule);
                loaded.program.run(&settings, &mut |line| lines.push(line.to_string())).unwrap();
                assert!(found.contains(&lines.join(" ")), "{lines:?} is not in {found:?}\n{text}");
            }
            Some(found)
        });
        if let (Some(polarised), Some(uniform)) = (polarised, uniform) {
            assert!(polarised.is_subset(&uniform), "{text}");
            racy += usize::from(polarised != uniform);
        }
    });
    assert!(racy >= 5, "only {racy} programs had a race");
}

/// Deletes a token of a program, or swaps or replaces a word with one nearby.
fn mutate(text: &str, random: &mut Choices) -> String {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap_or("")).collect();
    let code = code.join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
    let mut tokens: Vec<_> = code.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect();
    let words: Vec<_> = (0..tokens.len()).filter(|&at| is_word(&tokens[at][0])).collect();
    let word = random.below(words.len());
    let near = words[(word + 1 + random.below(6)) % words.len()];
    match random.below(6) {
        0 => drop(tokens.remove(random.below(tokens.len()))),
        1 => tokens.swap(words[word], near),
        _ => tokens[words[word]] = tokens[near],
    }
    String::from_utf8(tokens.concat()).unwrap()
}

#[test]
fn a_damaged_program_is_refused_or_goes_wrong_only_if_ill_typed() {
    let examples = examples();
    let damaged =
        generated(|random| (mutate(random.pick::<String>(&examples), random), random.one_in(2)));
    let mut settings = Settings::default();
    settings.max_steps = Some(2000);
    let (mut accepted, mut went_wrong) = (0, 0);
    check(500, damaged, |(text, synchronous)| {
        let (source, mut options) = (Source::new("test", &text), options(synchronous));
        options.skip_typing = true;
        let Ok(loaded) = LANGUAGE.load(&source, &options) else { return };
        options.skip_typing = false;
        let well_typed =
            LANGUAGE.load(&source, &options).map_err(|errors| errors.to_string()).is_ok();
        accepted += usize::from(well_typed);
        match &loaded.program.run(&settings, &mut |_| {}).unwrap().endings[0] {
            Ending::Finished | Ending::OutOfSteps => {}
            Ending::Error(..) | Ending::Deadlock(_) if !well_typed => went_wrong += 1,
            other => panic!("{other:?}\n{text}"),
        }
    });
    assert!(accepted >= 5 && went_wrong >= 3, "{accepted} accepted, {went_wrong} went wrong");
}
