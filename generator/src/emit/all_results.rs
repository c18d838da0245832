//! Prints the all-results interpretation, in continuation-passing style.
//!
//! Any value may be needed again after backtracking, so every use is a clone. A skeleton that
//! makes no choice has one result at most, and its first-result function is called instead.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::FxHashSet;
use skelgen_skel::semantics::{Choice, Literal, ValueId};
use skelgen_skel::types::Type;
use syn::Lifetime;

use super::Emitter;
use super::names::snake_case;
use super::types::{Generics, bundle, component};
use super::writer::break_with;
use crate::analysis::searching;
use crate::ir::{
    Block, Call, Callee, Case, End, Exit, Function, Recording, Retry, Statement, Term, Test, Var,
};

impl Emitter<'_> {
    /// The public module `all`.
    pub fn all_results(&self, functions: &[Option<Function>]) -> TokenStream {
        let searches = searching(&self.program.functions, functions);
        let private = functions.iter().flatten().map(|function| {
            let generics = self.generics("F", &self.semantics[function.id].type_parameters);
            self.comments.printed(
                SearchWriter {
                    emitter: self,
                    function,
                    generics,
                    searches: &searches,
                    bound: Vec::new(),
                    labels: 0,
                }
                .function(),
            )
        });
        let private = self.comments.spaced(
            [quote!(
                use super::super::*;
                use rt::library::*;
            )]
            .into_iter()
            .chain(private),
        );
        let public = self
            .public_values()
            .filter(|id| functions[id.0].is_some() && !self.signatures[*id].declared.is_empty())
            .filter(|id| self.searched_steps.is_none_or(|steps| steps.contains(id)))
            .map(|id| self.public_search(id));
        let items = self.comments.spaced(
            [
                quote!(
                    use super::*;
                ),
                quote!(mod searches { #private }),
            ]
            .into_iter()
            .chain(public),
        );
        quote! {
            /// Every result of each skeleton, found lazily with full backtracking.
            pub mod all { #items }
        }
    }

    fn public_search(&self, id: ValueId) -> TokenStream {
        let (name, signature) = (&self.names.values[id.0], &self.signatures[id]);
        let generics = self.generics("F", &self.semantics[id].type_parameters);
        let (names, parameters) = self.public_parameters(id, &generics);
        let (doc, bounds, own, result) = (
            self.value_documentation(id),
            generics.declared(),
            &generics.parameters,
            self.ty(&signature.result, &generics),
        );
        let search = quote!(searches::#name::<F, #(#own),*>);
        let body = if self.is_recording {
            quote! {
                let (filters, #(#names),*) = (filters.clone(), #(#names.clone()),*);
                rt::Search::recorded(&SITES, move |Rest| #search(&filters, #(#names,)* Rest))
            }
        } else {
            quote!(rt::Search::new(|Rest| #search(filters, #(#names.clone(),)* Rest)))
        };
        let hand_over = self.hand_over(&quote!(recorded::all), id, &generics, &names);
        quote! {
            #doc
            pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#parameters),*) -> rt::Search<#result> {
                #hand_over
                #body
            }
        }
    }
}

/// Where a block's value goes, and where a mismatch does.
#[derive(Clone)]
struct Context {
    /// The label of a `let` whose value makes no choice; `None` for the continuation.
    local: Option<Lifetime>,
    mismatch: Option<Lifetime>,
}

const TO_CONTINUATION: Context = Context { local: None, mismatch: None };

struct SearchWriter<'a> {
    emitter: &'a Emitter<'a>,
    function: &'a Function,
    generics: Generics,
    searches: &'a [bool],
    /// The variables in scope.
    bound: Vec<Var>,
    labels: usize,
}

fn mentioned(statements: &[Statement], end: &End) -> FxHashSet<Var> {
    let (mut found, block) = (Vec::new(), Block::new(statements.to_vec(), end.clone()));
    block.visit_ends(true, &mut |end| {
        end.terms().iter().for_each(|term| term.uses(&mut found));
        if let End::Switch(var, ..) | End::Call(Call { callee: Callee::Value(var), .. }) = end {
            found.push(*var);
        }
        if let End::Call(Call { recording: Some(Recording { cell, context }), .. }) = end {
            found.extend(context.iter().chain([cell]));
        }
    });
    block.visit_blocks(&mut |block| {
        found.extend(block.statements.iter().filter_map(|statement| match statement {
            Statement::Unpack(var, _) | Statement::Guard(var, ..) => Some(*var),
            _ => None,
        }));
    });
    found.into_iter().collect()
}

impl SearchWriter<'_> {
    /// No other name has a capital `V` in it.
    fn name(&self, var: Var) -> Ident {
        let variable = &self.function.variables[var.0];
        format_ident!(
            "{}V{}",
            variable
                .name
                .as_deref()
                .map_or_else(|| self.emitter.name_by_type(&variable.ty), snake_case),
            var.0
        )
    }

    fn declare(&mut self, var: Var) -> TokenStream {
        self.bound.push(var);
        let (name, ty) = (self.name(var), self.ty(&self.function.variables[var.0].ty));
        quote!(#name: #ty)
    }

    fn ty(&self, ty: &Type) -> TokenStream {
        self.emitter.ty(ty, &self.generics)
    }

    fn label(&mut self) -> Lifetime {
        self.labels += 1;
        Lifetime::new(&format!("'block{}", self.labels), Span::call_site())
    }

    fn function(mut self) -> TokenStream {
        let (emitter, id) = (self.emitter, self.function.id);
        let parameters: Vec<TokenStream> =
            self.function.parameters.iter().map(|&var| self.declare(var)).collect();
        let body = self.block(&self.function.body, &TO_CONTINUATION);
        let (name, bounds, result) = (
            &emitter.names.values[id.0],
            self.generics.declared(),
            self.ty(&emitter.signatures[id].result),
        );
        let body = if emitter.program.is_built_once[id.0] && self.searches[id.0] {
            let search = quote!(rt::Search::new(|Rest: rt::search::Then<#result>| { #body }));
            let value = quote!(#search.next().expect("a constant has a value"));
            let value =
                emitter.built_once(id, &self.generics, quote!(rt::stack::deeper(|| #value)));
            quote!(Rest.give({ #value }))
        } else {
            body
        };
        let count = emitter.count_call(id);
        quote! {
            pub fn #name<F: Filters, #(#bounds),*>(filters: &F, #(#parameters,)* Rest: rt::search::Then<#result>) -> rt::search::Next {
                #count
                let filters = filters.clone();
                rt::search::Next::later(move || { #body })
            }
        }
    }

    /// `wrap` applied to a closure that runs the statements later, with its own copies.
    fn postpone(
        &mut self,
        wrap: &TokenStream,
        parameter: Option<Var>,
        more: Option<TokenStream>,
        statements: &[Statement],
        end: &End,
    ) -> TokenStream {
        let (mentioned, outer) = (mentioned(statements, end), self.bound.len());
        let captured: Vec<Ident> = self
            .bound
            .iter()
            .filter(|var| mentioned.contains(var))
            .map(|&var| self.name(var))
            .collect();
        let continuation = more.is_none().then(|| quote!(let Rest = Rest.clone();));
        let parameters: Vec<TokenStream> =
            parameter.map(|var| self.declare(var)).into_iter().chain(more).collect();
        let body = self.statements(statements, end, &TO_CONTINUATION);
        self.bound.truncate(outer);
        quote!({
            let filters = filters.clone();
            #continuation
            #(let #captured = #captured.clone();)*
            #wrap(move |#(#parameters),*| -> rt::search::Next { #body })
        })
    }

    fn block(&mut self, block: &Block, context: &Context) -> TokenStream {
        let outer = self.bound.len();
        let code = self.statements(&block.statements, &block.end, context);
        self.bound.truncate(outer);
        code
    }

    fn is_search(&self, call: &Call) -> bool {
        call.recording.is_some()
            || !matches!(call.callee, Callee::Global(id, _) if !self.searches[id.0])
    }

    fn has_choice(&self, end: &End) -> bool {
        let is_choice = |end: &End| {
            matches!(end, End::Alternatives(Retry::OnFailure(..), _))
                || matches!(end, End::Call(call) if self.is_search(call))
        };
        let mut found = is_choice(end);
        end.blocks()
            .for_each(|block| block.visit_ends(false, &mut |inner| found |= is_choice(inner)));
        found
    }

    fn statements(
        &mut self,
        statements: &[Statement],
        end: &End,
        context: &Context,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for (index, statement) in statements.iter().enumerate() {
            code.extend(match statement {
                Statement::Fire(id) => self.emitter.fire(*id),
                Statement::IfTraced(_) | Statement::Reopen(..) | Statement::Claim(..) => {
                    unreachable!("only first-result functions have these")
                }
                Statement::Cell(cell) => {
                    self.bound.push(*cell);
                    let (name, ty) =
                        (self.name(*cell), self.ty(&self.function.variables[cell.0].ty));
                    quote!(let #name = rt::Premise::<#ty>::default();)
                }
                Statement::Store(..) => unreachable!("the runtime fills these cells"),
                Statement::Unpack(whole, parts) => self.unpack(*whole, parts),
                Statement::Guard(subject, case, exit) => {
                    let (scrutinee, otherwise) =
                        (self.scrutinee(*subject, case), exit_code(exit, context));
                    let (pattern, unboxing) = self.case(*subject, case);
                    quote!(let #pattern = #scrutinee else { #otherwise; }; #unboxing)
                }
                Statement::Let(var, value) if self.has_choice(value) => {
                    let rest = self.postpone(
                        &quote!(rt::search::Then::new),
                        Some(*var),
                        None,
                        &statements[index + 1..],
                        end,
                    );
                    let value = self.end(value, context);
                    return quote!(#code let Rest = #rest; #value);
                }
                Statement::Let(var, value) => {
                    let value = match value {
                        End::Return(term) => self.term(term),
                        End::Call(call) => self.direct_call(call),
                        _ => {
                            let label = self.label();
                            let body = self.end(
                                value,
                                &Context { local: Some(label.clone()), ..context.clone() },
                            );
                            quote!(#label: { #body })
                        }
                    };
                    let declared = self.declare(*var);
                    quote!(let #declared = #value;)
                }
            });
        }
        code.extend(self.end(end, context));
        code
    }

    fn unpack(&mut self, whole: Var, parts: &[Var]) -> TokenStream {
        let name = self.name(whole);
        let copy = |(index, &part): (usize, &Var)| {
            let place = match &self.function.variables[whole.0].ty {
                Type::Named(id, _) => {
                    let field = &self.emitter.names.members[id.0][index];
                    if self.emitter.layout.is_boxed(*id, index) {
                        quote!((*#name.#field))
                    } else {
                        quote!(#name.#field)
                    }
                }
                _ => {
                    let component = component(index, parts.len());
                    quote!(#name #component)
                }
            };
            let declared = self.declare(part);
            quote!(let #declared = #place.clone();)
        };
        parts.iter().enumerate().map(copy).collect()
    }

    fn scrutinee(&self, subject: Var, case: &Case) -> TokenStream {
        let name = self.name(subject);
        if let Test::Literal(Literal::Text(_)) = case.test {
            quote!(&*#name)
        } else {
            quote!(#name.clone())
        }
    }

    /// A case's pattern, and what then opens a boxed payload.
    fn case(&mut self, subject: Var, case: &Case) -> (TokenStream, TokenStream) {
        self.bound.extend(&case.fields);
        let fields: Vec<TokenStream> = case
            .fields
            .iter()
            .map(|&field| quote::ToTokens::into_token_stream(self.name(field)))
            .collect();
        let (ty, payload) = (&self.function.variables[subject.0].ty, bundle(&fields));
        let (path, is_boxed) = self.emitter.test_path(ty, &case.test);
        if fields.is_empty() || !is_boxed {
            return (self.emitter.case_pattern(ty, &path, &fields), quote!());
        }
        let pattern = self.emitter.case_pattern(ty, &path, &[quote!(Node)]);
        (pattern, quote!(let #payload = rt::Ref::take(Node);))
    }

    fn end(&mut self, end: &End, context: &Context) -> TokenStream {
        let value = match end {
            End::Exit(exit) => return exit_code(exit, context),
            End::Return(term) => self.term(term),
            End::Call(call) if !self.is_search(call) => self.direct_call(call),
            End::Call(call) => return self.search(call),
            End::Switch(subject, cases, default) => {
                let scrutinee = self.scrutinee(*subject, &cases[0].0);
                let arm = |(case, block): &(Case, Block)| {
                    let outer = self.bound.len();
                    let ((pattern, unboxing), body) =
                        (self.case(*subject, case), self.block(block, context));
                    self.bound.truncate(outer);
                    quote!(#pattern => { #unboxing #body })
                };
                let arms: Vec<TokenStream> = cases.iter().map(arm).collect();
                let default = default.as_ref().map(|block| self.block(block, context)).into_iter();
                return quote!(match #scrutinee { #(#arms)* #(_ => { #default })* });
            }
            End::Alternatives(Retry::OnFailure(_, Choice::Every), arms) => {
                let later = quote!(rt::search::Next::later);
                let arms = arms
                    .iter()
                    .map(|arm| self.postpone(&later, None, None, &arm.statements, &arm.end));
                return quote!(return rt::search::Next::Choice([#(#arms),*].into()));
            }
            End::Alternatives(Retry::OnFailure(_, choice), arms) => {
                let (wrap, once) = (quote!(rt::search::Next::arm), *choice == Choice::Once);
                let arms = arms.iter().map(|arm| {
                    self.postpone(&wrap, None, Some(quote!(Rest)), &arm.statements, &arm.end)
                });
                return quote!(return rt::search::Next::ordered(#once, Rest.clone(), [#(#arms),*].into()));
            }
            End::Alternatives(Retry::OnMismatch, arms) => {
                let (last, earlier) = arms.split_last().expect("there is at least one alternative");
                let attempt = |arm: &Block| {
                    let label = self.label();
                    let body = self
                        .block(arm, &Context { mismatch: Some(label.clone()), ..context.clone() });
                    quote!(#label: { #body })
                };
                let (earlier, last) = (
                    earlier.iter().map(attempt).collect::<TokenStream>(),
                    self.block(last, context),
                );
                return quote!(#earlier #last);
            }
            End::Attempts(..) => unreachable!("handlers are not resolved here"),
        };
        match &context.local {
            Some(label) => break_with(label, value),
            None => quote!(return Rest.give(#value)),
        }
    }

    /// Gives every result of a call to the continuation.
    fn search(&mut self, call: &Call) -> TokenStream {
        let arguments: Vec<TokenStream> = call.arguments.iter().map(|it| self.term(it)).collect();
        let code = match &call.callee {
            Callee::Value(function) => {
                let function = self.name(*function);
                quote!(#function.search(#(#arguments,)* Rest.clone()))
            }
            Callee::Global(id, types) => {
                let (name, types) =
                    (&self.emitter.names.values[id.0], self.emitter.types(types, &self.generics));
                quote!(#name::<F, #(#types),*>(&filters, #(#arguments,)* Rest.clone()))
            }
        };
        let Some(Recording { cell, context }) = &call.recording else {
            return quote!(return #code);
        };
        let (cell, context) = (self.name(*cell), context.iter().map(|&earlier| self.name(earlier)));
        quote!(return #cell.search([#(#context.current()),*].into(), Rest.clone(), |Rest| #code))
    }

    /// The one result of a filter, or of a skeleton that makes no choice.
    fn direct_call(&mut self, call: &Call) -> TokenStream {
        let (emitter, Callee::Global(id, types)) = (self.emitter, &call.callee) else {
            unreachable!("a function value may choose")
        };
        let argument = |(position, argument): (usize, &Term)| {
            let (reference, value) = (
                emitter.program.is_borrowed(&call.callee, position).then(|| quote!(&)),
                self.term(argument),
            );
            quote!(#reference #value)
        };
        let arguments: Vec<TokenStream> = call.arguments.iter().enumerate().map(argument).collect();
        let (name, types) = (&emitter.names.values[id.0], emitter.types(types, &self.generics));
        let code = match emitter.semantics[*id].body {
            Some(_) => quote!(rules::#name::<F, #(#types),*>(&filters, #(#arguments),*)),
            None => emitter.filter_call(
                &quote!(&filters),
                *id,
                Some(types).filter(|types| !types.is_empty()),
                &arguments,
            ),
        };
        if emitter.program.can_fail[id.0] {
            quote!(match #code { Some(result) => result, None => return rt::search::Next::Back })
        } else {
            code
        }
    }

    fn term(&mut self, term: &Term) -> TokenStream {
        match term {
            Term::Var(var) => {
                let name = self.name(*var);
                quote!(#name.clone())
            }
            Term::Closure(closure) => {
                let result = self.ty(&closure.result);
                let continuation = quote!(Rest: rt::search::Then<#result>);
                self.postpone(
                    &quote!(rt::Func::searching),
                    Some(closure.parameter),
                    Some(continuation),
                    &closure.body.statements,
                    &closure.body.end,
                )
            }
            _ => {
                self.emitter.build(term, term.parts().iter().map(|part| self.term(part)).collect())
            }
        }
    }
}

fn exit_code(exit: &Exit, context: &Context) -> TokenStream {
    match (exit, &context.mismatch) {
        (Exit::Mismatch, Some(label)) => quote!(break #label),
        _ => quote!(return rt::search::Next::Back),
    }
}
