//! Runs the tests of a Skel semantics, and searches for counterexamples to its properties.
//!
//! A property is translated (`code`) for a machine (`machine`) that builds inputs as the rules look at
//! them. The `search` drives that machine and shrinks what it finds, and the direct evaluator has the
//! last word on every counterexample. Like the checked form that it reads, this crate's interface grows
//! with Skel: pin its version.
//!
//! ```
//! use skelgen_testing::{Settings, Verdict};
//!
//! let text = "open std  test short (items: list<int>) = list::length items < 2";
//! let (semantics, _warnings) = skelgen_skel::check(skelgen_skel::Source::new("l.skel", text)).unwrap();
//! let test = skelgen_testing::marked(&semantics).remove(0);
//! let report = test.run(&semantics, &Settings::default(), &mut |_| {});
//! let Verdict::Refuted { arguments, .. } = report.verdict else { panic!("some lists are long") };
//! assert_eq!(arguments[0].term, "[0, 0]");
//! ```

mod code;
mod evaluation;
mod host;
mod input;
mod language;
mod machine;
mod properties;
mod report;
mod search;
mod sorts;
mod store;
mod suite;
mod terms;
mod word;

pub use language::{programs, serve_programs};
pub use report::{Argument, Report, Verdict};
pub use search::{Settings, Tally, Techniques};
pub use suite::{Test, Unfit, marked, named};
