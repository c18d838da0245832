//! What the command `lsp` shares with a [`Service`] that knows more of some files than their errors.
//!
//! Skel's service is such. It lives outside this crate, so that a language's own tool does not link
//! it. This interface grows with the server: pin this crate's version.

mod document;
mod files;
mod service;
mod uri;

pub(crate) use document::Unit;
pub use document::{Document, Position};
pub use files::{Editor, identity};
pub use service::{Colour, Refusal, Service};
pub(crate) use uri::path_of;
pub use uri::uri_of;
