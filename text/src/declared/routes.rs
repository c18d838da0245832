//! The ways in which the printer can write a term where a nonterminal stands.
//!
//! A way leads through productions that only wrap their one value, such as brackets and the step
//! to a tighter level, to a production whose template takes the term apart.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::compiled::Compiled;
use super::grammar::{Pattern, Role};
use super::productions::{Action, Nonterminal, Production, Symbol};
use super::sets::Terminals;
use super::variants::Binding;

pub struct Route {
    /// The wrapping productions that have words, outermost first, each with the index of its value.
    pub wrappers: Vec<(usize, usize)>,
    pub production: usize,
    /// The constructor that the template asks for, if it does.
    pub case: Option<usize>,
    /// The terminals that must not come next, since a `longest` template would take them.
    pub captures: Terminals,
}

/// By production: the terminals that must not follow it.
pub fn captures(compiled: &Compiled) -> Vec<Terminals> {
    let Compiled { grammar, productions, analysis, table, .. } = compiled;
    let is_longest =
        |production: &Production| production.template().is_some_and(|id| grammar[id].is_longest);
    let last_nonterminals = |production: &Production| -> Vec<usize> {
        let right = &production.right;
        let at_end = (0..right.len()).filter(|index| analysis.may_be_empty(&right[index + 1..]));
        at_end
            .filter_map(|index| {
                if let Symbol::Nonterminal(last) = right[index] { Some(last) } else { None }
            })
            .collect()
    };
    // A `longest` template in a sort with brackets looks after itself, so it is left out of these.
    let has_brackets: Vec<bool> = (productions.closed.iter())
        .map(|closed| {
            productions.of[*closed].iter().any(|&one| {
                wrapped(compiled, one)
                    .is_some_and(|(index, _)| index + 1 < productions.all[one].right.len())
            })
        })
        .collect();
    let is_helpless = |production: &Production| !has_brackets[productions.sort_of[production.left]];
    let mut inside = vec![Terminals::default(); productions.nonterminals.len()];
    let mut helpless = inside.clone();
    let mut captures = vec![Terminals::default(); productions.all.len()];
    let mut changed = table.overruled.iter().any(|lost| !lost.is_empty());
    while std::mem::take(&mut changed) {
        for (index, production) in productions.all.iter().enumerate().rev() {
            let lasts = last_nonterminals(production);
            let lost = lasts.iter().fold(table.overruled[index], |all, last| all | inside[*last]);
            if is_longest(production) {
                captures[index].grow(lost);
            } else {
                changed |= inside[production.left].grow(lost);
            }
            let other_sorts = lasts.iter().filter(|last| {
                is_helpless(production)
                    || productions.sort_of[**last] != productions.sort_of[production.left]
            });
            captures[index] = other_sorts.fold(captures[index], |all, last| all | helpless[*last]);
            if is_helpless(production) {
                changed |= helpless[production.left].grow(captures[index]);
            }
        }
    }
    captures
}

/// If a production only wraps one value: the index and the nonterminal of that value.
fn wrapped(compiled: &Compiled, production: usize) -> Option<(usize, usize)> {
    let production = &compiled.productions.all[production];
    let index = match &production.action {
        Action::Pass => 0,
        Action::Build(id, bindings) => match (&compiled.grammar[*id].term, &bindings[..]) {
            (Pattern::Variable(0), [Binding::At(index)]) => *index,
            _ => return None,
        },
        Action::First | Action::Append => return None,
    };
    let Symbol::Nonterminal(inner) = production.right[index] else { return None };
    let is_list = matches!(compiled.productions.nonterminals[inner], Nonterminal::List(..));
    (!is_list).then_some((index, inner))
}

fn repeats_variable(term: &Pattern) -> bool {
    let variables = term.count(&|part| matches!(part, Pattern::Variable(_)));
    (0..variables).any(|variable| term.count(&|part| *part == Pattern::Variable(variable)) > 1)
}

/// The routes from a nonterminal, best first: preferred templates, then more general ones, then
/// those with fewer brackets.
pub fn from(compiled: &Compiled, captures: &[Terminals], start: usize) -> Vec<Route> {
    let Compiled { grammar, productions, .. } = compiled;
    let mut ranked = Vec::new();
    let mut seen = HashSet::new();
    // A route is sealed once a wrapper has put a word after the value.
    let mut pending = BinaryHeap::from([Reverse((0, Vec::new(), start, false))]);
    while let Some(Reverse((words, path, nonterminal, is_sealed))) = pending.pop() {
        if !seen.insert((nonterminal, is_sealed)) {
            continue;
        }
        for &production in &productions.of[nonterminal] {
            let template = productions.all[production].template();
            if compiled.refusal(production).is_some() {
                continue;
            }
            if let Some((index, inner)) = wrapped(compiled, production) {
                let length = productions.all[production].right.len();
                let path = [&path[..], &[(production, index)]].concat();
                pending.push(Reverse((
                    words + length - 1,
                    path,
                    inner,
                    is_sealed || index + 1 < length,
                )));
            } else if let Some(id) = template.filter(|id| !repeats_variable(&grammar[*id].term)) {
                let term = &grammar[id].term;
                let tests = term.count(&|part| {
                    matches!(part, Pattern::Case(..) | Pattern::Int(_) | Pattern::Text(_))
                });
                let rank = (grammar[id].role != Role::Preferred, tests, words, id);
                let case = if let Pattern::Case(index, _) = term { Some(*index) } else { None };
                let mut taken = Terminals::default();
                for &(outer, index) in path.iter().chain(&[(production, usize::MAX - 1)]) {
                    taken.grow(captures[outer]);
                    if index + 1 < productions.all[outer].right.len() {
                        break;
                    }
                }
                let wrappers = path
                    .iter()
                    .copied()
                    .filter(|(outer, _)| productions.all[*outer].right.len() > 1);
                ranked.push((
                    rank,
                    Route { wrappers: wrappers.collect(), production, case, captures: taken },
                ));
            }
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, route)| route).collect()
}
