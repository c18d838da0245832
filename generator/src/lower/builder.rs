//! The state kept while one function is lowered.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Body, Expr, Literal, LocalId, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::Span;

use super::survey::Survey;
use crate::ir::{Block, End, Exit, Function, Site, Statement, Term, Var, Variable};
use crate::signatures::Signatures;

/// A value that is not built until it has to be.
#[derive(Clone)]
pub enum Operand<'s> {
    Term(Term),
    Tuple(Type, Vec<Operand<'s>>),
    /// A lambda, which is inlined if it is applied and becomes a closure if not.
    Lambda(FrameId, &'s Expr),
}

impl Operand<'_> {
    /// The variables that it consists of.
    pub fn variables(&self) -> Vec<Var> {
        match self {
            Self::Term(Term::Var(var)) => vec![*var],
            Self::Tuple(_, parts) => parts.iter().flat_map(Self::variables).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct FrameId(usize);

/// One copy of a body: that of the function itself, or an inlined one.
pub struct Frame<'s> {
    pub value: ValueId,
    pub body: &'s Body,
    pub locals: FxHashMap<LocalId, Operand<'s>>,
    pub types: Vec<Type>,
    /// The values whose bodies this one lies in, itself included.
    pub within: Vec<ValueId>,
    /// For an inlined standard skeleton, the user's call and its arguments, which its failures name.
    pub called_at: Option<(Site, Vec<Var>)>,
}

pub struct Builder<'s> {
    pub semantics: &'s Semantics,
    pub signatures: &'s Signatures,
    pub survey: &'s Survey,
    pub variables: Vec<Variable>,
    /// The block being built.
    pub statements: Vec<Statement>,
    /// Whether that block is an arm of a `branch`.
    pub in_arm: bool,
    /// How many more expressions may be inlined, which keeps code linear in the rules.
    pub allowance: usize,
    /// Variables that an inlined standard skeleton named; the user's name for them is better.
    pub library_names: FxHashSet<Var>,
    frames: Vec<Frame<'s>>,
}

impl<'s> std::ops::Index<FrameId> for Builder<'s> {
    type Output = Frame<'s>;

    fn index(&self, frame: FrameId) -> &Frame<'s> {
        &self.frames[frame.0]
    }
}

impl std::ops::IndexMut<FrameId> for Builder<'_> {
    fn index_mut(&mut self, frame: FrameId) -> &mut Self::Output {
        &mut self.frames[frame.0]
    }
}

/// Inlined expressions allowed for each one written.
pub const GROWTH: usize = 8;

impl<'s> Builder<'s> {
    pub fn function(
        semantics: &'s Semantics,
        signatures: &'s Signatures,
        survey: &'s Survey,
        id: ValueId,
        body: &'s Body,
    ) -> Function {
        let allowance = GROWTH * (survey.size[id.0] + 16);
        let mut this = Self {
            semantics,
            signatures,
            survey,
            variables: Vec::new(),
            statements: Vec::new(),
            in_arm: false,
            allowance,
            library_names: FxHashSet::default(),
            frames: Vec::new(),
        };
        let frame = this.frame(id, body, Vec::new(), &[]);
        let mut parameters = Vec::new();
        let arguments = signatures[id].declared.iter().map(|declared| {
            let (fields, operand) = this.spread(declared, declared);
            parameters.extend(fields);
            operand
        });
        let arguments = arguments.collect();
        let body = this.block(|this| this.enter(frame, arguments));
        Function { id, parameters, body, variables: this.variables }
    }

    pub fn frame(
        &mut self,
        value: ValueId,
        body: &'s Body,
        types: Vec<Type>,
        within: &[ValueId],
    ) -> FrameId {
        self.frames.push(Frame {
            value,
            body,
            locals: FxHashMap::default(),
            types,
            within: [within, &[value]].concat(),
            called_at: None,
        });
        FrameId(self.frames.len() - 1)
    }

    /// A type of the frame's body, in terms of the function's own type parameters.
    pub fn ty(&self, frame: FrameId, ty: &Type) -> Type {
        ty.substitute(&self[frame].types)
    }

    pub fn site(&self, frame: FrameId, span: Span) -> Site {
        self[frame]
            .called_at
            .as_ref()
            .map_or(Site { skeleton: self[frame].value, span }, |(call, _)| *call)
    }

    /// The failure of the pattern at `span` on `values`.
    pub fn failure(&self, frame: FrameId, span: Span, values: Vec<Var>) -> Exit {
        let arguments = self[frame].called_at.as_ref().map(|(_, arguments)| arguments.clone());
        Exit::Fail(self.site(frame, span), arguments.unwrap_or(values))
    }

