//! Rewrites the body of a function that works in place.
//!
//! The parameter is read through references for as long as it is *pinned*: a site lies ahead, or a
//! way out that needs it whole. Where that ends, the rule claims it and matches it again by value.
//! Every write invalidates the references, so the tests that made them are repeated after it.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::types::Type;

use super::parts::{Opening, Parts};
use super::sites::Site;
use crate::analysis::exits::{self, Way};
use crate::ir::{
    Block, Call, Callee, Case, End, Exit, Function, InPlace, Label, Statement, Term, Var, Variable,
};
use crate::layout::Layout;
use crate::signatures::Signatures;

pub struct Plan {
    pub place: InPlace,
    pub sites: Vec<Site>,
    pub filler: Term,
    pub restores: bool,
}

/// What is live must be known, and has to be found again afterwards.
pub fn apply(
    layout: &Layout<'_>,
    signatures: &Signatures,
    can_fail: &[bool],
    Plan { place, sites, filler, restores }: Plan,
    function: &mut Function,
) {
    let parts = Parts::of(layout, function, function.parameters[place.parameter]);
    let ignored = Var(function.variables.len());
    function.variables.push(Variable { name: None, ty: Type::unit() });
    let mut rewriter = Rewriter {
        signatures,
        can_fail,
        parts: parts.expect("a parameter with sites has parts"),
        place,
        filler,
        restores,
        is_retried: sites.iter().any(|site| matches!(site.first_failure, Some(Way::Jump(_)))),
        sites: sites.into_iter().map(|site| (site.updates[0].statement.1, site)).collect(),
        ignored,
        openings: Vec::new(),
        pinning: FxHashSet::default(),
    };
    rewriter.block(&mut function.body);
}

struct Rewriter<'a> {
    signatures: &'a Signatures,
    can_fail: &'a [bool],
    parts: Parts,
    place: InPlace,
    filler: Term,
    restores: bool,
    /// Whether some site gives way to another arm.
    is_retried: bool,
    /// By the variable that the first update binds.
    sites: FxHashMap<Var, Site>,
    /// Stands for the words in a repeated test, which were copied out by the first.
    ignored: Var,
    openings: Vec<Opening>,
    /// The labels at which the parameter is needed whole.
    pinning: FxHashSet<Label>,
}

