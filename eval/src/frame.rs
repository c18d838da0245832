//! The instructions that need nothing but the registers of one frame.

use crate::code::{Arithmetic, Code, Op, Operand, Register};
use crate::value::{Repr, Value};

/// Writes a register. Most hold nothing that needs freeing, which is checked without a call.
#[inline(always)]
pub fn set(slot: &mut Value, value: Value) {
    let old = std::mem::replace(slot, value);
    if old.is_plain() {
        std::mem::forget(old);
    }
}

#[inline(always)]
pub fn peek<'v>(frame: &'v [Value], code: &'v Code, operand: Operand) -> &'v Value {
    match operand {
        Operand::Shared(register) | Operand::Last(register) => &frame[register as usize],
        Operand::Constant(index) => &code.constants[index as usize],
    }
}

#[inline(always)]
pub fn take(frame: &mut [Value], code: &Code, operand: Operand) -> Value {
    match operand {
        Operand::Last(register) => std::mem::take(&mut frame[register as usize]),
        _ => peek(frame, code, operand).clone(),
    }
}

#[inline(always)]
pub fn empty(frame: &mut [Value], dead: &[Register]) {
    dead.iter().for_each(|&register| set(&mut frame[register as usize], Value::default()));
}

#[inline(always)]
fn unpack(frame: &mut [Value], subject: Register, fields: &[(u32, Register)]) {
    if fields.is_empty() {
        return;
    }
    // The subject leaves the frame for a moment, so that the frame can be written.
    let whole = std::mem::take(&mut frame[subject as usize]);
    let parts = whole.parts();
    for &(index, to) in fields {
        set(&mut frame[to as usize], parts[index as usize].clone());
    }
    std::mem::forget(std::mem::replace(&mut frame[subject as usize], whole));
}

#[inline(always)]
pub fn number(value: &Value) -> i64 {
    if let Repr::Int(number) = value.0 { number } else { 0 }
}

#[inline(always)]
fn calculate(operation: Arithmetic, left: i64, right: i64) -> Value {
    use skelgen_runtime::library::int;
    match operation {
        Arithmetic::Add => Value(Repr::Int(int::add(left, right))),
        Arithmetic::Sub => Value(Repr::Int(int::sub(left, right))),
        Arithmetic::Mul => Value(Repr::Int(int::mul(left, right))),
        Arithmetic::Less => Value::truth(left < right),
        Arithmetic::LessOrEqual => Value::truth(left <= right),
        Arithmetic::Greater => Value::truth(left > right),
        Arithmetic::GreaterOrEqual => Value::truth(left >= right),
    }
}

/// Runs instructions from the one at `next` on. Gives the first that needs more than the frame, and
/// the index after it.
#[inline(always)]
pub fn run<'c>(code: &'c Code, frame: &mut [Value], mut next: usize) -> (&'c Op, usize) {
    let ops = &code.ops[..];
    loop {
        let op = &ops[next];
        next += 1;
        match op {
            Op::Jump(label) => next = *label as usize,
            Op::Copy { to, from } => {
                let value = take(frame, code, *from);
                set(&mut frame[*to as usize], value);
            }
            Op::Build { to, tag, parts } => {
                let node = Value::node(*tag, parts.iter().map(|part| take(frame, code, *part)));
                set(&mut frame[*to as usize], node);
            }
            Op::Unpack { subject, fields } => unpack(frame, *subject, fields),
            Op::Test { subject, tag, fields, otherwise } => {
                if frame[*subject as usize].tag() == *tag {
                    unpack(frame, *subject, fields);
                } else {
                    next = *otherwise as usize;
                }
            }
            Op::TestLiteral { subject, literal, otherwise } => {
                if frame[*subject as usize] != *literal {
                    next = *otherwise as usize;
                }
            }
            Op::Switch { subject, first, targets } => {
                let index = frame[*subject as usize].tag().0.wrapping_sub(first.0);
                next = targets[index as usize] as usize;
                // Most cases start by taking their constructor apart, which then needs no dispatch.
                if let Op::Unpack { subject, fields } = &ops[next] {
                    unpack(frame, *subject, fields);
                    next += 1;
                }
            }
            Op::Arithmetic { to, operation, left, right } => {
                let [left, right] = [left, right].map(|it| number(peek(frame, code, *it)));
                set(&mut frame[*to as usize], calculate(*operation, left, right));
            }
            Op::Equal { to, expected, left, right } => {
                let holds = (peek(frame, code, *left) == peek(frame, code, *right)) == *expected;
                set(&mut frame[*to as usize], Value::truth(holds));
                // The same goes for the switch that follows most comparisons.
                if let Op::Switch { subject, targets, .. } = &ops[next]
                    && subject == to
                {
                    next = targets[usize::from(holds)] as usize;
                }
            }
            _ => return (op, next),
        }
    }
}
