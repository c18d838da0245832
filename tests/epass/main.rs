//! EPass, from text to observations.
#![cfg(feature = "epass")]

mod checking;
#[path = "../common/mod.rs"]
mod common;
mod generate;
mod limits;
mod paper;
mod properties;
mod running;
mod syntax;

use skelgen_languages::Options;
use skelgen_languages::epass::LANGUAGE;
use skelgen_runtime::Ending;

use common::untyped;

/// The lines that a program prints, without the blank ones, and how each `exec` ends.
fn run_with(text: &str, options: &Options, seed: Option<u64>) -> (Vec<String>, Vec<Ending>) {
    let (mut lines, endings) =
        common::run(&LANGUAGE, text, options, seed).unwrap_or_else(|errors| panic!("{errors}"));
    lines.retain(|line| !line.is_empty());
    (lines, endings)
}

fn is_uncaught(ending: &Ending) -> bool {
    matches!(ending, Ending::Error(_, _, message) if message.starts_with("uncaught exception"))
}
