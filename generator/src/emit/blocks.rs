//! Prints blocks and their control flow.

use proc_macro2::TokenStream;
use quote::quote;
use skelgen_skel::types::Type;

use super::writer::{Destination, Writer, break_with};
use crate::ir::{Block, Call, End, Exit, Label, Point, Statement, Term, Var};

impl Writer<'_> {
    /// The block's contents, without braces.
    pub fn block(&mut self, block: &Block, destination: &Destination) -> TokenStream {
        let mut code = TokenStream::new();
        let mut index = 0;
        while let Some(statement) = block.statements.get(index) {
            if self.postponed.is_none() {
                self.release(block, index, &mut code);
            }
            index += 1;
            let live_after = &block.points[index].live;
            code.extend(match statement {
                Statement::Unpack(whole, parts) => self.unpack(*whole, parts, live_after),
                Statement::Guard(subject, case, exit) => {
                    self.guard(*subject, case, exit, live_after)
                }
                Statement::Fire(id) => self.emitter.fire(*id),
                Statement::IfTraced(label) => {
                    let jump = self.exit(&Exit::Jump(*label), true);
                    let is_traced = self.emitter.is_traced();
                    quote!(if #is_traced { #jump; })
                }
                Statement::Reopen(node, case) => self.reopen(*node, case, live_after),
                Statement::Claim(parameter, filler) => self.claim(*parameter, filler),
                Statement::Cell(cell) => {
                    let (ty, name) = (self.type_of(*cell), self.declare(*cell));
                    quote!(let mut #name: #ty = None;)
                }
                Statement::Store(cell, term) => {
                    let (place, value) = (self.place(*cell), self.lone_term(term, live_after));
                    quote!(#place = #value;)
                }
                Statement::Let(var, End::Call(call)) if self.can_lend(*var) => {
                    let (entry, name) = (self.peek(call, live_after), self.declare(*var));
                    self.lent.push(*var);
                    quote!(let #name = #entry;)
                }
                Statement::Let(var, End::Call(call))
                    if self.is_only_tested(*var, call, block, index) =>
                {
                    self.postponed = Some(self.call_value(call, live_after));
                    continue;
                }
                Statement::Let(var, end) => {
                    let parts = self.parts_bound_at_once(*var, block, index);
                    index += usize::from(parts.is_some());
                    self.binding_statement(
                        *var,
                        end,
                        live_after,
                        parts.map(|parts| (parts, &block.points[index])),
                    )
                }
            });
        }
        if self.postponed.is_none() {
            self.release(block, index, &mut code);
        }
        code.extend(self.end(&block.end, destination, &block.points[index + 1].live));
        code
    }

    /// Whether the call's result is tested by what comes at `next`, and used nowhere else.
    fn is_only_tested(&self, var: Var, call: &Call, block: &Block, next: usize) -> bool {
        let is_dead = |point: &Point| point.live.binary_search(&var).is_err();
        // Temporaries and braces do not belong in a scrutinee.
        let is_plain = call.handler.is_none()
            && call
                .arguments
                .iter()
                .all(|argument| matches!(argument, Term::Var(_) | Term::Literal(_)));
        is_plain
            && match (block.statements.get(next), &block.end) {
                (Some(Statement::Guard(subject, _, exit)), _) => {
                    *subject == var
                        && is_dead(&block.points[next + 1])
                        && !matches!(exit, Exit::Fail(_, shown) if shown.contains(&var))
                }
                (None, end @ End::Switch(subject, ..)) => {
                    *subject == var && end.blocks().all(|arm| is_dead(&arm.points[0]))
                }
                _ => false,
            }
    }

    /// The components of a tuple that is taken apart at `next` and used nowhere else.
    fn parts_bound_at_once<'b>(
        &self,
        var: Var,
        block: &'b Block,
        next: usize,
    ) -> Option<&'b [Var]> {
        let Some(Statement::Unpack(whole, parts)) = block.statements.get(next) else { return None };
        let is_tuple = matches!(self.function.variables[var.0].ty, Type::Tuple(_));
        (*whole == var && is_tuple && block.points[next + 1].live.binary_search(&var).is_err())
            .then_some(parts)
    }

    fn binding_statement(
        &mut self,
        var: Var,
        end: &End,
        live_after: &[Var],
        parts: Option<(&[Var], &Point)>,
    ) -> TokenStream {
        let bind = |this: &mut Self| match parts {
            Some((parts, point)) => this.tuple_binding(parts, &point.live),
            None => this.binding(var, live_after),
        };
        let ty = &self.function.variables[var.0].ty;
        let (value, is_evident) = match end {
            End::Call(call @ Call { handler: Some(label), .. }) => {
                let (value, pattern) = (self.call(call, live_after), bind(self));
                let label = &self.labels[label].0;
                return quote!(let Some(#pattern) = #value else { break #label; };);
            }
            End::Call(call) => (self.call_value(call, live_after), true),
            End::Return(term) => {
                let is_plain = matches!(ty, Type::Named(_, arguments) if arguments.is_empty())
                    && !self.emitter.layout.needs_filters(ty);
                (
                    self.lone_term(term, live_after),
                    matches!(term, Term::Closure(_))
                        || (is_plain && !matches!(term, Term::Literal(_))),
                )
            }
            _ => {
                self.needed_outside.push(live_after.to_vec());
                let value = self.uncertainly(|this| {
                    this.scoped(|this| this.end(end, &Destination::Local(None), live_after))
                });
                self.needed_outside.pop();
                (value, false)
            }
        };
        if *ty == Type::unit() && parts.is_none() && live_after.binary_search(&var).is_err() {
            return quote!(#value;);
        }
        let (pattern, annotation) = (bind(self), (!is_evident).then(|| self.ty(ty)).into_iter());
        quote!(let #pattern #(: #annotation)* = #value;)
    }

    /// The call's result, leaving if there is none.
    fn call_value(&mut self, call: &Call, live_after: &[Var]) -> TokenStream {
        let code = self.call(call, live_after);
        match call.handler.map(|label| &self.labels[&label].0) {
            Some(label) => quote!(match #code { Some(result) => result, None => break #label }),
            None if self.emitter.program.call_can_fail(&call.callee) => quote!(#code?),
            None => code,
        }
    }

    pub fn exit(&self, exit: &Exit, is_early: bool) -> TokenStream {
        match exit {
            Exit::Jump(label) => {
                let label = &self.labels[label].0;
                quote!(break #label)
            }
            Exit::Fail(site, values) => {
                let site = self.emitter.site(
                    site.skeleton,
                    self.emitter.semantics[site.skeleton].file,
                    site.span,
                );
                let report = self.last_no_rule(&site, values);
                if is_early { quote!(return #report) } else { report }
            }
            Exit::Mismatch | Exit::Unreachable => {
                quote!(unreachable!("the patterns cover every value"))
            }
        }
    }

    fn end(&mut self, end: &End, destination: &Destination, live_after: &[Var]) -> TokenStream {
        let leaves = matches!(destination, Destination::Result { .. });
        let (value, is_optional) = match end {
            End::Exit(exit) => {
                return self
                    .exit(exit, !matches!(destination, Destination::Result { is_early: false }));
            }
            End::Switch(subject, cases, default) => {
                return self.switch(*subject, cases, default.as_deref(), destination);
            }
            End::Attempts(attempts, last) => return self.attempts(attempts, last, destination),
            End::Call(call) if call.is_jump => return self.jump(call),
            End::Call(call) if leaves && call.handler.is_none() && self.home.is_none() => {
                (self.call(call, live_after), self.emitter.program.call_can_fail(&call.callee))
            }
            End::Call(call) => (self.call_value(call, live_after), false),
            End::Return(term) => (self.lone_term(term, live_after), false),
            End::Alternatives(..) => unreachable!("handlers are resolved first"),
        };
        let (writing, value) = match self.home.clone().filter(|_| leaves) {
            Some(home) => {
                let new = if let End::Return(result) = end { home.0.part_of(result) } else { None };
                self.write_back(home, value, new == Some(&Term::unit()))
            }
            None => (quote!(), value),
        };
        let value =
            if leaves && self.can_fail && !is_optional { quote!(Some(#value)) } else { value };
        match destination {
            Destination::Result { is_early: true } => quote!(#writing return #value),
            Destination::Local(Some(label)) => break_with(label, value),
            _ => quote!(#writing #value),
        }
    }

    fn attempts(
        &mut self,
        attempts: &[(Label, Block)],
        last: &Block,
        destination: &Destination,
    ) -> TokenStream {
        let own_label =
            matches!(destination, Destination::Local(None)).then(|| self.new_label("value"));
        let early = match destination {
            Destination::Result { .. } => Destination::Result { is_early: true },
            Destination::Local(label) => Destination::Local(label.clone().or(own_label.clone())),
        };
        let mut code = TokenStream::new();
        for (index, (label, block)) in attempts.iter().enumerate() {
            let live_next = &attempts.get(index + 1).map_or(last, |(_, next)| next).points[0].live;
            self.needed_outside.push(live_next.clone());
            code.extend(self.uncertainly(|this| {
                this.scoped(|this| {
                    let name = this.new_label("arm");
                    this.labels.insert(*label, (name.clone(), live_next.clone()));
                    let body = this.block(block, &early);
                    quote!(#name: { #body })
                })
            }));
            self.needed_outside.pop();
        }
        code.extend(self.block(last, destination));
        match own_label {
            Some(label) => quote!(#label: { #code }),
            None => code,
        }
    }
}
