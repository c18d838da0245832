//! Random programs that follow random protocols, and small random changes to them.

use crate::common::property::Choices;

const PORTS: [&str; 3] = ["a0", "a1", "a2"];
const PARAMETERS: &str = "a0 , a1 , a2";

/// A name has the protocol of one of the ports, so protocols can contain each other.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    Bool,
    Name(usize),
}

/// A session. Each `bool` says whether its first side is the one that sends or selects.
#[derive(Clone)]
enum Protocol {
    End,
    Message(bool, Sort, Box<Protocol>),
    Choice(bool, Vec<Protocol>),
}

/// What an action has in scope and must still do.
#[derive(Clone, Default)]
struct Duties {
    values: Vec<(String, Sort)>,
    /// Each channel, whether this is its first side, and the rest of its session.
    sessions: Vec<(String, bool, Protocol)>,
    /// How many more actions it may take that no session asks for.
    whims: usize,
    /// What it prints when it is done.
    signature: Option<usize>,
}

/// A program as phrases, whose words are separated by spaces.
#[derive(Clone)]
pub struct Phrases(Vec<String>);

struct Generator<'a> {
    random: &'a mut Choices,
    protocols: Vec<Protocol>,
    phrases: Vec<String>,
    identifiers: usize,
}

/// A program that ought to be well typed: a server and a client for each port.
pub fn program(random: &mut Choices) -> Phrases {
    generate(random, 3, &[0, 1, 2], false)
}

/// Two clients that race for one server, in a program small enough to explore by the paper's rules.
/// Each prints its number at the end of its part.
pub fn race(random: &mut Choices) -> Phrases {
    generate(random, 2, &[0, 0], true)
}

/// `clients` has the port of each client. Only those ports have a running server.
fn generate(random: &mut Choices, depth: usize, clients: &[usize], signs: bool) -> Phrases {
    let mut generator =
        Generator { random, protocols: Vec::new(), phrases: Vec::new(), identifiers: 0 };
    generator.protocols = PORTS.iter().map(|_| generator.protocol(depth)).collect();
    let values = PORTS.iter().enumerate().map(|(port, name)| (name.to_string(), Sort::Name(port)));
    let duties = Duties { values: values.collect(), whims: depth - 1, ..Duties::default() };
    for (port, name) in PORTS.iter().enumerate() {
        generator.say(format!("def S{port} ( {PARAMETERS} ) ."));
        let mut server = Duties { whims: depth - 2, ..duties.clone() };
        generator.open(&mut server, name, port, true);
        generator.say(format!("create S{port} ( {PARAMETERS} ) ;"));
        generator.action(server);
    }
    let served = (0..PORTS.len()).filter(|port| clients.contains(port));
    let servers: Vec<_> = served.map(|port| format!("S{port} ( {PARAMETERS} )")).collect();
    generator.say(format!("main {}", servers.join(" , ")));
    for (number, &port) in clients.iter().enumerate() {
        generator.say(",");
        let mut client = Duties { signature: signs.then_some(number), ..duties.clone() };
        generator.open(&mut client, PORTS[port], port, false);
        generator.action(client);
    }
    Phrases(generator.phrases)
}

