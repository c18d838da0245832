//! The table of a program's types: building it, and printing from it.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use skelgen_runtime::{Array, stack};
use skelgen_text::{Children, Diagnostic, span_of};

use super::grammar::{Pair, Rule};
use super::labels::{Labels, Siblings};
use super::semantics::{Label, Shape, Ty};
use crate::common::{Clip, Declarations, abridged, by_label};

/// A type is printed up to about this many bytes.
const LONGEST_SHOWN: usize = 160;

/// The named types come first in the table. Any other is there once, however often it is written.
pub(super) struct Types {
    names: Declarations,
    /// With alternatives in the order in which they are written.
    written: Vec<Shape>,
    anonymous: FxHashMap<Shape, Ty>,
}

fn tightness(operator: Rule) -> u8 {
    match operator {
        Rule::par => 3,
        Rule::tensor => 2,
        _ => 1,
    }
}

impl Types {
    /// The table of these definitions, each a name and a type. They may all refer to each other.
    pub fn define(
        mut definitions: Vec<Children<'_, Rule>>,
        labels: &mut Labels,
    ) -> Result<Self, Diagnostic> {
        let mut names = Declarations::new("type");
        for name in definitions.iter_mut().map(Children::required) {
            names.declare(name.as_str(), span_of(&name))?;
        }
        let written = vec![Shape::One; definitions.len()];
        let mut types = Self { names, written, anonymous: FxHashMap::default() };
        let bodies = definitions
            .iter_mut()
            .map(|parts| types.read(parts.required(), labels))
            .collect::<Result<_, _>>()?;
        types.give_shapes(bodies)?;
        Ok(types)
    }

    /// Gives each name the shape of its body, through any chain of aliases.
    fn give_shapes(&mut self, mut bodies: Vec<Ty>) -> Result<(), Diagnostic> {
        for first in 0..bodies.len() {
            let (mut chain, mut body) = (vec![first], bodies[first]);
            while let Some(&next) = bodies.get(body as usize) {
                if chain.len() > bodies.len() {
                    return Err(self.circular(body as usize));
                }
                chain.push(body as usize);
                body = next;
            }
            chain.into_iter().for_each(|alias| bodies[alias] = body);
            self.written[first] = self.written[body as usize].clone();
        }
        Ok(())
    }

    fn circular(&self, named: usize) -> Diagnostic {
        let message = format!("the type `{}` is defined as itself", self.names.name(named));
        Diagnostic::error(self.names.span(named), message)
            .help("a type may refer to itself only under `+{}`, `&{}`, `*`, `@` or `-o`")
    }

    /// Enters a written type. All operators associate to the right.
    pub fn read(&mut self, ty: Pair<'_>, labels: &mut Labels) -> Result<Ty, Diagnostic> {
        let mut parts = Children::of(ty);
        let mut lefts: Vec<(Ty, Rule)> = Vec::new();
        loop {
            let mut right = stack::deeper(|| self.operand(parts.required(), labels))?;
            let next = parts.next().map(|operator| operator.as_rule());
            let bound = next.map_or(0, tightness);
            while let Some((left, operator)) = lefts.pop_if(|(_, one)| tightness(*one) > bound) {
                right = self.enter(match operator {
                    Rule::par => Shape::Par(left, right),
                    Rule::tensor => Shape::Tensor(left, right),
                    _ => Shape::Lolli(left, right),
                });
            }
            let Some(operator) = next else { return Ok(right) };
            lefts.push((right, operator));
        }
    }

    fn operand(&mut self, pair: Pair<'_>, labels: &mut Labels) -> Result<Ty, Diagnostic> {
        let shape = match pair.as_rule() {
            Rule::name => return Ok(self.names.resolve(pair.as_str(), span_of(&pair))? as Ty),
            Rule::ty => return self.read(pair, labels),
            Rule::plus => Shape::Plus(self.alternatives(pair, labels)?),
            Rule::with => Shape::With(self.alternatives(pair, labels)?),
            _ => Shape::One,
        };
        Ok(self.enter(shape))
    }

