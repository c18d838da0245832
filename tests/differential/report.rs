//! All that the recorder says of a search, as lines that the back ends must agree on.

use skelgen_runtime::why::{self, Recording};

/// The results that `search` gives, then their derivations or the explanation of their absence.
pub fn recorded(search: impl FnOnce() -> Vec<String>) -> Vec<String> {
    let (mut lines, record) = why::record(Recording::default().with_derivations(), search);
    lines.extend(record.derivations.iter().flat_map(|derivation| derivation.lines(false)));
    for explanation in record.explanations {
        lines.push(explanation.to_string());
        lines.extend(explanation.every_rule());
    }
    lines
}
