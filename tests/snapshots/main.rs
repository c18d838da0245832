//! Snapshots of generated Rust and of diagnostics, so that a change to either shows as a diff.
//!
//! After an intended change: `INSTA_UPDATE=always cargo test --test snapshots`, then read the diff
//! of `stored/`.

/// A test for each `name: input`. Its snapshot holds the input, then what `$render` makes of it.
macro_rules! snapshots {
    ($render:expr; $($name:ident: $input:expr,)*) => {$(
        #[test]
        fn $name() {
            let input = crate::unindented($input);
            crate::compare(module_path!(), stringify!($name), &input, &$render(&input));
        }
    )*};
}

#[path = "../common/mod.rs"]
mod common;
mod generated;
mod programs;
mod skel;

/// The text without the margin that it has inside a Rust string.
fn unindented(text: &str) -> String {
    let text = text.trim_start_matches('\n');
    let margin = text.len() - text.trim_start_matches(' ').len();
    text.lines().flat_map(|line| [line.get(margin..).unwrap_or_default(), "\n"]).collect()
}

fn compare(module: &str, name: &str, input: &str, output: &str) {
    let group = module.rsplit("::").next().unwrap();
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(format!("stored/{group}"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, format!("{input}\n----------\n\n{output}")));
}
