//! The code of a semantics for one way of running, compiled piece by piece as it is called.

use std::cell::OnceCell;
use std::rc::Rc;

use skelgen_skel::semantics::ValueId;

use crate::code::Code;
use crate::compile;
use crate::rules::{Mode, Original, Rules};

pub struct Program {
    original: Rc<Original>,
    pub rules: Rules,
    /// By `ValueId`.
    skeletons: Vec<OnceCell<Code>>,
    /// By the number of the function.
    functions: Vec<OnceCell<Code>>,
    committed: OnceCell<Box<Program>>,
}

impl Program {
    pub fn new(original: Rc<Original>, mode: Mode) -> Self {
        let rules = Rules::new(&original, mode);
        let cells = |count: usize| (0..count).map(|_| OnceCell::new()).collect();
        let (skeletons, functions) =
            (cells(rules.semantics.values.len()), cells(original.homes.len()));
        Self { original, rules, skeletons, functions, committed: OnceCell::new() }
    }

    /// The same rules under the first interpretation.
    pub fn committed(&self) -> &Self {
        let mode = Mode { is_exhaustive: false, ..self.rules.mode };
        self.committed.get_or_init(|| Box::new(Self::new(Rc::clone(&self.original), mode)))
    }

    #[inline(always)]
    pub fn skeleton(&self, id: usize) -> &Code {
        self.skeletons[id]
            .get_or_init(|| compile::skeleton(&self.original, &self.rules, ValueId(id)))
    }

    #[inline(always)]
    pub fn function(&self, number: usize) -> &Code {
        self.functions[number]
            .get_or_init(|| compile::function(&self.original, &self.rules, number))
    }

    /// A value's name and position, for messages.
    pub fn named(&self, id: ValueId) -> String {
        compile::named(&self.rules, id)
    }
}
