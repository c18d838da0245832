//! Numbers the names of one kind: types, definitions, labels.

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Span};

/// Names of one kind, numbered from 0 in the order of their first appearance.
pub struct Declarations {
    noun: &'static str,
    numbers: FxHashMap<String, usize>,
    declared: Vec<(String, Span)>,
}

impl Declarations {
    /// `noun` is what messages call such a name, as in "unknown type `t`".
    pub fn new(noun: &'static str) -> Self {
        Self { noun, numbers: FxHashMap::default(), declared: Vec::new() }
    }

    /// The number of `name`, which gets the next one if it is new.
    pub fn intern(&mut self, name: &str, span: Span) -> usize {
        self.get(name).unwrap_or_else(|| {
            self.numbers.insert(name.into(), self.declared.len());
            self.declared.push((name.into(), span));
            self.declared.len() - 1
        })
    }

    /// Numbers a name that must be new.
    pub fn declare(&mut self, name: &str, span: Span) -> Result<usize, Diagnostic> {
        let Some(earlier) = self.get(name) else { return Ok(self.intern(name, span)) };
        let error =
            Diagnostic::error(span, format!("the {} `{name}` is declared twice", self.noun));
        Err(error.note(self.span(earlier), "first declared here"))
    }

    /// The number of `name`, if it has one.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// The name with this number.
    pub fn name(&self, number: usize) -> &str {
        &self.declared[number].0
    }

    /// Where it first appeared.
    pub fn span(&self, number: usize) -> Span {
        self.declared[number].1
    }

    /// All names, by number.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.declared.iter().map(|(name, _)| name.as_str())
    }
}
