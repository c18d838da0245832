//! The actor and channel languages, and the translations between them.
//!
//! ```
//! use skelgen_languages::actors::{self, Model};
//!
//! let program = "(Seq (Send (Ret (IntVal 7)) Self) Receive)";
//! assert_eq!(actors::run(Model::Actors, program)?, "(IntVal 7)");
//! let translation = actors::translate(Model::Actors, Model::Channels, program)?;
//! assert_eq!(actors::run(Model::Channels, &translation)?, "(IntVal 7)");
//! # Ok::<(), actors::Error>(())
//! ```
//!
//! [`Program`] has the same stages one by one.

mod atoms;
mod forms;
mod host;
mod library;
mod machine;
mod paper;
mod parser;
mod print;
mod resolve;
mod values;

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/translators.rs"));
}

pub use library::{Error, Program, Value, run, translate};

use skelgen_text::{Diagnostic, Source};

use crate::{Language, Loaded, Options};
use host::Host;
use machine::{Interpreter, Report};

/// The actor language.
pub static ACTORS: Language =
    Language::new("actors", &["act"], semantics::RULES, |source, options| {
        load(Model::Actors, source, options)
    })
    .with_marks(semantics::MARKS)
    .with_paper(&paper::ACTORS)
    .firing(|_, rule| !["channels.skel", "translators.skel"].contains(&&*rule.file));

/// The channel language.
pub static CHANNELS: Language =
    Language::new("channels", &["chan"], semantics::RULES, |source, options| {
        load(Model::Channels, source, options)
    })
    .with_marks(semantics::MARKS)
    .with_paper(&paper::CHANNELS)
    .firing(|_, rule| !["actors.skel", "translators.skel"].contains(&&*rule.file));

/// One of the two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Model {
    /// Each process has a mailbox, which only it reads.
    Actors,
    /// Any process may give to any channel, and take from it.
    Channels,
}

impl Model {
    /// The language as the tools know it.
    pub fn language(self) -> &'static Language {
        match self {
            Self::Actors => &ACTORS,
            Self::Channels => &CHANNELS,
        }
    }

    fn id_tag(self) -> &'static str {
        match self {
            Self::Actors => "PidVal",
            Self::Channels => "ChanIdVal",
        }
    }
}

fn load(model: Model, source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let code = Program::read(model, source)?.code;
    let report = || match options.list_processes {
        true => Report::Processes(source.clone()),
        false => Report::Main,
    };
    let fast = Interpreter::new(Host::<false>::new(model, &code), report());
    let traced = Interpreter::new(Host::<true>::new(model, &code), report());
    Ok(Loaded::new(skelgen_runtime::program(fast, traced)))
}
