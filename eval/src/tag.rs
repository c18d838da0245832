//! Small numbers that stand for constructors, records and functions inside values.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_runtime::library::rewriting;
use skelgen_skel::semantics::{Semantics, Shape, TypeId};
use skelgen_text::declared::Syntax;

/// What kind of node a value is. The tags of one type are consecutive, in the declared order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

/// What a tag stands for. Printing needs it; evaluation does not.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Description {
    Tuple,
    /// The names of the fields.
    Record(Vec<String>),
    Constructor {
        index: usize,
        name: String,
    },
}

/// The sort of a declared syntax in which the values of a type are shown.
#[derive(Clone)]
pub struct Spelling {
    pub syntax: Rc<Syntax>,
    pub sort: usize,
}

impl PartialEq for Spelling {
    fn eq(&self, other: &Self) -> bool {
        self.sort == other.sort && self.syntax.grammar() == other.syntax.grammar()
    }
}

impl Eq for Spelling {}

impl Hash for Spelling {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sort.hash(state);
    }
}

/// Tags from this one on are those of functions, by number.
const FIRST_FUNCTION: u32 = 1 << 31;

/// The standard types that filters return, which have the same tags in every semantics.
const FIXED: [(&str, [&str; 2]); 4] = [
    ("bool", ["False", "True"]),
    ("option", ["None", "Some"]),
    ("list", ["Nil", "Cons"]),
    ("result", ["Ok", "Err"]),
];

/// Every description that this thread has met. Types that are described alike share their tags, so
/// evaluators of one semantics can use each other's values.
struct Registry {
    descriptions: Vec<Rc<Description>>,
    /// By tag, as far as the last that has one.
    spellings: Vec<Option<Spelling>>,
    /// By tag, whether a value knows where it was written; likewise.
    placed: Vec<bool>,
    first_tags: FxHashMap<(Vec<Description>, Option<Spelling>, bool), Tag>,
}

fn constructors<'n>(names: impl IntoIterator<Item = &'n str>) -> impl Iterator<Item = Description> {
    let describe =
        |(index, name): (usize, &str)| Description::Constructor { index, name: name.into() };
    names.into_iter().enumerate().map(describe)
}

thread_local! {
    static REGISTRY: RefCell<Registry> = {
        let fixed = FIXED.into_iter().flat_map(|(_, names)| constructors(names));
        let descriptions = [Description::Tuple].into_iter().chain(fixed).map(Rc::new).collect();
        RefCell::new(Registry { descriptions, spellings: Vec::new(), placed: Vec::new(), first_tags: FxHashMap::default() })
    };
}

impl Tag {
    pub const TUPLE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const TRUE: Self = Self(2);
    pub const NONE: Self = Self(3);
    pub const SOME: Self = Self(4);
    pub const NIL: Self = Self(5);
    pub const CONS: Self = Self(6);
    pub const OK: Self = Self(7);
    pub const ERR: Self = Self(8);

    /// The tag of a record type, or that of the first constructor of a variant type.
    pub fn first_of(semantics: &Semantics, id: TypeId) -> Self {
        let ty = &semantics[id];
        let is_it = |(name, _): &(&str, _)| semantics[ty.file].is_standard && ty.name == *name;
        if let Some(position) = FIXED.iter().position(is_it) {
            return Self::FALSE.plus(2 * position);
        }
        let names = ty.members().iter().map(|member| member.name.as_str());
        let described: Vec<Description> = match ty.shape {
            Shape::Record(_) => vec![Description::Record(names.map(String::from).collect())],
            _ => constructors(names).collect(),
        };
        let spelling = semantics
            .syntax
            .as_ref()
            .zip(semantics.shown_as(id))
            .map(|(syntax, sort)| Spelling { syntax: Rc::clone(&syntax.engine), sort });
        REGISTRY.with_borrow_mut(|Registry { descriptions, spellings, placed, first_tags }| {
            let key = (described, spelling, semantics.is_placed(id));
            *first_tags.entry(key).or_insert_with_key(|(described, spelling, is_placed)| {
                let first = Self(descriptions.len() as u32);
                spellings.resize(descriptions.len(), None);
                placed.resize(descriptions.len(), false);
                descriptions.extend(described.iter().cloned().map(Rc::new));
                spellings.resize(descriptions.len(), spelling.clone());
                placed.resize(descriptions.len(), *is_placed);
                first
            })
        })
    }

    /// Whether its values know where they were written.
    pub fn is_placed(self) -> bool {
        REGISTRY.with_borrow(|registry| registry.placed.get(self.0 as usize) == Some(&true))
    }

    /// The tag of the constructor that is declared `count` after this one.
    pub fn plus(self, count: usize) -> Self {
        Self(self.0 + count as u32)
    }

    /// The tag of the closures of the function with this number.
    pub fn of_function(number: usize) -> Self {
        Self(FIRST_FUNCTION).plus(number)
    }

    /// The number of a function's tag.
    #[inline]
    pub fn function(self) -> Option<usize> {
        self.0.checked_sub(FIRST_FUNCTION).map(|number| number as usize)
    }

    /// Whether it is that of functions whose values may differ in type.
    #[inline(always)]
    pub fn is_polymorphic(self) -> bool {
        self.function().is_some_and(|number| rewriting::is_polymorphic(number as i64))
    }

    /// How its values are written, if its type has a declared syntax.
    pub fn spelling(self) -> Option<Spelling> {
        REGISTRY.with_borrow(|registry| registry.spellings.get(self.0 as usize)?.clone())
    }

    /// `None` for a function.
    pub fn description(self) -> Option<Rc<Description>> {
        REGISTRY.with_borrow(|registry| registry.descriptions.get(self.0 as usize).cloned())
    }
}
