//! Makes the rules report which plain fields of the store they use, so that the explorer can tell
//! that steps on different fields commute.
//!
//! Each expression that takes a field out of a store, or puts one in, reports that field. Whatever
//! may use a store whole, such as a comparison or a hand-written filter, reports all of them.

use skelgen_runtime::stack;
use skelgen_text::graph;

use super::build::{self, Library};
use crate::semantics::{Expr, ExprKind, Pattern, PatternKind, Semantics, Shape, ValueId};
use crate::types::Type;

/// A set of fields is the bits of a non-negative `int`.
const MOST_FIELDS: usize = 63;

/// Adds the reports for the store of each of the semantics' steps.
pub fn report_fields(semantics: &mut Semantics) {
    let steps: Vec<ValueId> = match &semantics.language {
        Some(language) => language.runnings().map(|running| running.step).collect(),
        None => Vec::from_iter(semantics.value_named("step")),
    };
    for step in steps {
        let Some((store, fields)) = changing_fields(semantics, step) else { continue };
        let (library, looks_inside) = (Library::of(semantics), looks_inside(semantics));
        for id in (0..semantics.values.len()).map(ValueId) {
            build::change_body(semantics, id, |semantics, body| {
                let (store, looks_inside) = (&store, &looks_inside);
                let reporter =
                    Reporter { semantics, library: &library, store, fields, looks_inside };
                reporter.within(&mut body.expr, !body.parameters.is_empty());
                let bound = body.parameters.iter().map(|it| named_by(it, store, &is_named));
                reporter.report(&mut body.expr, bound.fold(0, |all, some| all | some));
            });
        }
    }
}

impl Semantics {
    /// A bit for each field of the store of `step` whose every use the rules report, once
    /// [`report_fields`] has been applied to them.
    pub fn reported_fields(&self, step: ValueId) -> u64 {
        let Some((store, mut fields)) = changing_fields(self, step) else { return 0 };
        // A parameter that does not fit ends a call before the body can report anything.
        let mut leave_out = |it: &Pattern| fields &= !named_by(it, &store, &Pattern::has_test);
        for body in self.values.iter().filter_map(|value| value.body.as_ref()) {
            body.parameters.iter().for_each(&mut leave_out);
            body.expr.walk(&mut |expr| {
                if let ExprKind::Lambda(parameter, _) = &expr.kind {
                    leave_out(parameter);
                }
            });
        }
        fields
    }
}

/// The store of `step` and its plain fields that the rules change. `None` if there are none, or if
/// a store may outlive its step inside another value, where no report would show that it was read.
fn changing_fields(semantics: &Semantics, step: ValueId) -> Option<(Type, u64)> {
    let parameters: Vec<&Type> = semantics.parameter_types(step).collect();
    let result = parameters.iter().fold(&semantics[step].ty, |ty, _| &ty.parts()[1]);
    let Type::Named(stepped, state) = result else { return None };
    (semantics.standard_type("process", "step") == Some(*stepped)).then_some(())?;
    let [process, store @ Type::Named(id, arguments)] = &state[..] else { return None };
    let Shape::Record(members) = &semantics[*id].shape else { return None };
    let program = parameters.first().copied().filter(|_| semantics.language.is_some());
    let mut lasting = members.iter().map(|member| &member.ty).chain([process]).chain(program);
    if !arguments.is_empty() || lasting.any(|ty| may_hide(semantics, ty, store)) {
        return None;
    }
    let mut changed = 0;
    for body in semantics.values.iter().filter_map(|value| value.body.as_ref()) {
        // A store that is built where none is given is most likely the first.
        let is_given = || body.parameters.iter().any(|it| it.ty.any(&mut |part| part == store));
        body.expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Update(_, fields) if expr.ty == *store => changed |= written(fields),
            ExprKind::Record(fields) if expr.ty == *store && is_given() => {
                changed |= written(fields);
            }
            _ => {}
        });
    }
    let plain = members.iter().enumerate().filter(|(_, it)| !holds_collection(semantics, &it.ty));
    let fields = changed & plain.fold(0, |fields, (index, _)| fields | bit(index));
    (fields != 0).then(|| (store.clone(), fields))
}

fn bit(field: usize) -> u64 {
    if field < MOST_FIELDS { 1 << field } else { 0 }
}

fn written(fields: &[(usize, Expr)]) -> u64 {
    fields.iter().fold(0, |bits, (field, _)| bits | bit(*field))
}

fn is_named(pattern: &Pattern) -> bool {
    !matches!(pattern.kind, PatternKind::Wildcard)
}

/// The fields of any `store` within `pattern` whose own patterns pass `test`.
fn named_by(pattern: &Pattern, store: &Type, test: &dyn Fn(&Pattern) -> bool) -> u64 {
    let is_store = matches!(pattern.kind, PatternKind::Product(_)) && pattern.ty == *store;
    let of_part = |(index, part): (usize, &Pattern)| match is_store {
        true => u64::from(test(part)) * bit(index),
        false => stack::deeper(|| named_by(part, store, test)),
    };
    pattern.parts().iter().enumerate().map(of_part).fold(0, |all, some| all | some)
}

/// Whether a value of `ty` may hold a `store`, if only as what a function has captured.
fn may_hide(semantics: &Semantics, ty: &Type, store: &Type) -> bool {
    semantics.holds(ty, |part| part == store || matches!(part, Type::Arrow(_)))
}

