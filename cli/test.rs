//! `skelgen test`.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;
use skelgen_driver::console::{self, Code, Stop};
use skelgen_testing::{Report, Settings, Tally, Test, Verdict};

use crate::searching::{new_seed, seconds};

/// How often the progress on a terminal is redrawn.
const REDRAW: Duration = Duration::from_millis(150);

/// Run the examples of a semantics, and search for counterexamples to its properties
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen test examples/languages/stlc/stlc.skel")]
pub struct Tests {
    /// The Skel file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Tests, or any skeletons that give `bool` [default: all that are declared with `test`]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Repeat the inputs of an earlier run [default: a new seed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How long to search, shared among the properties [default: 3 for each]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// End each search once this many inputs have counted
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// A word as a POSIX shell reads it back.
fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-:".contains(letter)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

impl Tests {
    pub fn execute(self) -> Result<(), Stop> {
        let semantics = skelgen_eval::load(&self.file)?;
        let named = self.names.iter().map(|name| skelgen_testing::named(&semantics, name));
        let mut tests: Vec<Test> = named.collect::<Result<_, _>>().map_err(Stop::usage)?;
        if self.names.is_empty() {
            tests = skelgen_testing::marked(&semantics);
        }
        if tests.is_empty() {
            return Err(Stop::usage(format!(
                "{} declares no test\n  help: write `test NAME (x: t) = ...`, or name a skeleton that gives `bool`",
                self.file.display()
            )));
        }
        let (seed, start) = (self.seed.unwrap_or_else(new_seed), Instant::now());
        self.say(&format!(
            "running {} test{}",
            tests.len(),
            if tests.len() == 1 { "" } else { "s" }
        ));
        let mut reports = Vec::new();
        for (index, test) in tests.iter().enumerate() {
            let mut settings =
                Settings { seed, cases: self.cases.unwrap_or(u64::MAX), ..Settings::default() };
            let searches = tests[index..].iter().filter(|test| test.is_search()).count().max(1);
            if let Some(time) = self.time {
                settings.time = time.saturating_sub(start.elapsed()) / searches as u32;
            }
            let report =
                with_progress(&test.name, |progress| test.run(&semantics, &settings, progress));
            self.say(&format!(
                "test {} ... {}",
                test.name,
                if report.has_passed() { "ok" } else { "FAILED" }
            ));
            report.coverage().iter().for_each(|line| self.say(&format!("    {line}")));
            reports.push((test, report));
        }
        let failed: Vec<_> = reports.iter().filter(|(_, report)| !report.has_passed()).collect();
        failed.iter().for_each(|(test, report)| self.say(&self.failure(test, report, seed)));
        self.say(&format!(
            "\ntest result: {}. {} passed; {} failed; seed {seed}; finished in {:.2}s",
            if failed.is_empty() { "ok" } else { "FAILED" },
            reports.len() - failed.len(),
            failed.len(),
            start.elapsed().as_secs_f64(),
        ));
        if self.json {
            let tests: Vec<_> =
                reports.iter().map(|(test, report)| report.to_json(&test.name)).collect();
            console::line(&json!({ "tests": tests, "seed": seed }).to_string());
        }
        Stop::gravest(failed.first().map(|_| Code::Failed))
    }

    /// Prints a part of the report that is for people.
    fn say(&self, text: &str) {
        if !self.json {
            console::line(text);
        }
    }

    fn failure(&self, test: &Test, report: &Report, seed: u64) -> String {
        let (file, name) = (quoted(&self.file.to_string_lossy()), &test.name);
        let mut lines = vec![format!("\n---- {name} ({}) ----", test.location)];
        match &report.verdict {
            Verdict::Passed => {}
            Verdict::Failed(why) => lines.push(why.clone()),
            Verdict::Refuted { arguments, why, program } => {
                lines.push("counterexample:".into());
                lines.extend(arguments.iter().map(|it| format!("    {} = {}", it.name, it.shown)));
                let call: String = arguments.iter().map(|it| format!(" ({})", it.term)).collect();
                let call = quoted(&format!("{name}{call}"));
                lines.push(format!("{why}\n"));
                let explore = |text: &String| {
                    format!(
                        "   explore: printf %s {} | skelgen explore --semantics {file} -",
                        quoted(text)
                    )
                };
                lines.extend(program.iter().map(explore));
                lines.extend(
                    test.is_value()
                        .then(|| format!("derivation: skelgen eval {file} {call} --derivation")),
                );
                lines.push(format!(
                    "    repeat: skelgen test {file} {} --seed {seed}",
                    quoted(name)
                ));
            }
        }
        lines.join("\n")
    }
}

/// Runs a test with a line of progress on standard error, if that is a terminal.
fn with_progress(name: &str, run: impl FnOnce(&mut dyn FnMut(&Tally)) -> Report) -> Report {
    let is_shown = std::io::stderr().is_terminal();
    let draw = |text: &str| {
        // This writes out the results so far. Wrapping is off while the line is drawn, so it stays one.
        console::notice("");
        let _ = write!(std::io::stderr(), "\r\x1b[K\x1b[?7l{text}\x1b[?7h");
    };
    let mut drawn = Instant::now();
    let report = run(&mut |tally| {
        if is_shown && drawn.elapsed() > REDRAW {
            drawn = Instant::now();
            draw(&format!("test {name} ... {}", tally.summary()));
        }
    });
    if is_shown {
        draw("");
    }
    report
}
