//! Writes what a way knows of its variables into its premises, and drops what then says nothing.

use rustc_hash::FxHashMap;
use skelgen_skel::types::Type;

use super::way::Way;
use crate::catalog::{Catalog, Kind};
use crate::library::{self, is_type};
use crate::term::{FALSE, Op, TRUE, Term, Var, Variables};

/// A variable keeps its name, and is defined in a premise, if its value has more nodes than the
/// first, and writing it at each use would repeat more than the second.
const LARGEST_UNNAMED: usize = 6;
const MOST_REPEATED: usize = 24;
/// A value that a `let` has named keeps its name past this size, even if it is used once.
const LARGEST_INLINED: usize = 14;

/// Whether a term surely has a result.
pub fn is_total(catalog: &Catalog<'_>, term: &Term) -> bool {
    let is_total_itself = match term.op {
        Op::Lambda => return true,
        Op::Call(id) => {
            term.parts.is_empty()
                || matches!(
                    library::standard(catalog.semantics, id),
                    (_, "lt" | "le" | "gt" | "ge" | "contains" | "is_empty" | "length" | "size")
                        | (_, "append" | "concat" | "insert" | "union")
                )
        }
        Op::Field(_) | Op::Update(_) | Op::Equal | Op::Not | Op::And | Op::Or | Op::Beside => true,
        Op::Construct(_) | Op::Product | Op::List => true,
        _ => term.is_data,
    };
    is_total_itself && term.parts.iter().all(|part| is_total(catalog, part))
}

struct Substitution<'a> {
    way: &'a Way,
    variables: &'a Variables,
    uses: FxHashMap<Var, usize>,
    done: FxHashMap<Var, Term>,
    /// The definitions of the variables that have kept their names.
    definitions: Vec<Term>,
}

impl Substitution<'_> {
    /// The variable of this way that `var` stands for, or else one of the rule around it.
    fn target(&self, mut var: Var) -> (Var, Option<&Term>) {
        loop {
            let value = self.way.known.get(&var).filter(|_| self.way.own.contains(&var));
            match value.and_then(Term::variable) {
                Some(next) => var = next,
                None => return (var, value),
            }
        }
    }

    fn count(&mut self, term: &Term) {
        for var in term.variables() {
            let (var, value) = self.target(var);
            let value = value.cloned();
            let uses = self.uses.entry(var).or_default();
            *uses += 1;
            if let (1, Some(value)) = (*uses, value) {
                self.count(&value);
            }
        }
    }

    fn apply(&mut self, term: &Term) -> Term {
        term.replaced(&mut |var, ty| Some(self.value_of(var, ty)))
    }

    fn value_of(&mut self, var: Var, ty: &Type) -> Term {
        let (var, value) = self.target(var);
        let itself = Term::leaf(Op::Variable(var), ty);
        let Some(value) = value.cloned() else { return itself };
        if let Some(done) = self.done.get(&var) {
            return done.clone();
        }
        let value = self.apply(&value);
        let is_record = value.op == Op::Product && matches!(value.ty, Type::Named(..));
        let is_named = self.variables.name(var).is_some();
        let repeated = (self.uses[&var] - 1).saturating_mul(value.size);
        let is_worth_a_name = value.size > LARGEST_UNNAMED && repeated > MOST_REPEATED;
        let keeps_name = is_worth_a_name
            || (is_named && is_record && repeated > 0)
            || (is_named && self.way.defined.contains(&var) && value.size > LARGEST_INLINED);
        if keeps_name {
            self.definitions.push(Term::premise(Op::Is, vec![itself.clone(), value.clone()]));
        }
        let shown = if keeps_name { itself } else { value };
        self.done.insert(var, shown.clone());
        shown
    }
}

/// The premises and the ends of a way as they are shown. The last end is its result.
/// `None` if a premise has turned out to be false.
pub fn tidy(
    catalog: &Catalog<'_>,
    variables: &Variables,
    way: &Way,
    premises: Vec<Term>,
    ends: &[Term],
) -> Option<(Vec<Term>, Vec<Term>)> {
    let (uses, done, definitions) = Default::default();
    let mut substitution = Substitution { way, variables, uses, done, definitions };
    premises.iter().chain(ends).for_each(|term| substitution.count(term));
    let (arguments, result) = ends.split_at(ends.len().saturating_sub(1));
    let mut ends: Vec<Term> = arguments.iter().map(|term| substitution.apply(term)).collect();
    let mut shown: Vec<Term> = Vec::new();
    for premise in &premises {
        let premise = shortened(catalog, &as_condition(catalog, substitution.apply(premise)));
        shown.append(&mut substitution.definitions);
        match decided(catalog, &premise) {
            Some(holds) => holds.then_some(())?,
            None => add(catalog, &mut shown, premise),
        }
    }
    ends.extend(result.iter().map(|term| substitution.apply(term)));
    shown.append(&mut substitution.definitions);

    Some((without_idle_results(catalog, variables, way, shown, &ends), ends))
}

