//! An input to a property, apart from any machine: what is kept, mutated, shrunk and shown.

use std::ops::Range;

use skelgen_runtime::Text;

use crate::sorts::{Kind, SortId, Sorts};

/// The tuple of a property's arguments, as a tree in preorder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input(pub Vec<Part>);

/// A node of an input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub sort: SortId,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Left to the machine, which at random aims at a value with about this many branching nodes.
    Open(i16),
    Int(i64),
    Text(Text),
    /// A case of the sort, by index. Its fields follow.
    Case(usize),
}

impl Part {
    pub fn open(sort: SortId, size: i16) -> Self {
        Self { sort, form: Form::Open(size) }
    }

    pub fn arity(&self, sorts: &Sorts) -> usize {
        if let Form::Case(index) = self.form {
            sorts[self.sort].cases[index].fields.len()
        } else {
            0
        }
    }

    fn size(&self, sorts: &Sorts) -> u32 {
        let sort = &sorts[self.sort];
        match self.form {
            Form::Open(_) => sort.least,
            _ => u32::from(sort.kind != Kind::Product),
        }
    }
}

impl Input {
    /// The input of which nothing is chosen.
    pub fn open(sort: SortId, size: i16) -> Self {
        Self(vec![Part::open(sort, size)])
    }

    /// The indices of the part at `start` and of all parts inside it.
    pub fn subtree(&self, sorts: &Sorts, start: usize) -> Range<usize> {
        let (mut end, mut missing) = (start, 1);
        while missing > 0 {
            missing = missing + self.0[end].arity(sorts) - 1;
            end += 1;
        }
        start..end
    }

    /// Where each field of the part at `start` begins.
    pub fn fields(&self, sorts: &Sorts, start: usize) -> Vec<usize> {
        let mut next = start + 1;
        let field = |_| {
            let subtree = self.subtree(sorts, next);
            next = subtree.end;
            subtree.start
        };
        (0..self.0[start].arity(sorts)).map(field).collect()
    }

    /// The same input with `parts` in place of the subtree at `start`.
    pub fn with(&self, sorts: &Sorts, start: usize, parts: &[Part]) -> Self {
        Self([&self.0[..start], parts, &self.0[self.subtree(sorts, start).end..]].concat())
    }

    /// The same input with the outermost parts that `opens` picks, by index, left open.
    pub fn opened(&self, sorts: &Sorts, mut opens: impl FnMut(usize, &Part) -> bool) -> Self {
        let (mut parts, mut at) = (Vec::with_capacity(self.0.len()), 0);
        while let Some(part) = self.0.get(at) {
            if !matches!(part.form, Form::Open(_)) && opens(at, part) {
                parts.push(Part::open(part.sort, 1));
                at = self.subtree(sorts, at).end;
            } else {
                parts.push(part.clone());
                at += 1;
            }
        }
        Self(parts)
    }

    /// The size of the smallest input that it can become.
    pub fn size(&self, sorts: &Sorts) -> u32 {
        self.0.iter().fold(0, |sum, part| sum.saturating_add(part.size(sorts)))
    }

    pub fn is_complete(&self) -> bool {
        self.0.iter().all(|part| !matches!(part.form, Form::Open(_)))
    }
}
