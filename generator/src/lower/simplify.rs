//! Removes tests whose outcome is known, and takes each tuple or record apart only once.

use rustc_hash::FxHashMap;
use skelgen_skel::Semantics;
use skelgen_skel::types::Type;

use super::Interpretation;
use super::survey::Survey;
use crate::ir::{Block, Callee, Case, End, Exit, Function, Statement, Term, Test, Var, Variable};
use crate::layout::Layout;

pub fn simplify(
    semantics: &Semantics,
    layout: &Layout<'_>,
    survey: &Survey,
    interpretation: Interpretation,
    function: &mut Function,
) {
    let mut unpacked = FxHashMap::default();
    function.body.visit_blocks(&mut |block| {
        for statement in &block.statements {
            if let Statement::Unpack(whole, parts) = statement {
                unpacked.entry(*whole).or_insert_with(|| parts.clone());
            }
        }
    });
    let mut simplifier = Simplifier {
        semantics,
        layout,
        survey,
        interpretation,
        renamed: (0..function.variables.len()).map(Var).collect(),
        variables: &mut function.variables,
        unpacked,
        known: FxHashMap::default(),
        learnt: Vec::new(),
        statements: Vec::new(),
    };
    let body = std::mem::replace(&mut function.body, Block::of(End::Exit(Exit::Unreachable)));
    function.body = simplifier.scoped(None, &function.parameters, body);
}

/// What a variable is known to be: a case, or with no test a product.
pub type Known = (Option<Test>, Vec<Var>);

pub struct Simplifier<'a> {
    pub semantics: &'a Semantics,
    pub layout: &'a Layout<'a>,
    pub survey: &'a Survey,
    pub interpretation: Interpretation,
    variables: &'a mut [Variable],
    renamed: Vec<Var>,
    /// The variables that are taken apart somewhere. That is done where they are bound, so that
    /// one field can move while others are still to be used.
    unpacked: FxHashMap<Var, Vec<Var>>,
    known: FxHashMap<Var, Known>,
    /// The keys of `known`, in order, to forget them as blocks end.
    learnt: Vec<Var>,
    /// The block being built.
    statements: Vec<Statement>,
}

