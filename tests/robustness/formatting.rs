//! What `skelgen fmt` does to files.

use std::fs;
use std::path::Path;

use crate::common::{Finished, finish, skelgen_command, skelgen_on};
use crate::ways_to_save;

const UNTIDY: &str = "(* café\n   au lait *)\ntype t=A|B\n";
const TIDY: &str = "(* café\n   au lait *)\ntype t = | A | B\n";

fn format_in(folder: &Path, arguments: &[&str]) -> Finished {
    finish(skelgen_command().current_dir(folder).arg("fmt").args(arguments), b"")
}

#[test]
fn a_file_is_saved_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.skel");
    for ((way, untidy), (_, tidy)) in ways_to_save(UNTIDY).into_iter().zip(ways_to_save(TIDY)) {
        let expected = match way {
            "no final newline" => TIDY.into(),
            "non-breaking spaces" => TIDY.replacen(' ', "\u{a0}", 6).into(),
            _ => tidy,
        };
        fs::write(&path, untidy).unwrap();
        assert_eq!(format_in(folder.path(), &["a.skel"]).exits(0), "");
        assert_eq!(fs::read(&path).unwrap(), expected, "{way}");
    }
}

#[test]
fn check_names_the_files_that_would_change_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tidy.skel"), TIDY).unwrap();
    fs::write(folder.path().join("untidy.skel"), UNTIDY).unwrap();
    assert_eq!(format_in(folder.path(), &["--check", "tidy.skel"]).exits(0), "");
    let checked = format_in(folder.path(), &["--check", "untidy.skel", "tidy.skel"]);
    assert_eq!(checked.exits(1), "untidy.skel:3: not formatted\n");
    assert_eq!(fs::read_to_string(folder.path().join("untidy.skel")).unwrap(), UNTIDY);
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(skelgen_on(&["fmt", "-"], UNTIDY).exits(0), TIDY);
    assert_eq!(skelgen_on(&["fmt"], TIDY).exits(0), TIDY);
    assert_eq!(skelgen_on(&["fmt", "--check", "-"], TIDY).exits(0), "");
    let rejected = skelgen_on(&["fmt", "-"], "type t =");
    rejected.says(1, &["<stdin>:1:"]);
    assert_eq!(rejected.stdout, "");
}

#[test]
fn a_file_that_cannot_be_formatted_is_untouched_and_does_not_stop_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let kept: [(&str, &[u8], &str); 3] = [
        ("broken.skel", b"type  t\nval  f (x: t) = x", "broken.skel:2:"),
        ("mixed.skel", b"type  t (* caf\xe9 *)\n(* caf\xc3\xa9 *)", "mixed.skel:2:7"),
        ("cut.skel", b"t\0y\0p\0e\0 \0 \0t\0\n", "damaged"),
    ];
    for (name, contents, message) in kept {
        fs::write(path(name), contents).unwrap();
        fs::write(path("good.skel"), UNTIDY).unwrap();
        format_in(folder.path(), &[name, "good.skel"]).says(1, &[message]);
        assert_eq!(fs::read(path(name)).unwrap(), contents);
        assert_eq!(fs::read_to_string(path("good.skel")).unwrap(), TIDY);
    }
    format_in(folder.path(), &["absent.skel", "broken.skel"]).says(2, &["absent.skel"]);
    format_in(folder.path(), &["."]).says(2, &["not a regular file"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_stay_and_a_formatted_file_is_not_written() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.skel"), folder.path().join("link.skel"));
    fs::write(&real, UNTIDY).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.skel", &link).unwrap();
    format_in(folder.path(), &["link.skel"]).exits(0);
    let first = real.metadata().unwrap();
    assert!(link.is_symlink() && first.mode() & 0o777 == 0o640);
    assert_eq!(fs::read_to_string(&real).unwrap(), TIDY);
    format_in(folder.path(), &["real.skel"]).exits(0);
    assert_eq!(real.metadata().unwrap().ino(), first.ino());
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
