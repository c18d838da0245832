//! Checks the generator against the direct evaluator, on random well-typed semantics.
//!
//! `SKELGEN_SEED` and `SKELGEN_CASES` choose other and more of them.

#[path = "../common/mod.rs"]
mod common;
mod library;
mod random_semantics;
mod random_types;

use std::fmt::Write;
use std::fs;

use skelgen_eval::{Evaluator, Interpretation, Value};
use skelgen_generator::{Options, generate, project};
use skelgen_skel::{Semantics, Source};

const GOALS: usize = 4;
const MOST_RESULTS: usize = 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// The results in order, or `None` if finding them takes too long.
fn results(
    semantics: &Semantics,
    goal: usize,
    interpretation: Interpretation,
) -> Option<Vec<String>> {
    let (evaluator, goal) =
        (Evaluator::new(semantics), semantics.value_named(&format!("goal{goal}")));
    let mut search = evaluator.search(goal.unwrap(), vec![Value::default()], interpretation);
    search.max_steps = 100_000;
    let mut found = Vec::new();
    while found.len() < MOST_RESULTS
        && let Some(result) = search.next_result().ok()?
    {
        found.push(format!("{result:?}"));
    }
    Some(found)
}

#[test]
fn generated_code_agrees_with_the_evaluator() {
    let (first_seed, cases) = (setting("SKELGEN_SEED", 0), setting("SKELGEN_CASES", 240));
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential");
    let _ = fs::remove_dir_all(&folder);
    let mut options = Options::default();
    options.all_results = true;
    let empty = skelgen_skel::check(Source::new("empty", "")).unwrap().0;
    project::write_crate(&folder, "differential", &generate(&empty, &options).unwrap()).unwrap();

    let (mut main, mut calls, mut expected) = (String::new(), String::new(), Vec::new());
    let (mut failures, mut several, mut disagreeing) = (0, 0, 0);
    for seed in first_seed..first_seed + cases {
        let text = random_semantics::semantics(seed, GOALS);
        fs::write(folder.join(format!("src/case{seed}.skel")), &text).unwrap();
        let (semantics, _) =
            skelgen_skel::check(Source::new(&format!("case{seed}.skel"), &text)).unwrap();
        fs::write(
            folder.join(format!("src/case{seed}.rs")),
            generate(&semantics, &options).unwrap().code,
        )
        .unwrap();
        writeln!(main, "mod case{seed};").unwrap();
        for goal in 0..GOALS {
            let first = results(&semantics, goal, Interpretation::First);
            let Some((first, all)) = first.zip(results(&semantics, goal, Interpretation::All))
            else {
                continue;
            };
            writeln!(calls, "show(case{seed}::goal{goal}(&()).into_iter());").unwrap();
            writeln!(calls, "show(case{seed}::all::goal{goal}(&()).take({MOST_RESULTS}));")
                .unwrap();
            failures += usize::from(all.is_empty());
            several += usize::from(all.len() > 1);
            disagreeing += usize::from(first.first() != all.first());
            expected.extend([(seed, goal, "first", first), (seed, goal, "all", all)]);
        }
    }
    main += r#"fn show<T: std::fmt::Debug>(results: impl Iterator<Item = T>) {
        println!("{}", results.map(|result| format!("{}", differential::rt::show::skel(&result))).collect::<Vec<_>>().join(" | "));
    }"#;
    fs::write(folder.join("src/main.rs"), format!("{main}\nfn main() {{\n{calls}}}")).unwrap();

    let run = common::cargo(&folder, &["run"]);
    assert_eq!(
        (run.code, &run.stderr[..run.stderr.floor_char_boundary(6000)]),
        (0, ""),
        "{}",
        &run.stderr[..run.stderr.floor_char_boundary(6000)]
    );
    assert_eq!(run.stdout.lines().count(), expected.len());
    for (line, (seed, goal, interpretation, results)) in run.stdout.lines().zip(&expected) {
        assert_eq!(
            line,
            results.join(" | "),
            "{interpretation} of goal{goal} in {}/src/case{seed}.skel",
            folder.display()
        );
    }
    // The comparison means little unless the goals have every kind of behaviour.
    let goals = expected.len() / 2;
    println!(
        "{goals} goals: {failures} fail, {several} have several results, {disagreeing} need backtracking"
    );
    assert!(
        goals * 10 >= cases as usize * GOALS * 9
            && failures * 2 < goals
            && failures * 20 > goals
            && several * 10 > goals
            && disagreeing > 0
    );
}
