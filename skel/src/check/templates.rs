//! Checks one template of a `syntax` declaration against the type of its sort.

use skelgen_text::declared::{
    self, Associativity, Grammar, Item, List, Phrase, Role, Template, TokenKind,
};
use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::tokens::{IDENTIFIER, NUMBER, SHOWN};
use super::written_types::UNKNOWN;
use crate::semantics::{
    Literal, Pattern, PatternKind, Semantics, SortDefinition, TemplateDefinition,
};
use crate::syntax::ast::{self, Attribute, Ident, TemplateItem, TemplateVariable};
use crate::types::Type;

type Checked<T> = Result<T, Diagnostic>;

/// The sorts and tokens that a template or a quote can name.
pub struct Vocabulary<'a> {
    pub grammar: &'a Grammar,
    pub sorts: &'a [SortDefinition],
}

impl Vocabulary<'_> {
    /// Each sort, level and token, with its name. A built-in token comes after any of its name.
    pub fn phrases(&self) -> impl Iterator<Item = (Phrase, &str)> {
        let Grammar { sorts, tokens, .. } = self.grammar;
        let sorts = sorts.iter().enumerate().flat_map(|(index, sort)| {
            let levels = sort
                .levels
                .iter()
                .map(move |level| (Phrase::Level(index, level.number), &*level.name));
            [(Phrase::Sort(index), &*sort.name)].into_iter().chain(levels)
        });
        let tokens =
            tokens.iter().enumerate().map(|(index, token)| (Phrase::Token(index), &*token.name));
        sorts.chain(tokens.filter(|(token, _)| *token != Phrase::Token(SHOWN)))
    }

    pub fn type_of(&self, phrase: Phrase, semantics: &Semantics) -> Type {
        let name = match phrase {
            Phrase::Sort(sort) | Phrase::Level(sort, _) => return self.sorts[sort].ty.clone(),
            Phrase::Token(token)
                if matches!(self.grammar.tokens[token].kind, TokenKind::Number(_)) =>
            {
                "int"
            }
            Phrase::Token(_) => "string",
        };
        semantics.standard_type(name, name).map_or(UNKNOWN, |id| Type::Named(id, [].into()))
    }
}

pub fn unspellable(semantics: &Semantics, ty: &Type, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("a template cannot spell a `{}`", ty.display(semantics, &[]))).help(
        "it can spell integers, strings, booleans, lists, options, results, tuples of up to 12, \
         and the variants and records that the semantics declares",
    )
}

/// The check of one template.
struct Reader<'a> {
    semantics: &'a Semantics,
    vocabulary: &'a Vocabulary<'a>,
    role: &'a Role,
    /// The variables of the left side, with their types.
    bound: Vec<(String, Type)>,
    /// The variables of the right side so far, by number.
    variables: Vec<String>,
}

impl Checker<'_> {
    pub fn template(
        &mut self,
        written: &ast::Template,
        sort: usize,
        vocabulary: &Vocabulary<'_>,
    ) -> Option<(Template, TemplateDefinition)> {
        let errors_before = self.report.errors;
        self.may_bind_twice = true;
        let term = self.pattern(&written.term, &vocabulary.sorts[sort].ty);
        if self.report.errors > errors_before {
            return None;
        }
        let checked = self.right_side(written, &term, sort, vocabulary);
        checked.map_err(|error| self.error(error)).ok()
    }

    fn resolved(&self, ty: &Type) -> Type {
        self.holes.resolve(ty, &UNKNOWN).unwrap_or(UNKNOWN)
    }

    fn right_side(
        &self,
        written: &ast::Template,
        term: &Pattern,
        sort: usize,
        vocabulary: &Vocabulary<'_>,
    ) -> Checked<(Template, TemplateDefinition)> {
        let mut template = Template {
            term: declared::Pattern::Any,
            items: Vec::new(),
            level: written.level,
            associativity: None,
            is_longest: false,
            looks_ahead: false,
            role: Role::Ordinary,
        };
        let peers = &vocabulary.grammar.sorts[sort].templates;
        for attribute in &written.attributes {
            apply(attribute, &mut template, peers)?;
        }
        let bound = self.locals.iter().map(|local| (local.name.clone(), self.resolved(&local.ty)));
        let mut reader = Reader {
            semantics: self.place.semantics,
            vocabulary,
            role: &template.role,
            bound: bound.collect(),
            variables: Vec::new(),
        };
        let items = reader.items(&written.items, false)?;
        if !matches!(reader.role, Role::Refused(..)) {
            template.term = self.left_side(term, &reader, false)?;
        }
        let definition = TemplateDefinition { span: written.span, variables: reader.variables };
        Ok((Template { items, ..template }, definition))
    }

    /// `is_fields` holds of the tuple that is a constructor's fields, which need not be spellable
    /// as a whole.
    fn left_side(
        &self,
        term: &Pattern,
        reader: &Reader<'_>,
        is_fields: bool,
    ) -> Checked<declared::Pattern> {
        let (semantics, ty) = (reader.semantics, self.resolved(&term.ty));
        let unwritten = |what: &str| match reader.role {
            Role::PrintOnly => Ok(declared::Pattern::Any),
            _ => Err(Diagnostic::error(
                term.span,
                format!("the parser cannot build {what}, since the right side does not have it"),
            )
            .help("a template that is only printed is marked `{print_only}`")),
        };
        let pattern = match &term.kind {
            PatternKind::Wildcard if ty == Type::unit() => declared::Pattern::Product(Vec::new()),
            PatternKind::Wildcard => return unwritten("this part"),
            PatternKind::Bind(local) => {
                let name = &self.locals[local.0].name;
                if reader.bound.iter().any(|(other, other_type)| other == name && *other_type != ty)
                {
                    return Err(Diagnostic::error(
                        term.span,
                        format!("`{name}` stands for values of two types"),
                    ));
                }
                let Some(number) = reader.variables.iter().position(|other| other == name) else {
                    return unwritten(&format!("`{name}`"));
                };
                if *reader.role == Role::PrintOnly {
                    return Ok(declared::Pattern::Variable(number));
                }
                declared::Pattern::Variable(number)
            }
            PatternKind::Literal(Literal::Int(number)) => declared::Pattern::Int(*number),
            PatternKind::Literal(Literal::Text(text)) => declared::Pattern::Text(text.to_string()),
            PatternKind::Constructor(index, payload) => {
                let is_fields = matches!(&ty, Type::Named(id, _) if matches!(semantics[*id].members()[*index].ty, Type::Tuple(_)))
                    && matches!(payload.kind, PatternKind::Product(_))
                    && *reader.role == Role::PrintOnly;
                declared::Pattern::Case(*index, self.left_side(payload, reader, is_fields)?.into())
            }
            PatternKind::Product(parts) => {
                let parts = parts.iter().map(|part| self.left_side(part, reader, false));
                declared::Pattern::Product(parts.collect::<Checked<_>>()?)
            }
            _ => {
                return Err(Diagnostic::error(
                    term.span,
                    "the left side of a template is one term, built of constructors, literals and variables",
                ));
            }
        };
        if is_fields || semantics.is_spellable(&ty) {
            Ok(pattern)
        } else {
            Err(unspellable(semantics, &ty, term.span))
        }
    }
}

