//! The figure of each skeleton: its rules, or its equations.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::semantics::{FileId, PatternKind, ValueId};
use skelgen_skel::types::Type;

use super::types::signature;
use crate::catalog::{Catalog, Kind};
use crate::comments;
use crate::hints::{Slot, unwrapped};
use crate::library;
use crate::notation::{Printer, value_name};
use crate::page::formula::{Breaks, Font, Formula, Link, Space, atom, group, space};
use crate::page::tables::{Row, Table};
use crate::page::{Block, Figure, Inference, Premise};
use crate::rules::{self, Definition, Rule};
use crate::term::{Op, Term, Variables};

/// A rule with more lines than this is listed, so that it can go on over a page.
const MOST_LINES: f32 = 24.0;

/// The figures of all skeletons in the order of the text, each with its file.
pub fn figures(catalog: &Catalog<'_>, width: f32) -> Vec<(FileId, Figure)> {
    let mut definitions = FxHashMap::default();
    let (mut included, mut mentioned) = (FxHashSet::default(), FxHashSet::default());
    // A skeleton that stands for rules of others needs a figure only if some call of it is shown.
    let mut wanted: Vec<ValueId> =
        catalog.defined.iter().copied().filter(|id| !catalog.is_part(*id)).collect();
    loop {
        for id in wanted {
            let definition = rules::of_value(catalog, id);
            included.extend(definition.included.iter().copied());
            for term in
                definition.rules.iter().flat_map(|rule| rule.premises.iter().chain([&rule.result]))
            {
                term.walk(&mut |part| {
                    mentioned.extend(if let Op::Call(id) = part.op { Some(id) } else { None })
                });
            }
            definitions.insert(id, definition);
        }
        let is_missing = |id: &&ValueId| {
            !definitions.contains_key(*id) && (mentioned.contains(*id) || !included.contains(*id))
        };
        wanted = Vec::from_iter(catalog.defined.iter().find(is_missing).copied());
        if wanted.is_empty() {
            break;
        }
    }
    let mut setter = Setter { catalog, width, file: FileId(0), shown_parts: FxHashSet::default() };
    let figure = |id: &ValueId| {
        Some((catalog.semantics[*id].file, setter.figure(*id, definitions.get(id)?)))
    };
    let mut figures: Vec<(FileId, Figure)> = catalog.defined.iter().filter_map(figure).collect();
    if let Some(definition) = rules::of_reduction(catalog) {
        setter.file = FileId(0);
        let place = figures.partition_point(|(file, _)| *file == FileId(0));
        figures.insert(place, (FileId(0), setter.reduction(&definition)));
    }
    figures
}

struct Setter<'c> {
    catalog: &'c Catalog<'c>,
    width: f32,
    /// The file of the figure that is being set.
    file: FileId,
    /// The skeletons whose rules an earlier figure has shown as its own.
    shown_parts: FxHashSet<ValueId>,
}

fn printer<'c>(
    catalog: &'c Catalog<'c>,
    file: FileId,
    definition: &'c Definition,
    rule: &Rule,
) -> Printer<'c> {
    let terms = rule.arguments.iter().chain(&rule.premises).chain([&rule.result]);
    let mut printer = Printer::new(catalog, file, &definition.variables, terms);
    // Names are given as variables are met, and the reader meets the arguments first.
    rule.arguments.iter().for_each(|argument| drop(printer.formula(argument)));
    // A computed number or name takes the letter that the grammar has for it.
    if rule.result.constructor().is_some_and(|(_, payload)| payload.variable().is_some()) {
        printer.formula(&rule.result);
    }
    printer
}

/// Numbers the rules that share a label.
fn number(rules: &mut [Inference]) {
    let mut counts: FxHashMap<String, (usize, usize)> = FxHashMap::default();
    rules
        .iter()
        .filter_map(|rule| rule.label.clone())
        .for_each(|label| counts.entry(label).or_default().0 += 1);
    for rule in rules {
        if let Some((2.., seen)) = rule.label.as_ref().and_then(|label| counts.get_mut(label)) {
            *seen += 1;
            rule.variant = Some(*seen);
        }
    }
}

/// What the rules of a figure do not say by themselves.
fn remarks(kind: Kind, definition: &Definition, shares_rules: bool) -> Option<String> {
    let mut order: Vec<&str> =
        definition.rules.iter().filter_map(|rule| rule.label.as_deref()).collect();
    order.dedup();
    let shared = format!(
        "Its rules are {}. Those not shown here stand with another judgment.",
        order.join(", ")
    );
    let all = [
        (shares_rules, shared.as_str()),
        (kind == Kind::Predicate, "Where no rule applies, it is false or has no result."),
        (kind != Kind::Predicate && definition.rules.is_empty(), "It has no result."),
        (definition.passes_none_on, "Where a premise gives `None`, so does the conclusion."),
    ];
    let remarks: Vec<&str> =
        all.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
    (!remarks.is_empty()).then(|| remarks.join(" "))
}

