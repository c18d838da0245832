//! The build script. It turns `skel.pest` into plain Rust functions, which `reader/mod.rs` includes.
//!
//! They read as pest's own parser does. They run and compile several times as fast, since they look
//! at the next byte before they try a rule, and record what failed only to word an error.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use pest_meta::ast::{Expr, Rule, RuleType};
use pest_meta::parser;

const GRAMMAR: &str = "src/syntax/skel.pest";
/// The rules at which reading can start: whole texts, and the phrases that errors name.
const ENTRIES: &str =
    "file lone import skeleton atom atomic_pattern declaration ty infix_only symbol file_path";

/// How each function's signature starts.
const SIGNATURE: &str = "<const TRACKS: bool>(r: &mut Reader<'_, TRACKS>";

/// What pest calls atomicity. A rule is compiled once for each mode that it is used in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    /// White space may stand between the parts.
    Loose,
    Tight,
    /// As `Tight`, and the parts leave no phrases.
    Token,
}

/// How a match can start.
#[derive(Clone, Copy)]
struct Start {
    /// A bit for each first byte. The last stands for all from there on.
    bytes: u128,
    may_be_empty: bool,
}

impl Start {
    const EMPTY: Self = Self { bytes: 0, may_be_empty: true };

    fn between(first: char, last: char) -> Self {
        let [first, last] = [first, last].map(|end| u32::from(end).min(127));
        Self { bytes: (u128::MAX << first) & (u128::MAX >> (127 - last)), may_be_empty: false }
    }

    fn or(self, other: Self) -> Self {
        let may_be_empty = self.may_be_empty || other.may_be_empty;
        Self { bytes: self.bytes | other.bytes, may_be_empty }
    }
}

fn character(text: &str) -> char {
    text.chars().next().expect("the grammar has no empty string")
}

fn range(first: char, last: char) -> String {
    format!("r.class({:?}, |c| ({first:?}..={last:?}).contains(&c))", format!("{first}..{last}"))
}

/// The mode of a rule's body, and whether the rule leaves a phrase.
fn entered(rule: &Rule, outer: Mode) -> (Mode, bool) {
    match rule.ty {
        RuleType::Normal => (outer, outer != Mode::Token),
        RuleType::Silent => (outer, false),
        RuleType::Atomic => (Mode::Token, outer != Mode::Token),
        RuleType::CompoundAtomic => (Mode::Tight, true),
        RuleType::NonAtomic => (Mode::Loose, true),
    }
}

