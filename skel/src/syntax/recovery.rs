//! Parses as much of a file as can be, for an editor.
//!
//! Each declaration that does not parse is cut off at its error, and what it leaves open is closed.
//! So its signature, and the variables that are in scope where the user types, are still known.

use skelgen_text::{Diagnostic, Scanned, Source, Span, stopped_at};

use super::ast::File;
use super::lexemes::{Lexeme, lexemes};
use super::{Builder, IsOpened, LEXICON, MAX_SEMANTICS_DEPTH, Rule};
use super::{parse_file, reader, scan, words};

/// Only so many broken declarations get an error and are mended. Later ones are left out.
const MOST_MENDED: usize = 10;
/// A declaration is cut at most this many tokens before its error, or else after its `=`.
const MOST_CUTS: usize = 8;
/// A longer declaration is cut only after its `=`, since each attempt parses it anew.
const LONGEST_RETRIED: usize = 64 << 10;

/// The reserved words that start a declaration.
pub const DECLARERS: [&str; 5] = ["val", "type", "binder", "open", "require"];
/// The words that start a declaration, but may be names too.
const OTHER_DECLARERS: [&str; 7] =
    ["syntax", "token", "binding", "context", "language", "test", "generator"];

/// What could be read of a file.
#[derive(Default)]
pub struct Recovered {
    pub syntax: File,
    pub errors: Vec<Diagnostic>,
    pub damage: Vec<Damage>,
}

/// A declaration that does not parse.
pub struct Damage {
    /// All of it, up to the next declaration.
    pub span: Span,
    /// What closes it in the syntax tree, in place of the rest of its text.
    pub patch: Span,
    pub loss: Loss,
}

/// What the other declarations miss of a damaged one.
#[derive(PartialEq, Eq)]
pub enum Loss {
    Nothing,
    /// The value of this name.
    Value(String),
    /// A type, an import or a syntax, without which any other error may be false.
    Foundation,
}

pub fn recover(source: &Source, is_opened: IsOpened<'_>) -> Recovered {
    if let Some(syntax) = parse_if_valid(source, is_opened) {
        return Recovered { syntax, ..Recovered::default() };
    }
    // A word such as `if` that is a name anywhere in the file is one in each declaration.
    let (text, scanned) = (source.text(), Scanned::new(source, &LEXICON));
    let code = scanned.as_ref().map_or(text, Scanned::text);
    let mut names: Vec<&str> = (words::used_as_names(code, &LEXICON, is_opened).iter())
        .map(|name| &text[name.range()])
        .collect();
    names.sort_unstable();
    names.dedup();
    Mender { text, is_opened: &|word| names.contains(&word) }.file()
}

/// As `parse_file`, without the time that it takes to word an error.
fn parse_if_valid(source: &Source, is_opened: IsOpened<'_>) -> Option<File> {
    let scanned = scan(source, is_opened).ok()?;
    let phrases = reader::read(Rule::file, scanned.text()).ok()?;
    Builder::new(source, &scanned, MAX_SEMANTICS_DEPTH).file(phrases.root()).ok()
}

/// A declaration with the comments above it.
struct Chunk {
    span: Span,
    /// Its tokens, without comments.
    code: Vec<(Span, Lexeme)>,
}

fn chunks(text: &str) -> Vec<Chunk> {
    let mut all = vec![Chunk { span: Span::new(0, text.len()), code: Vec::new() }];
    // The first comment that starts on a later line than the last token of code.
    let (mut heading, mut last_end) = (None, 0);
    for (span, lexeme) in lexemes(text) {
        let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
        if lexeme == Lexeme::Comment {
            heading = heading.or_else(|| before[last_end..].contains('\n').then_some(span.start));
            last_end = span.end as usize;
            continue;
        }
        let word = &text[span.range()];
        let is_named =
            after.strip_prefix(' ').is_some_and(|it| it.starts_with(words::is_name_part));
        let declares = (DECLARERS.contains(&word) && !after.starts_with('/'))
            || (OTHER_DECLARERS.contains(&word) && before.ends_with('\n') && is_named);
        let current = all.len() - 1;
        if declares && !all[current].code.is_empty() {
            let start = heading.unwrap_or(span.start);
            let end = std::mem::replace(&mut all[current].span.end, start);
            all.push(Chunk { span: Span { start, end }, code: vec![(span, lexeme)] });
        } else {
            all[current].code.push((span, lexeme));
        }
        (heading, last_end) = (None, span.end as usize);
    }
    all
}

struct Mender<'a> {
    text: &'a str,
    is_opened: IsOpened<'a>,
}

