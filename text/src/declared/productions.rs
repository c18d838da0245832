//! Turns templates into a context-free grammar in which precedence is part of the nonterminals.
//!
//! The parser and the printer both follow these productions, so they agree on where brackets
//! are needed, and any conflict that is left is a fault of the grammar.

use rustc_hash::FxHashMap;

use super::grammar::{Associativity, Culprit, Fault, Grammar, List, Phrase, Role, TemplateId};
use super::sets::MOST_TERMINALS;
use super::spacing::{self, Gap};
use super::variants::{Binding, MOST_VARIANTS, Piece, Variant, variants};

const MOST_PRODUCTIONS: usize = 20_000;

/// The terminal for the end of the text.
pub const END: usize = 0;
/// The terminal for what is no token.
pub const INVALID: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Terminal(usize),
    Nonterminal(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminal {
    End,
    Invalid,
    Word(String),
    Token(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Nonterminal {
    /// A whole text of a sort.
    Start(usize),
    /// A phrase whose infix and postfix operators are of `level` or tighter, and which may end
    /// in a prefix form of level `floor` or tighter. A looser one would take in what follows.
    Level { sort: usize, level: usize, floor: usize },
    /// A phrase that neither starts nor ends with one of its own sort.
    Closed(usize),
    /// One element or more, with the words of each way to separate them.
    List(Symbol, Vec<Vec<Symbol>>),
}

/// What a production builds.
#[derive(Clone, Debug)]
pub enum Action {
    /// The value of its first symbol.
    Pass,
    /// A list of one element.
    First,
    /// The list that is its first symbol, with its last symbol added.
    Append,
    /// The left side of a template, with the variables found as given.
    Build(TemplateId, Vec<Binding>),
}

#[derive(Clone, Debug)]
pub struct Production {
    pub left: usize,
    pub right: Vec<Symbol>,
    /// What the printer puts before each symbol.
    pub gaps: Vec<Gap>,
    pub action: Action,
}

impl Production {
    pub fn template(&self) -> Option<TemplateId> {
        if let Action::Build(template, _) = self.action { Some(template) } else { None }
    }
}

#[derive(Default)]
pub struct Productions {
    pub terminals: Vec<Terminal>,
    /// By terminal: whether a text can have it. The others are only printed.
    pub is_read: Vec<bool>,
    pub nonterminals: Vec<Nonterminal>,
    /// By nonterminal: its sort, or for a list that of the first template which has it.
    pub sort_of: Vec<usize>,
    pub all: Vec<Production>,
    /// By nonterminal: its productions.
    pub of: Vec<Vec<usize>>,
    /// By sort: the nonterminal for any phrase of it.
    pub whole: Vec<usize>,
    /// By sort: its `Closed` nonterminal.
    pub closed: Vec<usize>,
    /// By sort: its `Start` nonterminal.
    pub start: Vec<usize>,
}

/// A variant, and whether a phrase of its own sort stands at each end.
struct Form<'g> {
    template: TemplateId,
    level: usize,
    variant: Variant<'g>,
    opens_left: bool,
    opens_right: bool,
}

fn is_of_sort(piece: Option<&(impl Sized, Piece<'_>)>, sort: usize) -> bool {
    match piece {
        Some((_, Piece::Phrase(phrase) | Piece::List(List { element: phrase, .. }))) => {
            *phrase == Phrase::Sort(sort)
        }
        _ => false,
    }
}

fn forms(grammar: &Grammar, sort: usize) -> Result<Vec<Form<'_>>, Fault> {
    let mut forms = Vec::new();
    for (index, template) in grammar.sorts[sort].templates.iter().enumerate() {
        let too_many = || too_many_variants((sort, index));
        for variant in variants(&template.items).ok_or_else(too_many)? {
            forms.push(Form {
                template: (sort, index),
                level: template.level,
                opens_left: is_of_sort(variant.pieces.first(), sort),
                opens_right: is_of_sort(variant.pieces.last(), sort),
                variant,
            });
        }
    }
    Ok(forms)
}

fn too_many_variants(template: TemplateId) -> Fault {
    let message = format!("this template can be written in more than {MOST_VARIANTS} ways");
    Fault::new(Culprit::Template(template), message)
        .help("move some of its optional parts into a sort of their own")
}

struct Builder<'g> {
    grammar: &'g Grammar,
    forms: &'g [Vec<Form<'g>>],
    made: Productions,
    terminals: FxHashMap<Terminal, usize>,
    nonterminals: FxHashMap<Nonterminal, usize>,
}

/// The level of a phrase with no infix or postfix operator, and the floor of one that ends in no
/// prefix form.
pub const TIGHTEST: usize = usize::MAX;

