//! Which arms of a `match` can be reached, and which values none of them fits.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::semantics::{Literal, Pattern, PatternKind, Semantics};
use crate::types::Type;

/// The problem is NP-hard, so the search gives up after this much work for each arm.
const WORK_AN_ARM: usize = 20_000;

pub struct Verdict {
    pub reachable: Vec<bool>,
    /// Values that no arm fits, as patterns.
    pub missing: Vec<String>,
}

/// Each pattern comes with whether its arm has a guard, which may let any value pass. `None` if the
/// patterns are too intricate to decide.
pub fn analyse(semantics: &Semantics, patterns: &[(Pattern, bool)]) -> Option<Verdict> {
    search(semantics, patterns, 1)
}

/// As `analyse`, which gives one missing value at most, but this gives up to `most_missing`.
pub fn search(
    semantics: &Semantics,
    patterns: &[(Pattern, bool)],
    most_missing: usize,
) -> Option<Verdict> {
    let mut search = Search {
        semantics,
        patterns,
        most_missing,
        reachable: vec![false; patterns.len()],
        work_left: WORK_AN_ARM * (patterns.len() + 1),
    };
    let rows = patterns
        .iter()
        .enumerate()
        .map(|(arm, (pattern, _))| Row { arm, cells: vec![Some(pattern)] });
    let missing = search.split(rows.collect(), 1)?;
    Some(Verdict {
        reachable: search.reachable,
        missing: missing.into_iter().filter_map(|mut columns| columns.pop()).collect(),
    })
}

/// What an arm has yet to test, last column first. `None` fits everything.
#[derive(Clone)]
struct Row<'a> {
    arm: usize,
    cells: Vec<Option<&'a Pattern>>,
}

/// Ways to fill the columns, a value for each, so that no row fits.
type Missing = Vec<Vec<String>>;

struct Search<'a> {
    semantics: &'a Semantics,
    patterns: &'a [(Pattern, bool)],
    most_missing: usize,
    reachable: Vec<bool>,
    work_left: usize,
}

fn test<'a>(cell: &Option<&'a Pattern>) -> Option<&'a Pattern> {
    match &(*cell)?.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) => None,
        PatternKind::As(_, inner) => test(&Some(inner)),
        _ => *cell,
    }
}

/// Takes the next cell off `row`, once for each of its alternatives.
fn behead<'a>(mut row: Row<'a>, into: &mut Vec<(Option<&'a Pattern>, Row<'a>)>) {
    match row.cells.pop().as_ref().and_then(test) {
        Some(Pattern { kind: PatternKind::Or(alternatives), .. }) => {
            for alternative in alternatives {
                let mut copy = row.clone();
                copy.cells.push(Some(alternative));
                behead(copy, into);
            }
        }
        head => into.push((head, row)),
    }
}

