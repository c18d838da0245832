//! Which parameters are only read, and so are passed by reference.
//!
//! All start borrowed. One becomes owned if it is stored, returned or handed to an owned
//! parameter. If only a part of it is, that depends on what the parameter looks like: state,
//! which is probably unshared and worth taking apart, or code and environments, which are shared
//! and cheaper to read in place.
//!
//! A parameter stays borrowed all the same if the function would clone it for a call of itself,
//! as substitution does with the term that it puts in. Then only the uses that keep it clone it.
//! And it is owned if its callers pass only temporaries, as with a context that is plugged.

use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::call_sites::call_sites;
use super::lookups::Lookups;
use super::{Program, Worklist, callers};
use crate::ir::{Call, Callee, End, Function, Term, Test, Var};
use crate::layout::Layout;
use crate::signatures::{Mention, Signatures};

type ByFunction = Vec<Vec<bool>>;

/// The borrowed parameters and the consumed variables of each function.
pub fn infer(
    layout: &Layout<'_>,
    signatures: &Signatures,
    program: &Program,
) -> (ByFunction, ByFunction) {
    let Program { functions, lookups, .. } = program;
    let at_first = |id: usize| {
        let parameters = signatures[ValueId(id)].parameters.iter();
        let changed = program.in_place[id].map(|place| place.parameter);
        parameters
            .enumerate()
            .map(|(position, parameter)| {
                if functions[id].is_some() {
                    !layout.is_copy(&parameter.ty) && changed != Some(position)
                } else {
                    parameter.by_reference
                }
            })
            .collect()
    };
    let mut borrowed: ByFunction = (0..functions.len()).map(at_first).collect();
    let mut consumed: ByFunction = vec![Vec::new(); functions.len()];
    let mut sources: Vec<Vec<Source>> =
        borrowed.iter().map(|parameters| vec![Source::Unknown; parameters.len()]).collect();
    for function in functions.iter().flatten() {
        let usage = Usage::new(layout, signatures, function, &lookups[function.id.0], &borrowed);
        usage.note_sources(&program.checks_stack, &mut sources);
    }
    let callers = callers(functions);
    let mut worklist = Worklist::new(&callers);
    while let Some(id) = worklist.pop() {
        let Some(function) = &functions[id] else { continue };
        let mut usage = Usage::new(layout, signatures, function, &lookups[id], &borrowed);
        usage.sources = &sources[id];
        function.body.visit_ends(true, &mut |end| usage.end(end));
        consumed[id] = usage.consumed;
        for (owner, position) in usage.owned {
            if std::mem::replace(&mut borrowed[owner][position], false) {
                worklist.extend(&[owner]);
                worklist.extend(&callers[owner]);
            }
        }
    }
    (borrowed, consumed)
}

/// What the calls pass for a parameter. Of two findings, the later one in this list holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Unknown,
    /// What a recursive skeleton has just built, and the caller then has no use for.
    Temporary,
    Other,
    /// A part of itself, in a recursive call that would have to clone it.
    Shared,
}

#[derive(Clone, Copy)]
struct Origin {
    whole: Var,
    /// Whether the part lies in its whole, and not behind a `Ref`.
    is_inline: bool,
}

struct Usage<'a> {
    layout: &'a Layout<'a>,
    signatures: &'a Signatures,
    function: &'a Function,
    lookups: &'a Lookups,
    borrowed: &'a ByFunction,
    origins: Vec<Option<Origin>>,
    consumed: Vec<bool>,
    /// By parameter.
    sources: &'a [Source],
    /// Parameters that must be owned: a function and a position.
    owned: Vec<(usize, usize)>,
}

impl<'a> Usage<'a> {
    fn new(
        layout: &'a Layout<'a>,
        signatures: &'a Signatures,
        function: &'a Function,
        lookups: &'a Lookups,
        borrowed: &'a ByFunction,
    ) -> Self {
        let count = function.variables.len();
        let mut this = Self {
            layout,
            signatures,
            function,
            lookups,
            borrowed,
            origins: vec![None; count],
            consumed: vec![false; count],
            sources: &[],
            owned: Vec::new(),
        };
        function.body.visit_openings(&mut |whole, test, parts| match test {
            Some(Test::Constructor(member)) => this.derive(whole, *member, parts),
            _ => parts.iter().enumerate().for_each(|(at, part)| this.derive(whole, at, &[*part])),
        });
        this
    }

