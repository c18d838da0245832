//! Makes choices, and goes back to them.

use skelgen_runtime::Text;

use super::{Machine, Outcome, Registers};
use crate::sorts::{Kind, SortId};
use crate::store::{Blocked, Moment, Native};
use crate::word::{Tag, Word};

/// How many levels a random value may grow beyond its size, where the premises refuse its leaves.
const OVERDRAFT: i16 = 3;

/// What a choice is about. A comparison has the address at which to go on if it is false.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// The value of a part of the input.
    Value(usize),
    /// The constructor of a result. It costs nothing, since the goal that gives it decides.
    Guess(usize),
    Equal(Word, Word, u32),
    Less(Word, Word, u32),
}

#[derive(Clone)]
pub(super) enum Answer {
    Case(usize),
    Int(i64),
    Text(Text),
    /// The name at this index of the pool.
    Name(u32),
    Truth(bool),
}

#[derive(Clone)]
pub(super) struct Pick {
    pub answer: Answer,
    /// What it takes from the budget.
    pub cost: u32,
    /// Picks are tried from the lowest rank up.
    pub rank: u32,
}

/// A choice with picks left, and the state in which it was made.
pub(super) struct Choice {
    question: Question,
    registers: Registers,
    moment: Moment,
    fuel_left: u64,
    marks: usize,
    /// Where its part of `Machine::picks` and of each of `Machine::saved` starts.
    picks: usize,
    saved: (usize, usize, usize),
}

