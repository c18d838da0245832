//! Seeded property tests on `proptest`, for inputs that a hand-written generator makes.
//!
//! A well-typed program cannot be shrunk by cutting pieces out of it. So a generator draws its
//! decisions from [`Choices`], and it is the list of those that shrinks. Every list gives a valid
//! input, and a generator that makes 0 its simplest choice gives a small one for a short list.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use skelgen_runtime::Random;

/// Runs `test` on `cases` inputs and returns how many it ran on. If `test` panics, this shrinks the
/// input and panics with it. `SKELGEN_CASES` and `SKELGEN_SEED` choose more inputs and other ones.
#[track_caller]
pub fn check<S: Strategy>(cases: usize, inputs: S, test: impl FnMut(S::Value)) -> usize {
    let cases = setting("SKELGEN_CASES").map_or(cases, |wanted| wanted as usize);
    if let Some((input, reason)) = counterexample(cases, inputs, test) {
        panic!("{reason}\nthe smallest failing input found: {input:#?}");
    }
    cases
}

/// As [`check`], for inputs that are far cheaper to test together. `first_failure` gives the index of
/// the first input that fails, if one does, and why. That input is then shrunk alone.
#[track_caller]
pub fn check_together<S: Strategy>(
    cases: usize,
    inputs: S,
    first_failure: impl Fn(&[S::Value]) -> Option<(usize, String)>,
) {
    // A test of a single large input is lengthened by its seed alone.
    let cases = setting("SKELGEN_CASES").filter(|_| cases > 1).map_or(cases, |it| it as usize);
    let mut runner = runner(cases);
    let mut trees: Vec<S::Tree> =
        (0..cases).map(|_| inputs.new_tree(&mut runner).unwrap()).collect();
    let values: Vec<S::Value> = trees.iter().map(ValueTree::current).collect();
    let Some((index, reason)) = first_failure(&values) else { return };
    let alone = |input| first_failure(&[input]).map_or(Ok(()), |it| Err(TestCaseError::fail(it.1)));
    match runner.run_one(trees.swap_remove(index), alone) {
        Err(TestError::Fail(reason, input)) => {
            panic!("{reason}\nthe smallest failing input found: {input:#?}")
        }
        _ => panic!("{reason}\nit fails only among the other inputs: {:#?}", values[index]),
    }
}

/// The shrunk input on which `test` panics, if there is one, and what the panic said.
pub fn counterexample<S: Strategy>(
    cases: usize,
    inputs: S,
    test: impl FnMut(S::Value),
) -> Option<(S::Value, String)> {
    let test = RefCell::new(test);
    let outcome = runner(cases).run(&inputs, |input| {
        test.borrow_mut()(input);
        Ok(())
    });
    match outcome.err()? {
        TestError::Fail(reason, input) => Some((input, reason.to_string())),
        TestError::Abort(reason) => panic!("{reason}"),
    }
}

/// Some inputs, for a test about all of them together.
pub fn samples<S: Strategy>(count: usize, inputs: S) -> Vec<S::Value> {
    let mut runner = runner(count);
    (0..count).map(|_| inputs.new_tree(&mut runner).unwrap().current()).collect()
}

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

fn runner(cases: usize) -> TestRunner {
    TestRunner::new(Config {
        cases: cases as u32,
        rng_seed: RngSeed::Fixed(setting("SKELGEN_SEED").unwrap_or(0)),
        failure_persistence: None,
        max_shrink_iters: 50_000,
        max_shrink_time: 60_000,
        ..Config::default()
    })
}

/// The decisions of a generator: random ones at first, and recorded ones while an input shrinks.
pub struct Choices {
    made: Vec<usize>,
    source: Source,
}

enum Source {
    Random(Random),
    /// These choices and then zeros, up to a limit.
    Recorded(Vec<usize>, usize),
}

/// Unwinds a generator that has passed its limit, since on zeros it may never end.
struct TooManyChoices;

impl Choices {
    /// A number in `0..bound`, or 0 if `bound` is 0. It shrinks towards 0.
    pub fn below(&mut self, bound: usize) -> usize {
        let choice = match &mut self.source {
            Source::Random(random) => random.below(bound),
            Source::Recorded(_, limit) if self.made.len() == *limit => {
                resume_unwind(Box::new(TooManyChoices))
            }
            Source::Recorded(recorded, _) => {
                recorded.get(self.made.len()).map_or(0, |&it| it.min(bound.saturating_sub(1)))
            }
        };
        self.made.push(choice);
        choice
    }

