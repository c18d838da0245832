//! The server under a real client: Neovim, without a screen.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{finish, installed, root};

#[test]
fn neovim_shows_errors_and_applies_edits() {
    let Some(neovim) = installed("NEOVIM", &["nvim"]) else { return };
    let folder = tempfile::Builder::new().prefix("an é project").tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("shapes.skel"), "(** The shapes. *)\ntype shape = | Circle | Square\n").unwrap();
    fs::write(path("main.skel"), "open shapes\nval 𝒜: shape = Circle\n").unwrap();
    fs::copy(root().join("tests/declared/editor/neovim.lua"), path("test.lua")).unwrap();
    let mut command = Command::new(neovim);
    command.current_dir(folder.path()).env("SKELGEN", env!("CARGO_BIN_EXE_skelgen"));
    for variable in ["XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"] {
        command.env(variable, path(".neovim"));
    }
    command.args([
        "--headless",
        "--clean",
        "-n",
        "main.skel",
        "-c",
        "luafile test.lua",
        "-c",
        "cquit",
    ]);
    let ran = finish(&mut command, b"");
    let seen: Value = serde_json::from_str(ran.exits(0)).unwrap();
    let expected = json!({
        "error": "Sqare",
        "fixed": "val 𝒜: shape =   Square",
        "hover": "```skel\ntype shape = | Circle | Square\n```\n\nThe shapes.",
        "formatted": ["open shapes", "val 𝒜: shape = Square"],
        "renamed": ["val 𝒜: shape = Box", "type shape = | Circle | Box"],
        "definition": ["shapes.skel", "Box"],
        "exit": 0,
    });
    assert_eq!(seen, expected);
}
