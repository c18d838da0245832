//! Builds patterns.

use super::ast::{Pattern, PatternKind};
use super::phrases::Children;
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
        let (rule, span) = (node.as_rule(), self.span(&node));
        let kind = match rule {
            Rule::name if node.as_str() == "_" => PatternKind::Wildcard,
            Rule::name => PatternKind::Variable(ident(node).text),
            Rule::integer | Rule::string => PatternKind::Literal(literal(&node)?),
            Rule::upper_path => PatternKind::Constructor(path(node), None),
            Rule::quote_pattern => PatternKind::Quote(self.quoted_pattern(node)?.into()),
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
                let levels = Children::of(node).count();
                PatternKind::List(self.nested(span, levels, |this| this.patterns(node))?)
            }
            Rule::pattern => return self.compound_pattern(node),
            _ => {
                let mut parts = self.patterns(node)?;
                if parts.len() == 1 {
                    return Ok(parts.remove(0));
                }
                PatternKind::Tuple(parts)
            }
        };
        Ok(Pattern { kind, span })
    }

    /// Patterns joined by `::`, `|` and `as`, which bind in that order.
    fn compound_pattern(&mut self, node: Node<'_>) -> Built<Pattern> {
        let span = self.span(&node);
        let deepens = |part: &Node<'_>| matches!(part.as_rule(), Rule::cons | Rule::alias);
        let levels = 1 + Children::of(node).filter(deepens).count();
        let (aliases, parts): (Vec<Node<'_>>, Vec<Node<'_>>) =
            Children::of(node).partition(|part| part.as_rule() == Rule::alias);
        let mut alternatives: Vec<Pattern> = Vec::new();
        self.nested(span, levels, |this| {
            let mut parts = parts.into_iter().rev();
            while let Some(part) = parts.next() {
                let tail = alternatives.pop_if(|_| part.as_rule() == Rule::cons);
                alternatives.push(match tail.and_then(|tail| Some((parts.next()?, tail))) {
                    None => this.pattern(part)?,
                    Some((head, tail)) => {
                        let head = this.pattern(head)?;
                        let span = head.span.to(tail.span);
                        Pattern { kind: PatternKind::Cons(head.into(), tail.into()), span }
                    }
                });
            }
            Ok(())
        })?;
        alternatives.reverse();
        let whole = match &alternatives[..] {
            [first, .., last] => {
                Pattern { span: first.span.to(last.span), kind: PatternKind::Or(alternatives) }
            }
            _ => alternatives.remove(0),
        };
        let names = aliases.into_iter().filter_map(|alias| Children::of(alias).last()).map(ident);
        Ok(names.fold(whole, |inner, name| Pattern {
            span: inner.span.to(name.span),
            kind: PatternKind::As(inner.into(), name),
        }))
    }
}
