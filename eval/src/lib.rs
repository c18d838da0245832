//! Evaluates a checked semantics directly, with the standard library's filters.
//!
//! Like the checked form that it reads, this crate's interface grows with Skel: pin its version.
//!
//! It shares nothing with the generator past the checked form, so each can test the other.

mod concurrent;
mod definition;
mod derivation;
mod filters;
mod search;
mod value;

pub use definition::{define, load};
pub use derivation::Derivation;
pub use search::{Interpretation, Search, Stopped};
pub use value::Value;

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::{Body, Expr, ExprKind, LocalId, Semantics, ValueId};
use skelgen_skel::types::Type;

use filters::{Filter, Library};
use value::Tag;

/// What evaluation needs to know of a semantics, worked out once.
pub struct Evaluator<'s> {
    semantics: &'s Semantics,
    /// The skeleton to evaluate, which belongs to no top-level value.
    goal: &'s Body,
    library: Library,
    /// By `ValueId`: how many arguments it waits for, and its code if it is a standard filter.
    globals: Vec<(usize, Option<Filter>)>,
    /// By `TypeId`, a tag for each constructor or field.
    tags: Vec<std::rc::Rc<[Tag]>>,
    lambdas: Vec<Lambda<'s>>,
    lambda_numbers: FxHashMap<*const Expr, usize>,
}

struct Lambda<'s> {
    expr: &'s Expr,
    owner: Option<ValueId>,
    /// A closure keeps only these, so that equal closures look equal.
    mentioned: Vec<LocalId>,
}

impl<'s> Evaluator<'s> {
    /// Prepares to evaluate `goal`, which `Semantics::skeleton` has checked.
    pub fn new(semantics: &'s Semantics, goal: &'s Body) -> Self {
        let globals = semantics.values.iter().map(|value| {
            let file = &semantics[value.file];
            let arrows = std::iter::successors(Some(&value.ty), |ty| {
                if let Type::Arrow(parts) = ty { Some(&parts[1]) } else { None }
            });
            let arity = value
                .body
                .as_ref()
                .map_or_else(|| arrows.count() - 1, |body| body.parameters.len());
            (arity, filters::find(&file.module, &value.name).filter(|_| file.is_standard))
        });
        let tags = semantics.types.iter().map(|ty| {
            let is_list = semantics[ty.file].is_standard && ty.name == "list";
            ty.members()
                .iter()
                .enumerate()
                .map(|(index, member)| Tag::new(index, &member.name, is_list))
                .collect()
        });
        let mut lambdas = Vec::new();
        let defined = semantics
            .values
            .iter()
            .enumerate()
            .filter_map(|(id, value)| Some((Some(ValueId(id)), value.body.as_ref()?)));
        for (owner, body) in defined.chain([(None, goal)]) {
            body.expr.walk(&mut |expr| {
                if let ExprKind::Lambda(..) = expr.kind {
                    lambdas.push(Lambda { expr, owner, mentioned: mentioned(expr) });
                }
            });
        }
        Self {
            semantics,
            goal,
            library: Library::new(),
            globals: globals.collect(),
            tags: tags.collect(),
            lambda_numbers: lambdas
                .iter()
                .enumerate()
                .map(|(number, lambda)| (std::ptr::from_ref(lambda.expr), number))
                .collect(),
            lambdas,
        }
    }

    /// The results of the goal.
    pub fn search(&self, interpretation: Interpretation) -> Search<'_, 's> {
        Search::of_goal(self, interpretation)
    }

    fn tags(&self, ty: &Type) -> &std::rc::Rc<[Tag]> {
        let Type::Named(id, _) = ty else {
            unreachable!("constructors and records have declared types")
        };
        &self.tags[id.0]
    }
}

fn mentioned(lambda: &Expr) -> Vec<LocalId> {
    let mut locals = Vec::new();
    lambda.walk(&mut |expr| {
        if let ExprKind::Local(local) = expr.kind {
            locals.push(local);
        }
    });
    locals.sort_unstable();
    locals.dedup();
    locals
}
