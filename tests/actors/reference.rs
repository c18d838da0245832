//! A naive big-step evaluator that shares nothing with the machine, for the generated programs.
//!
//! A new process runs, to its end, only when some queue is found empty.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::generate::Term;

type Environment<'a> = Vec<(&'a str, Rc<Value<'a>>)>;

enum Value<'a> {
    Unit,
    Int(i64),
    Pair(Rc<Value<'a>>, Rc<Value<'a>>),
    Either(&'a str, Rc<Value<'a>>),
    Closure(&'a [&'a str], &'a Term, Environment<'a>),
    Queue(usize),
}

#[derive(Default)]
struct World<'a> {
    queues: Vec<VecDeque<Rc<Value<'a>>>>,
    /// Each with its mailbox.
    unstarted: Vec<(&'a Term, Environment<'a>, usize)>,
}

/// The printed value of a program.
pub fn evaluate(program: &Term) -> String {
    let mut world = World::default();
    let main = world.new_queue();
    show(&world.evaluate(program, &Vec::new(), main))
}

fn show(value: &Value<'_>) -> String {
    match value {
        Value::Unit => "UnitVal".into(),
        Value::Int(n) => format!("(IntVal {n})"),
        Value::Pair(first, second) => format!("(PairVal ({} {}))", show(first), show(second)),
        Value::Either(side, payload) => format!("(EitherVal ({side}Val {}))", show(payload)),
        Value::Closure(..) | Value::Queue(_) => panic!("a result is plain data"),
    }
}

impl<'a> World<'a> {
    fn new_queue(&mut self) -> usize {
        self.queues.push(VecDeque::new());
        self.queues.len() - 1
    }

    fn take(&mut self, queue: usize) -> Rc<Value<'a>> {
        loop {
            if let Some(message) = self.queues[queue].pop_front() {
                return message;
            }
            let (body, env, mailbox) = self.unstarted.pop().expect("no deadlock");
            self.evaluate(body, &env, mailbox);
        }
    }

    fn call(
        &mut self,
        function: &Rc<Value<'a>>,
        argument: &Rc<Value<'a>>,
        me: usize,
    ) -> Rc<Value<'a>> {
        let Value::Closure(names, body, env) = &**function else { panic!("not a function") };
        let mut env = env.clone();
        env.extend([(names[0], function.clone()), (names[names.len() - 1], argument.clone())]);
        self.evaluate(body, &env, me)
    }

    fn evaluate(&mut self, term: &'a Term, env: &Environment<'a>, me: usize) -> Rc<Value<'a>> {
        let (tag, names, operands) = match term {
            Term::Unit => return Value::Unit.into(),
            Term::Int(n) => return Value::Int(*n).into(),
            Term::Form(tag, names, operands) => (*tag, names, operands),
        };
        match tag {
            "Var" => env.iter().rfind(|(name, _)| *name == names[0]).unwrap().1.clone(),
            "Func" | "RecFunc" => Value::Closure(names, &operands[0], env.clone()).into(),
            "Let" => {
                let bound = (names[0], self.evaluate(&operands[0], env, me));
                self.evaluate(&operands[1], &[&env[..], &[bound]].concat(), me)
            }
            "Match" => {
                let subject = self.evaluate(&operands[0], env, me);
                let Value::Either(side, payload) = &*subject else { panic!("not a sum") };
                let arm = self.evaluate(&operands[if *side == "Left" { 1 } else { 2 }], env, me);
                self.call(&arm, payload, me)
            }
            "Spawn" | "Fork" => {
                let mailbox = self.new_queue();
                self.unstarted.push((&operands[0], env.clone(), mailbox));
                if tag == "Spawn" { Value::Queue(mailbox) } else { Value::Unit }.into()
            }
            _ => {
                let values: Vec<_> =
                    operands.iter().map(|one| self.evaluate(one, env, me)).collect();
                self.apply(tag, &values, me)
            }
        }
    }

    fn apply(&mut self, tag: &'a str, values: &[Rc<Value<'a>>], me: usize) -> Rc<Value<'a>> {
        use Value::{Int, Pair, Queue};
        let plain: Vec<&Value<'a>> = values.iter().map(|value| &**value).collect();
        Rc::new(match (tag, &plain[..]) {
            ("Seq", _) => return values[1].clone(),
            ("Call", _) => return self.call(&values[0], &values[1], me),
            ("Fst", [Pair(part, _)]) | ("Snd", [Pair(_, part)]) => return part.clone(),
            ("Receive", []) => return self.take(me),
            ("Take", [Queue(channel)]) => return self.take(*channel),
            ("Pair", _) => Pair(values[0].clone(), values[1].clone()),
            ("Left" | "Right", _) => Value::Either(tag, values[0].clone()),
            ("Neg", [Int(n)]) => Int(-n),
            ("Add", [Int(m), Int(n)]) => Int(m + n),
            ("Sub", [Int(m), Int(n)]) => Int(m - n),
            ("Mul", [Int(m), Int(n)]) => Int(m * n),
            ("Div", [Int(m), Int(n)]) => Int(m / n),
            ("Self", []) => Queue(me),
            ("NewCh", []) => Queue(self.new_queue()),
            ("Send", [_, Queue(queue)]) | ("Give", [Queue(queue), _]) => {
                self.queues[*queue].push_back(values[usize::from(tag == "Give")].clone());
                Value::Unit
            }
            _ => panic!("ill-typed operands of {tag}"),
        })
    }
}
