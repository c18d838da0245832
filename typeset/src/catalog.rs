//! What is decided once for a whole semantics: which skeletons are judgments and which functions,
//! and which letter suits a variable of each type.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::written::Written;
use skelgen_skel::semantics::{
    Body, Choice, Expr, ExprKind, PatternKind, RuleId, TypeId, ValueDefinition, ValueId,
};
use skelgen_skel::types::Type;
use skelgen_text::graph;

use crate::hints::{Hints, Slot, unwrapped};
use crate::library::{self, CONTEXT, is_type};
use crate::term::{Label, OK, SOME};

/// How the results of a skeleton are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is defined by equations, and its calls stay where they are.
    Function,
    /// It is defined by rules, and each call is a premise.
    Judgment,
    /// A judgment that holds where the result is this constructor, `Ok` or `Some`.
    Fallible(usize),
    /// A judgment that holds where the result is true.
    Predicate,
}

pub struct Catalog<'s> {
    pub semantics: &'s Semantics,
    pub written: Written,
    pub hints: Hints,
    /// The user's values that have a body, without tests, in the order of the text.
    pub defined: Vec<ValueId>,
    /// For each value, whether some rule in it has a label.
    pub has_label: Vec<bool>,
    kinds: Vec<Kind>,
    /// The skeletons that are called only by arms which stand for them.
    parts: FxHashSet<ValueId>,
    /// For each type, the stems of its variables' names, the most fitting first.
    stems: FxHashMap<Type, Vec<String>>,
    /// How many of the user's values have each name.
    namesakes: FxHashMap<&'s str, usize>,
}

/// The arms of the `branch` that is all of a body.
fn arms(body: &Body) -> Vec<&Expr> {
    let (mut pending, mut arms) = (vec![&body.expr], Vec::new());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Branch(inner, Choice::Every | Choice::Ordered) => pending.extend(inner),
            _ if std::ptr::eq(expr, &body.expr) => {}
            _ => arms.push(expr),
        }
    }
    arms
}

/// The user's skeleton that an expression calls, with all its arguments.
fn called<'e>(semantics: &Semantics, expr: &'e Expr) -> Option<(ValueId, &'e [Expr])> {
    let ExprKind::Apply(function, arguments) = &expr.kind else { return None };
    let ExprKind::Global(id, _) = function.kind else { return None };
    let body = semantics[id].body.as_ref().filter(|_| !semantics.is_standard(id))?;
    (body.parameters.len() == arguments.len()).then_some((id, arguments))
}

/// Visits every part but those after `fails`, whose choices lead to one answer.
fn walk_outside_fails(expr: &Expr, visit: &mut impl FnMut(&Expr)) {
    if !matches!(&expr.kind, ExprKind::Branch(arms, Choice::Once) if arms.len() == 2) {
        visit(expr);
        expr.parts().into_iter().for_each(|part| walk_outside_fails(part, visit));
    }
}

pub fn label(semantics: &Semantics, owner: &ValueDefinition, rule: RuleId) -> Label {
    let name = semantics[rule].name.as_str();
    Label { name: name.into(), is_written: name.split('/').next() != Some(&owner.name) }
}

impl<'s> Catalog<'s> {
    pub fn new(semantics: &'s Semantics, hints: Hints) -> Self {
        let written = semantics.written();
        let declared: FxHashSet<_> = written
            .signatures
            .keys()
            .map(|id| (semantics[*id].file, &*semantics[*id].name))
            .collect();
        let is_defined = |id: &ValueId| {
            let value = &semantics[*id];
            let outer = value.name.split_once('.').map(|(outer, _)| (value.file, outer));
            value.body.is_some()
                && outer.map_or(written.signatures.contains_key(id), |it| declared.contains(&it))
        };
        let mut defined: Vec<ValueId> =
            (0..semantics.values.len()).map(ValueId).filter(is_defined).collect();
        defined.sort_by_key(|id| (semantics[*id].file, semantics[*id].span.start));
        let mut namesakes = FxHashMap::default();
        declared.iter().for_each(|(_, name)| *namesakes.entry(*name).or_default() += 1);
        let (has_label, kinds, parts, stems) = Default::default();
        let mut catalog =
            Self { semantics, written, hints, defined, has_label, kinds, parts, stems, namesakes };
        (catalog.kinds, catalog.has_label) = catalog.classify();
        catalog.parts = catalog.find_parts();
        catalog.stems = catalog.count_stems();
        catalog
    }

