//! Turns a path of the search into a script, by taking its steps again as a run would.
//!
//! The search derives names from who made them, and takes local steps early. A run counts names
//! up, and a script numbers the steps whose results it chooses.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::graph::{Steps, Taken};
use super::model::{Claim, Model, Opaque, Reached, Stepped};
use super::understudy::Understudy;
use crate::digest::QuickMap;
use crate::library::process::names;
use crate::scheduler::{Choice, Turn};
use crate::{Description, Effect, Name, Status};

/// The turns of one phase, and the choices that they make.
#[derive(Clone, Default)]
pub(super) struct Phase {
    pub(super) turns: Vec<Turn>,
    /// Each with the number of the steps of all turns up to and including its own.
    pub(super) choices: Vec<(u64, Choice)>,
}

impl Phase {
    pub(super) fn length(&self) -> u64 {
        self.turns.iter().map(|turn| turn.steps).sum()
    }

    /// Keeps only the first `length` steps of the turns.
    pub(super) fn truncate(&mut self, length: u64) {
        let mut left = length;
        self.turns.retain_mut(|turn| {
            turn.steps = turn.steps.min(left);
            left -= turn.steps;
            turn.steps > 0
        });
        self.choices.retain(|(position, _)| *position <= length);
    }
}

/// What to do about a process that may be left parked.
#[derive(Clone, Copy)]
pub(super) enum Sleeper {
    None,
    /// Find out after how many steps of the turns it last waits.
    Follow(Name),
    /// Park it after so many, behind all others that wait for its key.
    Park(Name, u64),
}

/// A process that a script parks.
pub(super) struct Parked {
    pub(super) process: Name,
    pub(super) description: Description,
    pub(super) key: Name,
    /// The number in its phase of the step that follows.
    pub(super) next_step: u64,
}

/// One phase being rehearsed. The names of processes are those of the search, unless it says so.
pub(super) struct Rehearsal<'a> {
    model: &'a dyn Model,
    pub(super) store: Opaque,
    /// By the names of the run.
    pub(super) processes: BTreeMap<Name, Opaque>,
    understudy: Understudy,
    /// The name in the run for each name of the search.
    renamed: Rc<QuickMap<u64, u64>>,
    made: QuickMap<Name, u32>,
    /// The local steps that each process has taken in the path, and not yet here.
    owed: QuickMap<Name, u64>,
    pub(super) phase: Phase,
    /// The steps so far, and those of them that count in turns.
    pub(super) steps: u64,
    length: u64,
    sleeper: Sleeper,
    pub(super) last_wait: Option<u64>,
    pub(super) parked: Option<Parked>,
}

impl<'a> Rehearsal<'a> {
    /// Rehearses the path of one phase, as far as it can be followed. Unless it `is_exact`, local
    /// steps with their first result are put off until their process takes another.
    pub(super) fn of(
        model: &'a dyn Model,
        phase: usize,
        path: &[Taken],
        is_exact: bool,
        sleeper: Sleeper,
    ) -> Option<Self> {
        let start = model.start(phase).ok()?;
        let mut this = Self {
            model,
            understudy: Understudy::new(start.store.clone(), &start.effects, start.names),
            store: start.store,
            processes: BTreeMap::new(),
            renamed: Rc::default(),
            made: QuickMap::default(),
            owed: QuickMap::default(),
            phase: Phase::default(),
            steps: 0,
            length: 0,
            sleeper,
            last_wait: None,
            parked: None,
        };
        this.spawn(start.effects);
        for (index, &Taken { process, steps }) in path.iter().enumerate() {
            let goes_on = || path.get(index + 1).is_some_and(|next| next.process == process);
            let is_followed = match steps {
                Steps::Local(count) => this.owe(process, count),
                Steps::Chosen(0) if !is_exact || goes_on() => this.owe(process, 1),
                Steps::Chosen(result) => this.chosen_step(process, result),
                Steps::Plain(count) => (0..count).try_for_each(|_| this.plain_step(process)),
                Steps::NewPhase => Some(()),
            };
            if is_followed.is_none() {
                // The scheduler will refuse this turn too, and say why.
                this.phase.turns.push(Turn { process: this.name_in_run(process), steps: 1 });
                break;
            }
        }
        Some(this)
    }

    pub(super) fn name_in_run(&self, process: Name) -> Name {
        self.renamed.get(&process.0).map_or(process, |&name| Name(name))
    }

    fn spawn(&mut self, effects: Vec<Effect<Opaque>>) {
        for effect in effects {
            if let Effect::Spawn(name, process) = effect {
                self.processes.insert(name, process);
            }
        }
    }

    /// Matches the names that `process` has made since the count was `first` with the search's.
    fn rename_from(&mut self, process: Name, first: u64) {
        let made = self.made.entry(process).or_default();
        for name in first..names::count() {
            Rc::make_mut(&mut self.renamed).insert(names::derived(process, *made).0, name);
            *made += 1;
        }
    }

