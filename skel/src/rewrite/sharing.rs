//! Lets the arms of a `branch` share a premise that several of them have.
//!
//! Overlapping rules often open with the same recursive call. Making it again for each would take
//! time exponential in the nesting of the term. The first arm that reaches such a call keeps its
//! results in a memo, and later arms read them from there. The search is depth first, so the call
//! has given all its results before a later arm starts.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::library::catalog::Mark;
use skelgen_runtime::stack;
use skelgen_text::graph;

use super::build::{self, Library, Variable};
use super::openings::{Opening, openings};
use super::symbols::{Operation, Symbol, Symbols};
use crate::semantics::{
    Choice, Expr, ExprKind, Local, LocalId, Pattern, PatternKind, Semantics, ValueDefinition,
    ValueId,
};
use crate::types::Type;

/// How many calls deep a premise is sought, where each rule is a skeleton of its own.
const CALL_DEPTH: usize = 2;
/// How many such skeletons are looked into for one arm.
const MOST_FOLLOWED: usize = 16;

/// Rewrites every `branch` whose arms share a recursive call without effects. `commits` says that
/// the result is for the first interpretation alone, under which more calls can be shared.
///
/// A skeleton that holds one rule gets a copy that takes the memo; the copies are added at the end.
pub fn share_premises(semantics: &mut Semantics, commits: bool) {
    let facts = Facts::of(semantics, commits);
    let ids = (0..semantics.values.len()).map(ValueId);
    // The copies are made in the second round, so that their own arms share already.
    for depth in [0, CALL_DEPTH] {
        for owner in ids.clone() {
            build::change_body(semantics, owner, |semantics, body| {
                let mut pass = Pass { semantics, facts: &facts, owner, depth };
                pass.within(&mut body.expr, &mut body.locals);
            });
        }
    }
}

struct Facts {
    library: Library,
    commits: bool,
    /// By `ValueId`: whether a call must be made as often as the rules say.
    has_effects: Vec<bool>,
    /// By `ValueId`: whether a call may reach a recursion.
    is_costly: Vec<bool>,
}

impl Facts {
    fn of(semantics: &Semantics, commits: bool) -> Self {
        let library = Library::of(semantics);
        // One more node stands for all function values.
        let functions = semantics.values.len();
        let (mut edges, mut has_effects) =
            (vec![Vec::new(); functions + 1], vec![false; functions + 1]);
        for (id, value) in semantics.values.iter().enumerate() {
            // Rust may replace the default body of a filter.
            let is_default = semantics.filters.iter().any(|it| it.default == Some(ValueId(id)));
            has_effects[id] = (value.body.is_none() || is_default)
                && library.name(ValueId(id)).is_none()
                && semantics.standard_filter(ValueId(id)).is_none_or(|it| it.is(Mark::Effect));
            let mut pending = Vec::from_iter(value.body.iter().map(|body| (id, &body.expr)));
            while let Some((mut from, expr)) = pending.pop() {
                match expr.kind {
                    ExprKind::Global(callee, _) => edges[from].push(callee.0),
                    ExprKind::Lambda(..) => from = functions,
                    ExprKind::Apply(..) if semantics.direct_call(expr).is_none() => {
                        edges[from].push(functions);
                    }
                    _ => {}
                }
                pending.extend(expr.parts().into_iter().map(|part| (from, part)));
            }
        }
        graph::spread_backwards(&edges, &mut has_effects);
        let mut is_costly = vec![false; functions + 1];
        for group in graph::components(&edges).iter().filter(|it| graph::is_cyclic(it, &edges)) {
            group.iter().for_each(|&id| is_costly[id] = true);
        }
        graph::spread_backwards(&edges, &mut is_costly);
        // The copies that the pass adds take the next ids, and nothing is known of them.
        has_effects.truncate(functions);
        is_costly.truncate(functions);
        Self { library, commits, has_effects, is_costly }
    }
}

struct Pass<'a> {
    semantics: &'a mut Semantics,
    facts: &'a Facts,
    owner: ValueId,
    depth: usize,
}

