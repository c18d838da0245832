//! What a declared syntax adds to generated code: the places of nodes, the grammar, the
//! conversions between its trees and the generated types, and a parser for each sort.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::semantics::{DeclaredSyntax, Shape, TypeId};
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::{Namespace, snake_case};
use super::text::documentation;
use super::types::{angled, bundle};
use crate::layout::{flattened, named_in};

impl Emitter<'_> {
    /// The items for the declared syntax, if there is one.
    pub fn declared_syntax(&self) -> Vec<TokenStream> {
        let Some(syntax) = &self.semantics.syntax else { return Vec::new() };
        let mut items = vec![self.places()];
        if self.has_parser {
            items.extend([self.syntax_module(syntax), self.parsers(syntax)]);
        }
        items.into_iter().map(|item| self.comments.printed(item)).collect()
    }

    fn placed_types(&self) -> impl Iterator<Item = TypeId> {
        (0..self.semantics.types.len()).map(TypeId).filter(|id| self.semantics.is_placed(*id))
    }

    /// What a placed type has besides its definition, and the start of its `Debug`.
    pub fn placed_methods(
        &self,
        id: TypeId,
        bounds: &[TokenStream],
        applied: &TokenStream,
    ) -> TokenStream {
        if !self.semantics.is_placed(id) {
            return quote!();
        }
        let (names, bounds) = (&self.names.members[id.0], angled(bounds.to_vec()));
        quote! {
            impl #bounds #applied {
                /// Where it was written, or `Span::NOWHERE`.
                #[inline]
                pub fn place(&self) -> rt::Span {
                    let (#(Self::#names(.., place))|*) = self;
                    place.span()
                }

                /// Says where it was written. Comparison and hashing take no notice.
                #[inline]
                pub fn set_place(&mut self, span: rt::Span) {
                    let (#(Self::#names(.., place))|*) = self;
                    *place = rt::Place::of(span);
                }
            }
        }
    }

    /// For `impl_show!`: what a type with a declared syntax tries before it shows its constructors.
    pub fn shown_instead(&self, id: TypeId) -> Option<TokenStream> {
        let sort = Literal::usize_unsuffixed(self.semantics.shown_as(id)?);
        let taken = self.semantics.is_placed(id).then(|| {
            quote!(if rt::pieces::is_taken(this.place()) {
                return Some(Ok(()));
            })
        });
        let shown = if self.has_parser {
            quote!(syntax::SYNTAX.show(#sort, this, out))
        } else {
            quote!(None)
        };
        Some(quote!(unless |this, out| { #taken #shown }))
    }

    /// `source::place` and `source::at`. The tests of types cost nothing once `A` is known.
    fn places(&self) -> TokenStream {
        let generics = self.generics("F", &[]);
        let types: Vec<TokenStream> =
            self.placed_types().map(|id| self.ty(&Type::Named(id, [].into()), &generics)).collect();
        quote! {
            /// The filters of `source` that read and set the place of a value of any type.
            mod places {
                use super::*;

                #[inline(always)]
                pub fn place<F: Filters, A_: rt::Data>(value: &A_) -> rt::Span {
                    let value: &dyn ::std::any::Any = value;
                    #(if let Some(node) = value.downcast_ref::<#types>() { return node.place(); })*
                    rt::Span::NOWHERE
                }

                #[inline(always)]
                pub fn at<F: Filters, A_: rt::Data>(span: rt::Span, mut value: A_) -> A_ {
                    let any: &mut dyn ::std::any::Any = &mut value;
                    #(if let Some(node) = any.downcast_mut::<#types>() { node.set_place(span); })*
                    value
                }
            }
        }
    }

    /// The user's types that a phrase of some sort can hold.
    fn spelled_types(&self, syntax: &DeclaredSyntax) -> Vec<TypeId> {
        let mut pending = Vec::new();
        syntax.sorts.iter().for_each(|sort| named_in(&sort.ty, &mut pending));
        let mut found = std::collections::BTreeSet::new();
        while let Some(id) = pending.pop().map(TypeId) {
            if self.standard_name(id).is_none() && found.insert(id) {
                let fields =
                    self.semantics[id].members().iter().flat_map(|member| flattened(&member.ty));
                fields
                    .filter(|ty| self.semantics.is_spellable(ty))
                    .for_each(|ty| named_in(ty, &mut pending));
            }
        }
        found.into_iter().collect()
    }

    fn syntax_module(&self, syntax: &DeclaredSyntax) -> TokenStream {
        let conversions = self.spelled_types(syntax).into_iter().map(|id| self.conversions(id));
        let stored = syntax.engine.stored();
        let lines: String =
            stored.split_inclusive('\n').map(|it| format!("    {it:?},\n")).collect();
        let syntax = self.comments.placeholder(format!(
            "pub static SYNTAX: ::std::sync::LazyLock<text::Syntax> = \
             ::std::sync::LazyLock::new(|| text::Syntax::restore(::std::concat!(\n{lines})));"
        ));
        quote! {
            /// The declared syntax, and how its parser and its printer see the generated types.
            mod syntax {
                use super::*;
                use ::skelgen_text::declared as text;

                #syntax

                #(#conversions)*
            }
        }
    }

    /// A field, given by reference, as the printer sees it.
    fn part(&self, ty: &Type, field: &TokenStream) -> TokenStream {
        if self.semantics.is_spellable(ty) {
            quote!(text::Part::Term(#field))
        } else {
            quote!(text::Part::Other(#field))
        }
    }

    fn conversions(&self, id: TypeId) -> TokenStream {
        let definition = &self.semantics[id];
        let generics = self.generics("F", &definition.parameters);
        let own = Type::Named(id, (0..definition.parameters.len()).map(Type::Parameter).collect());
        let used = generics
            .parameters
            .iter()
            .zip(self.layout.used_parameters(id))
            .filter(|(_, used)| **used);
        let used = used.map(|(name, _)| quote!(#name: rt::Data + text::Term + text::FromNode));
        let bounds = angled(
            self.layout.takes_filters(id).then(|| quote!(F: Filters)).into_iter().chain(used),
        );
        let (view, read) = match definition.shape {
            Shape::Record(_) => self.record_conversions(id),
            _ => self.variant_conversions(id),
        };
        let place = self.semantics.is_placed(id).then(|| {
            quote!(
                fn place(&self) -> rt::Span {
                    Self::place(self)
                }
            )
        });
        let ty = self.ty(&own, &generics);
        quote! {
            impl #bounds text::Term for #ty {
                fn view(&self) -> text::View<'_> { #view }
                #place
            }

            impl #bounds text::FromNode for #ty {
                fn from_node(node: text::Node<'_>) -> Self { #read }
            }
        }
    }

    fn record_conversions(&self, id: TypeId) -> (TokenStream, TokenStream) {
        let (names, members) = (&self.names.members[id.0], self.semantics[id].members());
        let parts = names
            .iter()
            .zip(members)
            .map(|(name, member)| self.part(&member.ty, &quote!(&self.#name)));
        let indices = (0..names.len()).map(Literal::usize_unsuffixed);
        let read = if members.iter().all(|member| self.semantics.is_spellable(&member.ty)) {
            quote!(Self { #(#names: node.part(#indices).read()),* })
        } else {
            quote!(unreachable!("no template builds this record"))
        };
        (quote!(text::View::Product([#(#parts),*].into())), read)
    }

    fn variant_conversions(&self, id: TypeId) -> (TokenStream, TokenStream) {
        let (mut views, mut reads) = (Vec::new(), Vec::new());
        let is_placed = self.semantics.is_placed(id);
        for (index, member) in self.semantics[id].members().iter().enumerate() {
            let (name, number) =
                (&self.names.members[id.0][index], Literal::usize_unsuffixed(index));
            let (types, is_tuple) = (flattened(&member.ty), matches!(member.ty, Type::Tuple(_)));
            let fields: Vec<Ident> =
                (0..types.len()).map(|field| format_ident!("a{field}")).collect();
            let fields: Vec<TokenStream> = fields.iter().map(|field| quote!(#field)).collect();
            let parts = types.iter().zip(&fields).map(|(ty, field)| self.part(ty, field));
            let payload = if is_tuple {
                quote!(text::Part::Fields([#(#parts),*].into()))
            } else {
                quote!(#(#parts)*)
            };
            let case = quote!(text::View::Case(#number, #payload));
            let mut values: Vec<TokenStream> = match is_tuple {
                true => (0..types.len())
                    .map(Literal::usize_unsuffixed)
                    .map(|at| quote!(payload.part(#at).read()))
                    .collect(),
                false => vec![quote!(payload.read())],
            };
            views.push(match &fields[..] {
                [] => quote!(Self::#name { .. } => #case),
                _ if self.layout.is_boxed(id, index) => {
                    let fields = bundle(&fields);
                    values = vec![quote!(payload.read())];
                    quote!(Self::#name(node, ..) => { let #fields = &**node; #case })
                }
                _ => quote!(Self::#name(#(#fields,)* ..) => #case),
            });
            values.extend(is_placed.then(|| quote!(rt::Place::of(node.place()))));
            let arguments = (!values.is_empty()).then(|| quote!((#(#values),*)));
            reads.extend(
                self.semantics
                    .is_spellable(&member.ty)
                    .then(|| quote!((#number, payload) => Self::#name #arguments)),
            );
        }
        let unbuilt = quote!(_ => unreachable!("no template builds this constructor"));
        (quote!(match self { #(#views),* }), quote!(match node.case() { #(#reads,)* #unbuilt }))
    }

    /// The name of each sort's function in the modules `parse` and `print`.
    pub fn sort_functions(syntax: &DeclaredSyntax) -> Vec<Ident> {
        let mut space = Namespace::default();
        syntax.grammar().sorts.iter().map(|sort| space.claim(&snake_case(&sort.name))).collect()
    }

    fn parsers(&self, syntax: &DeclaredSyntax) -> TokenStream {
        let (mut parsers, mut printers) = (Vec::new(), Vec::new());
        for (index, name) in Self::sort_functions(syntax).iter().enumerate() {
            let (sort, number) = (&syntax.sorts[index], Literal::usize_unsuffixed(index));
            let ty = self.ty(&sort.ty, &self.generics("F", &[]));
            let filters = self.layout.needs_filters(&sort.ty).then(|| quote!(<F: Filters>));
            let (written, location) = (
                &syntax.grammar().sorts[index].name,
                self.semantics.location(sort.file, sort.span),
            );
            let doc = |summary: String| documentation(&[Some(&summary), sort.doc.as_deref()]);
            let parses = doc(format!("Parses a whole text as a `{written}` ({location})."));
            let prints =
                doc(format!("Prints a `{written}` ({location}) in lines of `width` characters."));
            let result = self.prelude("result", "Result");
            parsers.push(quote! {
                #parses
                pub fn #name #filters(source: &::skelgen_text::Source) -> #result<#ty, ::skelgen_text::Diagnostics> {
                    Ok(syntax::SYNTAX.parse(#number, source)?.value())
                }
            });
            printers.push(quote! {
                #prints
                pub fn #name #filters(value: &#ty, width: usize) -> ::std::string::String {
                    syntax::SYNTAX.print(#number, value, width)
                }
            });
        }
        quote! {
            /// A parser for each sort of the declared syntax.
            pub mod parse {
                use super::*;
                #(#parsers)*
            }

            /// A printer for each sort of the declared syntax.
            pub mod print {
                use super::*;
                #(#printers)*
            }
        }
    }
}
