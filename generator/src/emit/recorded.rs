//! Prints the recording copy of the rules, which the public functions use inside `rt::why::record`
//! and `rt::rules::traced`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_runtime::why::Site;
use skelgen_skel::semantics::ValueId;

use super::Emitter;
use super::types::Generics;
use crate::ir::Function;

/// The table of sites, with one line for each.
fn table(sites: &[Site<String>]) -> String {
    let line = |site: &Site<String>| format!("    {:?},\n", site.written());
    let lines: String = sites.iter().map(line).collect();
    let ty = "::std::sync::LazyLock<::std::vec::Vec<rt::why::Site>>";
    let make = "::std::sync::LazyLock::new(|| rt::why::Site::table(::std::concat!(";
    format!("static SITES: {ty} = {make}\n{lines})));")
}

impl Emitter<'_> {
    /// The module `recorded`, in which each public function has a twin with the same signature.
    pub fn recorded_module(
        &self,
        sites: &[Site<String>],
        searches: Option<&[Option<Function>]>,
    ) -> TokenStream {
        let header = [
            quote!(
                use super::*;
            ),
            self.comments.placeholder(table(sites)),
        ];
        let items = self.comments.spaced(header.into_iter().chain(self.skeletons(searches)));
        quote! {
            /// The rules once more, reporting each call and premise to `rt::why`.
            mod recorded { #items }
        }
    }

    /// Whether rules report themselves as they fire.
    pub fn is_traced(&self) -> TokenStream {
        if self.is_recording { quote!(rt::rules::copy_reports(F::TRACE)) } else { quote!(F::TRACE) }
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
        Some(quote!(if rt::why::needs_copy() { return rt::why::rarely(move || #call); }))
    }
}
