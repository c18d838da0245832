//! Finds every outcome of a program, over all schedules and all results of its steps.
//!
//! | modules | job |
//! |---|---|
//! | `model`, `parts`, `state` | a machine without its types; states, made of shared parts |
//! | `stepper`, `sight`, `fifo` | steps, computed once, and what they are seen to use |
//! | `settle`, `long_run` | *quiet* steps, which are local, or private without printing or ending the run: they are taken at once |
//! | `rights`, `access`, `stubborn` | which of the other steps are enough to try |
//! | `recognition`, `index`, `canonical` | states up to renaming, without what nothing can reach |
//! | `sleepers`, `invariants` | checks of the semantics |
//! | `search`, `graph`, `budget`, `drawing` | the search, and what it keeps |
//! | `rehearsal`, `understudy`, `witness` | scripts; what is reported comes from a run of the scheduler |

mod access;
mod budget;
mod canonical;
mod drawing;
mod fifo;
mod findings;
mod graph;
mod index;
mod invariants;
mod long_run;
mod model;
mod parts;
mod recognition;
mod rehearsal;
mod rights;
mod search;
mod settle;
mod sight;
mod sleepers;
mod state;
mod stepper;
mod stop;
mod stubborn;
mod trust;
mod understudy;
mod witness;

pub use findings::{
    Cut, Edge, Endless, Exploration, Fault, FaultKind, Found, Progress, Reductions, Search,
    StateGraph, Vertex, Watcher,
};

pub use crate::watch::{Binders, Fields};

use crate::library::process::names;
use crate::scheduler::{self, Misfit};
use crate::{Failure, Machine, digest, watch};
use budget::Budget;
use drawing::Drawing;
use invariants::Invariants;
use model::{Erased, Model, Start};
use rights::Rights;
use search::Searcher;
use settle::Settler;
use stepper::Stepper;
use stop::Stop;
use trust::{Evidence, Trust};
use witness::{Runner, Script, Witnesses};

/// The steps that a plain run may take to add its outcome: the more the higher the limit on states,
/// and more still after a search with long computations.
fn steps_of_a_plain_run(max_states: u32, charged_work: u64, is_reduction: bool) -> u64 {
    // A reduction may go through the whole configuration, which may grow with every step.
    if is_reduction {
        return u64::from(max_states).clamp(1 << 12, 1 << 16);
    }
    (64 * u64::from(max_states)).clamp(1 << 16, 1 << 20) + charged_work / 2
}

/// The states that the search for a forgotten wake may take. It gets enough for a small program
/// wherever the result would otherwise be called complete.
fn states_of_a_wake_check(max_states: u32, is_complete: bool) -> u32 {
    (max_states / 100).max(if is_complete { max_states.min(2_000) } else { 1 })
}

/// Explores a program.
///
/// Fails if the scheduler cannot follow a path that was found, which shows that the machine
/// depends on the order of names, or calls a step local or private that is not.
pub fn explore<M: Machine>(
    machine: &M,
    search: &Search,
    watcher: Watcher<'_>,
) -> Result<Exploration, Misfit> {
    explore_with_rules(machine, machine, search, watcher)
}

/// As [`explore`], where `traced` is the same machine and reports the rules for the graph.
pub(crate) fn explore_with_rules(
    machine: &impl Machine,
    traced: &impl Machine,
    search: &Search,
    watcher: Watcher<'_>,
) -> Result<Exploration, Misfit> {
    let first_result = search.first_result;
    let (model, traced) = (&Erased::new(machine, first_result), &Erased::new(traced, first_result));
    explore_model(
        model,
        traced,
        &|settings, print| scheduler::run(machine, settings, print),
        machine.seed_picks_results(),
        search,
        watcher,
    )
}

fn explore_model(
    model: &dyn Model,
    traced: &dyn Model,
    run: Runner<'_>,
    is_reduction: bool,
    search: &Search,
    watcher: Watcher<'_>,
) -> Result<Exploration, Misfit> {
    let starts: Vec<_> = (0..model.phases()).map(|phase| model.start(phase)).collect();
    let first_derived = starts.iter().flatten().map(|start| start.names).max().unwrap_or(0);
    let witnesses = Witnesses::new(model, run);
    let explorer = Explorer {
        model,
        traced,
        starts: &starts,
        is_reduction,
        watcher,
        witnesses,
        evidence: Evidence::default(),
    };
    names::deriving(first_derived, || digest::remembering(|| explorer.explore(search)))
}

struct Explorer<'a> {
    model: &'a dyn Model,
    traced: &'a dyn Model,
    starts: &'a [Result<Start, Failure>],
    /// Whether a step rewrites a whole configuration, and not one process.
    is_reduction: bool,
    watcher: Watcher<'a>,
    witnesses: Witnesses<'a>,
    evidence: Evidence,
}

/// One search from the start.
struct Pass {
    /// Without the outcomes.
    found: Exploration,
    was_restless: bool,
    /// The work that counted towards the limit.
    charged: u64,
}

