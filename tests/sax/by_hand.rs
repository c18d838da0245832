//! SAX with polarised forwarding, written by hand over the generated types and on the same
//! scheduler. It takes the same steps as `sax.skel`, and relies on the program being well typed.

use skelgen_languages::sax::semantics::{
    Answer, Arm, Axiom, Body, Cell, Effects, Frame, Process, Program, Question, Receiver, Stepped,
    Store, Term, Variable,
};
use skelgen_languages::{Options, Source, sax};
use skelgen_runtime::library::array;
use skelgen_runtime::library::process::fresh;
use skelgen_runtime::scheduler::{self, Settings};
use skelgen_runtime::{
    Description, Effect, Failure, List, Machine, Name, Span, Status, Step, Table,
};

/// Loads a program; each call runs it on the generated rules and returns its output.
pub fn generated(text: &str) -> impl Fn() -> Vec<String> + use<> {
    let program = load(text);
    move || {
        let mut lines = Vec::new();
        program.run(&Settings::default(), &mut |line| lines.push(line.into())).expect("no script");
        lines
    }
}

/// Loads a program; each call runs it on the hand-written step and returns its output.
pub fn by_hand(text: &str) -> impl Fn() -> Vec<String> + use<> {
    let machine = ByHand::load(text);
    move || {
        let mut lines = Vec::new();
        scheduler::run(&machine, &Settings::default(), &mut |line| lines.push(line.into()))
            .expect("no script");
        lines
    }
}

fn load(text: &str) -> Box<dyn skelgen_runtime::Program> {
    let loaded = sax::LANGUAGE.load(&Source::new("benchmark", text), &Options::default());
    loaded.expect("the program is well typed").program
}

struct ByHand(Program);

fn peek(frame: &Frame, u: &Variable) -> Name {
    frame[u.slot as usize].expect("a name is used once")
}

fn clear(frame: Frame, u: &Variable) -> Frame {
    array::set(frame, u.slot, None)
}

fn put(frame: Frame, x: &Variable, b: Name) -> Frame {
    array::set(frame, x.slot, Some(b))
}

fn arm(arms: &[(i64, Arm)], label: i64) -> &Arm {
    &arms[arms.binary_search_by_key(&label, |arm| arm.0).expect("a case has every label")].1
}

fn known(at: Span, names: List<Name>, body: Body) -> Process {
    match (&names, body) {
        (List::Cons(only), Body::Code(point, frame)) if only.1.is_empty() => {
            Process::Running(only.0, point, frame)
        }
        (_, body) => Process::Known(at, names, body),
    }
}

fn free(body: &Body) -> Vec<Name> {
    match *body {
        Body::Code(_, ref frame) => frame.iter().flatten().copied().collect(),
        Body::Answer(Answer::Closed) => Vec::new(),
        Body::Answer(Answer::Pair(b, c)) => vec![b, c],
        Body::Answer(Answer::Selected(_, b) | Answer::Lowered(b)) => vec![b],
        Body::Question(..) | Body::Forward(_) => {
            unreachable!("a polarised forward passes these by")
        }
    }
}

/// A copy of `body` with a name from `next` for each free one.
fn rename(body: &Body, mut next: impl FnMut() -> Name) -> Body {
    match *body {
        Body::Code(point, ref frame) => {
            Body::Code(point, frame.iter().map(|slot| slot.map(|_| next())).collect())
        }
        Body::Answer(Answer::Pair(..)) => Body::Answer(Answer::Pair(next(), next())),
        Body::Answer(Answer::Selected(label, _)) => Body::Answer(Answer::Selected(label, next())),
        Body::Answer(Answer::Lowered(_)) => Body::Answer(Answer::Lowered(next())),
        _ => body.clone(),
    }
}

/// The result of a step, while it is put together.
struct Reduct {
    status: Status<Process>,
    store: Store,
    effects: Effects,
}

impl Reduct {
    fn new(status: Status<Process>, store: Store) -> Self {
        Self { status, store, effects: List::Nil }
    }

    fn add(&mut self, process: Process) {
        match self.status {
            Status::Finish => self.status = Status::Continue(process),
            _ => self.effects.push(Effect::Spawn(fresh(), process)),
        }
    }

    fn post(&mut self, channel: Name, cell: Cell) {
        self.store.cells.insert(channel, cell);
        self.effects.push(Effect::Wake(channel));
    }

    fn forward(&mut self, at: Span, names: List<Name>, b: Name) {
        match self.store.cells.remove(b) {
            Some(Cell::Answered(answer)) => {
                self.add(Process::Known(at, names, Body::Answer(answer)))
            }
            _ => self.post(b, Cell::Forwarded(names)),
        }
    }

