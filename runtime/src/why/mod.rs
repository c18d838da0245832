//! Says why a skeleton has a result or has none, and where its time went.
//!
//! The rules exist twice: as they normally run, and as a copy that reports each call and premise
//! to the recorder in this module. Calls made inside [`record`] use the copy, so nothing is paid
//! outside it. The direct evaluator always has the copy, and generated code has it when it was
//! generated with the option `explanations`. One rewrite makes it for both, so they say the same.
//!
//! The usual way is to run fast, and to run again only after a failure: see [`or_explain`].

mod attempt;
mod blame;
mod derivation;
mod explanation;
mod profile;
pub(crate) mod recorder;
pub(crate) mod reports;
mod site;

pub use derivation::Derivation;
pub use explanation::Explanation;
pub use profile::{Profile, Row};
pub use recorder::{Call, Recording, is_recording, needs_copy};
pub use reports::set_aside;
pub use site::{Role, Site};

pub use crate::library::process::names::name_rewinder;

/// What [`record`] found.
#[derive(Default)]
#[non_exhaustive]
pub struct Record {
    /// Those that were [set aside](set_aside), then that of the last call that had no result.
    pub explanations: Vec<Explanation>,
    /// One for each result of a call from Rust, if derivations were asked for.
    pub derivations: Vec<Derivation>,
    /// The cost of each rule, if that was asked for.
    pub profile: Profile,
}

/// Runs `body`, and records what the skeletons that it calls do.
pub fn record<R>(recording: Recording, body: impl FnOnce() -> R) -> (R, Record) {
    let (result, found) = recorder::run(recording, body);
    let failures = found.set_aside.into_iter().chain(found.last_failure);
    let record = Record {
        explanations: failures.map(Explanation::new).collect(),
        derivations: found.derivations,
        profile: found.profile,
    };
    (result, record)
}

/// Runs `body`, and explains the last call in it that had no result.
pub fn explain<R>(body: impl FnOnce() -> R) -> (R, Option<Explanation>) {
    let (result, mut explanations) = explain_each(body);
    (result, explanations.pop())
}

/// As [`explain`], with the explanations that were [set aside](set_aside) in front.
pub fn explain_each<R>(body: impl FnOnce() -> R) -> (R, Vec<Explanation>) {
    let (result, record) = record(Recording::default(), body);
    (result, record.explanations)
}

/// Runs `body`, and gives the derivation of each result of a call in it.
pub fn derive<R>(body: impl FnOnce() -> R) -> (R, Vec<Derivation>) {
    let (result, record) = record(Recording::default().with_derivations(), body);
    (result, record.derivations)
}

/// Runs `body` out of line. Generated code enters the recording copy through this, so that the copy
/// is not inlined into the functions that normally run.
#[cold]
#[inline(never)]
pub fn rarely<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Runs `call` at full speed and, if it gives an error, once more to explain that.
///
/// The second run gets the same fresh names. Hand-written filters are called again in it.
pub fn or_explain<T, E>(
    mut call: impl FnMut() -> Result<T, E>,
) -> Result<T, (E, Option<Explanation>)> {
    let rewind = name_rewinder();
    call().map_err(|error| {
        rewind();
        (error, explain(call).1)
    })
}
