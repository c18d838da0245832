//! Puts an input into the store, and takes one out.

use super::{Blocked, Native, Store};
use crate::input::{Form, Input, Part};
use crate::sorts::{Kind, SortId};
use crate::word::{CLOSURE, HOLE, NATIVE, TUPLE, Tag, Word};

/// An input that has been taken out of the store.
#[derive(Default)]
pub struct Taken {
    pub parts: Vec<Part>,
    /// The first hole in it that is yet to be filled.
    pub first_hole: Option<usize>,
}

impl Store<'_> {
    pub fn put(&mut self, input: &Input) -> Word {
        self.steps += 2 * input.0.len() as u64;
        self.put_next(&mut input.0.iter())
    }

    fn put_next(&mut self, parts: &mut std::slice::Iter<Part>) -> Word {
        let part = parts.next().expect("every case is followed by its fields");
        let index = match &part.form {
            Form::Open(size) => return self.unknown(part.sort, *size, false),
            Form::Int(number) => return self.int(*number),
            Form::Text(text) => return self.native(Native::Text(text.clone())),
            Form::Case(index) => *index,
        };
        let case = &self.sorts[part.sort].cases[index];
        let node = self.build(self.sorts.tag(part.sort, index), case.fields.len(), |store, _| {
            store.put_next(parts)
        });
        if case.generator.is_none() {
            return node;
        }
        let hole = self.unknown(part.sort, 0, false);
        self.holes[hole.index()].recipe = Some(Word { tag: index as Tag, ..node });
        hole
    }

    /// Appends a value to `taken`. What the rules computed and no term can write is left open.
    pub fn take(&mut self, mut word: Word, id: SortId, taken: &mut Taken) -> Result<(), Blocked> {
        self.spend(2)?;
        let sort = &self.sorts[id];
        let mut recipe = None;
        while word.tag == HOLE && recipe.is_none() {
            let hole = &self.holes[word.index()];
            recipe = hole.recipe;
            if hole.value == word {
                taken.first_hole.get_or_insert(word.index());
                break;
            }
            word = hole.value;
        }
        let (form, node) = match (recipe, sort.kind) {
            (Some(recipe), _) => (Form::Case(recipe.tag.into()), recipe),
            _ if matches!(word.tag, HOLE | CLOSURE) => (Form::Open(0), Word::UNIT),
            (_, Kind::Int) => (self.as_int(word).map_or(Form::Open(0), Form::Int), Word::UNIT),
            (_, Kind::Variant | Kind::Product) => {
                (Form::Case(usize::from(word.tag - self.sorts.tag(id, 0))), word)
            }
            _ if word.tag != NATIVE || sort.is_crafted => (Form::Open(0), Word::UNIT),
            _ => self.native_form(word),
        };
        let fields = if let Form::Case(index) = form { &sort.cases[index].fields[..] } else { &[] };
        taken.parts.push(Part { sort: id, form });
        for (cell, field) in node.fields().zip(fields) {
            self.take(self.cells[cell], *field, taken)?;
        }
        Ok(())
    }

    /// A string; or a collection as a call of its `of_list`, with a node that holds the argument.
    fn native_form(&mut self, word: Word) -> (Form, Word) {
        let native = &self.natives[word.index()];
        let items = match (native, native.items()) {
            (Native::Text(text), _) => return (Form::Text(text.clone()), Word::UNIT),
            (Native::Table(_), _) | (_, None) => return (Form::Open(0), Word::UNIT),
            (Native::Map(_), Some(items)) => {
                items.chunks(2).map(|pair| self.node(TUPLE, pair.iter().copied())).collect()
            }
            (_, Some(items)) => items,
        };
        let list = self.list(items);
        (Form::Case(0), self.node(TUPLE, [list]))
    }
}
