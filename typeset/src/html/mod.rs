//! Writes a document as one HTML page.

use rustc_hash::FxHashSet;

use crate::comments;
use crate::page::formula::{Atom, Font, Formula, Link, Space};
use crate::page::lines::{Line, Piece, lines};
use crate::page::tables::{Table, TableLine};
use crate::page::{BETWEEN_PREMISES, Block, Document, Figure, Inference, Premise};

pub const OPENING: &str = "<!DOCTYPE html><!-- Typeset by skelgen, which replaces this file. -->";

const STYLE: &str = include_str!("page.css");

/// Text for a page, outside its tags. A character that would not show is spelt out.
fn escaped(text: &str) -> String {
    let of_character = |character: char| match character {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        '\n' | '\t' => " ".into(),
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => character.escape_unicode().to_string(),
        _ if character.is_control() => character.escape_unicode().to_string(),
        _ => character.to_string(),
    };
    text.chars().map(of_character).collect()
}

fn inline(prose: &str) -> String {
    let span = |(text, is_code)| {
        if is_code { format!("<code>{}</code>", escaped(text)) } else { escaped(text) }
    };
    comments::spans(prose).map(span).collect()
}

fn paragraphs(prose: Option<&str>) -> String {
    prose
        .into_iter()
        .flat_map(comments::paragraphs)
        .map(|it| format!("<p>{}</p>\n", inline(it)))
        .collect()
}

fn anchor(link: Link) -> String {
    match link {
        Link::Value(id) => format!("value-{}", id.0),
        Link::Type(id) => format!("type-{}", id.0),
    }
}

struct Writer {
    width: f32,
    /// What the page defines, and a name can thus lead to.
    defined: FxHashSet<Link>,
    /// The entries of the index: a name, what it is, and its anchor.
    index: Vec<(String, &'static str, String)>,
    /// Whether rules are listed in the index.
    has_index: bool,
}

pub fn page(document: &Document) -> String {
    let figures = document.sections.iter().flat_map(|section| &section.figures);
    let defined: FxHashSet<Link> =
        figures.filter_map(|figure| Some(figure.defines.as_ref()?.0)).collect();
    let mut writer = Writer {
        width: document.width,
        has_index: !defined.is_empty(),
        defined,
        index: Vec::new(),
    };
    let (mut contents, mut body) = (String::new(), String::new());
    for (number, section) in document.sections.iter().enumerate() {
        let title = escaped(&section.title);
        body += &format!("<section id=\"section-{number}\">\n");
        if !title.is_empty() {
            contents += &format!("<a href=\"#section-{number}\">{title}</a>\n");
            body += &format!("<h2>{title}</h2>\n");
        }
        body += &paragraphs(section.introduction.as_deref());
        body.extend(section.figures.iter().map(|figure| writer.figure(figure)));
        body += "</section>\n";
    }
    if writer.has_index {
        contents = format!("<nav>\n{contents}<a href=\"#index\">Index</a>\n</nav>\n");
        body += &writer.index();
    }
    let subject = document
        .subject
        .iter()
        .map(|it| format!("<p>{}</p>\n", writer.formula(it, document.width)));
    let introduction = subject.collect::<String>() + &paragraphs(document.introduction.as_deref());
    let title = escaped(&document.title);
    format!(
        "{OPENING}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n{introduction}{contents}{body}</body>\n</html>\n"
    )
}

impl Writer {
    fn index(&mut self) -> String {
        self.index.sort_by_key(|(name, ..)| name.to_lowercase());
        let entry = |(name, kind, anchor): &(String, &str, String)| {
            format!("<li><a class=\"{kind}\" href=\"#{anchor}\">{}</a></li>\n", escaped(name))
        };
        let entries: String = self.index.iter().map(entry).collect();
        format!("<section id=\"index\">\n<h2>Index</h2>\n<ul>\n{entries}</ul>\n</section>\n")
    }

    fn figure(&mut self, figure: &Figure) -> String {
        let mut out = String::from(if figure.signature.is_some() {
            "<article"
        } else {
            "<article class=\"bare\""
        });
        if let Some((link, name)) = &figure.defines {
            out += &format!(" id=\"{}\"", anchor(*link));
            let kind = if matches!(link, Link::Type(_)) { "variable" } else { "function" };
            self.index.push((name.clone(), kind, anchor(*link)));
        }
        out += ">\n";
        if let Some(signature) = &figure.signature {
            let boxed = |form| {
                format!("<div class=\"form\">{}</div>", self.formula(form, self.width - 1.0))
            };
            let form = figure.form.as_ref().map(boxed).unwrap_or_default();
            out += &format!(
                "<header><h3>{}</h3>{form}</header>\n",
                self.formula(signature, self.width)
            );
        }
        out += &paragraphs(figure.doc.as_deref());
        for block in &figure.blocks {
            out += &match block {
                Block::Table(table) => self.table(table),
                Block::Rules(rules) => self.rules(rules),
                Block::Errors(rules) => format!(
                    "<details open><summary>Errors</summary>\n{}</details>\n",
                    self.rules(rules)
                ),
            };
        }
        for (label, prose) in &figure.notes {
            let label =
                label.as_ref().map(|it| format!("<span class=\"label\">{}</span> ", escaped(it)));
            out +=
                &format!("<p class=\"note\">{}{}</p>\n", label.unwrap_or_default(), inline(prose));
        }
        out + "</article>\n"
    }

