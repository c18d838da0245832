//! Keeps the inputs that have reached something new, and makes mutants of them.
//!
//! A mutant has open parts, which the machine fills so that the premises hold again.

use skelgen_runtime::Random;

use crate::code::Program;
use crate::input::{Form, Input, Part};
use crate::machine::Machine;
use crate::sorts::{Kind, Sorts};

/// How many consecutive rules or arms make a chain, and to how many bits one is hashed.
const CHAIN: usize = 4;
const CHAIN_BITS: u32 = 15;
/// Of how many rules or arms, drawn at random, the rarest decides which input is mutated.
const RIVALS: usize = 3;
/// A larger input is not worth its time.
const MOST_PARTS: usize = 250;

pub(super) struct Corpus {
    inputs: Vec<Input>,
    /// Which rules and arms an input that counted has reached, and which chains of them.
    marks: Vec<bool>,
    chains: Vec<bool>,
    /// By rule or arm, the indices of the inputs that reach it; and those that have any.
    reaching: Vec<Vec<usize>>,
    reached: Vec<usize>,
}

impl Corpus {
    pub(super) fn new(program: &Program) -> Self {
        let marks = vec![false; program.mark_count as usize];
        let reaching = vec![Vec::new(); marks.len()];
        Self {
            inputs: Vec::new(),
            reaching,
            reached: Vec::new(),
            marks,
            chains: vec![false; 1 << CHAIN_BITS],
        }
    }

    pub(super) fn has_reached(&self, mark: usize) -> bool {
        self.marks[mark]
    }

    /// Keeps the input of a run that has counted, if it has reached anything new.
    pub(super) fn consider(&mut self, machine: &mut Machine) {
        let (mut is_new, marks) = (false, machine.new_marks(CHAIN - 1));
        for &mark in marks {
            is_new |= !std::mem::replace(&mut self.marks[mark as usize], true);
        }
        for chain in marks.windows(CHAIN) {
            let hash = chain.iter().fold(0, |hash: u32, mark| {
                (hash.rotate_left(9) ^ (mark + 1)).wrapping_mul(0x9e37_79b9)
            });
            is_new |=
                !std::mem::replace(&mut self.chains[hash as usize >> (32 - CHAIN_BITS)], true);
        }
        if is_new && let Some(input) = machine.input().filter(|input| input.0.len() <= MOST_PARTS) {
            for &mark in machine.marks() {
                let reaching = &mut self.reaching[mark as usize];
                self.reached.extend(reaching.is_empty().then_some(mark as usize));
                if reaching.last() != Some(&self.inputs.len()) {
                    reaching.push(self.inputs.len());
                }
            }
            self.inputs.push(input);
        }
    }

    /// An input that reaches a rule or arm, where one that few reach is the likelier.
    fn pick(&self, random: &mut Random) -> &Input {
        let marks = [(); RIVALS].map(|()| &self.reaching[*random.pick(&self.reached)]);
        let rarest = marks.into_iter().min_by_key(|inputs| inputs.len()).expect("there are rivals");
        &self.inputs[*random.pick(rarest)]
    }

    pub(super) fn mutant(&self, sorts: &Sorts, random: &mut Random) -> Option<Input> {
        if self.reached.is_empty() {
            return None;
        }
        let mut input = self.pick(random).clone();
        for _ in 0..1 + random.below(2) {
            input = self.mutated(&input, sorts, random).unwrap_or(input);
        }
        // Names and numbers that fitted the old input may not fit the new one.
        let (share, opens_others) = (random.below(4), random.below(3) == 0);
        let main =
            input.0.iter().find(|part| sorts[part.sort].cases.iter().any(|it| it.recursions > 0));
        let main = main.map(|part| sorts[part.sort].family);
        Some(input.opened(sorts, |at, part| match part.form {
            Form::Int(_) | Form::Text(_) => random.below(2) < share,
            _ => {
                let is_other = at > 0 && main.is_some_and(|main| sorts[part.sort].family < main);
                opens_others && is_other && random.below(2) < share
            }
        }))
    }

    /// Changes one part: it is left open, swapped for one of another input, or put inside a new node.
    fn mutated(&self, input: &Input, sorts: &Sorts, random: &mut Random) -> Option<Input> {
        let is_node = |at: &usize| {
            !matches!(sorts[input.0[*at].sort].kind, Kind::Int | Kind::Text | Kind::Product)
        };
        let at = (0..8).map(|_| random.below(input.0.len())).find(is_node)?;
        let sort = input.0[at].sort;
        let parts = match random.below(4) {
            0 => {
                let donor = if random.below(3) == 0 { input } else { self.pick(random) };
                let fitting: Vec<usize> =
                    (0..donor.0.len()).filter(|at| donor.0[*at].sort == sort).collect();
                let start = *fitting.get(random.below(fitting.len()))?;
                donor.0[donor.subtree(sorts, start)].to_vec()
            }
            1 => {
                let cases =
                    sorts[sort].cases.iter().enumerate().filter(|(_, case)| case.extra.is_some());
                let places: Vec<(usize, usize)> = cases
                    .flat_map(|(index, case)| {
                        (0..case.fields.len())
                            .filter(|at| case.fields[*at] == sort)
                            .map(move |at| (index, at))
                    })
                    .collect();
                let (index, place) = *places.get(random.below(places.len()))?;
                let mut parts = vec![Part { sort, form: Form::Case(index) }];
                for (field, id) in sorts[sort].cases[index].fields.iter().enumerate() {
                    if field == place {
                        parts.extend_from_slice(&input.0[input.subtree(sorts, at)]);
                    } else {
                        parts.push(Part::open(*id, random.below(3) as i16));
                    }
                }
                parts
            }
            _ => vec![Part::open(sort, random.below(5) as i16)],
        };
        Some(input.with(sorts, at, &parts))
    }
}
