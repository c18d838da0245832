//! Words a syntax error, and finds where to go on after it.

use std::collections::BTreeSet;

use super::compiled::Compiled;
use super::grammar::TokenKind;
use super::lexer::{Found, Lexeme};
use super::parser::{Parser, Stop};
use super::productions::{END, INVALID, Nonterminal, Symbol, Terminal};
use super::sets::Terminals;
use super::table::Trials;
use super::tree::Tree;
use crate::expected::{lookalike, mismatch};
use crate::syntax::MOST_SYNTAX_ERRORS;
use crate::{Diagnostic, Lexicon, Span};

/// Parses a text. After an error it goes on at the next declaration, to find more.
pub fn parse<'t>(
    compiled: &Compiled,
    sort: usize,
    text: &'t str,
) -> Result<Tree<'t>, Vec<Diagnostic>> {
    let (mut errors, mut start) = (Vec::new(), 0);
    loop {
        let mut parser = Parser::new(compiled, sort, text);
        let stopped_at = match parser.run(start, |_| false) {
            Ok(_) if errors.is_empty() => return Ok(parser.tree),
            Ok(_) => return Err(errors),
            Err(Stop::Error(error)) => {
                let end =
                    if error.span == Span::NOWHERE { text.len() } else { error.span.end as usize };
                errors.push(*error);
                end
            }
            Err(Stop::Unexpected(found)) => {
                // The wrong token may have ended productions, which hides what could continue them.
                parser = Parser::new(compiled, sort, text);
                drop(parser.run(start, |lexeme| lexeme.span == found.span));
                errors.push(unexpected(&parser, found));
                found.span.start as usize
            }
        };
        let first_end = compiled.lexer.next(text, start).span.end as usize;
        match next_declaration(compiled, sort, text, stopped_at.max(first_end)) {
            Some(next) if errors.len() < MOST_SYNTAX_ERRORS => start = next,
            _ => return Err(errors),
        }
    }
}

/// Where the next declaration starts, if a text of `sort` starts with a list of them: at the
/// start of a line, with a word that starts one.
fn next_declaration(compiled: &Compiled, sort: usize, text: &str, offset: usize) -> Option<usize> {
    let Compiled { productions, analysis, table, lexer, .. } = compiled;
    let is_list = |symbol: &Symbol| matches!(symbol, Symbol::Nonterminal(inner) if matches!(productions.nonterminals[*inner], Nonterminal::List(..)));
    let lists = table.states[sort].successors.iter().map(|(symbol, _)| *symbol).filter(is_list);
    let starters = lists.fold(Terminals::default(), |all, list| all | analysis.first(&[list]));
    // A word that only ever starts a declaration counts on an indented line too.
    let uses = |terminal: usize| {
        let using = productions
            .all
            .iter()
            .filter(move |one| one.right.contains(&Symbol::Terminal(terminal)));
        using.map(|one| (one.left, one.right[0]))
    };
    let is_telling = |terminal: &usize| {
        let declared = uses(*terminal).next().map(|(left, _)| (left, Symbol::Terminal(*terminal)));
        productions.word(*terminal).is_some_and(|word| word.starts_with(char::is_alphabetic))
            && uses(*terminal).all(|one| Some(one) == declared)
    };
    let telling: Terminals = starters.iter().filter(is_telling).collect();
    let starts_one = |lexeme: &Lexeme| {
        let before = &text[..lexeme.span.start as usize];
        let before = if telling.contains(lexeme.terminal) {
            before.trim_end_matches([' ', '\t'])
        } else {
            before
        };
        starters.contains(lexeme.terminal) && before.ends_with('\n')
    };
    lexer.tokens(text, offset).find(starts_one).map(|lexeme| lexeme.span.start as usize)
}

/// The terminals that could come next, each with the states that would take it.
fn fitting(parser: &Parser<'_, '_>) -> Vec<(usize, u16, u16)> {
    let compiled = parser.compiled;
    let is_mistake = |state: u16| {
        let kernel = &compiled.table.states[usize::from(state)].kernel;
        kernel.iter().all(|(production, _)| compiled.refusal(*production).is_some())
    };
    let mut found = Vec::new();
    for terminal in 0..compiled.productions.terminals.len() {
        let mut trials =
            Trials::new(&compiled.table, &parser.states, 100 * parser.states.len() + 10_000);
        for trial in trials.after(vec![trials.start()], terminal) {
            if !is_mistake(trials.top(&trial)) {
                found.push((terminal, trials.under_top(&trial), trials.top(&trial)));
            }
        }
    }
    found
}

