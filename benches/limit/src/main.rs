//! Runs one evaluator and prints its result. `benches/run.py` times them against each other.
//!
//! Each module has a generated evaluator, and one in ordinary Rust that uses nothing of skelgen:
//! boxes, vectors, standard maps and mutation in place.

mod big_step;
mod machine;
mod small_step;
mod substitution;

#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs a program of some size, and gives the numbers that it computes.
type Evaluator = fn(i64) -> Option<Vec<i64>>;

/// Each name, with the generated evaluator and the ordinary one.
const PAIRS: [(&str, Evaluator, Evaluator); 5] = [
    ("big-step", big_step::generated, big_step::ordinary),
    ("by-rules", big_step::generated_by_rules, big_step::ordinary),
    ("machine", machine::generated, machine::ordinary),
    ("small-step", small_step::generated, small_step::ordinary),
    ("substitution", substitution::generated, substitution::ordinary),
];

fn run(arguments: &[String]) -> Option<Vec<i64>> {
    let [name, variant, size] = arguments else { return None };
    let (_, generated, ordinary) = PAIRS.iter().find(|(known, ..)| known == name)?;
    match variant.as_str() {
        "generated" => generated(size.parse().ok()?),
        "ordinary" => ordinary(size.parse().ok()?),
        _ => None,
    }
}

fn main() -> Result<(), &'static str> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    println!("{:?}", run(&arguments).ok_or("usage: skelgen-limit NAME generated|ordinary SIZE")?);
    Ok(())
}

#[test]
fn each_pair_agrees() {
    for (name, generated, ordinary) in PAIRS {
        assert_eq!(generated(12).expect(name), ordinary(12).expect(name), "{name}");
    }
}
