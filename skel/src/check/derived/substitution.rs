//! Writes the skeletons for free variables, substitution and renaming, as Skel text.
//!
//! Each node of the graph gets those of these that it needs, beside the ones in `std/binding.skel`:
//!
//! | skeleton | gives |
//! |---|---|
//! | `declared t found` | the names that `t` declares, last first, before `found` |
//! | `redeclare t renaming` | `t` with other spellings for those |
//! | `collect t bound found` | the free names of all sorts, last first, before `found` |
//! | `occursS t x` | whether the variable `x` of sort S is free |
//! | `replaceS t x v` | `t` with `v` for that variable. Where that would capture, it calls `walk` |
//! | `walk t state` | `t` after any substitution and renaming |
//!
//! `replace` and `walk` give `None` where nothing changes, so that the original is shared.

use super::graph::{Case, Field, Form, Graph, NodeId, Sort};
use super::spelling::{Spelling, Text, conditional, tuple};
use crate::semantics::TypeId;
use crate::types::Type;

const STRING: &str = "string::string";
const NAMES: &str = "binding::names";

pub fn write(spelling: Spelling<'_>, graph: &Graph, hosts: &[(TypeId, NodeId)], text: &mut Text) {
    let writer = Writer { spelling, graph };
    for node in 0..graph.nodes.len() {
        if graph.declares[node] {
            writer.declared(node, text);
            writer.redeclare(node, text);
        }
        if graph.is_active[node] {
            writer.collect(node, text);
            writer.walk(node, text);
        }
        for sort in writer.sorts_in(node) {
            writer.occurs(node, sort, text);
            writer.replace(node, sort, text);
        }
    }
    (0..graph.sorts.len()).for_each(|sort| writer.state(sort, text));
    hosts.iter().for_each(|&(id, node)| writer.offer(id, node, text));
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    spelling: Spelling<'a>,
    graph: &'a Graph,
}

/// The fields of a case whose nodes pass `test`, with their positions.
fn fields<'c>(case: &'c Case, test: &'c [bool]) -> impl Iterator<Item = (usize, &'c Field)> {
    case.fields.iter().enumerate().filter(|(_, field)| test[field.node])
}

fn any(conditions: Vec<String>) -> String {
    if conditions.is_empty() { "false".into() } else { conditions.join(" || ") }
}

