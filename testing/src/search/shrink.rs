//! Shrinks a counterexample.
//!
//! Cutting a part out of a well-typed term mostly gives an ill-typed one. So a candidate may have open
//! parts, and the machine seeks the smallest way to fill them that refutes the property again.

use std::time::Instant;

use super::Search;
use crate::input::{Form, Input, Part};
use crate::machine::{Machine, Outcome};
use crate::sorts::{Kind, Sorts};

/// The steps that the machine may spend on one candidate, on the one that is all open, and on all.
const EFFORT: u64 = 40_000;
const WHOLE_EFFORT: u64 = 2_000_000;
const TOTAL_EFFORT: u64 = 120_000_000;
/// How many random candidates are tried before the input is taken to be smallest.
const MOST_GAMBLES: usize = 1_500;

/// What is left open in a candidate besides the part that is changed.
#[derive(Clone, Copy, PartialEq)]
enum Slack {
    Nothing,
    /// Names and numbers.
    Atoms,
    /// Also the parts of sorts that cannot hold the changed part, such as the types in a term.
    Annotations,
    /// Also the leaves.
    Leaves,
    /// The other arguments, which a premise may tie to the changed one.
    Arguments,
}

/// An input's size, then how far its numbers, strings and constructors are from the plainest.
type Measure = (u32, u128, usize);

fn measure(input: &Input, sorts: &Sorts) -> Measure {
    let distance = |part: &Part| match &part.form {
        Form::Int(number) => 2 * u128::from(number.unsigned_abs()) + u128::from(*number < 0),
        Form::Text(text) => text.bytes().map(|byte| 1 + u128::from(byte.wrapping_sub(b'x'))).sum(),
        _ => 0,
    };
    let case = |part: &Part| if let Form::Case(index) = part.form { index } else { 0 };
    (input.size(sorts), input.0.iter().map(distance).sum(), input.0.iter().map(case).sum())
}

/// What may stand in place of the part at `at`: a part inside it, or anything smaller.
fn replacements(input: &Input, sorts: &Sorts, at: usize) -> Vec<Vec<Part>> {
    let Part { sort, form } = &input.0[at];
    let atom = |form| vec![Part { sort: *sort, form }];
    let mut found = vec![vec![Part::open(*sort, 0)]];
    match form {
        Form::Int(number) => {
            let nearer = (1..64).map(|shift| number / (1 << shift)).take_while(|step| *step != 0);
            found.extend(nearer.map(|step| atom(Form::Int(number - step))));
        }
        Form::Text(text) => {
            let without = |(at, letter): (usize, char)| {
                [&text[..at], &text[at + letter.len_utf8()..]].concat()
            };
            let shorter = text.char_indices().filter(|_| text.len() > 1).map(without);
            found.extend(shorter.map(|text| atom(Form::Text(text.into()))));
        }
        _ => {
            let inner =
                input.subtree(sorts, at).skip(1).filter(|inner| input.0[*inner].sort == *sort);
            found.extend(inner.map(|inner| input.0[input.subtree(sorts, inner)].to_vec()));
            found.sort_by_key(Vec::len);
        }
    }
    found
}

fn loosened(input: &Input, sorts: &Sorts, changed: usize, slack: Slack) -> Input {
    let family = sorts[input.0[changed].sort].family;
    let is_atom = |part: &Part| matches!(sorts[part.sort].kind, Kind::Int | Kind::Text);
    let arguments = input.fields(sorts, 0);
    input.opened(sorts, |at, part| {
        let is_leaf = || {
            input.0[input.subtree(sorts, at)][1..].iter().all(|it| sorts[it.sort].family != family)
        };
        match slack {
            _ if at == 0 => false,
            Slack::Nothing => false,
            Slack::Atoms => is_atom(part),
            Slack::Annotations => is_atom(part) || sorts[part.sort].family != family && is_leaf(),
            Slack::Leaves => is_leaf(),
            Slack::Arguments => {
                arguments.contains(&at) && !input.subtree(sorts, at).contains(&changed)
            }
        }
    })
}

