//! The ways to make a value of each type that an input may contain.

use std::ops::Index;

use rustc_hash::FxHashMap;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Shape, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::graph;

use crate::word::{self, TUPLE, Tag, Tags};

/// The standard values that make the values of the unspecified standard types.
const STANDARD_GENERATORS: [(&str, &str); 13] = [
    ("array", "of_list"),
    ("bag", "of_list"),
    ("bigint", "of_int"),
    ("bigint", "mul"),
    ("float", "of_int"),
    ("float", "div"),
    ("map", "of_list"),
    ("process", "fresh"),
    ("queue", "of_list"),
    ("set", "of_list"),
    ("source", "nowhere"),
    ("table", "empty"),
    ("table", "insert"),
];

/// A nested type unfolds into ever larger types. Those beyond these bounds get no values.
const LARGEST_TYPE: usize = 200;
const MOST_SORTS: usize = 5_000;

/// The size of the values of a sort that has none.
const EMPTY: u32 = u32::MAX;

/// An index into [`Sorts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortId(pub u32);

/// A type without parameters.
pub struct Sort {
    pub ty: Type,
    pub kind: Kind,
    pub cases: Vec<Case>,
    /// The size of its smallest value. Tuples and records count nothing, and all else counts one.
    pub least: u32,
    /// Whether its values may hold a part that one of the user's generators must make.
    pub is_crafted: bool,
    pub is_finite: bool,
    /// Sorts that may hold each other have the same number.
    pub family: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    Text,
    Variant,
    /// A tuple or record, which has one case.
    Product,
    /// Its cases call generators.
    Generated,
}

/// A constructor or a generator.
pub struct Case {
    pub tag: Tag,
    pub fields: Vec<SortId>,
    /// The generator with its type arguments.
    pub generator: Option<(ValueId, Vec<Type>)>,
    /// By how much its smallest value exceeds that of the sort; `None` if it has no value.
    pub extra: Option<u32>,
    /// How many of its fields belong to the sort's own family.
    pub recursions: usize,
}

impl Sort {
    pub fn has_values(&self) -> bool {
        self.least != EMPTY
    }
}

/// The sorts that a property reaches.
pub struct Sorts {
    pub all: Vec<Sort>,
    pub tags: Tags,
    numbers: FxHashMap<Type, SortId>,
}

impl Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.all[id.0 as usize]
    }
}

impl Sorts {
    pub fn new(semantics: &Semantics) -> Self {
        Self { all: Vec::new(), tags: Tags::new(semantics), numbers: FxHashMap::default() }
    }

    /// Adds a type and all that its values may hold. Call [`Self::measure`] after the last one.
    pub fn add(&mut self, semantics: &Semantics, ty: &Type) -> SortId {
        let mut next = self.all.len();
        let id = self.number(ty);
        while let Some(sort) = self.all.get(next) {
            let ty = sort.ty.clone();
            if next < MOST_SORTS && !ty.is_larger_than(LARGEST_TYPE) {
                self.describe(semantics, next, &ty);
            }
            next += 1;
        }
        id
    }

    fn number(&mut self, ty: &Type) -> SortId {
        *self.numbers.entry(ty.clone()).or_insert_with(|| {
            self.all.push(Sort {
                ty: ty.clone(),
                kind: Kind::Generated,
                cases: Vec::new(),
                least: EMPTY,
                is_crafted: false,
                is_finite: false,
                family: 0,
            });
            SortId(self.all.len() as u32 - 1)
        })
    }

    fn case(&mut self, tag: Tag, fields: &[Type]) -> Case {
        let fields = fields.iter().map(|field| self.number(field)).collect();
        Case { tag, fields, generator: None, extra: None, recursions: 0 }
    }

    fn describe(&mut self, semantics: &Semantics, index: usize, ty: &Type) {
        let is = |name| matches!(ty, Type::Named(id, _) if semantics.standard_type(name, name) == Some(*id));
        let members = || (0..semantics.member_count(ty)).map(|at| semantics.member_type(ty, at));
        let shape = if let Type::Named(id, _) = ty { Some(&semantics[*id].shape) } else { None };
        let crafted = self.generated(semantics, ty, semantics.generators.iter().copied());
        self.all[index].is_crafted = !crafted.is_empty();
        let (kind, cases) = match (ty, shape) {
            _ if !crafted.is_empty() => (Kind::Generated, crafted),
            _ if is("int") => (Kind::Int, Vec::new()),
            _ if is("string") => (Kind::Text, Vec::new()),
            (Type::Tuple(_), _) | (_, Some(Shape::Record(_))) => {
                let tag = self.tags.of(semantics, ty, 0);
                (Kind::Product, vec![self.case(tag, &members().collect::<Vec<_>>())])
            }
            (_, Some(Shape::Variant(_))) => {
                let cases = members().enumerate().map(|(at, payload)| {
                    let tag = self.tags.of(semantics, ty, at);
                    match word::spread(semantics, ty, at) {
                        Some(_) => self.case(tag, payload.parts()),
                        None => self.case(tag, &[payload]),
                    }
                });
                (Kind::Variant, cases.collect())
            }
            _ => {
                let standard = STANDARD_GENERATORS
                    .iter()
                    .filter_map(|(module, name)| semantics.standard_value(module, name));
                (Kind::Generated, self.generated(semantics, ty, standard))
            }
        };
        (self.all[index].kind, self.all[index].cases) = (kind, cases);
    }

