//! An order for values whose types may differ, such as those that a polymorphic function holds.

use std::any::Any;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};

use crate::stack;

/// A back end's form of a function, whatever the function's type.
trait Function: Any {
    fn compare(&self, other: &dyn Function) -> Ordering;
}

impl<T: Ord + 'static> Function for T {
    fn compare(&self, other: &dyn Function) -> Ordering {
        (other as &dyn Any).downcast_ref().map_or(Ordering::Equal, |other| self.cmp(other))
    }
}

thread_local! {
    /// The functions that have been shown, while a value is shown to be compared.
    static MET: RefCell<Option<Vec<Box<dyn Function>>>> = const { RefCell::new(None) };
}

/// Prints a function. `identity` is what [`Shown`] compares in its place.
pub fn function<T: Ord + Clone + 'static>(out: &mut Formatter<'_>, identity: &T) -> fmt::Result {
    MET.with_borrow_mut(|met| met.iter_mut().for_each(|met| met.push(Box::new(identity.clone()))));
    out.write_str("<function>")
}

/// A value as its text, and the functions that the text leaves out.
pub struct Shown {
    text: String,
    functions: Vec<Box<dyn Function>>,
}

impl Shown {
    /// Shows `value`.
    pub fn of(value: &dyn Debug) -> Self {
        let outer = MET.replace(Some(Vec::new()));
        let text = super::skel(value).to_string();
        Self { text, functions: MET.replace(outer).unwrap_or_default() }
    }

    /// Compares the texts, and then the functions from left to right.
    pub fn compare(&self, other: &Self) -> Ordering {
        let pairs = self.functions.iter().zip(&other.functions);
        let mut orders =
            pairs.map(|(left, right)| stack::deeper_unlimited(|| (**left).compare(&**right)));
        let by_functions = || orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal);
        self.text.cmp(&other.text).then_with(by_functions)
    }

    /// Whether there is a function in the value.
    pub(crate) fn has_functions(&self) -> bool {
        !self.functions.is_empty()
    }
}
