//! The figures of the types: grammars from variants, templates and contexts.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{FileId, Member, Shape, TypeId};
use skelgen_skel::types::Type;
use skelgen_text::Span;
use skelgen_text::declared::{Item, Pattern, Phrase, Role, TemplateId, TokenKind};

use super::contexts;
use super::types::{Types, remark, type_name, typed};
use crate::catalog::Catalog;

use crate::notation::spacing::{Piece, joined, push_words};
use crate::notation::{Name, production};
use crate::page::formula::{
    Atom, Font, Formula, Link, Space, atom, commas, enclosed, group, raised, related, separated,
    space, symbol,
};
use crate::page::tables::{Row, Table};
use crate::page::{Block, Figure};

pub struct Grammar<'c> {
    catalog: &'c Catalog<'c>,
    semantics: &'c Semantics,
    /// The letter of each type that has a notation, and of each context.
    letters: FxHashMap<TypeId, String>,
}

fn named(id: TypeId) -> Type {
    Type::Named(id, [].into())
}

fn variable(name: &str, link: Option<Link>) -> Formula {
    Atom { link, ..Name::new(name, false).atom() }.into()
}

/// Rows that start with `::=` and go on with `|`.
fn productions(
    left: Formula,
    alternatives: impl IntoIterator<Item = (Formula, Formula)>,
) -> Vec<Row> {
    let mut start = Some((left, "::="));
    let row = |(right, remark)| {
        let (left, sign) = start.take().unwrap_or((Formula::default(), "|"));
        Row { left, sign, right, remark }
    };
    alternatives.into_iter().map(row).collect()
}

/// Puts alternatives that have no remark side by side, as far as they fit.
fn packed(alternatives: Vec<(Formula, Formula)>, room: f32) -> Vec<(Formula, Formula)> {
    let mut rows: Vec<(Vec<Formula>, Formula)> = Vec::new();
    let mut used = 0.0;
    for (alternative, remark) in alternatives {
        used += alternative.width() + 1.0;
        match rows
            .last_mut()
            .filter(|(_, last)| used <= room && last.is_empty() && remark.is_empty())
        {
            Some((row, _)) => row.push(alternative),
            None => {
                used = alternative.width();
                rows.push((vec![alternative], remark));
            }
        }
    }
    let bar = [space(Space::Word), symbol("|"), space(Space::Word)];
    rows.into_iter().map(|(row, remark)| (separated(row, &bar), remark)).collect()
}

impl<'c> Grammar<'c> {
    pub fn new(catalog: &'c Catalog<'c>) -> Self {
        let semantics = catalog.semantics;
        let mut letters: FxHashMap<TypeId, String> = semantics
            .contexts
            .iter()
            .filter_map(|id| Some((*id, catalog.context_letter(*id)?)))
            .collect();
        let mut grammar = Self { catalog, semantics, letters: FxHashMap::default() };
        let mut taken: FxHashSet<String> =
            grammar.tokens().into_iter().flat_map(|(_, names)| names).collect();
        for &id in catalog.written.types.keys() {
            let ty = named(id);
            let is_free = |stem: &&String| stem.chars().count() == 1 && !taken.contains(*stem);
            if (0..semantics[id].members().len()).any(|index| catalog.has_notation(&ty, index))
                && let Some(letter) = catalog.stems(&ty).iter().take(3).find(is_free)
            {
                taken.insert(letter.clone());
                letters.insert(id, letter.clone());
            }
        }
        grammar.letters = letters;
        grammar
    }

    fn letter(&self, ty: &Type) -> Option<Formula> {
        let Type::Named(id, _) = ty else { return None };
        Some(variable(self.letters.get(id)?, Some(Link::Type(*id))))
    }

