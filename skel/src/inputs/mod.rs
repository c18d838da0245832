//! The ways to make a value of each type that the input of a test may contain.

mod spellings;

use std::ops::Index;

use rustc_hash::FxHashMap;
use skelgen_runtime::Text;
use skelgen_text::graph;

use crate::semantics::{PatternKind, Semantics, Shape, ValueId};
use crate::types::Type;
use spellings::{Spelling, Spellings};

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

/// A type without parameters, with the way in which its names and numbers are written.
pub struct Sort {
    /// The type.
    pub ty: Type,
    /// How its values are made.
    pub kind: Kind,
    /// Its constructors in their order, or its generators.
    pub cases: Vec<Case>,
    /// The size of its smallest value. Tuples and records count nothing, and all else counts one.
    pub least: u32,
    /// Whether its values may hold a part that one of the user's generators must make.
    pub is_crafted: bool,
    /// Whether it has finitely many values.
    pub is_finite: bool,
    /// Sorts that may hold each other have the same number, which is above those of their parts.
    pub family: usize,
    /// For a string, some plain names that its token reads.
    pub names: Vec<Text>,
    /// For an integer, whether its token has no sign.
    pub is_natural: bool,
}

/// How the values of a sort are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// They are integers.
    Int,
    /// They are strings.
    Text,
    /// Its cases are constructors.
    Variant,
    /// A tuple or record, which has one case.
    Product,
    /// Its cases call generators.
    Generated,
}

/// A constructor or a generator.
pub struct Case {
    /// Its arguments. A payload that is declared as a tuple is spread.
    pub fields: Vec<SortId>,
    /// The generator with its type arguments.
    pub generator: Option<(ValueId, Vec<Type>)>,
    /// By how much its smallest value exceeds that of the sort; `None` if no input can hold one.
    pub extra: Option<u32>,
    /// How many of its fields belong to the sort's own family.
    pub recursions: usize,
    is_unwritten: bool,
}

impl Sort {
    /// Whether an input can hold a value of it.
    pub fn has_values(&self) -> bool {
        self.least != EMPTY
    }
}

/// The sorts that a test reaches.
pub struct Sorts {
    /// By [`SortId`].
    pub all: Vec<Sort>,
    keys: Vec<Spelling>,
    numbers: FxHashMap<(Type, Spelling), SortId>,
    spellings: Spellings,
}

impl Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.all[id.0 as usize]
    }
}

impl Sorts {
    /// No sorts as yet, for the inputs of `test`. If it runs programs, they hold only what the
    /// declared syntax can write.
    pub fn new(semantics: &Semantics, test: ValueId) -> Self {
        let spellings = Spellings::of(semantics, semantics.runs_programs(test));
        Self { all: Vec::new(), keys: Vec::new(), numbers: FxHashMap::default(), spellings }
    }

    /// Adds a type and all that its values may hold. Call [`Self::measure`] after the last one.
    pub fn add(&mut self, semantics: &Semantics, ty: &Type) -> SortId {
        let mut next = self.all.len();
        let id = self.number(semantics, ty, Spelling::default());
        while let Some(sort) = self.all.get(next) {
            let ty = sort.ty.clone();
            if next < MOST_SORTS && !ty.is_larger_than(LARGEST_TYPE) {
                self.describe(semantics, next, &ty);
            }
            next += 1;
        }
        id
    }

    fn number(&mut self, semantics: &Semantics, ty: &Type, spelling: Spelling) -> SortId {
        let spelling = spelling.within(semantics, ty);
        *self.numbers.entry((ty.clone(), spelling)).or_insert_with(|| {
            self.keys.push(spelling);
            self.all.push(Sort {
                ty: ty.clone(),
                kind: Kind::Generated,
                cases: Vec::new(),
                least: EMPTY,
                is_crafted: false,
                is_finite: false,
                family: 0,
                names: Vec::new(),
                is_natural: spelling.is_natural,
            });
            SortId(self.all.len() as u32 - 1)
        })
    }

    /// The case `index` of the sort `owner`.
    fn case(&mut self, semantics: &Semantics, owner: usize, index: usize, fields: &[Type]) -> Case {
        let (ty, outer) = (self.all[owner].ty.clone(), self.keys[owner]);
        let field = |(at, field)| {
            self.number(semantics, field, self.spellings.field(&ty, index, at).unwrap_or(outer))
        };
        let fields = fields.iter().enumerate().map(field).collect();
        Case { fields, generator: None, extra: None, recursions: 0, is_unwritten: false }
    }

