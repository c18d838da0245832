//! What a declared syntax demands of an input: names that fit their tokens and, in a program, only
//! constructors and numbers that can be written.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::Text;
use skelgen_text::declared::{Item, Pattern, Phrase, Role, Syntax, TokenKind};

use super::spread;
use crate::semantics::{Semantics, TypeId};
use crate::types::Type;

/// The names to try for a token, each perhaps after a mark that starts the token.
const ALPHABETS: [[&str; 8]; 3] = [
    ["x", "y", "z", "w", "a", "b", "c", "d"],
    ["A", "B", "C", "D", "E", "F", "G", "H"],
    ["0", "1", "2", "3", "4", "5", "6", "7"],
];

/// How the strings and integers in a field are written.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Spelling {
    /// An index into `Spellings::pools`.
    pool: usize,
    pub is_natural: bool,
}

impl Spelling {
    /// The part of it that bears on a type. A type of the user's has spellings of its own.
    pub fn within(self, semantics: &Semantics, ty: &Type) -> Self {
        let holds = |name| reaches(semantics, ty, semantics.standard_type(name, name));
        Self {
            pool: if holds("string") { self.pool } else { 0 },
            is_natural: self.is_natural && holds("int"),
        }
    }
}

/// Whether `ty` is `wanted`, or holds it through tuples and standard types alone.
fn reaches(semantics: &Semantics, ty: &Type, wanted: Option<TypeId>) -> bool {
    match ty {
        Type::Named(id, _) if Some(*id) == wanted => true,
        Type::Named(id, _) if !semantics[semantics[*id].file].is_standard => false,
        _ => ty.parts().iter().any(|part| reaches(semantics, part, wanted)),
    }
}

/// A field of one of the user's constructors or records.
type Field = (TypeId, usize, usize);

#[derive(Default)]
pub struct Spellings {
    /// The first has the names for a string that no token reads.
    pools: Vec<Vec<Text>>,
    fields: FxHashMap<Field, Spelling>,
    /// The types that templates take apart, and the constructors that parsing can build.
    spelled: FxHashSet<TypeId>,
    parsed: FxHashSet<(TypeId, usize)>,
    is_for_programs: bool,
}

/// The names of the first alphabet that `token` reads at least two of.
fn names_for(syntax: &Syntax, token: usize, shapes: &[String]) -> Option<Vec<Text>> {
    let is_identifier = |token: usize| syntax.grammar().tokens[token].name == "identifier";
    let fits = |name: &String| {
        let mut read = syntax.tokens(name);
        read.next().is_some_and(|(span, found)| {
            span.range() == (0..name.len())
                && found.is_some_and(|it| it == token || is_identifier(token))
        })
    };
    let marks =
        shapes.iter().map(|shape| shape.split('[').next().unwrap_or_default().replace('\\', ""));
    let pools = marks
        .flat_map(|mark| ALPHABETS.map(|letters| letters.map(|letter| format!("{mark}{letter}"))));
    pools
        .map(|names| Vec::from_iter(names.into_iter().filter(fits).map(Text::from)))
        .find(|names| names.len() > 1)
}

/// The token as which a variable of a template, or each item of it, is read.
fn token_of(items: &[Item], variable: usize) -> Option<usize> {
    items.iter().find_map(|item| match item {
        Item::Part(own, Phrase::Token(token)) if *own == variable => Some(*token),
        Item::List(own, list) if *own == variable => {
            if let Phrase::Token(token) = list.element {
                Some(token)
            } else {
                None
            }
        }
        Item::Optional(inner) => token_of(inner, variable),
        _ => None,
    })
}