impl Pass<'_> {
    fn within(&mut self, expr: &mut Expr, locals: &mut Vec<Local>) {
        stack::deeper(|| expr.parts_mut().into_iter().for_each(|it| self.within(it, locals)));
        let ExprKind::Branch(arms, choice) = &mut expr.kind else { return };
        if arms.len() < 2 {
            return;
        }
        let tests: Vec<Vec<Opening>> = arms.iter().map(|it| openings(self.semantics, it)).collect();
        let mut walk = Walk::new(self, *choice);
        let calls: Vec<Calls> = arms.iter_mut().map(|arm| walk.arm(arm, locals, None)).collect();
        let plans = plan(&calls, &tests, walk.pass.depth > 0);
        if plans.iter().all(Plan::is_empty) {
            return;
        }
        let new = walk.pass.facts.library.call("memo", &[], vec![build::unit(expr.span)]);
        let memo = Variable::fresh(locals, "memo", &new.ty, expr.span);
        for (arm, plan) in arms.iter_mut().zip(plans).filter(|(_, plan)| !plan.is_empty()) {
            walk.plan = plan;
            walk.arm(arm, locals, Some(memo.clone()));
        }
        build::replace(expr, |branch| memo.bound(new, branch));
    }
}

/// The calls of an arm that are worth sharing, each with whether it lies in another skeleton.
type Calls = FxHashMap<usize, bool>;

/// The calls that an arm shares, each with whether a later arm may want its results.
type Plan = FxHashMap<usize, bool>;

fn plan(calls: &[Calls], tests: &[Vec<Opening>], needs_depth: bool) -> Vec<Plan> {
    let (mut plans, mut arms_of) = (vec![Plan::default(); calls.len()], FxHashMap::default());
    for (arm, own) in calls.iter().enumerate() {
        for (call, is_deep) in own {
            let earlier: &mut Vec<usize> = arms_of.entry(*call).or_default();
            for &other in earlier.iter() {
                let is_new = !needs_depth || *is_deep || calls[other][call];
                if is_new && !Opening::exclude(&tests[arm], &tests[other]) {
                    plans[other].insert(*call, true);
                    plans[arm].entry(*call).or_insert(false);
                }
            }
            earlier.push(arm);
        }
    }
    plans
}

/// One body that a [`Walk`] is in: that of the `branch`, or that of a rule which an arm calls.
struct Frame<'l> {
    locals: &'l mut Vec<Local>,
    names: FxHashMap<LocalId, Symbol>,
    types: Vec<Type>,
    depth: usize,
    /// `None` while the calls are only being listed.
    memo: Option<Variable>,
}

/// Goes through the arms of one `branch` twice: to list their calls, then to rewrite those shared.
struct Walk<'p, 'a> {
    pass: &'p mut Pass<'a>,
    choice: Choice,
    symbols: Symbols,
    plan: Plan,
    calls: Calls,
    /// The calls that this arm has rewritten, and how many places it has changed.
    rewritten: (FxHashSet<usize>, usize),
    followed: usize,
}

impl<'p, 'a> Walk<'p, 'a> {
    fn new(pass: &'p mut Pass<'a>, choice: Choice) -> Self {
        let (symbols, plan, calls, rewritten) = Default::default();
        Self { pass, choice, symbols, plan, calls, rewritten, followed: 0 }
    }

    fn arm(&mut self, arm: &mut Expr, locals: &mut Vec<Local>, memo: Option<Variable>) -> Calls {
        (self.rewritten, self.followed) = Default::default();
        let (names, types) = Default::default();
        self.expr(arm, &mut Frame { locals, names, types, depth: 0, memo }, true);
        std::mem::take(&mut self.calls)
    }

    /// The symbol of an expression. `is_last` says that it gives the result of the arm.
    fn expr(&mut self, expr: &mut Expr, frame: &mut Frame<'_>, is_last: bool) -> Symbol {
        stack::deeper(|| self.expr_here(expr, frame, is_last))
    }

