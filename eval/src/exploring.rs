//! What the explorer asks of a language besides its steps: invariants, the canonical forms of
//! terms, and the fields of the store.

use skelgen_runtime::Invariant;
use skelgen_runtime::explore::{Binders, Fields};
use skelgen_skel::semantics::{Subject, ValueId};
use skelgen_skel::types::Type;

use crate::processes::Rules;
use crate::tag::Tag;
use crate::value::Value;

impl Rules {
    /// The skeletons that can serve as invariants, where processes and the store have these types.
    pub fn invariants(
        &self,
        process: &Type,
        store: &Type,
    ) -> Vec<(&str, Invariant<'_, Value, Value>)> {
        let named = |(id, subject): (ValueId, Subject)| {
            (self.semantics[id].name.as_str(), self.invariant(id, subject))
        };
        self.semantics.invariants(process, store).into_iter().map(named).collect()
    }

    fn invariant(&self, id: ValueId, subject: Subject) -> Invariant<'_, Value, Value> {
        // An invariant without a result does not hold.
        let holds = move |arguments| self.ask(id, arguments).is_ok_and(|it| it.to());
        match subject {
            Subject::Store => Invariant::OfStore(Box::new(move |store| holds(vec![store.clone()]))),
            Subject::EachProcess => Invariant::OfState(Box::new(move |processes, _| {
                processes.iter().all(|&(_, process)| holds(vec![process.clone()]))
            })),
            Subject::State { is_tupled } => {
                Invariant::OfState(Box::new(move |processes, store| {
                    let processes =
                        Value::list(processes.iter().map(|&(_, it)| it.clone()).collect());
                    let arguments = vec![processes, store.clone()];
                    holds(if is_tupled { vec![Value::tuple(arguments)] } else { arguments })
                }))
            }
        }
    }

    /// The canonical forms of the terms in processes and stores of these types.
    pub fn binders(&self, process: &Type, store: &Type) -> Binders {
        let add = |binders: Binders, form: ValueId| {
            let Type::Named(id, _) = self.semantics[form].ty.parts()[0] else { return binders };
            let first = Tag::first_of(&self.semantics, id);
            let (tags, rules) =
                (first..first.plus(self.semantics[id].members().len()), self.clone());
            binders.with(move |term: &Value| {
                tags.contains(&term.tag()).then(|| rules.ask(form, vec![term.clone()]).ok())?
            })
        };
        self.semantics.term_forms(process, store).into_iter().fold(Binders::default(), add)
    }
}

/// Hands the explorer a store, of whose fields the rules report those with a bit in `reported`.
pub fn hand_over(store: &Value, reported: u64, fields: &mut Fields<'_>) {
    if reported == 0 {
        return fields.other(store);
    }
    for (position, value) in (0..).zip(store.parts()) {
        match reported.unbounded_shr(position) & 1 {
            0 => fields.other(value),
            _ => fields.reported(position, value),
        }
    }
}
