//! What is accepted, and how the rest is refused.

use crate::{check, with_start};

pub const ACCEPTED: &[&str] = &[
    // A finished channel, also in a pair, may be dropped.
    "f :: !Int;Skip;(rec x . Skip) -> ()\nf c = let p = (1, send 1 c) in ()",
    "f :: (rec x :: SU . !Int;x) -> ()\nf c = f (send 1 c)",
    "f :: (Int -o Int) -> Int\nf g = let g = g 1 in g + g",
    "f :: [A: Int, B: Bool] -> Int\nf v = case v of B b -> 0  A n -> n",
    "data D = A Int | B Bool\nf :: D -> [B: Bool, A: Int]\nf d = d",
    "data A = A B | Z\ndata B = B A\nf :: A\nf = A (B Z)",
    "data Held :: TL = Held !Int\nf :: Held -> Skip\nf h = case h of Held c -> send 1 c",
    "f :: (rec x :: TU . Int -> x) -> Int -> Int -> (rec y :: TU . Int -> Int -> y)\nf g = g",
    // Only a partial application holds its arguments.
    "f :: !Int -> Int -> Skip\nf c n = send n c\ng :: !Int -> Int -o Skip\ng c = f c",
    "f :: !Int -> Int -> Int\nf c = let c = send 1 c in negate\ng :: !Int -> Int\ng c = let h = f c in h (h 1)",
    // A value may gain linearity at an equivalent type, and keep it.
    "data L :: TL = L Int\nf :: [L: Int] -> (L, L)\nf v = (v, v)",
    "data D = A Int | B D\nf :: D -> rec x . [A: Int, B: x]\nf d = d",
    "data H :: TL = H !Int\nf :: (H -> H) -> [H: !Int] -> [H: !Int]\nf g = g",
    "f :: forall a => (Int, rec x . a;x) -> (Int, rec y :: SU . a;y)\nf p = p",
    "type R = (!Int -> R) -> Int -o Int\nf :: forall b :: TL => rec r . (!Int -> r) -> b
f g = f[b] g\nh :: R\nh = f[Int -o Int]",
    // Abbreviations and duality
    "type S = !Years;*?(Age)\ntype Years = (Age)\ntype Age = Int\nf :: S -> !Int;*?Int\nf c = c",
    "type A = !Int;B\ntype B = ?Bool;A\nf :: dualof A -> (rec x . ?Int;!Bool;x)\nf c = c",
    "type A = Done;Done\ntype Done = Skip\nf :: A -> (A, Skip)\nf c = (c, c)",
    "type F :: TU = Int -> F\nf :: F\nf n = f",
    "f :: forall a => () -> (a, dualof a)\nf u = new a",
    "f :: forall a => dualof dualof a;dualof (a;!Int) -> a;dualof a;?Int\nf c = c",
    "type T = !Int;dualof T\nf :: T -> (rec x . !Int;?Int;x)\nf c = c",
    // Shared channels
    "f :: *!Int -> (*!Int, *!Int)\nf c = (send 1 c, c)",
    "f :: ?Bool;*+{A, B} -> dualof *&{B, A}\nf c = let b, c = receive c in let d = select A c in c",
    // Inference
    "f :: forall k => !Int;k -> k\nf c = send 1 c\ntype T = !Int;!Int;?Bool\ng :: T -> ?Bool\ng c = f (f c)",
    "type T = +{A: Skip, B: T;T}\nf :: forall k => T;k -> k\nf c = select A c
g :: +{A: ?Int, B: T;T;?Int} -> ?Int\ng c = f c",
    "f :: forall k => +{A: !Int;k, B: k} -> k\nf c = select B c\ng :: +{A: !Int, B: Skip};?Int -> ?Int\ng c = f c",
    "f :: forall a => a;?Int -> a;?Int\nf c = c\ng :: !Int;!Bool;?Int -> !Int;!Bool;?Int\ng c = f c",
    "f :: forall a, b => a;b -> dualof a -> (a;b, dualof a)\nf c d = (c, d)
g :: !Int;!Bool -> ?Int -> (!Int;!Bool, ?Int)\ng c d = f c d",
    "f :: forall a :: TU, b :: TL => (a -> b) -> a -> b\nf g x = g x\ng :: Bool\ng = f not True",
    "f :: forall A :: TU => forall b :: TU => A -> b -> A\nf x y = x\ng :: Int\ng = f [Int, ()] 1 ()",
    "data Árvore = Ω\nβ :: Árvore\nβ = Ω",
    // A program's definitions hide the prelude.
    "not :: Int\nnot = 1",
];

