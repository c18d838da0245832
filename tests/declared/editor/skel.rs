//! What the server knows of Skel files.

use serde_json::{Value, json};

use super::client::{Client, assert_starts, items};

const TERMS: &str = r#"require int require string
(** A term. *)
type expr = | Var string::string | Lam (string::string, expr) (** A function. *) | App (expr, expr)
type count = int::int
type state = (term: expr, steps: count)
syntax expr =
| Lam (x, e) = "λ" x "." e:expr  {binds x in e}
> App (f, a) = f a  {left}
> Var x = x  {variable}
| e = "(" e ")"
"#;

const MAIN: &str = r#"open lib/terms
require list
(** Counts the nodes. *)
val size (e: expr): count =
  match e with
  (** [S-Var] *) | Var _ -> 1
  (** [S-Lam] *) | Lam (_, 𝒜) -> let σ' = size 𝒜 in σ' + 1
  | `$f $a` -> size f + size a + list::length [f]
  end
context frame of expr = App (□, _)
val step (s: state): state = s <- (term = expr::subst s.term "x" s.term)
"#;

/// It imports the terms, but the main file does not import it.
const OTHER: &str = "require lib/terms as t\r\nval twice (e: t::expr): t::expr = t::App (e, e)\r\n";

fn project() -> Client {
    let files = [("lib/terms.skel", TERMS), ("main.skel", MAIN), ("other.skel", OTHER)];
    let mut client = Client::new(&[], &files);
    assert_starts(&client.check("main.skel", MAIN), &[]);
    client
}

fn hover(client: &mut Client, name: &str, place: &str) -> String {
    let hover = client.ask("hover", name, place);
    let text = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("none at {place}"));
    text.replace("```skel\n", "").replace("\n```", "")
}

fn definition(client: &mut Client, name: &str, place: &str) -> String {
    let location = client.ask("definition", name, place);
    client.location(&location)
}

fn references(client: &mut Client, place: &str) -> String {
    let all = client.ask("references", "main.skel", place);
    let mut all: Vec<String> = items(&all).iter().map(|it| client.location(it)).collect();
    all.sort();
    all.join(", ")
}

fn completions(client: &mut Client, place: &str) -> Vec<String> {
    let all = client.ask("completion", "main.skel", place);
    items(&all).iter().map(|item| item["label"].as_str().unwrap().into()).collect()
}

#[test]
fn errors_follow_unsaved_text_across_imports() {
    let mut client = project();
    let wrong = MAIN.replace("σ' + 1", "σ' + 𝒜");
    assert_starts(&client.check("main.skel", &wrong), &["error ‹𝒜› expected `int`, found `expr`"]);
    client.check("main.skel", MAIN);

    client.edit("lib/terms.skel", &TERMS.replace("type count", "type number"));
    assert_starts(&client.diagnostics("lib/terms.skel"), &["error ‹count› unknown type `count`"]);
    let at_import = "error ‹lib/terms› lib/terms.skel:5 has an error: unknown type";
    assert_starts(&client.diagnostics("main.skel"), &["error ‹count› unknown type", at_import]);
    // An error in a signature keeps `check` from the bodies, but not the server.
    assert_eq!(hover(&mut client, "main.skel", "size ‸𝒜"), "𝒜: expr");
    client.close("lib/terms.skel");
    assert_starts(&client.diagnostics("main.skel"), &[]);
    assert_starts(&client.diagnostics("lib/terms.skel"), &[]);

    client.write("lib/terms.skel", &format!("{TERMS}val wrong: expr = ()"));
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_starts(&client.diagnostics("lib/terms.skel"), &["error ‹()› expected `expr`"]);
    let unfound = client.check("main.skel", &MAIN.replace("lib/terms", "lib/absent"));
    assert_starts(&unfound, &["error ‹lib/absent› found no"]);
    assert_starts(&client.diagnostics("lib/terms.skel"), &[]);
}

