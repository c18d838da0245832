//! Random programs that are well typed by construction, and that end.

use crate::common::property::Choices;
use crate::syntax::Side::{Provided, Used};
use crate::syntax::{Definition, Held, Message, Process, Program, Side, Type, Variable};

/// A program, and whether one of its `try` bodies may talk to its handler before it raises.
pub fn program(random: &mut Choices) -> (Program, bool) {
    let mut generator = Generator { random, definitions: vec![relay()], next: 0, risky: false };
    let count = 1 + generator.random.below(3);
    let parameters: Vec<_> = (0..count).map(|_| generator.any_channel(Provided)).collect();
    let body = generator.process(parameters.clone(), Budget { fuel: 24, handled: false });
    generator.definitions.push(Definition { parameters, body });
    (Program(generator.definitions), generator.risky)
}

/// Copies one stream to another. Its call reuses its frame.
fn relay() -> Definition {
    let arm = |label, next| {
        (Message::Label(label), Process::Send(0, Message::Label(label), Box::new(next)))
    };
    Definition {
        parameters: vec![
            Held { variable: 0, side: Provided, ty: Type::Named("unrolled") },
            Held { variable: 1, side: Used, ty: Type::Named("stream") },
        ],
        body: Process::Recv(
            1,
            vec![arm(0, Process::Call(0, vec![0], vec![1])), arm(1, Process::Fwd(0, 1))],
        ),
    }
}

#[derive(Clone, Copy)]
struct Budget {
    fuel: usize,
    handled: bool,
}

impl Budget {
    fn shared_by(self, parts: usize) -> Self {
        Self { fuel: self.fuel * 3 / (2 * parts + 1), ..self }
    }

    fn handled(self, handled: bool) -> Self {
        Self { handled, ..self }
    }
}

fn with(mut held: Vec<Held>, variable: Variable, side: Side, ty: &Type) -> Vec<Held> {
    held.push(Held { variable, side, ty: ty.clone() });
    held
}

struct Generator<'a> {
    random: &'a mut Choices,
    definitions: Vec<Definition>,
    next: Variable,
    risky: bool,
}

