//! Reads the hints `@form ...`, which say how a skeleton or a constructor is written.

use rustc_hash::FxHashMap;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{
    Body, FileId, Member, Pattern, PatternKind, Shape, TypeId, ValueDefinition, ValueId,
};
use skelgen_skel::types::Type;
use skelgen_text::{Diagnostic, Span, plural};

use crate::comments;
use crate::library::is_type;

/// The symbols that a hint may spell in ASCII.
const SPELLINGS: [(&str, &str); 14] = [
    ("|-", "⊢"),
    ("-|", "⊣"),
    ("|=", "⊨"),
    ("|->", "↦"),
    ("->", "→"),
    ("-->", "⟶"),
    ("<-", "←"),
    ("=>", "⇒"),
    ("==>", "⟹"),
    ("~>", "⇝"),
    ("-o", "⊸"),
    ("<=", "≤"),
    (">=", "≥"),
    ("!=", "≠"),
];

/// What a name in a form stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// An argument, or a part of a constructor's payload.
    Argument(usize),
    /// A component of an argument.
    Component(usize, usize),
    /// The result, or this component of it if the form names several.
    Result(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Name(String),
    Word(String),
    Symbol(String),
    /// A superscript, written `^x` or `^{text}`.
    Above(String),
    /// A subscript after a symbol, written `_x` or `_{text}`.
    Below(String),
    Space,
}

pub struct Hint {
    pub items: Vec<Item>,
    pub slots: FxHashMap<String, Slot>,
    /// How many names stand for the result.
    pub results: usize,
    /// The parameters that the form leaves out.
    pub implicit: Vec<(String, Slot)>,
}

/// The hints of a semantics, and what is wrong with those that cannot be used.
#[derive(Default)]
pub struct Hints {
    pub values: FxHashMap<ValueId, Hint>,
    pub constructors: FxHashMap<(TypeId, usize), Hint>,
    pub faults: Vec<(FileId, Diagnostic)>,
}

/// A message and its help.
type Fault = (String, String);

const NAMES_HELP: &str =
    "a name is a parameter or the result; write any other word in double quotes";

fn is_script(character: char) -> bool {
    matches!(character, '²' | '³' | '¹' | 'ʰ'..='ʸ' | 'ᴬ'..='ᵪ' | 'ᶜ' | 'ᶠ' | 'ᶻ' | '⁰'..='ₜ' | 'ⱼ')
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() && character != 'λ' && !is_script(character)
}

fn is_in_name(character: char) -> bool {
    (character.is_alphanumeric() && character != 'λ')
        || "_'\u{300}\u{301}\u{308}".contains(character)
}

/// The text of the script with which `form` starts, and the length of the whole.
fn script(form: &str) -> Option<(&str, usize)> {
    let rest = form.strip_prefix(['^', '_'])?;
    if let Some((text, _)) = rest.strip_prefix('{').and_then(|inside| inside.split_once('}')) {
        return Some((text, text.len() + 3));
    }
    let length = rest.chars().next().filter(|next| !next.is_whitespace())?.len_utf8();
    Some((&rest[..length], length + 1))
}

/// The items of a form. `None` if a double quote is not closed.
fn items(mut form: &str) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    while let Some(first) = form.chars().next() {
        let run = |test: fn(char) -> bool| form.find(|next| !test(next)).unwrap_or(form.len());
        let spelled = SPELLINGS.iter().filter(|(ascii, _)| {
            form.strip_prefix(ascii)
                .is_some_and(|rest| *ascii != "-o" || !rest.starts_with(is_in_name))
        });
        let (item, length) = if let Some((ascii, symbol)) = spelled.max_by_key(|it| it.0.len()) {
            (Item::Symbol(symbol.to_string()), ascii.len())
        } else if first == '"' {
            let (word, _) = form[1..].split_once('"')?;
            (Item::Word(word.into()), word.len() + 2)
        } else if let Some((text, length)) = script(form) {
            (if first == '^' { Item::Above(text.into()) } else { Item::Below(text.into()) }, length)
        } else if first.is_whitespace() {
            (Item::Space, run(char::is_whitespace))
        } else if starts_name(first) {
            (Item::Name(form[..run(is_in_name)].into()), run(is_in_name))
        } else {
            (Item::Symbol(first.into()), first.len_utf8())
        };
        items.push(item);
        form = &form[length..];
    }
    Some(items)
}

