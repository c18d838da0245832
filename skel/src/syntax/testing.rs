//! Builds `test` and `generator` declarations, which are values with a role.

use super::ast::{Pattern, PatternKind, Role, Type, TypeKind, ValueDeclaration};
use super::declarations::type_parameters;
use super::phrases::Children;
use super::{Builder, Built, Node, Rule, ident};

impl Builder<'_> {
    pub(super) fn test_or_generator(&mut self, node: Node<'_>) -> Built<ValueDeclaration> {
        let (span, is_test) = (self.span(&node), node.as_rule() == Rule::test);
        let mut parts = Children::of(node);
        parts.required();
        let name = ident(parts.required());
        let type_parameters = type_parameters(&mut parts);
        let written: Vec<Node<'_>> = Children::of(parts.required()).collect();
        let result = parts.optional(Rule::ty).map(|ty| self.ty(ty)).transpose()?;
        let (mut parameters, body) = self.nested(name.span, written.len(), |this| {
            let parameters = written.into_iter().map(|node| this.pattern(node));
            Ok((parameters.collect::<Built<Vec<_>>>()?, this.skeleton(parts.required())?))
        })?;
        // A value without a parameter would be a constant, which computes nothing.
        if parameters.is_empty() {
            parameters.push(Pattern { kind: PatternKind::Tuple(Vec::new()), span: name.span });
        }
        let role =
            if is_test { Role::Test { has_type: result.is_some() } } else { Role::Generator };
        Ok(ValueDeclaration {
            doc: self.docs.of_declaration(span.start),
            span,
            result: result.unwrap_or(Type { kind: TypeKind::Tuple(Vec::new()), span: name.span }),
            name,
            type_parameters,
            parameters,
            is_default: false,
            role: Some(role),
            body: Some(body),
        })
    }
}