    fn with_types<R>(&self, id: TypeId, write: impl FnOnce(Types<'_>) -> R) -> R {
        write(Types {
            catalog: self.catalog,
            parameters: &self.semantics[id].parameters,
            letter: &|ty| self.letter(ty),
        })
    }

    fn head(&self, id: TypeId) -> Formula {
        let name = self.with_types(id, |types| types.head(id));
        self.letter(&named(id)).map_or(name.clone(), |letter| related(name, "∋", letter))
    }

    /// The grammar, in the order of the text.
    pub fn figures(&self, width: f32) -> Vec<Figure> {
        let (semantics, room) = (self.semantics, 0.68 * width);
        let mut all: Vec<((FileId, Span), Figure, Vec<Row>)> = Vec::new();
        for &id in self.catalog.written.types.keys().chain(&semantics.contexts) {
            let ty = &semantics[id];
            let mut rows = self.rows(id, room);
            if !rows.is_empty() {
                let binders = self.catalog.written.binders.get(&id).into_iter().flatten();
                let noted = |(pattern, says): &(String, String)| {
                    remark(Some(&format!("`{pattern}` {says}.")))
                };
                rows.extend(binders.map(|binder| Row { right: noted(binder), ..Row::default() }));
                let sort_doc =
                    || semantics.syntax.as_ref()?.sorts[semantics.shown_as(id)?].doc.clone();
                let figure = Figure {
                    key: format!("type/{}", ty.name),
                    defines: Some((Link::Type(id), ty.name.clone())),
                    doc: ty.doc.clone().or_else(sort_doc),

                    ..Figure::default()
                };
                all.push(((ty.file, ty.span), figure, rows));
            }
        }
        for (index, sort) in
            semantics.syntax.iter().flat_map(|syntax| syntax.sorts.iter().enumerate())
        {
            if self.type_of_sort(index).is_none() && !semantics[sort.file].is_standard {
                let figure = Figure {
                    key: format!("sort/{}", self.sort_name(index)),
                    doc: sort.doc.clone(),
                    ..Figure::default()
                };
                all.push((
                    (sort.file, sort.span),
                    figure,
                    productions(self.sort(index), packed(self.templates(index), room)),
                ));
            }
        }
        all.sort_by_key(|(place, ..)| *place);
        let tokens = Figure { key: "tokens".into(), ..Figure::default() };
        all.push(((FileId(0), Span::NOWHERE), tokens, self.token_rows()));
        all.retain(|(.., rows)| !rows.is_empty());
        let lefts = all.iter().map(|(.., rows)| rows[0].left.width());
        let margin = Some(lefts.filter(|left| *left < 0.22 * width).fold(2.0, f32::max));
        let finished = |(_, figure, rows)| Figure {
            blocks: vec![Block::Table(Table { rows, margin })],
            ..figure
        };
        all.into_iter().map(finished).collect()
    }

    fn rows(&self, id: TypeId, room: f32) -> Vec<Row> {
        let (ty, written) = (
            &self.semantics[id],
            self.catalog.written.types.get(&id).map_or(&[][..], Vec::as_slice),
        );
        let doc = |member: &Member| remark(member.doc.as_deref());
        let mut alternatives =
            self.semantics.shown_as(id).map_or(Vec::new(), |sort| self.templates(sort));
        match &ty.shape {
            _ if self.semantics.contexts.contains(&id) => {
                alternatives = contexts::frames(self.catalog, &self.letters, id)
            }
            Shape::Variant(members) => {
                let spelt = self.spelt_constructors(id);
                let others = members
                    .iter()
                    .zip(written)
                    .enumerate()
                    .filter(|(index, _)| !spelt.contains(index));
                alternatives.extend(others.map(|(index, (member, payload))| {
                    (self.constructor(id, index, payload), doc(member))
                }));
            }
            Shape::Record(members) if alternatives.is_empty() => {
                let field = |(member, ty): (&Member, &Type)| {
                    typed(
                        atom(Font::Function, &member.name),
                        self.with_types(id, |types| types.formula(ty)),
                    )
                };
                let mut rows = vec![Row { left: self.head(id), sign: "=", ..Row::default() }];
                rows[0].right = enclosed("(", commas(members.iter().zip(written).map(field)), ")");
                let described = members.iter().filter(|member| member.doc.is_some());
                rows.extend(described.map(|member| Row {
                    right: atom(Font::Function, &member.name),
                    remark: doc(member),
                    ..Row::default()
                }));
                return rows;
            }
            Shape::Alias(_) => {
                let meant = |ty| Row {
                    left: self.head(id),
                    sign: "=",
                    right: self.with_types(id, |types| types.formula(ty)),
                    ..Row::default()
                };
                let mut rows: Vec<Row> = written.iter().map(meant).collect();
                let own =
                    (0..self.sort_count()).filter(|sort| self.type_of_sort(*sort) == Some(id));
                rows.extend(own.flat_map(|sort| {
                    productions(Formula::default(), packed(self.templates(sort), room))
                }));
                return rows;
            }
            Shape::Record(_) | Shape::Unspecified => {}
        }
        productions(self.head(id), packed(alternatives, room))
    }

    fn constructor(&self, id: TypeId, index: usize, payload: &Type) -> Formula {
        if let Some(hint) = self.catalog.hints.constructors.get(&(id, index)) {
            let member = &self.semantics[id].members()[index];
            let parts = match (&member.ty, payload) {
                (Type::Tuple(_), Type::Tuple(parts)) | (Type::Tuple(parts), _) => parts,
                _ => std::slice::from_ref(payload),
            };
            return production(hint, |at| self.with_types(id, |types| types.formula(&parts[at])));
        }
        let name = atom(Font::Constructor, &self.semantics[id].members()[index].name);
        let shown = self.with_types(id, |types| types.formula(payload));
        match payload {
            Type::Tuple(parts) if parts.is_empty() => name,
            Type::Tuple(_) => group([name, shown]),
            Type::Arrow(_) => group([name, enclosed("(", shown, ")")]),
            _ => group([name, space(Space::Thick), shown]),
        }
    }

    fn sort_count(&self) -> usize {
        self.semantics.syntax.as_ref().map_or(0, |syntax| syntax.sorts.len())
    }

    /// The type whose figure shows a sort: the one whose syntax it is, or the alias of its name.
    fn type_of_sort(&self, sort: usize) -> Option<TypeId> {
        let (semantics, declared) = (self.semantics, &self.semantics.syntax.as_ref()?.sorts[sort]);
        let is_alias = |id: &TypeId| {
            semantics[*id].name == self.sort_name(sort)
                && matches!(&semantics[*id].shape, Shape::Alias(ty) if *ty == declared.ty)
        };
        match declared.ty {
            Type::Named(id, _) if semantics.shown_as(id) == Some(sort) => Some(id),
            _ => self.catalog.written.types.keys().copied().find(is_alias),
        }
    }

    fn sort_name(&self, sort: usize) -> &str {
        self.semantics.syntax.as_ref().map_or("", |syntax| &syntax.grammar().sorts[sort].name)
    }

    fn sort(&self, sort: usize) -> Formula {
        match self.type_of_sort(sort) {
            Some(id) => self.letter(&named(id)).unwrap_or_else(|| type_name(self.catalog, id)),
            None => atom(Font::Variable, self.sort_name(sort)),
        }
    }

    /// The constructors of a type that some template spells, in any of its sorts.
    fn spelt_constructors(&self, id: TypeId) -> FxHashSet<usize> {
        let sorts = self
            .semantics
            .syntax
            .iter()
            .flat_map(|syntax| syntax.sorts.iter().zip(&syntax.grammar().sorts));
        let templates =
            sorts.filter(|(sort, _)| sort.ty == named(id)).flat_map(|(_, sort)| &sort.templates);
        let cases = templates.filter_map(|it| {
            if let Pattern::Case(index, _) = it.term { Some(index) } else { None }
        });
        cases.filter(|index| !self.catalog.hints.constructors.contains_key(&(id, *index))).collect()
    }

    /// The forms of a sort, without its brackets and its known mistakes.
    fn templates(&self, sort: usize) -> Vec<(Formula, Formula)> {
        let Some(syntax) = &self.semantics.syntax else { return Vec::new() };
        let members = if let Type::Named(id, _) = syntax.sorts[sort].ty {
            self.semantics[id].members()
        } else {
            &[]
        };
        let (mut forms, mut described) = (Vec::new(), FxHashSet::default());
        for (index, template) in syntax.grammar().sorts[sort].templates.iter().enumerate() {
            let is_own =
                |item: &Item| matches!(item, Item::Part(_, Phrase::Sort(own)) if *own == sort);
            let is_brackets =
                matches!(template.term, Pattern::Variable(_)) && template.items.iter().any(is_own);
            let case = if let Pattern::Case(case, _) = template.term { Some(case) } else { None };
            let first =
                case.filter(|case| self.type_of_sort(sort).is_some() && described.insert(*case));
            if !is_brackets && !matches!(template.role, Role::Refused(..)) {
                let doc = first.and_then(|case| members[case].doc.as_deref());
                forms.push((self.items((sort, index), &template.items), remark(doc)));
            }
        }
        forms
    }

    fn items(&self, id: TemplateId, items: &[Item]) -> Formula {
        let phrase = |number: usize, phrase: Phrase| match phrase {
            Phrase::Sort(sort) | Phrase::Level(sort, _) => self.sort(sort),
            Phrase::Token(_) => variable(self.variable_name(id, number), None),
        };
        let mut pieces = Vec::new();
        for item in items {
            match item {
                Item::Word(_) | Item::Glue => push_words(item, &mut pieces),
                Item::Part(number, part) => pieces.push(Piece::Phrase(phrase(*number, *part))),
                Item::Optional(inner) => {
                    let inside = self.items(id, inner);
                    pieces.push(Piece::Phrase(group([
                        if inner.len() == 1 { inside } else { enclosed("[", inside, "]") },
                        raised("?"),
                    ])));
                }
                Item::List(number, list) => {
                    let (element, mut separator) =
                        (phrase(*number, list.element), Vec::<Piece<Formula>>::new());
                    list.separator.iter().for_each(|item| push_words(item, &mut separator));
                    if !separator.iter().any(|piece| matches!(piece, Piece::Word(_))) {
                        pieces.push(Piece::Phrase(group([
                            element,
                            raised(if list.may_be_empty { "*" } else { "+" }),
                        ])));
                        continue;
                    }
                    let dots = Atom {
                        above: if list.may_be_empty { "" } else { "+" }.into(),
                        ..Atom::new(Font::Symbol, "…")
                    };
                    for part in [element.clone(), dots.into()] {
                        pieces.push(Piece::Phrase(part));
                        list.separator.iter().for_each(|item| push_words(item, &mut pieces));
                    }
                    pieces.push(Piece::Phrase(element));
                }
            }
        }
        joined(pieces, None)
    }

    /// The letter for a token in a template. That of a list, such as `xs`, is the letter of one item.
    fn variable_name(&self, (sort, index): TemplateId, number: usize) -> &'c str {
        let Some(syntax) = &self.semantics.syntax else { return "" };
        let name = &syntax.sorts[sort].templates[index].variables[number];
        name.strip_suffix('s').filter(|item| item.chars().count() == 1).unwrap_or(name)
    }

