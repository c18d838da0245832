//! `test` and `generator` declarations.

use skelgen_skel::{Source, check};

use super::{NAT, gives, says};

#[test]
fn tests_and_generators_are_listed_values_without_rules() {
    let text = format!(
        "{NAT}val pred (n: nat): nat = let S m = n in m
        test one = pred (S Z) == Z
        generator even (n: nat): nat = S (S n)
        test any<a> (x: a) (n: nat) = x == x
        generator zero: nat = Z"
    );
    let (semantics, warnings) = check(Source::new("t.skel", &text)).unwrap();
    assert!(warnings.is_empty(), "{warnings}");
    let names = |ids: &[_]| ids.iter().map(|id| semantics.value_path(*id)).collect::<Vec<_>>();
    assert_eq!(names(&semantics.tests), ["one", "any"]);
    assert_eq!(names(&semantics.generators), ["even", "zero"]);
    assert_eq!(semantics.rules.iter().map(|rule| &rule.name).collect::<Vec<_>>(), ["pred"]);
    gives("test one = S Z != Z", "one ()", "True");
}

#[test]
fn the_two_words_stay_names() {
    let text = "type test = nat
        val generator (test: test) (n: nat): test = test
        val f (test: nat -> nat) (x: nat): nat = generator (test x) x
        val g (n: nat): nat = let test (x: nat) = S x in test n";
    gives(text, "f g Z", "S Z");
}

#[test]
fn a_test_gives_a_truth_value_and_a_generator_a_definite_type() {
    says("test t (n: nat) = S n", &["bool", "nat"]);
    says("test t (n: nat): nat = S n", &["a test gives the standard `bool`"]);
    says("generator g<a> (x: a): a = x", &["a generator must say which type it makes"]);
}