impl<'a> Search<'a> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    fn split(&mut self, rows: Vec<Row<'a>>, columns: usize) -> Option<Missing> {
        self.spend(rows.len() + columns)?;
        let mut rows = rows.into_iter().peekable();
        while let Some(fitting) =
            rows.next_if(|row| row.cells.iter().all(|cell| test(cell).is_none()))
        {
            self.reachable[fitting.arm] = true;
            let (_, is_guarded) = self.patterns[fitting.arm];
            if !is_guarded {
                return Some(Vec::new());
            }
        }
        if rows.peek().is_none() {
            return Some(vec![vec!["_".into(); columns]]);
        }
        let mut beheaded = Vec::new();
        rows.for_each(|row| behead(row, &mut beheaded));
        match beheaded.iter().find_map(|(head, _)| *head) {
            Some(Pattern { kind: PatternKind::Product(parts), ty, .. }) => {
                self.split_product(beheaded, columns, parts.len(), ty)
            }
            head => self.split_cases(beheaded, columns, head.map(|head| &head.ty)),
        }
    }

    fn split_product(
        &mut self,
        rows: Vec<(Option<&'a Pattern>, Row<'a>)>,
        columns: usize,
        width: usize,
        ty: &Type,
    ) -> Option<Missing> {
        self.spend(rows.len() * width)?;
        let widen = |(head, mut row): (Option<&'a Pattern>, Row<'a>)| {
            row.cells.extend((0..width).rev().map(|index| head.map(|head| &head.parts()[index])));
            row
        };
        let missing = self.split(rows.into_iter().map(widen).collect(), columns - 1 + width)?;
        let joined = |mut values: Vec<String>| {
            let mut parts: Vec<String> = values.drain(columns - 1..).rev().collect();
            if let Type::Named(id, _) = ty {
                let fields = self.semantics[*id].members().iter().zip(parts);
                parts = fields.map(|(field, value)| format!("{} = {value}", field.name)).collect();
            }
            values.push(format!("({})", parts.join(", ")));
            values
        };
        Some(missing.into_iter().map(joined).collect())
    }

    fn split_cases(
        &mut self,
        rows: Vec<(Option<&'a Pattern>, Row<'a>)>,
        columns: usize,
        ty: Option<&Type>,
    ) -> Option<Missing> {
        let mut literals: FxHashMap<&Literal, usize> = FxHashMap::default();
        let mut cases: BTreeMap<usize, Vec<Row<'a>>> = BTreeMap::new();
        let mut others: Vec<Row<'a>> = Vec::new();
        let with = |row: &Row<'a>, payload: Option<&'a Pattern>| Row {
            arm: row.arm,
            cells: [&row.cells[..], &[payload]].concat(),
        };
        for (head, row) in rows {
            let (case, payload) = match head.map(|head| &head.kind) {
                Some(PatternKind::Constructor(index, payload)) => (*index, Some(&**payload)),
                Some(PatternKind::Literal(literal)) => {
                    let next = literals.len();
                    (*literals.entry(literal).or_insert(next), None)
                }
                _ => {
                    self.spend(cases.len() * columns)?;
                    cases.values_mut().for_each(|rows| rows.push(with(&row, None)));
                    others.push(row);
                    continue;
                }
            };
            self.spend(columns * if cases.contains_key(&case) { 1 } else { others.len() })?;
            let earlier = || others.iter().map(|row| with(row, None)).collect();
            cases.entry(case).or_insert_with(earlier).push(with(&row, payload));
        }
        let constructors = match ty {
            Some(Type::Named(id, _)) => self.semantics[*id].members(),
            _ => &[],
        };
        let shown = |case: Option<usize>, payload: String| match case
            .and_then(|case| constructors.get(case))
        {
            None => "_".into(),
            Some(constructor) if constructor.ty == Type::unit() => constructor.name.clone(),
            Some(constructor) if payload.contains(' ') && !payload.starts_with('(') => {
                format!("{} ({payload})", constructor.name)
            }
            Some(constructor) => format!("{} {payload}", constructor.name),
        };
        let mut missing = Missing::new();
        let absent = (0..constructors.len()).filter(|case| !cases.contains_key(case)).map(Some);
        // Literals never cover their type, so `_` stands for those that no arm has.
        let absent: Vec<_> = absent.chain(constructors.is_empty().then_some(None)).collect();
        if !absent.is_empty() {
            let rests = self.split(others, columns - 1)?;
            let all = absent.iter().flat_map(|case| rests.iter().map(|rest| (*case, rest)));
            for (case, rest) in all.take(self.most_missing) {
                missing.push([&rest[..], &[shown(case, "_".into())]].concat());
            }
        }
        for (case, rows) in cases {
            // What is missing beside a literal is missing beside `_` too.
            let room = if constructors.is_empty() { 0 } else { self.most_missing - missing.len() };
            for mut values in self.split(rows, columns)?.into_iter().take(room) {
                let payload = values.pop().unwrap_or_default();
                missing.push([values, vec![shown(Some(case), payload)]].concat());
            }
        }
        Some(missing)
    }
}
