//! Values of the unspecified standard types, and the form in which filters compare and print values.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::{Hash, Hasher};

use skelgen_eval::Value;
use skelgen_runtime::{Array, Bag, Bigint, Float, Map, Name, Queue, Set, Span, Table, Text};

use super::{Blocked, Store};
use crate::word::{CLOSURE, NATIVE, SMALL, Word};

/// A value of an unspecified standard type. Collections hold keys where they compare, and words
/// where they do not.
#[derive(Clone, PartialEq, Eq)]
pub enum Native {
    Int(i64),
    Text(Text),
    Name(Name),
    Span(Span),
    Float(Float),
    Bigint(Bigint),
    Array(Array<Word>),
    Queue(Queue<Word>),
    Table(Table<Word>),
    Map(Map<Key, Word>),
    Set(Set<Key>),
    Bag(Bag<Key>),
}

impl Native {
    /// What a collection holds, in order, with each key before its value.
    pub(super) fn items(&self) -> Option<Vec<Word>> {
        Some(match self {
            Self::Array(array) => array.to_vec(),
            Self::Queue(queue) => queue.iter().copied().collect(),
            Self::Table(table) => table
                .iter()
                .flat_map(|(name, value)| [Word::small(name.0 as i32), *value])
                .collect(),
            Self::Map(map) => map.iter().flat_map(|(key, value)| [key.word, *value]).collect(),
            Self::Set(set) => set.iter().map(|key| key.word).collect(),
            Self::Bag(bag) => bag.iter().map(|key| key.word).collect(),
            _ => return None,
        })
    }
}

/// A value that a filter compares or prints.
#[derive(Clone)]
pub struct Key {
    pub word: Word,
    /// The same as a value of the direct evaluator, which needs no store.
    pub frozen: Value,
}

impl Store<'_> {
    /// Copies a value, which needs all its holes filled. A function's copy cannot be applied. Copies are
    /// remembered, since rules that keep terms in a bag or a set compare the same parts many times.
    pub fn freeze(&mut self, word: Word) -> Result<Value, Blocked> {
        let word = self.known(word)?;
        self.spend(4)?;
        match word.tag {
            SMALL => Ok(Value::of(i64::from(word.at as i32))),
            NATIVE => self.freeze_native(self.natives[word.index()].clone()),
            tag => {
                if let Some(Some((known, copy))) = self.frozen.get(word.index())
                    && *known == tag
                    && word.arity > 0
                {
                    return Ok(copy.clone());
                }
                let fields = word.fields().map(|cell| self.freeze(self.cells[cell]));
                let fields = fields.collect::<Result<_, _>>()?;
                let copy = match self.sorts.tags.origins[usize::from(tag)] {
                    Some((ty, index)) => self.host.evaluator.construct(ty, index, fields),
                    None if tag == CLOSURE => Value::foreign_function(fields),
                    None => Value::tuple(fields),
                };
                if word.arity > 0 {
                    self.frozen.resize(self.frozen.len().max(word.index() + 1), None);
                    self.frozen[word.index()] = Some((tag, copy.clone()));
                    self.frozen_log.push(word.index());
                }
                Ok(copy)
            }
        }
    }

    fn freeze_native(&mut self, native: Native) -> Result<Value, Blocked> {
        let frozen = |key: &Key| key.frozen.clone();
        Ok(match native {
            Native::Int(number) => Value::of(number),
            Native::Text(text) => Value::of(text),
            Native::Name(name) => Value::of(name),
            Native::Span(span) => Value::of(span),
            Native::Float(number) => Value::of(number),
            Native::Bigint(number) => Value::of(number),
            Native::Set(set) => Value::of(set.iter().map(frozen).collect::<Set<_>>()),
            Native::Bag(bag) => Value::of(bag.iter().map(frozen).collect::<Bag<_>>()),
            Native::Array(array) => {
                Value::of(array.iter().map(|it| self.freeze(*it)).collect::<Result<Array<_>, _>>()?)
            }
            Native::Queue(queue) => {
                let mut copy = Queue::new();
                for item in queue.iter() {
                    copy.push(self.freeze(*item)?);
                }
                Value::of(copy)
            }
            Native::Table(table) => {
                let mut copy = Table::new();
                for (name, value) in table.iter() {
                    copy.insert(name, self.freeze(*value)?);
                }
                Value::of(copy)
            }
            Native::Map(map) => {
                let mut copy = Map::new();
                for (key, value) in map.iter() {
                    copy.insert(frozen(key), self.freeze(*value)?);
                }
                Value::of(copy)
            }
        })
    }
}

impl Debug for Key {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.frozen.fmt(out)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.frozen == other.frozen
    }
}

impl Eq for Key {}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.frozen.cmp(&other.frozen)
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.frozen.hash(state);
    }
}
