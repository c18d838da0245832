//! The state kept while one body is checked, and what expressions and patterns both need.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_text::{Diagnostic, Span};

use super::Report;
use super::scopes::{Kind, Meaning, Unresolved};
use super::unify::{Clash, Holes};
use super::written_types::{Place, UNKNOWN, too_large, wrong_argument_count};
use crate::semantics::{Body, Literal, Local, LocalId, Pattern, Shape, TypeId};
use crate::syntax::ast::{self, Ident, Path};
use crate::types::Type;

pub struct Checker<'a> {
    pub place: Place<'a>,
    pub report: &'a mut Report,
    pub holes: Holes,
    pub locals: Vec<Local>,
    /// For each name the locals that bear it, innermost last.
    visible: FxHashMap<String, Vec<LocalId>>,
    /// Where each written variable is bound. Notation may make several locals of one variable.
    pub bound_at: FxHashMap<LocalId, Span>,
    /// The places in `bound_at` whose variable is used.
    used: FxHashSet<Span>,
    /// Each operator whose meaning waits for types, with its symbol's span and its operand's type.
    pub overloads: Vec<(Overload, Span, Type)>,
    /// Each result that nothing looks at, with its type, and whether the text says so on purpose.
    pub discarded: Vec<(Span, Type, bool)>,
    pub premise_variables: Vec<PremiseVariable>,
    pub matches: Vec<WrittenMatch>,
    /// Whether a pattern may repeat a variable, as the left side of a template may.
    pub may_bind_twice: bool,
}

/// Notation whose meaning depends on the type of its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overload {
    Infix(ast::Operator),
    Negative,
    /// A term in an interpolated string.
    Splice,
}

/// A variable that a `let` or an arm binds.
pub struct PremiseVariable {
    pub local: LocalId,
    pub span: Span,
    /// The variable of the same name that was in scope, and where that is bound.
    pub hides: Option<(LocalId, Span)>,
}

/// A `match` before its guards are removed.
pub struct WrittenMatch {
    /// From `match` to the end of the scrutinee.
    pub head: Span,
    pub scrutinee: Span,
    pub coverage: ast::Coverage,
    /// Each arm's pattern, and whether it has a guard.
    pub arms: Vec<(Pattern, bool)>,
}

impl<'a> Checker<'a> {
    pub fn new(place: Place<'a>, report: &'a mut Report) -> Self {
        Self {
            place,
            report,
            holes: Holes::default(),
            locals: Vec::new(),
            visible: FxHashMap::default(),
            bound_at: FxHashMap::default(),
            used: FxHashSet::default(),
            overloads: Vec::new(),
            discarded: Vec::new(),
            premise_variables: Vec::new(),
            matches: Vec::new(),
            may_bind_twice: false,
        }
    }

    /// Checks a body against its signature `ty`, which has an arrow for each parameter.
    pub fn body(mut self, parameters: &[ast::Pattern], written: &ast::Expr, ty: &Type) -> Body {
        let errors_before = self.report.errors;
        let mut result = ty;
        let mut checked = Vec::new();
        for parameter in parameters {
            let pattern = self.pattern(parameter, &result.parts()[0]);
            self.enter(&pattern.bindings());
            checked.push(pattern);
            result = &result.parts()[1];
        }
        let expr = self.expr(written, result);
        let mut body = Body { parameters: checked, expr, locals: Vec::new() };
        if self.report.errors == errors_before {
            self.finish(&mut body);
        }
        self.observe_variables(&body);
        body
    }

    pub fn error(&mut self, error: Diagnostic) {
        self.report.push(self.place.file, error);
    }

    pub fn enter(&mut self, locals: &[LocalId]) {
        for &local in locals {
            self.visible.entry(self.locals[local.0].name.clone()).or_default().push(local);
        }
    }

    pub fn leave(&mut self, locals: &[LocalId]) {
        for local in locals {
            self.visible.get_mut(&self.locals[local.0].name).and_then(Vec::pop);
        }
    }

