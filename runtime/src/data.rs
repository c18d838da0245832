//! What every Skel value can do, and macros that implement it.

use std::fmt::Debug;
use std::hash::Hash;

/// What the Rust form of every Skel type provides. Implemented for all such types.
///
/// `Debug` prints Skel syntax. Rules copy values freely, so `Clone` should be cheap.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand for a Skel type",
    label = "needs `Clone`, `Debug`, `Ord` and `Hash`",
    note = "for a type of your own: `#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]`",
    note = "for `f64`, which has no total order: `OrderedFloat<f64>` from the crate `ordered-float`"
)]
pub trait Data: Clone + Debug + Ord + Hash + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Debug + Ord + Hash + 'static> Data for T {}

/// Implements `Debug`, in Skel syntax, for a generated variant type or record. A type with a
/// declared syntax first tries the function after `unless`.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_show {
    (@case $variant:ident) => { Self::$variant { .. } };
    (@case $variant:ident $($field:ident)+) => { Self::$variant($(ref $field,)+ ..) };
    (@instead $this:ident, $out:ident, $instead:expr) => {
        let instead: fn(&Self, &mut ::std::fmt::Formatter<'_>) -> ::std::option::Option<_> = $instead;
        if let ::std::option::Option::Some(shown) = instead($this, $out) {
            return shown;
        }
    };
    ([$($generics:tt)*] enum $type:ty { $($variant:ident $(($($field:ident),*))? = $name:literal),* } $(unless $instead:expr)?) => {
        impl<$($generics)*> ::std::fmt::Debug for $type {
            fn fmt(&self, out: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                $($crate::impl_show!(@instead self, out, $instead);)?
                match *self {
                    $($crate::impl_show!(@case $variant $($($field)*)?) =>
                        $crate::show::constructor(out, $name, &[$($($field),*)?]),)*
                }
            }
        }
    };
    ([$($generics:tt)*] struct $type:ty { $($field:ident = $name:literal),* } $(unless $instead:expr)?) => {
        impl<$($generics)*> ::std::fmt::Debug for $type {
            fn fmt(&self, out: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                $($crate::impl_show!(@instead self, out, $instead);)?
                $crate::show::record(out, &[$(($name, &self.$field)),*])
            }
        }
    };
}

/// Implements comparison and hashing for a generated type that mentions unspecified types.
/// `derive` would demand the same of the user's filters, which are a type parameter there.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_compare {
    ([$($generics:tt)*] enum $type:ty { $($variant:ident $(($($left:ident $right:ident),*))? = $rank:literal),* }) => {
        $crate::impl_compare!(@all [$($generics)*] $type, (this, other, state) {
            let rank = |value: &Self| match value { $(Self::$variant { .. } => $rank,)* };
            match (this, other) {
                $((Self::$variant $(($($left),*))?, Self::$variant $(($($right),*))?) =>
                    ::std::cmp::Ordering::Equal $($(.then_with(|| ::std::cmp::Ord::cmp($left, $right)))*)?,)*
                #[allow(unreachable_patterns)]
                _ => ::std::cmp::Ord::cmp(&rank(this), &rank(other)),
            }
        } {
            $crate::impl_compare!(@hash this, state, $($variant $(($($left),*))?),*)
        });
    };
    // Only `Hash`, for a type of terms whose comparisons are derived.
    (@term [] enum $type:ty { $($variant:ident $(($($left:ident $right:ident),*))? = $rank:literal),* }) => {
        impl ::std::hash::Hash for $type {
            fn hash<Hasher_: ::std::hash::Hasher>(&self, state: &mut Hasher_) {
                $crate::impl_compare!(@hash self, state, $($variant $(($($left),*))?),*)
            }
        }
    };
    (@hash $this:ident, $state:ident, $($variant:ident $(($($field:ident),*))?),*) => {
        if !$crate::explore::Binders::hash($this, $state) {
            ::std::hash::Hash::hash(&::std::mem::discriminant($this), $state);
            match $this {
                $(Self::$variant $(($($field),*))? => { $($(::std::hash::Hash::hash($field, $state);)*)? })*
            }
        }
    };
    ([$($generics:tt)*] struct $type:ty { $($field:ident),* }) => {
        $crate::impl_compare!(@all [$($generics)*] $type, (this, other, state) {
            ::std::cmp::Ordering::Equal $(.then_with(|| ::std::cmp::Ord::cmp(&this.$field, &other.$field)))*
        } {
            $(::std::hash::Hash::hash(&this.$field, state);)*
        });
    };
    (@all [$($generics:tt)*] $type:ty, ($this:ident, $other:ident, $state:ident) $compare:block $hash:block) => {
        impl<$($generics)*> ::std::cmp::PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                ::std::cmp::Ord::cmp(self, other).is_eq()
            }
        }
        impl<$($generics)*> ::std::cmp::Eq for $type {}
        impl<$($generics)*> ::std::cmp::PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> ::std::option::Option<::std::cmp::Ordering> {
                ::std::option::Option::Some(::std::cmp::Ord::cmp(self, other))
            }
        }
        impl<$($generics)*> ::std::cmp::Ord for $type {
            fn cmp(&self, $other: &Self) -> ::std::cmp::Ordering {
                let $this = self;
                $compare
            }
        }
        impl<$($generics)*> ::std::hash::Hash for $type {
            fn hash<Hasher_: ::std::hash::Hasher>(&self, $state: &mut Hasher_) {
                let $this = self;
                $hash
            }
        }
    };
}

/// Compares and hashes a collection by its items alone, whatever shape holds them. `unless` may
/// hash it in another way, and says whether it did.
macro_rules! compare_by_items {
    ([$($generics:tt)*] $type:ty $(, unless $hash_otherwise:path)?) => {
        $crate::impl_compare!(@all [$($generics)*] $type, (this, other, state) {
            this.iter().cmp(other.iter())
        } {
            $(if $hash_otherwise(this, state) {
                return;
            })?
            state.write_usize(this.len());
            this.iter().for_each(|item| ::std::hash::Hash::hash(&item, state));
        });
    };
}

pub(crate) use compare_by_items;
