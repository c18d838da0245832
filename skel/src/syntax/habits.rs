//! Help for syntax errors that come from habits of OCaml, Haskell or Rust.

use skelgen_text::{Diagnostic, Lexicon, Span, stopped_at};

use super::words::words;

const COMMENT: &str = "a comment is written `(* ... *)`";
const FUNCTION: &str = "a function is written `\\x -> body`";
const MATCH: &str = "cases are written `match e with | p -> k | q -> k' end`";
const TYPE: &str =
    "a variant is declared as `type t = | A | B (t, u)`, a record as `type p = (x: t)`";
const VALUE: &str = "a function is declared as `val f (x: t): u = ...`";

/// Help by the punctuation at which parsing stopped.
const PUNCTUATION: &[(&str, &str)] = &[
    ("--", COMMENT),
    ("//", COMMENT),
    ("/*", COMMENT),
    ("{-", COMMENT),
    ("#", COMMENT),
    (";;", "a declaration needs nothing to end it"),
    ("=>", "an arm or a function has `->` before its body"),
    ("<>", "`!=` tests for a difference"),
    ("/=", "`!=` tests for a difference"),
    ("|>", "write the call as `f (g x)`"),
    ("!", "a negation is written `not c`"),
    ("@", "`++` joins lists"),
    ("^", "`++` joins strings"),
    ("'", "type parameters follow the name, without a quote: `type t<a>`, `val f<a> (x: a): a`"),
];

/// Help by the first word of a line that should have begun a declaration.
const LINE_STARTS: &[(&[&str], &str)] = &[
    (&["let", "fn", "def", "pub"], VALUE),
    (&["data", "enum", "struct", "newtype"], TYPE),
    (
        &["import", "use", "include"],
        "`open m` imports the file `m.skel`, and `open std` the standard library",
    ),
    (
        &["and"],
        "all declarations of a file may use each other: begin this one with `type` or `val`",
    ),
];

/// Where parsing stopped, with the text of the declaration around it.
struct Stop<'a> {
    code: &'a str,
    offset: usize,
    /// The words of the declaration before `offset`.
    earlier: Vec<Span>,
    message: &'a str,
}

/// Adds help to a syntax error in `code`, where a known habit explains it.
pub fn explained(error: Diagnostic, code: &str, lexicon: &Lexicon) -> Diagnostic {
    let offset = stopped_at(&error).min(code.len());
    let mut earlier: Vec<Span> = words(&code[..offset], lexicon).collect();
    let start = earlier.iter().rposition(|word| matches!(&code[word.range()], "val" | "type"));
    earlier.drain(..start.unwrap_or(0));
    let message = error.notes.first().map_or(&error.message, |(_, message)| message).clone();
    let stop = Stop { code, offset, earlier, message: &message };
    if let Some(help) = stop.help() {
        return error.help(help);
    }
    match stop.unmatched("let", "in").filter(|_| stop.expects("in")) {
        Some(opener) if error.notes.is_empty() => {
            error.note(opener, "this `let` has no `in`").help("write `let p = s in k`")
        }
        _ => error,
    }
}