impl Machine<'_> {
    /// Whether choices are random now. The last holes of a finished run get their plainest values.
    pub(super) fn is_random(&self) -> bool {
        self.plan.is_random && self.now.finished_after.is_none()
    }

    /// A rank that comes first about as often as its weight says.
    pub(super) fn rank(&mut self, weight: u32) -> u32 {
        let uniform = (self.random.bits() >> 40) as f32 / (1 << 24) as f32;
        // This is close to the exponential distribution, and the same on every platform.
        (uniform / (1.05 - uniform) * 1e7) as u32 / weight.max(1)
    }

    /// Adds a pick to the choice being made, if the budget allows it.
    pub(super) fn offer(&mut self, answer: Answer, cost: u32, rank: u32) {
        if self.now.finished_after.is_some() {
            self.picks.push(Pick { answer, cost: 0, rank });
        } else if self.now.cost.saturating_add(cost) <= self.plan.budget {
            self.picks.push(Pick { answer, cost, rank });
        } else {
            self.was_cut = true;
        }
    }

    pub(super) fn choose_value(&mut self, hole: usize) -> Result<(), Outcome> {
        let first = self.picks.len();
        match self.program.sorts[self.store.holes[hole].sort].kind {
            Kind::Int => self.offer_numbers(hole),
            Kind::Text => self.offer_texts(hole),
            _ => return self.choose_constructor(hole, None),
        }
        self.has_sampled |= self.now.finished_after.is_none();
        self.choose(Question::Value(hole), first)
    }

    /// Chooses a constructor or a generator for a hole: any, or the only one that will do.
    pub(super) fn choose_constructor(
        &mut self,
        hole: usize,
        only: Option<Tag>,
    ) -> Result<(), Outcome> {
        let (first, size) = (self.picks.len(), self.store.holes[hole].size);
        let (sorts, sort) = (&self.program.sorts, self.store.holes[hole].sort);
        let cases = &sorts[sort].cases;
        for (index, case) in cases.iter().enumerate() {
            let Some(extra) =
                case.extra.filter(|_| only.is_none_or(|tag| tag == sorts.tag(sort, index)))
            else {
                continue;
            };
            let weight = u32::from(self.taste.constructors[usize::from(sorts.tag(sort, index))]);
            let rank = match case.recursions {
                _ if !self.is_random() => extra,
                0 => self.rank(weight),
                _ if size > 0 => self.rank(weight * size as u32),
                _ if extra == 0 => self.rank(weight),
                _ if size >= -OVERDRAFT || only.is_some() => {
                    (1 << 30) + self.rank(if case.recursions == 1 { 8 } else { 1 })
                }
                _ => continue,
            };
            self.offer(Answer::Case(index), extra, rank);
        }
        self.choose(Question::Value(hole), first)
    }

    pub(super) fn guess_constructor(
        &mut self,
        hole: usize,
        only: Option<Tag>,
    ) -> Result<(), Outcome> {
        let first = self.picks.len();
        let (sorts, sort) = (&self.program.sorts, self.store.holes[hole].sort);
        let cases = &sorts[sort].cases;
        for index in 0..cases.len() {
            if only.is_none_or(|tag| tag == sorts.tag(sort, index)) {
                let rank = if self.is_random() { self.rank(1) } else { 0 };
                self.offer(Answer::Case(index), 0, rank);
            }
        }
        self.choose(Question::Guess(hole), first)
    }

    /// Chooses between yes and no, as far as `goes_on` allows each.
    pub(super) fn choose_answer(
        &mut self,
        question: Question,
        goes_on: [bool; 2],
    ) -> Result<(), Outcome> {
        let first = self.picks.len();
        for (truth, _) in [true, false].into_iter().zip(goes_on).filter(|(_, goes_on)| *goes_on) {
            let weight = match question {
                Question::Equal(..) => self.taste.equality[usize::from(!truth)],
                _ => 1,
            };
            let rank = if self.is_random() { self.rank(weight) } else { 0 };
            self.offer(Answer::Truth(truth), 0, rank);
        }
        self.choose(question, first)
    }

    /// Takes the best of the picks from `first` on, and saves the state if there are others.
    fn choose(&mut self, question: Question, first: usize) -> Result<(), Outcome> {
        self.store.steps += 8 + 2 * (self.picks.len() - first) as u64;
        self.picks[first..].sort_by_key(|pick| pick.rank);
        self.picks[first..].reverse();
        if self.picks.len() > first + 1 {
            let (stack, callers, goals) = &mut self.saved;
            let saved = (stack.len(), callers.len(), goals.len());
            stack.extend_from_slice(&self.stack[..self.now.frame.top as usize]);
            callers.extend_from_slice(&self.callers);
            goals.extend_from_slice(&self.goals);
            self.store.steps += u64::from(self.now.frame.top) / 8;
            self.choices.push(Choice {
                question,
                registers: self.now,
                moment: self.store.moment(),
                fuel_left: self.store.last_step.saturating_sub(self.store.steps),
                marks: self.marks.len(),
                picks: first,
                saved,
            });
        }
        match self.picks.len() > first {
            true => self.take_pick(question),
            false => Err(Outcome::Impossible),
        }
    }

    /// Goes back to the last choice and takes its next pick; `None` if there is no choice left.
    pub(super) fn back_up(&mut self) -> Option<Result<(), Outcome>> {
        let choice = self.choices.last()?;
        let stack = &self.saved.0[choice.saved.0..];
        self.stack[..stack.len()].copy_from_slice(stack);
        self.callers.clear();
        self.callers.extend_from_slice(&self.saved.1[choice.saved.1..]);
        self.goals.clear();
        self.goals.extend_from_slice(&self.saved.2[choice.saved.2..]);
        self.marks.truncate(choice.marks);
        self.marks_seen = self.marks_seen.map(|seen| seen.min(choice.marks));
        self.now = choice.registers;
        self.store.go_back(choice.moment);
        self.store.steps += 8 + stack.len() as u64 / 8;
        self.store.last_step = self.store.steps + choice.fuel_left;
        let (question, is_last) = (choice.question, self.picks.len() == choice.picks + 1);
        let taken = self.picks.last().cloned();
        if is_last {
            self.keep_choices(self.choices.len() - 1);
            self.picks.extend(taken);
        }
        Some(self.take_pick(question))
    }

    /// Gives up what is left to try of all but the first `count` choices.
    pub fn keep_choices(&mut self, count: usize) {
        if let Some(choice) = self.choices.get(count) {
            self.picks.truncate(choice.picks);
            self.saved.0.truncate(choice.saved.0);
            self.saved.1.truncate(choice.saved.1);
            self.saved.2.truncate(choice.saved.2);
            self.choices.truncate(count);
        }
    }

    fn take_pick(&mut self, question: Question) -> Result<(), Outcome> {
        let Pick { answer, cost, .. } = self.picks.pop().expect("a choice has a pick");
        self.now.cost += cost;
        if self.answer(question, answer)? { Ok(()) } else { Err(Outcome::Impossible) }
    }

    /// Acts on an answer, and says whether the constraints allow it.
    fn answer(&mut self, question: Question, answer: Answer) -> Result<bool, Blocked> {
        let is_true = matches!(answer, Answer::Truth(true));
        let hole = match question {
            Question::Value(hole) | Question::Guess(hole) => hole,
            Question::Equal(a, b, _) if is_true => return self.store.unify(a, b),
            Question::Less(a, b, _) if is_true => return Ok(self.store.order(a, 1, b)),
            Question::Equal(a, b, otherwise) => {
                self.now.at = otherwise;
                return self.store.separate(a, b).map(|()| true);
            }
            Question::Less(a, b, otherwise) => {
                self.now.at = otherwise;
                return Ok(self.store.order(b, 0, a));
            }
        };
        let value = match answer {
            Answer::Int(number) => self.store.int(number),
            Answer::Text(text) => self.store.native(Native::Text(text)),
            Answer::Name(index) => {
                self.now.names = self.now.names.max(index + 1);
                let names = &self.program.sorts[self.store.holes[hole].sort].names;
                let name = names.get(index as usize).cloned();
                self.store.native(Native::Text(
                    name.unwrap_or_else(|| format!("{}{index}", names[0]).into()),
                ))
            }
            Answer::Truth(truth) => Word::truth(truth),
            Answer::Case(index) => {
                let sort = &self.program.sorts[self.store.holes[hole].sort];
                let is_guess = matches!(question, Question::Guess(_));
                let node = self.open_node(
                    self.store.holes[hole].sort,
                    index,
                    self.store.holes[hole].size,
                    is_guess,
                );
                if sort.kind == Kind::Generated {
                    // The standard generators do not reach every name, float or place.
                    self.has_sampled |= !sort.is_crafted;
                    self.generate(hole, Word { tag: index as Tag, ..node });
                    return Ok(true);
                }
                node
            }
        };
        self.store.fill(hole, value)
    }

    /// A node with holes for fields. Those of the sort's own family share the size between them.
    fn open_node(&mut self, id: SortId, index: usize, size: i16, is_result: bool) -> Word {
        let (sorts, random) = (&self.program.sorts, &mut self.random);
        let (sort, case) = (&sorts[id], &sorts[id].cases[index]);
        let (mut left, mut takers) = (size - i16::from(case.recursions > 0), case.recursions);
        let is_random = self.plan.is_random;
        self.store.build(sorts.tag(id, index), case.fields.len(), |store, index| {
            let field = case.fields[index];
            let share = if !is_random {
                0
            } else if sorts[field].family != sort.family {
                let most = if case.recursions == 0 { size } else { size / 3 + 1 };
                random.below(most.max(0) as usize + 1) as i16
            } else if left <= 0 || takers == 1 {
                left
            } else {
                let share = random.below(2 * left as usize / takers + 1) as i16;
                (left, takers) = (left - share, takers - 1);
                share
            };
            store.unknown(field, share, is_result)
        })
    }
}
