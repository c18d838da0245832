//! `skelgen build` and `skelgen new`: the crates that they write, and the files that they spare.

#[path = "../common/mod.rs"]
mod common;
mod syntax;

use std::fs;
use std::path::Path;

use common::{Finished, cargo, skelgen, skelgen_on};

fn build(semantics: &str, out: &Path) -> Finished {
    skelgen(&["build", semantics, "--out", out.to_str().unwrap()])
}

#[test]
fn another_crate_imports_the_generated_one_with_its_own_filters() {
    let folder = tempfile::tempdir().unwrap();
    let (generated, user) = (folder.path().join("là bas"), folder.path().join("user"));
    skelgen(&["build", "tests/build/stock.skel", "--all", "--out", generated.to_str().unwrap()])
        .exits(0);
    fs::create_dir_all(user.join("src")).unwrap();
    let manifest =
        "[package]\nname = 'user'\nedition = '2021'\n[dependencies]\nstock.path = '../là bas'\n";
    fs::write(user.join("Cargo.toml"), manifest).unwrap();
    fs::write(user.join("src/main.rs"), include_str!("user.rs.in")).unwrap();

    let run = cargo(&user, &["run"]);
    assert_eq!(run.stderr, "");
    let expected = [
        r#"Both (Buy ("tea", 5), Sell "tea") leaves Ok(4)"#,
        r#"no rule of `look` (stock.skel:28) applies to `({"tea": 4}, "jam")`"#,
        "no rule of `before` (stock.skel:34) applies to `Z`",
        "Ok(13)",
        "Ok(1000000)",
        "Some(1000000)",
        "(Ok(122), Ok(1000001))",
        "(Ok(33), Some(33))",
        "(Ok(36), Some(36))",
        "[Some(81), None]",
        "[81]",
        "[(0, 0), (0, 10), (10, 10), (10, 20), (0, 0), (0, 10), (10, 0), (10, 10), (10, 10), (10, 20), (20, 10), (20, 20)]",
        "Ok(400000000)",
        "Ok(false)",
        "Ok(0)",
    ];
    assert_eq!(run.exits(0).lines().collect::<Vec<_>>(), expected);
    assert!(cargo(&generated, &["test", "--doc"]).exits(0).contains("running 0 tests"));
    assert!(!generated.join("build.rs").exists());
}