    /// A case for each of `generators` whose result can be `ty`.
    fn generated(
        &mut self,
        semantics: &Semantics,
        ty: &Type,
        generators: impl Iterator<Item = ValueId>,
    ) -> Vec<Case> {
        let case = |id: ValueId| {
            let (parameters, result) = signature(semantics, id);
            let mut found = vec![None; semantics[id].type_parameters.len()];
            instantiate(result, ty, &mut found).then_some(())?;
            let arguments: Vec<Type> = found.into_iter().collect::<Option<_>>()?;
            let fields: Vec<Type> = parameters.iter().map(|it| it.substitute(&arguments)).collect();
            Some(Case { generator: Some((id, arguments)), ..self.case(TUPLE, &fields) })
        };
        generators.filter_map(case).collect()
    }

    /// Works out sizes and families, once all sorts are added.
    pub fn measure(&mut self) {
        let fields = |sort: &Sort| {
            sort.cases.iter().flat_map(|case| &case.fields).map(|id| id.0 as usize).collect()
        };
        let edges: Vec<Vec<usize>> = self.all.iter().map(fields).collect();
        let mut is_crafted: Vec<bool> = self.all.iter().map(|sort| sort.is_crafted).collect();
        graph::spread_backwards(&edges, &mut is_crafted);
        for (family, members) in graph::components(&edges).iter().enumerate() {
            for &index in members {
                let is_finite = !graph::is_cyclic(members, &edges)
                    && !matches!(self.all[index].kind, Kind::Int | Kind::Text)
                    && edges[index].iter().all(|field| self.all[*field].is_finite);
                let sort = &mut self.all[index];
                (sort.family, sort.is_finite) = (family, is_finite);
                sort.is_crafted = is_crafted[index];
            }
            while members.iter().filter(|index| self.lower_least(**index)).count() > 0 {}
            for &index in members {
                for at in 0..self.all[index].cases.len() {
                    let (sort, case) = (&self.all[index], &self.all[index].cases[at]);
                    let least = self.least_of(sort, case);
                    let extra = (least != EMPTY).then(|| least - sort.least);
                    let own = case.fields.iter().filter(|id| members.contains(&(id.0 as usize)));
                    let recursions = own.count();
                    let case = &mut self.all[index].cases[at];
                    (case.extra, case.recursions) = (extra, recursions);
                }
            }
        }
    }

    fn least_of(&self, sort: &Sort, case: &Case) -> u32 {
        let own = u32::from(sort.kind != Kind::Product);
        case.fields.iter().fold(own, |sum, field| sum.saturating_add(self[*field].least))
    }

    /// Lowers a sort's least size to what its cases allow so far, and says whether it changed.
    fn lower_least(&mut self, index: usize) -> bool {
        let sort = &self.all[index];
        let least = match sort.kind {
            Kind::Int | Kind::Text => 1,
            _ => sort.cases.iter().map(|case| self.least_of(sort, case)).min().unwrap_or(EMPTY),
        };
        std::mem::replace(&mut self.all[index].least, least) != least
    }

    /// The sorts without any case that a value of `root` could hold, if only they had one.
    pub fn lacking_generators(&self, root: SortId) -> Vec<SortId> {
        let mut reached = vec![root];
        let mut next = 0;
        while let Some(&id) = reached.get(next) {
            for field in self[id].cases.iter().flat_map(|case| &case.fields) {
                if !reached.contains(field) {
                    reached.push(*field);
                }
            }
            next += 1;
        }
        reached.retain(|id| self[*id].kind == Kind::Generated && self[*id].cases.is_empty());
        reached
    }
}

/// The types of the parameters that a value waits for before it computes, and of its result.
pub fn signature(semantics: &Semantics, id: ValueId) -> (Vec<&Type>, &Type) {
    let arity = semantics[id].body.as_ref().map_or(usize::MAX, |body| body.parameters.len());
    let (mut parameters, mut result) = (Vec::new(), &semantics[id].ty);
    while let Type::Arrow(parts) = result
        && parameters.len() < arity
    {
        parameters.push(&parts[0]);
        result = &parts[1];
    }
    (parameters, result)
}

/// Finds the type arguments that make `general` equal to `ty`.
fn instantiate(general: &Type, ty: &Type, found: &mut [Option<Type>]) -> bool {
    let heads_agree = match (general, ty) {
        (Type::Parameter(index), _) => return found[*index].get_or_insert(ty.clone()) == ty,
        (Type::Named(left, _), Type::Named(right, _)) => left == right,
        (Type::Tuple(left), Type::Tuple(right)) => left.len() == right.len(),
        _ => matches!((general, ty), (Type::Arrow(_), Type::Arrow(_))),
    };
    heads_agree && general.parts().iter().zip(ty.parts()).all(|(a, b)| instantiate(a, b, found))
}
