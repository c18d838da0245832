//! Which rules some programs left unfired.

use std::cell::RefCell;
use std::rc::Rc;

use skelgen_runtime::rules::{self, Rule};
use skelgen_text::plural;

/// Runs `body`, and returns the indices of the rules that fired in it.
pub fn fired<R>(body: impl FnOnce() -> R) -> (R, Vec<usize>) {
    let marks = Rc::new(RefCell::new(Vec::new()));
    let shared = Rc::clone(&marks);
    let mark = move |rule| {
        let mut marks = shared.borrow_mut();
        if marks.len() <= rule {
            marks.resize(rule + 1, false);
        }
        marks[rule] = true;
    };
    let result = rules::listen(mark, body);
    let marks = marks.take();
    (result, (0..marks.len()).filter(|&rule| marks[rule]).collect())
}

/// The rules of the languages met so far. A rule that two languages share is there once.
#[derive(Default)]
pub struct Coverage {
    rules: Vec<(Rule, bool)>,
    programs: usize,
}

impl Coverage {
    /// Adds a program whose language has `rules`.
    pub fn add(&mut self, rules: Vec<Rule>, fired: impl Iterator<Item = usize>) {
        self.programs += 1;
        let mut rules: Vec<_> = rules.into_iter().map(|rule| (rule, false)).collect();
        for index in fired {
            if let Some((_, has_fired)) = rules.get_mut(index) {
                *has_fired = true;
            }
        }
        self.rules.append(&mut rules);
        self.rules.sort_by(|(a, _), (b, _)| {
            (&a.file, a.line, &a.name, &a.text).cmp(&(&b.file, b.line, &b.name, &b.text))
        });
        self.rules.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 |= is_same && later.1;
            is_same
        });
    }

    pub fn report(&self) -> String {
        if self.programs == 0 {
            return String::new();
        }
        let unfired = self.rules.iter().filter(|(_, has_fired)| !has_fired);
        let mut lines: Vec<String> = unfired
            .map(|(rule, _)| format!("{}:{}: never fired: {}", rule.file, rule.line, rule.name))
            .collect();
        lines.push(format!(
            "coverage: {} of {} fired in {}",
            self.rules.len() - lines.len(),
            plural(self.rules.len(), "rule"),
            plural(self.programs, "program")
        ));
        lines.join("\n")
    }
}
