//! The generated evaluator, imported directly and given filters of its own.

use std::collections::VecDeque;

use skelgen_languages::Source;
use skelgen_languages::sax::semantics::{
    self, Cell, Discipline, Error, Fault, Filters, Mode, Program,
};
use skelgen_runtime::{Effect, Status, Step, Text};

use crate::common::property::{check, generated};
use crate::generator::program;

#[derive(Clone)]
struct Plain;

impl Filters for Plain {
    fn explain(&self, fault: &Fault) -> Option<Text> {
        Some(format!("{fault:?}").into())
    }

    fn wording(&self, cell: &Cell) -> Option<Text> {
        Some(format!("{cell:?}").into())
    }
}

fn resolve(text: &str) -> Program {
    let file = semantics::parse::file(&Source::new("test", text)).unwrap();
    semantics::elaborate(&Plain, file).unwrap().unwrap().program
}

/// What became of a run in which every process polls in turn.
#[derive(Default)]
struct Polled {
    lines: Vec<String>,
    /// The most processes and entries of the store at any time, and at the end.
    most: usize,
    left: usize,
}

fn poll(text: &str, discipline: Discipline, attempts: usize) -> Polled {
    let program = resolve(text);
    assert!(semantics::check(&Plain, &program).unwrap().is_empty());
    let (mut store, mut effects) = semantics::start(&Plain, &program).unwrap();
    let (mut queue, mut polled) = (VecDeque::new(), Polled::default());
    for _ in 0..attempts {
        for effect in std::mem::take(&mut effects) {
            match effect {
                Effect::Spawn(_, process) => queue.push_back(process),
                Effect::Print(line) => polled.lines.push(line.to_string()),
                _ => {}
            }
        }
        polled.left = queue.len() + store.cells.len() + store.engaged.len();
        polled.most = polled.most.max(polled.left);
        let Some(process) = queue.pop_front() else { break };
        let status;
        (status, store, effects) =
            match semantics::step(&Plain, &program, discipline, process, store).unwrap() {
                Step::Local(next, store)
                | Step::Blocked(_, next, store)
                | Step::Idle(_, next, store) => (Status::Continue(next), store, [].into()),
                Step::Private(status, store, effects) | Step::Shared(status, store, effects) => {
                    (status, store, effects)
                }
            };
        match status {
            Status::Continue(next) => queue.push_back(next),
            other => assert_eq!(other, Status::Finish),
        }
    }
    polled
}

#[test]
fn a_run_leaves_only_the_last_message() {
    for discipline in [Discipline::Polarised, Discipline::Uniform] {
        let polled = poll(include_str!("../../examples/sax/list-map.grits"), discipline, 100_000);
        assert_eq!((polled.lines.join(" ").as_str(), polled.left), ("green amber red", 1));
        check(20, generated(|random| program(random, 2, 0).text), |text| {
            assert_eq!(poll(&text, discipline, 1_000_000).left, 1, "{text}");
        });
    }
}

#[test]
fn a_ping_pong_runs_in_constant_space() {
    let text = "
        type server = lin &{ping : +{pong : server}}
        let serve() : server = case self (ping<k> => next <- new serve(); k.pong<next>)
        let play(s : server) : lin 1 =
            reply : +{pong : server} <- new s.ping<self>;
            case reply (pong<s> => print pong; play(s))
        prc[top] : lin 1 = s <- new serve(); play(s)";
    for discipline in [Discipline::Polarised, Discipline::Uniform] {
        let polled = poll(text, discipline, 10_000);
        assert!(
            polled.lines.len() > 500 && polled.most < 8,
            "{}, {}",
            polled.lines.len(),
            polled.most
        );
    }
}

#[test]
fn type_errors_are_data() {
    let errors =
        semantics::check(&Plain, &resolve("let f(x : lin 1) : aff 1 = wait x; close self"))
            .unwrap();
    assert!(matches!(
        Vec::from_iter(errors)[..],
        [Error::Dependent(_, Mode::Linear, Mode::Affine)]
    ));
}
