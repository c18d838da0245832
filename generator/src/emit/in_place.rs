//! Prints what is particular to a function that works in place.
//!
//! Its parameter is a `&mut`, and its result has `()` where the new value would be. A small
//! function with the skeleton's own name and types serves the callers that have a value.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Emitter;
use super::functions::Printed;
use super::types::{Generics, bundle, tuple};
use super::writer::{Jumps, Slot, Writer};
use crate::ir::{Case, Exit, Function, InPlace, Term, Var};

impl Emitter<'_> {
    /// Skel names never come out with this spelling, so none can clash with it.
    pub fn updating_name(&self, id: ValueId) -> Ident {
        format_ident!("Update_{}", self.names.values[id.0])
    }

    /// The function that takes a value, and the one that it calls.
    pub fn updating_functions(
        &self,
        function: &Function,
        place: InPlace,
        generics: &Generics,
    ) -> TokenStream {
        let (id, own) = (function.id, &generics.parameters);
        let (name, updating) = (&self.names.values[id.0], self.updating_name(id));
        let Printed { names, body, .. } = self.print(function, generics, Jumps::Structured(None));
        let types = self.parameter_types(id, generics, &quote!());
        let declared = names.iter().zip(&types).map(|(name, ty)| quote!(#name: #ty));
        let mut by_value = Vec::from_iter(declared);
        let (mut in_place, mut lent) =
            (by_value.clone(), Vec::from_iter(names.iter().map(|name| quote!(#name))));
        let (term, ty) = (&names[place.parameter], &types[place.parameter]);
        by_value[place.parameter] = quote!(mut #term: #ty);
        in_place[place.parameter] = quote!(#term: &mut #ty);
        lent[place.parameter] = quote!(&mut #term);

        let whole = &self.signatures[id].result;
        let mut rest = Vec::from(whole.parts());
        let others = (0..rest.len()).map(|index| format_ident!("Part{index}"));
        let others = Vec::from_iter(others.map(|name| quote!(#name)));
        let (pattern, mut result) = with_hole(place, others, quote!(_), quote!(#term));
        let rest = place.component.map_or(Type::unit(), |component| {
            rest[component] = Type::unit();
            Type::Tuple(rest.into())
        });
        let mut rest = self.ty(&rest, generics);
        let mut call = quote!(#updating::<F, #(#own),*>(filters, #(#lent),*));
        if self.program.can_fail[id.0] {
            (rest, call, result) = (self.optional(&rest), quote!(#call?), quote!(Some(#result)));
        }
        let check = self.stack_check(id, &quote!(#updating::<F, #(#own),*>(filters, #(#names),*)));
        let (bounds, whole) = (Vec::from_iter(generics.declared()), self.result_type(id, generics));
        let (doc, inline) = (self.value_documentation(id), self.inlining(false));
        let inline_body = check.is_none().then_some(&inline);
        self.comments.spaced([
            quote! {
                #doc
                #inline
                pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#by_value),*) -> #whole {
                    let #pattern = #call;
                    #result
                }
            },
            quote! {
                #inline_body
                fn #updating<F: Filters, #(#bounds),*>(filters: &F, #(#in_place),*) -> #rest {
                    #check
                    #body
                }
            },
        ])
    }
}

/// A result made of `others` twice: with `first` in the place of the new value, and with `second`.
fn with_hole(
    place: InPlace,
    mut others: Vec<TokenStream>,
    first: TokenStream,
    second: TokenStream,
) -> (TokenStream, TokenStream) {
    let Some(component) = place.component else { return (first, second) };
    let mut with = |filling: TokenStream| {
        others[component] = filling;
        tuple(&others)
    };
    (with(first), with(second))
}

impl Writer<'_> {
    /// Moves a parameter's value into a local.
    pub fn claim(&mut self, parameter: Var, filler: &Term) -> TokenStream {
        let (home, filler) = (self.slot(parameter).base.clone(), self.lone_term(filler, &[]));
        let name = self.declare(parameter);
        quote!(let #name = ::std::mem::replace(#home, #filler);)
    }

    /// Binds the fields of a node for writing, after copying the node if it is shared.
    pub fn reopen(&mut self, node: Var, case: &Case, live_after: &[Var]) -> TokenStream {
        let (ty, subject) = (&self.function.variables[node.0].ty, self.place(node));
        let (path, is_boxed) = self.emitter.test_path(ty, &case.test);
        let mut bind = |field: &Var| {
            if live_after.binary_search(field).is_err() {
                return quote!(_);
            }
            let name = self.new_name(*field);
            self.place_in(*field, Slot::borrowed(&name, Some(node)));
            quote!(#name)
        };
        let mut fields = Vec::from_iter(case.fields.iter().map(&mut bind));
        let mut unboxing = quote!();
        if is_boxed {
            let (shared, payload) = (self.names.claim("node"), bundle(&fields));
            unboxing = quote!(let #payload = rt::Ref::make_mut(#shared););
            fields = vec![quote!(#shared)];
        }
        if matches!(ty, Type::Named(id, _) if self.emitter.semantics.is_placed(*id)) {
            let place = self.names.claim("place");
            fields.push(quote!(#place));
            self.lost_places.push(place);
        }
        let otherwise = self.exit(&Exit::Unreachable, true);
        quote!(let #path(#(#fields),*) = &mut #subject else { #otherwise; }; #unboxing)
    }

    /// The statements that put a result's new value in its place, and what is left to return.
    /// `is_in_place` says that the value is there already.
    pub fn write_back(
        &mut self,
        (place, home): (InPlace, Ident),
        result: TokenStream,
        is_in_place: bool,
    ) -> (TokenStream, TokenStream) {
        if is_in_place {
            // A parsed node has its place in the text, and one that a rule builds has none.
            let lost = std::mem::take(&mut self.lost_places);
            return (quote!(#(*#lost = rt::Place::NOWHERE;)*), result);
        }
        let Some(component) = place.component else {
            return (quote!(*#home = #result;), quote!(()));
        };
        let whole = &self.emitter.signatures[self.function.id].result;
        let names = whole.parts().iter().map(|ty| self.names.claim(&self.emitter.name_by_type(ty)));
        let parts = Vec::from_iter(names.map(|name| quote!(#name)));
        let (new, ty) = (parts[component].clone(), self.ty(whole));
        let (pattern, rest) = with_hole(place, parts, new.clone(), quote!(()));
        (quote!(let #pattern: #ty = #result; *#home = #new;), rest)
    }
}
