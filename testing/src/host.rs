//! The direct evaluator as a test uses it, and the programs of the language that it runs for a test.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_driver::{Options, programs};
use skelgen_eval::{Evaluator, Stopped, Value};
use skelgen_runtime::rules;
use skelgen_runtime::scheduler::Settings;
use skelgen_runtime::testing::programs::{Question, serve};
use skelgen_skel::Semantics;

/// The evaluator's steps after which an example, or one of its programs, counts as endless.
pub const MOST_STEPS: u64 = 200_000_000;
/// Programs are printed in lines of this many characters.
const WIDTH: usize = 100;
/// The most answers that are remembered.
const MOST_ANSWERS: usize = 50_000;

pub struct Host {
    pub semantics: Rc<Semantics>,
    pub evaluator: Rc<Evaluator>,
    /// The last program that was asked about, with the answer.
    pub last: RefCell<Option<(String, Vec<String>)>>,
    /// Why a program could not be run, if that was for a filter that is left to Rust.
    pub unrunnable: RefCell<Option<String>>,
    /// A search builds many programs more than once.
    answers: RefCell<FxHashMap<(Question, String), Reply>>,
}

#[derive(Clone)]
pub struct Reply {
    /// `None` if the program is rejected, and so does not run.
    pub answer: Result<Option<Vec<String>>, Stopped>,
    /// The evaluator's steps; `None` if the answer was known.
    pub steps: Option<u64>,
    /// The rules that fire in one run of the program.
    pub fired: Vec<u32>,
}

impl Host {
    /// The host of a semantics. From now on it answers this thread's questions about programs.
    pub fn new(semantics: Semantics) -> Rc<Self> {
        let evaluator = Rc::new(Evaluator::new(&semantics));
        let (semantics, (last, unrunnable, answers)) = (Rc::new(semantics), Default::default());
        let host = Rc::new(Self { semantics, evaluator, last, unrunnable, answers });
        let (asked, speller) = (Rc::clone(&host), Rc::clone(&host));
        serve(
            move |question, text| asked.ask(question, text, MOST_STEPS).answer.ok()?,
            move |program| speller.text(program.downcast_ref()?),
        );
        host
    }

    /// The text of a parsed program, if programs have a syntax.
    pub fn text(&self, program: &Value) -> Option<String> {
        let sort = self.semantics.program_sort()?;
        Some(self.semantics.syntax.as_ref()?.engine.print(sort, program, WIDTH))
    }

    /// Answers a question about a program, whose rules may take `steps` steps.
    pub fn ask(&self, question: Question, text: &str, steps: u64) -> Reply {
        let key = (question, text.to_string());
        let known = self.answers.borrow().get(&key).cloned();
        let reply = known.unwrap_or_else(|| self.explore(question, text, steps));
        match &reply.answer {
            Ok(Some(lines)) => _ = self.last.replace(Some((text.into(), lines.clone()))),
            Err(stopped @ Stopped::Unspecified(_)) => {
                _ = self.unrunnable.replace(Some(stopped.to_string()))
            }
            _ => {}
        }
        let mut answers = self.answers.borrow_mut();
        if reply.steps.is_some() && reply.answer.is_ok() && answers.len() < MOST_ANSWERS {
            answers.insert(key, Reply { steps: None, ..reply.clone() });
        }
        reply
    }

    fn explore(&self, question: Question, text: &str, steps: u64) -> Reply {
        let (fired, mut is_accepted) = (Rc::new(RefCell::new(Vec::new())), false);
        let Some(language) = &self.semantics.language else {
            return Reply { answer: Ok(None), steps: None, fired: Vec::new() };
        };
        let load = |source: &_| {
            let (evaluator, options) = (|| Rc::clone(&self.evaluator), Options::default());
            let loaded =
                skelgen_eval::load_with(evaluator, &self.semantics, language, source, &options)
                    .map_err(|errors| Vec::from_iter(errors.iter().cloned()))?;
            is_accepted = true;
            if question != Question::Rejections {
                let (heard, mut settings) = (Rc::clone(&fired), Settings::default());
                (settings.seed, settings.max_steps) = (Some(text.len() as u64), Some(200));
                let run = || _ = loaded.program.run_traced(&settings, &mut |_| {});
                rules::listen(move |rule| heard.borrow_mut().push(rule as u32), run);
            }
            Ok(loaded)
        };
        let max_states = (steps / 8).clamp(100, 1_000_000) as u32;
        let (answer, steps) =
            skelgen_eval::limited(steps, || programs::answer(question, text, max_states, load));
        let answer = match answer {
            Ok(None) if is_accepted => Err(Stopped::OutOfSteps(steps, "a program".into())),
            other => other,
        };
        Reply { answer, steps: Some(steps), fired: fired.take() }
    }
}
