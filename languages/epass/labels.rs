//! Numbers labels, and refuses one that is listed twice.

use rustc_hash::FxHashMap;
use skelgen_runtime::Span;
use skelgen_text::{Diagnostic, span_of};

use super::grammar::Pair;
use super::semantics::Label;
use crate::common::Declarations;

/// The labels of a program. Their names include the leading `'`.
pub(super) struct Labels(Declarations);

impl Default for Labels {
    fn default() -> Self {
        Self(Declarations::new("label"))
    }
}

/// The labels met so far in one choice or one `recv`.
pub(super) type Siblings = FxHashMap<Label, Span>;

impl Labels {
    pub fn number(&mut self, label: &Pair<'_>) -> Result<Label, Diagnostic> {
        if label.as_str() == "'" {
            return Err(Diagnostic::error(
                span_of(label),
                "expected the name of a label after `'`",
            ));
        }
        Ok(self.0.intern(label.as_str(), span_of(label)) as Label)
    }

    /// The number of a label that must differ from its `siblings`, which it joins.
    pub fn distinct(
        &mut self,
        label: &Pair<'_>,
        siblings: &mut Siblings,
    ) -> Result<Label, Diagnostic> {
        let number = self.number(label)?;
        let Some(earlier) = siblings.insert(number, span_of(label)) else { return Ok(number) };
        let message = format!("the label `{}` is listed twice", label.as_str());
        Err(Diagnostic::error(span_of(label), message).note(earlier, "first listed here"))
    }

    pub fn name(&self, label: Label) -> &str {
        self.0.name(label as usize)
    }
}
