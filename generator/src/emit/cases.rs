//! Prints the taking apart of values: `match`, `let ... else`, and tuples and records.

use proc_macro2::TokenStream;
use quote::quote;
use skelgen_skel::semantics::Literal;
use skelgen_skel::types::Type;

use super::types::{bundle, component, tuple};
use super::writer::{Destination, Slot, Writer};
use crate::ir::{Block, Case, End, Exit, Test, Var};

/// A case as Rust: a pattern, the names that it binds, and what then opens a boxed payload.
struct Opened {
    pattern: TokenStream,
    names: Vec<TokenStream>,
    unboxing: TokenStream,
}

/// Whether a block hands back a value or exits, and does nothing else.
fn is_trivial(block: &Block) -> bool {
    block.statements.is_empty() && matches!(block.end, End::Return(_) | End::Exit(_))
}

impl Writer<'_> {
    fn subject_type(&self, subject: Var) -> &Type {
        &self.function.variables[subject.0].ty
    }

    fn is_bool(&self, subject: Var) -> bool {
        matches!(self.subject_type(subject), Type::Named(id, _) if self.emitter.standard_name(*id) == Some("bool"))
    }

    /// The condition that a boolean fits, or does not fit, a case.
    fn condition(&mut self, subject: Var, case: &Case, fits: bool) -> TokenStream {
        let value = self.scrutinee(subject, case);
        if (case.test == Test::Constructor(1)) == fits { value } else { quote!(!#value) }
    }

    fn scrutinee(&mut self, subject: Var, case: &Case) -> TokenStream {
        let place = self.postponed.take().unwrap_or_else(|| self.place(subject));
        if let Test::Literal(Literal::Text(_)) = case.test { quote!(&*#place) } else { place }
    }

    /// The fields move out if the subject is not needed further and one of them is consumed. They
    /// stay in a node with a term that is only read, as in a machine's code: such a node is likely
    /// to be shared, and taking it apart would clone that term.
    fn open(&mut self, subject: Var, case: &Case, live: &[Var]) -> Opened {
        let emitter = self.emitter;
        let (path, is_boxed) = emitter.test_path(self.subject_type(subject), &case.test);
        let ty = self.subject_type(subject).clone();
        let with = |fields: &[TokenStream]| emitter.case_pattern(&ty, &path, fields);
        let is_live = |field: &Var| live.binary_search(field).is_ok();
        if !case.fields.iter().any(is_live) {
            let pattern = if case.fields.is_empty() { with(&[]) } else { quote!(#path(..)) };
            return Opened { pattern, names: Vec::new(), unboxing: quote!() };
        }
        let consumed = &emitter.program.consumed[self.function.id.0];
        let is_temporary = self.slots[subject.0].is_none();
        let is_read_term = |field: &Var| {
            let is_users = |id| emitter.standard_name(id).is_none();
            let is_term = matches!(*self.subject_type(*field), Type::Named(id, _) if is_users(id));
            is_term && is_live(field) && !consumed[field.0] && !self.is_copy(*field)
        };
        let moves = is_temporary
            || (case.fields.iter().any(|field| is_live(field) && consumed[field.0])
                && !(is_boxed && case.fields.iter().any(is_read_term))
                && self.can_move(subject, live));
        let mut names = Vec::new();
        let mut bind = |&field: &Var| {
            if !is_live(&field) {
                return quote!(_);
            }
            let name = self.new_name(field);
            names.push(quote!(#name));
            if self.lent.contains(&subject) {
                self.place_in(field, Slot::borrowed(&name, None));
                return quote!(#name);
            }
            if moves || self.is_copy(field) {
                self.place_in(field, Slot::owned(&name));
                return quote!(#name);
            }
            self.place_in(field, Slot::borrowed(&name, Some(subject)));
            self.note_lingering(subject);
            quote!(ref #name)
        };
        let fields: Vec<TokenStream> = case.fields.iter().map(&mut bind).collect();
        if moves && !is_temporary {
            self.note_move(subject);
        }
        if !is_boxed {
            return Opened { pattern: with(&fields), names, unboxing: quote!() };
        }
        let (node, payload) = (self.names.claim("node"), bundle(&fields));
        let (pattern, unboxing) = match &names[..] {
            _ if moves => (with(&[quote!(#node)]), quote!(let #payload = rt::Ref::take(#node);)),
            [only] if fields.len() == 1 => {
                (with(&[quote!(ref #node)]), quote!(let #only = &**#node;))
            }
            _ => (with(&[quote!(ref #node)]), quote!(let #payload = **#node;)),
        };
        Opened { pattern, names: vec![quote!(#node)], unboxing }
    }

    pub fn guard(
        &mut self,
        subject: Var,
        case: &Case,
        exit: &Exit,
        live_after: &[Var],
    ) -> TokenStream {
        let otherwise = self.exit(exit, true);
        if self.is_bool(subject) {
            let condition = self.condition(subject, case, false);
            return quote!(if #condition { #otherwise; });
        }
        let scrutinee = self.scrutinee(subject, case);
        let Opened { pattern, unboxing, .. } = self.open(subject, case, live_after);
        let is_only_case = self.emitter.semantics.member_count(self.subject_type(subject)) == 1;
        let otherwise = (!is_only_case).then(|| quote!(else { #otherwise; }));
        quote!(let #pattern = #scrutinee #otherwise; #unboxing)
    }

    fn arm(
        &mut self,
        subject: Var,
        case: Option<&Case>,
        block: &Block,
        destination: &Destination,
    ) -> (TokenStream, TokenStream) {
        let (lingering, cloned) = (self.lingering.clone(), self.cloned.len());
        let arm = self.scoped(|this| {
            let opened = case.map(|case| this.open(subject, case, &block.points[0].live));
            let (pattern, unboxing) =
                opened.map_or((quote!(_), quote!()), |opened| (opened.pattern, opened.unboxing));
            let body = this.block(block, destination);
            (pattern, quote!({ #unboxing #body }))
        });
        self.lingering = lingering;
        if let Destination::Result { .. } = destination {
            self.cloned.truncate(cloned);
        }
        arm
    }

    pub fn switch(
        &mut self,
        subject: Var,
        cases: &[(Case, Block)],
        default: Option<&Block>,
        destination: &Destination,
    ) -> TokenStream {
        let arms: Vec<(Option<&Case>, &Block)> = cases
            .iter()
            .map(|(case, block)| (Some(case), block))
            .chain(default.map(|block| (None, block)))
            .collect();
        let first = &cases[0].0;
        if let (&[(_, then), (_, otherwise)], true) = (&arms[..], self.is_bool(subject)) {
            let condition = self.condition(subject, first, true);
            let [(_, then), (_, otherwise)] =
                [then, otherwise].map(|block| self.arm(subject, None, block, destination));
            return quote!(if #condition #then else #otherwise);
        }
        let scrutinee = self.scrutinee(subject, first);
        // A chain of binders reads as a sequence, and not as ever deeper nesting.
        if let (
            Destination::Result { .. },
            [(Some(case), main), (other, way_out)] | [(other, way_out), (Some(case), main)],
        ) = (destination, &arms[..])
            && is_trivial(way_out)
            && matches!(main.end, End::Switch(..))
        {
            let (exit_pattern, exit) =
                self.arm(subject, *other, way_out, &Destination::Result { is_early: true });
            let Opened { pattern, names, unboxing } =
                self.open(subject, case, &main.points[0].live);
            let (names, rest) = (bundle(&names), self.block(main, destination));
            return quote!(let #names = match #scrutinee { #pattern => #names, #exit_pattern => #exit }; #unboxing #rest);
        }
        let arms = arms.into_iter().map(|(case, block)| {
            let (pattern, body) = self.arm(subject, case, block, destination);
            quote!(#pattern => #body)
        });
        quote!(match #scrutinee { #(#arms)* })
    }

    /// Words are copied out; other parts stay where they are until they are used.
    pub fn unpack(&mut self, whole: Var, parts: &[Var], live_after: &[Var]) -> TokenStream {
        let Slot { base, is_movable, .. } = self.slot(whole).clone();
        let mut code = TokenStream::new();
        for (index, &part) in
            parts.iter().enumerate().filter(|(_, part)| live_after.binary_search(part).is_ok())
        {
            let (place, is_movable, field_name) = match self.subject_type(whole) {
                Type::Named(id, _) => {
                    let (field, is_boxed) = (
                        &self.emitter.names.members[id.0][index],
                        self.emitter.layout.is_boxed(*id, index),
                    );
                    (
                        if is_boxed { quote!((*#base.#field)) } else { quote!(#base.#field) },
                        is_movable && !is_boxed,
                        Some(field),
                    )
                }
                _ => {
                    let component = component(index, parts.len());
                    (quote!(#base #component), is_movable, None)
                }
            };
            if self.is_copy(part) {
                let name =
                    match field_name.filter(|_| self.function.variables[part.0].name.is_none()) {
                        Some(field) => self.names.claim(&field.to_string()),
                        None => self.new_name(part),
                    };
                self.place_in(part, Slot::owned(&name));
                code.extend(quote!(let #name = #place;));
            } else {
                self.place_in(
                    part,
                    Slot { base: place, is_reference: false, is_movable, whole: Some(whole) },
                );
            }
        }
        code
    }

    pub fn tuple_binding(&mut self, parts: &[Var], live_after: &[Var]) -> TokenStream {
        tuple(&parts.iter().map(|part| self.binding(*part, live_after)).collect::<Vec<_>>())
    }
}
