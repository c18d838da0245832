//! Merges the arms of a `branch` or `match` into a decision tree.
//!
//! Neighbouring arms that open by testing the same variable share one switch, and those that
//! open with the same call, if it has no effects, share that call. No arm is ever copied: where
//! the tree does not decide, control falls through to the next group of arms.

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::Choice;

use super::Interpretation;
use super::simplify::Simplifier;
use crate::ir::{Block, Call, Callee, Case, End, Exit, Retry, Statement, Term, Test, Var};

/// An arm, and the statement with which it opens if that can be shared.
struct Arm {
    block: Block,
    opening: Option<usize>,
}

impl Arm {
    fn opening(&self) -> Option<&Statement> {
        Some(&self.block.statements[self.opening?])
    }

    fn opens_like(&self, other: &Self) -> bool {
        match (self.opening(), other.opening()) {
            (Some(Statement::Guard(left, ..)), Some(Statement::Guard(right, ..))) => left == right,
            (
                Some(Statement::Let(_, End::Call(left))),
                Some(Statement::Let(_, End::Call(right))),
            ) => left.callee == right.callee && left.arguments == right.arguments,
            _ => false,
        }
    }

    fn split(mut self) -> (Statement, Block) {
        (
            self.block
                .statements
                .remove(self.opening.expect("only arms with an opening are grouped")),
            self.block,
        )
    }
}

fn gives_way(retry: Retry, exit: &Exit) -> bool {
    matches!(
        (retry, exit),
        (Retry::OnFailure(..), Exit::Fail(..)) | (Retry::OnMismatch, Exit::Mismatch)
    )
}

