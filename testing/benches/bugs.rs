//! Seeds bugs into semantics, and measures how long `skelgen test` takes to find each.
//!
//!     cargo bench -p skelgen-testing -- [--seeds N] [--time SECONDS] [--steps N]
//!         [--without exhaustive|random|mutation|results-first|shrinking]... [LIST]...
//!
//! A list `NAME.tsv` has a row for each bug: its name, a text that occurs once in the semantics, and
//! what replaces it. The semantics is `NAME.skel` beside it, and the test is `soundness`, unless the
//! list opens with `# FILE TEST...`. After a line `## IMPORT TEST...`, the rows change that file, which
//! the semantics imports, and those tests look for them. Without arguments, the lists in
//! `benches/bugs/` are used.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cpu_time::ThreadTime;
use skelgen_skel::{Semantics, Source};
use skelgen_testing::{Settings, Verdict};

/// The allocator of the `skelgen` binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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

fn checked(file: &Path) -> Semantics {
    let source = Source::read(file).expect("the semantics can be read");
    skelgen_skel::check(source).unwrap_or_else(|errors| panic!("{errors}")).0
}

/// The semantics with one text replaced in the file `changed`, which is named from the root's folder.
fn seeded(original: &Semantics, changed: &str, old: &str, new: &str) -> Semantics {
    // An import may leave the root's folder and come back to it by name.
    let home = Path::new(original.files[0].source.name()).parent().and_then(Path::file_name);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("seeded/above");
    let folder = folder.join(home.unwrap_or_default());
    std::fs::create_dir_all(&folder).expect("the folder can be made");
    let mut places = 0;
    for file in original.files.iter().filter(|file| !file.is_standard) {
        let (path, mut text) = (folder.join(&*file.relative_path), file.source.text().to_string());
        if *file.relative_path == *changed {
            places = text.matches(old).count();
            text = text.replace(old, new);
        }
        std::fs::create_dir_all(path.parent().unwrap_or(&folder)).expect("the folder can be made");
        std::fs::write(path, text).expect("the copy can be written");
    }
    assert_eq!(places, 1, "places for `{old}`");
    checked(&folder.join(&*original.files[0].relative_path))
}

/// What some tests found, one after another until one was refuted.
#[derive(Default)]
struct Run {
    milliseconds: f64,
    steps: u64,
    cases: u64,
    counterexample: Option<String>,
    coverage: Vec<String>,
}

fn measure(semantics: &Semantics, tests: &[&str], settings: &Settings) -> Run {
    let (start, mut run) = (ThreadTime::now(), Run::default());
    for name in tests {
        let test = skelgen_testing::named(semantics, name).expect("the test exists");
        let report = test.run(semantics, settings, &mut |_| {});
        let tally = report.tally.clone().unwrap_or_default();
        (run.steps, run.cases) = (run.steps + tally.steps, run.cases + tally.cases);
        run.coverage.extend(report.coverage());
        run.counterexample = match report.verdict {
            Verdict::Passed => continue,
            Verdict::Failed(why) => {
                eprintln!("`{name}` is not refuted, and fails: {why}");
                continue;
            }
            Verdict::Refuted { arguments, .. } => {
                Some(Vec::from_iter(arguments.into_iter().map(|it| it.shown)).join("  "))
            }
        };
        break;
    }
    Run { milliseconds: start.elapsed().as_secs_f64() * 1e3, ..run }
}

fn main() {
    let Options { seeds, settings, lists } = options();
    println!("bug\tfound\tmedian ms\tmedian steps\tcases\tlongest counterexample");
    let (mut runs_made, mut runs_found, mut logarithms) = (0, 0, 0.0);
    for list in lists {
        let rows = std::fs::read_to_string(&list).expect("the list can be read");
        let header = rows.strip_prefix("# ").and_then(|rest| rest.lines().next()?.split_once(' '));
        let (file, mut tests) = header
            .map_or((list.with_extension("skel"), vec!["soundness"]), |(file, tests)| {
                (list.with_file_name(file), tests.split(' ').collect())
            });
        let original = checked(&file);
        let briefly = Settings { steps: (settings.steps / 10).min(10_000_000), ..settings.clone() };
        let Run { milliseconds, counterexample, coverage, .. } =
            measure(&original, &tests, &briefly);
        assert_eq!(counterexample, None, "{}", file.display());
        let name = list.file_name().unwrap_or_default().display();
        println!("# {name}: in {milliseconds:.0} ms, {}", coverage.join("; "));
        let mut changed = &*original.files[0].relative_path;
        for row in rows.lines() {
            if let Some((import, names)) = row.strip_prefix("## ").and_then(|it| it.split_once(' '))
            {
                (changed, tests) = (import, names.split(' ').collect());
            }
            let [name, old, new, ..] = row.split('\t').collect::<Vec<_>>()[..] else { continue };
            let mutant = seeded(&original, changed, old, new);
            let run = |seed| measure(&mutant, &tests, &Settings { seed, ..settings.clone() });
            let mut runs: Vec<Run> = (1..=seeds).map(run).collect();
            runs.sort_by_key(|run| (run.counterexample.is_none(), run.steps));
            let found: Vec<&str> =
                runs.iter().filter_map(|run| run.counterexample.as_deref()).collect();
            let longest = found.iter().max_by_key(|text| text.len()).unwrap_or(&"");
            let longest = longest.replace('\n', " ");
            let Run { milliseconds, steps, cases, .. } = &runs[runs.len() / 2];
            let count = found.len();
            println!("{name}\t{count}/{seeds}\t{milliseconds:.1}\t{steps}\t{cases}\t{longest}");
            (runs_made, runs_found) = (runs_made + runs.len(), runs_found + count);
            logarithms += runs.iter().map(|run| (run.steps.max(1) as f64).ln()).sum::<f64>();
        }
    }
    let mean = (logarithms / runs_made as f64).exp();
    println!("# found {runs_found} of {runs_made}; the geometric mean is {mean:.0} steps");
}
