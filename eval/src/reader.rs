//! Builds the evaluator's values from terms that were parsed in a declared syntax.

use skelgen_runtime::{Span, stack};
use skelgen_skel::semantics::{Semantics, Shape};
use skelgen_skel::types::Type;
use skelgen_text::declared::Node;

use crate::tag::Tag;
use crate::value::{Repr, Value};

/// Builds values from parsed terms.
pub struct Reader<'a> {
    pub semantics: &'a Semantics,
    /// The first tag of each type.
    pub tags: &'a [Tag],
    /// Whether each type is placed.
    pub is_placed: Vec<bool>,
}

impl Reader<'_> {
    pub fn value(&self, node: Node<'_>, ty: &Type) -> Value {
        stack::deeper(|| self.layer(node, ty))
    }

    fn layer(&self, node: Node<'_>, ty: &Type) -> Value {
        let Type::Named(id, arguments) = ty else {
            return self.node(Tag::TUPLE, node, ty.parts().iter(), &[]);
        };
        let (definition, first) = (&self.semantics[*id], self.tags[id.0]);
        match &definition.shape {
            Shape::Record(fields) => {
                self.node(first, node, fields.iter().map(|field| &field.ty), arguments)
            }
            Shape::Variant(_) if first == Tag::NIL => {
                Value::list(node.items().map(|item| self.value(item, &arguments[0])).collect())
            }
            Shape::Variant(constructors) => {
                let (index, payload) = node.case();
                let value = match &constructors[index].ty {
                    Type::Tuple(fields) => {
                        self.node(first.plus(index), payload, fields.iter(), arguments)
                    }
                    only => Value::node(
                        first.plus(index),
                        [self.value(payload, &only.substitute(arguments))].into_iter(),
                    ),
                };
                value.at(if self.is_placed[id.0] { node.place() } else { Span::NOWHERE })
            }
            _ if definition.name == "int" => Value(Repr::Int(node.int())),
            _ => Value::text(node.text().into()),
        }
    }

    fn node<'t>(
        &self,
        tag: Tag,
        product: Node<'_>,
        types: impl ExactSizeIterator<Item = &'t Type>,
        arguments: &[Type],
    ) -> Value {
        let part = |(index, ty): (usize, &Type)| {
            self.value(product.part(index), &ty.substitute(arguments))
        };
        Value::node(tag, types.enumerate().map(part))
    }
}
