//! Value numbering: two calls get the same number if they are certain to have the same outcome.

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::{Literal, ValueId};
use skelgen_skel::types::Type;

use super::Sharing;
use crate::ir::{Block, Call, Callee, Case, End, Function, Statement, Term, Test, Var};
use crate::lower::Interpretation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Number(usize);

/// What makes a value from the values of its operands.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Operation {
    /// Nothing is known, so the value equals only itself.
    Unknown(usize),
    Literal(Literal),
    /// A tuple, record or list, or with an index a constructor.
    Build(Option<Type>, Option<usize>),
    /// A part of a tuple or record, or with a test a field of that case.
    Part(Option<Test>, usize),
    Call(ValueId, Vec<Type>),
    /// With backtracking, equal calls in a row choose their results independently. This is the
    /// one that has so many before it.
    Occurrence(usize),
}

/// The numbers of one function's calls.
#[derive(Default)]
pub struct Calls {
    /// For each call in the order of `Block::visit_ends`, its number if it is worth sharing.
    pub in_order: Vec<Option<Number>>,
    operands: Vec<Vec<Number>>,
}

impl Calls {
    /// All the values from which this one is computed.
    pub fn sources(&self, number: Number) -> Vec<Number> {
        let mut is_needed = vec![false; number.0 + 1];
        let mut pending = self.operands[number.0].clone();
        let mut found = Vec::new();
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_needed[next.0], true) {
                found.push(next);
                pending.extend(&self.operands[next.0]);
            }
        }
        found
    }
}

pub fn number(sharing: &Sharing<'_>, function: &Function) -> Calls {
    let mut numbering = Numbering {
        sharing,
        calls: Calls::default(),
        known: FxHashMap::default(),
        of_variable: vec![None; function.variables.len()],
        occurrences: FxHashMap::default(),
    };
    numbering.block(&function.body);
    numbering.calls
}

struct Numbering<'a> {
    sharing: &'a Sharing<'a>,
    calls: Calls,
    known: FxHashMap<(Operation, Vec<Number>), Number>,
    of_variable: Vec<Option<Number>>,
    /// How often each call may have been made on the way here; for all results only.
    occurrences: FxHashMap<Number, usize>,
}

impl Numbering<'_> {
    fn value(&mut self, operation: Operation, operands: Vec<Number>) -> Number {
        let all = &mut self.calls.operands;
        *self.known.entry((operation, operands)).or_insert_with_key(|(_, operands)| {
            all.push(operands.clone());
            Number(all.len() - 1)
        })
    }

    fn unknown(&mut self) -> Number {
        self.value(Operation::Unknown(self.known.len()), Vec::new())
    }

    fn variable(&mut self, var: Var) -> Number {
        let number = self.of_variable[var.0].unwrap_or_else(|| self.unknown());
        *self.of_variable[var.0].insert(number)
    }

    fn parts(&mut self, whole: Var, test: Option<&Test>, parts: &[Var]) {
        let whole = self.variable(whole);
        for (index, part) in parts.iter().enumerate() {
            let number = self.value(Operation::Part(test.cloned(), index), vec![whole]);
            self.of_variable[part.0] = Some(number);
        }
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            match statement {
                Statement::Let(var, end) => self.of_variable[var.0] = self.end(end),
                Statement::Unpack(whole, parts) => self.parts(*whole, None, parts),
                Statement::Guard(subject, Case { test, fields }, _) => {
                    self.parts(*subject, Some(test), fields);
                }
                _ => {}
            }
        }
        self.end(&block.end);
    }

    /// The number of the end's value, if anything is known of it.
    fn end(&mut self, end: &End) -> Option<Number> {
        match end {
            End::Return(term) => return Some(self.term(term)),
            End::Call(call) => return self.call(call),
            End::Switch(subject, cases, _) => {
                for (Case { test, fields }, _) in cases {
                    self.parts(*subject, Some(test), fields);
                }
            }
            _ => {}
        }
        let before = self.occurrences.clone();
        for block in end.blocks() {
            let most = std::mem::replace(&mut self.occurrences, before.clone());
            self.block(block);
            for (call, count) in most {
                let here = self.occurrences.entry(call).or_default();
                *here = count.max(*here);
            }
        }
        None
    }

    fn term(&mut self, term: &Term) -> Number {
        let operation = match term {
            Term::Var(var) => return self.variable(*var),
            Term::Closure(closure) => {
                self.block(&closure.body);
                return self.unknown();
            }
            Term::Literal(literal) => Operation::Literal(literal.clone()),
            Term::Construct(ty, index, _) => Operation::Build(Some(ty.clone()), Some(*index)),
            Term::Product(ty, _) => Operation::Build(Some(ty.clone()), None),
            Term::List(_) => Operation::Build(None, None),
        };
        let operands = term.parts().iter().map(|part| self.term(part)).collect();
        self.value(operation, operands)
    }

    fn call(&mut self, call: &Call) -> Option<Number> {
        let Sharing { semantics, survey, interpretation, .. } = *self.sharing;
        let position = self.calls.in_order.len();
        self.calls.in_order.push(None);
        let arguments = call.arguments.iter().map(|argument| self.term(argument)).collect();
        let Callee::Global(id, types) = &call.callee else { return None };
        if survey.has_effects[id.0] {
            return None;
        }
        let mut number = self.value(Operation::Call(*id, types.clone()), arguments);
        let is_skeleton = semantics[*id].body.as_ref().is_some_and(|it| !it.parameters.is_empty());
        let may_choose = is_skeleton && interpretation == Interpretation::All;
        if may_choose {
            let count = self.occurrences.entry(number).or_default();
            let earlier = std::mem::replace(count, *count + 1);
            number = self.value(Operation::Occurrence(earlier), vec![number]);
        }
        // A skeleton that calls no other is about as quick as keeping its result.
        if may_choose || (is_skeleton && survey.calls_skeleton[id.0]) {
            self.calls.in_order[position] = Some(number);
        }
        Some(number)
    }
}
