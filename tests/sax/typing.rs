//! What is accepted, and what is said of the rest and where.

use crate::errors;

#[track_caller]
fn accepts(programs: &[&str]) {
    for text in programs {
        assert_eq!(errors(text), "", "{text}");
    }
}

/// Each program is one line, with `^` before the place of its first error.
#[track_caller]
fn refuses(cases: &[(&str, &str)]) {
    for (marked, message) in cases {
        let errors = errors(&marked.replace('^', ""));
        let place = format!("--> test:1:{}", marked.find('^').unwrap() + 1);
        let mut lines = errors.lines();
        let (title, position) = (lines.next().unwrap_or(""), lines.next().unwrap_or(""));
        assert!(title.contains(message) && position.trim() == place, "{marked}\n{errors}");
    }
}

/// Each program has `^` before the type that is `rep` by default, if one is to blame.
#[test]
fn a_mode_given_by_default_is_pointed_out() {
    for (marked, advice) in [
        ("let f(x : lin 1) : ^1 = wait x; close self", "write `lin 1`"),
        ("let f(x : ^1) : aff 1 = fwd self x", "write `aff 1`"),
        ("type u = ^1 type t = lin 1 * u", "write `lin 1`"),
        ("type u = ^1 * 1 let f(x : lin 1) : u = f(x)", "write `lin 1 * 1`"),
        ("let g() : ^1 = close self let f() : lin 1 = g()", "write `lin 1`"),
        ("let f() : ^1 = x : lin 1 <- new close self; wait x; close self", "write `lin 1`"),
        ("prc[a] : lin 1 = close self prc[b] : ^1 = wait a; close self", "write `lin 1`"),
        ("let f(x : lin 1) : rep 1 = wait x; close self", ""),
        ("let f(x : rep 1) : lin 1 = fwd self x", ""),
    ] {
        let errors = errors(&marked.replace('^', ""));
        let note = errors.split_once("is written without a mode").map(|(_, note)| note);
        assert!(!errors.is_empty() && note.is_some() == marked.contains('^'), "{errors}");
        if let (Some(note), Some(at)) = (note, marked.find('^')) {
            assert!(note.contains(&format!("test:1:{}\n", at + 1)), "{errors}");
            assert!(note.contains(advice), "{errors}");
        }
    }
}

#[test]
fn words_and_comments() {
    accepts(&[
        "type 1st = +{42 : 1, '0 : 1, _ : 1, input : 1, 11 : 1}",
        "type a = LIN 1 type l = a * a type m = Linear a -o l type r = l (a)",
        "type t = 1 /* a * b / c /* d */ // e\n\u{b}type u = rep \\//**/ lin 1",
        "let f(x : 1 * 1) : 1 = <a, b> <- receive x; wait a; forward self b",
        "let f(f : +{f : f}) : f = case f (| f<f> => ((fwd self f))) type f = 1",
        "let f(out : &{a : 1}) : +{b : &{a : 1}} = +self.b< - out>",
    ]);
    refuses(&[
        ("^", "expected a statement"),
        ("type ^push = 1", "expected a name"),
        ("type ^1 = 1", "expected a name"),
        ("type t = +{a : 1,^}", "expected a name"),
        ("type t = +{^}", "expected a name"),
        ("type t = (^lin 1)", "cannot have a mode of its own"),
        ("type t = +{a : nat ^b : 1}", "found `b`"),
        ("type t = 1 ^# 1", "found `#`"),
        ("type t = 1 ^/* open", "never closed"),
        ("let f() : 1 = ^(close self", "no matching `)`"),
        ("let f(x : 1) : 1 = wait x ^close self", "expected `;`"),
        ("let f(k : &{a : 1}) : +{b : &{a : 1}} = self.b^<-k>", "expected `<`, found `<-`"),
        ("let f(out : &{a : 1}) : &{a : 1} = fwd self ^-out", "expected a channel, found `-o`"),
        ("let f(^+x : 1) : 1 = fwd self x", "expected"),
        ("prc[a] : 1 = print a; ^.", "expected a process, found"),
        ("prc[a] : 1 = x <- new ^.", "expected a message, `fwd` or call, found"),
        ("prc[a] : 1 = x <- new ^wait y; close self", "`new` spawns only"),
        ("prc[a] ^= close self", "expected `:`"),
    ]);
}

