//! Values of any Skel type.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};
use std::hash::{Hash, Hasher};

use skelgen_runtime::explore::Binders;
use skelgen_runtime::show::Shown;
use skelgen_runtime::{Data, Name, Ref, Span, Text, pieces, show};
use skelgen_skel::semantics::Literal;
use skelgen_text::declared::{Part, Term, View};

use crate::tag::{Description, Spelling, Tag};

/// A Skel value, two words wide. `Debug` prints it in Skel syntax, on one line.
#[derive(Clone)]
pub struct Value(pub(crate) Repr);

/// Each variant holds one word, so that Rust passes a value in two registers. Those that own nothing
/// come first, so that one comparison tells them from the others.
#[derive(Clone)]
pub(crate) enum Repr {
    Int(i64),
    Name(Name),
    /// The start in the upper half, and the end in the lower.
    Span(u64),
    /// The tag of `()`, of a constructor without fields or place, or of a function that holds nothing.
    Atom(u64),
    /// Any other constructor, tuple, record or function.
    Node(Ref<Node>),
    Text(Text),
    /// A value of any other unspecified type.
    Host(Ref<Box<dyn Host>>),
}

/// Up to this many fields are held in the node's own allocation.
const FEW: usize = 3;

#[derive(Clone)]
enum Fields {
    /// The number in use; the others are `()`.
    Few(u8, [Value; FEW]),
    Many(Box<[Value]>),
}

#[derive(Clone)]
pub(crate) struct Node {
    tag: Tag,
    /// Where it was written. Comparisons and hashing ignore that.
    place: Span,
    fields: Fields,
}

impl Node {
    #[inline(always)]
    fn fields(&self) -> &[Value] {
        match &self.fields {
            Fields::Few(count, values) => &values[..FEW.min(usize::from(*count))],
            Fields::Many(values) => values,
        }
    }

    /// What a function holds, as generated code shows it.
    #[cold]
    fn captured(&self) -> Shown {
        match self.fields() {
            [only] => Shown::of(only),
            all => Shown::of(&Value::tuple(all.to_vec())),
        }
    }
}

skelgen_runtime::impl_compare!(@all [] Node, (this, other, state) {
    if this.tag == other.tag && this.tag.is_polymorphic() {
        return this.captured().compare(&other.captured());
    }
    (this.tag, this.fields()).cmp(&(other.tag, other.fields()))
} {
    this.tag.hash(state);
    Value::hash_slice(this.fields(), state);
});

impl PartialEq for Value {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Int(left), Repr::Int(right)) => left == right,
            (Repr::Text(left), Repr::Text(right)) => left == right,
            _ => self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Int(left), Repr::Int(right)) => left.cmp(right),
            (Repr::Name(left), Repr::Name(right)) => left.cmp(right),
            (Repr::Span(left), Repr::Span(right)) => left.cmp(right),
            (Repr::Node(left), Repr::Node(right)) => left.cmp(right),
            (Repr::Text(left), Repr::Text(right)) => left.cmp(right),
            (Repr::Host(left), Repr::Host(right)) => left.cmp(right),
            _ => (self.kind(), self.tag()).cmp(&(other.kind(), other.tag())),
        }
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if matches!(self.0, Repr::Node(_)) && Binders::hash(self, state) {
            return;
        }
        state.write_u8(self.kind());
        match &self.0 {
            Repr::Int(number) => number.hash(state),
            Repr::Name(name) => name.hash(state),
            Repr::Span(span) => span.hash(state),
            Repr::Node(node) if !node.fields().is_empty() => {
                node.tag.hash(state);
                node.hash(state);
            }
            Repr::Atom(_) | Repr::Node(_) => self.tag().hash(state),
            Repr::Text(text) => text.hash(state),
            Repr::Host(host) => host.hash(state),
        }
    }
}

/// A Rust value of a type that only the standard filters look into.
pub(crate) trait Host: Any + Debug {
    fn boxed_clone(&self) -> Box<dyn Host>;
    fn compare(&self, other: &dyn Host) -> Ordering;
    fn feed(&self, state: &mut dyn Hasher);
}

/// Keeps `Box<dyn Host>`, which is `Data` itself, from being a `Host` in turn.
struct Hosted<T>(T);

impl<T: Debug> Debug for Hosted<T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<T: Data> Host for Hosted<T> {
    fn boxed_clone(&self) -> Box<dyn Host> {
        Box::new(Self(self.0.clone()))
    }