impl Mender<'_> {
    fn parsed(&self, text: &str) -> Option<File> {
        parse_if_valid(&Source::new("", text), self.is_opened)
    }

    fn file(&self) -> Recovered {
        let (mut found, mut sound, mut mended) = (Recovered::default(), String::new(), Vec::new());
        let mut chunks = chunks(self.text).into_iter().peekable();
        while let Some(mut chunk) = chunks.next() {
            if self.parsed(&self.text[chunk.span.range()]).is_some() {
                sound += &self.text[chunk.span.range()];
                continue;
            }
            // A line that only seems to start a declaration belongs to the one before it.
            let is_continued =
                |next: &Chunk| self.parsed(&self.text[chunk.span.to(next.span).range()]).is_some();
            if let Some(next) = chunks.next_if(is_continued) {
                sound += &self.text[chunk.span.to(next.span).range()];
                continue;
            }
            let mut mending = None;
            if found.damage.len() < MOST_MENDED {
                // The next declaration's first word is what an unfinished one runs into.
                let end = chunks.peek().map_or(chunk.span, |next| next.code[0].0);
                let error = self.first_error(chunk.span.to(end));
                let stop = error.as_ref().map_or(0, stopped_at);
                chunk.code.truncate(self.readable(&chunk, stop));
                found.errors.extend(error);
                mending = self.mended(&chunk);
            }
            let unread = Span { end: chunk.span.start, ..chunk.span };
            let patch = mending.as_ref().map_or(unread, |(_, patch)| *patch);
            let loss = self.loss(&chunk, mending.is_some());
            found.damage.push(Damage { span: chunk.span, patch, loss });
            mended.extend(mending.map(|(syntax, _)| syntax));
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            sound.extend(self.text[chunk.span.range()].bytes().map(blank));
        }
        match parse_file(&Source::new("", &sound), self.is_opened) {
            Ok(syntax) => found.syntax = syntax,
            // Names that look alike are an error of no single declaration.
            Err(errors) => {
                let (span, patch) = (Span::new(0, self.text.len()), Span::default());
                found.errors.extend(errors);
                found.damage.push(Damage { span, patch, loss: Loss::Foundation });
            }
        }
        mended.into_iter().for_each(|syntax| append(&mut found.syntax, syntax));
        found
    }

    fn first_error(&self, span: Span) -> Option<Diagnostic> {
        let errors =
            parse_file(&Source::new("", &self.text[span.range()]), self.is_opened).err()?;
        let mut error = errors.into_iter().next()?;
        let places = error.notes.iter_mut().map(|(place, _)| place).chain([&mut error.span]);
        for place in places.filter(|place| **place != Span::NOWHERE) {
            *place = Span { start: span.start + place.start, end: span.start + place.end };
        }
        Some(error)
    }

    fn word(&self, chunk: &Chunk, index: usize) -> &str {
        chunk.code.get(index).map_or("", |(span, _)| &self.text[span.range()])
    }

    /// How many tokens make up a declaration's heading with its `=`, if it has one.
    fn heading(&self, chunk: &Chunk) -> Option<usize> {
        (0..chunk.code.len()).find(|index| self.word(chunk, *index) == "=").map(|index| index + 1)
    }

    /// How many tokens of a chunk lie before its error at `stop`.
    fn readable(&self, chunk: &Chunk, stop: usize) -> usize {
        let count = chunk.code.partition_point(|(span, _)| span.end as usize <= stop);
        // The keyword and the name say what is lost.
        count.max(if self.word(chunk, 1) == "default" { 3 } else { 2 })
    }

    fn is_value(&self, chunk: &Chunk) -> bool {
        matches!(self.word(chunk, 0), "val" | "test" | "generator")
    }

    fn loss(&self, chunk: &Chunk, is_mended: bool) -> Loss {
        let name = self.word(chunk, if self.word(chunk, 1) == "default" { 2 } else { 1 });
        match self.is_value(chunk) {
            true if is_mended => Loss::Nothing,
            true => Loss::Value(name.into()),
            false if self.word(chunk, 0) == "language" => Loss::Nothing,
            false => Loss::Foundation,
        }
    }

    /// The longest start of a chunk that parses once it is closed, and where the closers stand. A
    /// value keeps its whole signature or nothing.
    fn mended(&self, chunk: &Chunk) -> Option<(File, Span)> {
        let heading = self.heading(chunk);
        let fewest = if self.is_value(chunk) { heading? } else { 2 };
        let tries = if chunk.span.range().len() > LONGEST_RETRIED { 0 } else { MOST_CUTS };
        let cuts = (fewest..=chunk.code.len()).rev().take(tries).chain(heading);
        cuts.flat_map(|kept| ["", " ()"].map(|filler| (kept, filler))).find_map(|(kept, filler)| {
            let (start, cut) = (chunk.span.start as usize, chunk.code[kept - 1].0.end as usize);
            let closers = closers(self.text, &chunk.code[..kept]);
            let text = format!("{}{filler}{closers}", &self.text[start..cut]);
            self.parsed(&text)?;
            // Spaces in front give the tree the spans that it has in the file.
            Some((self.parsed(&(" ".repeat(start) + &text))?, Span::new(cut, start + text.len())))
        })
    }
}

/// The text that closes all that `code` leaves open.
fn closers(text: &str, code: &[(Span, Lexeme)]) -> String {
    // Each open form: the token that it waits for, and the text that ends it.
    let mut open: Vec<(&str, &str)> = Vec::new();
    for (span, lexeme) in code {
        let token = &text[span.range()];
        let is_literal = matches!(lexeme, Lexeme::Text | Lexeme::Quote);
        let first = if is_literal && token.starts_with('}') { "}" } else { token };
        let was_awaited = open.pop_if(|(awaited, _)| *awaited == first).is_some();
        open.extend(match token {
            "(" => Some((")", ")")),
            "[" => Some(("]", "]")),
            "let" => Some(("in", " in ()")),
            "branch" => Some(("end", " end")),
            "match" => Some(("with", " with end")),
            "with" if was_awaited => Some(("end", " end")),
            "if" => Some(("then", " then () else ()")),
            "then" if was_awaited => Some(("else", " else ()")),
            _ if is_literal && token.ends_with('{') => {
                Some(("}", if *lexeme == Lexeme::Text { "}\"" } else { "}`" }))
            }
            _ => None,
        });
    }
    open.into_iter().rev().map(|(_, ending)| ending).collect()
}

fn append(file: &mut File, more: File) {
    let File { imports, types, values, binders, languages, sorts, tokens, bindings, contexts } =
        more;
    file.imports.extend(imports);
    file.types.extend(types);
    file.values.extend(values);
    file.binders.extend(binders);
    file.languages.extend(languages);
    file.sorts.extend(sorts);
    file.tokens.extend(tokens);
    file.bindings.extend(bindings);
    file.contexts.extend(contexts);
}
