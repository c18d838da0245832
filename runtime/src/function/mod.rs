//! Function values.

pub mod search;

mod identity;
mod premise;

pub use identity::Identify;
pub use premise::Premise;

use std::cell::Cell;
use std::fmt;
use std::hash::Hash;

use crate::{Data, Ref, impl_compare, stack};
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
    First(Box<dyn Fn(A) -> Option<B>>),
    All(Box<dyn Fn(A, Then<B>) -> Next>),
}

thread_local! {
    static CLOSURES_MADE: Cell<u64> = const { Cell::new(0) };
}

impl<A, B> Func<A, B> {
    /// Wraps a Rust closure, which fails by returning `None`.
    pub fn new(code: impl Fn(A) -> Option<B> + 'static) -> Self {
        Self::of(Code::First(Box::new(code)))
    }

    #[doc(hidden)]
    pub fn searching(code: impl Fn(A, Then<B>) -> Next + 'static) -> Self {
        Self::of(Code::All(Box::new(code)))
    }

    fn of(code: Code<A, B>) -> Self {
        let identity = Identity::Serial(CLOSURES_MADE.replace(CLOSURES_MADE.get() + 1));
        Self(Ref::new(Closure { identity, code }))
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
            Code::First(code) => code(argument),
            Code::All(code) => Search::new(|then| code(argument, then)).next(),
        }
    }

    #[doc(hidden)]
    pub fn search(&self, argument: A, then: Then<B>) -> Next {
        let this = self.clone();
        Next::later(move || match &this.0.code {
            Code::First(code) => code(argument).map_or(Next::Back, |result| then.give(result)),
            Code::All(code) => code(argument, then),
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
        out.write_str("<function>")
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
    if let Identity::Serial(_) = this.identity {
        // It may have captured names that the explorer cannot see.
        crate::watch::expose_name();
    }
    this.identity.hash(state);
});

impl<A, B> Identify for Func<A, B> {
    fn identified(self, number: i64, captured: impl Data) -> Self {
        let code = match self.0.code {
            Code::First(_) => Code::First(Box::new(move |argument| self.apply(argument))),
            Code::All(_) => Code::All(Box::new(move |argument, then| self.search(argument, then))),
        };
        Self(Ref::new(Closure { identity: Identity::Written(number, Box::new(captured)), code }))
    }
}
