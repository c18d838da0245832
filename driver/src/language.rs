//! What the commands need of a language.

use std::borrow::Borrow;
use std::cell::Cell;
use std::fmt::Debug;
use std::path::PathBuf;
use std::rc::Rc;

use skelgen_runtime::rules::{self, Counted, Mark, Rule};
use skelgen_runtime::tool::Shape;
use skelgen_runtime::{Program, calls, stack};
use skelgen_text::declared::Syntax;
use skelgen_text::{Diagnostic, Diagnostics, Source, Span};

/// Terms are broken into lines of this many characters.
pub(crate) const LINE_WIDTH: usize = 100;

/// Under `--max-steps`, checking a program may make this many calls for each of its bytes, on top of
/// those of one step.
const CALLS_FOR_A_BYTE: u64 = 1000;

/// The term that a traced reduction described last. The tracer describes a process after each of its
/// steps, so this is how a trace gets the terms themselves.
pub(crate) type LatestTerm = Rc<Cell<Option<Box<dyn Debug>>>>;

/// A language's syntax, which generated code keeps in a static and the evaluator in an `Rc`.
pub type SharedSyntax = Rc<dyn Borrow<Syntax>>;

/// Choices that bear on how a program is checked or run. A language ignores those of others.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Run without checking types.
    pub skip_typing: bool,
    /// SAX: forward uniformly, as with synchronous channels.
    pub synchronous: bool,
    /// Actors and channels: end with every process's value, or what it waits for.
    pub list_processes: bool,
    /// Commit to the first result of each step, where the language would let a step have several.
    pub first_result: bool,
    /// The program will only be run, untraced and with no seed or schedule. A reduction relation may
    /// then keep its place in the term between steps.
    pub plain_run: bool,
    /// Run by the language's rules as its paper prints them.
    pub paper: bool,
    /// The language's own options that are given, sorted.
    pub others: Vec<String>,
}

impl Options {
    /// Whether the option is given that the command line calls `--NAME` or `--option NAME`.
    pub fn has(&self, name: &str) -> bool {
        match name {
            "notypecheck" => self.skip_typing,
            "sync" => self.synchronous,
            "processes" => self.list_processes,
            "paper" => self.paper,
            _ => self.others.iter().any(|given| given == name),
        }
    }

    /// The [dialect](Definition::dialect) of the language `name` under these options.
    pub fn dialect(&self, name: &str) -> String {
        let usual = format!("{name} {} {}", self.skip_typing, self.synchronous);
        let further =
            self.paper.then_some("paper").into_iter().chain(self.others.iter().map(String::as_str));
        further.fold(usual, |dialect, option| dialect + " " + option)
    }
}

/// A program that was accepted.
#[non_exhaustive]
#[cfg_attr(not(feature = "commands"), allow(dead_code, reason = "only `trace` reads some fields"))]
pub struct Loaded {
    /// What can be run, explored and traced.
    pub program: Box<dyn Program>,
    /// What `skelgen check` prints, such as inferred types.
    pub summary: Vec<String>,
    /// What is suspect but allowed.
    pub warnings: Diagnostics,
    /// How it runs, which decides the form of its trace.
    pub(crate) shape: Shape,
    pub(crate) latest_term: LatestTerm,
}

impl Loaded {
    /// A program with neither summary nor warnings.
    pub fn new(program: Box<dyn Program>) -> Self {
        Self {
            program,
            summary: Vec::new(),
            warnings: Diagnostics::default(),
            shape: Shape::Processes,
            latest_term: LatestTerm::default(),
        }
    }
}

/// Parses and checks a program, and gives what runs it or else its errors.
pub type Loader = fn(&Source, &Options) -> Result<Loaded, Vec<Diagnostic>>;

/// A language that is compiled into a tool.
pub struct Language {
    /// What `--lang` calls it.
    pub name: &'static str,
    /// The extensions of its programs, in lower case.
    pub extensions: &'static [&'static str],
    /// Its typing and reduction rules.
    pub rules: &'static [Rule],
    marks: &'static str,
    loader: Loader,
    options: &'static [&'static str],
    can_fire: fn(usize, &Rule) -> bool,
    syntax: Option<fn() -> &'static Syntax>,
    paper: Option<&'static Language>,
}

