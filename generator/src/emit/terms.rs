//! Prints terms. Every term stands where Rust knows its type, so none needs type arguments.

use proc_macro2::TokenStream;
use quote::quote;
use skelgen_skel::semantics::Literal;
use skelgen_skel::types::Type;

use super::Emitter;
use super::ownership::Uses;
use super::types::{bundle, tuple};
use super::writer::{Destination, Slot, Writer};
use crate::ir::{Callee, Closure, End, Term, Test, Var};

fn literal(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Int(number) => {
            quote::ToTokens::into_token_stream(proc_macro2::Literal::i64_unsuffixed(*number))
        }
        Literal::Text(text) => quote::ToTokens::to_token_stream(&**text),
    }
}

impl Emitter<'_> {
    /// What a pattern for this test starts with, and whether the payload is behind a `Ref`.
    pub fn test_path(&self, subject: &Type, test: &Test) -> (TokenStream, bool) {
        match (test, subject) {
            (Test::Constructor(index), Type::Named(id, _)) => {
                (self.constructor_path(*id, *index), self.layout.is_boxed(*id, *index))
            }
            (Test::Literal(value), _) => (literal(value), false),
            _ => unreachable!("a constructor has a declared type"),
        }
    }

    /// The pattern for a value of type `subject` that starts with `path` and has these fields.
    pub fn case_pattern(
        &self,
        subject: &Type,
        path: &TokenStream,
        fields: &[TokenStream],
    ) -> TokenStream {
        let is_placed = matches!(subject, Type::Named(id, _) if self.semantics.is_placed(*id));
        let fields: Vec<_> = fields.iter().cloned().chain(is_placed.then(|| quote!(_))).collect();
        if fields.is_empty() { path.clone() } else { quote!(#path(#(#fields),*)) }
    }

    /// A literal, constructor, list, tuple or record, given its parts.
    pub fn build(&self, term: &Term, parts: Vec<TokenStream>) -> TokenStream {
        match term {
            Term::Literal(Literal::Text(text)) => {
                let text = &**text;
                quote!(rt::Text::literal(#text))
            }
            Term::Literal(number) => literal(number),
            Term::List(_) if parts.len() <= 2 => parts
                .iter()
                .rfold(quote!(rt::List::Nil), |rest, item| quote!(rt::List::cons(#item, #rest))),
            Term::List(_) => quote!(rt::List::from([#(#parts),*])),
            Term::Construct(Type::Named(id, _), index, _) => {
                let (path, payload) = (self.constructor_path(*id, *index), bundle(&parts));
                let is_boxed = !parts.is_empty() && self.layout.is_boxed(*id, *index);
                let mut fields =
                    if is_boxed { vec![quote!(rt::Ref::new(#payload))] } else { parts };
                fields.extend(self.semantics.is_placed(*id).then(|| quote!(rt::Place::NOWHERE)));
                if fields.is_empty() { path } else { quote!(#path(#(#fields),*)) }
            }
            Term::Product(Type::Named(id, _), _) => {
                let fields = self.names.members[id.0].iter().zip(parts).enumerate().map(
                    |(index, (name, value))| {
                        let mut tokens = value.clone().into_iter();
                        match (tokens.next(), tokens.next()) {
                            _ if self.layout.is_boxed(*id, index) => {
                                quote!(#name: rt::Ref::new(#value))
                            }
                            (Some(proc_macro2::TokenTree::Ident(only)), None) if only == *name => {
                                value
                            }
                            _ => quote!(#name: #value),
                        }
                    },
                );
                let path = self.type_path(*id);
                quote!(#path { #(#fields),* })
            }
            _ => tuple(&parts),
        }
    }
}

impl Writer<'_> {
    /// A term that is all that its statement evaluates.
    pub fn lone_term(&mut self, term: &Term, live_after: &[Var]) -> TokenStream {
        let mut consumed = Vec::new();
        term.uses(&mut consumed);
        self.term(term, &mut Uses::new(consumed, live_after.to_vec()))
    }

    pub fn term(&mut self, term: &Term, uses: &mut Uses) -> TokenStream {
        match term {
            Term::Var(var) => self.consume(*var, uses),
            Term::Closure(closure) => self.closure(closure, uses),
            _ => self
                .emitter
                .build(term, term.parts().iter().map(|part| self.term(part, uses)).collect()),
        }
    }

    fn closure(&mut self, closure: &Closure, uses: &mut Uses) -> TokenStream {
        let values: Vec<TokenStream> =
            closure.captures.iter().map(|&var| self.consume(var, uses)).collect();
        let mut needs_filters = false;
        closure.body.visit_ends(true, &mut |end| {
            needs_filters |= matches!(end, End::Call(call) if matches!(call.callee, Callee::Global(id, _) if !self.emitter.is_standard_filter(id)));
        });
        let outer = (
            std::mem::take(&mut self.lingering),
            std::mem::take(&mut self.needed_outside),
            std::mem::replace(&mut self.can_fail, true),
            self.home.take(),
        );
        let code = self.scoped(|this| {
            let mut captures =
                Vec::from_iter(needs_filters.then(|| quote!(let filters = filters.clone();)));
            for (&var, value) in closure.captures.iter().zip(values) {
                let name = this.new_name(var);
                // The closure may be called again, so it keeps what it has captured.
                this.place_in(var, Slot { is_movable: false, ..Slot::owned(&name) });
                captures.push(quote!(let #name = #value;));
            }
            let parameter = this.binding(closure.parameter, &closure.body.points[0].live);
            let (from, to) =
                (this.type_of(closure.parameter), this.emitter.optional(&this.ty(&closure.result)));
            let lend_filters = needs_filters.then(|| quote!(let filters = &filters;));
            let body = this.block(&closure.body, &Destination::Result { is_early: false });
            let function =
                quote!(rt::Func::new(move |#parameter: #from| -> #to { #lend_filters #body }));
            if captures.is_empty() { function } else { quote!({ #(#captures)* #function }) }
        });
        (self.lingering, self.needed_outside, self.can_fail, self.home) = outer;
        code
    }
}