    fn describe(&mut self, semantics: &Semantics, index: usize, ty: &Type) {
        let is = |name| matches!(ty, Type::Named(id, _) if semantics.standard_type(name, name) == Some(*id));
        let members = || (0..semantics.member_count(ty)).map(|at| semantics.member_type(ty, at));
        let shape = if let Type::Named(id, _) = ty { Some(&semantics[*id].shape) } else { None };
        let crafted = self.generated(semantics, index, semantics.generators.iter().copied());
        self.all[index].is_crafted = !crafted.is_empty();
        let (kind, cases) = match (ty, shape) {
            _ if !crafted.is_empty() => (Kind::Generated, crafted),
            _ if is("int") => (Kind::Int, Vec::new()),
            _ if is("string") => {
                self.all[index].names = self.spellings.names(self.keys[index]);
                (Kind::Text, Vec::new())
            }
            (Type::Tuple(_), _) | (_, Some(Shape::Record(_))) => (
                Kind::Product,
                vec![self.case(semantics, index, 0, &members().collect::<Vec<_>>())],
            ),
            (_, Some(Shape::Variant(_))) => {
                let cases = members().enumerate().map(|(at, payload)| {
                    let fields = match spread(semantics, ty, at) {
                        Some(_) => payload.parts(),
                        None => std::slice::from_ref(&payload),
                    };
                    let is_unwritten = self.spellings.is_unwritten(ty, at);
                    Case { is_unwritten, ..self.case(semantics, index, at, fields) }
                });
                (Kind::Variant, cases.collect())
            }
            _ => {
                let standard = STANDARD_GENERATORS
                    .iter()
                    .filter_map(|(module, name)| semantics.standard_value(module, name));
                (Kind::Generated, self.generated(semantics, index, standard))
            }
        };
        (self.all[index].kind, self.all[index].cases) = (kind, cases);
    }

    /// A case for each of `generators` whose result can be of the sort `owner`.
    fn generated(
        &mut self,
        semantics: &Semantics,
        owner: usize,
        generators: impl Iterator<Item = ValueId>,
    ) -> Vec<Case> {
        let ty = &self.all[owner].ty.clone();
        let case = |id: ValueId| {
            let (parameters, result) = signature(semantics, id);
            let mut found = vec![None; semantics[id].type_parameters.len()];
            instantiate(result, ty, &mut found).then_some(())?;
            let arguments: Vec<Type> = found.into_iter().collect::<Option<_>>()?;
            let fields: Vec<Type> = parameters.iter().map(|it| it.substitute(&arguments)).collect();
            Some(Case {
                generator: Some((id, arguments)),
                ..self.case(semantics, owner, usize::MAX, &fields)
            })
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
        let own = if case.is_unwritten { EMPTY } else { u32::from(sort.kind != Kind::Product) };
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

    /// Why a test whose input has the sort `root` cannot be given one, if it cannot.
    pub fn why_empty(&self, semantics: &Semantics, root: SortId) -> Option<String> {
        let lacking = self
            .lacking_generators(root)
            .first()
            .map(|id| self[*id].ty.display(semantics, &[]).to_string());
        (!self[root].has_values()).then(|| match lacking {
            Some(ty) => format!(
                "its inputs need a `{ty}`, and nothing makes one\n\
                 help: declare `generator NAME (x: ...): {ty} = ...`"
            ),
            None => "its parameters have no finite values".into(),
        })
    }

    /// The sorts without any case that a value of `root` could hold, if only they had one.
    pub fn lacking_generators(&self, root: SortId) -> Vec<SortId> {
        let mut reached = vec![root];
        let mut next = 0;
        while let Some(&id) = reached.get(next) {
            for field in self[id]
                .cases
                .iter()
                .filter(|case| !case.is_unwritten)
                .flat_map(|case| &case.fields)
            {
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
    let parameters: Vec<&Type> = semantics.parameter_types(id).collect();
    let result = parameters.iter().fold(&semantics[id].ty, |ty, _| &ty.parts()[1]);
    (parameters, result)
}

/// The types at which a polymorphic test runs: `int` for each of its type parameters.
pub fn type_arguments(semantics: &Semantics, test: ValueId) -> Vec<Type> {
    let int = semantics.standard_type("int", "int").expect("the types of literals are loaded");
    vec![Type::Named(int, [].into()); semantics[test].type_parameters.len()]
}

/// The tuple of a test's parameters, at its [`type_arguments`].
pub fn input_type(semantics: &Semantics, test: ValueId) -> Type {
    let arguments = type_arguments(semantics, test);
    Type::Tuple(semantics.parameter_types(test).map(|ty| ty.substitute(&arguments)).collect())
}

/// What a report calls a test's parameter.
pub fn parameter_name(semantics: &Semantics, test: ValueId, index: usize) -> String {
    let name = semantics[test].body.as_ref().and_then(|body| match &body.parameters[index].kind {
        PatternKind::Bind(local) => Some(body.locals[local.0].name.clone()),
        _ => None,
    });
    name.unwrap_or_else(|| format!("argument {}", index + 1))
}

/// The number of fields over which a constructor's payload is spread, if it is declared as a tuple.
pub fn spread(semantics: &Semantics, ty: &Type, index: usize) -> Option<usize> {
    let Type::Named(id, _) = ty else { return None };
    match &semantics[*id].members()[index].ty {
        Type::Tuple(parts) => Some(parts.len()),
        _ => None,
    }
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
