//! The state kept while one skeleton or lambda is compiled.

use rustc_hash::FxHashMap;
use skelgen_runtime::Span;
use skelgen_skel::rewrite::Closure;
use skelgen_skel::semantics::{Expr, LocalId, ValueId};
use skelgen_skel::types::Type;

use crate::code::{Label, Op, Operand, Register};
use crate::rules::{Original, Rules};
use crate::tag::Tag;
use crate::value::Value;

/// What the compiler knows of a value. It is not built until it has to be.
#[derive(Clone)]
pub enum Shape<'r> {
    In(Register),
    Constant(Value),
    Tuple(Vec<Shape<'r>>),
    /// A closure, which is inlined if it is applied and built if it is not.
    Lambda(ScopeId, &'r Expr),
    /// Control does not get here: the code has returned or failed.
    Gone,
}

impl Shape<'_> {
    /// The values, if all are constants.
    pub fn constants(shapes: &[Self]) -> Option<Vec<Value>> {
        let constant = |shape: &Self| match shape {
            Self::Constant(value) => Some(value.clone()),
            _ => None,
        };
        shapes.iter().map(constant).collect()
    }
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    /// It is used further on.
    Value,
    /// It must end up in this register.
    In(Register),
    /// It is the result of the call.
    Result,
}

/// What is known of the value in a register.
pub enum Fact<'r> {
    Tag(Tag),
    /// It has been taken apart. Using the same parts again lets the whole go early, so that
    /// `s <- (a = array::set s.a 0 s.n)` finds the array unshared.
    Parts(Vec<Shape<'r>>),
}

/// An index into [`Writer::scopes`].
pub type ScopeId = usize;

/// One copy of a body: that of the code being compiled, or an inlined one.
pub struct Scope<'r> {
    pub owner: ValueId,
    pub locals: FxHashMap<LocalId, Shape<'r>>,
    /// The variables of or-patterns, which every alternative puts in the same register.
    pub reserved: FxHashMap<LocalId, Register>,
    /// For an inlined standard skeleton, the user's call and its arguments, which its failures name.
    pub called_at: Option<(ValueId, Span, Vec<Shape<'r>>)>,
    /// How many inlined bodies it lies in.
    pub depth: usize,
}

pub struct Writer<'r> {
    pub original: &'r Original,
    pub rules: &'r Rules,
    /// Where a failure goes, if not out of the frame.
    pub handler: Option<Label>,
    /// What has been found out on the way here.
    pub known: Vec<(Register, Fact<'r>)>,
    /// The first register that is not in use.
    pub next: Register,
    /// How many more expressions may be inlined.
    pub allowance: usize,
    /// Whether it compiles a constant, which must leave no instruction.
    pub is_constant: bool,
    ops: Vec<Op>,
    /// The failures, which stand after the code so that the tests before them fall through.
    failures: Vec<Op>,
    constants: Vec<Value>,
    is_label_used: Vec<bool>,
    size: Register,
    pub scopes: Vec<Scope<'r>>,
}

impl<'r> Writer<'r> {
    pub fn new(original: &'r Original, rules: &'r Rules) -> Self {
        const ALLOWANCE: usize = 5_000;
        let (known, ops, failures, constants, is_label_used, scopes) = Default::default();
        Self {
            original,
            rules,
            handler: None,
            known,
            next: 0,
            allowance: ALLOWANCE,
            is_constant: false,
            ops,
            failures,
            constants,
            is_label_used,
            size: 0,
            scopes,
        }
    }

    /// The instructions, the constants and the number of labels.
    pub fn into_parts(mut self) -> (Vec<Op>, Vec<Value>, usize) {
        self.ops.append(&mut self.failures);
        (self.ops, self.constants, self.is_label_used.len())
    }

    pub fn scope(&mut self, owner: ValueId, caller: Option<ScopeId>) -> ScopeId {
        let (depth, (locals, reserved)) =
            (caller.map_or(0, |it| self.scopes[it].depth + 1), Default::default());
        self.scopes.push(Scope { owner, locals, reserved, called_at: None, depth });
        self.scopes.len() - 1
    }

    /// How many registers the frame needs so far.
    pub fn size(&self) -> usize {
        self.size as usize
    }

    pub fn fresh(&mut self) -> Register {
        self.next += 1;
        self.size = self.size.max(self.next);
        self.next - 1
    }

    /// The register for an instruction's result.
    pub fn target(&mut self, want: Want) -> Register {
        if let Want::In(register) = want { register } else { self.fresh() }
    }

    pub fn label(&mut self) -> Label {
        self.is_label_used.push(false);
        self.is_label_used.len() as Label - 1
    }

    /// Puts a label here if something jumps to it, and says whether that is so.
    pub fn place(&mut self, label: Label) -> bool {
        let is_used = self.is_label_used[label as usize];
        self.ops.extend(is_used.then_some(Op::Here(label)));
        is_used
    }

    pub fn emit(&mut self, mut op: Op) {
        op.labels().iter().for_each(|label| self.is_label_used[*label as usize] = true);
        match (self.ops.last_mut(), op) {
            (
                Some(Op::Test { subject: tested, fields: none, .. }),
                Op::Unpack { subject, fields },
            ) if *tested == subject && none.is_empty() => {
                *none = fields;
            }
            (_, op) => self.ops.push(op),
        }
    }