    fn bodies(&self) -> impl Iterator<Item = (ValueId, &'s Body)> {
        let semantics = self.semantics;
        self.defined.iter().filter_map(move |id| Some((*id, semantics[*id].body.as_ref()?)))
    }

    /// The kind of each value, and whether it has a label.
    fn classify(&self) -> (Vec<Kind>, Vec<bool>) {
        let (semantics, count) = (self.semantics, self.semantics.values.len());
        let (mut calls, mut chooses) = (vec![Vec::new(); count], vec![false; count]);
        let (mut has_label, mut has_premise) = (vec![false; count], vec![false; count]);
        let is_test =
            |ty: &Type| is_type(semantics, ty, "bool") || is_type(semantics, ty, "option");
        for (id, body) in self.bodies() {
            walk_outside_fails(&body.expr, &mut |expr| match &expr.kind {
                ExprKind::Fire(rule, _) => {
                    has_label[id.0] |= label(semantics, &semantics[id], *rule).is_written;
                }
                ExprKind::Branch(arms, Choice::Every) => chooses[id.0] |= arms.len() > 1,
                ExprKind::Let(pattern, value, _) if pattern.has_test() && !is_test(&value.ty) => {
                    has_premise[id.0] |= called(semantics, value).is_some();
                }
                ExprKind::Global(callee, _) => match library::standard(semantics, *callee) {
                    (CONTEXT, "find" | "split" | "reduce")
                    | ("list", "split" | "with_any")
                    | (_, "choose" | "pick" | "pick_two" | "with_one" | "with_two") => {
                        chooses[id.0] = true
                    }
                    // The choices behind a truth value do not make its callers relations.
                    _ if is_type(semantics, library::result_type(semantics, *callee), "bool") => {}
                    _ => calls[id.0].push(callee.0),
                },
                _ => {}
            });
        }
        let chooses_itself = chooses.clone();
        graph::spread_backwards(&calls, &mut chooses);
        let kind = |id: usize| {
            let (result, hint) =
                (library::result_type(semantics, ValueId(id)), self.hints.values.get(&ValueId(id)));
            let names_result = hint.is_some_and(|hint| hint.results > 0);
            let is = |name: &str| is_type(semantics, result, name);
            if semantics.is_standard(ValueId(id)) || library::arity(semantics, ValueId(id)) == 0 {
                Kind::Function
            } else if is("result") {
                Kind::Fallible(OK)
            } else if is("option") && names_result {
                Kind::Fallible(SOME)
            } else if is("bool") && !names_result && !chooses_itself[id] {
                if has_label[id] || hint.is_some() { Kind::Predicate } else { Kind::Function }
            } else if names_result
                || has_label[id]
                || chooses[id]
                || *result == Type::unit()
                || (has_premise[id] && hint.is_none())
            {
                Kind::Judgment
            } else {
                Kind::Function
            }
        };
        ((0..count).map(kind).collect(), has_label)
    }

