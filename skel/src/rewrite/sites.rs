//! The table of places at which the recording copy of a semantics reports.

use rustc_hash::FxHashMap;
use skelgen_runtime::why::{Role, Site};
use skelgen_text::Span;

use crate::semantics::{Expr, ExprKind, Rule, Semantics, ValueDefinition};
use crate::types::Type;

/// A premise's text is cut after this many characters.
const LONGEST_TEXT: usize = 100;

/// Numbers sites as they are asked for, and equal ones alike.
#[derive(Default)]
pub struct Sites(FxHashMap<Site<String>, usize>);

impl Sites {
    pub fn index(&mut self, site: Site<String>) -> usize {
        let next = self.0.len();
        *self.0.entry(site).or_insert(next)
    }

    /// The site of a value that is shown under `name`. It has no position, so that all share it.
    pub fn of_value(
        &mut self,
        semantics: &Semantics,
        role: Role,
        name: String,
        ty: &Type,
    ) -> usize {
        let number = match ty {
            Type::Named(id, _) if semantics.is_placed(*id) => id.0 as u32 + 1,
            _ => 0,
        };
        let (owner, file) = Default::default();
        let (is_in_rule, is_labelled, line, owner_line) = Default::default();
        self.index(Site {
            role,
            text: name,
            owner,
            is_in_rule,
            is_labelled,
            file,
            line,
            owner_line,
            number,
        })
    }

    pub fn into_table(self) -> Vec<Site<String>> {
        let mut sites: Vec<(Site<String>, usize)> = self.0.into_iter().collect();
        sites.sort_by_key(|(_, index)| *index);
        sites.into_iter().map(|(site, _)| site).collect()
    }
}

/// Describes places in the text of one value.
pub struct Locator<'s> {
    semantics: &'s Semantics,
    value: &'s ValueDefinition,
    rules: Vec<&'s Rule>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl<'s> Locator<'s> {
    pub fn new(semantics: &'s Semantics, value: &'s ValueDefinition, body: &Expr) -> Self {
        let mut rules = Vec::new();
        body.walk(&mut |expr| {
            if let ExprKind::Fire(rule, _) = expr.kind {
                rules.extend(Some(&semantics[rule]).filter(|rule| rule.mark.is_none()));
            }
        });
        Self { semantics, value, rules }
    }

    /// The site at `span`, as a part of the innermost rule around it.
    pub fn site(&self, role: Role, text: String, span: Span) -> Site<String> {
        let around = self.rules.iter().filter(|rule| holds(rule.span, span));
        self.in_rule(around.min_by_key(|rule| rule.span.range().len()).copied(), role, text, span)
    }

    pub fn in_rule(
        &self,
        rule: Option<&Rule>,
        role: Role,
        text: String,
        span: Span,
    ) -> Site<String> {
        let (value, source) = (self.value, &self.semantics[self.value.file].source);
        let line = |span: Span| source.line(span.start as usize) as u32;
        let name = rule.map_or(&value.name, |rule| &rule.name);
        // A rule without a label is named after its skeleton, and no label starts like that.
        let is_labelled = rule.is_some() && name.split('/').next() != Some(&value.name);
        let rule = rule.filter(|_| is_labelled || role == Role::Rule || *name != value.name);
        Site {
            role,
            text,
            owner: name.clone(),
            is_in_rule: rule.is_some(),
            is_labelled,
            file: self.semantics.file_name(value.file).into(),
            line: line(span),
            owner_line: line(rule.map_or(value.span, |rule| rule.span)),
            number: 0,
        }
    }

    /// The text at `span` on one line, with the brackets that the span leaves out and the word
    /// `keyword` if that comes before it.
    pub fn text(&self, span: Span, keyword: &str) -> String {
        let whole = self.semantics[self.value.file].source.text();
        let Some(text) = whole.get(span.range()) else { return String::new() };
        let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1);
        let mut line: String = words.flat_map(str::chars).take(LONGEST_TEXT + 1).collect();
        let (mut depth, mut unopened) = (0_usize, 0);
        for sign in line.split('"').step_by(2).flat_map(str::chars) {
            match sign {
                '(' => depth += 1,
                ')' if depth == 0 => unopened += 1,
                ')' => depth -= 1,
                _ => {}
            }
        }
        if line.chars().count() > LONGEST_TEXT {
            line.pop();
            line += "...";
        } else {
            line += &")".repeat(depth);
        }
        let before = whole[..span.start as usize].trim_end_matches(['(', ' ', '\n', '\r', '\t']);
        let keyword = if before.ends_with(keyword.trim_end()) { keyword } else { "" };
        format!("{keyword}{}{line}", "(".repeat(unopened))
    }
}
