//! Reads the text of a checked semantics again, for what checking has left out. Only the tools that
//! show a semantics need that, so the others do not pay to keep it.

use rustc_hash::FxHashMap;
use skelgen_runtime::stack;

use super::Report;
use super::filters::{as_written, signature_as_written};
use super::scopes::Kind;
use super::written_types::Place;
use crate::semantics::written::{Frame, FrameKind, Written};
use crate::semantics::{FileId, RuleId, Semantics, TypeId, ValueId};
use crate::syntax::ast::{self, Clause, ExprKind, FrameKind as WrittenFrame, TypeBody};
use crate::types::Type;

impl Semantics {
    /// What the user's files say that the checked form has not kept.
    pub fn written(&self) -> Written {
        stack::with_room(crate::PASS_STACK, || {
            let mut written = Written::default();
            for file in (0..self.files.len()).map(FileId).filter(|file| !self[*file].is_standard) {
                let is_opened =
                    |word: &str| self.scopes.find_plain(file, Kind::Value, word, None).is_ok();
                if let Ok(mut syntax) = crate::syntax::parse_file(&self[file].source, &is_opened) {
                    let place = Place { semantics: self, file, parameters: &[] };
                    add_types(place, &syntax, &mut written);
                    add_binders(place, &syntax, &mut written);
                    add_values(place, &mut syntax, &mut written);
                }
            }
            written
        })
    }
}

fn add_types(place: Place<'_>, syntax: &ast::File, written: &mut Written) {
    let Place { semantics, file, .. } = place;
    for declaration in &syntax.types {
        let Some(id) = semantics.scopes.own_type(file, &declaration.name.text) else { continue };
        let parts = match &declaration.body {
            TypeBody::Unspecified => Vec::new(),
            TypeBody::Alias(meant) => vec![meant],
            TypeBody::Variant(members) | TypeBody::Record(members) => {
                members.iter().map(|member| &member.ty).collect()
            }
        };
        let place = Place { parameters: &semantics[id].parameters, ..place };
        written.types.insert(id, parts.into_iter().map(|ty| as_written(place, ty)).collect());
    }
    for context in &syntax.contexts {
        let Some(own) = semantics.scopes.own_type(file, &context.name.text) else { continue };
        let outer = place.resolve(&context.outer, &mut Report::default());
        let proper = context.frames.iter().filter(|it| !matches!(it.kind, WrittenFrame::Hole));
        let frames = proper.map(|frame| read_frame(place, own, Some(frame), &outer));
        written.contexts.insert(own, frames.collect());
    }
}

/// A part of a frame of the context `own`. One that is not written is any part.
fn read_frame(place: Place<'_>, own: TypeId, frame: Option<&ast::Frame>, ty: &Type) -> Frame {
    let semantics = place.semantics;
    let members = if let Type::Named(id, _) = ty { semantics[*id].members() } else { &[] };
    let part = |index: usize, frame: Option<&ast::Frame>| {
        read_frame(place, own, frame, &semantics.member_type(ty, index))
    };
    let kind = frame.and_then(|frame| match &frame.kind {
        WrittenFrame::Anything => None,
        WrittenFrame::Hole => Some(FrameKind::Context(own)),
        WrittenFrame::Literal(literal) => Some(FrameKind::Literal(literal.clone())),
        WrittenFrame::Named(path) => {
            let context = place.declared(path).filter(|id| semantics.contexts.contains(id));
            let test = semantics.scopes.find(place.file, Kind::Value, path, None).ok();
            context.map(FrameKind::Context).or(test.map(|it| FrameKind::Passing(ValueId(it.id))))
        }
        WrittenFrame::Constructor(path, payload) => {
            let index = members.iter().position(|member| member.name == path.name.text)?;
            Some(FrameKind::Constructor(index, part(index, payload.as_deref()).into()))
        }
        WrittenFrame::Tuple(parts) => {
            let parts = parts.iter().enumerate().map(|(index, frame)| part(index, Some(frame)));
            Some(FrameKind::Product(parts.collect()))
        }
        WrittenFrame::Record(fields) => {
            let given = |name: &str| fields.iter().find(|(field, _)| field.text == name);
            let parts = (members.iter().enumerate())
                .map(|(index, member)| part(index, given(&member.name).map(|(_, frame)| frame)));
            Some(FrameKind::Product(parts.collect()))
        }
        WrittenFrame::List(items) => {
            let item_type = match ty.parts() {
                [only] => only.clone(),
                key_and_value => Type::Tuple(key_and_value.into()),
            };
            let item = |(frame, repeats): &(ast::Frame, bool)| {
                (read_frame(place, own, Some(frame), &item_type), *repeats)
            };
            Some(FrameKind::Items(items.iter().map(item).collect()))
        }
    });
    Frame { kind: kind.unwrap_or(FrameKind::Anything), ty: ty.clone() }
}

fn add_binders(place: Place<'_>, syntax: &ast::File, written: &mut Written) {
    fn listed<'a>(names: impl Iterator<Item = &'a ast::Ident>) -> String {
        names.map(|name| format!("`{}`", name.text)).collect::<Vec<_>>().join(", ")
    }
    let bound = |names: &[ast::BoundName]| listed(names.iter().map(|bound| &bound.name));
    let worded = |clause: &Clause| match clause {
        Clause::Variable(_) => None,
        Clause::Declares(names) => Some(format!("declares {}", bound(names))),
        Clause::Binds(names, scope) => {
            Some(format!("binds {} in {}", bound(names), listed(scope.iter())))
        }
    };
    let text = place.semantics[place.file].source.text();
    for binding in syntax.all_bindings() {
        let Some(id) = place.declared(&binding.ty) else { continue };
        for case in &binding.cases {
            let clauses: Vec<String> = case.clauses.iter().filter_map(worded).collect();
            if !clauses.is_empty() {
                let pattern = text[case.pattern.span.range()].to_string();
                written.binders.entry(id).or_default().push((pattern, clauses.join(" and ")));
            }
        }
    }
}

fn add_values(place: Place<'_>, syntax: &mut ast::File, written: &mut Written) {
    let Place { semantics, file, .. } = place;
    let rules = semantics.rules.iter().enumerate().filter(|(_, rule)| rule.file == file);
    let rules: FxHashMap<_, _> = rules.map(|(id, rule)| (rule.span, RuleId(id))).collect();
    for declaration in syntax.values.iter_mut().filter(|value| value.role.is_none()) {
        let Some(id) = semantics.scopes.own_value(file, &declaration.name.text) else { continue };
        let place = Place { parameters: &semantics[id].type_parameters, ..place };
        written.signatures.insert(id, signature_as_written(place, declaration));
        let mut pending = Vec::from_iter(&mut declaration.body);
        while let Some(expr) = pending.pop() {
            let arms: Vec<&ast::Arm> = match &expr.kind {
                ExprKind::Branch(arms) => arms.iter().collect(),
                ExprKind::Match(_, arms, _) => arms.iter().map(|(_, arm)| arm).collect(),
                _ => Vec::new(),
            };
            let documented = |arm: &ast::Arm| Some((*rules.get(&arm.span)?, arm.doc.clone()?));
            written.rule_docs.extend(arms.into_iter().filter_map(documented));
            pending.extend(expr.parts_mut());
        }
    }
    if file == FileId(0) {
        let mut fields = syntax.languages.iter().flat_map(|language| &language.fields);
        written.reduce = fields.find(|(name, _)| name.text == "reduce").map(|(_, it)| it.span);
    }
}
