//! Builds patterns.

use skelgen_text::{Children, span_of};

use super::ast::{Pattern, PatternKind};
use super::{Builder, Built, Node, Rule, ident, literal, path};

impl Builder<'_> {
    fn patterns(&mut self, node: Node<'_>) -> Built<Vec<Pattern>> {
        Children::of(node).map(|part| self.pattern(part)).collect()
    }

    /// `pattern`, with the type in `annotation` if there is one.
    pub(super) fn annotated(
        &mut self,
        pattern: Pattern,
        annotation: Option<Node<'_>>,
    ) -> Built<Pattern> {
        let Some(annotation) = annotation else { return Ok(pattern) };
        let ty = self.ty(annotation)?;
        Ok(Pattern { span: pattern.span.to(ty.span), kind: PatternKind::Typed(pattern.into(), ty) })
    }

    pub(super) fn pattern(&mut self, node: Node<'_>) -> Built<Pattern> {
        let (rule, span) = (node.as_rule(), span_of(&node));
        let kind = match rule {
            Rule::name if node.as_str() == "_" => PatternKind::Wildcard,
            Rule::name => PatternKind::Variable(node.as_str().into()),
            Rule::integer | Rule::string => PatternKind::Literal(literal(&node)?),
            Rule::upper_path => PatternKind::Constructor(path(node), None),
            Rule::applied_pattern => {
                let mut parts = Children::of(node);
                let constructor = path(parts.required());
                let payload = parts.next().map(|payload| self.pattern(payload)).transpose()?;
                PatternKind::Constructor(constructor, payload.map(Box::new))
            }
            Rule::typed_pattern => {
                let mut parts = Children::of(node);
                let pattern = self.pattern(parts.required())?;
                return self.annotated(pattern, parts.next());
            }
            Rule::record_pattern => {
                let field = |node: Node<'_>| {
                    let mut parts = Children::of(node);
                    Ok((ident(parts.required()), self.pattern(parts.required())?))
                };
                PatternKind::Record(Children::of(node).map(field).collect::<Built<_>>()?)
            }
            Rule::list_pattern => {
                // It stands for one constructor inside another, an item each.
                let levels = Children::of(node.clone()).count();
                PatternKind::List(self.nested(span, levels, |this| this.patterns(node))?)
            }
            _ => {
                let levels = usize::from(rule == Rule::pattern);
                let mut parts = self.nested(span, levels, |this| this.patterns(node))?;
                match rule {
                    _ if parts.len() == 1 => return Ok(parts.remove(0)),
                    Rule::pattern => PatternKind::Or(parts),
                    _ => PatternKind::Tuple(parts),
                }
            }
        };
        Ok(Pattern { kind, span })
    }
}