impl Writer<'_> {
    fn name(self, node: NodeId, job: &str) -> String {
        format!("{}_{job}", self.spelling.prefix(&self.graph.nodes[node].ty, node))
    }

    fn ty(self, node: NodeId) -> String {
        self.spelling.ty(&self.graph.nodes[node].ty)
    }

    fn sorts_in(self, node: NodeId) -> impl Iterator<Item = Sort> {
        (0..self.graph.sorts.len()).filter(move |sort| self.graph.reaches[*sort][node])
    }

    /// What a variable may be replaced by: a tuple with an option for each sort.
    fn state_type(self) -> String {
        let options = self.graph.sorts.iter().map(|node| format!("option<{}>", self.ty(*node)));
        format!("binding::state<{}>", tuple(options))
    }

    /// That tuple with `v` in the place of `sort`, and `other` elsewhere.
    fn replacement(self, sort: Sort, other: &str) -> String {
        tuple(
            (0..self.graph.sorts.len())
                .map(|own| if own == sort { "Some v" } else { other }.into()),
        )
    }

    /// The body of `job` on `t`: an arm for each case, or for a collection the same job on its list,
    /// with `arguments`, put through `convert`.
    fn by_case(
        self,
        (node, job, arguments): (NodeId, &str, &str),
        convert: impl Fn(&str, String) -> String,
        arm: impl Fn(&Case) -> String,
    ) -> String {
        if let Form::Collection(module, items) = &self.graph.nodes[node].form {
            return convert(
                module,
                format!("{} ({module}::to_list t) {arguments}", self.name(*items, job)),
            );
        }
        let arms = self.graph.nodes[node]
            .cases()
            .iter()
            .map(|case| format!("\n  | {} ->\n    {}", case.shape, arm(case)));
        format!("match t with{}\n  end", arms.collect::<String>())
    }

    /// A job that only reads `t`.
    fn query(self, job: (NodeId, &str, &str), arm: impl Fn(&Case) -> String) -> String {
        self.by_case(job, |_, result| result, arm)
    }

    /// A job that gives `None` or a changed `t`.
    fn change(self, job: (NodeId, &str, &str), arm: impl Fn(&Case) -> String) -> String {
        let convert = |module: &str, items| {
            format!(
                "match {items} with | Some items -> Some ({module}::of_list items) | None -> None end"
            )
        };
        self.by_case(job, convert, arm)
    }

    /// The names that the binder at `index` declares, before `rest`.
    fn names_of(self, case: &Case, index: usize, rest: &str) -> String {
        format!("({} f{index} {rest})", self.name(case.fields[index].node, "declared"))
    }

    /// The sort of the binder at `index`, if it is a single name.
    fn single_name(self, case: &Case, index: usize) -> Option<Sort> {
        if let Form::Name(sort) = self.graph.nodes[case.fields[index].node].form {
            Some(sort)
        } else {
            None
        }
    }

    /// A condition that is true if a binder hides the variable `x` of `sort` from `field`.
    fn hides(self, case: &Case, field: &Field, sort: Sort) -> Option<String> {
        let hides = |&binder: &usize| match self.single_name(case, binder) {
            Some(own) => (own == sort).then(|| format!("f{binder} == x")),
            None => Some(format!("binding::has {} {sort} x", self.names_of(case, binder, "[]"))),
        };
        let conditions: Vec<String> = field.under.iter().filter_map(hides).collect();
        (!conditions.is_empty()).then(|| any(conditions))
    }

    fn rebuilt(self, node: NodeId, case: &Case) -> String {
        self.spelling.in_place_of_t(&self.graph.nodes[node].ty, &case.shape)
    }

    /// `None` if the result `rN` of each field in `changed` is; else `wrap` of the rebuilt case.
    fn if_changed(
        self,
        node: NodeId,
        case: &Case,
        changed: &[usize],
        wrap: impl Fn(String) -> String,
    ) -> String {
        if changed.is_empty() {
            return "None".into();
        }
        let newest = |index: &usize| {
            format!(
                "let f{index} = match r{index} with | Some new -> new | None -> f{index} end in "
            )
        };
        format!(
            "match {} with | {} -> None | _ -> {} end",
            tuple(changed.iter().map(|index| format!("r{index}"))),
            tuple(changed.iter().map(|_| "None".into())),
            wrap(format!(
                "{}Some ({})",
                changed.iter().map(newest).collect::<String>(),
                self.rebuilt(node, case)
            )),
        )
    }

    fn declared(self, node: NodeId, text: &mut Text) {
        let body = match self.graph.nodes[node].form {
            Form::Name(sort) => format!("({sort}, t) :: found"),
            _ => self.query((node, "declared", "found"), |case| {
                let passing =
                    fields(case, &self.graph.declares).filter(|(_, field)| !field.is_binder);
                passing.fold("found".into(), |rest, (index, _)| self.names_of(case, index, &rest))
            }),
        };
        text.define(
            &self.name(node, "declared"),
            &format!("(t: {}) (found: {NAMES}): {NAMES}", self.ty(node)),
            &body,
        );
    }

    fn redeclare(self, node: NodeId, text: &mut Text) {
        let arm = |case: &Case| {
            let passing = fields(case, &self.graph.declares).filter(|(_, field)| !field.is_binder);
            let renamed = |(index, field): (usize, &Field)| {
                format!(
                    "let f{index} = {} f{index} renaming in ",
                    self.name(field.node, "redeclare")
                )
            };
            let renamed: String = passing.map(renamed).collect();
            if renamed.is_empty() { "t".into() } else { renamed + &self.rebuilt(node, case) }
        };
        let body = match self.graph.nodes[node].form {
            Form::Name(sort) => format!("binding::renamed renaming {sort} t"),
            _ => self.by_case(
                (node, "redeclare", "renaming"),
                |module, items| format!("{module}::of_list ({items})"),
                arm,
            ),
        };
        let ty = self.ty(node);
        text.define(
            &self.name(node, "redeclare"),
            &format!("(t: {ty}) (renaming: binding::renaming): {ty}"),
            &body,
        );
    }

    fn collect(self, node: NodeId, text: &mut Text) {
        let body = self.query((node, "collect", "bound found"), |case| {
            let own = case
                .variable
                .map(|(index, sort)| format!("(binding::note bound found {sort} f{index})"));
            fields(case, &self.graph.is_active).fold(
                own.unwrap_or("found".into()),
                |found, (index, field)| {
                    let bound = field.under.iter().fold("bound".into(), |rest: String, binder| {
                        self.names_of(case, *binder, &rest)
                    });
                    format!("({} f{index} {bound} {found})", self.name(field.node, "collect"))
                },
            )
        });
        let signature =
            format!("(t: {}) (bound: {NAMES}) (found: {NAMES}): {NAMES}", self.ty(node));
        text.define(&self.name(node, "collect"), &signature, &body);
    }

    fn occurs(self, node: NodeId, sort: Sort, text: &mut Text) {
        let job = format!("occurs{sort}");
        let body = self.query((node, &job, "x"), |case| {
            let own = case
                .variable
                .filter(|(_, own)| *own == sort)
                .map(|(index, _)| format!("f{index} == x"));
            let within = fields(case, &self.graph.reaches[sort]).map(|(index, field)| {
                let unless =
                    self.hides(case, field, sort).map(|hidden| format!("not ({hidden}) && "));
                format!("{}{} f{index} x", unless.unwrap_or_default(), self.name(field.node, &job))
            });
            any(own.into_iter().chain(within).collect())
        });
        text.define(
            &self.name(node, &job),
            &format!("(t: {}) (x: {STRING}): bool", self.ty(node)),
            &body,
        );
    }

    /// A condition that is true if a name of the binder at `index` is free in `v`, a term of `sort`.
    fn captures(self, case: &Case, index: usize, sort: Sort) -> Option<String> {
        let term = self.graph.sorts[sort];
        match self.single_name(case, index) {
            Some(own) => self.graph.reaches[own][term]
                .then(|| format!("{} v f{index}", self.name(term, &format!("occurs{own}")))),
            None => Some(format!(
                "binding::overlap {} ({} v [] [])",
                self.names_of(case, index, "[]"),
                self.name(term, "collect")
            )),
        }
    }

    fn replace(self, node: NodeId, sort: Sort, text: &mut Text) {
        let job = format!("replace{sort}");
        let body = self.change((node, &job, "x v"), |case| {
            let (mut steps, mut changed, mut dangers) = (String::new(), Vec::new(), Vec::new());
            for (index, field) in fields(case, &self.graph.reaches[sort]) {
                let call = format!("{} f{index} x v", self.name(field.node, &job));
                let result = self
                    .hides(case, field, sort)
                    .map_or(call.clone(), |hidden| conditional(&hidden, "None", &call));
                steps += &format!("let r{index} = {result} in\n    ");
                changed.push(index);
                let captures =
                    field.under.iter().filter_map(|binder| self.captures(case, *binder, sort));
                dangers.extend(
                    captures.map(|captures| format!("option::is_some r{index} && {captures}")),
                );
            }
            let renaming = format!("{} t (state{sort} [(x, v)])", self.name(node, "walk"));
            let safely = |rebuilt: String| match dangers[..] {
                [] => rebuilt,
                _ => conditional(&any(dangers.clone()), &renaming, &rebuilt),
            };
            let within = steps + &self.if_changed(node, case, &changed, safely);
            match case.variable {
                Some((index, own)) if own == sort => {
                    conditional(&format!("f{index} == x"), "Some v", &within)
                }
                _ => within,
            }
        });
        let (ty, term) = (self.ty(node), self.ty(self.graph.sorts[sort]));
        text.define(
            &self.name(node, &job),
            &format!("(t: {ty}) (x: {STRING}) (v: {term}): option<{ty}>"),
            &body,
        );
    }

    /// Steps that choose the renaming `nN` for each binder of a case.
    fn choose_names(self, case: &Case) -> String {
        let binders = || (0..case.fields.len()).filter(|index| case.fields[*index].is_binder);
        let beside: Vec<String> = binders().map(|binder| format!("b{binder}")).collect();
        let declare =
            |binder| format!("let b{binder} = {} in\n    ", self.names_of(case, binder, "[]"));
        let choose = |binder: usize| {
            let scopes = fields(case, &self.graph.is_active)
                .filter(|(_, field)| field.under.contains(&binder));
            let free = scopes.fold("[]".into(), |found: String, (index, field)| {
                let bound: Vec<String> =
                    field.under.iter().map(|binder| format!("b{binder}")).collect();
                format!(
                    "({} f{index} ({}) {found})",
                    self.name(field.node, "collect"),
                    bound.join(" ++ ")
                )
            });
            let free = conditional(&format!("binding::may_capture state b{binder}"), &free, "[]");
            format!(
                "let (n{binder}, state) = binding::rename state b{binder} ({}) ({free}) in\n    ",
                beside.join(" ++ ")
            )
        };
        binders().map(declare).chain(binders().map(choose)).collect()
    }

    fn walk(self, node: NodeId, text: &mut Text) {
        let body = self.change((node, "walk", "state"), |case| {
            let mut steps = self.choose_names(case);
            let mut changed = Vec::from_iter(case.variable.map(|(index, _)| index));
            for (index, field) in case.fields.iter().enumerate() {
                let mut result = "None".to_string();
                if self.graph.is_active[field.node] {
                    let state = field.under.iter().fold("state".into(), |outer: String, binder| format!("(binding::enter {outer} n{binder})"));
                    result = format!("{} f{index} {state}", self.name(field.node, "walk"));
                } else if !field.is_binder {
                    continue;
                }
                steps += &format!("let r{index} = {result} in\n    ");
                if field.is_binder {
                    let renamed = format!("Some ({} (option::or_else r{index} f{index}) n{index})", self.name(field.node, "redeclare"));
                    let result = conditional(&format!("binding::renames n{index}"), &renamed, &format!("r{index}"));
                    steps += &format!("let r{index} = {result} in\n    ");
                }
                changed.push(index);
            }
            let within = steps + &self.if_changed(node, case, &changed, |rebuilt| rebuilt);
            let Some((index, sort)) = case.variable else { return within };
            format!(
                "match binding::entry state.1 {sort} f{index} with | (_, Some {}, _) -> Some v | (r{index}, _, _) -> {within} end",
                self.replacement(sort, "_"),
            )
        });
        let ty = self.ty(node);
        text.define(
            &self.name(node, "walk"),
            &format!("(t: {ty}) (state: {}): option<{ty}>", self.state_type()),
            &body,
        );
    }

    /// `stateS pairs`, the state of a walk that substitutes for variables of sort S.
    fn state(self, sort: Sort, text: &mut Text) {
        let term = self.graph.sorts[sort];
        let body = format!(
            "match pairs with | [] -> binding::unchanged | (x, v) :: rest -> \
            binding::replacing (state{sort} rest) ({sort}, x) {} ({} v [] []) end",
            self.replacement(sort, "None"),
            self.name(term, "collect"),
        );
        let signature =
            format!("(pairs: list<({STRING}, {})>): {}", self.ty(term), self.state_type());
        text.define(&format!("state{sort}"), &signature, &body);
    }

    /// The sort that a type's skeletons mean where their names do not say: its own, or else the one
    /// that holds all its others.
    fn main_sort(self, node: NodeId) -> Option<Sort> {
        let holds_all = |outer: &Sort| {
            self.sorts_in(node).all(|sort| self.graph.reaches[sort][self.graph.sorts[*outer]])
        };
        let outermost: Vec<Sort> = self.sorts_in(node).filter(holds_all).collect();
        let own = self.graph.sorts.iter().position(|sort| *sort == node);
        own.or(if outermost.len() == 1 { Some(outermost[0]) } else { None })
    }

    /// The skeletons that users call.
    fn offer(self, id: TypeId, node: NodeId, text: &mut Text) {
        let prefix = format!("{}_type{}", self.spelling.0[id].name, id.0);
        let (owner, ty, walk) = ((id, prefix.as_str()), self.ty(node), self.name(node, "walk"));
        let free = format!("({} t [] [])", self.name(node, "collect"));
        let or_same =
            |change: String| format!("match {change} with | Some new -> new | None -> t end");
        text.offer(
            owner,
            "canonical",
            &format!("(t: {ty}): {ty}"),
            &or_same(format!("{walk} t (binding::canonical {free})")),
        );
        let same = format!("a == b || {prefix}_canonical a == {prefix}_canonical b");
        text.offer(owner, "alpha_equal", &format!("(a: {ty}) (b: {ty}): bool"), &same);
        let mut suffixes: Vec<(String, Sort)> =
            Vec::from_iter(self.main_sort(node).map(|sort| (String::new(), sort)));
        for sort in self.sorts_in(node) {
            let Type::Named(sort_type, _) = self.graph.nodes[self.graph.sorts[sort]].ty else {
                continue;
            };
            suffixes.push((format!("_{}", self.spelling.0[sort_type].name), sort));
        }
        for (suffix, sort) in suffixes {
            let (term, own) = (self.ty(self.graph.sorts[sort]), |job: &str| {
                self.name(node, &format!("{job}{sort}"))
            });
            for (name, rest, body) in [
                (
                    "subst",
                    format!("(x: {STRING}) (v: {term}): {ty}"),
                    or_same(format!("{} t x v", own("replace"))),
                ),
                (
                    "subst_all",
                    format!("(pairs: list<({STRING}, {term})>): {ty}"),
                    or_same(format!("{walk} t (state{sort} pairs)")),
                ),
                (
                    "free",
                    format!(": list<{STRING}>"),
                    format!("binding::spellings {free} {sort} []"),
                ),
                ("occurs", format!("(x: {STRING}): bool"), format!("{} t x", own("occurs"))),
                (
                    "fresh",
                    format!("(hint: {STRING}): {STRING}"),
                    format!("binding::fresh {free} {sort} hint"),
                ),
            ] {
                text.offer(owner, &format!("{name}{suffix}"), &format!("(t: {ty}) {rest}"), &body);
            }
        }
    }
}