    fn compare(&self, other: &dyn Host) -> Ordering {
        match (other as &dyn Any).downcast_ref::<Self>() {
            Some(other) => self.0.cmp(&other.0),
            None => self.type_id().cmp(&(other as &dyn Any).type_id()),
        }
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.0.hash(&mut state);
    }
}

impl Clone for Box<dyn Host> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

skelgen_runtime::impl_compare!(@all [] dyn Host, (this, other, state) { this.compare(other) } {
    this.feed(state);
});

impl Default for Value {
    /// `()`.
    #[inline(always)]
    fn default() -> Self {
        Self::atom(Tag::TUPLE)
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        match literal {
            Literal::Int(number) => Self(Repr::Int(*number)),
            Literal::Text(text) => Self::text((&**text).into()),
        }
    }
}

impl Value {
    /// A tuple; without parts, `()`.
    pub fn tuple(parts: Vec<Self>) -> Self {
        Self::node(Tag::TUPLE, parts.into_iter())
    }

    /// A function that can be shown and compared, but not applied. It stands for one of another machine.
    pub fn foreign_function(parts: Vec<Self>) -> Self {
        Self::node(Tag::of_function(0), parts.into_iter())
    }

    /// A standard list.
    pub fn list(items: Vec<Self>) -> Self {
        let cons = |rest, item| Self::node(Tag::CONS, [item, rest].into_iter());
        items.into_iter().rfold(Self::atom(Tag::NIL), cons)
    }

    #[inline(always)]
    pub(crate) const fn atom(tag: Tag) -> Self {
        Self(Repr::Atom(tag.0 as u64))
    }

    #[inline(always)]
    pub(crate) fn truth(is_true: bool) -> Self {
        Self::atom(Tag::FALSE.plus(usize::from(is_true)))
    }

    #[inline(always)]
    pub(crate) fn node(tag: Tag, mut parts: impl ExactSizeIterator<Item = Self>) -> Self {
        let fields = match parts.len() {
            0 => return Self::atom(tag),
            count @ ..=FEW => {
                let mut next = || parts.next().unwrap_or_default();
                Fields::Few(count as u8, [next(), next(), next()])
            }
            _ => Fields::Many(parts.collect()),
        };
        Self(Repr::Node(Ref::new(Node { tag, place: Span::NOWHERE, fields })))
    }

    pub(crate) fn text(text: Text) -> Self {
        Self(Repr::Text(text))
    }

    pub(crate) fn span(span: Span) -> Self {
        Self(Repr::Span(u64::from(span.start) << 32 | u64::from(span.end)))
    }

    pub(crate) fn as_span(&self) -> Option<Span> {
        let Repr::Span(bits) = self.0 else { return None };
        Some(Span { start: (bits >> 32) as u32, end: bits as u32 })
    }

    /// A Rust value, to stand for an unspecified type. The rules can pass it on, compare and show it.
    pub fn hosting<T: Data>(value: T) -> Self {
        Self(Repr::Host(Ref::new(Box::new(Hosted(value)))))
    }

    /// The Rust value that it is [hosting](Self::hosting), if that is a `T`.
    pub fn hosted<T: Data>(&self) -> Option<&T> {
        let Repr::Host(host) = &self.0 else { return None };
        (&***host as &dyn Any).downcast_ref::<Hosted<T>>().map(|hosted| &hosted.0)
    }

    /// The Rust value, moved out unless something else still holds it.
    pub(crate) fn into_hosted<T: Data>(self) -> Option<T> {
        let Repr::Host(host) = self.0 else { return None };
        (Ref::take(host) as Box<dyn Any>).downcast::<Hosted<T>>().ok().map(|hosted| hosted.0)
    }

    /// The same for an atom and a node, which may be constructors of one type.
    fn kind(&self) -> u8 {
        match self.0 {
            Repr::Int(_) => 0,
            Repr::Name(_) => 1,
            Repr::Span(_) => 2,
            Repr::Atom(_) | Repr::Node(_) => 3,
            Repr::Text(_) => 4,
            Repr::Host(_) => 5,
        }
    }

