//! Fuses the splitting of a term with the plugging of its context.
//!
//! In `let (c, r) = split e in plug c (contract r)`, each frame that `split` builds is taken apart
//! by `plug` at once. Where `split` has `(AppL (c, a), r)` and `plug` has `App (plug c e, a)`, the
//! fused skeleton has the congruence `App (step f, a)`, and where `split` finds the hole it runs
//! the premises between the two calls. No context is built, and the result can then work in place.
//!
//! A failure of those premises must not make `split` try another arm. So an arm may give way only
//! if `split` fails in the tests with which it opens, and it makes these before it calls.
//! A traced run keeps to the skeletons as written, whose rules fire in another order.

mod copying;
mod shapes;

use skelgen_skel::Semantics;
use skelgen_skel::types::Type;

use crate::analysis::Program;
use crate::analysis::exits::{self, Way};
use crate::ir::{Block, Call, Callee, End, Function, Label, Statement, Term, Var};
use crate::lower::Survey;
use crate::signatures::Signatures;
use copying::{Copier, Supply};
use shapes::{Caller, call_of};

/// The most statements and calls of an opening that are repeated in each arm.
const LONGEST_OPENING: usize = 12;

pub fn fuse(
    semantics: &Semantics,
    survey: &Survey,
    signatures: &Signatures,
    program: &mut Program,
) {
    for id in 0..program.functions.len() {
        let is_generic = !semantics.values[id].type_parameters.is_empty();
        let Some(function) = program.functions[id].as_ref().filter(|_| !is_generic) else {
            continue;
        };
        let Some(caller) = Caller::of(function, &program.functions, survey) else { continue };
        let mut fusion = Fusion {
            caller: &caller,
            result: &signatures[function.id].result,
            can_fail: &program.can_fail,
            supply: Supply::after(function),
            has_hole: false,
        };
        let Some((label, fused)) = fusion.body() else { continue };
        let variables = fusion.supply.variables;
        let function = program.functions[id].as_mut().expect("it was just read");
        function.variables.extend(variables);
        let written = Box::new(function.body.clone());
        function.body = Block::of(End::Attempts(vec![(label, fused)], written));
    }
}

struct Fusion<'a> {
    caller: &'a Caller<'a>,
    result: &'a Type,
    can_fail: &'a [bool],
    supply: Supply,
    /// Whether the rule for the empty context was met. With two, the premises would be repeated.
    has_hole: bool,
}

