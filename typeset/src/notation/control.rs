//! Writes the skeletons that stay inside a term, such as the body of a function, as Skel has them.

use super::printer::{Level, Printed, Printer};
use super::terms::chain;
use crate::library::is_type;
use crate::page::formula::{
    Breaks, Font, Formula, Space, atom, gap, group, related, separated, space, symbol,
};
use crate::term::{Op, TRUE, Term};

fn keyword(word: &str) -> Formula {
    atom(Font::Keyword, word)
}

/// A keyword and what follows it.
fn led(word: &str, rest: Formula) -> Formula {
    group([keyword(word), space(Space::Word), rest])
}

/// Parts that stand on one line, or else each on its own.
fn stacked(parts: impl IntoIterator<Item = Formula>) -> Formula {
    separated(parts, &[Formula::Gap(Space::Word, Breaks::Always)])
}

impl Printer<'_> {
    pub(super) fn control(&mut self, term: &Term) -> Printed {
        let formula =
            match (&term.op, &term.parts[..]) {
                (Op::Lambda, [pattern, body]) => {
                    related(self.at(pattern, Level::Applied), "↦", self.formula(body))
                }
                (Op::Let | Op::Bind, _) => return self.sequence(term),
                (Op::If, [condition, yes, no]) => {
                    let [condition, yes] = [condition, yes].map(|part| self.at(part, Level::Or));
                    stacked([led("if", condition), led("then", yes), led("else", self.formula(no))])
                }
                (Op::Match { .. }, [subject, arms @ ..]) => {
                    let head = led(
                        "match",
                        group([self.at(subject, Level::Or), space(Space::Word), keyword("with")]),
                    );
                    let arms = arms
                        .iter()
                        .map(|arm| group([symbol("|"), space(Space::Word), self.formula(arm)]));
                    stacked([head].into_iter().chain(arms))
                }
                (Op::Arm, [pattern, body, guard @ ..]) => {
                    let mut head = vec![self.formula(pattern)];
                    head.extend(guard.iter().flat_map(|guard| {
                        [gap(Space::Word), led("when", self.at(guard, Level::Or))]
                    }));
                    related(group(head), "→", self.at(body, Level::Or))
                }
                (Op::Branch { .. }, []) => return Printed::closed(keyword("fail")),
                (Op::Branch { is_ordered }, arms) => {
                    let word = |index: usize| {
                        if index == 0 {
                            "branch"
                        } else if *is_ordered {
                            "otherwise"
                        } else {
                            "or"
                        }
                    };
                    stacked(
                        arms.iter()
                            .enumerate()
                            .map(|(index, arm)| led(word(index), self.at(arm, Level::Or))),
                    )
                }
                (Op::Fire(label), [inner]) if label.is_written => {
                    let label = atom(Font::Prose, &format!("[{}]", label.name));
                    group([label, space(Space::Word), self.formula(inner)])
                }
                (Op::As, [name, pattern]) => group([
                    self.at(pattern, Level::Collection),
                    gap(Space::Word),
                    led("as", self.formula(name)),
                ]),
                (Op::Either, all) => {
                    return chain(
                        all.iter().map(|part| self.at(part, Level::Collection)),
                        "|",
                        Level::Or,
                    );
                }
                (_, parts) => return self.term(&parts[0]),
            };
        Printed::new(formula, Level::Binder)
    }

    /// A `let` with all those that follow it.
    fn sequence(&mut self, whole: &Term) -> Printed {
        let (mut lines, mut term, mut inner) = (Vec::new(), whole, Vec::new());
        while let (Op::Let | Op::Bind, [pattern, value, body, binder @ ..]) =
            (&term.op, &term.parts[..])
        {
            let is_condition =
                pattern.op == Op::Construct(TRUE) && is_type(self.semantics, &pattern.ty, "bool");
            let is_last = body.op == Op::Product && body.is_unit();
            let line = match binder {
                [binder] => self.bound(pattern, value, binder).formula,
                _ if is_condition => led("when", self.at(value, Level::Or)),
                _ if pattern.is_unit() => self.at(value, Level::Or),
                _ => related(self.at(pattern, Level::Or), "=", self.at(value, Level::Or)),
            };
            let binds = !binder.is_empty() || !(is_condition || pattern.is_unit());
            lines.push(match (binds, is_last) {
                (true, _) => led("let", group([line, space(Space::Word), keyword("in")])),
                (false, true) => line,
                (false, false) => group([line, symbol(";")]),
            });
            inner.extend(pattern.variables());
            term = body;
            if is_last && !binds {
                self.names.release(&inner);
                return Printed::new(stacked(lines), Level::Binder);
            }
        }
        lines.push(self.formula(term));
        self.names.release(&inner);
        Printed::new(stacked(lines), Level::Binder)
    }
}
