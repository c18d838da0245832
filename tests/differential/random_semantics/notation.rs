//! Random uses of the notation that the checker removes, and of ordered choice, which it does not.

use super::{Generator, NAMES};
use crate::random_types::{Type, joined};

impl Generator<'_> {
    pub(super) fn notation(&mut self, ty: &Type, depth: usize) -> String {
        match self.below(9) {
            0 => {
                let condition = self.condition(depth);
                format!(
                    "(if {condition} then {} else {})",
                    self.expr(ty, depth),
                    self.expr(ty, depth)
                )
            }
            1 => {
                let message = *self.random.pick(&["", " else \"no\""]);
                format!("(when {}{message}; {})", self.condition(depth), self.expr(ty, depth))
            }
            2 | 3 => self.ordered(ty, depth),
            // What follows an ordered choice fails into it.
            4 => {
                let bound = Type::Declared(self.below(2));
                let choice = self.ordered(&bound, 0);
                let (pattern, body) = self.under(&bound, true, ty, depth);
                format!("(let {pattern} = {choice} in {body})")
            }
            5 => {
                let ((value, bound), shown) = (self.subject(depth), self.number());
                let (pattern, body) = self.under(&bound, true, ty, depth);
                format!("(let {pattern} = {value} else $\"{{{shown}}} is wrong\" in {body})")
            }
            6 | 7 => self.guarded(ty, depth),
            _ => {
                let (start, outer) = (self.expr(ty, 0), self.scope.len());
                self.scope.extend([("left".into(), Type::Int), ("total".into(), ty.clone())]);
                let next = self.expr(ty, 0);
                self.scope.truncate(outer);
                format!(
                    "(let rec again left (total: {ty}) = if left <= 0 then total else again (left - 1) {next} in again 2 {start})"
                )
            }
        }
    }

    /// `pattern`, perhaps with `as` and a variable that it does not bind yet.
    pub(super) fn aliased(
        &mut self,
        pattern: &str,
        ty: &Type,
        bound_from: Option<usize>,
    ) -> String {
        let name = self.random.pick(&NAMES).to_string();
        if bound_from.is_none_or(|from| self.scope[from..].iter().any(|(bound, _)| *bound == name))
        {
            return format!("({pattern})");
        }
        self.scope.push((name.clone(), ty.clone()));
        format!("({pattern} as {name})")
    }

    fn number(&mut self) -> String {
        let (left, right) = (self.term(&Type::Int, 0), self.term(&Type::Int, 0));
        format!("({left} {} {right})", self.random.pick(&["+", "-", "*", "/", "%", "+ - "]))
    }

    fn condition(&mut self, depth: usize) -> String {
        let comparison = *self.random.pick(&["==", "!=", "<", "<=", ">", ">="]);
        match self.below(4 + 2 * depth.min(1)) {
            0 => format!("({} {comparison} 1)", self.number()),
            1 => {
                let ty = Type::Declared(0);
                format!("({} :: [] ++ [] {comparison} [{}])", self.term(&ty, 0), self.term(&ty, 1))
            }
            2 => {
                format!("($\"{{{}}}a\" {comparison} {})", self.number(), self.term(&Type::Text, 0))
            }
            3 => {
                let (value, bound) = self.subject(depth);
                let (pattern, body) = self.under(&bound, true, &Type::Int, depth);
                format!("(fails (let {pattern} = {value} in {body}))")
            }
            4 => format!("(not {})", self.condition(0)),
            _ => format!(
                "({} {} {})",
                self.condition(0),
                self.random.pick(&["&&", "||"]),
                self.condition(0)
            ),
        }
    }

    fn ordered(&mut self, ty: &Type, depth: usize) -> String {
        let (value, bound) = self.subject(0);
        let [a, b, c] = [(); 3].map(|()| {
            let refutable = self.below(2) == 0;
            let (pattern, body) = self.under(&bound, refutable, ty, depth);
            format!("(let {pattern} = {value} in {body})")
        });
        let [first, second] =
            *self.random.pick(&[["or", "otherwise"], ["otherwise", "or"], ["otherwise"; 2]]);
        format!("(branch {a} {first} {b} {second} {c} end)")
    }

    fn guarded(&mut self, ty: &Type, depth: usize) -> String {
        let (value, bound) = self.subject(depth);
        let arms = (0..3).map(|index| {
            let (outer, refutable) = (self.scope.len(), index < 2 && self.below(3) > 0);
            let pattern = self.pattern(&bound, 2, refutable);
            let guard = if self.below(2 + index) < 2 - index / 2 {
                format!(" when {}", self.condition(0))
            } else {
                String::new()
            };
            let arm = format!("| {pattern}{guard} -> {}", self.expr(ty, depth));
            self.scope.truncate(outer);
            arm
        });
        format!("(match? {value} with {} end)", joined(arms, " "))
    }
}
