//! What each rule costs.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::time::{Duration, Instant};

use super::site::Site;

/// The cost of one rule, or of the part of a skeleton that belongs to no rule.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Row {
    /// The rule's or skeleton's name.
    pub name: &'static str,
    /// Its `FILE:LINE`.
    pub position: String,
    /// How often it was tried.
    pub attempts: u64,
    /// How often it then failed.
    pub failures: u64,
    /// The time in it and in the standard library below it, without that of other rules.
    pub time: Duration,
}

/// The attempts, failures and time of each rule, and the collections that had to be copied.
///
/// `Display` gives a table.
#[derive(Default)]
pub struct Profile {
    rows: Vec<Row>,
    by_owner: HashMap<(&'static str, &'static str, u32), usize>,
    /// The index in `rows` for each site, by its address, which is quicker to hash than its owner.
    by_site: crate::digest::QuickMap<usize, usize>,
    /// For each position and kind of collection, the number of copies.
    copies: BTreeMap<(&'static str, u32, &'static str, &'static str), u64>,
    last_event: Option<Instant>,
}

impl Profile {
    /// The index of the row of a site's owner.
    pub(super) fn index(&mut self, site: &'static Site) -> usize {
        *self.by_site.entry(std::ptr::from_ref(site).addr()).or_insert_with(|| {
            *self.by_owner.entry((site.owner, site.file, site.owner_line)).or_insert_with(|| {
                let position = format!("{}:{}", site.file, site.owner_line);
                self.rows.push(Row { name: site.owner, position, ..Row::default() });
                self.rows.len() - 1
            })
        })
    }

    pub(super) fn row(&mut self, index: usize) -> &mut Row {
        &mut self.rows[index]
    }

    /// Charges the time since the last event to a row, if there is one.
    pub(super) fn charge(&mut self, index: Option<usize>) {
        let now = Instant::now();
        if let (Some(index), Some(before)) = (index, self.last_event.replace(now)) {
            self.rows[index].time += now - before;
        }
    }

    pub(super) fn copied(&mut self, premise: &'static Site, collection: &'static str) {
        let key = (premise.file, premise.line, premise.owner, collection);
        *self.copies.entry(key).or_default() += 1;
    }

    /// How many updates had to copy a collection.
    pub fn copies(&self) -> u64 {
        self.copies.values().sum()
    }

    /// The rules that were tried, the slowest first.
    pub fn rows(&self) -> Vec<&Row> {
        let mut rows: Vec<&Row> = self.rows.iter().filter(|row| row.attempts > 0).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.time));
        rows
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: Duration = self.rows.iter().map(|row| row.time).sum();
        write!(out, "{:>6} {:>12} {:>12}  rule", "time", "attempts", "failures")?;
        for Row { name, position, attempts, failures, time } in self.rows() {
            let share = 100.0 * time.div_duration_f64(total.max(Duration::from_nanos(1)));
            write!(out, "\n{share:>5.1}% {attempts:>12} {failures:>12}  {name} ({position})")?;
        }
        for ((file, line, owner, collection), count) in &self.copies {
            let times = if *count == 1 { "once".into() } else { format!("{count} times") };
            write!(
                out,
                "\n{owner} ({file}:{line}) copied {collection} {times}, because something else still held it"
            )?;
        }
        Ok(())
    }
}
