//! Finds the rules whose result is their parameter with some fields replaced by calls on them.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::parts::{Opening, Parts};
use crate::analysis::exits::{self, Way};
use crate::ir::{Block, Call, Callee, End, Function, InPlace, Statement, Term, Test, Var};

/// The last statements of a block, and its result.
pub struct Site {
    /// At least one, in the order in which they are made.
    pub updates: Vec<Update>,
    /// The nodes that change: those above an updated field, and those that lose their place in
    /// the text by being built again.
    pub path: Vec<Var>,
    /// Where the failure of the first update leads, if it can fail.
    pub first_failure: Option<Way>,
    /// Whether the function may fail after the first update.
    pub fails_later: bool,
}

/// A call whose result takes the place of one of its arguments.
pub struct Update {
    /// Its position in the block, and the variable that it binds.
    pub statement: (usize, Var),
    pub callee: ValueId,
    /// How the callee must work in place.
    pub place: InPlace,
    field: Var,
}

impl Site {
    /// Whether the first update must leave its field as it was if it fails.
    pub fn needs_restoring(&self, function_restores: bool) -> bool {
        self.first_failure.is_some_and(|way| function_restores || way != Way::Failure)
    }
}

pub fn find(
    semantics: &Semantics,
    function: &Function,
    parts: &Parts,
    place: InPlace,
    can_fail: &[bool],
) -> Vec<Site> {
    let (uses, openings, sites) = (function.use_counts(), Vec::new(), Vec::new());
    let mut finder = Finder { semantics, parts, place, can_fail, uses, openings, sites };
    finder.block(&function.body);
    finder.sites
}

struct Finder<'a> {
    semantics: &'a Semantics,
    parts: &'a Parts,
    place: InPlace,
    can_fail: &'a [bool],
    uses: Vec<usize>,
    openings: Vec<Opening>,
    sites: Vec<Site>,
}

fn call_at(block: &Block, index: usize) -> Option<(Var, &Call)> {
    match &block.statements[index] {
        Statement::Let(var, End::Call(call)) => Some((*var, call)),
        _ => None,
    }
}

impl Finder<'_> {
    fn block(&mut self, block: &Block) {
        let lengths = Opening::collect(&block.statements, &mut self.openings);
        match &block.end {
            End::Return(result) => {
                let site = self.site(block, result, &lengths);
                self.sites.extend(site);
            }
            End::Switch(subject, cases, default) => {
                for (case, inner) in cases {
                    self.openings.push(Opening::of_case(*subject, case));
                    self.block(inner);
                    self.openings.pop();
                }
                default.iter().for_each(|inner| self.block(inner));
            }
            end => end.blocks().for_each(|inner| self.block(inner)),
        }
        self.openings.truncate(lengths[0]);
    }

    fn site(&self, block: &Block, result: &Term, lengths: &[usize]) -> Option<Site> {
        let mut site =
            Site { updates: Vec::new(), path: Vec::new(), first_failure: None, fails_later: false };
        self.compare(block, self.place.part_of(result)?, self.parts.root, &mut site)?;
        site.updates.sort_by_key(|update| update.statement);
        let first = site.updates.first()?.statement.0;
        let ways = |statement| exits::of_statement(statement, self.can_fail);
        let later: Vec<Way> = block.statements[first + 1..].iter().flat_map(ways).collect();
        site.first_failure = ways(&block.statements[first]).pop();
        site.fails_later = !later.is_empty();
        let opened_late = &self.openings[lengths[first]..];
        let is_sound = later.iter().all(|way| *way == Way::Failure)
            && opened_late.iter().all(|opening| !site.path.contains(&opening.whole))
            && site.updates.iter().all(|update| self.is_last_use(block, update, &site.path));
        is_sound.then_some(site)
    }

    /// Whether nothing reads, during the update or after it, what it changes.
    fn is_last_use(&self, block: &Block, update: &Update, path: &[Var]) -> bool {
        let (index, _) = update.statement;
        let mut read = block.points[index + 1].live.clone();
        let arguments = call_at(block, index).into_iter().flat_map(|(_, call)| &call.arguments);
        for (_, argument) in arguments.enumerate().filter(|(at, _)| *at != update.place.parameter) {
            argument.uses(&mut read);
        }
        !read.iter().any(|var| path.contains(var) || self.parts.refers_into(*var, update.field))
    }

    /// Adds to `site` what turns the value of `var` into `term`. `None` if updates cannot.
    fn compare(&self, block: &Block, term: &Term, var: Var, site: &mut Site) -> Option<()> {
        let (test, is_placed) = match term {
            Term::Var(same) if *same == var => return Some(()),
            Term::Var(result) => {
                site.updates.push(self.update(block, *result, var)?);
                return Some(());
            }
            Term::Literal(literal) => (Some(Test::Literal(literal.clone())), false),
            Term::Construct(Type::Named(id, _), index, _) => {
                (Some(Test::Constructor(*index)), self.semantics.is_placed(*id))
            }
            Term::Product(..) => (None, false),
            _ => return None,
        };
        // A value that was opened twice has two names for each field, and only one would change.
        let mut openings = self.openings.iter().filter(|opening| opening.whole == var);
        let opening = openings.next().filter(|it| it.test == test && openings.next().is_none())?;
        let changes = site.updates.len() + site.path.len();
        for (part, &field) in term.parts().iter().zip(&opening.parts) {
            self.compare(block, part, field, site)?;
        }
        if is_placed || site.updates.len() + site.path.len() > changes {
            (test.is_some() && self.parts.contains(var)).then(|| site.path.push(var))?;
        }
        Some(())
    }

    /// The call on `field` that gives `result`, whole or as a component, for no other use.
    fn update(&self, block: &Block, result: Var, field: Var) -> Option<Update> {
        let source = |(index, statement): (usize, &Statement)| match statement {
            Statement::Let(var, _) if *var == result => Some((index, *var, None)),
            Statement::Unpack(whole, parts) => {
                let component = parts.iter().position(|part| *part == result)?;
                Some((index.checked_sub(1)?, *whole, Some(component)))
            }
            _ => None,
        };
        let (index, whole, component) = block.statements.iter().enumerate().find_map(source)?;
        let (_, call) = call_at(block, index).filter(|(bound, _)| *bound == whole)?;
        let Callee::Global(callee, _) = call.callee else { return None };
        let parameter = call.arguments.iter().position(|it| *it == Term::Var(field))?;
        let place = InPlace { parameter, component };
        (self.uses[result.0] == 1 && self.uses[whole.0] == 1 && self.parts.contains(field))
            .then_some(Update { statement: (index, whole), callee, place, field })
    }
}
