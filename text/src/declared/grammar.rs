//! A declared syntax as plain data.

/// All that a semantics declares of its syntax.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grammar {
    /// The kinds of phrase. A text can be read as any of them.
    pub sorts: Vec<Sort>,
    /// The kinds of token that carry a value.
    pub tokens: Vec<Token>,
    /// The kinds of comment.
    pub comments: Vec<Comment>,
    /// Words that are no identifiers although no template has them.
    pub reserved: Vec<String>,
}

/// A kind of phrase, such as expressions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    /// Its name in the semantics.
    pub name: String,
    /// What an error calls it, such as "an expression".
    pub description: String,
    /// Its forms, by rising level.
    pub templates: Vec<Template>,
    /// Those of its levels that have a name.
    pub levels: Vec<Level>,
}

/// A level of precedence that templates can refer to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    /// Its name in the semantics.
    pub name: String,
    /// Its number, as in `Template::level`.
    pub number: usize,
}

/// A kind of token that carries a value, such as identifiers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    /// Its name in the semantics. The one named `identifier` gives way to any other.
    pub name: String,
    /// What an error calls it, such as "a name".
    pub description: String,
    /// What it looks like, and the value that it gives.
    pub kind: TokenKind,
}

/// What a token looks like. Shapes are regular expressions without groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A text of one of these shapes, which is its own value.
    Name(Vec<String>),
    /// A decimal integer of one of these shapes.
    Number(Vec<String>),
    /// A string in double quotes, with Skel's escapes.
    Quoted,
    /// A value of any type in Skel's syntax, for a template that is only printed.
    Shown,
}

/// A kind of comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment {
    /// What starts it.
    pub opener: String,
    /// What ends it, unless the end of the line does.
    pub closer: Option<String>,
    /// Whether one may stand inside another.
    pub nests: bool,
}

/// One form of a sort: a term, and how it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    /// The left side.
    pub term: Pattern,
    /// The right side.
    pub items: Vec<Item>,
    /// Its precedence in its sort: a higher level binds more tightly.
    pub level: usize,
    /// How the operators of its level group.
    pub associativity: Option<Associativity>,
    /// Whether it goes on wherever it can, as an `if` takes the nearest `else`.
    pub is_longest: bool,
    /// Whether the parser may read more than one token ahead in its sort.
    pub looks_ahead: bool,
    /// Whether it is parsed, printed, or both.
    pub role: Role,
}

/// How a chain of operators of one level groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a -> b -> c` is `a -> (b -> c)`.
    Right,
    /// `a == b == c` is an error.
    Neither,
}

/// What a template is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is parsed, and printed unless a more general template fits.
    Ordinary,
    /// It is parsed, and printed wherever it fits.
    Preferred,
    /// It is only printed.
    PrintOnly,
    /// It is a known mistake, which is reported with this message and this help.
    Refused(String, Option<String>),
}

/// The left side of a template. Lists and options are constructors like any other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A variable, by its number in the template.
    Variable(usize),
    /// A part that is not printed. Only a template that builds nothing has one.
    Any,
    /// An integer.
    Int(i64),
    /// A string.
    Text(String),
    /// A constructor, by its index in its type, with its payload.
    Case(usize, Box<Pattern>),
    /// A tuple, or a record with its fields in declared order.
    Product(Vec<Pattern>),
}

impl Pattern {
    /// The patterns directly inside this one.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Case(_, payload) => std::slice::from_ref(payload),
            Self::Product(parts) => parts,
            _ => &[],
        }
    }

    /// How many of its nodes, itself included, pass `test`.
    pub fn count(&self, test: &impl Fn(&Self) -> bool) -> usize {
        usize::from(test(self)) + self.parts().iter().map(|part| part.count(test)).sum::<usize>()
    }
}

/// What a variable of a template is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    /// An index into `Grammar::sorts`.
    Sort(usize),
    /// A phrase of a sort whose outermost form is of this level or a tighter one.
    Level(usize, usize),
    /// An index into `Grammar::tokens`.
    Token(usize),
}

/// A part of the right side of a template.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// A keyword or a symbol in each of its spellings, of which the first is printed. Spaces and
    /// line ends in a spelling are for the printer.
    Word(Vec<String>),
    /// The printer puts no space here.
    Glue,
    /// A variable.
    Part(usize, Phrase),
    /// A variable that is a list.
    List(usize, List),
    /// Items that may be left out, with one variable at most. A `Part` in them is an option.
    Optional(Vec<Item>),
}

/// How the items of a list are written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct List {
    /// What each is read as.
    pub element: Phrase,
    /// Whether there may be none.
    pub may_be_empty: bool,
    /// What stands between two. It has no variable.
    pub separator: Vec<Item>,
    /// Whether the separator may also follow the last.
    pub may_trail: bool,
}

/// A template, by the index of its sort and its index there.
pub type TemplateId = (usize, usize);

impl std::ops::Index<TemplateId> for Grammar {
    type Output = Template;

    fn index(&self, (sort, index): TemplateId) -> &Template {
        &self.sorts[sort].templates[index]
    }
}

/// Something wrong with a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The declarations at fault, the chief one first.
    pub culprits: Vec<Culprit>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

/// A declaration in a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Culprit {
    /// A template.
    Template(TemplateId),
    /// A sort, by its index.
    Sort(usize),
    /// A token, by its index.
    Token(usize),
}

impl Fault {
    pub(super) fn new(culprit: Culprit, message: impl Into<String>) -> Self {
        Self { culprits: vec![culprit], message: message.into(), help: None }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}
