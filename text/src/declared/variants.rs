//! Writes a template out: one variant for each choice of spellings and of optional parts.
//!
//! The parser then never has to guess, before it has seen a part, whether the part is there.

use super::grammar::{Item, List, Phrase};

/// The most variants that a template may have.
pub const MOST_VARIANTS: usize = 512;

/// What a template asks of the printer at one place. A later one overrides an earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spacing {
    #[default]
    Usual,
    Glued,
    Space,
    NewLine,
}

#[derive(Clone, Copy)]
pub enum Piece<'g> {
    Word(&'g str),
    Phrase(Phrase),
    /// One element or more.
    List(&'g List),
}

/// Where a variant has the value of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// It is left out, so it is `None` or the empty list.
    Absent,
    /// It is the piece at this index.
    At(usize),
    /// It is `Some` of the piece at this index.
    SomeAt(usize),
}

#[derive(Clone, Default)]
pub struct Variant<'g> {
    /// Each piece with the spacing before it.
    pub pieces: Vec<(Spacing, Piece<'g>)>,
    /// The spacing after the last piece.
    pub after: Spacing,
    /// By variable. Those past the end are absent.
    pub bindings: Vec<Binding>,
}

impl<'g> Variant<'g> {
    fn push(&mut self, piece: Piece<'g>) {
        self.pieces.push((std::mem::take(&mut self.after), piece));
    }

    fn spelled(mut self, spelling: &'g str) -> Self {
        for part in spelling.split_inclusive(char::is_whitespace) {
            let word = part.trim_end();
            if !word.is_empty() {
                self.push(Piece::Word(word));
            }
            if word.len() < part.len() {
                let asked = if part.ends_with('\n') { Spacing::NewLine } else { Spacing::Space };
                self.after = self.after.max(asked);
            }
        }
        self
    }

    fn bound(mut self, variable: usize, binding: fn(usize) -> Binding, piece: Piece<'g>) -> Self {
        self.bindings.resize(self.bindings.len().max(variable + 1), Binding::Absent);
        self.bindings[variable] = binding(self.pieces.len());
        self.push(piece);
        self
    }

    /// The ways to go on with `item`. The printer prefers earlier ones.
    fn with(self, item: &'g Item, is_optional: bool) -> Option<Vec<Self>> {
        Some(match item {
            Item::Word(spellings) => {
                spellings.iter().map(|spelling| self.clone().spelled(spelling)).collect()
            }
            Item::Glue => vec![Self { after: self.after.max(Spacing::Glued), ..self }],
            Item::Part(variable, phrase) => {
                let binding = if is_optional { Binding::SomeAt } else { Binding::At };
                vec![self.bound(*variable, binding, Piece::Phrase(*phrase))]
            }
            Item::List(variable, list) => {
                let filled = self.clone().bound(*variable, Binding::At, Piece::List(list));
                let mut ways = vec![filled.clone()];
                if list.may_trail {
                    let trailing = filled.with_all(&list.separator, false)?;
                    let length = ways[0].pieces.len();
                    ways.extend(trailing.into_iter().filter(|way| way.pieces.len() > length));
                }
                ways.extend(list.may_be_empty.then_some(self));
                ways
            }
            Item::Optional(items) => {
                let mut ways = vec![self.clone()];
                ways.extend(self.with_all(items, true)?);
                ways
            }
        })
    }

    fn with_all(self, items: &'g [Item], is_optional: bool) -> Option<Vec<Self>> {
        items.iter().try_fold(vec![self], |so_far, item| {
            let mut ways = Vec::new();
            for variant in so_far {
                ways.extend(variant.with(item, is_optional)?);
                if ways.len() > MOST_VARIANTS {
                    return None;
                }
            }
            Some(ways)
        })
    }
}

/// The variants of some items, unless there are too many.
pub fn variants(items: &[Item]) -> Option<Vec<Variant<'_>>> {
    Variant::default().with_all(items, false)
}
