//! Scripts as short strings, such as `v1-5c0f91ab-0:3.2.1:2`.

use std::fmt;
use std::str::FromStr;

use super::{Settings, Turn};
use crate::Name;

/// Covers the syntax, what a turn counts, and how the default scheduler finishes a script.
const FORMAT: u32 = 1;

/// A script, with a fingerprint of the program that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    fingerprint: u32,
    script: Vec<Vec<Turn>>,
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
        Self { fingerprint: fingerprint(program), script: Vec::new() }.with_script(script)
    }

    /// Another schedule for the same program.
    pub fn with_script(&self, script: &[Vec<Turn>]) -> Self {
        let phases = script.iter().rposition(|turns| !turns.is_empty()).map_or(0, |last| last + 1);
        Self { fingerprint: self.fingerprint, script: script[..phases].to_vec() }
    }

    /// The settings that replay it.
    pub fn settings(self, program: &[&str]) -> Result<Settings, BadSchedule> {
        if self.fingerprint != fingerprint(program) {
            return Err(BadSchedule::OtherProgram);
        }
        Ok(Settings { script: self.script, ..Settings::default() })
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "v{FORMAT}-{:08x}", self.fingerprint)?;
        for turns in &self.script {
            out.write_str("-")?;
            for (index, Turn { process, steps }) in turns.iter().enumerate() {
                write!(out, "{}{process}", if index == 0 { "" } else { "." })?;
                if *steps != 1 {
                    write!(out, ":{steps}")?;
                }
            }
        }
        Ok(())
    }
}

fn turn(text: &str) -> Result<Turn, BadSchedule> {
    let (process, steps) = text.split_once(':').unwrap_or((text, "1"));
    match (process.parse(), steps.parse()) {
        (Ok(process), Ok(steps @ 1..)) => Ok(Turn { process: Name(process), steps }),
        _ => Err(BadSchedule::Turn(text.chars().take(40).collect())),
    }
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
        let phase = |turns: &str| match turns {
            "" => Ok(Vec::new()),
            _ => turns.split('.').map(turn).collect(),
        };
        Ok(Self {
            fingerprint: fingerprint.ok_or(BadSchedule::NoSchedule)?,
            script: parts.map(phase).collect::<Result<_, _>>()?,
        })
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
            Self::OtherProgram => out.write_str(
                "the schedule does not fit: it was made for another program, or with other options",
            ),
        }
    }
}

impl std::error::Error for BadSchedule {}
