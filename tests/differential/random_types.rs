//! Random type declarations, and what the term generator needs to know of them.

use std::fmt;

use crate::common::property::Choices;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Text,
    Variable,
    Declared(usize),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    List(Box<Type>),
    Maybe(Box<Type>),
    Map(Box<Type>),
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int => write!(out, "int"),
            Type::Text => write!(out, "string"),
            Type::Variable => write!(out, "a"),
            Type::Declared(id) => write!(out, "t{id}"),
            Type::Tuple(parts) => write!(out, "({})", joined(parts, ", ")),
            Type::Arrow(from, to) => write!(out, "({from} -> {to})"),
            Type::List(item) => write!(out, "list<{item}>"),
            Type::Maybe(item) => write!(out, "maybe<{item}>"),
            Type::Map(item) => write!(out, "map<int, {item}>"),
        }
    }
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub const UNIT: Type = Type::Tuple(Vec::new());
/// `type t0 = | C0_0 | C0_1 t0`, which also bounds recursion.
pub const NAT: Type = Type::Declared(0);

impl Type {
    pub fn with(&self, argument: &Type) -> Type {
        let inner = |part: &Type| Box::new(part.with(argument));
        match self {
            Type::Variable => argument.clone(),
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| part.with(argument)).collect())
            }
            Type::Arrow(from, to) => Type::Arrow(inner(from), inner(to)),
            Type::List(item) => Type::List(inner(item)),
            Type::Maybe(item) => Type::Maybe(inner(item)),
            Type::Map(item) => Type::Map(inner(item)),
            _ => self.clone(),
        }
    }
}

pub struct Declaration {
    pub is_record: bool,
    pub members: Vec<Type>,
}

pub struct Types(pub Vec<Declaration>);

impl Types {
    pub fn random(random: &mut Choices) -> Self {
        let mut types = Types(vec![Declaration { is_record: false, members: vec![UNIT, NAT] }]);
        for id in 1..4 {
            let is_record = id == 2;
            let mut members: Vec<Type> =
                (0..2 + random.below(2)).map(|_| types.pick(random, 1, false)).collect();
            // The first constructor is never recursive, so that every type has a value.
            if !is_record && random.below(3) > 0 {
                let this = Type::Declared(id);
                let holders =
                    [this.clone(), Type::List(this.clone().into()), Type::Map(this.into())];
                members.push(Type::Tuple(vec![
                    random.pick(&holders).clone(),
                    types.pick(random, 0, false),
                ]));
            }
            types.0.push(Declaration { is_record, members });
        }
        types
    }

    pub fn pick(&self, random: &mut Choices, depth: usize, has_variable: bool) -> Type {
        let inner = |random: &mut Choices| Box::new(self.pick(random, depth - 1, has_variable));
        match random.below(if depth == 0 { 9 } else { 15 }) {
            0 => Type::Int,
            1 => random.pick(&[UNIT, Type::Text, Type::Int]).clone(),
            2..=4 if has_variable => Type::Variable,
            2..=8 => Type::Declared(random.below(self.0.len())),
            9 | 10 => Type::Tuple(vec![*inner(random), *inner(random)]),
            11 => Type::Arrow(inner(random), inner(random)),
            12 => Type::List(inner(random)),
            13 => Type::Maybe(inner(random)),
            _ => Type::Map(inner(random)),
        }
    }

    /// Each constructor with its payload.
    pub fn constructors(&self, ty: &Type) -> Vec<(String, Type)> {
        match ty {
            Type::List(item) => vec![
                ("Nil".into(), UNIT),
                ("Cons".into(), Type::Tuple(vec![(**item).clone(), ty.clone()])),
            ],
            Type::Maybe(item) => vec![("No".into(), UNIT), ("Yes".into(), (**item).clone())],
            _ => self.members(ty, false, "C"),
        }
    }

    pub fn fields(&self, ty: &Type) -> Vec<(String, Type)> {
        self.members(ty, true, "x")
    }

    fn members(&self, ty: &Type, of_record: bool, prefix: &str) -> Vec<(String, Type)> {
        match ty {
            Type::Declared(id) if self.0[*id].is_record == of_record => self.0[*id]
                .members
                .iter()
                .enumerate()
                .map(|(index, ty)| (format!("{prefix}{id}_{index}"), ty.clone()))
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn declarations(&self) -> String {
        let declare = |id: usize| match &Type::Declared(id) {
            ty if self.0[id].is_record => format!(
                "type {ty} = ({})\n",
                joined(self.fields(ty).iter().map(|(name, ty)| format!("{name}: {ty}")), ", ")
            ),
            ty => format!(
                "type {ty} = {}\n",
                joined(
                    self.constructors(ty).iter().map(|(name, ty)| format!("| {name} {ty}")),
                    " "
                )
            ),
        };
        (0..self.0.len()).map(declare).collect()
    }
}
