//! Splits each filter that has a default body into a plain filter and a private skeleton.
//!
//! The rules call the filter, since Rust may replace it. Its provided method calls the skeleton.

use std::borrow::Cow;

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{ValueDefinition, ValueId};

pub fn split(semantics: &Semantics) -> Cow<'_, Semantics> {
    let mut split = Cow::Borrowed(semantics);
    let filters = semantics.filters.iter().enumerate();
    for (index, filter) in filters.filter(|(_, filter)| filter.default == Some(filter.id)) {
        let Semantics { values, filters, .. } = split.to_mut();
        let value = &mut values[filter.id.0];
        let (name, body) = (format!("default {}", value.name), value.body.take());
        let skeleton = ValueDefinition { name, body, ..value.clone() };
        filters[index].default = Some(ValueId(values.len()));
        values.push(skeleton);
    }
    split
}

/// Each filter that has a default, with the skeleton that is its default.
pub fn pairs(semantics: &Semantics) -> impl Iterator<Item = (ValueId, ValueId)> {
    semantics.filters.iter().filter_map(|filter| Some((filter.id, filter.default?)))
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after, checked};

    #[test]
    fn the_rules_call_the_filter_and_not_its_default() {
        let text = "val default g (n: nat): nat = n  val f (n: nat): nat = g n";
        assert_eq!(after(Pass::Failure, text), "fn f(n.0: nat) can fail\n  fire f\n  call g(n.0)");
    }

    #[test]
    fn a_default_that_calls_itself_last_is_a_loop() {
        let text = "val default g (n: nat): () = match n with | Z -> () | S m -> g m end";
        assert!(crate::lowered(&checked(text), Pass::Recursion).contains("jump default g(m.1)"));
    }
}
