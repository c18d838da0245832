//! A language that is read from a semantics when the tool runs, for `--semantics`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use skelgen_driver::console::{self, Code, Stop};
use skelgen_driver::declared::SharedSyntax;
use skelgen_driver::{Definition, Loaded, Options};
use skelgen_runtime::rules::{Counted, Rule};
use skelgen_skel::Semantics;
use skelgen_skel::rewrite::{self, Kept};
use skelgen_text::{Diagnostics, Source};

use crate::concurrent::concurrent_program;
use crate::declared;
use crate::machine::Stopped;

/// Reads and checks the semantics in a file, and reports its warnings.
pub fn load(file: &Path) -> Result<Semantics, Stop> {
    Ok(reported(skelgen_skel::check(console::read(file)?)?))
}

/// As [`load`], but [closed](skelgen_skel::check_closed): it serves only to run programs.
pub fn load_closed(file: &Path) -> Result<Semantics, Stop> {
    Ok(reported(skelgen_skel::check_closed(console::read(file)?)?))
}

fn reported((semantics, warnings): (Semantics, Diagnostics)) -> Semantics {
    console::diagnostics(&warnings);
    semantics
}

/// The language that a semantics defines.
pub fn define(semantics: Semantics) -> Box<dyn Definition> {
    Box::new(Defined(Rc::new(semantics)))
}

struct Defined(Rc<Semantics>);

impl Defined {
    fn own_sources(&self) -> impl Iterator<Item = &Source> {
        self.0.files.iter().filter(|file| !file.is_standard).map(|file| &file.source)
    }
}

impl Definition for Defined {
    fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        match &self.0.language {
            Some(language) => declared::load(&self.0, language, source, options),
            None => concurrent_program(&self.0, source).map(Loaded::new),
        }
    }

    fn options(&self) -> Vec<&str> {
        self.0.language.iter().flat_map(|language| language.option_names()).collect()
    }

    fn extensions(&self) -> Vec<&str> {
        self.0.language.iter().flat_map(|it| &it.extensions).map(String::as_str).collect()
    }

    fn syntax(&self) -> Option<SharedSyntax> {
        self.0.program_sort()?;
        Some(Rc::new(Rc::clone(&self.0.syntax.as_ref()?.engine)))
    }

    fn rules(&self) -> Vec<Rule> {
        self.0.described_rules()
    }

    fn counted(&self, by_paper: bool) -> Vec<(Rule, Counted)> {
        let marks = self.0.rules.iter().map(|rule| rule.mark);
        let counted = marks.map(|mark| mark.map_or(Counted::Never, |it| it.counted_in(by_paper)));
        self.rules().into_iter().zip(counted).collect()
    }

    fn for_coverage(&self) -> Option<Box<dyn Definition>> {
        let roots = ["start", "step"].into_iter().filter_map(|name| self.0.value_named(name));
        let mut semantics = self.0.with_marks(&Vec::from_iter(roots)).ok()?;
        rewrite::delay_marks(&mut semantics, Kept::Nothing);
        Some(Box::new(Self(Rc::new(semantics))))
    }

    fn dialect(&self, options: &Options) -> String {
        match &self.0.language {
            // The same as in the language's built tool, so that each replays the other's schedules.
            Some(language) => options.dialect(&language.name),
            None => self.own_sources().map(Source::text).collect(),
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        self.own_sources().filter_map(Source::path).map(PathBuf::from).collect()
    }
}

impl From<Stopped> for Stop {
    fn from(stopped: Stopped) -> Self {
        let is_limit = !matches!(stopped, Stopped::Unspecified(..));
        Self::new(if is_limit { Code::Limit } else { Code::Failed }, stopped)
    }
}
