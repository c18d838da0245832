//! Shows the pieces of a program inside any value, through its `Debug`.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::{self, Debug, Formatter};
use std::ops::Range;

use skelgen_runtime::pieces::{self, Style};

use super::layout::{self, Piece};
use super::printer::{MARKS, Printer};
use super::term::Part;

/// What a caller has asked of the next terms that are shown on this thread.
#[derive(Clone, Copy, Default)]
struct Request {
    /// The width of lines, unless all is to be on one.
    width: Option<usize>,
    mark: Mark,
}

#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    None,
    /// The next term is not printed: it is the one to be marked later.
    Learn,
    /// The first sub-term with this fingerprint is marked.
    Find(u64),
}

thread_local! {
    static REQUEST: Cell<Request> = const { Cell::new(Request { width: None, mark: Mark::None }) };
}

/// Writes a term that some template of `sort` fits.
pub fn write<'a>(
    mut printer: Printer<'a>,
    sort: usize,
    part: Part<'a>,
    is_argument: bool,
    out: &mut Formatter<'_>,
) -> fmt::Result {
    // A value inside the term that has no template is shown by `Debug` in turn, on one line.
    let Request { width, mark } = REQUEST.take();
    match mark {
        Mark::None => {}
        Mark::Learn => {
            REQUEST.set(Request { width, mark: Mark::Find(part.fingerprint()) });
            return Ok(());
        }
        Mark::Find(fingerprint) => printer.mark = Some(fingerprint),
    }
    let (open, close) = match Style::current() {
        Style::Quoted => ("`", "`"),
        _ if is_argument && !printer.is_closed(sort, &part) => ("(", ")"),
        _ => ("", ""),
    };
    out.write_str(open)?;
    let (mut pieces, mut is_started, mut wants_space) = (Vec::new(), false, false);
    printer.print(sort, part, &mut |piece: Piece<Cow<'_, str>>| {
        match (piece, width) {
            (Piece::Text(text), None) => {
                if std::mem::take(&mut wants_space) & std::mem::replace(&mut is_started, true) {
                    out.write_str(" ")?;
                }
                out.write_str(&text)?;
            }
            (Piece::Gap(gap), None) => wants_space |= gap.has_space,
            (_, None) => {}
            (Piece::Text(text), _) => pieces.push(Piece::Text(text.into_owned())),
            (Piece::Gap(gap), _) => pieces.push(Piece::Gap(gap)),
            (Piece::Open, _) => pieces.push(Piece::Open),
            (Piece::Close, _) => pieces.push(Piece::Close),
        }
        Ok(())
    })?;
    REQUEST.set(Request { width, mark: printer.mark.map_or(Mark::None, Mark::Find) });
    write!(out, "{}{close}", width.map(|width| layout::lines(&pieces, width)).unwrap_or_default())
}

/// Runs `body` with lines of this width, or with all on one line.
fn requesting<R>(width: Option<usize>, body: impl FnOnce() -> R) -> R {
    let outer = REQUEST.replace(Request { width, mark: Mark::None });
    let result = body();
    REQUEST.set(outer);
    result
}

/// Any value, with the pieces of a program in it as a program would have them, each broken into
/// lines of `width` characters.
pub fn print(value: &dyn Debug, width: usize) -> String {
    requesting(Some(width), || pieces::plain(value))
}

/// As [`print()`], with the range of bytes at which `part` stands in the text. That is the first
/// sub-term which looks like `part` and was written at the same place.
pub fn print_marked(
    value: &dyn Debug,
    part: &dyn Debug,
    width: usize,
) -> (String, Option<Range<usize>>) {
    let text = requesting(Some(width), || {
        REQUEST.set(Request { width: Some(width), mark: Mark::Learn });
        pieces::plain(part);
        if let Mark::Learn = REQUEST.get().mark {
            REQUEST.set(Request { width: Some(width), mark: Mark::None });
        }
        pieces::plain(value)
    });
    let marked = text
        .split_once(MARKS[0])
        .and_then(|(before, rest)| Some((before, rest.split_once(MARKS[1])?)));
    let Some((before, (inside, after))) = marked else { return (text, None) };
    let end = before.len() + inside.len();
    ([before, inside, after].concat(), Some(end - inside.trim_start().len()..end))
}
