//! Compiles a skeleton or a lambda for the register machine, when it is first called.

mod calls;
mod choices;
mod expressions;
mod liveness;
mod patterns;
mod writer;

use skelgen_driver::Running;
use skelgen_skel::rewrite::Closure;
use skelgen_skel::semantics::{Expr, ValueId};
use skelgen_skel::types::Type;

use crate::code::{Code, Op};
use crate::rules::{Original, Rules};
use crate::value::Value;
use writer::{Shape, Want, Writer};

/// The code of a top-level value. A parameter that is declared as a tuple is spread.
pub fn skeleton(original: &Original, rules: &Rules, id: ValueId) -> Code {
    let mut writer = Writer::new(original, rules);
    let scope = writer.scope(id, None);
    let parameter = |ty: &Type| match ty {
        Type::Tuple(parts) => {
            Shape::Tuple(parts.iter().map(|_| Shape::In(writer.fresh())).collect())
        }
        _ => Shape::In(writer.fresh()),
    };
    let arguments: Vec<Shape<'_>> = rules.semantics.parameter_types(id).map(parameter).collect();
    let (parameters, body) = (writer.size(), rules.semantics[id].body.as_ref());
    let is_committed = rules.is_committed(id);
    let result = match body {
        _ if is_committed => {
            let (to, handler) =
                (writer.fresh(), writer.failure(scope, rules.semantics[id].span, &[]));
            writer.emit(Op::Committed { skeleton: id, arguments: parameters, to, handler });
            Shape::In(to)
        }
        Some(_) if !arguments.is_empty() => writer.enter(scope, arguments, Want::Result),
        _ => writer.call(scope, id, arguments, rules.semantics[id].span, Want::Result),
    };
    writer.deliver(result, Want::Result);
    finish(writer, id, parameters, body.filter(|_| !is_committed).map(|body| &body.expr))
}

/// The code of the function with this number. Its argument comes first, then what it has captured.
pub fn function(original: &Original, rules: &Rules, number: usize) -> Code {
    let (home, mut found) = (original.homes[number].expect("only a lambda makes a function"), None);
    for body in rules.semantics[home].body.iter() {
        body.expr.walk(&mut |expr| {
            if found.is_none() {
                found = Closure::of(&rules.semantics, expr).filter(|it| it.number == number);
            }
        });
    }
    let closure = found.expect("the rewrites keep each lambda in its body");
    let mut writer = Writer::new(original, rules);
    let (scope, argument) = (writer.scope(home, None), Shape::In(writer.fresh()));
    for local in &closure.captured {
        let register = writer.fresh();
        writer.scopes[scope].locals.insert(*local, Shape::In(register));
    }
    let parameters = writer.size();
    writer.require(scope, closure.parameter, argument);
    writer.compile_into(scope, closure.body, Want::Result);
    let locals = rules.semantics[home].body.as_ref().map_or(&[][..], |body| &body.locals);
    finish(writer, closure.applied(locals).unwrap_or(home), parameters, Some(closure.body))
}

fn finish(writer: Writer<'_>, owner: ValueId, parameters: usize, body: Option<&Expr>) -> Code {
    let (rules, size) = (writer.rules, writer.size());
    let is_deterministic = body.is_none_or(|body| rules.is_deterministic(body));
    let (mut ops, constants, labels) = writer.into_parts();
    // A frame that a choice may come back to must keep its registers as they are.
    let is_tidy = is_deterministic && liveness::free_early(&mut ops, parameters, size, labels);
    let (mut positions, mut last_position) = (vec![0; labels], 0);
    let mut finished = Vec::with_capacity(ops.len());
    for op in ops {
        match op {
            Op::Here(label) => {
                let is_next = matches!(finished.last(), Some(Op::Jump(target)) if *target == label);
                if is_next && last_position < finished.len() {
                    finished.pop();
                }
                last_position = finished.len();
                positions[label as usize] = last_position as u32;
            }
            _ => finished.push(op),
        }
    }
    finished.iter_mut().flat_map(Op::labels).for_each(|label| *label = positions[*label as usize]);
    let name = (!rules.semantics.is_standard(owner)).then(|| Running::new(named(rules, owner)));
    let constants: Box<[Value]> = constants.into();
    Code { ops: finished.into(), constants, size, is_tidy, is_deterministic, owner, name }
}

/// A value's name and position, for messages.
pub fn named(rules: &Rules, id: ValueId) -> String {
    let value = &rules.semantics[id];
    format!("`{}` ({})", value.name, rules.semantics.location(value.file, value.span))
}
