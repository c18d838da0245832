//! Random uses of filters, of fresh names, and of values and functions as data.

use super::Generator;
use crate::random_types::Type;

/// The direct evaluator runs these defaults, and generated code may run [`HAND_WRITTEN`] instead.
pub const FILTERS: &str = "val default tick (_: ()): name = process::fresh ()
val default pick<a> (n: int) (x: a) (y: a): a = match? n with | 0 -> x | 1 -> y end
";

/// The methods of `Filters` that do the same in Rust.
pub const HAND_WRITTEN: &str = "
    fn tick(&self) -> Option<skelgen_runtime::Name> {
        Some(skelgen_runtime::library::process::fresh())
    }

    fn pick<A: skelgen_runtime::Data>(&self, n: i64, x: A, y: A) -> Option<A> {
        [x, y].into_iter().nth(usize::try_from(n).ok()?)
    }
";

impl Generator<'_> {
    /// Every goal ends by making a name, so its result shows how many effects came before.
    pub(super) fn effect(&mut self, ty: &Type, depth: usize) -> String {
        match self.below(5) {
            0 => format!("(let _ = tick () in {})", self.expr(ty, depth)),
            1 => format!("(let _ = process::fresh () in {})", self.expr(ty, depth)),
            2 => {
                let number = self.term(&Type::Int, 0);
                format!("(pick {number} {} {})", self.expr(ty, depth), self.expr(ty, 0))
            }
            _ => {
                let test = self.test_of_data();
                format!("(if {test} then {} else {})", self.expr(ty, depth), self.expr(ty, 0))
            }
        }
    }

    /// A condition on two values of one type, which often holds functions.
    fn test_of_data(&mut self) -> String {
        let ty = match self.below(3) {
            0 => Type::Arrow(Type::Int.into(), Type::Int.into()),
            _ => self.ty(1),
        };
        let [left, right] = [(); 2].map(|()| format!("({}: {ty})", self.term(&ty, 1)));
        match self.below(5) {
            0 => format!("{left} == {right}"),
            1 => format!("value::less {left} {right}"),
            2 => format!("string::length (value::show {left}) % 2 == 0"),
            3 => format!("(let make = \\(_: ()) -> {left} in make () == make ())"),
            _ => format!("set::size (set::of_list [{left}, {right}]) == 1"),
        }
    }
}
