//! Immutable strings.

use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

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