    fn alternatives(
        &mut self,
        choice: Pair<'_>,
        labels: &mut Labels,
    ) -> Result<Array<(Label, Ty)>, Diagnostic> {
        let (mut parts, mut siblings) = (Children::of(choice), Siblings::default());
        let mut alternatives = Vec::new();
        while let Some(label) = parts.next() {
            let label = labels.distinct(&label, &mut siblings)?;
            alternatives.push((label, self.read(parts.required(), labels)?));
        }
        Ok(alternatives.into())
    }

    fn enter(&mut self, shape: Shape) -> Ty {
        *self.anonymous.entry(shape).or_insert_with_key(|shape| {
            self.written.push(shape.clone());
            self.written.len() as Ty - 1
        })
    }

    /// The table as the rules want it.
    pub fn shapes(&self) -> Array<Shape> {
        let sorted = |shape: &Shape| match shape {
            Shape::Plus(alternatives) => Shape::Plus(by_label(alternatives.to_vec())),
            Shape::With(alternatives) => Shape::With(by_label(alternatives.to_vec())),
            other => other.clone(),
        };
        self.written.iter().map(sorted).collect()
    }

    pub fn shape(&self, ty: Ty) -> &Shape {
        &self.written[ty as usize]
    }

    /// The labels of a choice, as they are written.
    pub fn labels_of(&self, ty: Ty) -> impl Iterator<Item = Label> {
        let alternatives: &[(Label, Ty)] = match self.shape(ty) {
            Shape::Plus(alternatives) | Shape::With(alternatives) => alternatives,
            _ => &[],
        };
        alternatives.iter().map(|(label, _)| *label)
    }

    /// A type in the syntax of programs, cut short if it is long.
    pub fn show(&self, ty: Ty, labels: &Labels) -> String {
        abridged(LONGEST_SHOWN, Clip::AfterPiece, |out| self.write(out, ty, labels))
    }

    fn write(&self, out: &mut dyn Write, ty: Ty, labels: &Labels) -> fmt::Result {
        enum Piece<'a> {
            Text(&'a str),
            /// A type, to be put in parentheses if its operator is no tighter than this.
            Type(Ty, u8),
        }
        use Piece::{Text, Type};
        let mut pending = vec![Type(ty, 0)];
        while let Some(piece) = pending.pop() {
            let (ty, bound) = match piece {
                Type(ty, bound) => (ty, bound),
                Text(text) => {
                    out.write_str(text)?;
                    continue;
                }
            };
            let infix = |left, operator, symbol, right| {
                let own = tightness(operator);
                let (open, close) = if own <= bound { ("(", ")") } else { ("", "") };
                vec![Text(open), Type(left, own), Text(symbol), Type(right, own - 1), Text(close)]
            };
            let choice = |opener, alternatives: &[(Label, Ty)]| {
                let separators = std::iter::once(opener).chain(std::iter::repeat(", "));
                let listed = alternatives.iter().take(LONGEST_SHOWN).zip(separators).flat_map(
                    |(&(label, ty), before)| {
                        [Text(before), Text(labels.name(label)), Text(" : "), Type(ty, 0)]
                    },
                );
                listed.chain([Text("}")]).collect()
            };
            let pieces = match self.shape(ty) {
                _ if (ty as usize) < self.names.names().len() => {
                    vec![Text(self.names.name(ty as usize))]
                }
                Shape::One => vec![Text("1")],
                &Shape::Par(left, right) => infix(left, Rule::par, " @ ", right),
                &Shape::Tensor(left, right) => infix(left, Rule::tensor, " * ", right),
                &Shape::Lolli(left, right) => infix(left, Rule::lolli, " -o ", right),
                Shape::Plus(alternatives) => choice("+{", alternatives),
                Shape::With(alternatives) => choice("&{", alternatives),
            };
            pending.extend(pieces.into_iter().rev());
        }
        Ok(())
    }
}
