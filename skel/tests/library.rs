//! The standard library's reference page, and that a growing library leaves older files alone.

use std::fmt::Write;
use std::path::Path;

use skelgen_skel::{Semantics, Source, check};

/// The page is written by hand down to this line, and made from the sources after it.
const MARK: &str = "<!-- The rest is made from skel/src/std by skel/tests/library.rs. -->\n";

fn checked(text: &str) -> Semantics {
    check(Source::new("t.skel", text)).unwrap_or_else(|errors| panic!("{errors}")).0
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// One cell of a Markdown table.
fn cell(text: &str) -> String {
    one_line(text).replace('|', "\\|")
}

/// The declaration of a value that begins `text`, without its body and its types' module names.
fn signature(text: &str) -> String {
    let ends_head = |(index, character): &(usize, char)| {
        *character == '=' || (*character == '\n' && !text[index + 1..].starts_with(' '))
    };
    let head = &text[..text.char_indices().find(ends_head).map_or(text.len(), |(index, _)| index)];
    let mut parts: Vec<&str> = head.split("::").collect();
    let last = parts.pop().unwrap_or_default();
    let unqualified = parts.iter().map(|part| part.trim_end_matches(char::is_alphabetic));
    unqualified.chain([last]).collect::<String>().replace("\n    :", ":")
}

fn reference() -> String {
    let semantics = checked("open std require tool");
    let all = semantics.files.iter().find(|file| file.module == "std").unwrap().source.text();
    let mut page = String::new();
    for module in all.lines().filter_map(|line| line.strip_prefix("require ")).chain(["tool"]) {
        write!(page, "\n## {module}\n\n").unwrap();
        for ty in semantics.types.iter().filter(|ty| semantics[ty.file].module == module) {
            let parameters =
                (!ty.parameters.is_empty()).then(|| format!("<{}>", ty.parameters.join(", ")));
            let members: Vec<String> =
                ty.members().iter().map(|it| format!("`{}`", it.name)).collect();
            let members = (!members.is_empty()).then(|| format!(" ({})", members.join(", ")));
            let [parameters, members, doc] =
                [parameters, members, ty.doc.clone()].map(Option::unwrap_or_default);
            write!(page, "`type {}{parameters}`{members}. {}\n\n", ty.name, one_line(&doc))
                .unwrap();
        }
        page += "| value | meaning |\n|---|---|\n";
        for value in semantics.values.iter().filter(|value| semantics[value.file].module == module)
        {
            let declaration = &semantics[value.file].source.text()[value.span.start as usize..];
            let doc = cell(value.doc.as_deref().unwrap_or_default());
            writeln!(page, "| `{}` | {doc} |", cell(&signature(declaration))).unwrap();
        }
    }
    page
}

#[test]
fn the_reference_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/standard-library.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let current = format!("{}{MARK}{}", page.split_once(MARK).unwrap().0, reference());
    if std::env::var("INSTA_UPDATE").is_ok_and(|setting| setting == "always") {
        return std::fs::write(path, current).unwrap();
    }
    assert!(page == current, "run `INSTA_UPDATE=always cargo test -p skelgen-skel --test library`");
}

#[test]
fn a_newer_value_leaves_an_older_one_its_name() {
    checked(
        "open list open map open option open string open array require int
         val f (m: map<string, string>): string = find m \"key\"
         val g (items: list<string>): list<string> = filter (\\_ -> bool::True) (map (concat \"a\") items)
         val h (items: array<string>): array<string> = set items 0 \"b\"
         require bool",
    );
    let clash = check(Source::new("t.skel", "open set open bag val x: () = singleton"));
    assert!(clash.err().unwrap().to_string().contains("two opened modules"));
}

#[test]
fn a_users_names_win_over_newer_standard_ones() {
    let folder = tempfile::tempdir().unwrap();
    let own = "type set = | Few type float val zip (s: set): set = s";
    std::fs::write(folder.path().join("set.skel"), own).unwrap();
    let root = folder.path().join("root.skel");
    let text = "open set open std open list
                type bag<a, b> = (a, b)
                val f<bigint> (x: bag<bigint, float>): set = zip (set::zip Few)";
    std::fs::write(&root, text).unwrap();
    let (_, warnings) =
        check(Source::read(&root).unwrap()).unwrap_or_else(|errors| panic!("{errors}"));
    assert!(warnings.is_empty(), "{warnings}");
}
