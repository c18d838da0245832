//! The methods of `Running` that only the explorer calls: named invariants, the canonical forms of
//! terms, and the fields of the store.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use skelgen_skel::language::Running;
use skelgen_skel::semantics::{Subject, TypeId, ValueId};
use skelgen_skel::types::Type;

use super::Argument::Borrowed;
use crate::emit::Emitter;

impl Emitter<'_> {
    /// Each of those methods that has more to say than its default does.
    pub(super) fn exploring(&self, running: &Running) -> TokenStream {
        [self.invariants(running), self.binders(running), self.store_fields(running)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn invariants(&self, running: &Running) -> Option<TokenStream> {
        let all = self.semantics.invariants(&running.process, &running.store);
        all.first()?;
        let named = all.into_iter().map(|(id, subject)| {
            let (name, invariant) = (&self.semantics[id].name, self.invariant(id, subject));
            quote!((#name, #invariant))
        });
        Some(quote! {
            fn invariants(&self) -> driver::declared::Invariants<'_, Self::Process, Self::Store> {
                ::std::vec::Vec::from([#(#named),*])
            }
        })
    }

    fn invariant(&self, id: ValueId, subject: Subject) -> TokenStream {
        // An invariant without a result does not hold.
        let holds = |arguments: &[TokenStream]| {
            let arguments = Vec::from_iter(arguments.iter().cloned().map(Borrowed));
            let call = self.invoke(quote!(super), id, &arguments);
            quote!(::std::result::Result::unwrap_or(#call, false))
        };
        let list = quote!(rt::List::from_iter(named.iter().map(|it| it.1.clone())));
        let of_state = match subject {
            Subject::Store => {
                let holds = holds(&[quote!(store)]);
                return quote!(rt::Invariant::OfStore(::std::boxed::Box::new(|store: &Self::Store| #holds)));
            }
            Subject::EachProcess => {
                let holds = holds(&[quote!(process)]);
                quote!(named.iter().all(|&(_, process)| #holds))
            }
            Subject::State { is_tupled: true } => {
                let holds = holds(&[quote!(state)]);
                quote!(let state = &(#list, store.clone()); #holds)
            }
            Subject::State { is_tupled: false } => {
                let holds = holds(&[quote!(processes), quote!(store)]);
                quote!(let processes = &#list; #holds)
            }
        };
        let parameters = quote!(named: &[(rt::Name, &Self::Process)], store: &Self::Store);
        quote!(rt::Invariant::OfState(::std::boxed::Box::new(|#parameters| { #of_state })))
    }

    fn binders(&self, running: &Running) -> Option<TokenStream> {
        running.term_forms.first()?;
        let forms = running.term_forms.iter().map(|&id| {
            let (name, parameter) = (&self.names.values[id.0], &self.signatures[id].parameters[0]);
            let ty = self.ty(&parameter.ty, &self.generics("F", &[]));
            let term = if parameter.by_reference { quote!(term) } else { quote!(term.clone()) };
            quote!({
                let filters = ::std::clone::Clone::clone(&self.0);
                move |term: &#ty| super::#name(&filters, #term).ok()
            })
        });
        Some(quote! {
            fn binders(&self) -> rt::explore::Binders { rt::explore::Binders::default() #(.with(#forms))* }
        })
    }

    /// Whether the explorer hashes the values of a type in their canonical forms.
    pub fn has_term_form(&self, id: TypeId) -> bool {
        let runnings = self.semantics.language.iter().flat_map(|language| language.runnings());
        let mut forms = runnings.flat_map(|running| &running.term_forms);
        forms.any(|&form| self.semantics[form].ty.parts()[0] == Type::Named(id, [].into()))
    }

    fn store_fields(&self, running: &Running) -> Option<TokenStream> {
        let reported = self.semantics.reported_fields(running.step);
        let (Type::Named(store, _), 1..) = (&running.store, reported) else { return None };
        let fields = (0..).zip(&self.names.members[store.0]).map(|(position, name)| {
            let number = Literal::u32_unsuffixed(position);
            match reported.unbounded_shr(position) & 1 {
                0 => quote!(fields.other(&store.#name);),
                _ => quote!(fields.reported(#number, &store.#name);),
            }
        });
        Some(quote! {
            fn fields(&self, store: &Self::Store, fields: &mut rt::explore::Fields<'_>) { #(#fields)* }
        })
    }
}
