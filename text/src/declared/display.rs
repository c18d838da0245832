//! Shows the pieces of a program inside any value, through its `Debug`.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::{self, Debug, Formatter};
use std::ops::Range;

use skelgen_runtime::pieces::{self, Style};

use super::change::{self, Snapshot};
use super::layout::{self, Piece};
use super::printer::{MARKS, Printer};
use super::term::{Address, Part};

/// What a caller has asked of the outermost terms that are shown next on this thread.
#[derive(Default)]
enum Request {
    /// Each goes on one line.
    #[default]
    None,
    /// None is printed; each is added here.
    Collect(Vec<Snapshot>),
    /// Each goes in lines of this width between two copies of the text, and takes from the end the
    /// nodes to be marked in it.
    Lines(usize, &'static str, Vec<Vec<Address>>),
}

/// What stands on both sides of an outermost term until [`filled`] has placed it.
const EDGE: &str = "\u{1}";
/// The start of a line that continues a value of several terms.
const CONTINUED: &str = "\n  ";

thread_local! {
    static REQUEST: RefCell<Request> = RefCell::default();
}

/// Writes a term that some template of `sort` fits.
pub fn write<'a>(
    mut printer: Printer<'a>,
    sort: usize,
    part: Part<'a>,
    out: &mut Formatter<'_>,
) -> fmt::Result {
    // The request is set aside, since a part that has no template is shown by `Debug` in turn.
    let mut request = REQUEST.take();
    let written = match &mut request {
        Request::None => on_one_line(&mut printer, sort, part, out),
        Request::Collect(terms) => {
            terms.push(Snapshot::of(part));
            Ok(())
        }
        Request::Lines(width, edge, ways) => {
            printer.marked = ways.pop().into_iter().flatten().collect();
            let mut pieces = Vec::new();
            let printed = printer.print(sort, part, &mut |piece| {
                pieces.push(piece.into_owned());
                Ok(())
            });
            printed.and_then(|()| write!(out, "{edge}{}{edge}", layout::lines(&pieces, *width)))
        }
    };
    REQUEST.set(request);
    written
}

fn on_one_line<'a>(
    printer: &mut Printer<'a>,
    sort: usize,
    part: Part<'a>,
    out: &mut Formatter<'_>,
) -> fmt::Result {
    let quote = if Style::current() == Style::Quoted { "`" } else { "" };
    out.write_str(quote)?;
    let (mut is_started, mut wants_space) = (false, false);
    printer.print(sort, part, &mut |piece: Piece<Cow<'_, str>>| {
        match piece {
            Piece::Text(text) => {
                if std::mem::take(&mut wants_space) & std::mem::replace(&mut is_started, true) {
                    out.write_str(" ")?;
                }
                out.write_str(&text)?;
            }
            Piece::Gap(gap) => wants_space |= gap.has_space,
            Piece::Open | Piece::Close => {}
        }
        Ok(())
    })?;
    out.write_str(quote)
}

/// The plain text of a value under a request, and what is left of the request.
fn under(request: Request, value: &dyn Debug) -> (String, Request) {
    let outer = REQUEST.replace(request);
    (pieces::plain(value), REQUEST.replace(outer))
}

/// Any value, with the pieces of a program in it as a program would have them, each broken into
/// lines of `width` characters.
pub fn print(value: &dyn Debug, width: usize) -> String {
    under(Request::Lines(width, "", Vec::new()), value).0
}

/// Starts a new line for each term between [`EDGE`]s that does not fit on the current one, or that
/// follows a term of several lines.
fn filled(edged: &str, width: usize) -> String {
    let (mut text, mut was_tall) = (String::new(), false);
    for (index, part) in edged.split(EDGE).enumerate() {
        let is_term = index % 2 == 1;
        if !is_term || text.is_empty() {
            text += part;
            continue;
        }
        let column = layout::width(text.rsplit('\n').next().unwrap_or_default());
        let is_tall = part.contains('\n');
        let follows_tall = std::mem::replace(&mut was_tall, is_tall);
        let is_cramped = is_tall || follows_tall || column + layout::width(part) > width;
        if is_cramped && column >= CONTINUED.len() {
            text.truncate(text.trim_end().len());
            text += CONTINUED;
        }
        text += &part.replace('\n', CONTINUED);
    }
    text
}

/// Prints `before` as [`print()`] does, with the ranges of bytes that were rewritten to give `after`.
/// Of several pieces of a program, one that does not fit on the line starts another.
///
/// Each piece of a program that is not in `after` too has one range: the smallest phrase that
/// holds all that differs from the piece there which is most like it.
pub fn print_change(
    before: &dyn Debug,
    after: &dyn Debug,
    width: usize,
) -> (String, Vec<Range<usize>>) {
    let terms = |value| match under(Request::Collect(Vec::new()), value) {
        (_, Request::Collect(terms)) => terms,
        _ => Vec::new(),
    };
    let mut ways = change::ways(&terms(before), terms(after));
    ways.reverse();
    let marked = filled(&under(Request::Lines(width, EDGE, ways), before).0, width);
    // Every phrase on the way to a change is marked, and the innermost is the one meant.
    let (mut text, mut ranges, mut start) = (String::new(), Vec::new(), None);
    for character in marked.chars() {
        match MARKS.iter().position(|mark| mark.starts_with(character)) {
            None => text.push(character),
            Some(0) => start = Some(text.len()),
            Some(_) => ranges.extend(
                start.take().map(|start| text.len() - text[start..].trim_start().len()..text.len()),
            ),
        }
    }
    (text, ranges)
}
