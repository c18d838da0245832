//! What programs do.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use skelgen_languages::Options;
use skelgen_languages::actors::Model::{Actors, Channels};
use skelgen_languages::actors::{ACTORS, Error};
use skelgen_runtime::rules;
use skelgen_runtime::scheduler::Settings;

use crate::common::{self, skelgen, skelgen_on};
use crate::{MODELS, examples, expand, other, parse, result};

fn run_tool(language: &str, flags: &[&str], shorthand: &str) -> common::Finished {
    skelgen_on(&[&["run", "-", "--lang", language], flags].concat(), &expand(shorthand))
}

#[test]
fn examples_have_their_stated_results() {
    for (model, text, stated) in examples() {
        assert_eq!(skelgen_languages::actors::run(model, &text).unwrap(), stated);
    }
    assert_eq!(skelgen(&["run", "examples/actors/bank.act"]).exits(0), "(IntVal 175)\n");
}

#[test]
fn the_base_is_the_same_in_both_languages() {
    let cases = [
        ("#4", "(IntVal 4)"),
        ("(Let x #5 (Let x #6 $x))", "(IntVal 6)"),
        ("(Let x #5 (Call (Func x $x) #6))", "(IntVal 6)"),
        ("(Call (RecFunc g g $g) #9)", "(IntVal 9)"),
        ("(Pair (Div #-9 #4) (Div #9 #-4))", "(PairVal ((IntVal -2) (IntVal -2)))"),
        ("(Match (Right #1) (Div #1 #0) (Let y #2 (Func x (Sub $x $y))))", "(IntVal -1)"),
        (
            "(Let y #2 (Func x (Pair $y (Let y $y $y))))",
            "(FuncVal (x (Pair ((Ret (IntVal 2)) (Let (y (Ret (IntVal 2)) (Var y)))))))",
        ),
    ];
    for model in MODELS {
        for (program, value) in cases {
            assert_eq!(result(model, program), value, "{program}");
        }
    }
}

#[test]
fn a_fault_in_any_process_is_an_error_with_a_position() {
    let cases = [
        ("actors", "(Neg (Div #1 #0))", "1:6", "division by zero"),
        ("actors", "(Seq (Spawn (Div #1 #0)) #u)", "1:13", "division by zero"),
        ("actors", "(Add #9223372036854775807 #1)", "1:1", "overflow"),
        ("actors", "(Neg #-9223372036854775808)", "1:1", "overflow"),
        ("actors", "(Div #-9223372036854775808 #-1)", "1:1", "overflow"),
        ("actors", "(Mul #1 #u)", "1:1", "an integer as its second operand, but got `UnitVal`"),
        ("actors", "(Send Self #2)", "1:1", "`Send` needs a pid"),
        ("actors", "(Call Self #2)", "1:1", "`Call` needs a function, but got `(PidVal [0])`"),
        ("channels", "(Give #2 NewCh)", "1:1", "`Give` needs a channel"),
        ("channels", "(Fork (Take #2))", "1:7", "`Take` needs a channel"),
        ("channels", "(Snd #2)", "1:1", "`Snd` needs a pair"),
        ("channels", "(Match #u #u #u)", "1:1", "`Match` needs a `Left` or a `Right`"),
        (
            "channels",
            "(Match (Left #u) #3 #u)",
            "1:1",
            "a function as its arm, but got `(IntVal 3)`",
        ),
    ];
    for (language, program, position, words) in cases {
        let finished = run_tool(language, &[], program);
        finished.says(3, &[&format!(":{position}\n"), words]);
        assert_eq!(finished.stdout, "");
    }
}

#[test]
fn only_a_blocked_main_is_a_deadlock() {
    assert_eq!(run_tool("actors", &[], "(Seq (Spawn Receive) #1)").exits(0), "(IntVal 1)\n");
    run_tool("actors", &[], "(Seq (Spawn Receive) Receive)").says(
        3,
        &["deadlock: process 0 waits to receive", ":1:22", "process 1 waits to receive", ":1:13"],
    );
    run_tool("channels", &[], "(Take NewCh)").says(3, &["process 0 waits to take from channel 1"]);
}

#[test]
fn processes_are_listed_with_their_values_or_waits() {
    let finished = run_tool("channels", &["--processes"], "(Seq (Fork #8)\n(Fork (Take NewCh)))");
    let lines: Vec<_> = finished.exits(0).lines().collect();
    assert_eq!(lines[..2], ["[0] (main): UnitVal", "[1]: (IntVal 8)"]);
    assert!(lines[2].starts_with("[2]: waits to take from channel 3 at ") && lines.len() == 3);
    assert!(lines[2].ends_with(":2:7"), "{lines:?}");
}

#[test]
fn a_step_is_one_reduction() {
    // Let, Call, Add, and the exit of the process.
    let program = "(Let f (Func x (Add $x $x)) (Call $f #2))";
    run_tool("actors", &["--stats"], program).says(0, &["steps: 4\n"]);
    run_tool("actors", &["--max-steps", "3"], program).exits(4);
}

pub const WRITTEN_PIDS: &str = "(Seq (Send #5 (Ret (PidVal [2]))) (Seq (Spawn #u)
    (Seq (Spawn (Send (Neg Receive) (Ret (PidVal [0])))) Receive)))";
pub const WRITTEN_CHANNELS: &str = "(Seq NewCh (Seq (Give NewCh #5) (Take (Ret (ChanIdVal [1])))))";

#[test]
fn a_written_id_counts_in_the_order_of_creation() {
    assert_eq!(result(Actors, WRITTEN_PIDS), "(IntVal -5)");
    assert_eq!(result(Channels, WRITTEN_CHANNELS), "(IntVal 5)");
}

