//! Breaks a printed term into lines, in the manner of Oppen and Wadler. It works on a flat
//! sequence, so it takes linear time and constant stack at any depth.

use super::spacing::{Break, Gap, Indent};

const INDENT: usize = 2;

/// What the printer gives.
pub enum Piece<S> {
    Text(S),
    Gap(Gap),
    /// The start of a phrase.
    Open,
    /// The end of a phrase.
    Close,
}

impl Piece<std::borrow::Cow<'_, str>> {
    pub fn into_owned(self) -> Piece<String> {
        match self {
            Self::Text(text) => Piece::Text(text.into_owned()),
            Self::Gap(gap) => Piece::Gap(gap),
            Self::Open => Piece::Open,
            Self::Close => Piece::Close,
        }
    }
}

/// Control characters mark a sub-term, and take no room.
pub fn width(text: &str) -> usize {
    text.chars().filter(|character| !character.is_control()).count()
}

/// For the start of each phrase and for each gap that may break: the room on one line that
/// the phrase needs, or what follows the gap in its phrase, with the text stuck to its end.
fn sizes(pieces: &[Piece<String>], too_wide: usize) -> Vec<usize> {
    let mut sizes = vec![0; pieces.len()];
    // Until a piece's size is known, its entry holds the column at which it starts.
    let (mut column, mut open, mut ended) = (0, Vec::<usize>::new(), Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        let is_gap = |index: &mut usize| matches!(pieces[*index], Piece::Gap(_));
        match piece {
            Piece::Text(text) => column += width(text),
            Piece::Gap(gap) if gap.breaks == Break::Never => column += usize::from(gap.has_space),
            Piece::Gap(gap) => {
                for done in ended.drain(..).chain(open.pop_if(is_gap)) {
                    sizes[done] = column - sizes[done];
                }
                sizes[index] = column;
                open.push(index);
                column +=
                    if gap.breaks == Break::Always { too_wide } else { usize::from(gap.has_space) };
            }
            Piece::Open => {
                sizes[index] = column;
                open.push(index);
            }
            Piece::Close => ended.extend(open.pop_if(is_gap).into_iter().chain(open.pop())),
        }
    }
    for done in ended.into_iter().chain(open) {
        sizes[done] = column - sizes[done];
    }
    sizes
}

/// A phrase that is being laid out.
#[derive(Clone, Copy)]
struct Phrase {
    /// The indentation of the line on which it starts.
    margin: usize,
    starts_line: bool,
    is_broken: bool,
}

/// The text in lines of at most `limit` characters, where its gaps allow that.
pub fn lines(pieces: &[Piece<String>], limit: usize) -> String {
    let limit = limit.min(1 << 20);
    let mut text = String::new();
    let (mut column, mut margin) = (0, 0);
    let mut phrases = vec![Phrase { margin, starts_line: true, is_broken: false }];
    for (piece, size) in pieces.iter().zip(sizes(pieces, limit + 1)) {
        let (fits, phrase) = (column + size <= limit, phrases[phrases.len() - 1]);
        match piece {
            Piece::Text(word) if column == margin && word == " " => {}
            Piece::Text(word) => {
                text += word;
                column += width(word);
            }
            Piece::Open => {
                phrases.push(Phrase { margin, starts_line: column == margin, is_broken: !fits })
            }
            Piece::Close => drop(phrases.pop()),
            Piece::Gap(gap) => {
                let breaks = match gap.breaks {
                    Break::Never => false,
                    Break::AsNeeded => !fits,
                    Break::WithPhrase => phrase.is_broken,
                    Break::Always => true,
                };
                if breaks && column > margin {
                    let indents = gap.indent == Indent::Deeper
                        || gap.indent == Indent::Aligned && !phrase.starts_line;
                    // The bound keeps the size of a deeply nested term linear.
                    margin = (phrase.margin + if indents { INDENT } else { 0 }).min(limit / 2);
                    text.push('\n');
                    text.extend(std::iter::repeat_n(' ', margin));
                    column = margin;
                } else if gap.has_space && column > margin {
                    text.push(' ');
                    column += 1;
                }
            }
        }
    }
    text
}
