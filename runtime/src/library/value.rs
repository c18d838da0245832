//! Filters on values of any type.

use crate::{Data, Text, watch};

#[inline]
pub fn equal<A: Data>(left: &A, right: &A) -> bool {
    left == right
}

#[inline]
pub fn less<A: Data>(left: &A, right: &A) -> bool {
    watch::use_order(left, right);
    left < right
}

pub fn show<A: Data>(value: &A) -> Text {
    crate::show::skel(value).to_string().into()
}

pub fn print<A: Data>(value: &A) -> Text {
    crate::pieces::plain(value).into()
}

#[inline]
pub fn compare<A: Data>(left: &A, right: &A) -> i64 {
    watch::use_order(left, right);
    left.cmp(right) as i64
}
