//! Prints a term by its templates, with the fewest brackets. It keeps its own stack, and gives
//! the text from left to right, so a caller that wants only the start of a large term can stop it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::sync::OnceLock;

use super::compiled::Compiled;
use super::grammar::TokenKind;
use super::layout::Piece;
use super::productions::{Action, Nonterminal, Production, Symbol, Terminal};
use super::routes::{self, Route};
use super::sets::Terminals;
use super::spacing::Gap;
use super::term::{Address, Part, View};
use super::variants::Binding;

/// What stands before and after a marked sub-term.
pub const MARKS: [&str; 2] = ["\u{e}", "\u{f}"];

/// The routes of a grammar, each worked out when it is first needed.
pub struct Routes {
    captures: OnceLock<Vec<Terminals>>,
    by_nonterminal: Vec<OnceLock<Vec<Route>>>,
}

impl Routes {
    pub fn new(compiled: &Compiled) -> Self {
        let by_nonterminal = compiled.productions.nonterminals.iter().map(|_| OnceLock::new());
        Self { captures: OnceLock::new(), by_nonterminal: by_nonterminal.collect() }
    }
}

/// The symbol after a phrase, unless the phrase ends the text.
type Follower = Option<Symbol>;

enum Task<'a> {
    Give(Piece<Cow<'a, str>>),
    Word(&'a str),
    Phrase(Symbol, Part<'a>, Follower),
    /// The end of a phrase.
    Leave,
    /// The rest of a list, of this nonterminal.
    Elements(usize, Part<'a>, Follower),
}

/// A route, with the value for each symbol of its production that has one.
type Choice<'a> = (&'a Route, Vec<Option<Part<'a>>>);

pub struct Printer<'a> {
    compiled: &'a Compiled,
    routes: &'a Routes,
    /// Whether the text is for a quote in Skel.
    is_quoted: bool,
    /// The nodes on one way down the term, which are marked where they are phrases.
    pub marked: HashSet<Address>,
    /// How many phrases are open that are not marked. Inside one, a shared node is off the way.
    unmarked: usize,
    /// How many phrases have been started.
    phrases: usize,
    tasks: Vec<Task<'a>>,
    /// The last tokens, with no space between them, and where each starts.
    run: (String, Vec<usize>),
}

type Sink<'s> = &'s mut dyn FnMut(Piece<Cow<'_, str>>) -> fmt::Result;

impl<'a> Printer<'a> {
    pub fn new(compiled: &'a Compiled, routes: &'a Routes, is_quoted: bool) -> Self {
        Self {
            compiled,
            routes,
            is_quoted,
            marked: HashSet::new(),
            unmarked: 0,
            phrases: 0,
            tasks: Vec::new(),
            run: Default::default(),
        }
    }

    fn routes(&self, nonterminal: usize) -> &'a [Route] {
        let captures = self.routes.captures.get_or_init(|| routes::captures(self.compiled));
        self.routes.by_nonterminal[nonterminal]
            .get_or_init(|| routes::from(self.compiled, captures, nonterminal))
    }

    /// The text of a token's value, and whether it is read back as that token.
    fn token(&self, terminal: usize, part: &Part<'a>) -> Option<(Cow<'a, str>, bool)> {
        let Terminal::Token(token) = self.compiled.productions.terminals[terminal] else {
            return None;
        };
        let text: Cow<'a, str> = match (part.view(), &self.compiled.grammar.tokens[token].kind) {
            (_, TokenKind::Shown) => skelgen_runtime::pieces::plain(part).into(),
            (View::Text(text), TokenKind::Quoted) => format!("{text:?}").into(),
            (View::Text(text), _) => text.into(),
            (View::Int(number), _) => number.to_string().into(),
            _ => return None,
        };
        let is_read_back = !self.compiled.productions.is_read[terminal]
            || self.compiled.lexer.reads_as(&text, terminal);
        Some((text, is_read_back))
    }

    /// The value for each symbol of a production, if its template and its variant fit `part`.
    fn values(&self, production: &Production, part: &Part<'a>) -> Option<Vec<Option<Part<'a>>>> {
        let Action::Build(template, bindings) = &production.action else { return None };
        let mut bound = Vec::new();
        if !part.fits(&self.compiled.grammar[*template].term, &mut bound) {
            return None;
        }
        let mut values = vec![None; production.right.len()];
        for (variable, value) in bound {
            match bindings.get(variable).copied().unwrap_or(Binding::Absent) {
                Binding::Absent if value.content().is_some() => return None,
                Binding::Absent => {}
                Binding::SomeAt(index) => values[index] = Some(value.content()?),
                Binding::At(index)
                    if self.list(production.right[index]).is_some()
                        && value.content().is_none() =>
                {
                    return None;
                }
                Binding::At(index) => values[index] = Some(value),
            }
        }
        Some(values)
    }

    fn list(&self, symbol: Symbol) -> Option<usize> {
        let Symbol::Nonterminal(inner) = symbol else { return None };
        matches!(self.compiled.productions.nonterminals[inner], Nonterminal::List(..))
            .then_some(inner)
    }

    fn choices(&self, nonterminal: usize, part: &Part<'a>) -> impl Iterator<Item = Choice<'a>> {
        let case = if let View::Case(index, _) = part.view() { Some(index) } else { None };
        let routes = self
            .routes(nonterminal)
            .iter()
            .filter(move |route| route.case.is_none() || route.case == case);
        routes.filter_map(|route| {
            Some((route, self.values(&self.compiled.productions.all[route.production], part)?))
        })
    }

    /// Whether each value of a choice can be written as its symbol, as far as `depth` levels show.
    fn is_sound(&self, (route, values): &Choice<'a>, depth: usize) -> bool {
        let symbols = &self.compiled.productions.all[route.production].right;
        symbols.iter().zip(values).all(|pair| match pair {
            (Symbol::Terminal(terminal), Some(value))
                if self.compiled.productions.is_read[*terminal] =>
            {
                self.token(*terminal, value).is_some_and(|(_, is_read_back)| is_read_back)
            }
            (Symbol::Nonterminal(inner), Some(value))
                if depth > 0 && self.list(*pair.0).is_none() =>
            {
                self.choices(*inner, value).any(|choice| self.is_sound(&choice, depth - 1))
            }
            _ => true,
        })
    }

    /// The best way to write `part`, of those whose values can be written too if there are any.
    fn choose(
        &self,
        nonterminal: usize,
        part: &Part<'a>,
        follower: Follower,
    ) -> Option<Choice<'a>> {
        let analysis = &self.compiled.analysis;
        let is_free = |(route, _): &Choice<'a>| {
            route.captures.is_empty()
                || follower.is_none_or(|next| {
                    !analysis.may_be_empty(&[next])
                        && !route.captures.meets(&analysis.first(&[next]))
                })
        };
        let free = || self.choices(nonterminal, part).filter(is_free);
        free().find(|choice| self.is_sound(choice, 1)).or_else(|| free().next())
    }

    /// Whether some template of a sort fits a term.
    pub fn can_print(&self, sort: usize, part: &Part<'a>) -> bool {
        self.choices(self.compiled.productions.whole[sort], part).next().is_some()
    }

    /// Whether a term needs no brackets wherever it stands.
    pub fn is_closed(&self, sort: usize, part: &Part<'a>) -> bool {
        self.choose(self.compiled.productions.whole[sort], part, None).is_some_and(|(route, _)| {
            let gaps = &self.compiled.productions.all[route.production].gaps;
            route.wrappers.is_empty() && gaps.len() == 1
        })
    }

    pub fn print(&mut self, sort: usize, part: Part<'a>, sink: Sink<'_>) -> fmt::Result {
        self.tasks.push(Task::Phrase(
            Symbol::Nonterminal(self.compiled.productions.whole[sort]),
            part,
            None,
        ));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Give(piece) => {
                    if let Piece::Gap(Gap { has_space: true, .. }) = piece {
                        self.run.0.clear();
                        self.run.1.clear();
                    }
                    sink(piece)?;
                }
                Task::Leave if self.unmarked == 0 => sink(Piece::Text(MARKS[1].into()))?,
                Task::Leave => self.unmarked -= 1,
                Task::Word(word) => self.word(word, sink)?,
                Task::Phrase(Symbol::Terminal(terminal), part, _) => match self
                    .token(terminal, &part)
                {
                    Some((text, true)) => self.word(&text, sink)?,
                    Some((text, false)) if !self.is_quoted && !text.contains(char::is_control) => {
                        let is_signed = matches!(part.view(), View::Int(..0)) && self.phrases > 1;
                        self.word(
                            &if is_signed { format!("({text})").into() } else { text },
                            sink,
                        )?;
                    }
                    _ => self.foreign(&part, sink)?,
                },
                Task::Phrase(symbol @ Symbol::Nonterminal(inner), part, follower) => {
                    if self.list(symbol).is_some() {
                        self.tasks.extend([
                            Task::Give(Piece::Close),
                            Task::Elements(inner, part, follower),
                        ]);
                        sink(Piece::Open)?;
                    } else {
                        self.phrase(inner, part, follower, sink)?;
                    }
                }
                Task::Elements(list, part, follower) => self.elements(list, &part, follower),
            }
        }
        Ok(())
    }

    /// Gives a token, after a space if it would otherwise be read as a part of an earlier one.
    fn word(&mut self, word: &str, sink: Sink<'_>) -> fmt::Result {
        const MOST_TOKENS: usize = 6;
        let (run, starts) = &mut self.run;
        starts.push(run.len());
        run.push_str(word);
        let recent = &starts[starts.len().saturating_sub(MOST_TOKENS)..];
        let merges = |pair: &[usize]| {
            pair[0] < pair[1] && self.compiled.lexer.start_of(&run[pair[0]..]).1 > pair[1] - pair[0]
        };
        if recent.windows(2).any(merges) {
            (*run, *starts) = (word.into(), vec![0]);
            sink(Piece::Text(" ".into()))?;
        }
        if self.is_quoted && word.contains(['$', '`']) {
            return sink(Piece::Text(word.replace('$', "$$").replace('`', "$`").into()));
        }
        sink(Piece::Text(word.into()))
    }

    /// Gives a value that no template fits, in Skel's own syntax.
    fn foreign(&mut self, part: &Part<'_>, sink: Sink<'_>) -> fmt::Result {
        struct Forward<'s>(Sink<'s>);
        impl fmt::Write for Forward<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                (self.0)(Piece::Text(text.into()))
            }
        }
        self.run = Default::default();
        let (open, close) = if self.is_quoted { ("${", "}") } else { ("(", ")") };
        skelgen_runtime::stack::deeper(|| {
            fmt::write(
                &mut Forward(sink),
                format_args!("{open}{}{close}", skelgen_runtime::show::skel(part)),
            )
        })
    }

    fn phrase(
        &mut self,
        nonterminal: usize,
        part: Part<'a>,
        mut follower: Follower,
        sink: Sink<'_>,
    ) -> fmt::Result {
        let productions = &self.compiled.productions;
        let Some((route, values)) = self.choose(nonterminal, &part, follower) else {
            // A sort without brackets still shows how the term groups.
            let sort = productions.sort_of[nonterminal];
            if self.is_quoted || !self.can_print(sort, &part) {
                return self.foreign(&part, sink);
            }
            let whole = Task::Phrase(Symbol::Nonterminal(productions.whole[sort]), part, None);
            self.tasks.extend([Task::Word(")"), whole, Task::Word("(")]);
            return Ok(());
        };
        self.phrases += 1;
        let mut tasks = Vec::new();
        for &(wrapper, index) in &route.wrappers {
            tasks.push(Task::Give(Piece::Open));
            self.symbols(&productions.all[wrapper], 0..index, Vec::new(), None, &mut tasks);
            tasks.push(Task::Give(Piece::Gap(productions.all[wrapper].gaps[index])));
            follower = productions.all[wrapper].right.get(index + 1).copied().or(follower);
        }
        if self.unmarked == 0 && part.address().is_some_and(|own| self.marked.contains(&own)) {
            tasks.push(Task::Give(Piece::Text(MARKS[0].into())));
        } else {
            self.unmarked += 1;
        }
        let production = &productions.all[route.production];
        tasks.push(Task::Give(Piece::Open));
        self.symbols(production, 0..production.right.len(), values, follower, &mut tasks);
        tasks.extend([Task::Give(Piece::Close), Task::Leave]);
        for &(wrapper, index) in route.wrappers.iter().rev() {
            let wrapper = &productions.all[wrapper];
            self.symbols(wrapper, index + 1..wrapper.right.len(), Vec::new(), None, &mut tasks);
            tasks.push(Task::Give(Piece::Close));
        }
        self.tasks.extend(tasks.into_iter().rev());
        Ok(())
    }

    /// Adds the tasks for some symbols of a production, each with the gap before it.
    fn symbols(
        &self,
        production: &Production,
        range: std::ops::Range<usize>,
        mut values: Vec<Option<Part<'a>>>,
        follower: Follower,
        tasks: &mut Vec<Task<'a>>,
    ) {
        for index in range {
            tasks.push(Task::Give(Piece::Gap(production.gaps[index])));
            let next = production.right.get(index + 1).copied().or(follower);
            tasks.extend(
                match (production.right[index], values.get_mut(index).and_then(Option::take)) {
                    (symbol, Some(value)) => Some(Task::Phrase(symbol, value, next)),
                    (Symbol::Terminal(word), None) => {
                        self.compiled.productions.word(word).map(Task::Word)
                    }
                    (Symbol::Nonterminal(_), None) => None,
                },
            );
        }
    }

    fn elements(&mut self, list: usize, rest: &Part<'a>, follower: Follower) {
        let Some([head, tail]) = rest.split() else { return };
        let productions = &self.compiled.productions;
        let append = &productions.all[productions.of[list][1]];
        let last = append.right.len() - 1;
        if tail.content().is_none() {
            return self.tasks.push(Task::Phrase(append.right[last], head, follower));
        }
        let mut tasks = vec![Task::Phrase(append.right[last], head, Some(append.right[1]))];
        self.symbols(append, 1..last + 1, Vec::new(), None, &mut tasks);
        tasks.push(Task::Elements(list, tail, follower));
        self.tasks.extend(tasks.into_iter().rev());
    }
}
