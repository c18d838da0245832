//! Turns a quote into the constructors that it stands for, as a term or as a pattern.

use skelgen_runtime::stack;
use skelgen_text::declared::{Hole, Node, Tree};
use skelgen_text::{Diagnostic, Span};

use super::Report;
use super::body::Checker;
use super::building::{CONS, MISTAKE};
use super::templates::Vocabulary;
use super::written_types::UNKNOWN;
use crate::semantics::{DeclaredSyntax, Expr, ExprKind, Literal, Pattern, PatternKind, Shape};
use crate::syntax::ast::{self, Quote};
use crate::types::Type;

/// The outermost layer of a parsed term, with the type of each part.
enum Layer<'t> {
    Hole(usize),
    Literal(Literal),
    Case(usize, (Node<'t>, Type)),
    Product(Vec<(Node<'t>, Type)>),
    /// The quote is past its limit, and the error is reported.
    TooDeep,
}

/// Checks a pattern in a hole against a type.
pub type HolePattern<'f, 'a> = &'f mut dyn FnMut(&mut Checker<'a>, &ast::Pattern, &Type) -> Pattern;

impl<T> Quote<T> {
    /// An error in its text as an error in the file.
    fn in_file(&self, mut error: Diagnostic, whole: Span) -> Diagnostic {
        for span in error.notes.iter_mut().map(|(span, _)| span).chain([&mut error.span]) {
            let ends =
                self.offsets.get(span.start as usize).zip(self.offsets.get(span.end as usize));
            *span = ends.map_or(whole, |(&start, &end)| Span { start, end });
        }
        error
    }
}

impl<'a> Checker<'a> {
    /// The type that `ty` is known to be by now.
    fn known(&self, ty: &Type) -> Option<Type> {
        self.holes
            .resolve(ty, &UNKNOWN)
            .filter(|ty| !ty.any(&mut |part| matches!(part, Type::Hole(_))))
    }

    /// The type that is written in a hole. The check of the hole reports any error in it.
    fn annotation(&self, written: &ast::Type) -> Option<Type> {
        self.known(&self.place.resolve(written, &mut Report::default()))
    }

    pub fn quoted_term(
        &mut self,
        quote: &Quote<ast::Expr>,
        span: Span,
        expected: &Type,
    ) -> ExprKind {
        let type_of = |(filling, _): &(ast::Expr, bool)| match &filling.kind {
            ast::ExprKind::Variable(path, _) if path.module.is_none() => {
                self.known(&self.locals[self.local_named(&path.name.text)?.0].ty)
            }
            ast::ExprKind::Typed(_, ty) => self.annotation(ty),
            _ => None,
        };
        let types: Vec<Option<Type>> = quote.holes.iter().map(type_of).collect();
        let Some((tree, ty)) = self.parsed(quote, &types, span, expected) else {
            quote.holes.iter().for_each(|(filling, _)| drop(self.expr(filling, &UNKNOWN)));
            return MISTAKE;
        };
        self.term_of(quote, (tree.root(), ty), span, 0).kind
    }

    pub fn quoted_pattern(
        &mut self,
        quote: &Quote<ast::Pattern>,
        span: Span,
        expected: &Type,
        fill: HolePattern<'_, 'a>,
    ) -> PatternKind {
        let type_of = |(filling, _): &(ast::Pattern, bool)| match &filling.kind {
            ast::PatternKind::Typed(_, ty) => self.annotation(ty),
            _ => None,
        };
        let types: Vec<Option<Type>> = quote.holes.iter().map(type_of).collect();
        let Some((tree, ty)) = self.parsed(quote, &types, span, expected) else {
            // Its variables are still bound, so that their uses are no further errors.
            return PatternKind::Product(
                quote.holes.iter().map(|(filling, _)| fill(self, filling, &UNKNOWN)).collect(),
            );
        };
        self.pattern_of(quote, (tree.root(), ty), span, 0, fill).kind
    }

    /// Parses a quote whose holes have `types`, where those are known, and gives its own type too.
    fn parsed<'q, T>(
        &mut self,
        quote: &'q Quote<T>,
        types: &[Option<Type>],
        span: Span,
        expected: &Type,
    ) -> Option<(Tree<'q>, Type)> {
        let semantics = self.place.semantics;
        let read = match &semantics.syntax {
            Some(syntax) => self.read(syntax, quote, types, span, expected),
            // The syntax may be missing because of an earlier error.
            None if self.report.errors > 0 => {
                self.report.errors += 1;
                return None;
            }
            None => Err(Diagnostic::error(
                span,
                "a quote needs a `syntax` declaration, and there is none",
            )),
        };
        let (tree, ty) = read.map_err(|error| self.error(error)).ok()?;
        self.expect(span, &ty, expected);
        Some((tree, ty))
    }

    fn read<'q, T>(
        &self,
        syntax: &DeclaredSyntax,
        quote: &'q Quote<T>,
        types: &[Option<Type>],
        span: Span,
        expected: &Type,
    ) -> Result<(Tree<'q>, Type), Diagnostic> {
        let (semantics, sorts) = (self.place.semantics, &syntax.sorts);
        let vocabulary = Vocabulary { grammar: syntax.grammar(), sorts };
        let hole = |(ty, &(_, is_splice)): (&Option<Type>, &(T, bool))| {
            let element =
                ty.as_ref().and_then(|ty| if is_splice { ty.parts().first() } else { Some(ty) });
            let phrases = vocabulary.phrases().map(|(phrase, _)| phrase);
            let fits = |phrase: &_| {
                let own = vocabulary.type_of(*phrase, semantics);
                element.is_none_or(|element| own == *element)
            };
            Hole { phrases: phrases.filter(fits).collect(), is_splice }
        };
        let holes: Vec<Hole> = types.iter().zip(&quote.holes).map(hole).collect();
        let wanted = self.known(expected);
        let mut candidates: Vec<usize> = (0..sorts.len())
            .filter(|sort| wanted.as_ref().is_none_or(|ty| sorts[*sort].ty == *ty))
            .collect();
        candidates.sort_by_key(|sort| !sorts[*sort].is_default);
        let (mut found, mut errors) = (Vec::<(Tree<'q>, Type)>::new(), Vec::new());
        for sort in candidates {
            let ty = &sorts[sort].ty;
            if found.iter().all(|(_, other)| other != ty) {
                match syntax.engine.parse_quote(sort, &quote.text, &holes) {
                    Ok(tree) => found.push((tree, ty.clone())),
                    Err(error) => errors.push(quote.in_file(error, span)),
                }
            }
        }
        if let [(_, first), (_, second), ..] = &found[..] {
            let (first, second) = (self.shown(first), self.shown(second));
            let error = Diagnostic::error(
                span,
                format!("this quote can be read as a `{first}` and as a `{second}`"),
            );
            return Err(error.help(format!("give its type, as in (`...`: {first})")));
        }
        // Of the sorts that it is not, it is most likely meant as the one in which it gets furthest.
        let furthest = errors.into_iter().rev().max_by_key(skelgen_text::stopped_at);
        found.pop().ok_or_else(|| {
            furthest.unwrap_or_else(|| {
                Diagnostic::error(
                    span,
                    format!("expected `{}`, which has no syntax", self.shown(expected)),
                )
            })
        })
    }

    fn layer<'t>(
        &mut self,
        node: Node<'t>,
        ty: &Type,
        span: Span,
        room: usize,
        depth: usize,
    ) -> Layer<'t> {
        let semantics = self.place.semantics;
        if depth > room {
            self.error(Diagnostic::error(
                span,
                format!("this quote is nested more deeply than the limit of {room}"),
            ));
            return Layer::TooDeep;
        }
        match (node.hole(), self.named_head(ty).map(|id| &semantics[id])) {
            (Some(number), _) => Layer::Hole(number),
            (_, Some(definition)) if matches!(definition.shape, Shape::Unspecified) => {
                Layer::Literal(match &*definition.name {
                    "int" => Literal::Int(node.int()),
                    _ => Literal::Text(node.text().into()),
                })
            }
            (_, Some(definition)) if matches!(definition.shape, Shape::Variant(_)) => {
                let (index, payload) = node.case();
                Layer::Case(index, (payload, semantics.member_type(ty, index)))
            }
            _ => {
                let part = |index: usize| (node.part(index), semantics.member_type(ty, index));
                Layer::Product((0..semantics.member_count(ty)).map(part).collect())
            }
        }
    }

    /// The elements of a list that does not end in a hole.
    fn elements<'t>(&self, node: Node<'t>, ty: &Type) -> Option<Vec<Node<'t>>> {
        self.named_head(ty)
            .filter(|id| Some(*id) == self.place.semantics.standard_type("list", "list"))?;
        let (mut rest, mut elements) = (node, Vec::new());
        while rest.hole().is_none() {
            let (CONS, cell) = rest.case() else { return Some(elements) };
            elements.push(cell.part(0));
            rest = cell.part(1);
        }
        None
    }

    fn term_of(
        &mut self,
        quote: &Quote<ast::Expr>,
        (node, ty): (Node<'_>, Type),
        span: Span,
        depth: usize,
    ) -> Expr {
        let inner =
            |this: &mut Self, part| stack::deeper(|| this.term_of(quote, part, span, depth + 1));
        if let Some(elements) = self.elements(node, &ty).filter(|_| depth <= quote.room) {
            let items =
                elements.into_iter().map(|element| inner(self, (element, ty.parts()[0].clone())));
            return Expr { kind: ExprKind::List(items.collect()), ty, span };
        }
        let kind = match self.layer(node, &ty, span, quote.room, depth) {
            Layer::Hole(number) => return self.expr(&quote.holes[number].0, &ty),
            Layer::Literal(literal) => ExprKind::Literal(literal),
            Layer::Case(index, payload) => ExprKind::Construct(index, inner(self, payload).into()),
            Layer::Product(parts) => {
                let parts = parts.into_iter().map(|part| inner(self, part));
                if let Type::Tuple(_) = ty {
                    ExprKind::Tuple(parts.collect())
                } else {
                    ExprKind::Record(parts.enumerate().collect())
                }
            }
            Layer::TooDeep => MISTAKE,
        };
        Expr { kind, ty, span }
    }

    fn pattern_of(
        &mut self,
        quote: &Quote<ast::Pattern>,
        (node, ty): (Node<'_>, Type),
        span: Span,
        depth: usize,
        fill: HolePattern<'_, 'a>,
    ) -> Pattern {
        let layer = self.layer(node, &ty, span, quote.room, depth);
        if let Layer::Hole(number) = layer {
            return fill(self, &quote.holes[number].0, &ty);
        }
        let mut inner =
            |part| stack::deeper(|| self.pattern_of(quote, part, span, depth + 1, fill));
        let kind = match layer {
            Layer::Literal(literal) => PatternKind::Literal(literal),
            Layer::Case(index, payload) => PatternKind::Constructor(index, inner(payload).into()),
            Layer::Product(parts) => PatternKind::Product(parts.into_iter().map(inner).collect()),
            Layer::Hole(_) | Layer::TooDeep => PatternKind::Wildcard,
        };
        Pattern { kind, ty, span }
    }
}