impl Language {
    /// A language with a front end written in Rust. `rules` is the `RULES` of its generated code.
    pub const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        rules: &'static [Rule],
        loader: Loader,
    ) -> Self {
        Self {
            name,
            extensions,
            rules,
            marks: "",
            loader,
            options: &[],
            can_fire: |_, _| true,
            syntax: None,
            paper: None,
        }
    }

    /// The same language, with the `MARKS` of its generated code. Coverage then counts arms too.
    pub const fn with_marks(self, marks: &'static str) -> Self {
        Self { marks, ..self }
    }

    /// The same language, with the names that its `--option` takes. `paper` among them allows `--paper`.
    pub const fn with_options(self, options: &'static [&'static str]) -> Self {
        Self { options, ..self }
    }

    /// The same language, with a semantics of its own for `--paper`. The loader of `paper` then
    /// reads the program, and traces and coverage speak of the rules of `paper` alone.
    pub const fn with_paper(self, paper: &'static Language) -> Self {
        Self { paper: Some(paper), ..self }
    }

    /// The same language, whose programs can fire only the rules that pass a test of their index
    /// and description. Coverage leaves the others out.
    pub const fn firing(self, can_fire: fn(usize, &Rule) -> bool) -> Self {
        Self { can_fire, ..self }
    }

    /// The same language, with the declared syntax by which `lsp` colours its programs.
    pub const fn with_syntax(self, syntax: fn() -> &'static Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// Parses and checks a program.
    pub fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        if let Some(paper) = self.paper.filter(|_| options.paper) {
            // Its loader may fire this language's typing rules, which `paper.rules` does not list.
            return rules::listen(|_| {}, || paper.load(source, options));
        }
        let too_deep =
            |_| Err(vec![Diagnostic::error(Span::new(0, 0), "nested too deeply to be checked")]);
        calls::allow_more(CALLS_FOR_A_BYTE * source.text().len() as u64);
        let loaded = stack::watch(|| (self.loader)(source, options)).unwrap_or_else(too_deep);
        loaded.map_err(|errors| Diagnostics::about(source, errors))
    }
}

/// A language from any source: compiled in, or read from a semantics when the tool runs.
pub trait Definition {
    /// Parses and checks a program.
    fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics>;

    /// Its rules, by the index under which they fire.
    fn rules(&self) -> Vec<Rule>;

    /// What coverage hears of, by its index, and how that counts in a usual run or in one `by_paper`.
    fn counted(&self, _by_paper: bool) -> Vec<(Rule, Counted)> {
        self.rules().into_iter().map(|rule| (rule, Counted::Rule)).collect()
    }

    /// The same language in a form that reports more of what fires, if there is one.
    fn for_coverage(&self) -> Option<Box<dyn Definition>> {
        None
    }

    /// The language whose rules fire under `--paper`, if that is not this one.
    fn for_paper(&self) -> Option<&dyn Definition> {
        None
    }

    /// What decides a program's steps besides its text. The fingerprint of a stored schedule
    /// covers it, so it must stay the same from release to release.
    fn dialect(&self, options: &Options) -> String;

    /// The names that `--option` takes. `paper` among them allows `--paper`.
    fn options(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The extensions of its programs, in lower case.
    fn extensions(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The declared syntax of its programs, if they have one.
    fn syntax(&self) -> Option<SharedSyntax> {
        None
    }

    /// The files that the language was read from, which no command may overwrite.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

impl Definition for &Language {
    fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        Language::load(self, source, options)
    }

    fn rules(&self) -> Vec<Rule> {
        self.rules.to_vec()
    }

    fn counted(&self, by_paper: bool) -> Vec<(Rule, Counted)> {
        let plain = if self.marks.is_empty() { Counted::Rule } else { Counted::Never };
        let rules = self.rules.iter().map(|rule| (rule.clone(), plain));
        let marks = Mark::read_table(self.marks).into_iter();
        let all = rules.chain(marks.map(|(rule, mark)| (rule, mark.counted_in(by_paper))));
        let own = |(index, (rule, counted))| match (self.can_fire)(index, &rule) {
            true => (rule, counted),
            false => (rule, Counted::Never),
        };
        all.enumerate().map(own).collect()
    }

    fn for_paper(&self) -> Option<&dyn Definition> {
        self.paper.as_ref().map(|paper| paper as &dyn Definition)
    }

    fn dialect(&self, options: &Options) -> String {
        options.dialect(self.name)
    }

    fn options(&self) -> Vec<&str> {
        self.options.iter().copied().chain(self.paper.map(|_| "paper")).collect()
    }

    fn extensions(&self) -> Vec<&str> {
        self.extensions.to_vec()
    }

    fn syntax(&self) -> Option<SharedSyntax> {
        Some(Rc::new(self.syntax?()))
    }
}
