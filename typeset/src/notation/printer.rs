//! The state in which one rule is written, and how far the result of writing a term reaches.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{FileId, ValueId};

use super::names::Names;
use crate::catalog::Catalog;
use crate::library;
use crate::page::formula::{Formula, enclosed};
use crate::term::{Term, Var, Variables};

/// How tightly the operators of mathematics bind, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A form that goes on as far as it can, such as `∀` or `let`.
    Binder,
    Or,
    And,
    Relation,
    Collection,
    Sum,
    Product,
    Prefix,
    /// A constructor before its payload.
    Applied,
    Closed,
}

/// A phrase of the declared syntax that starts or ends with another phrase.
#[derive(Clone, Copy)]
pub struct OpenPhrase {
    pub sort: usize,
    pub level: usize,
    pub opens_left: bool,
    pub opens_right: bool,
    pub is_longest: bool,
}

pub struct Printed {
    pub formula: Formula,
    pub level: Level,
    pub phrase: Option<OpenPhrase>,
    /// Whether a comma stands in it outside all brackets.
    pub has_comma: bool,
}

impl Printed {
    pub fn new(formula: Formula, level: Level) -> Self {
        Self { formula, level, phrase: None, has_comma: false }
    }

    pub fn closed(formula: Formula) -> Self {
        Self::new(formula, Level::Closed)
    }

    pub fn bracketed_if(self, needs_brackets: bool) -> Formula {
        if needs_brackets { enclosed("(", self.formula, ")") } else { self.formula }
    }

    /// The formula, for a place that takes operators of `level` or tighter.
    pub fn at(self, level: Level) -> Formula {
        let needs_brackets = self.level < level;
        self.bracketed_if(needs_brackets)
    }

    /// The formula, for a place between commas.
    pub fn item(self) -> Formula {
        let needs_brackets = self.has_comma || self.level == Level::Binder;
        self.bracketed_if(needs_brackets)
    }
}

pub struct Printer<'c> {
    pub(super) catalog: &'c Catalog<'c>,
    pub(super) semantics: &'c Semantics,
    /// The file whose rule is written.
    pub(super) file: FileId,
    pub(super) names: Names<'c>,
    /// The variables that stand for a phrase without a sign of their constructor, each with its type.
    pub(super) ranges: Vec<(Var, Formula, String)>,
    /// Whether the terms are values. A parameter that a form leaves out is then never shown.
    pub has_values: bool,
}

impl<'c> Printer<'c> {
    /// A printer for a rule that is made of `terms`.
    pub fn new<'t>(
        catalog: &'c Catalog<'c>,
        file: FileId,
        variables: &'c Variables,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Self {
        let names = Names::new(catalog, variables, terms.into_iter());
        Self {
            catalog,
            semantics: catalog.semantics,
            file,
            names,
            ranges: Vec::new(),
            has_values: false,
        }
    }
}

/// The name of a value in a file, with its module where that is needed to tell which it is.
pub fn value_name(catalog: &Catalog<'_>, file: FileId, id: ValueId) -> String {
    let (semantics, value) = (catalog.semantics, &catalog.semantics[id]);
    let (module, name) = match library::derived(semantics, id) {
        Some((owner, name)) => (&semantics[owner].name, name),
        None => (&semantics[value.file].module, value.name.as_str()),
    };
    let is_clear = match library::standard(semantics, id) {
        ("", _) => value.file == file || catalog.namesakes(name) <= 1,
        ("list" | "notation" | "process" | library::BINDING, _) => catalog.namesakes(name) == 0,
        _ => false,
    };
    if is_clear { name.into() } else { format!("{module}::{name}") }
}
