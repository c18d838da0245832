//! Reads the checked form as terms. Conditions, guards and binders get their notation back, and
//! messages and places, which change no result, are dropped.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Choice, Expr, ExprKind, LocalId, Pattern, PatternKind, ValueId};
use skelgen_skel::types::Type;

use super::guards;
use crate::catalog::{self, Catalog};
use crate::comments;
use crate::library::{self, CONTEXT, is_type};
use crate::term::{FALSE, Op, TRUE, Term, Variables};

pub struct Reader<'c> {
    pub catalog: &'c Catalog<'c>,
    pub variables: Variables,
    pub notes: Vec<(Rc<str>, String)>,
    pub included: Vec<ValueId>,
    semantics: &'c Semantics,
    root: ValueId,
    scope: Scope<'c>,
}

/// What belongs to the body that is being read.
struct Scope<'c> {
    owner: ValueId,
    locals: FxHashMap<LocalId, Term>,
    /// The arms that stand for the rules of another skeleton.
    arms: Vec<(&'c Expr, ValueId)>,
}

impl<'c> Scope<'c> {
    fn new(catalog: &Catalog<'c>, owner: ValueId) -> Self {
        Self { owner, locals: FxHashMap::default(), arms: catalog.included(owner) }
    }
}

fn failure(ty: &Type) -> Term {
    Term::leaf(Op::Branch { is_ordered: false }, ty)
}

fn let_in(pattern: Term, value: Term, body: Term) -> Term {
    let ty = body.ty.clone();
    if pattern.any(&|part| part.op == Op::Either) {
        let arm = Term::new(Op::Arm, vec![pattern, body], &ty);
        return Term::new(Op::Match { is_total: false }, vec![value, arm], &ty);
    }
    Term::new(Op::Let, vec![pattern, value, body], &ty)
}

/// A bag with more items.
fn beside(bag: &Term, items: &[Term]) -> Term {
    let before = if bag.op == Op::Beside { &bag.parts[..] } else { std::slice::from_ref(bag) };
    Term::new(Op::Beside, [before, items].concat(), &bag.ty)
}

impl<'c> Reader<'c> {
    pub fn new(catalog: &'c Catalog<'c>, root: ValueId) -> Self {
        let (variables, notes, included) = Default::default();
        let (semantics, scope) = (catalog.semantics, Scope::new(catalog, root));
        Self { catalog, variables, notes, included, semantics, root, scope }
    }

    /// The parameters and the body of the value that is being read.
    pub fn definition(&mut self) -> (Vec<Term>, Term) {
        let value = &self.semantics[self.scope.owner];
        let Some(body) = &value.body else { return (Vec::new(), failure(&value.ty)) };
        (body.parameters.iter().map(|it| self.pattern(it)).collect(), self.expr(&body.expr))
    }

    /// A variable without a name, which stands for `expr` from now on if that is a local.
    pub fn anonymous(&mut self, expr: &Expr) -> Term {
        let variable = self.variables.add(None, &expr.ty);
        if let ExprKind::Local(local) = expr.kind {
            self.scope.locals.insert(local, variable.clone());
        }
        variable
    }

    fn local(&mut self, local: LocalId, ty: &Type) -> Term {
        let body = self.semantics[self.scope.owner].body.as_ref();
        let name = body.map(|body| body.locals[local.0].name.as_str());
        self.scope.locals.entry(local).or_insert_with(|| self.variables.add(name, ty)).clone()
    }