/// The names in a form, once each, from left to right.
fn names(items: &[Item]) -> Vec<&str> {
    let mut names = Vec::new();
    for item in items {
        if let Item::Name(name) = item
            && !names.contains(&name.as_str())
        {
            names.push(name.as_str());
        }
    }
    names
}

fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// The type inside a `result` or an `option`, or else the type itself.
pub fn unwrapped<'t>(semantics: &Semantics, ty: &'t Type) -> &'t Type {
    let wraps = is_type(semantics, ty, "result") || is_type(semantics, ty, "option");
    if wraps { &ty.parts()[0] } else { ty }
}

fn of_skeleton(
    semantics: &Semantics,
    value: &ValueDefinition,
    items: Vec<Item>,
) -> Result<Hint, Fault> {
    let mut others = names(&items);
    let (mut slots, mut implicit, mut unnamed) = (FxHashMap::default(), Vec::new(), Vec::new());
    let name_of = |body: &Body, pattern: &Pattern| match pattern.kind {
        PatternKind::Bind(local) | PatternKind::As(local, _) => {
            Some(body.locals[local.0].name.clone())
        }
        _ => None,
    };
    let mut result = &value.ty;
    let parameters: Vec<Option<(&Body, &Pattern)>> = match &value.body {
        Some(body) => body.parameters.iter().map(|pattern| Some((body, pattern))).collect(),
        None => vec![None; crate::library::arrows(&value.ty)],
    };
    for (index, parameter) in parameters.into_iter().enumerate() {
        let named: Option<Vec<(String, Slot)>> = parameter.and_then(|(body, pattern)| {
            let whole = name_of(body, pattern).map(|name| vec![(name, Slot::Argument(index))]);
            let PatternKind::Product(parts) = &pattern.kind else { return whole };
            let component = |(at, part)| Some((name_of(body, part)?, Slot::Component(index, at)));
            let parts: Vec<_> = parts.iter().enumerate().map(component).collect::<Option<_>>()?;
            parts.iter().any(|(name, _)| others.contains(&name.as_str())).then_some(parts)
        });
        match (named, &result.parts()[0]) {
            (Some(named), _) => {
                let (given, left_out): (Vec<_>, Vec<_>) =
                    named.into_iter().partition(|(name, _)| others.contains(&name.as_str()));
                slots.extend(given);
                implicit.extend(left_out);
            }
            (None, Type::Tuple(parts)) if parameter.is_none() || parts.is_empty() => {
                unnamed.extend((0..parts.len()).map(|at| Slot::Component(index, at)));
            }
            (None, _) => unnamed.push(Slot::Argument(index)),
        }
        result = &result.parts()[1];
    }
    others.retain(|name| !slots.contains_key(*name));
    let Some((for_parameters, for_result)) = others.split_at_checked(unnamed.len()) else {
        let lacking = plural(unnamed.len() - others.len(), "argument");
        let help = "a parameter that has no name takes the next name of the form";
        return Err((
            format!("this form has no place for {lacking} of `{}`", value.name),
            help.into(),
        ));
    };
    let payload = unwrapped(semantics, result);
    let parts = if let Type::Tuple(parts) = payload { parts.len() } else { 1 };
    if ![0, parts.min(1), parts].contains(&for_result.len()) {
        let (verb, shown) = (
            if for_result.len() == 1 { "is no parameter" } else { "are no parameters" },
            result.display(semantics, &value.type_parameters),
        );
        let names = listed(for_result);
        let message = format!("{names} {verb} of `{}`, whose result is one `{shown}`", value.name);
        return Err((message, NAMES_HELP.into()));
    }
    slots.extend(for_parameters.iter().map(|name| name.to_string()).zip(unnamed));
    slots.extend(for_result.iter().map(|name| name.to_string()).zip((0..).map(Slot::Result)));
    Ok(Hint { results: for_result.len(), items, slots, implicit })
}