/// Declarations, the position of their error, and words from it.
const REFUSED: &[(&str, &str, &str)] = &[
    ("f :: !Int;Bool\nf = f", "1:6", "expected a session type, found `Bool`"),
    ("f :: !;Int\nf = f", "1:7", "expected a type, found `;`"),
    ("f :: !(Int, Int)\nf = f", "1:7", "a message must have the type `Int`"),
    ("data D = A\nf :: *?D\nf = f", "2:8", "a message must have the type `Int`"),
    ("type A = B\ntype B = A\nf :: !A\nf = f", "3:7", "a message must have the type `Int`"),
    ("f :: forall a => !a\nf = f", "1:19", "a message must have the type `Int`"),
    (
        "f :: forall k => !Int;k -> k\nf c = send 1 c\ng :: Skip\ng = f 3",
        "4:7",
        "expected `!Int;k`, found `Int`",
    ),
    ("  f :: Int\n  f = 1", "2:3", "a declaration starts in column 1"),
    ("f :: +{A: Int}\nf = f", "1:6", "expected a session type"),
    ("f :: dualof Int\nf = f", "1:6", "expected a session type"),
    ("f :: Int\nf = let a, b = new Int in 1", "2:16", "expected a session type"),
    ("f :: rec x :: SU . x\nf = f", "1:6", "not contractive"),
    ("f :: rec x . (Skip;rec y . Skip);rec z . x\nf = f", "1:6", "not contractive"),
    (
        "f :: forall a => (rec x . a;x) -> ()\nf c = f[a] c\ng :: ()\ng = f[Skip] ()",
        "4:5",
        "not contractive",
    ),
    ("type A = B;!Int\ntype B = Skip;A", "1:6", "`A` is not contractive"),
    ("type A :: SU = !Int", "1:6", "`A` has kind SL, not SU"),
    ("f :: +{A: Skip, A: Skip}\nf = f", "1:17", "`A` is listed twice"),
    ("data D = D ?Int", "1:6", "data D :: TL"),
    ("data D :: SL = D", "1:6", "a datatype has kind TU or TL"),
    ("data D = A\ndata E = A", "2:10", "the constructor `A` is declared twice"),
    ("data D = A\ntype D = Int", "2:6", "the type `D` is declared twice"),
    ("f :: Int", "1:1", "`f` has a signature but no definition"),
    ("f = 1", "1:1", "`f` has no signature"),
    ("main :: Int\nmain = 1", "2:1", "may not define `main`"),
    ("f :: Int\nf = 9223372036854775808", "2:5", "the greatest `Int`"),
    ("f :: Int -> Int\nf count = cuont", "2:11", "did you mean `count`?"),
    ("f :: Int -> Int\nf a b = a", "2:5", "no place for the parameter `b`"),
    ("f :: Int\nf = negate 1 2", "2:5", "expected a function"),
    ("f :: Int\nf = let a, b = 1 in a", "2:16", "expected a pair"),
    ("f :: Int\nf = if True then 1 else 'c'", "2:25", "expected `Int`, found `Char`"),
    // Linearity
    ("f :: !Int -> ()\nf c = ()", "2:3", "`c` is never used"),
    ("f :: !Int -> ()\nf c = let c = 1 in ()", "2:3", "`c` is never used"),
    ("f :: !Int -> (!Int, !Int)\nf c = (c, c)", "2:11", "`c` is used a second time"),
    (
        "f :: (rec x :: SU . !Int;x) -> ()\nf c = let d = send 1 c in ()",
        "2:11",
        "`d` is never used",
    ),
    ("f :: !Int -> ()\nf c = fork c", "2:12", "forked thread"),
    (
        "f :: !Int -> Skip\nf c = if True then fst (new Skip) else send 1 c",
        "2:20",
        "does not use `c`",
    ),
    ("f :: ?Bool -> Bool\nf c = True || fst (receive c)", "2:15", "may not be evaluated"),
    (
        "f :: !Int -> Int -> Int -> Skip\nf c m n = send m c
g :: !Int -> (Skip, Skip)\ng c = let h = f c in let k = h 1 in (k 1, k 2)",
        "4:43",
        "`k` is used a second time",
    ),
    (
        "g :: (!Int -> Int -> Skip) -> !Int -> (Skip, Skip)\ng f c = let k = f c in (k 1, k 2)",
        "2:30",
        "`k` is used a second time",
    ),
    (
        "f :: !Int -> Int -> Skip\nf c n = send n c
apply :: forall a :: TL, b :: TL => (a -> b) -> a -> b\napply h x = h x
g :: !Int -> Int -> Skip\ng c = apply f c",
        "6:7",
        "may hold a linear value",
    ),
    (
        "f :: forall b :: TU => rec r . (!Int -> r) -> b\nf g = f[b] g\nh :: ()\nh = fork f[() -> ()]",
        "4:10",
        "may hold a linear value",
    ),
    (
        "f :: forall a :: TL, b :: TU => (rec r :: TU . (r -> b, a)) -> b\nf p = f[a, b] p
h :: ()\nh = fork f[!Int, () -> ()]",
        "4:10",
        "may hold a linear value",
    ),
    (
        "f :: (rec x . (!Int -> Int, Skip;x)) -> ()\nf = f",
        "1:7",
        "`x` is used as a session type",
    ),
    ("data L :: TL = L Int\nf :: L -> [L: Int]\nf v = v", "3:7", "`L` is linear, but `[L: Int]`"),
    (
        "data L :: TL = L Int\nf :: ([L: Int] -> ()) -> L -> ()\nf g = g",
        "3:7",
        "`L` is linear, but `[L: Int]`",
    ),
    (
        "data L :: TL = L Int\nf :: (L, !Int) -> ([L: Int], !Int)\nf p = p",
        "3:7",
        "`L` is linear, but `[L: Int]`",
    ),
    (
        "f :: forall a :: TL => (rec x :: TL . [A: a, B: x]) -> rec x :: TU . [A: a, B: x]\nf v = v",
        "2:7",
        "is linear, but `rec x :: TU",
    ),
    // What a closure holds
    (
        "f :: !Int -> Int -> Skip\nf c n = send n c
g :: &{A: !Int} -> (Skip, Skip)\ng c = match c with A d -> let h = f d in (h 1, h 2)",
        "4:37",
        "the function holds `d`, of the linear type `!Int`",
    ),
    (
        "f :: !Int -> Int -> Skip\nf c n = send n c\ng :: !Int -> Int -> Skip\ng c = f c",
        "4:9",
        "the function holds `c`",
    ),
    (
        "f :: (Int -o Skip) -> Int -> Skip\nf h n = h n
g :: (!Int -> Int -> Skip) -> ()\ng p = let w, r = new !Int in let h = p w in let k = f h in fork fst (receive r)",
        "4:40",
        "the function may hold `w`",
    ),
    // What reaches further than meant
    ("f :: rec x . !Int;x -> ()\nf c = ()", "1:6", "parentheses, as in `(rec x . !Int;x) -> ...`"),
    (
        "f :: (rec x . +{A: x, B: Skip};?Int) -> (rec x . +{A: x, B: Skip});?Int\nf c = c",
        "2:7",
        "put the `rec` in parentheses",
    ),
    (
        "data D = A | B\nf :: D -> &{L: Skip} -> Int\nf d c = (case d of A -> let n = 1 in match c with L c -> n  B -> 2)",
        "3:61",
        "put the inner `match` in parentheses",
    ),
    ("f :: Int\nf = negate -1", "2:5", "needs parentheses, as in `f (-1)`"),
    ("f :: Int -> Int\nf n = div 4 -n", "2:7", "needs parentheses"),
    ("f :: forall a :: TU => a -> a\nf x = x\ng :: Int\ng = f -1", "4:5", "needs parentheses"),
    ("f :: !Int -> Skip\nf c = send -1 c", "2:12", "needs parentheses"),
    ("f :: !Int -> Skip\nf w = (send 1) w", "2:14", "`send` lacks its channel"),
    ("f :: !Int -> Skip\nf w = (send (1 + 2)) w", "2:20", "`send` lacks its channel"),
    ("f :: +{A: Skip} -> Skip\nf w = (select A) w", "2:16", "`select` lacks its channel"),
    // A printed type captures no variable.
    (
        "f :: forall a => (rec y . +{A: a;(rec y' . +{A: y;y'})}) -> ()\nf c = f[a] c
g :: forall y => () -> ()\ng u = f[y] u",
        "4:12",
        "expected `rec y' . +{A: y;(rec y'' . +{A: y';y''})}`",
    ),
    (
        "type T = !Int\nf :: forall a => (rec T . a;T) -> ()\nf c = f[a] c\ng :: ()\ng = f[T] ()",
        "5:10",
        "expected `rec T' . T;T'`",
    ),
    // Channels and datatypes
    ("f :: !Int -> Skip\nf c = send True c", "2:12", "expected `Int`, found `Bool`"),
    ("type T = Skip;?Int\nf :: T -> Skip\nf c = send 1 c", "3:14", "`T`, which goes on as `?Int`"),
    ("f :: +{A: Skip} -> Skip\nf c = select B c", "2:7", "has no `B`"),
    ("f :: +{A: Skip} -> Skip\nf c = match c with A c -> c", "2:13", "offers a choice"),
    ("f :: &{A: Skip, B: Skip} -> Skip\nf c = match c with A c -> c", "2:7", "no arm for `B`"),
    (
        "f :: &{A: Skip} -> Skip\nf c = match c with A c -> c A d -> d",
        "2:29",
        "a second arm for `A`",
    ),
    (
        "data D = A Int\nf :: D -> Int\nf d = case d of A -> 1",
        "3:17",
        "must bind 1 variable, not 0",
    ),
    (
        "data D = A\ndata E = B\nf :: D -> Int\nf d = case d of A -> 1 B -> 2",
        "4:24",
        "`D` has no `B`",
    ),
    ("f :: (rec x . !Int;x) -> *!Int\nf c = c", "2:7", "goes on with `*!Int`"),
    // Polymorphism
    ("f :: forall a => a -> dualof a\nf c = c", "2:7", "goes on with `dualof a`"),
    ("f :: forall a => a -> a\nf x = x\ng :: Int\ng = f[Int] 1", "4:5", "`a` has kind SL"),
    (
        "f :: forall a :: TU => a -> a\nf x = x\ng :: !Int -> !Int\ng c = f c",
        "4:7",
        "`a` has kind TU",
    ),
    ("f :: forall a => () -> a\nf u = f u", "2:7", "as in `f[T]`"),
    ("f :: Int\nf = negate[Int] 1", "2:5", "takes 0 type arguments, not 1"),
    ("f :: Int -> Int\nf x = x[Int]", "2:7", "only a polymorphic function"),
    (
        "f :: (rec x . +{A: !Int;x;x, B: ?Int}) -> (rec x . +{A: !Int;x;x;!Int, B: ?Int})\nf c = c",
        "2:7",
        "after `+A`, `!Int`, `+B`, `?Int`, `+B`, `?Int`: the expected type goes on with `!Int`, the found type ends",
    ),
    // Syntax
    ("f :: Int\nf = 1 +", "3:1", "a token in column 1 starts a declaration"),
    ("f :: Int\nf = (1 + 2", "2:5", "no matching `)`"),
    ("f :: Int ->\n  = 1", "2:3", "expected a type"),
    ("f :: Int\nf = if 1 then else 2", "2:15", "expected an expression"),
    ("f :: Int\nf = let (a, b) = p in a", "2:9", "FreeST 3"),
    ("f :: Char\nf = ‘a’", "2:5", "a typographic single quote"),
    ("data d = A", "1:6", "expected a capitalised name"),
    ("{- f", "1:1", "never closed"),
];

