//! `skelgen trace`.

use clap::Args;

use crate::stop::Stop;

/// Not available yet
#[derive(Args)]
pub struct Trace {}

impl Trace {
    pub fn execute(self) -> Result<(), Stop> {
        Err(Stop::usage("`trace` is not available yet"))
    }
}
