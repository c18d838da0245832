//! Prints the lowered form, with whatever the passes so far have found out.
//!
//! A variable is its name in the rules, if it has one, and its number: `rest.4`, or `%4`.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Literal, ValueId};
use skelgen_skel::types::Type;

use crate::analysis::Program;
use crate::ir::{
    Block, Call, Callee, Case, End, Exit, Function, Label, Retry, Statement, Term, Test, Var,
};

/// Deeper lines are indented no further, since the text would be quadratic in the nesting.
const MAX_DEPTH: usize = 60;

/// Every function, with a blank line between two.
pub fn program(semantics: &Semantics, program: &Program) -> String {
    let print = |function| Printer { semantics, program, function }.function();
    program.functions.iter().flatten().map(print).collect::<Vec<_>>().join("\n\n") + "\n"
}

struct Printer<'a> {
    semantics: &'a Semantics,
    program: &'a Program,
    function: &'a Function,
}

fn listed<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

/// The start of a new line.
fn line(depth: usize) -> String {
    format!("\n{}", "  ".repeat(depth.min(MAX_DEPTH)))
}

fn label(Label(number): Label) -> String {
    format!("L{number}")
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Int(number) => number.to_string(),
        Literal::Text(text) => format!("{text:?}"),
    }
}

impl Printer<'_> {
    fn function(&self) -> String {
        let (program, id) = (self.program, self.function.id);
        let parameters = listed(self.function.parameters.iter().enumerate(), |(position, &var)| {
            let is_borrowed = program.borrowed.get(id.0).is_some_and(|flags| flags[position]);
            let ty = &self.function.variables[var.0].ty;
            let ty = ty.display(self.semantics, &self.semantics[id].type_parameters);
            let place = program.in_place.get(id.0).copied().flatten();
            let is_changed = place.is_some_and(|place| place.parameter == position);
            let mode = if is_changed {
                "&mut "
            } else if is_borrowed {
                "&"
            } else {
                ""
            };
            format!("{}: {mode}{ty}", self.var(var))
        });
        let facts = [
            (&program.is_built_once, " built once"),
            (&program.can_fail, " can fail"),
            (&program.checks_stack, " checks stack"),
        ];
        let facts = facts.iter().filter(|(flags, _)| flags.get(id.0) == Some(&true));
        let facts = facts.map(|(_, text)| *text).collect::<Vec<_>>().join(",");
        format!("fn {}({parameters}){facts}{}", self.value(id), self.block(&self.function.body, 1))
    }

    fn value(&self, id: ValueId) -> String {
        let value = &self.semantics[id];
        match value.file.0 {
            0 => value.name.clone(),
            _ => format!("{}::{}", self.semantics[value.file].module, value.name),
        }
    }

    fn var(&self, var: Var) -> String {
        match &self.function.variables[var.0].name {
            Some(name) => format!("{name}.{}", var.0),
            None => format!("%{}", var.0),
        }
    }

    fn vars(&self, vars: &[Var]) -> String {
        listed(vars, |&var| self.var(var))
    }

    fn block(&self, block: &Block, depth: usize) -> String {
        let statements = block.statements.iter().map(|statement| self.statement(statement, depth));
        let mut text = String::new();
        for (index, code) in statements.chain([self.end(&block.end, depth)]).enumerate() {
            let live =
                block.points.get(index).map(|point| format!("[{}] ", self.vars(&point.live)));
            text.extend([line(depth), live.unwrap_or_default(), code]);
        }
        text
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        match statement {
            Statement::Let(var, end) => format!("{} = {}", self.var(*var), self.end(end, depth)),
            Statement::Unpack(whole, parts) => {
                format!("({}) = {}", self.vars(parts), self.var(*whole))
            }
            Statement::Guard(subject, case, exit) => {
                let (case, exit) = (self.case(*subject, case), self.exit(exit));
                format!("{case} = {} else {exit}", self.var(*subject))
            }
            Statement::Cell(cell) => format!("cell {}", self.var(*cell)),
            Statement::Store(cell, term) => {
                format!("{} := {}", self.var(*cell), self.term(term, depth))
            }
            Statement::IfTraced(target) => format!("goto {} if traced", label(*target)),
            Statement::Reopen(node, case) => {
                format!("reopen {} = {}", self.case(*node, case), self.var(*node))
            }
            Statement::Claim(parameter, filler) => {
                format!("claim {} for {}", self.var(*parameter), self.term(filler, depth))
            }
            Statement::Fire(rule) => format!("fire {}", self.semantics[*rule].name),
        }
    }

    fn constructor(&self, ty: &Type, index: usize, fields: &str) -> String {
        let Type::Named(id, _) = ty else { unreachable!("a constructor has a declared type") };
        let name = &self.semantics[*id].members()[index].name;
        if fields.is_empty() { name.clone() } else { format!("{name}({fields})") }
    }

    fn case(&self, subject: Var, case: &Case) -> String {
        let ty = &self.function.variables[subject.0].ty;
        match &case.test {
            Test::Constructor(index) => self.constructor(ty, *index, &self.vars(&case.fields)),
            Test::Literal(value) => literal(value),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Fail(..) => "fail".into(),
            Exit::Mismatch => "mismatch".into(),
            Exit::Jump(target) => format!("goto {}", label(*target)),
            Exit::Unreachable => "unreachable".into(),
        }
    }

    fn end(&self, end: &End, depth: usize) -> String {
        let (head, titles): (String, Vec<String>) = match end {
            End::Return(term) => return self.term(term, depth),
            End::Call(call) => return self.call(call, depth),
            End::Exit(exit) => return self.exit(exit),
            End::Switch(subject, cases, _) => {
                let cases = cases.iter().map(|(case, _)| self.case(*subject, case));
                (format!("switch {}", self.var(*subject)), cases.chain(["_".into()]).collect())
            }
            End::Alternatives(Retry::OnFailure(..), _) => ("branch".into(), Vec::new()),
            End::Alternatives(Retry::OnMismatch, _) => ("match".into(), Vec::new()),
            End::Attempts(attempts, _) => {
                let labels = attempts.iter().map(|(own, _)| format!("until {}", label(*own)));
                ("try".into(), labels.chain(["last".into()]).collect())
            }
        };
        let arm = |(index, block)| {
            let title = titles.get(index).map_or("arm", String::as_str);
            format!("{}{title}:{}", line(depth + 1), self.block(block, depth + 2))
        };
        head + &end.blocks().enumerate().map(arm).collect::<String>()
    }

    fn call(&self, call: &Call, depth: usize) -> String {
        let callee = match call.callee {
            Callee::Global(id, _) => self.value(id),
            Callee::Value(function) => self.var(function),
        };
        let verb = if call.is_jump {
            "jump"
        } else if call.is_update {
            "update"
        } else {
            "call"
        };
        let handler = call.handler.map(|target| format!(" else goto {}", label(target)));
        let arguments = self.terms(&call.arguments, depth);
        format!("{verb} {callee}({arguments}){}", handler.unwrap_or_default())
    }

    fn terms(&self, terms: &[Term], depth: usize) -> String {
        listed(terms, |term| self.term(term, depth))
    }

    fn term(&self, term: &Term, depth: usize) -> String {
        let parts = self.terms(term.parts(), depth);
        match term {
            Term::Var(var) => self.var(*var),
            Term::Literal(value) => literal(value),
            Term::Construct(ty, index, _) => self.constructor(ty, *index, &parts),
            Term::Product(..) => format!("({parts})"),
            Term::List(_) => format!("[{parts}]"),
            Term::Closure(closure) => {
                let body = self.block(&closure.body, depth + 1);
                format!("closure {} {{{body}{}}}", self.var(closure.parameter), line(depth))
            }
        }
    }
}
