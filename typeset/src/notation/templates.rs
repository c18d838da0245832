//! Writes a term in the declared syntax. Unlike a program's, its parts may be variables and calls.

use skelgen_skel::semantics::Shape;
use skelgen_skel::types::Type;
use skelgen_text::declared::{
    Associativity, Grammar, Item, Pattern, Phrase, Role, Template, TemplateId, TokenKind,
};

use super::names::Name;
use super::printer::{Level, OpenPhrase, Printed, Printer};
use super::spacing::{Piece, joined, push_words, word};
use crate::page::formula::{Font, Formula, Link, enclosed, group, raised, words};
use crate::term::{NIL, NONE, Op, SOME, Term};

/// The value of each variable of a template.
type Bound = Vec<(usize, Term)>;
type Pieces = Vec<Piece<(Printed, Option<Phrase>)>>;

/// Whether a template may leave out a part, because nothing is lost with it.
type IsBlank<'a> = &'a dyn Fn(&Term) -> bool;

fn fits(pattern: &Pattern, term: &Term, is_blank: IsBlank<'_>, bound: &mut Bound) -> bool {
    match (pattern, &term.op) {
        (Pattern::Variable(variable), _) => {
            bound.push((*variable, term.clone()));
            true
        }
        (Pattern::Any, _) => is_blank(term),
        (Pattern::Int(wanted), Op::Int(number)) => wanted == number,
        (Pattern::Text(wanted), Op::Text(text)) => **wanted == **text,
        (Pattern::Product(parts), _) if parts.is_empty() => true,
        (Pattern::Product(patterns), Op::Product) => patterns
            .iter()
            .zip(&term.parts)
            .all(|(pattern, part)| fits(pattern, part, is_blank, bound)),
        (Pattern::Case(wanted, inner), _) => term.constructor().is_some_and(|(index, payload)| {
            index == *wanted && fits(inner, &payload, is_blank, bound)
        }),
        _ => false,
    }
}

/// The variables that some items show.
fn shown(items: &[Item]) -> Vec<usize> {
    let of_item = |item: &Item| match item {
        Item::Part(variable, _) | Item::List(variable, _) => vec![*variable],
        Item::Optional(inner) => shown(inner),
        Item::Word(_) | Item::Glue => Vec::new(),
    };
    items.iter().flat_map(of_item).collect()
}

/// Whether a template shows all its variables, and can have their values.
fn shows(template: &Template, bound: &Bound) -> bool {
    let is_empty = |variable: usize| {
        bound.iter().any(|(it, term)| *it == variable && term.op == Op::Construct(NIL))
    };
    let lacks_items = |item: &Item| match item {
        Item::List(variable, list) => !list.may_be_empty && is_empty(*variable),
        _ => false,
    };
    bound.len() == shown(&template.items).len() && !template.items.iter().any(lacks_items)
}

fn sort_in(phrase: Phrase) -> Option<usize> {
    match phrase {
        Phrase::Sort(sort) | Phrase::Level(sort, _) => Some(sort),
        Phrase::Token(_) => None,
    }
}

/// The sort that a template only includes or puts in brackets.
fn wrapped(template: &Template) -> Option<usize> {
    let inner =
        |item: &Item| if let Item::Part(_, phrase) = item { sort_in(*phrase) } else { None };
    template.items.iter().find_map(inner).filter(|_| matches!(template.term, Pattern::Variable(_)))
}

/// The template that the language's own printer would take, of those that show all of the term.
fn choose(
    grammar: &Grammar,
    sort: usize,
    term: &Term,
    is_blank: IsBlank<'_>,
) -> Option<(TemplateId, Bound)> {
    let (mut sorts, mut next, mut found) = (vec![sort], 0, Vec::new());
    while let Some(&sort) = sorts.get(next) {
        for (index, template) in grammar.sorts[sort].templates.iter().enumerate() {
            let mut bound = Vec::new();
            match wrapped(template) {
                _ if matches!(template.role, Role::Refused(..)) => {}
                Some(inner) if template.items.len() == 1 && !sorts.contains(&inner) => {
                    sorts.push(inner)
                }
                None if fits(&template.term, term, is_blank, &mut bound)
                    && shows(template, &bound) =>
                {
                    let tests = template.term.count(&|part| {
                        matches!(part, Pattern::Case(..) | Pattern::Int(_) | Pattern::Text(_))
                    });
                    found.push(((template.role != Role::Preferred, tests), (sort, index), bound));
                }
                _ => {}
            }
        }
        next += 1;
    }
    found.into_iter().min_by_key(|(rank, ..)| *rank).map(|(_, id, bound)| (id, bound))
}

