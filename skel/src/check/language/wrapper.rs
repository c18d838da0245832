//! Builds one of the skeletons that call the fields of a `language` declaration.

use skelgen_text::{Diagnostic, Span};

use super::fields::Field;
use crate::check::Report;
use crate::check::body::Checker;
use crate::check::building::{call, node};
use crate::check::written_types::{Place, UNKNOWN};
use crate::semantics::{
    Body, Expr, ExprKind, FileId, LocalId, Semantics, ValueDefinition, ValueId,
};
use crate::types::Type;

/// A skeleton in the making.
pub struct Wrapper<'a> {
    pub checker: Checker<'a>,
    /// The place of all that is not written: the name of the field.
    pub span: Span,
    parameters: Vec<LocalId>,
}

/// Adds the skeleton that `build` makes to the root file. `None` if it has an error.
pub fn define(
    semantics: &mut Semantics,
    report: &mut Report,
    name: String,
    span: Span,
    build: impl FnOnce(&mut Wrapper<'_>) -> Expr,
) -> Option<ValueId> {
    let (file, errors_before) = (FileId(0), report.errors);
    let checker = Checker::new(Place { semantics, file, parameters: &[] }, report);
    let mut wrapper = Wrapper { checker, span, parameters: Vec::new() };
    let expr = build(&mut wrapper);
    let Wrapper { mut checker, parameters, .. } = wrapper;
    let parameters = parameters.into_iter().map(|local| checker.binding(local, span)).collect();
    let mut body = Body { parameters, expr, locals: Vec::new() };
    if checker.report.errors == errors_before {
        checker.finish(&mut body);
    }
    if report.errors > errors_before {
        return None;
    }
    let domains = body.parameters.iter().map(|parameter| parameter.ty.clone());
    semantics.values.push(ValueDefinition {
        name,
        doc: Some("Made from the `language` declaration.".into()),
        file,
        span,
        type_parameters: Vec::new(),
        ty: domains.rfold(body.expr.ty.clone(), |to, from| Type::arrow(from, to)),
        body: Some(body),
    });
    Some(ValueId(semantics.values.len() - 1))
}

/// A type of the standard library, whose module a `language` declaration loads.
pub fn standard_type(semantics: &Semantics, module: &str, name: &str, parts: &[Type]) -> Type {
    let id = semantics.standard_type(module, name).expect("`language.skel` imports this module");
    Type::Named(id, parts.into())
}

impl Wrapper<'_> {
    /// Adds a parameter, of a type that is still to be inferred unless it is given.
    pub fn parameter(&mut self, name: &str, ty: Option<&Type>) -> Expr {
        let ty = ty.cloned().unwrap_or_else(|| self.checker.holes.fresh());
        let local = self.checker.temporary(name, &ty);
        self.parameters.push(local);
        self.checker.local(local, self.span)
    }

    /// Adds the parameter `program`, which fields can mention.
    pub fn program(&mut self, ty: Option<&Type>) -> Expr {
        let program = self.parameter("program", ty);
        let local = self.parameters[self.parameters.len() - 1];
        self.checker.bound_at.insert(local, self.span);
        self.checker.enter(&[local]);
        program
    }

    pub fn ty(&self, module: &str, name: &str, parts: &[Type]) -> Type {
        standard_type(self.checker.place.semantics, module, name, parts)
    }

    /// The type arguments of `ty`, if it is the standard type that is called like its module.
    pub fn parts_if(&self, ty: &Type, name: &str) -> Option<Vec<Type>> {
        let wanted = self.checker.place.semantics.standard_type(name, name);
        match self.checker.holes.head(ty) {
            Type::Named(id, parts) if Some(id) == wanted => Some(parts.to_vec()),
            _ => None,
        }
    }

    /// Whether `ty` is known to be `wanted`.
    pub fn is(&self, ty: &Type, wanted: &Type) -> bool {
        self.checker.holes.resolve(ty, &UNKNOWN).as_ref() == Some(wanted)
    }

    /// The parameter types of a function type, as far as they are known.
    pub fn domains(&self, ty: &Type) -> Vec<Type> {
        let (mut domains, mut rest) = (Vec::new(), self.checker.holes.head(ty));
        while let Type::Arrow(parts) = rest {
            domains.push(self.checker.holes.head(&parts[0]));
            rest = self.checker.holes.head(&parts[1]);
        }
        domains
    }

    /// A value of `language.skel` at some types.
    pub fn helper(&self, name: &str, types: &[&Type]) -> Expr {
        let types = types.iter().map(|&ty| ty.clone()).collect();
        self.checker.standard("language", name, types, self.span)
    }

    /// A skeleton of `language.skel` at some types, applied.
    pub fn call(&self, name: &str, types: &[&Type], arguments: Vec<Expr>) -> Expr {
        call(self.helper(name, types), arguments, self.span)
    }

    /// `\x -> body x`.
    pub fn lambda(&mut self, ty: &Type, body: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let local = self.checker.temporary("term", ty);
        let body = body(self, self.checker.local(local, self.span));
        let ty = Type::arrow(ty.clone(), body.ty.clone());
        node(
            ExprKind::Lambda(self.checker.binding(local, self.span).into(), body.into()),
            &ty,
            self.span,
        )
    }

    /// A field applied to arguments. Its result must be of the type `result`, if that is given.
    pub fn field(&mut self, field: &Field, arguments: Vec<Expr>, result: Option<&Type>) -> Expr {
        let function = self.checker.infer(&field.1);
        self.applied(field, function, arguments, result)
    }

    /// As `field`, for a field whose value is checked already.
    pub fn applied(
        &mut self,
        (name, written): &Field,
        function: Expr,
        mut arguments: Vec<Expr>,
        result: Option<&Type>,
    ) -> Expr {
        let result = result.cloned().unwrap_or_else(|| self.checker.holes.fresh());
        let domains = arguments.iter().map(|argument| argument.ty.clone());
        let wanted = domains.rfold(result.clone(), |to, from| Type::arrow(from, to));
        let [needed, found] = [&wanted, &function.ty].map(|ty| self.checker.shown(ty));
        if self.checker.holes.unify(&function.ty, &wanted).is_err() {
            let message = format!("`{}` needs a `{needed}`, but this is a `{found}`", name.text);
            self.checker.error(Diagnostic::error(written.span, message));
        } else if !self.domains(&result).is_empty() {
            let message = format!("`{}` gives a function here: it is a `{found}`", name.text);
            let help = "give the skeleton its other arguments, as in `typeof []`";
            self.checker.error(Diagnostic::error(written.span, message).help(help));
        }
        // One call with all its arguments makes no closure.
        let function = match function.kind {
            ExprKind::Apply(inner, given) => {
                arguments.splice(0..0, given);
                inner
            }
            _ => function.into(),
        };
        node(ExprKind::Apply(function, arguments), &result, written.span)
    }

    /// The function that gives the lines to print for a value of `ty`.
    pub fn lines(&self, ty: &Type) -> Expr {
        let string = self.ty("string", "string", &[]);
        if self.is(ty, &Type::unit()) {
            self.helper("no_lines", &[ty])
        } else if self.is(ty, &string) {
            self.helper("only", &[ty])
        } else if self.parts_if(ty, "list").is_some_and(|item| self.is(&item[0], &string)) {
            self.helper("unchanged", &[&string])
        } else {
            self.helper("printed", &[ty])
        }
    }

    /// The lines to print for a value.
    pub fn printed(&self, value: Expr) -> Expr {
        call(self.lines(&value.ty), vec![value], self.span)
    }
}
