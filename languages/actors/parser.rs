//! Reads a program in any of its spellings.
//!
//! Two rules cover them all: a list of one item stands for that item, and several operands may
//! stand in one extra list.

use std::borrow::Cow;

use pest::iterators::Pair;
use skelgen_runtime::{Span, Text, stack};
use skelgen_text::{Diagnostic, Lexicon, Scanned, Source, plural, span_of};

use super::Model;
use super::atoms::{self, BadInteger};
use super::forms::{FORMS, Form, Tag};
use super::semantics::{Expr, Operator};
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "actors/actors.pest"]
    pub struct Grammar;
}

static LEXICON: Lexicon = Lexicon {
    line_comment: Some(";"),
    block_comment: Some(("#|", "|#")),
    comments_nest: true,
    literal: |text| match text.as_bytes() {
        [b'#', b';', ..] => Some(2),
        [b'"', ..] => Some(atoms::quoted_length(text).unwrap_or(text.len())),
        _ => None,
    },
    brackets: &[("(", ")")],
    ..Lexicon::PLAIN
};

#[derive(Clone, Copy)]
enum Literal {
    Unit,
    Int,
    Pair,
    Either,
    /// Read as this form of expression.
    Function(Form),
    Id(Model),
}

const LITERALS: &[Tag<Literal>] = &[
    ("UnitVal", Literal::Unit, &[]),
    ("IntVal", Literal::Int, &["integer"]),
    ("PairVal", Literal::Pair, &["value", "value"]),
    ("EitherVal", Literal::Either, &["(LeftVal value)"]),
    ("FuncVal", Literal::Function(Form::Func), &["parameter", "body"]),
    ("RecFuncVal", Literal::Function(Form::RecFunc), &["name", "parameter", "body"]),
    ("PidVal", Literal::Id(Model::Actors), &["[number]"]),
    ("ChanIdVal", Literal::Id(Model::Channels), &["[number]"]),
];

const SIDES: &[Tag<Operator>] =
    &[("LeftVal", Operator::Left, &["value"]), ("RightVal", Operator::Right, &["value"])];

type Datum<'a> = Pair<'a, Rule>;
type Read<T> = Result<T, Diagnostic>;

/// The program, and the span of each of its expressions in prefix order.
pub fn parse(model: Model, source: &Source) -> Read<(Expr, Vec<Span>)> {
    let scanned = Scanned::new(source, &LEXICON)?;
    let file = scanned.parse::<Grammar, _>(Rule::file, &[(Rule::expression, "an expression")])?;
    let mut found = items(file);
    if let Some(stray) = found.iter().find(|item| item.as_rule() == Rule::stray) {
        return Err(Diagnostic::error(span_of(stray), "this `)` has no matching `(`"));
    }
    // The last item is the end of the text.
    if let [_, second, _, ..] = &found[..] {
        let error =
            Diagnostic::error(span_of(second), "a program is one expression; this is a second");
        return Err(error.help("to evaluate both, write `(Seq (first second))`"));
    }
    let mut reader = Reader { model, spans: Vec::new() };
    let program = reader.expression(found.swap_remove(0))?;
    Ok((program, reader.spans))
}

fn items(list: Datum<'_>) -> Vec<Datum<'_>> {
    list.into_inner().filter(|item| item.as_rule() != Rule::skipped).collect()
}

/// The span of a datum without its redundant parentheses, and its items; an atom is its own.
fn opened(mut datum: Datum<'_>) -> (Span, Vec<Datum<'_>>) {
    loop {
        let span = span_of(&datum);
        if datum.as_rule() != Rule::list {
            return (span, vec![datum]);
        }
        let mut inner = items(datum);
        if inner.len() != 1 {
            return (span, inner);
        }
        datum = inner.remove(0);
    }
}

fn text_of<'a>(datum: &Datum<'a>) -> Read<Option<Cow<'a, str>>> {
    let text = datum.as_str();
    match datum.as_rule() {
        Rule::atom => Ok(Some(text.into())),
        Rule::quoted if atoms::quoted_length(text).is_some() => {
            Ok(Some(atoms::unescape(&text[1..text.len() - 1]).into()))
        }
        Rule::quoted => Err(Diagnostic::error(span_of(datum), "this `\"` is never closed")),
        _ => Ok(None),
    }
}

fn atom<'a>(datum: Datum<'a>, expected: &str) -> Read<(Span, Cow<'a, str>)> {
    let (span, items) = opened(datum);
    let text = if let [only] = &items[..] { text_of(only)? } else { None };
    let not_an_atom = || Diagnostic::error(span, format!("expected {expected}, found a list"));
    Ok((span, text.ok_or_else(not_an_atom)?))
}

