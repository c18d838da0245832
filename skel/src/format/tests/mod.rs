//! The formatter keeps the syntax tree and the comments, and its output is a fixed point.

mod style;

use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use skelgen_text::{Source, Span};

use crate::syntax::concrete::{Node, Tree};
use crate::syntax::parse_file;

const EVERY_FORM: &str = include_str!("../../../tests/format/every_form.skel");

/// The syntax tree that the checker gets, with its doc comments and without its positions.
fn syntax_tree(text: &str) -> Option<String> {
    let tree = format!("{:?}", parse_file(&Source::new("", text), &|_| false).ok()?);
    // A span shows as `<3..8>`, and the offsets of a quote as a list.
    let is_position = |piece: &&str| piece.contains("..") || piece.starts_with("offsets");
    let tree = tree.replace("offsets: [", "<offsets").replace("], holes", ">");
    let is_plain = |piece: &str| !piece.contains(['"', '(', '{']);
    Some(
        tree.split_inclusive(['<', '>'])
            .filter(|piece| !(is_position(piece) && is_plain(piece)))
            .collect(),
    )
}

/// The words of each comment.
fn comments(text: &str) -> Vec<String> {
    let source = Source::new("", text);
    let tree = Tree::parse(&source, &|_| false).unwrap();
    let words = |span: &Span| tree.text[span.range()].split_whitespace().collect::<Vec<_>>();
    tree.comments_in(Span::new(0, tree.text.len())).iter().map(|it| words(it).join(" ")).collect()
}

/// Formats `text`, and checks all that the formatter promises.
#[track_caller]
fn formatted(text: &str) -> String {
    let output = super::text(text).unwrap_or_else(|errors| panic!("{errors:?} in:\n{text}"));
    if output != text {
        assert_eq!(super::text(&output).unwrap(), output, "from:\n{text}");
        assert!(syntax_tree(text) == syntax_tree(&output), "{text}\nbecame:\n{output}");
        assert_eq!(comments(text), comments(&output));
    }
    output
}

fn skel_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name().into_string().unwrap());
        // A template has placeholders, which do not parse.
        let is_skipped = name.starts_with('.') || ["target", "templates"].contains(&&name[..]);
        if entry.file_type().unwrap().is_dir() && !is_skipped {
            skel_files(&path, found);
        } else if name.ends_with(".skel") {
            found.push(path);
        }
    }
}

#[test]
fn every_file_of_the_project_keeps_its_meaning() {
    let mut files = Vec::new();
    skel_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), &mut files);
    assert!(files.len() > 100, "{files:?}");
    for path in files {
        let output = formatted(&fs::read_to_string(&path).unwrap());
        assert!(!output.contains(" \n"), "{path:?} has a space at the end of a line");
        assert!(!path.ends_with("stlc.skel") || output.lines().count() <= 40, "{output}");
    }
}

/// What may be put between two tokens.
const GAPS: [&str; 16] = [
    "",
    " ",
    "\t ",
    "\n",
    "\n    ",
    "\n\n\n",
    "(* a *)",
    " (** [B] *) ",
    " (** c *)\n",
    "\n(** d *)\n",
    "\n  (** e *)\n",
    "\n(** [F] *) ",
    "\n\n  (* g *)\n\n",
    " (* h\n   i *) ",
    "\n\t(** j\n\n\t    k *) (* l (* m *) *)\n",
    "(* n *)\n (** o *)",
];

/// Each declaration of `EVERY_FORM` and the next one, as its tokens with the gaps before them.
fn pairs_of_declarations() -> Vec<Vec<(String, String)>> {
    fn add(text: &str, node: &Node<'_>, tokens: &mut Vec<(String, String)>) {
        if node.is_token() {
            tokens.push((text[node.gap.span.range()].into(), node.text.into()));
        }
        node.parts.iter().for_each(|part| add(text, part, tokens));
    }
    let source = Source::new("", EVERY_FORM);
    let tree = Tree::parse(&source, &|_| false).unwrap();
    let pair = |nodes: &[Node<'_>]| {
        let mut tokens = Vec::new();
        nodes.iter().for_each(|node| add(tree.text, node, &mut tokens));
        tokens
    };
    tree.declarations.windows(2).map(pair).collect()
}

/// Declarations with some of their gaps replaced. Without a space, a few no longer parse.
fn respaced() -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((any::<prop::sample::Index>(), 0..GAPS.len()), 1..24);
    (prop::sample::select(pairs_of_declarations()), edits).prop_map(|(mut tokens, edits)| {
        edits.into_iter().for_each(|(at, gap)| at.get_mut(&mut tokens).0 = GAPS[gap].into());
        tokens.into_iter().flat_map(|(gap, token)| [gap, token]).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        max_global_rejects: u32::MAX,
        ..ProptestConfig::default()
    })]

    #[test]
    fn comments_and_line_breaks_may_stand_anywhere(text in respaced()) {
        prop_assume!(syntax_tree(&text).is_some());
        let output = formatted(&text);
        prop_assert!(!output.contains(" \n") && !output.contains("\n\n\n"), "{}", output);
    }
}

#[test]
fn any_change_but_layout_is_noticed() {
    let differ = |before: &str, after: &str| {
        let sources = [before, after].map(|text| Source::new("", text));
        let [before, after] = sources.each_ref().map(|it| Tree::parse(it, &|_| false).unwrap());
        before.first_difference(&after).is_some()
    };
    assert!(!differ("type t = A|B type p = (x: t,)", "type t =\n| A\n| B\ntype p = (x: t)"));
    for (before, after) in [
        ("val x: t = f - 1", "val x: t = f -1"),
        ("val x: t = a :: b", "val x: t = a::b"),
        ("val x: t = `a  b`", "val x: t = `a b`"),
        ("type t = | A\n  (** doc *)\n| B", "type t = | A\n(** doc *)\n| B"),
        ("type t (** doc *)\ntype u", "type t\n(** doc *)\ntype u"),
        ("val x: t = (* one *) a", "val x: t = a (* one *)"),
        ("type t (* one *)", "type t (* two *)"),
        ("type t", "type t (* new *)"),
        ("type t", "type t type u"),
    ] {
        assert!(differ(before, after), "{before}");
    }
}

#[test]
fn errors_are_those_of_the_parser() {
    for text in ["val f (x: t) t = x\ntype", "(* open", "val f: t = let x: t in x"] {
        let expected = parse_file(&Source::new("", text), &|_| false).unwrap_err();
        assert_eq!(super::text(text).unwrap_err(), expected);
    }
}

#[test]
fn deep_nesting_is_indented_only_so_far() {
    let nested = |depth| format!("val x: t = {}x{}", "C (a, ".repeat(depth), ")".repeat(depth));
    let output = super::text(&nested(300)).unwrap();
    assert!(output.lines().all(|line| line.len() - line.trim_start().len() <= 80));
    let errors = super::text(&nested(2_600)).unwrap_err();
    assert!(errors[0].message.contains("nested more deeply"), "{errors:?}");
}

#[test]
fn a_keyword_that_an_opened_file_declares_is_a_name() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("main.skel"), "open words\nval x: t = if  a\n");
    fs::write(&path, text).unwrap();
    fs::write(folder.path().join("words.skel"), "val other: t").unwrap();
    assert!(super::file(&path, text).is_err());
    fs::write(folder.path().join("words.skel"), "val if: t -> t").unwrap();
    assert_eq!(super::file(&path, text).unwrap(), "open words\nval x: t = if a\n");
}
