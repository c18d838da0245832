//! What an exploration found, for people and as JSON.

use serde_json::{Value, json};
use skelgen_runtime::explore::{Exploration, Found};
use skelgen_runtime::scheduler::Schedule;
use skelgen_text::plural;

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
    schedule: Schedule,
    places: Places,
}

impl<'a> Report<'a> {
    pub fn new(found: &'a Exploration, input: &Input) -> Self {
        let mut outcomes: Vec<&Found> = found.outcomes.iter().collect();
        outcomes.sort_by_key(|outcome| (rank(outcome), &outcome.output));
        let schedule = Schedule::new(&scheduling::identity(input), &[]);
        Self { found, outcomes, schedule, places: Places::new(&input.source) }
    }

    fn trap(&self) -> Option<String> {
        Some(self.schedule.with_script(self.found.endless.as_ref()?.script.as_ref()?).to_string())
    }

    pub fn print_json(mut self) {
        let outcome = |outcome: &&Found| {
            let mut object = json!({
                "status": STATUSES[rank(outcome)],
                "output": outcome.output,
                "schedule": self.schedule.with_script(&outcome.script).to_string(),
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
        output::line(&report.to_string());
    }

    pub fn print_text(mut self) {
        for (index, outcome) in self.outcomes.iter().enumerate() {
            output::line(&format!("outcome {}: {}", index + 1, STATUSES[rank(outcome)]));
            for line in outcome.output.iter().flat_map(|text| text.split('\n')) {
                output::line(&format!("  | {line}"));
            }
            for (span, sentence) in outcome.endings.iter().flat_map(endings::sentences) {
                let place = self.places.name(span).map(|place| place + ": ").unwrap_or_default();
                output::line(&format!("  {place}{sentence}"));
            }
            output::line(&format!("  --replay {}\n", self.schedule.with_script(&outcome.script)));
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
        output::line(&self.summary());
    }

    fn summary(&self) -> String {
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
            if self.found.cut.is_none() { "complete" } else { "not complete" }
        )
    }
}
