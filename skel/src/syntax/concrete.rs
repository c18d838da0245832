//! The concrete syntax tree, which the formatter reads: every token and every comment of a file.

use skelgen_text::{Diagnostic, Source, Span};

use super::docs::Docs;
use super::phrases::Children;
pub use super::reader::Rule;
use super::{Builder, IsOpened, MAX_SEMANTICS_DEPTH, operators};

/// A file that parses.
pub struct Tree<'a> {
    /// The text of its [`Source`], to which spans refer.
    pub text: &'a str,
    pub declarations: Vec<Node<'a>>,
    /// What follows the last token.
    pub end: Gap,
    comments: Vec<Span>,
}

/// A token, or a phrase of several.
pub struct Node<'a> {
    /// `None` for punctuation, which has no rule in the grammar.
    pub rule: Option<Rule>,
    /// What stands before its first token.
    pub gap: Gap,
    /// It starts where the gap ends.
    pub text: &'a str,
    /// Empty for a token.
    pub parts: Vec<Node<'a>>,
    /// Whether a declaration or a constructor has a doc comment. For these two, that depends on
    /// line breaks and indentation, and not only on the order of tokens and comments.
    is_documented: bool,
}

/// The white space and comments between two tokens.
#[derive(Clone, Copy)]
pub struct Gap {
    pub span: Span,
    /// The rule of the token before it, or `variant` if that token ends one.
    pub previous: Option<Rule>,
    /// The rule of the token after it.
    pub next: Option<Rule>,
}

impl<'a> Tree<'a> {
    /// Accepts the same texts as [`super::parse_file`], with the same errors.
    pub fn parse(source: &'a Source, is_opened: IsOpened<'_>) -> Result<Self, Vec<Diagnostic>> {
        let scanned = super::scan(source, is_opened)?;
        let phrases = super::phrases_of_file(&scanned)?;
        let file = phrases.root();
        // This finds the errors that are not the grammar's, and bounds the depth.
        Builder::new(source, &scanned, MAX_SEMANTICS_DEPTH).file(file)?;
        let docs = Docs::new(source.text(), &scanned);
        let (text, code) = (source.text(), scanned.text());
        let mut reader = Reader { text, code, docs, at: 0, previous: None };
        let mut declarations = Vec::new();
        Children::of(file).for_each(|phrase| reader.read(phrase, &mut declarations));
        for declaration in &mut declarations {
            let doc = reader.docs.of_declaration(declaration.gap.span.end);
            declaration.is_documented = doc.is_some();
        }
        let end = reader.gap(text.len(), None);
        Ok(Self { text, declarations, end, comments: scanned.comments().into() })
    }

    /// The comments that lie in `span`.
    pub fn comments_in(&self, span: Span) -> &[Span] {
        &self.comments[self.comments_before(span.start)..self.comments_before(span.end)]
    }

    fn comments_before(&self, offset: u32) -> usize {
        self.comments.partition_point(|comment| comment.start < offset)
    }

    /// The first place in this tree at which `other` differs in more than layout: in a phrase or a
    /// token, in the words or the place of a comment, or in what a doc comment belongs to.
    pub fn first_difference(&self, other: &Tree<'_>) -> Option<Span> {
        let words = |tree: &Tree<'_>, index: usize| {
            let comment = &tree.text[tree.comments.get(index)?.range()];
            Some(comment.lines().map(str::trim).collect::<Vec<_>>().join("\n"))
        };
        self.difference_in(&self.declarations, other, &other.declarations).or_else(|| {
            let mut indices = 0..self.comments.len().max(other.comments.len());
            let index = indices.find(|&index| words(self, index) != words(other, index))?;
            Some(self.comments.get(index).copied().unwrap_or(self.end.span))
        })
    }

    fn difference_in(
        &self,
        ours: &[Node<'_>],
        other: &Tree<'_>,
        theirs: &[Node<'_>],
    ) -> Option<Span> {
        // A first `|` and a last `,` are optional, and the syntax tree depends on neither sign.
        let counts = |node: &&Node<'_>| !node.is("|") && !node.is(",");
        let mut theirs = theirs.iter().filter(counts);
        for node in ours.iter().filter(counts) {
            let is_alike = |twin: &&Node<'_>| {
                (node.rule, node.is_documented) == (twin.rule, twin.is_documented)
                    && (!node.is_token()
                        || node.text == twin.text
                            && self.comments_before(node.span().start)
                                == other.comments_before(twin.span().start))
            };
            let Some(twin) = theirs.next().filter(is_alike) else { return Some(node.span()) };
            if let Some(place) = self.difference_in(&node.parts, other, &twin.parts) {
                return Some(place);
            }
        }
        theirs.next().map(|_| ours.last().map_or(self.end.span, Node::span))
    }
}

