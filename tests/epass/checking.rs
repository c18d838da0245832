//! What is accepted, what is refused, and in which words.

use skelgen_languages::Options;
use skelgen_languages::epass::LANGUAGE;

fn check(text: &str) -> Result<Vec<String>, String> {
    let warnings = crate::common::load(&LANGUAGE, text, &Options::default())?.warnings;
    Ok(warnings.iter().map(|warning| warning.message.clone()).collect())
}

#[track_caller]
fn accepts(text: &str) {
    assert_eq!(check(text), Ok(Vec::new()), "{text}");
}

/// The error is expected just after the `^`, which is no part of the program.
#[track_caller]
fn refuses(marked: &str, words: &str) {
    let errors = check(&marked.replace('^', "")).expect_err(marked);
    let position = format!("test:1:{}\n", marked.find('^').unwrap() + 1);
    let first_position = errors.find("test:").map(|at| &errors[at..]).unwrap_or_default();
    assert!(errors.contains(words) && first_position.starts_with(&position), "{errors}");
}

fn forwards(one: &str, other: &str) -> bool {
    let types = "type even = +{'t : odd} type odd = +{'t : even} type all = +{'t : all}";
    check(&format!("{types} proc p (a : {one}) [b : {other}] = fwd a b")).is_ok()
}

#[test]
fn lexical_rules() {
    accepts("");
    accepts("// only a comment (");
    accepts("proc _p' (l'x : +{'0 : +{'send : 1}}) [] = send l'x '0; send l'x 'send; send l'x ( )");
    accepts("type o = 1\r\nproc sender (f : o-oo) [] =\trecv f (trying => fwd f trying) // done");
    accepts("exec later proc later (a : alias) [] = send a () type alias = one type one = 1");
    refuses("type t = +{^' : 1}", "the name of a label");
    refuses("type t = 1 ^# 1", "found `#`");
    refuses("proc ^try () [] = call try () []", "found `try`");
}

#[test]
fn syntax_errors() {
    refuses("type t = &{^}", "expected a label");
    refuses("type t = &{'a : 1,^}", "expected a label");
    refuses("proc p (a : 1) ^= send a ()", "expected `[`");
    refuses("proc p (a : 1) [] = cancel a; ^exec p", "expected a process");
    refuses("proc p (a : 1, b : 1) [] = (cancel a)^; cancel b", "found `;`");
    refuses("proc p (a : 1) [] = b : 1 <- ^try cancel b catch fwd a b", "found `try`");
    refuses("proc p (a : 1) [b : 1] = recv b (() => send a () ^| () => send a ())", "found `|`");
    refuses("proc p (a : 1) [b : 1] = recv b ^(() => send a ()", "no matching `)`");
}

#[test]
fn ill_formed_definitions() {
    refuses("type t = 1 type ^t = 1", "declared twice");
    refuses("proc p (a : 1) [] = cancel a proc ^p (a : 1) [] = cancel a", "declared twice");
    refuses("proc p (a : 1) [^a : 1] = fwd a a", "declared twice");
    refuses("type ^t = t", "defined as itself");
    refuses("type t = (u) type ^u = t", "defined as itself");
    refuses("type colour = 1 type t = 1 * ^color", "did you mean `colour`?");
    refuses("type t = +{'a : 1, ^'a : 1}", "listed twice");
    refuses(
        "proc p () [b : +{'a : 1}] = recv b ('a => cancel b | ^'a => cancel b)",
        "listed twice",
    );
    refuses("proc p (a : 1) [] = send ^b ()", "unbound channel `b`");
    refuses("proc p (a : 1) [] = call ^p () [a]", "provides 1 channel, but is given 0");
    refuses("proc p () [a : 1] = cancel a exec ^p", "since it uses channels");
}

#[test]
fn type_operators_bind_as_documented() {
    assert!(forwards("1 @ 1 * 1 -o 1 * 1 @ 1", "((1 @ 1) * 1) -o (1 * (1 @ 1))"));
    for operator in ["@", "*", "-o"] {
        let chain = format!("1 {operator} 1 {operator} 1");
        assert!(forwards(&chain, &format!("1 {operator} (1 {operator} 1)")));
        assert!(!forwards(&chain, &format!("(1 {operator} 1) {operator} 1")));
    }
    refuses(
        "proc p (a : 1) [b : (1 -o 1) -o (1 * 1) @ &{'z : 1, 'a : 1} * 1] = fwd a ^b",
        "has type `(1 -o 1) -o (1 * 1) @ &{'z : 1, 'a : 1} * 1`",
    );
}

