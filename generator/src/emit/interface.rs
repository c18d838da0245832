//! What users see: the `Filters` trait, a start for its implementation, and a public function
//! for each skeleton.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_skel::semantics::{TypeId, ValueId};

use super::Emitter;
use super::names::{Namespace, snake_case};
use super::text::documentation;
use super::types::{Generics, angled};

impl Emitter<'_> {
    fn unspecified_types(&self) -> impl Iterator<Item = TypeId> {
        (0..self.semantics.types.len()).map(TypeId).filter(|id| self.is_users_unspecified(*id))
    }

    pub fn users_values(&self, defined: bool) -> impl Iterator<Item = ValueId> {
        let is_wanted = move |id: &ValueId| {
            let value = &self.semantics[*id];
            value.body.is_some() == defined && !self.semantics[value.file].is_standard
        };
        (0..self.semantics.values.len()).map(ValueId).filter(is_wanted)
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
        let mut space = Namespace::inside(&self.names.value_space);
        let function = self.program.functions[id.0].as_ref();
        let declare = |(position, parameter): (usize, &crate::signatures::Parameter)| {
            let given = function.and_then(|function| {
                function.variables[function.parameters[position].0].name.as_deref()
            });
            let name =
                space.claim(&given.map_or_else(|| self.name_by_type(&parameter.ty), snake_case));
            let (reference, ty) =
                (parameter.by_reference.then(|| quote!(&)), self.ty(&parameter.ty, generics));
            let declaration = quote!(#name: #reference #ty);
            (name, declaration)
        };
        self.signatures[id].parameters.iter().enumerate().map(declare).unzip()
    }

    fn associated_type(&self, id: TypeId) -> TokenStream {
        let name = &self.names.types[id.0];
        let parameters = angled(self.generics("Self", &self.semantics[id].parameters).declared());
        quote!(type #name #parameters)
    }

    fn method(&self, id: ValueId) -> TokenStream {
        let (name, signature) = (&self.names.values[id.0], &self.signatures[id]);
        let generics = self.generics("Self", &self.semantics[id].type_parameters);
        let (_, parameters) = self.public_parameters(id, &generics);
        let result = self.ty(&signature.result, &generics);
        let result = if signature.declared.is_empty() { result } else { self.optional(&result) };
        let generics = angled(generics.declared());
        quote!(fn #name #generics(&self, #(#parameters),*) -> #result)
    }

    pub fn filters_trait(&self) -> TokenStream {
        let types = self.unspecified_types().map(|id| {
            let (doc, ty) = (self.type_documentation(id), self.associated_type(id));
            quote!(#doc #ty: rt::Data;)
        });
        let methods = self.users_values(false).map(|id| {
            let (doc, method) = (self.value_documentation(id), self.method(id));
            quote!(#doc #method;)
        });
        let required: Vec<TokenStream> = types.chain(methods).collect();
        let for_unit = required.is_empty().then(|| quote!(impl Filters for () {}));
        let trace = quote! {
            /// Whether rules report themselves as they fire. It costs nothing when false.
            const TRACE: bool = false;
        };
        let (items, clone) = (
            self.comments.spaced([trace].into_iter().chain(required)),
            self.prelude("clone", "Clone"),
        );
        let definition = quote! {
            /// What the semantics leaves unspecified. A filter fails by returning `None`.
            ///
            /// Function values keep a clone of the filters, so share any state through `Rc`.
            pub trait Filters: #clone + 'static { #items }
        };
        self.comments.spaced([definition].into_iter().chain(for_unit))
    }

    /// The file that the user fills in.
    pub fn filters_to_write(&self) -> TokenStream {
        let host = Namespace::inside(&self.names.type_space).claim("Host");
        let types = self.unspecified_types().map(|id| {
            let ty = self.associated_type(id);
            quote!(#ty = ();)
        });
        let methods = self.users_values(false).map(|id| {
            let (method, name) = (self.method(id), &self.semantics[id].name);
            quote!(#method { todo!(#name) })
        });
        let items = self.comments.spaced(types.chain(methods));
        let reminder = self.comments.line("Remove this once every `todo!` is gone.");
        self.comments.spaced([
            quote! {
                #reminder
                #[allow(unused_imports)]
                use crate::{rt, *};
            },
            quote! {
                /// The hand-written part of the semantics.
                #[derive(Clone, Default)]
                pub struct #host;
            },
            quote! {
                #[allow(unused_variables, nonstandard_style)]
                impl Filters for #host { #items }
            },
        ])
    }

    /// Calls the private function, whose signature follows from analyses and so may change.
    pub fn public_function(&self, id: ValueId) -> TokenStream {
        let (value, name, signature) =
            (&self.semantics[id], &self.names.values[id.0], &self.signatures[id]);
        let generics = self.generics("F", &value.type_parameters);
        let (names, parameters) = self.public_parameters(id, &generics);
        let arguments = names.iter().enumerate().map(|(position, name)| {
            match (
                signature.parameters[position].by_reference,
                self.program.borrowed[id.0][position],
            ) {
                (true, false) => quote!(#name.clone()),
                (false, true) => quote!(&#name),
                _ => quote!(#name),
            }
        });
        let types = &generics.parameters;
        let types = (!types.is_empty()).then(|| quote!(::<F, #(#types),*>));
        let call = quote!(rules::#name #types(filters, #(#arguments),*));
        let (result, site) =
            (self.ty(&signature.result, &generics), self.site(id, value.file, value.span));
        let fallible = self.prelude("result", "Result");
        let (result, body) = match (signature.declared.is_empty(), self.program.can_fail[id.0]) {
            (true, _) => (result, call),
            (false, false) => (quote!(#fallible<#result, rt::Failure>), quote!(Ok(#call))),
            (false, true) => {
                (quote!(#fallible<#result, rt::Failure>), quote!(rt::enter(#site, || #call)))
            }
        };
        let (doc, bounds) = (self.value_documentation(id), generics.declared());
        quote! {
            #doc
            #[inline]
            pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#parameters),*) -> #result {
                let _Stack = rt::stack::measure();
                #body
            }
        }
    }

    pub fn rule_table(&self) -> TokenStream {
        let rules = self.semantics.described_rules().into_iter().map(|rule| {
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