    /// Whether dropping it has nothing to free.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.0, Repr::Int(_) | Repr::Name(_) | Repr::Span(_) | Repr::Atom(..))
    }

    /// The tag of a constructor, tuple, record or function.
    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        match &self.0 {
            Repr::Node(node) => node.tag,
            Repr::Atom(tag) => Tag(*tag as u32),
            _ => Tag::TUPLE,
        }
    }

    /// The parts of a tuple, or the fields of a record or constructor. A payload that is declared
    /// as a tuple has a field for each of its parts.
    #[inline(always)]
    pub fn parts(&self) -> &[Self] {
        if let Repr::Node(node) = &self.0 { node.fields() } else { &[] }
    }

    /// The index of a constructor in its type, and its [fields](Self::parts). Any other value
    /// counts as the first constructor.
    pub fn case(&self) -> (usize, &[Self]) {
        match self.tag().description().as_deref() {
            Some(Description::Constructor { index, .. }) => (*index, self.parts()),
            _ => (0, self.parts()),
        }
    }

    /// The items of a standard list.
    pub fn items(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let [item, tail] = rest.parts() else { return None };
            rest = tail;
            Some(item)
        })
    }

    /// Where a constructor was written in the program, or `Span::NOWHERE`.
    pub fn place(&self) -> Span {
        match &self.0 {
            Repr::Node(node) => node.place,
            _ => Span::NOWHERE,
        }
    }

    /// The same constructor, with this place.
    pub fn at(mut self, span: Span) -> Self {
        match &mut self.0 {
            Repr::Atom(tag) if span != Span::NOWHERE => {
                let (tag, fields) = (Tag(*tag as u32), Fields::Few(0, Default::default()));
                self.0 = Repr::Node(Ref::new(Node { tag, place: span, fields }));
            }
            Repr::Node(node) if node.place != span => Ref::make_mut(node).place = span,
            _ => {}
        }
        self
    }

    fn show_node(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if pieces::is_taken(self.place()) {
            return Ok(());
        }
        if matches!(self.tag(), Tag::NIL | Tag::CONS) {
            return show::sequence(out, "[", self.items(), "]");
        }
        if let Some(Spelling { syntax, sort, .. }) = self.tag().spelling()
            && let Some(shown) = syntax.show(sort, self, out)
        {
            return shown;
        }
        let parts = self.parts().iter().map(|part| part as &dyn Debug);
        match self.tag().description().as_deref() {
            None => show::function(out, self),
            Some(Description::Tuple) => show::tuple(out, &parts.collect::<Vec<_>>()),
            Some(Description::Record(names)) => {
                show::record(out, &names.iter().map(String::as_str).zip(parts).collect::<Vec<_>>())
            }
            Some(Description::Constructor { name, .. }) => {
                show::constructor(out, name, &parts.collect::<Vec<_>>())
            }
        }
    }
}

impl Debug for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Int(number) => number.fmt(out),
            Repr::Name(name) => name.fmt(out),
            Repr::Span(_) => self.as_span().unwrap_or_default().fmt(out),
            Repr::Atom(..) | Repr::Node(..) => self.show_node(out),
            Repr::Text(text) => text.fmt(out),
            Repr::Host(host) => host.fmt(out),
        }
    }
}

impl Term for Value {
    fn view(&self) -> View<'_> {
        let parts = || self.parts().iter().map(|part| Part::Term(part)).collect();
        match (&self.0, self.tag().description().as_deref(), self.parts()) {
            (Repr::Int(number), ..) => View::Int(*number),
            (Repr::Text(text), ..) => View::Text(text),
            (Repr::Name(_) | Repr::Span(_) | Repr::Host(_), ..) | (_, None, _) => View::Other,
            (_, Some(Description::Constructor { index, .. }), [only]) => {
                View::Case(*index, Part::Term(only))
            }
            (_, Some(Description::Constructor { index, .. }), _) => {
                View::Case(*index, Part::Fields(parts()))
            }
            _ => View::Product(parts()),
        }
    }

    fn place(&self) -> Span {
        Self::place(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_two_words() {
        assert_eq!(size_of::<Value>(), 16);
    }

    #[test]
    fn a_place_changes_neither_comparison_nor_hash() {
        use std::hash::BuildHasher;
        let hasher = std::hash::RandomState::new();
        let sorted = [Value::atom(Tag::NIL), Value::list(vec![Value::default()])];
        let placed = sorted.clone().map(|value| value.at(Span::new(1, 2)));
        assert!(placed == sorted && placed[0] < sorted[1] && sorted[0] < placed[1]);
        assert_eq!(hasher.hash_one(&placed), hasher.hash_one(&sorted));
    }
}
