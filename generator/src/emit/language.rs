//! What a `language` declaration adds to generated code: the module `language`, which hands the
//! declaration's skeletons to `skelgen-driver`.

mod exploring;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::language::{Language, Running};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::Namespace;
use super::text::documentation;
use super::types::bundle;
use crate::layout::flattened;

/// An argument of a method of the driver's traits.
enum Argument {
    Owned(TokenStream),
    Borrowed(TokenStream),
}

use Argument::{Borrowed, Owned};

impl Emitter<'_> {
    pub fn language_module(&self, language: &Language) -> TokenStream {
        let mut space = Namespace::inside(&self.names.type_space);
        let [checker, machine, paper] =
            ["Checker", "Machine", "Paper"].map(|wish| space.claim(wish));
        let program = self.ty(&language.program, &self.generics("F", &[]));
        let own_filters = quote!(::std::clone::Clone::clone(&filters));
        // One machine serves for traces too, since it hands over to the recording copy then.
        let run_by = |rules: &Ident| quote!(driver::declared::run(#rules(#own_filters), #rules(#own_filters), program, source, options));
        let (usual, by_paper) = (run_by(&machine), run_by(&paper));
        let run = match language.paper {
            Some(_) => quote!(if options.paper { #by_paper } else { #usual }),
            None => usual,
        };
        let checking = self.checking(language, &checker);
        let load = checking.is_some().then(|| {
            quote! {
                /// Parses and checks a program.
                pub fn load<F: Filters>(filters: F, source: &::skelgen_text::Source, options: &driver::Options)
                    -> ::std::result::Result<driver::Loaded, ::std::vec::Vec<::skelgen_text::Diagnostic>>
                {
                    let (program, summary) = driver::declared::accept(&#checker(#own_filters), source, options)?;
                    let mut loaded = self::run(filters, program, source, options);
                    loaded.summary = summary;
                    Ok(loaded)
                }
            }
        });
        let (name, extensions, options) =
            (&language.name, &language.extensions, language.option_names());
        let syntax =
            self.semantics.program_sort().map(|_| quote!(.with_syntax(|| &super::syntax::SYNTAX)));
        let with = quote! {
            /// The language for a `skelgen_driver::Tool`. The loader calls `load` with your filters.
            pub const fn with(loader: driver::Loader) -> driver::Language {
                driver::Language::new(#name, &[#(#extensions),*], RULES, loader).with_marks(MARKS).with_options(&[#(#options),*]) #syntax
            }
        };
        let run = quote! {
            /// Readies a program that is checked already, as by a front end written in Rust.
            pub fn run<F: Filters>(filters: F, program: #program, source: &::skelgen_text::Source, options: &driver::Options) -> driver::Loaded {
                #run
            }
        };
        let runnings = language.runnings().zip([&machine, &paper]);
        let items = self.comments.spaced(
            [
                quote!(
                    use super::*;
                    use ::skelgen_driver as driver;
                ),
                with,
            ]
            .into_iter()
            .chain(load)
            .chain([run])
            .chain(checking)
            .chain(runnings.map(|(running, name)| self.running(running, name, &program))),
        );
        let summary =
            format!("The language `{name}`, as the commands of `skelgen-driver` take it.");
        let doc = documentation(&[Some(&summary), language.doc.as_deref()]);
        quote!(#doc pub mod language { #items })
    }

    /// Calls the public function of a skeleton in `module`. Its signature spreads tuples out.
    fn invoke(&self, module: TokenStream, id: ValueId, arguments: &[Argument]) -> TokenStream {
        let (name, signature) = (&self.names.values[id.0], &self.signatures[id]);
        let (mut parameters, mut unpacked, mut passed) =
            (signature.parameters.iter(), Vec::new(), Vec::new());
        for (argument, declared) in arguments.iter().zip(&signature.declared) {
            let (Owned(whole) | Borrowed(whole)) = argument;
            let mut parts = vec![whole.clone()];
            if let Type::Tuple(_) = declared {
                let part = |index: usize| format_ident!("{}_{index}", whole.to_string());
                parts =
                    (0..flattened(declared).len()).map(part).map(|part| quote!(#part)).collect();
                let pattern = bundle(&parts);
                unpacked.push(quote!(let #pattern = #whole;));
            }
            for (part, parameter) in parts.iter().zip(parameters.by_ref()) {
                passed.push(match (argument, parameter.by_reference) {
                    (Owned(_), true) => quote!(&#part),
                    (Borrowed(_), false) => quote!(::std::clone::Clone::clone(#part)),
                    _ => quote!(#part),
                });
            }
        }
        let call = quote!(#module::#name(&self.0, #(#passed),*));
        if unpacked.is_empty() { call } else { quote!({ #(#unpacked)* #call }) }
    }

    /// The method `syntax` of both traits, if programs have a syntax.
    fn shared_syntax(&self) -> Option<TokenStream> {
        self.semantics.program_sort()?;
        Some(quote! {
            fn syntax(&self) -> ::std::option::Option<driver::declared::SharedSyntax> {
                Some(::std::rc::Rc::new(&*super::syntax::SYNTAX))
            }
        })
    }

    /// The implementation of `Checking`, if programs have a syntax.
    fn checking(&self, language: &Language, name: &Ident) -> Option<TokenStream> {
        let syntax = self.semantics.syntax.as_ref()?;
        let parser = Self::sort_functions(syntax).swap_remove(self.semantics.program_sort()?);
        let [written, program] =
            [&language.written, &language.program].map(|ty| self.ty(ty, &self.generics("F", &[])));
        let elaborate = language.elaborate.map_or(quote!(Ok(Ok(written.clone()))), |id| {
            self.invoke(quote!(super), id, &[Borrowed(quote!(written))])
        });
        let check = language.check.map(|id| {
            let call = self.invoke(quote!(super), id, &[Borrowed(quote!(program))]);
            quote!(fn check(&self, program: &#program) -> driver::declared::Verdict<rt::List<rt::Text>> { #call })
        });
        let shared = self.shared_syntax();
        Some(quote! {
            struct #name<F>(F);

            impl<F: Filters> driver::declared::Checking for #name<F> {
                type Written = #written;
                type Program = #program;

                #shared

                fn parse(&self, source: &::skelgen_text::Source) -> ::std::result::Result<#written, ::skelgen_text::Diagnostics> {
                    super::parse::#parser(source)
                }

                fn elaborate(&self, written: &#written) -> driver::declared::Verdict<#program> { #elaborate }

                #check
            }
        })
    }

    /// The implementation of `Running`.
    fn running(&self, running: &Running, name: &Ident, program: &TokenStream) -> TokenStream {
        let [process, store] =
            [&running.process, &running.store].map(|ty| self.ty(ty, &self.generics("F", &[])));
        let shape = format_ident!("{}", format!("{:?}", running.shape));
        let fallible = |ty: TokenStream| quote!(::std::result::Result<#ty, rt::Failure>);
        let borrowed = |id: ValueId, names: &[TokenStream]| {
            let arguments = [quote!(program)].into_iter().chain(names.iter().cloned());
            self.invoke(quote!(super), id, &Vec::from_iter(arguments.map(Borrowed)))
        };
        let step = |module: TokenStream, state: fn(TokenStream) -> Argument| {
            let arguments = [
                Borrowed(quote!(program)),
                Owned(quote!(name)),
                state(quote!(process)),
                state(quote!(store)),
            ];
            self.invoke(module, running.step, &arguments)
        };
        let property = |method: TokenStream, id: ValueId| {
            let (call, result) =
                (borrowed(id, &[quote!(processes), quote!(store)]), fallible(quote!(bool)));
            quote!(fn #method(&self, program: &#program, processes: &rt::List<#process>, store: &#store) -> #result { #call })
        };

        let (start, started) = (
            borrowed(running.start, &[]),
            fallible(quote!((#store, rt::List<rt::Effect<#process>>))),
        );
        let (first, stepped) =
            (step(quote!(super), Owned), fallible(quote!(rt::Step<#process, #store>)));
        let quick = step(quote!(super::quick), Owned);
        let results = self.semantics.may_choose(running).then(|| {
            let search = step(quote!(super::all), Borrowed);
            quote! {
                fn results(&self, program: &#program, name: rt::Name, process: &#process, store: &#store)
                    -> ::std::option::Option<rt::Results<'_, #process, #store>>
                {
                    Some(::std::boxed::Box::new(#search))
                }
            }
        });
        let describe = borrowed(running.describe, &[quote!(process), quote!(store)]);
        let described = fallible(quote!((rt::Span, rt::Text)));
        let phases = running.phases.map(|id| {
            let (call, result) = (borrowed(id, &[]), fallible(quote!(rt::List<#program>)));
            quote!(fn phases(&self, program: &#program) -> ::std::option::Option<#result> { Some(#call) })
        });
        let deadlock = running.deadlock.map(|id| property(quote!(deadlock), id));
        let invariant = running.invariant.map(|id| {
            let method = property(quote!(invariant), id);
            quote!(fn has_invariant(&self) -> bool { true } #method)
        });
        let conclude = running.conclude.map(|id| {
            let (call, result) =
                (borrowed(id, &[quote!(ending), quote!(store)]), fallible(quote!(rt::List<rt::Text>)));
            quote!(fn conclude(&self, program: &#program, ending: &rt::RunEnd, store: &#store) -> #result { #call })
        });
        let canonical = running.canonical.map(|id| {
            let call = borrowed(id, &[quote!(process)]);
            quote!(fn canonical(&self, program: &#program, process: &#process) -> ::std::option::Option<#process> { #call.ok() })
        });
        let (shared, exploring) = (self.shared_syntax(), self.exploring(running));
        quote! {
            struct #name<F>(F);

            impl<F: Filters> driver::declared::Running for #name<F> {
                type Program = #program;
                type Process = #process;
                type Store = #store;

                #[inline]
                fn shape(&self) -> rt::tool::Shape { rt::tool::Shape::#shape }

                #shared

                fn start(&self, program: &#program) -> #started { #start }

                #[inline(never)]
                fn step(&self, program: &#program, name: rt::Name, process: #process, store: #store) -> #stepped { #first }

                #[inline(always)]
                fn quick_step(&self, program: &#program, name: rt::Name, process: #process, store: #store)
                    -> ::std::option::Option<rt::Step<#process, #store>> { #quick }

                #results #phases

                fn describe(&self, program: &#program, process: &#process, store: &#store) -> #described { #describe }

                #deadlock #conclude #invariant #canonical #exploring
            }
        }
    }
}
