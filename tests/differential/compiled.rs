//! Builds many cases as one generated crate, and compares what it prints with what it should.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use skelgen_eval::Evaluator;
use skelgen_generator::{Options, generate, project};
use skelgen_runtime::library::catalog::OPTIONAL;
use skelgen_skel::Source;

use crate::{Case, INTERPRETATIONS, MOST_RESULTS, common, random_semantics};

/// Both the test and the crate that it builds compile this.
#[path = "report.rs"]
mod report;

/// A line that the crate must print, with the case and the call that it belongs to.
struct Expected(usize, String, String);

/// Adds the module of one case to the crate, and its calls to `main`.
fn add(folder: &Path, index: usize, case: &Case, main: &mut String, expected: &mut Vec<Expected>) {
    let (semantics, mut options) = (case.checked(), Options::default());
    (options.all_results, options.explanations) = (true, case.is_explained);
    // A filter that is written in Rust has no derivation, unlike its default.
    let is_hand_written = !case.is_explained && !semantics.filters.is_empty();
    let methods = if is_hand_written { random_semantics::HAND_WRITTEN } else { "" };
    let host = format!(
        "#[derive(Clone)] pub struct Host;
impl Filters for Host {{{methods}}}"
    );
    let code = generate(&semantics, &options).unwrap().code + &host;
    fs::write(folder.join(format!("src/case{index}.rs")), code).unwrap();
    fs::write(folder.join(format!("src/case{index}.skel")), &case.text).unwrap();
    let evaluator = Evaluator::new(&semantics);
    for goal in crate::goals(&semantics) {
        let Some(results) = crate::expected(&semantics, &evaluator, goal) else { continue };
        let (name, host) = (&semantics[goal].name, format!("&case{index}::Host"));
        let calls = [
            format!("shown(case{index}::{name}({host}).into_iter())"),
            format!("shown(case{index}::all::{name}({host}).take({MOST_RESULTS}))"),
        ];
        for ((call, results), interpretation) in calls.into_iter().zip(results).zip(INTERPRETATIONS)
        {
            writeln!(main, "print(|| {call});").unwrap();
            expected.push(Expected(index, call.clone(), format!("{results:?}")));
            if case.is_explained {
                writeln!(main, "print(|| report::recorded(|| {call}));").unwrap();
                let report = report::recorded(|| crate::results(&evaluator, goal, interpretation));
                expected.push(Expected(index, format!("recorded {call}"), format!("{report:?}")));
            }
        }
    }
}

const HELPERS: &str = r#"
fn shown<T: std::fmt::Debug>(results: impl Iterator<Item = T>) -> Vec<String> {
    results.map(|result| skelgen_runtime::show::skel(&result).to_string()).collect()
}

fn print(lines: impl FnOnce() -> Vec<String>) {
    let rewind = skelgen_runtime::why::name_rewinder();
    println!("{:?}", lines());
    rewind();
}
"#;

/// The first case in which generated code does not compile or gives other results than the oracle,
/// or other explanations than the direct evaluator, with what is wrong.
pub fn first_difference(name: &str, cases: &[Case]) -> Option<(usize, String)> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    let empty = skelgen_skel::check(Source::new("empty", "")).unwrap().0;
    let mut shell = generate(&empty, &Options::default()).unwrap();
    shell.features = OPTIONAL.into();
    project::write_crate(&folder, name, &shell).unwrap();

    let (mut calls, mut expected) = (String::new(), Vec::new());
    for (index, case) in cases.iter().enumerate() {
        add(&folder, index, case, &mut calls, &mut expected);
    }
    let modules = common::numbered(cases.len(), |index| format!("mod case{index};\n"));
    let main =
        format!("#[allow(dead_code)] mod report;\n{modules}{HELPERS}\nfn main() {{\n{calls}}}");
    fs::write(folder.join("src/main.rs"), main).unwrap();
    fs::write(folder.join("src/report.rs"), include_str!("report.rs")).unwrap();

    let run = common::cargo(&folder, &["run"]);
    let said = &run.stderr[..run.stderr.floor_char_boundary(6_000)];
    let is_named = |index: &usize| said.contains(&format!("src/case{index}.rs"));
    if let Some(index) = (0..cases.len()).find(is_named) {
        return Some((index, said.into()));
    }
    let mut printed = run.stdout.lines();
    expected.into_iter().find_map(|Expected(index, call, line)| {
        let found = printed.next().unwrap_or(said);
        (found != line).then(|| (index, format!("{call} gives\n{found}\nand not\n{line}")))
    })
}
