//! The ways in which a command ends without success, each with its exit code.

use std::fmt::Display;

use skelgen_text::{Diagnostics, ReadError};

use super::output;

/// An exit code other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Code {
    /// The input is rejected.
    Rejected = 1,
    /// Wrong usage, or a file cannot be read or written.
    Usage = output::UNWRITABLE as isize,
    /// The program failed.
    Failed = 3,
    /// A limit on steps, states, depth or memory was reached.
    Limit = 4,
}

/// An exit code, and what is still to be said on standard error.
#[derive(Debug)]
pub struct Stop {
    code: Code,
    message: String,
}

impl Stop {
    /// Ends with an error message.
    pub fn new(code: Code, message: impl Display) -> Self {
        Self { code, message: format!("error: {message}") }
    }

    /// For a command that has said everything already.
    pub fn silent(code: Code) -> Self {
        Self { code, message: String::new() }
    }

    /// Ends with [`Code::Usage`].
    pub fn usage(message: impl Display) -> Self {
        Self::new(Code::Usage, message)
    }

    /// Ends with [`Code::Limit`].
    pub fn limit(message: impl Display) -> Self {
        Self::new(Code::Limit, message)
    }

    /// What is still to be said.
    #[cfg(feature = "commands")]
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// Says the message, and keeps the code for a command that goes on.
    pub fn report(self) -> Code {
        output::notice(&self.message);
        self.code
    }

    /// Says the message and ends the process.
    pub fn exit(self) -> ! {
        output::exit(self.report() as i32)
    }

    /// Ends a command that has reported these codes with the gravest of them.
    pub fn gravest(codes: impl IntoIterator<Item = Code>) -> Result<(), Self> {
        codes.into_iter().max().map_or(Ok(()), |code| Err(Self::silent(code)))
    }
}

impl From<Diagnostics> for Stop {
    fn from(diagnostics: Diagnostics) -> Self {
        Self { code: Code::Rejected, message: diagnostics.render(output::is_coloured()) }
    }
}

impl From<ReadError> for Stop {
    fn from(error: ReadError) -> Self {
        Self::new(
            if let ReadError::TooLarge(_) = error { Code::Rejected } else { Code::Usage },
            error,
        )
    }
}
