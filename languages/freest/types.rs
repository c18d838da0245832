//! The table that holds each distinct type once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::semantics::{Opening, Shape, Traits, Ty};

struct Entry {
    shape: Shape<Ty>,
    traits: Traits,
    reach: i64,
    has_unknowns: bool,
    unfolding: Option<Ty>,
}

#[derive(Default)]
pub struct Types {
    entries: Vec<Entry>,
    numbers: FxHashMap<(Shape<Ty>, Traits), Ty>,
}

fn parts(shape: &Shape<Ty>) -> Vec<Ty> {
    match *shape {
        Shape::Arrow(_, left, right) | Shape::Pair(left, right) | Shape::Sequence(left, right) => {
            vec![left, right]
        }
        Shape::Variant(ref constructors) => {
            constructors.iter().flat_map(|(_, fields)| fields.iter().copied()).collect()
        }
        Shape::Choice(_, ref branches) => branches.iter().map(|&(_, part)| part).collect(),
        Shape::Dual(part) | Shape::Rec(_, _, part) => vec![part],
        _ => Vec::new(),
    }
}

impl Types {
    pub fn intern(&mut self, shape: &Shape<Ty>, traits: Traits) -> Ty {
        let next = self.entries.len() as Ty;
        let number = *self.numbers.entry((shape.clone(), traits)).or_insert(next);
        if number == next {
            let parts = parts(shape);
            let inner = parts.iter().map(|&part| self.reach(part)).max().unwrap_or(0);
            let reach = match shape {
                Shape::Bound(index, ..) => index + 1,
                Shape::Rec(..) => (inner - 1).max(0),
                _ => inner,
            };
            let has_unknowns = matches!(shape, Shape::Unknown(..))
                || parts.iter().any(|&part| self.has_unknowns(part));
            let shape = shape.clone();
            self.entries.push(Entry { shape, traits, reach, has_unknowns, unfolding: None });
        }
        number
    }

    fn entry(&self, ty: Ty) -> &Entry {
        &self.entries[ty as usize]
    }

    pub fn shape(&self, ty: Ty) -> &Shape<Ty> {
        &self.entry(ty).shape
    }

    pub fn traits(&self, ty: Ty) -> Traits {
        self.entry(ty).traits
    }

    /// Whether it is made of `Skip`s alone.
    pub fn has_ended(&self, ty: Ty) -> bool {
        self.traits(ty).1 == Opening::Ends
    }

    /// How many `rec`s it needs around it to be closed.
    pub fn reach(&self, ty: Ty) -> i64 {
        self.entry(ty).reach
    }

    /// `ty` and all that is written inside it, each once. Declared names are not unfolded.
    pub fn contents(&self, ty: Ty) -> impl Iterator<Item = Ty> {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(parts(self.shape(next)).into_iter().filter(|&part| seen.insert(part)));
            Some(next)
        })
    }

    pub fn has_unknowns(&self, ty: Ty) -> bool {
        self.entry(ty).has_unknowns
    }

    pub fn unfolding(&self, ty: Ty) -> Option<Ty> {
        self.entry(ty).unfolding
    }

    pub fn set_unfolding(&mut self, ty: Ty, unfolded: Ty) {
        self.entries[ty as usize].unfolding = Some(unfolded);
    }
}
