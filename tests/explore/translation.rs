//! Translation between actors and channels preserves the set of outcomes.

use std::collections::BTreeSet;

use skelgen_languages::actors::{Model, translate};
use skelgen_languages::{Options, Source};

use crate::common::files;
use crate::common::property::{Choices, check, generated};
use crate::{explore, outcomes};

fn outcomes_of(model: Model, text: &str) -> BTreeSet<String> {
    let loaded = model.language().load(&Source::new("test", text), &Options::default()).unwrap();
    let found = explore(&*loaded.program, 100_000, true);
    assert_eq!(found.cut, None, "{text}");
    outcomes(&found)
}

/// Returns the outcomes.
fn assert_preserved(from: Model, text: &str) -> BTreeSet<String> {
    let to = if from == Model::Actors { Model::Channels } else { Model::Actors };
    let before = outcomes_of(from, text);
    assert_eq!(outcomes_of(to, &translate(from, to, text).unwrap()), before, "{text}");
    before
}

#[test]
fn written_programs_keep_their_outcomes() {
    let mut compared = 0;
    for file in files("tests/explore/programs") {
        let model = match file.extension().unwrap().to_str().unwrap() {
            "act" => Model::Actors,
            "chan" => Model::Channels,
            _ => continue,
        };
        assert!(assert_preserved(model, &std::fs::read_to_string(&file).unwrap()).len() > 1);
        compared += 1;
    }
    assert!(compared >= 2);
}

/// Writes programs whose values are integers, in which a few processes talk over `a` and `b`.
struct Writer<'a> {
    random: &'a mut Choices,
    model: Model,
}

impl Writer<'_> {
    fn receive(&mut self) -> String {
        match self.model {
            Model::Actors => "Receive".into(),
            Model::Channels => format!("(Take (Var {}))", self.random.pick(&["a", "a", "b"])),
        }
    }

    fn integer(&mut self, receives: bool) -> String {
        let literal = format!("(Ret (IntVal {}))", self.random.below(3));
        match self.random.below(if receives { 3 } else { 1 }) {
            0 => literal,
            1 => format!("(Div ((Ret (IntVal 12)) {}))", self.receive()),
            _ => format!("(Sub ({} {literal}))", self.receive()),
        }
    }

    fn send(&mut self, targets: &[&str], receives: bool) -> String {
        let (message, target) = (self.integer(receives), self.random.pick(targets));
        match self.model {
            Model::Actors => format!("(Send ({message} (Var {target})))"),
            Model::Channels => format!("(Give ((Var {target}) {message}))"),
        }
    }

    fn program(&mut self) -> String {
        let mut main = match self.random.below(2) {
            0 => self.integer(true),
            _ => format!("(Pair ({} {}))", self.receive(), self.integer(true)),
        };
        let spawn = if self.model == Model::Actors { "Spawn" } else { "Fork" };
        for _ in 0..2 {
            let send = self.send(&["a", "a", "b"], false);
            let before = if self.random.below(4) == 0 { send } else { format!("({spawn} {send})") };
            main = format!("(Seq ({before} {main}))");
        }
        let relay = self.send(&["a"], true);
        match self.model {
            Model::Actors => format!("(Let (a Self (Let (b (Spawn {relay}) {main}))))"),
            Model::Channels => {
                format!("(Let (a NewCh (Let (b NewCh (Seq ((Fork {relay}) {main}))))))")
            }
        }
    }
}

#[test]
fn generated_programs_keep_their_outcomes() {
    for model in [Model::Actors, Model::Channels] {
        let (mut races, mut statuses) = (0, BTreeSet::new());
        let cases = check(30, generated(|random| Writer { random, model }.program()), |text| {
            let outcomes = assert_preserved(model, &text);
            races += usize::from(outcomes.len() > 1);
            statuses.extend(outcomes.iter().map(|one| one[..one.find(':').unwrap()].to_string()));
        });
        assert!(races >= cases / 4 && statuses.len() == 3, "{races} races, {statuses:?}");
    }
}
