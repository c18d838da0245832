//! What the parser reads, what it refuses, and what the printer writes.

use skelgen_languages::actors::{self, Error, Model};

use crate::common::property::{check, generated};
use crate::{expand, parse, result};

#[test]
fn each_spelling_has_the_canonical_form() {
    let cases = [
        ("(Add ((Self) (Receive)))", "(Add (Self Receive))"),
        ("(add self receive)", "(Add (Self Receive))"),
        ("(Let ((x) (Self) (Var x)))", "(Let (x Self (Var x)))"),
        ("(Fun ((x) (Var x)))", "(Func (x (Var x)))"),
        ("(RecFunc (f) (x) (Var f))", "(RecFunc (f x (Var f)))"),
        ("(Spawn ((Neg Receive)))", "(Spawn (Neg Receive))"),
        ("(Func (Var (Var Var)))", "(Func (Var (Var Var)))"),
        ("#;#;a b (Neg #;(x) Self) ; the end", "(Neg Self)"),
        ("#| #| ( |# |#Self", "Self"),
        ("(Func \"a\\x20\\098\\\n   ;\" (Var \"a b;\"))", "(Func (\"a b;\" (Var \"a b;\")))"),
        ("(Func \"\" (\"Var\" \"\"))", "(Func (\"\" (Var \"\")))"),
        ("(Func \"\\t\\q\" Self)", "(Func (\"\\009\\\\q\" Self))"),
        ("(Ret (IntVal -0x1_0))", "(Ret (IntVal -16))"),
        ("(Ret (IntVal +0b101))", "(Ret (IntVal 5))"),
        ("(Ret (IntVal -9223372036854775808))", "(Ret (IntVal -9223372036854775808))"),
        ("(Ret (PidVal [2]))", "(Ret (PidVal [2]))"),
        ("(Ret (EitherVal (LeftVal (FuncVal (x Self)))))", "(Left (Func (x Self)))"),
    ];
    for (text, canonical) in cases {
        assert_eq!(parse(Model::Actors, text).to_string(), canonical);
    }
}

#[test]
fn every_printed_value_reads_back() {
    let values = [
        (Model::Actors, "(PairVal ((PidVal [0]) (EitherVal (RightVal (PidVal [7])))))"),
        (Model::Channels, "(PairVal ((ChanIdVal [3]) (EitherVal (LeftVal UnitVal))))"),
        (Model::Channels, "(FuncVal (x (Add ((Var x) (Ret (IntVal -1))))))"),
        (Model::Actors, "(RecFuncVal (f x (Call ((Var f) Receive))))"),
    ];
    for (model, value) in values {
        assert_eq!(result(model, &format!("(Ret {value})")), value);
    }
}

#[test]
fn a_mistake_is_explained_at_its_position() {
    let cases = [
        ("", "1:1", "expected an expression, found the end of the text"),
        ("(Neg\n (Neg Self)", "1:1", "this `(` has no matching `)`"),
        ("Self)", "1:5", "this `)` has no matching `(`"),
        ("Self Self", "1:6", "a program is one expression"),
        ("Self #| open", "1:6", "this comment is never closed"),
        ("\"Self", "1:1", "this `\"` is never closed"),
        ("(Recieve)", "1:2", "did you mean `Receive`?"),
        ("(Neg count)", "1:6", "(Var count)"),
        ("(Neg 12)", "1:6", "(Ret (IntVal 12))"),
        ("(Neg (IntVal 1))", "1:7", "only inside `(Ret ...)`"),
        ("(Neg ())", "1:6", "(Ret UnitVal)"),
        ("(Ret 1)", "1:6", "(IntVal 1)"),
        ("(Add (Neg Self))", "1:1", "`Add` takes 2 operands, but has 1"),
        ("(Let x Self)", "1:1", "write `(Let (name expression body))`"),
        ("(Func (x y) Self)", "1:7", "expected a name, found a list"),
        ("(Ret (IntVal 1x))", "1:14", "expected an integer, found `1x`"),
        ("(Ret (IntVal 9223372036854775808))", "1:14", "does not fit in 64 bits"),
        ("(Ret (IntVal −1))", "1:14", "a typographic minus sign"),
        ("(Ret (PidVal 0))", "1:14", "an id such as `[0]`"),
        ("(Neg NewCh)", "1:6", "`NewCh` belongs to channels"),
        ("(Ret (ChanIdVal [0]))", "1:6", "`ChanIdVal` belongs to channels"),
        ("(Func total (Func _ (Var totl)))", "1:21", "did you mean `total`?"),
        ("(Seq (Let x Self Self) (Var x))", "1:24", "unbound variable `x`"),
        ("(Let x (Var x) Self)", "1:8", "unbound variable `x`"),
    ];
    for (text, position, words) in cases {
        let Err(Error::Rejected(errors)) = actors::run(Model::Actors, text) else {
            panic!("{text} was not rejected")
        };
        let report = errors.to_string();
        assert!(report.contains(&format!(":{position}\n")) && report.contains(words), "{report}");
    }
}

#[test]
fn a_long_program_is_indented() {
    let text =
        "(Let increment_by_one (Func n (Seq (Send $n Self) (Add (Sub Receive #1000000) #1000001)))
                (Seq (Call $increment_by_one #1) #u))";
    let expected = "\
(Let (increment_by_one
  (Func (n
    (Seq ((Send ((Var n) Self))
    (Add ((Sub (Receive (Ret (IntVal 1000000)))) (Ret (IntVal 1000001))))))))
(Seq ((Call ((Var increment_by_one) (Ret (IntVal 1)))) (Ret UnitVal)))))";
    assert_eq!(parse(Model::Actors, &expand(text)).to_string(), expected);
}

#[test]
fn damaged_programs_never_panic() {
    let pieces =
        ["(", ")", "()", "\"", "\\", "#;", "#|", ";", " ", "é", "Ret", "0", "Self", "(Var x)"];
    let tags = ["Add", "Pair", "Seq", "Call", "Fst", "Left", "Neg", "Div"];
    let examples = crate::examples().into_iter();
    let canonical: Vec<_> =
        examples.map(|(model, text, _)| (model, parse(model, &text).to_string())).collect();
    let damaged = generated(|random| {
        let (model, text) = random.pick(&canonical);
        let mut damaged = text.replacen(random.pick(&tags), random.pick::<&str>(&tags), 1);
        if random.below(3) > 0 {
            let at = random.below(damaged.len() - 2);
            damaged.replace_range(at..at + random.below(3), random.pick::<&str>(&pieces));
        }
        (*model, damaged)
    });
    let mut settings = skelgen_runtime::scheduler::Settings::default();
    settings.max_steps = Some(2_000);
    let mut accepted = 0;
    let cases = check(600, damaged, |(model, text)| {
        match actors::Program::parse(model, &skelgen_languages::Source::new("test", &text)) {
            Ok(program) => {
                let _ = program.evaluate(&settings).map(|value| value.to_string());
                accepted += 1;
            }
            Err(errors) => assert!(errors.to_string().contains("test:"), "{errors}"),
        }
    });
    assert!(accepted > cases / 12, "only {accepted} were accepted");
}
