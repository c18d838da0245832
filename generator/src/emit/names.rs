//! Rust names for Skel names.

use proc_macro2::{Ident, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{FileId, Shape};

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl",
    "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
    "return", "self", "Self", "static", "struct", "super", "trait", "true", "try", "type",
    "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield", "_",
];

/// Names that the generated code uses for itself.
const RESERVED_TYPES: &[&str] = &["F", "Filters"];
const RESERVED_VALUES: &[&str] =
    &["filters", "drop", "clone", "clone_from", "next_call", "call_arguments"];

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The small Greek letters from `α` to `ω`, with the final sigma.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron \
    pi rho sigma sigma tau upsilon phi chi psi omega";

/// `τ₁` as `tau1`, `Γin` as `gamma_in`, `état` as `etat`. rustc warns of many other letters.
fn in_ascii(name: &str) -> String {
    let is_greek = |letter: char| ('\u{370}'..='\u{3ff}').contains(&letter);
    // A Greek letter among others is part of a word, and is spelt by its sound.
    let is_greek_word = name.chars().filter(|letter| is_greek(*letter)).count() > 2;
    let (mut result, mut after_letter_name) = (String::new(), false);
    for character in name.chars() {
        let small = character.to_lowercase().next().unwrap_or(character);
        let position = ('α'..='ω').position(|letter| letter == small).filter(|_| !is_greek_word);
        let letter_name = position.and_then(|index| GREEK.split(' ').nth(index));
        let spelt =
            letter_name.or_else(|| deunicode::deunicode_char(character)).unwrap_or("u").trim();
        let joins_letters =
            result.ends_with(char::is_alphabetic) && spelt.starts_with(char::is_alphabetic);
        if joins_letters && (after_letter_name || letter_name.is_some()) {
            result.push('_');
        }
        result.push_str(spelt);
        after_letter_name = letter_name.is_some();
    }
    if result.is_empty() { "u".into() } else { result }
}

/// `litToVal` as `lit_to_val`, `s'` as `s_prime`.
pub fn snake_case(name: &str) -> String {
    let mut result = String::new();
    for character in in_ascii(name).chars() {
        match character {
            '\'' => result.push_str("_prime"),
            'A'..='Z' if result.ends_with(|last: char| last != '_') => {
                result.extend(['_', character.to_ascii_lowercase()])
            }
            _ if character.is_ascii_alphanumeric() => result.push(character.to_ascii_lowercase()),
            _ => result.push('_'),
        }
    }
    if result.starts_with(|first: char| first.is_ascii_digit()) {
        format!("_{result}")
    } else {
        result
    }
}

/// `session_type` as `SessionType`.
pub fn camel_case(name: &str) -> String {
    let name = in_ascii(name).replace('\'', "_prime");
    let words = name
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let result: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    if result.starts_with(|first: char| first.is_ascii_alphabetic()) {
        result
    } else {
        format!("T{result}")
    }
}

/// Hands out names that are no keyword and differ from each other.
#[derive(Default)]
pub struct Namespace<'a> {
    outer: Option<&'a Namespace<'a>>,
    taken: FxHashSet<String>,
    /// How many of the names given out stem from each wish.
    granted: FxHashMap<String, usize>,
    /// Each wish with the name that it got, oldest first.
    log: Vec<(String, String)>,
}

impl<'a> Namespace<'a> {
    fn reserving(names: &[&str]) -> Self {
        Self { taken: names.iter().map(|name| name.to_string()).collect(), ..Self::default() }
    }

    /// A namespace whose names also differ from those of `outer`.
    pub fn inside(outer: &'a Self) -> Self {
        Self { outer: Some(outer), ..Self::default() }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.taken.contains(name) || self.outer.is_some_and(|outer| outer.contains(name))
    }

    pub fn claim(&mut self, wish: &str) -> Ident {
        let earlier = self.granted.get(wish).copied().unwrap_or(0);
        let numbered = |number: usize| match number {
            1 if KEYWORDS.contains(&wish) => format!("{wish}_"),
            1 => wish.into(),
            _ if wish.starts_with(char::is_uppercase) => format!("{wish}{number}"),
            _ => format!("{wish}_{number}"),
        };
        let name = (earlier + 1..)
            .map(numbered)
            .find(|name| !self.contains(name))
            .expect("numbers never run out");
        self.granted.insert(wish.into(), earlier + 1);
        self.taken.insert(name.clone());
        let claimed = ident(&name);
        self.log.push((wish.into(), name));
        claimed
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Frees the names claimed since `mark`.
    pub fn release(&mut self, mark: usize) {
        for (wish, name) in self.log.drain(mark..) {
            self.taken.remove(&name);
            self.granted.entry(wish).and_modify(|count| *count -= 1);
        }
    }
}

/// The names of a semantics' declarations, by id.
pub struct Names {
    pub types: Vec<Ident>,
    /// The constructors or fields of each type.
    pub members: Vec<Vec<Ident>>,
    pub values: Vec<Ident>,
    pub type_space: Namespace<'static>,
    pub value_space: Namespace<'static>,
}

/// A name stays as it is in the root file, and elsewhere if no other file has it; otherwise its
/// module goes in front. The standard library's come last, so that they never displace one.
fn wishes<'s>(
    semantics: &Semantics,
    declared: impl Iterator<Item = (FileId, &'s str)> + Clone,
) -> Vec<(usize, String)> {
    let mut count: FxHashMap<&str, usize> = FxHashMap::default();
    declared
        .clone()
        .filter(|(file, _)| !semantics[*file].is_standard)
        .for_each(|(_, name)| *count.entry(name).or_default() += 1);
    let wish = |(id, (file, name)): (usize, (FileId, &str))| {
        let module = &semantics[file];
        let is_plain = !module.is_standard && (file.0 == 0 || count[name] == 1);
        (
            module.is_standard,
            id,
            if is_plain { name.into() } else { format!("{}_{name}", module.module) },
        )
    };
    let mut wishes: Vec<(bool, usize, String)> = declared.enumerate().map(wish).collect();
    wishes.sort();
    wishes.into_iter().map(|(_, id, wish)| (id, wish)).collect()
}

impl Names {
    pub fn of(semantics: &Semantics) -> Self {
        let claim_all = |space: &mut Namespace<'_>,
                         wishes: Vec<(usize, String)>,
                         case: fn(&str) -> String|
         -> Vec<Ident> {
            let mut names: Vec<(usize, Ident)> =
                wishes.into_iter().map(|(id, wish)| (id, space.claim(&case(&wish)))).collect();
            names.sort_by_key(|(id, _)| *id);
            names.into_iter().map(|(_, name)| name).collect()
        };
        let (mut type_space, mut value_space) =
            (Namespace::reserving(RESERVED_TYPES), Namespace::reserving(RESERVED_VALUES));
        let types = semantics.types.iter().map(|ty| (ty.file, ty.name.as_str()));
        let values = semantics.values.iter().map(|value| (value.file, value.name.as_str()));
        let members = semantics.types.iter().map(|definition| {
            let mut space = Namespace::default();
            let case =
                if let Shape::Record(_) = definition.shape { snake_case } else { camel_case };
            definition.members().iter().map(|member| space.claim(&case(&member.name))).collect()
        });
        Self {
            types: claim_all(&mut type_space, wishes(semantics, types), camel_case),
            values: claim_all(&mut value_space, wishes(semantics, values), snake_case),
            members: members.collect(),
            type_space,
            value_space,
        }
    }
}
