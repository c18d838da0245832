//! The ways in which a translation could go wrong, one by one.

use skelgen_languages::actors::Model::{self, Actors, Channels};
use skelgen_languages::actors::{self, Error, Program};
use skelgen_languages::{Options, Source};
use skelgen_runtime::scheduler::Settings;

use crate::common::{skelgen, skelgen_on};
use crate::{MODELS, expand, other, parse};

/// A program, its translation, and the translation of that.
fn there_and_back(model: Model, shorthand: &str) -> [Program; 3] {
    let original = parse(model, &expand(shorthand));
    let there = original.translate(other(model)).unwrap();
    let back = there.translate(model).unwrap();
    [original, there, back]
}

#[test]
fn values_survive() {
    let cases = [
        // Arms that are written out, and arms that are computed, with effects in both.
        (Actors, "(Seq (Send #4 Self) (Match (Left #3) (Func x (Mul $x Receive)) #u))", 12),
        (Actors, "(Seq (Send #4 Self) (Match (Right #3) #u (Let y Receive (Func x (Sub $x $y)))))", -1),
        // A function reads the mailbox of its caller.
        (
            Actors,
            "(Let me Self (Seq (Send #1 $me) (Let read (RecFunc _ _ Receive)
             (Seq (Send #20 (Spawn (Send (Call $read #u) $me))) (Sub Receive Receive)))))",
            -19,
        ),
        // The message of `Send` comes first, and the channel of `Give`.
        (Actors, "(Seq (Send #6 Self) (Seq (Send Receive (Seq (Send #7 Self) Self)) (Sub Receive Receive)))", 1),
        (Channels, "(Let c NewCh (Seq (Give (Seq (Give $c #6) $c) (Neg (Take $c))) (Take $c)))", -6),
        // The program has the names that a translation would like.
        (
            Actors,
            "(Let mailbox #1 (Let mailbox1 #2 (Let message Self (Let main #3 (Let payload (Func x $mailbox)
             (Seq (Send (Add $mailbox1 $main) $message) (Seq (Send #9 (Ret (PidVal [0])))
             (Add (Match (Left #u) $payload #u) (Mul Receive Receive)))))))))",
            46,
        ),
        (
            Channels,
            "(Let serve_channel #1 (Let channel #2 (Let c NewCh
             (Seq (Give $c (Add $channel $serve_channel)) (Take $c)))))",
            3,
        ),
        (Actors, "(Seq (Spawn #1) #2)", 2),
        (Channels, "(Snd (Pair (Fork #1) #2))", 2),
    ];
    for (model, shorthand, expected) in cases {
        for program in there_and_back(model, shorthand) {
            let value = program.evaluate(&Settings::default()).unwrap();
            assert_eq!(value.as_int(), Some(expected), "{program}");
        }
    }
}

#[test]
fn errors_and_deadlocks_survive_in_their_order() {
    let cases = [
        (Actors, "(Send #1 #2)", false),
        (Actors, "(Call #1 Receive)", true),
        (Actors, "(Send Receive (Fst #u))", true),
        (Actors, "(Match (Left #u) #1 #2)", false),
        (Actors, "(Add (Func x $x) #1)", false),
        (Channels, "(Give #1 (Take NewCh))", true),
        (Channels, "(Give (Fst #u) (Take NewCh))", false),
        (Channels, "(Take (Fork #u))", false),
    ];
    for (model, shorthand, is_deadlock) in cases {
        for program in there_and_back(model, shorthand) {
            match program.evaluate(&Settings::default()) {
                Err(Error::Deadlock(_)) if is_deadlock => {}
                Err(Error::Failed(_)) if !is_deadlock => {}
                ending => panic!("{ending:?} of\n{program}"),
            }
        }
    }
}

#[test]
fn a_translation_is_linear_in_size() {
    let layers = [
        (Actors, "(Match (Call (Func x (Send Self (Spawn ", "))) Self) Self Receive)"),
        (Channels, "(Give (Take (Fork ", ")) NewCh)"),
    ];
    for (model, opening, closing) in layers {
        let [small, large] = [100, 400].map(|depth| {
            let text = format!("{}(Ret UnitVal){}", opening.repeat(depth), closing.repeat(depth));
            actors::translate(model, other(model), &text).unwrap().len()
        });
        assert!(large < small * 42 / 10, "{small} bytes became {large}");
    }
}

/// The steps of the translation of a program that gives `count` messages before it takes any.
fn steps_for_backlog(count: i64) -> u64 {
    let gives = (1..=count).map(|n| format!("(Seq (Give $c #{n}) "));
    let takes = (1..=count).map(|n| format!("(Add (Mul #{n} (Take $c)) "));
    let closing = ")".repeat(2 * count as usize);
    let text = format!("(Let c NewCh {}#0{closing})", String::from_iter(gives.chain(takes)));
    let translation = actors::translate(Channels, Actors, &expand(&text)).unwrap();
    let loaded = actors::ACTORS.load(&Source::new("test", &translation), &Options::default());
    // The sum is this large only if the messages come out in order.
    let squares = format!("(IntVal {})", (1..=count).map(|n| n * n).sum::<i64>());
    let mut printed = String::new();
    let outcome = loaded.unwrap().program.run(&Settings::default(), &mut |line| printed += line);
    assert_eq!(printed, squares);
    outcome.unwrap().steps
}

#[test]
fn a_backlog_takes_constant_steps_a_message() {
    assert!(steps_for_backlog(500) < 11 * steps_for_backlog(50));
}

#[test]
fn the_tool_translates_files_and_standard_input() {
    let there = skelgen(&["translate", "examples/actors/bank.act", "--to", "channels"]);
    let back =
        skelgen_on(&["translate", "-", "--lang", "channels", "--to", "actors"], there.exits(0));
    assert_eq!(
        skelgen_on(&["run", "-", "--lang", "actors"], back.exits(0)).exits(0),
        "(IntVal 175)\n"
    );
    for model in MODELS {
        let name = model.language().name;
        let same = skelgen_on(&["translate", "-", "--lang", name, "--to", name], "(Fun x (var x))");
        assert_eq!(same.exits(0), "(Func (x (Var x)))\n");
    }
}

#[test]
fn the_tool_refuses_what_it_cannot_translate() {
    let from_actors = ["translate", "-", "--lang", "actors", "--to", "channels"];
    skelgen_on(&from_actors, "(Neg (Var x))").says(1, &["unbound variable `x`", ":1:6"]);
    skelgen_on(&from_actors, "(Ret (PidVal [1]))").says(1, &["cannot be translated", ":1:6"]);
    skelgen(&["translate", "examples/skel/imp.skel", "--to", "actors"])
        .says(2, &["not a program of"]);
    skelgen(&["translate", "missing.act", "--to", "channels"]).says(2, &["missing.act"]);
}