    fn wildcard(&mut self, ty: &Type) -> Term {
        if *ty == Type::unit() { Term::unit() } else { self.variables.add(None, ty) }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Term {
        let ty = &pattern.ty;
        let mut all = |parts: &[Pattern]| parts.iter().map(|part| self.pattern(part)).collect();
        match &pattern.kind {
            PatternKind::Product(parts) => Term::new(Op::Product, all(parts), ty),
            PatternKind::Or(parts) => Term::new(Op::Either, all(parts), ty),
            PatternKind::Wildcard => self.wildcard(ty),
            PatternKind::Bind(local) => self.local(*local, ty),
            PatternKind::Literal(value) => Term::literal(value, ty),
            PatternKind::As(local, inner) => {
                Term::new(Op::As, vec![self.local(*local, ty), self.pattern(inner)], ty)
            }
            PatternKind::Constructor(index, payload) => {
                let payload = match (&payload.kind, &payload.ty) {
                    (PatternKind::Wildcard, Type::Tuple(parts))
                        if self.catalog.has_notation(ty, *index)
                            || is_type(self.semantics, ty, "list") =>
                    {
                        Term::tuple(parts.iter().map(|part| self.wildcard(part)).collect())
                    }
                    _ => self.pattern(payload),
                };
                Term::construct(*index, payload, ty)
            }
        }
    }

    fn all<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) -> Vec<Term> {
        parts.into_iter().map(|part| self.expr(part)).collect()
    }

    pub fn expr(&mut self, expr: &Expr) -> Term {
        let ty = &expr.ty;
        if let Some((subject, arms)) = guards::written(expr) {
            return self.guarded(subject, &arms, ty);
        }
        match &expr.kind {
            ExprKind::Local(local) => self.local(*local, ty),
            ExprKind::Global(id, _) => Term::leaf(Op::Call(*id), ty),
            ExprKind::Literal(value) => Term::literal(value, ty),
            ExprKind::Construct(index, payload) => Term::construct(*index, self.expr(payload), ty),
            ExprKind::Tuple(parts) => Term::new(Op::Product, self.all(parts), ty),
            ExprKind::List(items) => Term::list(self.all(items), ty),
            ExprKind::Record(fields) => {
                let mut fields: Vec<&(usize, Expr)> = fields.iter().collect();
                fields.sort_by_key(|(index, _)| *index);
                Term::new(Op::Product, self.all(fields.into_iter().map(|(_, it)| it)), ty)
            }
            ExprKind::Update(_, fields) => {
                let indices = fields.iter().map(|(index, _)| *index).collect();
                Term::new(Op::Update(indices), self.all(expr.parts()), ty)
            }
            ExprKind::Field(whole, index) => {
                Term::new(Op::Field(*index), vec![self.expr(whole)], ty)
            }
            ExprKind::Lambda(pattern, body) => {
                Term::new(Op::Lambda, vec![self.pattern(pattern), self.expr(body)], ty)
            }
            ExprKind::Apply(function, arguments) => (self.part(expr, arguments))
                .or_else(|| self.through_binder(function, arguments, ty))
                .unwrap_or_else(|| self.call(function, arguments, ty)),
            ExprKind::Let(pattern, value, body) => {
                let value = self.expr(value);
                let_in(self.pattern(pattern), value, self.expr(body))
            }
            ExprKind::Branch(arms, choice) => self.branch(arms, *choice, ty),
            ExprKind::Match(subject, arms, is_total) => self.choice(subject, arms, *is_total, ty),
            ExprKind::Fire(rule, inner) => {
                let label =
                    catalog::label(self.semantics, &self.semantics[self.scope.owner], *rule);
                let doc = self.catalog.written.rule_docs.get(rule).map(String::as_str);
                self.note(&label.name, doc);
                Term::new(Op::Fire(label), vec![self.expr(inner)], ty)
            }
        }
    }

    fn note(&mut self, label: &str, doc: Option<&str>) {
        let note = comments::prose(doc, Some(label)).map(|prose| (label.into(), prose));
        self.notes.extend(note.filter(|note| !self.notes.contains(note)));
    }