impl Search<'_> {
    /// A complete counterexample that agrees with one whose open parts the rules had computed.
    pub(super) fn completed(&mut self, machine: &mut Machine, input: &Input) -> Option<Input> {
        self.refutation(machine, input, (u32::MAX, 0, 0), EFFORT)
    }

    /// The first way to fill a candidate that refutes the property and measures less than `bound`.
    fn refutation(
        &mut self,
        machine: &mut Machine,
        candidate: &Input,
        bound: Measure,
        effort: u64,
    ) -> Option<Input> {
        let sorts = &self.program.sorts;
        let end = machine.steps() + effort;
        let most = bound.0.checked_sub(candidate.size(sorts))?;
        let mut tried = None;
        while tried < Some(most) {
            let budget = tried.map_or(0, |tried: u32| most.min(tried + 1 + tried / 2));
            machine.plan().budget = budget;
            machine.start(candidate);
            while let Some(outcome) = machine.next_run() {
                if Some(machine.cost()) > tried
                    && self.judged(machine, outcome) == Outcome::Refuted
                    && let Some(found) = machine.input().filter(Input::is_complete)
                    && measure(&found, sorts) < bound
                {
                    return Some(found);
                }
                if machine.steps() > end {
                    return None;
                }
            }
            if !machine.was_cut {
                break;
            }
            tried = Some(budget);
        }
        None
    }

    pub(super) fn shrunk(
        &mut self,
        machine: &mut Machine,
        input: Input,
        deadline: Instant,
    ) -> Input {
        let mut shrinker = Shrinker { search: self, machine, best: input, deadline };
        while shrinker.improve() == Some(true) {}
        shrinker.best
    }
}

struct Shrinker<'a, 'p, 'm> {
    search: &'a mut Search<'p>,
    machine: &'a mut Machine<'m>,
    best: Input,
    deadline: Instant,
}

/// Each method says whether it has found a better input, or gives `None` if the work must end.
impl Shrinker<'_, '_, '_> {
    /// Tries the quickest ways first.
    fn improve(&mut self) -> Option<bool> {
        let program = self.search.program;
        let has_several = self.best.0[0].arity(&program.sorts) > 1;
        Some(
            self.replace_each(Slack::Nothing)?
                || self.attempt(&loosened(&self.best, &program.sorts, 0, Slack::Atoms), EFFORT)?
                || self.replace_each(Slack::Atoms)?
                || has_several && self.replace_each(Slack::Arguments)?
                || self.replace_each(Slack::Annotations)?
                || self.replace_each(Slack::Leaves)?
                || self.replace_several()?
                || self.attempt(&Input::open(program.root, 0), WHOLE_EFFORT)?,
        )
    }

    fn attempt(&mut self, candidate: &Input, effort: u64) -> Option<bool> {
        if self.machine.steps() > TOTAL_EFFORT || Instant::now() > self.deadline {
            return None;
        }
        let bound = measure(&self.best, &self.search.program.sorts);
        let found = self.search.refutation(self.machine, candidate, bound, effort);
        Some(found.map(|found| self.best = found).is_some())
    }

    fn replace_each(&mut self, slack: Slack) -> Option<bool> {
        let sorts = &self.search.program.sorts;
        let (mut at, mut has_improved) = (1, false);
        'parts: while let Some(part) = self.best.0.get(at) {
            if slack == Slack::Nothing || matches!(part.form, Form::Case(_)) {
                for parts in replacements(&self.best, sorts, at) {
                    let candidate = loosened(&self.best.with(sorts, at, &parts), sorts, at, slack);
                    if self.attempt(&candidate, EFFORT)? {
                        has_improved = true;
                        continue 'parts;
                    }
                }
            }
            at += 1;
        }
        Some(has_improved)
    }

    /// Cuts in two or three places at once, as a push can go only with its pop.
    fn replace_several(&mut self) -> Option<bool> {
        let sorts = &self.search.program.sorts;
        for _ in 0..self.best.0.len().pow(2).min(MOST_GAMBLES) {
            let (mut candidate, random) = (self.best.clone(), &mut self.machine.random);
            // Cutting from the end first leaves the earlier places where they are.
            let nodes = (1..candidate.0.len()).filter(|at| candidate.0[*at].arity(sorts) > 0);
            let nodes: Vec<usize> =
                nodes.filter(|at| sorts[candidate.0[*at].sort].kind != Kind::Product).collect();
            let Some(&anchor) = nodes.get(random.below(nodes.len())) else { break };
            let argument =
                candidate.fields(sorts, 0).into_iter().rfind(|start| *start <= anchor)?;
            let within = candidate.subtree(sorts, argument);
            let mut places = vec![anchor];
            places.extend(
                (0..4).map(|_| *random.pick(&nodes)).filter(|at| within.contains(at)).take(2),
            );
            places.sort_unstable();
            places.dedup();
            for &at in places.iter().rev() {
                // The largest replacements change least.
                let found = replacements(&candidate, sorts, at);
                let index = (0..3).map(|_| random.below(found.len())).max().unwrap_or(0);
                let index = if random.below(2) == 0 { found.len() - 1 } else { index };
                candidate = candidate.with(sorts, at, &found[index]);
            }
            let slack = *random.pick(&[Slack::Atoms, Slack::Annotations, Slack::Arguments]);
            if self.attempt(&loosened(&candidate, sorts, places[0], slack), EFFORT / 4)? {
                return Some(true);
            }
        }
        Some(false)
    }
}
