//! Arranges derivations as proof trees. A subtree that does not fit gets a name, and stands by itself.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use skelgen_runtime::why::Derivation;
use skelgen_skel::semantics::{FileId, ValueId};
use skelgen_skel::types::Type;

use super::values;
use crate::catalog::{Catalog, Kind};
use crate::hints::unwrapped;
use crate::library;
use crate::notation::Printer;
use crate::page::formula::{Atom, Font, Formula, Space, atom, separated, space, symbol, words};
use crate::page::{Block, Document, Figure, Inference, Premise, Section};
use crate::term::{Op, Term, Variables};

/// The calls past this many are left out, the deepest first.
const MOST_CALLS: usize = 2_000;
/// A tree on the page has at most this many levels, and a step this many premises.
const MOST_LEVELS: usize = 8;
const MOST_PREMISES: usize = 24;
/// The heading shows this many characters of what was evaluated.
const LONGEST_GOAL: usize = 400;

/// A call that is shown.
struct Step<'d> {
    call: &'d Derivation,
    id: ValueId,
    labels: Vec<&'d str>,
    /// Indices of later steps.
    premises: Vec<usize>,
    is_cut: bool,
}

struct Trees<'c> {
    catalog: &'c Catalog<'c>,
    /// The skeletons by their file and name.
    skeletons: FxHashMap<(&'c str, &'c str), ValueId>,
    rules_only: bool,
    width: f32,
}

pub fn of_derivations(
    catalog: &Catalog<'_>,
    goal: &str,
    roots: &[Derivation],
    rules_only: bool,
    width: f32,
) -> Document {
    let semantics = catalog.semantics;
    let key = |id: &ValueId| {
        ((semantics.file_name(semantics[*id].file), semantics[*id].name.as_str()), *id)
    };
    let own = (0..semantics.values.len()).map(ValueId).filter(|id| !semantics.is_standard(*id));
    let trees = Trees { catalog, skeletons: own.map(|id| key(&id)).collect(), rules_only, width };
    let (steps, tops) = trees.steps(roots);
    let mut figures = trees.figures(&steps, &tops);
    let goal: Vec<&str> = goal.split_whitespace().collect();
    let subject =
        Some(words(Font::Code, &goal.join(" ").chars().take(LONGEST_GOAL).collect::<String>()));
    let introduction = if steps.iter().any(|step| step.is_cut) {
        Some("⋮ stands for premises that are left out, since the tree is too large.".into())
    } else {
        figures.is_empty().then(|| "It has no call to show.".into())
    };
    figures
        .iter_mut()
        .enumerate()
        .for_each(|(index, figure)| figure.key = format!("derivation/{}", index + 1));
    let section = Section { key: Some("derivation"), figures, ..Section::default() };
    let name = super::name(catalog);
    Document {
        title: format!("A derivation in {name}"),
        name,
        subject,
        introduction,
        sections: vec![section],
        width,
    }
}

fn reference(number: usize) -> Formula {
    Atom { below: number.to_string(), ..Atom::new(Font::Variable, "𝒟") }.into()
}

