//! The points that a measure of coverage counts, and their table in generated code.

use super::Rule;

/// How a measure of coverage counts what fires under an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    /// As a rule.
    Rule,
    /// As an arm that has no label, which may lie within the rule with this index.
    Arm(Option<usize>),
    /// Not at all, since no program of the language can fire it.
    Never,
}

/// The point at which a rule, or an arm without a label, has its result. A rule fires as soon as
/// its premises hold, which suits a trace but does not show that it has been of use.
///
/// Marks are numbered after the rules of their semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// What it is the mark of.
    pub counted: Counted,
    /// Whether a usual run can reach it, and whether one under `--paper` can.
    pub is_reachable: [bool; 2],
}

impl Mark {
    /// How it counts in a usual run, or in one `by_paper`.
    pub fn counted_in(self, by_paper: bool) -> Counted {
        if self.is_reachable[usize::from(by_paper)] { self.counted } else { Counted::Never }
    }

    /// The text of a table of marks. It has a line for each run of marks that differ only in their
    /// lines, with tabs between its fields.
    pub fn write_table(marks: &[(Rule, Self)]) -> String {
        let is_alike = |(one, first): &(Rule, Self), (other, second): &(Rule, Self)| {
            (&one.name, &one.file, first) == (&other.name, &other.file, second)
        };
        let line = |run: &[(Rule, Self)]| {
            let (Rule { name, file, .. }, Self { counted, is_reachable }) = &run[0];
            let kind = match counted {
                Counted::Arm(Some(home)) => home.to_string(),
                Counted::Arm(None) => "arm".into(),
                Counted::Rule | Counted::Never => "rule".into(),
            };
            let ways = u8::from(is_reachable[0]) + 2 * u8::from(is_reachable[1]);
            let lines = Vec::from_iter(run.iter().map(|(rule, _)| rule.line.to_string())).join(" ");
            let file = file.replace(['\t', '\n'], " ");
            format!("{ways}\t{kind}\t{file}\t{name}\t{lines}\n")
        };
        marks.chunk_by(is_alike).map(line).collect()
    }

    /// The marks in a [table](Self::write_table), each described as a rule without its text.
    pub fn read_table(table: &'static str) -> Vec<(Rule, Self)> {
        let run = |line: &'static str| {
            let [ways, kind, file, name, lines] = line.split('\t').collect::<Vec<_>>()[..] else {
                return None;
            };
            let counted =
                if kind == "rule" { Counted::Rule } else { Counted::Arm(kind.parse().ok()) };
            let mark = Self { counted, is_reachable: [ways != "2", ways != "1"] };
            let rule = move |line| Rule { line, ..Rule::new(name, file, 0, "") };
            Some(lines.split(' ').filter_map(move |line| Some((rule(line.parse().ok()?), mark))))
        };
        table.split('\n').filter_map(run).flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_reads_back_as_it_was_written() {
        let mark = |name, line, counted, is_reachable| {
            (Rule::new(name, "a b.skel", line, ""), Mark { counted, is_reachable })
        };
        let marks = [
            mark("App", 3, Counted::Rule, [true, true]),
            mark("an arm of App", 4, Counted::Arm(Some(7)), [true, false]),
            mark("an arm of App", 4, Counted::Arm(Some(7)), [true, false]),
            mark("an arm of f", 9, Counted::Arm(None), [false, true]),
        ];
        let table = Mark::write_table(&marks).leak();
        assert_eq!((table.lines().count(), Mark::read_table(table)), (3, marks.into()));
    }
}
