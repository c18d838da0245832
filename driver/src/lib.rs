//! The commands `check`, `run`, `explore`, `trace` and `lsp`, for any language.
//!
//! A [`Language`] turns the text of a program into a [`skelgen_runtime::Program`]. A [`Tool`] gives
//! it these commands, with skelgen's options, reports, pages and exit codes:
//!
//! ```no_run
//! use skelgen_driver::{Language, Loaded, Options, Tool};
//! use skelgen_text::{Diagnostic, Source};
//!
//! static TOY: Language = Language::new("toy", &["toy"], &[], load);
//!
//! fn load(source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
//!     // Parse and check, then wrap the machines with `skelgen_runtime::program`.
//! #   unimplemented!()
//! }
//!
//! fn main() {
//!     Tool::new("toy", &[&TOY]).main()
//! }
//! ```

#[cfg(feature = "commands")]
mod commands;
pub mod console;
pub mod declared;
#[cfg(feature = "commands")]
pub mod editor;
mod language;
pub mod programs;
mod running;

#[cfg(feature = "commands")]
pub use commands::{Choice, Command, Interpreter, Limits, Tool, replace_file};
pub use language::{Definition, Language, Loaded, Loader, Options};
pub use running::Running;

/// This crate's source files, which the generator copies into the crates that it writes.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

/// This crate's manifest, from which that of a copy is derived.
#[cfg(feature = "sources")]
pub const MANIFEST: &str = include_str!("../Cargo.toml");
