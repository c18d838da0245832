//! `skelgen translate`.

use clap::Args;

use crate::stop::Stop;

/// Not available yet
#[derive(Args)]
pub struct Translate {}

impl Translate {
    pub fn execute(self) -> Result<(), Stop> {
        Err(Stop::usage("`translate` is not available yet"))
    }
}
