//! Runs the tool on programs of `mailbox.skel`.

use crate::common::{Finished, skelgen_on};

pub const SEMANTICS: &str = "tests/common/mailbox.skel";

/// `subcommand` on `program`, which comes from standard input.
pub fn mailbox(subcommand: &str, program: &str, options: &[&str]) -> Finished {
    skelgen_on(&[&[subcommand, "--semantics", SEMANTICS, "-"], options].concat(), program)
}
