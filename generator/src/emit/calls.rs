//! Prints calls, and the jumps that tail calls become.

use proc_macro2::TokenStream;
use quote::quote;
use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::ident;
use super::ownership::Uses;
use super::types::bundle;
use super::writer::Writer;
use crate::ir::{Call, Callee, Term, Var};

impl Emitter<'_> {
    pub fn is_standard_filter(&self, id: ValueId) -> bool {
        self.semantics.standard_filter(id).is_some()
    }

    pub fn filter_call(
        &self,
        filters: &TokenStream,
        id: ValueId,
        types: Option<Vec<TokenStream>>,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let given = types.iter().flatten().next().cloned().unwrap_or(quote!(_));
        let (value, types) = (&self.semantics[id], types.map(|types| quote!(::<#(#types),*>)));
        if !self.is_standard_filter(id) {
            let name = &self.names.values[id.0];
            // A method call would find `Into::into` and the like first.
            return quote!(<F as Filters>::#name #types(#filters, #(#arguments),*));
        }
        let (module, name) = (ident(&self.semantics[value.file].module), ident(&value.name));
        match value.name.as_str() {
            // `process::tracing` is the only native filter.
            _ if self.semantics.filter_is(id, Mark::Native) => self.is_traced(),
            "place" | "at" if module == "source" && self.semantics.syntax.is_some() => {
                quote!(places::#name::<F, #given>(#(#arguments),*))
            }
            _ => quote!(#module::#name #types(#(#arguments),*)),
        }
    }

    /// Whether Rust can tell a type parameter from a value of type `ty`.
    fn reveals(&self, ty: &Type, parameter: usize) -> bool {
        match ty {
            Type::Parameter(index) => *index == parameter,
            Type::Named(id, _) if self.is_users_unspecified(*id) => false,
            Type::Named(id, arguments) => arguments
                .iter()
                .zip(self.layout.used_parameters(*id))
                .any(|(argument, used)| *used && self.reveals(argument, parameter)),
            _ => ty.parts().iter().any(|part| self.reveals(part, parameter)),
        }
    }
}

impl Writer<'_> {
    /// The arguments at `positions`. `kept` is what must survive the call.
    fn arguments(
        &mut self,
        call: &Call,
        positions: &[usize],
        mut kept: Vec<Var>,
    ) -> Vec<TokenStream> {
        let program = self.emitter.program;
        let changed = match call.callee {
            Callee::Global(id, _) if call.is_update => {
                program.in_place[id.0].map(|it| it.parameter)
            }
            _ => None,
        };
        let lent = |position: usize| match call.arguments[position] {
            Term::Var(var) if changed == Some(position) => Some(var),
            Term::Var(var) if program.is_borrowed(&call.callee, position) => Some(var),
            _ => None,
        };
        let mut consumed = Vec::new();
        for &position in positions {
            match lent(position) {
                Some(var) => kept.push(var),
                None => call.arguments[position].uses(&mut consumed),
            }
        }
        let mut uses = Uses::new(consumed, kept);
        let argument = |&position: &usize| match lent(position) {
            Some(var) => self.borrow(var),
            None => {
                let reference = program.is_borrowed(&call.callee, position).then(|| quote!(&));
                let value = self.term(&call.arguments[position], &mut uses);
                quote!(#reference #value)
            }
        };
        positions.iter().map(argument).collect()
    }

    /// The type arguments, unless the variables among the arguments give them away.
    fn type_arguments(
        &self,
        id: ValueId,
        types: &[Type],
        arguments: &[Term],
    ) -> Option<Vec<TokenStream>> {
        let parameters = &self.emitter.signatures[id].parameters;
        let is_revealed = |index: usize| {
            parameters.iter().zip(arguments).any(|(parameter, argument)| {
                matches!(argument, Term::Var(_)) && self.emitter.reveals(&parameter.ty, index)
            })
        };
        (!(0..types.len()).all(is_revealed)).then(|| types.iter().map(|ty| self.ty(ty)).collect())
    }

    /// The call: an `Option` if it can fail, else a plain value.
    pub fn call(&mut self, call: &Call, live_after: &[Var]) -> TokenStream {
        let emitter = self.emitter;
        let mut kept = live_after.to_vec();
        kept.extend(call.handler.iter().flat_map(|label| &self.labels[label].1));
        if let Callee::Value(function) = call.callee {
            kept.push(function);
        }
        let arguments = self.arguments(call, &Vec::from_iter(0..call.arguments.len()), kept);
        let attempted = |code: TokenStream| {
            if call.handler.is_some() { quote!(rt::attempt().of(#code)) } else { code }
        };
        let (id, types) = match &call.callee {
            Callee::Global(id, types) => (*id, self.type_arguments(*id, types, &call.arguments)),
            Callee::Value(function) => {
                let function = &self.slot(*function).base;
                let caller = emitter.named_at(call.site.skeleton, call.site.span);
                return attempted(quote!(#function.call_in(#caller, #(#arguments),*)));
            }
        };
        let (value, name) = (&emitter.semantics[id], &emitter.names.values[id.0]);
        if value.body.is_some() {
            let types = types.map(|types| quote!(::<F, #(#types),*>));
            let name = if call.is_update { &emitter.updating_name(id) } else { name };
            return attempted(quote!(#name #types(filters, #(#arguments),*)));
        }
        let code = emitter.filter_call(&quote!(filters), id, types, &arguments);
        if call.handler.is_some() || !emitter.program.can_fail[id.0] {
            return code;
        }
        let still_there =
            call.arguments.iter().enumerate().filter_map(|(position, argument)| match argument {
                Term::Var(var)
                    if emitter.program.is_borrowed(&call.callee, position)
                        || self.is_copy(*var) =>
                {
                    Some(*var)
                }
                _ => None,
            });
        let site = emitter.site(id, emitter.semantics[call.site.skeleton].file, call.site.span);
        let report = self.no_rule(&site, &still_there.collect::<Vec<_>>());
        quote!(#code.or_else(|| #report))
    }

    /// A standard `get`, as the variant that does not clone.
    pub fn peek(&mut self, call: &Call, live_after: &[Var]) -> TokenStream {
        let (semantics, Callee::Global(id, _)) = (self.emitter.semantics, &call.callee) else {
            unreachable!("a lookup is a standard filter")
        };
        let (module, arguments) = (
            ident(&semantics[semantics[*id].file].module),
            self.arguments(call, &[0, 1], live_after.to_vec()),
        );
        quote!(#module::peek(#(#arguments),*))
    }

    pub fn no_rule(&self, site: &TokenStream, values: &[Var]) -> TokenStream {
        let values = values.iter().map(|value| self.borrow(*value));
        quote!(rt::no_rule(#site, &[#(#values),*]))
    }

    /// As `no_rule`, where the function is left. A value moves into a temporary if it can: taking
    /// its own address would keep it out of registers on the path that succeeds too.
    pub fn last_no_rule(&self, site: &TokenStream, values: &[Var]) -> TokenStream {
        let shown = values.iter().enumerate().map(|(index, &value)| {
            let others = [&values[..index], &values[index + 1..]].concat();
            let place = self.place(value);
            if self.can_move(value, &others) { quote!(&{ #place }) } else { self.borrow(value) }
        });
        quote!(rt::no_rule(#site, &[#(#shown),*]))
    }

    pub fn jump(&mut self, call: &Call) -> TokenStream {
        let Callee::Global(callee, _) = call.callee else {
            unreachable!("only direct calls are jumps")
        };
        let all = Vec::from_iter(0..call.arguments.len());
        if callee != self.function.id {
            let arguments = self.arguments(call, &all, Vec::new());
            return self.emitter.jump_to(callee, &arguments, self.jumps);
        }
        let parameters = &self.function.parameters;
        let (same, changed): (Vec<usize>, Vec<usize>) = all
            .iter()
            .partition(|&&position| call.arguments[position] == Term::Var(parameters[position]));
        let values = self.arguments(
            call,
            &changed,
            same.iter().map(|&position| parameters[position]).collect(),
        );
        let targets: Vec<TokenStream> =
            changed.iter().map(|&position| self.slot(parameters[position]).base.clone()).collect();
        let (assigned, values) = (bundle(&targets), bundle(&values));
        let assignment = (!targets.is_empty()).then(|| quote!(#assigned = #values;));
        quote!(#assignment continue 'again;)
    }
}
