//! Random well-typed programs whose result does not depend on the schedule.
//!
//! Every process has a register: its mailbox, or a channel, with exactly one integer in it. Swapping
//! that integer is an effect that shows the order of evaluation, and whose mailbox a function uses.

use skelgen_languages::actors::Model;

use crate::common::property::Choices;

/// Few, so that they shadow each other, and like those of our translators and of the thesis's.
const NAMES: [&str; 16] = [
    "mailbox",
    "mailbox1",
    "message",
    "payload",
    "channel",
    "channel1",
    "serve_channel",
    "main",
    "serve",
    "queue",
    "request",
    "__root",
    "[0]",
    "Self",
    "a b",
    "\"é;\\\n#|",
];

#[derive(Clone)]
pub enum Term {
    Unit,
    Int(i64),
    /// A tag, its names and its operands.
    Form(&'static str, Vec<&'static str>, Vec<Term>),
}

fn form<const N: usize>(tag: &'static str, operands: [Term; N]) -> Term {
    Term::Form(tag, Vec::new(), operands.into())
}

fn var(name: &'static str) -> Term {
    Term::Form("Var", vec![name], Vec::new())
}

fn func(parameter: &'static str, body: Term) -> Term {
    Term::Form("Func", vec![parameter], vec![body])
}

fn bind(name: &'static str, bound: Term, body: Term) -> Term {
    Term::Form("Let", vec![name], vec![bound, body])
}

fn seq(first: Term, second: Term) -> Term {
    form("Seq", [first, second])
}

impl Term {
    /// The text of the term, with each form in a spelling picked at random.
    pub fn spell(&self, random: &mut Choices) -> String {
        let (tag, names, operands) = match self {
            Self::Unit => return random.pick(&["(Ret UnitVal)", "(ret (unitVal))"]).to_string(),
            Self::Int(n) if *n >= 0 && random.one_in(4) => {
                return format!("(Ret (IntVal +0x0_{n:x}))");
            }
            Self::Int(n) => return format!("(Ret (IntVal {n}))"),
            Self::Form(tag, names, operands) => (tag, names, operands),
        };
        let mut parts = Vec::new();
        for name in names {
            let is_plain = !name.contains([' ', '"']) && !random.one_in(4);
            let name = if is_plain { name.to_string() } else { format!("{name:?}") };
            parts.push(if random.one_in(3) { format!("({name})") } else { name });
        }
        parts.extend(operands.iter().map(|operand| operand.spell(random)));
        let gap = random.pick(&[" ", " ", "\n", " ; (\n", " #| ) #| \n |# |# ", " #;(a (b)) "]);
        match (parts.join(gap), random.below(2)) {
            (parts, 0) if parts.is_empty() => tag.to_string(),
            (parts, 1) if !parts.is_empty() => format!("({tag} ({parts}))"),
            (parts, _) => format!("({tag} {parts})"),
        }
    }
}

#[derive(Clone, PartialEq)]
enum Type {
    Unit,
    Int,
    Pair(Box<(Type, Type)>),
    Sum(Box<(Type, Type)>),
    Function(Box<(Type, Type)>),
}

