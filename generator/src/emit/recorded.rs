//! Prints the recording copy of the rules, which the public functions use inside `rt::why::record`.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use skelgen_runtime::why::Site;
use skelgen_skel::semantics::ValueId;

use super::Emitter;
use super::types::Generics;
use crate::ir::Function;

fn site(site: &Site<String>) -> TokenStream {
    let Site { role, text, owner, is_in_rule, is_labelled, file, line, owner_line, number } = site;
    let role = format_ident!("{}", format!("{role:?}"));
    let [line, owner_line, number] =
        [line, owner_line, number].map(|it| Literal::u32_unsuffixed(*it));
    quote!(Site::new(#role, [#text, #owner, #file], [#line, #owner_line, #number], [#is_in_rule, #is_labelled]))
}

impl Emitter<'_> {
    /// The module `recorded`, in which each public function has a twin with the same signature.
    pub fn recorded_module(
        &self,
        sites: &[Site<String>],
        searches: Option<&[Option<Function>]>,
    ) -> TokenStream {
        let sites = sites.iter().map(site);
        let table = quote! {
            static SITES: &[rt::why::Site] = {
                use rt::why::{Role::*, Site};
                &[#(#sites),*]
            };
        };
        let header = [
            quote!(
                use super::*;
            ),
            self.comments.printed(table),
        ];
        let items = self.comments.spaced(header.into_iter().chain(self.skeletons(searches)));
        quote! {
            /// The rules once more, reporting each call and premise to `rt::why`.
            mod recorded { #items }
        }
    }

    /// The statement with which a public function hands over to its twin in `module`.
    pub fn hand_over(
        &self,
        module: &TokenStream,
        id: ValueId,
        generics: &Generics,
        parameters: &[Ident],
    ) -> Option<TokenStream> {
        let (name, own) = (&self.recorded?.names.values[id.0], &generics.parameters);
        let call = quote!(#module::#name::<F, #(#own),*>(filters, #(#parameters),*));
        Some(quote!(if rt::why::is_recording() { return #call; }))
    }
}
