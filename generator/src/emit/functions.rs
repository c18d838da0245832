//! Prints a private function for each skeleton.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_skel::semantics::ValueId;
use skelgen_text::Span;

use super::Emitter;
use super::types::Generics;
use super::writer::{Destination, Jumps, Slot, Writer};
use crate::analysis::descends;
use crate::ir::{Call, Callee, End, Function};

/// A function's parameters and body, printed.
pub struct Printed {
    pub names: Vec<Ident>,
    /// The names, with `mut` if the body loops.
    pub bindings: Vec<TokenStream>,
    pub body: TokenStream,
}

impl Emitter<'_> {
    pub fn leader(&self, id: ValueId) -> ValueId {
        self.program.loops[id.0].members.first().map_or(id, |&leader| ValueId(leader))
    }

    pub fn parameter_types(
        &self,
        id: ValueId,
        generics: &Generics,
        lifetime: &TokenStream,
    ) -> Vec<TokenStream> {
        let declare = |(parameter, is_borrowed): (&crate::signatures::Parameter, &bool)| {
            let ty = self.ty(&parameter.ty, generics);
            if *is_borrowed { quote!(&#lifetime #ty) } else { ty }
        };
        self.signatures[id]
            .parameters
            .iter()
            .zip(&self.program.borrowed[id.0])
            .map(declare)
            .collect()
    }

    pub fn result_type(&self, id: ValueId, generics: &Generics) -> TokenStream {
        let ty = self.ty(&self.signatures[id].result, generics);
        if self.program.can_fail[id.0] { self.optional(&ty) } else { ty }
    }

    pub fn print(&self, function: &Function, generics: &Generics, jumps: Jumps) -> Printed {
        let mut writer = Writer::new(self, function, generics, jumps);
        let mut names = Vec::new();
        for (position, &parameter) in function.parameters.iter().enumerate() {
            let name = writer.new_name(parameter);
            let place = self.program.in_place[function.id.0].filter(|it| it.parameter == position);
            let is_borrowed = self.program.borrowed[function.id.0][position] || place.is_some();
            if let Some(place) = place {
                writer.home = Some((place, name.clone()));
            }
            writer.place_in(
                parameter,
                if is_borrowed { Slot::borrowed(&name, None) } else { Slot::owned(&name) },
            );
            names.push(name);
        }
        let (mut repeats, mut changes) = (false, vec![false; names.len()]);
        function.body.visit_ends(false, &mut |end| {
            if let End::Call(Call {
                is_jump: true,
                callee: Callee::Global(callee, _),
                arguments,
                ..
            }) = end
                && *callee == function.id
            {
                repeats = true;
                for (position, argument) in arguments.iter().enumerate() {
                    changes[position] |=
                        *argument != crate::ir::Term::Var(function.parameters[position]);
                }
            }
        });
        let is_early = !self.program.loops[function.id.0].members.is_empty();
        let body = writer.block(&function.body, &Destination::Result { is_early });
        let bindings = names
            .iter()
            .zip(changes)
            .map(|(name, changes)| if changes { quote!(mut #name) } else { quote!(#name) })
            .collect();
        // A recursion through a loop that ends by itself is still counted, as its calls are.
        let is_bounded = !self.program.checks_stack[function.id.0] && descends(function);
        let count = self.count_call(function.id).filter(|_| !is_bounded);
        Printed {
            names,
            bindings,
            body: if repeats { quote!('again: loop { #count #body }) } else { body },
        }
    }

    /// The check with which a recursive function starts; `again` calls it anew.
    pub fn stack_check(&self, id: ValueId, again: &TokenStream) -> Option<TokenStream> {
        self.program.checks_stack[id.0].then(|| {
            let skeleton = self.named_at(id, self.semantics[id].span);
            // A loop counts each of its turns.
            let count = self.count_call(id).filter(|_| self.program.loops[id.0].members.is_empty());
            quote!(if rt::stack::is_low() { return rt::stack::grow_in(#skeleton, move || #again); } #count)
        })
    }

    /// How the message of a runaway recursion names a place in a skeleton.
    pub fn named_at(&self, id: ValueId, span: Span) -> String {
        let value = &self.semantics[id];
        format!("`{}` ({})", value.shown_name(), self.semantics.location(value.file, span))
    }

    /// `value`, which is the constant `id`, evaluated once if the constant is worth keeping.
    pub fn built_once(&self, id: ValueId, generics: &Generics, value: TokenStream) -> TokenStream {
        if !self.program.is_built_once[id.0] {
            return value;
        }
        let own = &generics.parameters;
        quote! {
            thread_local!(static BUILT: rt::Constant = rt::Constant::default());
            rt::Constant::get::<(F, #(#own,)*), _>(&BUILT, || { #value })
        }
    }

    pub fn stack_check_of(
        &self,
        id: ValueId,
        generics: &Generics,
        parameters: &[Ident],
    ) -> Option<TokenStream> {
        let (name, own) = (&self.names.values[id.0], &generics.parameters);
        let type_arguments = (!own.is_empty()).then(|| quote!(::<F, #(#own),*>));
        self.stack_check(id, &quote!(#name #type_arguments(filters, #(#parameters),*)))
    }

    /// The recorded copy only explains failures, and inlining it would slow every build.
    pub fn inlining(&self, is_forced: bool) -> TokenStream {
        match (self.is_recording, is_forced) {
            (true, _) => quote!(#[cold] #[inline(never)]),
            (false, true) => quote!(#[inline(always)]),
            (false, false) => quote!(#[inline]),
        }
    }

    pub fn function(&self, function: &Function) -> TokenStream {
        let (id, name) = (function.id, &self.names.values[function.id.0]);
        let generics = self.generics("F", &self.semantics[self.leader(id)].type_parameters);
        if let Some(place) = self.program.in_place[id.0] {
            return self.updating_functions(function, place, &generics);
        }
        let (bounds, result, doc) = (
            Vec::from_iter(generics.declared()),
            self.result_type(id, &generics),
            self.value_documentation(id),
        );
        let members = &self.program.loops[id.0].members;
        if members.len() > 1 {
            let ((names, _), types) = (
                self.public_parameters(id, &generics),
                self.parameter_types(id, &generics, &quote!()),
            );
            let (body, items) = self.loop_member(function, &generics, &names);
            let inline = self.inlining(self.program.is_inlined[id.0]);
            let entry = quote! {
                #doc
                #inline
                pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#names: #types),*) -> #result { #body }
            };
            return self.comments.spaced([entry, items]);
        }
        // A loop may pass one borrowed parameter in the place of another.
        let shares_lifetime = !members.is_empty()
            && self.program.borrowed[id.0].iter().filter(|is_borrowed| **is_borrowed).count() > 1;
        let lifetime = if shares_lifetime { quote!('a) } else { quote!() };
        let types = self.parameter_types(id, &generics, &lifetime);
        let Printed { names, bindings, body } =
            self.print(function, &generics, Jumps::Structured(None));
        let check = self.stack_check_of(id, &generics, &names);
        let body = self.built_once(id, &generics, body);
        let inline = check.is_none().then(|| self.inlining(self.program.is_inlined[id.0]));
        let lifetime = shares_lifetime.then(|| quote!('a,));
        quote! {
            #doc
            #inline
            pub fn #name<#lifetime F: Filters, #(#bounds),*>(filters: &F, #(#bindings: #types),*) -> #result {
                #check
                #body
            }
        }
    }
}