impl Generator<'_> {
    fn variable(&mut self) -> Variable {
        self.next += 1;
        self.next
    }

    fn ty(&mut self, depth: usize) -> Type {
        let kind = self.random.below(if depth == 0 { 2 } else { 10 });
        let count = 1 + self.random.below(3);
        let name = *self.random.pick(&["stream", "unrolled", "service"]);
        let mut part = || self.ty(depth - 1);
        match kind {
            0 => Type::One,
            1 => Type::Named(name),
            2 | 3 => Type::Tensor(part().into(), part().into()),
            4 => Type::Par(part().into(), part().into()),
            5 => Type::Lolli(part().into(), part().into()),
            6 => Type::With((0..count).map(|_| part()).collect()),
            _ => Type::Plus((0..count).map(|_| part()).collect()),
        }
    }

    fn any_channel(&mut self, side: Side) -> Held {
        Held { variable: self.variable(), side, ty: self.ty(2) }
    }

    /// About a third of the channels, and the rest.
    fn split(&mut self, held: Vec<Held>) -> (Vec<Held>, Vec<Held>) {
        held.into_iter().partition(|_| self.random.one_in(3))
    }

    /// A process with text, even where there is nothing left to do.
    fn process(&mut self, held: Vec<Held>, budget: Budget) -> Process {
        if held.is_empty() {
            return self.spawn(held, Budget { fuel: 0, ..budget });
        }
        self.rest(held, budget)
    }

    fn rest(&mut self, mut held: Vec<Held>, mut budget: Budget) -> Process {
        if held.is_empty() {
            return Process::End;
        }
        let chosen = held.swap_remove(self.random.below(held.len()));
        if budget.fuel == 0 || self.random.below(25) == 0 {
            if held.is_empty() && chosen.side == Provided && chosen.ty == Type::One {
                return self.communicate(chosen, held, budget);
            }
            return Process::Cancel(chosen.variable, self.rest(held, budget).into());
        }
        budget.fuel -= 1;
        let choice = self.random.below(20);
        match choice {
            0..2 if chosen.side == Provided => return self.delegate(chosen, held, budget),
            0..11 => return self.communicate(chosen, held, budget),
            _ => held.push(chosen),
        }
        match choice {
            11..13 => self.attempt(held, budget),
            13..15 if budget.handled || self.random.one_in(30) => self.raise(held, budget),
            15 => self.call(held, budget),
            _ => self.spawn(held, budget),
        }
    }

    fn raise(&mut self, held: Vec<Held>, budget: Budget) -> Process {
        Process::Raise(self.process(held, budget.handled(false)).into())
    }

    fn child(&mut self, held: Vec<Held>, x: Variable, ty: &Type, budget: Budget) -> Box<Process> {
        self.process(with(held, x, Provided, ty), budget.handled(false)).into()
    }

    fn spawn(&mut self, held: Vec<Held>, budget: Budget) -> Process {
        let ((taken, kept), budget) = (self.split(held), budget.shared_by(2));
        let Held { variable, ty, .. } = self.any_channel(Used);
        let child = self.child(taken, variable, &ty, budget);
        let next = self.process(with(kept, variable, Used, &ty), budget);
        Process::Spawn(variable, ty, child, next.into())
    }

    /// Leaves the work to a child, and forwards or relays what that provides.
    fn delegate(&mut self, chosen: Held, others: Vec<Held>, budget: Budget) -> Process {
        let (x, y) = (chosen.variable, self.variable());
        let child = self.child(others, y, &chosen.ty, budget);
        let next = match chosen.ty {
            Type::Named("stream" | "unrolled") => Process::Call(0, vec![x], vec![y]),
            _ => Process::Fwd(x, y),
        };
        Process::Spawn(y, chosen.ty, child, next.into())
    }

    fn attempt(&mut self, held: Vec<Held>, budget: Budget) -> Process {
        let ((set_aside, taken), budget) = (self.split(held), budget.shared_by(2));
        let inside = budget.handled(true);
        if self.random.one_in(2) {
            let body = self.process(taken, inside);
            return Process::Try(None, body.into(), self.process(set_aside, budget).into());
        }
        let Held { variable, ty, .. } = self.any_channel(Used);
        let body = match self.random.below(6) {
            0 => {
                self.risky = true;
                self.process(with(taken, variable, Provided, &ty), inside)
            }
            1 => Process::Cancel(variable, self.rest(taken, inside).into()),
            _ => self.raise(with(taken, variable, Provided, &ty), inside),
        };
        let handler = self.process(with(set_aside, variable, Used, &ty), budget);
        Process::Try(Some((variable, ty)), body.into(), handler.into())
    }

    fn call(&mut self, mut parameters: Vec<Held>, budget: Budget) -> Process {
        parameters.sort_by_key(|one| one.side == Used);
        let [provided, used] = [Provided, Used].map(|side| {
            parameters.iter().filter(|one| one.side == side).map(|one| one.variable).collect()
        });
        let body = self.process(parameters.clone(), budget);
        self.definitions.push(Definition { parameters, body });
        Process::Call(self.definitions.len() - 1, provided, used)
    }

    /// Does what the type of the chosen channel asks for.
    fn communicate(&mut self, chosen: Held, others: Vec<Held>, budget: Budget) -> Process {
        let (x, side, y) = (chosen.variable, chosen.side, self.variable());
        let mut receive = |arrives_as, a: &Type, b: &Type, others| {
            let next = self.process(with(with(others, x, side, b), y, arrives_as, a), budget);
            Process::Recv(x, vec![(Message::Channel(y), next)])
        };
        match (side, chosen.ty.unfolded()) {
            (Used, Type::Tensor(a, b)) | (Provided, Type::Lolli(a, b)) => {
                receive(Used, &a, &b, others)
            }
            (Provided, Type::Par(a, b)) => receive(Provided, &a, &b, others),
            (Provided, Type::One) if others.is_empty() => {
                Process::Send(x, Message::Unit, Process::End.into())
            }
            (Provided, Type::One) => self.process(with(others, x, side, &Type::One), budget),
            (Used, Type::One) => {
                Process::Recv(x, vec![(Message::Unit, self.process(others, budget))])
            }
            (Provided, Type::Tensor(a, b)) | (Used, Type::Lolli(a, b)) => {
                let ((taken, kept), budget) = (self.split(others), budget.shared_by(2));
                let child = self.child(taken, y, &a, budget);
                let next = self.process(with(kept, x, side, &b), budget);
                let sender = Process::Send(x, Message::Channel(y), next.into());
                Process::Spawn(y, *a, child, sender.into())
            }
            (Used, Type::Par(a, b)) => {
                let ((kept, taken), budget) = (self.split(others), budget.shared_by(2));
                let next = self.process(with(taken, x, side, &b), budget.handled(false));
                let sender = Process::Send(x, Message::Channel(y), next.into());
                let client = self.process(with(kept, y, Used, &a), budget);
                Process::Spawn(y, *a, sender.into(), client.into())
            }
            (Provided, Type::Plus(all)) | (Used, Type::With(all)) => {
                let label = self.random.below(all.len());
                let next = self.process(with(others, x, side, &all[label]), budget);
                Process::Send(x, Message::Label(label), next.into())
            }
            (_, Type::Plus(all) | Type::With(all)) => {
                let omits =
                    all.len() > 1 && self.random.one_in(if budget.handled { 2 } else { 15 });
                let budget = budget.shared_by(all.len());
                let arms = all.iter().enumerate().skip(usize::from(omits)).map(|(label, ty)| {
                    (Message::Label(label), self.process(with(others.clone(), x, side, ty), budget))
                });
                Process::Recv(x, arms.collect())
            }
            (_, Type::Named(_)) => unreachable!("the type is unfolded"),
        }
    }
}