    /// One of `items`. It shrinks towards the first.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// True once in `odds` times. It shrinks towards false.
    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    /// A seed for a scheduler.
    pub fn seed(&mut self) -> u64 {
        self.below(1 << 30) as u64
    }
}

/// The strategy whose inputs `generate` makes.
pub fn generated<'a, T: Debug>(generate: impl Fn(&mut Choices) -> T + 'a) -> Generated<'a, T> {
    Generated(Rc::new(generate))
}

pub struct Generated<'a, T>(Rc<dyn Fn(&mut Choices) -> T + 'a>);

impl<T> Debug for Generated<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Generated")
    }
}

impl<'a, T: Debug> Strategy for Generated<'a, T> {
    type Tree = Shrinker<'a, T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let random = Random::new(any::<u64>().new_tree(runner)?.current());
        let mut choices = Choices { made: Vec::new(), source: Source::Random(random) };
        self.0(&mut choices);
        Ok(Shrinker {
            generator: Self(Rc::clone(&self.0)),
            best: choices.made,
            on_trial: None,
            edits: Vec::new(),
            has_improved: true,
        })
    }
}

/// A change to a list of choices, at a position.
#[derive(Clone, Copy)]
enum Edit {
    Remove { at: usize, count: usize },
    Zero { at: usize, count: usize },
    Lower { at: usize, by: usize },
}

impl Edit {
    /// One round of edits to `choices`, to be taken from the end: the coarsest come first.
    fn round(choices: &[usize]) -> Vec<Self> {
        let mut edits = Vec::new();
        for (at, &choice) in choices.iter().enumerate().rev() {
            edits.extend(doublings(choice).map(|by| Self::Lower { at, by }));
        }
        for count in [1, 2, 3].into_iter().chain(doublings(choices.len()).skip(2)) {
            for at in (0..choices.len()).step_by(count.div_ceil(4)).rev() {
                edits.extend([Self::Zero { at, count }, Self::Remove { at, count }]);
            }
        }
        edits
    }

    fn applied(self, choices: &[usize]) -> Option<Vec<usize>> {
        let mut edited = choices.to_vec();
        let range = |at, count| (at < choices.len()).then(|| at..choices.len().min(at + count));
        match self {
            Self::Remove { at, count } => drop(edited.drain(range(at, count)?)),
            Self::Zero { at, count } => edited[range(at, count)?].fill(0),
            Self::Lower { at, by } => edited[at] = choices.get(at)?.checked_sub(by)?,
        }
        (edited != choices).then_some(edited)
    }
}

/// 1, 2, 4 and so on, up to `most`.
fn doublings(most: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS).map(|power| 1 << power).take_while(move |&it| it <= most)
}

/// Makes rounds of edits to the choices of a failing input, until a whole round keeps none.
pub struct Shrinker<'a, T> {
    generator: Generated<'a, T>,
    /// The simplest choices that are known to fail.
    best: Vec<usize>,
    on_trial: Option<Vec<usize>>,
    edits: Vec<Edit>,
    has_improved: bool,
}

impl<T> Shrinker<'_, T> {
    /// The input for these choices and those that it took, unless it takes more than the best.
    fn replay(&self, recorded: Vec<usize>) -> Option<(T, Vec<usize>)> {
        let source = Source::Recorded(recorded, self.best.len());
        let mut choices = Choices { made: Vec::new(), source };
        match catch_unwind(AssertUnwindSafe(|| self.generator.0(&mut choices))) {
            Ok(input) => Some((input, choices.made)),
            Err(panic) if panic.is::<TooManyChoices>() => None,
            Err(panic) => resume_unwind(panic),
        }
    }
}

impl<T: Debug> ValueTree for Shrinker<'_, T> {
    type Value = T;

    fn current(&self) -> T {
        let choices = self.on_trial.as_ref().unwrap_or(&self.best);
        self.replay(choices.clone()).expect("a generator depends on its choices alone").0
    }

    fn simplify(&mut self) -> bool {
        if let Some(failed) = self.on_trial.take() {
            (self.best, self.has_improved) = (failed, true);
        }
        while self.on_trial.is_none() {
            if self.edits.is_empty() && std::mem::take(&mut self.has_improved) {
                self.edits = Edit::round(&self.best);
            }
            let Some(edit) = self.edits.pop() else { return false };
            let replayed = edit.applied(&self.best).and_then(|edited| self.replay(edited));
            let is_simpler = |made: &Vec<usize>| (made.len(), made) < (self.best.len(), &self.best);
            self.on_trial = replayed.map(|(_, made)| made).filter(is_simpler);
        }
        true
    }

    fn complicate(&mut self) -> bool {
        self.on_trial.take().is_some()
    }
}
