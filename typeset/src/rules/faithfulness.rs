//! Reads the rules of random skeletons as a mathematician would, and compares what they derive with
//! all results of the evaluator.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rustc_hash::FxHashMap;
use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::Source;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::{Definition, Rule};
use crate::catalog::Catalog;
use crate::hints::Hints;
use crate::term::{Op, TRUE, Term, Var};

/// A partial function, a relation and a partial predicate, for the random skeleton to call.
const HELPERS: &str = "open std
type t = | A | B t | C (t, t)
val inner (x: t): t = let B y = x in y
val either (x: t): t = branch x or B x end
val small (x: t): bool = match? x with | A -> true | B _ -> false end
val values (_: ()): t = list::choose [A, B A, B (B A), C (A, A), C (A, B A), C (B A, A)]";

const PATTERNS: [&str; 14] = [
    "_",
    "x",
    "A",
    "B _",
    "B y",
    "B A",
    "C (x, y)",
    "C (A, x)",
    "C (_, B y) as x",
    "B (A as y)",
    "A | B _",
    "C (x, A) | C (A, x)",
    "B (A | C _)",
    "A | B A | B (B _) | C (A, _) | C (_, A)",
];
const TERMS: [&str; 9] =
    ["x", "y", "A", "B x", "C (y, x)", "inner x", "either y", "B (inner y)", "x"];
const CONDITIONS: [&str; 10] = [
    "x == y",
    "x != A",
    "y == B x",
    "inner x == y",
    "either x == y",
    "small x",
    "not small y",
    "fails inner y",
    "x == A || small y",
    "small x && x != y",
];

fn skeleton() -> impl Strategy<Value = String> {
    let (pattern, term, condition) = (select(&PATTERNS), select(&TERMS), select(&CONDITIONS));
    term.clone().prop_map(String::from).prop_recursive(4, 16, 3, move |inner| {
        let guard = proptest::option::weighted(0.3, condition.clone());
        let arm = (pattern.clone(), guard, inner.clone()).prop_map(|(pattern, guard, body)| {
            format!(
                "| {pattern} {} -> ({body})",
                guard.map(|it| format!("when {it}")).unwrap_or_default()
            )
        });
        let (word, two) = (select(&["or", "otherwise"]), (inner.clone(), inner.clone()));
        prop_oneof![
            (term.clone(), vec(arm, 1..5))
                .prop_map(|(subject, arms)| format!("match? {subject} with {} end", arms.concat())),
            (pattern.clone(), two.clone())
                .prop_map(|(pattern, (a, b))| format!("let {pattern} = ({a}) in {b}")),
            (condition.clone(), two.clone())
                .prop_map(|(test, (a, b))| format!("if {test} then ({a}) else ({b})")),
            (word, two.clone()).prop_map(|(word, (a, b))| format!("branch {a} {word} {b} end")),
            (condition.clone(), inner)
                .prop_map(|(test, rest)| format!("when {test} else \"no\"; {rest}")),
            two.prop_map(|(a, b)| format!("fails ({a}); {b}")),
        ]
    })
}

type Values = BTreeMap<Var, Term>;

struct Reader(FxHashMap<ValueId, Definition>);

fn truth(holds: bool) -> Term {
    Term::construct(usize::from(holds), Term::unit(), &Type::unit())
}

fn fit(pattern: &Term, value: &Term, mut values: Values) -> Option<Values> {
    match &pattern.op {
        Op::Any => Some(values),
        Op::Variable(var) => {
            (values.entry(*var).or_insert(value.clone()) == value).then_some(values)
        }
        Op::Either => pattern.parts.iter().find_map(|part| fit(part, value, values.clone())),
        Op::As => pattern.parts.iter().try_fold(values, |values, part| fit(part, value, values)),
        op if *op == value.op => (pattern.parts.iter().zip(&value.parts))
            .try_fold(values, |values, (a, b)| fit(a, b, values)),
        _ => None,
    }
}

/// The skeleton whose rules are being read, and its arguments.
type Call<'a> = (&'a Definition, &'a [Term]);

