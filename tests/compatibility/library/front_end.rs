//! `skelgen_skel` and `skelgen_generator`.

use std::error::Error;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use skelgen_generator::{Generated, Options, build, build_with, generate};
use skelgen_skel::{Diagnostics, ReadError, Semantics, Source, check};

implements!(Source, Diagnostics, Options, Generated: Clone + Debug + Send + Sync);
implements!(Diagnostics, Options: Default);
implements!(Diagnostics, ReadError: Error + Send + Sync);

const _: fn() -> Result<Source, ReadError> = Source::read_stdin;
const _: fn(PathBuf) = build;
const _: fn(&'static str, &Options) = build_with;

#[test]
fn a_source_knows_its_places() {
    let source = Source::new("two.skel", "type a\r\ntype b");
    let (name, path, text): (&str, Option<&Path>, &str) =
        (source.name(), source.path(), source.text());
    assert_eq!((name, path, text), ("two.skel", None, "type a\ntype b"));
    assert_eq!((source.position(9_usize), source.line(9_usize)), ((2_usize, 3_usize), 2_usize));

    let too_large: fn(String) -> ReadError = ReadError::TooLarge;
    assert!(too_large("big".into()).to_string().contains("big"));
    let Err(ReadError::Io(name, cause)) = Source::read(Path::new("absent.skel")) else {
        panic!("a missing file was read")
    };
    assert_eq!((name.as_str(), cause.kind()), ("absent.skel", std::io::ErrorKind::NotFound));
}

#[test]
fn a_semantics_is_checked_and_generated() {
    let source = Source::read(&crate::fixture("written/ledger.skel")).unwrap();
    let (semantics, warnings): (Semantics, Diagnostics) = check(source).unwrap();
    assert!(warnings.is_empty(), "{warnings}");
    let mut options = Options::default();
    options.all_results = true;
    let generated: Result<Generated, Diagnostics> = generate(&semantics, &options);
    let Generated { code, filters, .. } = generated.unwrap();
    let (code, filters): (String, String) = (code, filters);
    assert!(code.contains("pub mod all") && filters.contains("fn title"));

    let errors: Diagnostics = check(Source::new("bad.skel", "val x: nothing")).err().unwrap();
    assert!(errors.has_errors() && errors.render(false).contains("bad.skel:1:8"));
}
