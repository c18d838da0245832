//! A checked `language` declaration.
//!
//! The checker turns its fields into skeletons whose types are the same for every language, so
//! the direct evaluator and generated code have only to call them. Below, `P` is the type of a
//! program, `T` that of a process and `S` that of the store.

pub use skelgen_runtime::tool::Shape;

use crate::semantics::{Choice, ExprKind, Semantics, ValueId};
use crate::types::Type;

/// What a root file's `language` declaration says.
#[derive(Clone)]
pub struct Language {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub doc: Option<String>,
    /// The extensions of its programs, in lower case and without the dot.
    pub extensions: Vec<String>,
    /// The names that `--option` takes.
    pub options: Vec<String>,
    /// The type as which a program's text is parsed.
    pub written: Type,
    /// `P`. It is the written type, unless there is an `elaborate`.
    pub program: Type,
    /// From the written type to `result<P, list<problem>>`.
    pub elaborate: Option<ValueId>,
    /// `P -> result<list<string>, list<problem>>`, which gives the lines that `check` prints.
    pub check: Option<ValueId>,
    /// How a program runs.
    pub running: Running,
    /// How a program runs under `--paper`.
    pub paper: Option<Running>,
}

/// One way to run programs, as processes on the scheduler.
#[derive(Clone)]
pub struct Running {
    /// How the declaration put it.
    pub shape: Shape,
    /// `T`.
    pub process: Type,
    /// `S`.
    pub store: Type,
    /// `P -> list<P>`: the programs to run one after another, in place of the whole.
    pub phases: Option<ValueId>,
    /// `P -> (S, list<effect<T>>)`.
    pub start: ValueId,
    /// `P -> name -> T -> S -> step<T, S>`.
    pub step: ValueId,
    /// The skeleton in which the field `run`, `reduce` or `step` is called as it was written. It is
    /// `step`, unless that keeps the frames around a hole.
    pub written_step: ValueId,
    /// `P -> T -> S -> (span, string)`.
    pub describe: ValueId,
    /// `P -> list<T> -> S -> bool`: whether it is a deadlock that these processes are blocked.
    pub deadlock: Option<ValueId>,
    /// `P -> run_end -> S -> list<string>`: the lines to print when a run has ended.
    pub conclude: Option<ValueId>,
    /// `P -> list<T> -> S -> bool`: what must hold in every state.
    pub invariant: Option<ValueId>,
    /// `P -> T -> T`: the canonical form of a process that holds binders.
    pub canonical: Option<ValueId>,
    /// `U -> U`: the same for each of the [types of terms](Semantics::term_forms) in a state.
    pub term_forms: Vec<ValueId>,
}

impl Language {
    /// Its ways to run.
    pub fn runnings(&self) -> impl Iterator<Item = &Running> {
        [&self.running].into_iter().chain(&self.paper)
    }

    /// The names of the options that its programs can be run with.
    pub fn option_names(&self) -> Vec<&str> {
        let declared = self.options.iter().map(String::as_str);
        declared.chain(self.paper.is_some().then_some("paper")).collect()
    }

    /// The skeletons that read and check a program.
    pub fn checking(&self) -> impl Iterator<Item = ValueId> {
        self.elaborate.into_iter().chain(self.check)
    }
}

impl Running {
    /// All of its skeletons.
    pub fn skeletons(&self) -> impl Iterator<Item = ValueId> + use<> {
        let optional = [self.phases, self.deadlock, self.conclude, self.invariant, self.canonical];
        [self.start, self.step, self.describe].into_iter().chain(optional.into_iter().flatten())
    }
}

impl Semantics {
    /// The sort as which the declared language's programs are parsed. Without one they are Skel terms.
    pub fn program_sort(&self) -> Option<usize> {
        self.syntax.as_ref()?.sort_of(&self.language.as_ref()?.written)
    }

    /// Whether a step of `running` can have several results, or one that only backtracking finds.
    /// If not, the first interpretation finds all that there is.
    pub fn may_choose(&self, running: &Running) -> bool {
        let mut pending = vec![running.step];
        // A step can call the functions that the program or the first state holds.
        if self.holds_function(&self[running.step].ty.parts()[0]) {
            pending.extend(self.language.iter().filter_map(|language| language.elaborate));
        }
        if self.holds_function(&running.process) || self.holds_function(&running.store) {
            pending.push(running.start);
        }
        let (mut seen, mut chooses) = (vec![false; self.values.len()], false);
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut seen[id.0], true) {
                continue;
            }
            let default = self.filters.iter().find(|filter| filter.id == id);
            pending.extend(default.and_then(|filter| filter.default));
            self[id].body.iter().for_each(|body| {
                body.expr.walk(&mut |expr| match &expr.kind {
                    ExprKind::Global(callee, _) => pending.push(*callee),
                    ExprKind::Branch(arms, Choice::Every) => chooses |= arms.len() > 1,
                    _ => {}
                })
            });
        }
        chooses
    }

    pub(crate) fn holds_function(&self, ty: &Type) -> bool {
        self.holds(ty, |part| matches!(part, Type::Arrow(_)))
    }
}
