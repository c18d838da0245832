//! Lexical scope with shadowing, in constant time a lookup however deep the nesting.

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Span};

/// A stack of bindings, each with a `T`.
pub struct Scope<'a, T> {
    /// Each binding: its name, its value, and the position of the one that it hides.
    bindings: Vec<(&'a str, T, Option<usize>)>,
    innermost: FxHashMap<&'a str, usize>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Self { bindings: Vec::new(), innermost: FxHashMap::default() }
    }
}

impl<'a, T> Scope<'a, T> {
    /// How many bindings there are, hidden ones included.
    pub fn depth(&self) -> usize {
        self.bindings.len()
    }

    /// Adds a binding, which hides any earlier one of that name.
    pub fn bind(&mut self, name: &'a str, value: T) {
        let hidden = self.innermost.insert(name, self.depth());
        self.bindings.push((name, value, hidden));
    }

    /// Removes the bindings made since the scope had this `depth`.
    pub fn unwind(&mut self, depth: usize) {
        for (name, _, hidden) in self.bindings.drain(depth..).rev() {
            match hidden {
                Some(position) => self.innermost.insert(name, position),
                None => self.innermost.remove(name),
            };
        }
    }

    /// The innermost binding of `name`: its position, from 0 for the outermost, and its value.
    pub fn get(&self, name: &str) -> Option<(usize, &T)> {
        self.innermost.get(name).map(|&position| (position, &self.bindings[position].1))
    }

    /// As `get`, or an error such as "unbound variable `x`", with a suggestion.
    pub fn resolve(&self, noun: &str, name: &str, span: Span) -> Result<(usize, &T), Diagnostic> {
        let unbound = || {
            Diagnostic::error(span, format!("unbound {noun} `{name}`")).suggest(name, self.names())
        };
        self.get(name).ok_or_else(unbound)
    }

    /// The bound names, innermost first.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().rev().map(|(name, ..)| *name)
    }
}
