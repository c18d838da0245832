//! Gives every failure the place where it goes, and drops the arms that nothing reaches.

use super::failure::call_can_fail;
use crate::ir::{Block, End, Exit, Function, Label, Retry, Statement, Term};

pub fn resolve(function: &mut Function, can_fail: &[bool]) {
    Resolver { can_fail, jumps: Vec::new() }.body(&mut function.body);
}

#[derive(Clone)]
struct Handlers {
    failure: Option<Label>,
    mismatch: Exit,
}

struct Resolver<'a> {
    can_fail: &'a [bool],
    /// How many jumps each label has.
    jumps: Vec<usize>,
}

impl Resolver<'_> {
    fn body(&mut self, body: &mut Block) {
        self.in_place(body, &Handlers { failure: None, mismatch: Exit::Unreachable });
    }

    fn in_place(&mut self, block: &mut Block, handlers: &Handlers) {
        let taken = std::mem::replace(block, Block::of(End::Exit(Exit::Unreachable)));
        *block = self.block(taken, handlers);
    }

    fn block(&mut self, block: Block, handlers: &Handlers) -> Block {
        let mut statements = Vec::new();
        for statement in block.statements {
            let resolved = match statement {
                Statement::Let(var, end) => {
                    Statement::Let(var, self.end(end, handlers, &mut statements))
                }
                Statement::Guard(subject, case, exit) => {
                    Statement::Guard(subject, case, self.exit(exit, handlers))
                }
                other => other,
            };
            statements.push(resolved);
        }
        let end = self.end(block.end, handlers, &mut statements);
        Block::new(statements, end)
    }

    fn exit(&mut self, exit: Exit, handlers: &Handlers) -> Exit {
        let exit = if let Exit::Mismatch = exit { handlers.mismatch.clone() } else { exit };
        let exit = match (exit, handlers.failure) {
            (Exit::Fail(..), Some(label)) => Exit::Jump(label),
            (exit, _) => exit,
        };
        if let Exit::Jump(label) = exit {
            self.jumps[label.0] += 1;
        }
        exit
    }

    fn end(&mut self, mut end: End, handlers: &Handlers, statements: &mut Vec<Statement>) -> End {
        for term in end.terms_mut() {
            term.visit_leaves_mut(&mut |leaf| {
                if let Term::Closure(closure) = leaf {
                    self.body(&mut closure.body);
                }
            });
        }
        match end {
            End::Exit(exit) => return End::Exit(self.exit(exit, handlers)),
            End::Alternatives(retry, arms) => {
                let merged = self.alternatives(retry, arms, handlers);
                statements.extend(merged.statements);
                return merged.end;
            }
            End::Call(ref mut call) if call_can_fail(&call.callee, self.can_fail) => {
                call.handler = handlers.failure;
                call.handler.inspect(|label| self.jumps[label.0] += 1);
            }
            _ => end.blocks_mut().into_iter().for_each(|block| self.in_place(block, handlers)),
        }
        end
    }

    fn alternatives(&mut self, retry: Retry, mut arms: Vec<Block>, outer: &Handlers) -> Block {
        let mut for_last = outer.clone();
        // A last arm that only exits is no place worth jumping to: earlier ones exit directly.
        if let (Retry::OnMismatch, [_, .., Block { statements, end: End::Exit(exit), .. }]) =
            (retry, &arms[..])
            && statements.is_empty()
        {
            if !matches!(exit, Exit::Mismatch) {
                for_last.mismatch = exit.clone();
            }
            arms.pop();
        }
        let mut attempts: Vec<(Label, Block)> = Vec::new();
        let mut arms = arms.into_iter().peekable();
        let mut last = loop {
            let arm = arms.next().expect("there is at least one alternative");
            if arms.peek().is_none() {
                break self.block(arm, &for_last);
            }
            let label = Label(self.jumps.len());
            self.jumps.push(0);
            let handlers = match retry {
                Retry::OnFailure(..) => Handlers { failure: Some(label), ..outer.clone() },
                Retry::OnMismatch => Handlers { mismatch: Exit::Jump(label), ..outer.clone() },
            };
            let arm = self.block(arm, &handlers);
            if self.jumps[label.0] == 0 {
                break arm;
            }
            attempts.push((label, arm));
        };
        // Nesting is bounded, since rustc and the reader both have to follow it.
        const MOST_NESTED: usize = 4;
        for _ in 0..MOST_NESTED {
            let Some((label, mut arm)) = attempts.pop() else { break };
            let slot = if self.jumps[label.0] == 1 { only_jump(&mut arm, label) } else { None };
            let Some(slot) = slot else {
                attempts.push((label, arm));
                break;
            };
            *slot = last;
            last = arm;
        }
        if attempts.is_empty() { last } else { Block::of(End::Attempts(attempts, Box::new(last))) }
    }
}

/// The block that stands for the arm's one jump to `label`, if the next arm can go right there.
/// Only a jump before the arm has done anything counts, so that nothing stays alive longer.
fn only_jump(arm: &mut Block, label: Label) -> Option<&mut Block> {
    let is_jump = |exit: &Exit| matches!(exit, Exit::Jump(target) if *target == label);
    let is_work =
        |statement: &Statement| matches!(statement, Statement::Guard(..) | Statement::Let(..));
    if let Some(index) = arm.statements.iter().position(is_work) {
        if !matches!(&arm.statements[index], Statement::Guard(_, _, exit) if is_jump(exit)) {
            return None;
        }
        let rest = arm.statements.split_off(index + 1);
        let Some(Statement::Guard(subject, case, exit)) = arm.statements.pop() else { return None };
        let end = std::mem::replace(&mut arm.end, End::Exit(Exit::Unreachable));
        let default = Block::of(End::Exit(exit));
        arm.end =
            End::Switch(subject, vec![(case, Block::new(rest, end))], Some(Box::new(default)));
    }
    let End::Switch(_, _, Some(default)) = &mut arm.end else { return None };
    (default.statements.is_empty() && matches!(&default.end, End::Exit(exit) if is_jump(exit)))
        .then_some(default)
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    #[test]
    fn a_failing_call_goes_to_the_next_arm() {
        let text = "val g: nat -> nat  val f (n: nat): nat = branch g n or Z end";
        let expected = "\
fn f(n.0: nat)
  try
    until L0:
      call g(n.0) else goto L0
    last:
      fire f/2
      Z";
        assert_eq!(after(Pass::Failure, text), expected);
    }

    #[test]
    fn arms_after_one_that_cannot_fail_are_dropped() {
        let text = "val f (n: nat): nat = branch S n or Z end";
        let expected = "\
fn f(n.0: nat)
  fire f/1
  S(n.0)";
        assert_eq!(after(Pass::Failure, text), expected);
    }

    #[test]
    fn a_failing_first_test_has_the_next_arm_as_its_default() {
        let text = "val f (n: nat): nat = branch let S m = n in m or Z end";
        let expected = "\
fn f(n.0: nat)
  switch n.0
    S(m.1):
      fire f/1
      m.1
    _:
      fire f/2
      Z";
        assert_eq!(after(Pass::Failure, text), expected);
    }
}
