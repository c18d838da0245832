//! The build script. On Linux it links the executable at a fixed address, as Go does.
//!
//! The loader would otherwise patch some 40,000 pointers at each start, which is a sixth of a small
//! run. The stack, the heap and the libraries still lie at random addresses.

fn main() {
    println!("cargo::rerun-if-changed=cli/link.rs");
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("OS") == "linux"
        && target("ENV") == "gnu"
        && !target("FEATURE").contains("crt-static")
    {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
