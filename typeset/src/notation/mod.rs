//! Writes terms as mathematics: in the declared syntax or the hinted form where there is one, and
//! in the usual signs for the standard library.

mod control;
mod forms;
mod names;
mod premises;
mod printer;
pub mod spacing;
mod standard;
mod templates;
mod terms;

pub use forms::production;
pub use names::Name;
pub use printer::{Printer, value_name};
