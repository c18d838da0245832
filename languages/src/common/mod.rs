//! Name resolution that every language's front end needs.

mod declarations;
mod scope;

pub use declarations::Declarations;
pub use scope::Scope;
