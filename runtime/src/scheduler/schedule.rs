//! Scripts as short strings, such as `v1-5c0f91ab-0:3.2.1:2`, or with choices `v1-5c0f91ab-0:3+2:1`.

use std::fmt;
use std::str::FromStr;

use super::settings::{Choice, Settings, Turn};
use crate::Name;

/// Covers the syntax, what a turn counts, and how the default scheduler finishes a script.
const FORMAT: u32 = 1;

/// A script, with a fingerprint of the program that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    fingerprint: u32,
    script: Vec<Vec<Turn>>,
    /// As many phases as `script`.
    choices: Vec<Vec<Choice>>,
}

/// FNV-1a. Schedules are kept, so this must never change.
fn fingerprint(program: &[&str]) -> u32 {
    // Text has no byte 0xff, which therefore keeps the parts apart.
    let bytes = program.iter().flat_map(|part| part.trim_end().bytes().chain([0xff]));
    bytes.fold(0x811c_9dc5, |sum, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

impl Schedule {
    /// The schedule that follows `script`. `program` is whatever decides the steps: the
    /// program's text, its language and its options.
    pub fn new(program: &[&str], script: &[Vec<Turn>]) -> Self {
        Self { fingerprint: fingerprint(program), script: Vec::new(), choices: Vec::new() }
            .with_script(script)
    }

    /// Another schedule for the same program.
    pub fn with_script(&self, script: &[Vec<Turn>]) -> Self {
        let phases = script.iter().rposition(|turns| !turns.is_empty()).map_or(0, |last| last + 1);
        let choices = vec![Vec::new(); phases];
        Self { fingerprint: self.fingerprint, script: script[..phases].to_vec(), choices }
    }

    /// The same turns, with the choices that their steps make in each phase.
    pub fn with_choices(mut self, choices: &[Vec<Choice>]) -> Self {
        self.choices.iter_mut().zip(choices).for_each(|(own, given)| own.clone_from(given));
        self
    }

    /// The settings that replay it.
    pub fn settings(self, program: &[&str]) -> Result<Settings, BadSchedule> {
        if self.fingerprint != fingerprint(program) {
            return Err(BadSchedule::OtherProgram);
        }
        Ok(Settings { script: self.script, choices: self.choices, ..Settings::default() })
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "v{FORMAT}-{:08x}", self.fingerprint)?;
        for (turns, choices) in self.script.iter().zip(&self.choices) {
            out.write_str("-")?;
            for (index, Turn { process, steps }) in turns.iter().enumerate() {
                write!(out, "{}{process}", if index == 0 { "" } else { "." })?;
                match steps {
                    0 => out.write_str("w")?,
                    1 => {}
                    _ => write!(out, ":{steps}")?,
                }
            }
            for (index, Choice { step, result }) in choices.iter().enumerate() {
                write!(out, "{}{step}:{result}", if index == 0 { "+" } else { "." })?;
            }
        }
        Ok(())
    }
}

fn turn(text: &str) -> Result<Turn, BadSchedule> {
    if let Some(Ok(process)) = text.strip_suffix('w').map(str::parse) {
        return Ok(Turn { process: Name(process), steps: 0 });
    }
    let (process, steps) = text.split_once(':').unwrap_or((text, "1"));
    match (process.parse(), steps.parse()) {
        (Ok(process), Ok(steps @ 1..)) => Ok(Turn { process: Name(process), steps }),
        _ => Err(BadSchedule::Turn(text.chars().take(40).collect())),
    }
}

fn choice(text: &str) -> Result<Choice, BadSchedule> {
    match text.split_once(':').map(|(step, result)| (step.parse(), result.parse())) {
        Some((Ok(step @ 1..), Ok(result))) => Ok(Choice { step, result }),
        _ => Err(BadSchedule::Choice(text.chars().take(40).collect())),
    }
}

fn phase(text: &str) -> Result<(Vec<Turn>, Vec<Choice>), BadSchedule> {
    let turns = |text: &str| text.split('.').map(turn).collect::<Result<_, _>>();
    Ok(match text.split_once('+') {
        None if text.is_empty() => Default::default(),
        None => (turns(text)?, Vec::new()),
        Some((text, choices)) => {
            (turns(text)?, choices.split('.').map(choice).collect::<Result<_, _>>()?)
        }
    })
}

impl FromStr for Schedule {
    type Err = BadSchedule;

    fn from_str(text: &str) -> Result<Self, BadSchedule> {
        let text: String = text.split_whitespace().collect();
        let (format, rest) = text.split_once('-').ok_or(BadSchedule::NoSchedule)?;
        match format.strip_prefix('v').and_then(|number| number.parse().ok()) {
            Some(FORMAT) => {}
            Some(other) => return Err(BadSchedule::Format(other)),
            None => return Err(BadSchedule::NoSchedule),
        }
        let mut parts = rest.split('-');
        let digits = parts.next().filter(|digits| digits.len() == 8);
        let fingerprint = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let fingerprint = fingerprint.ok_or(BadSchedule::NoSchedule)?;
        let (script, choices) = parts.map(phase).collect::<Result<_, _>>()?;
        Ok(Self { fingerprint, script, choices })
    }
}

/// Why a schedule is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BadSchedule {
    /// It does not begin like one.
    NoSchedule,
    /// It is in this other format.
    Format(u32),
    /// This stands where a turn should.
    Turn(String),
    /// This stands where a choice should.
    Choice(String),
    /// Its fingerprint is not the program's.
    OtherProgram,
}

impl fmt::Display for BadSchedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSchedule => write!(out, "a schedule looks like `v{FORMAT}-5c0f91ab-0:3.2.1`"),
            Self::Format(other) => write!(
                out,
                "the schedule is in format {other}, and this version reads format {FORMAT}"
            ),
            Self::Turn(text) => {
                write!(out, "the schedule has `{text}` where a turn such as `2` or `2:5` should be")
            }
            Self::Choice(text) => {
                write!(out, "the schedule has `{text}` where a choice such as `3:1` should be")
            }
            Self::OtherProgram => out.write_str(
                "the schedule does not fit: it was made for another program, or with other options",
            ),
        }
    }
}

impl std::error::Error for BadSchedule {}
