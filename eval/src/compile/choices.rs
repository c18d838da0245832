//! Compiles `match` and `branch`.
//!
//! Both are rows that are tried in order. One switch on a constructor goes straight to the first row
//! that can fit, and a row that fails goes straight to the next one that can. Where none is left,
//! a `branch` needs neither handler nor choice, so its tail calls stay tail calls.

use skelgen_runtime::Span;
use skelgen_skel::semantics::{Choice, Expr, LocalId, Pattern, PatternKind};
use skelgen_skel::types::Type;

use super::patterns::Miss;
use super::writer::{Fact, ScopeId, Shape, Want, Writer};
use crate::code::{Label, Op, Register};
use crate::rules::heads;
use crate::tag::Tag;

/// The value that the rows switch on, with the first tag and the number of its type's constructors.
#[derive(Clone, Copy)]
struct Subject(Register, Tag, usize);

struct Rows {
    subject: Option<Subject>,
    /// For each row, the constructor that it needs, if any.
    heads: Vec<Option<usize>>,
    entries: Vec<Label>,
    /// Where to go if no row fits.
    exhausted: Label,
    want: Want,
    join: Label,
    /// The state before the first row, from which each starts.
    first_register: Register,
    known: usize,
    last_register: Register,
}

/// The constructor that a pattern needs in one column of a tuple, or else in the whole value.
fn head(pattern: &Pattern, column: Option<usize>) -> Option<(usize, &Type)> {
    match (&pattern.kind, column) {
        (PatternKind::As(_, inner), _) => head(inner, column),
        (PatternKind::Product(parts), Some(column)) => head(&parts[column], None),
        (PatternKind::Constructor(index, _), None) => Some((*index, &pattern.ty)),
        _ => None,
    }
}

fn alternatives(pattern: &Pattern) -> &[Pattern] {
    if let PatternKind::Or(rows) = &pattern.kind { rows } else { std::slice::from_ref(pattern) }
}

impl<'r> Writer<'r> {
    fn subject(&mut self, value: Shape<'r>, ty: &Type) -> Subject {
        Subject(self.register(value), self.first_tag(ty), self.rules.semantics.member_count(ty))
    }

    fn begin_rows(
        &mut self,
        subject: Option<Subject>,
        heads: Vec<Option<usize>>,
        exhausted: Label,
        want: Want,
    ) -> Rows {
        let want = if want == Want::Value { Want::In(self.fresh()) } else { want };
        let (entries, join) = (heads.iter().map(|_| self.label()).collect(), self.label());
        let (first_register, known, last_register) = (self.next, self.known.len(), self.next);
        let rows = Rows {
            subject,
            heads,
            entries,
            exhausted,
            want,
            join,
            first_register,
            known,
            last_register,
        };
        self.switch(&rows, 0);
        rows
    }

    /// Jumps to the first row from `from` on that can fit.
    fn switch(&mut self, rows: &Rows, from: usize) {
        let (Some(Subject(subject, first, count)), Some(_)) = (rows.subject, rows.heads[from])
        else {
            return self.emit(Op::Jump(rows.entries[from]));
        };
        let mut targets = vec![rows.exhausted; count];
        for (head, entry) in rows.heads.iter().zip(&rows.entries).skip(from).rev() {
            match head {
                Some(index) => targets[*index] = *entry,
                None => targets.fill(*entry),
            }
        }
        self.emit(Op::Switch { subject, first, targets: targets.into() });
    }

    /// Compiles one row, unless nothing leads to it. `row` is given the label to go to if it does not
    /// fit, or `None` if no later row can.
    fn row(&mut self, rows: &Rows, index: usize, row: impl FnOnce(&mut Self, Option<Label>)) {
        if !self.place(rows.entries[index]) {
            return;
        }
        let (head, mut later) = (rows.heads[index], index + 1..rows.heads.len());
        if let (Some(Subject(subject, first, _)), Some(head)) = (rows.subject, head) {
            self.known.push((subject, Fact::Tag(first.plus(head))));
            let next = later.find(|&other| rows.heads[other].is_none_or(|other| other == head));
            row(self, next.map(|other| rows.entries[other]));
        } else {
            let again = (!later.is_empty()).then(|| self.label());
            row(self, again);
            if again.is_some_and(|again| self.place(again)) {
                self.switch(rows, index + 1);
            }
        }
        self.known.truncate(rows.known);
    }

    /// Ends an arm whose value has been delivered.
    fn end_arm(&mut self, rows: &Rows) {
        if rows.want != Want::Result {
            self.emit(Op::Jump(rows.join));
        }
    }

    /// Lets the next arm use the registers of the one before.
    fn reuse_registers(&mut self, rows: &mut Rows) {
        rows.last_register = rows.last_register.max(self.next);
        self.next = rows.first_register;
        self.known.truncate(rows.known);
    }

