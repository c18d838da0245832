//! Times FreeST's type equivalence on tables of type pairs.
//!
//! A row is `type TAB type [TAB free variables with kinds]`, as `workloads/freest_pairs.py`
//! prints them. A pair's time is that of loading a program that coerces one type to the other:
//! parsing, kinding, deciding and, if they differ, finding the trace that tells them apart.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use skelgen_languages::{LANGUAGES, Language, Options, Source};

/// A pair's time is the least of so many, which leaves out what other programs cost it.
const REPEATS: usize = 3;

fn coercion(from: &str, to: &str, variables: &[&str]) -> String {
    let forall = match variables {
        [] => String::new(),
        _ => format!("forall {} => ", variables.join(", ")),
    };
    format!("coerce :: {forall}({from}) -> ({to})\ncoerce v = v\nstart :: Int\nstart = 0\n")
}

/// Whether the types of a row are equivalent, and the time of the slower direction.
fn compare(freest: &Language, row: &str) -> Result<(bool, Duration), String> {
    let [left, right, free @ ..] = &row.split('\t').collect::<Vec<_>>()[..] else {
        return Err("a row needs two types with a tab between them".into());
    };
    let variables: Vec<_> = free.iter().flat_map(|cell| cell.split_whitespace()).collect();
    let load = |from, to| {
        let source = Source::new("coerce.fst", &coercion(from, to, &variables));
        let started = Instant::now();
        let loaded = freest.load(&source, &Options::default());
        (started.elapsed(), loaded.map(drop))
    };
    // An ill-formed type would be refused quickly, and pass for a distinct one.
    for ty in [left, right] {
        load(ty, ty).1.map_err(|errors| errors.to_string())?;
    }
    let least = |from, to| (0..REPEATS).map(|_| load(from, to).0).min().unwrap_or_default();
    Ok((load(left, right).1.is_ok(), least(left, right).max(least(right, left))))
}

fn measure() -> Result<(), String> {
    let tables: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if tables.is_empty() {
        eprintln!(
            "no pairs: name a table, such as the output of benches/workloads/freest_pairs.py"
        );
        return Ok(());
    }
    let freest = LANGUAGES.iter().find(|language| language.name == "freest");
    let freest = freest.ok_or("this build lacks the feature `freest`")?;
    let (mut pairs, mut equivalent, mut slowest) = (0, 0, (Duration::ZERO, String::new()));
    for table in tables {
        let text = std::fs::read_to_string(&table).map_err(|error| format!("{table}: {error}"))?;
        for (index, row) in text.lines().enumerate().filter(|(_, row)| !row.trim().is_empty()) {
            let place = format!("{table}:{}", index + 1);
            let (holds, time) =
                compare(freest, row).map_err(|error| format!("{place}: {error}"))?;
            (pairs, equivalent) = (pairs + 1, equivalent + usize::from(holds));
            slowest = slowest.max((time, place));
        }
    }
    println!("pairs: {pairs} ({equivalent} equivalent)");
    println!("slowest: {:.3} ms ({})", slowest.0.as_secs_f64() * 1e3, slowest.1);
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = measure() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