impl Generator<'_> {
    fn say(&mut self, phrase: impl Into<String>) {
        self.phrases.push(phrase.into());
    }

    fn fresh(&mut self, letter: char) -> String {
        self.identifiers += 1;
        format!("{letter}{}", self.identifiers)
    }

    fn sort(&mut self) -> Sort {
        let port = self.random.below(PORTS.len());
        *self.random.pick(&[Sort::Int, Sort::Bool, Sort::Name(port)])
    }

    fn protocol(&mut self, depth: usize) -> Protocol {
        let first = self.random.below(2) == 0;
        match if depth == 0 { 0 } else { self.random.below(8) } {
            0 => Protocol::End,
            1 | 2 => {
                let arms = 1 + self.random.below(2);
                Protocol::Choice(first, (0..arms).map(|_| self.protocol(depth - 1)).collect())
            }
            _ => Protocol::Message(first, self.sort(), Box::new(self.protocol(depth - 1))),
        }
    }

    /// For a name, this is always an identifier.
    fn expression(&mut self, duties: &Duties, sort: Sort) -> String {
        let known: Vec<_> = duties.values.iter().filter(|(_, own)| *own == sort).collect();
        let (operator, operands) = match (sort, self.random.below(6)) {
            (Sort::Int, 5) => (*self.random.pick(&["+", "-"]), Sort::Int),
            (Sort::Bool, 5) => *self.random.pick(&[("<", Sort::Int), ("&&", Sort::Bool)]),
            (Sort::Bool, 4) => ("==", self.sort()),
            (Sort::Int, choice) if choice == 0 || known.is_empty() => {
                return self.random.below(10).to_string();
            }
            (Sort::Bool, choice) if choice == 0 || known.is_empty() => {
                return (self.random.below(2) == 0).to_string();
            }
            _ => return self.random.pick(&known).0.clone(),
        };
        let (left, right) = (self.expression(duties, operands), self.expression(duties, operands));
        format!("( {left} {operator} {right} )")
    }

    fn open(&mut self, duties: &mut Duties, name: &str, port: usize, accepts: bool) {
        let channel = self.fresh('k');
        self.say(format!(
            "{} ( {name} , {channel} ) in",
            if accepts { "accept" } else { "request" }
        ));
        duties.sessions.push((channel, accepts, self.protocols[port].clone()));
    }

    fn action(&mut self, mut duties: Duties) {
        if duties.whims > 0 && self.random.one_in(3) {
            duties.whims -= 1;
            return self.whim(duties);
        }
        if duties.sessions.is_empty() {
            return self.say(duties.signature.map_or("inact".into(), |it| format!("print {it}")));
        }
        let next = self.random.below(duties.sessions.len());
        let (channel, side, protocol) = duties.sessions.swap_remove(next);
        let then = |mut duties: Duties, rest: &Protocol| {
            duties.sessions.push((channel.clone(), side, rest.clone()));
            duties
        };
        match protocol {
            Protocol::End => self.action(duties),
            Protocol::Message(first, sort, rest) if first == side => {
                let value = self.expression(&duties, sort);
                self.say(format!("{channel} ! {value} ;"));
                self.action(then(duties, &rest));
            }
            Protocol::Message(_, sort, rest) => {
                let variable = self.fresh('x');
                self.say(format!("{channel} ? {variable} in"));
                duties.values.push((variable, sort));
                self.action(then(duties, &rest));
            }
            Protocol::Choice(first, arms) if first == side => {
                let label = self.random.below(arms.len());
                self.say(format!("{channel} <| 'l{label} ;"));
                self.action(then(duties, &arms[label]));
            }
            Protocol::Choice(_, arms) => {
                self.say(format!("{channel} |> {{"));
                for (label, arm) in arms.iter().enumerate() {
                    self.say(format!("'l{label} :"));
                    self.action(then(duties.clone(), arm));
                }
                self.say("}");
            }
        }
    }

    fn whim(&mut self, mut duties: Duties) {
        let port = self.random.below(PORTS.len());
        let mut child = Duties { sessions: Vec::new(), signature: None, ..duties.clone() };
        match self.random.below(6) {
            0 => {
                let condition = self.expression(&duties, Sort::Bool);
                self.say(format!("if {condition} then"));
                self.action(duties.clone());
                self.say("else");
            }
            1 => {
                let (variable, sort) = (self.fresh('x'), self.sort());
                let value = self.expression(&duties, sort);
                self.say(format!("{variable} = {value} in"));
                duties.values.push((variable, sort));
            }
            2 => {
                let sort = *self.random.pick(&[Sort::Int, Sort::Bool]);
                let value = self.expression(&duties, sort);
                self.say(format!("print {value} ;"));
            }
            3 => {
                let name = self.expression(&duties, Sort::Name(port));
                self.open(&mut duties, &name, port, false);
            }
            4 => {
                let name = self.fresh('x');
                self.say(format!("create ( {name} ) ("));
                child.values.push((name.clone(), Sort::Name(port)));
                for accepts in [true, false] {
                    let mut side = child.clone();
                    self.open(&mut side, &name, port, accepts);
                    self.action(side);
                    self.say(if accepts { "," } else { ") ;" });
                }
            }
            _ => {
                let (channel, protocol) = (self.fresh('k'), self.protocol(2));
                self.say(format!("create | {channel} | ("));
                for first in [true, false] {
                    let sessions = vec![(channel.clone(), first, protocol.clone())];
                    self.action(Duties { sessions, ..child.clone() });
                    self.say(if first { "," } else { ") ;" });
                }
            }
        }
        self.action(duties);
    }
}

/// Words of one kind can replace each other without a syntax error.
fn kind(word: &str) -> Option<&'static str> {
    Some(match word.as_bytes() {
        b"accept" | b"request" => "opening",
        b"+" | b"-" | b"<" | b"&&" | b"==" => "operator",
        b"true" | b"false" | [b'0'..=b'9'] | [b'a' | b'x', b'0'..=b'9', ..] => "value",
        [b'k', ..] => "channel",
        [b'\'', ..] => "label",
        _ => return None,
    })
}

impl Phrases {
    pub fn text(&self) -> String {
        self.0.join("\n")
    }

    /// The program with a prefix dropped, repeated or moved, or with one word replaced.
    pub fn mutated(&self, random: &mut Choices) -> Self {
        let is_prefix =
            |phrase: &str| phrase != ") ;" && (phrase.ends_with(';') || phrase.ends_with(" in"));
        loop {
            let mut phrases = self.0.clone();
            let at = random.below(phrases.len() - 1);
            match (random.below(8), is_prefix(&phrases[at])) {
                (0, true) => drop(phrases.remove(at)),
                (1, true) => phrases.insert(at, self.0[at].clone()),
                (2, true) if is_prefix(&phrases[at + 1]) => phrases.swap(at, at + 1),
                _ if phrases[at].starts_with("def") => {}
                _ => phrases[at] = self.reworded(at, random),
            }
            if phrases != self.0 {
                return Self(phrases);
            }
        }
    }

    /// A phrase with one word replaced by a word from nearby, which is likely to be in scope.
    fn reworded(&self, at: usize, random: &mut Choices) -> String {
        let mut words: Vec<_> = self.0[at].split(' ').collect();
        let position = random.below(words.len());
        if let Some(wanted) = kind(words[position]) {
            let nearby =
                self.0[at.saturating_sub(5)..=at].iter().flat_map(|phrase| phrase.split(' '));
            let always = ["accept", "request", "1", "true", "'l0", "'l1", "'l2", "+", "=="];
            let alike: Vec<_> =
                nearby.chain(always).filter(|word| kind(word) == Some(wanted)).collect();
            words[position] = *random.pick(&alike);
        }
        words.join(" ")
    }
}