impl Node<'_> {
    pub fn span(&self) -> Span {
        let start = self.gap.span.end as usize;
        Span::new(start, start + self.text.len())
    }

    pub fn is_token(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether it is this punctuation.
    pub fn is(&self, sign: &str) -> bool {
        self.rule.is_none() && self.text == sign
    }

    pub fn is_a(&self, rule: Rule) -> bool {
        self.rule == Some(rule)
    }

    /// How tightly it binds, if it is an infix operator.
    pub fn precedence(&self) -> Option<u8> {
        self.is_a(Rule::operator).then(|| operators::infix(self.text).precedence())
    }
}

/// The phrases that are one token, since white space in them is forbidden or has a meaning.
const UNDIVIDED: &[Rule] = &[
    Rule::lower_path,
    Rule::upper_path,
    Rule::file_path,
    Rule::semicolon,
    Rule::equals,
    Rule::projection,
    Rule::interpolated,
    Rule::quote,
    Rule::quote_pattern,
];

/// The phrases that are replaced by their part where they have only one.
const WRAPPERS: &[Rule] = &[
    Rule::skeleton,
    Rule::if_skeleton,
    Rule::operation,
    Rule::application,
    Rule::atom,
    Rule::variable,
    Rule::construction,
    Rule::typed,
    Rule::guard_call,
    Rule::guard_atom,
    Rule::guard_name,
    Rule::pattern,
    Rule::typed_pattern,
    Rule::applied_pattern,
    Rule::ty,
    Rule::named_type,
];

/// Turns the grammar's phrases into nodes, with the punctuation that lies between them.
struct Reader<'a, 'b> {
    text: &'a str,
    /// The text without comments.
    code: &'b str,
    docs: Docs<'b>,
    /// The end of the last token.
    at: usize,
    previous: Option<Rule>,
}

impl<'a> Reader<'a, '_> {
    fn gap(&self, end: usize, next: Option<Rule>) -> Gap {
        Gap { span: Span::new(self.at, end), previous: self.previous, next }
    }

    fn token(&mut self, rule: Option<Rule>, start: usize, length: usize) -> Node<'a> {
        let (gap, text) = (self.gap(start, rule), &self.text[start..start + length]);
        (self.at, self.previous) = (start + length, rule);
        Node { rule, gap, text, parts: Vec::new(), is_documented: false }
    }

    /// Reads the punctuation up to `end`.
    fn punctuation(&mut self, end: usize, parts: &mut Vec<Node<'a>>) {
        while let Some(rest) = self.code.get(self.at..end).map(str::trim_start)
            && let Some(first) = rest.chars().next()
        {
            let long = [":=", "->", "<-", ".."].into_iter().find(|sign| rest.starts_with(sign));
            parts.push(self.token(None, end - rest.len(), long.map_or(first.len_utf8(), str::len)));
        }
    }

    /// Adds `phrase` to the parts of the phrase around it.
    fn read(&mut self, phrase: super::Node<'_>, around: &mut Vec<Node<'a>>) {
        let (rule, span, written) = (phrase.as_rule(), phrase.range(), phrase.as_str());
        let mut children = Children::of(phrase).peekable();
        if rule == Rule::parameters || rule == Rule::EOI {
            return children.for_each(|child| self.read(child, around));
        }
        self.punctuation(span.start, around);
        let is_bracketed = written.starts_with(['(', '[']);
        if UNDIVIDED.contains(&rule) || (children.peek().is_none() && !is_bracketed) {
            return around.push(self.token(Some(rule), span.start, written.trim_end().len()));
        }
        let mut parts = Vec::new();
        children.for_each(|child| self.read(child, &mut parts));
        self.punctuation(span.end, &mut parts);
        if parts.len() == 1 && WRAPPERS.contains(&rule) {
            return around.append(&mut parts);
        }
        let is_documented = rule == Rule::variant && self.docs.after(self.at as u32).is_some();
        if rule == Rule::variant {
            self.previous = Some(rule);
        }
        let gap = parts[0].gap;
        let text = &self.text[gap.span.end as usize..self.at];
        around.push(Node { rule: Some(rule), gap, text, parts, is_documented });
    }
}
