//! The public function of each skeleton, and the table of rules.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::{Namespace, snake_case};
use super::text::documentation;
use super::types::Generics;
use crate::defaults;
use crate::signatures::Parameter;

impl Emitter<'_> {
    /// The skeletons and constants that get a public function.
    pub fn public_values(&self) -> impl Iterator<Item = ValueId> {
        let is_public = |id: &ValueId| {
            self.semantics[*id].body.is_some()
                && !self.semantics.is_standard(*id)
                && defaults::pairs(self.semantics).all(|(_, default)| default != *id)
                && !self.semantics[*id].is_local()
        };
        (0..self.semantics.values.len()).map(ValueId).filter(is_public)
    }

    pub fn value_documentation(&self, id: ValueId) -> TokenStream {
        let value = &self.semantics[id];
        let kind = match (self.signatures[id].declared.is_empty(), &value.body) {
            (true, _) => "constant",
            (false, None) => "filter",
            (false, Some(_)) => "skeleton",
        };
        let origin = format!(
            "The {kind} `{}` ({}).",
            value.name,
            self.semantics.location(value.file, value.span)
        );
        documentation(&[value.doc.as_deref(), Some(&origin)])
    }

    /// The names of the public parameters, and their declarations.
    pub fn public_parameters(
        &self,
        id: ValueId,
        generics: &Generics,
    ) -> (Vec<Ident>, Vec<TokenStream>) {
        let types = self.signatures[id].parameters.iter().map(|parameter| &parameter.ty);
        self.parameters_of_types(id, types, generics)
    }

    /// As `public_parameters`, with the parameters' types spelt as in `types`.
    pub fn parameters_of_types<'t>(
        &self,
        id: ValueId,
        types: impl Iterator<Item = &'t Type>,
        generics: &Generics,
    ) -> (Vec<Ident>, Vec<TokenStream>) {
        let mut space = Namespace::inside(&self.names.value_space);
        let function = self.program.functions[id.0].as_ref();
        let declare = |(position, ty): (usize, &Type)| {
            let given = function.and_then(|function| {
                function.variables[function.parameters[position].0].name.as_deref()
            });
            let name = space.claim(&given.map_or_else(|| self.name_by_type(ty), snake_case));
            let reference =
                self.signatures[id].parameters[position].by_reference.then(|| quote!(&));
            let ty = self.ty(ty, generics);
            let declaration = quote!(#name: #reference #ty);
            (name, declaration)
        };
        types.enumerate().map(declare).unzip()
    }

    /// The arguments of the private function `callee`, from the public parameters `names` of `id`.
    pub fn passed_on(&self, id: ValueId, names: &[Ident], callee: ValueId) -> Vec<TokenStream> {
        let modes = self.signatures[id].parameters.iter().zip(&self.program.borrowed[callee.0]);
        let argument = |(name, (parameter, is_borrowed)): (&Ident, (&Parameter, &bool))| match (
            parameter.by_reference,
            is_borrowed,
        ) {
            (true, false) => quote!(#name.clone()),
            (false, true) => quote!(&#name),
            _ => quote!(#name),
        };
        names.iter().zip(modes).map(argument).collect()
    }

    /// The call of a value's private function with its public parameters, which are `names`.
    fn private_call(&self, id: ValueId, generics: &Generics, names: &[Ident]) -> TokenStream {
        let (name, arguments) = (&self.names.values[id.0], self.passed_on(id, names, id));
        let types = &generics.parameters;
        let types = (!types.is_empty()).then(|| quote!(::<F, #(#types),*>));
        quote!(rules::#name #types(filters, #(#arguments),*))
    }

    /// The module `quick`, if any skeleton gives a step. A public function's `Result` is a copy of
    /// what the rules return, and making it takes up to a quarter of a step's time.
    pub fn quick_module(&self) -> Option<TokenStream> {
        let function = |id: ValueId| {
            let (name, doc) = (&self.names.values[id.0], self.value_documentation(id));
            let generics = self.generics("F", &self.semantics[id].type_parameters);
            let (names, parameters) = self.public_parameters(id, &generics);
            let call = self.private_call(id, &generics, &names);
            let call = if self.program.can_fail[id.0] { call } else { quote!(Some(#call)) };
            let result = self.optional(&self.ty(&self.signatures[id].result, &generics));
            let bounds = generics.declared();
            quote! {
                #doc
                #[inline(always)]
                pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#parameters),*) -> #result { #call }
            }
        };
        let functions = Vec::from_iter(
            self.public_values()
                .filter(|id| self.signatures[*id].gives_step(self.semantics))
                .map(function),
        );
        functions.first()?;
        let items = self.comments.spaced(
            [quote!(
                use super::*;
            )]
            .into_iter()
            .chain(functions),
        );
        Some(quote! {
            /// The skeletons that give a step, for `rt::Machine::quick_step`. `None` is failure.
            pub mod quick { #items }
        })
    }

    /// Calls the private function, whose signature follows from analyses and so may change.
    pub fn public_function(&self, id: ValueId) -> TokenStream {
        let (value, name, signature) =
            (&self.semantics[id], &self.names.values[id.0], &self.signatures[id]);
        let generics = self.generics("F", &value.type_parameters);
        let (names, parameters) = self.public_parameters(id, &generics);
        let call = self.private_call(id, &generics, &names);
        let (result, site) =
            (self.ty(&signature.result, &generics), self.site(id, value.file, value.span));
        let fallible = self.prelude("result", "Result");
        let (result, body) = match (signature.declared.is_empty(), self.program.can_fail[id.0]) {
            (true, _) => (result, call),
            (false, can_fail) if self.is_recording => {
                let call = if can_fail { call } else { quote!(Some(#call)) };
                let recorded = quote!(rt::why::Call::new(&SITES).result(|| #call));
                (quote!(#fallible<#result, rt::Failure>), quote!(rt::enter(#site, || #recorded)))
            }
            (false, false) => (quote!(#fallible<#result, rt::Failure>), quote!(Ok(#call))),
            (false, true) => (
                quote!(#fallible<#result, rt::Failure>),
                quote!(rt::Entry::begin().end(#site, #call)),
            ),
        };
        let (doc, bounds) = (self.value_documentation(id), generics.declared());
        let hand_over = self.hand_over(&quote!(recorded), id, &generics, &names);
        let inline = self.inlining(true);
        quote! {
            #doc
            #inline
            pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#parameters),*) -> #result {
                #hand_over
                let _Stack = rt::stack::measure();
                #body
            }
        }
    }

    pub fn rule_table(&self) -> TokenStream {
        let count = self.semantics.rules.iter().filter(|rule| rule.mark.is_none()).count();
        let rules = self.semantics.described_rules().into_iter().take(count).map(|rule| {
            let (name, file, text) = (&*rule.name, &*rule.file, &*rule.text);
            let line = proc_macro2::Literal::u32_unsuffixed(rule.line);
            quote!(rt::rules::Rule::new(#name, #file, #line, #text))
        });
        quote! {
            /// The rules, by the index under which they fire.
            pub static RULES: &[rt::rules::Rule] = &[#(#rules),*];
        }
    }
}