impl Setter<'_> {
    fn figure(&mut self, id: ValueId, definition: &Definition) -> Figure {
        let (catalog, name) = (self.catalog, value_name(self.catalog, FileId(0), id));
        self.file = catalog.semantics[id].file;
        let mut figure = Figure {
            key: name.clone(),
            defines: Some((Link::Value(id), name)),
            signature: Some(signature(catalog, id)),
            form: self.form(id),
            doc: comments::prose(catalog.semantics[id].doc.as_deref(), catalog.own_label(id)),
            ..Figure::default()
        };
        let is_function = catalog.kind(id) == Kind::Function;
        let is_plain = !is_function && definition.rules.iter().all(|rule| !rule.is_fallback);
        let stands_above = |rule: &&Rule| {
            is_plain && rule.part.is_some_and(|part| self.shown_parts.contains(&part))
        };
        let (shared, own): (Vec<&Rule>, Vec<&Rule>) =
            definition.rules.iter().partition(stands_above);
        let is_shared =
            |label: &str| shared.iter().any(|rule| rule.label.as_deref() == Some(label));
        let notes = definition.notes.iter().filter(|(label, _)| !is_shared(label));
        figure.notes =
            notes.map(|(label, prose)| (Some(label.to_string()), prose.clone())).collect();
        figure.notes.extend(
            remarks(catalog.kind(id), definition, !shared.is_empty()).map(|text| (None, text)),
        );
        figure.blocks = if is_function {
            vec![self.equations(id, definition)]
        } else {
            self.rules(id, definition, &own)
        };
        self.shown_parts.extend(definition.included.iter().filter(|_| is_plain));
        figure
    }

    /// The judgment of a skeleton, or the notation of a function, on its parameters.
    fn form(&self, id: ValueId) -> Option<Formula> {
        let (catalog, value) = (self.catalog, &self.catalog.semantics[id]);
        let (body, hint, kind) =
            (value.body.as_ref()?, catalog.hints.values.get(&id), catalog.kind(id));
        let mut variables = Variables::default();
        let mut unknown = |ty: &Type, name: Option<&str>, has_parts: bool| match ty {
            Type::Tuple(parts) if has_parts || parts.is_empty() => {
                Term::tuple(parts.iter().map(|ty| variables.add(None, ty)).collect())
            }
            _ => variables.add(name, ty),
        };
        let mut arguments = Vec::new();
        for (index, pattern) in body.parameters.iter().enumerate() {
            let has_parts = hint.is_some_and(|hint| {
                hint.slots
                    .values()
                    .any(|slot| matches!(slot, Slot::Component(at, _) if *at == index))
            });
            arguments.push(match pattern.kind {
                PatternKind::Bind(local) => {
                    unknown(&pattern.ty, Some(&body.locals[local.0].name), false)
                }
                _ if hint.is_some() => unknown(&pattern.ty, None, has_parts),
                _ => unknown(&pattern.ty, None, matches!(pattern.kind, PatternKind::Product(_))),
            });
        }
        let whole = library::result_type(catalog.semantics, id);
        let ty = if matches!(kind, Kind::Fallible(_)) {
            unwrapped(catalog.semantics, whole)
        } else {
            whole
        };
        let result = unknown(ty, None, hint.is_some_and(|hint| hint.results > 1));
        // Without a hint every argument stands twice, so that none is shown as a wildcard.
        let again = arguments.iter().filter(|_| hint.is_none());
        let mut printer =
            Printer::new(catalog, self.file, &variables, arguments.iter().chain(again));
        printer.has_values = true;
        match kind {
            Kind::Judgment | Kind::Fallible(_) => Some(printer.derives(id, &arguments, &result)),
            _ => hint.map(|_| printer.formula(&Term::new(Op::Call(id), arguments.clone(), whole))),
        }
    }

    fn inference(
        &self,
        definition: &Definition,
        rule: &Rule,
        conclude: impl FnOnce(&mut Printer<'_>) -> Formula,
    ) -> Inference {
        let mut printer = printer(self.catalog, self.file, definition, rule);
        let mut premises: Vec<Formula> =
            rule.premises.iter().map(|premise| printer.formula(premise)).collect();
        let conclusion = conclude(&mut printer);
        premises.extend(printer.ranges());
        let premises = premises.into_iter().map(Premise::Formula).collect();
        Inference { label: rule.label.clone(), variant: None, premises, conclusion }
    }

    fn rules(&self, id: ValueId, definition: &Definition, shown: &[&Rule]) -> Vec<Block> {
        let set = |rule: &&Rule| {
            self.inference(definition, rule, |printer| {
                printer.judgment(id, &rule.arguments, &rule.result)
            })
        };
        let is_error = |rule: &&Rule| match (self.catalog.kind(id), &rule.result.op) {
            (Kind::Fallible(success), Op::Construct(index)) => {
                *index != success && !definition.has_choice
            }
            _ => false,
        };
        let (errors, proper): (Vec<&Rule>, Vec<&Rule>) = shown.iter().copied().partition(is_error);
        let mut all: Vec<Inference> = proper.iter().chain(&errors).map(set).collect();
        number(&mut all);
        let errors = all.split_off(proper.len());
        let mut blocks = self.blocks(all, Block::Rules);
        blocks.extend(self.blocks(errors, Block::Errors));
        blocks
    }

    /// Rules side by side, and each of those that might not fit on a page as a list.
    fn blocks(&self, rules: Vec<Inference>, block: fn(Vec<Inference>) -> Block) -> Vec<Block> {
        let (mut blocks, mut row) = (Vec::new(), Vec::new());
        for rule in rules {
            if rule.width() + rule.conclusion.width() <= MOST_LINES * 0.6 * self.width {
                row.push(rule);
                continue;
            }
            blocks.extend((!row.is_empty()).then(|| block(std::mem::take(&mut row))));
            let label = atom(Font::Prose, rule.label.as_deref().unwrap_or_default());
            let mut rows = vec![Row { left: label, right: rule.conclusion, ..Row::default() }];
            for (index, premise) in rule.premises.into_iter().enumerate() {
                if let Premise::Formula(right) = premise {
                    rows.push(Row {
                        left: atom(Font::Prose, if index == 0 { "if" } else { "and" }),
                        right,
                        ..Row::default()
                    });
                }
            }
            blocks.push(Block::Table(Table { rows, margin: None }));
        }
        blocks.extend((!row.is_empty()).then(|| block(row)));
        blocks
    }

    fn equations(&self, id: ValueId, definition: &Definition) -> Block {
        let count = definition.rules.len();
        let row = |(index, rule): (usize, &Rule)| {
            let mut printer = printer(self.catalog, self.file, definition, rule);
            let left =
                printer.formula(&Term::new(Op::Call(id), rule.arguments.clone(), &rule.result.ty));
            let defines = |premise: &Term| {
                premise.op == Op::Is && premise.parts[0].is_irrefutable(self.catalog.semantics)
            };
            let is_rest = definition.is_partition
                && count > 1
                && index + 1 == count
                && !rule.premises.is_empty()
                && rule.premises.iter().all(|premise| !matches!(premise.op, Op::Is | Op::Bound));
            let shown = if is_rest { &[] } else { &rule.premises[..] };
            let clause = |(index, premise): (usize, &Term)| {
                let formula = if index + 1 < shown.len() {
                    printer.clause(premise)
                } else {
                    printer.formula(premise)
                };
                (if defines(premise) { "where" } else { "if" }, formula)
            };
            let mut clauses: Vec<(&str, Formula)> = shown.iter().enumerate().map(clause).collect();
            let right = printer.formula(&rule.result);
            clauses.extend(printer.ranges().into_iter().map(|range| ("where", range)));
            let mut remark = Vec::from_iter(is_rest.then(|| atom(Font::Prose, "otherwise")));
            let mut last = "";
            for (word, clause) in clauses {
                remark.extend(
                    (!remark.is_empty()).then_some(Formula::Gap(Space::Word, Breaks::Flush)),
                );
                let word = if std::mem::replace(&mut last, word) == word { "and" } else { word };
                remark.push(group([atom(Font::Prose, word), space(Space::Word), clause]));
            }
            Row { left, sign: "=", right, remark: group(remark) }
        };
        Block::Table(Table {
            rows: definition.rules.iter().enumerate().map(row).collect(),
            margin: None,
        })
    }

    fn reduction(&self, definition: &Definition) -> Figure {
        let set = |rule: &Rule| {
            self.inference(definition, rule, |printer| {
                printer.step(&rule.arguments[0], &rule.result)
            })
        };
        Figure {
            key: "language/reduce".into(),
            signature: Some(atom(Font::Keyword, "A step of the language")),
            blocks: self.blocks(definition.rules.iter().map(set).collect(), Block::Rules),
            ..Figure::default()
        }
    }
}
