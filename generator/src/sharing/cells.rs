//! Gives each call that several arms make a cell, which is declared before their `branch`.
//!
//! For the first result, the cell is an `option` that the lowered form itself tests and fills, so
//! the later passes move its value and drop needless stores. For all results, the runtime records.

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Sharing;
use super::numbering::{Calls, Number};
use crate::ir::{
    Block, Call, Callee, Case, End, Exit, Function, Recording, Retry, Site, Statement, Term, Test,
    Var, Variable,
};
use crate::lower::Interpretation;

/// The constructors of `option`.
const NONE: usize = 0;
const SOME: usize = 1;

pub fn introduce(sharing: &Sharing<'_>, calls: &Calls, function: &mut Function) {
    let mut seen = rustc_hash::FxHashSet::default();
    if calls.in_order.iter().flatten().all(|number| seen.insert(number)) {
        return;
    }
    let Function { body, variables, .. } = function;
    Cells { sharing, calls, variables, next_call: 0, open: FxHashMap::default() }.block(body);
}

/// The cell of a call, while the `branch` that declares it is rewritten.
struct Cell {
    var: Var,
    /// The positions of the first and the last call that use it.
    first: usize,
    last: usize,
}

struct Cells<'a> {
    sharing: &'a Sharing<'a>,
    calls: &'a Calls,
    variables: &'a mut Vec<Variable>,
    /// An index into `Calls::in_order`.
    next_call: usize,
    open: FxHashMap<Number, Cell>,
}