#[test]
fn names_have_types_docs_definitions_and_references() {
    let mut client = project();
    for (place, shown) in [
        ("= si‸ze 𝒜", "val size (e: expr): count\n\nCounts the nodes."),
        ("in σ'‸ +", "σ': int"),
        ("$‸f", "f: expr"),
        ("| ‸Lam", "Lam: (string, expr) -> expr\n\nA function."),
        ("s.‸term", "term: expr"),
        ("(s: ‸state", "type state = (term: expr, steps: count)"),
        ("expr::‸subst", "expr::subst: expr -> string -> expr -> expr"),
    ] {
        assert_eq!(hover(&mut client, "main.skel", place), shown);
    }
    assert_eq!(client.ask("hover", "main.skel", "ma‸tch"), Value::Null);
    for (place, declared) in [
        ("size ‸𝒜", "main.skel:7 𝒜"),
        ("= ‸App (□", "lib/terms.skel:3 App"),
        ("‸expr::subst", "lib/terms.skel:3 expr"),
        ("(‸term =", "lib/terms.skel:5 term"),
        ("open ‸lib", "lib/terms.skel:1 "),
    ] {
        assert_eq!(definition(&mut client, "main.skel", place), declared);
    }
    assert_eq!(
        references(&mut client, "= ‸App (□"),
        "lib/terms.skel:3 App, lib/terms.skel:8 App, main.skel:10 App, other.skel:2 App"
    );
    assert_eq!(references(&mut client, "size (‸e"), "main.skel:4 e, main.skel:5 e");

    let standard = definition(&mut client, "main.skel", "list::‸length");
    let (copy, place) = standard.split_once(':').unwrap();
    assert!(copy.ends_with("/list.skel") && place.ends_with(" length"), "{standard}");
    client.open(copy);
    assert_starts(&client.diagnostics(copy), &[]);
    assert!(definition(&mut client, copy, "‸option<").contains("/option.skel:"));
}

#[test]
fn a_rename_reaches_every_file_or_is_refused() {
    let mut client = project();
    let rename = |client: &mut Client, place: &str, name: &str| {
        client.ask_with("rename", "main.skel", place, json!({ "newName": name }))
    };
    for (place, old, new, count) in
        [("of ‸expr", "expr", "τ₁", 3), ("= ‸App (□", "App", "Call", 3), ("let ‸σ'", "σ'", "n", 1)]
    {
        let edit = rename(&mut client, place, new);
        let changed = client.changed(&edit["result"]);
        assert_eq!(changed.len(), count);
        for (name, text) in changed {
            assert_eq!(text, client.text(&name).replace(old, new));
        }
    }
    for (place, name, why) in [
        ("val ‸size", "step", "declared twice"),
        ("val ‸size", "end", "with the name `end`"),
        ("val ‸size", "a b", "is no name"),
        ("list::‸length", "len", "is standard or derived"),
        ("size (‸e", "size", "with the name `size`"),
    ] {
        let refusal = rename(&mut client, place, name)["error"]["message"].to_string();
        assert!(refusal.contains(why), "{refusal}");
    }
    let range = client.ask("prepareRename", "main.skel", "val si‸ze");
    assert_eq!(client.excerpt("main.skel", &range), "size");

    client.edit("main.skel", "val first (a: ()): () = let b = () in a");
    assert!(rename(&mut client, "let ‸b", "a").to_string().contains("would change what a name"));
    client.edit("main.skel", MAIN);
    client.edit("other.skel", &OTHER.replace("(e, e)", "(e, "));
    assert!(rename(&mut client, "of ‸expr", "term").to_string().contains("may hide uses"));
}

#[test]
fn a_syntax_error_costs_only_the_rest_of_its_declaration() {
    let mut client = project();
    let broken = MAIN.replace("size 𝒜 in σ' + 1", "size 𝒜 in let y =").replace("\"x\"", "size");
    let errors = ["error ‹|› expected", "error ‹size› expected `string`, found `expr -> int`"];
    assert_starts(&client.check("main.skel", &broken), &errors);
    assert_eq!(hover(&mut client, "main.skel", "let ‸σ'"), "σ': int");
    assert_eq!(definition(&mut client, "main.skel", "+ ‸size a"), "main.skel:4 size");
    assert_eq!(completions(&mut client, "let y =‸")[..4], ["e", "σ'", "𝒜", "App"]);
    assert_eq!(client.ask("formatting", "main.skel", "‸"), Value::Null);

    // The uses of a value that has lost its signature are no further errors.
    let headless = format!("{MAIN}val half (e: \nval whole (e: expr): count = half e + e");
    let errors = ["error ‹val› expected", "error ‹e› expected `int`"];
    assert_starts(&client.check("main.skel", &headless), &errors);
    let unclosed = client.check("main.skel", &format!("{MAIN}(* so\nval last: count = 1"));
    assert_starts(&unclosed, &["error ‹(*› this comment is never closed"]);
    assert_eq!(hover(&mut client, "main.skel", "val ‸last"), "val last: count");
}

