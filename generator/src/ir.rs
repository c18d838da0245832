//! The lowered form: flat blocks, one test at a time, every variable bound once.
//!
//! After `lower` there are no nested patterns, nested calls, curried calls or record updates.
//! After `analysis::handlers` there is no `End::Alternatives` and no `Exit::Mismatch`: every
//! failure names where it goes. After `in_place`, a repeated test may bind its fields again.

use skelgen_skel::semantics::{Choice, Literal, RuleId, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::Span;

/// An index into `Function::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

#[derive(Clone)]
pub struct Variable {
    /// What the rules call it, if they do.
    pub name: Option<String>,
    pub ty: Type,
}

pub struct Function {
    pub id: ValueId,
    pub parameters: Vec<Var>,
    pub body: Block,
    pub variables: Vec<Variable>,
}

/// How a function works in place: it changes a parameter instead of returning a new value.
#[derive(Clone, Copy, PartialEq)]
pub struct InPlace {
    pub parameter: usize,
    /// Where the new value stands in the result, if that is a tuple.
    pub component: Option<usize>,
}

/// Builds a value; cannot fail.
#[derive(Clone)]
pub enum Term {
    Var(Var),
    Literal(Literal),
    /// A constructor with its payload spread into fields.
    Construct(Type, usize, Vec<Term>),
    /// A tuple or a record.
    Product(Type, Vec<Term>),
    List(Vec<Term>),
    Closure(Box<Closure>),
}

#[derive(Clone)]
pub struct Closure {
    pub parameter: Var,
    pub result: Type,
    pub body: Block,
    /// Filled in by liveness.
    pub captures: Vec<Var>,
}

/// Where in which skeleton something can fail.
#[derive(Clone, Copy)]
pub struct Site {
    pub skeleton: ValueId,
    pub span: Span,
}

#[derive(Clone)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Term>,
    pub site: Site,
    /// Where failure goes, if not out of the function.
    pub handler: Option<Label>,
    /// A tail call that becomes a jump.
    pub is_jump: bool,
    /// A call that changes its argument in place, and has `()` for it in its result.
    pub is_update: bool,
    /// In the all-results form, where the results are kept for other arms.
    pub recording: Option<Recording>,
}

#[derive(Clone)]
pub struct Recording {
    pub cell: Var,
    /// The cells of the calls from whose results the arguments are computed.
    pub context: Vec<Var>,
}

#[derive(Clone, PartialEq)]
pub enum Callee {
    /// A skeleton, constant or filter, with its type arguments.
    Global(ValueId, Vec<Type>),
    Value(Var),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Constructor(usize),
    Literal(Literal),
}

#[derive(Clone)]
pub struct Case {
    pub test: Test,
    pub fields: Vec<Var>,
}

#[derive(Clone)]
pub enum Exit {
    /// No rule applies to these values.
    Fail(Site, Vec<Var>),
    /// This arm's pattern does not fit.
    Mismatch,
    Jump(Label),
    Unreachable,
}

#[derive(Clone)]
pub enum Statement {
    Let(Var, End),
    /// Names every part of a tuple or record.
    Unpack(Var, Vec<Var>),
    /// Goes on if the variable fits the case, else exits.
    Guard(Var, Case, Exit),
    Fire(RuleId),
    /// Declares an empty cell, in which one arm leaves the outcome of a call for later ones.
    Cell(Var),
    /// Overwrites a cell. No other variable ever changes.
    Store(Var, Term),
    /// Jumps if the run is traced.
    IfTraced(Label),
    /// Binds the fields of a node, whose case is known, so that updates can change them.
    Reopen(Var, Case),
    /// Moves the value out of the parameter that is changed in place, and leaves the term there.
    Claim(Var, Term),
}

/// What makes one alternative give way to the next.
#[derive(Clone, Copy)]
pub enum Retry {
    /// Any failure: a `branch`.
    OnFailure(Site, Choice),
    /// Only `Exit::Mismatch`: a `match`.
    OnMismatch,
}

#[derive(Clone)]
pub enum End {
    Return(Term),
    Call(Call),
    /// Without a default, the cases are complete.
    Switch(Var, Vec<(Case, Block)>, Option<Box<Block>>),
    /// At least one; the last gives way to whatever is outside.
    Alternatives(Retry, Vec<Block>),
    /// A jump to a block's label goes on with the next block.
    Attempts(Vec<(Label, Block)>, Box<Block>),
    Exit(Exit),
}

