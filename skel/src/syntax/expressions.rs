//! Builds terms and skeletons.

use skelgen_text::{Children, Diagnostic, Span, span_of};

use super::ast::{Arm, Binder, Expr, ExprKind, Ident, Let, Pattern, PatternKind};
use super::{Builder, Built, Node, Rule, ident, literal, path};

/// The binder that follows `=` or `;`.
fn binder(node: Node<'_>) -> Option<Binder> {
    let through = Children::of(node).next()?;
    Some(match through.as_rule() {
        Rule::symbol => Binder::Symbol(ident(through)),
        _ => Binder::Named(path(through)),
    })
}

fn lambda(pattern: Pattern, body: Expr) -> Expr {
    Expr { span: pattern.span.to(body.span), kind: ExprKind::Lambda(pattern.into(), body.into()) }
}

impl Builder<'_> {
    pub(super) fn skeleton(&mut self, node: Node<'_>) -> Built<Expr> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        self.nested(span, 1, |this| {
            let value = this.form(parts.required())?;
            let Some(semicolon) = parts.next() else { return Ok(value) };
            let pattern = Pattern { kind: PatternKind::Wildcard, span: value.span };
            let body = this.skeleton(parts.required())?;
            let kind =
                ExprKind::Let(Box::new(Let { pattern, binder: binder(semicolon), value, body }));
            Ok(Expr { kind, span })
        })
    }

    fn form(&mut self, node: Node<'_>) -> Built<Expr> {
        let (rule, span) = (node.as_rule(), span_of(&node));
        let mut parts = Children::of(node);
        let kind = match rule {
            Rule::let_in => self.let_in(parts)?,
            Rule::lambda => {
                let pattern = self.pattern(parts.required())?;
                let annotation =
                    parts.optional(Rule::named_type).or_else(|| parts.optional(Rule::tuple_type));
                lambda(self.annotated(pattern, annotation)?, self.skeleton(parts.required())?).kind
            }
            Rule::branch => {
                let bodies = parts.filter(|part| part.as_rule() == Rule::skeleton);
                ExprKind::Branch(
                    bodies.map(|body| self.arm(span_of(&body), body)).collect::<Built<_>>()?,
                )
            }
            Rule::match_with => {
                parts.required();
                let scrutinee = self.skeleton(parts.required())?;
                let arms = parts.filter(|part| part.as_rule() == Rule::arm).map(|arm| {
                    let span = span_of(&arm);
                    let mut parts = Children::of(arm);
                    Ok((self.pattern(parts.required())?, self.arm(span, parts.required())?))
                });
                ExprKind::Match(scrutinee.into(), arms.collect::<Built<_>>()?)
            }
            _ => return self.application(span, parts),
        };
        Ok(Expr { kind, span })
    }

    fn arm(&mut self, span: Span, body: Node<'_>) -> Built<Arm> {
        let doc = self.docs.before(span_of(&body).start).or_else(|| self.docs.before(span.start));
        Ok(Arm { doc, span, body: self.skeleton(body)? })
    }

    fn let_in(&mut self, mut parts: Children<'_, Rule>) -> Built<ExprKind> {
        parts.required();
        let bound = parts.required();
        let Some(equals) = parts.optional(Rule::equals) else {
            let message = "existentials, which choose any value of a type, cannot be evaluated";
            let help = "give the value with `=`, or list the choices in a `branch`";
            return Err(Diagnostic::error(span_of(&bound), message).help(help));
        };
        let (pattern, value) = if bound.as_rule() == Rule::local_function {
            let span = span_of(&bound);
            let mut header = Children::of(bound);
            let name = self.pattern(header.required())?;
            let parameters = header.map(|node| self.pattern(node)).collect::<Built<Vec<_>>>()?;
            let body =
                self.nested(span, parameters.len(), |this| this.skeleton(parts.required()))?;
            (name, parameters.into_iter().rfold(body, |body, parameter| lambda(parameter, body)))
        } else {
            (self.pattern(bound)?, self.skeleton(parts.required())?)
        };
        parts.required();
        let body = self.skeleton(parts.required())?;
        Ok(ExprKind::Let(Box::new(Let { pattern, binder: binder(equals), value, body })))
    }

    fn application(&mut self, span: Span, mut parts: Children<'_, Rule>) -> Built<Expr> {
        let atoms: Vec<Node<'_>> = parts.repeated(Rule::atom).collect();
        let updates: Vec<Node<'_>> = parts.collect();
        let parenthesised = atoms[0].as_str().starts_with('(');
        self.nested(span, updates.len(), |this| {
            let mut arguments =
                atoms.into_iter().map(|atom| this.atom(atom)).collect::<Built<Vec<_>>>()?;
            let mut result = arguments.remove(0);
            if let Some(last) = arguments.last() {
                let span = result.span.to(last.span);
                let kind = match result.kind {
                    ExprKind::Construct(name, types, None) if !parenthesised => {
                        if let Some(extra) = arguments.get(1) {
                            let message =
                                format!("the constructor `{}` takes one payload", name.name.text);
                            return Err(Diagnostic::error(extra.span, message)
                                .help("put the parts in a tuple: `C (a, b)`"));
                        }
                        ExprKind::Construct(name, types, arguments.pop().map(Box::new))
                    }
                    _ => ExprKind::Apply(result.into(), arguments),
                };
                result = Expr { kind, span };
            }
            for update in updates {
                let span = result.span.to(span_of(&update));
                let fields = this.field_values(Children::of(update).required())?;
                result = Expr { kind: ExprKind::Update(result.into(), fields), span };
            }
            Ok(result)
        })
    }

    fn field_values(&mut self, record: Node<'_>) -> Built<Vec<(Ident, Expr)>> {
        let field = |node: Node<'_>| {
            let mut parts = Children::of(node);
            Ok((ident(parts.required()), self.skeleton(parts.required())?))
        };
        Children::of(record).map(field).collect()
    }

    fn atom(&mut self, node: Node<'_>) -> Built<Expr> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        let first = parts.required();
        let projections: Vec<Node<'_>> = parts.collect();
        let mut result = self.nested(span, projections.len(), |this| this.primary(first))?;
        for projection in projections {
            let selector = Children::of(projection).required();
            let span = result.span.to(span_of(&selector));
            let kind = match selector.as_rule() {
                Rule::index => ExprKind::Component(
                    result.into(),
                    selector.as_str().parse().unwrap_or(usize::MAX),
                ),
                _ => ExprKind::Field(result.into(), ident(selector)),
            };
            result = Expr { kind, span };
        }
        Ok(result)
    }

    fn primary(&mut self, node: Node<'_>) -> Built<Expr> {
        let (rule, span) = (node.as_rule(), span_of(&node));
        let kind = match rule {
            Rule::integer | Rule::string => ExprKind::Literal(literal(&node)?),
            Rule::record => ExprKind::Record(self.field_values(node)?),
            Rule::list => ExprKind::List(
                Children::of(node).map(|item| self.skeleton(item)).collect::<Built<_>>()?,
            ),
            Rule::paren => {
                let mut items =
                    Children::of(node).map(|item| self.typed(item)).collect::<Built<Vec<_>>>()?;
                if items.len() == 1 {
                    return Ok(Expr { kind: items.remove(0).kind, span });
                }
                ExprKind::Tuple(items)
            }
            _ => {
                let mut parts = Children::of(node);
                let name = path(parts.required());
                let types = parts.next().map(|all| self.types(Children::of(all))).transpose()?;
                match rule {
                    Rule::variable => ExprKind::Variable(name, types),
                    _ => ExprKind::Construct(name, types, None),
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn typed(&mut self, node: Node<'_>) -> Built<Expr> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        let inner = self.skeleton(parts.required())?;
        let Some(ty) = parts.next() else { return Ok(inner) };
        Ok(Expr { kind: ExprKind::Typed(inner.into(), self.ty(ty)?), span })
    }
}
