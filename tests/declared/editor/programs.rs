//! What the server knows of programs.

use serde_json::json;

use super::client::{Client, assert_starts};

const NUMBERS: &str = r#"require int require string
type e = | Num int::int | Name string::string | Neg e | Loop | Host
token comment = "--" | "{-" .. "-}"
syntax e = | Neg x = "~" x > Num n = n | Name x = x | Loop = "loop" | Host = "host" | x = "(" x ")"
val outside: () -> ()
val typed (x: e): () =
  match x with
  | Num _ -> ()
  | Name name -> fail $"{x} is no number"
  | Neg inner -> typed inner
  | Loop -> typed x
  | Host -> outside ()
  end
language numbers = (extension = "num", check = typed, run = \(x: e) -> x)
"#;

fn serving(options: &[&str]) -> Client {
    let options = [&["--semantics", "numbers.skel"], options].concat();
    Client::new(&options, &[("numbers.skel", NUMBERS)])
}

#[test]
fn a_declared_language_has_errors_and_colours_and_follows_its_semantics() {
    let mut client = serving(&["--time", "100"]);
    assert_starts(&client.check("a.num", "{- 𝒜 -} ~(1"), &["error ‹(› this `(` has no matching"]);
    assert_starts(&client.check("a.num", "{- 𝒜 -} ~x"), &["error ‹x› x is no number"]);
    assert_starts(&client.check("other.txt", "~ 1"), &[]);
    client.edit("other.txt", "~(12 x) {- a\r\n b -} loop ? -- end");
    assert_eq!(
        client.colours("other.txt"),
        "operator‹~› number‹12› variable‹x› comment‹{- a› comment‹b -}› keyword‹loop› comment‹-- end›"
    );
    assert!(client.ask("hover", "a.num", "‸x").is_null());

    for (semantics, error) in [
        (NUMBERS.replace("is no number", "is unknown"), "error ‹x› x is unknown"),
        (NUMBERS.replace("typed inner", "typed"), "error ‹› the semantics `numbers.skel` cannot"),
        (NUMBERS.into(), "error ‹x› x is no number"),
    ] {
        client.write("numbers.skel", &semantics);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_starts(&client.diagnostics("a.num"), &[error]);
    }
}

#[test]
fn a_checker_that_loops_or_ends_its_process_costs_one_check() {
    // With this limit, only a change of the text can end the loop in time.
    let mut client = serving(&["--time", "1000"]);
    assert_starts(&client.check("a.num", "1"), &[]);
    client.edit("a.num", "loop");
    assert_eq!(client.colours("a.num"), "keyword‹loop›");
    assert_eq!(client.colours("a.num"), "keyword‹loop›");
    let ended = client.check("a.num", "host");
    assert_starts(&ended, &["warning ‹› this is not checked: "]);
    assert!(ended[0].contains("outside"), "{ended:?}");
    assert_starts(&client.check("a.num", "x"), &["error ‹x›"]);

    let given_up = "warning ‹› this is not checked: the checker did not end within 1 s";
    assert_starts(&serving(&["--time", "1"]).check("a.num", "loop"), &[given_up]);
}

#[test]
#[cfg(any(feature = "actors", feature = "epass"))]
fn shipped_languages_are_known_by_their_extensions() {
    let mut client = Client::new(&["--time", "100"], &[]);
    for language in skelgen_languages::LANGUAGES {
        let name = format!("a.{}", language.extensions[0].to_uppercase());
        assert!(client.check(&name, ") ( x 1 y")[0].starts_with("error"), "{name}");
        let is_declared = ["sax", "epass", "thk"].contains(&language.name);
        assert_eq!(!client.colours(&name).is_empty(), is_declared, "{name}");
    }
    assert_starts(&client.check("a.txt", ")"), &[]);
}