#[derive(Clone)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
    /// Filled in by liveness: the point before each statement, before the end, and after it.
    pub points: Vec<Point>,
}

#[derive(Clone, Default)]
pub struct Point {
    /// The variables that may still be used, sorted.
    pub live: Vec<Var>,
    /// Whether the rest of the block may call something.
    pub calls_ahead: bool,
}

impl Call {
    pub fn new(callee: Callee, arguments: Vec<Term>, site: Site) -> Self {
        let (is_jump, is_update) = (false, false);
        Self { callee, arguments, site, handler: None, is_jump, is_update, recording: None }
    }
}

impl Function {
    /// By variable, how often it is tested, taken apart, shown in a failure or named in a term.
    pub fn use_counts(&self) -> Vec<usize> {
        let mut used = Vec::new();
        self.body.visit_blocks(&mut |block| {
            for statement in &block.statements {
                match statement {
                    Statement::Guard(subject, _, Exit::Fail(_, shown)) => {
                        used.extend(shown.iter().chain([subject]));
                    }
                    Statement::Guard(whole, ..) | Statement::Unpack(whole, _) => used.push(*whole),
                    Statement::Store(_, term) => term.uses(&mut used),
                    _ => {}
                }
            }
        });
        self.body.visit_ends(true, &mut |end| {
            end.terms().iter().for_each(|term| term.uses(&mut used));
            match end {
                End::Switch(var, ..) | End::Call(Call { callee: Callee::Value(var), .. }) => {
                    used.push(*var);
                }
                End::Exit(Exit::Fail(_, shown)) => used.extend(shown),
                _ => {}
            }
        });
        let mut counts = vec![0; self.variables.len()];
        used.into_iter().for_each(|var| counts[var.0] += 1);
        counts
    }
}

impl InPlace {
    /// The new value in a result, if the term shows it.
    pub fn part_of(self, result: &Term) -> Option<&Term> {
        match (self.component, result) {
            (None, _) => Some(result),
            (Some(component), Term::Product(_, parts)) => parts.get(component),
            _ => None,
        }
    }

    /// Puts `()` for the new value in a result, which says that it is in its place already.
    pub fn leave_out(self, result: &mut Term) {
        match (self.component, result) {
            (Some(component), Term::Product(_, parts)) => parts[component] = Term::unit(),
            (_, result) => *result = Term::unit(),
        }
    }
}

impl Block {
    /// A block without statements.
    pub fn of(end: End) -> Self {
        Self::new(Vec::new(), end)
    }

    pub fn new(statements: Vec<Statement>, end: End) -> Self {
        Self { statements, end, points: Vec::new() }
    }

    /// Visits every `End` in the block; those inside closures too if `closures`.
    pub fn visit_ends<'a>(&'a self, closures: bool, visit: &mut impl FnMut(&'a End)) {
        let bound = self.statements.iter().filter_map(|statement| match statement {
            Statement::Let(_, end) => Some(end),
            _ => None,
        });
        for end in bound.chain([&self.end]) {
            visit(end);
            end.blocks().for_each(|block| block.visit_ends(closures, visit));
            if closures {
                end.terms().iter().for_each(|term| {
                    term.visit_closures(&mut |closure| closure.body.visit_ends(true, visit))
                });
            }
        }
    }

