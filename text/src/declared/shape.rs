//! The shapes of tokens: sequences of character classes, each perhaps with `?`, `*` or `+`.
//!
//! With no groups, the automaton of a shape is a set of positions in one word, and it is simple
//! to find a text that fits one shape or two, which the grammar's checks show as examples.

use std::collections::{HashMap, VecDeque};
use std::iter::Peekable;
use std::str::Chars;

/// Stands for a hole in the text of a quote. No shape matches it.
pub const HOLE: char = '\u{fffc}';

/// A set of positions in a shape.
type Positions = u64;

#[derive(Clone, Default)]
struct Class {
    ranges: Vec<(char, char)>,
    is_negated: bool,
}

impl Class {
    fn contains(&self, character: char) -> bool {
        let is_listed = self.ranges.iter().any(|&(low, high)| (low..=high).contains(&character));
        is_listed != self.is_negated && character != '\n' && character != HOLE
    }
}

/// Some alternative shapes, ready to be matched.
pub struct Shape {
    /// What each position reads. The one that ends an alternative reads nothing.
    classes: Vec<Class>,
    /// For each ASCII character, the positions that read it.
    ascii: Vec<Positions>,
    repeating: Positions,
    optional: Positions,
    start: Positions,
    accepting: Positions,
}

fn escaped(rest: &mut Peekable<Chars<'_>>, character: char) -> Result<char, String> {
    match (character, rest.peek()) {
        ('\\', Some(next)) if !next.is_alphanumeric() => Ok(rest.next().unwrap_or(character)),
        ('\\', _) => Err("a backslash may stand only before a symbol".into()),
        _ => Ok(character),
    }
}

fn bracketed(rest: &mut Peekable<Chars<'_>>) -> Result<Class, String> {
    let mut class = Class { ranges: Vec::new(), is_negated: rest.next_if_eq(&'^').is_some() };
    loop {
        let low = match rest.next().ok_or("a `[` is never closed")? {
            ']' => return Ok(class),
            character => escaped(rest, character)?,
        };
        let mut ahead = rest.clone();
        let high = match (ahead.next(), ahead.next()) {
            (Some('-'), Some(high)) if high != ']' => {
                *rest = ahead;
                escaped(rest, high)?
            }
            _ => low,
        };
        if high < low {
            return Err(format!("the range `{low}-{high}` is empty"));
        }
        class.ranges.push((low, high));
    }
}

impl Shape {
    /// Compiles the alternatives, or says what is wrong with one.
    pub fn new(alternatives: &[String]) -> Result<Self, String> {
        let mut shape = Self {
            classes: Vec::new(),
            ascii: Vec::new(),
            repeating: 0,
            optional: 0,
            start: 0,
            accepting: 0,
        };
        for alternative in alternatives {
            shape.add(alternative)?;
        }
        shape.start = shape.skipping(shape.start);
        if shape.start & shape.accepting != 0 {
            return Err("it fits the empty text".into());
        }
        shape.ascii = vec![0; 128];
        for (position, class) in shape.classes.iter().enumerate() {
            // Only a negated class can have a character outside its ranges.
            let ranges = if class.is_negated { &[('\0', char::MAX)][..] } else { &class.ranges };
            let listed = ranges.iter().flat_map(|&(low, high)| low..=high.min('\x7f'));
            for character in listed.filter(|character| class.contains(*character)) {
                shape.ascii[character as usize] |= 1 << position;
            }
        }
        Ok(shape)
    }

    fn push(&mut self, class: Class) -> Result<Positions, String> {
        if self.classes.len() == Positions::BITS as usize {
            return Err("it is too long".into());
        }
        self.classes.push(class);
        Ok(1 << (self.classes.len() - 1))
    }

