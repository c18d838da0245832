//! Writes types, and the signatures of values.

use skelgen_skel::semantics::{PatternKind, TypeId, ValueId};
use skelgen_skel::types::Type;

use crate::catalog::Catalog;
use crate::library::{self, is_type};
use crate::notation::Name;
use crate::page::formula::{
    Breaks, Font, Formula, Link, Space, atom, commas, enclosed, group, linked, raised, related,
    separated, space, symbol,
};

/// How types are written inside one declaration.
#[derive(Clone, Copy)]
pub struct Types<'a> {
    pub catalog: &'a Catalog<'a>,
    pub parameters: &'a [String],
    /// In a grammar, the letter that stands for a type.
    pub letter: &'a dyn Fn(&Type) -> Option<Formula>,
}

pub fn type_name(catalog: &Catalog<'_>, id: TypeId) -> Formula {
    let semantics = catalog.semantics;
    let name = Type::Named(id, [].into()).display(semantics, &[]).to_string();
    linked(Font::Variable, &name, Some(Link::Type(id)))
}

pub fn typed(name: Formula, ty: Formula) -> Formula {
    group([name, space(Space::Thin), symbol(":"), space(Space::Medium), ty])
}

impl Types<'_> {
    pub fn formula(self, ty: &Type) -> Formula {
        let is = |name: &str| is_type(self.catalog.semantics, ty, name);
        (self.letter)(ty).unwrap_or_else(|| match ty {
            Type::Parameter(index) => Name::new(&self.parameters[*index], false).atom().into(),
            Type::Hole(_) => symbol("_"),
            Type::Tuple(parts) => enclosed("(", self.all(parts), ")"),
            Type::Arrow(parts) => related(self.operand(&parts[0]), "→", self.formula(&parts[1])),
            Type::Named(_, parts) if is("list") => group([self.operand(&parts[0]), raised("*")]),
            Type::Named(_, parts) if is("option") => group([self.operand(&parts[0]), raised("?")]),
            Type::Named(id, parts) if parts.is_empty() => type_name(self.catalog, *id),
            Type::Named(id, parts) => {
                group([type_name(self.catalog, *id), enclosed("⟨", self.all(parts), "⟩")])
            }
        })
    }

    pub fn all(self, types: &[Type]) -> Formula {
        commas(types.iter().map(|ty| self.formula(ty)))
    }

    fn operand(self, ty: &Type) -> Formula {
        if matches!(ty, Type::Arrow(_)) {
            enclosed("(", self.formula(ty), ")")
        } else {
            self.formula(ty)
        }
    }

    /// A declared type with its parameters.
    pub fn head(self, id: TypeId) -> Formula {
        let parameters = (0..self.parameters.len()).map(Type::Parameter).collect();
        Self { letter: &|_| None, ..self }.formula(&Type::Named(id, parameters))
    }
}

/// `f(x : t, u) : v`.
pub fn signature(catalog: &Catalog<'_>, id: ValueId) -> Formula {
    let value = &catalog.semantics[id];
    let types = Types { catalog, parameters: &value.type_parameters, letter: &|_| None };
    let mut ty = catalog.written.signatures.get(&id).unwrap_or(&value.ty);
    // An alias may hide the arrows that the parameters stand for.
    if library::arrows(ty) < library::arity(catalog.semantics, id) {
        ty = &value.ty;
    }
    let mut parameters = Vec::new();
    for (body, pattern) in
        value.body.iter().flat_map(|body| body.parameters.iter().map(move |it| (body, it)))
    {
        let written = types.formula(&ty.parts()[0]);
        parameters.push(match pattern.kind {
            PatternKind::Bind(local) => {
                let name = Name::new(
                    &body.locals[local.0].name,
                    is_type(catalog.semantics, &pattern.ty, "list"),
                );
                typed(name.atom().into(), written)
            }
            _ if matches!(ty.parts()[0], Type::Tuple(_)) && body.parameters.len() == 1 => {
                types.all(ty.parts()[0].parts())
            }
            _ => written,
        });
        ty = &ty.parts()[1];
    }
    let name = atom(Font::Keyword, &value.name);
    let head = if parameters.is_empty() {
        name
    } else {
        group([name, enclosed("(", commas(parameters), ")")])
    };
    related(head, ":", types.formula(ty))
}

/// A doc comment as a remark in a table.
pub fn remark(doc: Option<&str>) -> Formula {
    let prose = crate::comments::prose(doc, None).unwrap_or_default();
    let mut words: Vec<Vec<Formula>> = vec![Vec::new()];
    for (text, is_code) in crate::comments::spans(&prose) {
        for (index, word) in text.split(char::is_whitespace).enumerate() {
            words.extend((index > 0).then(Vec::new));
            let font = if is_code { Font::Code } else { Font::Prose };
            words
                .last_mut()
                .into_iter()
                .filter(|_| !word.is_empty())
                .for_each(|last| last.push(atom(font, word)));
        }
    }
    separated(
        words.into_iter().filter(|word| !word.is_empty()).map(group),
        &[Formula::Gap(Space::Word, Breaks::Flush)],
    )
}
