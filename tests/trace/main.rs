//! `skelgen trace`.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod formats;
#[path = "../common/mailbox.rs"]
mod mailbox;
mod page;

/// The parent waits, its child posts, and the parent prints what it gets.
const LETTER: &str = "Fork (\n  Post (\"hello\", Stop),\n  Echo Stop)";

/// Text that means something in every format.
const AWKWARD: &str = "</script><!--<b id=bold>&amp; %%{x}%% a;b #35; \"q\" \\ $$\nend";

fn posting(text: &str) -> String {
    format!("Fork (Post ({text:?}, Stop), Echo Stop)")
}
