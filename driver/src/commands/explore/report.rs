//! What an exploration found, for people and as JSON.

use serde_json::{Value, json};
use skelgen_runtime::explore::{Exploration, Found, Search};
use skelgen_runtime::scheduler::Schedule;
use skelgen_text::plural;

use super::fault::FaultReport;
use crate::commands::endings::{self, Places};
use crate::commands::input::Input;
use crate::commands::scheduling;
use crate::console::output;

/// From best to worst. An outcome has the status of its worst phase.
const STATUSES: [&str; 3] = ["finished", "deadlock", "error"];

fn rank(outcome: &Found) -> usize {
    let rank = |ending| STATUSES.iter().position(|&status| status == endings::status(ending));
    outcome.endings.iter().filter_map(rank).max().unwrap_or(0)
}

pub struct Report<'a> {
    found: &'a Exploration,
    /// Failures come last, where a terminal still shows them.
    outcomes: Vec<&'a Found>,
    fault: Option<FaultReport>,
    first_result: bool,
    schedule: Schedule,
    places: Places,
}

impl<'a> Report<'a> {
    pub fn new(found: &'a Exploration, input: &Input, search: &Search) -> Self {
        let mut outcomes: Vec<&Found> = found.outcomes.iter().collect();
        outcomes.sort_by_key(|outcome| (rank(outcome), &outcome.output));
        let schedule = Schedule::new(&scheduling::identity(input), &[]);
        let fault = found.fault.as_ref().map(|fault| FaultReport::new(fault, input, &schedule));
        let (first_result, places) = (search.first_result, Places::new(&input.source));
        Self { found, outcomes, fault, first_result, schedule, places }
    }

    fn replay(schedule: &Schedule, outcome: &Found) -> String {
        schedule.with_script(&outcome.script).with_choices(&outcome.choices).to_string()
    }

    /// The reductions that were used: the word for each in JSON, and in the text.
    fn reductions(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let used = self.found.reductions;
        [
            (used.local_steps, ("local", "`Local` believed")),
            (used.private_steps, ("private", "`Private` believed")),
            (used.independence, ("independence", "independent steps")),
            (used.renaming, ("renaming", "renaming")),
            (used.symmetry, ("symmetry", "symmetry")),
            (used.forgetting, ("forgetting", "unreachable entries")),
        ]
        .into_iter()
        .filter_map(|(is_used, words)| is_used.then_some(words))
    }

    /// What "complete" would cover, and what made the search smaller.
    fn scope(&self) -> String {
        let results = match (self.found.every_result, self.first_result) {
            (true, _) => "every result of each step",
            (false, true) => "the first result of each step (--first)",
            (false, false) => "the first result of each step",
        };
        let invariants = self.found.invariants.iter().map(|name| format!(", invariant `{name}`"));
        let reductions: Vec<_> = self.reductions().map(|words| words.1).collect();
        let wakes = match self.found.wakes_checked_in_part {
            true => "; forgotten wakes were sought in some schedules only",
            false => "",
        };
        format!(
            "scope: every schedule, {results}{}{wakes}\nreductions: {}",
            invariants.collect::<String>(),
            if reductions.is_empty() { "none".into() } else { reductions.join(", ") }
        )
    }

    fn trap(&self) -> Option<String> {
        let endless = self.found.endless.as_ref()?;
        let schedule = self.schedule.with_script(endless.script.as_ref()?);
        Some(schedule.with_choices(&endless.choices).to_string())
    }

    pub fn print_json(mut self) {
        let outcome = |outcome: &&Found| {
            let mut object = json!({
                "status": STATUSES[rank(outcome)],
                "output": outcome.output,
                "schedule": Self::replay(&self.schedule, outcome),
            });
            if rank(outcome) > 0 {
                let problems = |ending| endings::problems(ending, &mut self.places);
                object["problems"] = outcome.endings.iter().flat_map(problems).collect();
            }
            object
        };
        let outcomes: Value = self.outcomes.iter().map(outcome).collect();
        let mut report =
            json!({ "complete": self.found.cut.is_none(), "states": self.found.progress.states });
        report["outcomes"] = outcomes;
        if let Some(endless) = &self.found.endless {
            report["endless"] = json!({ "trapped": endless.trapped, "schedule": self.trap() });
        }
        if let Some(fault) = &self.fault {
            report["fault"] = fault.json(&mut self.places);
        }
        report["results"] = if self.found.every_result { "all" } else { "first" }.into();
        if self.found.wakes_checked_in_part {
            report["wakes"] = "some".into();
        }
        report["invariants"] = self.found.invariants.clone().into();
        report["reductions"] = self.reductions().map(|words| words.0).collect();
        output::line(&report.to_string());
    }

    pub fn print_text(mut self) {
        for (index, outcome) in self.outcomes.iter().enumerate() {
            output::line(&format!("outcome {}: {}", index + 1, STATUSES[rank(outcome)]));
            for line in outcome.output.iter().flat_map(|text| text.split('\n')) {
                output::line(&format!("  | {line}"));
            }
            for (span, sentence) in outcome.endings.iter().flat_map(endings::sentences) {
                output::line(&self.places.sentence(span, &sentence));
            }
            output::line(&format!("  --replay {}\n", Self::replay(&self.schedule, outcome)));
        }
        match (&self.found.endless, self.trap()) {
            (None, _) => {}
            (Some(_), None) => {
                output::line("some executions never end, though at every point they could\n")
            }
            (Some(endless), Some(schedule)) => {
                let how_many = if self.outcomes.is_empty() {
                    "no execution ends"
                } else {
                    "some executions never end"
                };
                let states = plural(endless.trapped as usize, "state");
                output::line(&format!("{how_many}: there is no way out of {states}"));
                output::line(&format!("  --replay {schedule}\n"));
            }
        }
        if let Some(fault) = &self.fault {
            output::line(&fault.text(&mut self.places));
        }
        output::line(&self.scope());
        output::line(&self.summary());
    }

    pub fn summary(&self) -> String {
        let count = |(index, status)| {
            let count = self.outcomes.iter().filter(|outcome| rank(outcome) == index).count();
            (count > 0).then(|| {
                if index == 0 { format!("{count} {status}") } else { plural(count, status) }
            })
        };
        let counts: Vec<String> = STATUSES.into_iter().enumerate().filter_map(count).collect();
        format!(
            "{}{} in {}; the search is {}",
            plural(self.outcomes.len(), "outcome"),
            if counts.is_empty() { String::new() } else { format!(" ({})", counts.join(", ")) },
            plural(self.found.progress.states as usize, "state"),
            match self.found.cut {
                None => "complete",
                Some(_) if self.fault.is_some() => "not complete: it stopped at the fault",
                Some(_) if self.found.stopped_at_error =>
                    "not complete: it stopped at the first error",
                Some(_) => "not complete",
            }
        )
    }
}
