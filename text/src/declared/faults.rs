//! Checks a grammar: for texts with two readings, and for templates that no text can use.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::compiled::Compiled;
use super::grammar::{Culprit, Fault, Role, TemplateId};
use super::productions::{END, Production, Symbol, Terminal};
use super::sets::Terminals;
use super::table::Conflict;
use super::witness::{Ambiguity, Reading, Witnesses};

const MOST_REPORTED: usize = 8;
const MOST_SEARCHED: usize = 60;

/// The faults of a grammar. Those of its tokens hide the others, which would follow from them.
pub fn find(compiled: &Compiled) -> Vec<Fault> {
    let terminals = 0..compiled.productions.terminals.len();
    let checker = Checker {
        compiled,
        samples: terminals.map(|terminal| compiled.sample(terminal)).collect(),
    };
    let mut faults = checker.of_tokens();
    if faults.is_empty() {
        faults = checker.conflicts();
        faults.extend(checker.unreachable());
    }
    faults
}

struct Checker<'a> {
    compiled: &'a Compiled,
    /// By terminal: a text that is read as it.
    samples: Vec<Option<String>>,
}

impl Checker<'_> {
    fn of_tokens(&self) -> Vec<Fault> {
        let Compiled { grammar, productions, lexer, .. } = self.compiled;
        let mut faults = Vec::new();
        let token_of = |terminal: usize| match productions.terminals[terminal] {
            Terminal::Token(token) => Some(token),
            _ => None,
        };
        for (index, (first, shape)) in lexer.shapes.iter().enumerate() {
            for (second, other) in &lexer.shapes[index + 1..] {
                let (Some(one), Some(two)) = (token_of(*first), token_of(*second)) else {
                    continue;
                };
                let [name, other_name] = [one, two].map(|token| &grammar.tokens[token].name);
                let is_token = |text: &str| lexer.reads_as(text, *first);
                if other_name != "identifier"
                    && let Some(text) = shape.example(other, is_token)
                {
                    let message = format!("`{text}` is both a `{name}` and a `{other_name}`");
                    let culprits = vec![Culprit::Token(one), Culprit::Token(two)];
                    let help = Some(
                        "only `identifier` may overlap other tokens; it gives way to them".into(),
                    );
                    faults.push(Fault { culprits, message, help });
                }
            }
        }
        if !faults.is_empty() {
            return faults;
        }
        for terminal in (END + 1..self.samples.len())
            .filter(|&one| productions.is_read[one] && self.samples[one].is_none())
        {
            let mut users = productions
                .all
                .iter()
                .filter(|one| one.right.contains(&Symbol::Terminal(terminal)));
            let Some(user) = users.next() else { continue };
            let message = match token_of(terminal) {
                Some(token) => format!(
                    "this is never read: other tokens take every `{}`",
                    grammar.tokens[token].name
                ),
                None => format!(
                    "this is never read: {} starts a comment or a string",
                    self.compiled.describe(terminal)
                ),
            };
            faults.push(Fault::new(self.culprit(user), message));
        }
        faults
    }

    fn culprit(&self, production: &Production) -> Culprit {
        let sort = Culprit::Sort(self.compiled.productions.sort_of[production.left]);
        production.template().map_or(sort, Culprit::Template)
    }

    /// Some terminals as a text, with the tokens of `group` in brackets that no language has.
    fn text(&self, terminals: &[usize], group: Option<&Range<usize>>) -> String {
        let word = |(index, terminal): (usize, &usize)| {
            let opens = group.is_some_and(|group| group.start == index);
            let closes = group.is_some_and(|group| group.end == index + 1);
            let sample = self.samples[*terminal].as_deref().unwrap_or_default();
            format!("{}{sample}{}", if opens { "‹" } else { "" }, if closes { "›" } else { "" })
        };
        let words =
            terminals.iter().enumerate().filter(|(_, terminal)| **terminal != END).map(word);
        words.collect::<Vec<_>>().join(" ")
    }

    fn conflicts(&self) -> Vec<Fault> {
        let Compiled { grammar, productions, table, .. } = self.compiled;
        if table.conflicts.is_empty() {
            return Vec::new();
        }
        let witnesses = Witnesses::new(self.compiled);
        let (mut ambiguous, mut undecided) = (Vec::<Fault>::new(), Vec::new());
        let (mut seen, mut explained) = (HashSet::new(), HashSet::new());
        for conflict in &table.conflicts {
            let state = &table.states[conflict.state];
            let begun = state.kernel.iter().map(|(production, _)| &productions.all[*production]);
            let culprits: BTreeSet<Culprit> =
                begun.clone().map(|production| self.culprit(production)).collect();
            let is_allowed = begun
                .map(|production| &grammar.sorts[productions.sort_of[production.left]])
                .any(|sort| sort.templates.iter().any(|template| template.looks_ahead));
            if explained.contains(&culprits) || !seen.insert((culprits.clone(), conflict.terminal))
            {
                continue;
            }
            // Once there is something to report, a long search is not worth the wait.
            let most = if ambiguous.is_empty() { MOST_SEARCHED } else { 2 * MOST_REPORTED };
            let stacks = if seen.len() <= most { witnesses.stacks(conflict) } else { Vec::new() };
            match stacks.iter().find_map(|stack| witnesses.ambiguity(conflict, stack)) {
                Some(found) => {
                    let fault = self.ambiguous(&found, &culprits);
                    if ambiguous.iter().all(|other| other.culprits[0] != fault.culprits[0]) {
                        ambiguous.push(fault);
                    }
                    explained.insert(culprits);
                }
                None if is_allowed
                    || undecided
                        .iter()
                        .any(|other: &Fault| other.culprits.iter().eq(&culprits)) => {}
                None => {
                    let stack = stacks
                        .first()
                        .cloned()
                        .unwrap_or_else(|| witnesses.rooted(&[conflict.state as u16]));
                    undecided.push(self.undecided(conflict, &witnesses.read_by(&stack), &culprits));
                }
            }
            if ambiguous.len() == MOST_REPORTED {
                break;
            }
        }
        // An ambiguity causes further conflicts, which go when it is mended.
        undecided.truncate(MOST_REPORTED);
        if ambiguous.is_empty() { undecided } else { ambiguous }
    }

    fn undecided(
        &self,
        conflict: &Conflict,
        read: &[usize],
        culprits: &BTreeSet<Culprit>,
    ) -> Fault {
        let place = if read.is_empty() {
            "at the start".into()
        } else {
            format!("after `{}`", self.text(read, None))
        };
        let next = self.compiled.describe(conflict.terminal);
        Fault {
            culprits: culprits.iter().copied().collect(),
            message: format!(
                "the syntax may be ambiguous: {place}, {next} does not tell how to go on"
            ),
            help: Some(
                "if later tokens always tell, mark a template of this sort `{lookahead}`; \
                 a text with two readings is then an error where it is parsed"
                    .into(),
            ),
        }
    }

    fn ambiguous(
        &self,
        Ambiguity { terminals, readings }: &Ambiguity,
        begun: &BTreeSet<Culprit>,
    ) -> Fault {
        let text = self.text(terminals, None);
        let mut message = if text.is_empty() {
            "the syntax is ambiguous: the empty text has two readings".into()
        } else {
            format!("the syntax is ambiguous: `{text}` has two readings")
        };
        let [first, second] = readings;
        // The innermost phrase of one reading that the other does not have.
        let own = |one: &'_ Reading, other: &'_ Reading| {
            let is_new_group = |phrase: &&(TemplateId, Range<usize>)| {
                !phrase.1.is_empty() && other.iter().all(|known| known.1 != phrase.1)
            };
            let count = |reading: &Reading, phrase: &(TemplateId, Range<usize>)| {
                reading.iter().filter(|known| *known == phrase).count()
            };
            let new_group = one
                .iter()
                .find(is_new_group)
                .map(|(template, range)| (*template, Some(range.clone())));
            new_group.or_else(|| {
                one.iter()
                    .find(|phrase| count(one, phrase) > count(other, phrase))
                    .map(|phrase| (phrase.0, None))
            })
        };
        let differences: Vec<_> =
            [own(first, second), own(second, first)].into_iter().flatten().collect();
        let mut templates: Vec<TemplateId> =
            differences.iter().map(|(template, _)| *template).collect();
        templates.dedup();
        let mut help = (!differences.is_empty()).then_some(
            "to keep a part from being any phrase, name a tighter level, as in `> atom: ...`, and write `x:atom`",
        );
        if let [(one, Some(group)), (two, Some(other))] = &differences[..] {
            message += &format!(
                ", `{}` and `{}`",
                self.text(terminals, Some(group)),
                self.text(terminals, Some(other))
            );
            let grammar = &self.compiled.grammar;
            let is_chain = one.0 == two.0
                && grammar[*one].level == grammar[*two].level
                && grammar[*one].associativity.is_none();
            help = Some(
                if is_chain
                    && group.start.min(other.start) == 0
                    && group.end != other.end
                    && !self.starts_with_word(*one)
                {
                    "say how its level groups, with `{left}`, `{right}` or `{nonassoc}`, or start a tighter level with `>`"
                } else {
                    "if a phrase should go on as far as it can, mark its template `{longest}`; if it \
                     should not, name a tighter level, as in `> atom: ...`, and write `x:atom`"
                },
            );
        }
        let mut culprits: Vec<Culprit> = templates.into_iter().map(Culprit::Template).collect();
        if culprits.is_empty() {
            culprits.extend(begun);
        }
        Fault { culprits, message, help: help.map(String::from) }
    }

    fn of_template(&self, template: TemplateId) -> impl Iterator<Item = (usize, &Production)> {
        self.compiled
            .productions
            .all
            .iter()
            .enumerate()
            .filter(move |(_, one)| one.template() == Some(template))
    }

    fn starts_with_word(&self, template: TemplateId) -> bool {
        self.of_template(template)
            .all(|(_, one)| matches!(one.right.first(), Some(Symbol::Terminal(_))))
    }

    /// By nonterminal: the terminals before which it can end, with `longest` taken into account.
    fn endings(&self) -> Vec<Terminals> {
        let Compiled { productions, table, .. } = self.compiled;
        let mut endings = vec![Terminals::default(); productions.nonterminals.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (production, own) in productions.all.iter().zip(&table.ends_before).rev() {
                let last = match production.right.last() {
                    Some(Symbol::Nonterminal(last)) => endings[*last],
                    _ => Terminals::ALL,
                };
                changed |= endings[production.left].grow(*own & last);
            }
        }
        endings
    }

    fn unreachable(&self) -> Vec<Fault> {
        let Compiled { grammar, productions, analysis, .. } = self.compiled;
        let endings = self.endings();
        let name = |nonterminal: usize| &grammar.sorts[productions.sort_of[nonterminal]].name;
        let obstacle = |production: &Production| {
            let right = &production.right;
            let mut inner = right.iter().enumerate().filter_map(|(index, symbol)| match symbol {
                Symbol::Nonterminal(inner) => Some((*inner, &right[index + 1..])),
                Symbol::Terminal(_) => None,
            });
            if let Some((endless, _)) =
                inner.clone().find(|(inner, _)| !analysis.has_text(Symbol::Nonterminal(*inner)))
            {
                return Some(format!(
                    "this template is never read: no finite text is a `{}` here",
                    name(endless)
                ));
            }
            let (greedy, _) = inner.find(|(inner, rest)| {
                !analysis.may_be_empty(rest) && !endings[*inner].meets(&analysis.first(rest))
            })?;
            let example = self.text(&analysis.example(productions, right), None);
            Some(format!(
                "this template is never read: in `{example}`, the `{}` is `longest` and takes what follows it",
                name(greedy)
            ))
        };
        let mut faults = Vec::new();
        for (sort, declared) in grammar.sorts.iter().enumerate() {
            for (index, _) in
                declared.templates.iter().enumerate().filter(|(_, one)| one.role != Role::PrintOnly)
            {
                let obstacles: Option<Vec<String>> =
                    self.of_template((sort, index)).map(|(_, one)| obstacle(one)).collect();
                let message = obstacles.and_then(|all| all.into_iter().next());
                faults.extend(
                    message.map(|message| Fault::new(Culprit::Template((sort, index)), message)),
                );
            }
        }
        faults
    }
}
