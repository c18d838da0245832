//! Lists the types and the values that Rust provides, with their signatures.

use skelgen_skel::semantics::{FileId, Filter, Shape, TypeId};

use super::types::{Types, remark};
use crate::catalog::Catalog;
use crate::notation::value_name;
use crate::page::formula::{Font, Link, atom, linked};
use crate::page::tables::{Row, Table};
use crate::page::{Block, Figure};

/// A name that is wider than this stands on a line of its own.
const WIDEST_NAME: f32 = 11.0;

pub fn figures(catalog: &Catalog<'_>) -> Vec<Figure> {
    let semantics = catalog.semantics;
    let of_type = |&id: &TypeId| {
        let ty = &semantics[id];
        let left = Types { catalog, parameters: &ty.parameters, letter: &|_| None }.head(id);
        let row = Row {
            left,
            sign: ":",
            right: atom(Font::Prose, "type"),
            remark: remark(ty.doc.as_deref()),
        };
        matches!(ty.shape, Shape::Unspecified)
            .then(|| (format!("type/{}", ty.name), Some((Link::Type(id), ty.name.clone())), row))
    };
    let of_filter = |filter: &Filter| {
        let (value, name) = (&semantics[filter.id], value_name(catalog, FileId(0), filter.id));
        let right = Types { catalog, parameters: &value.type_parameters, letter: &|_| None }
            .formula(&filter.written);
        // The figure of a default has the comment, and is where the name leads.
        let default = filter.default.map(Link::Value);
        let doc = if default.is_some() { Some("It has a default.") } else { value.doc.as_deref() };
        let row = Row {
            left: linked(Font::Function, &name, default),
            sign: ":",
            right,
            remark: remark(doc),
        };
        (format!("filter/{name}"), default.is_none().then_some((Link::Value(filter.id), name)), row)
    };
    let types = catalog.written.types.keys().filter_map(of_type);
    let all: Vec<_> = types.chain(semantics.filters.iter().map(of_filter)).collect();
    let names = all.iter().map(|(.., row)| row.left.width());
    let margin = Some(names.filter(|width| *width < WIDEST_NAME).fold(2.0, f32::max));
    let figure = |(key, defines, row)| Figure {
        key,
        defines,
        blocks: vec![Block::Table(Table { rows: vec![row], margin })],
        ..Figure::default()
    };
    all.into_iter().map(figure).collect()
}
