//! Tests a skeleton that has parameters.

use skelgen_skel::semantics::{ExprKind, RuleId, ValueId};
use skelgen_skel::{Semantics, inputs};

use crate::code::{self, Program};
use crate::host::Host;
use crate::input::Input;
use crate::report::{Argument, Report, Verdict};
use crate::search::{Ending, Judge, Search, Settings, Tally};
use crate::{evaluation, terms};

/// Has the direct evaluator confirm each counterexample.
struct Confirmer<'a> {
    program: &'a Program,
    host: &'a Host,
}

impl Judge for Confirmer<'_> {
    fn confirms(&mut self, input: &Input) -> bool {
        let evaluator = &self.host.evaluator;
        terms::values(evaluator, &self.program.sorts, input).is_some_and(|arguments| {
            let result = evaluation::call(evaluator, self.program.property, &arguments);
            matches!(result, Ok(Some(truth)) if !truth.to::<bool>())
        })
    }
}

pub fn test(
    host: &Host,
    id: ValueId,
    settings: &Settings,
    progress: &mut dyn FnMut(&Tally),
) -> Report {
    let program = &code::translate(&host.semantics, id);
    search(host, program, &mut Confirmer { program, host }, settings, progress)
}

fn refutation(host: &Host, program: &Program, input: &Input) -> Verdict {
    let (semantics, id) = (&*host.semantics, program.property);
    let values = terms::values(&host.evaluator, &program.sorts, input).unwrap_or_default();
    let terms = terms::terms(semantics, &program.sorts, input).into_iter().zip(&values);
    let argument = |(index, (term, value))| Argument {
        name: inputs::parameter_name(semantics, id, index),
        term,
        shown: format!("{value:?}"),
    };
    let mut arguments: Vec<Argument> = terms.enumerate().map(argument).collect();
    host.last.take();
    _ = evaluation::call(&host.evaluator, id, &values);
    let Some((text, answer)) = host.last.take() else {
        return Verdict::Refuted {
            arguments,
            why: evaluation::why_false(semantics, id, &values),
            program: None,
        };
    };
    for (argument, value) in arguments.iter_mut().zip(&values) {
        if host.text(value).as_ref() == Some(&text) {
            argument.shown = format!("`{text}`");
        }
    }
    let is_error = |line: &String| line.starts_with("error: ") || line == "deadlock";
    let why = match &answer[..] {
        [only] if is_error(only) => format!("the program can end in {only}"),
        _ => evaluation::why_false(semantics, id, &values),
    };
    Verdict::Refuted { arguments, why, program: Some(text) }
}

/// The rules that a property can reach, in itself or in the programs that it runs.
fn reachable_rules(semantics: &Semantics, property: ValueId) -> Vec<RuleId> {
    let language = semantics.language.iter().filter(|_| semantics.runs_programs(property));
    let running = language.flat_map(|language| [language.running.start, language.running.step]);
    let is_reached = semantics.reached_from(running.chain([property]));
    let mut rules = Vec::new();
    // A property that is a plain skeleton has arms of its own, one of which gives `False`.
    let others =
        semantics.values.iter().enumerate().filter(|(id, _)| is_reached[*id] && *id != property.0);
    for body in others.filter_map(|(_, value)| value.body.as_ref()) {
        body.expr.walk(&mut |expr| {
            if let ExprKind::Fire(rule, _) = expr.kind {
                rules.push(rule);
            }
        });
    }
    rules.sort_unstable();
    rules.dedup();
    rules
}

