//! Lets a run of a reduction relation go on from its last hole, where that gives the same steps.
//!
//! The first reduct is at the first hole, in the order of `split`, at which the rule has a result. After
//! a step, the rule still fails at every earlier hole, unless it or a frame can see the changed part
//! from there. `reach` bounds how far up that is. So the run keeps the frames around the hole in its
//! store, puts that many back, and searches only the part that it then has.

use super::reach::Reach;
use super::wrapper::Wrapper;
use crate::check::building::{call, node, total_match, unit, wildcard};
use crate::check::derived::Stackable;
use crate::semantics::{Expr, ExprKind, Literal, Pattern, PatternKind, ValueId};
use crate::types::Type;

/// What a relation that can be refocused consists of.
pub struct Refocusing<'a> {
    pub context: &'a Stackable,
    /// Takes the program and a term, and reduces that term only as a whole.
    pub rule: ValueId,
    pub reach: Reach,
}

fn global(wrapper: &Wrapper<'_>, id: ValueId, types: Vec<Type>) -> Expr {
    let ty = wrapper.checker.place.semantics[id].ty.substitute(&types);
    node(ExprKind::Global(id, types), &ty, wrapper.span)
}

impl Refocusing<'_> {
    fn frame(&self) -> Type {
        Type::Named(self.context.id, [].into())
    }

    /// The body of the skeleton `start`, given the one that has no store.
    pub fn start(&self, wrapper: &Wrapper<'_>, program: Expr, usual: ValueId) -> Expr {
        let first = call(global(wrapper, usual, Vec::new()), vec![program], wrapper.span);
        wrapper.call("with_frames", &[&self.context.term, &self.frame()], vec![first])
    }

    /// The body of the skeleton `step`, given the one that searches from the root.
    pub fn step(&self, wrapper: &mut Wrapper<'_>, program: Expr, usual: ValueId) -> Expr {
        let (Stackable { term, find, plug, stacked, .. }, span) = (self.context, wrapper.span);
        let store = wrapper.ty("option", "option", &[wrapper.ty("list", "list", &[self.frame()])]);
        let me = wrapper.parameter("me", Some(&wrapper.ty("process", "name", &[])));
        let process = wrapper.parameter("process", Some(term));
        let frames = wrapper.parameter("frames", Some(&store));
        let from_root = wrapper.lambda(term, |wrapper, whole| {
            let arguments = vec![program.clone(), me, whole, unit(span)];
            call(global(wrapper, usual, Vec::new()), arguments, span)
        });
        let rule = call(global(wrapper, self.rule, Vec::new()), vec![program], span);
        let search = wrapper.lambda(term, |wrapper, part| {
            call(global(wrapper, *find, vec![term.clone()]), vec![rule, part], span)
        });
        let [plug, stacked] = [plug, stacked].map(|id| global(wrapper, *id, Vec::new()));
        let counts = wrapper.lambda(&self.frame(), |wrapper, frame| self.counts(wrapper, frame));
        let reach = ExprKind::Literal(Literal::Int(self.reach.frames as i64));
        let reach = node(reach, &wrapper.ty("int", "int", &[]), span);
        let arguments = vec![process, frames, from_root, search, plug, stacked, counts, reach];
        wrapper.call("refocused", &[term, &self.frame()], arguments)
    }

    /// Whether `frame` counts towards the reach.
    fn counts(&self, wrapper: &mut Wrapper<'_>, frame: Expr) -> Expr {
        let (semantics, span) = (wrapper.checker.place.semantics, wrapper.span);
        let arm = |(index, counts): (usize, &bool)| {
            let payload = wildcard(&semantics.member_type(&frame.ty, index), span);
            let kind = PatternKind::Constructor(index, payload.into());
            (Pattern { kind, ty: frame.ty.clone(), span }, wrapper.checker.truth(*counts, span))
        };
        let arms = [&false].into_iter().chain(&self.reach.counts).enumerate().map(arm).collect();
        total_match(frame, arms, span)
    }
}
