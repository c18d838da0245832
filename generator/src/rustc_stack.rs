//! Says when generated code is nested so deeply that rustc needs a larger stack.
//!
//! Such code is generated again from outlined rules. If a pattern keeps it deep even so, the only way to
//! give rustc more is a variable that cargo also sets for the crate's tests, where it hides overflows.

/// rustc's usual stack has room for brackets nested this deeply.
const USUAL_NESTING: usize = 100;

/// What a build script prints to give rustc 512 MiB of stack.
pub const ENLARGE: &str = "cargo::rustc-env=RUST_MIN_STACK=536870912";

pub fn is_too_small_for(code: &str) -> bool {
    let mut depth = 0_usize;
    // Quoted rules and strings may have unbalanced brackets.
    let (mut in_string, mut is_escaped) = (false, false);
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines.flat_map(str::bytes).any(|byte| {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            b'(' | b'{' | b'[' if !in_string => depth += 1,
            b')' | b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > USUAL_NESTING
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_brackets_of_code_count() {
        let opened = "(".repeat(USUAL_NESTING + 1);
        assert!(is_too_small_for(&format!("// \"\nf(\"))\"){opened}")));
        assert!(!is_too_small_for(&format!("/// {opened}\nf(\"\\\"{opened}\")")));
    }
}
