//! Turns a checked Skel semantics into Rust.
//!
//! In a build script, one line does it:
//!
//! ```no_run
//! skelgen_generator::build("imp.skel");
//! ```
//!
//! The crate then has `include!(concat!(env!("OUT_DIR"), "/imp.rs"));` in a module, and depends
//! on `skelgen-runtime`.

mod analysis;
mod build_script;
mod defaults;
mod emit;
mod features;
mod fusion;
mod in_place;
mod ir;
mod layout;
mod lower;
mod passes;
mod print;
#[cfg(feature = "sources")]
pub mod project;
mod refusals;
mod rustc_stack;
mod sharing;
mod signatures;
mod variants;

pub use build_script::{build, build_with};
pub use passes::Pass;

use skelgen_runtime::stack;
use skelgen_runtime::why::Site;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::{Diagnostics, PASS_STACK, Semantics, rewrite};

use layout::Layout;
use passes::Passes;
use signatures::Signatures;

/// What to generate besides the first-result evaluator.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// A module `all`, in which each skeleton gives an iterator over all its results.
    pub all_results: bool,
    /// If `all` is there for a declared language alone, the steps that it needs from there.
    searched_steps: Option<Vec<ValueId>>,
    /// The modules `parse` and `print` for a declared syntax, in which `Debug` then shows terms.
    /// The code needs the crate `skelgen-text` for them.
    pub syntax: bool,
    /// A second copy of the rules, which calls inside `rt::why::record` use to explain a failure or to
    /// give a derivation or a profile. It costs time to compile, and none to run.
    pub explanations: bool,
    /// The module `language` for a declared language, with all of the above that it needs. The code
    /// needs the crates `skelgen-driver` and `skelgen-text` for it.
    pub tool: bool,
    /// What the commands of `skelgen-driver` need of the rules: the table `MARKS`, by which coverage
    /// counts arms, and the checks by which `--max-steps` ends a loop. `tool` implies it.
    pub commands: bool,
    /// The semantics' tests, for `cargo test`. They run with `crate::filters::Host::default()`.
    pub tests: bool,
}

impl Options {
    /// These options, with those that they imply for `semantics`.
    fn completed(&self, semantics: &Semantics) -> Self {
        let language = semantics.language.as_ref().filter(|_| self.tool);
        let runnings = language.iter().flat_map(|language| language.runnings());
        let choosing = runnings.filter(|running| semantics.may_choose(running));
        let steps: Vec<ValueId> = choosing.map(|running| running.step).collect();
        Self {
            all_results: self.all_results || !steps.is_empty(),
            searched_steps: (!self.all_results).then_some(steps),
            syntax: self.syntax || language.is_some(),
            explanations: self.explanations || language.is_some(),
            tool: language.is_some(),
            commands: self.commands || language.is_some(),
            tests: self.tests && !semantics.tests.is_empty(),
        }
    }
}

/// The Rust for a semantics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The types, the `Filters` trait and the skeletons, as the items of a module.
    pub code: String,
    /// A module that implements `Filters`, for the user to fill in.
    pub filters: String,
    /// The cargo features of `skelgen-runtime` that the code needs, such as `float`.
    pub features: Vec<&'static str>,
    /// The crates of skelgen that the code names, each without `skelgen-`.
    pub crates: Vec<&'static str>,
    /// Whether the code has `language::load`, around which a binary can be made.
    pub has_loader: bool,
}

/// Generates Rust, or says where the semantics needs what Rust cannot express.
pub fn generate(semantics: &Semantics, options: &Options) -> Result<Generated, Diagnostics> {
    stack::with_room(PASS_STACK, || {
        let options = &options.completed(semantics);
        let mut tested = options.tests.then(|| semantics.clone());
        let trials = &tested.as_mut().map(rewrite::add_trials).unwrap_or_default();
        let semantics = tested.as_ref().unwrap_or(semantics);
        refusals::check(semantics)?;
        let semantics = &*variants::specialised(semantics);
        let mut fast = variants::fast(semantics, options);
        let mut recording = options.explanations.then(|| variants::recording(semantics, options));
        let generated = module(&fast, recording.as_ref(), options, trials);
        if !rustc_stack::is_too_small_for(&generated.code) {
            return Ok(generated);
        }
        rewrite::outline(fast.to_mut());
        recording.iter_mut().for_each(|(copy, _)| rewrite::outline(copy));
        Ok(module(&fast, recording.as_ref(), options, trials))
    })
}

fn module(
    fast: &Semantics,
    recording: Option<&(Semantics, Vec<Site<String>>)>,
    options: &Options,
    trials: &[rewrite::Trial],
) -> Generated {
    with_passes(fast, |passes| {
        let rules = passes.analysed(options);
        let Some((copy, sites)) = recording else { return emit::module(&rules, None, trials) };
        with_passes(copy, |copy| {
            emit::module(&rules, Some((&copy.analysed(options), sites)), trials)
        })
    })
}

/// The lowered form of a semantics after `pass`, as text for people. Its notation may change.
pub fn lowered(semantics: &Semantics, pass: Pass) -> String {
    let print = |passes: &Passes<'_>| print::program(passes.semantics, &passes.run(pass));
    stack::with_room(PASS_STACK, || {
        with_passes(&variants::fast(&variants::specialised(semantics), &Options::default()), print)
    })
}

impl<'a> Passes<'a> {
    fn analysed(&self, options: &Options) -> emit::Analysed<'a> {
        let Self { semantics, layout, signatures } = *self;
        let (program, mut searches) =
            (self.run(Pass::LAST), options.all_results.then(|| self.searches()));
        if let (Some(searches), Some(steps)) = (&mut searches, &options.searched_steps) {
            analysis::keep_searches_of(steps, &program.functions, searches);
        }
        emit::Analysed {
            semantics,
            layout,
            signatures,
            program,
            has_parser: options.syntax,
            has_tool: options.tool,
            counts_calls: options.commands,
            searches,
            searched_steps: options.searched_steps.clone(),
        }
    }
}

fn with_passes<R>(semantics: &Semantics, body: impl FnOnce(&Passes<'_>) -> R) -> R {
    let layout = Layout::of(semantics);
    let signatures = Signatures::of(semantics, &layout);
    body(&Passes { semantics, layout: &layout, signatures: &signatures })
}
