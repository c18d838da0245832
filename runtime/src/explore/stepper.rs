//! Computes the steps of processes, and remembers them.
//!
//! A step is remembered for its process and its store. What kind of step it is, and which places
//! it uses, is also remembered for every other store that has the same at those places.

use std::rc::Rc;

use super::access::Access;
use super::budget::{ACTION_WORK, Budget, WORDS_IN_A_UNIT};
use super::fifo::Trials;
use super::findings::Cut;
use super::graph::Steps;
use super::model::{Claim, Model, Opaque, Reached, Stepped};
use super::parts::{Parts, Process, Store};
use super::rights::Rights;
use super::sight::{self, Lineage, Move, OUTPUT, Sight, Successor};
use super::sleepers::Wake;
use super::state::{after_ending, after_line};
use super::trust::{Evidence, Trust};
use crate::digest::{self, Digest, QuickMap};
use crate::library::process::names;
use crate::watch::{self, Location, Seen, Wanted};
use crate::{Effect, Ending, Name, Status};

/// How many local steps a process takes before it is looked at again.
pub(super) const STRIDE: u32 = 1024;
const SIGHTS_OF_A_PROCESS: usize = 4;
/// What is remembered is forgotten once it takes about this much memory.
const MOST_BYTES: usize = 192 << 20;
const BYTES_OF_A_LOOK: usize = 64;
const BYTES_OF_A_STEP: usize = 400;

/// The memories are by the serial numbers of processes and stores. Each store has one more.
#[derive(Default)]
struct Memory {
    /// How often all was forgotten.
    generation: u32,
    moves: QuickMap<(u64, u64), Rc<[Move]>>,
    /// The latest first.
    sights: QuickMap<u64, Vec<Rc<Sight>>>,
    successors: QuickMap<u64, Successor>,
    queue_accesses: QuickMap<Digest, Option<Access>>,
    bytes: usize,
}

pub(super) struct Stepper<'a> {
    pub(super) model: &'a dyn Model,
    pub(super) trust: Trust,
    pub(super) budget: Budget<'a>,
    pub(super) parts: Parts,
    pub(super) evidence: Evidence,
    /// Present while the search takes only some of the steps of a state.
    pub(super) rights: Option<Rights>,
    /// Only this many results of one step are followed, since there may be no end to them.
    most_results: usize,
    /// Whether a step had more.
    pub(super) has_dropped_results: bool,
    /// Whether the machine has listed the results of a step.
    pub(super) has_results: bool,
    memory: Memory,
}

/// A result, and how many names the process had made by then.
type Tried = (Stepped, u32);

/// A result whose processes have yet to take their local steps.
struct Draft {
    result: Move,
    /// The store, if it has yet to be looked at in full.
    new_store: Option<Opaque>,
    is_local: bool,
    is_quiet: bool,
}

/// All that one evaluation of a step found.
struct Evaluation {
    moves: Vec<Move>,
    /// Without the uses of places.
    sight: Sight,
    seen: Seen,
    made: u32,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(
        model: &'a dyn Model,
        trust: Trust,
        budget: Budget<'a>,
        most_results: usize,
    ) -> Self {
        Self {
            model,
            trust,
            budget,
            parts: Parts::default(),
            evidence: Evidence::default(),
            rights: None,
            most_results,
            has_dropped_results: false,
            has_results: false,
            memory: Memory::default(),
        }
    }

    /// Runs `body`, and counts the digests that it computes as work.
    pub(super) fn digesting<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> Result<R, Cut> {
        let before = digest::words();
        let result = body(self);
        self.budget.spend((digest::words() - before) / WORDS_IN_A_UNIT)?;
        Ok(result)
    }

    /// The part for a process that has `made` so many names.
    pub(super) fn process(
        &mut self,
        phase: usize,
        name: Name,
        value: Opaque,
        made: u32,
    ) -> Rc<Process> {
        self.parts.process(self.trust.watching.then_some(self.model), phase, name, value, made)
    }

    /// A copy of a store whose collections can be watched.
    pub(super) fn stamped(&self, store: &Opaque) -> Opaque {
        let copy = || self.trust.watching.then(|| self.model.copy_store(store));
        watch::stamping(None, copy).unwrap_or_else(|| store.clone())
    }

    /// Runs `body` on a copy of the store, and notes what it does with that.
    pub(super) fn observe<R>(
        &mut self,
        store: &Store,
        body: impl FnOnce(&Opaque) -> R,
    ) -> (R, Seen) {
        let copy = self.stamped(&store.value);
        let result = watch::watching(|| body(&copy));
        let seen = watch::take_seen();
        self.evidence.note(&seen, store);
        (result, seen)
    }