impl Simplifier<'_> {
    pub fn alternatives(&mut self, retry: Retry, blocks: Vec<Block>) -> End {
        let mut pending: Vec<Block> = blocks.into_iter().rev().collect();
        let mut groups: Vec<Vec<Arm>> = Vec::new();
        while let Some(block) = pending.pop() {
            let arm = self.expose(retry, block);
            let is_bare = arm.block.statements.is_empty();
            match arm.block.end {
                End::Alternatives(Retry::OnFailure(_, own), inner)
                    if is_bare && matches!(retry, Retry::OnFailure(_, choice) if choice == own) =>
                {
                    pending.extend(inner.into_iter().rev())
                }
                End::Exit(ref exit)
                    if is_bare
                        && gives_way(retry, exit)
                        && !(pending.is_empty() && groups.is_empty()) => {}
                _ => match groups.last_mut() {
                    Some(group) if group[0].opens_like(&arm) => group.push(arm),
                    _ => groups.push(vec![arm]),
                },
            }
        }
        let mut merged: Vec<Block> =
            groups.into_iter().map(|group| self.merge(retry, group)).collect();
        if merged.len() == 1 && !matches!(retry, Retry::OnFailure(_, Choice::Once)) {
            return self.splice(merged.remove(0));
        }
        End::Alternatives(
            retry,
            merged.into_iter().map(|block| self.scoped(None, &[], block)).collect(),
        )
    }

    /// Settles what is already known at the start of an arm, and finds its opening.
    fn expose(&mut self, retry: Retry, mut block: Block) -> Arm {
        // Values built before the opening stay in their arm, so the opening must not use them.
        let mut built: Vec<Var> = Vec::new();
        let mut index = 0;
        let opening = loop {
            let Some(statement) = block.statements.get_mut(index) else { break None };
            match statement {
                Statement::Fire(_) => index += 1,
                Statement::Cell(_)
                | Statement::Store(..)
                | Statement::IfTraced(_)
                | Statement::Reopen(..)
                | Statement::Claim(..) => unreachable!("a later pass adds these"),
                Statement::Let(var, End::Return(_)) => {
                    built.push(*var);
                    index += 1;
                }
                Statement::Unpack(whole, _) | Statement::Guard(whole, ..)
                    if built.contains(whole) =>
                {
                    break None;
                }
                Statement::Unpack(whole, parts) => {
                    self.unpack(*whole, std::mem::take(parts));
                    block.statements.remove(index);
                }
                Statement::Guard(subject, case, exit) => match self.outcome(*subject, case) {
                    Some(true) => drop(block.statements.remove(index)),
                    Some(false) if built.is_empty() => {
                        block = Block::of(End::Exit(exit.clone()));
                        break None;
                    }
                    Some(false) => break None,
                    None => {
                        *subject = self.var(*subject);
                        break gives_way(retry, exit).then_some(index);
                    }
                },
                Statement::Let(_, end) => {
                    self.rename(end);
                    let can_be_shared = matches!(retry, Retry::OnFailure(..))
                        && matches!(end, End::Call(call) if self.is_repeatable(call, &built));
                    break can_be_shared.then_some(index);
                }
            }
        };
        Arm { block, opening }
    }

    fn is_repeatable(&self, call: &Call, built: &[Var]) -> bool {
        let mut used = Vec::new();
        call.arguments.iter().for_each(|argument: &Term| argument.uses(&mut used));
        // With backtracking, moving a call out of the arms would reorder their results.
        self.interpretation == Interpretation::First
            && matches!(call.callee, Callee::Global(id, _) if !self.survey.has_effects[id.0])
            && !used.iter().any(|var| built.contains(var))
    }

    fn merge(&mut self, retry: Retry, mut group: Vec<Arm>) -> Block {
        if group.len() == 1 {
            return group.remove(0).block;
        }
        let (openings, rests): (Vec<Statement>, Vec<Block>) =
            group.into_iter().map(Arm::split).unzip();
        match openings[0] {
            Statement::Guard(subject, ..) => {
                Block::of(self.switch(retry, subject, openings, rests))
            }
            Statement::Let(result, _) => {
                for opening in &openings {
                    if let Statement::Let(other, _) = opening {
                        self.identify(&[*other], &[result]);
                    }
                }
                Block::new(openings.into_iter().take(1).collect(), End::Alternatives(retry, rests))
            }
            _ => unreachable!("an opening is a guard or a call"),
        }
    }

    fn switch(
        &mut self,
        retry: Retry,
        subject: Var,
        guards: Vec<Statement>,
        rests: Vec<Block>,
    ) -> End {
        let mut cases: Vec<(Case, Vec<Block>)> = Vec::new();
        let mut positions: FxHashMap<Test, usize> = FxHashMap::default();
        for (guard, rest) in guards.into_iter().zip(rests) {
            let Statement::Guard(_, case, _) = guard else {
                unreachable!("the arms of a group open alike")
            };
            let position = *positions.entry(case.test.clone()).or_insert(cases.len());
            match cases.get_mut(position) {
                Some((first, arms)) => {
                    self.identify(&case.fields, &first.fields);
                    arms.push(rest);
                }
                None => cases.push((case, vec![rest])),
            }
        }
        let otherwise = match retry {
            Retry::OnFailure(site, _) => Exit::Fail(site, vec![subject]),
            Retry::OnMismatch => Exit::Mismatch,
        };
        let default = (!self.is_complete(subject, cases.len()))
            .then(|| Box::new(Block::of(End::Exit(otherwise))));
        let cases =
            cases.into_iter().map(|(case, arms)| (case, Block::of(End::Alternatives(retry, arms))));
        End::Switch(subject, cases.collect(), default)
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    #[test]
    fn arms_that_test_one_value_share_a_switch() {
        let text = "val f (n: nat): int =
            branch let S Z = n in 1 or let Z = n in 0 or let S (S _) = n in 2 end";
        let expected = "\
fn f(n.0: nat)
  switch n.0
    S(%1):
      switch %1
        Z:
          fire f/1
          1
        S(%3):
          fire f/3
          2
    Z:
      fire f/2
      0";
        assert_eq!(after(Pass::Simplification, text), expected);
    }

    #[test]
    fn arms_share_a_pure_call_with_which_they_open() {
        let text = "val f (n: int): int =
            branch let 0 = int::mul n n in 0 or let 1 = int::mul n n in 1 end";
        let expected = "\
fn f(n.0: int)
  %1 = call int::mul(n.0, n.0)
  switch %1
    0:
      fire f/1
      0
    1:
      fire f/2
      1
    _:
      fail";
        assert_eq!(after(Pass::Simplification, text), expected);
    }

    #[test]
    fn arms_do_not_share_a_hand_written_filter() {
        let text = "val g: int -> int
            val f (n: int): int = branch let 0 = g n in 0 or let 1 = g n in 1 end";
        let expected = "\
fn f(n.0: int)
  branch
    arm:
      %1 = call g(n.0)
      0 = %1 else fail
      fire f/1
      0
    arm:
      %2 = call g(n.0)
      1 = %2 else fail
      fire f/2
      1";
        assert_eq!(after(Pass::Simplification, text), expected);
    }

    #[test]
    fn guards_leave_a_total_skeleton_total() {
        for last in ["0", "(\\k -> k) 0"] {
            let text = format!(
                "val f (n: nat): int = match n with | S m when m == Z -> 1 | S _ -> {last} | Z -> 2 end"
            );
            assert!(
                after(Pass::Failure, &text).starts_with("fn f(n.0: nat)\n"),
                "{}",
                after(Pass::Failure, &text)
            );
        }
    }
}
