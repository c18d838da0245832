//! Names values by how they are computed, so that two expressions with one name have one value.

use rustc_hash::FxHashMap;

use crate::semantics::{Literal, LocalId, Pattern, PatternKind, ValueId};
use crate::types::Type;

/// A value, by its number in [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Known(usize),
    /// It may differ from every other.
    Unknown,
    /// The expression never has a result.
    Never,
}

impl Symbol {
    /// The value of an expression that gives one of the two.
    pub fn either(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ if self == other => self,
            _ => Self::Unknown,
        }
    }
}

/// How a value is computed from others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A variable that is bound outside the `branch`.
    Outer(LocalId),
    Literal(Literal),
    /// A component or field.
    Part(usize),
    /// The payload of this constructor.
    Payload(usize),
    Construct(Type, usize),
    Tuple,
    List(Type),
    /// A record with these fields, in the order written, after those of its first operand if it has
    /// one more operand than fields.
    Record(Type, Vec<usize>),
    /// A call without effects, or a constant.
    Call(ValueId, Vec<Type>),
}

#[derive(Default)]
pub struct Symbols {
    numbers: FxHashMap<(Operation, Vec<Symbol>), usize>,
    /// The components of each tuple that the arms build.
    tuples: FxHashMap<Symbol, Vec<Symbol>>,
}

impl Symbols {
    pub fn of(&mut self, operation: Operation, operands: Vec<Symbol>) -> Symbol {
        if let (Operation::Part(index), [whole]) = (&operation, &operands[..])
            && let Some(parts) = self.tuples.get(whole)
        {
            return parts[*index];
        }
        if operands.iter().any(|operand| !matches!(operand, Symbol::Known(_))) {
            return Symbol::Unknown;
        }
        let (next, parts) =
            (self.numbers.len(), (operation == Operation::Tuple).then(|| operands.clone()));
        let symbol = Symbol::Known(*self.numbers.entry((operation, operands)).or_insert(next));
        self.tuples.extend(parts.map(|parts| (symbol, parts)));
        symbol
    }

    /// Gives the variables of a pattern their symbols.
    pub fn bind(
        &mut self,
        pattern: &Pattern,
        value: Symbol,
        names: &mut FxHashMap<LocalId, Symbol>,
    ) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Bind(local) => drop(names.insert(*local, value)),
            PatternKind::As(local, inner) => {
                names.insert(*local, value);
                self.bind(inner, value, names);
            }
            PatternKind::Constructor(index, payload) => {
                let symbol = self.of(Operation::Payload(*index), vec![value]);
                self.bind(payload, symbol, names);
            }
            PatternKind::Product(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let symbol = self.of(Operation::Part(index), vec![value]);
                    self.bind(part, symbol, names);
                }
            }
            PatternKind::Or(_) => {
                names.extend(pattern.bindings().into_iter().map(|local| (local, Symbol::Unknown)));
            }
        }
    }
}