#[test]
fn ids_in_a_result_do_not_depend_on_the_schedule() {
    let program =
        parse(Channels, "(Seq (Fork NewCh) (Let c NewCh (Pair (Var c) (Pair NewCh (Var c)))))");
    for seed in 0..10 {
        let mut settings = Settings::default();
        settings.seed = Some(seed);
        assert_eq!(
            program.evaluate(&settings).unwrap().to_string(),
            "(PairVal ((ChanIdVal [0]) (PairVal ((ChanIdVal [1]) (ChanIdVal [0])))))"
        );
    }
}

#[test]
fn the_library_returns_values_and_errors_as_data() {
    let evaluate = |shorthand| parse(Actors, &expand(shorthand)).evaluate(&Settings::default());
    let (left, right) = evaluate("(Pair (Left #1) (Right #2))").unwrap().as_pair().unwrap();
    assert_eq!(left.as_left().and_then(|payload| payload.as_int()), Some(1));
    assert_eq!(right.as_right().and_then(|payload| payload.as_int()), Some(2));
    assert!(left.as_right().is_none() && left.as_int().is_none());
    assert!(matches!(evaluate("Receive"), Err(Error::Deadlock(_))));
    assert!(matches!(evaluate("(Fst #1)"), Err(Error::Failed(_))));
}

/// Covers every distance across the shortcuts of an environment, and closures that share it whole.
#[test]
fn every_variable_of_a_deep_scope_is_found() {
    const DEPTH: usize = 150;
    let mut program = (0..DEPTH).fold("#u".into(), |rest, n| format!("(Pair $x{n} {rest})"));
    for n in (0..DEPTH).rev() {
        program = match n % 4 {
            0 => format!("(Call (RecFunc f x{n} {program}) #{n})"),
            1 => format!("(Match (Left #{n}) (Func x{n} {program}) #u)"),
            _ => format!("(Let x{n} #{n} (Let unused $x0 {program}))"),
        };
    }
    let all =
        (0..DEPTH).fold("UnitVal".into(), |rest, n| format!("(PairVal ((IntVal {n}) {rest}))"));
    assert_eq!(result(Actors, &program), all);
}

#[test]
fn nesting_of_a_hundred_thousand_is_ordinary() {
    const DEPTH: usize = 100_000;
    let program = format!("{}Self{}", "(Left ".repeat(DEPTH), ")".repeat(DEPTH));
    let translation = parse(Actors, &program).translate(Channels).unwrap();
    assert!(translation.to_string().len() < 50 * DEPTH);
    let value = translation.evaluate(&Settings::default()).unwrap().to_string();
    assert_eq!(value.matches("LeftVal").count(), DEPTH);
}

/// The search ends only if each round leaves nothing behind, not even the closure of the last.
#[test]
fn an_endless_ping_pong_has_finitely_many_states() {
    let repeat = |body| format!("(Call (RecFunc f old (Seq {body} (Call $f (Func x $x)))) #u)");
    let actors = format!(
        "(Let me Self (Let echo (Spawn {}) {}))",
        repeat("(Send Receive $me)"),
        repeat("(Seq (Send $old $echo) Receive)")
    );
    let channels = format!(
        "(Let ping NewCh (Let pong NewCh (Seq (Fork {}) {})))",
        repeat("(Give $pong (Take $ping))"),
        repeat("(Seq (Give $ping $old) (Take $pong))")
    );
    for (language, program) in [("actors", actors), ("channels", channels)] {
        let arguments = ["explore", "-", "--lang", language, "--json", "--max-states", "200"];
        let report = skelgen_on(&arguments, &expand(&program)).stdout;
        assert!(report.contains("\"complete\":true"), "{report}");
    }
}

#[test]
fn every_rule_fires() {
    let extra = [
        (Actors, "(Send (Neg (Div (Snd (Pair #1 #2)) #1)) (Ret (PidVal [0])))"),
        (Actors, "(Let me Self (Seq (Spawn (Send #u $me)) (Fst #u)))"),
        (Actors, "(Let me Self (Seq (Spawn (Send #u $me)) #u))"),
        (Actors, WRITTEN_PIDS),
        (Channels, WRITTEN_CHANNELS),
    ];
    let examples = examples().into_iter().map(|(model, text, _)| (model, text));
    let fired = Rc::new(RefCell::new(BTreeSet::new()));
    for (model, text) in examples.chain(extra.map(|(model, text)| (model, expand(text)))) {
        let record = Rc::clone(&fired);
        let listener = move |rule| _ = record.borrow_mut().insert(rule);
        let _ = rules::listen(listener, || parse(model, &text).translate(other(model)));
        let in_runs = common::fired_rules(model.language(), &[(text, Options::default())]);
        fired.borrow_mut().extend(in_runs);
    }
    common::assert_all_fired(&ACTORS, &fired.borrow());
}

#[test]
fn every_process_is_listed_when_a_run_is_cut_short() {
    let listed = |program: &str| {
        let arguments = ["run", "--lang", "actors", "--processes", "--max-steps", "500", "-"];
        crate::common::skelgen_on(&arguments, program)
    };
    let failed = listed("(Seq (Spawn Receive) (Seq (Spawn (Neg Self)) Receive))");
    let lines: Vec<_> = failed.exits(3).lines().collect();
    assert!(lines.len() == 3 && lines[1].starts_with("[1]: waits to receive"), "{lines:?}");
    assert!(lines[2].starts_with("[2]: failed: "), "{lines:?}");
    let endless = listed("(Seq (Spawn Receive) (Call (RecFunc f x (Call (Var f) (Var x))) Self))");
    assert!(endless.exits(4).starts_with("[0] (main): waits to call"), "{endless:?}");
    assert_eq!(endless.stdout.lines().count(), 2);
}