/// Whether a value of `ty` may hold a collection that the explorer watches by its entries. It does
/// not watch those in a list or a queue.
fn holds_collection(semantics: &Semantics, ty: &Type) -> bool {
    let is_among = |ty: &Type, names: &[&str]| {
        let is_it = |id, name: &str| semantics.standard_type(name, name) == Some(id);
        matches!(ty, Type::Named(id, _) if names.iter().any(|name| is_it(*id, name)))
    };
    let is_users_own = |ty: &Type| {
        matches!(ty, Type::Named(id, _) if matches!(semantics[*id].shape, Shape::Unspecified)
            && !semantics[semantics[*id].file].is_standard)
    };
    let mut found = false;
    semantics.walk_type(ty, |part| {
        found |= is_among(part, &["array", "bag", "map", "set", "table"]) || is_users_own(part);
        !is_among(part, &["list", "queue"])
    });
    found
}

/// By `ValueId`, whether a value may look inside the values of its type parameters, as a filter can.
fn looks_inside(semantics: &Semantics) -> Vec<bool> {
    let is_polymorphic = |id: usize| !semantics.values[id].type_parameters.is_empty();
    let ids = 0..semantics.values.len();
    let mut edges = vec![Vec::new(); ids.len()];
    for id in ids.clone().filter(|&id| is_polymorphic(id)) {
        semantics.values[id].body.iter().for_each(|body| {
            body.expr.walk(&mut |expr| {
                if let ExprKind::Global(callee, _) = expr.kind {
                    edges[id].push(callee.0);
                }
            });
        });
    }
    let looks = |id| is_polymorphic(id) && is_filter(semantics, ValueId(id));
    let mut marked: Vec<bool> = ids.map(looks).collect();
    graph::spread_backwards(&edges, &mut marked);
    marked
}

/// Whether Rust provides a value, or may. The filters that rewrites add only pass values on.
fn is_filter(semantics: &Semantics, id: ValueId) -> bool {
    match semantics.standard_filter(id) {
        Some(entry) => entry.module != "rewriting",
        None => semantics.filters.iter().any(|filter| filter.id == id),
    }
}

struct Reporter<'a> {
    semantics: &'a Semantics,
    library: &'a Library,
    store: &'a Type,
    /// The fields to report.
    fields: u64,
    looks_inside: &'a [bool],
}

impl Reporter<'_> {
    fn report(&self, expr: &mut Expr, fields: u64) {
        if fields & self.fields != 0 {
            let bits = self.library.number((fields & self.fields) as usize, expr.span);
            let report = self.library.call("use_fields", &[], vec![bits]);
            build::replace(expr, |expr| build::after([report], expr));
        }
    }

    /// Adds the reports to `expr`. A constant is not evaluated in each step that uses it, so
    /// there only the bodies of functions are `in_step`.
    fn within(&self, expr: &mut Expr, in_step: bool) {
        let used = self.used_by(expr);
        if let ExprKind::Lambda(parameter, body) = &mut expr.kind {
            stack::deeper(|| self.within(body, true));
            return self.report(body, named_by(parameter, self.store, &is_named));
        }
        // A callee stays in its place, so that the call stays a direct one.
        let is_call = matches!(&expr.kind, ExprKind::Apply(callee, _)
            if matches!(callee.kind, ExprKind::Global(..)));
        for part in expr.parts_mut().into_iter().skip(usize::from(is_call)) {
            stack::deeper(|| self.within(part, in_step));
        }
        if in_step {
            self.report(expr, used);
        }
    }

    /// The fields that an expression uses, apart from those that its parts do.
    fn used_by(&self, expr: &Expr) -> u64 {
        let named = |pattern| named_by(pattern, self.store, &is_named);
        match &expr.kind {
            ExprKind::Field(whole, field) if whole.ty == *self.store => bit(*field),
            ExprKind::Record(fields) | ExprKind::Update(_, fields) if expr.ty == *self.store => {
                written(fields)
            }
            ExprKind::Let(pattern, ..) => named(pattern),
            ExprKind::Match(_, arms, _) => arms.iter().fold(0, |all, arm| all | named(&arm.0)),
            ExprKind::Apply(callee, _) if self.uses_whole(callee) => self.fields,
            _ if self.uses_whole(expr) => self.fields,
            _ => 0,
        }
    }

    /// Whether `expr` is a top-level value that may read or make a store without any report.
    fn uses_whole(&self, expr: &Expr) -> bool {
        let ExprKind::Global(id, types) = &expr.kind else { return false };
        let semantics = self.semantics;
        let is_silent = semantics[*id].body.as_ref().is_some_and(|it| it.parameters.is_empty())
            || is_filter(semantics, *id);
        is_silent && semantics.holds(&expr.ty, |part| part == self.store)
            || self.looks_inside[id.0] && types.iter().any(|ty| may_hide(semantics, ty, self.store))
    }
}

#[cfg(test)]
mod tests {
    use crate::Source;

    /// The fields that are reported where the semantics has a `store` and a `process` as declared.
    fn reported(declarations: &str) -> u64 {
        let text = format!(
            "open std {declarations}
            val step (p: process) (s: store): step<process, store> =
              Shared (Finish, s <- (count = 1, seen = s.seen, cells = s.cells), [])"
        );
        let (semantics, _) = crate::check(Source::new("t", &text)).unwrap();
        semantics.reported_fields(semantics.value_named("step").unwrap())
    }

    const STORE: &str =
        "type store = (fixed: int, count: int, seen: list<set<int>>, cells: (int, table<int>))";

    #[test]
    fn fields_are_reported_if_they_change_and_hold_no_watched_collection() {
        assert_eq!(reported(&format!("{STORE} type process = int")), 0b110);
    }

    #[test]
    fn no_field_is_reported_where_a_use_may_go_unseen() {
        assert_eq!(reported(&format!("{STORE} type process = | Saved store")), 0);
        assert_eq!(reported(&format!("{STORE} type process = int -> int")), 0);
        let tested = "type process = int  val is_zero ((count = 0): store): () = ()";
        assert_eq!(reported(&format!("{STORE} {tested}")), 0b100);
    }
}
