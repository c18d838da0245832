//! How imports find their files, and what the files are then called.

use std::fs;

use skelgen_skel::{Semantics, Source, check};

/// Writes the files to a new folder and checks the first. Errors come without that folder's path.
fn checked(files: &[(&str, &str)]) -> Result<Semantics, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    match check(Source::read(&folder.path().join(files[0].0)).unwrap()) {
        Ok((semantics, _)) => Ok(semantics),
        Err(errors) => Err(errors.to_string().replace(folder.path().to_str().unwrap(), "")),
    }
}

/// The module name and the relative path of each file that is not standard.
fn modules(files: &[(&str, &str)]) -> Vec<String> {
    let semantics = checked(files).unwrap_or_else(|errors| panic!("{errors}"));
    let own = semantics.files.iter().filter(|file| !file.is_standard);
    own.map(|file| format!("{} {}", file.module, file.relative_path)).collect()
}

#[track_caller]
fn refused(files: &[(&str, &str)], parts: &[&str]) {
    let said = checked(files).err().expect("the files are accepted");
    for part in parts {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
}

#[test]
fn a_file_that_is_reached_by_several_paths_is_one_module() {
    let files = [
        ("main.skel", "open calc/rules require ./My-lib.2/nat val one: nat::nat = nat::S zero"),
        ("calc/rules.skel", "open ../My-lib.2/nat open zero val zero: nat = z"),
        ("calc/zero.sk", "require ../calc/../My-lib.2/nat val z: nat::nat = nat::Z"),
        ("My-lib.2/nat.skel", "type nat = | Z | S nat"),
    ];
    assert_eq!(
        modules(&files),
        ["main main.skel", "rules calc/rules.skel", "nat My-lib.2/nat.skel", "zero calc/zero.sk"]
    );
}

#[test]
fn only_the_root_file_renames_a_module_for_the_whole_semantics() {
    let files = [
        ("top/main.skel", "require a/types require b/types as as val x: (types::t, as::t)"),
        (
            "top/a/types.skel",
            "require ../../far as near require list as l type t = l::list<near::u>",
        ),
        ("top/b/types.skel", "type t"),
        ("far.skel", "type u"),
    ];
    assert_eq!(
        modules(&files),
        ["main main.skel", "types a/types.skel", "far ../far.skel", "as b/types.skel"]
    );
}

#[test]
fn wrong_imports_are_explained() {
    let (a, b) = (("a/m.skel", "type t"), ("b/m.skel", "open ../main"));
    refused(
        &[("main.skel", "open a/m\nopen m"), a, ("m.skel", "")],
        &["main.skel:2:6", "`m as NAME`"],
    );
    refused(&[("main.skel", "open b/m"), b], &["/b/m.skel:1:6", "cycle"]);
    refused(&[("main.skel", "open a/list"), a], &["no `a/list.skel`", "from the folder of"]);
    refused(&[("main.skel", "require a/m as n val x: m::t"), a], &["`m` is not imported"]);
    refused(&[("main.skel", "open std as s")], &["main.skel:1:13", "cannot be renamed"]);
    refused(&[("main.skel", "open \"a/m\"")], &["expected a file's name"]);
    refused(&[("main.skel", "open /a/m")], &["expected a file's name"]);
    refused(&[("a/main.skel", "open ../b/m"), ("b/m.skel", "val x: t")], &[" /b/m.skel:1:8"]);
}
