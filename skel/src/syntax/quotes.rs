//! Builds quotes. Their text is parsed later, when the declared syntax is known.

use skelgen_text::declared::HOLE;
use skelgen_text::{Diagnostic, Lexicon};

use super::ast::{Expr, ExprKind, Path, Pattern, Quote};
use super::phrases::{Children, span_of};
use super::{Builder, Built, Node, Rule, ident};

/// The length of the string or quote at the start of `text`, in which nothing is a comment. One
/// that is never closed takes the rest of its line or of the text.
pub(super) fn literal_length(text: &str) -> Option<usize> {
    if !text.starts_with('`') {
        return Lexicon::quoted_string(text);
    }
    // The closers that are awaited: of quotes, and of the holes in them.
    let (mut awaited, mut at) = (vec![b'`'], 1);
    while let (Some(&closer), Some(rest)) = (awaited.last(), text.as_bytes().get(at..)) {
        at += match (closer, rest) {
            (_, []) => break,
            (b'`', [b'$', b'$' | b'`', ..]) => 2,
            (b'`', [b'$', b'{', ..] | [b'$', b'.', b'.', b'.', b'{', ..]) => {
                awaited.push(b'}');
                1
            }
            (_, [first, ..]) if *first == closer => awaited.pop().map_or(1, |_| 1),
            (b'}', [b'`', ..]) => {
                awaited.push(b'`');
                1
            }
            (b'}', [b'"', ..]) => Lexicon::quoted_string(&text[at..]).unwrap_or(1),
            _ => 1,
        };
    }
    Some(at.min(text.len()))
}

impl Builder<'_> {
    pub(super) fn quoted_term(&mut self, node: Node<'_>) -> Built<Quote<Expr>> {
        self.quote(node, |this, filling| {
            if filling.as_rule() != Rule::name {
                return this.typed(Children::of(filling).required());
            }
            let (span, path) = (span_of(&filling), Path { module: None, name: ident(filling) });
            Ok(Expr { kind: ExprKind::Variable(path, None), span })
        })
    }

    pub(super) fn quoted_pattern(&mut self, node: Node<'_>) -> Built<Quote<Pattern>> {
        self.quote(node, |this, filling| match filling.as_rule() {
            Rule::name => this.pattern(filling),
            _ => this.pattern(Children::of(filling).required()),
        })
    }

    fn quote<T>(
        &mut self,
        node: Node<'_>,
        fill: impl Fn(&mut Self, Node<'_>) -> Built<T>,
    ) -> Built<Quote<T>> {
        // A quote and what fills its holes each get half of the depth that is left.
        let (span, room) = (span_of(&node), (self.max_depth - self.depth) / 2);
        let mut quote = Quote { text: String::new(), offsets: Vec::new(), holes: Vec::new(), room };
        let mut push = |character: char, offset: usize| {
            quote.text.push(character);
            quote.offsets.resize(quote.text.len(), offset as u32);
        };
        for piece in Children::of(node) {
            let start = piece.range().start;
            if piece.as_rule() != Rule::quoted_text {
                push(HOLE, start);
                let mut parts = Children::of(piece);
                let is_rest = parts.optional(Rule::rest_of_list).is_some();
                let filling = self.nested(span, room + 1, |this| fill(this, parts.required()))?;
                quote.holes.push((filling, is_rest));
                continue;
            }
            let mut characters = piece.as_str().char_indices().peekable();
            while let Some((offset, character)) = characters.next() {
                if character == HOLE {
                    return Err(Diagnostic::error(
                        span,
                        "a quote cannot hold the character U+FFFC",
                    ));
                }
                let escaped =
                    characters.next_if(|(_, next)| character == '$' && matches!(next, '$' | '`'));
                push(escaped.map_or(character, |(_, meant)| meant), start + offset);
            }
        }
        quote.offsets.push(span.end - 1);
        Ok(quote)
    }
}