#[test]
fn types_and_modes() {
    accepts(&[
        "let f(x : 1 * 1 -* 1) : 1 * (1 -* 1) = fwd self x",
        r"let f(x : lin /\ rep 1 * 1) : lin /\ rep (1 * 1) = fwd self x",
        "type a = +{x : b, y : c} type b = &{z : a} type c = aff 1 let f(x : b) : lin 1 = drop x; close self",
        r"type t = 1 * aff \/ lin 1 let f(x : t) : lin (1 * aff \/ lin 1) = fwd self x",
        "type s = +{a : s, b : 1} type t = +{b : 1, a : +{a : t, b : 1}} let f(x : s) : t = fwd self x",
        r"type t = lin /\ lin t",
    ]);
    refuses(&[
        ("type t = ^lineal 1", "unknown mode `lineal`"),
        ("type nat = 1 type t = ^nta", "unknown type `nta`"),
        ("type t = 1 type ^t = 1", "declared twice"),
        ("type t = +{a : 1, ^a : 1}", "the label `a` is repeated"),
        ("type ^t = u type u = (t)", "only a name for itself"),
        ("type u = 1 type t = lin 1 * ^u", "`u` has mode `rep`, in a type of mode `lin`"),
        (r"type t = aff ^lin /\ rep 1", "has mode `rep`, in a type of mode `aff`"),
        (r"type t = ^aff /\ mul 1", "needs `mul` to be at least `aff`"),
        (r"type t = ^lin \/ aff 1", "needs `lin` to be at least `aff`"),
        ("let f(x : 1) : lin 1 = fwd self ^x", "expected `lin 1`, found `rep 1`"),
        (
            "type nat = +{z : 1, s : nat} let f(x : 1) : nat = self.s<^x>",
            "expected `nat`, found `1`",
        ),
        ("let f(x : +{a : 1}) : +{a : 1, b : 1} = fwd self ^x", "expected `+{a : 1, b : 1}`"),
    ]);
}

#[test]
fn each_name_is_used_once() {
    accepts(&[
        "let f(x : 1) : 1 = x <- new f(x); <x, y> <- split x; drop y; x : 1 <- new fwd self x; f(x)",
        "let f() : +{a : 1} = t : 1 <- new close t; z : +{a : 1} <- new z.a<t>; fwd self z",
        "let f(x : 1) : 1 = y <- new f(y, x); f(self, y)",
    ]);
    refuses(&[
        ("let f(^x : lin 1) : lin 1 = close self", "linear channel `x` is never used"),
        (
            "let f(x : +{a : 1, b : 1}) : 1 = case x (a<u> => fwd self u | b<^u> => close self)",
            "never used",
        ),
        ("let f(x : 1) : 1 * 1 = send self<x, ^x>", "channel `x` was already used"),
        ("let f(x : 1) : 1 = ^x : 1 <- new close self; fwd self x", "bound again"),
        ("let f(t : 1) : 1 = t : 1 <- new close ^t; fwd self t", "expected `self`"),
        ("let f(x : 1) : 1 = <y, ^y> <- split x; fwd self y", "bound again"),
        (
            "let f(x : mul 1) : lin 1 = drop ^x; close self",
            "multicast channel `x` cannot be dropped",
        ),
        ("let f(x : aff 1) : aff 1 * 1 = <y, z> <- split ^x; send self<y, z>", "cannot be split"),
        ("let f(x : 1, ^x : 1) : 1 = close self", "declared twice"),
        ("let f(left : 1) : 1 = fwd self ^lfet", "unknown channel `lfet`"),
    ]);
}

#[test]
fn processes_fit_their_types() {
    refuses(&[
        ("let f() : 1 * 1 = close ^self", "expected `1`, but `self` has type `1 * 1`"),
        ("let f(x : 1) : 1 = <a, b> <- recv ^x; close self", "expected a pair"),
        ("let f(x : 1) : 1 = cast ^x<self>", "expected an upshift"),
        ("let f(x : &{on : 1}) : 1 = x.^off<self>", "has no label `off`"),
        ("let f(x : &{on : 1}) : 1 * 1 = x.on<^self>", "expected `1 * 1`, found `1`"),
        ("let f() : &{a : 1, b : 1} = ^case self (a<k> => close k)", "no branch for the label `b`"),
        ("let f() : &{a : 1} = case self (a<k> => close k | ^a<k> => close k)", "repeated"),
        ("let f(x : 1) : 1 = ^f()", "`f` takes 1 channel, but is given 0"),
        ("let f() : 1 = x : 1 * 1 <- new ^f(); drop x; close self", "expected `1 * 1`, found `1`"),
        ("let f() : 1 = ^x <- new close self; fwd self x", "needs a type"),
        ("let f(y : 1) : 1 = x : 1 <- new (^wait y; close self); fwd self x", "`new` spawns only"),
        ("let f(x : 1) : 1 = wait -^x; close self", "marked `-`, but its type `1` is positive"),
        ("let f() : 1 = -^x <- new f(); fwd self x", "marked `-`"),
        ("let f() : 1 = f(-^self)", "marked `-`"),
        ("prc[-^a] : 1 = close self", "marked `-`"),
    ]);
}

