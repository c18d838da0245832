//! Translates a property, and all that it calls, into instructions for the narrowing machine.

mod calls;
mod expressions;
mod openings;
mod patterns;
mod program;

pub use program::{FAIL, FINISH, Function, NEXT_GOAL, Op, Operands, Program, SETTLE, Slot, TAIL};

use rustc_hash::FxHashMap;
use skelgen_runtime::Text;
use skelgen_skel::semantics::{Expr, ExprKind, Literal, LocalId, Pattern, ValueId};
use skelgen_skel::types::Type;
use skelgen_skel::{Semantics, inputs};
use skelgen_text::graph;

use crate::sorts::{self, Sorts};
use crate::store::Native;
use crate::word::{NATIVE, Word};

/// An index into `Writer::labels`. The first label stands for the failure of the whole function.
type Label = u32;

/// A function that is yet to be translated.
enum Job<'s> {
    Value(ValueId),
    Lambda {
        number: usize,
        captured: Vec<LocalId>,
        parameter: &'s Pattern,
        body: &'s Expr,
        is_users: bool,
    },
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
enum Target {
    Slot(Slot),
    Return,
    /// It is a condition: go on if it is `True`, and else to this label.
    Unless(Label),
}

struct Writer<'s> {
    semantics: &'s Semantics,
    program: Program,
    jobs: Vec<Job<'s>>,
    /// By `ValueId`, whether it has been made a job.
    is_wanted: Vec<bool>,
    literals: FxHashMap<&'s Literal, Word>,
    /// The rest describes the function being written.
    is_users: bool,
    labels: Vec<u32>,
    locals: FxHashMap<LocalId, Slot>,
    next_slot: Slot,
    slot_count: Slot,
}

/// Translates a skeleton. Its type parameters stand for `int`.
pub fn translate(semantics: &Semantics, skeleton: ValueId) -> Program {
    let mut sorts = Sorts::new(semantics, skeleton);
    let root = sorts.add(semantics, &inputs::input_type(semantics, skeleton));
    let mut writer = Writer {
        semantics,
        program: Program::new(semantics, skeleton, sorts, root),
        jobs: Vec::new(),
        is_wanted: vec![false; semantics.values.len()],
        literals: FxHashMap::default(),
        is_users: false,
        labels: Vec::new(),
        locals: FxHashMap::default(),
        next_slot: 0,
        slot_count: 0,
    };
    writer.want(skeleton);
    let is_recursive = recursive_values(semantics);
    let mut sorts_seen = 0;
    loop {
        while let Some(sort) = writer.program.sorts.all.get(sorts_seen) {
            let generators = sort.cases.iter().filter_map(|case| Some(case.generator.as_ref()?.0));
            generators.collect::<Vec<_>>().into_iter().for_each(|id| _ = writer.want(id));
            sorts_seen += 1;
        }
        match writer.jobs.pop() {
            Some(Job::Value(id)) => writer.value(id, is_recursive[id.0]),
            Some(Job::Lambda { number, captured, parameter, body, is_users }) => {
                writer.function(number, captured.len() + 1, is_users, |writer| {
                    writer.locals.extend(captured.iter().copied().zip(0..));
                    writer.bind(parameter, captured.len() as Slot, FAIL);
                    writer.write(body, Target::Return, FAIL);
                });
            }
            None => break,
        }
    }
    writer.program.sorts.measure();
    writer.program
}

/// By `ValueId`, whether a value may call itself.
fn recursive_values(semantics: &Semantics) -> Vec<bool> {
    let mut edges = vec![Vec::new(); semantics.values.len()];
    for (value, mentioned) in semantics.values.iter().zip(&mut edges) {
        value.body.iter().for_each(|body| {
            body.expr.walk(&mut |expr| {
                if let ExprKind::Global(id, _) = expr.kind {
                    mentioned.push(id.0);
                }
            });
        });
    }
    let components = graph::components(&edges);
    let is_cyclic = |component: usize| graph::is_cyclic(&components[component], &edges);
    graph::membership(&components).into_iter().map(is_cyclic).collect()
}