/// Where a phrase stands in a template.
#[derive(Clone, Copy)]
struct Position {
    is_first: bool,
    is_last: bool,
    touches_phrase: bool,
}

fn needs_brackets(
    inner: &Printed,
    wanted: Option<Phrase>,
    outer: OpenPhrase,
    grouping: Option<Associativity>,
    at: Position,
) -> bool {
    let is_enclosed = !(at.is_first || at.is_last || at.touches_phrase);
    let Some(phrase) = inner.phrase else {
        return inner.level < if is_enclosed { Level::Applied } else { Level::Closed };
    };
    match wanted {
        Some(Phrase::Level(sort, level)) => phrase.sort == sort && phrase.level < level,
        Some(Phrase::Sort(sort)) if sort == outer.sort && phrase.sort == sort => {
            let may_be_level = match grouping {
                Some(Associativity::Left) => at.is_first,
                Some(Associativity::Right) => at.is_last,
                _ => {
                    (at.is_first && !outer.opens_right && !phrase.opens_right)
                        || (at.is_last && !outer.opens_left && !at.touches_phrase)
                }
            };
            match is_enclosed {
                true => phrase.is_longest,
                false if at.is_first && !phrase.opens_right && phrase.level >= outer.level => false,
                false => phrase.level < outer.level + usize::from(!may_be_level),
            }
        }
        Some(Phrase::Sort(_)) => false,
        _ => true,
    }
}

