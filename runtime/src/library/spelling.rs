//! How alike two names are, for "did you mean".

use crate::{List, Text};

/// The candidate that `name` is most likely a misspelling of.
pub fn closest_of<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Both bounds keep a file with very many errors or very long names quick to refuse.
    const LONGEST_NAME: usize = 64;
    const MOST_CANDIDATES: usize = 5_000;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let (lower, allowed) = (name.to_lowercase(), name.chars().count().div_ceil(3));
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| {
            *candidate != name && candidate.len().abs_diff(name.len()) <= 2 * allowed
        })
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn distance(left: &Text, right: &Text) -> i64 {
    strsim::osa_distance(left, right) as i64
}

pub fn closest(name: &Text, candidates: &List<Text>) -> Option<Text> {
    closest_of(name, candidates.iter().map(|candidate| &**candidate)).map(Text::from)
}