    /// Takes one step with the result that the search has at this position. Returns whether it
    /// was local.
    fn step(&mut self, process: Name, mut result: u32, mut is_named: bool) -> Option<bool> {
        let (name, first) = (self.name_in_run(process), names::mark());
        let (model, value) = (self.model, self.processes.get(&name)?);
        let results = || {
            names::rewind(first);
            model.results(name, value, &self.store)
        };
        let mut made = self.made.get(&process).copied().unwrap_or(0);
        let picked = self.understudy.step(model, (process, &mut made), result, &self.renamed);
        let found = picked.and_then(|picked| {
            let (position, new_names) = Understudy::find(results()?, &picked, first)?;
            result = position;
            Some(picked.new_names.into_iter().zip(new_names))
        });

        names::rewind(first);
        let (plain, made_plainly) = (model.step(name, value, &self.store), names::mark());
        let stepped = match results().and_then(|mut all| all.nth(result as usize)) {
            Some(stepped) => {
                // A plain run does not backtrack, and so may miss even the first result.
                is_named |= result > 0
                    || matches!(plain, Stepped::Stuck(_))
                    || names::mark() != made_plainly;
                stepped
            }
            None => {
                names::rewind(made_plainly);
                plain
            }
        };
        match found {
            Some(pairs) => {
                Rc::make_mut(&mut self.renamed).extend(pairs);
                self.made.insert(process, made);
            }
            None => self.rename_from(process, first),
        }
        self.conclude_step(name, stepped, is_named.then_some(result))
    }

    fn conclude_step(&mut self, name: Name, stepped: Stepped, named: Option<u32>) -> Option<bool> {
        let mut is_local = false;
        match stepped {
            Stepped::Wait(..) => return None,
            Stepped::Stuck(_) => {}
            Stepped::Action(action) => {
                is_local = action.claim == Claim::Local;
                self.store = action.store;
                self.spawn(action.effects);
                match action.status {
                    Status::Continue(process) => self.processes.insert(name, process),
                    _ => self.processes.remove(&name),
                };
            }
        }
        self.steps += 1;
        if named.is_some() || !is_local {
            self.length += 1;
            match self.phase.turns.last_mut() {
                Some(last) if last.process == name && last.steps > 0 => last.steps += 1,
                _ => self.phase.turns.push(Turn { process: name, steps: 1 }),
            }
        }
        let choice = named.map(|result| (self.length, Choice { step: self.steps, result }));
        self.phase.choices.extend(choice);
        Some(is_local)
    }

    fn owe(&mut self, process: Name, steps: u32) -> Option<()> {
        *self.owed.entry(process).or_default() += u64::from(steps);
        self.processes.contains_key(&self.name_in_run(process)).then_some(())
    }

    fn take_owed(&mut self, process: Name) -> Option<()> {
        let owed = self.owed.remove(&process).unwrap_or(0);
        (0..owed).try_for_each(|_| self.step(process, 0, false).map(drop))
    }

    fn chosen_step(&mut self, process: Name, result: u32) -> Option<()> {
        self.mind_sleeper(process)?;
        self.take_owed(process)?;
        self.step(process, result, true).map(drop)
    }

    /// Takes local steps, and then one that is not.
    fn plain_step(&mut self, process: Name) -> Option<()> {
        self.mind_sleeper(process)?;
        self.owed.remove(&process);
        let (name, first) = (self.name_in_run(process), names::mark());
        let value = self.processes.get(&name)?;
        if self.model.results(name, value, &self.store).is_none()
            && let advance = self.model.advance(name, value, &self.store, u32::MAX)
            && let Reached::Step(stepped) = advance.reached
        {
            self.steps += u64::from(advance.locals);
            self.rename_from(process, first);
            return self.conclude_step(name, stepped, None).map(drop);
        }
        names::rewind(first);
        while self.step(process, 0, false)? {}
        Some(())
    }

    /// The key for which a process waits once it has taken the local steps that it owes.
    fn key_awaited(&self, process: Name) -> Option<Name> {
        let (name, first) = (self.name_in_run(process), names::mark());
        let most = u32::try_from(self.owed.get(&process).map_or(1, |owed| owed + 1)).ok()?;
        let reached =
            self.model.advance(name, self.processes.get(&name)?, &self.store, most).reached;
        names::rewind(first);
        if let Reached::Step(Stepped::Wait(wait, ..)) = reached { Some(wait.key) } else { None }
    }

    /// Does what is to be done about the sleeper before a step of `mover`.
    fn mind_sleeper(&mut self, mover: Name) -> Option<()> {
        match self.sleeper {
            Sleeper::Follow(sleeper) if self.key_awaited(sleeper).is_some() => {
                self.last_wait = Some(self.length)
            }
            Sleeper::Park(sleeper, length) if length == self.length => {
                self.sleeper = Sleeper::None;
                let key = self.key_awaited(sleeper)?;
                let in_search: QuickMap<_, _> =
                    self.renamed.iter().map(|(&old, &new)| (Name(new), Name(old))).collect();
                let all = self.processes.keys().map(|name| *in_search.get(name).unwrap_or(name));
                let is_ahead =
                    |&other: &Name| other != sleeper && self.key_awaited(other) == Some(key);
                let ahead: Vec<Name> = all.filter(is_ahead).collect();
                ahead.into_iter().chain([sleeper]).try_for_each(|process| self.park(process))?;
                let process = self.name_in_run(sleeper);
                let description = self.model.describe(self.processes.get(&process)?, &self.store);
                let next_step = self.steps + self.owed.get(&mover).unwrap_or(&0) + 1;
                self.parked = Some(Parked { process, description, key, next_step });
            }
            _ => {}
        }
        Some(())
    }

    fn park(&mut self, process: Name) -> Option<()> {
        self.take_owed(process)?;
        let name = self.name_in_run(process);
        // The attempt may make names, as it will in the run.
        self.model.step(name, self.processes.get(&name)?, &self.store);
        self.phase.turns.push(Turn { process: name, steps: 0 });
        Some(())
    }
}