    /// What the next step of a process is like in a store.
    #[inline]
    pub(super) fn look(&mut self, process: &Process, store: &Rc<Store>) -> Result<Rc<Sight>, Cut> {
        let known = store.sights.borrow().1.get(&process.serial).cloned();
        known.map_or_else(|| self.look_anew(process, store), Ok)
    }

    #[inline(never)]
    fn look_anew(&mut self, process: &Process, store: &Rc<Store>) -> Result<Rc<Sight>, Cut> {
        self.make_room();
        let mut sights = self.memory.sights.get(&process.serial).into_iter().flatten();
        let sight = match sights.find(|sight| sight.holds_in(store)) {
            Some(sight) => Rc::clone(sight),
            None => self.digesting(|this| this.first_look(process, store))??,
        };
        self.memory.bytes += BYTES_OF_A_LOOK;
        let (generation, sights) = &mut *store.sights.borrow_mut();
        if std::mem::replace(generation, self.memory.generation) != self.memory.generation {
            *sights = QuickMap::default();
        }
        sights.insert(process.serial, Rc::clone(&sight));
        Ok(sight)
    }

    fn make_room(&mut self) {
        if self.memory.bytes + self.parts.bytes() > MOST_BYTES {
            self.memory = Memory { generation: self.memory.generation + 1, ..Memory::default() };
            self.parts.clear();
        }
    }

    /// The results of a step that is no wait, each once.
    pub(super) fn moves(
        &mut self,
        process: &Process,
        store: &Rc<Store>,
    ) -> Result<Rc<[Move]>, Cut> {
        if let Some(moves) = self.memory.moves.get(&(process.serial, store.serial)) {
            return Ok(Rc::clone(moves));
        }
        self.make_room();
        let moves: Rc<[Move]> = self.digesting(|this| this.evaluate(process, store))??.moves.into();
        self.memory.moves.insert((process.serial, store.serial), Rc::clone(&moves));
        Ok(moves)
    }

    fn first_look(&mut self, process: &Process, store: &Rc<Store>) -> Result<Rc<Sight>, Cut> {
        let Evaluation { moves, mut sight, seen, made } = self.evaluate(process, store)?;
        (sight.reads, sight.writes) = (u64::MAX, u64::MAX);
        sight.is_sweeping |= !self.trust.watching;
        if self.trust.watching {
            self.find_uses(process, store, &moves, &seen, &mut sight);
            let lineage = Lineage { process, store, sight: &sight, moves: &moves, made };
            self.evidence.names_matter |= !lineage.trace(self.rights.as_mut());
        }
        if let [only] = &moves[..] {
            sight.only_change = only.is_plain().then(|| (only.change, only.wakes.clone()));
        }
        let sight = Rc::new(sight);
        if !sight.is_sweeping {
            let sights = self.memory.sights.entry(process.serial).or_default();
            sights.truncate(SIGHTS_OF_A_PROCESS - 1);
            sights.insert(0, Rc::clone(&sight));
        }
        if sight.can_step {
            self.memory.moves.insert((process.serial, store.serial), moves.into());
        }
        Ok(sight)
    }

    /// Fills in which places a step uses, and how.
    fn find_uses(
        &mut self,
        process: &Process,
        store: &Store,
        moves: &[Move],
        seen: &Seen,
        sight: &mut Sight,
    ) {
        let entry_in =
            |store: &Store, location| store.entry(location).map(|entry| entry.atom.digest);
        let is_changed = |at| moves.iter().any(|it| entry_in(&it.store, at) != entry_in(store, at));
        let changed: Vec<Location> =
            seen.touched.iter().copied().filter(|&at| is_changed(at)).collect();
        let marks =
            |locations: &[Location]| locations.iter().fold(0, |marks, &at| marks | sight::mark(at));
        if !sight.is_sweeping {
            // Every step may read the frame, which a sweeping step may change.
            (sight.reads, sight.writes) = (marks(&seen.touched) | 1, marks(&changed));
        }
        sight.changed_collections = watch::collections(&changed);
        self.evidence.changed |= sight.changed_collections;
        sight.frame = store.frame.digest;
        let may_be_queue = self.rights.is_some() && !sight.is_sweeping;
        for &location in &seen.touched {
            let trials =
                Trials { model: self.model, process, store, location, touched: &seen.touched };
            let is_anchor = |key: Name| key.0 == location.anchor && may_be_queue;
            let access = match moves {
                [] if sight.wait.is_some_and(|wait| is_anchor(wait.key)) && trials.awaits() => {
                    Access::AWAIT
                }
                _ if changed.binary_search(&location).is_err() => Access::READ,
                [only] if may_be_queue && changed.len() == 1 && seen.queue_uses != [0; 4] => {
                    let wake = only.wakes.iter().find(|wake| is_anchor(wake.key));
                    self.evidence.note_queue_step(seen, wake);
                    // Whether one wake is enough depends on how many have begun to wait.
                    let is_one_enough = self.trust.wakes || !self.evidence.pushes_silently;
                    let wakes = wake.is_some_and(|wake| is_one_enough || !wake.only_first);
                    let situation =
                        trials.situation().filter(|_| location.anchor != Location::NO_ANCHOR);
                    let known = &mut self.memory.queue_accesses;
                    let access = situation
                        .and_then(|it| *known.entry(it).or_insert_with(|| trials.access(wakes)));
                    access.unwrap_or(Access::WRITE)
                }
                _ => Access::WRITE,
            };
            sight.uses.push((location, access));
            sight.entries.push(entry_in(store, location));
        }
        if sight.is_final || moves.iter().any(|result| !result.printed.is_empty()) {
            sight.uses.push((OUTPUT, Access::WRITE));
        }
    }

