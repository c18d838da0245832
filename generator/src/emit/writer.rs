//! The state that is kept while one function is printed.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use rustc_hash::FxHashMap;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;
use syn::Lifetime;

use super::Emitter;
use super::names::Namespace;
use super::types::Generics;
use crate::ir::{Function, InPlace, Label, Var};

/// How a jump to another skeleton is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Jumps {
    /// As a variant of the enum of calls.
    Dispatched,
    /// By leaving a labelled block, or by going round again to this header.
    Structured(Option<ValueId>),
}

/// Where a variable's value lies in the Rust function.
#[derive(Clone)]
pub struct Slot {
    /// An expression on which `.field` and `.clone()` work.
    pub base: TokenStream,
    pub is_reference: bool,
    pub is_movable: bool,
    /// The value in which this one lies, or from which it is borrowed.
    pub whole: Option<Var>,
}

impl Slot {
    pub fn owned(name: &Ident) -> Self {
        Self { base: quote!(#name), is_reference: false, is_movable: true, whole: None }
    }

    pub fn borrowed(name: &Ident, whole: Option<Var>) -> Self {
        Self { base: quote!(#name), is_reference: true, is_movable: false, whole }
    }
}

/// Where a block's value goes.
#[derive(Clone)]
pub enum Destination {
    /// Out of the function or closure; with `return` if code follows.
    Result { is_early: bool },
    /// To a `let`; with `break` to this label if code follows.
    Local(Option<Lifetime>),
}

/// `break 'label value`. A block is put in parentheses, since rustc warns of a bare one there and
/// no attribute silences that.
pub fn break_with(label: &Lifetime, value: TokenStream) -> TokenStream {
    let is_block = matches!(value.clone().into_iter().next(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace);
    if is_block { quote!(break #label (#value)) } else { quote!(break #label #value) }
}

/// The state kept while one function is printed.
pub struct Writer<'a> {
    pub emitter: &'a Emitter<'a>,
    pub function: &'a Function,
    pub generics: &'a Generics,
    pub jumps: Jumps,
    /// Whether the function or closure being printed returns an `Option`.
    pub can_fail: bool,
    pub names: Namespace<'a>,
    pub slots: Vec<Option<Slot>>,
    /// What to put back into `slots` as blocks end.
    pub replaced: Vec<(Var, Option<Slot>)>,
    /// Owned values that were cloned or borrowed from, and are certainly still whole.
    pub lingering: Vec<Var>,
    /// Those of them that were cloned from.
    pub cloned: Vec<Var>,
    /// Each move so far: the variable, then the values that contain it.
    pub moves: Vec<Vec<Var>>,
    /// What is live where control may go on leaving the enclosing blocks.
    pub needed_outside: Vec<Vec<Var>>,
    /// Each label's name, and what is live there.
    pub labels: FxHashMap<Label, (Lifetime, Vec<Var>)>,
    /// A call that is written as the scrutinee of the test that follows it.
    pub postponed: Option<TokenStream>,
    /// The results of lookups that hold a reference into their collection.
    pub lent: Vec<Var>,
    /// How the function being printed works in place, and the name of its `&mut` parameter.
    pub home: Option<(InPlace, Ident)>,
    /// The places in the text of the nodes that the current rule changes.
    pub lost_places: Vec<Ident>,
    open_labels: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        emitter: &'a Emitter<'a>,
        function: &'a Function,
        generics: &'a Generics,
        jumps: Jumps,
    ) -> Self {
        Self {
            emitter,
            function,
            generics,
            jumps,
            can_fail: emitter.program.can_fail[function.id.0],
            names: Namespace::inside(&emitter.names.value_space),
            slots: vec![None; function.variables.len()],
            replaced: Vec::new(),
            lingering: Vec::new(),
            cloned: Vec::new(),
            moves: Vec::new(),
            needed_outside: Vec::new(),
            labels: FxHashMap::default(),
            postponed: None,
            lent: Vec::new(),
            home: None,
            lost_places: Vec::new(),
            open_labels: 0,
        }
    }

    pub fn ty(&self, ty: &Type) -> TokenStream {
        self.emitter.ty(ty, self.generics)
    }

    pub fn type_of(&self, var: Var) -> TokenStream {
        self.ty(&self.function.variables[var.0].ty)
    }

    /// Runs `write` for a Rust block: what it declares is gone afterwards.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (names, replaced, labels) = (self.names.mark(), self.replaced.len(), self.open_labels);
        let written = write(self);
        for (var, slot) in self.replaced.drain(replaced..).rev() {
            self.slots[var.0] = slot;
        }
        self.names.release(names);
        self.open_labels = labels;
        written
    }

    pub fn new_label(&mut self, stem: &str) -> Lifetime {
        self.open_labels += 1;
        let number =
            if self.open_labels == 1 { String::new() } else { self.open_labels.to_string() };
        Lifetime::new(&format!("'{stem}{number}"), Span::call_site())
    }
}
