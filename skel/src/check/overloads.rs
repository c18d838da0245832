//! Picks the function behind each operator by the type of its operands.
//!
//! A standard type takes part by having a value of the right name in its module: `add` for `+`,
//! `lt` for `<`, `to_string` for `$"{x}"`. The module `notation` has those that fit every type.

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Span};

use super::body::{Checker, Overload};
use super::scopes::Kind;
use crate::semantics::ValueId;
use crate::syntax::ast::Operator;
use crate::types::Type;

/// By the span of its symbol, the value that each operator calls, with its type arguments.
pub type Picked = FxHashMap<Span, (ValueId, Vec<Type>)>;

impl Overload {
    /// The names under which a module may provide it.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Infix(Operator::Equal) => &["eq"],
            Self::Infix(Operator::Unequal) => &["ne"],
            Self::Infix(Operator::Less) => &["lt"],
            Self::Infix(Operator::AtMost) => &["le"],
            Self::Infix(Operator::Greater) => &["gt"],
            Self::Infix(Operator::AtLeast) => &["ge"],
            Self::Infix(Operator::Join) => &["append", "concat"],
            Self::Infix(Operator::Add) => &["add"],
            Self::Infix(Operator::Subtract) => &["sub"],
            Self::Infix(Operator::Multiply) => &["mul"],
            Self::Infix(Operator::Divide) => &["div"],
            Self::Infix(Operator::Remainder) => &["rem"],
            Self::Infix(Operator::And | Operator::Or | Operator::Cons) => &[],
            Self::Negative => &["neg"],
            Self::Splice => &["to_string"],
        }
    }

    /// The standard type that it works on where nothing else says, if it does not fit every type.
    fn usual_type(self) -> Option<&'static str> {
        match self {
            Self::Splice => None,
            Self::Infix(operator) if operator.compares() => None,
            Self::Infix(Operator::Join) => Some("string"),
            Self::Infix(_) | Self::Negative => Some("int"),
        }
    }
}

impl Checker<'_> {
    pub fn pick_overloads(&mut self) -> Picked {
        let overloads = std::mem::take(&mut self.overloads);
        for (overload, at, operand) in &overloads {
            if let (Some(usual), Type::Hole(_)) = (overload.usual_type(), self.holes.head(operand))
            {
                let usual = self.literal_instance(usual);
                self.expect(*at, operand, &usual);
            }
        }
        let mut picked = Picked::default();
        for (overload, at, operand) in overloads {
            // A type that is too large is reported by `finish`.
            let Some(operand) = self.holes.resolve(&operand, &Type::unit()) else { continue };
            match self.provider(overload, &operand) {
                Some(provider) => drop(picked.insert(at, provider)),
                None => self.refuse_operand(overload, at, &operand),
            }
        }
        picked
    }

    fn provider(&mut self, overload: Overload, operand: &Type) -> Option<(ValueId, Vec<Type>)> {
        let semantics = self.place.semantics;
        if overload == Overload::Splice && *operand == self.literal_instance("string") {
            return Some((semantics.standard_value("notation", "text")?, Vec::new()));
        }
        let result = match overload {
            Overload::Splice => self.literal_instance("string"),
            Overload::Infix(operator) if operator.compares() => self.literal_instance("bool"),
            _ => operand.clone(),
        };
        let mut wanted = Type::arrow(operand.clone(), result);
        if let Overload::Infix(_) = overload {
            wanted = Type::arrow(operand.clone(), wanted);
        }
        let in_own_module = |name: &str| {
            let Type::Named(id, arguments) = operand else { return None };
            let file = Some(semantics[*id].file).filter(|file| semantics[*file].is_standard)?;
            Some((ValueId(semantics.scopes.own(file, Kind::Value, name)?.id), arguments.to_vec()))
        };
        let for_any_type = |name: &str| {
            let id = semantics.standard_value("notation", name)?;
            Some((id, vec![operand.clone(); semantics[id].type_parameters.len()]))
        };
        let mut candidates = overload
            .names()
            .iter()
            .flat_map(|name| [in_own_module(name), for_any_type(name)])
            .flatten();
        candidates.find(|(id, types)| {
            let value = &semantics[*id];
            value.type_parameters.len() == types.len() && value.ty.substitute(types) == wanted
        })
    }

    fn refuse_operand(&mut self, overload: Overload, at: Span, operand: &Type) {
        let is_join = overload == Overload::Infix(Operator::Join);
        let fitting = if is_join { "strings and lists" } else { "the standard numbers" };
        let message = format!("this operator works on {fitting}, not on `{}`", self.shown(operand));
        let error = Diagnostic::error(at, message);
        let can_join = self.provider(Overload::Infix(Operator::Join), operand).is_some();
        self.error(if can_join { error.help("`++` joins strings and lists") } else { error });
    }
}
