//! The reader accepts the same texts as pest's parser, finds the same phrases in them, and expects
//! the same tokens in the others.

use std::ops::Range;

use pest::Parser;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use skelgen_text::{Scanned, Source};

use super::super::LEXICON;
use super::super::phrases::{Children, Node};
use super::{Reader, Rule, Unread, attempts, read, rules};
use crate::modules::STANDARD;

mod by_pest {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/skel.pest"]
    pub struct Grammar;
}

const EVERY_FORM: &str = include_str!("../../../tests/format/every_form.skel");

/// Each phrase with the number of its children.
type Outline = Vec<(String, Range<usize>, usize)>;

fn outline(node: Node<'_>) -> Outline {
    let own = (format!("{:?}", node.as_rule()), node.range(), Children::of(node).count());
    [own].into_iter().chain(Children::of(node).flat_map(outline)).collect()
}

/// Compares the two on `text`, and says whether it parses.
#[track_caller]
fn parses(rule: Rule, text: &str) -> bool {
    let is_same = |other: &&by_pest::Rule| format!("{other:?}") == format!("{rule:?}");
    pest::set_error_detail(true);
    match by_pest::Grammar::parse(*by_pest::Rule::all_rules().iter().find(is_same).unwrap(), text) {
        Ok(pairs) => {
            let described = |pair: pest::iterators::Pair<'_, by_pest::Rule>| {
                let range = pair.as_span().start()..pair.as_span().end();
                (format!("{:?}", pair.as_rule()), range, pair.into_inner().count())
            };
            let of_pest: Outline = pairs.flatten().map(described).collect();
            assert_eq!(outline(read(rule, text).unwrap().root()), of_pest, "{text}");
            true
        }
        Err(error) => {
            let tried = error.parse_attempts().unwrap();
            let tokens = tried.expected_tokens().into_iter().map(|it| it.to_string()).collect();
            assert_eq!(attempts(rule, text), Some((tried.max_position, tokens)), "{text}");
            assert!(read(rule, text).is_err(), "{text}");
            false
        }
    }
}

fn code(text: &str) -> String {
    Scanned::new(&Source::new("", text), &LEXICON).unwrap().text().into()
}

#[test]
fn whole_files_are_read_alike() {
    for text in STANDARD.iter().map(|(_, text)| *text).chain([EVERY_FORM]) {
        assert!(parses(Rule::file, &code(text)));
    }
    assert!(parses(Rule::lone, " Γ x₁ + -1.5e3 ") && parses(Rule::import, "open ../a as b c"));
    assert!(!parses(Rule::lone, "") && parses(Rule::file, ""));
    assert!(super::super::PHRASES.iter().all(|(rule, _)| !parses(*rule, "\u{1}")));
}

#[test]
fn a_chain_that_outgrows_the_stack_is_refused() {
    let chain = "1;".repeat(200_000) + "1";
    assert!(read(Rule::lone, &chain).is_ok());
    let mut reader = Reader::<false>::new(&chain);
    let on_a_small_stack = || {
        let _measured = skelgen_runtime::stack::measure();
        rules::enter(&mut reader, Rule::lone)
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    std::thread::scope(|scope| drop(thread.spawn_scoped(scope, on_a_small_stack).unwrap()));
    assert!(reader.too_deep.is_some_and(|offset| offset > 0));
    assert_eq!(read(Rule::lone, "1;").err(), Some(Unread::Mismatch));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_declarations_are_read_alike(which: Index, place: Index, cut in 0..4_usize, from: Index, pasted in 0..6_usize) {
        thread_local! {
            static CODE: String = code(EVERY_FORM);
        }
        CODE.with(|code| {
            let declarations: Vec<&str> = code.split("\n\n").collect();
            let mut text: Vec<char> = which.get(&declarations).chars().collect();
            let at = place.index(text.len() + 1);
            let piece = code[code.floor_char_boundary(from.index(code.len()))..].chars().take(pasted);
            text.splice(at..text.len().min(at + cut), piece);
            parses(Rule::file, &String::from_iter(text));
        });
    }
}
