//! Where each variable's value lies, and whether a use moves it or clones it.
//!
//! A part of a tuple or record is the place `whole.part`, so Rust's partial moves apply. A value
//! moves when neither it, nor a whole that contains it, nor a part of it is still needed.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::snake_case;
use super::writer::{Slot, Writer};
use crate::ir::{Block, End, Statement, Term, Var};

/// The uses that one statement has yet to make.
pub struct Uses {
    /// Values still to be consumed, the next one last.
    pending: Vec<Var>,
    /// Values that are lent out during the statement or needed after it.
    kept: Vec<Var>,
}

impl Uses {
    pub fn new(mut consumed: Vec<Var>, kept: Vec<Var>) -> Self {
        consumed.reverse();
        Self { pending: consumed, kept }
    }
}

impl Writer<'_> {
    pub fn slot(&self, var: Var) -> &Slot {
        self.slots[var.0].as_ref().expect("a variable is bound before it is used")
    }

    /// Gives `var` a slot until the current block ends.
    pub fn place_in(&mut self, var: Var, slot: Slot) {
        let earlier = self.slots[var.0].replace(slot);
        self.replaced.push((var, earlier));
    }

    pub fn new_name(&mut self, var: Var) -> Ident {
        let variable = &self.function.variables[var.0];
        let wish = variable
            .name
            .as_deref()
            .map_or_else(|| self.emitter.name_by_type(&variable.ty), snake_case);
        self.names.claim(&wish)
    }

    /// Declares a local that owns `var`.
    pub fn declare(&mut self, var: Var) -> Ident {
        let name = self.new_name(var);
        self.place_in(var, Slot::owned(&name));
        name
    }

    /// The pattern that binds `var` to an owned local, if it is used.
    pub fn binding(&mut self, var: Var, live: &[Var]) -> TokenStream {
        if live.binary_search(&var).is_err() {
            return quote!(_);
        }
        let name = self.declare(var);
        quote!(#name)
    }

    pub fn is_copy(&self, var: Var) -> bool {
        self.emitter.layout.is_copy(&self.function.variables[var.0].ty)
    }

    pub fn place(&self, var: Var) -> TokenStream {
        let Slot { base, is_reference, .. } = self.slot(var);
        if *is_reference { quote!(*#base) } else { base.clone() }
    }

    pub fn borrow(&self, var: Var) -> TokenStream {
        let Slot { base, is_reference, .. } = self.slot(var);
        if *is_reference { base.clone() } else { quote!(&#base) }
    }

    /// `var`, then each value that contains it.
    fn lineage(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), |part| self.slots[part.0].as_ref()?.whole)
    }

    fn lies_in(&self, part: Var, whole: Var) -> bool {
        self.lineage(part).any(|var| var == whole)
    }

    pub fn overlaps(&self, left: Var, right: Var) -> bool {
        self.lies_in(left, right) || self.lies_in(right, left)
    }

    pub fn can_move(&self, var: Var, needed: &[Var]) -> bool {
        self.slot(var).is_movable && !needed.iter().any(|&other| self.overlaps(var, other))
    }

    /// Whether `found` is the result of a lookup in a collection that stays where it is.
    pub fn can_lend(&self, found: Var) -> bool {
        let collection = self.emitter.program.lookups[self.function.id.0].get(&found);
        let place = self.emitter.program.in_place[self.function.id.0];
        let changed = place.map(|place| self.function.parameters[place.parameter]);
        let stays = |whole: Var| !self.slot(whole).is_movable && Some(whole) != changed;
        collection.is_some_and(|&collection| self.lineage(collection).all(stays))
    }

    pub fn note_move(&mut self, var: Var) {
        let mut lingering = std::mem::take(&mut self.lingering);
        lingering.retain(|&other| !self.overlaps(var, other));
        self.lingering = lingering;
        self.moves.push(self.lineage(var).collect());
    }

    /// `var` as an owned value.
    pub fn consume(&mut self, var: Var, uses: &mut Uses) -> TokenStream {
        uses.pending.pop();
        if self.is_copy(var) {
            return self.place(var);
        }
        if self.can_move(var, &uses.kept) && self.can_move(var, &uses.pending) {
            self.note_move(var);
            return self.place(var);
        }
        let owner = self.note_lingering(var);
        self.cloned.extend(owner);
        let base = &self.slot(var).base;
        quote!(#base.clone())
    }

    /// Remembers that the owner of `var` may outlive its last use and keep a value shared.
    pub fn note_lingering(&mut self, var: Var) -> Option<Var> {
        let owner = self.lineage(var).find(|&whole| self.slot(whole).is_movable);
        if let Some(owner) = owner.filter(|owner| !self.lingering.contains(owner)) {
            self.lingering.push(owner);
        }
        owner
    }

    /// Whether the step at `index` of a block takes nothing out of `owner`.
    fn only_reads(&self, block: &Block, index: usize, owner: Var) -> bool {
        let call = match (block.statements.get(index), &block.end) {
            (Some(Statement::Let(_, End::Call(call))), _) | (None, End::Call(call)) => call,
            (Some(statement), _) => {
                return !matches!(statement, Statement::Let(..) | Statement::Store(..));
            }
            (None, end) => return matches!(end, End::Switch(..)),
        };
        let mut taken = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_lent = self.emitter.program.is_borrowed(&call.callee, position);
            if !(is_lent && matches!(argument, Term::Var(_))) {
                argument.uses(&mut taken);
            }
        }
        !taken.iter().any(|&var| self.lies_in(var, owner))
    }

    /// Drops the lingering values that are no longer needed, so that the calls ahead find their
    /// arguments unshared and can update them in place. Parts still borrowed are cloned first, so
    /// while a part is still to be read and none is taken, the value stays.
    pub fn release(&mut self, block: &Block, index: usize, code: &mut TokenStream) {
        let point = &block.points[index];
        if !point.calls_ahead {
            return;
        }
        for owner in self.lingering.clone() {
            let is_needed =
                self.lineage(owner).any(|whole| point.live.binary_search(&whole).is_ok());
            if is_needed || !self.lingering.contains(&owner) {
                continue;
            }
            let parts: Vec<Var> =
                point.live.iter().copied().filter(|&part| self.lies_in(part, owner)).collect();
            let is_stuck = |part: &Var| {
                self.slot(*part).is_movable
                    || self.needed_outside.iter().any(|live| live.binary_search(part).is_ok())
            };
            let consumed = &self.emitter.program.consumed[self.function.id.0];
            let can_wait = parts.iter().any(|part| !consumed[part.0])
                && !self.cloned.contains(&owner)
                && self.only_reads(block, index, owner);
            if can_wait
                || parts.iter().any(is_stuck)
                || !(parts.is_empty() || parts.iter().any(|part| consumed[part.0]))
            {
                continue;
            }
            for part in parts {
                let base = self.slot(part).base.clone();
                let name = self.declare(part);
                code.extend(quote!(let #name = #base.clone();));
            }
            let place = self.place(owner);
            code.extend(quote!(drop(#place);));
            self.note_move(owner);
        }
    }

    /// Runs `write` for code that is left at some point unknown, such as an arm that may fail.
    /// What it may have moved is no longer ours to drop.
    pub fn uncertainly<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (mut lingering, moves) = (self.lingering.clone(), self.moves.len());
        let written = write(self);
        let is_touched = |var: Var| {
            self.moves[moves..]
                .iter()
                .any(|lineage| lineage.contains(&var) || self.lies_in(var, lineage[0]))
        };
        lingering.retain(|&var| !is_touched(var));
        self.lingering = lingering;
        written
    }
}