impl Fusion<'_> {
    /// The fused body, and the label by which a traced run leaves it.
    fn body(&mut self) -> Option<(Label, Block)> {
        let Caller { split, ref arguments, .. } = *self.caller;
        let mut copier = Copier::new(split, &mut self.supply, &split.parameters, arguments);
        let mut body = copier.block(&split.body);
        self.rewrite(&mut body)?;
        let label = self.supply.label();
        body.statements.insert(0, Statement::IfTraced(label));
        let callees = body.callees(true);
        let is_fused = callees.contains(&self.caller.function.id.0) && self.has_hole;
        (is_fused && !callees.contains(&split.id.0)).then_some((label, body))
    }

    /// Turns each result of `split` into the caller's.
    fn rewrite(&mut self, block: &mut Block) -> Option<()> {
        let mut results = match &mut block.end {
            End::Return(Term::Product(_, results)) => std::mem::take(results),
            End::Return(_) | End::Call(_) => return None,
            end => return end.blocks_mut().into_iter().try_for_each(|inner| self.rewrite(inner)),
        };
        let Term::Construct(_, frame, fields) = results.remove(self.caller.context) else {
            return None;
        };
        let rest = if fields.is_empty() {
            self.at_hole(frame, results)?
        } else {
            let at = block.statements.len().checked_sub(2)?;
            self.at_frame(&block.statements.split_off(at), frame, &fields, &results)?
        };
        block.statements.extend(rest.statements);
        block.end = rest.end;
        Some(())
    }

    /// The caller's premises, given what `split` returns besides the empty context `frame`.
    fn at_hole(&mut self, frame: usize, results: Vec<Term>) -> Option<Block> {
        let Caller { function, ref found, ref premises, .. } = *self.caller;
        if std::mem::replace(&mut self.has_hole, true) || !self.caller.is_empty_context(frame) {
            return None;
        }
        let parameters = &function.parameters;
        let mut copier = Copier::new(function, &mut self.supply, parameters, parameters);
        let bind = |(&var, term)| Statement::Let(copier.var(var), End::Return(term));
        let bindings: Vec<Statement> = found.iter().zip(results).map(bind).collect();
        let mut premises = copier.block(premises);
        premises.statements.splice(0..0, bindings);
        Some(premises)
    }

    /// The congruence for a rule of `split` that ends in `recursion`, wraps the context that it
    /// gets in `frame`, and passes the other `results` on.
    fn at_frame(
        &mut self,
        recursion: &[Statement],
        frame: usize,
        fields: &[Term],
        results: &[Term],
    ) -> Option<Block> {
        let Caller { function, split, context, component, .. } = *self.caller;
        let [call, Statement::Unpack(whole, parts)] = recursion else { return None };
        let (_, call) = call_of(call, split.id).filter(|(bound, _)| bound == whole)?;
        let passed_on = parts.iter().enumerate().filter(|(index, _)| *index != context);
        passed_on.map(|(_, part)| Term::Var(*part)).eq(results.iter().cloned()).then_some(())?;
        let inner = fields.iter().position(|field| *field == Term::Var(parts[context]))?;
        let mut used = Vec::new();
        fields.iter().for_each(|field| field.uses(&mut used));
        let from_call = used.iter().filter(|var| *var == whole || parts.contains(var));
        (from_call.count() == 1 && !fields.iter().any(Term::has_closure)).then_some(())?;

        let subterms = shapes::variables(&call.arguments)?;
        let mut statements = match call.handler {
            Some(label) => self.opening(&subterms, label)?,
            None => Vec::new(),
        };
        let arguments = self.caller.arguments_for(&subterms)?;
        let again = Call::new(Callee::Global(function.id, Vec::new()), arguments, call.site);
        let stepped = self.supply.variable(self.result);
        statements.push(Statement::Let(stepped, End::Call(again)));
        let Some(component) = component else {
            let plugged = self.caller.plugged(frame, fields, inner, stepped)?;
            return Some(Block::new(statements, End::Return(plugged)));
        };
        let parts: Vec<Var> =
            self.result.parts().iter().map(|ty| self.supply.variable(ty)).collect();
        let mut results: Vec<Term> = parts.iter().copied().map(Term::Var).collect();
        results[component] = self.caller.plugged(frame, fields, inner, parts[component])?;
        statements.push(Statement::Unpack(stepped, parts));
        Some(Block::new(statements, End::Return(Term::Product(self.result.clone(), results))))
    }

    /// The tests that go to `label` exactly where `split` would fail on `arguments`.
    fn opening(&mut self, arguments: &[Var], label: Label) -> Option<Vec<Statement>> {
        let split @ Function { body, .. } = self.caller.split;
        let fails = |it| exits::of_statement(it, self.can_fail).contains(&Way::Failure);
        let tests = &body.statements[..=body.statements.iter().rposition(fails)?];
        let mut copier = Copier::new(split, &mut self.supply, &split.parameters, arguments);
        copier.failure = Some((label, self.can_fail));
        let opening = copier.block(&Block::new(tests.into(), End::Return(Term::unit())));
        let mut size = opening.statements.len();
        opening.visit_ends(true, &mut |_| size += 1);
        let fails_later = exits::of_end(&body.end, self.can_fail).contains(&Way::Failure);
        (size <= LONGEST_OPENING && !fails_later).then_some(opening.statements)
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    const STEP: &str = "let (c, r) = split e in plug c (g r)";

    fn fused(last_arm: &str, plugged: &str, step: &str) -> Option<String> {
        let printed = after(
            Pass::Fusion,
            &format!(
                "type t = | Num int | Add (t, t)  type ctx = | Hole | Left (ctx, t)
                val g: t -> t
                val split (e: t): (ctx, t) = let Add (a, b) = e in
                  branch let (c, r) = split a in (Left (c, b), r) or {last_arm} end
                val plug (c: ctx) (e: t): t = match c with | Hole -> e | Left (c, b) -> {plugged} end
                val f (e: t): t = {step}"
            ),
        );
        Some(printed.split_once("    last:\n      %1 = call split")?.0.into())
    }

    #[test]
    fn splitting_and_plugging_become_a_congruence() {
        let expected = "\
fn f(e.0: t) can fail
  try
    until L1:
      goto L1 if traced
      Add(a.5, b.6) = e.0 else fail
      try
        until L0:
          Add(%7, %8) = a.5 else goto L0
          Add(a.12, b.13) = a.5 else goto L0
          %14 = call f(a.5)
          Add(%14, b.6)
        last:
          r.15 = e.0
          %16 = call g(r.15)
          %16
";
        assert_eq!(fused("(Hole, e)", "Add (plug c e, b)", STEP).as_deref(), Some(expected));
    }

    #[test]
    fn nothing_is_fused_if_splitting_may_fail_late() {
        assert_eq!(fused("let Num 0 = b in (Hole, e)", "Add (plug c e, b)", STEP), None);
    }

    #[test]
    fn nothing_is_fused_if_the_context_or_the_whole_term_has_another_use() {
        for rest in ["plug c (plug c r)", "plug c (Add (r, e))"] {
            let step = format!("let (c, r) = split e in {rest}");
            assert_eq!(fused("(Hole, e)", "Add (plug c e, b)", &step), None, "{rest}");
        }
        assert_eq!(fused("(Hole, e)", "plug c (Add (e, b))", STEP), None);
        assert_eq!(fused("(Hole, e)", "Add (plug c e, e)", STEP), None);
    }
}
