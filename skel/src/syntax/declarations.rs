//! Builds declarations and types.

use skelgen_text::Diagnostic;

use super::ast::{
    File, Ident, Import, LanguageDeclaration, Member, Type, TypeBody, TypeDeclaration, TypeKind,
    ValueDeclaration,
};
use super::phrases::{Children, span_of};
use super::{Builder, Built, Node, Rule, ident, path};

pub(super) fn type_parameters(parts: &mut Children<'_>) -> Vec<Ident> {
    parts.optional(Rule::type_parameters).into_iter().flat_map(Children::of).map(ident).collect()
}

pub(super) fn import(node: Node<'_>) -> Import {
    let mut parts = Children::of(node);
    let opens = parts.required().as_rule() == Rule::open_word;
    let path = ident(parts.required());
    let alias = parts.optional(Rule::alias_word).map(|_| ident(parts.required()));
    Import { path, alias, opens }
}

impl Builder<'_> {
    pub(super) fn file(&mut self, node: Node<'_>) -> Result<File, Vec<Diagnostic>> {
        let mut file = File::default();
        let errors: Vec<Diagnostic> =
            Children::of(node).filter_map(|node| self.declaration(node, &mut file).err()).collect();
        if errors.is_empty() { Ok(file) } else { Err(errors) }
    }

    fn declaration(&mut self, node: Node<'_>, file: &mut File) -> Built<()> {
        match node.as_rule() {
            Rule::import => file.imports.push(import(node)),
            Rule::binder => {
                let mut parts = Children::of(node);
                parts.required();
                file.binders.push((ident(parts.required()), path(parts.required())));
            }
            Rule::language_declaration => file.languages.push(self.language(node)?),
            Rule::type_declaration => file.types.push(self.type_declaration(node)?),
            Rule::syntax_declaration => file.sorts.push(self.syntax_declaration(node)?),
            Rule::token_declaration => file.tokens.push(Self::token_declaration(node)?),
            Rule::binding => file.bindings.push(self.binding(node)?),
            Rule::context => file.contexts.push(self.context(node)?),
            Rule::test | Rule::generator => file.values.push(self.test_or_generator(node)?),
            Rule::value => file.values.push(self.value(node)?),
            _ => {}
        }
        Ok(())
    }

    fn language(&mut self, node: Node<'_>) -> Built<LanguageDeclaration> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        parts.required();
        let (doc, name) = (self.docs.of_declaration(span.start), ident(parts.required()));
        Ok(LanguageDeclaration { doc, name, fields: self.field_values(parts.required())? })
    }

    fn type_declaration(&mut self, node: Node<'_>) -> Built<TypeDeclaration> {
        let mut parts = Children::of(node);
        let doc = self.docs.of_declaration(span_of(&parts.required()).start);
        let name = ident(parts.required());
        let parameters = type_parameters(&mut parts);
        let body = match parts.next() {
            None => TypeBody::Unspecified,
            Some(body) if body.as_rule() == Rule::variants => {
                TypeBody::Variant(self.members(body)?)
            }
            Some(body) if body.as_rule() == Rule::fields => TypeBody::Record(self.members(body)?),
            Some(body) => TypeBody::Alias(self.ty(body)?),
        };
        Ok(TypeDeclaration { doc, name, parameters, body })
    }

    fn members(&mut self, node: Node<'_>) -> Built<Vec<Member>> {
        let member = |node: Node<'_>| {
            let span = span_of(&node);
            let doc = match node.as_rule() {
                Rule::variant => self.docs.after(span.end),
                _ => self.docs.before(span.start),
            };
            let mut parts = Children::of(node);
            let name = ident(parts.required());
            let unit = Type { kind: TypeKind::Tuple(Vec::new()), span: name.span };
            Ok(Member { doc, name, ty: parts.next().map_or(Ok(unit), |ty| self.ty(ty))? })
        };
        Children::of(node).map(member).collect()
    }

    fn value(&mut self, node: Node<'_>) -> Built<ValueDeclaration> {
        let span = self.span(&node);
        let mut parts = Children::of(node);
        parts.required();
        let is_default = parts.optional(Rule::default_word).is_some();
        let name = ident(parts.required());
        let type_parameters = type_parameters(&mut parts);
        let parameters: Vec<Node<'_>> = Children::of(parts.required()).collect();
        if let Some(named) = parts.optional(Rule::named_arrows) {
            let first = span_of(&Children::of(named).required());
            let message = "this is Skel's oldest dialect, with named arrows, which is not read";
            let help = "write `val f (x: t) (y: u): r = ...` for `val f: x:t -> y:u -> r = ...`";
            return Err(Diagnostic::error(first, message).help(help));
        }
        let result = self.ty(parts.required())?;
        let (parameters, body) = self.nested(name.span, parameters.len(), |this| {
            let parameters =
                parameters.into_iter().map(|node| this.pattern(node)).collect::<Built<Vec<_>>>()?;
            Ok((parameters, parts.next().map(|body| this.skeleton(body)).transpose()?))
        })?;
        if body.is_none() && is_default {
            let message = format!("`{}` is declared with `default` but has no body", name.text);
            return Err(
                Diagnostic::error(name.span, message).help("add `= ...`, or drop `default`")
            );
        }
        if body.is_none() && !parameters.is_empty() {
            let message = format!("`{}` has parameters but no body", name.text);
            let help = "add `= ...`, or declare a filter as `val f: t -> u`";
            return Err(Diagnostic::error(name.span, message).help(help));
        }
        Ok(ValueDeclaration {
            doc: self.docs.of_declaration(span.start),
            span,
            name,
            type_parameters,
            parameters,
            result,
            is_default,
            role: None,
            body,
        })
    }

    pub(super) fn types(&mut self, nodes: Children<'_>) -> Built<Vec<Type>> {
        nodes.map(|node| self.ty(node)).collect()
    }

    pub(super) fn ty(&mut self, node: Node<'_>) -> Built<Type> {
        let (rule, span) = (node.as_rule(), span_of(&node));
        let levels = if rule == Rule::ty { Children::of(node).count() } else { 0 };
        let mut parts = Children::of(node);
        self.nested(span, levels, |this| match rule {
            Rule::named_type => {
                let name = path(parts.required());
                let arguments =
                    parts.next().map_or(Ok(Vec::new()), |all| this.types(Children::of(all)))?;
                Ok(Type { kind: TypeKind::Named(name, arguments), span })
            }
            Rule::tuple_type => {
                let mut items = this.types(parts)?;
                Ok(if items.len() == 1 {
                    items.remove(0)
                } else {
                    Type { kind: TypeKind::Tuple(items), span }
                })
            }
            _ => {
                let arrow = |to: Type, from: Type| Type {
                    span: from.span.to(to.span),
                    kind: TypeKind::Arrow(from.into(), to.into()),
                };
                Ok(this.types(parts)?.into_iter().rev().reduce(arrow).expect("a type has a part"))
            }
        })
    }
}
