//! Tests a skeleton that has parameters.

use std::cell::LazyCell;

use skelgen_eval::Evaluator;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{PatternKind, RuleId, ValueId};

use crate::code::{self, Program};
use crate::input::Input;
use crate::report::{Argument, Report, Verdict};
use crate::search::{Ending, Judge, Search, Settings, Tally};
use crate::{evaluation, terms};

/// Has the direct evaluator confirm each counterexample.
struct Confirmer<'a> {
    program: &'a Program,
    evaluator: &'a dyn std::ops::Deref<Target = Evaluator>,
}

impl Judge for Confirmer<'_> {
    fn confirms(&mut self, input: &Input) -> bool {
        terms::values(self.evaluator, &self.program.sorts, input).is_some_and(|arguments| {
            let result = evaluation::call(self.evaluator, self.program.property, &arguments);
            matches!(result, Ok(Some(truth)) if !truth.to::<bool>())
        })
    }
}

pub fn test(
    semantics: &Semantics,
    id: ValueId,
    settings: &Settings,
    progress: &mut dyn FnMut(&Tally),
) -> Report {
    let program = code::translate(semantics, id);
    let evaluator = LazyCell::new(|| Evaluator::new(semantics));
    let mut judge = Confirmer { program: &program, evaluator: &evaluator };
    search(semantics, &program, &mut judge, settings, progress, |_, input| {
        let values = terms::values(&evaluator, &program.sorts, input).unwrap_or_default();
        let terms = terms::terms(semantics, &program.sorts, input).into_iter().zip(&values);
        let argument = |(index, (term, value))| Argument {
            name: parameter_name(semantics, id, index),
            term,
            shown: format!("{value:?}"),
        };
        let arguments = terms.enumerate().map(argument).collect();
        Verdict::Refuted { arguments, why: evaluation::why_false(semantics, id, &values) }
    })
}

fn parameter_name(semantics: &Semantics, id: ValueId, index: usize) -> String {
    let name = semantics[id].body.as_ref().and_then(|body| match &body.parameters[index].kind {
        PatternKind::Bind(local) => Some(body.locals[local.0].name.clone()),
        _ => None,
    });
    name.unwrap_or_else(|| format!("argument {}", index + 1))
}

/// Searches, and reports what came of it. `refuted` words a counterexample.
pub fn search<J: Judge>(
    semantics: &Semantics,
    program: &Program,
    judge: &mut J,
    settings: &Settings,
    progress: &mut dyn FnMut(&Tally),
    refuted: impl FnOnce(&mut J, &Input) -> Verdict,
) -> Report {
    let sorts = &program.sorts;
    let lacking = sorts.lacking_generators(program.root).into_iter();
    let ungenerated: Vec<String> =
        lacking.map(|id| sorts[id].ty.display(semantics, &[]).to_string()).collect();
    if sorts.tags.have_run_out() {
        return Report::of_example(Verdict::Failed(
            "it reaches more than 65,000 constructors".into(),
        ));
    }
    if !sorts[program.root].has_values() {
        return Report::of_example(Verdict::Failed(match ungenerated.first() {
            Some(ty) => format!(
                "its inputs need a `{ty}`, and nothing makes one\n\
                 help: declare `generator NAME (x: ...): {ty} = ...`"
            ),
            None => "its parameters have no finite values".into(),
        }));
    }
    let mut search = Search::new(program, judge, settings, progress);
    let ending = search.run();
    let (mut tally, mut unfired) = (search.tally.clone(), search.unfired_rules());
    tally.is_complete &= ungenerated.is_empty();
    let verdict = match ending {
        Ending::Refuted(input) => refuted(judge, &input),
        Ending::Missing(id) => Verdict::Failed(format!(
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
    // A property that is a plain skeleton has arms of its own, one of which gives `False`.
    let is_own = |rule: &RuleId| {
        let (rule, own) = (&semantics[*rule], &semantics[program.property]);
        rule.file == own.file && rule.name.split('/').next() == Some(&own.name)
    };
    unfired.retain(|rule| !is_own(rule) && !matches!(verdict, Verdict::Refuted { .. }));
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
    use skelgen_skel::Source;

    use super::*;
    use crate::machine::Outcome;
    use crate::search::Techniques;

    /// Has the evaluator check every input on which the machine says that the property holds.
    struct Witness<'a> {
        program: &'a Program,
        evaluator: Evaluator,
        inputs: FxHashSet<Input>,
    }

    impl Judge for Witness<'_> {
        fn wants_inputs(&self) -> bool {
            true
        }

        fn judge(&mut self, input: &Input) -> (Outcome, u64) {
            let arguments = terms::values(&self.evaluator, &self.program.sorts, input).unwrap();
            let result = evaluation::call(&self.evaluator, self.program.property, &arguments);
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
        let evaluator = Evaluator::new(&semantics);
        let mut witness = Witness { program: &program, evaluator, inputs: FxHashSet::default() };
        let settings = Settings { seed: 1, time: Duration::from_secs(120), cases, techniques };
        let report = search(&semantics, &program, &mut witness, &settings, &mut |_| {}, |_, _| {
            Verdict::Failed(text.into())
        });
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
            let techniques =
                Techniques { exhaustive: true, random: false, mutation: false, results_first };
            let (inputs, size) = cases(text, techniques, 60);
            let count = |wanted| inputs.iter().filter(|(size, _)| *size == wanted).count();
            assert!(size >= 7);
            assert_eq!([1, 3, 5, 7].map(count), [2, 4, 0, 16]);
        }
    }
}