    pub fn block(&mut self, build: impl FnOnce(&mut Self) -> End) -> Block {
        let outer = (std::mem::take(&mut self.statements), std::mem::take(&mut self.in_arm));
        let end = build(self);
        self.in_arm = outer.1;
        Block::new(std::mem::replace(&mut self.statements, outer.0), end)
    }

    pub fn fresh(&mut self, ty: Type) -> Var {
        self.variables.push(Variable { name: None, ty });
        Var(self.variables.len() - 1)
    }

    /// Variables for a parameter or payload of type `ty`, one for each component if it is
    /// declared as a tuple, and the operand that they make up.
    pub fn spread(&mut self, declared: &Type, ty: &Type) -> (Vec<Var>, Operand<'s>) {
        if !matches!(declared, Type::Tuple(_)) {
            let var = self.fresh(ty.clone());
            return (vec![var], Operand::Term(Term::Var(var)));
        }
        let vars: Vec<Var> = ty.parts().iter().map(|part| self.fresh(part.clone())).collect();
        let parts = vars.iter().map(|var| Operand::Term(Term::Var(*var))).collect();
        (vars, Operand::Tuple(ty.clone(), parts))
    }

    /// The opposite of `spread`.
    pub fn gather(&mut self, declared: &Type, ty: &Type, operand: Operand<'s>) -> Vec<Term> {
        let parts = if matches!(declared, Type::Tuple(_)) {
            self.parts(operand, ty)
        } else {
            vec![operand]
        };
        parts.into_iter().map(|part| self.term(part)).collect()
    }

    /// The components or fields of a tuple or record.
    pub fn parts(&mut self, operand: Operand<'s>, ty: &Type) -> Vec<Operand<'s>> {
        match operand {
            Operand::Tuple(_, parts) => parts,
            _ if self.semantics.member_count(ty) == 0 => Vec::new(),
            _ => {
                let whole = self.var(operand, ty);
                let part = |index: usize| self.semantics.member_type(ty, index);
                let types: Vec<Type> = (0..self.semantics.member_count(ty)).map(part).collect();
                let vars: Vec<Var> = types.into_iter().map(|ty| self.fresh(ty)).collect();
                self.statements.push(Statement::Unpack(whole, vars.clone()));
                vars.into_iter().map(|var| Operand::Term(Term::Var(var))).collect()
            }
        }
    }

    pub fn term(&mut self, operand: Operand<'s>) -> Term {
        match operand {
            Operand::Term(term) => term,
            Operand::Tuple(ty, parts) => {
                Term::Product(ty, parts.into_iter().map(|part| self.term(part)).collect())
            }
            Operand::Lambda(frame, lambda) => {
                let ty = self.ty(frame, &lambda.ty);
                self.closure(&ty, |this, argument| this.apply_lambda(frame, lambda, argument))
            }
        }
    }

    pub fn var(&mut self, operand: Operand<'s>, ty: &Type) -> Var {
        match self.term(operand) {
            Term::Var(var) => var,
            term => self.bind(End::Return(term), ty),
        }
    }

    fn bind(&mut self, end: End, ty: &Type) -> Var {
        let var = self.fresh(ty.clone());
        self.statements.push(Statement::Let(var, end));
        var
    }

    /// The result of `end`, to go on with.
    pub fn result(&mut self, end: End, ty: &Type) -> Operand<'s> {
        match end {
            End::Return(Term::Product(ty @ Type::Tuple(_), parts)) => {
                let part = |(part, ty): (Term, &Type)| self.result(End::Return(part), ty);
                let parts = parts.into_iter().zip(ty.parts()).map(part).collect();
                Operand::Tuple(ty, parts)
            }
            End::Return(term) => Operand::Term(term),
            _ => Operand::Term(Term::Var(self.bind(end, ty))),
        }
    }

    /// The same value in a form that costs nothing to repeat.
    pub fn shareable(&mut self, operand: Operand<'s>, ty: &Type) -> Operand<'s> {
        match operand {
            Operand::Term(Term::Literal(Literal::Int(_))) => operand,
            Operand::Term(Term::Construct(_, _, ref fields)) if fields.is_empty() => operand,
            Operand::Tuple(ty, parts) => {
                let parts = parts
                    .into_iter()
                    .zip(ty.parts())
                    .map(|(part, ty)| self.shareable(part, ty))
                    .collect();
                Operand::Tuple(ty, parts)
            }
            _ => Operand::Term(Term::Var(self.var(operand, ty))),
        }
    }
}