    pub fn local_named(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name)?.last().copied()
    }

    /// Another local for the same variable.
    pub fn copy_of(&mut self, local: LocalId) -> LocalId {
        let copy = LocalId(self.locals.len());
        self.locals.push(self.locals[local.0].clone());
        self.bound_at.extend(self.bound_at.get(&local).map(|span| (copy, *span)));
        copy
    }

    pub fn note_use(&mut self, local: LocalId) {
        self.used.insert(self.bound_at[&local]);
    }

    /// Whether the variable that is bound at `span` is used.
    pub fn is_used(&self, span: Span) -> bool {
        self.used.contains(&span)
    }

    pub fn shown(&self, ty: &Type) -> String {
        let resolved = self.holes.resolve(ty, &UNKNOWN).unwrap_or(UNKNOWN);
        resolved.display(self.place.semantics, self.place.parameters).to_string()
    }

    /// Requires that what stands at `span`, of type `found`, has the type `expected`.
    pub fn expect(&mut self, span: Span, found: &Type, expected: &Type) {
        let error = match self.holes.unify(found, expected) {
            Ok(()) => return,
            Err(_) if self.report.is_full() => Diagnostic::error(span, "the types differ"),
            Err(Clash::TooLarge) => too_large(span),
            Err(Clash::Different) => {
                let (expected, found) = (self.shown(expected), self.shown(found));
                let error =
                    Diagnostic::error(span, format!("expected `{expected}`, found `{found}`"));
                match (expected.as_str(), found.as_str()) {
                    ("()", "bool") => error.help("`when c` fails unless the condition `c` is true"),
                    ("bool", "()") => {
                        error.help("`not fails s` is true if the skeleton `s` has a result")
                    }
                    _ => error,
                }
            }
        };
        self.error(error);
    }

    /// The declared type that `ty` is known to be.
    pub fn named_head(&self, ty: &Type) -> Option<TypeId> {
        match self.holes.head(ty) {
            Type::Named(id, _) => Some(id),
            _ => None,
        }
    }

    pub fn resolve(&mut self, kind: Kind, path: &Path, hint: Option<TypeId>) -> Option<Meaning> {
        let found = self.place.semantics.scopes.find(self.place.file, kind, path, hint);
        let meaning = found.map_err(|why| self.unresolved(kind, path, why)).ok()?;
        if kind == Kind::Constructor {
            self.observe_member(&path.name, meaning);
        }
        Some(meaning)
    }

    fn unresolved(&mut self, kind: Kind, path: &Path, why: Unresolved) {
        if self.report.is_full() {
            self.report.errors += 1;
            return;
        }
        let in_scope =
            self.visible.iter().filter(|(_, locals)| kind == Kind::Value && !locals.is_empty());
        let error = self.place.semantics.scopes.explain(
            self.place.file,
            kind,
            path,
            why,
            in_scope.map(|(name, _)| name.as_str()),
        );
        let is_variable =
            path.module.as_ref().is_some_and(|module| self.local_named(&module.text).is_some());
        self.error(match why {
            Unresolved::Module if is_variable => {
                error.help("to put an item before a list, write `x :: xs` with spaces")
            }
            _ => error,
        });
    }

    /// Resolves a pattern's constructor or a field: first in the type `owner` if that is known,
    /// then among the visible names, then in required modules.
    pub fn member(&mut self, kind: Kind, path: &Path, owner: &Type) -> Option<(TypeId, usize)> {
        let (semantics, name) = (self.place.semantics, &path.name.text);
        let owner = self.named_head(owner).filter(|_| path.module.is_none());
        let in_owner = owner.and_then(|id| {
            let declared = semantics.scopes.own(semantics[id].file, kind, name)?;
            (declared.id == id.0).then_some(declared)
        });
        let found = in_owner
            .ok_or(())
            .or_else(|()| semantics.scopes.find(self.place.file, kind, path, None))
            .or_else(|why| {
                let required = semantics.scopes.find_required(self.place.file, kind, name);
                required
                    .filter(|_| path.module.is_none() && matches!(why, Unresolved::Name))
                    .map(|(_, meaning)| meaning)
                    .ok_or(why)
            });
        let meaning = found.map_err(|why| self.unresolved(kind, path, why)).ok()?;
        self.observe_member(&path.name, meaning);
        Some((TypeId(meaning.id), meaning.member))
    }

    /// The record type that has the first of `names`, and the index of each of them in it.
    pub fn fields<'n>(
        &mut self,
        mut names: impl Iterator<Item = &'n Ident> + Clone,
        owner: &Type,
    ) -> Option<(TypeId, Vec<Option<usize>>)> {
        let all = names.clone();
        let (id, _) =
            self.member(Kind::Field, &Path { module: None, name: names.next()?.clone() }, owner)?;
        let semantics = self.place.semantics;
        let record = &semantics[id];
        let Shape::Record(declared) = &record.shape else { return None };
        let mut given = vec![false; declared.len()];
        let index = |name: &Ident| {
            let own = semantics
                .scopes
                .own(record.file, Kind::Field, &name.text)
                .filter(|meaning| meaning.id == id.0);
            let error = match own {
                Some(meaning) if !std::mem::replace(&mut given[meaning.member], true) => {
                    self.observe_member(name, meaning);
                    return Some(meaning.member);
                }
                Some(_) => Diagnostic::error(
                    name.span,
                    format!("the field `{}` is given twice", name.text),
                ),
                None => Diagnostic::error(
                    name.span,
                    format!("`{}` has no field `{}`", record.name, name.text),
                )
                .suggest(&name.text, declared.iter().map(|field| field.name.as_str())),
            };
            self.error(error);
            None
        };
        Some((id, all.map(index).collect()))
    }

    /// The type arguments of a use of `name`: those written, or holes.
    pub fn type_arguments(
        &mut self,
        name: &Ident,
        wanted: usize,
        written: Option<&[ast::Type]>,
    ) -> Vec<Type> {
        match written {
            Some(written) if written.len() == wanted => {
                return written.iter().map(|ty| self.place.resolve(ty, self.report)).collect();
            }
            Some(written) => {
                self.error(wrong_argument_count(name.span, &name.text, wanted, written.len()))
            }
            None => {}
        }
        (0..wanted).map(|_| self.holes.fresh()).collect()
    }

    /// A declared type with holes for its arguments.
    pub fn instance(&mut self, id: TypeId) -> Type {
        Type::Named(
            id,
            self.place.semantics[id].parameters.iter().map(|_| self.holes.fresh()).collect(),
        )
    }

    /// A standard type that notation uses. Its module has the same name, and is always loaded.
    pub fn literal_instance(&mut self, name: &str) -> Type {
        self.place.semantics.standard_type(name, name).map_or(UNKNOWN, |id| self.instance(id))
    }

    pub fn literal_type(&mut self, literal: &Literal) -> Type {
        self.literal_instance(match literal {
            Literal::Int(_) => "int",
            Literal::Text(_) => "string",
        })
    }

    /// The types of a tuple's components, where a tuple of `width` should have type `expected`.
    pub fn components(&mut self, span: Span, width: usize, expected: &Type) -> Vec<Type> {
        match self.holes.head(expected) {
            Type::Tuple(parts) if parts.len() == width => parts.to_vec(),
            _ => {
                let parts: Vec<Type> = (0..width).map(|_| self.holes.fresh()).collect();
                self.expect(span, &Type::Tuple(parts.clone().into()), expected);
                parts
            }
        }
    }

    /// Reports a constructor that is written bare although it carries something.
    pub fn expect_no_payload(&mut self, name: &Ident, payload: &Type) {
        if self.holes.unify(payload, &Type::unit()).is_err() {
            let message =
                format!("`{}` needs a payload of type `{}`", name.text, self.shown(payload));
            self.error(Diagnostic::error(name.span, message));
        }
    }
}
