//! Immutable strings.

use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

use crate::List;

/// A shared, immutable string, one pointer wide: Skel's `string`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(Rc<Box<str>>);

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::borrow::Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(Rc::new(text.into()))
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(Rc::new(text.into()))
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
