//! Makes mutants of inputs. A mutant has open parts, which the machine fills so that the premises
//! hold again.

use skelgen_runtime::Random;

use crate::input::{Form, Input, Part};
use crate::sorts::{Kind, SortId, Sorts};

/// What is opened in a mutant, since it fitted the old input and may not fit the new one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slack {
    Nothing,
    /// A few names and numbers, and mostly the annotations, such as the types in a term.
    Some,
    /// The same with all names and numbers, or else all arguments but one.
    Much,
}

impl Slack {
    pub(super) const ALL: [Self; 3] = [Self::Nothing, Self::Some, Self::Much];
}

/// Changes one part. It is left open, swapped for a part of `donor`, put inside a new node, or put
/// inside what surrounds a part of `donor`.
pub(super) fn mutated(
    input: &Input,
    donor: &Input,
    sorts: &Sorts,
    random: &mut Random,
) -> Option<Input> {
    let is_node = |at: &usize| {
        !matches!(sorts[input.0[*at].sort].kind, Kind::Int | Kind::Text | Kind::Product)
    };
    // What an argument gives shows only if something uses it, so its root is changed more often.
    let roots = if random.below(8) == 0 { input.fields(sorts, 0) } else { Vec::new() };
    let root = roots.get(random.below(roots.len())).copied();
    let at = root.into_iter().chain((0..8).map(|_| random.below(input.0.len()))).find(is_node)?;
    let (sort, own) = (input.0[at].sort, &input.0[input.subtree(sorts, at)]);
    let parts = match random.below(5) {
        0 => {
            let start = part_of_sort(donor, 0..donor.0.len(), sort, random)?;
            donor.0[donor.subtree(sorts, start)].to_vec()
        }
        1 => wrapped(own, sorts, random)?,
        2 => {
            let outer = donor.subtree(sorts, part_of_sort(donor, 0..donor.0.len(), sort, random)?);
            let inner = part_of_sort(donor, outer.start + 1..outer.end, sort, random)?;
            let inner = donor.subtree(sorts, inner);
            [&donor.0[outer.start..inner.start], own, &donor.0[inner.end..outer.end]].concat()
        }
        _ => vec![Part::open(sort, random.below(5) as i16)],
    };
    Some(input.with(sorts, at, &parts))
}

fn part_of_sort(
    input: &Input,
    within: std::ops::Range<usize>,
    sort: SortId,
    random: &mut Random,
) -> Option<usize> {
    let fitting: Vec<usize> = within.filter(|at| input.0[*at].sort == sort).collect();
    fitting.get(random.below(fitting.len())).copied()
}

/// A new node of the same sort as `inner`, which is one of its fields. The others are open.
fn wrapped(inner: &[Part], sorts: &Sorts, random: &mut Random) -> Option<Vec<Part>> {
    let sort = inner[0].sort;
    let cases = sorts[sort].cases.iter().enumerate().filter(|(_, case)| case.extra.is_some());
    let places: Vec<(usize, usize)> = cases
        .flat_map(|(index, case)| {
            let fitting = (0..case.fields.len()).filter(|at| case.fields[*at] == sort);
            fitting.map(move |at| (index, at))
        })
        .collect();
    let (index, place) = *places.get(random.below(places.len()))?;
    let mut parts = vec![Part { sort, form: Form::Case(index) }];
    for (field, id) in sorts[sort].cases[index].fields.iter().enumerate() {
        if field == place {
            parts.extend_from_slice(inner);
        } else {
            parts.push(Part::open(*id, random.below(3) as i16));
        }
    }
    Some(parts)
}

pub(super) fn loosened(mutant: &Input, slack: Slack, sorts: &Sorts, random: &mut Random) -> Input {
    if slack == Slack::Nothing {
        return mutant.clone();
    }
    let arguments = mutant.fields(sorts, 0);
    if slack == Slack::Much && arguments.len() > 1 && random.below(2) == 0 {
        let kept = *random.pick(&arguments);
        return mutant.opened(sorts, |at, _| at != kept && arguments.contains(&at));
    }
    let is_recursive = |part: &&Part| sorts[part.sort].cases.iter().any(|it| it.recursions > 0);
    let main = mutant.0.iter().find(is_recursive).map(|part| sorts[part.sort].family);
    let main = main.filter(|_| random.below(3) > 0);
    mutant.opened(sorts, |at, part| match part.form {
        Form::Int(_) | Form::Text(_) => slack == Slack::Much || random.below(4) == 0,
        _ => at > 0 && main.is_some_and(|main| sorts[part.sort].family < main),
    })
}
