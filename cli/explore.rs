//! `skelgen explore`.

use clap::Args;

use crate::stop::Stop;

/// Not available yet
#[derive(Args)]
pub struct Explore {}

impl Explore {
    pub fn execute(self) -> Result<(), Stop> {
        Err(Stop::usage("`explore` is not available yet"))
    }
}
