//! Random semantics of threads over shared variables, locks and queues, and programs for them.
//!
//! Each variable, lock and queue is kept in the store in a way of its own. An instruction is one
//! step, which may wait for something and then does one or two things at once.

use crate::common::property::Choices;
use crate::generate::{processes, some};

const INSTRUCTIONS: usize = 8;

/// A way to keep something in the store `s`. In each text `@` is the name of its field.
struct Keeping {
    ty: &'static str,
    first: &'static str,
    get: &'static str,
    /// The field with the value `new`.
    set: &'static str,
}

const fn keeping([ty, first, get, set]: [&'static str; 4]) -> Keeping {
    Keeping { ty, first, get, set }
}

/// For variables and locks, which hold a number.
const NUMBERS: [Keeping; 6] = [
    keeping(["int", "0", "s.@", "new"]),
    keeping(["(int, bool)", "(0, True)", "s.@.1", "(new, s.@.2)"]),
    keeping([
        "map<int, int>",
        "map::empty",
        "option::or_else (map::get s.@ 0) 0",
        "map::insert s.@ 0 new",
    ]),
    keeping(["array<int>", "array::make 1 0", "array::nth s.@ 0", "array::set s.@ 0 new"]),
    keeping([
        "table<int>",
        "table::empty",
        "option::or_else (table::get s.@ s.@_key) 0",
        "table::insert s.@ s.@_key new",
    ]),
    keeping(["(int, set<int>)", "(0, set::empty)", "s.@.1", "(new, s.@.2)"]),
];

const QUEUES: [Keeping; 3] = [
    keeping(["queue<int>", "queue::empty", "s.@", "new"]),
    keeping([
        "table<queue<int>>",
        "table::empty",
        "option::or_else (table::get s.@ s.@_key) queue::empty",
        "table::insert s.@ s.@_key new",
    ]),
    keeping([
        "table<queue<int>>",
        "table::empty",
        "option::or_else (table::get s.@ s.@_key) queue::empty",
        "if queue::is_empty new then table::remove s.@ s.@_key else table::insert s.@ s.@_key new",
    ]),
];

const VARIABLES: [&str; 2] = ["x", "y"];

/// A condition that a step may wait for, with the key, and what the step then does first.
fn guard(random: &mut Choices) -> Option<(String, &'static str, String)> {
    let variable = *random.pick(&VARIABLES);
    Some(match random.below(12) {
        9 => ("get_lock s == 0".into(), "lock", "let s = set_lock s 1 in".into()),
        10 => (format!("get_{variable} s != 0"), variable, String::new()),
        11 => (
            "option::is_some (queue::pop (get_line s))".into(),
            "line",
            "let Some (r, rest) = queue::pop (get_line s) in let s = set_line s rest in".into(),
        ),
        _ => return None,
    })
}

/// A part of a step on the register `r` and the store `s`. It adds its wake to `effects`.
fn action(random: &mut Choices, effects: &mut Vec<String>) -> String {
    let variable = *random.pick(&VARIABLES);
    let (text, wake) = match random.below(9) {
        0..3 => return format!("let r = get_{variable} s in"),
        3 | 4 => (
            format!("set_{variable} s ((r + {}) % 3)", 1 + random.below(2)),
            format!("Wake s.{variable}_key"),
        ),
        5 => {
            (format!("if r == 0 then s else set_{variable} s r"), format!("Wake s.{variable}_key"))
        }
        6 => ("set_lock s 0".into(), format!("{} s.lock_key", random.pick(&["Wake", "WakeFirst"]))),
        7 => (
            "set_line s (queue::push (get_line s) r)".into(),
            format!("{} s.line_key", random.pick(&["Wake", "WakeFirst"])),
        ),
        _ => return "let r = if queue::is_empty (get_line s) then 2 else r in".into(),
    };
    effects.extend((!random.one_in(30)).then_some(wake));
    format!("let s = {text} in")
}

fn rule(random: &mut Choices) -> String {
    let (guard, mut effects) = (guard(random), Vec::new());
    let actions = match guard.is_some() && random.one_in(2) {
        true => String::new(),
        false => some(random, 2, |random| action(random, &mut effects)).join(" "),
    };
    let step = format!(
        "{actions} Shared (Continue (tag, (3 * seen + r) % 27, r, later), s, [{}])",
        effects.join(", ")
    );
    match guard {
        None => step,
        Some((condition, key, first)) => {
            format!("if {condition} then ({first} {step}) else Blocked (s.{key}_key, t, s)")
        }
    }
}

/// A semantics. Each thread ends by noting the values that its register has had.
pub fn semantics(random: &mut Choices) -> String {
    let (mut fields, mut firsts, mut accessors) = (String::new(), String::new(), String::new());
    for name in ["x", "y", "lock", "line"] {
        let (kept, value) = if name == "line" {
            (random.pick(&QUEUES), "queue<int>")
        } else {
            (random.pick(&NUMBERS), "int")
        };
        let Keeping { ty, first, get, set } = kept;
        fields += &format!(", {name}: {ty}, {name}_key: name");
        firsts += &format!(", {name} = {first}, {name}_key = process::fresh ()");
        let texts = format!(
            "val get_@ (s: store): {value} = {get}
            val set_@ (s: store) (new: {value}): store = s <- (@ = {set})\n"
        );
        accessors += &texts.replace('@', name);
    }
    let rules = (0..INSTRUCTIONS).map(|number| (number, rule(random))).collect::<Vec<_>>();
    let arms = |arm: fn(&(usize, String)) -> String, between| {
        rules.iter().map(arm).collect::<Vec<_>>().join(between)
    };
    let choice = match random.one_in(2) {
        true => {
            format!("branch {} end", arms(|(at, rule)| format!("next == {at}; {rule}"), "\nor "))
        }
        false => format!(
            "match next with {} | _ -> branch end end",
            arms(|(at, rule)| format!("| {at} -> {rule}"), "\n")
        ),
    };
    format!(
        "open std require tool
        type thread = (int, int, int, list<int>)
        type code = list<int>
        type program = list<code>
        syntax code = | all = \"[\" all* % \",\" \"]\"
        syntax program = | all = \"[\" all* % \",\" \"]\"
        type store = (notes: set<(int, int)>{fields})
        {accessors}
        val start (codes: list<list<int>>): (store, list<effect<thread>>) =
          let spawn (code: list<int>) = Spawn (process::fresh (), (list::length code, 0, 0, code)) in
          ((notes = set::empty{firsts}), list::map spawn codes)
        val step (t: thread) (s: store): step<thread, store> =
          let (tag, seen, r, code) = t in
          match code with
          | [] -> Shared (Finish, s <- (notes = set::insert s.notes (tag, seen)), [])
          | next :: later -> {choice}
          end
        val ordered (s: store): bool = get_x s >= get_y s
        val shown (_: tool::run_end) (s: store): (list<(int, int)>, int, int, list<int>) =
          (set::to_list s.notes, get_x s, get_y s, queue::to_list (get_line s))
        language random = (start = start, step = step, show = shown)"
    )
}

pub fn program(random: &mut Choices) -> String {
    let instruction = |random: &mut Choices| random.below(INSTRUCTIONS).to_string();
    let code = |random: &mut Choices| {
        let first = vec![instruction(random)];
        format!("[{}]", [first, some(random, 2, instruction)].concat().join(", "))
    };
    format!("[{}]", processes(random, code).join(", "))
}
