//! The `Filters` trait, and the start of an implementation for the user to fill in.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_skel::semantics::{Filter, Shape, TypeId, ValueId};
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::Namespace;
use super::types::{Generics, angled, bundle};
use crate::layout::flattened;

impl Emitter<'_> {
    fn unspecified_types(&self) -> impl Iterator<Item = TypeId> {
        (0..self.semantics.types.len()).map(TypeId).filter(|id| self.is_users_unspecified(*id))
    }

    fn associated_type(&self, id: TypeId) -> TokenStream {
        let name = &self.names.types[id.0];
        let parameters = angled(self.generics("Self", &self.semantics[id].parameters).declared());
        quote!(type #name #parameters)
    }

    /// `ty`, or what it stands for if it is an alias.
    fn unfolded(&self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        while let Type::Named(id, arguments) = &ty
            && let Shape::Alias(meant) = &self.semantics[*id].shape
        {
            ty = meant.substitute(arguments);
        }
        ty
    }

    /// The types of a filter's parameters and of its result, with the aliases that it names. One
    /// that stands for a function or for a tuple of parameters is unfolded, since those are spread.
    fn written_signature(&self, filter: &Filter) -> (Vec<Type>, Type) {
        let (mut parameters, mut result) = (Vec::new(), filter.written.clone());
        for _ in &self.signatures[filter.id].declared {
            let function = self.unfolded(&result);
            match self.unfolded(&function.parts()[0]) {
                Type::Tuple(parts) => parameters.extend_from_slice(&parts),
                _ => parameters.push(function.parts()[0].clone()),
            }
            result = function.parts()[1].clone();
        }
        (parameters, result)
    }

    /// The signature of a filter's method, and its body if the filter has a default.
    fn method(&self, filter: &Filter) -> (TokenStream, Option<TokenStream>) {
        let (id, (types, result)) = (filter.id, self.written_signature(filter));
        let generics = self.generics("Self", &self.semantics[id].type_parameters);
        let (names, parameters) = self.parameters_of_types(id, types.iter(), &generics);
        let result = self.ty(&result, &generics);
        let result = if self.program.can_fail[id.0] { self.optional(&result) } else { result };
        let (name, bounds) = (&self.names.values[id.0], angled(generics.declared()));
        let body = filter.default.map(|default| {
            let recorded = self.recorded.map(|emitter| {
                let result = emitter.provided(id, default, &names, &generics);
                quote!(if rt::why::is_recording() { return #result; })
            });
            let result = self.provided(id, default, &names, &generics);
            quote!(#recorded #result)
        });
        (quote!(fn #name #bounds(&self, #(#parameters),*) -> #result), body)
    }

    /// Calls `default` with the parameters `names` of the filter `id`.
    fn provided(
        &self,
        id: ValueId,
        default: ValueId,
        names: &[Ident],
        generics: &Generics,
    ) -> TokenStream {
        let (name, own) = (&self.names.values[default.0], &generics.parameters);
        let arguments = self.passed_on(id, names, default);
        let module = self.is_recording.then(|| quote!(recorded::));
        let call = quote!(#module rules::#name::<Self, #(#own),*>(self, #(#arguments),*));
        let mut result = match (self.program.can_fail[id.0], self.program.can_fail[default.0]) {
            (false, _) => return call,
            (true, false) => quote!(Some(#call)),
            // The caller reports the failure as that of the filter.
            (true, true) => quote!(rt::attempt().of(#call)),
        };
        // A filter takes all that its type has, but the default may return a function.
        let mut further = names[arguments.len()..].iter();
        for declared in &self.signatures[id].declared[self.signatures[default].declared.len()..] {
            let parts = further.by_ref().take(flattened(declared).len());
            let argument = bundle(&parts.map(|part| quote!(#part.clone())).collect::<Vec<_>>());
            result = quote!(rt::attempt().of(#result?.call(#argument)));
        }
        result
    }

    pub fn filters_trait(&self) -> TokenStream {
        let types = self.unspecified_types().map(|id| {
            let (doc, ty) = (self.type_documentation(id), self.associated_type(id));
            quote!(#doc #ty: rt::Data;)
        });
        let methods = self.semantics.filters.iter().map(|filter| {
            let doc = self.value_documentation(filter.id);
            match self.method(filter) {
                (signature, Some(body)) => quote!(#doc #signature { #body }),
                (signature, None) => quote!(#doc #signature;),
            }
        });
        let own: Vec<TokenStream> = types.chain(methods).collect();
        let for_unit = own.is_empty().then(|| quote!(impl Filters for () {}));
        let trace = quote! {
            /// Whether rules report themselves as they fire. It costs nothing when false.
            const TRACE: bool = false;
        };
        let (items, clone) =
            (self.comments.spaced([trace].into_iter().chain(own)), self.prelude("clone", "Clone"));
        let definition = quote! {
            /// What the semantics leaves unspecified. A filter fails by returning `None`.
            ///
            /// Function values keep a clone of the filters, so share any state through `Rc`.
            pub trait Filters: #clone + 'static { #items }
        };
        self.comments.spaced([definition].into_iter().chain(for_unit))
    }

    /// Whether a generated type has the filters as a parameter, and so differs from one set to the next.
    fn types_name_filters(&self) -> bool {
        let mut types = (0..self.semantics.types.len()).map(TypeId);
        types.any(|id| !self.semantics[id].members().is_empty() && self.layout.takes_filters(id))
    }

    /// The type `name`: any filters, with rules reporting themselves. `None` if its values would
    /// not have the types that those filters take.
    pub fn traced_filters(&self, name: &Ident) -> Option<TokenStream> {
        if self.types_name_filters() {
            return None;
        }
        let types = self.unspecified_types().map(|id| {
            let (ty, own) = (self.associated_type(id), &self.names.types[id.0]);
            let parameters = self.generics("Self", &self.semantics[id].parameters).parameters;
            quote!(#ty = F::#own<#(#parameters),*>;)
        });
        let methods = self.semantics.filters.iter().map(|filter| {
            let (id, signature) = (filter.id, self.method(filter).0);
            let generics = self.generics("Self", &self.semantics[id].type_parameters);
            let (arguments, _) =
                self.parameters_of_types(id, self.written_signature(filter).0.iter(), &generics);
            let (method, types) = (&self.names.values[id.0], &generics.parameters);
            quote!(#signature { <F as Filters>::#method::<#(#types),*>(&self.0, #(#arguments),*) })
        });
        let items = self.comments.spaced(types.chain(methods));
        Some(quote! {
            #[derive(Clone)]
            struct #name<F>(F);

            impl<F: Filters> Filters for #name<F> {
                const TRACE: bool = true;

                #items
            }
        })
    }

    /// The file that the user fills in. `has_tool` says that a binary traces with these filters.
    pub fn filters_to_write(&self, has_tool: bool) -> TokenStream {
        let host = Namespace::inside(&self.names.type_space).claim("Host");
        let types = self.unspecified_types().map(|id| {
            let ty = self.associated_type(id);
            quote!(#ty = ();)
        });
        let (provided, required): (Vec<&Filter>, Vec<&Filter>) =
            self.semantics.filters.iter().partition(|filter| filter.default.is_some());
        let methods = required.iter().map(|filter| {
            let (signature, name) = (self.method(filter).0, &self.semantics[filter.id].name);
            quote!(#signature { todo!(#name) })
        });
        let notes = provided.iter().map(|filter| {
            let name = &self.names.values[filter.id.0];
            self.comments.line(&format!("`{name}` has a default; define it here to replace that."))
        });
        let trace = (has_tool && self.types_name_filters()).then(|| {
            let reason = self.comments.line("Traces and coverage name rules only if this is true.");
            quote!(#reason const TRACE: bool = true;)
        });
        let items = trace.into_iter().chain(types).chain(methods).chain([notes.collect()]);
        let items = self.comments.spaced(items);
        let reminder = (!required.is_empty())
            .then(|| self.comments.line("Remove this once every `todo!` is gone."));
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
}
