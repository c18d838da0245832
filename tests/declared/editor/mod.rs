//! `skelgen lsp`, as an editor sees it.

pub mod client;
mod neovim;
mod programs;
mod protocol;
mod skel;
