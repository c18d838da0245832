//! Builds `syntax` and `token` declarations.

use skelgen_text::unquote;

use super::ast::{
    Attribute, Repetition, SyntaxDeclaration, Template, TemplateItem, TemplateVariable,
    TokenDeclaration, TokenForm,
};
use super::phrases::{Children, span_of};
use super::{Builder, Built, Node, Rule, derived, ident};

/// The strings that come next.
fn strings(parts: &mut Children<'_>) -> Built<Vec<String>> {
    parts.repeated(Rule::string).map(|node| unquote(node.as_str(), span_of(&node))).collect()
}

fn attributes(parts: &mut Children<'_>) -> Built<Vec<Attribute>> {
    let attribute = |node: Node<'_>| {
        let mut parts = Children::of(node);
        Ok(Attribute { name: ident(parts.required()), arguments: strings(&mut parts)? })
    };
    parts.repeated(Rule::attribute).map(attribute).collect()
}

impl Builder<'_> {
    pub(super) fn token_declaration(node: Node<'_>) -> Built<TokenDeclaration> {
        let mut parts = Children::of(node);
        parts.required();
        let (name, description) = (ident(parts.required()), strings(&mut parts)?.pop());
        let form = |node: Node<'_>| {
            let (span, mut parts) = (span_of(&node), Children::of(node));
            let mut texts = strings(&mut parts)?.into_iter();
            let (text, closer) = (texts.next().unwrap_or_default(), texts.next());
            Ok(TokenForm { span, text, closer, attributes: attributes(&mut parts)? })
        };
        Ok(TokenDeclaration { name, description, forms: parts.map(form).collect::<Built<_>>()? })
    }

    pub(super) fn syntax_declaration(&mut self, node: Node<'_>) -> Built<SyntaxDeclaration> {
        let mut parts = Children::of(node);
        let doc = self.docs.of_declaration(span_of(&parts.required()).start);
        let name = ident(parts.required());
        let ty = parts.optional(Rule::ty).map(|ty| self.ty(ty)).transpose()?;
        let description = strings(&mut parts)?.pop();
        let (mut templates, mut levels, mut level) = (Vec::new(), Vec::new(), 0);
        for node in parts {
            match node.as_rule() {
                Rule::tighter => {
                    level += 1;
                    levels.extend(Children::of(node).map(|name| (ident(name), level)));
                }
                _ => templates.push(self.template(node, level)?),
            }
        }
        Ok(SyntaxDeclaration { doc, name, ty, description, templates, levels })
    }

    fn template(&mut self, node: Node<'_>, level: usize) -> Built<Template> {
        let (span, mut parts) = (self.span(&node), Children::of(node));
        let term = self.pattern(parts.required())?;
        let items = self.items(&mut parts)?;
        let (mut marks, mut clauses) = (attributes(&mut parts)?, Vec::new());
        while let Some(node) = parts.next() {
            clauses.push(derived::clause(node));
            marks.extend(attributes(&mut parts)?);
        }
        Ok(Template { span, level, term, items, attributes: marks, clauses })
    }

    /// The items that come next. A group that is not optional is its items.
    fn items(&mut self, parts: &mut Children<'_>) -> Built<Vec<TemplateItem>> {
        const KINDS: [Rule; 4] =
            [Rule::glue, Rule::spelling, Rule::item_group, Rule::template_variable];
        let mut items = Vec::new();
        while let Some(node) = KINDS.into_iter().find_map(|kind| parts.optional(kind)) {
            let (rule, span, mut inner) = (node.as_rule(), self.span(&node), Children::of(node));
            let found = self.nested(span, 1, |this| match rule {
                Rule::glue => Ok(vec![TemplateItem::Glue]),
                Rule::spelling => Ok(vec![TemplateItem::Word(strings(&mut inner)?)]),
                Rule::item_group => this.items(&mut inner),
                _ => Ok(vec![TemplateItem::Variable(this.template_variable(&mut inner)?)]),
            })?;
            match inner.optional(Rule::optional) {
                Some(_) => items.push(TemplateItem::Optional(span, found)),
                None => items.extend(found),
            }
        }
        Ok(items)
    }

    fn template_variable(&mut self, parts: &mut Children<'_>) -> Built<TemplateVariable> {
        let (name, sort) = (ident(parts.required()), parts.optional(Rule::name).map(ident));
        let repetition = parts.optional(Rule::repetition).map(|node| {
            let mut parts = Children::of(node);
            let may_be_empty = parts.required().as_str() == "*";
            let may_trail = parts.next().is_some_and(|sign| sign.as_str() == "%%");
            Ok(Repetition { may_be_empty, may_trail, separator: self.items(&mut parts)? })
        });
        Ok(TemplateVariable { name, sort, repetition: repetition.transpose()? })
    }
}
