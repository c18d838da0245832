//! Records at each point the variables that may still be used, by the rest of the function or
//! by an arm that a failure may yet reach. A value moves once it is not among them.
//! Values that nothing uses are not built.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Callee, End, Exit, Function, Label, Point, Statement, Term, Var};

pub fn annotate(function: &mut Function) {
    Liveness::default().block(&mut function.body, &[]);
}

#[derive(Default)]
struct Liveness {
    at_label: FxHashMap<Label, Vec<Var>>,
}

fn add(live: &mut Vec<Var>, more: &[Var]) {
    live.extend(more);
    live.sort();
    live.dedup();
}

/// Removes `bound` from `live`, and says whether any was there.
fn remove(live: &mut Vec<Var>, bound: &[Var]) -> bool {
    let mut found = false;
    for var in bound {
        found |= live.binary_search(var).map(|index| live.remove(index)).is_ok();
    }
    found
}

impl Liveness {
    fn block(&mut self, block: &mut Block, after: &[Var]) -> Point {
        let mut point = self.end(&mut block.end, after);
        let mut points = vec![Point { live: after.to_vec(), calls_ahead: false }, point.clone()];
        let mut kept = Vec::new();
        for mut statement in std::mem::take(&mut block.statements).into_iter().rev() {
            match &mut statement {
                Statement::Fire(_) => {}
                Statement::Cell(cell) => {
                    if !remove(&mut point.live, &[*cell]) {
                        continue;
                    }
                }
                Statement::Store(cell, term) => {
                    if point.live.binary_search(cell).is_err() {
                        continue;
                    }
                    let mut used = Vec::new();
                    term.uses(&mut used);
                    add(&mut point.live, &used);
                }
                Statement::Let(var, end) => {
                    if !remove(&mut point.live, &[*var]) && matches!(end, End::Return(_)) {
                        continue;
                    }
                    let before = self.end(end, &point.live);
                    point =
                        Point { calls_ahead: before.calls_ahead || point.calls_ahead, ..before };
                }
                Statement::Unpack(whole, parts) => {
                    if !remove(&mut point.live, parts) {
                        continue;
                    }
                    add(&mut point.live, &[*whole]);
                }
                Statement::Guard(subject, case, exit) => {
                    if !remove(&mut point.live, &case.fields) && matches!(exit, Exit::Unreachable) {
                        continue;
                    }
                    add(&mut point.live, &[self.exit(exit), &[*subject]].concat());
                }
                Statement::IfTraced(label) => add(&mut point.live, &self.at_label[label]),
                Statement::Reopen(node, case) => {
                    remove(&mut point.live, &case.fields);
                    add(&mut point.live, &[*node]);
                }
                Statement::Claim(parameter, _) => {
                    if point.live.binary_search(parameter).is_err() {
                        continue;
                    }
                }
            }
            kept.push(statement);
            points.push(point.clone());
        }
        kept.reverse();
        points.reverse();
        (block.statements, block.points) = (kept, points);
        point
    }

    fn exit<'a>(&'a self, exit: &'a Exit) -> &'a [Var] {
        match exit {
            Exit::Fail(_, values) => values,
            Exit::Jump(label) => &self.at_label[label],
            Exit::Mismatch | Exit::Unreachable => &[],
        }
    }

    fn end(&mut self, end: &mut End, after: &[Var]) -> Point {
        let mut used = Vec::new();
        for term in end.terms_mut() {
            term.visit_leaves_mut(&mut |leaf| {
                if let Term::Closure(closure) = leaf {
                    closure.captures = self.block(&mut closure.body, &[]).live;
                    remove(&mut closure.captures, &[closure.parameter]);
                }
            });
            term.uses(&mut used);
        }
        let mut calls_ahead = false;
        match end {
            End::Return(_) => used.extend(after),
            End::Exit(exit) => used.extend(self.exit(exit)),
            End::Call(call) => {
                calls_ahead = !call.is_jump;
                used.extend(after);
                used.extend(call.handler.iter().flat_map(|label| &self.at_label[label]));
                if let Callee::Value(function) = call.callee {
                    used.push(function);
                }
            }
            End::Switch(subject, cases, default) => {
                used.push(*subject);
                let cases = cases.iter_mut().map(|(case, block)| (&case.fields[..], block));
                for (fields, block) in
                    cases.chain(default.as_deref_mut().map(|block| (&[][..], block)))
                {
                    let mut entry = self.block(block, after);
                    remove(&mut entry.live, fields);
                    used.extend(entry.live);
                    calls_ahead |= entry.calls_ahead;
                }
            }
            End::Attempts(attempts, last) => {
                let mut entry = self.block(last, after);
                for (label, block) in attempts.iter_mut().rev() {
                    calls_ahead |= entry.calls_ahead;
                    self.at_label.insert(*label, entry.live);
                    entry = self.block(block, after);
                }
                calls_ahead |= entry.calls_ahead;
                used = entry.live;
            }
            End::Alternatives(..) => unreachable!("handlers are resolved first"),
        }
        add(&mut used, &[]);
        Point { live: used, calls_ahead }
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    #[test]
    fn a_value_stays_live_while_a_later_arm_needs_it() {
        let text = "val g: nat -> nat  val f (a: nat) (b: nat): nat = branch g (g a) or b end";
        let expected = "\
fn f(a.0: nat, b.1: nat)
  [a.0, b.1] try
    until L0:
      [a.0, b.1] %2 = call g(a.0) else goto L0
      [b.1, %2] call g(%2) else goto L0
    last:
      [b.1] fire f/2
      [b.1] b.1";
        assert_eq!(after(Pass::Liveness, text), expected);
    }

    #[test]
    fn an_unused_value_is_not_built() {
        let text = "val f (n: nat): nat = let unused = S n in n";
        let expected = "\
fn f(n.0: nat)
  [n.0] fire f
  [n.0] n.0";
        assert_eq!(after(Pass::Liveness, text), expected);
    }
}