/// What could come next, in words. A sort stands for all that can start it.
fn in_words(compiled: &Compiled, fitting: &[(usize, u16, u16)]) -> Vec<String> {
    const FEWEST_OPERATORS: usize = 4;
    let Compiled { grammar, productions, analysis, table, .. } = compiled;
    let mut left = fitting.to_vec();
    let mut sorts: Vec<(Terminals, usize)> = (0..grammar.sorts.len())
        .map(|sort| (analysis.first(&[Symbol::Nonterminal(productions.whole[sort])]), sort))
        .collect();
    // Wider sorts come first; of two alike, the one that is a part of the other.
    let is_part = |sort: usize| table.states[sort].successors.len();
    sorts.sort_by_key(|(first, sort)| (std::cmp::Reverse(first.iter().count()), is_part(*sort)));
    let mut phrases = Vec::new();
    for (first, sort) in sorts {
        let starts_it = |&(terminal, from, _): &(usize, u16, u16)| {
            first.contains(terminal) && table.goto(from, productions.closed[sort]).is_some()
        };
        let starters: Terminals =
            left.iter().filter(|one| starts_it(one)).map(|one| one.0).collect();
        let is_lone_word =
            first.iter().count() == 1 && first.iter().all(|only| productions.word(only).is_some());
        if !starters.is_empty() && !is_lone_word {
            phrases.push(grammar.sorts[sort].description.clone());
            left.retain(|(terminal, ..)| !starters.contains(*terminal));
        }
    }
    let is_operator = |(_, _, state): &(usize, u16, u16)| {
        table.states[usize::from(*state)].kernel.iter().all(|&(production, read)| {
            let production = &productions.all[production];
            let is_own = |symbol: &Symbol| matches!(symbol, Symbol::Nonterminal(inner) if productions.sort_of[*inner] == productions.sort_of[production.left]);
            production.template().is_some() && read == 2 && matches!(&production.right[..], [first, _, last] if is_own(first) && is_own(last))
        })
    };
    let is_sign = |one: &(usize, u16, u16)| {
        is_operator(one) && !matches!(productions.word(one.0), Some("," | ";"))
    };
    if left.iter().filter(|one| is_sign(one)).count() >= FEWEST_OPERATORS {
        left.retain(|one| !is_sign(one));
        phrases.push("an operator".into());
    }
    let templates = |state: u16| {
        let kernel = table.states[usize::from(state)].kernel.iter();
        kernel
            .map(|(production, _)| productions.all[*production].template())
            .collect::<BTreeSet<_>>()
    };
    let is_ascii = |terminal: usize| productions.word(terminal).is_none_or(str::is_ascii);
    // Another spelling of a listed word adds nothing.
    let is_other_spelling = |&(terminal, _, state): &(usize, u16, u16)| {
        !is_ascii(terminal)
            && left.iter().any(|other| is_ascii(other.0) && templates(other.2) == templates(state))
    };
    let listed = left.iter().filter(|one| one.0 != END && !is_other_spelling(one));
    let words: BTreeSet<String> = listed.map(|one| compiled.describe(one.0)).collect();
    let mut said = words.clone();
    phrases.retain(|phrase| said.insert(phrase.clone()));
    let mut all: Vec<String> = words.into_iter().chain(phrases).collect();
    if all.is_empty() && !left.is_empty() {
        all.push(compiled.describe(END));
    }
    all
}

