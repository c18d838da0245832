//! Copies code from one function into another, with variables and labels of its own.

use rustc_hash::FxHashMap;
use skelgen_skel::types::Type;

use crate::analysis::call_can_fail;
use crate::ir::{Block, Callee, End, Exit, Function, Label, Statement, Term, Var, Variable};

/// The variables and labels that a function does not use yet.
pub struct Supply {
    /// Those given out, to be added to the function's.
    pub variables: Vec<Variable>,
    first_variable: usize,
    next_label: usize,
}

impl Supply {
    pub fn after(function: &Function) -> Self {
        let mut next_label = 0;
        function.body.visit_ends(true, &mut |end| {
            let End::Attempts(attempts, _) = end else { return };
            attempts.iter().for_each(|(label, _)| next_label = next_label.max(label.0 + 1));
        });
        Self { variables: Vec::new(), first_variable: function.variables.len(), next_label }
    }

    pub fn variable(&mut self, ty: &Type) -> Var {
        self.add(Variable { name: None, ty: ty.clone() })
    }

    fn add(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var(self.first_variable + self.variables.len() - 1)
    }

    pub fn label(&mut self) -> Label {
        self.next_label += 1;
        Label(self.next_label - 1)
    }
}

/// It leaves out the marks of rules, since the copy never runs traced.
pub struct Copier<'a> {
    source: &'a Function,
    supply: &'a mut Supply,
    variables: FxHashMap<Var, Var>,
    labels: FxHashMap<Label, Label>,
    /// Where failure is to go, if not out of the function, and which values can fail.
    pub failure: Option<(Label, &'a [bool])>,
}

impl<'a> Copier<'a> {
    /// A copier in whose copies `arguments` stand for `parameters`.
    pub fn new(
        source: &'a Function,
        supply: &'a mut Supply,
        parameters: &[Var],
        arguments: &[Var],
    ) -> Self {
        let variables = parameters.iter().copied().zip(arguments.iter().copied()).collect();
        Self { source, supply, variables, labels: FxHashMap::default(), failure: None }
    }

    pub fn var(&mut self, var: Var) -> Var {
        let fresh = || self.supply.add(self.source.variables[var.0].clone());
        *self.variables.entry(var).or_insert_with(fresh)
    }

    pub fn block(&mut self, block: &Block) -> Block {
        let mut copy = block.clone();
        self.rename_block(&mut copy);
        copy
    }

    fn rename<'v>(&mut self, vars: impl IntoIterator<Item = &'v mut Var>) {
        vars.into_iter().for_each(|var| *var = self.var(*var));
    }

    fn relabel(&mut self, label: &mut Label) {
        *label = *self.labels.entry(*label).or_insert_with(|| self.supply.label());
    }

    fn rename_block(&mut self, block: &mut Block) {
        block.statements.retain(|statement| !matches!(statement, Statement::Fire(_)));
        for statement in &mut block.statements {
            match statement {
                Statement::Fire(_) => {}
                Statement::Let(var, end) => {
                    self.rename_end(end);
                    self.rename([var]);
                }
                Statement::Unpack(whole, parts) => self.rename([whole].into_iter().chain(parts)),
                Statement::Guard(subject, case, exit) => {
                    self.rename([subject].into_iter().chain(&mut case.fields));
                    self.rename_exit(exit);
                }
                Statement::Cell(cell) => self.rename([cell]),
                Statement::Store(cell, term) => {
                    self.rename([cell]);
                    self.rename_term(term);
                }
                Statement::IfTraced(label) => self.relabel(label),
                Statement::Claim(..) | Statement::Reopen(..) => {
                    unreachable!("functions are made to work in place later")
                }
            }
        }
        self.rename_end(&mut block.end);
    }

    fn rename_exit(&mut self, exit: &mut Exit) {
        match (&mut *exit, self.failure) {
            (Exit::Fail(..), Some((label, _))) => *exit = Exit::Jump(label),
            (Exit::Fail(_, values), None) => self.rename(values),
            (Exit::Jump(label), _) => self.relabel(label),
            (Exit::Mismatch | Exit::Unreachable, _) => {}
        }
    }

    fn rename_term(&mut self, term: &mut Term) {
        term.visit_leaves_mut(&mut |leaf| match leaf {
            Term::Var(var) => self.rename([var]),
            Term::Closure(closure) => {
                let failure = self.failure.take();
                self.rename([&mut closure.parameter]);
                self.rename_block(&mut closure.body);
                self.failure = failure;
            }
            _ => {}
        });
    }

    fn rename_end(&mut self, end: &mut End) {
        end.terms_mut().iter_mut().for_each(|term| self.rename_term(term));
        match end {
            End::Call(call) => {
                if let Callee::Value(function) = &mut call.callee {
                    self.rename([function]);
                }
                match (&mut call.handler, self.failure) {
                    (Some(label), _) => self.relabel(label),
                    (None, Some((label, can_fail))) if call_can_fail(&call.callee, can_fail) => {
                        call.handler = Some(label);
                    }
                    _ => {}
                }
            }
            End::Switch(subject, cases, _) => {
                let fields = cases.iter_mut().flat_map(|(case, _)| &mut case.fields);
                self.rename([subject].into_iter().chain(fields));
            }
            End::Attempts(attempts, _) => {
                attempts.iter_mut().for_each(|it| self.relabel(&mut it.0))
            }
            End::Exit(exit) => self.rename_exit(exit),
            End::Return(_) | End::Alternatives(..) => {}
        }
        end.blocks_mut().into_iter().for_each(|block| self.rename_block(block));
    }
}
