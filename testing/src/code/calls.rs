//! Translates calls. Comparisons become instructions, since they can be decided on holes.

use skelgen_skel::semantics::{Expr, ExprKind, ValueId};
use skelgen_skel::types::Type;

use super::{FAIL, Label, Op, Slot, TAIL, Target, Writer};
use crate::sorts::signature;
use crate::store::filters;
use crate::word::Word;

impl<'s> Writer<'s> {
    /// The module and name of a standard value.
    fn standard_name(&self, id: ValueId) -> Option<(&'s str, &'s str)> {
        let (value, file) = (&self.semantics[id], &self.semantics[self.semantics[id].file]);
        file.is_standard.then_some((&file.module, &value.name))
    }

    pub(super) fn apply(
        &mut self,
        function: &'s Expr,
        arguments: &'s [Expr],
        target: Target,
        fail: Label,
    ) {
        let ExprKind::Global(id, _) = function.kind else {
            let closure = self.slot(function, fail);
            let arguments = self.each_slot(arguments, fail);
            return self.apply_each(closure, &arguments, target, fail);
        };
        match (self.standard_name(id), arguments, target) {
            (Some(("bool", "holds")), [condition], _) => {
                self.write(condition, Target::Unless(fail), fail);
                self.give(Word::UNIT, target);
            }
            (Some(("bool", "not")), [condition], _) => {
                self.negated(target, |writer, target| writer.write(condition, target, fail));
            }
            (Some(("bool", "both")), [a, b], Target::Unless(otherwise)) if otherwise == fail => {
                self.write(a, target, fail);
                self.write(b, target, fail);
            }
            _ => {
                let arguments = self.each_slot(arguments, fail);
                self.global(id, &arguments, target, fail);
            }
        }
    }

    /// Gives a top-level value any number of arguments.
    pub(super) fn global(&mut self, id: ValueId, arguments: &[Slot], target: Target, fail: Label) {
        match arguments.split_at_checked(signature(self.semantics, id).0.len()) {
            None => {
                let function = self.want(id);
                self.close(function, arguments, target);
            }
            Some((own, [])) => self.call(id, own, target, fail),
            Some((own, further)) => {
                let closure = self.slots(1);
                self.call(id, own, Target::Slot(closure), fail);
                self.apply_each(closure, further, target, fail);
            }
        }
    }

    fn apply_each(
        &mut self,
        mut closure: Slot,
        arguments: &[Slot],
        target: Target,
        otherwise: Label,
    ) {
        let Some((&argument, earlier)) = arguments.split_last() else {
            return self.deliver(closure, target);
        };
        for &argument in earlier {
            let to = self.slots(1);
            self.emit(Op::Apply { to, closure, argument, otherwise });
            closure = to;
        }
        self.enter(target, otherwise, |to| Op::Apply { to, closure, argument, otherwise });
    }

    /// Emits a call, as a tail call if nothing is left to do after it.
    fn enter(&mut self, target: Target, fail: Label, op: impl FnOnce(Slot) -> Op) {
        match target {
            Target::Return if fail == FAIL => self.emit(op(TAIL)),
            _ => self.compute(target, op),
        }
    }

    /// Calls a top-level value on all its arguments.
    pub(super) fn call(
        &mut self,
        id: ValueId,
        arguments: &[Slot],
        target: Target,
        otherwise: Label,
    ) {
        // `tool::each` goes on after a failure only to find more messages.
        let id = match self.standard_name(id) {
            Some(("tool", "each")) => self.semantics.standard_value("list", "each").unwrap_or(id),
            _ => id,
        };
        if self.compare(id, arguments, target) {
            return;
        }
        if self.semantics[id].body.is_some() {
            let (function, arguments) = (self.want(id), self.operands(arguments));
            return self.enter(target, otherwise, |to| Op::Call {
                to,
                function,
                arguments,
                otherwise,
            });
        }
        let name = self.standard_name(id);
        let Some(code) = name.and_then(|(module, name)| filters::find(module, name)) else {
            return self.emit(Op::Missing(id.0 as u32));
        };
        self.program.reads_texts |=
            matches!(name, Some(("string", name)) if !matches!(name, "concat" | "join" | "lt"));
        let mut spread = Vec::new();
        for (ty, slot) in signature(self.semantics, id).0.into_iter().zip(arguments) {
            match ty {
                Type::Tuple(parts) => spread.extend(self.unpack(*slot, parts.len())),
                _ => spread.push(*slot),
            }
        }
        let (filter, arguments) = (self.program.filters.len() as u32, self.operands(&spread));
        self.program.filters.push(code);
        self.compute(target, |to| Op::Filter { to, filter, arguments, otherwise });
    }

    /// Writes a call if it is a comparison, and says whether it was.
    fn compare(&mut self, id: ValueId, arguments: &[Slot], target: Target) -> bool {
        let (Some(("int" | "string" | "value" | "notation", name)), &[a, b]) =
            (self.standard_name(id), arguments)
        else {
            return false;
        };
        let (is_order, answer, a, b) = match name {
            "eq" | "equal" => (false, true, a, b),
            "ne" => (false, false, a, b),
            "lt" | "less" => (true, true, a, b),
            "ge" => (true, false, a, b),
            "gt" => (true, true, b, a),
            "le" => (true, false, b, a),
            _ => return false,
        };
        self.decide(answer, target, |writer, otherwise| {
            writer.emit(if is_order {
                Op::Less { a, b, otherwise }
            } else {
                Op::Equal { a, b, otherwise }
            });
        });
        true
    }
}
