//! The module in which `cargo test` finds the tests of the semantics.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use skelgen_skel::language::Language;
use skelgen_skel::rewrite::Trial;

use super::Emitter;
use super::names::Namespace;

/// The most states in which a test explores one program.
const MAX_STATES: u32 = 100_000;

impl Emitter<'_> {
    pub fn tests_module(
        &self,
        trials: &[Trial],
        language: Option<&Language>,
    ) -> Option<TokenStream> {
        let host = Namespace::inside(&self.names.type_space).claim("Host");
        let filters = quote!(<crate::filters::#host as ::std::default::Default>::default());
        let serving = language.and_then(|language| self.serving(language, &filters));
        let test = |trial: &Trial| {
            let body = match &trial.skeleton {
                Err(why) => quote!(panic!("{}", #why)),
                Ok(id) => {
                    let serving =
                        serving.iter().filter(|_| self.semantics.runs_programs(trial.test));
                    let skeleton = &self.names.values[id.0];
                    let prepared = quote!({
                        #(#serving)*
                        let filters = #filters;
                        move || super::#skeleton(&filters)
                    });
                    match trial.is_property {
                        true => quote!(super::rt::testing::property(|| #prepared)),
                        false => quote!(super::rt::testing::example(#prepared)),
                    }
                }
            };
            let name = &self.names.values[trial.test.0];
            quote!(#[test] fn #name() { #body; })
        };
        let tests = self.comments.spaced(trials.iter().map(test));
        (!trials.is_empty()).then(|| quote!(#[cfg(test)] mod tests { #tests }))
    }

    /// The statement that lets a test read and explore programs.
    fn serving(&self, language: &Language, filters: &TokenStream) -> Option<TokenStream> {
        let sort = Literal::usize_unsuffixed(self.semantics.program_sort()?);
        let written = self.ty(&language.written, &self.generics("F", &[]));
        Some(quote!({
            use super::*;
            fn spell<F: Filters>(_: &F, program: &dyn ::std::any::Any) -> ::std::option::Option<::std::string::String> {
                ::std::option::Option::Some(super::syntax::SYNTAX.print(#sort, program.downcast_ref::<#written>()?, 100))
            }
            rt::testing::programs::serve(
                |question, text| ::skelgen_driver::programs::answer(question, text, #MAX_STATES, |source| {
                    super::language::load(#filters, source, &::std::default::Default::default())
                }),
                |program| spell(&#filters, program),
            );
        }))
    }
}