impl Simplifier<'_> {
    pub fn var(&self, mut var: Var) -> Var {
        while self.renamed[var.0] != var {
            var = self.renamed[var.0];
        }
        var
    }

    /// Lets `kept` stand for `others` from now on.
    pub fn identify(&mut self, others: &[Var], kept: &[Var]) {
        for (&other, &kept) in others.iter().zip(kept).filter(|(other, kept)| other != kept) {
            self.renamed[other.0] = kept;
            if self.variables[kept.0].name.is_none() {
                self.variables[kept.0].name = self.variables[other.0].name.take();
            }
            if let Some(parts) = self.unpacked.remove(&other) {
                self.unpacked.entry(kept).or_insert(parts);
            }
        }
    }

    pub fn type_of(&self, var: Var) -> &Type {
        &self.variables[var.0].ty
    }

    pub fn knowledge(&self, var: Var) -> Option<&Known> {
        self.known.get(&self.var(var))
    }

    /// The variables of which something is known here, the latest first.
    pub fn latest_tested(&self) -> impl Iterator<Item = Var> {
        self.learnt.iter().rev().copied()
    }

    fn learn(&mut self, var: Var, known: Known) {
        self.known.insert(var, known);
        self.learnt.push(var);
    }

    fn bound(&mut self, vars: &[Var]) {
        for var in vars {
            if let Some(parts) = self.unpacked.remove(var) {
                self.unpack(*var, parts);
            }
        }
    }

    pub fn unpack(&mut self, whole: Var, parts: Vec<Var>) {
        let whole = self.var(whole);
        if let Some((_, earlier)) = self.known.get(&whole).cloned() {
            return self.identify(&parts, &earlier);
        }
        self.learn(whole, (None, parts.clone()));
        self.statements.push(Statement::Unpack(whole, parts.clone()));
        self.bound(&parts);
    }

    /// Whether `subject` fits the case, if that is known; then its fields are known too.
    pub fn outcome(&mut self, subject: Var, case: &Case) -> Option<bool> {
        let (test, fields) = self.known.get(&self.var(subject))?.clone();
        let fits = test.as_ref() == Some(&case.test);
        if fits {
            self.identify(&case.fields, &fields);
        }
        Some(fits)
    }

    pub fn is_complete(&self, subject: Var, cases: usize) -> bool {
        cases == self.semantics.member_count(&self.variables[subject.0].ty)
    }

    /// Simplifies a block of its own, in which `subject` passes a test and `bound` are new.
    pub fn scoped(&mut self, subject: Option<(Var, &Test)>, bound: &[Var], block: Block) -> Block {
        let (outer, learnt) = (std::mem::take(&mut self.statements), self.learnt.len());
        if let Some((subject, test)) = subject {
            self.learn(subject, (Some(test.clone()), bound.to_vec()));
        }
        self.bound(bound);
        let end = self.splice(block);
        for var in self.learnt.drain(learnt..) {
            self.known.remove(&var);
        }
        Block::new(std::mem::replace(&mut self.statements, outer), end)
    }

    /// Adds a block's statements to the block being built, and gives its end.
    pub fn splice(&mut self, block: Block) -> End {
        for statement in block.statements {
            match statement {
                Statement::Fire(_) => self.statements.push(statement),
                Statement::Cell(_)
                | Statement::Store(..)
                | Statement::IfTraced(_)
                | Statement::Reopen(..)
                | Statement::Claim(..) => unreachable!("a later pass adds these"),
                Statement::Unpack(whole, parts) => self.unpack(whole, parts),
                Statement::Guard(subject, case, exit) => match self.outcome(subject, &case) {
                    Some(true) => {}
                    Some(false) => return End::Exit(self.exit(exit)),
                    None => {
                        let subject = self.var(subject);
                        let exit = if self.is_complete(subject, 1) {
                            Exit::Unreachable
                        } else {
                            self.exit(exit)
                        };
                        self.learn(subject, (Some(case.test.clone()), case.fields.clone()));
                        self.statements.push(Statement::Guard(subject, case.clone(), exit));
                        self.bound(&case.fields);
                    }
                },
                Statement::Let(var, end) => match self.end(end) {
                    End::Exit(exit) => return End::Exit(exit),
                    End::Return(Term::Var(same)) => self.identify(&[var], &[same]),
                    end => {
                        // Fields are not remembered: using one would keep it from moving in.
                        if let End::Return(Term::Construct(_, index, fields)) = &end
                            && fields.is_empty()
                        {
                            self.learn(var, (Some(Test::Constructor(*index)), Vec::new()));
                        }
                        self.statements.push(Statement::Let(var, end));
                        self.bound(&[var]);
                    }
                },
            }
        }
        self.end(block.end)
    }

    fn exit(&self, exit: Exit) -> Exit {
        match exit {
            Exit::Fail(site, values) => {
                Exit::Fail(site, values.into_iter().map(|value| self.var(value)).collect())
            }
            other => other,
        }
    }

    /// Renames the variables that an end uses directly, outside closures.
    pub fn rename(&self, end: &mut End) {
        if let End::Call(call) = end
            && let Callee::Value(function) = &mut call.callee
        {
            *function = self.var(*function);
        }
        for term in end.terms_mut() {
            term.visit_leaves_mut(&mut |leaf| {
                if let Term::Var(var) = leaf {
                    *var = self.var(*var);
                }
            });
        }
    }

    fn end(&mut self, mut end: End) -> End {
        match end {
            End::Exit(exit) => End::Exit(self.exit(exit)),
            End::Alternatives(retry, arms) => self.alternatives(retry, arms),
            End::Switch(subject, cases, default) => {
                let case = |(case, block): (Case, Block)| {
                    let block = self.scoped(Some((subject, &case.test)), &case.fields, block);
                    (case, block)
                };
                End::Switch(subject, cases.into_iter().map(case).collect(), default)
            }
            _ => {
                self.rename(&mut end);
                for term in end.terms_mut() {
                    self.reuse_matched(term);
                    term.visit_leaves_mut(&mut |leaf| {
                        if let Term::Closure(closure) = leaf {
                            let body = std::mem::replace(
                                &mut closure.body,
                                Block::of(End::Exit(Exit::Unreachable)),
                            );
                            closure.body = self.scoped(None, &[closure.parameter], body);
                        }
                    });
                }
                end
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    #[test]
    fn a_test_is_made_once() {
        let text = "val f (n: nat): (nat, nat) = let S a = n in let S b = n in (a, b)";
        let expected = "\
fn f(n.0: nat)
  S(a.1) = n.0 else fail
  fire f
  (a.1, a.1)";
        assert_eq!(after(Pass::Simplification, text), expected);
    }

    #[test]
    fn a_test_that_cannot_pass_ends_the_block() {
        let text = "val f (n: nat): nat = let S a = n in let Z = n in a";
        let expected = "\
fn f(n.0: nat)
  S(a.1) = n.0 else fail
  fail";
        assert_eq!(after(Pass::Simplification, text), expected);
    }
}