    /// The results of a step, in order. There is at least one.
    fn try_step(&mut self, process: &Process, store: &Opaque) -> Result<Vec<Tried>, Cut> {
        let Process { name, value, made, .. } = process;
        names::make_as(*name, *made);
        let mut tried = Vec::new();
        let results = self.model.results(*name, value, store);
        self.has_results |= results.is_some();
        for result in results.into_iter().flatten() {
            if tried.len() == self.most_results {
                self.has_dropped_results = true;
                break;
            }
            tried.push((result, names::count() as u32));
            self.budget.spend(ACTION_WORK)?;
        }
        if tried.is_empty() {
            names::make_as(*name, *made);
            tried.push((self.model.step(*name, value, store), names::count() as u32));
            self.budget.spend(ACTION_WORK)?;
        }
        Ok(tried)
    }

    fn evaluate(&mut self, process: &Process, store: &Rc<Store>) -> Result<Evaluation, Cut> {
        let copy = self.stamped(&store.value);
        let tried = watch::watching(|| self.try_step(process, &copy))?;
        let mut seen = watch::take_seen();
        let made = tried.iter().map(|(_, made)| *made).max().unwrap_or(process.made);
        let mut sight = Sight::default();
        if let Some((Stepped::Wait(wait, same_process, same_store), _)) = tried.first() {
            sight.wait = Some(*wait);
            sight.is_busy = !self.trust.watching
                && (same_process.digest(), same_store.digest())
                    != (process.value.digest(), copy.digest());
        }
        let draft = |(index, tried)| self.draft(process, store, &seen.touched, index as u32, tried);
        let drafts: Vec<Draft> =
            watch::watching(|| tried.into_iter().enumerate().filter_map(draft).collect());

        // The words of a failure may name processes without making it another outcome.
        let fails =
            |draft: &Draft| draft.result.end.as_ref().is_some_and(|end| end.0 != Ending::Finished);
        seen.shows_name &= drafts.is_empty() || !drafts.iter().all(fails);
        seen.add(watch::take_seen());
        self.evidence.note(&seen, store);
        if drafts.iter().any(|draft| draft.is_local) {
            self.evidence.used_by_locals |= watch::collections(&seen.touched) | seen.counted;
        }
        sight.can_step = !drafts.is_empty();
        sight.is_final = drafts.iter().any(|draft| draft.result.end.is_some());
        sight.is_sweeping = seen.counted != 0
            || sight.can_step && sight.wait.is_some()
            || drafts.iter().any(|draft| draft.new_store.is_some());

        let is_first_quiet =
            sight.wait.is_none() && drafts.first().is_some_and(|draft| draft.is_quiet);
        let is_first_local = drafts.first().is_some_and(|draft| draft.is_local);
        let (mut moves, mut known) = (Vec::new(), QuickMap::default());
        let is_alone = drafts.len() == 1;
        for draft in drafts {
            let result = self.finish(process, store, draft)?;
            if is_alone || known.insert(identity(&result), ()).is_none() {
                moves.push(result);
            }
        }
        if let ([only], true) = (&mut moves[..], is_first_quiet) {
            sight.is_quiet = true;
            only.steps = if is_first_local { Steps::Local(1) } else { Steps::Plain(1) };
        }
        self.memory.bytes += BYTES_OF_A_STEP * moves.len().max(1);
        Ok(Evaluation { moves, sight, seen, made })
    }