impl Reader {
    fn derive(&self, rule: &Rule, call: Call<'_>) -> Vec<Term> {
        let start =
            fit(&Term::tuple(rule.arguments.clone()), &Term::tuple(call.1.to_vec()), Values::new());
        let ways = start.into_iter().flat_map(|values| self.satisfy(&rule.premises, values, call));
        ways.flat_map(|values| self.results(&rule.result, &values, call)).collect()
    }

    fn satisfy(&self, premises: &[Term], values: Values, call: Call<'_>) -> Vec<Values> {
        let Some((first, others)) = premises.split_first() else { return vec![values] };
        let results = |term: &Term| self.results(term, &values, call);
        let provided = |holds: bool| Vec::from_iter(holds.then(|| values.clone()));
        let ways = match (&first.op, &first.parts[..]) {
            (Op::Is, [name, shape])
                if shape.is_data && shape.variables().iter().any(|it| !values.contains_key(it)) =>
            {
                results(name).iter().filter_map(|value| fit(shape, value, values.clone())).collect()
            }
            (Op::Is, [pattern, term]) => {
                results(term).iter().filter_map(|it| fit(pattern, it, values.clone())).collect()
            }
            (Op::Unlike, [term, patterns @ ..]) => {
                provided(results(term).iter().any(|value| {
                    patterns.iter().all(|it| fit(it, value, values.clone()).is_none())
                }))
            }
            (Op::Never(_), all) => provided(self.satisfy(all, values.clone(), call).is_empty()),
            (Op::Whenever(_), all) => {
                let (conditions, last) = all.split_at(all.len() - 1);
                let cases = self.satisfy(conditions, values.clone(), call);
                provided(cases.into_iter().all(|case| !self.satisfy(last, case, call).is_empty()))
            }
            (Op::Inapplicable(label), _) => {
                let mut named =
                    call.0.rules.iter().filter(|rule| rule.label.as_deref() == Some(label));
                provided(named.all(|rule| self.derive(rule, call).is_empty()))
            }
            _ => provided(results(first).contains(&truth(true))),
        };
        ways.into_iter().flat_map(|values| self.satisfy(others, values, call)).collect()
    }

    fn results(&self, term: &Term, values: &Values, call: Call<'_>) -> Vec<Term> {
        let results = |term: &Term| self.results(term, values, call);
        let cases =
            |condition: &Term, values: &Values, go_on: &dyn Fn(bool) -> Vec<Term>| -> Vec<Term> {
                self.results(condition, values, call)
                    .iter()
                    .flat_map(|it| go_on(it.op == Op::Construct(TRUE)))
                    .collect()
            };
        match (&term.op, &term.parts[..]) {
            (Op::Variable(var), _) => vec![values[var].clone()],
            (Op::Fire(_), [inner]) => results(inner),
            (Op::Fails, [inner]) => vec![truth(results(inner).is_empty())],
            (Op::Not, [inner]) => cases(inner, values, &|holds| vec![truth(!holds)]),
            (Op::And, [a, b]) => {
                cases(a, values, &|holds| if holds { results(b) } else { vec![truth(false)] })
            }
            (Op::Or, [a, b]) => {
                cases(a, values, &|holds| if holds { vec![truth(true)] } else { results(b) })
            }
            (Op::If, [test, a, b]) => {
                cases(test, values, &|holds| results(if holds { a } else { b }))
            }
            (Op::Branch { is_ordered: false }, arms) => arms.iter().flat_map(results).collect(),
            (Op::Branch { .. }, arms) => {
                arms.iter().map(results).find(|all| !all.is_empty()).unwrap_or_default()
            }
            (Op::Let, [pattern, value, body]) => {
                let ways =
                    results(value).into_iter().filter_map(|it| fit(pattern, &it, values.clone()));
                ways.flat_map(|values| self.results(body, &values, call)).collect()
            }
            (Op::Match { .. }, [subject, arms @ ..]) => results(subject)
                .iter()
                .flat_map(|value| self.choose(value, arms, values, call))
                .collect(),
            (op, parts) => {
                let longer = |rows: Vec<Vec<Term>>, part: &Term| {
                    let last = results(part);
                    rows.iter()
                        .flat_map(|row| {
                            last.iter().map(|it| [&row[..], std::slice::from_ref(it)].concat())
                        })
                        .collect()
                };
                let whole = |parts: Vec<Term>| match op {
                    Op::Equal => vec![truth(parts[0] == parts[1])],
                    Op::Call(id) => self.call(*id, &parts),
                    _ => vec![term.with_parts(parts)],
                };
                parts.iter().fold(vec![Vec::new()], longer).into_iter().flat_map(whole).collect()
            }
        }
    }