impl Productions {
    pub fn new(grammar: &Grammar) -> Result<Self, Fault> {
        let sorts = 0..grammar.sorts.len();
        let forms: Vec<_> =
            sorts.clone().map(|sort| forms(grammar, sort)).collect::<Result<_, _>>()?;
        let mut builder = Builder {
            grammar,
            forms: &forms,
            made: Self::default(),
            terminals: FxHashMap::default(),
            nonterminals: FxHashMap::default(),
        };
        builder.terminal(Terminal::End, true);
        builder.terminal(Terminal::Invalid, false);
        for sort in sorts {
            let start = builder.nonterminal(Nonterminal::Start(sort), sort);
            let whole = builder.level(sort, 0, 0);
            let closed = builder.nonterminal(Nonterminal::Closed(sort), sort);
            builder.pass(start, vec![Symbol::Nonterminal(whole), Symbol::Terminal(END)]);
            builder.made.start.push(start);
            builder.made.whole.push(whole);
            builder.made.closed.push(closed);
        }
        for word in &grammar.reserved {
            builder.terminal(Terminal::Word(word.clone()), true);
        }
        let mut next = 0;
        while next < builder.made.nonterminals.len() {
            builder.define(next)?;
            let made = &builder.made;
            if made.all.len() > MOST_PRODUCTIONS || made.terminals.len() > MOST_TERMINALS {
                let message = format!(
                    "this syntax is past the limit of {MOST_TERMINALS} tokens or \
                     {MOST_PRODUCTIONS} productions"
                );
                return Err(Fault::new(Culprit::Sort(made.sort_of[next]), message));
            }
            next += 1;
        }
        Ok(builder.made)
    }

    /// The word that a terminal is, if it is one.
    pub fn word(&self, terminal: usize) -> Option<&str> {
        if let Terminal::Word(word) = &self.terminals[terminal] { Some(word) } else { None }
    }
}