fn apply(attribute: &Attribute, template: &mut Template, peers: &[Template]) -> Checked<()> {
    const MARKS: [&str; 8] =
        ["left", "right", "nonassoc", "longest", "lookahead", "preferred", "print_only", "refused"];
    let Attribute { name: Ident { text: name, span }, arguments } = attribute;
    let error = |message: String| Err(Diagnostic::error(*span, message));
    let (mut grouping, mut role) = (None, None);
    match (name.as_str(), &arguments[..]) {
        ("left", []) => grouping = Some(Associativity::Left),
        ("right", []) => grouping = Some(Associativity::Right),
        ("nonassoc", []) => grouping = Some(Associativity::Neither),
        ("longest", []) => template.is_longest = true,
        ("lookahead", []) => template.looks_ahead = true,
        ("preferred", []) => role = Some(Role::Preferred),
        ("print_only", []) => role = Some(Role::PrintOnly),
        ("refused", [message, help @ ..]) if help.len() < 2 => {
            role = Some(Role::Refused(message.clone(), help.first().cloned()));
        }
        ("refused", _) => {
            return error("`refused` takes a message, and perhaps some help after it".into());
        }
        _ if MARKS.contains(&name.as_str()) => return error(format!("`{name}` takes no text")),
        _ => {
            let unknown = Diagnostic::error(*span, format!("unknown mark `{name}`"));
            let listed = format!(
                "the marks are {}, `binds`, `declares` and `variable`",
                MARKS.map(|mark| format!("`{mark}`")).join(", ")
            );
            return Err(unknown.help(listed).suggest(name, MARKS));
        }
    }
    let level = peers.iter().filter(|peer| peer.level == template.level);
    let declared = level.filter_map(|peer| peer.associativity).chain(template.associativity).next();
    if declared.zip(grouping).is_some_and(|(declared, new)| declared != new) {
        let mixed = Diagnostic::error(*span, "the operators of one level must all group alike");
        return Err(mixed.help("`>` in place of `|` starts a tighter level"));
    }
    template.associativity = grouping.or(template.associativity);
    if role.is_some_and(|role| std::mem::replace(&mut template.role, role) != Role::Ordinary) {
        return error("a template has only one of `preferred`, `print_only` and `refused`".into());
    }
    Ok(())
}

