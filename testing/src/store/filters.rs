//! The standard filters: the runtime's own functions, from its table, with values converted.
//!
//! A filter needs the holes filled in what it compares or computes with. What it only keeps, such as
//! the values of a map, may hold holes.

use skelgen_eval::Stopped;
use skelgen_runtime::testing::programs::Question;
use skelgen_runtime::{Array, Bag, Bigint, Float, List, Map, Name, Queue, Set, Span, Table, Text};

use super::natives::Key;
use super::{Blocked, Native, Store};
use crate::word::{CONS, NIL, NONE, SOME, TUPLE, Word};

/// A filter on its arguments, with tuples spread. Its result is `None` if it fails.
pub type Filter = fn(&mut Store, &[Word]) -> Result<Option<Word>, Blocked>;

/// One call can make a string or a big integer that fills the memory, so a long one counts as running
/// out of fuel.
const LONGEST: usize = 1 << 14;

/// About how many of the machine's steps take as long as one of the direct evaluator's.
const STEPS_PER_CALL: u64 = 16;

trait Read: Sized {
    fn read(store: &mut Store, word: Word) -> Result<Self, Blocked>;
}

trait Write {
    fn write(self, store: &mut Store) -> Result<Word, Blocked>;
}

/// Converts native types. The expression is what copying the value `it` costs.
macro_rules! natives {
    ($($variant:ident($type:ty) |$it:pat_param| $cost:expr;)*) => {$(
        impl Read for $type {
            fn read(store: &mut Store, word: Word) -> Result<Self, Blocked> {
                match &store.natives[store.known(word)?.index()] {
                    Native::$variant(inner) => Ok(Self::clone(inner)),
                    _ => unreachable!("the checker has made sure of the type"),
                }
            }
        }

        impl Write for $type {
            fn write(self, store: &mut Store) -> Result<Word, Blocked> {
                let $it = &self;
                let cost: usize = $cost;
                if cost > LONGEST {
                    return Err(Blocked::OutOfFuel);
                }
                store.spend(8 + cost / 4)?;
                Ok(store.native(Native::$variant(self)))
            }
        }
    )*};
}

natives! {
    Text(Text) |text| text.len();
    Bigint(Bigint) |number| skelgen_runtime::library::bigint::to_string(number).len();
    Array(Array<Word>) |array| array.len();
    Name(Name) |_| 0;
    Span(Span) |_| 0;
    Float(Float) |_| 0;
    Queue(Queue<Word>) |_| 0;
    Table(Table<Word>) |_| 32;
    Map(Map<Key, Word>) |_| 64;
    Set(Set<Key>) |_| 64;
    Bag(Bag<Key>) |_| 64;
}

impl Read for Word {
    fn read(_: &mut Store, word: Word) -> Result<Self, Blocked> {
        Ok(word)
    }
}

impl Read for Key {
    fn read(store: &mut Store, word: Word) -> Result<Self, Blocked> {
        Ok(Self { word, frozen: store.freeze(word)? })
    }
}

impl Read for i64 {
    fn read(store: &mut Store, word: Word) -> Result<Self, Blocked> {
        Ok(store.as_int(store.known(word)?).expect("the checker has made sure of the type"))
    }
}

impl<A: Read, B: Read> Read for (A, B) {
    fn read(store: &mut Store, word: Word) -> Result<Self, Blocked> {
        let at = store.known(word)?.index();
        Ok((A::read(store, store.cells[at])?, B::read(store, store.cells[at + 1])?))
    }
}

impl<T: Read> Read for List<T> {
    fn read(store: &mut Store, word: Word) -> Result<Self, Blocked> {
        let (mut items, mut rest) = (Vec::new(), store.known(word)?);
        while rest.tag == CONS {
            store.spend(2)?;
            items.push(T::read(store, store.cells[rest.index()])?);
            rest = store.known(store.cells[rest.index() + 1])?;
        }
        Ok(items.into_iter().collect())
    }
}

impl Write for Word {
    fn write(self, _: &mut Store) -> Result<Word, Blocked> {
        Ok(self)
    }
}

impl Write for Key {
    fn write(self, _: &mut Store) -> Result<Word, Blocked> {
        Ok(self.word)
    }
}

impl Write for i64 {
    fn write(self, store: &mut Store) -> Result<Word, Blocked> {
        Ok(store.int(self))
    }
}

impl Write for bool {
    fn write(self, _: &mut Store) -> Result<Word, Blocked> {
        Ok(Word::truth(self))
    }
}

impl Write for () {
    fn write(self, _: &mut Store) -> Result<Word, Blocked> {
        Ok(Word::UNIT)
    }
}

impl<T: Write> Write for Option<T> {
    fn write(self, store: &mut Store) -> Result<Word, Blocked> {
        let Some(found) = self else { return Ok(Word::bare(NONE)) };
        let found = found.write(store)?;
        Ok(store.node(SOME, [found]))
    }
}

impl<A: Write, B: Write> Write for (A, B) {
    fn write(self, store: &mut Store) -> Result<Word, Blocked> {
        let parts = [self.0.write(store)?, self.1.write(store)?];
        Ok(store.node(TUPLE, parts))
    }
}

