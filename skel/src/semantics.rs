//! The checked form of a semantics: names resolved, types known, binders and aliases expanded.

#![allow(missing_docs)]

mod bodies;
pub mod language;
pub(crate) mod scopes;
mod seniority;
mod states;
pub mod types;
pub mod written;

use std::ops::Index;
use std::path::PathBuf;
use std::rc::Rc;

use skelgen_text::{Source, Span};

pub use bodies::{Body, Choice, Expr, ExprKind, Literal, Local, LocalId, Pattern, PatternKind};
use language::Language;
use scopes::Scopes;
pub use states::Subject;
use types::Type;

/// A well-formed semantics, with every file that it imports.
#[derive(Clone)]
pub struct Semantics {
    /// The root file comes first.
    pub files: Vec<File>,
    pub types: Vec<TypeDefinition>,
    pub values: Vec<ValueDefinition>,
    pub rules: Vec<Rule>,
    /// The values that Rust provides or may provide, outside the standard library.
    pub filters: Vec<Filter>,
    /// The paths at which a new file would hide one that is imported now.
    pub absent_files: Vec<PathBuf>,
    /// The concrete syntax, if any is declared.
    pub syntax: Option<DeclaredSyntax>,
    /// The types that `context` declarations have made.
    pub contexts: Vec<TypeId>,
    /// What the root file's `language` declaration says, if it has one.
    pub language: Option<Language>,
    /// The values that are declared with `test`. Each has a parameter, if only `()`, and gives a `bool`.
    pub tests: Vec<ValueId>,
    /// The values that are declared with `generator`.
    pub generators: Vec<ValueId>,
    pub(crate) scopes: Scopes,
}

/// What the `syntax` and `token` declarations of all files say.
#[derive(Clone)]
pub struct DeclaredSyntax {
    /// The parser and the printer, with the grammar as plain data.
    pub engine: Rc<skelgen_text::declared::Syntax>,
    /// In the order of the grammar's sorts.
    pub sorts: Vec<SortDefinition>,
}

/// The declaration of a sort.
#[derive(Clone)]
pub struct SortDefinition {
    /// The type of its phrases.
    pub ty: Type,
    /// Whether it is what a value of that type is read and printed as, unless another is named.
    pub is_default: bool,
    /// Its documentation comment.
    pub doc: Option<String>,
    /// The file that declares it.
    pub file: FileId,
    /// Where its name stands.
    pub span: Span,
    /// Where each of its templates stands.
    pub templates: Vec<TemplateDefinition>,
}

/// What a template has in the text besides its meaning, for those who show it.
#[derive(Clone)]
pub struct TemplateDefinition {
    /// Where it stands.
    pub span: Span,
    /// The names of its variables, by their number.
    pub variables: Vec<String>,
}

macro_rules! ids {
    ($($id:ident indexes $field:ident of $item:ty;)*) => {$(
        #[doc = concat!("An index into `Semantics::", stringify!($field), "`.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl Index<$id> for Semantics {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }
    )*};
}

ids! {
    FileId indexes files of File;
    TypeId indexes types of TypeDefinition;
    ValueId indexes values of ValueDefinition;
    RuleId indexes rules of Rule;
}

/// One Skel file.
#[derive(Clone)]
pub struct File {
    /// The name that the root file gives it with `as`, or else its file's name without extension.
    pub module: String,
    /// Its path from the root file's folder, with `/` between the parts.
    pub relative_path: String,
    pub source: Source,
    /// Whether it is part of the standard library, whose filters the runtime implements.
    pub is_standard: bool,
}

#[derive(Clone)]
pub struct TypeDefinition {
    pub name: String,
    pub doc: Option<String>,
    pub file: FileId,
    pub span: Span,
    pub parameters: Vec<String>,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    Unspecified,
    /// The constructors, each with its one payload.
    Variant(Vec<Member>),
    Record(Vec<Member>),
    /// No `Type` refers to an alias.
    Alias(Type),
}

/// A constructor or a field.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub doc: Option<String>,
    pub span: Span,
    pub ty: Type,
}

impl TypeDefinition {
    /// Its constructors or fields.
    pub fn members(&self) -> &[Member] {
        match &self.shape {
            Shape::Variant(members) | Shape::Record(members) => members,
            Shape::Unspecified | Shape::Alias(_) => &[],
        }
    }
}

#[derive(Clone)]
pub struct ValueDefinition {
    pub name: String,
    pub doc: Option<String>,
    pub file: FileId,
    pub span: Span,
    pub type_parameters: Vec<String>,
    /// The whole type, with an arrow for each parameter.
    pub ty: Type,
    /// `None` for a filter or an unspecified constant that has no default.
    pub body: Option<Body>,
}