#[test]
fn completion_fits_what_stands_before_the_cursor() {
    let mut client = project();
    let mut after = |typed: &str| {
        client.edit("main.skel", &format!("{MAIN}val new (s: state): () = {typed}"));
        completions(&mut client, &format!("() = {typed}‸"))
    };
    assert_eq!(after("(s."), ["steps", "term"]);
    assert_eq!(after("frame::")[..2], ["App_1", "Hole"]);
    assert!(after("expr::").contains(&"subst".into()));
    assert!(after("list::le").contains(&"length".into()));
    assert_eq!(after("(s: "), ["count", "expr", "frame", "state", "terms", "list"]);
    assert_eq!(after("() open ")[..3], ["array", "bag", "bigint"]);
    let names = after("match s.term with | Var x -> () | Lam (y, _) -> si");
    assert_eq!(names[..3], ["s", "y", "App"]);
    assert!(["size", "match"].iter().all(|name| names.contains(&name.to_string())));
    let proposals = client.ask("completion", "main.skel", "-> si‸");
    let size = items(&proposals).iter().find(|item| item["label"] == "size").unwrap();
    assert_eq!(client.excerpt("main.skel", &size["textEdit"]["range"]), "si");
    assert_eq!(size["detail"], "expr -> int");
    assert_starts(&completions(&mut client, "Counts ‸"), &[]);
}

#[test]
fn a_file_has_an_outline_colours_and_a_format() {
    let mut client = project();
    let outline = |client: &mut Client, name: &str| {
        let shown = |item: &Value| {
            let parts = items(&item["children"]).iter().map(|part| format!(" {}", part["name"]));
            format!("{} {}{}", item["detail"], item["name"], String::from_iter(parts))
        };
        let all = client.ask("documentSymbol", name, "‸");
        items(&all).iter().map(shown).collect::<Vec<_>>().join(", ").replace('"', "")
    };
    assert_eq!(outline(&mut client, "main.skel"), "val size S-Var S-Lam, context frame, val step");
    assert_eq!(
        outline(&mut client, "lib/terms.skel"),
        "type expr Var Lam App, type count, type state term steps, syntax expr"
    );
    client.edit(
        "main.skel",
        "(* é\n  𝒜 *) open lib/terms\nval f<a> (when: a): expr = `x ${Var \"y\"}` ?",
    );
    assert_eq!(
        client.colours("main.skel"),
        "comment‹(* é› comment‹𝒜 *)› keyword‹open› namespace‹lib› namespace‹/› namespace‹terms› \
         keyword‹val› function‹f› operator‹<› typeParameter‹a› operator‹>› variable‹when› \
         typeParameter‹a› type‹expr› operator‹=› string‹`x ${› enumMember‹Var› string‹\"y\"› \
         string‹}`› operator‹?›"
    );
    client.edit("main.skel", "val   𝒜 :()=( )\r\n");
    let edits = client.ask("formatting", "main.skel", "‸");
    assert_eq!(client.applied("main.skel", &edits), "val 𝒜: () = ()\r\n");
}

#[test]
fn quick_fixes_mend_spelling_and_add_arms() {
    let mut client = Client::new(&[], &[]);
    let types = "type t = | Alpha | Beta t | Gamma\r\n";
    let mut fixed = |text: &str, place: &str| {
        assert_eq!(client.check("a.skel", &format!("{types}{text}")).len(), 1);
        let actions = client.ask("codeAction", "a.skel", place);
        let [action] = items(&actions) else { panic!("{actions}") };
        let text = client.changed(&action["edit"]).remove("a.skel").unwrap();
        assert_starts(&client.check("a.skel", &text), &[]);
        text[types.len()..].to_string()
    };
    assert_eq!(fixed("val 𝒜: t = Gamam", "Gam‸am"), "val 𝒜: t = Gamma");
    assert_eq!(
        fixed(
            "val f (x: t): t =\r\n  match x with\r\n    | Beta Alpha -> x (* so *)\r\n  end",
            "‸match"
        ),
        "val f (x: t): t =\r\n  match x with\r\n    | Beta Alpha -> x (* so *)\r\n    \
         | Alpha -> fail\r\n    | Gamma -> fail\r\n    | Beta (Beta _) -> fail\r\n    \
         | Beta Gamma -> fail\r\n  end"
    );
    assert_eq!(
        fixed(
            "val fail (x: t): t = (match (1, x) with | (1, Alpha) | (_, Gamma) -> x end)",
            "‸match"
        ),
        "val fail (x: t): t = (match (1, x) with | (1, Alpha) | (_, Gamma) -> x \
         | (_, Alpha) -> branch end | (_, Beta _) -> branch end end)"
    );
}