impl<T: Write + Clone> Write for List<T> {
    fn write(self, store: &mut Store) -> Result<Word, Blocked> {
        let items: Vec<Word> =
            self.into_iter().map(|item| item.write(store)).collect::<Result<_, _>>()?;
        store.spend(2 * items.len())?;
        Ok(store.list(items))
    }
}

impl Store<'_> {
    pub(super) fn list(&mut self, items: Vec<Word>) -> Word {
        items.into_iter().rfold(Word::bare(NIL), |rest, item| self.node(CONS, [item, rest]))
    }
}

macro_rules! filters {
    // Only rewritten semantics call this module, and a property is searched as it was written.
    (@code rewriting $($rest:tt)*) => { None };
    (@code $module:ident $name:ident $types:tt $modes:tt Native $($mark:ident)*) => { None };
    (@code $module:ident $name:ident [$($parameter:ident)*] [$($mode:ident)*] $($mark:ident)*) => {
        Some(|store, _given| {
            let mut _given = _given.iter();
            let result = skelgen_runtime::library::$module::$name::<$(filters!(@type $module $parameter)),*>(
                $(filters!(@$mode Read::read(store, *_given.next().expect("the table has the arity"))?)),*
            );
            filters!(@result result $($mark)*).map(|result| result.write(store)).transpose()
        })
    };
    (@result $result:ident) => { Some($result) };
    (@result $result:ident Fails $($mark:ident)*) => { $result };
    (@result $result:ident $other:ident $($mark:ident)*) => { filters!(@result $result $($mark)*) };
    (@type array A) => { Word };
    (@type queue A) => { Word };
    (@type $module:ident V) => { Word };
    (@type $module:ident $parameter:ident) => { Key };
    (@own $value:expr) => { $value };
    (@ref $value:expr) => { &$value };
    ($($module:ident {
        $($name:ident $(<$($parameter:ident),*>)? ($($mode:ident),*) $(: $($mark:ident)*)?;)*
    })*) => {
        fn from_table(module: &str, name: &str) -> Option<Filter> {
            match (module, name) {
                $($((stringify!($module), stringify!($name)) =>
                    filters!(@code $module $name [$($($parameter)*)?] [$($mode)*] $($($mark)*)?),)*)*
                _ => None,
            }
        }
    };
}

skelgen_runtime::standard_filters!(filters);

/// The code of a standard filter. Generated inputs have no place in a text, and nothing is traced.
pub fn find(module: &str, name: &str) -> Option<Filter> {
    match (module, name) {
        ("process", "tracing") => Some(|_, _| Ok(Some(Word::truth(false)))),
        ("source", "place" | "within") => Some(|store, _| Span::NOWHERE.write(store).map(Some)),
        ("source", "at") => Some(|_, given| Ok(Some(given[1]))),
        ("array", "make") => Some(|store, given| {
            let length = amount(store, given[0])?;
            skelgen_runtime::library::array::make(length, given[1]).write(store).map(Some)
        }),
        ("bigint", "checked_pow") => Some(|store, given| {
            let (base, exponent) = (Read::read(store, given[0])?, amount(store, given[1])?);
            skelgen_runtime::library::bigint::checked_pow(&base, exponent).write(store).map(Some)
        }),
        ("programs", "text") => Some(|store, given| {
            let program = store.freeze(given[0])?;
            skelgen_runtime::library::programs::text(&program).write(store).map(Some)
        }),
        ("programs", "checked") => Some(|store, given| ask(store, Question::Rejections, given[0])),
        ("programs", "explored") => Some(|store, given| ask(store, Question::Outcomes, given[0])),
        ("programs", "faults") => Some(|store, given| ask(store, Question::Errors, given[0])),
        _ => from_table(module, name),
    }
}

/// Asks about a program, within the fuel that is left.
fn ask(store: &mut Store, question: Question, program: Word) -> Result<Option<Word>, Blocked> {
    let text = Text::read(store, program)?;
    let fuel = store.last_step.saturating_sub(store.steps);
    let reply = store.host.ask(question, &text, fuel / STEPS_PER_CALL);
    store.steps += STEPS_PER_CALL * reply.steps.unwrap_or(0);
    // Printing, reading and exploring take time whatever the program does. That is no looping.
    let length = text.len() as u64;
    let overhead = if reply.steps.is_some() { 8_000 + 100 * length } else { 500 + 40 * length };
    (store.steps, store.last_step) = (store.steps + overhead, store.last_step + overhead);
    store.fired = reply.fired;
    match reply.answer {
        Ok(lines) => lines
            .map(|lines| List::from_iter(lines.into_iter().map(Text::from)).write(store))
            .transpose(),
        Err(Stopped::Unspecified(_)) => Err(Blocked::Unrunnable),
        Err(_) => Err(Blocked::OutOfFuel),
    }
}

/// An integer that says how large a result will be.
fn amount(store: &mut Store, word: Word) -> Result<i64, Blocked> {
    let amount = i64::read(store, word)?;
    if amount > LONGEST as i64 { Err(Blocked::OutOfFuel) } else { Ok(amount) }
}