    /// The arms of a skeleton that only pass its variables to another one that has no form.
    fn forwarding_arms(&self, id: ValueId) -> Vec<(&'s Expr, ValueId)> {
        let forwards = |arm: &'s Expr| {
            let (callee, arguments) = called(self.semantics, arm)?;
            let is_plain =
                |part: &Expr| matches!(part.kind, ExprKind::Local(_) | ExprKind::Tuple(_));
            let mut all_plain = true;
            arguments.iter().for_each(|it| it.walk(&mut |part| all_plain &= is_plain(part)));
            let is_own = callee != id
                && self.semantics[callee].type_parameters.is_empty()
                && !self.hints.values.contains_key(&callee)
                && self.semantics.filters.iter().all(|filter| filter.id != callee);
            (all_plain && is_own).then_some((arm, callee))
        };
        self.semantics[id].body.iter().flat_map(arms).filter_map(forwards).collect()
    }

    fn find_parts(&self) -> FxHashSet<ValueId> {
        let mut other_uses = vec![0_isize; self.semantics.values.len()];
        let mut parts = FxHashSet::default();
        for (id, body) in self.bodies() {
            body.expr.walk(&mut |expr| {
                if let ExprKind::Global(callee, _) = expr.kind {
                    other_uses[callee.0] += 1;
                }
            });
            for (_, callee) in self.forwarding_arms(id) {
                other_uses[callee.0] -= 1;
                parts.insert(callee);
            }
        }
        parts.retain(|part| other_uses[part.0] == 0);
        parts
    }

    /// The arms of a skeleton that stand for the rules of another, each with that one.
    pub fn included(&self, id: ValueId) -> Vec<(&'s Expr, ValueId)> {
        let mut arms = self.forwarding_arms(id);
        arms.retain(|(_, callee)| self.is_part(*callee) || self.own_label(*callee).is_some());
        arms
    }

    pub fn is_part(&self, id: ValueId) -> bool {
        self.parts.contains(&id)
    }

    /// The label in the doc comment of a skeleton itself.
    pub fn own_label(&self, id: ValueId) -> Option<&'s str> {
        let value = &self.semantics[id];
        let (label, _) = value.doc.as_ref()?.strip_prefix('[')?.split_once(']')?;
        let is_rule =
            self.semantics.rules.iter().any(|it| it.file == value.file && it.name == label);
        (is_rule && label != value.name).then_some(label)
    }

    pub fn kind(&self, id: ValueId) -> Kind {
        self.kinds[id.0]
    }

    /// How many of the user's values have a name.
    pub fn namesakes(&self, name: &str) -> usize {
        self.namesakes.get(name).copied().unwrap_or(0)
    }

    /// Whether a constructor is written in a notation that shows each part of its payload.
    pub fn has_notation(&self, ty: &Type, index: usize) -> bool {
        let Type::Named(id, _) = *ty else { return false };
        self.semantics.shown_as(id).is_some() || self.hints.constructors.contains_key(&(id, index))
    }

    fn count_stems(&self) -> FxHashMap<Type, Vec<String>> {
        let mut scores: FxHashMap<&Type, BTreeMap<&str, usize>> = FxHashMap::default();
        for (id, body) in self.bodies() {
            let parameters = body.parameters.iter().filter_map(|pattern| match pattern.kind {
                PatternKind::Bind(local) => Some((&body.locals[local.0].name, &pattern.ty, 3)),
                _ => None,
            });
            let hint = self.hints.values.get(&id).filter(|hint| hint.results == 1);
            let slots = hint.into_iter().flat_map(|hint| &hint.slots);
            let result = unwrapped(self.semantics, library::result_type(self.semantics, id));
            let results = slots
                .filter(|(_, slot)| **slot == Slot::Result(0))
                .map(|(name, _)| (name, result, 6));
            let locals = body.locals.iter().map(|local| (&local.name, &local.ty, 1));
            for (name, ty, weight) in locals.chain(parameters).chain(results) {
                let stem = name.trim_end_matches(|last: char| last == '\'' || last.is_numeric());
                let weight = if stem.chars().count() == 1 { 4 * weight } else { weight };
                if !["", "subject"].contains(&stem) && !stem.starts_with('_') {
                    *scores.entry(ty).or_default().entry(stem).or_default() += weight;
                }
            }
        }
        let ranked = |(ty, scores): (&Type, BTreeMap<&str, usize>)| {
            let mut stems: Vec<(&str, usize)> = scores.into_iter().collect();
            stems.sort_by_key(|(_, score)| Reverse(*score));
            (ty.clone(), stems.into_iter().map(|(stem, _)| stem.to_string()).collect())
        };
        scores.into_iter().map(ranked).collect()
    }

    /// The stems of the names that the user gives to variables of a type, the most fitting first.
    pub fn stems(&self, ty: &Type) -> &[String] {
        self.stems.get(ty).map_or(&[], Vec::as_slice)
    }

    /// The name of a context in rules and in the grammar.
    pub fn context_letter(&self, id: TypeId) -> Option<String> {
        let place = self.semantics.contexts.iter().position(|context| *context == id)?;
        let letter = ["E", "F", "G", "H"].get(place).map(|letter| letter.to_string());
        Some(letter.unwrap_or_else(|| format!("E{place}")))
    }

    /// A name for a variable that has none.
    pub fn stem(&self, ty: &Type) -> String {
        let semantics = self.semantics;
        let context = if let Type::Named(id, _) = ty { self.context_letter(*id) } else { None };
        // A long name says what one variable is for, and suits no other, unless it is the type's own.
        let own = if let Type::Named(id, _) = ty { semantics[*id].name.as_str() } else { "" };
        let written = self.stems(ty).iter().find(|stem| stem.chars().count() <= 2 || *stem == own);
        context.or_else(|| written.cloned()).unwrap_or_else(|| match ty {
            _ if is_type(semantics, ty, "int") => "n".into(),
            _ if is_type(semantics, ty, "list") => self.stem(&ty.parts()[0]) + "s",
            Type::Named(id, _) => semantics[*id].name.chars().take(1).collect(),
            Type::Arrow(_) => "f".into(),
            _ => "v".into(),
        })
    }
}