    fn expr_here(&mut self, expr: &mut Expr, frame: &mut Frame<'_>, is_last: bool) -> Symbol {
        let ty = expr.ty.substitute(&frame.types);
        let operation = match &mut expr.kind {
            ExprKind::Local(local) => match frame.names.get(local) {
                Some(symbol) => return *symbol,
                None => Operation::Outer(*local),
            },
            ExprKind::Lambda(..) => return Symbol::Unknown,
            ExprKind::Fire(_, inner) => return self.expr(inner, frame, is_last),
            ExprKind::Let(pattern, value, body) => {
                let symbol = self.expr(value, frame, false);
                self.symbols.bind(pattern, symbol, &mut frame.names);
                return self.expr(body, frame, is_last);
            }
            ExprKind::Match(scrutinee, arms, _) => {
                let is_memo = self.library_callee(scrutinee) == Some("is_known");
                let subject = self.expr(scrutinee, frame, false);
                let mut result = Symbol::Never;
                // The second arm of an inner memo's test gives what the first would.
                for (pattern, body) in arms.iter_mut().take(if is_memo { 1 } else { usize::MAX }) {
                    self.symbols.bind(pattern, subject, &mut frame.names);
                    result = result.either(self.expr(body, frame, is_last));
                }
                return result;
            }
            // Taking one result leaves the others of a call inside unknown.
            ExprKind::Branch(_, Choice::Once) if !self.pass.facts.commits => {
                return Symbol::Unknown;
            }
            ExprKind::Branch(arms, _) => {
                let results = arms.iter_mut().map(|arm| self.expr(arm, frame, is_last));
                return results.fold(Symbol::Never, Symbol::either);
            }
            ExprKind::Apply(..) => return self.call(expr, frame, is_last),
            ExprKind::Global(id, _) if self.pass.facts.has_effects.get(id.0) != Some(&false) => {
                return Symbol::Unknown;
            }
            ExprKind::Global(id, _) => Operation::Call(*id, vec![ty]),
            ExprKind::Literal(literal) => Operation::Literal(literal.clone()),
            ExprKind::Construct(index, _) => Operation::Construct(ty, *index),
            ExprKind::Field(_, index) => Operation::Part(*index),
            ExprKind::Tuple(_) => Operation::Tuple,
            ExprKind::List(_) => Operation::List(ty),
            ExprKind::Record(fields) | ExprKind::Update(_, fields) => {
                Operation::Record(ty, fields.iter().map(|field| field.0).collect())
            }
        };
        let parts = expr.parts_mut().into_iter().map(|part| self.expr(part, frame, false));
        let operands = parts.collect();
        self.symbols.of(operation, operands)
    }

    fn library_callee(&self, expr: &Expr) -> Option<&'a str> {
        self.pass.facts.library.name(self.pass.semantics.direct_call(expr)?.0)
    }

    fn call(&mut self, expr: &mut Expr, frame: &mut Frame<'_>, is_last: bool) -> Symbol {
        let (facts, callee) =
            (self.pass.facts, self.pass.semantics.direct_call(expr).map(|it| it.0));
        let is_ours = self.library_callee(expr).is_some();
        let parts = expr.parts_mut().into_iter().map(|part| self.expr(part, frame, false));
        let arguments = parts.collect::<Vec<_>>().split_off(1);
        let (Some(id), ExprKind::Apply(function, _), false) = (callee, &expr.kind, is_ours) else {
            return Symbol::Unknown;
        };
        let ExprKind::Global(_, types) = &function.kind else { return Symbol::Unknown };
        if self.pass.semantics.is_refusal(id) {
            return Symbol::Never;
        }
        // A copy has a memo among its arguments, and has been looked into when it was made.
        let (Some(&has_effects), Some(&is_costly)) =
            (facts.has_effects.get(id.0), facts.is_costly.get(id.0))
        else {
            return Symbol::Unknown;
        };
        let types: Vec<Type> = types.iter().map(|ty| ty.substitute(&frame.types)).collect();
        let symbol = match has_effects {
            true => Symbol::Unknown,
            false => self.symbols.of(Operation::Call(id, types.clone()), arguments.clone()),
        };
        let is_shared = match symbol {
            Symbol::Known(number) if is_costly => self.share(expr, number, frame),
            _ => false,
        };
        if is_last && is_costly && !is_shared {
            self.follow(expr, id, types, &arguments, frame);
        }
        // Where a call can have several results, two arms may be at different ones.
        let has_one_result = facts.commits || self.pass.semantics[id].body.is_none();
        if has_one_result { symbol } else { Symbol::Unknown }
    }

    /// Lists the call, or rewrites it if the plan has it; then says so.
    fn share(&mut self, call: &mut Expr, number: usize, frame: &mut Frame<'_>) -> bool {
        let Some(memo) = &frame.memo else {
            *self.calls.entry(number).or_default() |= frame.depth > 0;
            return false;
        };
        let Some(&is_wanted_later) = self.plan.get(&number) else { return false };
        // A second such call in one arm may start while the first still has results to give.
        let is_first = self.rewritten.0.insert(number);
        if !is_first && !self.pass.facts.commits && self.choice != Choice::Once {
            return false;
        }
        self.rewritten.1 += 1;
        let sharer = Sharer { library: &self.pass.facts.library, memo, slot: number };
        build::replace(call, |call| sharer.call(call, is_wanted_later, frame.locals));
        true
    }

    /// Goes on in the body of a rule that an arm calls. If that shares a call, the arm then calls a
    /// copy of the rule, which takes the memo.
    fn follow(
        &mut self,
        call: &mut Expr,
        id: ValueId,
        types: Vec<Type>,
        arguments: &[Symbol],
        caller: &Frame<'_>,
    ) {
        let (semantics, owner) = (&*self.pass.semantics, self.pass.owner);
        let is_too_far = caller.depth >= self.pass.depth || self.followed >= MOST_FOLLOWED;
        let is_default = semantics.filters.iter().any(|it| it.default == Some(id));
        if is_too_far || is_default || id == owner || semantics.is_standard(id) {
            return;
        }
        self.followed += 1;
        let mut copy: ValueDefinition = semantics[id].clone();
        let Some(body) = &mut copy.body else { return };
        let memo_type = caller.memo.as_ref().map(|memo| memo.expr().ty);
        let memo = memo_type.map(|ty| Variable::fresh(&mut body.locals, "memo", &ty, call.span));
        let (locals, names, depth) = (&mut body.locals, FxHashMap::default(), caller.depth + 1);
        let mut frame = Frame { locals, names, types, depth, memo: memo.clone() };
        for (pattern, argument) in body.parameters.iter().zip(arguments) {
            self.symbols.bind(pattern, *argument, &mut frame.names);
        }
        let changes = self.rewritten.1;
        self.expr(&mut body.expr, &mut frame, true);
        if let (Some(own), Some(given), true) = (memo, &caller.memo, self.rewritten.1 > changes)
            && let ExprKind::Apply(function, arguments) = &mut call.kind
            && let ExprKind::Global(callee, _) = &mut function.kind
        {
            body.parameters.insert(0, own.pattern());
            copy.ty = Type::arrow(own.expr().ty, copy.ty);
            function.ty = Type::arrow(own.expr().ty, function.ty.clone());
            arguments.insert(0, given.expr());
            *callee = ValueId(self.pass.semantics.values.len());
            self.pass.semantics.values.push(copy);
        }
    }
}

