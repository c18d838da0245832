//! Runs one evaluator, generated or written by hand, and prints its result.
//! `benches/run.py` times them against each other.

mod imp;
mod lambda;
mod sax;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let size = |text: &str| text.parse().expect("the size is a number");
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["imp", variant, rounds] => imp::run(variant, size(rounds)),
        ["lambda", variant, n] => lambda::run(variant, size(n)),
        ["sax", variant, file] => {
            let text = std::fs::read_to_string(file).expect("the program can be read");
            let lines = if variant == "generated" {
                sax::generated(&text)()
            } else {
                sax::by_hand(&text)()
            };
            lines.join("\n")
        }
        _ => "usage: limit imp|lambda|sax generated|by-rules|by-hand SIZE|FILE; see benches/run.py"
            .into(),
    };
    println!("{result}");
}
