//! Programs as trees, which the generator builds.

use std::fmt::{Display, Formatter, Result};

pub const LABELS: [&str; 3] = ["'a", "'b", "'c"];

/// The recursive types. The two streams are equal, though unrolled differently.
const TYPE_DEFINITIONS: &str = "\
type stream = +{ 'a : stream , 'b : 1 }
type unrolled = +{ 'b : 1 , 'a : +{ 'a : unrolled , 'b : 1 } }
type service = &{ 'a : 1 * service , 'b : 1 }
";

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Provided,
    Used,
}

/// The alternatives of a choice go with the first of `LABELS`.
#[derive(Clone, PartialEq)]
pub enum Type {
    One,
    Tensor(Box<Type>, Box<Type>),
    Par(Box<Type>, Box<Type>),
    Lolli(Box<Type>, Box<Type>),
    Plus(Vec<Type>),
    With(Vec<Type>),
    Named(&'static str),
}

impl Type {
    pub fn unfolded(self) -> Self {
        match self {
            Self::Named("service") => {
                Self::With(vec![Self::Tensor(Self::One.into(), self.into()), Self::One])
            }
            Self::Named(_) => Self::Plus(vec![self, Self::One]),
            other => other,
        }
    }
}

/// A channel variable, by a number that is unique in its definition.
pub type Variable = usize;

#[derive(Clone, Copy)]
pub enum Message {
    Unit,
    Label(usize),
    Channel(Variable),
}

pub enum Process {
    End,
    Send(Variable, Message, Box<Process>),
    Recv(Variable, Vec<(Message, Process)>),
    Fwd(Variable, Variable),
    Cancel(Variable, Box<Process>),
    Spawn(Variable, Type, Box<Process>, Box<Process>),
    Try(Option<(Variable, Type)>, Box<Process>, Box<Process>),
    Raise(Box<Process>),
    /// The provided arguments, then the used ones.
    Call(usize, Vec<Variable>, Vec<Variable>),
}

#[derive(Clone)]
pub struct Held {
    pub variable: Variable,
    pub side: Side,
    pub ty: Type,
}

/// The provided parameters come first.
pub struct Definition {
    pub parameters: Vec<Held>,
    pub body: Process,
}

/// The last definition is executed. The text has spaces between all tokens, for mutation.
pub struct Program(pub Vec<Definition>);

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let listed = |all: &[Type]| {
            joined(all.iter().zip(LABELS).map(|(ty, label)| format!("{label} : {ty}")), " , ")
        };
        match self {
            Self::One => write!(out, "1"),
            Self::Tensor(left, right) => write!(out, "( {left} * {right} )"),
            Self::Par(left, right) => write!(out, "( {left} @ {right} )"),
            Self::Lolli(left, right) => write!(out, "( {left} -o {right} )"),
            Self::Plus(all) => write!(out, "+{{ {} }}", listed(all)),
            Self::With(all) => write!(out, "&{{ {} }}", listed(all)),
            Self::Named(name) => write!(out, "{name}"),
        }
    }
}

impl Display for Message {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match *self {
            Self::Unit => write!(out, "()"),
            Self::Label(label) => write!(out, "{}", LABELS[label]),
            Self::Channel(variable) => write!(out, "x{variable}"),
        }
    }
}

impl Display for Process {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let then =
            |next: &Self| if matches!(next, Self::End) { "".into() } else { format!(" ; {next}") };
        let names = |all: &[Variable]| joined(all.iter().map(|x| format!("x{x}")), " , ");
        match self {
            Self::End => unreachable!("the empty process has no text of its own"),
            Self::Send(x, message, next) => write!(out, "send x{x} {message}{}", then(next)),
            Self::Recv(x, arms) => {
                let arms = arms.iter().map(|(pattern, body)| format!("{pattern} => {body}"));
                write!(out, "recv x{x} ( {} )", joined(arms, " | "))
            }
            Self::Fwd(x, y) => write!(out, "fwd x{x} x{y}"),
            Self::Cancel(x, next) => write!(out, "cancel x{x}{}", then(next)),
            Self::Spawn(x, ty, child, next) => write!(out, "x{x} : {ty} <- ( {child} ) ; {next}"),
            Self::Try(created, body, handler) => {
                if let Some((x, ty)) = created {
                    write!(out, "x{x} : {ty} <<- ")?;
                }
                write!(out, "try {body} catch {handler}")
            }
            Self::Raise(next) => write!(out, "raise {next}"),
            Self::Call(callee, provided, used) => {
                write!(out, "call p{callee} ( {} ) [ {} ]", names(provided), names(used))
            }
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(TYPE_DEFINITIONS)?;
        for (index, Definition { parameters, body }) in self.0.iter().enumerate() {
            let [provided, used] = [Side::Provided, Side::Used].map(|side| {
                let on_side = parameters.iter().filter(|one| one.side == side);
                joined(on_side.map(|one| format!("x{} : {}", one.variable, one.ty)), " , ")
            });
            writeln!(out, "proc p{index} ( {provided} ) [ {used} ] = {body}")?;
        }
        writeln!(out, "exec p{}", self.0.len() - 1)
    }
}
