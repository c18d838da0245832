//! Writes programs in the canonical form, which the thesis's tool reads too.

use std::fmt::{self, Write};

use skelgen_runtime::stack;

use super::Model;
use super::atoms::write_name;
use super::forms::{Form, Parts, parts};
use super::semantics::Expr;
use crate::common::{Clip, Clipped, fitted};

const WIDTH: usize = 96;
const INDENT: usize = 2;
/// Nothing is indented further, so that the text stays linear in the size of the program.
const DEEPEST_INDENT: usize = 40;

/// Writes an expression that has no operand.
pub fn leaf(out: &mut dyn Write, model: Model, expr: &Expr) -> fmt::Result {
    match expr {
        Expr::Unit => out.write_str("(Ret UnitVal)"),
        Expr::Int(n) => write!(out, "(Ret (IntVal {n}))"),
        Expr::Id(number) => write!(out, "(Ret ({} [{number}]))", model.id_tag()),
        Expr::Var(name) => {
            out.write_str("(Var ")?;
            write_name(out, name)?;
            out.write_char(')')
        }
        _ => out.write_str(parts(expr).form.tag()),
    }
}

/// Writes what precedes the operands of a form. Returns whether the first operand needs a space
/// before it, and what follows the last.
pub fn opening(
    out: &mut dyn Write,
    tag: &str,
    parts: &Parts<'_>,
) -> Result<(bool, &'static str), fmt::Error> {
    write!(out, "({tag}")?;
    if parts.binders.len() + parts.operands.len() == 1 {
        return Ok((true, ")"));
    }
    out.write_str(" (")?;
    for (index, name) in parts.binders.iter().enumerate() {
        out.write_str(if index > 0 { " " } else { "" })?;
        write_name(out, name)?;
    }
    Ok((!parts.binders.is_empty(), "))"))
}

/// Recurses no deeper than `out` is long.
fn flat(out: &mut Clipped, model: Model, expr: &Expr) -> fmt::Result {
    let parts = parts(expr);
    if parts.operands.is_empty() {
        return leaf(out, model, expr);
    }
    let (spaced, closing) = opening(out, parts.form.tag(), &parts)?;
    for (index, operand) in parts.operands.iter().enumerate() {
        out.write_str(if spaced || index > 0 { " " } else { "" })?;
        flat(out, model, operand)?;
    }
    out.write_str(closing)
}

fn one_line(model: Model, expr: &Expr, column: usize) -> Option<String> {
    fitted(WIDTH.saturating_sub(column), Clip::AtLimit, |line| flat(line, model, expr)).ok()
}

/// Writes `expr`, which starts a line at column `indent`.
pub fn indented(out: &mut dyn Write, model: Model, expr: &Expr, indent: usize) -> fmt::Result {
    if let Some(line) = one_line(model, expr, indent) {
        return out.write_str(&line);
    }
    let parts = parts(expr);
    if parts.operands.is_empty() {
        return leaf(out, model, expr);
    }
    let mut head = String::new();
    let (spaced, closing) = opening(&mut head, parts.form.tag(), &parts)?;
    out.write_str(&head)?;
    for (index, operand) in parts.operands.iter().enumerate() {
        let is_last = index + 1 == parts.operands.len();
        if index == 0
            && !is_last
            && let Some(line) = one_line(model, operand, indent + head.len() + 1)
        {
            write!(out, "{}{line}", if spaced { " " } else { "" })?;
            continue;
        }
        // A chain of `Let` and `Seq` reads as a list of statements.
        let continues = is_last && matches!(parts.form, Form::Let | Form::Seq);
        let indent = if continues { indent } else { (indent + INDENT).min(DEEPEST_INDENT) };
        write!(out, "\n{:indent$}", "")?;
        stack::deeper(|| indented(out, model, operand, indent))?;
    }
    out.write_str(closing)
}
