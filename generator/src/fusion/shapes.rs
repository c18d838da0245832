//! Recognises a skeleton that splits and plugs, and reads the rules of its `plug`.

use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use crate::ir::{Block, Call, Callee, Case, End, Function, Statement, Term, Test, Var};
use crate::lower::Survey;

/// A skeleton that starts by splitting its parameters, and ends by plugging the context.
pub struct Caller<'a> {
    pub function: &'a Function,
    pub split: &'a Function,
    /// The parameters that it passes to `split`.
    pub arguments: Vec<Var>,
    /// Which component of the result of `split` is the context.
    pub context: usize,
    /// The other components.
    pub found: Vec<Var>,
    /// The rest of its body, as it is for the empty context.
    pub premises: Block,
    /// Where the plugged term stands in its result, if that is a tuple.
    pub component: Option<usize>,
    plug: &'a Function,
    /// Which of the two parameters of `plug` is the context.
    plug_context: usize,
    uses: Vec<usize>,
}

fn without_fires(statements: &[Statement]) -> Vec<&Statement> {
    statements.iter().filter(|statement| !matches!(statement, Statement::Fire(_))).collect()
}

/// The variable and the call of a statement that calls `callee`.
pub fn call_of(statement: &Statement, callee: ValueId) -> Option<(Var, &Call)> {
    let Statement::Let(var, End::Call(call)) = statement else { return None };
    matches!(call.callee, Callee::Global(id, _) if id == callee).then_some((*var, call))
}

/// The terms as variables, if all are.
pub fn variables(terms: &[Term]) -> Option<Vec<Var>> {
    terms.iter().map(|term| if let Term::Var(var) = term { Some(*var) } else { None }).collect()
}

impl<'a> Caller<'a> {
    pub fn of(
        function: &'a Function,
        functions: &'a [Option<Function>],
        survey: &Survey,
    ) -> Option<Self> {
        let walker = |call: &Call| match &call.callee {
            Callee::Global(id, types) if types.is_empty() && survey.is_recursive[id.0] => {
                functions[id.0].as_ref().filter(|_| !survey.has_effects[id.0])
            }
            _ => None,
        };
        let statements = without_fires(&function.body.statements);
        let [
            Statement::Let(pair, End::Call(splitting)),
            Statement::Unpack(whole, parts),
            rest @ ..,
        ] = &statements[..]
        else {
            return None;
        };
        let (split, arguments) = (walker(splitting)?, variables(&splitting.arguments)?);
        let uses = function.use_counts();
        if pair != whole || uses[pair.0] > 1 || survey.is_recursive[function.id.0] {
            return None;
        }
        let mut premises =
            Block::new(rest.iter().copied().cloned().collect(), function.body.end.clone());
        let (last, component) = match (premises.statements.last_mut(), &mut premises.end) {
            (_, end @ End::Call(_)) => (end, None),
            (Some(Statement::Let(var, end)), End::Return(result)) if uses[var.0] == 1 => {
                let is_it = |term: &Term| *term == Term::Var(*var);
                match result {
                    Term::Product(Type::Tuple(_), results) => {
                        (end, Some(results.iter().position(is_it)?))
                    }
                    _ => (is_it(result).then_some(end)?, None),
                }
            }
            _ => return None,
        };
        let End::Call(plugging) = last else { return None };
        let plug = walker(plugging).filter(|plug| plug.parameters.len() == 2)?;
        let End::Switch(subject, ..) = plug.body.end else { return None };
        let plug_context = plug.parameters.iter().position(|it| *it == subject)?;
        let is_context = |part: &Var| plugging.arguments[plug_context] == Term::Var(*part);
        let (context, mut found) = (parts.iter().position(is_context)?, parts.clone());
        let is_plain = uses[found.remove(context).0] == 1
            && without_fires(&plug.body.statements).is_empty()
            && arguments.iter().all(|argument| function.parameters.contains(argument));
        *last = End::Return(plugging.arguments[1 - plug_context].clone());
        is_plain.then_some(Self {
            function,
            split,
            arguments,
            context,
            found,
            premises,
            component,
            plug,
            plug_context,
            uses,
        })
    }

    /// The arguments with which the caller would pass `subterms` to `split`. A parameter may
    /// change only if the caller has no other use for it.
    pub fn arguments_for(&self, subterms: &[Var]) -> Option<Vec<Term>> {
        let argument = |parameter: &Var| {
            let mut passed = self.arguments.iter().zip(subterms);
            match passed.find(|(own, new)| *own == parameter && own != new) {
                Some((_, new)) => (self.uses[parameter.0] == 1).then_some(Term::Var(*new)),
                None => Some(Term::Var(*parameter)),
            }
        };
        self.function.parameters.iter().map(argument).collect()
    }

    /// The case of `plug` for a constructor, with its statements and its result.
    fn rule(&self, frame: usize) -> Option<(&Case, Vec<&Statement>, &Term)> {
        let End::Switch(_, cases, _) = &self.plug.body.end else { return None };
        let (case, block) = cases.iter().find(|(case, _)| case.test == Test::Constructor(frame))?;
        let End::Return(result) = &block.end else { return None };
        Some((case, without_fires(&block.statements), result))
    }

    fn hole(&self) -> Term {
        Term::Var(self.plug.parameters[1 - self.plug_context])
    }

    /// Whether `plug` returns its term as it is for this constructor.
    pub fn is_empty_context(&self, frame: usize) -> bool {
        let rule = self.rule(frame);
        rule.is_some_and(|(_, statements, result)| statements.is_empty() && *result == self.hole())
    }

    /// What `plug` makes of a frame with `fields`, if it makes `filled` of the one at `inner`.
    pub fn plugged(
        &self,
        frame: usize,
        fields: &[Term],
        inner: usize,
        filled: Var,
    ) -> Option<Term> {
        let (case, statements, result) = self.rule(frame)?;
        let [recursion] = statements[..] else { return None };
        let (own, call) = call_of(recursion, self.plug.id)?;
        let mut is_frame = call.arguments[self.plug_context] == Term::Var(case.fields[inner])
            && call.arguments[1 - self.plug_context] == self.hole();
        let mut result = result.clone();
        result.visit_leaves_mut(&mut |leaf| match *leaf {
            Term::Var(var) if var == own => *leaf = Term::Var(filled),
            Term::Var(var) => match case.fields.iter().position(|field| *field == var) {
                Some(index) if index != inner => *leaf = fields[index].clone(),
                _ => is_frame = false,
            },
            Term::Literal(_) => {}
            _ => is_frame = false,
        });
        is_frame.then_some(result)
    }
}
