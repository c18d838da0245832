//! Lets each value go as soon as the code is done with it.
//!
//! A register's last use takes its value, and calls empty the registers that are not used again. A
//! collection that nothing else holds is then updated in place.

use crate::code::{Dead, Fields, Op, Operand, Register};

/// Larger frames, as of a long program written as one term, are not worth the quadratic time.
const MOST_REGISTERS: usize = 8_192;

#[derive(Clone, Default)]
struct Registers(Vec<u64>);

impl Registers {
    fn contains(&self, register: Register) -> bool {
        self.0.get(register as usize / 64).is_some_and(|word| word >> (register % 64) & 1 == 1)
    }

    fn set(&mut self, register: Register, is_member: bool) {
        let (index, bit) = (register as usize / 64, register % 64);
        self.0.resize(self.0.len().max(index + 1), 0);
        self.0[index] = self.0[index] & !(1 << bit) | u64::from(is_member) << bit;
    }

    fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    /// Removes and returns the members that `kept` lacks.
    fn keep_only(&mut self, kept: &Self) -> Dead {
        let mut removed = Vec::new();
        for (index, word) in self.0.iter_mut().enumerate() {
            let mut lost = *word & !kept.0.get(index).unwrap_or(&0);
            *word ^= lost;
            while lost != 0 {
                removed.push(index as Register * 64 + lost.trailing_zeros());
                lost &= lost - 1;
            }
        }
        removed.into()
    }
}

/// What an instruction does with registers.
#[derive(Default)]
struct Access<'o> {
    /// The operands that it may take.
    takes: &'o mut [Operand],
    reads: Vec<Register>,
    writes: Option<Register>,
    /// Whether what it writes owns nothing.
    is_plain: bool,
    fields: Option<&'o mut Fields>,
    dead: Option<&'o mut Dead>,
}

fn registers(operands: &[Operand]) -> Vec<Register> {
    let register = |operand: &Operand| match operand {
        Operand::Shared(register) | Operand::Last(register) => Some(*register),
        Operand::Constant(_) => None,
    };
    operands.iter().filter_map(register).collect()
}

fn access(op: &mut Op) -> Access<'_> {
    let none = Access::default();
    match op {
        Op::Copy { to, from } => {
            Access { takes: std::slice::from_mut(from), writes: Some(*to), ..none }
        }
        Op::Build { to, parts, .. } => Access { takes: parts, writes: Some(*to), ..none },
        Op::Unpack { subject, fields } | Op::Test { subject, fields, .. } => {
            Access { reads: vec![*subject], fields: Some(fields), ..none }
        }
        Op::Place { node: subject, .. }
        | Op::TestLiteral { subject, .. }
        | Op::Switch { subject, .. }
        | Op::Cut { count: subject }
        | Op::Settle { count: subject } => Access { reads: vec![*subject], ..none },
        Op::Arithmetic { to, left, right, .. } | Op::Equal { to, left, right, .. } => {
            Access { reads: registers(&[*left, *right]), writes: Some(*to), is_plain: true, ..none }
        }
        Op::Filter { to, arguments, dead, .. } | Op::Call { to, arguments, dead, .. } => {
            Access { takes: arguments, writes: Some(*to), dead: Some(dead), ..none }
        }
        Op::TailCall { arguments, dead, .. } => {
            Access { takes: arguments, dead: Some(dead), ..none }
        }
        Op::Return { value, dead } => {
            Access { takes: std::slice::from_mut(value), dead: Some(dead), ..none }
        }
        Op::Fail { values, .. } => Access { reads: registers(values), ..none },
        Op::Committed { arguments, to, .. } => {
            Access { reads: (0..*arguments as Register).collect(), writes: Some(*to), ..none }
        }
        Op::CountChoices { to } => Access { writes: Some(*to), is_plain: true, ..none },
        Op::Here(_) | Op::Jump(_) | Op::Unspecified(_) | Op::Fire(_) | Op::Choose(_) => none,
    }
}

/// Marks last uses, drops unused fields and fills in the dead registers. Says whether it did.
pub fn free_early(ops: &mut [Op], parameters: usize, size: usize, labels: usize) -> bool {
    if size > MOST_REGISTERS {
        return false;
    }
    let mut needed_by_calls = mark_last_uses(ops, labels);
    let (mut full, mut at_label) = (Registers::default(), vec![Registers::default(); labels]);
    (0..parameters).for_each(|register| full.set(register as Register, true));
    for op in ops {
        if let Op::Here(label) = op {
            full.add_all(&at_label[*label as usize]);
        }
        if let Op::Fail { held, .. } = op {
            *held = full.keep_only(&Registers::default());
        }
        let (targets, falls_through) = (op.labels().to_vec(), op.falls_through());
        let access = access(op);
        if let Some(dead) = access.dead {
            *dead = full.keep_only(&needed_by_calls.pop().unwrap_or_default());
        }
        for operand in access.takes {
            if let Operand::Last(register) = operand {
                full.set(*register, false);
            }
        }
        targets.into_iter().for_each(|label| at_label[label as usize].add_all(&full));
        access.writes.into_iter().for_each(|register| full.set(register, !access.is_plain));
        access.fields.iter().flat_map(|it| it.iter()).for_each(|(_, to)| full.set(*to, true));
        if !falls_through {
            full = Registers::default();
        }
    }
    true
}

/// Gives the registers that are live before each instruction that empties others, last first.
fn mark_last_uses(ops: &mut [Op], labels: usize) -> Vec<Registers> {
    let (mut live, mut at_label) = (Registers::default(), vec![Registers::default(); labels]);
    let mut needed_by_calls = Vec::new();
    for op in ops.iter_mut().rev() {
        if let Op::Here(label) = op {
            at_label[*label as usize] = live.clone();
        }
        if !op.falls_through() {
            live = Registers::default();
        }
        let (targets, access) = (op.labels().to_vec(), access(op));
        access.writes.into_iter().for_each(|register| live.set(register, false));
        if let Some(fields) = access.fields {
            *fields = fields.iter().copied().filter(|(_, to)| live.contains(*to)).collect();
            fields.iter().for_each(|(_, to)| live.set(*to, false));
        }
        targets.into_iter().for_each(|label| live.add_all(&at_label[label as usize]));
        for operand in access.takes.iter_mut().rev() {
            if let Operand::Shared(register) = *operand
                && !live.contains(register)
            {
                *operand = Operand::Last(register);
                live.set(register, true);
            }
        }
        access.reads.into_iter().for_each(|register| live.set(register, true));
        needed_by_calls.extend(access.dead.map(|_| live.clone()));
    }
    needed_by_calls
}
