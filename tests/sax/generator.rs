//! Random well-typed programs whose output is known without running them: one process builds a
//! value, and another takes it apart, with forwards, splits and drops on the way.

use std::fmt::Write;

use crate::common::property::Choices;

/// What a provider offers. Every type is replicable.
enum Value {
    Unit,
    Pair(Box<[Value; 2]>),
    /// The first is the one selected, of two labels.
    Tagged(usize, Box<[Value; 2]>),
    Menu(Box<[Value; 2]>),
    /// Takes the first, and pairs it with the second.
    Function(Box<[Value; 2]>),
    Up(Box<Value>),
    Down(Box<Value>),
}

impl Value {
    fn ty(&self) -> String {
        match self {
            Self::Unit => "1".into(),
            Self::Pair(both) => format!("({} * {})", both[0].ty(), both[1].ty()),
            Self::Tagged(tag, both) => {
                format!("+{{t{tag} : {}, other : {}}}", both[0].ty(), both[1].ty())
            }
            Self::Menu(both) => format!("&{{m0 : {}, m1 : {}}}", both[0].ty(), both[1].ty()),
            Self::Function(both) => format!("({0} -* {0} * {1})", both[0].ty(), both[1].ty()),
            Self::Up(inner) => format!("(rep /\\ rep {})", inner.ty()),
            Self::Down(inner) => format!("(rep \\/ rep {})", inner.ty()),
        }
    }
}

#[derive(Debug)]
pub struct Generated {
    pub text: String,
    /// What the consumer prints, in order.
    pub expected: Vec<String>,
}

struct Generator<'a> {
    random: &'a mut Choices,
    /// How many more providers may print, which they do whenever they are scheduled.
    chatter: usize,
    text: String,
    expected: Vec<String>,
    definitions: usize,
}

pub fn program(random: &mut Choices, depth: usize, chatter: usize) -> Generated {
    let mut generator =
        Generator { random, chatter, text: String::new(), expected: Vec::new(), definitions: 0 };
    let value = generator.value(depth);
    let (provider, consumer) = (generator.provider(&value), generator.consumer(&value));
    writeln!(generator.text, "prc[top] : 1 = x <- new {provider}(); {consumer}(x)").unwrap();
    Generated { text: generator.text, expected: generator.expected }
}

impl Generator<'_> {
    fn value(&mut self, depth: usize) -> Value {
        let Some(depth) = depth.checked_sub(1) else { return Value::Unit };
        let (kind, tag) = (self.random.below(15), self.random.below(100));
        let mut part = || self.value(depth);
        match kind {
            0 => Value::Unit,
            1 | 2 => Value::Pair([part(), part()].into()),
            3..=6 => Value::Tagged(tag, [part(), part()].into()),
            7 | 8 => Value::Menu([part(), part()].into()),
            9 | 10 => Value::Function([part(), part()].into()),
            11 | 12 => Value::Up(part().into()),
            _ => Value::Down(part().into()),
        }
    }

    fn define(&mut self, signature: &str, body: &str) -> String {
        self.definitions += 1;
        let name = format!("p{}", self.definitions);
        writeln!(self.text, "let {name}{signature} = {body}").unwrap();
        name
    }

    /// Spawns a provider of `value` as `name`.
    fn spawn(&mut self, name: &str, value: &Value) -> String {
        format!("{name} <- new {}();", self.provider(value))
    }

    /// A definition without parameters that provides `value`. Its parts are spawned first, so
    /// that to copy or drop it reaches them too.
    fn provider(&mut self, value: &Value) -> String {
        let mut body = String::new();
        if self.chatter > 0 && self.random.one_in(2) {
            self.chatter -= 1;
            body = format!("print chatter{}; ", self.chatter);
        }
        body += &match value {
            _ if self.random.one_in(5) => format!("{} fwd self a", self.spawn("a", value)),
            Value::Unit => "close self".into(),
            Value::Pair(both) => format!(
                "{} {} send self<a, b>",
                self.spawn("a", &both[0]),
                self.spawn("b", &both[1])
            ),
            Value::Tagged(tag, both) => format!("{} self.t{tag}<a>", self.spawn("a", &both[0])),
            Value::Menu(both) => format!(
                "{} {} case self (m0<k> => drop b; fwd k a | m1<k> => drop a; fwd k b)",
                self.spawn("a", &both[0]),
                self.spawn("b", &both[1])
            ),
            Value::Function(both) => {
                format!("{} <a, k> <- recv self; send k<a, b>", self.spawn("b", &both[1]))
            }
            Value::Up(inner) => format!("{} k <- shift self; fwd k a", self.spawn("a", inner)),
            Value::Down(inner) => format!("{} cast self<a>", self.spawn("a", inner)),
        };
        self.define(&format!("() : {}", value.ty()), &body)
    }

    /// Consumes `a`, and only then `b`.
    fn in_turn(&mut self, a: &Value, b: &Value) -> String {
        format!("done <- new {}(a); wait done; {}(b)", self.consumer(a), self.consumer(b))
    }

    /// A definition that consumes `x`, and prints the labels that it finds.
    fn consumer(&mut self, value: &Value) -> String {
        let body = match (self.random.below(12), value) {
            (0, _) => "drop x; close self".into(),
            (1 | 2, _) => format!("<a, b> <- split x; {}", self.in_turn(value, value)),
            (3, _) => format!("x : {} <- new fwd self x; {}(x)", value.ty(), self.consumer(value)),
            (_, Value::Unit) => "wait x; close self".into(),
            (_, Value::Pair(both)) => {
                format!("<a, b> <- recv x; {}", self.in_turn(&both[0], &both[1]))
            }
            (_, Value::Tagged(tag, both)) => {
                self.expected.push(format!("t{tag}"));
                let rest = self.consumer(&both[0]);
                format!(
                    "case x (other<x> => print wrong; drop x; close self | t{tag}<x> => print t{tag}; {rest}(x))"
                )
            }
            (roll, Value::Menu(both)) => {
                let chosen = &both[roll % 2];
                format!(
                    "x : {} <- new x.m{}<self>; {}(x)",
                    chosen.ty(),
                    roll % 2,
                    self.consumer(chosen)
                )
            }
            (_, Value::Function(both)) => format!(
                "{} x : {} * {} <- new send x<a, self>; <a, b> <- recv x; {}",
                self.spawn("a", &both[0]),
                both[0].ty(),
                both[1].ty(),
                self.in_turn(&both[0], &both[1])
            ),
            (_, Value::Up(inner)) => {
                format!("x : {} <- new cast x<self>; {}(x)", inner.ty(), self.consumer(inner))
            }
            (_, Value::Down(inner)) => format!("x <- shift x; {}(x)", self.consumer(inner)),
        };
        self.define(&format!("(x : {}) : 1", value.ty()), &body)
    }
}
