//! Writes formulas, rules and tables in the commands of `prelude.tex`.

use super::characters::{math, text};
use crate::page::formula::{Atom, Font, Formula, Space};
use crate::page::lines::{Line, Piece, lines};
use crate::page::tables::{Table, TableLine};
use crate::page::{Inference, Premise};

/// TeX holds a whole table in one box, whose height has a limit.
const MOST_ROWS: usize = 200;

fn script(script: &str) -> String {
    let is_word = script.chars().filter(|it| it.is_alphabetic()).count() > 1;
    if is_word { format!(r"\mbox{{\scriptsize {}}}", text(script, false)) } else { math(script) }
}

fn atom(atom: &Atom) -> String {
    let boxed =
        |command: &str| format!(r"\{command}{{{}}}", text(&atom.text, atom.font == Font::Code));
    let is_letter =
        atom.text.chars().count() == 1 && !atom.text.starts_with(|it| matches!(it, 'À'..='ɏ'));
    let mut out = match atom.font {
        _ if atom.text.is_empty() => "{}".into(),
        Font::Symbol => math(&atom.text),
        Font::Variable if is_letter => math(&atom.text),
        Font::Variable => boxed("skelvar"),
        Font::Constructor => boxed("skelcon"),
        Font::Function => boxed("skelfun"),
        Font::Code => boxed("skelcode"),
        Font::Keyword => boxed("skelkey"),
        Font::Prose => boxed("skeltext"),
    };
    if atom.is_barred {
        out = format!(r"\overline{{{out}}}");
    }
    if !atom.below.is_empty() {
        out += &format!("_{{{}}}", script(&atom.below));
    }
    if atom.primes > 0 || !atom.above.is_empty() {
        out += &format!("^{{{}{}}}", r"\prime".repeat(atom.primes.min(200)), script(&atom.above));
    }
    out
}

fn line(line: &Line) -> String {
    let indent = (line.indent > 0.0).then(|| format!(r"\kern{:.1}em ", line.indent));
    let piece = |piece: &Piece| match piece {
        Piece::Atom(it) => atom(it),
        Piece::Space(Space::None) => String::new(),
        Piece::Space(Space::Thin) => r"\,".into(),
        Piece::Space(Space::Medium) => r"\:".into(),
        Piece::Space(Space::Thick) => r"\;".into(),
        Piece::Space(Space::Word) => r"\ ".into(),
    };
    indent.into_iter().chain(line.pieces.iter().map(piece)).collect()
}

pub fn formula(formula: &Formula, width: f32) -> String {
    match &lines(formula, width)[..] {
        [only] => line(only),
        all => format!(
            "\\skellines{{%\n{}}}",
            all.iter().map(|it| format!("    {}\\cr\n", line(it))).collect::<String>()
        ),
    }
}

pub fn inference(rule: &Inference, width: f32) -> String {
    let room = rule.room(width);
    let premise = |premise: &Premise| {
        let inside = match premise {
            Premise::Formula(it) => formula(it, room),
            Premise::Derived(inner) => inference(inner, width),
        };
        format!("%\n  \\skelpremise{{{inside}}}")
    };
    let variant = rule.variant.map(|number| format!("$_{{{number}}}$")).unwrap_or_default();
    let label = text(rule.label.as_deref().unwrap_or_default(), false) + &variant;
    let premises: String = rule.premises.iter().map(premise).collect();
    format!("\\skelinfer{{{label}}}{{{premises}}}{{%\n  {}}}", formula(&rule.conclusion, room))
}

pub fn table(table: &Table, width: f32) -> String {
    let (before, margin) = table.margin.map_or((r"\kern1em", 0.0), |margin| (r"\hfill", margin));
    let row = |row: &TableLine| match row {
        TableLine::Across(left) => {
            let indent = if table.margin.is_none() { before } else { "" };
            format!("  \\skelacross{{{indent}}}{{{}}}\n", line(left))
        }
        TableLine::Cells { left, sign, right, remark } => {
            let rest = match remark {
                Some(remark) => format!(r"{}&{}\cr", line(right), line(remark)),
                None => format!(r"\skelwide{{{}}}", line(right)),
            };
            format!("  {}&{}&{rest}\n", line(left), math(sign))
        }
    };
    let part = |rows: &[TableLine]| {
        format!(
            "\\skeltable{{{before}}}{{{margin:.1}em}}{{%\n{}}}%\n",
            rows.iter().map(row).collect::<String>()
        )
    };
    table.lines(width).chunks(MOST_ROWS).map(part).collect()
}
