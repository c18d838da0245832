//! The languages that ship with skelgen.
//!
//! Each has a root `.skel` file beside this one, and a folder with the rest of its typing and
//! reduction rules and with its Rust: a parser, name resolution and printing. `common/` holds what
//! several of them share.

#[cfg(feature = "actors")]
pub mod actors;
// Only all the languages together use all of it.
#[cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]
mod common;
#[cfg(feature = "epass")]
pub mod epass;
#[cfg(feature = "freest")]
pub mod freest;
#[cfg(feature = "sax")]
pub mod sax;
#[cfg(feature = "thk")]
pub mod thk;

pub use skelgen_driver::{Language, Loaded, Options};
pub use skelgen_text::{Diagnostics, Source};

/// Every language of this build.
pub static LANGUAGES: &[&Language] = &[
    #[cfg(feature = "sax")]
    &sax::LANGUAGE,
    #[cfg(feature = "actors")]
    &actors::ACTORS,
    #[cfg(feature = "actors")]
    &actors::CHANNELS,
    #[cfg(feature = "epass")]
    &epass::LANGUAGE,
    #[cfg(feature = "thk")]
    &thk::LANGUAGE,
    #[cfg(feature = "freest")]
    &freest::LANGUAGE,
];