impl Explorer<'_> {
    fn explore(mut self, search: &Search) -> Result<Exploration, Misfit> {
        let Pass { mut found, was_restless, charged } = self.pass(search, search.reduce)?;
        // To take a quiet step at once is right only if it commutes with what others do. Rules may
        // say so of a step that another process can cut short, as long as it leads somewhere. So
        // where quiet steps go on for ever and there is reason for doubt, they are not believed.
        let is_lost =
            was_restless && found.cut == Some(Cut::MaxStates) && self.witnesses.outcomes.is_empty();
        let is_doubtful = self.evidence.has_false_local();
        if found.reductions.local_steps && (is_lost || is_doubtful && found.endless.is_some()) {
            let max_states =
                if is_doubtful { search.max_states } else { search.max_states.div_ceil(10) };
            let again = self.pass(&Search { max_states, ..search.clone() }, false)?.found;
            if !is_lost || again.cut != Some(Cut::MaxStates) {
                found = again;
            }
        }
        if search.reduce && self.evidence.wakes_need_check && found.cut != Some(Cut::Stopped) {
            self.check_wakes(search, &mut found)?;
        }
        let is_stopped_early = found.fault.is_some() || found.stopped_at_error;
        if !is_stopped_early && found.endless.is_none() {
            let may_be_stuck = found.cut.is_some() || !found.every_result;
            let steps = steps_of_a_plain_run(search.max_states, charged, self.is_reduction);
            self.witnesses.add_plain_run(steps, may_be_stuck)?;
        }
        Ok(Exploration { outcomes: self.witnesses.outcomes, ..found })
    }

    /// Searches once more, for a process that is left waiting.
    ///
    /// A `Private` step that is taken at once may come before another process has begun to wait for
    /// it, and states are merged whoever is parked in them. This search does neither. That costs
    /// far more on a large program, so it gets a small share of the limit.
    fn check_wakes(&mut self, search: &Search, found: &mut Exploration) -> Result<(), Misfit> {
        let max_states = states_of_a_wake_check(search.max_states, found.cut.is_none());
        let search = Search { max_states, first_result: search.first_result, ..Search::default() };
        let local = found.reductions.local_steps;
        let trust = Trust { local, private: false, watching: true, wakes: false };
        let checked = self.search(&search, trust, &Invariants::default())?.found;
        match checked.fault {
            Some(fault) => {
                (found.fault, found.cut, found.endless) = (Some(fault), Some(Cut::Stopped), None);
            }
            None => found.wakes_checked_in_part = checked.cut.is_some(),
        }
        Ok(())
    }

    /// Searches with the invariants and the reductions that `search` asks for.
    fn pass(&mut self, search: &Search, believes_claims: bool) -> Result<Pass, Misfit> {
        let invariants = match Invariants::new(self.model, &search.invariants) {
            Ok(invariants) => invariants,
            Err(reason) => return Ok(Pass::refused(reason)),
        };
        // An invariant must see each step that changes what it looks at.
        let (checked, reduce) = (invariants.names(), search.reduce);
        let local = believes_claims && !invariants.see_processes();
        let private = local && checked.is_empty();
        let trust = Trust { local, private, watching: reduce, wakes: reduce };
        let mut pass = self.search(search, trust, &invariants)?;
        pass.found.invariants = checked;
        Ok(pass)
    }

    /// Searches until no evidence calls for a new start, and adds the outcomes to the witnesses.
    fn search(
        &mut self,
        search: &Search,
        trust: Trust,
        invariants: &Invariants<'_>,
    ) -> Result<Pass, Misfit> {
        let Self { model, traced, starts, .. } = *self;
        loop {
            let budget = Budget::new(search.max_states, self.watcher);
            let mut stepper =
                Stepper::new(model, trust, budget, search.max_states as usize / 4 + 16);
            stepper.evidence = self.evidence;
            stepper.rights = (search.reduce && !invariants.see_processes()).then(Rights::default);
            let drawing = search.keep_graph.then(|| Drawing::new(model, traced));
            let settler = Settler::new(stepper);
            let mut searcher = Searcher::new(settler, starts, search, invariants, drawing);
            let stop = watch::exploring(|| searcher.run()).err();
            self.evidence = searcher.settler.stepper.evidence;
            if !matches!(stop, Some(Stop::Restart)) {
                return Pass::of(searcher, stop, &mut self.witnesses);
            }
        }
    }
}

impl Pass {
    fn refused(reason: String) -> Self {
        let kind = FaultKind::NoSuchInvariant(reason);
        let fault = Fault { kind, script: Vec::new(), choices: Vec::new(), phase: 0, step: 0 };
        let found =
            Exploration { cut: Some(Cut::Stopped), fault: Some(fault), ..Exploration::default() };
        Self { found, was_restless: false, charged: 0 }
    }

    fn of(
        mut searcher: Searcher<'_>,
        stop: Option<Stop>,
        witnesses: &mut Witnesses<'_>,
    ) -> Result<Self, Misfit> {
        let reductions = searcher.reductions();
        let (stepper, graph) =
            (&searcher.settler.stepper, std::mem::take(&mut searcher.settler.graph));
        let model = stepper.model;
        let found = Exploration {
            cut: stop
                .as_ref()
                .map(|stop| if let Stop::Cut(cut) = stop { *cut } else { Cut::Stopped }),
            progress: stepper.budget.progress,
            bytes: graph.bytes(),
            stopped_at_error: matches!(stop, Some(Stop::FirstError)),
            every_result: stepper.has_results,
            reductions,
            graph: searcher.drawing.take().map(|drawing| drawing.graph),
            ..Exploration::default()
        };
        let mut pass =
            Self { found, was_restless: searcher.was_restless(), charged: stepper.budget.charged };
        let current = searcher.current;
        // The pending states make room for the replays.
        drop(searcher);
        match stop {
            Some(Stop::Wrong(wrong)) => {
                pass.found.fault =
                    Some(witness::fault(model, &graph.path_through(current), wrong)?);
            }
            None => {
                pass.found.endless = graph.endless().map(|trapped| {
                    let script = trapped
                        .first()
                        .map(|&node| Script::of(model, &graph.path_into(node), true));
                    let choices = script.as_ref().map(Script::choices).unwrap_or_default();
                    Endless {
                        trapped: trapped.len() as u64,
                        script: script.as_ref().map(Script::turns),
                        choices,
                    }
                });
            }
            Some(_) => {}
        }
        witnesses.add(&graph)?;
        Ok(pass)
    }
}