impl Reader<'_> {
    fn items(&mut self, written: &[TemplateItem], is_optional: bool) -> Checked<Vec<Item>> {
        let item = |written: &TemplateItem| match written {
            TemplateItem::Word(spellings) => Ok(Item::Word(spellings.clone())),
            TemplateItem::Glue => Ok(Item::Glue),
            TemplateItem::Variable(variable) => self.variable(variable, is_optional),
            TemplateItem::Optional(span, inner) => {
                let before = self.variables.len();
                let inner = self.items(inner, true)?;
                if self.variables.len() - before > usize::from(!is_optional) {
                    let message = "an optional part can have only one variable, and none in a further optional part";
                    return Err(Diagnostic::error(*span, message)
                        .help("give its contents a sort of their own"));
                }
                Ok(Item::Optional(inner))
            }
        };
        written.iter().map(item).collect()
    }

    fn variable(&mut self, written: &TemplateVariable, is_optional: bool) -> Checked<Item> {
        let TemplateVariable { name: Ident { text: name, span }, repetition, .. } = written;
        let error = |message: String| Diagnostic::error(*span, message);
        if name != "_" && self.variables.contains(name) {
            return Err(error(format!("`{name}` stands twice on the right side")));
        }
        let number = self.variables.len();
        self.variables.push(name.clone());
        let whole = self.bound.iter().find(|(bound, _)| bound == name).map(|(_, ty)| ty);
        if whole.is_none() && !(matches!(self.role, Role::Refused(..)) && written.sort.is_some()) {
            return Err(error(format!("the left side has no variable `{name}`"))
                .help("a keyword or a symbol is written in double quotes")
                .suggest(name, self.bound.iter().map(|(bound, _)| bound.as_str())));
        }
        let container =
            if repetition.is_some() { Some("list") } else { is_optional.then_some("option") };
        let element = match (whole, container) {
            (Some(ty), Some(_)) if !self.semantics.is_spellable(ty) => {
                return Err(unspellable(self.semantics, ty, *span));
            }
            (Some(ty), Some(container)) => Some(self.inside(ty, container).ok_or_else(|| {
                let shown = ty.display(self.semantics, &[]);
                let written_as = if container == "list" {
                    "repeated, so it must be a"
                } else {
                    "optional, so it must be an"
                };
                error(format!("`{name}` is {written_as} `{container}`, but it is a `{shown}`"))
            })?),
            _ => whole,
        };
        let phrase = self.phrase(written, element)?;
        let Some(repetition) = repetition else { return Ok(Item::Part(number, phrase)) };
        let separator = self.items(&repetition.separator, false)?;
        if self.variables.len() > number + 1 {
            return Err(error("a separator cannot have a variable".into()));
        }
        let (may_be_empty, may_trail) = (repetition.may_be_empty, repetition.may_trail);
        Ok(Item::List(number, List { element: phrase, may_be_empty, separator, may_trail }))
    }

    /// The type of the items, if `ty` is the standard list or option that `container` names.
    fn inside<'t>(&self, ty: &'t Type, container: &str) -> Option<&'t Type> {
        let wanted = self.semantics.standard_type(container, container)?;
        matches!(ty, Type::Named(id, _) if *id == wanted).then(|| &ty.parts()[0])
    }

    /// What a variable is read as: the sort or token that it names, or the one for its type.
    fn phrase(&self, written: &TemplateVariable, ty: Option<&Type>) -> Checked<Phrase> {
        let (vocabulary, semantics) = (self.vocabulary, self.semantics);
        let Some(Ident { text: named, span }) = &written.sort else {
            let sorts =
                (0..vocabulary.sorts.len()).filter(|sort| vocabulary.sorts[*sort].is_default);
            let mut defaults =
                [IDENTIFIER, NUMBER].map(Phrase::Token).into_iter().chain(sorts.map(Phrase::Sort));
            let found = defaults.find(|phrase| Some(&vocabulary.type_of(*phrase, semantics)) == ty);
            let found = found.or((*self.role == Role::PrintOnly).then_some(Phrase::Token(SHOWN)));
            return found.ok_or_else(|| self.without_syntax(&written.name, ty.unwrap_or(&UNKNOWN)));
        };
        let Some((phrase, _)) = vocabulary.phrases().find(|(_, name)| name == named) else {
            let unknown =
                Diagnostic::error(*span, format!("unknown sort, level or token `{named}`"));
            return Err(unknown.suggest(named, vocabulary.phrases().map(|(_, name)| name)));
        };
        let found = vocabulary.type_of(phrase, semantics);
        let Some(ty) = ty.filter(|ty| **ty != found) else { return Ok(phrase) };
        let (found, wanted) = (found.display(semantics, &[]), ty.display(semantics, &[]));
        Err(Diagnostic::error(
            *span,
            format!("`{named}` gives a `{found}`, but a `{wanted}` is needed here"),
        ))
    }

    fn without_syntax(&self, Ident { text: name, span }: &Ident, ty: &Type) -> Diagnostic {
        let shown = ty.display(self.semantics, &[]);
        let help = match ty {
            _ if !self.semantics.is_spellable(ty) => return unspellable(self.semantics, ty, *span),
            _ if self.inside(ty, "list").is_some() => {
                format!("write `{name}*` or `{name}+`, perhaps with a separator: `{name}* % \",\"`")
            }
            _ if self.inside(ty, "option").is_some() => format!("write `{name}?`"),
            Type::Named(_, arguments) if arguments.is_empty() => {
                format!("declare `syntax {shown} = ...`")
            }
            _ => format!("declare a sort for it: `syntax NAME: {shown} = ...`"),
        };
        Diagnostic::error(*span, format!("`{name}` is a `{shown}`, which has no syntax")).help(help)
    }
}
