//! Cuts deeply nested bodies into shallow skeletons, since rustc overflows its stack on deep code.

use skelgen_runtime::stack;

use super::build::{self, Variable};
use crate::semantics::{
    Body, Expr, ExprKind, Local, Pattern, PatternKind, Semantics, ValueDefinition, ValueId,
};
use crate::types::Type;

/// An expression of this height becomes a skeleton.
const TALLEST: usize = 24;

/// Ends the name of a skeleton that [`outline`] has made. Skel cannot write it.
const MARK: &str = ".deep part";

/// Moves parts of every deep body into skeletons of their own, which are added at the end.
pub fn outline(semantics: &mut Semantics) {
    for owner in (0..semantics.values.len()).map(ValueId) {
        build::change_body(semantics, owner, |semantics, Body { expr, locals, .. }| {
            Outliner { semantics, owner, locals }.cut_inside(expr);
        });
    }
}

impl ValueDefinition {
    /// Whether [`outline`] has made it, so that inlining it would bring the nesting back.
    pub fn is_outlined(&self) -> bool {
        self.name.ends_with(MARK)
    }

    /// The name by which a message calls it.
    pub fn shown_name(&self) -> &str {
        self.name.trim_end_matches(MARK)
    }
}

struct Outliner<'a> {
    semantics: &'a mut Semantics,
    owner: ValueId,
    locals: &'a [Local],
}

impl Outliner<'_> {
    /// Replaces the tall parts of an expression by calls, and gives the height that is left.
    fn cut_inside(&mut self, expr: &mut Expr) -> usize {
        let cut = |part: &mut Expr| match stack::deeper(|| self.cut_inside(part)) {
            TALLEST.. => {
                build::replace(part, |part| self.call_of(part));
                self.cut_inside(part)
            }
            height => height,
        };
        1 + expr.parts_mut().into_iter().map(cut).max().unwrap_or(0)
    }

    /// Makes a skeleton of `expr`, and gives its call.
    fn call_of(&mut self, expr: Expr) -> Expr {
        let (span, result) = (expr.span, expr.ty.clone());
        let variable = |id| Variable::existing(self.locals, id, span);
        let free: Vec<Variable> = build::free_locals(&expr).into_iter().map(variable).collect();
        let (parameter, argument) = match &free[..] {
            [only] => (only.pattern(), only.expr()),
            _ => {
                let all = build::tuple(free.iter().map(Variable::expr).collect(), span);
                let kind = PatternKind::Product(free.iter().map(Variable::pattern).collect());
                (Pattern { kind, ty: all.ty.clone(), span }, all)
            }
        };
        let (owner, id) = (&self.semantics[self.owner], ValueId(self.semantics.values.len()));
        let ty = Type::arrow(argument.ty.clone(), result.clone());
        let types = (0..owner.type_parameters.len()).map(Type::Parameter).collect();
        let part = ValueDefinition {
            name: format!("{}{MARK}", owner.name),
            doc: None,
            file: owner.file,
            span,
            type_parameters: owner.type_parameters.clone(),
            ty: ty.clone(),
            body: Some(Body { parameters: vec![parameter], expr, locals: self.locals.to_vec() }),
        };
        self.semantics.values.push(part);
        let function = Expr { kind: ExprKind::Global(id, types), ty, span };
        Expr { kind: ExprKind::Apply(function.into(), vec![argument]), ty: result, span }
    }
}
