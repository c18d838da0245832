//! Hands a program to the rules of `actors_paper.skel`, and prints their result as the machine's.

use skelgen_runtime::{Name, Place, Text, stack};
use skelgen_text::{Diagnostic, Source};

use super::atoms::write_name;
use super::forms::{Form, parts};
use super::resolve::Code;
use super::semantics::{Expr as Parsed, Label};
use super::values::Ids;
use super::{Model, Program};
use crate::{Language, Loaded, Options};
use rules::{Expr, Value, language};

mod rules {
    include!(concat!(env!("OUT_DIR"), "/actors_paper.rs"));
}

pub static ACTORS: Language =
    language::with(|source, options| load(Model::Actors, source, options))
        .firing(|_, rule| can_fire(Model::Actors, &rule.name));

pub static CHANNELS: Language =
    language::with(|source, options| load(Model::Channels, source, options))
        .firing(|_, rule| can_fire(Model::Channels, &rule.name));

/// A rule that is named after a form belongs to the languages that have the form.
fn can_fire(model: Model, rule: &str) -> bool {
    Form::tagged(rule).and_then(Form::model).is_none_or(|owner| owner == model)
}

fn load(model: Model, source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let Program { expr, code, .. } = &Program::read(model, source)?;
    let term = Converter { model, code, next: Code::ROOT }.term(expr);
    let keeps_ids = options.list_processes || !code.ids.is_empty();
    let ids = if keeps_ids { Ids::Names } else { Ids::as_they_appear(model, Name(0)) };
    Ok(language::run(Results { ids }, term, source, options))
}

struct Converter<'a> {
    model: Model,
    code: &'a Code,
    /// The label of the next expression in prefix order.
    next: Label,
}

impl Converter<'_> {
    fn term(&mut self, expr: &Parsed) -> Expr {
        let at = Place::of(self.code.span(self.next));
        self.next += 1;
        let ret = |value: Value| Expr::Ret(value.into(), at);
        let tag = || parts(expr).form.tag().into();
        stack::deeper(|| match expr {
            Parsed::Unit => ret(Value::UnitVal(at)),
            Parsed::Int(n) => ret(Value::IntVal(*n, at)),
            Parsed::Id(number) if self.model == Model::Actors => ret(Value::PidVal(*number, at)),
            Parsed::Id(number) => ret(Value::ChanIdVal(*number, at)),
            Parsed::Var(x) => Expr::Var(spelt(x), at),
            Parsed::Func(it) => Expr::Func((spelt(&it.0), self.term(&it.1)).into(), at),
            Parsed::RecFunc(it) => {
                Expr::RecFunc((spelt(&it.0), spelt(&it.1), self.term(&it.2)).into(), at)
            }
            Parsed::Let(it) => {
                Expr::Let((spelt(&it.0), self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Parsed::Seq(it) => Expr::Seq((self.term(&it.0), self.term(&it.1)).into(), at),
            Parsed::Match(it) => {
                Expr::Match((self.term(&it.0), self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Parsed::Nullary(_) => Expr::Nullary(tag(), at),
            Parsed::Unary(it) => Expr::Unary((tag(), self.term(&it.1)).into(), at),
            Parsed::Binary(it) => {
                Expr::Binary((tag(), self.term(&it.1), self.term(&it.2)).into(), at)
            }
            Parsed::Start(it) => Expr::Start((tag(), self.term(&it.1)).into(), at),
        })
    }
}

/// A name in the quotes that it needs, so that whatever prints it can leave it as it is.
fn spelt(name: &str) -> Text {
    let mut text = String::new();
    write_name(&mut text, name).expect("a string takes any text");
    text.into()
}

/// The filter of the rules.
#[derive(Clone)]
struct Results {
    ids: Ids,
}

impl rules::Filters for Results {
    fn result_text(&self, value: &Value) -> Option<Text> {
        let mut writer = Writer { text: String::new(), ids: self.ids.clone() };
        writer.item(&Item::Value(value));
        Some(writer.text.into())
    }
}

/// What may follow a tag.
enum Item<'a> {
    Atom(&'a str),
    Id(i64),
    Term(&'a Expr),
    Value(&'a Value),
    /// The tag of a sum, and its payload.
    Side(&'a str, &'a Value),
}

/// Writes the canonical form.
struct Writer {
    text: String,
    ids: Ids,
}

impl Writer {
    fn item(&mut self, item: &Item<'_>) {
        stack::deeper(|| match *item {
            Item::Atom(atom) => self.text += atom,
            Item::Id(id) => self.text += &format!("[{}]", self.ids.number(Name(id as u64))),
            Item::Term(term) => self.term(term),
            Item::Value(value) => self.value(value),
            Item::Side(side, payload) => self.form(side, &[Item::Value(payload)]),
        })
    }

    fn term(&mut self, term: &Expr) {
        use Item::{Atom, Term};
        match term {
            Expr::Func(it, _) => self.form("Func", &[Atom(&it.0), Term(&it.1)]),
            Expr::RecFunc(it, _) => self.form("RecFunc", &[Atom(&it.0), Atom(&it.1), Term(&it.2)]),
            Expr::Let(it, _) => self.form("Let", &[Atom(&it.0), Term(&it.1), Term(&it.2)]),
            Expr::Seq(it, _) => self.form("Seq", &[Term(&it.0), Term(&it.1)]),
            Expr::Ret(value, _) => self.form("Ret", &[Item::Value(value)]),
            Expr::Var(x, _) => self.form("Var", &[Atom(x)]),
            Expr::Match(it, _) => self.form("Match", &[Term(&it.0), Term(&it.1), Term(&it.2)]),
            Expr::Nullary(tag, _) => self.text += tag,
            Expr::Unary(it, _) | Expr::Start(it, _) => self.form(&it.0, &[Term(&it.1)]),
            Expr::Binary(it, _) => self.form(&it.0, &[Term(&it.1), Term(&it.2)]),
        }
    }

    fn value(&mut self, value: &Value) {
        use Item::{Atom, Side, Term};
        match value {
            Value::UnitVal(_) => self.text += "UnitVal",
            Value::IntVal(n, _) => self.form("IntVal", &[Atom(&n.to_string())]),
            Value::PairVal(it, _) => self.form("PairVal", &[&it.0, &it.1].map(Item::Value)),
            Value::LeftVal(it, _) => self.form("EitherVal", &[Side("LeftVal", it)]),
            Value::RightVal(it, _) => self.form("EitherVal", &[Side("RightVal", it)]),
            Value::FuncVal(it, _) => self.form("FuncVal", &[Atom(&it.0), Term(&it.1)]),
            Value::RecFuncVal(it, _) => {
                self.form("RecFuncVal", &[Atom(&it.0), Atom(&it.1), Term(&it.2)])
            }
            Value::PidVal(id, _) => self.form("PidVal", &[Item::Id(*id)]),
            Value::ChanIdVal(id, _) => self.form("ChanIdVal", &[Item::Id(*id)]),
        }
    }

    /// Several items go in a list of their own.
    fn form(&mut self, tag: &str, items: &[Item<'_>]) {
        let (opening, closing) = if items.len() == 1 { (" ", ")") } else { (" (", "))") };
        self.text.extend(["(", tag]);
        for (index, item) in items.iter().enumerate() {
            self.text += if index == 0 { opening } else { " " };
            self.item(item);
        }
        self.text += closing;
    }
}