#[test]
fn equality_is_equirecursive() {
    assert!(forwards("even", "all") && forwards("odd -o 1", "+{'t : all} -o 1"));
    assert!(forwards("&{'a : 1, 'b : all}", "&{'b : odd, 'a : 1}"));
    assert!(!forwards("all", "+{'t : +{'t : 1}}") && !forwards("all", "+{'u : all}"));
    assert!(!forwards("+{'a : 1}", "&{'a : 1}") && !forwards("+{'a : 1}", "+{'a : 1, 'b : 1}"));
    assert!(!forwards("1 @ 1", "1 -o 1") && !forwards("1 @ 1", "1 * 1"));
}

#[test]
fn type_errors() {
    refuses("proc p () [a : 1] = ^send a ()", "so this process must receive `()`");
    refuses("proc p (a : 1 * 1) [] = ^recv a (b => cancel a; cancel b)", "must send a channel");
    refuses("proc p (a : 1, b : 1) [] = send a (); ^cancel b", "nothing may follow");
    refuses("proc p (a : 1 * 1, b : 1) [] = send a ^b; send a ()", "expected a used channel");
    refuses("proc p () [a : 1 @ 1, b : 1] = send a ^b; cancel a", "expected a provided channel");
    refuses("proc p (b : 1) [a : 1 -o 1] = send a ^b; cancel a", "expected a used channel");
    refuses("proc p (a : +{'left : 1}) [] = send a ^'lfet; cancel a", "did you mean `'left`?");
    refuses("proc p (a : &{'l : 1}) [] = recv a ('l => cancel a | ^'r => cancel a)", "no label");
    refuses("proc p (a : 1) [b : 1] = call p (^b) [a]", "expected a provided channel");
}

#[test]
fn every_channel_is_consumed_once() {
    refuses("proc p (a : 1) [] = cancel a; cancel ^a", "no longer holds");
    refuses("proc p (a : 1) [b : 1] = raise ^cancel a", "`b` is unfinished");
    refuses("proc p (a : 1) [b : 1] = c : 1 <- ^cancel b; fwd a c", "`c` is unfinished");
    refuses("proc p (a : 1) [b : 1] = b : 1 <- send b (); ^fwd a b", "`b` is unfinished");
    refuses("proc p () [a : 1 * 1] = recv a (a => ^cancel a)", "`a` is unfinished");
    refuses(
        "proc p (a : &{'l : 1, 'r : 1}) [b : 1] = recv a ('l => fwd a b | 'r => ^send a ())",
        "`b` is unfinished",
    );
}

#[test]
fn the_first_part_takes_what_it_mentions_whichever_is_longer() {
    for (first, second) in [("((((((((((", ""), ("", "((((((((((")] {
        let [close_first, close_second] = [first, second].map(|open| open.replace('(', ")"));
        let attempt = |body: &str, handler: &str| {
            format!(
                "proc p (a : 1, b : 1) [] = \
                 try {first}{body}{close_first} catch {second}{handler}{close_second}"
            )
        };
        accepts(&attempt("cancel b", "cancel a"));
        accepts(&attempt("a : 1 <- send a (); fwd b a", "cancel a"));
        refuses(&attempt("cancel a", "cancel b; cancel ^a"), "no longer holds");
    }
}

#[test]
fn a_raise_is_warned_of_unless_a_handler_is_in_sight() {
    let warnings =
        |body: &str| check(&format!("proc p (a : 1, b : 1, c : 1) [] = {body}")).unwrap().len();
    assert_eq!(warnings("try cancel a; raise cancel b catch cancel c"), 0);
    assert_eq!(warnings("try try cancel a catch raise cancel b catch cancel c"), 0);
    assert_eq!(warnings("try cancel a; cancel b catch raise cancel c"), 1);
    assert_eq!(warnings("try cancel a; raise raise cancel b catch cancel c"), 1);
    assert_eq!(warnings("try cancel a; d : 1 <- (raise cancel d); fwd b d catch cancel c"), 1);
    assert_eq!(warnings("raise cancel a; raise cancel b; cancel c"), 2);
}

#[test]
fn a_partial_match_is_warned_of_once_by_its_first_missing_label() {
    let text = "type early = +{'a : 1, 'b : 1}
                proc p (c : &{'c : 1, 'b : 1, 'a : 1}) [] = recv c ('c => send c ())";
    let warnings = check(text).unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains("`'b` has no arm")), "{warnings:?}");
}

#[test]
fn a_forgotten_channel_is_blamed_on_the_second_part_however_short() {
    let text = "proc p (r : 1) [u : 1] =
        x : 1 <- (y : 1 <- send y (); recv y (() => send x ()));\nfwd r x";
    let errors = check(text).unwrap_err();
    assert!(errors.contains("`u` is unfinished") && errors.contains("test:3:1"), "{errors}");
}

#[test]
fn a_try_after_a_plain_arrow_gets_advice() {
    let errors = check("proc p (r : 1) [] = x : 1 <- try send x () catch fwd r x").unwrap_err();
    assert!(errors.contains("write `<<-`"), "{errors}");
}
