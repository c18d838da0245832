//! Makes the rules report to the runtime's recorder, for explanations, derivations and profiles.
//!
//! A skeleton reports its start and its arguments, a premise its start and its variables, and a
//! `branch` each arm that it goes back to. A caller reports the result of a call, so that a tail call
//! stays one. The standard library reports only its arms: a failure in it is the user's premise's.

use skelgen_runtime::stack;
use skelgen_runtime::why::{Role, Site};
use skelgen_text::Span;

use super::build::{self, Library, Variable};
use super::closures::Closure;
use super::premises::{self, Origins};
use super::sites::{Locator, Sites};
use crate::semantics::{
    Body, Expr, ExprKind, Local, LocalId, Pattern, PatternKind, Semantics, ValueId,
};
use crate::types::Type;

/// A premise shows this many of its variables.
const MOST_VARIABLES: usize = 8;

/// Rewrites every body, and gives the table of the sites that they report.
///
/// The functions must have been [identified](super::identify_functions). `goal` is a skeleton that
/// stands for the caller, and gets no line of its own in a derivation.
pub fn record(semantics: &mut Semantics, goal: Option<ValueId>) -> Vec<Site<String>> {
    let (library, mut sites) = (Library::of(semantics), Sites::default());
    for id in (0..semantics.values.len()).map(ValueId) {
        build::change_body(semantics, id, |semantics, body| {
            let Body { parameters, expr, locals } = body;
            let mut rewriter = Rewriter {
                semantics,
                library: &library,
                sites: &mut sites,
                locator: Locator::new(semantics, &semantics[id], expr),
                locals,
                origins: Origins::new(semantics),
                scope: parameters.iter().flat_map(Pattern::bindings).collect(),
                is_users: !semantics.is_standard(id),
            };
            if parameters.is_empty() {
                return rewriter.operand(expr, false);
            }
            parameters.iter().for_each(|parameter| rewriter.origins.take_apart(parameter, &[]));
            rewriter.skeleton(expr, rewriter.is_users);
            if rewriter.is_users && Some(id) != goal {
                rewriter.head(id, parameters, expr);
            }
        });
    }
    sites.into_table()
}

struct Rewriter<'a> {
    semantics: &'a Semantics,
    library: &'a Library,
    sites: &'a mut Sites,
    locator: Locator<'a>,
    locals: &'a mut Vec<Local>,
    origins: Origins<'a>,
    /// The variables that a report may name. In a lambda, it must capture no more than before.
    scope: Vec<LocalId>,
    is_users: bool,
}

/// From the start of the earlier to the end of the later.
fn covering(one: Span, other: Span) -> Span {
    Span { start: one.start.min(other.start), end: one.end.max(other.end) }
}