    fn end_rows(&mut self, rows: &Rows) -> Shape<'r> {
        // A choice may come back into an arm, so later code leaves the arms' registers alone.
        self.next = rows.last_register;
        self.place(rows.join);
        if let Want::In(register) = rows.want { Shape::In(register) } else { Shape::Gone }
    }

    /// The arm that a constant takes, if its constructor alone decides that.
    fn certain_arm(
        &self,
        value: &Shape<'r>,
        arms: &'r [(Pattern, Expr)],
    ) -> Option<&'r (Pattern, Expr)> {
        let Shape::Constant(constant) = value else { return None };
        let is_other =
            |(index, ty): (usize, &Type)| self.first_tag(ty).plus(index) != constant.tag();
        let arm = arms.iter().find(|(pattern, _)| !head(pattern, None).is_some_and(is_other))?;
        matches!(&arm.0.kind, PatternKind::Constructor(_, payload) if !payload.has_test())
            .then_some(arm)
    }

    /// Compiles a `match`.
    pub fn select(
        &mut self,
        scope: ScopeId,
        span: Span,
        scrutinee: &'r Expr,
        arms: &'r [(Pattern, Expr)],
        want: Want,
    ) -> Shape<'r> {
        let value = self.value(scope, scrutinee);
        if let Some((pattern, body)) = self.certain_arm(&value, arms) {
            self.require(scope, pattern, value);
            return self.compile(scope, body, want);
        }
        let value = match value {
            Shape::Tuple(parts) => {
                Shape::Tuple(parts.into_iter().map(|part| Shape::In(self.register(part))).collect())
            }
            whole => Shape::In(self.register(whole)),
        };
        let exhausted = self.failure(scope, span, std::slice::from_ref(&value));
        if arms.is_empty() {
            self.emit(Op::Jump(exhausted));
            return Shape::Gone;
        }
        let patterns = || arms.iter().flat_map(|(pattern, _)| alternatives(pattern));
        let tests = |column: usize| patterns().filter_map(|row| head(row, Some(column))).count();
        let (column, tested) = match &value {
            Shape::Tuple(parts) => match (0..parts.len()).rev().max_by_key(|column| tests(*column))
            {
                Some(column) => (Some(column), parts[column].clone()),
                None => (None, Shape::Gone),
            },
            whole => (None, whole.clone()),
        };
        let subject =
            patterns().find_map(|row| head(row, column)).map(|it| self.subject(tested, it.1));
        let heads = patterns().map(|row| head(row, column).map(|(index, _)| index)).collect();
        let (mut rows, mut index) = (self.begin_rows(subject, heads, exhausted, want), 0);
        for (pattern, body) in arms {
            let (choices, fits) = (alternatives(pattern), self.label());
            if choices.len() > 1 {
                self.reserve(scope, pattern);
            }
            for row in choices {
                self.row(&rows, index, |this, next| {
                    this.test(scope, row, value.clone(), Miss::Goto(next.unwrap_or(exhausted)));
                    if choices.len() > 1 {
                        return this.emit(Op::Jump(fits));
                    }
                    this.compile_into(scope, body, rows.want);
                    this.end_arm(&rows);
                });
                index += 1;
            }
            if self.place(fits) {
                self.compile_into(scope, body, rows.want);
                self.end_arm(&rows);
            }
            self.reuse_registers(&mut rows);
        }
        self.end_rows(&rows)
    }

    /// Compiles a `branch`.
    pub fn branch(
        &mut self,
        scope: ScopeId,
        span: Span,
        arms: &'r [Expr],
        choice: Choice,
        want: Want,
    ) -> Shape<'r> {
        let (tested, heads) = heads(&self.rules.semantics, arms);
        let subject = tested.map(|local| self.subject_named(scope, local));
        let shown = Vec::from_iter(subject.map(|subject| Shape::In(subject.0)));
        let exhausted = self.failure(scope, span, &shown);
        if arms.is_empty() {
            self.emit(Op::Jump(exhausted));
            return Shape::Gone;
        }
        let (count, mut rows) = (self.fresh(), self.begin_rows(subject, heads, exhausted, want));
        for (index, arm) in arms.iter().enumerate() {
            self.row(&rows, index, |this, next| {
                this.arm(scope, arm, choice, next, count, rows.want);
                this.end_arm(&rows);
            });
            self.reuse_registers(&mut rows);
        }
        self.end_rows(&rows)
    }

    fn subject_named(&mut self, scope: ScopeId, local: LocalId) -> Subject {
        let body =
            self.rules.semantics[self.scopes[scope].owner].body.as_ref().expect("it has variables");
        self.subject(self.scopes[scope].locals[&local].clone(), &body.locals[local.0].ty)
    }

    /// Compiles an arm of a `branch`. `count` is a register for the number of choices before it.
    fn arm(
        &mut self,
        scope: ScopeId,
        arm: &'r Expr,
        choice: Choice,
        next: Option<Label>,
        count: Register,
        want: Want,
    ) {
        let is_deterministic = choice != Choice::Every && self.rules.is_deterministic(arm);
        let needs_no_choice = !self.rules.mode.is_exhaustive || is_deterministic;
        if needs_no_choice && (next.is_none() || self.rules.commits(choice)) {
            let outer = self.handler;
            self.handler = next.or(outer);
            self.compile_into(scope, arm, want);
            self.handler = outer;
            return;
        }
        let after = match choice {
            Choice::Once => Some(Op::Cut { count }),
            Choice::Ordered if next.is_some() => Some(Op::Settle { count }),
            Choice::Ordered | Choice::Every => None,
        };
        if after.is_some() {
            self.emit(Op::CountChoices { to: count });
        }
        next.into_iter().for_each(|next| self.emit(Op::Choose(next)));
        let Some(after) = after else { return self.compile_into(scope, arm, want) };
        let value = self.value(scope, arm);
        self.emit(after);
        self.deliver(value, want);
    }
}
