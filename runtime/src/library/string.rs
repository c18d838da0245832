//! Immutable strings.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::List;
use crate::node::Node;

/// A shared, immutable string, one pointer wide: Skel's `string`.
#[derive(Clone)]
pub struct Text(Node<Contents>);

struct Contents {
    /// The first seven bytes, then the length or 8 if that is less. Strings with different keys
    /// are ordered as those are, and most names are their key, so few comparisons read the text.
    key: u64,
    text: Cow<'static, str>,
}

/// The last byte of the key of a string that is longer than its key.
const LONG: u8 = 8;

impl Text {
    /// A string that is not copied. Generated code makes its literals with this.
    #[inline]
    pub fn literal(text: &'static str) -> Self {
        Self::of(Cow::Borrowed(text))
    }

    #[inline]
    fn of(text: Cow<'static, str>) -> Self {
        let byte = |index: usize| u64::from(text.as_bytes().get(index).copied().unwrap_or(0));
        let start = (0..7).fold(0, |key, index| key << 8 | byte(index));
        Self(Node::new(Contents { key: start << 8 | text.len().min(LONG.into()) as u64, text }))
    }

    /// Given equal keys, whether the texts must be compared too.
    #[inline(always)]
    fn may_differ(&self, other: &Self) -> bool {
        self.0.key as u8 == LONG && Node::as_ptr(&self.0) != Node::as_ptr(&other.0)
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::literal("")
    }
}

impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.key == other.0.key && (!self.may_differ(other) || **self == **other)
    }
}

impl Eq for Text {}

impl PartialOrd for Text {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Text {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.0.key.cmp(&other.0.key) {
            Ordering::Equal if self.may_differ(other) => str::cmp(self, other),
            order => order,
        }
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        str::hash(self, state);
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0.text
    }
}

impl std::borrow::Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::of(Cow::Owned(text.into()))
    }
}

impl From<String> for Text {
    fn from(mut text: String) -> Self {
        text.shrink_to_fit();
        Self::of(Cow::Owned(text))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", &**self)
    }
}

pub fn concat(left: Text, right: Text) -> Text {
    [&*left, &*right].concat().into()
}

pub fn length(text: &Text) -> i64 {
    text.chars().count() as i64
}

#[inline]
pub fn eq(left: &Text, right: &Text) -> bool {
    left == right
}

#[inline]
pub fn lt(left: &Text, right: &Text) -> bool {
    left < right
}

pub fn join(separator: &Text, parts: &List<Text>) -> Text {
    parts.iter().map(|part| &**part).collect::<Vec<&str>>().join(&**separator).into()
}

pub fn split(text: &Text, separator: &Text) -> List<Text> {
    if separator.is_empty() {
        return text.split_inclusive(|_| true).map(Text::from).collect();
    }
    text.split(&**separator).map(Text::from).collect()
}

pub fn of_codes(codes: &List<i64>) -> Option<Text> {
    let characters = codes.iter().map(|code| char::from_u32(u32::try_from(*code).ok()?));
    characters.collect::<Option<String>>().map(Text::from)
}

pub fn slice(text: &Text, from: i64, to: i64) -> Text {
    let [from, to] = [from, to].map(|index| usize::try_from(index.max(0)).unwrap_or(usize::MAX));
    text.chars().take(to).skip(from).collect::<String>().into()
}

pub fn index_of(text: &Text, part: &Text) -> Option<i64> {
    text.find(&**part).map(|offset| text[..offset].chars().count() as i64)
}

fn is_made_of(text: &str, is_allowed: fn(char) -> bool) -> bool {
    !text.is_empty() && text.chars().all(is_allowed)
}

macro_rules! on_strings {
    ($($name:ident($($text:ident),*) -> $result:ty = $body:expr;)*) => {
        $(pub fn $name($($text: &Text),*) -> $result { $(let $text: &str = $text;)* $body })*
    };
}

on_strings! {
    words(text) -> List<Text> = text.split_whitespace().map(Text::from).collect();
    lines(text) -> List<Text> = text.lines().map(Text::from).collect();
    codes(text) -> List<i64> = text.chars().map(|it| u32::from(it).into()).collect();
    starts_with(text, part) -> bool = text.starts_with(part);
    ends_with(text, part) -> bool = text.ends_with(part);
    strip_prefix(text, part) -> Option<Text> = text.strip_prefix(part).map(Text::from);
    strip_suffix(text, part) -> Option<Text> = text.strip_suffix(part).map(Text::from);
    trim(text) -> Text = text.trim().into();
    to_upper(text) -> Text = text.to_uppercase().into();
    to_lower(text) -> Text = text.to_lowercase().into();
    is_digits(text) -> bool = is_made_of(text, |it| it.is_ascii_digit());
    is_letters(text) -> bool = is_made_of(text, char::is_alphabetic);
    is_upper(text) -> bool = is_made_of(text, char::is_uppercase);
    is_lower(text) -> bool = is_made_of(text, char::is_lowercase);
}