    fn add(&mut self, alternative: &str) -> Result<(), String> {
        let first = self.classes.len();
        let mut rest = alternative.chars().peekable();
        while let Some(character) = rest.next() {
            let class = match character {
                '[' => bracketed(&mut rest)?,
                '(' | ')' | '|' | '.' | '{' | '}' | '*' | '+' | '?' => {
                    return Err(format!("for the character `{character}`, write `[{character}]`"));
                }
                _ => {
                    let only = escaped(&mut rest, character)?;
                    Class { ranges: vec![(only, only)], is_negated: false }
                }
            };
            let repetition = rest.next_if(|next| matches!(next, '?' | '*' | '+'));
            if repetition == Some('+') {
                self.push(class.clone())?;
            }
            let position = self.push(class)?;
            if repetition.is_some() {
                self.optional |= position;
            }
            if matches!(repetition, Some('*' | '+')) {
                self.repeating |= position;
            }
        }
        self.accepting |= self.push(Class::default())?;
        self.start |= 1 << first;
        Ok(())
    }

    fn readers(&self, character: char) -> Positions {
        let fitting =
            self.classes.iter().enumerate().filter(|(_, class)| class.contains(character));
        fitting.map(|(position, _)| 1 << position).sum()
    }

    /// The positions, and those that leaving out optional classes leads to.
    #[inline]
    fn skipping(&self, mut positions: Positions) -> Positions {
        loop {
            let more = positions | (positions & self.optional) << 1;
            if more == positions {
                return positions;
            }
            positions = more;
        }
    }

    #[inline]
    fn step(&self, positions: Positions, character: char) -> Positions {
        let known = self.ascii.get(character as usize).copied();
        let reading = positions & known.unwrap_or_else(|| self.readers(character));
        self.skipping((reading & !self.repeating) << 1 | reading & self.repeating)
    }

    /// The length of the longest start of `text` that fits, or 0.
    #[inline]
    pub fn longest(&self, text: &str) -> usize {
        let (mut positions, mut length) = (self.start, 0);
        for (offset, character) in text.char_indices() {
            positions = self.step(positions, character);
            if positions == 0 {
                break;
            }
            if positions & self.accepting != 0 {
                length = offset + character.len_utf8();
            }
        }
        length
    }

    /// A short text that fits both shapes and passes `test`, if one is found.
    pub fn example(&self, other: &Self, test: impl Fn(&str) -> bool) -> Option<String> {
        // Keywords may take the first few texts that lead to the same positions.
        const MOST_VISITS: usize = 100;
        const MOST_TEXTS: usize = 20_000;
        let ranges = self.classes.iter().chain(&other.classes).flat_map(|class| &class.ranges);
        let edges = ranges.flat_map(|&(low, high)| [low, high]).filter(|edge| !edge.is_ascii());
        let alphabet: Vec<char> = "xX1".chars().chain('!'..='~').chain(edges).collect();
        let mut visits = HashMap::new();
        let mut pending = VecDeque::from([(String::new(), self.start, other.start)]);
        for _ in 0..MOST_TEXTS {
            let (text, here, there) = pending.pop_front()?;
            if here & self.accepting != 0 && there & other.accepting != 0 && test(&text) {
                return Some(text);
            }
            for &character in &alphabet {
                let next = (self.step(here, character), other.step(there, character));
                let count = visits.entry(next).or_insert(0);
                if next.0 != 0 && next.1 != 0 && *count < MOST_VISITS {
                    *count += 1;
                    pending.push_back((format!("{text}{character}"), next.0, next.1));
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(text: &str) -> Result<Shape, String> {
        Shape::new(&text.split(' ').map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn the_longest_match_is_taken() {
        let number = shape("-?[0-9]+ [0-9]+[.][0-9]+").unwrap();
        let lengths = ["-12x", "1.5.", "1.x", "-", ""].map(|text| number.longest(text));
        assert_eq!(lengths, [3, 3, 1, 0, 0]);
        assert_eq!(shape("[α-κ][^;]*").unwrap().longest("βx;"), 3);
    }

    #[test]
    fn an_overlap_has_an_example() {
        let [word, hex, number] = ["[a-z]+", "[0-9a-f]+", "[0-9]+"].map(|one| shape(one).unwrap());
        assert_eq!(word.example(&hex, |text| text != "a").as_deref(), Some("b"));
        assert_eq!(word.example(&number, |_| true), None);
    }

    #[test]
    fn what_is_no_shape_is_refused() {
        for wrong in ["[a-z", "a*", "(a)", "[z-a]", "\\d", &"a".repeat(64)] {
            assert!(shape(wrong).is_err(), "{wrong}");
        }
    }
}
