//! What an editor asks of a semantics: its errors, what each name means, and which names are in
//! scope. All of it is there for unsaved text too, and for text with errors.
//!
//! Like the checked form, this module grows with Skel: pin this crate's version. Recursion follows
//! the nesting of the text, so use it on a stack of [`PASS_STACK`](crate::PASS_STACK) bytes.

mod analysis;
mod facts;
pub(crate) mod focus;
mod index;
mod names;
mod outline;
mod parsing;

pub use crate::modules::{STANDARD, imported_files};
pub use crate::syntax::lexemes::{Lexeme, lexemes};
pub use analysis::Analysis;
pub use facts::{About, Item, Kind, MissingArms, Symbol};
pub use focus::may_have;
pub use parsing::Parses;
