//! Translates expressions. Each takes the label at which to go on if it fails.

use skelgen_skel::inputs::spread;
use skelgen_skel::semantics::{Expr, ExprKind, Pattern, PatternKind};

use super::openings::{self, Opening};
use super::{Function, Job, Label, Op, Slot, Target, Writer};
use crate::word::{CLOSURE, CONS, FALSE, NIL, TRUE, TUPLE, Tag, Word};

impl<'s> Writer<'s> {
    /// A slot that holds the value of an expression.
    pub(super) fn slot(&mut self, expr: &'s Expr, fail: Label) -> Slot {
        if let ExprKind::Local(local) = &expr.kind {
            return self.locals[local];
        }
        let to = self.slots(1);
        self.write(expr, Target::Slot(to), fail);
        to
    }

    pub(super) fn each_slot(&mut self, exprs: &'s [Expr], fail: Label) -> Vec<Slot> {
        exprs.iter().map(|expr| self.slot(expr, fail)).collect()
    }

    pub(super) fn write(&mut self, expr: &'s Expr, target: Target, fail: Label) {
        let free = self.next_slot;
        match &expr.kind {
            _ if self.only_fails(expr) => self.emit(Op::Jump(fail)),
            ExprKind::Local(local) => self.deliver(self.locals[local], target),
            ExprKind::Global(id, _) => self.global(*id, &[], target, fail),
            ExprKind::Apply(function, arguments) => self.apply(function, arguments, target, fail),
            ExprKind::Literal(literal) => {
                let word = self.literal(literal);
                self.give(word, target);
            }
            ExprKind::Construct(index, payload) => {
                self.construct(expr, *index, payload, target, fail);
            }
            ExprKind::Tuple(items) => {
                let fields = self.each_slot(items, fail);
                self.make(TUPLE, &fields, target);
            }
            ExprKind::List(items) => {
                let items = self.each_slot(items, fail);
                let list = self.constant(Word::bare(NIL));
                for item in items.into_iter().rev() {
                    self.make(CONS, &[item, list], Target::Slot(list));
                }
                self.deliver(list, target);
            }
            ExprKind::Record(changes) => {
                self.record(expr, vec![0; changes.len()], changes, target, fail);
            }
            ExprKind::Update(record, changes) => {
                let fields = self.fields_of(record, fail);
                self.record(expr, fields, changes, target, fail);
            }
            ExprKind::Field(whole, index) => {
                let fields = self.fields_of(whole, fail);
                self.deliver(fields[*index], target);
            }
            ExprKind::Lambda(parameter, body) => self.lambda(parameter, body, target),
            ExprKind::Let(pattern, value, body) => {
                self.premise(pattern, value, fail);
                self.write(body, target, fail);
            }
            ExprKind::Branch(arms, _) => self.branch(arms, target, fail),
            ExprKind::Match(scrutinee, arms, _) => self.matching(scrutinee, arms, target, fail),
            ExprKind::Fire(rule, body) => {
                self.emit(Op::Mark(rule.0 as u32));
                self.write(body, target, fail);
            }
        }
        self.next_slot = free;
    }