    /// Does the part of making a move that needs the stamps of the step.
    fn draft(
        &mut self,
        process: &Process,
        store: &Rc<Store>,
        touched: &[Location],
        index: u32,
        (stepped, made): Tried,
    ) -> Option<Draft> {
        let Process { name, phase, .. } = *process;
        let result = Move {
            steps: if index == 0 { Steps::Plain(1) } else { Steps::Chosen(index) },
            store: Rc::clone(store),
            next: None,
            spawned: Vec::new(),
            wakes: Vec::new(),
            printed: Vec::new(),
            end: None,
            change: Digest::default(),
        };
        let mut draft = Draft { result, new_store: None, is_local: false, is_quiet: false };
        let action = match stepped {
            Stepped::Wait(..) => return None,
            // As in a run, where the step that got stuck has consumed the store.
            Stepped::Stuck(failure) => {
                draft.result.end = Some(Box::new((Ending::Stuck(failure), Vec::new())));
                return Some(draft);
            }
            Stepped::Action(action) => action,
        };
        (draft.is_local, draft.is_quiet) =
            (action.claim == Claim::Local, self.trust.is_quiet(&action));
        let (result, ending) = (&mut draft.result, action.ending(name));
        if draft.is_local {
            result.steps = Steps::Chosen(index);
        }
        let mut successor = |name, value, made| Successor {
            process: self.process(phase, name, value, made),
            locals: 0,
        };
        for effect in action.effects {
            match effect {
                Effect::Spawn(name, value) => result.spawned.push(successor(name, value, 0)),
                Effect::Wake(key) => result.wakes.push(Wake { key, only_first: false }),
                Effect::WakeFirst(key) => result.wakes.push(Wake { key, only_first: true }),
                Effect::Print(line) => result.printed.push(line),
                Effect::Sent(..) | Effect::Received(_) => {}
            }
        }
        if let Status::Continue(value) = action.status {
            result.next = Some(successor(name, value, made));
        }
        if ending.is_some() {
            result.end = Some(Box::new(self.model.conclude(phase, ending, &action.store, &[])));
            return Some(draft);
        }
        let split = || self.model.split(&action.store, Wanted::Only(touched.to_vec()));
        match self.trust.watching.then(split) {
            Some(split) if store.has_frame_of(&split) => {
                let entries = self.parts.entries(self.model, &action.store, split.pieces);
                result.store = self.parts.changed_store(store, action.store, touched, entries);
            }
            split => {
                if split.is_some_and(|split| !store.has_layout_of(&split)) {
                    self.evidence.kept = u64::MAX;
                }
                draft.new_store = Some(action.store);
            }
        }
        Some(draft)
    }

    /// A store that was made from `old` and may differ from it anywhere.
    pub(super) fn new_store(&mut self, old: &Store, value: Opaque) -> Rc<Store> {
        let store = self.parts.store(self.model, value, self.trust.watching);
        if !store.is_laid_out_as(old) {
            // What was learnt about a collection is kept by its position, which has changed.
            self.evidence.kept = u64::MAX;
        }
        self.evidence.changed |= store.collections_unlike(old) | old.collections_unlike(&store);
        store
    }

    fn finish(&mut self, process: &Process, store: &Store, draft: Draft) -> Result<Move, Cut> {
        let mut result = draft.result;
        if let Some(value) = draft.new_store {
            result.store = self.new_store(store, value);
        }
        result.change = result.store.digest - store.digest - process.atom.digest;
        for successor in result.next.iter_mut().chain(&mut result.spawned) {
            if self.trust.local && result.end.is_none() {
                *successor = self.after_locals(&successor.process, &result.store)?;
            }
            result.change = result.change + successor.process.atom.digest;
        }
        Ok(result)
    }

    /// The process after up to a stride of local steps.
    fn after_locals(&mut self, process: &Rc<Process>, store: &Store) -> Result<Successor, Cut> {
        if let Some(known) = self.memory.successors.get(&process.serial) {
            return Ok(known.clone());
        }
        let copy = self.stamped(&store.value);
        let advance = |most| {
            names::make_as(process.name, process.made);
            watch::glancing(|| self.model.advance(process.name, &process.value, &copy, most))
        };
        let mut ahead = advance(STRIDE);
        if (1..STRIDE).contains(&ahead.locals) {
            // Taking the local steps again is cheaper than a snapshot before each. It also leaves
            // out what was seen of the step after them.
            watch::take_seen();
            ahead = advance(ahead.locals);
        }
        let (locals, made) = (ahead.locals, names::count() as u32);
        let successor = match ahead.reached {
            Reached::Pause(value) => {
                self.evidence.used_by_locals |= ahead.used;
                self.evidence.note(&watch::take_seen(), store);
                Successor {
                    process: self.process(process.phase, process.name, value, made),
                    locals,
                }
            }
            _ => Successor { process: Rc::clone(process), locals: 0 },
        };
        self.memory.successors.insert(process.serial, successor.clone());
        self.budget.spend(ACTION_WORK + u64::from(locals))?;
        Ok(successor)
    }
}

/// Equal for two results of one step if they do the same.
fn identity(result: &Move) -> Digest {
    let (ending, lines) = result.end.as_ref().map_or((None, &[][..]), |end| (Some(&end.0), &end.1));
    let lines = result.printed.iter().map(|line| &**line).chain(lines.iter().map(String::as_str));
    let history = ending.into_iter().fold(lines.fold(result.change, after_line), after_ending);
    Digest::of(&(history, &result.wakes))
}
