//! Prints a private function for each skeleton, and a loop for each cycle of tail calls.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Emitter;
use super::blocks::{Destination, Writer};
use super::ownership::Slot;
use super::types::{Generics, angled};
use crate::ir::{Call, Callee, End, Function};

/// A function's parameters and body, printed.
struct Printed {
    names: Vec<Ident>,
    /// The names, with `mut` if the body loops.
    bindings: Vec<TokenStream>,
    body: TokenStream,
}

impl Emitter<'_> {
    fn leader(&self, id: ValueId) -> ValueId {
        self.program.loop_members[id.0].first().map_or(id, |&leader| ValueId(leader))
    }

    /// Skel names never come out with this spelling, so none can clash with these two.
    fn loop_names(&self, id: ValueId) -> (Ident, Ident) {
        let leader = &self.names.values[self.leader(id).0];
        (format_ident!("Call_{leader}"), format_ident!("Loop_{leader}"))
    }

    /// The variant that stands for a call of `id` in its loop.
    pub fn call_variant(&self, id: ValueId) -> TokenStream {
        let (calls, name) = (self.loop_names(id).0, &self.names.values[id.0]);
        quote!(#calls::#name)
    }

    fn parameter_types(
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

    fn result_type(&self, id: ValueId, generics: &Generics) -> TokenStream {
        let ty = self.ty(&self.signatures[id].result, generics);
        if self.program.can_fail[id.0] { self.optional(&ty) } else { ty }
    }

    fn print(&self, function: &Function, generics: &Generics) -> Printed {
        let mut writer = Writer::new(self, function, generics);
        let mut names = Vec::new();
        for (&parameter, &is_borrowed) in
            function.parameters.iter().zip(&self.program.borrowed[function.id.0])
        {
            let name = writer.new_name(parameter);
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
        let is_early = !self.program.loop_members[function.id.0].is_empty();
        let body = writer.block(&function.body, &Destination::Result { is_early });
        let bindings = names
            .iter()
            .zip(changes)
            .map(|(name, changes)| if changes { quote!(mut #name) } else { quote!(#name) })
            .collect();
        Printed {
            names,
            bindings,
            body: if repeats { quote!('again: loop { #body }) } else { body },
        }
    }

    /// The check with which a recursive function starts; `again` calls it anew.
    fn stack_check(&self, id: ValueId, again: &TokenStream) -> Option<TokenStream> {
        self.program.checks_stack[id.0]
            .then(|| quote!(if rt::stack::is_low() { return rt::stack::grow(move || #again); }))
    }

    pub fn function(&self, function: &Function) -> TokenStream {
        let (id, name) = (function.id, &self.names.values[function.id.0]);
        let generics = self.generics("F", &self.semantics[self.leader(id)].type_parameters);
        let (bounds, result, doc) = (
            Vec::from_iter(generics.declared()),
            self.result_type(id, &generics),
            self.value_documentation(id),
        );
        let own = &generics.parameters;
        let type_arguments = (!own.is_empty()).then(|| quote!(::<F, #(#own),*>));
        let members = &self.program.loop_members[id.0];
        if members.len() > 1 {
            let (names, _) = self.public_parameters(id, &generics);
            let (types, variant, (_, run)) = (
                self.parameter_types(id, &generics, &quote!()),
                self.call_variant(id),
                self.loop_names(id),
            );
            let entry = quote! {
                #doc
                #[inline(always)]
                pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#names: #types),*) -> #result {
                    #run #type_arguments(filters, #variant(#(#names),*))
                }
            };
            return self.comments.spaced(
                [entry]
                    .into_iter()
                    .chain((self.leader(id) == id).then(|| self.shared_loop(members, &generics))),
            );
        }
        // A loop may pass one borrowed parameter in the place of another.
        let shares_lifetime = !members.is_empty()
            && self.program.borrowed[id.0].iter().filter(|is_borrowed| **is_borrowed).count() > 1;
        let lifetime = if shares_lifetime { quote!('a) } else { quote!() };
        let types = self.parameter_types(id, &generics, &lifetime);
        let Printed { names, bindings, body } = self.print(function, &generics);
        let check = self.stack_check(id, &quote!(#name #type_arguments(filters, #(#names),*)));
        let inline = check.is_none().then(|| quote!(#[inline]));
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

    /// One loop for skeletons that call each other in tail position.
    fn shared_loop(&self, members: &[usize], generics: &Generics) -> TokenStream {
        let leader = ValueId(members[0]);
        let (calls, run) = self.loop_names(leader);
        let parameters =
            || members.iter().flat_map(|&member| &self.signatures[ValueId(member)].parameters);
        let borrows = members.iter().any(|&member| self.program.borrowed[member].contains(&true));
        let needs_filters = parameters().any(|parameter| self.layout.needs_filters(&parameter.ty));
        let is_used = |index: usize| {
            parameters().any(|parameter| {
                self.layout.shows(&parameter.ty, &|part| *part == Type::Parameter(index))
            })
        };
        let used = generics.parameters.iter().enumerate().filter(|(index, _)| is_used(*index));
        let (declared, applied): (Vec<TokenStream>, Vec<TokenStream>) =
            (borrows.then(|| (quote!('a), quote!('_))).into_iter())
                .chain(needs_filters.then(|| (quote!(F: Filters), quote!(F))))
                .chain(used.map(|(_, name)| (quote!(#name: rt::Data), quote!(#name))))
                .unzip();
        let (mut variants, mut arms) = (Vec::new(), Vec::new());
        for function in members.iter().filter_map(|&member| self.program.functions[member].as_ref())
        {
            let (name, types) = (
                &self.names.values[function.id.0],
                self.parameter_types(function.id, generics, &quote!('a)),
            );
            let Printed { bindings, body, .. } = self.print(function, generics);
            variants.push(quote!(#name(#(#types),*)));
            arms.push(quote!(#calls::#name(#(#bindings),*) => { #body }));
        }
        let (declared, applied, bounds, own) =
            (angled(declared), angled(applied), generics.declared(), &generics.parameters);
        let (result, check) = (
            self.result_type(leader, generics),
            self.stack_check(leader, &quote!(#run::<F, #(#own),*>(filters, next_call))),
        );
        self.comments.spaced([
            quote! {
                /// The calls that these skeletons make of each other in tail position.
                enum #calls #declared { #(#variants),* }
            },
            quote! {
                fn #run<F: Filters, #(#bounds),*>(filters: &F, mut next_call: #calls #applied) -> #result {
                    #check
                    'calls: loop { match next_call { #(#arms)* } }
                }
            },
        ])
    }
}
