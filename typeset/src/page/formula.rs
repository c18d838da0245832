//! Mathematics as a tree of atoms and gaps, with widths that are close to those of Computer Modern.

use std::rc::Rc;

use skelgen_skel::semantics::{TypeId, ValueId};

/// A longer text is cut into pieces, so that a line can end inside it.
const LONGEST_ATOM: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Font {
    Variable,
    Constructor,
    Function,
    /// The text of a program.
    Code,
    /// A word of Skel, such as `let`.
    Keyword,
    Prose,
    Symbol,
}

impl Font {
    pub fn width(self, text: &str) -> f32 {
        let of_character = |character: char| match character {
            _ if self == Self::Code && character.is_ascii() => 0.525,
            'i' | 'j' | 'l' | 't' | 'r' | 'f' | 'I' if self == Self::Variable => 0.4,
            'i' | 'j' | 'l' | ',' | '.' | ':' | ';' | '\'' | '!' | '|' | '[' | ']' | '·' => 0.28,
            't' | 'r' | 'f' | 's' | 'I' | '(' | ')' | '⟨' | '⟩' | ' ' => 0.39,
            'm' | 'w' | 'M' | 'W' => 0.86,
            'a'..='z' | '0'..='9' | '{' | '}' | '/' | '_' | '"' => 0.51,
            'α'..='ω' | '⊢' | '⇓' | '⇑' | '∀' | '∃' => 0.6,
            '⟶' | '⟼' | '⟹' | '⟵' => 1.65,
            '←'..='⇿' | '…' | '⊸' => 1.1,
            _ if character.is_ascii() || !character.is_alphabetic() => 0.76,
            'À'..='ſ' => 0.6,
            'Α'..='Ω' | '℀'..='⅏' | '𝐀'..='𝟿' => 0.76,
            // LaTeX has no glyph for it, and shows its number.
            _ => 2.4,
        };
        let scale = if self == Self::Keyword { 1.15 } else { 1.0 };
        scale * text.chars().map(of_character).sum::<f32>()
    }
}

/// A definition that a name leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Value(ValueId),
    Type(TypeId),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub font: Font,
    pub text: String,
    pub below: String,
    pub above: String,
    pub primes: usize,
    /// Whether it has the line over it that marks a list.
    pub is_barred: bool,
    pub link: Option<Link>,
}

impl Atom {
    pub fn new(font: Font, text: &str) -> Self {
        let (below, above, primes, is_barred, link) = Default::default();
        Self { font, text: text.into(), below, above, primes, is_barred, link }
    }

    pub fn width(&self) -> f32 {
        let above = 0.3 * self.primes as f32 + 0.85 * Font::Prose.width(&self.above);
        self.font.width(&self.text) + above.max(0.85 * Font::Prose.width(&self.below))
    }
}

/// A space, by its width in eighteenths of an em.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    None = 0,
    Thin = 3,
    Medium = 4,
    Thick = 5,
    Word = 6,
}

impl Space {
    pub fn width(self) -> f32 {
        f32::from(self as u8) / 18.0
    }
}

/// When a gap ends the line, if its group does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breaks {
    Never,
    /// If what follows does not fit, and the line is well filled.
    Reluctantly,
    /// If what follows, up to the group's next gap, does not fit.
    AsNeeded,
    /// The same, and the next line is not indented.
    Flush,
    Always,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(Rc<Atom>),
    Gap(Space, Breaks),
    /// With its width on one line.
    Group(Rc<[Formula]>, f32),
}

impl Default for Formula {
    fn default() -> Self {
        group([])
    }
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Self {
        let characters: Vec<char> = atom.text.chars().collect();
        if characters.len() <= LONGEST_ATOM {
            return Self::Atom(atom.into());
        }
        let piece = |text: &[char]| Atom {
            link: atom.link,
            ..Atom::new(atom.font, &String::from_iter(text))
        };
        let pieces = characters.chunks(LONGEST_ATOM / 4).map(piece);
        group(pieces.chain([Atom { text: String::new(), ..atom.clone() }]).map(Self::from))
    }
}

impl Formula {
    pub fn width(&self) -> f32 {
        match self {
            Self::Atom(atom) => atom.width(),
            Self::Gap(space, _) => space.width(),
            Self::Group(_, width) => *width,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Group(parts, _) if parts.is_empty())
    }
}

pub fn group(parts: impl IntoIterator<Item = Formula>) -> Formula {
    let parts: Rc<[Formula]> = parts.into_iter().collect();
    let width = parts.iter().map(Formula::width).sum();
    Formula::Group(parts, width)
}

pub fn atom(font: Font, text: &str) -> Formula {
    Atom::new(font, text).into()
}

pub fn linked(font: Font, text: &str, link: Option<Link>) -> Formula {
    Atom { link, ..Atom::new(font, text) }.into()
}

pub fn symbol(text: &str) -> Formula {
    atom(Font::Symbol, text)
}

/// A superscript for what stands before it.
pub fn raised(text: &str) -> Formula {
    Atom { above: text.into(), ..Atom::new(Font::Symbol, "") }.into()
}

pub fn space(width: Space) -> Formula {
    Formula::Gap(width, Breaks::Never)
}

pub fn gap(width: Space) -> Formula {
    Formula::Gap(width, Breaks::AsNeeded)
}

/// Formulas with `separator` between them.
pub fn separated(items: impl IntoIterator<Item = Formula>, separator: &[Formula]) -> Formula {
    let before = |index: usize| if index == 0 { &[] } else { separator };
    let items = items.into_iter().enumerate();
    group(items.flat_map(|(index, item)| before(index).iter().cloned().chain([item])))
}

pub fn commas(items: impl IntoIterator<Item = Formula>) -> Formula {
    separated(items, &[symbol(","), gap(Space::Thin)])
}

pub fn enclosed(open: &str, inside: Formula, close: &str) -> Formula {
    group([symbol(open), Formula::Gap(Space::None, Breaks::Reluctantly), inside, symbol(close)])
}

/// Two formulas with a relation between them, before which the line may end.
pub fn related(left: Formula, sign: &str, right: Formula) -> Formula {
    group([left, gap(Space::Thick), symbol(sign), space(Space::Thick), right])
}

/// A text in which a line may end at each space.
pub fn words(font: Font, text: &str) -> Formula {
    let piece = |word: &str| atom(font, word);
    match font {
        Font::Code => separated(text.split_inclusive(' ').map(piece), &[gap(Space::None)]),
        _ => separated(text.split_whitespace().map(piece), &[gap(Space::Word)]),
    }
}