fn name(datum: Datum<'_>) -> Read<Text> {
    Ok(atom(datum, "a name")?.1.as_ref().into())
}

/// The entry of a tag, whose first letter may be in lower case.
fn find<F>(tags: &'static [Tag<F>], word: &str) -> Option<&'static Tag<F>> {
    let (first, rest) = word.split_at_checked(1)?;
    tags.iter().find(|(tag, ..)| tag[1..] == *rest && tag[..1].eq_ignore_ascii_case(first))
}

fn usage<F>((tag, _, operands): &Tag<F>) -> String {
    match operands {
        [] => format!("write `{tag}` alone"),
        [only] => format!("write `({tag} {only})`"),
        _ => format!("write `({tag} ({}))`", operands.join(" ")),
    }
}

/// At most the start of a word, for a message.
fn brief(word: &str) -> &str {
    &word[..word.floor_char_boundary(40)]
}

/// A datum taken apart into a tag and as many operands as that has.
struct Tagged<'a, F: 'static> {
    span: Span,
    tag: &'static Tag<F>,
    operands: std::vec::IntoIter<Datum<'a>>,
}

impl<'a, F> Tagged<'a, F> {
    /// `advise` adds help to the error about a word that is none of `tags`.
    fn read(
        datum: Datum<'a>,
        tags: &'static [Tag<F>],
        expected: &str,
        advise: impl Fn(Diagnostic, &str, bool) -> Diagnostic,
    ) -> Read<Self> {
        let (span, mut operands) = opened(datum);
        let unexpected = |span, found: &str| {
            Diagnostic::error(span, format!("expected {expected}, found {found}"))
        };
        if operands.is_empty() {
            return Err(advise(unexpected(span, "`()`"), "", true));
        }
        let head = operands.remove(0);
        let Some(word) = text_of(&head)? else {
            return Err(unexpected(span, "a list that does not start with a tag"));
        };
        let Some(tag) = find(tags, &word) else {
            let error = unexpected(span_of(&head), &format!("`{}`", brief(&word)));
            return Err(advise(error, &word, operands.is_empty()));
        };
        let wanted = tag.2.len();
        if wanted > 1 && operands.len() == 1 {
            let inner = opened(operands[0].clone()).1;
            // In `(Add (Var x))` the list is one operand, and the other is missing.
            let starts_with_name = matches!(tag.2[0], "name" | "parameter");
            let is_one_operand = inner.first().is_some_and(|first| takes_operands(first.as_str()));
            if starts_with_name || !is_one_operand {
                operands = inner;
            }
        }
        if operands.len() != wanted {
            let (takes, has) = (plural(wanted, "operand"), operands.len());
            let message = format!("`{}` takes {takes}, but has {has}", tag.0);
            return Err(Diagnostic::error(span, message).help(usage(tag)));
        }
        Ok(Self { span, tag, operands: operands.into_iter() })
    }

    fn next(&mut self) -> Datum<'a> {
        self.operands.next().expect("the operands were counted")
    }
}

fn takes_operands(word: &str) -> bool {
    let operands = find(FORMS, word).map(|tag| tag.2).or(find(LITERALS, word).map(|tag| tag.2));
    operands.is_some_and(|operands| !operands.is_empty())
}

fn advise_on_expression(error: Diagnostic, word: &str, is_alone: bool) -> Diagnostic {
    if word.is_empty() {
        error.help("the unit value is `(Ret UnitVal)`")
    } else if find(LITERALS, word).is_some() {
        error.help("a value is an expression only inside `(Ret ...)`")
    } else if is_alone && atoms::integer(word).is_ok() {
        error.help(format!("an integer is written `(Ret (IntVal {}))`", brief(word)))
    } else {
        let error = match is_alone {
            true => error.help(format!("a variable is written `(Var {})`", brief(word))),
            false => error,
        };
        error.suggest(word, FORMS.iter().map(|tag| tag.0))
    }
}

fn advise_on_value(error: Diagnostic, word: &str, _is_alone: bool) -> Diagnostic {
    if atoms::integer(word).is_ok() {
        error.help(format!("an integer is written `(IntVal {})`", brief(word)))
    } else if find(SIDES, word).is_some() {
        error.help(format!("write `(EitherVal ({word} ...))`"))
    } else if find(FORMS, word).is_some() {
        error.help("an expression needs no `Ret`")
    } else {
        error
            .help("a value is such as `UnitVal` or `(IntVal 1)`")
            .suggest(word, LITERALS.iter().map(|tag| tag.0))
    }
}