    fn rules(&mut self, rules: &[Inference]) -> String {
        let mut out = String::from("<div class=\"rules\">\n");
        for rule in rules {
            let mut id = String::new();
            if let Some(label) =
                rule.label.as_ref().filter(|_| self.has_index && rule.variant <= Some(1))
            {
                let anchor = format!("rule-{}", self.index.len());
                id = format!(" id=\"{anchor}\"");
                self.index.push((label.clone(), "label", anchor));
            }
            out += &format!("<div class=\"rule\"{id}>{}</div>\n", self.inference(rule));
        }
        out + "</div>\n"
    }

    fn inference(&self, rule: &Inference) -> String {
        let room = rule.room(self.width);
        let (mut premises, mut used) = (String::from("<div>"), 0.0);
        for premise in &rule.premises {
            if used > 0.0 && used + premise.width() > room {
                premises += "</div><div>";
                used = 0.0;
            }
            used += premise.width() + BETWEEN_PREMISES;
            premises += &match premise {
                Premise::Formula(formula) => self.formula(formula, room),
                Premise::Derived(inner) => {
                    format!("<div class=\"rule\">{}</div>", self.inference(inner))
                }
            };
        }
        let variant = rule.variant.map(|number| format!("<sub>{number}</sub>")).unwrap_or_default();
        let label = rule
            .label
            .as_ref()
            .map(|it| format!("<span class=\"label\">{}{variant}</span>", escaped(it)));
        let conclusion = self.formula(&rule.conclusion, room);
        format!(
            "<div class=\"premises\">{premises}</div></div>\
             <div class=\"conclusion\">{conclusion}</div>{}",
            label.unwrap_or_default()
        )
    }

    fn table(&self, table: &Table) -> String {
        let mut out = match table.margin {
            Some(margin) => {
                format!("<div class=\"table grammar\" style=\"--margin:{margin:.1}em\">\n")
            }
            None => "<div class=\"table\">\n".into(),
        };
        let cell = |class: &str, line: &Line| {
            format!("<span class=\"{class}\">{}</span>", self.line(line))
        };
        for line in table.lines(self.width) {
            out += &match line {
                TableLine::Across(line) => cell("across", &line),
                TableLine::Cells { left, sign, right, remark } => {
                    let rest = remark.map_or_else(
                        || cell("wide", &right),
                        |remark| cell("right", &right) + &cell("remark", &remark),
                    );
                    format!(
                        "{}<span class=\"sign\">{}</span>{rest}",
                        cell("left", &left),
                        escaped(sign)
                    )
                }
            };
            out += "\n";
        }
        out + "</div>\n"
    }

    fn formula(&self, formula: &Formula, width: f32) -> String {
        let lines: Vec<String> = lines(formula, width).iter().map(|line| self.line(line)).collect();
        format!("<span class=\"math\">{}</span>", lines.join("<br>"))
    }

    fn line(&self, line: &Line) -> String {
        let mut out = String::new();
        if line.indent > 0.0 {
            out += &format!("<span style=\"margin-left:{:.1}em\"></span>", line.indent);
        }
        for piece in &line.pieces {
            match piece {
                Piece::Atom(atom) => out += &self.atom(atom),
                Piece::Space(Space::None) => {}
                Piece::Space(Space::Thin) => out.push('\u{2009}'),
                Piece::Space(Space::Medium | Space::Thick | Space::Word) => out.push(' '),
            }
        }
        out
    }

    fn atom(&self, atom: &Atom) -> String {
        // Capitals beyond Latin stand upright, as in TeX.
        let is_upright = atom.text.chars().all(|it| !it.is_ascii() && !it.is_lowercase());
        let text = escaped(&atom.text.replace('⧺', "++"));
        let mut out = match atom.font {
            Font::Variable if is_upright => text,
            Font::Variable => format!("<i>{text}</i>"),
            Font::Code => format!("<code>{text}</code>"),
            Font::Keyword => format!("<b>{text}</b>"),
            Font::Constructor => format!("<span class=\"constructor\">{text}</span>"),
            Font::Function | Font::Prose | Font::Symbol => text,
        };
        if atom.is_barred {
            out = format!("<span class=\"list\">{out}</span>");
        }
        out += &"′".repeat(atom.primes);
        for (tag, script) in [("sub", &atom.below), ("sup", &atom.above)] {
            out.extend((!script.is_empty()).then(|| format!("<{tag}>{}</{tag}>", escaped(script))));
        }
        match atom.link.filter(|link| self.defined.contains(link)) {
            Some(link) => format!("<a href=\"#{}\">{out}</a>", anchor(link)),
            None => out,
        }
    }
}