    fn duplicate(&mut self, at: Span, names: &List<Name>, body: &Body) {
        let mut splits: Vec<_> = free(body).into_iter().map(|b| (b, List::Nil)).collect();
        for &a in names.iter() {
            let mut columns = splits.iter_mut();
            let copy = rename(body, || {
                let c = fresh();
                columns.next().expect("one for each free name").1.push(c);
                c
            });
            self.add(match copy {
                Body::Code(point, frame) => Process::Running(a, point, frame),
                copy => Process::Known(at, [a].into(), copy),
            });
        }
        for (b, names) in splits {
            self.forward(at, names, b);
        }
    }

    fn private(self) -> Stepped {
        Step::Private(self.status, self.store, self.effects)
    }
}

/// The step of a process named `a` whose names are filled in.
fn act(at: Span, a: Name, body: Body, store: Store) -> Stepped {
    let mut reduct = Reduct::new(Status::Finish, store);
    match body {
        Body::Code(point, frame) => {
            return Step::Local(Process::Running(a, point, frame), reduct.store);
        }
        Body::Forward(b) => reduct.forward(at, [a].into(), b),
        Body::Question(b, question) => reduct.post(b, Cell::Asked(question, a)),
        Body::Answer(answer) => match reduct.store.cells.remove(a) {
            Some(Cell::Forwarded(names)) => {
                reduct.add(Process::Known(at, names, Body::Answer(answer)))
            }
            _ => reduct.post(a, Cell::Answered(answer)),
        },
    }
    reduct.private()
}

impl ByHand {
    fn load(text: &str) -> Self {
        load(text);
        Self(sax::resolve(&Source::new("benchmark", text)).expect("it has loaded"))
    }

    /// An axiom with channels for its variables, and the frame after `used` has seen each.
    #[inline]
    fn instantiate(
        &self,
        axiom: &Axiom,
        mut frame: Frame,
        used: impl Fn(Frame, &Variable) -> Frame,
    ) -> (Body, Frame) {
        let name = |u| peek(&frame, u);
        match axiom {
            Axiom::Fwd(_, u) => (Body::Forward(name(u)), used(frame, u)),
            Axiom::Call(called, _, arguments) => {
                let definition = &self.0.definitions[*called as usize];
                let mut callee = vec![None; definition.slots as usize];
                for (slot, u) in callee.iter_mut().zip(arguments.iter()) {
                    *slot = Some(peek(&frame, u));
                    frame = used(frame, u);
                }
                (Body::Code(definition.entry, callee.into()), frame)
            }
            Axiom::Close(_) => (Body::Answer(Answer::Closed), frame),
            Axiom::SendPair(_, u, v) => {
                (Body::Answer(Answer::Pair(name(u), name(v))), used(used(frame, u), v))
            }
            Axiom::SendArgument(u, v, _) => {
                (Body::Question(name(u), Question::Argument(name(v))), used(used(frame, u), v))
            }
            Axiom::Select(_, (label, _), u) => {
                (Body::Answer(Answer::Selected(*label, name(u))), used(frame, u))
            }
            Axiom::Choose(u, (label, _), _) => {
                (Body::Question(name(u), Question::Chosen(*label)), used(frame, u))
            }
            Axiom::CastDown(_, u) => (Body::Answer(Answer::Lowered(name(u))), used(frame, u)),
            Axiom::CastUp(u, _) => (Body::Question(name(u), Question::Raised), used(frame, u)),
        }
    }