impl Builder<'_> {
    fn terminal(&mut self, terminal: Terminal, is_read: bool) -> Symbol {
        let made = &mut self.made;
        let index = *self.terminals.entry(terminal).or_insert_with_key(|terminal| {
            made.terminals.push(terminal.clone());
            made.is_read.push(false);
            made.terminals.len() - 1
        });
        made.is_read[index] |= is_read;
        Symbol::Terminal(index)
    }

    fn nonterminal(&mut self, nonterminal: Nonterminal, sort: usize) -> usize {
        let made = &mut self.made;
        *self.nonterminals.entry(nonterminal).or_insert_with_key(|nonterminal| {
            made.nonterminals.push(nonterminal.clone());
            made.sort_of.push(sort);
            made.of.push(Vec::new());
            made.nonterminals.len() - 1
        })
    }

    /// The nonterminal for a level and a floor. Bounds that admit the same forms share one.
    fn level(&mut self, sort: usize, level: usize, floor: usize) -> usize {
        let least = |bound: usize, counts: fn(&Form<'_>) -> bool| {
            let levels = self.forms[sort].iter().filter(|form| counts(form)).map(|form| form.level);
            levels.filter(|level| *level >= bound).min().unwrap_or(TIGHTEST)
        };
        let level = least(level, |form| form.opens_left);
        let floor = least(floor, |form| form.opens_right && !form.opens_left);
        let nonterminal = match (level, floor) {
            (TIGHTEST, TIGHTEST) => Nonterminal::Closed(sort),
            _ => Nonterminal::Level { sort, level, floor },
        };
        self.nonterminal(nonterminal, sort)
    }

    fn add(&mut self, production: Production) {
        self.made.of[production.left].push(self.made.all.len());
        self.made.all.push(production);
    }

    fn pass(&mut self, left: usize, right: Vec<Symbol>) {
        let gaps = vec![Gap::default(); right.len()];
        self.add(Production { left, right, gaps, action: Action::Pass });
    }

    fn define(&mut self, left: usize) -> Result<(), Fault> {
        let (sort, level, floor) = match self.made.nonterminals[left] {
            Nonterminal::Level { sort, level, floor } => (sort, level, floor),
            Nonterminal::Closed(sort) => (sort, TIGHTEST, TIGHTEST),
            Nonterminal::Start(_) | Nonterminal::List(..) => return Ok(()),
        };
        let belongs = |form: &&Form<'_>| match (level, floor) {
            (TIGHTEST, TIGHTEST) => !form.opens_left && !form.opens_right,
            (TIGHTEST, _) => !form.opens_left && form.opens_right && form.level >= floor,
            _ => form.opens_left && form.level == level,
        };
        for form in self.forms[sort].iter().filter(belongs) {
            self.build(left, form, floor)?;
        }
        let tighter = match (level, floor) {
            (TIGHTEST, TIGHTEST) => return Ok(()),
            (TIGHTEST, _) => self.level(sort, TIGHTEST, TIGHTEST),
            _ => self.level(sort, level + 1, floor),
        };
        self.pass(left, vec![Symbol::Nonterminal(tighter)]);
        Ok(())
    }

    fn build(&mut self, left: usize, form: &Form<'_>, floor: usize) -> Result<(), Fault> {
        let (sort, variant) = (form.template.0, &form.variant);
        let peers = self.grammar.sorts[sort].templates.iter();
        let grouping =
            peers.filter(|peer| peer.level == form.level).find_map(|peer| peer.associativity);
        let is_read = self.grammar[form.template].role != Role::PrintOnly;
        let mut right = Vec::new();
        for (index, (_, piece)) in variant.pieces.iter().enumerate() {
            let mut symbol = |phrase: Phrase| match phrase {
                Phrase::Token(token) => self.terminal(Terminal::Token(token), is_read),
                Phrase::Level(other, level) => Symbol::Nonterminal(self.level(other, level, level)),
                Phrase::Sort(other) if other != sort => {
                    Symbol::Nonterminal(self.level(other, 0, 0))
                }
                Phrase::Sort(_) => {
                    let (level, floor) = operand_bounds(form, index, grouping, floor);
                    Symbol::Nonterminal(self.level(sort, level, floor))
                }
            };
            right.push(match *piece {
                Piece::Phrase(phrase) => symbol(phrase),
                Piece::List(list) => {
                    let element = symbol(list.element);
                    self.list(element, list, form.template, is_read)?
                }
                Piece::Word(word) => self.terminal(Terminal::Word(word.into()), is_read),
            });
        }
        let gaps = spacing::of_template(variant, sort, grouping == Some(Associativity::Left));
        let action = Action::Build(form.template, variant.bindings.clone());
        self.add(Production { left, right, gaps, action });
        Ok(())
    }

    /// Lists that are written alike share a nonterminal, so the parser need not tell them apart.
    fn list(
        &mut self,
        element: Symbol,
        list: &List,
        template: TemplateId,
        is_read: bool,
    ) -> Result<Symbol, Fault> {
        let mut ways = variants(&list.separator).ok_or_else(|| too_many_variants(template))?;
        // An optional separator is printed.
        ways.sort_by_key(|way| way.pieces.is_empty());
        let mut words = |way: &Variant<'_>| -> Vec<Symbol> {
            let word = |(_, piece): &(_, Piece<'_>)| match piece {
                Piece::Word(word) => Some(self.terminal(Terminal::Word((*word).into()), is_read)),
                _ => None,
            };
            way.pieces.iter().filter_map(word).collect()
        };
        let separators: Vec<Vec<Symbol>> = ways.iter().map(&mut words).collect();
        let left = self.nonterminal(Nonterminal::List(element, separators.clone()), template.0);
        if self.made.of[left].is_empty() {
            let gaps = vec![Gap::default()];
            self.add(Production { left, right: vec![element], gaps, action: Action::First });
            for (way, separator) in ways.iter().zip(separators) {
                let right = [vec![Symbol::Nonterminal(left)], separator, vec![element]].concat();
                let gaps = [vec![Gap::default()], spacing::of_separator(way)].concat();
                self.add(Production { left, right, gaps, action: Action::Append });
            }
        }
        Ok(Symbol::Nonterminal(left))
    }
}

/// The level and the floor of the operand at `index`, which is of the form's own sort.
fn operand_bounds(
    form: &Form<'_>,
    index: usize,
    grouping: Option<Associativity>,
    floor: usize,
) -> (usize, usize) {
    use Associativity::{Left, Neither, Right};
    let (pieces, sort) = (&form.variant.pieces, form.template.0);
    let (same, tighter) = (form.level, form.level + 1);
    let (is_first, is_last) = (index == 0, index + 1 == pieces.len());
    let touches_operand = is_of_sort(pieces.get(index + 1), sort)
        || is_of_sort(pieces.get(index.wrapping_sub(1)), sort);
    match (pieces[index].1, grouping) {
        (Piece::List(_), _) if is_first || is_last || touches_operand => (tighter, tighter),
        (Piece::List(list), _) if list.separator.is_empty() => (TIGHTEST, TIGHTEST),
        (_, Some(Left)) if is_first => (same, same),
        (_, Some(Right | Neither)) if is_first && form.opens_right => (tighter, tighter),
        _ if is_first => (same, tighter),
        (_, None | Some(Right)) if is_last && form.opens_left && touches_operand => (same, tighter),
        _ if touches_operand => (tighter, tighter),
        (_, Some(Left)) if is_last => (tighter, floor),
        (_, Some(Neither)) if is_last && form.opens_left => (tighter, floor),
        _ if is_last => (same, floor),
        _ => (0, 0),
    }
}