    /// Visits this block and every one inside it, closures included.
    pub fn visit_blocks<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.visit_ends(true, &mut |end| {
            end.blocks().for_each(&mut *visit);
            end.terms()
                .iter()
                .for_each(|term| term.visit_closures(&mut |closure| visit(&closure.body)));
        });
    }

    /// Visits each taking apart of a value: the whole, its test if there is one, and the parts.
    pub fn visit_openings(&self, visit: &mut impl FnMut(Var, Option<&Test>, &[Var])) {
        self.visit_blocks(&mut |block| {
            for statement in &block.statements {
                match statement {
                    Statement::Unpack(whole, parts) => visit(*whole, None, parts),
                    Statement::Guard(whole, case, _) | Statement::Reopen(whole, case) => {
                        visit(*whole, Some(&case.test), &case.fields);
                    }
                    _ => {}
                }
            }
        });
        self.visit_ends(true, &mut |end| {
            if let End::Switch(whole, cases, _) = end {
                cases.iter().for_each(|(case, _)| visit(*whole, Some(&case.test), &case.fields));
            }
        });
    }

    /// The skeletons to which it jumps.
    pub fn jump_targets(&self) -> Vec<usize> {
        self.called(false, |call| call.is_jump)
    }

    /// The top-level values that it calls.
    pub fn callees(&self, closures: bool) -> Vec<usize> {
        self.called(closures, |_| true)
    }

    fn called(&self, closures: bool, counts: fn(&Call) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        self.visit_ends(closures, &mut |end| {
            if let End::Call(call @ Call { callee: Callee::Global(id, _), .. }) = end
                && counts(call)
            {
                found.push(id.0);
            }
        });
        found.sort_unstable();
        found.dedup();
        found
    }
}

impl End {
    /// The blocks directly inside.
    pub fn blocks(&self) -> Box<dyn Iterator<Item = &Block> + '_> {
        match self {
            Self::Return(_) | Self::Call(_) | Self::Exit(_) => Box::new(std::iter::empty()),
            Self::Switch(_, cases, default) => {
                Box::new(cases.iter().map(|(_, block)| block).chain(default.as_deref()))
            }
            Self::Alternatives(_, blocks) => Box::new(blocks.iter()),
            Self::Attempts(attempts, last) => {
                Box::new(attempts.iter().map(|(_, block)| block).chain([&**last]))
            }
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Return(_) | Self::Call(_) | Self::Exit(_) => Vec::new(),
            Self::Switch(_, cases, default) => {
                cases.iter_mut().map(|(_, block)| block).chain(default.as_deref_mut()).collect()
            }
            Self::Alternatives(_, blocks) => blocks.iter_mut().collect(),
            Self::Attempts(attempts, last) => {
                attempts.iter_mut().map(|(_, block)| block).chain([&mut **last]).collect()
            }
        }
    }

    /// The terms directly inside.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Return(term) => std::slice::from_ref(term),
            Self::Call(call) => &call.arguments,
            _ => &[],
        }
    }

    pub fn terms_mut(&mut self) -> &mut [Term] {
        match self {
            Self::Return(term) => std::slice::from_mut(term),
            Self::Call(call) => &mut call.arguments,
            _ => &mut [],
        }
    }
}

impl Term {
    pub fn unit() -> Self {
        Self::Product(Type::unit(), Vec::new())
    }

    pub fn has_closure(&self) -> bool {
        matches!(self, Self::Closure(_)) || self.parts().iter().any(Self::has_closure)
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Construct(_, _, parts) | Self::Product(_, parts) | Self::List(parts) => parts,
            Self::Var(_) | Self::Literal(_) | Self::Closure(_) => &[],
        }
    }

    /// Calls `visit` on each variable, literal and closure, from left to right.
    pub fn visit_leaves_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Construct(_, _, parts) | Self::Product(_, parts) | Self::List(parts) => {
                parts.iter_mut().for_each(|part| part.visit_leaves_mut(visit));
            }
            _ => visit(self),
        }
    }

    fn visit_closures<'a>(&'a self, visit: &mut dyn FnMut(&'a Closure)) {
        match self {
            Self::Closure(closure) => visit(closure),
            _ => self.parts().iter().for_each(|part| part.visit_closures(visit)),
        }
    }

    /// Appends each use of a variable, from left to right. A closure uses what it captures.
    pub fn uses(&self, found: &mut Vec<Var>) {
        match self {
            Self::Var(var) => found.push(*var),
            Self::Closure(closure) => found.extend(&closure.captures),
            _ => self.parts().iter().for_each(|part| part.uses(found)),
        }
    }
}

/// Closures never count as equal.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Var(left), Self::Var(right)) => left == right,
            (Self::Literal(left), Self::Literal(right)) => left == right,
            (Self::Construct(_, left, _), Self::Construct(_, right, _)) if left != right => false,
            (Self::Construct(..), Self::Construct(..))
            | (Self::Product(..), Self::Product(..))
            | (Self::List(_), Self::List(_)) => self.parts() == other.parts(),
            _ => false,
        }
    }
}
