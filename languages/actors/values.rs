//! Writes values on one line, with closures as the thesis has them: substituted into.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use skelgen_runtime::{Name, stack};

use super::Model;
use super::forms::{Form, parts};
use super::print::{leaf, opening};
use super::resolve::Code;
use super::semantics::{Environment, Expr, Store, Value};
use crate::common::{Clip, Scope, abridged};

/// Of a value in a message or a trace, so many bytes are shown.
const BRIEF: usize = 80;

/// How pids and channels are numbered in print.
#[derive(Clone)]
pub enum Ids {
    /// As in reports and traces.
    Names,
    /// These, and the rest as they appear. A result then reads the same under every schedule.
    InOrder(FxHashMap<Name, u64>),
}

impl Ids {
    /// The numbering for the result of a run.
    pub fn of_result(model: Model, store: &Store) -> Self {
        let Some((_, names)) = store.numbering.iter().next() else {
            return Self::as_they_appear(model, store.main);
        };
        Self::InOrder(names.iter().map(|(number, name)| (*name, *number as u64)).collect())
    }

    /// The numbering for the result of a program that writes no id.
    pub fn as_they_appear(model: Model, main: Name) -> Self {
        Self::InOrder((model == Model::Actors).then_some((main, 0)).into_iter().collect())
    }

    /// The number under which `name` is printed.
    pub fn number(&mut self, name: Name) -> u64 {
        let Self::InOrder(numbers) = self else { return name.0 };
        let next = numbers.len() as u64;
        *numbers.entry(name).or_insert(next)
    }
}

pub struct Printer<'a> {
    pub code: &'a Code,
    pub model: Model,
    pub ids: Ids,
}

/// What each variable stands for; `None` if it is bound within the text being written.
type Substitution<'a> = Scope<'a, Option<&'a Value>>;

impl<'a> Printer<'a> {
    pub fn whole(mut self, value: &'a Value) -> String {
        let mut text = String::new();
        self.value(&mut text, value).expect("a string takes any text");
        text
    }

    /// The start of a value, for a message or a trace.
    pub fn brief(mut self, value: &'a Value) -> String {
        abridged(BRIEF, Clip::AtLimit, |out| self.value(out, value))
    }

    pub fn value(&mut self, out: &mut dyn Write, value: &'a Value) -> fmt::Result {
        stack::deeper(|| match value {
            Value::UnitVal => out.write_str("UnitVal"),
            Value::IntVal(n) => write!(out, "(IntVal {n})"),
            Value::PairVal(pair) => {
                out.write_str("(PairVal (")?;
                self.value(out, &pair.0)?;
                out.write_char(' ')?;
                self.value(out, &pair.1)?;
                out.write_str("))")
            }
            Value::LeftVal(payload) => self.either(out, "LeftVal", payload),
            Value::RightVal(payload) => self.either(out, "RightVal", payload),
            Value::Closure(closure) => self.closure(out, closure.0, &closure.1),
            Value::PidVal(name) | Value::ChanIdVal(name) => {
                write!(out, "({} [{}])", self.model.id_tag(), self.ids.number(*name))
            }
        })
    }

    fn either(&mut self, out: &mut dyn Write, side: &str, payload: &'a Value) -> fmt::Result {
        write!(out, "(EitherVal ({side} ")?;
        self.value(out, payload)?;
        out.write_str("))")
    }

    fn closure(&mut self, out: &mut dyn Write, at: i64, mut env: &'a Environment) -> fmt::Result {
        let (function, names) = &self.code.functions[&at];
        let mut substitution = Substitution::default();
        for name in names.iter() {
            while let Environment::Shortcut(shortcut) = env {
                env = &shortcut.2;
            }
            let Environment::Bind(binding) = env else { break };
            if substitution.get(name).is_none() {
                substitution.bind(name, Some(&binding.0));
            }
            env = &binding.1;
        }
        let tag = if parts(function).form == Form::Func { "FuncVal" } else { "RecFuncVal" };
        self.form(out, tag, function, &mut substitution)
    }

    fn expression(
        &mut self,
        out: &mut dyn Write,
        expr: &'a Expr,
        substitution: &mut Substitution<'a>,
    ) -> fmt::Result {
        if let Expr::Var(name) = expr
            && let Some((_, Some(value))) = substitution.get(name)
        {
            out.write_str("(Ret ")?;
            self.value(out, value)?;
            return out.write_char(')');
        }
        match parts(expr).form {
            Form::Ret | Form::Var | Form::Nullary(_) => leaf(out, self.model, expr),
            form => stack::deeper(|| self.form(out, form.tag(), expr, substitution)),
        }
    }

    fn form(
        &mut self,
        out: &mut dyn Write,
        tag: &str,
        expr: &'a Expr,
        substitution: &mut Substitution<'a>,
    ) -> fmt::Result {
        let (parts, depth) = (parts(expr), substitution.depth());
        let (spaced, closing) = opening(out, tag, &parts)?;
        for (index, operand) in parts.operands.iter().enumerate() {
            if index + 1 == parts.operands.len() {
                parts.binders.iter().for_each(|name| substitution.bind(name, None));
            }
            out.write_str(if spaced || index > 0 { " " } else { "" })?;
            self.expression(out, operand, substitution)?;
        }
        substitution.unwind(depth);
        out.write_str(closing)
    }
}