    fn ty(&self, var: Var) -> &'a Type {
        &self.function.variables[var.0].ty
    }

    fn derive(&mut self, whole: Var, member: usize, parts: &[Var]) {
        let is_inline =
            !matches!(self.ty(whole), Type::Named(id, _) if self.layout.is_boxed(*id, member));
        parts.iter().for_each(|part| self.origins[part.0] = Some(Origin { whole, is_inline }));
    }

    /// The value that a variable is or is part of, and whether it lies inline in it.
    fn root(&self, mut var: Var) -> (Var, bool) {
        let mut is_inline = true;
        while let Some(origin) = self.origins[var.0] {
            (var, is_inline) = (origin.whole, is_inline && origin.is_inline);
        }
        (var, is_inline)
    }

    fn position(&self, var: Var) -> Option<usize> {
        self.function.parameters.iter().position(|parameter| *parameter == var)
    }

    /// Whether a variable lies in something that the function was lent.
    fn outlives_frame(&self, var: Var) -> bool {
        let (root, _) = self.root(var);
        match self.lookups.get(&root) {
            Some(&collection) => self.outlives_frame(collection),
            None => self.position(root).is_some_and(|own| self.borrowed[self.function.id.0][own]),
        }
    }

    /// Adds what this function passes to `sources`, which is by function and parameter.
    fn note_sources(&self, is_recursive: &[bool], sources: &mut [Vec<Source>]) {
        let sites = call_sites(self.function);
        let mut is_built = vec![false; self.function.variables.len()];
        for site in sites.iter().filter(|site| is_recursive[site.callee.0]) {
            site.result.inspect(|result| is_built[result.0] = true);
        }
        for site in &sites {
            for (position, argument) in site.arguments.iter().enumerate() {
                let Term::Var(var) = *argument else { continue };
                let (root, _) = self.root(var);
                let is_needed = site.outlived_by(root);
                let source =
                    if site.callee == self.function.id && self.position(root) == Some(position) {
                        // A collection that is borrowed is copied by every update, so it stays owned.
                        let is_shared = is_needed && !self.layout.reaches_collection(self.ty(root));
                        if is_shared { Source::Shared } else { Source::Unknown }
                    } else if is_built[root.0] && !is_needed && !site.outlived_by(var) {
                        Source::Temporary
                    } else {
                        Source::Other
                    };
                let known = &mut sources[site.callee.0][position];
                *known = source.max(*known);
            }
        }
    }

    fn consume(&mut self, var: Var) {
        let ty = self.ty(var);
        if self.layout.is_copy(ty) {
            return;
        }
        let mut next = Some(var);
        while let Some(part) = next {
            self.consumed[part.0] = true;
            next = self.origins[part.0].map(|origin| origin.whole);
        }
        let (root, is_inline) = self.root(var);
        let Some(position) = self.position(root) else { return };
        let parameter = &self.signatures[self.function.id].parameters[position];
        let is_worth_owning = match parameter.mention {
            _ if self.sources[position] == Source::Shared => false,
            _ if self.sources[position] == Source::Temporary => true,
            _ if self.origins[var.0].is_none() => true,
            Mention::Direct => true,
            Mention::Indirect => is_inline || *ty == parameter.ty,
            Mention::None => is_inline && self.layout.holds_collection(ty),
        };
        if is_worth_owning {
            self.owned.push((self.function.id.0, position));
        }
    }

    fn consume_all(&mut self, term: &Term) {
        let mut used = Vec::new();
        term.uses(&mut used);
        used.into_iter().for_each(|var| self.consume(var));
    }

    fn end(&mut self, end: &End) {
        let End::Call(Call { callee: Callee::Global(callee, _), arguments, is_jump, .. }) = end
        else {
            return end.terms().iter().for_each(|term| self.consume_all(term));
        };
        for (position, argument) in arguments.iter().enumerate() {
            let is_borrowed = self.borrowed[callee.0][position];
            let lent = match argument {
                Term::Var(var) if is_borrowed => Some(*var),
                _ => None,
            };
            if lent.is_none() {
                self.consume_all(argument);
            }
            // A jump leaves the frame, so it can lend only what the function itself was lent.
            if *is_jump && is_borrowed && !lent.is_some_and(|var| self.outlives_frame(var)) {
                self.owned.push((callee.0, position));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, heading};

    #[test]
    fn a_parameter_that_is_only_read_is_borrowed() {
        let text = "val f (a: nat) (b: nat): nat = match a with | Z -> b | S m -> f m (S b) end";
        assert_eq!(heading(Pass::Borrowing, text), "fn f(a.0: &nat, b.1: nat)");
    }

    #[test]
    fn a_collection_that_a_callee_updates_is_owned() {
        let text = "val f (m: map<int, int>): int = map::size (map::insert m 1 1)";
        assert_eq!(heading(Pass::Borrowing, text), "fn f(m.0: map<int, int>)");
    }

    #[test]
    fn a_parameter_that_recursion_would_clone_is_borrowed_unless_it_holds_a_collection() {
        let rules = "type t = | Leaf | Fork (t, t)  val f (t: t) (v: v): list<v> =
            match t with | Leaf -> [v] | Fork (a, b) -> list::append (f a v) (f b v) end";
        let with = |ty: &str| heading(Pass::Borrowing, &format!("type v = {ty}  {rules}"));
        assert_eq!(with("nat"), "fn f(t.0: &t, v.1: &nat) checks stack");
        assert_eq!(with("array<int>"), "fn f(t.0: &t, v.1: array<int>) checks stack");
    }

    #[test]
    fn a_parameter_that_only_gets_temporaries_is_taken_apart() {
        let rules = "type path = | Here | Down (path, nat)
            val find (n: nat): path = match n with | Z -> Here | S m -> Down (find m, m) end
            val f (p: path): nat = match p with | Here -> Z | Down (q, n) -> g (f q) n end
            val g (a: nat) (b: nat): nat = match a with | Z -> b | _ -> a end";
        let with = |caller: &str| heading(Pass::Borrowing, &format!("{rules}  {caller}"));
        assert_eq!(with("val h (n: nat): nat = f (find n)"), "fn f(p.0: path) checks stack");
        assert_eq!(with("val h (p: path): nat = f p"), "fn f(p.0: &path) checks stack");
    }

    #[test]
    fn a_jump_cannot_lend_what_it_has_just_built() {
        let text = "val f (n: nat): () = match n with | S (S _) -> f (S Z) | _ -> () end";
        assert_eq!(heading(Pass::Borrowing, text), "fn f(n.0: nat)");
    }
}
