//! 64-bit integers.

use crate::Text;

macro_rules! binary {
    ($($name:ident($a:ident, $b:ident) -> $result:ty = $body:expr;)*) => {
        $(#[inline] pub fn $name($a: i64, $b: i64) -> $result { $body })*
    };
}

binary! {
    add(a, b) -> i64 = a.wrapping_add(b);
    sub(a, b) -> i64 = a.wrapping_sub(b);
    mul(a, b) -> i64 = a.wrapping_mul(b);
    checked_add(a, b) -> Option<i64> = a.checked_add(b);
    checked_sub(a, b) -> Option<i64> = a.checked_sub(b);
    checked_mul(a, b) -> Option<i64> = a.checked_mul(b);
    checked_div(a, b) -> Option<i64> = a.checked_div(b);
    checked_rem(a, b) -> Option<i64> = (b != 0).then(|| a.wrapping_rem(b));
    eq(a, b) -> bool = a == b;
    ne(a, b) -> bool = a != b;
    lt(a, b) -> bool = a < b;
    le(a, b) -> bool = a <= b;
    gt(a, b) -> bool = a > b;
    ge(a, b) -> bool = a >= b;
}

pub fn to_string(number: i64) -> Text {
    number.to_string().into()
}