    fn choose(&self, value: &Term, arms: &[Term], values: &Values, call: Call<'_>) -> Vec<Term> {
        let Some((arm, later)) = arms.split_first() else { return Vec::new() };
        let fitted = fit(&arm.parts[0], value, values.clone());
        let verdicts = match (&fitted, arm.parts.get(2)) {
            (Some(inner), Some(guard)) => self.results(guard, inner, call),
            _ => vec![truth(true)],
        };
        let go_on = |verdict: Term| match fitted.as_ref().filter(|_| verdict == truth(true)) {
            Some(inner) => self.results(&arm.parts[1], inner, call),
            None => self.choose(value, later, values, call),
        };
        verdicts.into_iter().flat_map(go_on).collect()
    }

    fn call(&self, id: ValueId, arguments: &[Term]) -> Vec<Term> {
        let definition = &self.0[&id];
        definition
            .rules
            .iter()
            .flat_map(|rule| self.derive(rule, (definition, arguments)))
            .collect()
    }
}

/// A value as the evaluator shows it, without parentheses.
fn shown(value: &Term) -> String {
    match value.op {
        Op::Construct(index) => {
            format!("{} {}", ["A", "B", "C"][index], shown(&value.parts[0])).trim().into()
        }
        _ => value.parts.iter().map(shown).collect::<Vec<_>>().join(", "),
    }
}

/// Checks the skeletons with these bodies, each on every pair of the helpers' values.
fn compare(bodies: &[String]) -> Result<(), TestCaseError> {
    let declared = bodies
        .iter()
        .enumerate()
        .map(|(index, body)| format!("\nval f{index} (x: t) (y: t): t = {body}"));
    let text = HELPERS.to_string() + &declared.collect::<String>();
    let (semantics, _) = skelgen_skel::check(Source::new("random.skel", &text)).unwrap();
    let catalog = Catalog::new(&semantics, Hints::default());
    let reader =
        Reader(catalog.defined.iter().map(|id| (*id, super::of_value(&catalog, *id))).collect());
    let id = |name: &str| semantics.value_named(name).unwrap();
    let evaluator = Evaluator::new(&semantics);
    let all = |id: ValueId, arguments| {
        let mut search = evaluator.search(id, arguments, Interpretation::All);
        std::iter::from_fn(|| search.next_result().unwrap()).collect::<Vec<_>>()
    };
    let terms = &reader.0[&id("values")].rules[0].premises[0].parts[1].parts[0].parts;
    let inputs: Vec<_> = terms.iter().zip(all(id("values"), vec![Default::default()])).collect();
    for (index, body) in bodies.iter().enumerate() {
        for ((x, first), (y, second)) in
            inputs.iter().flat_map(|x| inputs.iter().map(move |y| (x, y)))
        {
            let function = id(&format!("f{index}"));
            let derived: BTreeSet<String> =
                reader.call(function, &[(*x).clone(), (*y).clone()]).iter().map(shown).collect();
            let found = all(function, vec![first.clone(), second.clone()]);
            let found =
                found.iter().map(|value| format!("{value:?}").replace(['(', ')'], "")).collect();
            prop_assert_eq!(derived, found, "{} on {:?} and {:?}", body, first, second);
        }
    }
    Ok(())
}

/// Each case has many skeletons, since checking the standard library is most of the work.
fn config() -> Config {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    Config { cases: 8, rng_seed, failure_persistence, max_shrink_iters: 0, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_rules_derive_what_the_skeleton_computes(bodies in vec(skeleton(), 60)) {
        compare(&bodies)?;
    }
}
