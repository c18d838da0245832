//! The filter that a `language` declaration needs.

use crate::pieces::Style;
use crate::{Data, Text, show};

pub fn abbreviated<A: Data>(value: &A) -> Text {
    const SHOWN_BYTES: usize = 80;
    Style::Plain.during(|| show::abbreviated(value, SHOWN_BYTES)).into()
}
