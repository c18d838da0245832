//! Keeps what only the checker knows and an editor needs, also of bodies that have errors.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_text::declared::{Fault, Grammar, Syntax};
use skelgen_text::{Diagnostic, Source, Span};

use super::Report;
use super::body::{Checker, WrittenMatch};
use super::declarations::numbered;
use super::scopes::Meaning;
use super::written_types::{Place, UNKNOWN};
use crate::editor::focus;
use crate::exhaustive;
use crate::modules::Module;
use crate::semantics::{Body, FileId, Semantics};
use crate::syntax::{self, ast};
use crate::types::Type;

/// The most arms that are proposed for one `match`.
const MOST_MISSING_ARMS: usize = 200;
/// So many parses of derived skeletons are kept, since each open file has its own.
const MOST_DERIVED: usize = 16;

#[derive(Default)]
pub struct Observed {
    /// The names that a derived skeleton must have for its body to be checked, unless all are.
    focus: Option<Vec<String>>,
    /// What each written constructor and field stands for, which may depend on types.
    pub members: FxHashMap<(FileId, Span), Meaning>,
    /// The type of each variable, by where it is bound.
    pub variables: FxHashMap<(FileId, Span), Type>,
    /// The patterns that a `match` lacks, by where it starts.
    pub missing_arms: FxHashMap<(FileId, u32), Vec<String>>,
}

/// Checks the modules as far as their errors allow. Values may be left without their bodies.
pub fn observe(
    modules: &[Module],
    focus: Option<&[String]>,
) -> (Semantics, Vec<(FileId, Diagnostic)>, Observed) {
    let observed = Observed { focus: focus.map(Vec::from), ..Observed::default() };
    let mut report = Report { observed: Some(observed), ..Report::default() };
    let semantics = super::checked(modules, Vec::new(), super::Wanted::All, &mut report);
    let mut found = std::mem::take(&mut report.found);
    found.sort_by_key(|(file, diagnostic)| (*file, diagnostic.span));
    found.dedup();
    // An error in a declaration may have kept the bodies from being checked. Their own errors would
    // follow from that one, so they are checked here only to be observed.
    let values = numbered(modules, |file| &file.values).zip(&semantics.values);
    for ((file, declaration), value) in values.filter(|(_, value)| value.body.is_none()) {
        let Some(written) = &declaration.body else { continue };
        let place = Place { semantics: &semantics, file, parameters: &value.type_parameters };
        report.errors = 1;
        Checker::new(place, &mut report).body(&declaration.parameters, written, &value.ty);
    }
    for (file, language) in numbered(modules, |file| &file.languages) {
        for (_, field) in &language.fields {
            report.errors = 1;
            let place = Place { semantics: &semantics, file, parameters: &[] };
            let mut checker = Checker::new(place, &mut report);
            let anything = checker.holes.fresh();
            checker.body(&[], field, &anything);
        }
    }
    (semantics, found, report.observed.unwrap_or_default())
}

/// Parses the text of the derived skeletons. It is long and seldom changes, so for an editor a thread
/// keeps the latest ones.
pub(super) fn parse_derived(
    source: &Source,
    report: &Report,
) -> Result<ast::File, Vec<Diagnostic>> {
    thread_local! {
        static PARSED: RefCell<Vec<(Source, ast::File)>> = RefCell::default();
    }
    let afresh = || syntax::parse_file(source, &|_| false);
    let Some(observed) = &report.observed else { return afresh() };
    PARSED.with_borrow_mut(|parsed| {
        let known = parsed.iter().position(|(earlier, _)| earlier.text() == source.text());
        let syntax = known.map_or_else(afresh, |index| Ok(parsed.remove(index).1))?;
        let copy = focus::copy(&syntax, source.text(), observed.focus.as_deref());
        parsed.insert(0, (source.clone(), syntax));
        parsed.truncate(MOST_DERIVED);
        Ok(copy)
    })
}

/// Prepares a grammar, and finds its faults. That is slow and a grammar seldom changes, so for an
/// editor a thread keeps the latest one that has none.
pub(super) fn prepare_syntax(grammar: Grammar, report: &Report) -> Result<Rc<Syntax>, Vec<Fault>> {
    thread_local! {
        static SOUND: RefCell<Option<Rc<Syntax>>> = RefCell::default();
    }
    if let Some(known) = SOUND.with_borrow(|it| it.clone().filter(|it| *it.grammar() == grammar)) {
        return Ok(known);
    }
    let syntax = Rc::new(Syntax::new(grammar).map_err(|fault| vec![fault])?);
    let faults = syntax.faults();
    if !faults.is_empty() {
        return Err(faults);
    }
    SOUND.set(report.observed.as_ref().map(|_| Rc::clone(&syntax)));
    Ok(syntax)
}

/// The type that is written outside any declaration with type parameters.
pub fn resolved(semantics: &Semantics, file: FileId, written: &ast::Type) -> Type {
    Place { semantics, file, parameters: &[] }.resolve(written, &mut Report::default())
}

impl Checker<'_> {
    pub(super) fn observe_member(&mut self, name: &ast::Ident, meaning: Meaning) {
        if let Some(observed) = &mut self.report.observed {
            observed.members.entry((self.place.file, name.span)).or_insert(meaning);
        }
    }

    pub(super) fn observe_variables(&mut self, body: &Body) {
        let Some(observed) = &mut self.report.observed else { return };
        // A body without errors has taken the locals over.
        let locals = if self.locals.is_empty() { &body.locals } else { &self.locals };
        for (local, span) in &self.bound_at {
            let ty = self.holes.resolve(&locals[local.0].ty, &UNKNOWN).unwrap_or(UNKNOWN);
            observed.variables.insert((self.place.file, *span), ty);
        }
    }

    pub(super) fn observe_missing_arms(&mut self, written: &WrittenMatch) {
        let Some(observed) = &mut self.report.observed else { return };
        let verdict = exhaustive::search(self.place.semantics, &written.arms, MOST_MISSING_ARMS);
        let missing = verdict.map(|verdict| verdict.missing).unwrap_or_default();
        observed.missing_arms.insert((self.place.file, written.head.start), missing);
    }
}
