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
                quote!(if rt::why::needs_copy() { return #result; })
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

    /// The file that the user fills in.
    pub fn filters_to_write(&self) -> TokenStream {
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
        let items = types.chain(methods).chain([notes.collect()]);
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