#[test]
fn a_new_project_passes_its_tests_and_follows_its_rules() {
    let folder = tempfile::tempdir().unwrap();
    let project = folder.path().join("my-lang");
    skelgen(&["new", project.to_str().unwrap()]).exits(0);
    let tested = cargo(&project, &["test"]);
    assert!(tested.exits(0).contains("2 passed") && tested.stderr.is_empty(), "{tested:?}");
    let listed = cargo(&project, &["test", "--lib", "--", "--list"]);
    assert!(listed.exits(0).contains("tests::preservation: test"), "{listed:?}");

    let (rules, library) = (project.join("my-lang.skel"), project.join("src/lib.rs"));
    let (first_rules, first_library) =
        (fs::read_to_string(&rules).unwrap(), fs::read_to_string(&library).unwrap());
    let wrong = "val half: int -> int
        test five = half 10 == 4
        test halving (xs: list<int>) (n: int) = n > 0; list::length xs < 2 || half n * 2 == n";
    fs::write(&rules, first_rules.clone() + wrong).unwrap();
    let filter = "for Host { fn half(&self, n: i64) -> Option<i64> { Some(n / 2) } }";
    fs::write(&library, first_library.replace("for Host {}", filter)).unwrap();
    let tested = cargo(&project, &["test", "--lib"]);
    for part in ["     got 5\nexpected 4", "xs = [0, 0]\nn = 1\n", "2 passed; 2 failed"] {
        assert!(tested.stdout.contains(part), "{tested:?}");
    }
    fs::write(&rules, first_rules).unwrap();
    fs::write(&library, first_library).unwrap();

    let chain = common::numbered(70, |n| format!("type t{n} = (next{n}: option<t{}>)\n", n + 1));
    let more = "type t70 = | End  val show (x: t0): string = value::show x  require helper";
    fs::write(&rules, fs::read_to_string(&rules).unwrap() + &chain + more).unwrap();
    fs::write(project.join("helper.sk"), "").unwrap();
    fs::create_dir(project.join("examples")).unwrap();
    fs::write(project.join("examples/host.rs"), "fn main() { let _ = my_lang::Host; }").unwrap();
    cargo(&project, &["build", "--lib", "--bins", "--examples"]).exits(0);
    let artifacts = cargo(&project, &["build", "--message-format=json"]);
    assert!(!artifacts.exits(0).contains(r#""fresh":false"#), "nothing has changed");
    fs::write(project.join("helper.skel"), "val hides: nothing").unwrap();
    cargo(&project, &["build"]).says(101, &["helper.skel:1:12"]);
    fs::remove_file(project.join("helper.skel")).unwrap();

    fs::write(&rules, fs::read_to_string(&rules).unwrap().replace("map::find", "map::fnid"))
        .unwrap();
    cargo(&project, &["check"]).says(101, &["my-lang.skel:28:19", "did you mean `find`?"]);
    skelgen(&["new", project.to_str().unwrap()]).says(2, &["is not empty"]);
}

#[test]
fn a_semantics_nested_a_thousand_deep_compiles() {
    let folder = tempfile::tempdir().unwrap();
    let (opened, closed) = ("branch let S x = x in ".repeat(1_000), " or Z end".repeat(1_000));
    let text = format!(
        "open std type nat = | Z | S nat val f (x: nat): nat = {opened} x {closed}
        val large: nat = {}Z{}
        val paired<a> (y: a) (n: nat): option<(a, nat)> = {} Some (y, n)",
        "S (".repeat(200),
        ")".repeat(200),
        "let n =?? Some (f n) in ".repeat(60),
    );
    skelgen_on(&["build", "-", "--out", folder.path().to_str().unwrap()], &text).exits(0);
    assert!(!folder.path().join("build.rs").exists());
    let code = fs::read_to_string(folder.path().join("src/semantics.rs")).unwrap();
    assert!(code.contains("fn f_deeppart"), "the rule is cut into parts");
    assert_eq!(
        cargo(folder.path(), &["check"]),
        Finished { code: 0, stdout: String::new(), stderr: String::new() }
    );
}

#[test]
fn rebuilding_replaces_only_what_was_generated() {
    let folder = tempfile::tempdir().unwrap();
    let (out, again) = (folder.path().join("out"), folder.path().join("again"));
    let read = |folder: &Path, file: &str| fs::read_to_string(folder.join(file)).unwrap();
    build("examples/skel/imp.skel", &out).exits(0);
    build("./examples/../examples/skel/imp.skel", &again).exits(0);
    assert_eq!(read(&out, "src/semantics.rs"), read(&again, "src/semantics.rs"));

    let users = ["src/filters.rs", "src/lib.rs", "Cargo.toml"];
    users.iter().for_each(|file| fs::write(out.join(file), "mine").unwrap());
    build("tests/build/stock.skel", &out).exits(0);
    assert!(users.iter().all(|file| read(&out, file) == "mine"));
    let generated = read(&out, "src/semantics.rs");
    assert!(generated.contains("enum Order"));

    skelgen_on(&["build", "-", "--out", out.to_str().unwrap()], "val broken: nothing").exits(1);
    assert_eq!(read(&out, "src/semantics.rs"), generated);

    fs::write(out.join("src/semantics.rs"), format!("{generated}// my note")).unwrap();
    build("examples/skel/imp.skel", &out).says(2, &["semantics.rs", "edited"]);
    assert!(read(&out, "src/semantics.rs").ends_with("my note"));
}

#[test]
fn a_crate_keeps_its_name_until_it_is_given_another() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let read = |file: &str| fs::read_to_string(folder.path().join(file)).unwrap();
    build("examples/skel/imp.skel", folder.path()).exits(0);
    let manifest = read("Cargo.toml") + "# mine\n";
    fs::write(folder.path().join("Cargo.toml"), &manifest).unwrap();

    assert!(build("examples/skel/lambda.skel", folder.path()).exits(0).contains("`imp`"));
    assert_eq!(read("Cargo.toml"), manifest);
    assert!(read("runtime/Cargo.toml").contains(r#"name = "imp-runtime""#));

    skelgen(&["build", "examples/skel/lambda.skel", "--out", out, "--name", "cek"]).exits(0);
    assert_eq!(read("Cargo.toml"), manifest.replace("\"imp", "\"cek"));
    assert!(read("runtime/Cargo.toml").contains(r#"name = "cek-runtime""#));
    skelgen(&["build", "examples/skel/lambda.skel", "--out", out, "--name", "fn"])
        .says(2, &["`lang_fn`"]);
}

#[test]
fn the_starting_filters_name_aliases_and_leave_out_defaults() {
    let folder = tempfile::tempdir().unwrap();
    let text = "open std  type key  type ident = string  type env<a> = map<key, a>
        val find: (env<int>, ident) -> string -> list<ident>  val default one: int = 1";
    skelgen_on(&["build", "-", "--out", folder.path().to_str().unwrap()], text).exits(0);
    let filters = fs::read_to_string(folder.path().join("src/filters.rs")).unwrap();
    for part in ["env: &Env<Self, i64>", "ident: Ident", "string: rt::Text", "rt::List<Ident>"] {
        assert!(filters.contains(part), "no {part} in {filters}");
    }
    assert_eq!(filters.matches("todo!(").count(), 1);
}

#[test]
fn the_lowered_form_is_printed_after_a_pass() {
    let printed = skelgen(&["build", "examples/skel/imp.skel", "--print-after", "borrowing"]);
    assert!(printed.exits(0).contains("fn exec(s.0: map<int, value>, c.1: &stmt) can fail"));
    skelgen(&["build", "examples/skel/imp.skel", "--print-after", "x"]).says(2, &["lowering"]);
}

#[cfg(target_os = "linux")]
#[test]
fn small_work_needs_little_address_space() {
    let folder = tempfile::tempdir().unwrap();
    let mut capped = std::process::Command::new("sh");
    capped.args(["-c", r#"ulimit -v 500000 && "$0" build examples/skel/imp.skel --out "$1""#]);
    capped.arg(env!("CARGO_BIN_EXE_skelgen")).arg(folder.path()).current_dir(common::root());
    common::finish(&mut capped, b"").exits(0);
}

#[test]
fn another_crate_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Cargo.toml"), "[package]").unwrap();
    build("examples/skel/imp.skel", folder.path())
        .says(2, &["Cargo.toml", "not generated by skelgen"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_failure_to_write_leaves_the_earlier_output_whole() {
    let folder = tempfile::tempdir().unwrap();
    let code = folder.path().join("src/semantics.rs");
    build("examples/skel/imp.skel", folder.path()).exits(0);
    let before = fs::read(&code).unwrap();
    // A folder stands where the second changed file is staged.
    fs::create_dir_all(folder.path().join(".skelgen-staged/1")).unwrap();
    build("tests/build/stock.skel", folder.path()).says(2, &["cannot write"]);
    assert_eq!(fs::read(&code).unwrap(), before);
    build("tests/build/stock.skel", folder.path()).exits(0);
}

#[test]
fn what_rust_cannot_express_is_refused_at_its_position() {
    let folder = tempfile::tempdir().unwrap();
    for (text, position, message) in [
        (
            "val f<a> (x: a): () = branch () or g (x, x) end\nval g<b> (y: b): () = f y",
            ":1:36",
            "polymorphic recursion",
        ),
        ("type n<a> = | Leaf a | Deeper n<(a, a)>", ":1:24", "nested type"),
    ] {
        skelgen_on(&["check", "--lang", "skel", "-"], text).exits(0);
        skelgen_on(&["build", "-", "--out", folder.path().to_str().unwrap()], text)
            .says(1, &[position, message]);
    }
}

#[test]
fn rules_in_the_style_of_the_thesis_become_one_match_with_no_copy() {
    let folder = tempfile::tempdir().unwrap();
    build("examples/skel/imp_by_rules.skel", folder.path()).exits(0);
    let code = fs::read_to_string(folder.path().join("src/semantics.rs")).unwrap();
    let exec = code.split("pub fn exec<").nth(1).unwrap().split("pub fn ").next().unwrap();
    assert_eq!(
        (exec.matches("match *").count(), exec.matches("continue").count()),
        (1, 4),
        "{exec}"
    );
    assert!(!exec.contains("clone") && !exec.contains("attempt"), "{exec}");
}
