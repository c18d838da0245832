//! Writes a document as LaTeX: whole, or as macros for a paper.

mod characters;
mod formulas;

use rustc_hash::FxHashSet;

use crate::comments;
use crate::page::{Block, Document, Figure, Inference};
use characters::text;
use formulas::{formula, inference, table};

pub const OPENING: &str = "% Typeset by skelgen, which replaces this file.";

const PRELUDE: &str = include_str!("prelude.tex");

const PAGE: &str = r"\documentclass[10pt]{article}
\usepackage[a4paper,margin=22mm]{geometry}
\setlength\parindent{0pt}
\setlength\parskip{.5ex plus .3ex}
\setcounter{secnumdepth}{0}
\makeatletter\def\l@section{\@dottedtocline{1}{0pt}{0pt}}\makeatother
\raggedbottom
\AtBeginDocument{\raggedright}
";

/// A document with more sections has a table of contents, from the second run of LaTeX on.
const MOST_SECTIONS_UNLISTED: usize = 6;

/// A longer word may be broken.
const LONGEST_WORD: usize = 24;

/// Prose with its code. Each word ends a line of the file that has grown long, since TeX limits those.
fn inline(prose: &str) -> String {
    let (mut out, mut line_start) = (String::new(), 0);
    for (span, is_code) in comments::spans(prose) {
        for (index, word) in span.split(char::is_whitespace).enumerate() {
            if index > 0 && !out.ends_with([' ', '\n']) {
                out.push(if out.len() - line_start > 90 { '\n' } else { ' ' });
                line_start = if out.ends_with('\n') { out.len() } else { line_start };
            }
            let characters: Vec<char> = word.chars().collect();
            let pieces = characters
                .chunks(LONGEST_WORD)
                .map(|piece| text(&String::from_iter(piece), is_code));
            let pieces =
                pieces.map(|piece| if is_code { format!(r"\skelcode{{{piece}}}") } else { piece });
            out += &pieces.collect::<Vec<_>>().join("\\allowbreak\n");
        }
    }
    out
}

fn paragraphs(prose: Option<&str>) -> String {
    prose.into_iter().flat_map(comments::paragraphs).map(|it| inline(it) + "\\par\n").collect()
}

fn side_by_side(rules: impl Iterator<Item = String>) -> String {
    // TeX sets a paragraph at once, so a long figure is several.
    let rules: Vec<String> = rules.map(|rule| format!("\\skelitem{{{rule}}}%\n")).collect();
    rules.chunks(100).map(|some| format!("\\skelrules{{%\n{}}}%\n", some.concat())).collect()
}

fn figure(figure: &Figure, width: f32) -> String {
    let mut out = match &figure.signature {
        Some(signature) => {
            let form =
                figure.form.as_ref().map(|form| formula(form, width - 1.0)).unwrap_or_default();
            format!("\\skelheading{{{}}}{{{form}}}\n", formula(signature, width))
        }
        None => "\\par\\addvspace{.7ex}\n".into(),
    };
    if figure.doc.is_some() {
        out += &(paragraphs(figure.doc.as_deref()) + "\\nobreak\n");
    }
    let set = |rules: &[Inference]| side_by_side(rules.iter().map(|rule| inference(rule, width)));
    for block in &figure.blocks {
        out += &match block {
            Block::Table(rows) => table(rows, width),
            Block::Rules(rules) => set(rules),
            Block::Errors(rules) => {
                format!("\\skelnote{{\\itshape Errors}}\\nobreak\n{}", set(rules))
            }
        };
    }
    for (label, prose) in &figure.notes {
        let label =
            label.as_ref().map(|label| format!(r"\skellabel{{{}}}\quad ", text(label, false)));
        out += &format!("\\skelnote{{{}{}}}\n", label.unwrap_or_default(), inline(prose));
    }
    out + "\n"
}

pub fn document(document: &Document) -> String {
    let mut out = format!("{OPENING}\n{PAGE}{PRELUDE}\\begin{{document}}\n");
    out += &format!("{{\\centering\\LARGE {}\\par}}\\bigskip\n", inline(&document.title));
    out.extend(
        document
            .subject
            .iter()
            .map(|it| format!("\\skelheading{{{}}}{{}}\n", formula(it, document.width))),
    );
    out += &paragraphs(document.introduction.as_deref());
    if document.sections.len() > MOST_SECTIONS_UNLISTED {
        out += "\\makeatletter\\@starttoc{toc}\\makeatother\n";
    }
    for section in &document.sections {
        out.extend(
            (!section.title.is_empty())
                .then(|| format!("\n\\section{{{}}}\n", text(&section.title, false))),
        );
        out += &paragraphs(section.introduction.as_deref());
        out.extend(section.figures.iter().map(|it| figure(it, document.width)));
    }
    out + "\\end{document}\n"
}

