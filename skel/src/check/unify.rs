//! Types that are still being inferred.

use super::written_types::UNKNOWN;
use crate::types::{MAX_TYPE_SIZE, Type};

pub enum Clash {
    Different,
    TooLarge,
}

#[derive(Default)]
pub struct Holes {
    filled: Vec<Option<Type>>,
}

/// Counts the nodes visited. Shared holes can make a type exponentially larger than its text.
struct Budget(usize);

impl Budget {
    fn spend(&mut self) -> Result<(), Clash> {
        self.0 = self.0.checked_sub(1).ok_or(Clash::TooLarge)?;
        Ok(())
    }
}

impl Holes {
    pub fn fresh(&mut self) -> Type {
        self.filled.push(None);
        Type::Hole(self.filled.len() - 1)
    }

    /// The type, with its outermost form made plain if that is known.
    pub fn head(&self, ty: &Type) -> Type {
        let mut ty = ty;
        while let Type::Hole(hole) = ty
            && let Some(Some(filling)) = self.filled.get(*hole)
        {
            ty = filling;
        }
        ty.clone()
    }

    pub fn unify(&mut self, left: &Type, right: &Type) -> Result<(), Clash> {
        self.unify_within(left, right, &mut Budget(2 * MAX_TYPE_SIZE))
    }

    fn unify_within(
        &mut self,
        left: &Type,
        right: &Type,
        budget: &mut Budget,
    ) -> Result<(), Clash> {
        budget.spend()?;
        let (left, right) = (self.head(left), self.head(right));
        match (&left, &right) {
            (Type::Hole(one), Type::Hole(other)) if one == other => return Ok(()),
            // The newer hole points at the older, which keeps chains short.
            (Type::Hole(one), Type::Hole(other)) if left != UNKNOWN && right != UNKNOWN => {
                return self.fill(*one.max(other), Type::Hole(*one.min(other)), budget);
            }
            (Type::Hole(hole), other) | (other, Type::Hole(hole)) if *hole < self.filled.len() => {
                return self.fill(*hole, other.clone(), budget);
            }
            (Type::Hole(_), _) | (_, Type::Hole(_)) => return Ok(()),
            (Type::Parameter(one), Type::Parameter(other)) if one == other => {}
            (Type::Named(one, _), Type::Named(other, _)) if one == other => {}
            (Type::Tuple(one), Type::Tuple(other)) if one.len() == other.len() => {}
            (Type::Arrow(_), Type::Arrow(_)) => {}
            _ => return Err(Clash::Different),
        }
        left.parts()
            .iter()
            .zip(right.parts())
            .try_for_each(|(left, right)| self.unify_within(left, right, budget))
    }

    fn fill(&mut self, hole: usize, ty: Type, budget: &mut Budget) -> Result<(), Clash> {
        self.refuse_occurrence(hole, &ty, budget)?;
        self.filled[hole] = Some(ty);
        Ok(())
    }

    fn refuse_occurrence(&self, hole: usize, ty: &Type, budget: &mut Budget) -> Result<(), Clash> {
        budget.spend()?;
        match self.head(ty) {
            Type::Hole(other) if other == hole => Err(Clash::Different),
            ty => ty.parts().iter().try_for_each(|part| self.refuse_occurrence(hole, part, budget)),
        }
    }

    /// The type with its holes filled, and `vacant` for those that nothing filled.
    /// `None` if it is too large.
    pub fn resolve(&self, ty: &Type, vacant: &Type) -> Option<Type> {
        let mut budget = Budget(MAX_TYPE_SIZE + 1);
        let resolved = self.resolve_within(ty, vacant, &mut budget);
        (budget.0 > 0).then_some(resolved)
    }

    fn resolve_within(&self, ty: &Type, vacant: &Type, budget: &mut Budget) -> Type {
        match (budget.spend(), self.head(ty)) {
            (Err(_), _) | (_, Type::Hole(_)) => vacant.clone(),
            (_, ty) => ty.map_parts(|part| self.resolve_within(part, vacant, budget)),
        }
    }
}