/// The innermost open bracket with its closer, if the text is short of such closers.
fn unclosed(parser: &Parser<'_, '_>) -> Option<(Span, &'static str)> {
    let (text, brackets) = (parser.tree.text, Lexicon::PLAIN.brackets);
    let mut open = Vec::new();
    for (state, phrase) in parser.states[1..].iter().zip(&parser.phrases) {
        if let Some(Symbol::Terminal(terminal)) =
            parser.compiled.table.entered_by[usize::from(*state)]
        {
            let word = parser.compiled.productions.word(terminal);
            open.extend(
                brackets.iter().find(|pair| Some(pair.0) == word).map(|pair| (phrase.span, *pair)),
            );
            open.pop_if(|(_, pair)| Some(pair.1) == word);
        }
    }
    let (span, (opener, closer)) = open.pop()?;
    let surplus = parser.compiled.lexer.tokens(text, 0).map(|lexeme| {
        let word = &text[lexeme.span.range()];
        i64::from(word == opener) - i64::from(word == closer)
    });
    (surplus.sum::<i64>() > 0).then_some((span, closer))
}

/// The error for a token that does not fit. The parser has ended no production on its account.
pub fn unexpected(parser: &Parser<'_, '_>, found: Lexeme) -> Diagnostic {
    const LONGEST_SHOWN: usize = 40;
    let (compiled, text) = (parser.compiled, parser.tree.text);
    let kernel = &compiled.table.states[usize::from(parser.top())].kernel;
    let mut complete = kernel
        .iter()
        .filter(|(production, read)| compiled.productions.all[*production].right.len() == *read);
    if let Some(error) = complete.find_map(|&(production, read)| parser.refused(production, read)) {
        return error;
    }
    let (start, whole) = (found.span.start as usize, &text[found.span.range()]);
    if found.terminal == INVALID
        && let (Found::Comment(_), length) = compiled.lexer.start_of(whole)
    {
        return Diagnostic::error(Span::new(start, start + length), "this comment is never closed");
    }
    let word = &whole[..whole.floor_char_boundary(LONGEST_SHOWN)];
    let start = if found.terminal == END { text.trim_end().len() } else { start };
    let span = Span::new(start, start + word.len());
    let fitting = fitting(parser);
    let expected = in_words(compiled, &fitting);
    if found.terminal == INVALID
        && let Some(error) = lookalike(span, word, &expected)
    {
        return error;
    }
    let message = mismatch(&expected, word);
    if let Some((opener, closer)) = unclosed(parser)
        && (found.terminal == END
            || fitting.iter().any(|one| compiled.productions.word(one.0) == Some(closer)))
    {
        let unclosed = format!("this `{}` has no matching `{closer}`", &text[opener.range()]);
        return Diagnostic::error(opener, unclosed).note(span, message);
    }
    let is_name = |terminal: usize| matches!(compiled.productions.terminals[terminal], Terminal::Token(token) if matches!(compiled.grammar.tokens[token].kind, TokenKind::Name(_)));
    let would_be_name = compiled.lexer.shapes.iter().any(|(terminal, shape)| {
        is_name(*terminal)
            && shape.longest(whole) == whole.len()
            && fitting.iter().any(|one| one.0 == *terminal)
    });
    let error = Diagnostic::error(span, message);
    if would_be_name && compiled.productions.word(found.terminal).is_some() {
        return error.help(format!("`{word}` is a reserved word, so it cannot be a name"));
    }
    match glued(parser, found, &fitting) {
        Some(first) => error.help(format!(
            "`{word}` is one token; to start with `{first}`, put a space after that"
        )),
        None => error,
    }
}

/// The symbol that fits, if it has run together with what follows it into the symbol `found`.
fn glued<'a>(
    parser: &Parser<'a, '_>,
    found: Lexeme,
    fitting: &[(usize, u16, u16)],
) -> Option<&'a str> {
    let Compiled { productions, lexer, .. } = parser.compiled;
    let (text, whole) = (parser.tree.text, productions.word(found.terminal)?);
    fitting.iter().find_map(|&(terminal, ..)| {
        let first = productions.word(terminal).filter(|first| whole.starts_with(first))?;
        // Taken apart, the symbol and the token after it must be able to follow.
        let mut trials = Trials::new(&parser.compiled.table, &parser.states, 10_000);
        let mut ways = trials.after(vec![trials.start()], terminal);
        for next in lexer.tokens(text, found.span.start as usize + first.len()).take(2) {
            ways = trials.after(ways, next.terminal);
        }
        (!ways.is_empty() && !first.ends_with(char::is_alphanumeric)).then_some(first)
    })
}
