//! Evaluates a checked semantics directly, with the standard library's filters.
//!
//! An [`Evaluator`] compiles each skeleton for a register machine when it is first called. Like the
//! checked form that it reads, this crate's interface grows with Skel: pin its version.
//!
//! ```
//! use skelgen_eval::{Evaluator, Value};
//!
//! let text = "open std  val double (n: int): int = n + n";
//! let (semantics, _warnings) = skelgen_skel::check(skelgen_skel::Source::new("d.skel", text)).unwrap();
//! let double = semantics.value_named("double").unwrap();
//! let result = Evaluator::new(&semantics).first(double, vec![Value::of(21)]);
//! assert_eq!(result.unwrap().unwrap().to::<i64>(), 42);
//! ```

mod code;
mod compile;
mod concurrent;
mod conversion;
mod declared;
mod definition;
mod evaluator;
mod exploring;
mod filters;
mod frame;
mod fuel;
mod machine;
mod processes;
mod program;
mod reader;
mod rules;
mod store;
mod tag;
mod value;

pub use conversion::Convertible;
pub use declared::load_with;
pub use definition::{define, load, load_closed};
pub use evaluator::{Evaluator, Interpretation, Search};
pub use fuel::limited;
pub use machine::Stopped;
pub use value::Value;