fn integer(datum: Datum<'_>) -> Read<i64> {
    let (span, text) = atom(datum, "an integer")?;
    atoms::integer(&text).map_err(|bad| match bad {
        BadInteger::TooLarge => Diagnostic::error(span, "this integer does not fit in 64 bits"),
        BadInteger::Malformed => {
            Diagnostic::error(span, format!("expected an integer, found `{}`", brief(&text)))
        }
    })
}

fn id_number(datum: Datum<'_>) -> Read<i64> {
    const EXPECTED: &str = "an id such as `[0]`";
    let (span, text) = atom(datum, EXPECTED)?;
    let digits = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let number = digits.and_then(|digits| digits.parse().ok()).filter(|number| *number >= 0);
    number.ok_or_else(|| {
        Diagnostic::error(span, format!("expected {EXPECTED}, found `{}`", brief(&text)))
    })
}

struct Reader {
    model: Model,
    spans: Vec<Span>,
}

impl Reader {
    fn expression(&mut self, datum: Datum<'_>) -> Read<Expr> {
        stack::deeper(|| {
            let mut tagged = Tagged::read(datum, FORMS, "an expression", advise_on_expression)?;
            let form = tagged.tag.1;
            self.admit(form.model(), &tagged)?;
            if form != Form::Ret {
                self.spans.push(tagged.span);
            }
            self.form(form, &mut tagged)
        })
    }

    fn form<F>(&mut self, form: Form, tagged: &mut Tagged<'_, F>) -> Read<Expr> {
        let mut next = || tagged.next();
        Ok(match form {
            Form::Ret => self.value(next())?,
            Form::Var => Expr::Var(name(next())?),
            Form::Func => Expr::Func((name(next())?, self.expression(next())?).into()),
            Form::RecFunc => {
                Expr::RecFunc((name(next())?, name(next())?, self.expression(next())?).into())
            }
            Form::Let => Expr::Let(
                (name(next())?, self.expression(next())?, self.expression(next())?).into(),
            ),
            Form::Seq => Expr::Seq((self.expression(next())?, self.expression(next())?).into()),
            Form::Match => {
                let subject = self.expression(next())?;
                Expr::Match((subject, self.expression(next())?, self.expression(next())?).into())
            }
            Form::Nullary(op) => Expr::Nullary(op),
            Form::Unary(op) => Expr::Unary((op, self.expression(next())?).into()),
            Form::Binary(op) => {
                Expr::Binary((op, self.expression(next())?, self.expression(next())?).into())
            }
            Form::Start(op) => Expr::Start((op, self.expression(next())?).into()),
        })
    }

    /// A compound value is read as the expression that builds it.
    fn value(&mut self, datum: Datum<'_>) -> Read<Expr> {
        stack::deeper(|| {
            let mut tagged = Tagged::read(datum, LITERALS, "a value", advise_on_value)?;
            self.spans.push(tagged.span);
            Ok(match tagged.tag.1 {
                Literal::Unit => Expr::Unit,
                Literal::Int => Expr::Int(integer(tagged.next())?),
                Literal::Pair => {
                    let first = self.value(tagged.next())?;
                    Expr::Binary((Operator::Pair, first, self.value(tagged.next())?).into())
                }
                Literal::Either => {
                    let expected = "`LeftVal` or `RightVal`";
                    let mut side =
                        Tagged::read(tagged.next(), SIDES, expected, |error, _, _| error)?;
                    Expr::Unary((side.tag.1, self.value(side.next())?).into())
                }
                Literal::Function(form) => self.form(form, &mut tagged)?,
                Literal::Id(model) => {
                    self.admit(Some(model), &tagged)?;
                    Expr::Id(id_number(tagged.next())?)
                }
            })
        })
    }

    /// Refuses a tag that only the other language has.
    fn admit<F>(&self, owner: Option<Model>, tagged: &Tagged<'_, F>) -> Read<()> {
        let Some(owner) = owner.filter(|owner| *owner != self.model) else { return Ok(()) };
        let (tag, theirs, ours) = (tagged.tag.0, owner.language(), self.model.language());
        let message =
            format!("`{tag}` belongs to {}, but this is a program of {}", theirs.name, ours.name);
        let help = format!("a program of {} is a `.{}` file", theirs.name, theirs.extensions[0]);
        Err(Diagnostic::error(tagged.span, message).help(help))
    }
}
