//! Takes the pattern of a `binding` case apart, and finds which clause concerns which part.

use skelgen_text::{Diagnostic, Span};

use super::graph::Sort;
use super::spelling::{Spelling, tuple};
use crate::semantics::Shape;
use crate::syntax::ast::{Ident, Pattern, PatternKind};
use crate::types::Type;

type Read<T> = Result<T, Diagnostic>;

/// What a clause says of one name.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    pub name: &'a Ident,
    /// `None` if the clause leaves it open.
    pub sort: Option<Sort>,
    /// The parts in which it is bound. With none, it is declared for the outside.
    pub scopes: &'a [Ident],
}

/// A part of a pattern that is no tuple and no record.
pub struct Leaf<'a> {
    pub ty: Type,
    name: Option<&'a str>,
    /// The pattern for its items or its payload.
    pub nested: Option<&'a Pattern>,
}

/// The variables of a pattern.
fn variables<'a>(pattern: &'a Pattern, found: &mut Vec<(&'a str, Span)>) {
    match &pattern.kind {
        PatternKind::Variable(name) => found.push((name, pattern.span)),
        PatternKind::As(inner, name) => {
            variables(inner, found);
            found.push((&name.text, name.span));
        }
        PatternKind::Constructor(_, Some(inner)) => variables(inner, found),
        PatternKind::Tuple(parts) | PatternKind::List(parts) => {
            parts.iter().for_each(|part| variables(part, found))
        }
        PatternKind::Record(fields) => fields.iter().for_each(|(_, part)| variables(part, found)),
        _ => {}
    }
}

impl Leaf<'_> {
    fn is(&self, name: &Ident) -> bool {
        self.name == Some(&name.text)
    }

    fn holds(&self, name: &Ident) -> bool {
        let mut found = Vec::new();
        self.nested.into_iter().for_each(|pattern| variables(pattern, &mut found));
        found.iter().any(|(variable, _)| *variable == name.text)
    }
}

/// Makes sure that the clauses name only variables of the pattern, and bind none twice.
pub fn check_names(pattern: &Pattern, roles: &[Role<'_>]) -> Read<()> {
    let mut found = Vec::new();
    variables(pattern, &mut found);
    for (index, (name, span)) in found.iter().enumerate() {
        if found[..index].iter().any(|(earlier, _)| earlier == name) {
            return Err(Diagnostic::error(
                *span,
                format!("`{name}` is bound twice in this pattern"),
            ));
        }
    }
    for (index, role) in roles.iter().enumerate() {
        let is_unknown = |name: &&Ident| found.iter().all(|(variable, _)| *variable != name.text);
        if let Some(Ident { text, span }) =
            [role.name].into_iter().chain(role.scopes).find(is_unknown)
        {
            let error = Diagnostic::error(*span, format!("the pattern has no part named `{text}`"));
            return Err(error.suggest(text, found.iter().map(|(name, _)| *name)));
        }
        let Ident { text, span } = role.name;
        if roles[..index].iter().any(|earlier| earlier.name.text == *text) {
            let error = Diagnostic::error(*span, format!("`{text}` is in two clauses"));
            return Err(error.help(format!("list its scopes together: `binds {text} in a, b`")));
        }
    }
    Ok(())
}

/// The index of the pattern's constructor, or 0; the text of its shape; and its leaves.
pub fn take_apart<'a>(
    spelling: Spelling<'_>,
    ty: &Type,
    pattern: &'a Pattern,
) -> Read<(usize, String, Vec<Leaf<'a>>)> {
    let mut leaves = Vec::new();
    let PatternKind::Constructor(path, payload) = &pattern.kind else {
        return Ok((0, flatten(spelling, ty, Some(pattern), &mut leaves)?, leaves));
    };
    let (id, index) = spelling.constructor_of(ty, path)?;
    let payload =
        flatten(spelling, &spelling.0.member_type(ty, index), payload.as_deref(), &mut leaves)?;
    Ok((index, format!("{} {payload}", spelling.constructor(id, index)), leaves))
}

