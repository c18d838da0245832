//! Which variables are parts of a parameter, and what the tests so far have shown of them.

use crate::ir::{Case, Function, Statement, Test, Var};
use crate::layout::Layout;

/// A value that was taken apart: by a test, or without one if it is a tuple or a record.
pub struct Opening {
    pub whole: Var,
    pub test: Option<Test>,
    pub parts: Vec<Var>,
}

impl Opening {
    pub fn of_case(whole: Var, case: &Case) -> Self {
        Self { whole, test: Some(case.test.clone()), parts: case.fields.clone() }
    }

    /// Adds the openings of some statements to `known`. Gives its length before each statement,
    /// and after the last.
    pub fn collect(statements: &[Statement], known: &mut Vec<Self>) -> Vec<usize> {
        let mut lengths = vec![known.len()];
        for statement in statements {
            match statement {
                Statement::Guard(whole, case, _) => known.push(Self::of_case(*whole, case)),
                Statement::Unpack(whole, parts) => {
                    known.push(Self { whole: *whole, test: None, parts: parts.clone() });
                }
                _ => {}
            }
            lengths.push(known.len());
        }
        lengths
    }
}

pub struct Parts {
    pub root: Var,
    /// By variable, the value from which it was taken.
    wholes: Vec<Option<Var>>,
    is_copy: Vec<bool>,
}

impl Parts {
    /// The parts of `root`, unless that is only a few words, which are cheaper to copy.
    pub fn of(layout: &Layout<'_>, function: &Function, root: Var) -> Option<Self> {
        if layout.is_copy(&function.variables[root.0].ty) {
            return None;
        }
        let mut wholes = vec![None; function.variables.len()];
        function.body.visit_openings(&mut |whole, _, parts| {
            parts.iter().for_each(|part| wholes[part.0] = Some(whole));
        });
        let is_copy = function.variables.iter().map(|it| layout.is_copy(&it.ty)).collect();
        Some(Self { root, wholes, is_copy })
    }

    /// Whether `part` is `whole` or refers into it. A word that was copied out does not.
    pub fn refers_into(&self, part: Var, whole: Var) -> bool {
        let mut lineage = std::iter::successors(Some(part), |var| self.wholes[var.0]);
        !self.is_copy[part.0] && lineage.any(|var| var == whole)
    }

    /// Whether `var` is the parameter or refers into it.
    pub fn contains(&self, var: Var) -> bool {
        self.refers_into(var, self.root)
    }
}