    fn run(&self, a: Name, point: i64, frame: Frame, mut store: Store) -> Stepped {
        let going_on = |a, next: &i64, frame| Status::Continue(Process::Running(a, *next, frame));
        let (at, term) = &self.0.code[point as usize];
        match term {
            // The frame ends here, so its slots need no clearing.
            Term::Axiom(axiom) => {
                act(*at, a, self.instantiate(axiom, frame, |frame, _| frame).0, store)
            }
            Term::Left(u, receiver) => {
                let b = peek(&frame, u);
                let Some(Cell::Answered(answer)) = store.cells.remove(b) else {
                    return Step::Blocked(b, Process::Running(a, point, frame), store);
                };
                let frame = clear(frame, u);
                let status = match (receiver, answer) {
                    (Receiver::Wait(next), _) => going_on(a, next, frame),
                    (Receiver::Recv(x, y, next), Answer::Pair(b, c)) => {
                        going_on(a, next, put(put(frame, x, b), y, c))
                    }
                    (Receiver::Case(arms), Answer::Selected(label, b)) => {
                        let arm = arm(arms, label);
                        going_on(a, &arm.next, put(frame, &arm.bound, b))
                    }
                    (Receiver::Shift(y, next), Answer::Lowered(b)) => {
                        going_on(a, next, put(frame, y, b))
                    }
                    _ => unreachable!("the answer fits the type"),
                };
                Step::Private(status, store, List::Nil)
            }
            Term::Right(_, receiver) => {
                let status = match (receiver, store.cells.remove(a)) {
                    (_, None) => return Step::Idle(a, Process::Running(a, point, frame), store),
                    (_, Some(Cell::Forwarded(names))) => {
                        Status::Continue(known(*at, names, Body::Code(point, frame)))
                    }
                    (
                        Receiver::Recv(x, _, next),
                        Some(Cell::Asked(Question::Argument(b), client)),
                    ) => going_on(client, next, put(frame, x, b)),
                    (Receiver::Case(arms), Some(Cell::Asked(Question::Chosen(label), client))) => {
                        going_on(client, &arm(arms, label).next, frame)
                    }
                    (Receiver::Shift(_, next), Some(Cell::Asked(_, client))) => {
                        going_on(client, next, frame)
                    }
                    _ => unreachable!("the question fits the type"),
                };
                Step::Private(status, store, List::Nil)
            }
            Term::Cut(x, _, spawned, next) => {
                let (at, Term::Axiom(axiom)) = &self.0.code[*spawned as usize] else {
                    unreachable!("a cut spawns an axiom")
                };
                let (body, frame) = self.instantiate(axiom, frame, clear);
                let b = fresh();
                let mut reduct = Reduct::new(going_on(a, next, put(frame, x, b)), store);
                match body {
                    Body::Code(entry, callee) => {
                        reduct.effects.push(Effect::Spawn(b, Process::Running(b, entry, callee)))
                    }
                    Body::Forward(c) => reduct.forward(*at, [b].into(), c),
                    Body::Answer(answer) => {
                        drop(reduct.store.cells.insert(b, Cell::Answered(answer)))
                    }
                    Body::Question(c, question) => reduct.post(c, Cell::Asked(question, b)),
                }
                reduct.private()
            }
            Term::Drop(u, next) => {
                let b = peek(&frame, u);
                let mut reduct = Reduct::new(going_on(a, next, clear(frame, u)), store);
                reduct.forward(*at, List::Nil, b);
                reduct.private()
            }
            Term::Split(x, y, u, next) => {
                let (b, c, d) = (peek(&frame, u), fresh(), fresh());
                let mut reduct =
                    Reduct::new(going_on(a, next, put(put(clear(frame, u), x, c), y, d)), store);
                reduct.forward(*at, [c, d].into(), b);
                reduct.private()
            }
            Term::Say(line, next) => {
                Step::Shared(going_on(a, next, frame), store, [Effect::Print(line.clone())].into())
            }
        }
    }
}

impl Machine for ByHand {
    type Process = Process;
    type Store = Store;

    fn start(&self, _phase: usize) -> Result<(Store, Effects), Failure> {
        let channels: Vec<_> = self.0.globals.iter().map(|_| fresh()).collect();
        let spawns = self.0.roots.iter().map(|root| {
            let names: Vec<_> = root.provides.iter().map(|&name| channels[name as usize]).collect();
            let mut frame = vec![None; root.process.slots as usize];
            for (global, x) in root.uses.iter() {
                frame[x.slot as usize] = Some(channels[*global as usize]);
            }
            let (first, entry) = (names[0], root.process.entry);
            let body = Body::Code(entry, frame.into());
            Effect::Spawn(first, known(self.0.code[entry as usize].0, List::from_iter(names), body))
        });
        Ok((Store { cells: Table::new(), engaged: Table::new() }, spawns.collect()))
    }

    #[inline]
    fn step(&self, _name: Name, process: Process, store: Store) -> Result<Stepped, Failure> {
        let (at, names, body) = match process {
            Process::Running(a, point, frame) => return Ok(self.run(a, point, frame, store)),
            Process::Known(at, names, body) => (at, names, body),
        };
        let mut reduct = Reduct::new(Status::Finish, store);
        match &names {
            List::Nil => free(&body).into_iter().for_each(|b| reduct.forward(at, List::Nil, b)),
            List::Cons(only) if only.1.is_empty() => {
                return Ok(act(at, only.0, body, reduct.store));
            }
            List::Cons(_) => reduct.duplicate(at, &names, &body),
        }
        Ok(reduct.private())
    }

    fn describe(&self, _process: &Process, _store: &Store) -> Description {
        Description { span: None, action: "receive".into() }
    }
}

#[test]
fn both_take_the_same_steps() {
    for text in [
        include_str!("../../examples/sax/bank.grits"),
        include_str!("../../examples/sax/list-map.grits"),
        include_str!("../../examples/sax/map-reduce.grits"),
    ] {
        let settings = Settings::default();
        let rules = load(text).run(&settings, &mut |_| {}).unwrap();
        let hand = scheduler::run(&ByHand::load(text), &settings, &mut |_| {}).unwrap();
        assert_eq!(
            (rules.steps, rules.turns, rules.processes),
            (hand.steps, hand.turns, hand.processes)
        );
    }
}