impl Rewriter<'_> {
    /// Whether the parameter is pinned as the block starts. If not, the block is left as it is.
    fn block(&mut self, block: &mut Block) -> bool {
        let lengths = Opening::collect(&block.statements, &mut self.openings);
        let pins = |statement| self.pins(&exits::of_statement(statement, self.can_fail));
        let last_pin = block.statements.iter().rposition(pins);
        let is_end_pinned = self.site(block, &lengths) || self.end(&mut block.end);
        if let Some(index) = last_pin.filter(|_| !is_end_pinned) {
            self.openings.truncate(lengths[index + 1]);
            self.claim(block, index + 1);
        }
        self.openings.truncate(lengths[0]);
        is_end_pinned || last_pin.is_some()
    }

    fn pins(&self, ways: &[Way]) -> bool {
        ways.iter().any(|way| match way {
            Way::Failure => self.restores,
            Way::Jump(label) => self.pinning.contains(label),
        })
    }

    /// Rewrites the block's site, if it has one.
    fn site(&mut self, block: &mut Block, lengths: &[usize]) -> bool {
        let site = block.statements.iter().find_map(|statement| match statement {
            Statement::Let(var, _) => self.sites.remove(var),
            _ => None,
        });
        let (Some(site), End::Return(result)) = (site, &mut block.end) else { return false };
        self.place.leave_out(result);
        for update in &site.updates {
            if let Statement::Let(_, End::Call(call)) = &mut block.statements[update.statement.0] {
                call.is_update = true;
            }
        }
        let first = site.updates[0].statement.0;
        self.openings.truncate(lengths[first]);
        block.statements.splice(first..first, self.repeated_tests(&site.path));
        true
    }

    fn end(&mut self, end: &mut End) -> bool {
        match end {
            End::Return(result) => {
                let is_unchanged = self.place.part_of(result) == Some(&Term::Var(self.parts.root));
                if is_unchanged {
                    self.place.leave_out(result);
                }
                is_unchanged
            }
            End::Switch(subject, cases, default) => {
                let cases = cases.iter_mut().map(|(case, block)| (Some(&*case), block));
                self.switch(*subject, cases.chain(default.iter_mut().map(|it| (None, &mut **it))))
            }
            End::Attempts(attempts, last) => self.attempts(attempts, last),
            _ => self.pins(&exits::of_end(end, self.can_fail)),
        }
    }

    fn switch<'b>(
        &mut self,
        subject: Var,
        arms: impl Iterator<Item = (Option<&'b Case>, &'b mut Block)>,
    ) -> bool {
        let (known, mut free, mut is_pinned) = (self.openings.len(), Vec::new(), false);
        for (case, block) in arms {
            self.openings.extend(case.map(|case| Opening::of_case(subject, case)));
            if self.block(block) {
                is_pinned = true
            } else {
                free.push((case, block))
            }
            self.openings.truncate(known);
        }
        for (case, block) in free.into_iter().filter(|_| is_pinned) {
            self.openings.extend(case.map(|case| Opening::of_case(subject, case)));
            self.claim(block, 0);
            self.openings.truncate(known);
        }
        is_pinned
    }

    fn attempts(&mut self, attempts: &mut [(Label, Block)], last: &mut Block) -> bool {
        let (labels, mut blocks): (Vec<Label>, Vec<&mut Block>) =
            attempts.iter_mut().map(|(label, block)| (*label, block)).unzip();
        blocks.push(last);
        let mut pinned = vec![false; blocks.len()];
        for (index, block) in blocks.iter_mut().enumerate().rev() {
            let is_read = block.points[0].live.iter().any(|&var| self.parts.contains(var));
            pinned[index] = self.block(block);
            if index > 0 && (is_read || pinned[index]) {
                self.pinning.insert(labels[index - 1]);
            }
        }
        if !pinned.contains(&true) {
            return false;
        }
        for (index, block) in blocks.into_iter().enumerate() {
            if !pinned[index] {
                self.claim(block, 0);
            }
            if index > 0 && self.is_retried {
                block.statements.splice(0..0, self.repeated_tests(&[]));
            }
        }
        true
    }

    /// Moves the value out before the statement at `index`, unless the rest only reads it.
    fn claim(&self, block: &mut Block, index: usize) {
        let rest = Block::new(block.statements.split_off(index), take_end(block));
        let mut kept = Vec::new();
        rest.visit_ends(false, &mut |end| {
            let is_lent = |position: usize| match end {
                End::Call(Call { callee: Callee::Global(id, _), .. }) => {
                    self.signatures[*id].parameters[position].by_reference
                }
                _ => false,
            };
            let terms = end.terms().iter().enumerate().filter(|(position, _)| !is_lent(*position));
            terms.for_each(|(_, term)| term.uses(&mut kept));
        });
        if kept.iter().any(|&var| self.parts.contains(var)) {
            block.statements.push(Statement::Claim(self.parts.root, self.filler.clone()));
            block.statements.extend(self.repeated_tests(&[]));
        }
        block.statements.extend(rest.statements);
        block.end = rest.end;
    }

    /// Binds the parts of the parameter anew, and those of the nodes on `path` for writing.
    /// Liveness drops the tests whose parts nothing reads.
    fn repeated_tests(&self, path: &[Var]) -> Vec<Statement> {
        let repeat = |Opening { whole, test, parts }: &Opening| {
            let renew = |&part: &Var| if self.parts.contains(part) { part } else { self.ignored };
            let fields = parts.iter().map(renew).collect();
            match test.clone() {
                None => Statement::Unpack(*whole, fields),
                Some(test) if path.contains(whole) => {
                    Statement::Reopen(*whole, Case { test, fields })
                }
                Some(test) => Statement::Guard(*whole, Case { test, fields }, Exit::Unreachable),
            }
        };
        self.openings.iter().filter(|it| self.parts.contains(it.whole)).map(repeat).collect()
    }
}

fn take_end(block: &mut Block) -> End {
    std::mem::replace(&mut block.end, End::Exit(Exit::Unreachable))
}