/// A name as a paper can write it, without the characters that TeX reads in its own way.
fn key(name: &str) -> String {
    let is_special = |it: char| r"\{}%#^~$[]".contains(it) || it.is_control() || it.is_whitespace();
    name.replace(", ", ",").replace(is_special, "-")
}

/// Defines the macros of one semantics.
struct Macros {
    semantics: String,
    width: f32,
    taken: FxHashSet<(&'static str, String)>,
    out: String,
}

impl Macros {
    /// Defines a macro under the first of `names` that is free, and gives the text that calls it.
    fn define(&mut self, kind: &'static str, names: &[String], body: &str) -> String {
        let numbered = (2..).map(|number: usize| format!("{}/{number}", names[names.len() - 1]));
        let mut names = names.iter().cloned().chain(numbered).map(|name| key(&name));
        let name = names.find(|name| self.taken.insert((kind, name.clone()))).unwrap_or_default();
        let semantics = &self.semantics;
        self.out += &format!(
            "% \\skel{kind}{{{name}}}\n\\skeldefine{{{kind}}}{{{semantics}}}{{{name}}}{{%\n{body}}}\n"
        );
        format!("\\skel{kind}[{semantics}]{{{name}}}")
    }

    /// Defines each rule, and gives them side by side. `count` numbers the rules of the figure.
    fn rules(&mut self, figure: &str, rules: &[Inference], count: &mut usize) -> String {
        let mut calls = Vec::new();
        for rule in rules {
            *count += 1;
            let variant = rule.variant.map(|number| format!("/{number}")).unwrap_or_default();
            let names = match &rule.label {
                Some(label) => {
                    vec![format!("{label}{variant}"), format!("{figure}/{label}{variant}")]
                }
                None => vec![format!("{figure}/{count}")],
            };
            calls.push(self.define(
                "rule",
                &names,
                &format!(r"\skelbox{{{}}}", inference(rule, self.width)),
            ));
        }
        side_by_side(calls.into_iter())
    }

    fn figure(&mut self, figure: &Figure) -> String {
        let boxed = |form| format!("\\skelform{{{}}}%\n", formula(form, self.width - 1.0));
        let mut body = figure.form.as_ref().map(boxed).unwrap_or_default();
        if let Some(name) =
            figure.signature.as_ref().filter(|_| figure.key.starts_with("derivation/"))
        {
            body += &format!("\\skelheading{{{}}}{{}}%\n", formula(name, self.width));
        }
        let (mut errors, mut count) = (String::new(), 0);
        for block in &figure.blocks {
            match block {
                Block::Table(rows) => body += &table(rows, self.width),
                Block::Rules(rules) => body += &self.rules(&figure.key, rules, &mut count),
                Block::Errors(rules) => errors += &self.rules(&figure.key, rules, &mut count),
            }
        }
        // A figure that has rules of another one would be wrong without saying so.
        for (_, remark) in
            figure.notes.iter().filter(|(label, _)| label.is_none() && figure.signature.is_some())
        {
            body += &format!("\\skelnote{{{}}}%\n", inline(remark));
        }
        if !errors.is_empty() {
            self.define("figure", &[format!("{}/errors", figure.key)], &errors);
        }
        self.define("figure", std::slice::from_ref(&figure.key), &body)
    }
}

pub fn macros(document: &Document) -> String {
    let semantics = key(&document.name);
    let out = format!(
        "{OPENING}\n% Put \\input in the preamble, then \
         \\skelrule{{NAME}} or \\skelfigure{{NAME}} in the text.\n\
         {PRELUDE}\\def\\skelsemantics{{{semantics}}}\n"
    );
    let mut macros = Macros { semantics, width: document.width, taken: FxHashSet::default(), out };
    for section in &document.sections {
        let calls: Vec<String> =
            section.figures.iter().map(|figure| macros.figure(figure)).collect();
        if let Some(key) = section.key {
            macros.define(
                "figure",
                &[key.into(), format!("all/{key}")],
                &calls.join("\\smallskip\n"),
            );
        }
    }
    macros.out
}