#[test]
fn modes_are_independent() {
    refuses(&[
        (
            "let f(^x : aff 1) : mul 1 = wait x; close self",
            "mode `mul` cannot depend on affine channel `x`",
        ),
        (
            "let f() : 1 = ^x : lin 1 <- new close self; wait x; close self",
            "cannot depend on linear",
        ),
        ("assuming x : lin 1 prc[a] : 1 = wait ^x; close self", "cannot depend on linear"),
    ]);
}

#[test]
fn the_provided_channel_has_other_names() {
    accepts(&[
        "let f() : 1 -* 1 -* 1 = <x, k> <- recv self; <k, self> <- recv k; wait x; fwd self k",
        "let f[w : &{a : &{b : 1}}] = case w (a<k> => case k (b<j> => x : 1 <- new close w; fwd w x))",
        "prc[a] : 1 = a : 1 <- new close self; fwd self a",
    ]);
    refuses(&[
        (
            "let f() : &{a : &{b : 1}} = case self (a<k> => case k (b<j> => close ^k))",
            "expected `self`",
        ),
        (
            "let f() : &{a : 1} = case self (a<k> => x : 1 <- new close ^k; fwd k x)",
            "expected `self`",
        ),
        (
            "let f() : &{a : 1} = case self (a<k> => ^k : 1 <- new close self; close self)",
            "provided channel",
        ),
        ("let f(x : 1) : &{a : 1} = case self (a<^x> => close self)", "bound again"),
        ("let f[w : 1, ^w : 1] = close self", "declared twice"),
        ("let f() : 1 = wait ^self; close self", "which it provides"),
        ("prc[a] : 1 = close ^a", "expected `self`"),
    ]);
}

#[test]
fn the_top_level_is_a_hierarchy() {
    accepts(&[
        "prc[a] : lin 1 = close self",
        "prc[top] : 1 = wait a; fwd self b prc[a, b] : 1 = fwd self x assuming x : 1",
        "prc[t] : 1 = close self prc[u] : 1 = t : 1 <- new close t; fwd self t",
    ]);
    refuses(&[
        ("assuming ^x : 1", "assumed channel `x` is never used"),
        ("assuming x : 1 prc[^x] : 1 = close self", "declared twice"),
        (
            "assuming x : 1 prc[a] : 1 = fwd self x prc[b] : 1 = fwd self ^x",
            "used by two processes",
        ),
        ("prc[a, b] : 1 = fwd self c prc[c] : 1 = fwd self ^b", "depends on it in turn"),
        ("prc[a, ^b] : aff 1 = close self", "has only one name"),
        ("prc[a] : 1 = close self let f() : 1 = fwd self ^a", "unknown channel `a`"),
        ("let f(x : 1) : 1 = fwd self x ^exec f()", "takes 1 channel"),
        ("let f() : 1 = close self let ^f(x : 1) : 1 = fwd self x", "declared twice"),
    ]);
}

#[test]
fn each_definition_reports_its_own_error() {
    let errors = errors("let f(x : 1) : 1 = close self\nlet g() : 1 * 1 = close self");
    assert!(errors.contains("write `drop x;`") && errors.contains("test:2:25"), "{errors}");
}

#[test]
fn a_mode_within_a_type_gets_advice() {
    for text in ["type t = lin +{a : lin 1}", "type t = 1 * aff t", "type t = (rep &{a : 1})"] {
        let errors = errors(text);
        assert!(errors.contains("only at the very start of a type"), "{errors}");
    }
}

#[test]
fn a_polarity_that_joins_its_neighbour_gets_advice() {
    for (process, advice) in [
        ("self.b<-k>", "`<-` is one token; to start with `<`"),
        ("<-x, y> <- recv k; close self", "`<-` is one token; to start with `<`"),
        ("fwd self -out", "`-o` is one token; to start with `-`"),
    ] {
        let errors = errors(&format!("let f() : 1 = {process}"));
        assert!(errors.contains(advice), "{errors}");
    }
    assert!(!errors("let f() : 1 = <- recv k; close self").contains("one token"));
}

#[test]
fn a_type_is_quoted_on_one_line_without_its_comments() {
    let errors = errors("let f() : +{a : 1, // first\n  b:/* second */1} = close self");
    assert!(errors.contains("`self` has type `+{a : 1, b: 1}`"), "{errors}");
}

#[test]
fn each_statement_reports_its_own_unknown_name() {
    let errors = errors("let f() : 1 = g()\nprc[a] : 1 = fwd self b\nexec h()");
    let titles: Vec<_> = errors.lines().filter(|line| line.starts_with("error")).collect();
    let expected = ["definition `g`", "channel `b`", "definition `h`"];
    assert_eq!(titles, expected.map(|name| format!("error: unknown {name}")));
}
