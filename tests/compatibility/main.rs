//! What f9a3b10 wrote and offered still works.
//!
//! `recorded/` holds that release's output, made by `record.py`, and `library/` uses its public
//! items. A failure here is a broken promise: change the product, not the fixture.

#[path = "../common/mod.rs"]
mod common;
mod crates;
mod library;
mod runs;

/// A file or folder beside this file.
fn fixture(path: &str) -> std::path::PathBuf {
    common::root().join("tests/compatibility").join(path)
}
