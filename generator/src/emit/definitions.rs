//! An enum for each variant type, a struct for each record, and the aliases.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::semantics::{Member, Shape, TypeId};

use super::Emitter;
use super::text::documentation;
use super::types::{Generics, angled, bundle};
use crate::layout::flattened;

/// A type's name and parameters, in the forms that its definition needs.
struct Header {
    id: TypeId,
    generics: Generics,
    bounds: Vec<TokenStream>,
    applied: TokenStream,
}

impl Emitter<'_> {
    pub fn type_definition(&self, id: TypeId) -> TokenStream {
        let definition = &self.semantics[id];
        let name = &self.names.types[id.0];
        let generics = self.generics("F", &definition.parameters);
        let used = generics
            .parameters
            .iter()
            .zip(self.layout.used_parameters(id))
            .filter(|(_, used)| **used);
        let filters = self.layout.takes_filters(id).then(|| (quote!(F), quote!(F: Filters)));
        let (arguments, bounds): (Vec<TokenStream>, Vec<TokenStream>) = filters
            .into_iter()
            .chain(used.map(|(name, _)| (quote!(#name), quote!(#name: rt::Data))))
            .unzip();
        let arguments = angled(arguments);
        let doc = self.type_documentation(id);
        let header = Header { id, generics, bounds, applied: quote!(#name #arguments) };
        let (item, show, compare) = match &definition.shape {
            Shape::Unspecified => return quote!(),
            Shape::Alias(meant) => {
                let meant = self.ty(meant, &Generics { is_bounded: false, ..header.generics });
                return quote!(#doc pub type #name #arguments = #meant;);
            }
            Shape::Variant(constructors) => self.enumeration(&header, constructors),
            Shape::Record(fields) => self.structure(&header, fields),
        };
        let bounds = &header.bounds;
        let (instead, methods) =
            (self.shown_instead(id), self.placed_methods(id, bounds, &header.applied));
        let copy = self.layout.derives_copy(id).then(|| quote!(, Copy));
        let (derived, compare) = if self.layout.takes_filters(id) {
            (None, Some(quote!(rt::impl_compare!([#(#bounds),*] #compare);)))
        } else if self.has_term_form(id) {
            (
                Some(quote!(, PartialEq, Eq, PartialOrd, Ord)),
                Some(quote!(rt::impl_compare!(@term [] #compare);)),
            )
        } else {
            (Some(quote!(, PartialEq, Eq, PartialOrd, Ord, Hash)), None)
        };
        quote! {
            #doc
            #[derive(Clone #copy #derived)]
            #item
            rt::impl_show!([#(#bounds),*] #show #instead);
            #methods
            #compare
        }
    }

    pub fn type_documentation(&self, id: TypeId) -> TokenStream {
        let definition = &self.semantics[id];
        let origin = format!(
            "The type `{}` ({}).",
            definition.name,
            self.semantics.location(definition.file, definition.span)
        );
        documentation(&[definition.doc.as_deref(), Some(&origin)])
    }

    fn enumeration(
        &self,
        header: &Header,
        constructors: &[Member],
    ) -> (TokenStream, TokenStream, TokenStream) {
        let Header { id, generics, bounds, applied } = header;
        let (mut variants, mut shown, mut compared) = (Vec::new(), Vec::new(), Vec::new());
        for (index, constructor) in constructors.iter().enumerate() {
            let (name, text) = (&self.names.members[id.0][index], &constructor.name);
            let mut fields = self.types(flattened(&constructor.ty), generics);
            if self.layout.is_boxed(*id, index) {
                let payload = bundle(&fields);
                fields = vec![quote!(rt::Ref<#payload>)];
            }
            let shown_fields = fields.len();
            fields.extend(self.semantics.is_placed(*id).then(|| quote!(rt::Place)));
            let numbered = |prefix: &str| -> Vec<Ident> {
                (0..fields.len()).map(|field| format_ident!("{prefix}{field}")).collect()
            };
            let (left, right, rank) =
                (numbered("a"), numbered("b"), Literal::usize_unsuffixed(index));
            let with_fields = |fields: Vec<TokenStream>| {
                if fields.is_empty() { quote!(#name) } else { quote!(#name(#(#fields),*)) }
            };
            let doc = documentation(&[constructor.doc.as_deref()]);
            let pairs = left.iter().zip(&right).map(|(left, right)| quote!(#left #right));
            let compare = with_fields(pairs.collect());
            let show = with_fields(left[..shown_fields].iter().map(|name| quote!(#name)).collect());
            let variant = with_fields(fields);
            variants.push(quote!(#doc #variant));
            shown.push(quote!(#show = #text));
            compared.push(quote!(#compare = #rank));
        }
        let (name, bounds) = (&self.names.types[id.0], angled(bounds.clone()));
        (
            quote!(pub enum #name #bounds { #(#variants),* }),
            quote!(enum #applied { #(#shown),* }),
            quote!(enum #applied { #(#compared),* }),
        )
    }

    fn structure(
        &self,
        header: &Header,
        fields: &[Member],
    ) -> (TokenStream, TokenStream, TokenStream) {
        let Header { id, generics, bounds, applied } = header;
        let names = &self.names.members[id.0];
        let texts = fields.iter().map(|field| &field.name);
        let docs = fields.iter().map(|field| documentation(&[field.doc.as_deref()]));
        let types = fields.iter().enumerate().map(|(index, field)| {
            let ty = self.ty(&field.ty, generics);
            if self.layout.is_boxed(*id, index) { quote!(rt::Ref<#ty>) } else { ty }
        });
        let (name, bounds) = (&self.names.types[id.0], angled(bounds.clone()));
        (
            quote!(pub struct #name #bounds { #(#docs pub #names: #types),* }),
            quote!(struct #applied { #(#names = #texts),* }),
            quote!(struct #applied { #(#names),* }),
        )
    }
}
