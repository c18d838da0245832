//! Prints the loop of skeletons that call each other in tail position.
//!
//! Where every cycle passes through one of them, the others follow it in labelled blocks, and
//! arguments stay in registers. Otherwise the loop dispatches on an enum of calls.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;
use syn::Lifetime;

use super::Emitter;
use super::functions::Printed;
use super::types::{Generics, angled, bundle};
use super::writer::{Jumps, break_with};
use crate::ir::Function;

impl Emitter<'_> {
    /// Skel names never come out with this spelling, so none can clash with these two.
    fn loop_names(&self, id: ValueId) -> (Ident, Ident) {
        let leader = &self.names.values[self.leader(id).0];
        (format_ident!("Call_{leader}"), format_ident!("Loop_{leader}"))
    }

    /// The variant that stands for a call of `id` in its loop.
    fn call_variant(&self, id: ValueId) -> TokenStream {
        let (calls, name) = (self.loop_names(id).0, &self.names.values[id.0]);
        quote!(#calls::#name)
    }

    fn label_of(&self, id: ValueId) -> Lifetime {
        Lifetime::new(&format!("'to_{}", self.names.values[id.0]), Span::call_site())
    }

    pub fn jump_to(&self, callee: ValueId, arguments: &[TokenStream], jumps: Jumps) -> TokenStream {
        let (variant, label, bundled) =
            (self.call_variant(callee), self.label_of(callee), bundle(arguments));
        match jumps {
            Jumps::Dispatched => quote!(next_call = #variant(#(#arguments),*); continue 'calls;),
            Jumps::Structured(header) if header == Some(callee) => {
                quote!(next_call = #bundled; continue 'calls;)
            }
            Jumps::Structured(_) => break_with(&label, bundled),
        }
    }

    /// The body of a member's function, whose parameters are `names`, and any items that it needs.
    pub fn loop_member(
        &self,
        function: &Function,
        generics: &Generics,
        names: &[Ident],
    ) -> (TokenStream, TokenStream) {
        let (id, own) = (function.id, &generics.parameters);
        let cycle = &self.program.loops[id.0];
        if !cycle.has_header {
            let (variant, (_, run)) = (self.call_variant(id), self.loop_names(id));
            let items =
                (self.leader(id) == id).then(|| self.dispatching_loop(&cycle.members, generics));
            return (
                quote!(#run::<F, #(#own),*>(filters, #variant(#(#names),*))),
                items.unwrap_or_default(),
            );
        }
        let is_header = self.leader(id) == id;
        let jumps = Jumps::Structured(is_header.then_some(id));
        // The parameters move into a block, so that what is left of them is dropped at a jump.
        let enter = |member: &Function, arguments: TokenStream| {
            let Printed { bindings, body, .. } = self.print(member, generics, jumps);
            let bindings = bundle(&bindings);
            quote!(let #bindings = #arguments; #body)
        };
        let then = |before: TokenStream, callee: ValueId, after: TokenStream| {
            let (label, types) =
                (self.label_of(callee), bundle(&self.parameter_types(callee, generics, &quote!())));
            let comment =
                self.comments.line(&format!("The skeleton `{}`.", self.semantics[callee].name));
            quote!(let call_arguments: #types = #label: { #before }; #comment #after)
        };
        let (first, check) = (
            bundle(&Vec::from_iter(names.iter().map(|name| quote!(#name)))),
            self.stack_check_of(id, generics, names),
        );
        if is_header {
            let others = cycle.members[1..]
                .iter()
                .filter_map(|&member| self.program.functions[member].as_ref());
            let body = others.fold(enter(function, quote!(next_call)), |before, member| {
                then(before, member.id, enter(member, quote!(call_arguments)))
            });
            let count = self.count_call(id);
            let body = quote!(#check let mut next_call = #first; 'calls: loop { #count #body });
            return (body, quote!());
        }
        // Entered from outside, another member calls on until it reaches the header's loop.
        let body = function.body.jump_targets().into_iter().map(ValueId).filter(|callee| *callee != id).fold(enter(function, first), |before, callee| {
            let (name, (arguments, _)) = (&self.names.values[callee.0], self.public_parameters(callee, generics));
            let bindings = bundle(&Vec::from_iter(arguments.iter().map(|name| quote!(#name))));
            then(before, callee, quote!(let #bindings = call_arguments; return #name::<F, #(#own),*>(filters, #(#arguments),*);))
        });
        (quote!(#check #body), quote!())
    }

    fn dispatching_loop(&self, members: &[usize], generics: &Generics) -> TokenStream {
        let leader = ValueId(members[0]);
        let (calls, run) = self.loop_names(leader);
        let parameters =
            || members.iter().flat_map(|&member| &self.signatures[ValueId(member)].parameters);
        let borrows = members.iter().any(|&member| self.program.borrowed[member].contains(&true));
        let needs_filters = parameters().any(|parameter| self.layout.needs_filters(&parameter.ty));
        let is_used = |index: usize| {
            parameters().any(|parameter| {
                self.layout.shows(&parameter.ty, &|part| *part == Type::Parameter(index))
            })
        };
        let used = generics.parameters.iter().enumerate().filter(|(index, _)| is_used(*index));
        let (declared, applied): (Vec<TokenStream>, Vec<TokenStream>) =
            (borrows.then(|| (quote!('a), quote!('_))).into_iter())
                .chain(needs_filters.then(|| (quote!(F: Filters), quote!(F))))
                .chain(used.map(|(_, name)| (quote!(#name: rt::Data), quote!(#name))))
                .unzip();
        let (mut variants, mut arms) = (Vec::new(), Vec::new());
        for function in members.iter().filter_map(|&member| self.program.functions[member].as_ref())
        {
            let (name, types) = (
                &self.names.values[function.id.0],
                self.parameter_types(function.id, generics, &quote!('a)),
            );
            let Printed { bindings, body, .. } = self.print(function, generics, Jumps::Dispatched);
            variants.push(quote!(#name(#(#types),*)));
            arms.push(quote!(#calls::#name(#(#bindings),*) => { #body }));
        }
        let (declared, applied, bounds, own) =
            (angled(declared), angled(applied), generics.declared(), &generics.parameters);
        let count = self.count_call(leader);
        let (result, check) = (
            self.result_type(leader, generics),
            self.stack_check(leader, &quote!(#run::<F, #(#own),*>(filters, next_call))),
        );
        self.comments.spaced([
            quote! {
                /// The calls that these skeletons make of each other in tail position.
                enum #calls #declared { #(#variants),* }
            },
            quote! {
                fn #run<F: Filters, #(#bounds),*>(filters: &F, mut next_call: #calls #applied) -> #result {
                    #check
                    'calls: loop { #count match next_call { #(#arms)* } }
                }
            },
        ])
    }
}