    /// The tag of a record type, or of the first constructor of a variant type.
    pub fn first_tag(&self, ty: &Type) -> Tag {
        if let Type::Named(id, _) = ty { self.original.tags[id.0] } else { Tag::TUPLE }
    }

    /// Where to go when `values` do not fit what stands at `span`.
    pub fn failure(&mut self, scope: ScopeId, span: Span, values: &[Shape<'r>]) -> Label {
        if let Some(handler) = self.handler {
            return handler;
        }
        let (skeleton, span, mut pending) = self.scopes[scope].called_at.clone().unwrap_or((
            self.scopes[scope].owner,
            span,
            values.to_vec(),
        ));
        let mut values = Vec::new();
        pending.reverse();
        while let Some(value) = pending.pop() {
            match value {
                Shape::Tuple(parts) => pending.extend(parts.into_iter().rev()),
                Shape::In(_) | Shape::Constant(_) => values.push(self.operand(value)),
                Shape::Lambda(..) | Shape::Gone => {}
            }
        }
        let label = self.label();
        let fail = Op::Fail { skeleton, span, values: values.into(), held: [].into() };
        self.failures.extend([Op::Here(label), fail]);
        label
    }

    /// A node of these parts: a constant if they all are.
    pub fn node(&mut self, tag: Tag, parts: Vec<Shape<'r>>, want: Want) -> Shape<'r> {
        let parts: Vec<Shape<'r>> = parts.into_iter().map(|part| self.built(part)).collect();
        if let Some(values) = Shape::constants(&parts) {
            return Shape::Constant(Value::node(tag, values.into_iter()));
        }
        let (parts, to) = (self.operands(parts), self.target(want));
        self.emit(Op::Build { to, tag, parts });
        Shape::In(to)
    }

    /// The value in a register or as a constant.
    pub fn built(&mut self, shape: Shape<'r>) -> Shape<'r> {
        skelgen_runtime::stack::deeper(|| self.built_for(shape, Want::Value))
    }

    fn built_for(&mut self, shape: Shape<'r>, want: Want) -> Shape<'r> {
        match shape {
            Shape::Tuple(parts) => self.node(Tag::TUPLE, parts, want),
            Shape::Lambda(scope, expr) => {
                let closure = Closure::of(&self.rules.semantics, expr).expect("it was one before");
                let captured =
                    closure.captured.iter().map(|it| self.scopes[scope].locals[it].clone());
                self.node(Tag::of_function(closure.number), captured.collect(), want)
            }
            Shape::Gone => Shape::Constant(Value::default()),
            Shape::In(_) | Shape::Constant(_) => shape,
        }
    }

    pub fn operand(&mut self, shape: Shape<'r>) -> Operand {
        match shape {
            Shape::In(register) => Operand::Shared(register),
            Shape::Constant(value) => {
                self.constants.push(value);
                Operand::Constant(self.constants.len() as u32 - 1)
            }
            _ => {
                let built = self.built(shape);
                self.operand(built)
            }
        }
    }

    pub fn operands(&mut self, shapes: Vec<Shape<'r>>) -> Box<[Operand]> {
        shapes.into_iter().map(|shape| self.operand(shape)).collect()
    }

    pub fn register(&mut self, shape: Shape<'r>) -> Register {
        if let Shape::In(register) = shape {
            return register;
        }
        let register = self.fresh();
        self.deliver(shape, Want::In(register));
        register
    }

    pub fn facts(&self, register: Register) -> impl Iterator<Item = &Fact<'r>> {
        self.known.iter().filter(move |(subject, _)| *subject == register).map(|(_, fact)| fact)
    }

    /// The `count` parts of a tuple, record or constructor. `target` gives the register that a part
    /// should go to, if there is one.
    pub fn parts(
        &mut self,
        whole: Shape<'r>,
        count: usize,
        target: impl Fn(&Self, usize) -> Option<Register>,
    ) -> Vec<Shape<'r>> {
        match whole {
            Shape::Tuple(parts) => parts,
            Shape::Constant(value) if value.parts().len() == count => {
                value.parts().iter().cloned().map(Shape::Constant).collect()
            }
            Shape::In(subject) if count > 0 => {
                for fact in self.facts(subject) {
                    // The counts differ only in code that tests one value for two constructors.
                    if let Fact::Parts(parts) = fact
                        && parts.len() == count
                    {
                        return parts.clone();
                    }
                }
                let register =
                    |index| (index as u32, target(self, index).unwrap_or_else(|| self.fresh()));
                let fields: Box<[(u32, Register)]> = (0..count).map(register).collect();
                let parts: Vec<_> =
                    fields.iter().map(|(_, register)| Shape::In(*register)).collect();
                self.emit(Op::Unpack { subject, fields });
                self.known.push((subject, Fact::Parts(parts.clone())));
                parts
            }
            _ => vec![Shape::Gone; count],
        }
    }

    /// Puts a value where it is wanted.
    pub fn deliver(&mut self, shape: Shape<'r>, want: Want) {
        if matches!(shape, Shape::Gone) {
            return;
        }
        match (self.built_for(shape, want), want) {
            (Shape::In(register), Want::In(to)) if register == to => {}
            (built, Want::In(to)) => {
                let from = self.operand(built);
                self.emit(Op::Copy { to, from });
            }
            (built, _) => {
                let value = self.operand(built);
                self.emit(Op::Return { value, dead: [].into() });
            }
        }
    }
}
