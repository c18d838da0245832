//! Writes a complete input as Skel terms, and as values of the direct evaluator.

use skelgen_eval::{Evaluator, Value};
use skelgen_skel::Semantics;
use skelgen_skel::types::Type;

use crate::input::{Form, Input, Part};
use crate::sorts::{Kind, Sorts};
use crate::word::{CONS, NIL};

/// A term, and whether it needs parentheses as an argument.
struct Written(String, bool);

impl Written {
    fn as_argument(&self) -> String {
        if self.1 { format!("({})", self.0) } else { self.0.clone() }
    }
}

/// Folds each of the arguments in an input, from the leaves up.
fn fold<T>(
    input: &Input,
    sorts: &Sorts,
    mut node: impl FnMut(&Part, Vec<T>) -> Option<T>,
) -> Option<Vec<T>> {
    let mut done = Vec::new();
    for part in input.0[1..].iter().rev() {
        let fields = done.drain(done.len() - part.arity(sorts)..).rev().collect();
        done.push(node(part, fields)?);
    }
    done.reverse();
    Some(done)
}

/// A term for each parameter, in the scope of the root file.
pub fn terms(semantics: &Semantics, sorts: &Sorts, input: &Input) -> Vec<String> {
    let written = fold(input, sorts, |part, fields| {
        Some(match &part.form {
            Form::Open(_) => Written("_".into(), false),
            Form::Int(number) => Written(number.to_string(), *number < 0),
            Form::Text(text) => Written(format!("{text:?}"), false),
            Form::Case(index) => node(semantics, sorts, part, *index, &fields),
        })
    });
    written.into_iter().flatten().map(|it| it.0).collect()
}

fn node(
    semantics: &Semantics,
    sorts: &Sorts,
    part: &Part,
    index: usize,
    fields: &[Written],
) -> Written {
    let (sort, texts) = (&sorts[part.sort], fields.iter().map(|field| field.0.as_str()));
    let tuple = || format!("({})", texts.clone().collect::<Vec<_>>().join(", "));
    if let Some((generator, _)) = sort.cases[index].generator {
        let words = [semantics.value_path(generator)]
            .into_iter()
            .chain(fields.iter().map(Written::as_argument));
        return Written(words.collect::<Vec<_>>().join(" "), !fields.is_empty());
    }
    let Type::Named(id, _) = sort.ty else { return Written(tuple(), false) };
    if sort.kind == Kind::Product {
        let named = semantics[id]
            .members()
            .iter()
            .zip(texts)
            .map(|(field, text)| format!("{} = {text}", field.name));
        return Written(format!("({})", named.collect::<Vec<_>>().join(", ")), false);
    }
    let name = semantics.constructor_path(id, index);
    match (sorts.tag(part.sort, index), fields) {
        (NIL, _) => Written("[]".into(), false),
        (CONS, [item, Written(rest, _)]) if rest.starts_with('[') => {
            let comma = if rest == "[]" { "" } else { ", " };
            Written(format!("[{}{comma}{}", item.0, &rest[1..]), false)
        }
        (_, []) => Written(name, false),
        (_, [only]) => Written(format!("{name} {}", only.as_argument()), true),
        _ => Written(format!("{name} {}", tuple()), true),
    }
}

/// A value for each parameter; `None` if a part is open or a generator has no result.
pub fn values(evaluator: &Evaluator, sorts: &Sorts, input: &Input) -> Option<Vec<Value>> {
    fold(input, sorts, |part, fields| {
        let sort = &sorts[part.sort];
        Some(match (&part.form, &sort.ty) {
            (Form::Open(_), _) => return None,
            (Form::Int(number), _) => Value::of(*number),
            (Form::Text(text), _) => Value::of(text.clone()),
            (Form::Case(index), ty) => match (&sort.cases[*index].generator, ty) {
                (Some((generator, _)), _) => evaluator.first(*generator, fields).ok()?.ok()?,
                (_, Type::Named(id, _)) => evaluator.construct(*id, *index, fields),
                _ => Value::tuple(fields),
            },
        })
    })
}