impl Printer<'_> {
    pub(super) fn sort_of(&self, ty: &Type) -> Option<usize> {
        if let Type::Named(id, _) = ty { self.semantics.shown_as(*id) } else { None }
    }

    /// A term as a phrase of some sort of its type, unless a hint gives it another form.
    pub(super) fn in_declared_syntax(&mut self, term: &Term) -> Option<Printed> {
        let (own, sorts) = (self.sort_of(&term.ty)?, &self.semantics.syntax.as_ref()?.sorts);
        let others = (0..sorts.len()).filter(|sort| *sort != own && sorts[*sort].ty == term.ty);
        [own].into_iter().chain(others).find_map(|sort| self.phrase(sort, term))
    }

    fn phrase(&mut self, sort: usize, term: &Term) -> Option<Printed> {
        let (syntax, owner) = (
            self.semantics.syntax.as_ref()?,
            if let Type::Named(id, _) = term.ty { Some(id) } else { None },
        );
        match (&term.op, owner) {
            (Op::Construct(index), Some(id))
                if self.catalog.hints.constructors.contains_key(&(id, *index)) =>
            {
                return None;
            }
            (Op::Construct(_) | Op::Product | Op::List | Op::Int(_) | Op::Text(_), _) => {}
            _ => return None,
        }
        let is_blank =
            |part: &Term| self.has_values || part.is_unit() || self.names.is_wildcard(part);
        let (id, bound) = choose(syntax.grammar(), sort, term, &is_blank)?;
        let (template, names) =
            (&syntax.grammar()[id], &syntax.sorts[id.0].templates[id.1].variables);
        for (variable, part) in &bound {
            if part.variable().is_some_and(|var| !self.names.is_local(var)) {
                self.names.suggest(part, &names[*variable]);
            }
        }
        if let ([Item::Part(variable, _)], [(_, only)]) = (&template.items[..], &bound[..])
            && self.semantics.member_count(&term.ty) > 1
            && matches!(term.op, Op::Construct(_))
        {
            self.note_range(only, &names[*variable])?;
        }
        let mut pieces = Vec::new();
        self.pieces(&template.items, &bound, &mut pieces);
        Some(assemble(syntax.grammar(), id, pieces, owner.map(Link::Type)))
    }

    /// A constructor that is written as its part alone leaves no sign of itself. So the rule says
    /// what the part is, unless the grammar does by its letter. `None` if the constructor must show.
    fn note_range(&mut self, part: &Term, letter: &str) -> Option<()> {
        let Some(var) = part.variable() else { return (part.op != Op::Any).then_some(()) };
        let name = self.names.of(part)?.clone();
        if name.stem != Name::new(letter, false).stem
            && self.ranges.iter().all(|(noted, ..)| *noted != var)
        {
            (!self.names.is_local(var)).then_some(())?;
            let ty = if part.ty.any(&mut |it| matches!(it, Type::Parameter(_))) {
                return None;
            } else {
                &part.ty
            };
            self.ranges.push((
                var,
                name.atom().into(),
                ty.display(self.semantics, &[]).to_string(),
            ));
        }
        Some(())
    }

    /// Whether a type is one constructor without a payload, as that of a keyword is.
    fn has_one_value(&self, ty: &Type) -> bool {
        let Type::Named(id, _) = ty else { return false };
        let Shape::Variant(all) = &self.semantics[*id].shape else { return false };
        all.len() == 1 && all[0].ty == Type::unit()
    }

    fn part(&mut self, phrase: Phrase, term: &Term) -> Piece<(Printed, Option<Phrase>)> {
        let is_quoted = |token: usize| {
            let mut kinds =
                self.semantics.syntax.iter().map(|syntax| &syntax.grammar().tokens[token].kind);
            kinds.any(|kind| matches!(kind, TokenKind::Quoted | TokenKind::Shown))
        };
        let printed = match (phrase, &term.op) {
            (Phrase::Token(token), Op::Text(text)) if !is_quoted(token) && !text.is_empty() => {
                Some(Printed::closed(if text.contains(' ') {
                    words(Font::Code, text)
                } else {
                    word(text, None)
                }))
            }
            _ if self.names.is_wildcard(term) && self.has_one_value(&term.ty) => sort_in(phrase)
                .and_then(|sort| self.phrase(sort, &Term::construct(0, Term::unit(), &term.ty))),
            _ => sort_in(phrase).and_then(|sort| self.phrase(sort, term)),
        };
        // A phrase of another sort than the one that is wanted is bracketed like any other term.
        let wanted = Some(phrase).filter(|_| printed.is_some());
        Piece::Phrase((printed.unwrap_or_else(|| self.term(term)), wanted))
    }

    fn pieces(&mut self, items: &[Item], bound: &Bound, pieces: &mut Pieces) {
        let value =
            |variable: usize| bound.iter().find(|(it, _)| *it == variable).map(|(_, term)| term);
        for item in items {
            match item {
                Item::Word(_) | Item::Glue => push_words(item, pieces),
                Item::Part(variable, phrase) => {
                    pieces.extend(value(*variable).map(|term| self.part(*phrase, term)))
                }
                Item::List(variable, list) => {
                    let Some((elements, rest)) = value(*variable).map(Term::spine) else {
                        continue;
                    };
                    for (index, element) in elements.iter().chain(&rest).enumerate() {
                        list.separator
                            .iter()
                            .filter(|_| index > 0)
                            .for_each(|item| push_words(item, pieces));
                        pieces.push(match index < elements.len() {
                            true => self.part(list.element, element),
                            false if index == 0 => Piece::Phrase((self.term(element), None)),
                            false => Piece::Phrase((
                                self.term(&Term::new(
                                    Op::Repeated,
                                    vec![element.clone()],
                                    &element.ty,
                                )),
                                None,
                            )),
                        });
                    }
                }
                Item::Optional(inner) => {
                    let Some((variable, term)) =
                        shown(inner).first().and_then(|it| Some((*it, value(*it)?)))
                    else {
                        continue;
                    };
                    let is_list = inner.iter().any(|item| matches!(item, Item::List(..)));
                    match term.constructor() {
                        Some((NONE, _)) => {}
                        Some(_) if is_list => self.pieces(inner, bound, pieces),
                        Some((SOME, present)) => {
                            self.pieces(inner, &vec![(variable, present)], pieces)
                        }
                        _ => pieces.push(Piece::Phrase((self.perhaps(inner, bound), None))),
                    }
                }
            }
        }
    }

    /// An optional part of which it is not known whether it is there.
    fn perhaps(&mut self, items: &[Item], bound: &Bound) -> Printed {
        let mut pieces = Vec::new();
        self.pieces(items, bound, &mut pieces);
        let is_one = pieces.len() == 1;
        let inside = joined(
            pieces.into_iter().map(|piece| map(piece, |(it, _)| it.at(Level::Closed))).collect(),
            None,
        );
        Printed::closed(group([
            if is_one { inside } else { enclosed("[", inside, "]") },
            raised("?"),
        ]))
    }
}