struct Generator<'a> {
    random: &'a mut Choices,
    model: Model,
    /// The first four are for the scaffolding around generated terms, which must not shadow them.
    names: [&'static str; 16],
    scope: Vec<(&'static str, Type)>,
}

pub fn program(model: Model, random: &mut Choices) -> Term {
    let mut names = NAMES;
    for index in 1..names.len() {
        names.swap(index, random.below(index + 1));
    }
    let mut generator = Generator { random, model, names, scope: Vec::new() };
    let ty = generator.ty(2, false);
    let body = generator.term(&ty, 5);
    let last_swap = generator.swap(0);
    generator.with_register(form("Pair", [body, last_swap]))
}

impl Generator<'_> {
    fn ty(&mut self, depth: usize, functions: bool) -> Type {
        let kind = self.random.below(if depth == 0 { 4 } else { 6 + 3 * usize::from(functions) });
        let mut two = || Box::new((self.ty(depth - 1, functions), self.ty(depth - 1, functions)));
        match kind {
            0 => Type::Unit,
            1..=3 => Type::Int,
            4 => Type::Pair(two()),
            5 => Type::Sum(two()),
            _ => Type::Function(two()),
        }
    }

    fn name(&mut self) -> &'static str {
        self.random.pick::<&str>(&self.names[4..8])
    }

    fn under(&mut self, name: &'static str, bound: Type, ty: &Type, depth: usize) -> Term {
        self.scope.push((name, bound));
        let term = self.term(ty, depth);
        self.scope.pop();
        term
    }

    fn term(&mut self, ty: &Type, depth: usize) -> Term {
        let name = self.name();
        let innermost = self.scope.iter().rfind(|(bound, _)| *bound == name);
        if innermost.is_some_and(|(_, bound)| bound == ty) && !self.random.one_in(3) {
            return var(name);
        }
        let Some(less) = depth.checked_sub(1) else { return self.construct(ty, 0) };
        let (some, another) = (self.ty(1, true), self.ty(0, true));
        let to_result = |from: &Type| Type::Function((from.clone(), ty.clone()).into());
        match self.random.below(11) {
            0..=2 => self.construct(ty, less),
            3 => seq(self.term(&Type::Int, less), self.term(ty, less)),
            4 => form("Call", [self.term(&to_result(&some), less), self.term(&some, less)]),
            5 => {
                let arms = [&some, &another].map(|side| self.term(&to_result(side), less));
                let [left, right] = arms;
                form("Match", [self.term(&Type::Sum((some, another).into()), less), left, right])
            }
            6 if self.random.below(2) == 0 => {
                form("Fst", [self.term(&Type::Pair((ty.clone(), another).into()), less)])
            }
            6 => form("Snd", [self.term(&Type::Pair((another, ty.clone()).into()), less)]),
            7 => self.delegate(ty, less),
            _ => bind(name, self.term(&some, less), self.under(name, some, ty, less)),
        }
    }

    fn construct(&mut self, ty: &Type, depth: usize) -> Term {
        match ty {
            Type::Unit => Term::Unit,
            Type::Int => self.integer(depth),
            Type::Pair(two) => form("Pair", [self.term(&two.0, depth), self.term(&two.1, depth)]),
            Type::Sum(two) if self.random.below(2) == 0 => form("Left", [self.term(&two.0, depth)]),
            Type::Sum(two) => form("Right", [self.term(&two.1, depth)]),
            Type::Function(two) => {
                let parameter = self.name();
                let body = self.under(parameter, two.0.clone(), &two.1, depth);
                match self.random.below(4) {
                    0 => Term::Form("RecFunc", vec![parameter, parameter], vec![body]),
                    _ => func(parameter, body),
                }
            }
        }
    }

    fn constant(&mut self) -> Term {
        Term::Int(self.random.below(60) as i64 - 10)
    }

    fn integer(&mut self, depth: usize) -> Term {
        let kind = self.random.below(if depth == 0 { 2 } else { 9 });
        let mut operand = || self.term(&Type::Int, depth);
        match kind {
            0 => self.constant(),
            1 | 2 => self.swap(depth),
            3 => form("Add", [operand(), operand()]),
            4 => form("Sub", [operand(), operand()]),
            5 => form("Div", [form("Mul", [operand(), Term::Int(5)]), Term::Int(-3)]),
            6 => form("Neg", [operand()]),
            7 => self.gather(depth),
            _ => self.repeat(depth),
        }
    }

    fn register(&self) -> Term {
        if self.model == Model::Actors { form("Self", []) } else { var(self.names[0]) }
    }

    fn put(&self, place: Term, message: Term) -> Term {
        match self.model {
            Model::Actors => form("Send", [message, place]),
            Model::Channels => form("Give", [place, message]),
        }
    }

    /// An actor can only read its own mailbox, whatever `place` is.
    fn get(&self, place: Term) -> Term {
        if self.model == Model::Actors { form("Receive", []) } else { form("Take", [place]) }
    }

    fn with_register(&mut self, body: Term) -> Term {
        let first = self.constant();
        let body = seq(self.put(self.register(), first), body);
        if self.model == Model::Actors {
            body
        } else {
            bind(self.names[0], form("NewCh", []), body)
        }
    }

    /// Exchanges the register's integer, with effects in both operands of the send.
    fn swap(&mut self, depth: usize) -> Term {
        let (place, message) = match depth {
            0 => (self.register(), self.constant()),
            _ => (seq(self.swap(depth - 1), self.register()), self.term(&Type::Int, depth)),
        };
        seq(self.put(place, message), self.get(self.register()))
    }

    /// Runs `start`, then `collect`, which reads the replies that `start` had sent to `names[1]`.
    fn await_replies(&self, start: Term, collect: Term) -> Term {
        let [_, replies, saved, result, ..] = self.names;
        if self.model == Model::Channels {
            return bind(replies, form("NewCh", []), seq(start, collect));
        }
        let restore = seq(self.put(self.register(), var(saved)), var(result));
        let collect = bind(saved, form("Receive", []), bind(result, collect, restore));
        bind(replies, form("Self", []), seq(start, collect))
    }

    /// Sends a closure to a new process, which calls it and replies.
    fn delegate(&mut self, ty: &Type, depth: usize) -> Term {
        let [_, replies, inbox, job, ..] = self.names;
        let closure = self.term(&Type::Function((Type::Int, ty.clone()).into()), depth);
        let call = form("Call", [var(job), self.term(&Type::Int, depth)]);
        let reply = self.with_register(self.put(var(replies), call));
        let worker = bind(job, self.get(var(inbox)), reply);
        let send = self.put(var(inbox), closure);
        let start = match self.model {
            Model::Actors => bind(inbox, form("Spawn", [worker]), send),
            Model::Channels => bind(inbox, form("NewCh", []), seq(form("Fork", [worker]), send)),
        };
        self.await_replies(start, self.get(var(replies)))
    }

    /// The sum of what two processes compute at the same time.
    fn gather(&mut self, depth: usize) -> Term {
        let replies = self.names[1];
        // A function from outside could reach a register that the other process uses.
        let outer = std::mem::take(&mut self.scope);
        let tag = if self.model == Model::Actors { "Spawn" } else { "Fork" };
        let [first, second] = [(); 2].map(|()| {
            let share = self.term(&Type::Int, depth);
            form(tag, [self.with_register(self.put(var(replies), share))])
        });
        self.scope = outer;
        let sum = form("Add", [self.get(var(replies)), self.get(var(replies))]);
        self.await_replies(seq(first, second), sum)
    }

    /// A recursion over a small unary numeral.
    fn repeat(&mut self, depth: usize) -> Term {
        let [_, _, again, count, ..] = self.names;
        let rest = form("Call", [var(again), var(count)]);
        let more = func(count, form("Sub", [self.term(&Type::Int, depth), rest]));
        let body = form("Match", [var(count), func(count, self.constant()), more]);
        let zero = form("Left", [Term::Unit]);
        let numeral = (0..self.random.below(4)).fold(zero, |less, _| form("Right", [less]));
        form("Call", [Term::Form("RecFunc", vec![again, count], vec![body]), numeral])
    }
}
