//! Builds terms and skeletons.

use skelgen_text::{Diagnostic, Span};

use super::ast::{
    Arm, Binder, Coverage, Expr, ExprKind, Ident, Let, LetForm, LocalFunction, Pattern,
    PatternKind, Piece,
};
use super::operators::{self, Row};
use super::phrases::{Children, span_of};
use super::{Builder, Built, Node, Rule, ident, literal, path};

/// The binder that follows `=` or `;`.
fn binder(node: Node<'_>) -> Option<Binder> {
    let through = Children::of(node).next()?;
    Some(match through.as_rule() {
        Rule::symbol => Binder::Symbol(ident(through)),
        _ => Binder::Named(path(through)),
    })
}

impl Builder<'_> {
    pub(super) fn skeleton(&mut self, node: Node<'_>) -> Built<Expr> {
        let span = self.span(&node);
        let mut parts = Children::of(node);
        self.nested(span, 1, |this| {
            let first = this.form(parts.required())?;
            this.sequel(span, first, parts)
        })
    }

    /// `value` with the message and the skeleton that follow it, if any do.
    #[inline(never)]
    fn sequel(&mut self, span: Span, mut value: Expr, mut parts: Children<'_>) -> Built<Expr> {
        if let Some(message) =
            parts.optional(Rule::message).and_then(|all| Children::of(all).last())
        {
            let message = self.primary(message)?;
            let span = value.span.to(message.span);
            value = Expr { kind: ExprKind::Else(value.into(), message.into()), span };
        }
        let Some(semicolon) = parts.next() else { return Ok(value) };
        let pattern = Pattern { kind: PatternKind::Wildcard, span: value.span };
        let (binder, body) = (binder(semicolon), self.skeleton(parts.required())?);
        let sequence = Let { form: LetForm::Sequence, pattern, binder, value, body };
        Ok(Expr { kind: ExprKind::Let(sequence.into()), span })
    }

    /// A deep term recurs through this, `application`, `atom` and `primary`. Each keeps its other
    /// work out of line, so that a level of nesting takes little stack.
    fn form(&mut self, mut node: Node<'_>) -> Built<Expr> {
        if node.as_rule() == Rule::operation {
            let mut parts = Children::of(node);
            if let (Some(only), None) = (parts.next(), parts.next()) {
                node = only;
            }
        }
        let (rule, span) = (node.as_rule(), self.span(&node));
        let parts = Children::of(node);
        match rule {
            Rule::operation | Rule::guard => self.operation(span, parts),
            Rule::application | Rule::guard_call => self.application(span, parts),
            _ => self.led_by_word(rule, span, parts),
        }
    }

    #[inline(never)]
    fn led_by_word(&mut self, rule: Rule, span: Span, mut parts: Children<'_>) -> Built<Expr> {
        let kind = match rule {
            Rule::let_in | Rule::if_let_in => self.let_in(parts)?,
            Rule::lambda => self.lambda(span, parts)?,
            Rule::branch => self.branch(parts)?,
            Rule::match_with => self.match_with(span, parts)?,
            Rule::if_then => {
                let mut after_word = || {
                    parts.required();
                    parts.required()
                };
                let (condition, yes, no) = (after_word(), after_word(), after_word());
                let (condition, yes) = (self.skeleton(condition)?, self.skeleton(yes)?);
                let no = self.nested(span, 1, |this| this.form(no))?;
                ExprKind::If(condition.into(), yes.into(), no.into())
            }
            _ => {
                parts.required();
                ExprKind::When(self.nested(span, 1, |this| this.form(parts.required()))?.into())
            }
        };
        Ok(Expr { kind, span })
    }

    #[inline(never)]
    fn operation(&mut self, span: Span, mut parts: Children<'_>) -> Built<Expr> {
        parts.optional(Rule::when_word);
        let parts: Vec<Node<'_>> = parts.collect();
        let is_symbol = |part: &&Node<'_>| matches!(part.as_rule(), Rule::operator | Rule::prefix);
        self.nested(span, parts.iter().filter(is_symbol).count(), |this| {
            let (mut row, mut prefixes, mut parts) =
                (Row::default(), Vec::new(), parts.into_iter());
            loop {
                let part = parts.next().expect("the grammar ends an operation with an operand");
                if part.as_rule() == Rule::prefix {
                    prefixes.push(part);
                    continue;
                }
                let operand = prefixes.drain(..).rfold(this.form(part)?, |inner, prefix| {
                    let form =
                        if prefix.as_str() == "-" { ExprKind::Negative } else { ExprKind::Not };
                    Expr { span: span_of(&prefix).to(inner.span), kind: form(inner.into()) }
                });
                let Some(operator) = parts.next() else { return Ok(row.finish(operand)) };
                row.push(operand, operators::infix(operator.as_str()), span_of(&operator))?;
            }
        })
    }

    fn lambda(&mut self, span: Span, parts: Children<'_>) -> Built<ExprKind> {
        let mut parts: Vec<Node<'_>> = parts.collect();
        let body = parts.pop().expect("the grammar gives a function a body");
        let annotation =
            parts.pop_if(|last| matches!(last.as_rule(), Rule::named_type | Rule::tuple_type));
        if let (Some(annotation), [_, _, ..]) = (&annotation, &parts[..]) {
            let error =
                Diagnostic::error(span_of(annotation), "it is not clear whose type this is");
            return Err(error.help("put it beside its parameter, as in `\\(x: t) (y: u) -> ...`"));
        }
        self.nested(span, parts.len() - 1, |this| {
            let parameter = |node| {
                let pattern = this.pattern(node)?;
                this.annotated(pattern, annotation)
            };
            let parameters = parts.into_iter().map(parameter).collect::<Built<_>>()?;
            Ok(ExprKind::Lambda(parameters, this.skeleton(body)?.into()))
        })
    }

    fn branch(&mut self, mut parts: Children<'_>) -> Built<ExprKind> {
        let mut arms = Vec::new();
        while let (Some(word), Some(body)) = (parts.next(), parts.optional(Rule::skeleton)) {
            let is_fallback = word.as_rule() == Rule::otherwise_word;
            arms.push(Arm { is_fallback, ..self.arm(self.span(&body), body)? });
        }
        Ok(ExprKind::Branch(arms))
    }

    fn match_with(&mut self, span: Span, mut parts: Children<'_>) -> Built<ExprKind> {
        parts.required();
        let coverage = parts.optional(Rule::partial).map_or(Coverage::Total, |_| Coverage::Partial);
        let scrutinee = self.skeleton(parts.required())?;
        let (mut arms, mut guards) = (Vec::new(), 0);
        for arm in parts.filter(|part| part.as_rule() == Rule::arm) {
            let (arm_span, mut parts) = (self.span(&arm), Children::of(arm));
            // What follows a guarded arm becomes a part of it.
            arms.push(self.nested(span, guards, |this| {
                let pattern = this.pattern(parts.required())?;
                let guard =
                    parts.optional(Rule::guard).map(|guard| this.form(guard)).transpose()?;
                guards += usize::from(guard.is_some());
                Ok((pattern, Arm { guard, ..this.arm(arm_span, parts.required())? }))
            })?);
        }
        Ok(ExprKind::Match(scrutinee.into(), arms, coverage))
    }

    fn arm(&mut self, span: Span, body: Node<'_>) -> Built<Arm> {
        let doc = self.docs.before(span_of(&body).start).or_else(|| self.docs.before(span.start));
        Ok(Arm { doc, span, is_fallback: false, guard: None, body: self.skeleton(body)? })
    }

    fn let_in(&mut self, mut parts: Children<'_>) -> Built<ExprKind> {
        parts.required();
        let bound = parts.required();
        let Some(equals) = parts.optional(Rule::equals) else {
            let message = "existentials, which choose any value of a type, cannot be evaluated";
            let help = "give the value with `=`, or list the choices in a `branch`";
            return Err(Diagnostic::error(span_of(&bound), message).help(help));
        };
        let (form, pattern, value) = if bound.as_rule() == Rule::local_function {
            let span = span_of(&bound);
            let (name, function) = self.local_function(bound)?;
            let levels = function.parameters.len();
            let body = self.nested(span, levels, |this| this.skeleton(parts.required()))?;
            (LetForm::Function(function), name, body)
        } else {
            (LetForm::Pattern, self.pattern(bound)?, self.skeleton(parts.required())?)
        };
        parts.required();
        let body = self.skeleton(parts.required())?;
        Ok(ExprKind::Let(Box::new(Let { form, pattern, binder: binder(equals), value, body })))
    }

    fn local_function(&mut self, header: Node<'_>) -> Built<(Pattern, LocalFunction)> {
        let mut parts = Children::of(header);
        let is_recursive = parts.optional(Rule::rec_word).is_some();
        let name = self.pattern(parts.required())?;
        let mut function = LocalFunction { is_recursive, parameters: Vec::new(), result: None };
        for part in parts {
            match part.as_rule() {
                Rule::ty => function.result = Some(self.ty(part)?),
                _ => function.parameters.push(self.pattern(part)?),
            }
        }
        Ok((name, function))
    }

    fn application(&mut self, span: Span, parts: Children<'_>) -> Built<Expr> {
        let mut atoms: Vec<Node<'_>> = parts.collect();
        let updates = atoms.split_off(atoms.partition_point(|it| it.as_rule() != Rule::update));
        let parenthesised = atoms[0].as_str().starts_with('(');
        self.nested(span, updates.len(), |this| {
            let mut terms = Vec::with_capacity(atoms.len());
            for atom in atoms {
                terms.push(this.atom(atom)?);
            }
            this.applied(terms, parenthesised, updates)
        })
    }

    /// The first of `terms` applied to the others, and then updated.
    #[inline(never)]
    fn applied(
        &mut self,
        mut terms: Vec<Expr>,
        parenthesised: bool,
        updates: Vec<Node<'_>>,
    ) -> Built<Expr> {
        let mut result = terms.remove(0);
        if let Some(last) = terms.last() {
            let span = result.span.to(last.span);
            let kind = match result.kind {
                ExprKind::Construct(name, types, None) if !parenthesised => {
                    if let Some(extra) = terms.get(1) {
                        let message =
                            format!("the constructor `{}` takes one payload", name.name.text);
                        return Err(Diagnostic::error(extra.span, message)
                            .help("put the parts in a tuple: `C (a, b)`"));
                    }
                    ExprKind::Construct(name, types, terms.pop().map(Box::new))
                }
                _ => ExprKind::Apply(result.into(), terms),
            };
            result = Expr { kind, span };
        }
        for update in updates {
            let span = result.span.to(span_of(&update));
            let fields = self.field_values(Children::of(update).required())?;
            result = Expr { kind: ExprKind::Update(result.into(), fields), span };
        }
        Ok(result)
    }

    pub(super) fn field_values(&mut self, record: Node<'_>) -> Built<Vec<(Ident, Expr)>> {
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
        if projections.is_empty() {
            self.primary(first)
        } else {
            self.projected(span, first, projections)
        }
    }

    #[inline(never)]
    fn projected(
        &mut self,
        span: Span,
        first: Node<'_>,
        projections: Vec<Node<'_>>,
    ) -> Built<Expr> {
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
        let (rule, span) = (node.as_rule(), self.span(&node));
        if !matches!(rule, Rule::paren | Rule::list) {
            return self.unbracketed(span, node);
        }
        let mut items = Vec::with_capacity(Children::of(node).count());
        for item in Children::of(node) {
            items.push(if rule == Rule::list { self.skeleton(item) } else { self.typed(item) }?);
        }
        let kind = match rule {
            Rule::list => ExprKind::List(items),
            _ if items.len() == 1 => items.remove(0).kind,
            _ => ExprKind::Tuple(items),
        };
        Ok(Expr { kind, span })
    }

    #[inline(never)]
    fn unbracketed(&mut self, span: Span, node: Node<'_>) -> Built<Expr> {
        let kind = match node.as_rule() {
            Rule::integer => literal(&node).map_or_else(
                |_| ExprKind::LongInteger(node.as_str().replace('_', "")),
                ExprKind::Literal,
            ),
            Rule::decimal => ExprKind::Decimal(
                node.as_str()
                    .replace('_', "")
                    .parse()
                    .expect("Rust reads all that the grammar does"),
            ),
            Rule::string => ExprKind::Literal(literal(&node)?),
            Rule::interpolated => {
                let levels = Children::of(node).count();
                let pieces =
                    |this: &mut Self| Children::of(node).map(|piece| this.piece(piece)).collect();
                ExprKind::Interpolated(self.nested(span, levels, pieces)?)
            }
            Rule::quote => ExprKind::Quote(self.quoted_term(node)?.into()),
            Rule::record => ExprKind::Record(self.field_values(node)?),
            _ => {
                let mut parts = Children::of(node);
                let name = parts.required();
                let (is_variable, name) = (name.as_rule() == Rule::lower_path, path(name));
                let types = parts.next().map(|all| self.types(Children::of(all))).transpose()?;
                if is_variable {
                    ExprKind::Variable(name, types)
                } else {
                    ExprKind::Construct(name, types, None)
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn piece(&mut self, node: Node<'_>) -> Built<Piece> {
        let span = span_of(&node);
        Ok(match node.as_rule() {
            Rule::splice => Piece::Splice(self.skeleton(Children::of(node).required())?, span),
            _ => Piece::Text(
                skelgen_text::unescaped(&mut node.as_str().chars(), span, &['{', '}'])?.0,
            ),
        })
    }

    pub(super) fn typed(&mut self, node: Node<'_>) -> Built<Expr> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        let inner = self.skeleton(parts.required())?;
        let Some(ty) = parts.next() else { return Ok(inner) };
        Ok(Expr { kind: ExprKind::Typed(inner.into(), self.ty(ty)?), span })
    }
}