fn flatten<'a>(
    spelling: Spelling<'_>,
    ty: &Type,
    pattern: Option<&'a Pattern>,
    leaves: &mut Vec<Leaf<'a>>,
) -> Read<String> {
    let is_nested = |pattern: &Pattern| match &pattern.kind {
        PatternKind::List(items) => items.len() == 1,
        kind => matches!(kind, PatternKind::Constructor(..)),
    };
    let mut all = |parts: Vec<Option<&'a Pattern>>| -> Read<Vec<String>> {
        let parts = spelling.parts(ty).into_iter().zip(parts);
        parts.map(|(ty, part)| flatten(spelling, &ty, part, leaves)).collect()
    };
    let (name, nested) = match pattern.map(|pattern| (pattern, &pattern.kind)) {
        None | Some((_, PatternKind::Wildcard)) => (None, None),
        Some((_, PatternKind::Variable(name))) => (Some(name.as_str()), None),
        Some((_, PatternKind::As(inner, name))) if is_nested(inner) => {
            (Some(name.text.as_str()), Some(&**inner))
        }
        Some((pattern, _)) if is_nested(pattern) => (None, Some(pattern)),
        Some((pattern, PatternKind::Tuple(parts))) => {
            if !matches!(ty, Type::Tuple(types) if types.len() == parts.len()) {
                let message = format!(
                    "this has {} parts, but stands for a `{}`",
                    parts.len(),
                    spelling.shown(ty)
                );
                return Err(Diagnostic::error(pattern.span, message));
            }
            return Ok(tuple(all(parts.iter().map(Some).collect())?));
        }
        Some((_, PatternKind::Record(fields))) => {
            return Ok(spelling.record(ty, all(spelling.fields_of(ty, fields)?)?));
        }
        Some((pattern, _)) => {
            let help =
                "use names, `_`, tuples, records, constructors, and `[p]` for each item of a list";
            return Err(
                Diagnostic::error(pattern.span, "a `binding` cannot have this pattern").help(help)
            );
        }
    };
    leaves.push(Leaf { ty: ty.clone(), name, nested });
    Ok(format!("f{}", leaves.len() - 1))
}

/// Whether `ty` is one constructor around a string, as an identifier that has a place is.
pub fn wraps_string(spelling: Spelling<'_>, ty: &Type) -> bool {
    let Type::Named(id, _) = ty else { return false };
    matches!(&spelling.0[*id].shape, Shape::Variant(all) if all.len() == 1 && spelling.is_standard(&all[0].ty, "string"))
}

/// The leaf that is a variable's name. A constructor around that string becomes part of `shape`.
pub fn variable(
    spelling: Spelling<'_>,
    clause: Span,
    roles: &[Role<'_>],
    shape: &mut String,
    leaves: &mut [Leaf<'_>],
) -> Read<usize> {
    let is_name = |leaf: &Leaf<'_>| {
        leaf.name.is_some()
            && (spelling.is_standard(&leaf.ty, "string") || wraps_string(spelling, &leaf.ty))
    };
    let names: Vec<usize> = (0..leaves.len()).filter(|index| is_name(&leaves[*index])).collect();
    let (&[index], []) = (&names[..], roles) else {
        let error = Diagnostic::error(
            clause,
            "a variable has one name, which is a `string`, and binds nothing",
        );
        return Err(error.help("name that part alone: `Var x variable`, or `Var (x, _) variable`"));
    };
    if let Type::Named(id, _) = leaves[index].ty.clone()
        && wraps_string(spelling, &leaves[index].ty)
    {
        let opened =
            |word: &str| match word.trim_end_matches([',', ')', ' ']) == format!("f{index}") {
                true => format!(
                    "({} f{index}){}",
                    spelling.constructor(id, 0),
                    &word[format!("f{index}").len()..]
                ),
                false => word.into(),
            };
        *shape = shape.split_inclusive([' ', '(']).map(opened).collect();
        leaves[index].ty = spelling.0.member_type(&leaves[index].ty, 0);
    }
    Ok(index)
}

/// What the clauses ask of one leaf.
pub struct Duties<'a> {
    /// The role of the leaf as a whole.
    pub own: Option<Role<'a>>,
    /// The roles of the names in its nested pattern, as seen from there.
    pub inner: Vec<Role<'a>>,
    /// The leaves in which its names are bound.
    pub scopes: Vec<usize>,
}

pub fn duties<'a>(leaf: &Leaf<'a>, leaves: &[Leaf<'a>], roles: &[Role<'a>]) -> Read<Duties<'a>> {
    let (mut own, mut inner, mut agreed) = (None, Vec::new(), None);
    for &role in roles.iter().filter(|role| leaf.is(role.name) || leaf.holds(role.name)) {
        let is_within = leaf.holds(role.name);
        if is_within && !role.scopes.is_empty() && role.scopes.iter().all(|scope| leaf.holds(scope))
        {
            inner.push(role);
            continue;
        }
        let position = |scope: &Ident| {
            leaves.iter().position(|leaf| leaf.is(scope)).ok_or_else(|| {
                let message = format!("`{}` lies in a part with a pattern of its own", scope.text);
                Diagnostic::error(scope.span, message)
                    .help("name that whole part as the scope, as in `[(f, _)] as all`")
            })
        };
        let mut scopes = role.scopes.iter().map(position).collect::<Read<Vec<usize>>>()?;
        scopes.sort_unstable();
        scopes.dedup();
        if is_within {
            inner.push(Role { scopes: &[], ..role });
        } else {
            own = Some(role);
        }
        if *agreed.get_or_insert_with(|| scopes.clone()) != scopes {
            return Err(Diagnostic::error(
                role.name.span,
                "the names that come out of one part must have the same scope",
            ));
        }
    }
    if let (Some(role), [_, ..]) = (own, &inner[..]) {
        return Err(Diagnostic::error(
            role.name.span,
            "a part cannot be bound both whole and through its own parts",
        ));
    }
    Ok(Duties { own, inner, scopes: agreed.unwrap_or_default() })
}
