//! The names in declarations, outside the bodies of their skeletons.

use skelgen_text::Span;

use super::bodies::part;
use super::{Walker, entity, plain};
use crate::check::observed::resolved;
use crate::editor::facts::{Entity, Kind};
use crate::modules::Module;
use crate::semantics::FileId;
use crate::semantics::scopes::Kind as Namespace;
use crate::syntax::ast::{
    self, BoundName, Clause, ExprKind, Frame, FrameKind, Ident, Path, Pattern, SyntaxDeclaration,
    TemplateItem, TypeBody, TypeKind,
};
use crate::types::Type;

impl<'a> Walker<'a> {
    pub(super) fn declarations(&mut self, Module { syntax, imports, .. }: &'a Module) {
        for (import, module) in syntax.imports.iter().zip(imports) {
            for name in import.alias.iter().chain([&import.path]) {
                self.mention(name.span, Entity::Module(*module));
            }
        }
        for (symbol, target) in &syntax.binders {
            self.declared(Namespace::Binder, symbol);
            self.global(Namespace::Value, target);
        }
        for token in &syntax.tokens {
            self.mention_written(token.name.span, Kind::Phrase, token.name.span);
        }
        syntax.sorts.iter().for_each(|sort| self.sort(sort));
        for binding in &syntax.bindings {
            let ty = self.named_type(&binding.ty);
            for case in &binding.cases {
                self.clauses(&case.pattern, &ty, &case.clauses, case.pattern.span, &[]);
            }
        }
        for context in &syntax.contexts {
            self.declared(Namespace::Type, &context.name);
            context.hole.iter().for_each(|hole| self.ty(hole));
            let outer = self.written_type(&context.outer);
            context.frames.iter().for_each(|frame| self.frame(frame, Some(&outer)));
        }
        syntax.languages.iter().for_each(|language| self.language(&language.fields));
        syntax.types.iter().for_each(|declaration| self.type_declaration(declaration));
        syntax.values.iter().for_each(|declaration| self.value(declaration));
    }

    fn enter_type_parameters(&mut self, parameters: &'a [Ident]) {
        self.type_parameters = parameters;
        self.parameter_names = parameters.iter().map(|it| it.text.clone()).collect();
        for parameter in parameters {
            self.mention_written(parameter.span, Kind::TypeParameter, parameter.span);
        }
    }

    fn type_declaration(&mut self, declaration: &'a ast::TypeDeclaration) {
        self.enter_type_parameters(&declaration.parameters);
        self.declared(Namespace::Type, &declaration.name);
        let (namespace, members) = match &declaration.body {
            TypeBody::Unspecified => return,
            TypeBody::Alias(ty) => return self.ty(ty),
            TypeBody::Variant(constructors) => (Namespace::Constructor, constructors),
            TypeBody::Record(fields) => (Namespace::Field, fields),
        };
        for member in members {
            self.declared(namespace, &member.name);
            self.ty(&member.ty);
        }
    }

    fn value(&mut self, declaration: &'a ast::ValueDeclaration) {
        self.enter_type_parameters(&declaration.type_parameters);
        self.declared(Namespace::Value, &declaration.name);
        self.ty(&declaration.result);
        let Some(body) = &declaration.body else { return };
        self.rule(declaration.doc.as_deref(), declaration.span);
        self.function(&declaration.parameters, body);
    }

    /// The fields of a language are no fields of any record, and `program` is a variable in them.
    fn language(&mut self, fields: &'a [(Ident, ast::Expr)]) {
        self.visible.push(("program", Span::NOWHERE));
        for (name, value) in fields {
            match &value.kind {
                ExprKind::Record(fields) if name.text == "paper" => self.language(fields),
                _ => self.expr(value),
            }
        }
        self.visible.pop();
    }

    fn written_type(&mut self, written: &ast::Type) -> Type {
        self.ty(written);
        resolved(self.semantics, self.file, written)
    }

    fn named_type(&mut self, path: &Path) -> Type {
        let kind = TypeKind::Named(path.clone(), Vec::new());
        self.written_type(&ast::Type { kind, span: path.name.span })
    }

