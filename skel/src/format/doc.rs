//! Documents of the `pretty` crate that also know their width, which alignment needs.

use std::borrow::Cow;
use std::ops::{Add, AddAssign};

use pretty::{Arena, DocAllocator, DocBuilder, RefDoc};
use unicode_width::UnicodeWidthStr;

/// The length at which lines are broken.
pub const WIDTH: usize = 100;
/// Without this limit, the output would grow with the square of the depth of nesting.
const MOST_INDENTATION: usize = 80;
/// The width of a document that cannot stand on one line. Widths add up without overflow.
const UNBOUNDED: usize = u32::MAX as usize / 4;

type Plain<'a> = pretty::Doc<'a, RefDoc<'a, ()>, ()>;

/// Text with places at which its lines may break.
#[derive(Clone, Copy)]
pub struct Doc<'a> {
    arena: &'a Arena<'a>,
    plain: RefDoc<'a, ()>,
    /// On one line.
    pub width: usize,
    /// The width up to the first place at which it may break, if there is one.
    opening: Option<usize>,
}

impl<'a> Doc<'a> {
    pub fn empty(arena: &'a Arena<'a>) -> Self {
        Self { arena, plain: arena.alloc(Plain::Nil), width: 0, opening: None }
    }

    fn with(self, plain: Plain<'a>) -> Self {
        Self { plain: self.arena.alloc(plain), ..self }
    }

    /// This document and then `text`, which has no line end.
    pub fn text(self, text: impl Into<Cow<'a, str>>) -> Self {
        let text = text.into();
        let width = text.width().min(UNBOUNDED);
        self.counted(text, width)
    }

    /// As [`Self::text`], for text that is taken to be `width` wide.
    pub fn counted(self, text: Cow<'a, str>, width: usize) -> Self {
        let text = self.arena.alloc(match text {
            Cow::Borrowed(text) => Plain::BorrowedText(text),
            Cow::Owned(text) => Plain::OwnedText(text.into()),
        });
        self + Self { width, opening: None, ..self.with(Plain::RenderLen(width, text)) }
    }

    pub fn spaces(self, count: usize) -> Self {
        self.text(" ".repeat(count))
    }

    /// A line break, after which the line is indented.
    pub fn newline(arena: &'a Arena<'a>) -> Self {
        // `pretty` indents as for the document that follows the break, so an empty one does.
        let parts = [Plain::Hardline, Plain::BorrowedText("")].map(|part| arena.alloc(part));
        let newline = arena.alloc(Plain::Append(parts[0], parts[1]));
        let capped =
            arena.alloc_column_fn(move |depth| match depth.checked_sub(MOST_INDENTATION) {
                Some(excess) => arena.alloc(Plain::Nest(-excess.cast_signed(), newline)),
                None => newline,
            });
        let plain = arena.alloc(Plain::Nesting(capped));
        Self { arena, plain, width: UNBOUNDED, opening: Some(0) }
    }

    /// This document where the group around it is broken, and `flat` where it is on one line.
    pub fn or_flat(self, flat: Self) -> Self {
        Self { width: flat.width, ..self.with(Plain::FlatAlt(self.plain, flat.plain)) }
    }

    /// On one line if that fits, and otherwise broken at each of its own breaks.
    pub fn group(self) -> Self {
        self.with(Plain::Group(self.plain))
    }

    /// Indents the lines that start inside it by `columns` more.
    pub fn nest(self, columns: usize) -> Self {
        self.with(Plain::Nest(columns.cast_signed(), self.plain))
    }

    /// Indents the lines that start inside it to the column at which it starts.
    pub fn align(self) -> Self {
        Self { plain: DocBuilder(self.arena, self.plain.into()).align().into_doc(), ..self }
    }

    /// Does not indent the lines that start inside it at all.
    pub fn at_margin(self) -> Self {
        let Self { arena, plain, .. } = self;
        let undo = move |depth: usize| arena.alloc(Plain::Nest(-depth.cast_signed(), plain));
        self.with(Plain::Nesting(arena.alloc_column_fn(undo)))
    }

    /// The width up to its first possible break.
    pub fn opening(self) -> usize {
        self.opening.unwrap_or(self.width)
    }

    /// `other` where `is_better(column, indentation)`, and else this. They are alike on one line.
    pub fn unless(self, other: Self, is_better: impl Fn(usize, usize) -> bool + Copy + 'a) -> Self {
        let (arena, this, other) = (self.arena, self.plain, other.plain);
        self.with(Plain::Column(arena.alloc_column_fn(move |column| {
            let choose = move |depth| if is_better(column, depth) { other } else { this };
            arena.alloc(Plain::Nesting(arena.alloc_column_fn(choose)))
        })))
    }

    pub fn render(self) -> String {
        self.plain.pretty(WIDTH).to_string()
    }
}

impl Add for Doc<'_> {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        let width = (self.width + next.width).min(UNBOUNDED);
        let opening = self.opening.or(next.opening.map(|opening| self.width + opening));
        match (&*self.plain, &*next.plain) {
            (Plain::Nil, _) => next,
            (_, Plain::Nil) => self,
            _ => Self { width, opening, ..self.with(Plain::Append(self.plain, next.plain)) },
        }
    }
}

impl AddAssign for Doc<'_> {
    fn add_assign(&mut self, next: Self) {
        *self = *self + next;
    }
}
