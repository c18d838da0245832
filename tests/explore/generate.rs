//! Small random programs of the shipped languages, whose processes race.

use crate::common::property::Choices;

/// Up to `most` pieces, and at least one.
pub fn some(
    random: &mut Choices,
    most: usize,
    mut piece: impl FnMut(&mut Choices) -> String,
) -> Vec<String> {
    (0..=random.below(most)).map(|_| piece(random)).collect()
}

/// Two or three processes, of which some may be alike.
pub fn processes(
    random: &mut Choices,
    mut process: impl FnMut(&mut Choices) -> String,
) -> Vec<String> {
    let mut all = vec![process(random)];
    for _ in 0..=random.below(2) {
        all.push(if random.one_in(3) { all[all.len() - 1].clone() } else { process(random) });
    }
    all
}

#[cfg(feature = "actors")]
fn sequence(steps: &[String], last: &str) -> String {
    steps.iter().rfold(last.into(), |rest, step| format!("(Seq {step} {rest})"))
}

#[cfg(feature = "actors")]
pub fn channels(random: &mut Choices) -> String {
    let action = |random: &mut Choices| {
        let [one, other] = [(); 2].map(|()| format!("(Var {})", random.pick(&["a", "b", "c"])));
        match random.below(8) {
            0..3 => format!("(Give {one} (Ret (IntVal {})))", random.below(3)),
            3 => format!("(Take {one})"),
            4 => format!("(Give {one} (Take {other}))"),
            5 => {
                format!("(Let r (NewCh) (Seq (Give (Var d) (Var r)) (Give {one} (Take (Var r)))))")
            }
            6 => format!("(Give (Take (Var d)) (Ret (IntVal {})))", random.below(3)),
            _ => format!(
                "(Call (RecFunc f _ (Seq (Give {one} (Take {other})) (Call (Var f) (Ret UnitVal)))) (Ret UnitVal))"
            ),
        }
    };
    let bodies = processes(random, |random| sequence(&some(random, 3, action), "(Ret UnitVal)"));
    // Processes with one body are made by one function, so that they are alike.
    let forks = bodies.chunk_by(|left, right| left == right).map(|alike| {
        let calls = vec!["(Fork (Call (Var p) (Ret UnitVal)))".to_string(); alike.len()];
        format!("(Let p (Func _ {}) {})", alike[0], sequence(&calls, "(Ret UnitVal)"))
    });
    let last =
        random.pick(&["(Take (Var a))", "(Div (Take (Var a)) (Take (Var b)))", "(Ret UnitVal)"]);
    let main = sequence(&forks.collect::<Vec<_>>(), last);
    ["a", "b", "c", "d"].iter().fold(main, |body, name| format!("(Let {name} (NewCh) {body})"))
}

#[cfg(feature = "actors")]
pub fn actors(random: &mut Choices) -> String {
    let mut bodies = Vec::new();
    for known in 1..=2 + random.below(2) {
        let action = |random: &mut Choices| {
            let target = format!("(Var p{})", random.below(known));
            match random.below(6) {
                0..3 => format!("(Send (Ret (IntVal {})) {target})", random.below(3)),
                3 => format!("(Send (Receive) {target})"),
                4 => format!("(Spawn (Send (Ret (IntVal 4)) {target}))"),
                _ => format!(
                    "(Call (RecFunc f _ (Seq (Send (Receive) {target}) (Call (Var f) (Ret UnitVal)))) (Ret UnitVal))"
                ),
            }
        };
        bodies.push((known, sequence(&some(random, 2, action), "(Ret UnitVal)")));
    }
    let last =
        random.pick(&["(Receive)", "(Div (Receive) (Receive))", "(Pair (Receive) (Receive))"]);
    let spawn =
        |rest, (number, body): &(usize, String)| format!("(Let p{number} (Spawn {body}) {rest})");
    format!("(Let p0 (Self) {})", bodies.iter().rfold(last.to_string(), spawn))
}

#[cfg(feature = "freest")]
pub fn freest(random: &mut Choices) -> String {
    let mut action = |random: &mut Choices| {
        let channel = random.below(2);
        match random.below(6) {
            0..3 => format!("let o{channel} = send (x + {}) o{channel} in ", random.below(3)),
            3..5 => format!("let x, i{channel} = receive i{channel} in "),
            _ => "let x = 6 / x in ".into(),
        }
    };
    let bodies = processes(random, |random| some(random, 3, &mut action).concat());
    let (mut text, mut forks) = (String::new(), String::new());
    for body in &bodies {
        let number = bodies.iter().position(|other| other == body).unwrap();
        let definition = format!(
            "f{number} :: Int -> *!Int -> *?Int -> *!Int -> *?Int -> ()\nf{number} x o0 i0 o1 i1 = {body}()\n"
        );
        text += if text.contains(&definition) { "" } else { &definition };
        forks += &format!("let t = fork f{number} 1 o0 i0 o1 i1 in ");
    }
    let main = some(random, 2, action).concat();
    format!(
        "{text}start :: Int\nstart = let o0, i0 = new *!Int in let o1, i1 = new *!Int in let x = 1 in {forks}{main}x"
    )
}

#[cfg(feature = "thk")]
pub fn thk(random: &mut Choices) -> String {
    let process = |random: &mut Choices| {
        let (port, other, number) =
            (*random.pick(&["a", "b"]), *random.pick(&["a", "b"]), random.below(3));
        match random.below(8) {
            0 | 1 => format!("Desk({port}, {number})"),
            2 => format!("Caller({port})"),
            3 => format!("(accept ({port}, k) in k!{number})"),
            4 => format!("(request ({port}, k) in k?x in print (6 / x))"),
            5 => format!("(request ({port}, k) in k?x in accept ({other}, l) in l!x)"),
            6 => format!("(accept ({port}, k) in request ({other}, l) in l?x in k!x)"),
            _ => format!("Asker({port})"),
        }
    };
    let all = [processes(random, process), some(random, 2, process)].concat();
    format!(
        "def Desk(a, n) . accept (a, k) in k!n; create Desk(a, 2 - n)
         def Caller(a) . request (a, k) in k?x in create Caller(a)
         def Asker(a) . request (a, k) in k?x in print x
         main {}",
        all.join(", ")
    )
}