    fn sort(&mut self, sort: &'a SyntaxDeclaration) {
        let ty = match &sort.ty {
            Some(written) => {
                self.mention_written(sort.name.span, Kind::Phrase, sort.name.span);
                self.written_type(written)
            }
            None => self.named_type(&plain(&sort.name)),
        };
        for (level, _) in &sort.levels {
            self.mention_written(level.span, Kind::Phrase, level.span);
        }
        for template in &sort.templates {
            self.clauses(&template.term, &ty, &template.clauses, template.span, &template.items);
        }
    }

    /// A template or a case of a `binding`: a pattern, and what speaks of its variables.
    fn clauses(
        &mut self,
        pattern: &'a Pattern,
        ty: &Type,
        clauses: &[Clause],
        scope: Span,
        items: &[TemplateItem],
    ) {
        let mut bound = Vec::new();
        self.pattern(pattern, Some(ty), &mut bound);
        self.within(bound, scope, |this| {
            this.items(items);
            for clause in clauses {
                let (names, scopes) = match clause {
                    Clause::Variable(_) => continue,
                    Clause::Binds(names, scopes) => (names, &scopes[..]),
                    Clause::Declares(names) => (names, &[][..]),
                };
                for BoundName { name, sort } in names {
                    this.local(name);
                    if let Some(sort) = sort {
                        this.global(Namespace::Type, sort);
                    }
                }
                for scope in scopes {
                    this.local(scope);
                }
            }
        });
    }

    fn items(&mut self, items: &[TemplateItem]) {
        for item in items {
            match item {
                TemplateItem::Word(_) | TemplateItem::Glue => {}
                TemplateItem::Optional(_, inner) => self.items(inner),
                TemplateItem::Variable(variable) => {
                    self.local(&variable.name);
                    let Some(sort) = &variable.sort else { continue };
                    if let Some(phrase) = self.phrase_named(&sort.text) {
                        self.mention(sort.span, phrase);
                    }
                }
            }
        }
    }

    /// The sort, level or token of any file. A sort that is named after its type counts as that type.
    fn phrase_named(&self, name: &str) -> Option<Entity> {
        self.modules.iter().enumerate().find_map(|(index, Module { syntax, .. })| {
            let file = FileId(index);
            if syntax.sorts.iter().any(|sort| sort.ty.is_none() && sort.name.text == name) {
                let meaning = self.semantics.scopes.find_plain(file, Namespace::Type, name, None);
                return Some(entity(Namespace::Type, meaning.ok()?));
            }
            let sorts = syntax.sorts.iter().map(|sort| &sort.name);
            let levels = syntax.sorts.iter().flat_map(|sort| &sort.levels).map(|(name, _)| name);
            let tokens = syntax.tokens.iter().map(|token| &token.name);
            let declared = sorts.chain(levels).chain(tokens).find(|it| it.text == name)?;
            Some(Entity::Written(Kind::Phrase, file, declared.span))
        })
    }

    fn frame(&mut self, frame: &Frame, ty: Option<&Type>) {
        match &frame.kind {
            FrameKind::Hole | FrameKind::Anything | FrameKind::Literal(_) => {}
            FrameKind::Named(path) => {
                let named = self.semantics.scopes.find(self.file, Namespace::Type, path, None);
                let is_context = named.is_ok_and(|named| {
                    let definition = &self.semantics.types[named.id];
                    let contexts = &self.modules[definition.file.0].syntax.contexts;
                    contexts.iter().any(|context| context.name.span == definition.span)
                });
                self.global(if is_context { Namespace::Type } else { Namespace::Value }, path);
            }
            FrameKind::Constructor(path, payload) => {
                let inside = self.member(Namespace::Constructor, path, ty);
                payload.iter().for_each(|payload| self.frame(payload, inside.as_ref()));
            }
            FrameKind::Tuple(parts) => {
                for (index, component) in parts.iter().enumerate() {
                    self.frame(component, part(ty, index));
                }
            }
            FrameKind::Record(fields) => {
                for (name, field) in fields {
                    let inside = self.member(Namespace::Field, &plain(name), ty);
                    self.frame(field, inside.as_ref());
                }
            }
            FrameKind::List(items) => {
                items.iter().for_each(|(item, _)| self.frame(item, part(ty, 0)));
            }
        }
    }
}