/// Searches, and reports what came of it.
pub fn search(
    host: &Host,
    program: &Program,
    judge: &mut dyn Judge,
    settings: &Settings,
    progress: &mut dyn FnMut(&Tally),
) -> Report {
    let (semantics, sorts) = (&*host.semantics, &program.sorts);
    let too_many =
        sorts.tags.have_run_out().then(|| "it reaches more than 65,000 constructors".into());
    if let Some(why) = too_many.or_else(|| sorts.why_empty(semantics, program.root)) {
        return Report::of_example(Verdict::Failed(why));
    }
    let lacking = sorts.lacking_generators(program.root).into_iter();
    let ungenerated: Vec<String> =
        lacking.map(|id| sorts[id].ty.display(semantics, &[]).to_string()).collect();
    let mut search = Search::new(program, host, judge, settings, progress);
    let ending = search.run();
    let tally = Tally {
        is_complete: search.tally.is_complete && ungenerated.is_empty(),
        ..search.tally.clone()
    };
    let verdict = match ending {
        Ending::Refuted(input) => refutation(host, program, &input),
        Ending::Missing(None) => Verdict::Failed(host.unrunnable.take().unwrap_or_default()),
        Ending::Missing(Some(id)) => Verdict::Failed(format!(
            "`{}` ({}) is left to Rust, so it cannot be evaluated here\n\
             help: give it a body with `val default`, or run `cargo test` in the generated crate",
            semantics[id].name,
            semantics.location(semantics[id].file, semantics[id].span),
        )),
        Ending::Passed if tally.cases > 0 => Verdict::Passed,
        Ending::Passed if tally.cut_off > 0 => Verdict::Failed(
            "nothing was tested: each input was discarded or ran out of fuel".into(),
        ),
        Ending::Passed => Verdict::Failed("nothing was tested: no input met the premises".into()),
    };
    let mut unfired = reachable_rules(semantics, program.property);
    unfired.retain(|rule| !search.has_fired(*rule) && !matches!(verdict, Verdict::Refuted { .. }));
    let describe = |id: RuleId| {
        format!(
            "{} ({})",
            semantics[id].name,
            semantics.location(semantics[id].file, semantics[id].span)
        )
    };
    Report {
        verdict,
        tally: Some(tally),
        unfired: unfired.into_iter().map(describe).collect(),
        ungenerated,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rustc_hash::FxHashSet;
    use skelgen_eval::Evaluator;
    use skelgen_skel::Source;

    use super::*;
    use crate::machine::Outcome;
    use crate::search::Techniques;

    /// Has the evaluator check every input on which the machine says that the property holds.
    struct Witness<'a> {
        program: &'a Program,
        evaluator: &'a Evaluator,
        inputs: FxHashSet<Input>,
    }

    impl Judge for Witness<'_> {
        fn wants_inputs(&self) -> bool {
            true
        }

        fn judge(&mut self, input: &Input) -> (Outcome, u64) {
            let arguments = terms::values(self.evaluator, &self.program.sorts, input).unwrap();
            let result = evaluation::call(self.evaluator, self.program.property, &arguments);
            assert!(result.unwrap().is_some_and(|truth| truth.to::<bool>()), "{arguments:?}");
            self.inputs.insert(input.clone());
            (Outcome::Held, 100)
        }

        fn confirms(&mut self, _: &Input) -> bool {
            true
        }
    }

    /// The cases of a search, and the size up to which it tried all.
    fn cases(text: &str, techniques: Techniques, cases: u64) -> (Vec<(u32, Input)>, u32) {
        let semantics = skelgen_skel::check(Source::new("t.skel", text)).unwrap().0;
        let program = code::translate(&semantics, semantics.tests[0]);
        let host = Host::new(semantics);
        let evaluator = &host.evaluator;
        let mut witness = Witness { program: &program, evaluator, inputs: FxHashSet::default() };
        let settings = Settings {
            seed: 1,
            time: Duration::from_secs(120),
            cases,
            techniques,
            ..Settings::default()
        };
        let report = search(&host, &program, &mut witness, &settings, &mut |_| {});
        assert!(report.has_passed(), "{report:?}");
        let sized = witness.inputs.into_iter().map(|input| (input.size(&program.sorts), input));
        (sized.collect(), report.tally.unwrap().size.unwrap_or(0))
    }

    #[test]
    fn the_evaluator_agrees_on_every_case() {
        for text in [
            include_str!("../benches/bugs/avl.skel"),
            include_str!("../benches/bugs/capture.skel"),
            include_str!("../benches/bugs/flow.skel"),
            include_str!("../benches/bugs/records.skel"),
            include_str!("../benches/bugs/references.skel"),
            include_str!("../benches/bugs/system_f.skel"),
        ] {
            let techniques = Techniques { exhaustive: false, ..Techniques::default() };
            assert!(cases(text, techniques, 150).0.len() > 20);
        }
    }

    #[test]
    fn every_input_up_to_the_reported_size_is_tried() {
        // The well-typed terms are the perfect binary trees.
        let text = "open std
            type ty = | Unit | Both ty
            type term = | A | B | Pair (term, term)
            val typeof (t: term): ty =
              match t with
              | A | B -> Unit
              | Pair (a, b) -> let s = typeof a in typeof b == s; Both s
              end
            test t (t: term) = let _ = typeof t in true";
        for results_first in [false, true] {
            let techniques = Techniques {
                exhaustive: true,
                random: false,
                mutation: false,
                results_first,
                shrinking: false,
            };
            let (inputs, size) = cases(text, techniques, 60);
            let count = |wanted| inputs.iter().filter(|(size, _)| *size == wanted).count();
            assert!(size >= 7);
            assert_eq!([1, 3, 5, 7].map(count), [2, 4, 0, 16]);
        }
    }
}
