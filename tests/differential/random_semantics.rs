//! Random semantics that are well typed and terminate.

mod congruences;
mod derived;
mod effects;
mod notation;

pub use effects::HAND_WRITTEN;

use crate::common::property::Choices;
use crate::random_types::{NAT, Type, Types, UNIT, joined};

const PRELUDE: &str = r"open std
type maybe<a> = | No | Yes a
val then<a, b> (m: maybe<a>) (k: a -> maybe<b>): maybe<b> = match m with | No -> No | Yes x -> k x end
val twice<a, b> ((x: a), (k: a -> b)): b = branch let y = k x in y or k x end
binder @ := then
";

/// Few, so that they shadow each other, and awkward for Rust.
const NAMES: [&str; 7] = ["x", "x'", "self", "node", "f0", "filters", "Γ₁"];

#[derive(Clone)]
struct Skeleton {
    name: String,
    parameters: Vec<Type>,
    result: Type,
    is_polymorphic: bool,
    /// Its first parameter is a number that every recursive call makes smaller.
    has_fuel: bool,
}

struct Generator<'c> {
    random: &'c mut Choices,
    types: Types,
    skeletons: Vec<Skeleton>,
    /// Those that may be called with the variable `fuel`.
    recursive: Vec<Skeleton>,
    scope: Vec<(String, Type)>,
    has_variable: bool,
}

