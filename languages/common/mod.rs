//! What the front ends that are written in Rust share.

mod clipped;
mod declarations;
mod scope;

pub use clipped::{Clip, Clipped, abridged, fitted};
pub use declarations::Declarations;
pub use scope::Scope;
