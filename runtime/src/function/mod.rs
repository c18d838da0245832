//! Function values.

pub mod search;

mod call;
mod identity;
mod premise;

pub use identity::{Identify, is_polymorphic};
pub use premise::Premise;

use std::fmt;
use std::hash::Hash;

use crate::{Data, Ref, impl_compare, show, stack};
use call::Call;
use identity::Identity;
use search::{Next, Search, Then};

/// A Skel function value.
///
/// Where the rules compare functions, two are equal if they come from the same lambda or skeleton
/// and hold equal values. Any other function, such as one written in Rust, equals only its clones.
pub struct Func<A: 'static, B: 'static>(Ref<Closure<A, B>>);

struct Closure<A, B: 'static> {
    identity: Identity,
    code: Code<A, B>,
}

/// Both interpretations share their types, so a function value may come from either.
enum Code<A, B: 'static> {
    First(Box<dyn Call<A, Option<B>>>),
    /// The second part finds the first result. As a pointer, it is compiled only for the types of
    /// functions that search.
    All(Box<Searching<A, B>>, fn(&Searching<A, B>, A) -> Option<B>),
}

type Searching<A, B> = dyn Call<(A, Then<B>), Next>;

impl<A, B> Func<A, B> {
    /// Wraps a Rust closure, which fails by returning `None`.
    pub fn new(code: impl Fn(A) -> Option<B> + 'static) -> Self {
        Self::of(Code::First(Box::new(code)))
    }

    #[doc(hidden)]
    pub fn searching(code: impl Fn(A, Then<B>) -> Next + 'static) -> Self {
        fn first<A, B>(code: &Searching<A, B>, argument: A) -> Option<B> {
            Search::new(|then| code.with((argument, then))).next()
        }
        Self::of(Code::All(Box::new(move |(argument, then)| code(argument, then)), first))
    }

    #[inline(never)]
    fn of(code: Code<A, B>) -> Self {
        Self(Ref::new(Closure { identity: Identity::new(), code }))
    }

    /// Applies the function and gives its first result; `None` is failure.
    #[inline]
    pub fn call(&self, argument: A) -> Option<B> {
        stack::deeper(|| self.apply(argument))
    }

    /// As [`call`](Self::call). If the recursion runs away, the message names `skeleton`.
    #[inline]
    pub fn call_in(&self, skeleton: &'static str, argument: A) -> Option<B> {
        if stack::is_low() {
            return stack::grow_in(skeleton, || self.apply(argument));
        }
        self.apply(argument)
    }

    #[inline]
    fn apply(&self, argument: A) -> Option<B> {
        match &self.0.code {
            Code::First(code) => code.with(argument),
            Code::All(code, first) => first(&**code, argument),
        }
    }

    #[doc(hidden)]
    pub fn search(&self, argument: A, then: Then<B>) -> Next {
        let this = self.clone();
        Next::later(move || match &this.0.code {
            Code::First(code) => code.with(argument).map_or(Next::Back, |result| then.give(result)),
            Code::All(code, _) => code.with((argument, then)),
        })
    }
}

impl<A, B> Clone for Func<A, B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A, B> fmt::Debug for Func<A, B> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::function(out, &self.0.identity)
    }
}

impl_compare!(@all [A, B] Func<A, B>, (this, other, state) {
    this.0.cmp(&other.0)
} {
    Hash::hash(&this.0, state);
});

impl_compare!(@all [A, B] Closure<A, B>, (this, other, state) {
    this.identity.cmp(&other.identity)
} {
    this.identity.hash(state);
});

impl<A, B> Identify for Func<A, B> {
    fn identified(self, number: i64, captured: impl Data) -> Self {
        self.0.identity.settle(number, captured);
        self
    }
}
