//! Integers of any size. `num_bigint` does the arithmetic once a number outgrows 64 bits.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::Text;

/// An integer of any size: Skel's `bigint`. It converts to and from `num_bigint`'s `BigInt`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bigint(Size);

/// A number is `Large` only if it does not fit `Small`, so that each has one form.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    Small(i64),
    Large(Rc<BigInt>),
}

/// One call of `pow` could otherwise run for days.
const MOST_BITS_OF_A_POWER: u64 = 1 << 24;

impl Bigint {
    fn widened(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Size::Small(number) => Cow::Owned((*number).into()),
            Size::Large(number) => Cow::Borrowed(number),
        }
    }

    /// The result of `small` if both numbers and that result fit in 64 bits, else that of `large`.
    #[inline(always)]
    fn combine(
        &self,
        other: &Self,
        small: fn(i64, i64) -> Option<i64>,
        large: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Self {
        if let (Size::Small(a), Size::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return result.into();
        }
        self.combine_widened(other, large)
    }

    #[inline(never)]
    fn combine_widened(&self, other: &Self, large: fn(&BigInt, &BigInt) -> BigInt) -> Self {
        large(&self.widened(), &other.widened()).into()
    }
}

impl From<i64> for Bigint {
    #[inline]
    fn from(number: i64) -> Self {
        Self(Size::Small(number))
    }
}

impl From<BigInt> for Bigint {
    fn from(number: BigInt) -> Self {
        Self(number.to_i64().map_or_else(|| Size::Large(Rc::new(number)), Size::Small))
    }
}

impl From<&Bigint> for BigInt {
    fn from(number: &Bigint) -> Self {
        number.widened().into_owned()
    }
}

impl Ord for Bigint {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Small(a), Size::Small(b)) => a.cmp(b),
            _ => self.widened().cmp(&other.widened()),
        }
    }
}

impl PartialOrd for Bigint {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Bigint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.widened())
    }
}

macro_rules! on_bigints {
    ($($name:ident($($number:ident),*) -> $result:ty = $body:expr;)*) => {
        $(#[inline] pub fn $name($($number: &Bigint),*) -> $result { $body })*
    };
}

const ZERO: Bigint = Bigint(Size::Small(0));

on_bigints! {
    to_int(a) -> Option<i64> = if let Size::Small(number) = a.0 { Some(number) } else { None };
    to_string(a) -> Text = format!("{a:?}").into();
    add(a, b) -> Bigint = a.combine(b, i64::checked_add, |a, b| a + b);
    sub(a, b) -> Bigint = a.combine(b, i64::checked_sub, |a, b| a - b);
    mul(a, b) -> Bigint = a.combine(b, i64::checked_mul, |a, b| a * b);
    neg(a) -> Bigint = sub(&ZERO, a);
    abs(a) -> Bigint = if *a < ZERO { neg(a) } else { a.clone() };
    gcd(a, b) -> Bigint = a.combine(b, |a, b| a.unsigned_abs().gcd(&b.unsigned_abs()).to_i64(), BigInt::gcd);
    checked_div(a, b) -> Option<Bigint> = (*b != ZERO).then(|| a.combine(b, i64::checked_div, |a, b| a / b));
    checked_rem(a, b) -> Option<Bigint> = (*b != ZERO).then(|| a.combine(b, i64::checked_rem, |a, b| a % b));
}

comparisons!(number: &Bigint => number);

#[inline]
pub fn of_int(number: i64) -> Bigint {
    number.into()
}

pub fn of_string(text: &Text) -> Option<Bigint> {
    // `BigInt` would also read underscores, which `int::of_string` refuses.
    let is_plain =
        text.strip_prefix(['-', '+']).unwrap_or(text).bytes().all(|it| it.is_ascii_digit());
    text.parse::<BigInt>().ok().filter(|_| is_plain).map(Bigint::from)
}

pub fn of_literal(digits: &Text) -> Bigint {
    of_string(digits).unwrap_or(ZERO)
}

pub fn checked_pow(base: &Bigint, exponent: i64) -> Option<Bigint> {
    if let Some(power) = to_int(base).and_then(|base| super::int::checked_pow(base, exponent)) {
        return Some(power.into());
    }
    let (base, exponent) = (base.widened(), u32::try_from(exponent).ok()?);
    // The first test is a lower bound, which spares computing a power that is far too large.
    let may_fit = (base.bits() - 1).saturating_mul(exponent.into()) < MOST_BITS_OF_A_POWER;
    let power = may_fit.then(|| base.pow(exponent))?;
    (power.bits() <= MOST_BITS_OF_A_POWER).then(|| power.into())
}

#[cfg(feature = "float")]
pub fn of_float(number: crate::Float) -> Option<Bigint> {
    <BigInt as num_traits::FromPrimitive>::from_f64(number.into()).map(Bigint::from)
}

#[cfg(feature = "float")]
pub fn to_float(number: &Bigint) -> crate::Float {
    number.widened().to_f64().expect("a number that is too large becomes an infinity").into()
}