impl Trees<'_> {
    fn id(&self, call: &Derivation) -> Option<ValueId> {
        self.skeletons.get(&(call.skeleton().file, call.skeleton().text)).copied()
    }

    /// The steps for some calls, without their premises, each with the calls above it.
    fn shown<'d>(&self, calls: &'d [Derivation]) -> Vec<(Step<'d>, &'d [Derivation])> {
        let (mut pending, mut shown) = (Vec::from_iter(calls.iter().rev()), Vec::new());
        while let Some(call) = pending.pop() {
            let (mut rule, mut labels) =
                (call, Vec::from_iter(call.rules().iter().map(|site| site.owner)));
            // A skeleton that stands for a rule of its caller is that rule.
            while let ([only], Some(outer)) = (rule.premises(), self.id(rule))
                && let Some(inner) =
                    self.id(only).filter(|_| only.value().is_some() == call.value().is_some())
                && self.catalog.included(outer).iter().any(|(_, part)| *part == inner)
            {
                rule = only;
                labels.extend(only.rules().iter().map(|site| site.owner));
            }
            match self
                .id(call)
                .filter(|_| !self.rules_only || !labels.is_empty() || call.value().is_none())
            {
                Some(id) => shown.push((
                    Step { call, id, labels, premises: Vec::new(), is_cut: false },
                    rule.premises(),
                )),
                None => pending.extend(rule.premises().iter().rev()),
            }
        }
        shown
    }

    /// All steps, level by level, and the indices of those that are no premise.
    fn steps<'d>(&self, roots: &'d [Derivation]) -> (Vec<Step<'d>>, Vec<usize>) {
        let (mut steps, mut pending): (Vec<Step<'d>>, VecDeque<_>) =
            self.shown(roots).into_iter().unzip();
        let tops = (0..steps.len()).collect();
        let mut index = 0;
        while let Some(calls) = pending.pop_front() {
            let mut above = if steps.len() < MOST_CALLS { self.shown(calls) } else { Vec::new() };
            steps[index].is_cut = if steps.len() < MOST_CALLS {
                above.len() > MOST_PREMISES
            } else {
                !calls.is_empty()
            };
            above.truncate(MOST_PREMISES);
            steps[index].premises = (steps.len()..steps.len() + above.len()).collect();
            for (step, calls) in above {
                steps.push(step);
                pending.push_back(calls);
            }
            index += 1;
        }
        (steps, tops)
    }

    fn conclusion(&self, Step { call, id, .. }: &Step<'_>) -> Formula {
        let (semantics, variables) = (self.catalog.semantics, Variables::default());
        let (mut given, mut ty, mut arguments) = (call.arguments(), &semantics[*id].ty, Vec::new());
        let mut next = |ty: &Type| {
            given
                .next()
                .map_or(Term::leaf(Op::Repeated, ty), |value| values::read(semantics, value, ty))
        };
        for _ in 0..library::arity(semantics, *id) {
            arguments.push(match &ty.parts()[0] {
                Type::Tuple(parts) if !parts.is_empty() => {
                    Term::tuple(parts.iter().map(&mut next).collect())
                }
                parameter => next(parameter),
            });
            ty = &ty.parts()[1];
        }
        let mut printer = Printer::new(self.catalog, FileId(0), &variables, []);
        printer.has_values = true;
        let unknown = |ty: &Type| Term::leaf(Op::Spelled("?".into()), ty);
        match (call.value(), self.catalog.kind(*id)) {
            (Some(result), _) => {
                printer.judgment(*id, &arguments, &values::read(semantics, result, ty))
            }
            (None, Kind::Fallible(_)) => {
                printer.derives(*id, &arguments, &unknown(unwrapped(semantics, ty)))
            }
            (None, _) => printer.judgment(*id, &arguments, &unknown(ty)),
        }
    }

    /// For each step, whether it starts a tree of its own although it is a premise.
    fn detached(&self, steps: &[Step<'_>], bare: &[Inference]) -> Vec<bool> {
        let (mut sizes, mut detached) = (vec![(0.0_f32, 0); steps.len()], vec![false; steps.len()]);
        for (index, step) in steps.iter().enumerate().rev() {
            let (own, label) = (
                bare[index].conclusion.width(),
                bare[index].width() - bare[index].conclusion.width(),
            );
            loop {
                let size = |at: &usize| {
                    if detached[*at] { (reference(100).width(), 0) } else { sizes[*at] }
                };
                let row: f32 =
                    step.premises.iter().map(|at| size(at).0 + crate::page::BETWEEN_PREMISES).sum();
                let levels = step.premises.iter().map(|at| size(at).1).max().unwrap_or(0);
                sizes[index] = ((row - crate::page::BETWEEN_PREMISES).max(own) + label, levels + 1);
                // Premises that are one step each may stand in several rows.
                let is_movable = |at: &&usize| {
                    !detached[**at] && (sizes[**at].1 > 1 || sizes[**at].0 + label > self.width)
                };
                let movable = step.premises.iter().filter(is_movable);
                let moved = match () {
                    () if levels >= MOST_LEVELS => movable.max_by_key(|at| sizes[**at].1),
                    () if row + label > self.width => {
                        movable.max_by(|one, other| sizes[**one].0.total_cmp(&sizes[**other].0))
                    }
                    () => None,
                };
                let Some(&moved) = moved else { break };
                detached[moved] = true;
            }
        }
        detached
    }

    fn figures(&self, steps: &[Step<'_>], tops: &[usize]) -> Vec<Figure> {
        let bare = |step: &Step<'_>| {
            let mut labels = step.labels.clone();
            labels.extend(step.call.value().is_none().then_some("fails"));
            let label = (!labels.is_empty()).then(|| labels.join(", "));
            Inference {
                label,
                variant: None,
                premises: Vec::new(),
                conclusion: self.conclusion(step),
            }
        };
        let bare: Vec<Inference> = steps.iter().map(bare).collect();
        let detached = self.detached(steps, &bare);
        let mut builder = Builder {
            steps,
            detached,
            bare: bare.into_iter().map(Some).collect(),
            named: VecDeque::new(),
            count: 0,
        };
        let mut figures = Vec::new();
        for &top in tops {
            builder.named.push_back((top, None));
            while let Some((index, number)) = builder.named.pop_front() {
                let heading = |number| {
                    separated(
                        [atom(Font::Prose, "where"), reference(number), atom(Font::Prose, "is")],
                        &[space(Space::Word)],
                    )
                };
                let blocks = vec![Block::Rules(Vec::from_iter(builder.tree(index)))];
                figures.push(Figure {
                    signature: number.map(heading),
                    blocks,
                    ..Figure::default()
                });
            }
        }
        figures
    }
}

struct Builder<'s> {
    steps: &'s [Step<'s>],
    detached: Vec<bool>,
    /// Each step without its premises, until it is used.
    bare: Vec<Option<Inference>>,
    /// The trees that have been referred to and are still to come, with their numbers.
    named: VecDeque<(usize, Option<usize>)>,
    count: usize,
}

impl Builder<'_> {
    fn tree(&mut self, index: usize) -> Option<Inference> {
        let (mut tree, step) = (self.bare[index].take()?, &self.steps[index]);
        for &premise in &step.premises {
            if self.detached[premise] {
                self.count += 1;
                self.named.push_back((premise, Some(self.count)));
                tree.premises.push(Premise::Formula(reference(self.count)));
            } else {
                tree.premises.extend(self.tree(premise).map(Premise::Derived));
            }
        }
        tree.premises.extend(step.is_cut.then(|| Premise::Formula(symbol("⋮"))));
        Some(tree)
    }
}