/// The premises without those that only name a result which nothing needs.
fn without_idle_results(
    catalog: &Catalog<'_>,
    variables: &Variables,
    way: &Way,
    mut premises: Vec<Term>,
    ends: &[Term],
) -> Vec<Term> {
    let mut uses: FxHashMap<Var, usize> = FxHashMap::default();
    for var in premises.iter().chain(ends).flat_map(Term::variables) {
        *uses.entry(var).or_default() += 1;
    }
    for index in (0..premises.len()).rev() {
        let premise = premises[index].clone();
        let (Op::Is, [result, value]) = (&premise.op, &premise.parts[..]) else { continue };
        let Some(var) = result.variable().filter(|var| way.own.contains(var)) else { continue };
        if uses[&var] == 1 && is_total(catalog, value) {
            value
                .variables()
                .iter()
                .for_each(|used| _ = uses.entry(*used).and_modify(|count| *count -= 1));
            premises.remove(index);
        } else if uses[&var] == 2
            && variables.name(var).is_none()
            && compare_directly(catalog, &mut premises[index + 1..], &premise)
        {
            premises.remove(index);
        }
    }
    premises
}

/// A condition without the parts of a conjunction that are known to hold.
fn shortened(catalog: &Catalog<'_>, condition: &Term) -> Term {
    match (&condition.op, &condition.parts[..]) {
        (Op::Not, [inner]) => shortened(catalog, inner).negated(),
        (Op::And, [known, other] | [other, known]) if decided(catalog, known) == Some(true) => {
            shortened(catalog, other)
        }
        (Op::And, _) => condition.map(|part| shortened(catalog, part)),
        _ => condition.clone(),
    }
}

/// The truth of a comparison of a term with itself, or of two numbers that are both known.
fn decided(catalog: &Catalog<'_>, premise: &Term) -> Option<bool> {
    let number = |at: usize| {
        if let Op::Int(number) = premise.parts.get(at)?.op { Some(number) } else { None }
    };
    match premise.op {
        Op::Not => decided(catalog, &premise.parts[0]).map(|holds| !holds),
        Op::Equal if premise.parts[0].is_data && premise.parts[0] == premise.parts[1] => Some(true),
        Op::Equal => Some(number(0)? == number(1)?),
        Op::Call(id) => match library::standard(catalog.semantics, id) {
            ("int", "lt") => Some(number(0)? < number(1)?),
            ("int", "le") => Some(number(0)? <= number(1)?),
            ("int", "gt") => Some(number(0)? > number(1)?),
            ("int", "ge") => Some(number(0)? >= number(1)?),
            _ => None,
        },
        _ => None,
    }
}

/// Whether a term is a call that stands alone in its premise.
fn is_judgment(catalog: &Catalog<'_>, term: &Term) -> bool {
    matches!(term.op, Op::Call(id) if matches!(catalog.kind(id), Kind::Judgment | Kind::Fallible(_))
        || matches!(library::standard(catalog.semantics, id).1, "choose" | "fresh"))
}

/// `c = true` as `c`, and `c = false` as `¬c`.
fn as_condition(catalog: &Catalog<'_>, premise: Term) -> Term {
    match (&premise.op, &premise.parts[..]) {
        (Op::Is, [truth, value])
            if is_type(catalog.semantics, &truth.ty, "bool") && !is_judgment(catalog, value) =>
        {
            match truth.op {
                Op::Construct(TRUE) => value.clone(),
                Op::Construct(FALSE) => value.negated(),
                _ => premise,
            }
        }
        _ => premise,
    }
}

/// Adds a premise. What one value is unlike is gathered, and no side condition is said twice.
fn add(catalog: &Catalog<'_>, premises: &mut Vec<Term>, premise: Term) {
    if premise.op == Op::Unlike
        && let Some(same) =
            premises.iter_mut().find(|it| it.op == Op::Unlike && it.parts[0] == premise.parts[0])
    {
        let new = premise.parts[1..].iter().filter(|pattern| !same.parts.contains(pattern));
        *same = same.with_parts(same.parts.iter().chain(new).cloned().collect());
        return;
    }
    let is_condition =
        matches!(premise.op, Op::Inapplicable(_) | Op::Not) || is_total(catalog, &premise);
    if !is_condition || !premises.contains(&premise) {
        premises.push(premise);
    }
}

/// Puts a function's call in the place of its result, if that is only said to be unlike something.
fn compare_directly(catalog: &Catalog<'_>, later: &mut [Term], definition: &Term) -> bool {
    let (result, call) = (&definition.parts[0], &definition.parts[1]);
    let comparison = later.iter_mut().find(|it| it.op == Op::Unlike && it.parts[0] == *result);
    let Some(comparison) = comparison.filter(|_| !is_judgment(catalog, call)) else { return false };
    *comparison =
        comparison.with_parts([std::slice::from_ref(call), &comparison.parts[1..]].concat());
    true
}
