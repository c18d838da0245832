//! The part of a language server that knows one kind of file well.

use serde_json::Value;
use skelgen_text::{Diagnostics, Span};

use super::{Document, Editor};

/// Answers an editor's questions about Skel files.
pub trait Service {
    /// The protocol's `ServerCapabilities`, for the requests that [`answer`](Self::answer) takes.
    fn capabilities(&self) -> Value;

    /// The errors and warnings of a document, and of the files that it imports.
    fn diagnose(&mut self, editor: &Editor, document: &Document) -> Diagnostics;

    /// The colours of a document, in order.
    fn colours(&mut self, editor: &Editor, document: &Document) -> Vec<(Span, Colour)>;

    /// The result of any other request about a document.
    fn answer(
        &mut self,
        editor: &Editor,
        document: &Document,
        method: &str,
        parameters: Value,
    ) -> Result<Value, Refusal>;
}

/// Why a request has no result.
#[derive(Debug)]
pub enum Refusal {
    /// There is no such request.
    Unknown,
    /// Its parameters are not those of the protocol.
    Malformed(String),
    /// It cannot be done, for this reason, which the user is shown.
    Impossible(String),
}

macro_rules! colours {
    ($($colour:ident $name:literal)*) => {
        /// A type of semantic token.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Colour {
            $(#[doc = concat!("The protocol's `", $name, "`.")] $colour),*
        }

        impl Colour {
            /// The name of each, by its number.
            pub(crate) const LEGEND: &[&str] = &[$($name),*];
        }
    };
}

colours! {
    Comment "comment" Keyword "keyword" Operator "operator" Text "string" Number "number"
    Module "namespace" Type "type" TypeParameter "typeParameter" Constructor "enumMember"
    Field "property" Function "function" Variable "variable"
}
