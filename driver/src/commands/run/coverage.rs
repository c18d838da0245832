//! Which rules some programs left unfired.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use skelgen_runtime::rules::{self, Counted, Rule};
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
    let result = rules::listen_to_marks(mark, body);
    let marks = marks.take();
    (result, (0..marks.len()).filter(|&rule| marks[rule]).collect())
}

/// A rule or an arm.
struct Entry {
    rule: Rule,
    /// Tells apart the arms that are alike and share a line.
    repeat: usize,
    is_arm: bool,
    has_fired: bool,
    /// Whether it is worth listing. An arm is not if its whole rule is listed.
    is_listed: bool,
}

impl Entry {
    fn key(&self) -> impl Ord + use<'_> {
        let Rule { name, file, line, .. } = &self.rule;
        (file, line, self.is_arm, name, self.repeat)
    }
}

/// The rules of the languages met so far. A rule that two languages share is there once.
#[derive(Default)]
pub struct Coverage {
    entries: Vec<Entry>,
    programs: usize,
}

impl Coverage {
    /// Adds a program, with what its language counts under each index.
    pub fn add(&mut self, counted: Vec<(Rule, Counted)>, fired: impl Iterator<Item = usize>) {
        self.programs += 1;
        let fired: HashSet<usize> = fired.collect();
        let mut repeats: HashMap<_, usize> = HashMap::new();
        let is_left_out: Vec<bool> = counted.iter().map(|it| it.1 == Counted::Never).collect();
        for (index, (rule, counted)) in counted.into_iter().enumerate() {
            let (is_arm, is_listed) = match counted {
                Counted::Never => continue,
                Counted::Arm(Some(home)) if is_left_out[home] => continue,
                Counted::Rule => (false, true),
                Counted::Arm(home) => (true, home.is_none_or(|home| fired.contains(&home))),
            };
            let repeat =
                repeats.entry((rule.file.clone(), rule.line, rule.name.clone())).or_default();
            *repeat += 1;
            let has_fired = fired.contains(&index);
            self.entries.push(Entry { rule, repeat: *repeat, is_arm, has_fired, is_listed });
        }
        self.entries.sort_by(|left, right| left.key().cmp(&right.key()));
        self.entries.dedup_by(|later, kept| {
            let is_same = later.key() == kept.key();
            kept.has_fired |= is_same && later.has_fired;
            kept.is_listed |= is_same && later.is_listed;
            is_same
        });
    }

    /// How many of the rules, or of the arms, have fired, and how many there are.
    fn count(&self, arms: bool) -> (usize, usize) {
        let entries = self.entries.iter().filter(|entry| entry.is_arm == arms);
        (entries.clone().filter(|entry| entry.has_fired).count(), entries.count())
    }

    pub fn report(&self) -> String {
        if self.programs == 0 {
            return String::new();
        }
        let unfired = self.entries.iter().filter(|entry| entry.is_listed && !entry.has_fired);
        let place = |Entry { rule, .. }: &Entry| {
            format!("{}:{}: never fired: {}", rule.file, rule.line, rule.name)
        };
        let places: Vec<String> = unfired.map(place).collect();
        let line = |alike: &[String]| match alike.len() {
            1 => format!("{}\n", alike[0]),
            count => format!("{} ({count} on this line)\n", alike[0]),
        };
        let (fired, rules) = self.count(false);
        let arms = match self.count(true) {
            (_, 0) => String::new(),
            (fired, arms) => format!(", and {fired} of {}", plural(arms, "other arm")),
        };
        format!(
            "{}coverage: {fired} of {} fired in {}{arms}",
            places.chunk_by(String::eq).map(line).collect::<String>(),
            plural(rules, "rule"),
            plural(self.programs, "program")
        )
    }
}
