//! What a test has found, and how to say it.

use serde_json::json;

use crate::search::Tally;

/// The most unfired rules that a summary names.
const MOST_RULES: usize = 12;

/// What a test has found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether it passed, and if not, why.
    pub verdict: Verdict,
    /// What a search has tried; `None` for an example.
    pub tally: Option<Tally>,
    /// The rules that the test can reach and that fired on no case, each with its position.
    pub unfired: Vec<String>,
    /// The types that have no generator, so that no input held a value of them.
    pub ungenerated: Vec<String>,
}

/// Whether a test passed.
#[derive(Debug)]
pub enum Verdict {
    /// No counterexample was found, and at least one input counted.
    Passed,
    /// The property is `False` on these arguments.
    Refuted {
        /// One for each parameter.
        arguments: Vec<Argument>,
        /// What went wrong on them.
        why: String,
        /// The text of the last program that the property asked about, if it asked.
        program: Option<String>,
    },
    /// An example is wrong, or a property could not be tested.
    Failed(String),
}

/// One argument of a counterexample.
#[derive(Debug)]
pub struct Argument {
    /// The parameter.
    pub name: String,
    /// A Skel term, in the scope of the root file.
    pub term: String,
    /// Its value as `eval` prints it, in the language's syntax where there is one.
    pub shown: String,
}

/// A count with its thousands set apart.
fn counted(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", counted(count / 1000), count % 1000),
    }
}

impl Tally {
    /// The counts in one line.
    pub fn summary(&self) -> String {
        let noun = if self.cases == 1 { "case" } else { "cases" };
        let mut line =
            format!("{} {noun}, {} discarded", counted(self.cases), counted(self.discarded));
        if self.cut_off > 0 {
            line += &format!(", {} cut off", counted(self.cut_off));
        }
        match self.size {
            _ if self.is_complete => line + "; tried every input",
            Some(size) => format!("{line}; tried all up to size {size}"),
            None => line,
        }
    }
}

impl Report {
    pub(crate) fn of_example(verdict: Verdict) -> Self {
        Self { verdict, tally: None, unfired: Vec::new(), ungenerated: Vec::new() }
    }

    /// Whether the test passed.
    pub fn has_passed(&self) -> bool {
        matches!(self.verdict, Verdict::Passed)
    }

    /// What was and what was not tried, a sentence a line.
    pub fn coverage(&self) -> Vec<String> {
        let Some(tally) = &self.tally else { return Vec::new() };
        let mut lines = vec![tally.summary()];
        if tally.unconfirmed > 0 {
            let count = counted(tally.unconfirmed);
            lines.push(format!(
                "{count} inputs seemed to refute it, and the evaluator confirmed none"
            ));
        }
        if !self.unfired.is_empty() {
            let (named, others) = self.unfired.split_at(self.unfired.len().min(MOST_RULES));
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            lines.push(format!("never fired: {}{more}", named.join(", ")));
        }
        let lack = |ty| format!("no input held a `{ty}`, since that type has no generator");
        lines.extend(self.ungenerated.iter().map(lack));
        lines
    }

    /// The report as an object of `skelgen test --json`.
    pub fn to_json(&self, name: &str) -> serde_json::Value {
        let cases = self.tally.as_ref().map_or(1, |tally| tally.cases);
        let mut object = json!({ "name": name, "passed": self.has_passed(), "cases": cases });
        match &self.verdict {
            Verdict::Passed => {}
            Verdict::Failed(why) => object["why"] = json!(why),
            Verdict::Refuted { arguments, why, program } => {
                if let Some(text) = program {
                    object["program"] = json!(text);
                }
                object["counterexample"] = arguments.iter().map(|it| it.term.as_str()).collect();
                object["shown"] = arguments.iter().map(|it| it.shown.as_str()).collect();
                object["why"] = json!(why);
            }
        }
        if let Some(tally) = &self.tally {
            object["discarded"] = json!(tally.discarded);
            object["cut_off"] = json!(tally.cut_off);
            object["unconfirmed"] = json!(tally.unconfirmed);
            object["size"] = json!(tally.size);
            object["complete"] = json!(tally.is_complete);
            object["unfired"] = json!(self.unfired);
            object["ungenerated"] = json!(self.ungenerated);
        }
        object
    }
}