fn of_constructor(semantics: &Semantics, member: &Member, items: Vec<Item>) -> Result<Hint, Fault> {
    let parts = match &member.ty {
        Type::Tuple(parts) => parts,
        only => std::slice::from_ref(only),
    };
    let shown: Vec<usize> =
        (0..parts.len()).filter(|at| !is_type(semantics, &parts[*at], "span")).collect();
    let names = names(&items);
    if names.len() != shown.len() {
        let (has, needs) = (plural(names.len(), "name"), plural(shown.len(), "part"));
        let help = "the names are its parts in order, without spans; \
                    write any other word in double quotes";
        return Err((
            format!("this form has {has}, but `{}` has {needs}", member.name),
            help.into(),
        ));
    }
    let slots = names.into_iter().map(String::from).zip(shown.into_iter().map(Slot::Argument));
    Ok(Hint { slots: slots.collect(), items, results: 0, implicit: Vec::new() })
}

/// The doc comment of something that has its name at `span` of `file`.
struct Documented<'a> {
    doc: Option<&'a str>,
    file: FileId,
    span: Span,
    /// Whether the comment comes after the name.
    trails: bool,
}

impl Hints {
    pub fn read(semantics: &Semantics) -> Self {
        let mut hints = Self::default();
        let is_own = |file: FileId| !semantics[file].is_standard;
        for (id, value) in semantics.values.iter().enumerate().filter(|(_, it)| is_own(it.file)) {
            let (doc, file, span) = (value.doc.as_deref(), value.file, value.span);
            let documented = Documented { doc, file, span, trails: false };
            let hint =
                hints.one(semantics, documented, |items| of_skeleton(semantics, value, items));
            hints.values.extend(hint.map(|hint| (ValueId(id), hint)));
        }
        for (id, ty) in semantics.types.iter().enumerate().filter(|(_, it)| is_own(it.file)) {
            let misplaced = |_| {
                let help = "put it before a `val`, or after a constructor";
                Err(("only a skeleton, a filter or a constructor has a form".into(), help.into()))
            };
            let (file, trails) = (ty.file, matches!(ty.shape, Shape::Variant(_)));
            let documented =
                Documented { doc: ty.doc.as_deref(), file, span: ty.span, trails: false };
            hints.one(semantics, documented, misplaced);
            for (index, member) in ty.members().iter().enumerate() {
                let documented =
                    Documented { doc: member.doc.as_deref(), file, span: member.span, trails };
                let hint = hints.one(semantics, documented, |items| match trails {
                    true => of_constructor(semantics, member, items),
                    false => misplaced(items),
                });
                hints.constructors.extend(hint.map(|hint| ((TypeId(id), index), hint)));
            }
        }
        hints.faults.sort_by_key(|(file, fault)| (*file, fault.span));
        hints
    }

    fn one(
        &mut self,
        semantics: &Semantics,
        Documented { doc, file, span, trails }: Documented<'_>,
        read: impl FnOnce(Vec<Item>) -> Result<Hint, Fault>,
    ) -> Option<Hint> {
        let doc = doc?;
        let found = comments::hints(doc);
        let hint = doc[found.last()?.clone()].trim_end();
        let fault = |message: &str, help: &str| Err((message.into(), help.into()));
        let read = match items(comments::form(hint)) {
            _ if found.len() > 1 => fault("this comment has a form already", "keep one"),
            None => fault("a `\"` of this form is not closed", "a form ends with its line"),
            Some(items) if items.is_empty() => fault(
                "this hint has no form",
                "write one on the same line, as in `@form Γ ⊢ e : τ`",
            ),
            Some(items) => read(items),
        };
        let locate = |(message, help): Fault| {
            let (before, after) = semantics[file].source.text().split_at(span.start as usize);
            let start = if trails {
                after.find(hint).map(|at| before.len() + at)
            } else {
                before.rfind(hint)
            };
            let span = start.map_or(span, |start| Span::new(start, start + hint.len()));
            self.faults.push((file, Diagnostic::error(span, message).help(help)));
        };
        read.map_err(locate).ok()
    }
}
