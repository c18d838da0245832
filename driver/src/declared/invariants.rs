//! Finds the skeleton that `--invariant` names.

use skelgen_runtime::Invariant;

/// The invariants of a language with processes `P` and a store `S`, each with its name.
pub type Invariants<'a, P, S> = Vec<(&'a str, Invariant<'a, P, S>)>;

/// The invariant called `name`, or else a message that lists those that there are.
pub fn invariant_named<'a, P, S>(
    name: &str,
    mut all: Invariants<'a, P, S>,
) -> Result<Invariant<'a, P, S>, String> {
    if let Some(position) = all.iter().position(|(own, _)| *own == name) {
        return Ok(all.swap_remove(position).1);
    }
    let names: Vec<_> = all.iter().map(|(own, _)| format!("`{own}`")).collect();
    Err(format!(
        "`{name}` is no invariant: that is a skeleton of the type `store -> bool`, \
         `process -> bool` or `list<process> -> store -> bool`, and the semantics has {}",
        if names.is_empty() { "none".into() } else { names.join(", ") }
    ))
}