#[test]
fn well_typed_programs_are_accepted() {
    let errors: Vec<_> =
        ACCEPTED.iter().filter_map(|text| check(&with_start(text)).err()).collect();
    assert!(errors.is_empty(), "{}", errors.join("\n"));
}

#[test]
fn errors_say_what_and_where() {
    let mut wrong = Vec::new();
    for (declarations, place, words) in REFUSED {
        let errors = check(&with_start(declarations)).err().unwrap_or_default();
        if !errors.contains(&format!("test:{place}\n")) || !errors.contains(words) {
            wrong.push(format!("{declarations}\nshould say {words:?} at {place}, but:\n{errors}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn one_run_reports_the_errors_of_all_functions() {
    let text = "a :: Int\na = True\nb :: Int\nb = nowhere\nc :: !Int;Int\nc = c\nd :: Int\nd = c\ne :: Bool\ne = 1";
    let errors = check(&with_start(text)).unwrap_err();
    let places: Vec<_> = errors.lines().filter_map(|line| line.split("test:").nth(1)).collect();
    assert_eq!(places, ["2:5", "4:5", "5:6", "10:5"], "{errors}");
}

#[test]
fn a_linear_field_hides_no_other_error() {
    let errors = check(&with_start("data D = D !Int\nf :: Int\nf = True")).unwrap_err();
    assert!(errors.contains("test:1:6") && errors.contains("test:3:5"), "{errors}");
}

#[test]
fn one_run_reports_the_syntax_errors_of_all_declarations() {
    let errors = check(&with_start("a :: Int\na = 1 +\nb :: -> Int\nb = 1\nc = $")).unwrap_err();
    let places: Vec<_> = errors.lines().filter_map(|line| line.split("test:").nth(1)).collect();
    assert_eq!(places, ["3:1", "3:6", "5:5"], "{errors}");
}

#[test]
fn a_program_needs_a_start() {
    assert!(check("").unwrap_err().contains("does not define `start`"));
}

#[test]
fn the_syntax_of_freest_3_is_named() {
    let errors = check("data D = A\n\nmain : Int\nmain = case A of { A -> 1 }\n").unwrap_err();
    assert!(errors.contains("the syntax of FreeST 3") && errors.contains("test:3:6"), "{errors}");
}
