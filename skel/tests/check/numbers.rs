//! The literals of `float` and `bigint`.

use crate::{gives, says};

#[test]
fn a_literal_takes_the_type_that_is_expected() {
    let text = "open std type number = | Real float | Whole bigint
        val constants: list<number> = [Real 1, Real -2.5e-1, Whole -18_446_744_073_709_551_616]";
    gives(text, "constants", "[Real 1.0, Real -0.25, Whole -18446744073709551616]");
    gives(text, "let x = 0.5 in (0 < x, 2 * x + 1, 1 / 2, ((1, 2), 3).1.2)", "(True, 2.0, 0, 2)");
    gives(text, "[1e21, -1e-7, -0.0, 100000000000000000000]", "[1e21, -1e-7, -0.0, 1e20]");
    gives(text, "(9223372036854775807 + 1: bigint)", "9223372036854775808");
}

#[test]
fn a_number_that_cannot_be_is_refused() {
    says("val f (_: ()): () = 1.5; ()", &["t.skel:2:21", "`require float`"]);
    says("open std val x: float = 1e999", &["t.skel:2:25", "too large for a `float`"]);
    says("open std val x: int = 1.5", &["expected `int`, found `float`"]);
    says("open std val x: int = 9223372036854775808", &["64 bits", "a `bigint` has any size"]);
    says("open std val x: float = float::of_int 1", &["must be a term"]);
    says("type float val x: float = 1", &["found `int`"]);
}