    /// Each token that a template uses, with the names that stand for it.
    fn tokens(&self) -> Vec<(usize, Vec<String>)> {
        let Some(syntax) = &self.semantics.syntax else { return Vec::new() };
        let mut names = vec![Vec::new(); syntax.grammar().tokens.len()];
        for (sort, declared) in syntax.grammar().sorts.iter().enumerate() {
            for (index, template) in declared
                .templates
                .iter()
                .enumerate()
                .filter(|(_, it)| !matches!(it.role, Role::Refused(..)))
            {
                let mut pending = Vec::from_iter(template.items.iter().rev());
                while let Some(item) = pending.pop() {
                    let (number, phrase) = match item {
                        Item::Part(number, phrase) => (number, phrase),
                        Item::List(number, list) => (number, &list.element),
                        Item::Optional(inner) => {
                            pending.extend(inner);
                            continue;
                        }
                        Item::Word(_) | Item::Glue => continue,
                    };
                    let name = self.variable_name((sort, index), *number).to_string();
                    if let Phrase::Token(token) = phrase
                        && !names[*token].contains(&name)
                    {
                        names[*token].push(name);
                    }
                }
            }
        }
        names.into_iter().enumerate().filter(|(_, names)| !names.is_empty()).collect()
    }

    fn token_rows(&self) -> Vec<Row> {
        let Some(syntax) = &self.semantics.syntax else { return Vec::new() };
        let row = |(token, names): (usize, Vec<String>)| {
            let token = &syntax.grammar().tokens[token];
            let left = commas(names.iter().map(|name| variable(name, None)));
            (token.kind != TokenKind::Shown).then(|| Row {
                left,
                sign: "∈",
                right: atom(Font::Variable, &token.name),
                ..Row::default()
            })
        };
        self.tokens().into_iter().filter_map(row).collect()
    }
}
