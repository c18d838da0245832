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
    bit_and(a, b) -> i64 = a & b;
    bit_or(a, b) -> i64 = a | b;
    bit_xor(a, b) -> i64 = a ^ b;
    shift_left(a, b) -> i64 = a.wrapping_shl(b as u32);
    shift_right(a, b) -> i64 = a.wrapping_shr(b as u32);
}

comparisons!(number: i64 => number);

pub fn to_string(number: i64) -> Text {
    number.to_string().into()
}

pub fn of_digits(text: &Text, base: i64) -> Option<i64> {
    (2..=36).contains(&base).then(|| i64::from_str_radix(text, base as u32).ok())?
}

pub fn checked_pow(base: i64, exponent: i64) -> Option<i64> {
    match u32::try_from(exponent) {
        Ok(exponent) => base.checked_pow(exponent),
        // Only 0, 1 and -1 survive so large an exponent, and for those its parity decides.
        Err(_) if exponent > 0 && base.unsigned_abs() <= 1 => {
            Some(base.pow(2 + exponent as u32 % 2))
        }
        Err(_) => None,
    }
}
