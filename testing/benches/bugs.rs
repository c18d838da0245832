//! Seeds bugs into semantics, and measures how long `skelgen test` takes to find each.
//!
//!     cargo bench -p skelgen-testing -- [--seeds N] [--time SECONDS] [--steps N]
//!         [--without exhaustive|random|mutation|results-first|shrinking]... [LIST]...
//!
//! A list `NAME.tsv` has a row for each bug: its name, a text that occurs once in the semantics, and
//! what replaces it. The semantics is `NAME.skel` beside it, and the test is `soundness`, unless the
//! list opens with `# FILE TEST`. Without arguments, the lists in `benches/bugs/` are used.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cpu_time::ThreadTime;
use skelgen_skel::Source;
use skelgen_testing::{Report, Settings, Verdict};

struct Options {
    seeds: u64,
    settings: Settings,
    lists: Vec<PathBuf>,
}

fn options() -> Options {
    let mut options = Options { seeds: 5, settings: Settings::default(), lists: Vec::new() };
    options.settings.time = Duration::from_secs(10);
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().expect("the option has a value");
        let techniques = &mut options.settings.techniques;
        match argument.as_str() {
            "--seeds" => options.seeds = value().parse().expect("a count"),
            "--steps" => options.settings.steps = value().parse().expect("a count"),
            "--time" => {
                options.settings.time = Duration::from_secs_f64(value().parse().expect("seconds"))
            }
            "--without" => match value().as_str() {
                "exhaustive" => techniques.exhaustive = false,
                "random" => techniques.random = false,
                "mutation" => techniques.mutation = false,
                "shrinking" => techniques.shrinking = false,
                "results-first" => techniques.results_first = false,
                other => panic!("there is no technique `{other}`"),
            },
            _ => options.lists.push(argument.into()),
        }
    }
    if options.lists.is_empty() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/bugs");
        let files =
            folder.read_dir().expect("the folder exists").flatten().map(|entry| entry.path());
        options.lists.extend(files.filter(|path| path.extension().is_some_and(|it| it == "tsv")));
        options.lists.sort();
    }
    options
}

/// A run's report, and its CPU time in milliseconds.
fn measure(source: Source, test: &str, settings: &Settings, seeds: u64) -> Vec<(Report, f64)> {
    let (semantics, _) = skelgen_skel::check(source).unwrap_or_else(|errors| panic!("{errors}"));
    let test = skelgen_testing::named(&semantics, test).expect("the test exists");
    let run = |seed| {
        let start = ThreadTime::now();
        let report = test.run(&semantics, &Settings { seed, ..settings.clone() }, &mut |_| {});
        (report, start.elapsed().as_secs_f64() * 1e3)
    };
    (1..=seeds).map(run).collect()
}

fn steps(report: &Report) -> u64 {
    match (&report.verdict, &report.tally) {
        (Verdict::Refuted { .. }, Some(tally)) => tally.steps,
        _ => u64::MAX,
    }
}

fn main() {
    let Options { seeds, settings, lists } = options();
    println!("bug\tfound\tmedian ms\tmedian steps\tcases\tlongest counterexample");
    for list in lists {
        let rows = std::fs::read_to_string(&list).expect("the list can be read");
        let header = rows.strip_prefix("# ").and_then(|rest| rest.lines().next()?.split_once(' '));
        let (file, test) = header
            .map_or((list.with_extension("skel"), "soundness"), |(file, test)| {
                (list.with_file_name(file), test)
            });
        let original = Source::read(&file).expect("the semantics can be read");
        let briefly = Settings { steps: settings.steps.min(10_000_000), ..settings.clone() };
        let (report, time) = measure(original.clone(), test, &briefly, 1).remove(0);
        assert!(report.has_passed(), "{}: {:?}", file.display(), report.verdict);
        println!(
            "# {}: in {time:.0} ms, {}",
            list.file_name().unwrap_or_default().display(),
            report.coverage().join("; ")
        );
        for row in rows.lines().filter(|row| !row.starts_with('#')) {
            let [name, old, new, ..] = row.split('\t').collect::<Vec<_>>()[..] else { continue };
            assert_eq!(original.text().matches(old).count(), 1, "places for `{name}`");
            let mutant = original.with_text(&original.text().replace(old, new));
            let mut runs = measure(mutant, test, &settings, seeds);
            runs.sort_by_key(|(report, _)| steps(report));
            let shown = |(report, _): &(Report, f64)| match &report.verdict {
                Verdict::Refuted { arguments, .. } => Some(
                    arguments.iter().map(|it| it.shown.as_str()).collect::<Vec<_>>().join("  "),
                ),
                _ => None,
            };
            let found: Vec<String> = runs.iter().filter_map(shown).collect();
            let (report, time) = &runs[runs.len() / 2];
            let tally = report.tally.clone().unwrap_or_default();
            let longest = found.iter().max_by_key(|text| text.len()).map_or("", String::as_str);
            println!(
                "{name}\t{}/{seeds}\t{time:.1}\t{}\t{}\t{longest}",
                found.len(),
                tally.steps,
                tally.cases
            );
        }
    }
}
