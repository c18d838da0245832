//! Values of the unspecified standard types, and the form in which filters compare and print values.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use skelgen_runtime::{Array, Bag, Bigint, Float, Map, Name, Queue, Set, Span, Table, Text, show};

use super::{Blocked, Store};
use crate::word::{CLOSURE, CONS, Label, NATIVE, NIL, SMALL, Word};

/// A value of an unspecified standard type, whose collections hold `K` where they compare and `V`
/// where they do not.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Native<K: skelgen_runtime::Data = Key, V: skelgen_runtime::Data = Word> {
    Int(i64),
    Text(Text),
    Name(Name),
    Span(Span),
    Float(Float),
    Bigint(Bigint),
    Array(Array<V>),
    Queue(Queue<V>),
    Table(Table<V>),
    Map(Map<K, V>),
    Set(Set<K>),
    Bag(Bag<K>),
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

/// A copy of a value without holes, which can be compared and printed without the store.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Frozen {
    Int(i64),
    Text(Text),
    Node(Rc<Label>, Rc<[Frozen]>),
    Native(Rc<Native<Key, Frozen>>),
}

/// A value that a filter compares or prints.
#[derive(Clone)]
pub struct Key {
    pub word: Word,
    pub frozen: Frozen,
}

impl Store<'_> {
    /// Copies a value, which needs all its holes filled.
    pub fn freeze(&mut self, word: Word) -> Result<Frozen, Blocked> {
        let word = self.known(word)?;
        self.spend(4)?;
        match word.tag {
            SMALL => Ok(Frozen::Int(i64::from(word.at as i32))),
            NATIVE => self.freeze_native(self.natives[word.index()].clone()),
            tag => {
                let fields = word.fields().map(|cell| self.freeze(self.cells[cell]));
                let fields = fields.collect::<Result<_, _>>()?;
                Ok(Frozen::Node(self.sorts.tags.labels[usize::from(tag)].clone(), fields))
            }
        }
    }

    fn freeze_native(&mut self, native: Native) -> Result<Frozen, Blocked> {
        let frozen = match native {
            Native::Int(number) => return Ok(Frozen::Int(number)),
            Native::Text(text) => return Ok(Frozen::Text(text)),
            Native::Name(name) => Native::Name(name),
            Native::Span(span) => Native::Span(span),
            Native::Float(number) => Native::Float(number),
            Native::Bigint(number) => Native::Bigint(number),
            Native::Set(set) => Native::Set(set),
            Native::Bag(bag) => Native::Bag(bag),
            Native::Array(array) => {
                Native::Array(array.iter().map(|it| self.freeze(*it)).collect::<Result<_, _>>()?)
            }
            Native::Queue(queue) => {
                let mut copy = Queue::new();
                for item in queue.iter() {
                    copy.push(self.freeze(*item)?);
                }
                Native::Queue(copy)
            }
            Native::Table(table) => {
                let mut copy = Table::new();
                for (name, value) in table.iter() {
                    copy.insert(name, self.freeze(*value)?);
                }
                Native::Table(copy)
            }
            Native::Map(map) => {
                let mut copy = Map::new();
                for (key, value) in map.iter() {
                    copy.insert(key.clone(), self.freeze(*value)?);
                }
                Native::Map(copy)
            }
        };
        Ok(Frozen::Native(Rc::new(frozen)))
    }
}

impl Frozen {
    fn list_items(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Self::Node(_, fields) = rest else { return None };
            let [item, tail] = &fields[..] else { return None };
            rest = tail;
            Some(item)
        })
    }

    /// Whether it prints as a constructor with a payload.
    fn is_applied(&self) -> bool {
        matches!(self, Self::Node(label, fields)
            if !label.name.is_empty() && !fields.is_empty() && !matches!(label.tag, CONS | CLOSURE))
    }
}

impl Debug for Frozen {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (label, fields) = match self {
            Self::Int(number) => return number.fmt(out),
            Self::Text(text) => return text.fmt(out),
            Self::Native(native) => return native.fmt(out),
            Self::Node(label, fields) => (label, &fields[..]),
        };
        let name = &label.name;
        match fields {
            _ if matches!(label.tag, NIL | CONS) => {
                show::sequence(out, "[", self.list_items(), "]")
            }
            _ if !label.fields.is_empty() => {
                let named = label.fields.iter().zip(fields);
                let named = named.map(|(name, field)| (name.as_str(), field as &dyn Debug));
                show::record(out, &named.collect::<Vec<_>>())
            }
            _ if name.is_empty() => show::sequence(out, "(", fields, ")"),
            _ if !self.is_applied() => out.write_str(name),
            [only] if !only.is_applied() => write!(out, "{name} {only:?}"),
            _ => show::sequence(out, &format!("{name} ("), fields, ")"),
        }
    }
}

impl Debug for Native<Key, Frozen> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let inner: &dyn Debug = match self {
            Self::Int(it) => it,
            Self::Text(it) => it,
            Self::Name(it) => it,
            Self::Span(it) => it,
            Self::Float(it) => it,
            Self::Bigint(it) => it,
            Self::Array(it) => it,
            Self::Queue(it) => it,
            Self::Table(it) => it,
            Self::Map(it) => it,
            Self::Set(it) => it,
            Self::Bag(it) => it,
        };
        inner.fmt(out)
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