impl Stop<'_> {
    fn text(&self, word: Span) -> &str {
        &self.code[word.range()]
    }

    fn expects(&self, token: &str) -> bool {
        let listed = self.message.split(", found").next().unwrap_or_default();
        listed.starts_with("expected") && listed.contains(&format!("`{token}`"))
    }

    /// The last `opener` that no `closer` has followed.
    fn unmatched(&self, opener: &str, closer: &str) -> Option<Span> {
        let mut open = Vec::new();
        for &word in &self.earlier {
            if self.text(word) == opener {
                open.push(word);
            } else if self.text(word) == closer {
                open.pop();
            }
        }
        open.pop()
    }

    /// Whether one of `wanted` is among the last `count` words.
    fn follows(&self, wanted: &[&str], count: usize) -> bool {
        self.earlier.iter().rev().take(count).any(|&word| wanted.contains(&self.text(word)))
    }

    fn help(&self) -> Option<&'static str> {
        let rest = &self.code[self.offset..];
        // The first character of two may have been read as an operator.
        let wider = &self.code[self.code.floor_char_boundary(self.offset.saturating_sub(1))..];
        let is_here =
            |mark: &str| rest.starts_with(mark) || (mark.len() > 1 && wider.starts_with(mark));
        if let Some((_, help)) = PUNCTUATION.iter().find(|(mark, _)| is_here(mark)) {
            return Some(help);
        }
        let line = self.code[..self.offset].rfind('\n').map_or(0, |newline| newline + 1);
        let first_word = self.code[line..].split([' ', '\n']).next().unwrap_or_default();
        let found = rest.split(|next: char| !next.is_alphanumeric()).next().unwrap_or_default();
        let by_line = LINE_STARTS.iter().find(|(words, _)| words.contains(&first_word));
        if let Some((_, help)) = by_line.filter(|_| !self.expects("in") || first_word != "let") {
            return Some(help);
        }
        let in_type = self.earlier.first().is_some_and(|&word| self.text(word) == "type");
        let is_signature = !in_type && !self.declaration().contains('=');
        if in_type || is_signature {
            self.help_in_types(in_type, found, rest)
        } else {
            self.help_in_terms(found, rest)
        }
    }

    fn declaration(&self) -> &str {
        &self.code[self.earlier.first().map_or(0, |word| word.start as usize)..self.offset]
    }

    fn help_in_types(&self, in_type: bool, found: &str, rest: &str) -> Option<&'static str> {
        Some(match found {
            _ if self.follows(&["of"], 1) => {
                "a constructor's payload follows it without `of`: `| C t`, `| D (t, u)`"
            }
            "list" | "option" | "array" => "a type's argument follows it: `list<t>`",
            "Int" | "Integer" | "String" | "Bool" | "Maybe" | "Option" | "Vec" | "List" | "Box" => {
                "types are in lower case: `int`, `string`, `bool`, `list<t>`, `option<t>`"
            }
            _ if rest.starts_with('*') => "a tuple type is written `(t, u)`",
            _ if rest.starts_with('[') => "a list type is written `list<t>`",
            _ if in_type && rest.starts_with('{') => TYPE,
            _ if !in_type && self.expects(":") && self.earlier.len() > 1 => VALUE,
            _ => return None,
        })
    }

    fn help_in_terms(&self, found: &str, rest: &str) -> Option<&'static str> {
        let is_arrow = rest.starts_with("->");
        Some(match found {
            _ if is_arrow && self.follows(&["fun", "fn"], 6) => FUNCTION,
            _ if self.follows(&["function"], 3) && (is_arrow || rest.starts_with('|')) => MATCH,
            _ if self.unmatched("case", "end").is_some() && self.follows(&["of"], 6) => MATCH,
            _ if rest.starts_with('{') && self.expects("with") => MATCH,
            _ if rest.starts_with('{') && self.expects("then") => "write `if c then a else b`",
            _ if rest.starts_with('{') => {
                "a record is written `(x = a, y = b)`, an update `p <- (x = a)`"
            }
            _ if rest.starts_with('|') && self.message.contains("a skeleton") => FUNCTION,
            _ if rest.starts_with('=') && self.follows(&["and"], 8) => {
                "`let rec` defines one function; top-level `val`s may all call each other"
            }
            _ if rest.starts_with('=') && self.follows(&["where"], 8) => {
                "define it first, with `let ... in`"
            }
            _ if rest.starts_with('=') && self.is_after_term() => "`==` tests for equality",
            "if" if self.expects("->") => "a guard is written `| p when c -> k`",
            _ if self.unmatched("then", "else").is_some() && self.expects("else") => {
                "an `if` needs its `else`; a condition that must hold is written `when c`"
            }
            _ if self.follows(&["else"], 1) && self.unmatched("then", "else").is_none() => {
                "after a premise, `else` takes the message as a string: `else \"...\"`"
            }
            _ => return None,
        })
    }

    fn is_after_term(&self) -> bool {
        self.message.contains("an operator") || self.message.starts_with("did not expect")
    }
}
