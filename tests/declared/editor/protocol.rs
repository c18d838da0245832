//! The protocol's life cycle and positions, and what the server makes of bad messages and files.

use serde_json::{Value, json};

use super::client::{Client, assert_starts, framed};
use crate::common::property::{Choices, check, generated};
use crate::common::skelgen_command;

const TEXT: &str = r#"require list
type t<a> = | Leaf | Node (t<a>, a) (** A σ. *)
type r = (x: t<()>, y: ())
val f (p: r): () = match p.x with | Node (l, _) when true -> let z = $"{l}" in p.y | _ -> () end
"#;

fn code(response: &Value) -> &Value {
    &response["error"]["code"]
}

#[test]
fn requests_are_answered_from_initialize_to_shutdown() {
    let mut client = Client::start(skelgen_command(), &["--stdio"], &[]);
    assert_eq!(code(&client.request("shutdown", Value::Null)), -32002);
    let watches = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut client = client.initialized(json!({ "workspace": watches }));
    assert_eq!(client.greeting["capabilities"]["positionEncoding"], "utf-16");
    client.wait(|message| message["method"] == "client/registerCapability");
    assert_eq!(code(&client.request("initialize", json!({}))), -32600);
    assert_eq!(code(&client.request("no/such", json!({}))), -32601);
    assert_eq!(code(&client.request("textDocument/hover", json!([]))), -32602);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(code(&client.request("shutdown", Value::Null)), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));

    let mut client = Client::new(&[], &[]);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
    let mut client = Client::new(&[], &[]);
    client.send("Content-Length: 100\r\n\r\n{");
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

#[test]
fn columns_count_the_unit_that_the_editor_prefers() {
    let general = json!({ "general": { "positionEncodings": ["utf-7", "utf-8", "utf-16"] } });
    let mut client = Client::start(skelgen_command(), &[], &[]).initialized(general);
    assert_eq!(client.greeting["capabilities"]["positionEncoding"], "utf-8");
    let at = |character| json!({ "line": 0, "character": character });
    let document = json!({ "uri": "untitled:1", "languageId": "skel", "text": "val 𝒜: () = ()" });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let change = json!({ "range": { "start": at(15), "end": at(17) }, "text": "σ" });
    let document = json!({ "uri": "untitled:1", "version": 2 });
    let changed = json!({ "textDocument": document, "contentChanges": [change] });
    client.notify("textDocument/didChange", changed);
    let published = client.wait(|message| message["params"]["version"] == 2);
    let range = &published["params"]["diagnostics"][0]["range"];
    assert_eq!(*range, json!({ "start": at(15), "end": at(17) }));
}

/// `text` with a few pieces removed, repeated or replaced.
fn mutated(choices: &mut Choices, text: &str, pieces: &[&str]) -> String {
    let mut text = text.to_string();
    for _ in 0..=choices.below(3) {
        let start = text.floor_char_boundary(choices.below(text.len() + 1));
        let end = text.floor_char_boundary(start + choices.below(12));
        let new = match pieces.get(choices.below(pieces.len() + 2)) {
            Some(piece) => piece.to_string(),
            None => text[start..end].repeat(2),
        };
        text.replace_range(start..end, &new);
    }
    text
}

/// The server would end with exit code 4 past this limit, and the client waits only so long.
fn confined() -> Client {
    Client::new(&["--max-memory", "300"], &[])
}

#[test]
fn no_mutated_message_ends_the_server() {
    let mut client = confined();
    client.edit("a.skel", TEXT);
    let position = json!({ "line": 3, "character": 4 });
    let parameters =
        json!({ "textDocument": { "uri": client.uri("a.skel") }, "position": position });
    let message = json!({ "id": 1, "method": "textDocument/hover", "params": parameters });
    let pieces =
        ["", "\r\n\r\n", "99999", "999999999999", "-1", "null", "[", "\"", "\\ud800", "\0"];
    let stream = framed(&message.to_string());
    check(200, generated(|choices| mutated(choices, &stream, &pieces)), |stream| {
        client.send(stream);
        assert!(client.ask("hover", "a.skel", "val ‸f").is_object());
    });
    client.send("Content-Length: 2\r\n\r\n{]");
    assert_eq!(client.wait(|message| message["id"].is_null())["error"]["code"], -32700);
}

#[test]
fn every_request_is_answered_on_a_mutated_file() {
    let mut client = confined();
    let pieces =
        ["", "(*", "`", "$\"{", "(", "::", ".", "\r", "\u{feff}", "𝒜", "\nval ", " let ", "|"];
    check(25, generated(|choices| mutated(choices, TEXT, &pieces)), |text| {
        client.edit("a.skel", &text);
        let place = format!("{}‸", &text[..text.floor_char_boundary(text.len() * 3 / 4)]);
        for method in "hover definition references completion documentSymbol codeAction formatting \
                       semanticTokens/full"
            .split(' ')
        {
            client.ask(method, "a.skel", &place);
        }
    });
    let deep = format!("val f: () = {}(){}", "(".repeat(3_000), ")".repeat(3_000));
    assert_starts(&Client::new(&[], &[]).check("a.skel", &deep), &["error ‹("]);
    let large = client.check("a.skel", &" ".repeat((4 << 20) + 1));
    assert_starts(&large, &["warning ‹› this is not checked"]);
}
