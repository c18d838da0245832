//! The names after a syntax error, up to the end of its declaration. They have no syntax tree, so
//! each is taken for what its spelling most likely means there.

use skelgen_text::Span;

use super::Walker;
use crate::editor::facts::Kind;
use crate::semantics::scopes::Kind as Namespace;
use crate::syntax::ast::{Ident, Path};
use crate::syntax::lexemes::{Lexeme, lexemes};
use crate::syntax::recovery::Damage;

impl Walker<'_> {
    pub(super) fn guess(&mut self, damage: &[Damage]) {
        if damage.is_empty() {
            return;
        }
        let text = self.semantics[self.file].source.text();
        let all = lexemes(text);
        for Damage { span, patch, .. } in damage {
            // A variable that is in scope at the error stays so to the end of the declaration.
            let variables = &mut self.index.variables;
            let first = variables.partition_point(|it| it.span.start < span.start);
            let last = variables.partition_point(|it| it.span.start < patch.start);
            let mut open = Vec::new();
            for variable in variables[first..last].iter_mut() {
                if variable.scope.end >= patch.start {
                    variable.scope.end = span.end;
                    open.push(variable.span);
                }
            }
            let unread = all.partition_point(|(token, _)| token.start < patch.start)
                ..all.partition_point(|(token, _)| token.start < span.end);
            for index in unread.filter(|index| all[*index].1 == Lexeme::Word) {
                let ident = |span: Span| Ident { text: text[span.range()].into(), span };
                let word = all[index].0;
                let before = &text[..word.start as usize];
                let module = (index.checked_sub(2).map(|earlier| all[earlier].0))
                    .filter(|module| &before[module.end as usize..] == "::");
                let path = Path { module: module.map(ident), name: ident(word) };
                let local = open.iter().rfind(|it| text[it.range()] == path.name.text);
                match local.filter(|_| module.is_none()) {
                    _ if before.ends_with('.') => drop(self.global(Namespace::Field, &path)),
                    _ if text[word.end as usize..].starts_with("::") => {}
                    Some(bound) => self.mention_written(word, Kind::Variable, *bound),
                    None => self.first_meaning(&path),
                }
            }
        }
    }

    fn first_meaning(&mut self, path: &Path) {
        for namespace in [Namespace::Constructor, Namespace::Value, Namespace::Type] {
            if self.global(namespace, path) {
                return;
            }
        }
    }
}
