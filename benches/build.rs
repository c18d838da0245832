//! Generates the evaluators that the benchmarks compare with hand-written ones.

fn main() {
    println!("cargo::rerun-if-changed=benches/build.rs");
    #[cfg(feature = "benchmarks")]
    ["examples/skel/imp_by_rules.skel", "examples/skel/lambda.skel"]
        .into_iter()
        .for_each(skelgen_generator::build);
}
