//! Hands a program to the rules of `freest_paper.skel`.

use rustc_hash::FxHashMap;
use skelgen_runtime::{List, Place, Span, Text, stack};
use skelgen_text::Source;

use super::print;
use super::resolver::Names;
use super::semantics::{
    Arm, Binding, Expression, Form, Global, Literal, Primitive, Program, Value, Written,
};
use crate::{Loaded, Options};
use rules::Expr;
pub use rules::language::with;

mod rules {
    include!(concat!(env!("OUT_DIR"), "/freest_paper.rs"));
}

/// The rules have no filter.
#[derive(Clone)]
struct NoFilters;

impl rules::Filters for NoFilters {}

/// Readies a program in which the front end has found no error.
pub fn load(program: &Program, names: &Names, source: &Source, options: &Options) -> Loaded {
    let arities = program.functions.iter().map(|it| it.parameters.iter().count() as i64).collect();
    let mut converter = Converter { names, source, arities, variables: FxHashMap::default() };
    let definitions = names.functions.names().zip(program.functions.iter()).map(|(name, it)| {
        let body = it.body.as_ref().expect("only a function with an error has no body");
        (name.into(), (converter.bind_all(&it.parameters), converter.term(body)))
    });
    rules::language::run(NoFilters, definitions.collect(), source, options)
}

/// The name and the number of parameters of a function of the prelude.
fn prelude(primitive: Primitive) -> (&'static str, i64) {
    match primitive {
        Primitive::Add => ("(+)", 2),
        Primitive::Subtract => ("(-)", 2),
        Primitive::Multiply => ("(*)", 2),
        Primitive::Divide => ("(/)", 2),
        Primitive::Modulo => ("mod", 2),
        Primitive::Remainder => ("rem", 2),
        Primitive::Equal => ("(==)", 2),
        Primitive::Less => ("(<)", 2),
        Primitive::Greater => ("(>)", 2),
        Primitive::AtMost => ("(<=)", 2),
        Primitive::AtLeast => ("(>=)", 2),
        Primitive::And => ("(&&)", 2),
        Primitive::Or => ("(||)", 2),
        Primitive::Not => ("not", 1),
        Primitive::Negate => ("negate", 1),
        Primitive::First => ("fst", 1),
    }
}

/// Puts back the names that the front end has numbered.
struct Converter<'a> {
    names: &'a Names,
    source: &'a Source,
    arities: Vec<i64>,
    variables: FxHashMap<i64, Text>,
}

impl Converter<'_> {
    /// A piece of the program, on one line.
    fn text(&self, at: Span) -> String {
        Vec::from_iter(self.source.text()[at.range()].split_whitespace()).join(" ")
    }

    /// The span of a type leaves out the parentheses at either end, so they are put back.
    fn type_text(&self, Written::Written(written): &Written) -> String {
        let (text, mut unopened, mut unclosed) = (self.text(written.0), 0, 0);
        for character in text.chars() {
            match character {
                '(' => unclosed += 1,
                ')' if unclosed == 0 => unopened += 1,
                ')' => unclosed -= 1,
                _ => {}
            }
        }
        "(".repeat(unopened) + &text + &")".repeat(unclosed)
    }

    fn bind(&mut self, (at, variable): Binding) -> Text {
        let name = Text::from(self.text(at));
        self.variables.insert(variable, name.clone());
        name
    }

    fn bind_all(&mut self, bindings: &List<Binding>) -> List<Text> {
        bindings.iter().map(|binding| self.bind(*binding)).collect()
    }

    fn arms(&mut self, arms: &List<Arm>) -> List<rules::Arm> {
        let arm = |(_, label, bindings, body): &Arm| {
            (self.names.label(*label).into(), self.bind_all(bindings), self.term(body))
        };
        arms.iter().map(arm).collect()
    }

    fn global(&self, global: Global, at: Place) -> Expr {
        match global {
            Global::Function(number) => {
                let name = self.names.functions.name(number as usize);
                Expr::Fun(name.into(), self.arities[number as usize], at)
            }
            Global::Constructor(label, _) => Expr::Con(self.names.label(label).into(), at),
            Global::Primitive(primitive) => {
                let (name, arity) = prelude(primitive);
                Expr::Prim(name.into(), arity, at)
            }
        }
    }

    fn term(&mut self, expression: &Expression) -> Expr {
        let at = Place::of(expression.at);
        stack::deeper(|| match &expression.form {
            Form::Literal(Literal::UnitLiteral) => Expr::Unit(at),
            Form::Literal(Literal::IntLiteral(number)) => Expr::Int(*number, at),
            Form::Literal(Literal::BoolLiteral(truth)) => Expr::Bool(*truth, at),
            Form::Literal(Literal::CharLiteral(code)) => {
                Expr::Char(print::value(self.names, &Value::Character(*code)).into(), at)
            }
            Form::Use(variable) => Expr::Var(self.variables[variable].clone(), at),
            Form::Global(global, List::Nil) => self.global(*global, at),
            Form::Global(global, types) => {
                let types = Vec::from_iter(types.iter().map(|ty| self.type_text(ty))).join(", ");
                Expr::TypeApp((self.global(*global, at), types.into()).into(), at)
            }
            Form::Apply(it) => it.1.iter().fold(self.term(&it.0), |function, argument| {
                Expr::App((function, self.term(argument)).into(), at)
            }),
            Form::ShortCircuit(it) => {
                let connective = if it.0 { Expr::Or } else { Expr::And };
                connective((self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Form::Let(it) => {
                Expr::Let((self.bind(it.0), self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Form::If(it) => {
                Expr::If((self.term(&it.0), self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Form::Tuple(it) => Expr::Pair((self.term(&it.0), self.term(&it.1)).into(), at),
            Form::LetPair(it) => {
                let (x, y) = (self.bind(it.0), self.bind(it.1));
                Expr::LetPair((x, y, self.term(&it.2), self.term(&it.3)).into(), at)
            }
            Form::New(session) => Expr::New(self.type_text(session).into(), at),
            Form::Send(it) => Expr::Send((self.term(&it.0), self.term(&it.1)).into(), at),
            Form::Receive(channel) => Expr::Receive(self.term(channel).into(), at),
            Form::Select(it) => {
                Expr::Select((self.names.label(it.0).into(), self.term(&it.1)).into(), at)
            }
            Form::Match(it) => Expr::Match((self.term(&it.0), self.arms(&it.1)).into(), at),
            Form::Fork(it) => Expr::Fork(self.term(&it.1).into(), at),
            Form::Case(it) => Expr::Case((self.term(&it.0), self.arms(&it.1)).into(), at),
        })
    }
}