    /// The body of the skeleton that an arm stands for. Each is included once.
    fn part(&mut self, arm: &Expr, arguments: &[Expr]) -> Option<Term> {
        let (_, callee) = *self.scope.arms.iter().find(|(it, _)| std::ptr::eq(*it, arm))?;
        (callee != self.root && !self.included.contains(&callee)).then_some(())?;
        self.included.push(callee);
        let value = &self.semantics[callee];
        self.note(self.catalog.own_label(callee).unwrap_or(&value.name), value.doc.as_deref());
        let arguments = Term::tuple(self.all(arguments));
        let outer = std::mem::replace(&mut self.scope, Scope::new(self.catalog, callee));
        let (parameters, body) = self.definition();
        self.scope = outer;
        let body = let_in(Term::tuple(parameters), arguments, body);
        Some(Term::new(Op::Part(callee), vec![body], &arm.ty))
    }

    /// `let p =%f s in k`. Its lambda starts where the pattern does, which no written lambda can.
    fn through_binder(&mut self, binder: &Expr, arguments: &[Expr], ty: &Type) -> Option<Term> {
        let (value, rest) = match arguments {
            [value, rest] => (value, rest),
            [Expr { kind: ExprKind::Tuple(pair), .. }] if pair.len() == 2 => (&pair[0], &pair[1]),
            _ => return None,
        };
        let ExprKind::Lambda(pattern, body) = &rest.kind else { return None };
        (rest.span.start == pattern.span.start).then_some(())?;
        let (binder, value) = (self.expr(binder), self.expr(value));
        let (pattern, body) = (self.pattern(pattern), self.expr(body));
        let name = if let Op::Call(id) = binder.op {
            library::standard(self.semantics, id)
        } else {
            ("", "")
        };
        let chooser = match name {
            ("bag", "with_one") => self.semantics.standard_value("bag", "pick"),
            ("bag", "with_two") => self.semantics.standard_value("bag", "pick_two"),
            ("list", "with_any") => self.semantics.standard_value("list", "choose"),
            _ => None,
        };
        Some(match chooser {
            Some(id) => {
                let_in(pattern.clone(), Term::new(Op::Call(id), vec![value], &pattern.ty), body)
            }
            None => Term::new(Op::Bind, vec![pattern, value, body, binder], ty),
        })
    }

    fn call(&mut self, function: &Expr, arguments: &[Expr], ty: &Type) -> Term {
        let (function, mut arguments) = (self.expr(function), self.all(arguments));
        let Op::Call(id) = function.op else {
            return Term::new(Op::Apply, [vec![function], arguments].concat(), ty);
        };
        arguments.splice(0..0, function.parts.iter().cloned());
        let name = library::standard(self.semantics, id);
        let node = |op: Op| Term::new(op, arguments.clone(), ty);
        let spelled = |text: String| Term::leaf(Op::Spelled(text), ty);
        match (name, &arguments[..]) {
            (("notation", "refuse"), [_]) => failure(ty),
            (("notation", "text"), [same]) | (("source", "like" | "at"), [_, same]) => same.clone(),
            (("bool", "not"), [inner]) => inner.negated(),
            (("bool", "holds"), [condition]) => let_in(
                Term::construct(TRUE, Term::unit(), &condition.ty),
                condition.clone(),
                Term::unit(),
            ),
            (
                ("notation" | "int" | "string", "eq") | ("value", "equal") | ("process", "same"),
                [_, _],
            ) => node(Op::Equal),
            (("notation" | "int" | "string", "ne"), [_, _]) => node(Op::Equal).negated(),
            ((CONTEXT, "plug"), [_, _]) => node(Op::Plug),
            (("bag", "insert"), [bag, item]) => beside(bag, std::slice::from_ref(item)),
            (("bag", "insert_all"), [bag, items]) if items.op == Op::List => {
                beside(bag, &items.parts)
            }
            (("set" | "bag", "of_list"), [items]) if items.op == Op::List => {
                Term::new(Op::Enclosed("{", "}"), items.parts.clone(), ty)
            }
            (("float" | "bigint", "of_int" | "of_bits" | "of_literal"), [number]) => {
                match (name.1, &number.op) {
                    ("of_int", Op::Int(number)) => spelled(number.to_string()),
                    ("of_bits", Op::Int(bits)) => {
                        spelled(format!("{:?}", f64::from_bits(bits.cast_unsigned())))
                    }
                    ("of_literal", Op::Text(digits)) => spelled(digits.to_string()),
                    _ => node(Op::Call(id)),
                }
            }
            (_, [each, items]) if library::ranges(name) && each.op != Op::Lambda => {
                let item = self.variables.add(None, &each.ty.parts()[0]);
                let each = Term::new(Op::Lambda, vec![item.clone(), each.applied(item)], &each.ty);
                Term::new(Op::Call(id), vec![each, items.clone()], ty)
            }
            _ => node(Op::Call(id)),
        }
    }