impl Cells<'_> {
    fn fresh(&mut self, name: Option<String>, ty: Type) -> Var {
        self.variables.push(Variable { name, ty });
        Var(self.variables.len() - 1)
    }

    fn option(&self, ty: &Type) -> Type {
        let option = self.sharing.semantics.standard_type("option", "option");
        Type::Named(option.expect("`list` is always loaded, and opens it"), [ty.clone()].into())
    }

    fn some(&self, term: Term, ty: &Type) -> Term {
        Term::Construct(self.option(ty), SOME, vec![term])
    }

    fn block(&mut self, block: &mut Block) {
        let mut statements = Vec::new();
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Let(_, end) = &mut statement {
                self.end(end, &mut statements);
            }
            statements.push(statement);
        }
        self.end(&mut block.end, &mut statements);
        block.statements = statements;
    }

    /// Rewrites an end, and appends what must come before it to `before`.
    fn end(&mut self, end: &mut End, before: &mut Vec<Statement>) {
        let position = self.next_call;
        self.next_call += usize::from(matches!(end, End::Call(_)));
        for term in end.terms_mut() {
            term.visit_leaves_mut(&mut |leaf| {
                if let Term::Closure(closure) = leaf {
                    // A closure runs at another time, so it sees none of these cells.
                    let outer = std::mem::take(&mut self.open);
                    self.block(&mut closure.body);
                    self.open = outer;
                }
            });
        }
        if let End::Call(call) = end {
            if let Some(number) =
                self.calls.in_order[position].filter(|it| self.open.contains_key(it))
            {
                match self.sharing.interpretation {
                    Interpretation::First => {
                        *end = self.consult(call.clone(), number, position, before)
                    }
                    Interpretation::All => call.recording = Some(self.recording(number)),
                }
            }
            return;
        }
        let declared = match end {
            End::Alternatives(Retry::OnFailure(..), arms) => self.declare(arms, before),
            _ => Vec::new(),
        };
        end.blocks_mut().into_iter().for_each(|block| self.block(block));
        self.open.retain(|number, _| !declared.contains(number));
    }

    /// Opens a cell for each call that two of the arms make.
    fn declare(&mut self, arms: &[Block], before: &mut Vec<Statement>) -> Vec<Number> {
        // For each call, the first arm that makes it, its first position and its last.
        let mut found: FxHashMap<Number, (usize, usize, usize)> = FxHashMap::default();
        let (mut position, mut shared) = (self.next_call, Vec::new());
        for (index, arm) in arms.iter().enumerate() {
            arm.visit_ends(true, &mut |end| {
                let End::Call(call) = end else { return };
                if let Some(number) = self.calls.in_order[position] {
                    let (first_arm, _, last) = found.entry(number).or_insert((index, position, 0));
                    *last = position;
                    if *first_arm != index {
                        shared.push((number, call));
                    }
                }
                position += 1;
            });
        }
        let mut declared = Vec::new();
        for (number, call) in shared {
            if self.open.contains_key(&number) {
                continue;
            }
            let (callee, result) = self.callee_and_result(call);
            let ty = match self.sharing.interpretation {
                Interpretation::All => result,
                _ if self.sharing.can_fail[callee.0] => self.option(&self.option(&result)),
                Interpretation::First => self.option(&result),
            };
            let var =
                self.fresh(Some(format!("known_{}", self.sharing.semantics[callee].name)), ty);
            let (_, first, last) = found[&number];
            self.open.insert(number, Cell { var, first, last });
            before.push(Statement::Cell(var));
            declared.push(number);
        }
        declared
    }

    fn callee_and_result(&self, call: &Call) -> (ValueId, Type) {
        let Callee::Global(id, types) = &call.callee else {
            unreachable!("only direct calls are numbered")
        };
        let value = &self.sharing.semantics[*id];
        let parameters = value.body.iter().flat_map(|body| &body.parameters);
        (*id, parameters.fold(&value.ty, |ty, _| &ty.parts()[1]).substitute(types))
    }

    fn recording(&self, number: Number) -> Recording {
        let sources = self.calls.sources(number);
        let context = sources.iter().filter_map(|source| Some(self.open.get(source)?.var));
        Recording { cell: self.open[&number].var, context: context.collect() }
    }

    /// The outcome that the cell holds, or else the call. The first call need not look, and the
    /// last need not store, so it stays a tail call if it was one.
    fn consult(
        &mut self,
        call: Call,
        number: Number,
        position: usize,
        before: &mut Vec<Statement>,
    ) -> End {
        let Cell { var: cell, first, last } = self.open[&number];
        let (callee, ty) = self.callee_and_result(&call);
        let can_fail = self.sharing.can_fail[callee.0];
        let shown = call.arguments.iter().filter_map(|argument| match argument {
            Term::Var(var) => Some(*var),
            _ => None,
        });
        let site = Site { skeleton: callee, span: self.sharing.semantics[callee].span };
        let failure = Exit::Fail(site, shown.collect());
        let evaluation = if position == last {
            Block::of(End::Call(call))
        } else {
            self.evaluate_and_store(call, cell, &ty, can_fail)
        };
        if position == first {
            before.extend(evaluation.statements);
            return evaluation.end;
        }
        let case = |index, fields| Case { test: Test::Constructor(index), fields };
        let result = self.fresh(None, ty.clone());
        let mut recall = Block::of(End::Return(Term::Var(result)));
        let held = if can_fail { self.fresh(None, self.option(&ty)) } else { result };
        if can_fail {
            recall.statements.push(Statement::Guard(held, case(SOME, vec![result]), failure));
        }
        let cases = vec![(case(SOME, vec![held]), recall), (case(NONE, Vec::new()), evaluation)];
        End::Switch(cell, cases, None)
    }

    /// A call that fails leaves the block, so the failure is stored beforehand.
    fn evaluate_and_store(&mut self, call: Call, cell: Var, ty: &Type, can_fail: bool) -> Block {
        let result = self.fresh(None, ty.clone());
        let (mut statements, mut outcome) = (Vec::new(), self.some(Term::Var(result), ty));
        if can_fail {
            let failed = Term::Construct(self.option(ty), NONE, Vec::new());
            statements.push(Statement::Store(cell, self.some(failed, &self.option(ty))));
            outcome = self.some(outcome, &self.option(ty));
        }
        statements
            .extend([Statement::Let(result, End::Call(call)), Statement::Store(cell, outcome)]);
        Block::new(statements, End::Return(Term::Var(result)))
    }
}