/// Builds the code that takes one call through a memo.
struct Sharer<'a> {
    library: &'a Library,
    memo: &'a Variable,
    slot: usize,
}

impl Sharer<'_> {
    /// The last arm to want the results does not keep them, so that its tail call stays one.
    fn call(&self, mut call: Expr, is_wanted_later: bool, locals: &mut Vec<Local>) -> Expr {
        let (library, span, ty) = (self.library, call.span, [call.ty.clone()]);
        let on_slot = |name: &str, types: &[Type], more: Option<Expr>| {
            let slot = [self.memo.expr(), library.number(self.slot, span)];
            library.call(name, types, slot.into_iter().chain(more).collect())
        };
        // The arguments may fail or report to the recorder, so every arm evaluates them.
        let mut arguments = Vec::new();
        for argument in call.parts_mut().into_iter().skip(1) {
            let name = Variable::fresh(locals, "argument", &argument.ty, argument.span);
            arguments.push((std::mem::replace(argument, name.expr()), name));
        }
        if is_wanted_later {
            let result = Variable::fresh(locals, "result", &ty[0], span);
            let kept = build::after([on_slot("remember", &ty, Some(result.expr()))], result.expr());
            call = build::after([on_slot("begin", &[], None)], result.bound(call, kept));
        }
        let is_known = on_slot("is_known", &[], None);
        let nothing = Pattern { kind: PatternKind::Wildcard, ty: Type::unit(), span };
        let truth = |index: usize| {
            let kind = PatternKind::Constructor(index, nothing.clone().into());
            Pattern { kind, ty: is_known.ty.clone(), span }
        };
        let replay = on_slot("replay", &ty, Some(library.number(0, span)));
        let arms = vec![(truth(0), call), (truth(1), replay)];
        let [ty] = ty;
        let shared = Expr { kind: ExprKind::Match(is_known.into(), arms, true), ty, span };
        arguments.into_iter().rfold(shared, |rest, (value, name)| name.bound(value, rest))
    }
}
