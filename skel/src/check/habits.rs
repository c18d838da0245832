//! Help for unknown names that come from OCaml, Haskell or Rust.

use crate::syntax;

const MODULES: [&str; 12] = [
    "array", "bag", "bool", "float", "int", "list", "map", "option", "queue", "result", "set",
    "string",
];

/// What to write for the unknown `name`, of a type or else of a value or constructor.
pub fn help(is_type: bool, name: &str) -> Option<String> {
    let meant = match (is_type, name) {
        (true, "unit") => "the type with one value is `()`",
        (true, "i32" | "i64" | "u32" | "u64" | "usize" | "integer") => {
            "the standard integers are `int`"
        }
        (true, "str") => "the standard text is `string`",
        (true, "of") => "a constructor's payload follows it without `of`: `| C t`",
        (true, _) => return None,
        (_, "Just" | "Nothing") => "an `option` is `Some x` or `None`",
        (_, "Error") => "a `result` is `Ok x` or `Err e`",
        (_, "fst" | "snd") => "the components of a pair are `p.1` and `p.2`",
        (_, "mod") => "the remainder is `a % b`",
        (_, "and") => "conditions are joined by `&&` and `||`",
        (_, "failwith" | "raise" | "error" | "panic") => "`fail \"message\"` fails with a message",
        (_, "assert" | "guard") => "`when c; k` goes on only if the condition `c` is true",
        (_, "return") => "a skeleton gives its last term, without `return`",
        (_, "elif" | "elsif") => "write `else if`",
        (_, "mut") => "a variable never changes: bind the new value with another `let`",
        (_, "True" | "False") => "write it in lower case, or add `open std`",
        _ if syntax::is_contextual(name) => {
            return Some(format!(
                "this file declares, binds or opens `{name}` elsewhere, so it is no keyword here"
            ));
        }
        _ => {
            let module = MODULES.iter().find(|module| module.eq_ignore_ascii_case(name))?;
            return Some(format!("a value of the standard module is written `{module}::name`"));
        }
    };
    Some(meant.into())
}
