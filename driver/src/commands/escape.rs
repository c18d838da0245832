//! Keeps a user's text from being read as syntax in the formats that the commands write.

use serde_json::Value;

const LONGEST_LABEL: usize = 80;

/// Writes as an entity whatever Mermaid might read as syntax, markup or a directive.
pub fn mermaid_label(text: &str) -> String {
    let mut label = String::new();
    for character in text.trim().chars().take(LONGEST_LABEL) {
        match character {
            _ if character.is_control() || character.is_whitespace() => label.push(' '),
            _ if character.is_alphanumeric() || "()[],.!?'+-*/=_".contains(character) => {
                label.push(character)
            }
            _ => label += &format!("#{};", u32::from(character)),
        }
    }
    if text.trim().chars().nth(LONGEST_LABEL).is_some() {
        label.push('…');
    }
    if label.trim().is_empty() { "#160;".into() } else { label }
}

/// JSON in which nothing can end the `script` element around it.
pub fn embedded(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// A quoted string of Graphviz, whose lines are set flush left.
pub fn dot_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted += "&amp;",
            '\n' => quoted += "\\l",
            _ if character.is_control() => quoted.push(' '),
            _ => quoted.push(character),
        }
    }
    quoted + if text.contains('\n') { "\\l\"" } else { "\"" }
}

/// Keeps a program's text from breaking the line, or from steering a terminal.
pub fn printable(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            clean.extend(character.escape_default())
        } else {
            clean.push(character)
        }
    }
    clean
}

/// Text for an HTML page, outside its tags or in a quoted attribute.
pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