impl Rewriter<'_> {
    fn report(&mut self, filter: &str, site: Site<String>, span: Span) -> Expr {
        let index = self.sites.index(site);
        self.library.call(filter, &[], vec![self.library.number(index, span)])
    }

    fn note(&mut self, role: Role, name: String, value: Expr) -> Expr {
        let site = self.sites.of_value(self.semantics, role, name, &value.ty);
        let (types, site) = ([value.ty.clone()], self.library.number(site, value.span));
        self.library.call("note", &types, vec![site, value])
    }

    /// Reports the call and its arguments before the parameters' patterns are matched.
    fn head(&mut self, id: ValueId, parameters: &mut [Pattern], body: &mut Expr) {
        let value = &self.semantics[id];
        let site = self.locator.in_rule(None, Role::Skeleton, value.name.clone(), value.span);
        let (mut reports, mut matches) = (vec![self.report("enter", site, value.span)], Vec::new());
        for (position, parameter) in parameters.iter_mut().enumerate() {
            let span = parameter.span;
            let mut fresh = |ty: &Type| Variable::fresh(self.locals, "argument", ty, span);
            let (parts, pattern, whole) = match &parameter.ty {
                Type::Tuple(types) if !types.is_empty() => {
                    let parts: Vec<Variable> = types.iter().map(fresh).collect();
                    let kind = PatternKind::Product(parts.iter().map(Variable::pattern).collect());
                    let whole = build::tuple(parts.iter().map(Variable::expr).collect(), span);
                    (parts, Pattern { kind, ty: parameter.ty.clone(), span }, whole)
                }
                ty => {
                    let only = fresh(ty);
                    (vec![only.clone()], only.pattern(), only.expr())
                }
            };
            for part in parts {
                reports.push(self.note(Role::Argument, position.to_string(), part.expr()));
            }
            matches.push((std::mem::replace(parameter, pattern), whole));
        }
        for (pattern, argument) in matches.into_iter().rev() {
            let text = self.locator.text(pattern.span, "");
            let site = self.locator.site(Role::Match, text, pattern.span);
            let site = Site { number: premises::tests(&pattern), ..site };
            let report = pattern.has_test().then(|| self.report("premise", site, pattern.span));
            build::replace(body, |body| {
                build::after(report, build::matched(pattern, argument, body))
            });
        }
        build::replace(body, |body| build::after(reports, body));
    }

    /// The reports with which a premise on `value` starts.
    fn premise(&mut self, site: Site<String>, value: &Expr) -> Vec<Expr> {
        let mut reports = vec![self.report("premise", site, value.span)];
        let text = self.locator.text(value.span, "");
        for local in premises::mentioned(value).into_iter().take(MOST_VARIABLES) {
            let Local { name, ty } = &self.locals[local.0];
            // Variables that the checker or a rewrite has made up mean nothing to the user.
            if text.contains(name) && !matches!(ty, Type::Arrow(_)) {
                reports.extend(self.variable(Role::Variable, local, value.span));
            }
        }
        reports.extend(self.pieces(value));
        reports
    }

    /// The reports of the pieces of the program that `value` is about. The recorder reads the newest
    /// first, so the likeliest piece comes last.
    fn pieces(&mut self, value: &Expr) -> Vec<Expr> {
        let mut pieces = self.origins.of(&premises::mentioned(value));
        pieces.retain(|local| premises::is_piece(self.semantics, &self.locals[local.0].ty));
        pieces
            .into_iter()
            .rev()
            .filter_map(|it| self.variable(Role::Piece, it, value.span))
            .collect()
    }

    fn variable(&mut self, role: Role, local: LocalId, span: Span) -> Option<Expr> {
        let (name, variable) =
            (self.locals[local.0].name.clone(), Variable::existing(self.locals, local, span));
        self.scope.contains(&local).then(|| self.note(role, name, variable.expr()))
    }

    /// Rewrites an expression whose result its caller reports. `is_last` says that it gives the
    /// result of the skeleton, with no arm left to try.
    fn skeleton(&mut self, expr: &mut Expr, is_last: bool) {
        let outer = self.scope.len();
        let reports = stack::deeper(|| self.reports_before(expr, is_last));
        self.scope.truncate(outer);
        build::replace(expr, |expr| build::after(reports, expr));
    }

    /// Rewrites the parts of such an expression, and gives the reports that go in front of it.
    fn reports_before(&mut self, expr: &mut Expr, is_last: bool) -> Vec<Expr> {
        let (span, mut reports) = (expr.span, Vec::new());
        match &mut expr.kind {
            ExprKind::Let(pattern, value, body) => {
                let computes = premises::computes(value);
                if self.is_users && (computes || pattern.has_test()) {
                    let span = covering(pattern.span, value.span);
                    let role = if computes { Role::Premise } else { Role::Test };
                    let site = self.locator.site(role, self.locator.text(span, "let "), span);
                    reports =
                        self.premise(Site { number: premises::tests(pattern), ..site }, value);
                }
                self.origins.bind(pattern, value);
                self.operand(value, pattern.has_test());
                self.scope.extend(pattern.bindings());
                self.skeleton(body, is_last);
            }
            ExprKind::Match(value, arms, is_exhaustive) => {
                let computes = premises::computes(value);
                if self.is_users && (computes || !*is_exhaustive) {
                    let role = if computes { Role::Premise } else { Role::Match };
                    let site = self.locator.site(
                        role,
                        self.locator.text(value.span, "match "),
                        value.span,
                    );
                    reports = self.premise(site, value);
                }
                arms.iter().for_each(|(pattern, _)| self.origins.bind(pattern, value));
                self.operand(value, !*is_exhaustive);
                for (pattern, body) in arms {
                    let outer = self.scope.len();
                    self.scope.extend(pattern.bindings());
                    self.skeleton(body, is_last);
                    self.scope.truncate(outer);
                }
            }
            ExprKind::Fire(rule, body) if self.semantics[*rule].mark.is_some() => {
                self.skeleton(body, is_last);
            }
            ExprKind::Fire(rule, body) => {
                let rule = &self.semantics[*rule];
                let site = self.locator.in_rule(Some(rule), Role::Rule, String::new(), rule.span);
                reports.push(self.report("fired", site, span));
                self.skeleton(body, is_last);
            }
            ExprKind::Branch(arms, _) if arms.is_empty() && self.is_users => {
                let site = self.locator.site(Role::Match, self.locator.text(span, ""), span);
                reports.push(self.report("premise", site, span));
            }
            ExprKind::Branch(..) => self.branch(expr, is_last),
            _ => {
                if self.is_users && premises::computes(expr) {
                    let site =
                        self.locator.site(Role::Conclusion, self.locator.text(span, ""), span);
                    reports = self.premise(site, expr);
                }
                match self.is_refusal(expr) {
                    true => self.refusal(expr, None),
                    false if is_last && self.is_users_call(expr) => {
                        self.around_call(expr, |this, call| {
                            let report =
                                this.library.call("last_call", &[], vec![build::unit(span)]);
                            build::replace(call, |call| build::after([report], call));
                        })
                    }
                    false => self.parts(expr),
                }
            }
        }
        reports
    }

    fn is_refusal(&self, expr: &Expr) -> bool {
        self.semantics.direct_call(expr).is_some_and(|(id, _)| self.semantics.is_refusal(id))
    }

    fn bookmark(&mut self, span: Span) -> (Variable, Expr) {
        let taken = self.library.call("bookmark", &[], vec![build::unit(span)]);
        (Variable::fresh(self.locals, "bookmark", &taken.ty, span), taken)
    }

    fn branch(&mut self, expr: &mut Expr, is_last: bool) {
        let span = expr.span;
        let ExprKind::Branch(arms, _) = &mut expr.kind else { return };
        let count = arms.len();
        if count < 2 {
            return arms.iter_mut().for_each(|arm| self.skeleton(arm, is_last));
        }
        let (bookmark, taken) = self.bookmark(span);
        for (index, arm) in arms.iter_mut().enumerate() {
            // A last arm that is only a message speaks for the arms before it.
            match index + 1 == count && self.is_refusal(arm) {
                true => self.refusal(arm, Some(&bookmark)),
                false => self.skeleton(arm, is_last && index + 1 == count),
            }
            let retry = (index > 0).then(|| self.library.call("retry", &[], vec![bookmark.expr()]));
            build::replace(arm, |arm| build::after(retry, arm));
        }
        build::replace(expr, |branch| bookmark.bound(taken, branch));
    }

    /// Reports the message of a refusal, for the failures `since` a bookmark or else for its own.
    fn refusal(&mut self, expr: &mut Expr, since: Option<&Variable>) {
        let (ty, span) = (expr.ty.clone(), expr.span);
        let ExprKind::Apply(_, arguments) = &mut expr.kind else { return };
        let Some(mut message) = arguments.pop() else { return };
        let mut reports = if since.is_some() { self.pieces(&message) } else { Vec::new() };
        self.operand(&mut message, false);
        let (own, taken) = self.bookmark(span);
        let report = self.library.call("refused", &[], vec![since.unwrap_or(&own).expr(), message]);
        reports.push(report);
        let refusal = build::after(reports, build::failure(ty, span));
        *expr = if since.is_some() { refusal } else { own.bound(taken, refusal) };
    }

    fn parts(&mut self, expr: &mut Expr) {
        let closure = Closure::of(self.semantics, expr);
        let Some((applied, captured)) = closure.map(|it| (it.applied(self.locals), it.captured))
        else {
            return expr.parts_mut().into_iter().for_each(|part| self.operand(part, false));
        };
        if let Some(ExprKind::Lambda(parameter, body)) =
            expr.parts_mut().pop().map(|it| &mut it.kind)
        {
            // The caller of a function value may be a standard skeleton, which reports no result.
            let outer =
                std::mem::replace(&mut self.scope, [captured, parameter.bindings()].concat());
            // Partial applications of one skeleton share their code, so they report no place.
            let was_users = self.is_users;
            self.is_users &= applied.is_none();
            self.skeleton(body, false);
            (self.scope, self.is_users) = (outer, was_users);
            self.report_result(body, Role::Silent, String::new());
        }
    }

    /// Rewrites an expression whose value is used further on. `is_tested` says that a pattern may
    /// refuse the value, which is then worth showing.
    fn operand(&mut self, expr: &mut Expr, is_tested: bool) {
        let truth = self.semantics.standard_type("bool", "bool");
        let is_condition = matches!(expr.ty, Type::Named(id, _) if Some(id) == truth);
        let is_shown = self.is_users && expr.ty != Type::unit() && !(is_tested && is_condition);
        match expr.kind {
            _ if self.is_refusal(expr) => self.refusal(expr, None),
            ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Branch(..) | ExprKind::Fire(..) => {
                self.skeleton(expr, false);
                if self.is_users {
                    self.report_result(expr, Role::Silent, String::new());
                }
            }
            ExprKind::Apply(..)
                if self.is_users && (self.is_users_call(expr) || (is_tested && is_shown)) =>
            {
                let text = if is_shown { self.locator.text(expr.span, "") } else { String::new() };
                let role = if is_shown { Role::Result } else { Role::Silent };
                self.around_call(expr, |this, call| this.report_result(call, role, text));
            }
            _ => stack::deeper(|| self.parts(expr)),
        }
    }

    /// Whether this is a call of the user's rules, or of a function value, which may be.
    fn is_users_call(&self, expr: &Expr) -> bool {
        match self.semantics.direct_call(expr) {
            Some((id, _)) => !self.semantics.is_standard(id),
            None => matches!(expr.kind, ExprKind::Apply(..)),
        }
    }

    /// Lets `wrap` put reports around a call, inside the evaluation of its arguments.
    fn around_call(&mut self, call: &mut Expr, wrap: impl FnOnce(&mut Self, &mut Expr)) {
        stack::deeper(|| self.parts(call));
        let mut arguments = Vec::new();
        for part in call.parts_mut().into_iter().filter(|part| premises::computes(part)) {
            let name = Variable::fresh(self.locals, "argument", &part.ty, part.span);
            arguments.push((std::mem::replace(part, name.expr()), name));
        }
        wrap(self, call);
        for (value, name) in arguments.into_iter().rev() {
            build::replace(call, |rest| name.bound(value, rest));
        }
    }

    fn report_result(&mut self, expr: &mut Expr, role: Role, text: String) {
        let (span, types) = (expr.span, [expr.ty.clone()]);
        let site = self.sites.of_value(self.semantics, role, text, &Type::unit());
        let (bookmark, taken) = self.bookmark(span);
        let result = Variable::fresh(self.locals, "result", &types[0], span);
        let arguments = vec![bookmark.expr(), self.library.number(site, span), result.expr()];
        let reported =
            build::after([self.library.call("returned", &types, arguments)], result.expr());
        build::replace(expr, |value| bookmark.bound(taken, result.bound(value, reported)));
    }
}