struct Writer<'g> {
    rules: BTreeMap<&'g str, &'g Rule>,
    starts: BTreeMap<(&'g str, Mode), Start>,
    /// The functions that are called, each as its rule and what `entered` says of it.
    called: BTreeSet<(&'g str, (Mode, bool))>,
}

impl<'g> Writer<'g> {
    fn start(&mut self, expr: &'g Expr, mode: Mode) -> Start {
        match expr {
            Expr::Str(text) => Start::between(character(text), character(text)),
            Expr::Range(first, last) => Start::between(character(first), character(last)),
            Expr::Ident(name) => self.start_of_rule(name, mode),
            Expr::PosPred(_) | Expr::NegPred(_) => Start::EMPTY,
            Expr::Seq(first, second) => {
                let mut start = self.start(first, mode);
                if std::mem::take(&mut start.may_be_empty) {
                    start = start.or(self.start(second, mode));
                    if mode == Mode::Loose {
                        start = start.or(self.start_of_rule("WHITESPACE", Mode::Token));
                    }
                }
                start
            }
            Expr::Choice(first, second) => self.start(first, mode).or(self.start(second, mode)),
            Expr::Opt(inner) | Expr::Rep(inner) => self.start(inner, mode).or(Start::EMPTY),
            Expr::RepOnce(inner) => self.start(inner, mode),
            _ => panic!("the reader has no code for {expr:?}"),
        }
    }

    fn start_of_rule(&mut self, name: &'g str, outer: Mode) -> Start {
        let Some(&rule) = self.rules.get(name) else {
            let is_an_end = matches!(name, "SOI" | "EOI");
            return if is_an_end { Start::EMPTY } else { Start::between('\0', char::MAX) };
        };
        let mode = entered(rule, outer).0;
        let known = self.starts.get(&(name, mode)).copied();
        let start = known.unwrap_or_else(|| self.start(&rule.expr, mode));
        self.starts.insert((name, mode), start);
        start
    }

    /// A Rust expression that says whether `expr` matches. If not, it leaves the reader as it was.
    fn code(&mut self, expr: &'g Expr, mode: Mode) -> String {
        let gap = if mode == Mode::Loose { "r.space() &&" } else { "" };
        let sequence = |first: &str, second: &str| {
            format!("{{ let m = r.mark(); {first} && {gap} {second} || r.back(m, false) }}")
        };
        let repeated = |item: &str| {
            let step = format!("{gap} true");
            format!(
                "{{ let mut m = r.mark(); while {item} && {{ m = r.mark(); {step} }} {{}} r.back(m, true) }}"
            )
        };
        let code = match expr {
            Expr::Str(text) => format!("r.text({text:?})"),
            Expr::Range(first, last) => range(character(first), character(last)),
            Expr::Ident(name) => self.call(name, mode),
            Expr::PosPred(inner) => {
                format!(
                    "{{ let m = r.mark(); let found = {}; r.back(m, found) }}",
                    self.code(inner, mode)
                )
            }
            Expr::NegPred(inner) => {
                let found =
                    format!("r.negate(); let found = {}; r.negate()", self.code(inner, mode));
                format!("{{ let m = r.mark(); {found}; r.back(m, !found) }}")
            }
            Expr::Seq(first, second) => sequence(&self.code(first, mode), &self.code(second, mode)),
            Expr::Choice(first, second) => {
                format!("{} || {}", self.code(first, mode), self.code(second, mode))
            }
            Expr::Opt(inner) => format!("{} || true", self.code(inner, mode)),
            Expr::Rep(inner) => repeated(&self.code(inner, mode)),
            Expr::RepOnce(inner) => {
                let item = self.code(inner, mode);
                sequence(&item, &repeated(&item))
            }
            _ => panic!("the reader has no code for {expr:?}"),
        };
        format!("({code})")
    }

    fn call(&mut self, name: &'g str, outer: Mode) -> String {
        let Some(&rule) = self.rules.get(name) else {
            return match name {
                "SOI" => "r.at == 0".into(),
                "EOI" => "r.phrase(Rule::EOI, |r| r.at == r.text.len())".into(),
                "ANY" => "r.character(|_| true)".into(),
                "ASCII" => range('\0', '\x7f'),
                "ASCII_HEX_DIGIT" => {
                    [range('0', '9'), range('a', 'f'), range('A', 'F')].join(" || ")
                }
                _ => format!("r.class(\"BUILTIN_RULE\", pest::unicode::{name})"),
            };
        };
        let (mode, is_phrase) = entered(rule, outer);
        self.called.insert((name, (mode, is_phrase)));
        let call = format!("{name}_{mode:?}_{is_phrase}(r)");
        match self.start_of_rule(name, outer) {
            Start { may_be_empty: true, .. } => call,
            Start { bytes, .. } => format!("r.is_before({bytes:#x}) && {call}"),
        }
    }

    fn functions(&mut self) -> Result<String, std::fmt::Error> {
        let mut out = String::new();
        let rules = Vec::from_iter(self.rules.keys().copied()).join(", ");
        writeln!(
            out,
            "#[derive(Clone, Copy, Debug, PartialEq, Eq)] pub enum Rule {{ EOI, {rules} }}"
        )?;
        let space = self.call("WHITESPACE", Mode::Token);
        writeln!(out, "pub fn space{SIGNATURE}) -> bool {{ {space} }}")?;
        writeln!(out, "pub fn enter{SIGNATURE}, rule: Rule) -> bool {{ match rule {{")?;
        for name in ENTRIES.split(' ') {
            writeln!(out, "Rule::{name} => {},", self.call(name, Mode::Loose))?;
        }
        writeln!(out, "_ => unreachable!(\"reading cannot start at {{rule:?}}\") }} }}")?;
        let mut written = BTreeSet::new();
        while let Some(&function) = self.called.difference(&written).next() {
            written.insert(function);
            let (name, (mode, is_phrase)) = function;
            let mut body = self.code(&self.rules[name].expr, mode);
            if is_phrase {
                body = format!("r.phrase(Rule::{name}, |r| {body})");
            }
            writeln!(out, "fn {name}_{mode:?}_{is_phrase}{SIGNATURE}) -> bool {{ {body} }}")?;
        }
        Ok(out)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={GRAMMAR}");
    let text = std::fs::read_to_string(GRAMMAR)?;
    let rules = parser::consume_rules(parser::parse(parser::Rule::grammar_rules, &text)?)
        .map_err(|errors| format!("{errors:?}"))?;
    let rules = rules.iter().map(|rule| (rule.name.as_str(), rule)).collect();
    let code = Writer { rules, starts: BTreeMap::new(), called: BTreeSet::new() }.functions()?;
    let folder = std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    Ok(std::fs::write(Path::new(&folder).join("reader.rs"), code)?)
}
