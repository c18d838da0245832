//! Generates the rules of each language whose feature is on.

/// Each root Skel file, after the feature that needs it.
const ROOTS: [(&str, &str); 7] = [
    ("SAX", "sax.skel"),
    ("ACTORS", "translators.skel"),
    ("ACTORS", "actors_paper.skel"),
    ("EPASS", "epass.skel"),
    ("THK", "thk.skel"),
    ("FREEST", "freest.skel"),
    ("FREEST", "freest_paper.skel"),
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for (feature, root) in ROOTS {
        if std::env::var_os(format!("CARGO_FEATURE_{feature}")).is_some() {
            skelgen_generator::build(root);
        }
    }
}
