//! Floating-point numbers.
//!
//! The functions that IEEE 754 does not fix bit for bit come from `libm` and not from the system,
//! so that a run gives the same output everywhere.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::Text;

/// An `f64` that can be compared and hashed: Skel's `float`.
///
/// Two are equal only if no rule can tell them apart, or the explorer would merge states that go on
/// differently. So `-0.0` is less than `0.0`, and every NaN is the same one, above infinity.
#[derive(Clone, Copy, Default)]
pub struct Float(f64);

/// Platforms differ in the sign and payload of the NaNs that they make.
const THE_NAN: f64 = f64::from_bits(0x7ff8 << 48);

/// No `f64` has more digits than this after the point.
const MOST_DIGITS: i64 = 1074;

impl Float {
    #[inline]
    fn canonical(self) -> f64 {
        if self.0.is_nan() { THE_NAN } else { self.0 }
    }
}

impl From<f64> for Float {
    #[inline]
    fn from(number: f64) -> Self {
        Self(number)
    }
}

impl From<Float> for f64 {
    #[inline]
    fn from(number: Float) -> Self {
        number.canonical()
    }
}

impl Ord for Float {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.canonical().total_cmp(&other.canonical())
    }
}

impl PartialOrd for Float {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Float {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        to_bits(*self) == to_bits(*other)
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        to_bits(*self).hash(state);
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_nan() { out.write_str("nan") } else { write!(out, "{:?}", self.0) }
    }
}

/// Filters whose parameters are all floats, written on the `f64`s inside.
macro_rules! on_floats {
    ($($name:ident($($number:ident),*) -> $result:ty = $body:expr;)*) => {
        $(#[inline] pub fn $name($(Float($number): Float),*) -> $result { $body.into() })*
    };
}

on_floats! {
    infinity() -> Float = f64::INFINITY;
    nan() -> Float = THE_NAN;
    pi() -> Float = std::f64::consts::PI;
    add(a, b) -> Float = a + b;
    sub(a, b) -> Float = a - b;
    mul(a, b) -> Float = a * b;
    div(a, b) -> Float = a / b;
    rem(a, b) -> Float = a % b;
    neg(a) -> Float = -a;
    abs(a) -> Float = a.abs();
    min(a, b) -> Float = libm::fminimum(a, b);
    max(a, b) -> Float = libm::fmaximum(a, b);
    is_nan(a) -> bool = a.is_nan();
    is_finite(a) -> bool = a.is_finite();
    floor(a) -> Float = a.floor();
    ceil(a) -> Float = a.ceil();
    trunc(a) -> Float = a.trunc();
    round(a) -> Float = a.round();
    sqrt(a) -> Float = a.sqrt();
    pow(a, b) -> Float = libm::pow(a, b);
    exp(a) -> Float = libm::exp(a);
    log(a) -> Float = libm::log(a);
    sin(a) -> Float = libm::sin(a);
    cos(a) -> Float = libm::cos(a);
    tan(a) -> Float = libm::tan(a);
    atan2(y, x) -> Float = libm::atan2(y, x);
}

comparisons!(number: Float => number.0);

#[inline]
pub fn of_int(number: i64) -> Float {
    Float(number as f64)
}

#[inline]
pub fn to_int(Float(number): Float) -> Option<i64> {
    let least = i64::MIN as f64;
    (least..-least).contains(&number).then_some(number as i64)
}

pub fn of_string(text: &Text) -> Option<Float> {
    text.parse().ok().map(Float)
}

pub fn to_string(number: Float) -> Text {
    format!("{number:?}").into()
}

pub fn to_fixed(number: Float, digits: i64) -> Text {
    if number.0.is_nan() {
        return to_string(number);
    }
    format!("{:.*}", digits.clamp(0, MOST_DIGITS) as usize, number.0).into()
}

#[inline]
pub fn of_bits(bits: i64) -> Float {
    Float(f64::from_bits(bits.cast_unsigned()))
}

#[inline]
pub fn to_bits(number: Float) -> i64 {
    number.canonical().to_bits().cast_signed()
}
