//! Builds the declarations from which skeletons are derived: `binding` and `context`.

use super::ast::{Binding, BindingCase, BoundName, Clause, Context, Frame, FrameKind, Path};
use super::phrases::{Children, span_of};
use super::{Builder, Built, Node, Rule, ident, literal, path};

pub(super) fn clause(node: Node<'_>) -> Clause {
    let (rule, span, mut parts) = (node.as_rule(), span_of(&node), Children::of(node));
    parts.next();
    let bound_name = |node: Node<'_>| {
        let mut parts = Children::of(node);
        BoundName { name: ident(parts.required()), sort: parts.next().map(path) }
    };
    let names = parts.repeated(Rule::bound_name).map(bound_name).collect();
    match rule {
        Rule::binds => Clause::Binds(names, parts.skip(1).map(ident).collect()),
        Rule::declares => Clause::Declares(names),
        _ => Clause::Variable(span),
    }
}

impl Builder<'_> {
    pub(super) fn binding(&mut self, node: Node<'_>) -> Built<Binding> {
        let mut parts = Children::of(node);
        parts.required();
        let ty = Path { module: None, name: ident(parts.required()) };
        let case = |node: Node<'_>| {
            let mut parts = Children::of(node);
            let pattern = self.pattern(parts.required())?;
            Ok(BindingCase { pattern, clauses: parts.map(clause).collect() })
        };
        Ok(Binding { ty, cases: parts.map(case).collect::<Built<_>>()? })
    }

    pub(super) fn context(&mut self, node: Node<'_>) -> Built<Context> {
        let mut parts = Children::of(node);
        let doc = self.docs.of_declaration(span_of(&parts.required()).start);
        let name = ident(parts.required());
        parts.required();
        let outer = self.ty(parts.required())?;
        let hole =
            parts.optional(Rule::with_word).map(|_| self.ty(parts.required())).transpose()?;
        let frames = parts.map(|frame| self.frame(frame)).collect::<Built<_>>()?;
        Ok(Context { doc, name, outer, hole, frames })
    }

    fn frame(&mut self, node: Node<'_>) -> Built<Frame> {
        let (rule, span) = (node.as_rule(), self.span(&node));
        let mut parts = Children::of(node);
        let kind = self.nested(span, 1, |this| {
            Ok(match rule {
                Rule::hole => FrameKind::Hole,
                Rule::lower_path if node.as_str() == "_" => FrameKind::Anything,
                Rule::lower_path => FrameKind::Named(path(node)),
                Rule::integer | Rule::string => FrameKind::Literal(literal(&node)?),
                Rule::upper_path => FrameKind::Constructor(path(node), None),
                Rule::applied_frame => {
                    let constructor = path(parts.required());
                    let payload = parts.next().map(|payload| this.frame(payload)).transpose()?;
                    FrameKind::Constructor(constructor, payload.map(Box::new))
                }
                Rule::record_frame => {
                    let mut fields = Vec::new();
                    while let Some(name) = parts.next() {
                        fields.push((ident(name), this.frame(parts.required())?));
                    }
                    FrameKind::Record(fields)
                }
                Rule::list_frame => {
                    let mut items = Vec::new();
                    while let Some(item) = parts.next() {
                        items.push((this.frame(item)?, parts.optional(Rule::ellipsis).is_some()));
                    }
                    FrameKind::List(items)
                }
                _ => {
                    let mut items =
                        parts.map(|item| this.frame(item)).collect::<Built<Vec<_>>>()?;
                    if items.len() == 1 { items.remove(0).kind } else { FrameKind::Tuple(items) }
                }
            })
        })?;
        Ok(Frame { kind, span })
    }
}
