//! Loads and runs the programs of a language that a Skel `language` declaration defines.
//!
//! The direct evaluator and generated code each implement [`Checking`] and [`Running`] by calling
//! the skeletons that the declaration stands for. All else is here, so that both behave alike.

mod accept;
mod invariants;
mod invocation;
mod machine;
mod phases;

pub use accept::{Checking, Verdict, accept};
pub use invariants::{Invariants, invariant_named};
pub use invocation::SharedSyntax;
pub use machine::{Running, run};
