//! Generates the evaluators that are compared with ordinary Rust.

use std::{env, fs, io, path::Path};

/// Each semantics, with the name of the file that gets its code.
const SEMANTICS: [(&str, &str); 4] = [
    ("../../examples/skel/imp_by_rules.skel", "big_step.rs"),
    ("../../examples/skel/lambda.skel", "machine.rs"),
    ("../workloads/smallstep/imp.skel", "small_step.rs"),
    ("../workloads/smallstep/lambda.skel", "substitution.rs"),
];

fn main() -> io::Result<()> {
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    for (semantics, code) in SEMANTICS {
        skelgen_generator::build(semantics);
        // Two of the files have one name, and so has their code.
        let written = Path::new(semantics).with_extension("rs");
        let written = written.file_name().ok_or(io::ErrorKind::NotFound)?;
        fs::rename(Path::new(&folder).join(written), Path::new(&folder).join(code))?;
    }
    Ok(())
}
