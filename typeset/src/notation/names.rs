//! Gives each variable of a rule a name that no other one there has.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::types::Type;
use unicode_normalization::UnicodeNormalization;

use crate::catalog::Catalog;
use crate::library::is_type;
use crate::page::formula::{Atom, Font};
use crate::term::{Op, Term, Var, Variables};

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ iota ι kappa κ \
    lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω";

/// Past this many primes, variables of one name are numbered.
const MOST_PRIMES: usize = 2;

/// A name as it is shown. Two spellings that look alike, such as `e1` and `e₁`, are one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    pub stem: String,
    index: String,
    primes: usize,
    is_barred: bool,
}

impl Name {
    /// A list that is named by a letter and `s` is shown as that letter with a line over it.
    pub fn new(written: &str, is_list: bool) -> Self {
        let bare = written.trim_end_matches('\'');
        let is_index =
            |last: char| last.is_ascii_digit() || matches!(last, '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ');
        let (stem, index) = match bare.split_once('_') {
            Some((stem, index)) if stem.chars().count() == 1 && (1..=8).contains(&index.len()) => {
                (stem, index)
            }
            _ => bare.split_at(bare.trim_end_matches(is_index).len()),
        };
        let (stem, index) =
            if index.len() > 12 || stem.is_empty() { (bare, "") } else { (stem, index) };
        let stem = if index.is_empty() { stem } else { stem.strip_suffix('_').unwrap_or(stem) };
        let primes =
            (written.len() - bare.len()) + (stem.len() - stem.trim_end_matches('\'').len());
        let stem = stem.trim_end_matches('\'');
        let letter = GREEK.split_whitespace().skip_while(|word| *word != stem).nth(1);
        let stem = letter.filter(|_| stem.is_ascii()).unwrap_or(stem);
        let item = stem.strip_suffix('s').filter(|item| is_list && item.chars().count() == 1);
        Self {
            stem: item.unwrap_or(stem).into(),
            index: index.nfkc().collect(),
            primes,
            is_barred: item.is_some(),
        }
    }

    pub fn atom(&self) -> Atom {
        let (below, primes, is_barred) = (self.index.clone(), self.primes, self.is_barred);
        Atom { below, primes, is_barred, ..Atom::new(Font::Variable, &self.stem) }
    }

    /// Itself, then the names for other variables that are written alike.
    fn variants(&self, most_primes: usize) -> impl Iterator<Item = Self> {
        let primed =
            (0..=most_primes).map(|more| Self { primes: self.primes + more, ..self.clone() });
        let comma = if self.index.is_empty() { "" } else { "," };
        primed.chain((1..).map(move |number: usize| Self {
            index: format!("{}{comma}{number}", self.index),
            ..self.clone()
        }))
    }
}

pub struct Names<'c> {
    catalog: &'c Catalog<'c>,
    variables: &'c Variables,
    uses: FxHashMap<Var, usize>,
    /// The variables that a part of the rule binds. They have a name only inside that part.
    locals: FxHashSet<Var>,
    given: FxHashMap<Var, Name>,
    taken: FxHashSet<Name>,
}

/// The variables that a term binds for its own parts.
pub fn bound_by(term: &Term) -> Vec<Var> {
    match &term.op {
        Op::Lambda | Op::Let | Op::Bind | Op::Arm => term.parts[0].variables(),
        Op::Never(variables) | Op::Whenever(variables) => variables.clone(),
        _ => Vec::new(),
    }
}

impl<'c> Names<'c> {
    /// The names for a rule that is made of `terms`.
    pub fn new<'t>(
        catalog: &'c Catalog<'c>,
        variables: &'c Variables,
        terms: impl Iterator<Item = &'t Term>,
    ) -> Self {
        let (uses, locals, given, taken) = Default::default();
        let mut names = Self { catalog, variables, uses, locals, given, taken };
        let mut written = BTreeMap::new();
        for term in terms {
            term.walk(&mut |part| {
                names.locals.extend(bound_by(part));
                if let Some(var) = part.variable() {
                    *names.uses.entry(var).or_default() += 1;
                    written.extend(
                        variables.name(var).map(|name| (var, names.parsed(name, &part.ty))),
                    );
                }
            });
        }
        let mut alike: BTreeMap<Name, Vec<Var>> = BTreeMap::new();
        for (var, name) in written.into_iter().filter(|(var, _)| !names.locals.contains(var)) {
            alike.entry(name).or_default().push(var);
        }
        alike.iter().for_each(|(name, vars)| names.give(vars[0], name, 0));
        for (name, vars) in &alike {
            let most_primes = if vars.len() > MOST_PRIMES + 1 { 0 } else { MOST_PRIMES };
            vars[1..].iter().for_each(|var| names.give(*var, name, most_primes));
        }
        names
    }

    fn parsed(&self, name: &str, ty: &Type) -> Name {
        Name::new(name, is_type(self.catalog.semantics, ty, "list"))
    }

    fn give(&mut self, var: Var, wish: &Name, most_primes: usize) {
        if let Some(name) = wish.variants(most_primes).find(|name| !self.taken.contains(name)) {
            self.taken.insert(name.clone());
            self.given.insert(var, name);
        }
    }

    /// Gives this name, or one like it, to a term that is a variable without one.
    pub fn suggest(&mut self, term: &Term, name: &str) {
        if let Some(var) = term.variable()
            && !self.given.contains_key(&var)
        {
            let wish = self.parsed(self.variables.name(var).unwrap_or(name), &term.ty);
            self.give(var, &wish, MOST_PRIMES);
        }
    }

    /// The name of a variable. `None` for a wildcard that stands only once.
    pub fn of(&mut self, term: &Term) -> Option<&Name> {
        let var = term.variable()?;
        if self.variables.name(var).is_some() || self.uses.get(&var).is_some_and(|uses| *uses > 1) {
            self.suggest(term, &self.catalog.stem(&term.ty));
        }
        self.given.get(&var)
    }

    /// Whether a term is `_`, or a variable that has no name and stands only once.
    pub fn is_wildcard(&self, term: &Term) -> bool {
        let is_unused =
            |var: Var| self.variables.name(var).is_none() && self.uses.get(&var) <= Some(&1);
        term.op == Op::Any || term.variable().is_some_and(is_unused)
    }

    pub fn given(&self, var: Var) -> Option<&Name> {
        self.given.get(&var)
    }

    pub fn written(&self, term: &Term) -> Option<&'c str> {
        self.variables.name(term.variable()?)
    }

    pub fn is_local(&self, var: Var) -> bool {
        self.locals.contains(&var)
    }

    /// Frees the names of variables whose scope has ended.
    pub fn release(&mut self, variables: &[Var]) {
        for name in variables.iter().filter_map(|var| self.given.remove(var)) {
            self.taken.remove(&name);
        }
    }
}
