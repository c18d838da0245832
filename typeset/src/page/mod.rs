//! A typeset document, before it is written in a format. Lengths are in ems.

pub mod formula;
pub mod lines;
pub mod tables;

use formula::{Font, Formula, Link};
use tables::Table;

/// The space between two premises.
pub const BETWEEN_PREMISES: f32 = 2.0;

pub struct Document {
    /// The name of the semantics.
    pub name: String,
    pub title: String,
    /// The skeleton whose derivations it shows.
    pub subject: Option<Formula>,
    pub introduction: Option<String>,
    pub sections: Vec<Section>,
    /// The length of a line.
    pub width: f32,
}

#[derive(Default)]
pub struct Section {
    pub title: String,
    /// The name under which a paper can have all its figures at once.
    pub key: Option<&'static str>,
    pub introduction: Option<String>,
    pub figures: Vec<Figure>,
}

/// What is shown of one declaration.
#[derive(Default)]
pub struct Figure {
    /// The name by which a paper asks for it.
    pub key: String,
    /// What it defines, under its name in the index.
    pub defines: Option<(Link, String)>,
    pub signature: Option<Formula>,
    /// How its judgment is written.
    pub form: Option<Formula>,
    pub doc: Option<String>,
    pub blocks: Vec<Block>,
    /// Remarks, each with the label of the rule that it is about.
    pub notes: Vec<(Option<String>, String)>,
}

pub enum Block {
    Rules(Vec<Inference>),
    /// The rules that conclude with an error.
    Errors(Vec<Inference>),
    Table(Table),
}

pub struct Inference {
    pub label: Option<String>,
    /// Its number among the rules that share its label.
    pub variant: Option<usize>,
    pub premises: Vec<Premise>,
    pub conclusion: Formula,
}

pub enum Premise {
    Formula(Formula),
    Derived(Inference),
}

impl Inference {
    /// How long its formulas may be, on a line of `width`.
    pub fn room(&self, width: f32) -> f32 {
        (width - self.label_width()).max(width / 2.0)
    }

    fn label_width(&self) -> f32 {
        self.label.as_ref().map_or(0.0, |label| 1.0 + 1.15 * Font::Prose.width(label))
    }

    /// Its width with all premises in one row.
    pub fn width(&self) -> f32 {
        let row: f32 = self.premises.iter().map(|premise| premise.width() + BETWEEN_PREMISES).sum();
        (row - BETWEEN_PREMISES).max(self.conclusion.width()) + self.label_width()
    }
}

impl Premise {
    pub fn width(&self) -> f32 {
        match self {
            Self::Formula(formula) => formula.width(),
            Self::Derived(inference) => inference.width(),
        }
    }
}
