//! The passes from a checked semantics to the form that the emitter prints, in their order.

use skelgen_skel::Semantics;

use crate::analysis::{self, Program};
use crate::ir::Function;
use crate::layout::Layout;
use crate::lower::{self, Interpretation};
use crate::sharing::Sharing;
use crate::signatures::Signatures;
use crate::{fusion, in_place};

/// A pass of the generator. [`lowered`](crate::lowered) prints what it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Pass {
    /// Flattens patterns and calls, and inlines binders and small skeletons.
    Lowering,
    /// Removes repeated tests, and merges arms into decision trees.
    Simplification,
    /// Makes a premise once that several arms have, and finds the constants to keep.
    Sharing,
    /// Finds which functions can fail, and where each failure goes.
    Failure,
    /// Fuses the splitting of a term with the plugging of its context.
    Fusion,
    /// Turns tail calls into jumps, and places the checks of the stack.
    Recursion,
    /// Finds what is live at each point, and drops unused values.
    Liveness,
    /// Lets the rules that rebuild a term change it in place.
    InPlace,
    /// Finds the parameters that are only read.
    Borrowing,
}

impl Pass {
    /// Every pass with its name, in the order in which they run.
    pub const ALL: &[(&str, Self)] = &[
        ("lowering", Self::Lowering),
        ("simplification", Self::Simplification),
        ("sharing", Self::Sharing),
        ("failure", Self::Failure),
        ("fusion", Self::Fusion),
        ("recursion", Self::Recursion),
        ("liveness", Self::Liveness),
        ("in-place", Self::InPlace),
        ("borrowing", Self::Borrowing),
    ];

    pub(crate) const LAST: Self = Self::ALL[Self::ALL.len() - 1].1;
}

/// What every pass reads and none changes.
pub struct Passes<'a> {
    pub semantics: &'a Semantics,
    pub layout: &'a Layout<'a>,
    pub signatures: &'a Signatures,
}

impl Passes<'_> {
    /// The first-result program after the passes up to `last`.
    pub fn run(&self, last: Pass) -> Program {
        self.run_for(Interpretation::First, last)
    }

    /// The functions of the all-results interpretation, which handles failure as it runs.
    pub fn searches(&self) -> Vec<Option<Function>> {
        self.run_for(Interpretation::All, Pass::Sharing).functions
    }

    fn run_for(&self, interpretation: Interpretation, last: Pass) -> Program {
        let Self { semantics, layout, signatures } = *self;
        let survey = lower::Survey::of(semantics);
        let mut program = Program::default();
        for &(_, pass) in Pass::ALL.iter().take_while(|(_, pass)| *pass <= last) {
            let functions = &mut program.functions;
            match pass {
                Pass::Lowering => *functions = lower::functions(semantics, signatures, &survey),
                Pass::Simplification => {
                    lower::simplify(semantics, layout, &survey, interpretation, functions);
                }
                Pass::Sharing => {
                    let can_fail = &analysis::can_fail(semantics, signatures, functions);
                    let sharing = Sharing { semantics, survey: &survey, interpretation, can_fail };
                    functions.iter_mut().flatten().for_each(|it| sharing.share_premises(it));
                    let is_kept = |it: &Function| sharing.is_built_once(layout, it);
                    program.is_built_once =
                        functions.iter().map(|it| it.as_ref().is_some_and(is_kept)).collect();
                }
                Pass::Failure => analysis::resolve_failures(semantics, signatures, &mut program),
                Pass::Fusion => fusion::fuse(semantics, &survey, signatures, &mut program),
                Pass::Recursion => analysis::plan_recursion(semantics, &mut program),
                Pass::Liveness => analysis::find_live_values(&mut program),
                Pass::InPlace => in_place::convert(semantics, layout, signatures, &mut program),
                Pass::Borrowing => {
                    analysis::plan_borrowing(semantics, layout, signatures, &mut program);
                    program.is_inlined = analysis::choose_inlined(semantics, signatures, &program);
                }
            }
        }
        program
    }
}

/// Helpers for the tests that stand beside each pass.
#[cfg(test)]
pub mod testing {
    use skelgen_skel::{Semantics, Source};

    pub use super::Pass;

    /// The semantics `text`, which may use the standard library and `nat`.
    pub fn checked(text: &str) -> Semantics {
        let source = Source::new("test.skel", &format!("open std type nat = | Z | S nat {text}"));
        skelgen_skel::check(source).unwrap_or_else(|errors| panic!("{errors}")).0
    }

    /// The skeleton `f` of the semantics `text`, printed after `pass`.
    pub fn after(pass: Pass, text: &str) -> String {
        let all = crate::lowered(&checked(text), pass);
        let found = all.split("\n\n").find(|function| function.starts_with("fn f("));
        found.expect("the semantics defines `f`").trim_end().into()
    }

    /// The first line of [`after`], which has the parameters and what is known of the function.
    pub fn heading(pass: Pass, text: &str) -> String {
        after(pass, text).lines().take(1).collect()
    }
}
