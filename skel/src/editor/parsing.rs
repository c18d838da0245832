//! Loads the files of a semantics from an editor, and parses only those that have changed.

use std::io;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, ReadError, Source};

use super::focus;
use crate::modules::Files;
use crate::syntax::ast;
use crate::syntax::recovery::{Recovered, recover};

/// The latest syntax tree of each file. Parsing is most of the work of a check, so an editor keeps
/// this from one analysis to the next.
#[derive(Default)]
pub struct Parses(FxHashMap<(String, Vec<String>), (Source, Rc<Recovered>)>);

pub struct Edited<'a> {
    pub parses: &'a mut Parses,
    pub read: &'a mut dyn FnMut(&Path) -> Option<Source>,
    /// What the analysis is focused on.
    pub names: Option<&'a [String]>,
    /// What was made of each of the user's files, by its name.
    pub used: FxHashMap<String, Rc<Recovered>>,
}

impl Files for Edited<'_> {
    fn has(&mut self, path: &Path) -> bool {
        (self.read)(path).is_some()
    }

    fn read(&mut self, path: &Path) -> Result<Source, ReadError> {
        let gone = || ReadError::Io(path.display().to_string(), io::ErrorKind::NotFound.into());
        (self.read)(path).ok_or_else(gone)
    }

    fn parse(&mut self, source: &Source, opened: &[String]) -> Result<ast::File, Vec<Diagnostic>> {
        let key = (source.name().to_string(), opened.to_vec());
        let known = self.parses.0.get(&key).filter(|(earlier, _)| earlier.text() == source.text());
        let recovered = match known {
            Some((_, recovered)) => Rc::clone(recovered),
            None => Rc::new(recover(source, &|word| opened.iter().any(|name| name == word))),
        };
        self.parses.0.insert(key, (source.clone(), Rc::clone(&recovered)));
        self.used.insert(source.name().into(), Rc::clone(&recovered));
        Ok(self.copy(&recovered.syntax, source))
    }

    fn copy(&self, syntax: &ast::File, source: &Source) -> ast::File {
        focus::copy(syntax, source.text(), self.names)
    }
}