fn map<T>(piece: Piece<T>, change: impl FnOnce(T) -> Formula) -> Piece<Formula> {
    match piece {
        Piece::Phrase(phrase) => Piece::Phrase(change(phrase)),
        Piece::Word(word) => Piece::Word(word),
        Piece::Spaced(has_space) => Piece::Spaced(has_space),
    }
}

/// Brackets the phrases of a template where they need it, and joins them to its words.
fn assemble(grammar: &Grammar, id: TemplateId, pieces: Pieces, link: Option<Link>) -> Printed {
    let template = &grammar[id];
    let visible: Vec<_> =
        pieces.iter().filter(|piece| !matches!(piece, Piece::Spaced(_))).collect();
    let is_phrase: Vec<bool> =
        visible.iter().map(|piece| matches!(piece, Piece::Phrase(_))).collect();
    // A name or a number at an end of a template leaves it closed there.
    let is_own = |item: Option<&Item>| match item {
        Some(Item::Part(_, phrase)) => sort_in(*phrase) == Some(id.0),
        Some(Item::List(_, list)) => sort_in(list.element) == Some(id.0),
        Some(Item::Optional(_)) => true,
        _ => false,
    };
    let (opens_left, opens_right) = (is_own(template.items.first()), is_own(template.items.last()));
    let outer = OpenPhrase {
        sort: id.0,
        level: template.level,
        opens_left,
        opens_right,
        is_longest: template.is_longest,
    };
    let peers = grammar.sorts[id.0].templates.iter().filter(|peer| peer.level == template.level);
    let grouping = peers.filter_map(|peer| peer.associativity).next();
    let (mut depth, mut has_comma, mut is_spread) = (0_isize, false, false);
    for piece in &visible {
        match piece {
            Piece::Word(word) if ["(", "[", "{", "⟨", "⟦"].contains(&word.as_str()) => {
                depth += 1
            }
            Piece::Word(word) if [")", "]", "}", "⟩", "⟧"].contains(&word.as_str()) => {
                depth -= 1
            }
            Piece::Word(word) if depth == 0 => {
                has_comma |= word == ",";
                is_spread = true;
            }
            Piece::Phrase((inner, _)) if depth == 0 => has_comma |= inner.has_comma,
            _ => {}
        }
    }
    is_spread |= is_phrase.windows(2).any(|pair| pair[0] && pair[1]);
    is_spread &= !matches!(pieces[..], [Piece::Word(_), Piece::Spaced(false), Piece::Phrase(_)]);
    let count = visible.len();
    if let [Piece::Phrase(_)] = pieces[..] {
        let Some(Piece::Phrase((only, _))) = pieces.into_iter().next() else {
            unreachable!("it has one piece")
        };
        return if only.phrase.is_some() { only } else { Printed::closed(only.at(Level::Closed)) };
    }
    let mut index = 0;
    let bracket = |piece: Piece<(Printed, Option<Phrase>)>| {
        let touches = |at: usize| is_phrase.get(at) == Some(&true);
        let at = Position {
            is_first: index == 0,
            is_last: index + 1 == count,
            touches_phrase: touches(index + 1) || touches(usize::wrapping_sub(index, 1)),
        };
        index += usize::from(!matches!(piece, Piece::Spaced(_)));
        map(piece, |(inner, wanted)| {
            let is_needed = needs_brackets(&inner, wanted, outer, grouping, at);
            inner.bracketed_if(is_needed)
        })
    };
    let formula = joined(pieces.into_iter().map(bracket).collect(), link);
    // A phrase that the grammar calls closed may still be several words, as `print x` is.
    let is_open = opens_left || opens_right;
    let level = if (is_spread || is_open) && count > 1 { Level::Collection } else { Level::Closed };
    let phrase =
        Some(OpenPhrase { level: if is_open { outer.level } else { usize::MAX }, ..outer });
    Printed { formula, level, phrase: phrase.filter(|_| level != Level::Closed), has_comma }
}