    /// Whether an expression plainly has no result. Its message, if it has one, is never computed.
    fn only_fails(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Branch(arms, _) => arms.is_empty(),
            ExprKind::Fire(_, body) => self.only_fails(body),
            ExprKind::Apply(function, _) => {
                matches!(function.kind, ExprKind::Global(id, _) if self.semantics.is_refusal(id))
            }
            _ => false,
        }
    }

    /// Hands the value in a slot to its target.
    pub(super) fn deliver(&mut self, from: Slot, target: Target) {
        self.emit(match target {
            Target::Slot(to) if to == from => return,
            Target::Slot(to) => Op::Move { to, from },
            Target::Return => Op::Return(from),
            Target::Unless(otherwise) => Op::Test { to: 0, from, tag: TRUE, otherwise },
        });
    }

    /// Emits the instruction that `op` makes for a slot, and hands that slot to the target.
    pub(super) fn compute(&mut self, target: Target, op: impl FnOnce(Slot) -> Op) {
        let to = if let Target::Slot(to) = target { to } else { self.slots(1) };
        self.emit(op(to));
        self.deliver(to, target);
    }

    pub(super) fn give(&mut self, word: Word, target: Target) {
        match target {
            Target::Unless(otherwise) if word.tag == FALSE => self.emit(Op::Jump(otherwise)),
            Target::Unless(_) => {}
            _ => self.compute(target, |to| Op::Constant { to, word }),
        }
    }

    fn make(&mut self, tag: Tag, fields: &[Slot], target: Target) {
        if fields.is_empty() {
            return self.give(Word::bare(tag), target);
        }
        let fields = self.operands(fields);
        self.compute(target, |to| Op::Make { to, tag, fields });
    }

    /// Makes a function value with its first arguments.
    pub(super) fn close(&mut self, function: u32, arguments: &[Slot], target: Target) {
        let number = self.constant(Word::small(function as i32));
        self.make(CLOSURE, &[&[number], arguments].concat(), target);
    }

    fn construct(
        &mut self,
        expr: &Expr,
        index: usize,
        payload: &'s Expr,
        target: Target,
        fail: Label,
    ) {
        let tag = self.program.sorts.tags.of(self.semantics, &expr.ty, index);
        match (spread(self.semantics, &expr.ty, index), &payload.kind) {
            (Some(_), ExprKind::Tuple(items)) => {
                let fields = self.each_slot(items, fail);
                self.make(tag, &fields, target);
            }
            (Some(_), _) => {
                let from = self.slot(payload, fail);
                self.compute(target, |to| Op::Retag { to, from, tag });
            }
            (None, _) => {
                let field = self.slot(payload, fail);
                self.make(tag, &[field], target);
            }
        }
    }

    fn fields_of(&mut self, whole: &'s Expr, fail: Label) -> Vec<Slot> {
        let from = self.slot(whole, fail);
        self.unpack(from, self.semantics.member_count(&whole.ty))
    }

    pub(super) fn unpack(&mut self, from: Slot, count: usize) -> Vec<Slot> {
        let to = self.slots(count);
        if count > 0 {
            self.emit(Op::Unpack { to, from });
        }
        (to..to + count as Slot).collect()
    }

    fn record(
        &mut self,
        expr: &Expr,
        mut fields: Vec<Slot>,
        changes: &'s [(usize, Expr)],
        target: Target,
        fail: Label,
    ) {
        for (index, value) in changes {
            fields[*index] = self.slot(value, fail);
        }
        let tag = self.program.sorts.tags.of(self.semantics, &expr.ty, 0);
        self.make(tag, &fields, target);
    }

    fn lambda(&mut self, parameter: &'s Pattern, body: &'s Expr, target: Target) {
        let mut captured = Vec::new();
        body.walk(&mut |expr| match &expr.kind {
            ExprKind::Local(local) if self.locals.contains_key(local) => captured.push(*local),
            _ => {}
        });
        captured.sort_unstable();
        captured.dedup();
        let number = self.program.functions.len();
        self.program.functions.push(Function::default());
        let slots: Vec<Slot> = captured.iter().map(|local| self.locals[local]).collect();
        self.close(number as u32, &slots, target);
        self.jobs.push(Job::Lambda { number, captured, parameter, body, is_users: self.is_users });
    }

    /// The truth value that a pattern tests for.
    fn truth(&mut self, pattern: &Pattern) -> Option<bool> {
        let PatternKind::Constructor(index, _) = pattern.kind else { return None };
        let tag = self.program.sorts.tags.of(self.semantics, &pattern.ty, index);
        matches!(tag, TRUE | FALSE).then_some(tag == TRUE)
    }

    fn premise(&mut self, pattern: &'s Pattern, value: &'s Expr, fail: Label) {
        match (self.truth(pattern), &pattern.kind, &value.kind) {
            (Some(true), ..) => self.write(value, Target::Unless(fail), fail),
            (Some(false), ..) => {
                self.negated(Target::Unless(fail), |it, target| it.write(value, target, fail));
            }
            (_, PatternKind::Product(parts), ExprKind::Tuple(items)) => {
                let slots = self.each_slot(items, fail);
                self.bind_each(parts, &slots, fail);
            }
            _ => {
                let slot = self.slot(value, fail);
                self.bind(pattern, slot, fail);
            }
        }
    }

    /// Hands the opposite of the condition that `condition` writes to the target.
    pub(super) fn negated(&mut self, target: Target, condition: impl FnOnce(&mut Self, Target)) {
        self.decide(false, target, |writer, otherwise| {
            condition(writer, Target::Unless(otherwise))
        });
    }

    /// Hands `answer` to the target if `test` goes on, and its opposite if `test` goes to its label.
    pub(super) fn decide(
        &mut self,
        answer: bool,
        target: Target,
        test: impl FnOnce(&mut Self, Label),
    ) {
        if let (true, Target::Unless(otherwise)) = (answer, target) {
            return test(self, otherwise);
        }
        let (otherwise, end) = (self.label(), self.label());
        test(self, otherwise);
        self.give(Word::truth(answer), target);
        self.emit(Op::Jump(end));
        self.place(otherwise);
        self.give(Word::truth(!answer), target);
        self.place(end);
    }

    /// Writes the body of an arm, and goes on at `end`.
    fn arm(&mut self, body: &'s Expr, target: Target, fail: Label, end: Label) {
        let is_constant_condition =
            matches!((target, &body.kind), (Target::Unless(_), ExprKind::Construct(..)));
        let is_rule = matches!(body.kind, ExprKind::Fire(..));
        if self.is_users && !is_constant_condition && !is_rule && !self.only_fails(body) {
            self.emit(Op::Mark(self.program.mark_count));
            self.program.mark_count += 1;
        }
        self.write(body, target, fail);
        self.emit(Op::Jump(end));
    }

    /// Tests what each arm opens with before the arm starts. A failure after that skips the arms that
    /// cannot fit as well, so the machine knows when it ends the whole call.
    fn branch(&mut self, arms: &'s [Expr], target: Target, fail: Label) {
        let arms: Vec<&Expr> = arms.iter().filter(|arm| !self.only_fails(arm)).collect();
        if let [only] = arms[..] {
            return self.write(only, target, fail);
        }
        let openings: Vec<Vec<Opening>> =
            arms.iter().map(|arm| openings::of(self.semantics, arm)).collect();
        let starts: Vec<Label> = arms.iter().map(|_| self.label()).collect();
        let start = |index: usize| starts.get(index).copied().unwrap_or(fail);
        let (end, free) = (self.label(), self.next_slot);
        for (index, arm) in arms.iter().enumerate() {
            self.place(starts[index]);
            let own = &openings[index];
            for Opening { local, pattern } in own {
                self.test(pattern, self.locals[local], start(index + 1));
                self.next_slot = free;
            }
            let rival = (index + 1..arms.len()).find(|at| !openings::exclude(own, &openings[*at]));
            self.arm(arm, target, rival.map_or(fail, start), end);
        }
        self.emit(Op::Jump(fail));
        self.place(end);
    }

    fn matching(
        &mut self,
        scrutinee: &'s Expr,
        arms: &'s [(Pattern, Expr)],
        target: Target,
        fail: Label,
    ) {
        let end = self.label();
        if let [(first, first_body), (second, second_body)] = arms
            && let Some(truth) = self.truth(first)
            && (self.truth(second) == Some(!truth) || matches!(second.kind, PatternKind::Wildcard))
        {
            let (yes, no) =
                if truth { (first_body, second_body) } else { (second_body, first_body) };
            let otherwise = self.label();
            self.write(scrutinee, Target::Unless(otherwise), fail);
            self.arm(yes, target, fail, end);
            self.place(otherwise);
            self.arm(no, target, fail, end);
            return self.place(end);
        }
        let needs_no_tuple = |(pattern, _): &(Pattern, Expr)| {
            matches!(pattern.kind, PatternKind::Product(_) | PatternKind::Wildcard)
        };
        let (slots, is_spread) = match &scrutinee.kind {
            ExprKind::Tuple(items) if arms.iter().all(needs_no_tuple) => {
                (self.each_slot(items, fail), true)
            }
            _ => (vec![self.slot(scrutinee, fail)], false),
        };
        let free = self.next_slot;
        for (pattern, body) in arms {
            let next = self.label();
            let patterns = if is_spread { pattern.parts() } else { std::slice::from_ref(pattern) };
            self.bind_each(patterns, &slots, next);
            self.arm(body, target, fail, end);
            self.place(next);
            self.next_slot = free;
        }
        self.emit(Op::Jump(fail));
        self.place(end);
    }
}