    fn branch(&mut self, arms: &[Expr], choice: Choice, ty: &Type) -> Term {
        if let (Choice::Once, [Expr { kind: ExprKind::Let(_, attempt, _), .. }, _]) = (choice, arms)
        {
            return Term::new(Op::Fails, vec![self.expr(attempt)], ty);
        }
        let mut arms = self.all(arms);
        arms.retain(|arm| !matches!(arm.op, Op::Branch { .. }) || !arm.parts.is_empty());
        match &arms[..] {
            [only] => only.clone(),
            _ => Term::new(Op::Branch { is_ordered: choice != Choice::Every }, arms, ty),
        }
    }

    fn choice(
        &mut self,
        subject: &Expr,
        arms: &[(Pattern, Expr)],
        is_total: bool,
        ty: &Type,
    ) -> Term {
        let body_for = |wanted: usize| {
            let is_wanted = |kind: &PatternKind| matches!(kind, PatternKind::Constructor(index, _) if *index == wanted);
            let found = arms.iter().find(|(pattern, _)| is_wanted(&pattern.kind));
            found
                .map(|(_, body)| body)
                .filter(|_| arms.len() == 2 && is_type(self.semantics, &subject.ty, "bool"))
        };
        if let (Some(yes), Some(no)) = (body_for(TRUE), body_for(FALSE)) {
            let [condition, yes, no] = [subject, yes, no].map(|part| self.expr(part));
            let is_truth = is_type(self.semantics, ty, "bool");
            return match (&yes.op, &no.op) {
                (_, Op::Construct(FALSE)) if is_truth => {
                    Term::new(Op::And, vec![condition, yes], ty)
                }
                (Op::Construct(TRUE), _) if is_truth => Term::new(Op::Or, vec![condition, no], ty),
                _ => Term::new(Op::If, vec![condition, yes, no], ty),
            };
        }
        let mut parts = vec![self.expr(subject)];
        for (pattern, body) in arms {
            parts.push(Term::new(Op::Arm, vec![self.pattern(pattern), self.expr(body)], ty));
        }
        Term::new(Op::Match { is_total }, parts, ty)
    }

    fn guarded(&mut self, subject: &Expr, arms: &[guards::Arm<'_>], ty: &Type) -> Term {
        let mut parts = vec![self.expr(subject)];
        for guards::Arm { pattern, guard, body } in arms {
            let read = match pattern {
                Some(pattern) => self.pattern(pattern),
                None => self.wildcard(&subject.ty),
            };
            if let (Some(pattern), Some((_, Some(copy)))) = (pattern, guard) {
                for (copy, original) in copy.bindings().into_iter().zip(pattern.bindings()) {
                    self.scope.locals.insert(copy, self.scope.locals[&original].clone());
                }
            }
            let guard = guard.map(|(condition, _)| self.expr(condition));
            let arm = [read, self.expr(body)].into_iter().chain(guard);
            parts.push(Term::new(Op::Arm, arm.collect(), ty));
        }
        let is_total = parts[1..]
            .last()
            .is_some_and(|arm| arm.parts.len() == 2 && arm.parts[0].is_irrefutable(self.semantics));
        Term::new(Op::Match { is_total }, parts, ty)
    }
}