impl Spellings {
    pub fn of(semantics: &Semantics, is_for_programs: bool) -> Self {
        let pools = vec![ALPHABETS[0].map(Text::from).into()];
        let mut spellings = Self { pools, is_for_programs, ..Self::default() };
        let Some(syntax) = &semantics.syntax else { return spellings };
        let tokens = syntax.grammar().tokens.iter().enumerate();
        let tokens: Vec<Spelling> = tokens
            .map(|(token, definition)| match &definition.kind {
                TokenKind::Name(shapes) => {
                    let pool = names_for(&syntax.engine, token, shapes)
                        .map_or(0, |names| spellings.pool(names));
                    Spelling { pool, is_natural: false }
                }
                TokenKind::Number(shapes) => {
                    let is_signed = shapes
                        .iter()
                        .any(|shape| shape.trim_start_matches(['[', '+']).starts_with('-'));
                    Spelling { pool: 0, is_natural: is_for_programs && !is_signed }
                }
                TokenKind::Quoted | TokenKind::Shown => Spelling::default(),
            })
            .collect();
        for (sort, definition) in syntax.grammar().sorts.iter().zip(&syntax.sorts) {
            for template in &sort.templates {
                let is_parsed = matches!(template.role, Role::Ordinary | Role::Preferred);
                let read = |variable| {
                    Some(tokens[token_of(&template.items, variable).filter(|_| is_parsed)?])
                };
                let mut walk =
                    Walk { semantics, spellings: &mut spellings, is_parsed, read: &read };
                walk.pattern(&template.term, &definition.ty, None);
            }
        }
        spellings
    }

    fn pool(&mut self, names: Vec<Text>) -> usize {
        self.pools.iter().position(|pool| *pool == names).unwrap_or_else(|| {
            self.pools.push(names);
            self.pools.len() - 1
        })
    }

    pub fn names(&self, spelling: Spelling) -> Vec<Text> {
        self.pools[spelling.pool].clone()
    }

    pub fn field(&self, ty: &Type, case: usize, field: usize) -> Option<Spelling> {
        let Type::Named(id, _) = ty else { return None };
        self.fields.get(&(*id, case, field)).copied()
    }

    /// Whether a constructor is one that no program can hold.
    pub fn is_unwritten(&self, ty: &Type, case: usize) -> bool {
        matches!(ty, Type::Named(id, _)
            if self.is_for_programs && self.spelled.contains(id) && !self.parsed.contains(&(*id, case)))
    }
}

/// Goes through the left side of one template.
struct Walk<'a> {
    semantics: &'a Semantics,
    spellings: &'a mut Spellings,
    is_parsed: bool,
    /// How a variable is spelled, if a token reads it.
    read: &'a dyn Fn(usize) -> Option<Spelling>,
}

impl Walk<'_> {
    fn pattern(&mut self, pattern: &Pattern, ty: &Type, within: Option<Field>) {
        let semantics = self.semantics;
        let own = match ty {
            Type::Named(id, _) if !semantics[semantics[*id].file].is_standard => Some(*id),
            _ => None,
        };
        let field = |case, at| own.map(|id| (id, case, at)).or(within);
        match pattern {
            Pattern::Variable(variable) => {
                if let Some((field, spelling)) = within.zip((self.read)(*variable)) {
                    let known = self.spellings.fields.entry(field).or_insert(spelling);
                    (known.pool, known.is_natural) =
                        (known.pool.max(spelling.pool), known.is_natural || spelling.is_natural);
                }
            }
            Pattern::Product(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    self.pattern(part, &semantics.member_type(ty, at), field(0, at));
                }
            }
            Pattern::Case(case, payload) => {
                self.spellings.spelled.extend(own);
                self.spellings.parsed.extend(own.filter(|_| self.is_parsed).map(|id| (id, *case)));
                let payload_type = semantics.member_type(ty, *case);
                if spread(semantics, ty, *case).is_none() {
                    return self.pattern(payload, &payload_type, field(*case, 0));
                }
                for (at, (part, ty)) in payload.parts().iter().zip(payload_type.parts()).enumerate()
                {
                    self.pattern(part, ty, field(*case, at));
                }
            }
            _ => {}
        }
    }
}