impl ValueDefinition {
    /// Whether it was a `let rec` inside another value. Its name is then `outer.inner`.
    pub fn is_local(&self) -> bool {
        self.name.contains('.')
    }
}

/// A filter or an unspecified constant.
#[derive(Clone)]
pub struct Filter {
    pub id: ValueId,
    /// Its type with the aliases that its declaration names. No other type refers to an alias.
    pub written: Type,
    /// The value whose body is its default, if it has one. The checker gives the filter itself.
    pub default: Option<ValueId>,
}

/// A skeleton or arm that traces and coverage speak of.
#[derive(Clone)]
pub struct Rule {
    pub name: String,
    pub file: FileId,
    pub span: Span,
    /// Present if only coverage speaks of it; see [`Semantics::with_marks`].
    pub mark: Option<skelgen_runtime::rules::Mark>,
}

impl Semantics {
    /// The value that a name stands for in the root file.
    pub fn value_named(&self, name: &str) -> Option<ValueId> {
        self.scopes.root_value(name)
    }

    /// Whether a value belongs to the standard library.
    pub fn is_standard(&self, value: ValueId) -> bool {
        self[self[value].file].is_standard
    }

    /// A type of the standard library, if its module is loaded. Those of literals always are.
    pub fn standard_type(&self, module: &str, name: &str) -> Option<TypeId> {
        let file = self.files.iter().position(|file| file.is_standard && file.module == module)?;
        self.scopes.own_type(FileId(file), name)
    }

    /// A value of the standard library, if its module is loaded.
    pub fn standard_value(&self, module: &str, name: &str) -> Option<ValueId> {
        let file = self.files.iter().position(|file| file.is_standard && file.module == module)?;
        self.scopes.own_value(FileId(file), name)
    }

    /// Whether a value is the skeleton that fails with the message of an `else` or a `fail`, which
    /// is its argument.
    pub fn is_refusal(&self, value: ValueId) -> bool {
        self[value].name == "refuse" && self.standard_value("notation", "refuse") == Some(value)
    }

    /// The types of a tuple's components, a record's fields or a variant's payloads.
    pub fn member_type(&self, ty: &Type, index: usize) -> Type {
        match ty {
            Type::Named(id, arguments) => self[*id].members()[index].ty.substitute(arguments),
            _ => ty.parts()[index].clone(),
        }
    }

    /// How many components, fields or constructors a type has.
    pub fn member_count(&self, ty: &Type) -> usize {
        match ty {
            Type::Named(id, _) => self[*id].members().len(),
            Type::Tuple(parts) => parts.len(),
            _ => 0,
        }
    }

    /// The file's path from the root file's folder, so that nothing derived from the semantics
    /// depends on where that folder lies.
    pub fn file_name(&self, file: FileId) -> &str {
        &self[file].relative_path
    }

    /// `FILE:LINE`.
    pub fn location(&self, file: FileId, span: Span) -> String {
        format!("{}:{}", self.file_name(file), self[file].source.line(span.start as usize))
    }

    /// The rules as the runtime describes them, by `RuleId`.
    pub fn described_rules(&self) -> Vec<skelgen_runtime::rules::Rule> {
        const MOST_BYTES: usize = 1_000;
        let describe = |rule: &Rule| {
            let source = &self[rule.file].source;
            let line = source.line(rule.span.start as usize);
            let whole = &source.text()[rule.span.range()];
            let shown = &whole[..whole.floor_char_boundary(MOST_BYTES)];
            let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
            let margin = shown
                .lines()
                .skip(1)
                .filter(|line| !line.trim().is_empty())
                .map(indent)
                .min()
                .unwrap_or(0);
            let mut lines = shown.lines();
            let mut text = lines.next().unwrap_or_default().to_string();
            lines.for_each(|line| {
                text += &format!("\n  {}", line.get(margin..).unwrap_or_default())
            });
            if shown.len() < whole.len() {
                text += " ...";
            }
            skelgen_runtime::rules::Rule {
                name: rule.name.clone().into(),
                file: self.file_name(rule.file).to_string().into(),
                line: line as u32,
                text: text.into(),
            }
        };
        self.rules.iter().map(describe).collect()
    }

    pub(crate) fn type_name_is_shared(&self, id: TypeId) -> bool {
        let files = (0..self.files.len()).map(FileId);
        let same_name = files.filter_map(|file| self.scopes.own_type(file, &self[id].name));
        same_name.filter(|other| !matches!(self[*other].shape, Shape::Alias(_))).count() > 1
    }
}
