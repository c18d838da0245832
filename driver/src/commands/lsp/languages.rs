//! Finds the language of a program, and keeps those that are read from a semantics up to date.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};

use crate::Definition;
use crate::commands::tool::Tool;

/// A language, or why its semantics cannot be used.
pub type Defined = Result<Rc<dyn Definition>, String>;

/// The time of a file may lag behind the clock by this much.
const LAG: Duration = Duration::from_millis(50);

/// A file's time and size, if it exists.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(file: &Path) -> Stamp {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// A file's extension in lower case.
pub fn extension(file: &Path) -> String {
    file.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A language that `--semantics` names.
struct Declared {
    root: PathBuf,
    /// What was last read, unless that failed, with the files that it came from.
    latest: Option<Rc<dyn Definition>>,
    stamps: Vec<(PathBuf, Stamp)>,
}

impl Declared {
    fn current(&mut self, tool: &Tool) -> Defined {
        let is_fresh = self.stamps.iter().all(|(file, then)| stamp(file) == *then);
        if let Some(latest) = self.latest.as_ref().filter(|_| is_fresh) {
            return Ok(Rc::clone(latest));
        }
        let started = SystemTime::now();
        let defined = tool.interpreter().and_then(|interpreter| interpreter.define(&self.root));
        let defined: Defined = defined.map(Rc::from).map_err(|stop| {
            format!("the semantics `{}` cannot be used:\n{}", self.root.display(), stop.message())
        });
        self.latest = defined.clone().ok();
        let files = self.latest.iter().flat_map(|latest| latest.files());
        // A file that was saved meanwhile may have been read half written, so it counts as changed.
        let settled = |file: &Path| stamp(file).filter(|(saved, _)| *saved + LAG < started);
        self.stamps = files.map(|file| (file.clone(), settled(&file))).collect();
        defined
    }
}

pub struct Languages<'a> {
    tool: &'a Tool,
    declared: Vec<Declared>,
}

impl<'a> Languages<'a> {
    pub fn new(tool: &'a Tool, semantics: Vec<PathBuf>) -> Self {
        let declared = |root| Declared { root, latest: None, stamps: Vec::new() };
        Self { tool, declared: semantics.into_iter().map(declared).collect() }
    }

    /// Whether a change to a Skel file can change a language.
    pub fn can_change(&self) -> bool {
        !self.declared.is_empty()
    }

    /// The language of the program at `path`, which the editor calls `name`. The user's languages
    /// come before the tool's, and the first of them takes all that no other does.
    pub fn of(&mut self, path: &Path, name: &str) -> Option<Defined> {
        let (tool, extension) = (self.tool, extension(path));
        let declared: Vec<Defined> = self.declared.iter_mut().map(|it| it.current(tool)).collect();
        let mut usable = declared.iter().flatten();
        if let Some(own) = usable.find(|it| it.extensions().contains(&extension.as_str())) {
            return Some(Ok(Rc::clone(own)));
        }
        let compiled = || tool.languages.iter().copied();
        let is_alone = tool.languages.len() == 1 && tool.interpreter.is_none();
        let language = (compiled().find(|it| it.extensions.contains(&extension.as_str())))
            .or_else(|| compiled().find(|it| is_alone || it.name == name));
        match language {
            Some(language) => Some(Ok(Rc::new(language))),
            // The extensions of a semantics with errors are not known, so this may be one of them.
            None => declared.iter().find(|it| it.is_err()).or(declared.first()).cloned(),
        }
    }
}