impl<'s> Writer<'s> {
    /// The number of the function for a value, which will be translated.
    fn want(&mut self, id: ValueId) -> u32 {
        if !std::mem::replace(&mut self.is_wanted[id.0], true) {
            self.jobs.push(Job::Value(id));
        }
        id.0 as u32
    }

    fn value(&mut self, id: ValueId, is_recursive: bool) {
        let semantics = self.semantics;
        let (parameters, result) = sorts::signature(semantics, id);
        self.function(id.0, parameters.len(), !semantics.is_standard(id), |writer| {
            let slots: Vec<Slot> = (0..parameters.len() as Slot).collect();
            let Some(body) = &semantics[id].body else {
                return writer.call(id, &slots, Target::Return, FAIL);
            };
            for (pattern, slot) in body.parameters.iter().zip(slots) {
                writer.bind(pattern, slot, FAIL);
            }
            writer.write(&body.expr, Target::Return, FAIL);
        });
        let is_closed = !result.any(&mut |part| matches!(part, Type::Parameter(_)));
        let sort = (is_recursive && is_closed).then(|| self.program.sorts.add(semantics, result));
        let function = &mut self.program.functions[id.0];
        (function.is_recursive, function.result) = (is_recursive, sort);
    }

    fn function(
        &mut self,
        number: usize,
        arity: usize,
        is_users: bool,
        body: impl FnOnce(&mut Self),
    ) {
        let entry = self.program.ops.len();
        self.is_users = is_users;
        self.labels = vec![FAIL];
        self.locals.clear();
        (self.next_slot, self.slot_count) = (arity as Slot, arity as Slot);
        body(self);
        self.resolve_labels(entry);
        self.program.functions[number] = Function {
            entry: entry as u32,
            arity: arity as u32,
            slots: self.slot_count,
            ..Function::default()
        };
    }

    /// Replaces labels by addresses, past any jumps, so that the machine sees at once which way of a
    /// test only fails.
    fn resolve_labels(&mut self, entry: usize) {
        let ops = &mut self.program.ops;
        // Jumps go forwards, so each one that is followed has been resolved.
        for at in (entry..ops.len()).rev() {
            let mut op = ops[at];
            if let Some(target) = op.target_mut() {
                let address = self.labels[*target as usize];
                *target = match ops.get(address as usize) {
                    Some(Op::Jump(further)) => *further,
                    Some(Op::Fail) | None => FAIL,
                    Some(_) => address,
                };
            }
            ops[at] = if matches!(op, Op::Jump(FAIL)) { Op::Fail } else { op };
        }
    }

    fn emit(&mut self, op: Op) {
        self.program.ops.push(op);
    }

    fn label(&mut self) -> Label {
        self.labels.push(FAIL);
        self.labels.len() as Label - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label as usize] = self.program.ops.len() as u32;
    }

    /// The first of `count` new consecutive slots.
    fn slots(&mut self, count: usize) -> Slot {
        let first = self.next_slot;
        self.next_slot += count as Slot;
        self.slot_count = self.slot_count.max(self.next_slot);
        first
    }

    fn operands(&mut self, slots: &[Slot]) -> Operands {
        let start = self.program.operands.len() as u32;
        self.program.operands.extend(slots);
        Operands { start, count: slots.len() as u32 }
    }

    fn constant(&mut self, word: Word) -> Slot {
        let to = self.slots(1);
        self.emit(Op::Constant { to, word });
        to
    }

    /// The word of a literal. Those in the user's rules join the pools.
    fn literal(&mut self, literal: &'s Literal) -> Word {
        let program = &mut self.program;
        let native = match literal {
            Literal::Int(number) => Native::Int(*number),
            Literal::Text(text) => Native::Text(Text::from(&**text)),
        };
        match &native {
            Native::Int(number) if self.is_users => program.numbers.push(*number),
            Native::Text(text) if self.is_users => program.texts.push(text.clone()),
            _ => {}
        }
        if let Literal::Int(number) = literal
            && let Ok(small) = i32::try_from(*number)
        {
            return Word::small(small);
        }
        *self.literals.entry(literal).or_insert_with(|| {
            program.constants.push(native);
            Word::indexed(NATIVE, program.constants.len() - 1)
        })
    }
}
