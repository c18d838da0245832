//! Says which contexts a run can keep as a stack of frames between its steps, and writes the
//! skeleton that turns such a context into its frames.
//!
//! A frame on the stack is itself a value of the context, with `Hole` where the context next goes on.
//! Frames of other contexts on the way there stay inside it.

use super::contexts::{Context, prefix};
use super::frames::{Path, Turn};
use super::spelling::{Spelling, Text, frame_name, tuple};
use crate::semantics::{FileId, Semantics, TypeId, ValueId};
use crate::types::Type;

/// A context whose hole is for the type that it splits, and in which one way leads to each part.
pub struct Stackable {
    /// The type of its values.
    pub id: TypeId,
    pub term: Type,
    pub split: ValueId,
    pub plug: ValueId,
    pub find: ValueId,
    pub reduce: ValueId,
    /// Takes a context and a stack, and pushes the frames of the context from the outermost on.
    pub stacked: ValueId,
    /// For each constructor after `Hole`, the constructors of the term on the way to its hole.
    pub frames: Vec<Vec<(TypeId, usize)>>,
    /// The skeletons that its frames test parts with, and those of the contexts that it leads to.
    pub tests: Vec<ValueId>,
    /// The most constructors that lie inside each other in one of those frames.
    pub depth: usize,
    /// Whether it leads to other contexts.
    pub is_mixed: bool,
}

/// The contexts that `home` leads to, itself first, if it can be stacked.
fn family(contexts: &[Context], home: usize) -> Option<Vec<usize>> {
    let (mut members, mut next) = (vec![home], 0);
    while let Some(&member) = members.get(next) {
        let frames = &contexts[member].frames;
        for (index, frame) in frames.iter().enumerate() {
            if frame.may_reorder || frames[..index].iter().any(|other| overlap(frame, other)) {
                return None;
            }
            if !members.contains(&frame.inner) {
                members.push(frame.inner);
            }
        }
        next += 1;
    }
    contexts[home].may_be_empty().then_some(members)
}

/// Whether two frames may search one part of a term in different ways. A step inside that part
/// could then make a redex for the frame that is tried first, however deep the step.
fn overlap(one: &Path, other: &Path) -> bool {
    match one.route.iter().zip(&other.route).find(|(left, right)| left != right) {
        Some((Turn::Case(..), Turn::Case(..)) | (Turn::Part(_), Turn::Part(_))) => false,
        Some(_) => true,
        None => one.route.len() != other.route.len() || one.inner != other.inner,
    }
}

pub fn write(spelling: Spelling<'_>, contexts: &[Context], text: &mut Text) {
    for home in 0..contexts.len() {
        for member in family(contexts, home).unwrap_or_default() {
            write_member(spelling, contexts, home, member, text);
        }
    }
}

/// For `home` itself, the skeleton `stacked`. For another member of its family, one that cuts a
/// context where `home` goes on, and gives both pieces.
fn write_member(spelling: Spelling<'_>, all: &[Context], home: usize, own: usize, text: &mut Text) {
    let (id, hole) = (all[own].header.id, frame_name(all[home].header.id, 0));
    let name = |member: usize| format!("{}_cut{home}", prefix(spelling, all[member].header.id));
    let [own_type, home_type] = [own, home].map(|it| Type::Named(all[it].header.id, [].into()));
    let mut arms = Vec::new();
    if all[own].may_be_empty() {
        let empty = if own == home { "outer".into() } else { format!("(t, {hole})") };
        arms.push(format!("{} -> {empty}", frame_name(id, 0)));
    }
    for frame in &all[own].frames {
        let kept = frame.kept.iter().map(|part| part.name.clone());
        let payload = tuple(["k".into()].into_iter().chain(kept));
        let shape = format!("{} {payload}", frame_name(id, arms.len()));
        let cut = match frame.inner == home {
            true => format!("({hole}, k)"),
            false => format!("{} k", name(frame.inner)),
        };
        let piece = spelling.in_place_of_t(&own_type, &shape);
        let result = match own == home {
            true => format!("{} rest ({piece} :: outer)", name(home)),
            false => format!("({piece}, rest)"),
        };
        arms.push(format!("{shape} -> let (k, rest) = {cut} in {result}"));
    }
    let [own_type, home_type] = [own_type, home_type].map(|ty| spelling.ty(&ty));
    let signature = match own == home {
        true => format!("(t: {own_type}) (outer: list<{own_type}>): list<{own_type}>"),
        false => format!("(t: {own_type}): ({own_type}, {home_type})"),
    };
    text.define(
        &name(own),
        &signature,
        &format!("match t with\n  | {}\n  end", arms.join("\n  | ")),
    );
}

/// Those of `contexts` that can be stacked, once their skeletons are declared in `file`.
pub fn stackable(semantics: &Semantics, file: FileId, contexts: &[Context]) -> Vec<Stackable> {
    let describe = |(home, context): (usize, &Context)| {
        let (members, id) = (family(contexts, home)?, context.header.id);
        let frames = || members.iter().flat_map(|member| &contexts[*member].frames);
        let skeleton = |job: &str| {
            semantics.scopes.own_value(file, &format!("{}_{job}", prefix(Spelling(semantics), id)))
        };
        let constructors = |frame: &Path| {
            let case = |turn: &Turn| match *turn {
                Turn::Case(id, index) => Some((id, index)),
                Turn::Part(_) | Turn::Item => None,
            };
            frame.route.iter().filter_map(case).collect()
        };
        Some(Stackable {
            id,
            term: context.header.outer.clone(),
            split: skeleton("split")?,
            plug: skeleton("plug")?,
            find: skeleton("find")?,
            reduce: skeleton("reduce")?,
            stacked: skeleton(&format!("cut{home}"))?,
            frames: context.frames.iter().map(constructors).collect(),
            tests: frames().flat_map(|frame| frame.tests.iter().copied()).collect(),
            depth: frames().map(|frame| frame.depth).max()?,
            is_mixed: members.len() > 1,
        })
    };
    contexts.iter().enumerate().filter_map(describe).collect()
}