pub fn semantics(random: &mut Choices, goals: usize) -> String {
    match random.below(60) {
        59 => return derived::semantics(random, goals),
        54.. => return congruences::semantics(random, goals),
        _ => {}
    }
    let types = Types::random(random);
    let mut text = format!("{PRELUDE}{}{}", effects::FILTERS, types.declarations());
    let mut generator = Generator {
        random,
        types,
        skeletons: Vec::new(),
        recursive: Vec::new(),
        scope: Vec::new(),
        has_variable: false,
    };
    text += &generator.plain();
    text +=
        &if generator.random.one_in(2) { generator.recursive_pair() } else { generator.rules() };
    for goal in 0..goals {
        (generator.scope, generator.has_variable) = (Vec::new(), false);
        let back = goal % 2 * generator.below(2);
        let callee = generator.skeletons[generator.skeletons.len() - 1 - back].clone();
        let argument = generator.ty(0);
        text += &format!(
            "val goal{goal} (_: ()): ({}, name) = ({}, tick ())\n",
            callee.result.with(&argument),
            generator.call(&callee, &argument, None, 0)
        );
    }
    text
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    fn ty(&mut self, depth: usize) -> Type {
        self.types.pick(self.random, depth, self.has_variable)
    }

    fn signature(&mut self, name: String, first: Option<Type>, result: Option<Type>) -> Skeleton {
        let has_fuel = first == Some(NAT) && result.is_some();
        let mut parameters = Vec::from_iter(first);
        parameters.extend((0..1 + self.below(2)).map(|_| self.ty(1)).collect::<Vec<_>>());
        let result = result.unwrap_or_else(|| self.ty(1));
        parameters.extend((self.below(2) == 0).then(|| result.clone()));
        parameters.extend(self.has_variable.then_some(Type::Variable));
        Skeleton { name, parameters, result, is_polymorphic: self.has_variable, has_fuel }
    }

    /// Puts the parameters in scope. The first `plain` of them are called `p0`, `p1`, ...
    fn header(&mut self, skeleton: &Skeleton, plain: usize) -> String {
        self.scope.clear();
        let mut text =
            format!("val {}{}", skeleton.name, if skeleton.is_polymorphic { "<a>" } else { "" });
        for (index, ty) in skeleton.parameters.iter().enumerate() {
            let pattern = if index < plain || *ty == Type::Variable {
                self.scope.push((format!("p{index}"), ty.clone()));
                format!("p{index}")
            } else {
                let refutable = self.below(10) == 0;
                self.pattern(ty, 1, refutable)
            };
            text += &format!(" ({pattern}: {ty})");
        }
        format!("{text}: {} =\n  ", skeleton.result)
    }

    fn plain(&mut self) -> String {
        self.has_variable = self.below(2) == 0;
        let skeleton = self.signature("f0".into(), None, None);
        let text = self.header(&skeleton, 0) + &self.expr(&skeleton.result, 2) + "\n";
        self.skeletons.push(skeleton);
        text
    }

    fn recursive_pair(&mut self) -> String {
        self.has_variable = self.below(3) == 0;
        let result = self.ty(1);
        let pair =
            ["f1", "f2"].map(|name| self.signature(name.into(), Some(NAT), Some(result.clone())));
        let mut text = String::new();
        for skeleton in &pair {
            text += &self.header(skeleton, 1);
            let base = self.expr(&result, 0);
            self.recursive = pair.to_vec();
            text += &format!(
                "match p0 with | C0_0 -> {base} | C0_1 fuel -> {} end\n",
                self.expr(&result, 2)
            );
            self.recursive.clear();
        }
        self.skeletons.extend(pair);
        text
    }

    /// A `branch` over one small skeleton a rule, some of which overlap.
    fn rules(&mut self) -> String {
        self.has_variable = false;
        let subject = Type::Declared(*self.random.pick(&[0, 1, 3]));
        let whole = self.signature("f1".into(), Some(subject.clone()), None);
        let arguments = joined((0..whole.parameters.len()).map(|index| format!("p{index}")), " ");
        let shared = self.ty(0);
        let mut text = self.header(&whole, usize::MAX);
        let premise = self.expr(&shared, 1);
        text +=
            &format!("branch rule0 {arguments} or rule1 {arguments} or rule2 {arguments} end\n");
        for rule in 0..3 {
            text += &self
                .header(&Skeleton { name: format!("rule{rule}"), ..whole.clone() }, usize::MAX);
            if self.below(3) == 0 {
                text += &format!("let {} = {premise} in ", self.pattern(&shared, 1, true));
            }
            let refutable = self.below(5) > 0;
            text += &format!(
                "let {} = p0 in {}\n",
                self.pattern(&subject, 1, refutable),
                self.expr(&whole.result, 1)
            );
        }
        self.skeletons.push(whole);
        text
    }

    fn pattern(&mut self, ty: &Type, depth: usize, refutable: bool) -> String {
        self.subpattern(ty, depth, refutable, Some(self.scope.len()))
    }

    /// The variables from `bound_from` on belong to this pattern; without it none is bound.
    fn subpattern(
        &mut self,
        ty: &Type,
        depth: usize,
        refutable: bool,
        bound_from: Option<usize>,
    ) -> String {
        let (constructors, fields) = (self.types.constructors(ty), self.types.fields(ty));
        let inner = |this: &mut Self, ty: &Type| {
            let refutable = refutable && depth > 0 && this.below(3) == 0;
            this.subpattern(ty, depth.saturating_sub(1), refutable, bound_from)
        };
        match ty {
            Type::Int if refutable => self.below(3).to_string(),
            Type::Text if refutable => "\"a\"".into(),
            Type::Tuple(parts) if self.below(3) > 0 => {
                format!("({})", joined(parts.iter().map(|part| inner(self, part)), ", "))
            }
            _ if !fields.is_empty() && self.below(3) == 0 => {
                format!(
                    "({})",
                    joined(
                        fields
                            .iter()
                            .rev()
                            .take(2)
                            .map(|(name, ty)| format!("{name} = {}", inner(self, ty))),
                        ", "
                    )
                )
            }
            _ if refutable && !constructors.is_empty() => {
                let [(name, payload), (other, other_payload)] =
                    [(); 2].map(|()| self.random.pick(&constructors).clone());
                let before = self.scope.len();
                let own = inner(self, &payload);
                match self.below(6) {
                    0 if self.scope.len() == before => format!(
                        "({name} {own} | {other} {})",
                        self.subpattern(&other_payload, 0, false, None)
                    ),
                    0 | 1 if payload == other_payload => format!("({name} {own} | {other} {own})"),
                    2 => self.aliased(&format!("{name} {own}"), ty, bound_from),
                    _ => format!("({name} {own})"),
                }
            }
            _ => {
                let name = self.random.pick(&NAMES).to_string();
                if bound_from
                    .is_none_or(|from| self.scope[from..].iter().any(|(bound, _)| *bound == name))
                {
                    return "_".into();
                }
                self.scope.push((name.clone(), ty.clone()));
                name
            }
        }
    }

    /// The variables in scope and their projections.
    fn places(&self) -> Vec<(String, Type)> {
        let mut places = Vec::new();
        for (index, (name, ty)) in self.scope.iter().enumerate() {
            if self.scope[index + 1..].iter().all(|(later, _)| later != name) {
                places.extend([(name.clone(), ty.clone()), (name.clone(), ty.clone())]);
                places.extend(
                    self.types
                        .fields(ty)
                        .into_iter()
                        .map(|(field, ty)| (format!("{name}.{field}"), ty)),
                );
                if let Type::Tuple(parts) = ty {
                    places.extend(parts.iter().enumerate().map(|(index, part)| {
                        (format!("({name}: {ty}).{}", index + 1), part.clone())
                    }));
                }
            }
        }
        places
    }

    fn subject(&mut self, depth: usize) -> (String, Type) {
        let places = self.places();
        if let Some((map, Type::Map(item))) =
            places.iter().find(|(_, ty)| matches!(ty, Type::Map(_)))
            && self.below(2) == 0
        {
            return (format!("(map::find {map} {})", self.below(2)), (**item).clone());
        }
        match self.below(6) {
            0 if !places.is_empty() => {
                let [(left, left_type), (right, right_type)] =
                    [(); 2].map(|()| self.random.pick(&places).clone());
                (format!("({left}, {right})"), Type::Tuple(vec![left_type, right_type]))
            }
            1..=3 if !places.is_empty() => self.random.pick(&places).clone(),
            _ => {
                let known: Vec<Type> = self
                    .recursive
                    .iter()
                    .chain(&self.skeletons)
                    .map(|skeleton| skeleton.result.with(&NAT))
                    .collect();
                let ty = if known.is_empty() || self.below(2) == 0 {
                    self.ty(1)
                } else {
                    self.random.pick(&known).clone()
                };
                (format!("({}: {ty})", self.expr(&ty, depth)), ty)
            }
        }
    }

    fn under(
        &mut self,
        bound: &Type,
        refutable: bool,
        ty: &Type,
        depth: usize,
    ) -> (String, String) {
        let outer = self.scope.len();
        let parts = (self.pattern(bound, 2, refutable), self.expr(ty, depth));
        self.scope.truncate(outer);
        parts
    }

    fn is_hidden(&self, skeleton: &Skeleton) -> bool {
        self.scope.iter().any(|(name, _)| *name == skeleton.name)
    }

    fn call(
        &mut self,
        callee: &Skeleton,
        argument: &Type,
        fuel: Option<&str>,
        depth: usize,
    ) -> String {
        let mut arguments: Vec<String> =
            callee.parameters.iter().map(|ty| self.expr(&ty.with(argument), depth)).collect();
        if callee.has_fuel {
            arguments[0] = fuel.unwrap_or("(C0_1 (C0_1 (C0_1 C0_0)))").into();
        }
        let name = if callee.is_polymorphic {
            format!("{}<{argument}>", callee.name)
        } else {
            callee.name.clone()
        };
        match self.below(6) {
            0 if arguments.len() > 1 => format!(
                "(let partial = {name} {} in partial {})",
                arguments[0],
                arguments[1..].join(" ")
            ),
            _ => format!("({name} {})", arguments.join(" ")),
        }
    }

    fn some_call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let recursive = self.recursive.clone();
        if let Some(callee) = recursive.get(self.below(3)).filter(|callee| callee.result == *ty) {
            return Some(self.call(callee, &Type::Variable, Some("fuel"), depth));
        }
        let arguments = [ty.clone(), NAT];
        let fits = |callee: &Skeleton| {
            Some((
                callee.clone(),
                arguments.iter().find(|argument| callee.result.with(argument) == *ty)?,
            ))
        };
        if let Some((callee, argument)) =
            self.skeletons.iter().filter(|callee| !self.is_hidden(callee)).find_map(fits)
        {
            return Some(self.call(&callee, argument, None, depth));
        }
        let (function, from) = self.places().into_iter().find_map(|(name, found)| match found {
            Type::Arrow(from, to) if *to == *ty => Some((name, from)),
            _ => None,
        })?;
        Some(format!("({function} {})", self.expr(&from, depth)))
    }

    fn expr(&mut self, ty: &Type, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            let is_call = !self.recursive.is_empty() && self.below(4) == 0;
            return is_call
                .then(|| self.leaf_call(ty))
                .flatten()
                .unwrap_or_else(|| self.term(ty, 0));
        };
        match self.below(27) {
            24.. => self.effect(ty, inner),
            18.. => self.notation(ty, inner),
            // Only backtracking gets past a first choice that does not fit.
            16 | 17 => {
                let bound = Type::Declared(self.below(2));
                let choices = joined((0..3).map(|_| self.term(&bound, 0)), " or ");
                let (pattern, body) = self.under(&bound, true, ty, inner);
                format!("(let {pattern} = branch {choices} end in {body})")
            }
            0..=2 => {
                let ((value, bound), refutable) = (self.subject(inner), self.below(3) == 0);
                let rest = inner + self.below(2);
                let (pattern, body) = self.under(&bound, refutable, ty, rest);
                format!("(let {pattern} = {value} in {body})")
            }
            3..=5 => {
                let (value, bound) = self.subject(inner);
                let arm = |_| match self.below(8) {
                    0 => format!("({}; {})", "(branch end: ())", self.expr(ty, 0)),
                    1 | 2 => self.expr(ty, inner),
                    _ => {
                        let (pattern, body) = self.under(&bound, true, ty, inner);
                        format!("(let {pattern} = {value} in {body})")
                    }
                };
                format!("(branch {} end)", joined((0..3).map(arm), " or "))
            }
            6..=8 => {
                let (value, bound) = self.subject(inner);
                let arms = (0..3).map(|index| {
                    let refutable = index < 2 || self.below(4) == 0;
                    let (pattern, body) = self.under(&bound, refutable, ty, inner);
                    format!("| {pattern} -> {body}")
                });
                format!("(match {value} with {} end)", joined(arms, " "))
            }
            9 => {
                let bound = self.ty(0);
                let (binder, value) = match ty {
                    Type::Maybe(_) => ("@", Type::Maybe(bound.clone().into())),
                    _ => ("%twice", bound.clone()),
                };
                let (text, refutable) = (self.expr(&value, inner), self.below(4) == 0);
                let (pattern, body) = self.under(&bound, refutable, ty, inner);
                format!("(let {pattern} ={binder} ({text}: {value}) in {body})")
            }
            10 => format!(
                "(bool::holds (int::le {} {}); {})",
                self.term(&Type::Int, 0),
                self.term(&Type::Int, 1),
                self.expr(ty, inner)
            ),
            11..=13 => self.some_call(ty, inner).unwrap_or_else(|| self.term(ty, depth)),
            _ => self.term(ty, depth),
        }
    }

    fn leaf_call(&mut self, ty: &Type) -> Option<String> {
        let recursive = std::mem::take(&mut self.recursive);
        let callee = self.random.pick(&recursive);
        let call =
            (callee.result == *ty).then(|| self.call(callee, &Type::Variable, Some("fuel"), 0));
        self.recursive = recursive;
        call
    }

    fn term(&mut self, ty: &Type, depth: usize) -> String {
        let known: Vec<String> = self
            .places()
            .into_iter()
            .filter(|(_, found)| found == ty)
            .map(|(name, _)| name)
            .collect();
        let old = (!known.is_empty()).then(|| self.random.pick(&known).clone());
        if let Some(old) =
            old.clone().filter(|_| *ty == Type::Variable || self.below(3 + 4 * depth) < 2)
        {
            return old;
        }
        let (constructors, fields) = (self.types.constructors(ty), self.types.fields(ty));
        let inner = depth.saturating_sub(1);
        match (ty, old) {
            (Type::Int, Some(old)) => format!("(int::add {old} 1)"),
            (Type::Int, None) => self.below(3).to_string(),
            (Type::Text, _) => self.random.pick(&["\"a\"", "\"*/ \\\" {}\\n\""]).to_string(),
            (Type::Tuple(parts), _) => {
                format!("({})", joined(parts.iter().map(|part| self.expr(part, inner)), ", "))
            }
            (Type::Arrow(from, to), _)
                if [&**from, to] == [&Type::Int; 2] && self.below(2) == 0 =>
            {
                format!("(int::add {})", self.term(&Type::Int, 0))
            }
            (Type::Arrow(from, to), _) => {
                let refutable = self.below(6) == 0;
                let (pattern, body) = self.under(from, refutable, to, inner);
                format!("(\\({pattern}: {from}) -> {body})")
            }
            (Type::Map(item), old) if self.below(2) == 0 => {
                format!(
                    "(map::insert {} {} {})",
                    old.unwrap_or("map::empty".into()),
                    self.below(2),
                    self.expr(item, inner)
                )
            }
            (Type::Map(_), _) => "map::empty".into(),
            (Type::List(item), _) if depth > 0 => {
                format!("[{}, {}]", self.expr(item, inner), self.expr(item, inner))
            }
            (_, Some(old)) if !fields.is_empty() => {
                let (name, ty) = self.random.pick(&fields);
                format!("({old} <- ({name} = {}))", self.expr(ty, inner))
            }
            _ if !fields.is_empty() => format!(
                "({})",
                joined(
                    fields
                        .iter()
                        .rev()
                        .map(|(name, ty)| format!("{name} = {}", self.expr(ty, inner))),
                    ", "
                )
            ),
            _ => {
                let (name, payload) = if self.below(3) == 0 {
                    &constructors[0]
                } else {
                    self.random.pick(&constructors)
                };
                if *payload == UNIT {
                    name.clone()
                } else {
                    format!("({name} {})", self.expr(payload, inner))
                }
            }
        }
    }
}
