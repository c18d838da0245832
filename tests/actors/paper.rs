//! The thesis's own rules, beside the machine.

use skelgen_languages::actors::Model::{self, Actors, Channels};

use crate::common::property::Choices;
use crate::common::{self, skelgen, skelgen_on};
use crate::outcomes::{by_the_paper, compare, compare_races};
use crate::running::{WRITTEN_CHANNELS, WRITTEN_PIDS};
use crate::{MODELS, examples, expand, result};

/// The value of a program by the thesis's rules.
#[track_caller]
pub fn value(model: Model, text: &str) -> String {
    common::output(model.language(), text, &by_the_paper(), None).join("\n")
}

fn tool(command: &[&str], model: Model, shorthand: &str) -> common::Finished {
    let flags = ["--paper", "--lang", model.language().name, "-"];
    skelgen_on(&[command, &flags].concat(), &expand(shorthand))
}

#[test]
fn the_examples_have_the_outcomes_of_the_machine() {
    for (model, text, stated) in examples() {
        if text.contains("philosophers") {
            // They have too many interleavings, and a deadlock that chance hardly finds.
            for seed in [None, Some(1), Some(2)] {
                let printed = common::output(model.language(), &text, &by_the_paper(), seed);
                assert_eq!(printed, [&*stated]);
            }
        } else {
            assert!(compare(model.language(), &text).contains(&stated));
        }
    }
}

/// Two processes and the main one put numbers into the queue `a`, and take them out.
fn race(model: Model, random: &mut Choices) -> String {
    let (new, start, get) =
        if model == Actors { ("Self", "Spawn", "Receive") } else { ("NewCh", "Fork", "(Take $a)") };
    let put = |message: &str| match model {
        Actors => format!("(Send {message} $a)"),
        Channels => format!("(Give $a {message})"),
    };
    let [one, other] = [(); 2].map(|()| {
        let number = format!("#{}", random.below(3));
        match random.below(5) {
            0..3 => format!("({start} {})", put(&number)),
            3 => format!("({start} {})", put(&format!("(Neg {get})"))),
            _ => put(&number),
        }
    });
    let last = [get.into(), format!("(Div #6 {get})"), format!("(Sub {get} {get})")];
    expand(&format!("(Let a {new} (Seq {one} (Seq {other} {})))", random.pick(&last)))
}

#[test]
fn random_races_have_the_outcomes_of_the_machine() {
    for model in MODELS {
        compare_races(model.language(), 40, |random| race(model, random));
    }
}

#[test]
fn a_value_is_printed_as_by_the_machine() {
    let base = [
        "(Pair (Left #u) (Right (Div #-9 #4)))",
        "(Call (RecFunc g g $g) #9)",
        "(Let y #2 (Func x (Pair $y (Let y $y (Seq (Neg $y) (Match $x $y #u))))))",
        "(Call (RecFunc \"a b\" x (Func y (RecFunc g z (Call (Var \"a b\") $x)))) #1)",
    ];
    let with_ids = [
        (Actors, "(Seq (Spawn #u) (Let a (Spawn #u) (Pair (Func x (Spawn (Send Self $a))) Self)))"),
        (Actors, "(Seq (Spawn #u) (Pair (Spawn #u) (Ret (PidVal [7]))))"),
        (Actors, WRITTEN_PIDS),
        (Channels, "(Let c NewCh (Let d NewCh (Pair $d (Pair $c $d))))"),
        (Channels, WRITTEN_CHANNELS),
    ];
    let base = MODELS.into_iter().flat_map(|model| base.map(|program| (model, program)));
    for (model, program) in base.chain(with_ids) {
        assert_eq!(value(model, &expand(program)), result(model, program), "{program}");
    }
}

#[test]
fn an_actor_that_polls_starves_no_other() {
    let program = "(Let me Self (Seq (Spawn (Send (Right #5) $me))
        (Call (RecFunc poll _ (Seq (Send (Left #u) $me) (Match Receive $poll (Func n $n)))) #u)))";
    assert_eq!(value(Actors, &expand(program)), "(IntVal 5)");
}

#[test]
fn a_run_without_a_result_says_why_and_where() {
    let spin = "(Call (RecFunc f x (Call $f $x)) #u)";
    for (model, program, position, words) in [
        (Actors, &*format!("(Seq (Spawn (Div #1 #0)) {spin})"), ":1:13\n", "division by zero"),
        (Actors, "(Neg #-9223372036854775808)", ":1:1\n", "`Neg` does not fit in 64 bits"),
        (Actors, "(Neg (Fst Self))", ":1:6\n", "wrong type in `(Fst (Ret (PidVal [0])))`"),
        (Actors, "(Seq (Spawn Receive) Receive)", ":1:22\n", "deadlock"),
        (Channels, "(Fork (Take #2))", ":1:7\n", "wrong type"),
        (Channels, "(Neg (Take NewCh))", ":1:6\n", "waits in `(Take (Ret (ChanIdVal [0])))`"),
    ] {
        let finished = tool(&["run"], model, program);
        finished.says(3, &[position, words]);
        assert_eq!(finished.stdout, "");
    }
    tool(&["run"], Channels, "(Neg Self)").says(1, &["`Self` belongs to actors"]);
}

#[test]
fn processes_are_listed_with_their_values_or_waits() {
    let listed = tool(&["run", "--processes"], Actors, "(Seq (Spawn #8) (Spawn (Neg Receive)))");
    assert_eq!(
        listed.exits(0),
        "[0] (main): (PidVal [2])\n[1]: (IntVal 8)\n[2]: waits in `(Receive)`\n"
    );
}

#[test]
fn a_trace_shows_the_configuration_after_each_rule() {
    let trace = tool(&["trace"], Actors, "(Send #7 (Spawn Receive))");
    let parts = [
        "⟨0: (Send (Ret (IntVal 7)) (Spawn (Receive)))⟩",
        "by Spawn (actors/paper.skel:",
        "⟨1: (Receive)⟩, ⟨0: (Send (Ret (IntVal 7)) (Ret (PidVal [1])))⟩",
        "by Send",
        "{1 -> [(IntVal 7)]}",
        "by Receive",
        "⟨0: (Ret UnitVal)⟩, ⟨1: (Ret (IntVal 7))⟩",
    ];
    trace.prints_in_order(&parts);
}

#[test]
fn the_examples_and_one_more_program_fire_every_rule() {
    let folder = tempfile::tempdir().unwrap();
    let faulty = folder.path().join("faulty.act");
    std::fs::write(&faulty, expand("(Div (Neg (Div #4 #2)) #0)")).unwrap();
    let files = common::files("examples/actors").into_iter().chain([faulty]);
    let files: Vec<_> = files.map(|file| file.display().to_string()).collect();
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    skelgen(&[&["run", "--paper", "--coverage"], &files[..]].concat()).says(3, &["29 of 29 rules"]);
    let alone = skelgen(&["run", "--paper", "--coverage", "examples/actors/race.act"]).stderr;
    assert!(alone.contains("never fired: Mul") && !alone.contains("fired: Take"), "{alone}");
}

#[test]
fn the_translations_keep_the_outcomes_of_some_programs() {
    let budget = ["--seed", "1", "--cases", "10", "--time", "120"];
    let tested = skelgen(&[&["test", "languages/actors/properties.skel"][..], &budget].concat());
    assert!(tested.exits(0).contains("3 passed"), "{}", tested.stdout);
}
