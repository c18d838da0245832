//! The Rust signatures of filters and of the public skeletons.
//!
//! They follow from the Skel types alone, so that no change to the optimiser can break a
//! user's code: tuple parameters are spread out, and a parameter is passed by value if the
//! result could contain it, else by reference. Standard filters take theirs as their table says.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{ValueDefinition, ValueId};
use skelgen_skel::types::Type;

use crate::layout::{Layout, flattened, named_in};

/// How a result could contain a parameter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    None,
    /// Inside the definition of a type that the result names.
    Indirect,
    Direct,
}

pub struct Parameter {
    pub ty: Type,
    pub mention: Mention,
    pub by_reference: bool,
}

pub struct Signature {
    /// The curried parameters, as declared. A filter takes all that its type has.
    pub declared: Vec<Type>,
    pub parameters: Vec<Parameter>,
    pub result: Type,
}

pub struct Signatures(Vec<Signature>);

impl std::ops::Index<ValueId> for Signatures {
    type Output = Signature;

    fn index(&self, id: ValueId) -> &Signature {
        &self.0[id.0]
    }
}

impl Signature {
    /// Whether it is that of a skeleton whose result is a step of a process.
    pub fn gives_step(&self, semantics: &Semantics) -> bool {
        let Type::Named(result, _) = self.result else { return false };
        let result = &semantics[result];
        !self.declared.is_empty() && result.name == "step" && semantics[result.file].is_standard
    }
}

impl Signatures {
    pub fn of(semantics: &Semantics, layout: &Layout<'_>) -> Self {
        let mut reach = Reach { layout, known: FxHashMap::default() };
        let signature = |id: ValueId| {
            let mut signature = reach.signature(&semantics[id]);
            let modes = semantics.standard_filter(id).map_or(&[][..], |entry| entry.by_reference);
            for (parameter, by_reference) in signature.parameters.iter_mut().zip(modes) {
                parameter.by_reference = *by_reference;
            }
            signature
        };
        Self((0..semantics.values.len()).map(ValueId).map(signature).collect())
    }
}

struct Reach<'a> {
    layout: &'a Layout<'a>,
    /// The types that can be reached from a type's definition.
    known: FxHashMap<usize, FxHashSet<usize>>,
}

impl Reach<'_> {
    fn signature(&mut self, value: &ValueDefinition) -> Signature {
        let arity = value.body.as_ref().map_or(usize::MAX, |body| body.parameters.len());
        let (mut declared, mut result) = (Vec::new(), &value.ty);
        while let Type::Arrow(parts) = result
            && declared.len() < arity
        {
            declared.push(parts[0].clone());
            result = &parts[1];
        }
        let parameter = |ty: &Type| {
            let mention = self.mention(ty, result);
            Parameter {
                ty: ty.clone(),
                mention,
                by_reference: mention == Mention::None && !self.layout.is_copy(ty),
            }
        };
        let parameters = declared.iter().flat_map(flattened).map(parameter).collect();
        Signature { declared, parameters, result: result.clone() }
    }

    fn mention(&mut self, parameter: &Type, result: &Type) -> Mention {
        match parameter {
            Type::Tuple(parts) => {
                parts.iter().map(|part| self.mention(part, result)).max().unwrap_or(Mention::None)
            }
            Type::Named(id, _) => {
                let mut named = Vec::new();
                named_in(result, &mut named);
                if named.contains(&id.0) {
                    Mention::Direct
                } else if named.iter().any(|&from| self.reaches(from, id.0)) {
                    Mention::Indirect
                } else {
                    Mention::None
                }
            }
            _ if result.any(&mut |part| part == parameter) => Mention::Direct,
            _ => Mention::None,
        }
    }

    fn reaches(&mut self, from: usize, to: usize) -> bool {
        let explore = || {
            let (mut seen, mut pending) = (FxHashSet::default(), vec![from]);
            while let Some(next) = pending.pop() {
                pending
                    .extend(self.layout.mentions[next].iter().filter(|&&found| seen.insert(found)));
            }
            seen
        };
        self.known.entry(from).or_insert_with(explore).contains(&to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::passes::testing::checked;

    #[test]
    fn a_parameter_is_by_value_if_it_is_a_word_or_the_result_could_hold_it() {
        let semantics = checked("type key  val f: (key, int) -> nat -> option<nat>");
        let signatures = Signatures::of(&semantics, &Layout::of(&semantics));
        let parameters = &signatures[semantics.value_named("f").unwrap()].parameters;
        assert!(parameters.iter().map(|it| it.by_reference).eq([true, false, false]));
    }
}
