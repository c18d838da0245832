//! The half of `skelgen lsp` that knows Skel.
//!
//! `skelgen-driver` speaks the protocol and serves programs, as it does in every language's own tool.
//! It hands each request about a Skel file to [`service`]. `skelgen_skel::editor` says what the
//! names in a file mean, and a module here makes each kind of answer from that.

mod analyses;
mod colours;
mod completion;
mod diagnostics;
mod edits;
mod hover;
mod outline;
mod project;
mod references;
mod rename;
mod requests;
mod standard;
mod view;

/// A service that has read nothing yet. It needs a stack of [`skelgen_skel::PASS_STACK`] bytes.
pub fn service() -> Box<dyn skelgen_driver::editor::Service> {
    Box::<requests::Skel>::default()
}
