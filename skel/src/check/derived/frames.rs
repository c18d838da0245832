//! Checks one frame of a context, and says in Skel text how to go down to its hole and back.

use skelgen_text::{Diagnostic, Span};

use super::spelling::{Spelling, tuple};
use crate::check::scopes::Kind;
use crate::semantics::{FileId, Literal, TypeId, ValueId};
use crate::syntax::ast::{self, Frame, FrameKind};
use crate::types::Type;

type Read<T> = Result<T, Diagnostic>;

/// What frames need to know of each context.
#[derive(Clone)]
pub struct Header {
    /// The type of its values.
    pub id: TypeId,
    /// The type of the terms that it splits.
    pub outer: Type,
}

/// A part of a frame beside the hole.
pub struct Kept {
    /// Its variable in `Path::rebuilt`.
    pub name: String,
    /// How to get it, after the way down.
    pub value: String,
    pub ty: Type,
}

/// A step down into a term.
#[derive(PartialEq)]
pub enum Turn {
    /// Into the payload of a constructor, given by its type and index.
    Case(TypeId, usize),
    /// Into a component or a field.
    Part(usize),
    /// Into an item of a collection.
    Item,
}

/// The way from a term `t` to the hole of a frame.
#[derive(Default)]
pub struct Path {
    pub span: Span,
    /// The frame's outermost constructor, or `Frame`.
    pub head: String,
    /// The context that goes on in the hole, as an index into the headers.
    pub inner: usize,
    /// The variable for what is in the hole.
    pub focus: String,
    pub kept: Vec<Kept>,
    /// The term again, from the kept parts and `inner`. It takes its place in the text from `t`.
    pub rebuilt: String,
    /// The steps down to the hole.
    pub route: Vec<Turn>,
    /// Whether the hole is in a collection other than a list, where filling it may move it.
    pub may_reorder: bool,
    /// The skeletons that test the parts beside the hole.
    pub tests: Vec<ValueId>,
    /// The most constructors of the frame that lie inside each other.
    pub depth: usize,
    /// Premises that take `t` apart and test the parts.
    premises: String,
    /// How many parentheses the premises leave open.
    open: usize,
    variables: usize,
}

impl Path {
    /// The premises, then `conclusion`.
    pub fn around(&self, conclusion: &str) -> String {
        format!("{}{conclusion}{}", self.premises, ")".repeat(self.open))
    }

    fn variable(&mut self) -> String {
        self.variables += 1;
        format!("v{}", self.variables)
    }

    fn require(&mut self, condition: Option<String>) {
        self.premises.extend(condition.map(|condition| format!("let True = {condition} in ")));
    }
}

pub struct Reader<'a> {
    pub spelling: Spelling<'a>,
    pub file: FileId,
    pub headers: &'a [Header],
    /// The context that the frame belongs to.
    pub own: usize,
}

impl Reader<'_> {
    pub fn path(&self, frame: &Frame) -> Read<Path> {
        if self.holes(frame) != 1 {
            let error = Diagnostic::error(frame.span, "a frame has exactly one hole");
            return Err(error.help(
                "write `□` or `hole` for it, or the name of the context that goes on there",
            ));
        }
        if self.context_at(frame).is_some() {
            return Err(Diagnostic::error(frame.span, "a frame has something around its hole"));
        }
        let head = if let FrameKind::Constructor(path, _) = &frame.kind {
            &path.name.text
        } else {
            "Frame"
        };
        let mut path =
            Path { span: frame.span, head: head.into(), depth: depth(frame), ..Path::default() };
        path.rebuilt = self.descend(frame, "t", &self.headers[self.own].outer, &mut path)?;
        Ok(path)
    }

    /// The context that goes on at `frame`, if it is a hole.
    fn context_at(&self, frame: &Frame) -> Option<usize> {
        let FrameKind::Named(path) = &frame.kind else {
            return matches!(frame.kind, FrameKind::Hole).then_some(self.own);
        };
        let meaning = self.spelling.0.scopes.find(self.file, Kind::Type, path, None).ok()?;
        self.headers.iter().position(|header| header.id.0 == meaning.id)
    }

    fn holes(&self, frame: &Frame) -> usize {
        match &frame.kind {
            FrameKind::Constructor(_, payload) => {
                payload.iter().map(|payload| self.holes(payload)).sum()
            }
            FrameKind::Tuple(parts) => parts.iter().map(|part| self.holes(part)).sum(),
            FrameKind::Record(fields) => fields.iter().map(|(_, part)| self.holes(part)).sum(),
            // A repeated hole is several.
            FrameKind::List(items) => {
                items.iter().map(|(item, repeats)| self.holes(item) << usize::from(*repeats)).sum()
            }
            _ => usize::from(self.context_at(frame).is_some()),
        }
    }

    fn mismatch(&self, frame: &Frame, written: &str, ty: &Type) -> Diagnostic {
        Diagnostic::error(
            frame.span,
            format!("expected `{}`, found {written}", self.spelling.shown(ty)),
        )
    }

    /// What a tuple or record frame says of each part of `ty`.
    fn parts<'f>(&self, frame: &'f Frame, ty: &Type) -> Read<Vec<Option<&'f Frame>>> {
        match &frame.kind {
            FrameKind::Record(fields) => self.spelling.fields_of(ty, fields),
            FrameKind::Tuple(parts) if matches!(ty, Type::Tuple(types) if types.len() == parts.len()) => {
                Ok(parts.iter().map(Some).collect())
            }
            _ => Err(self.mismatch(frame, "a tuple of another size", ty)),
        }
    }

    /// For a list or a standard collection: its items' type, and the skeletons to and from a list.
    fn as_list(&self, frame: &Frame, ty: &Type) -> Read<(Type, String, String)> {
        if self.spelling.is_standard(ty, "list") {
            return Ok((ty.parts()[0].clone(), String::new(), String::new()));
        }
        let (module, list) =
            self.spelling.collection(ty).ok_or_else(|| self.mismatch(frame, "a list", ty))?;
        Ok((list.parts()[0].clone(), format!("{module}::to_list "), format!("{module}::of_list ")))
    }

    /// Adds the way from `subject` down to the hole in `frame`, and gives the text that rebuilds it.
    fn descend(&self, frame: &Frame, subject: &str, ty: &Type, path: &mut Path) -> Read<String> {
        if let Some(inner) = self.context_at(frame) {
            let outer = &self.headers[inner].outer;
            if outer != ty {
                let error = self.mismatch(
                    frame,
                    &format!("a context of `{}`", self.spelling.shown(outer)),
                    ty,
                );
                return Err(error.help("declare a context of that type, and write its name here"));
            }
            (path.inner, path.focus) = (inner, subject.into());
            return Ok("inner".into());
        }
        match &frame.kind {
            FrameKind::Constructor(name, Some(payload)) => {
                let (id, index) = self.spelling.constructor_of(ty, name)?;
                let (constructor, inside) = (self.spelling.constructor(id, index), path.variable());
                path.route.push(Turn::Case(id, index));
                path.premises += &format!("let {constructor} {inside} = {subject} in ");
                let payload =
                    self.descend(payload, &inside, &self.spelling.0.member_type(ty, index), path)?;
                Ok(self.spelling.in_place_of_t(ty, &format!("{constructor} ({payload})")))
            }
            FrameKind::List(items) => self.descend_list(frame, items, subject, ty, path),
            _ => {
                let parts: Vec<_> =
                    self.parts(frame, ty)?.into_iter().zip(self.spelling.parts(ty)).collect();
                let mut names: Vec<String> = parts.iter().map(|_| path.variable()).collect();
                path.premises +=
                    &format!("let {} = {subject} in ", self.spelling.record(ty, names.clone()));
                let mut way_down = None;
                for (index, ((part, ty), name)) in parts.into_iter().zip(&mut names).enumerate() {
                    match part {
                        Some(part) if self.holes(part) > 0 => {
                            path.route.push(Turn::Part(index));
                            way_down = Some((part, ty, name));
                        }
                        _ => {
                            let condition = self.condition(part, name, &ty, path)?;
                            path.require(condition);
                            path.kept.push(Kept { name: name.clone(), value: name.clone(), ty });
                        }
                    }
                }
                let (part, part_type, name) = way_down.expect("the frame has a hole");
                *name = self.descend(part, name, &part_type, path)?;
                Ok(self.spelling.record(ty, names))
            }
        }
    }

    fn descend_list(
        &self,
        frame: &Frame,
        items: &[(Frame, bool)],
        subject: &str,
        ty: &Type,
        path: &mut Path,
    ) -> Read<String> {
        let (item_type, to_list, of_list) = self.as_list(frame, ty)?;
        let (before, focus, after) = match items {
            [(before, true), (focus, false), (after, true)] => (Some(before), focus, Some(after)),
            [(before, true), (focus, false)] => (Some(before), focus, None),
            [(focus, false), (after, true)] => (None, focus, Some(after)),
            [(focus, false)] => (None, focus, None),
            _ => return Err(unreadable_list(frame)),
        };
        let mut test = |side: Option<&Frame>| match side {
            Some(_) => self.item_test(side, &item_type, path),
            None => Ok(Some("(\\_ -> false)".into())),
        };
        let (passes, follows) = (test(before)?.unwrap_or("(\\_ -> true)".into()), test(after)?);
        let [earlier, item, later] = [(); 3].map(|()| path.variable());
        path.premises += &format!(
            "context::each_place {passes} [] ({to_list}{subject}) (\\({earlier}, {item}, {later}) -> "
        );
        path.open += 1;
        path.route.push(Turn::Item);
        path.may_reorder |= !to_list.is_empty();
        path.require(follows.map(|test| format!("list::all {test} {later}")));
        let list = Type::Named(
            self.spelling.0.standard_type("list", "list").expect("it is always loaded"),
            [item_type.clone()].into(),
        );
        path.kept.push(Kept {
            name: earlier.clone(),
            value: format!("list::reverse {earlier}"),
            ty: list.clone(),
        });
        path.kept.push(Kept { name: later.clone(), value: later.clone(), ty: list });
        Ok(format!(
            "{of_list}({earlier} ++ {} :: {later})",
            self.descend(focus, &item, &item_type, path)?
        ))
    }

    /// A function that is true of the items that fit `frame`; `None` if all do.
    fn item_test(&self, frame: Option<&Frame>, ty: &Type, path: &mut Path) -> Read<Option<String>> {
        let item = path.variable();
        let condition = self.condition(frame, &item, ty, path)?;
        Ok(condition
            .map(|condition| format!("(\\({item}: {}) -> {condition})", self.spelling.ty(ty))))
    }

    /// A `bool` that is true if `subject` fits a part without a hole; `None` if every value does.
    fn condition(
        &self,
        frame: Option<&Frame>,
        subject: &str,
        ty: &Type,
        path: &mut Path,
    ) -> Read<Option<String>> {
        let Some(frame) = frame else { return Ok(None) };
        Ok(match &frame.kind {
            FrameKind::Anything | FrameKind::Hole => None,
            FrameKind::Named(name) => Some(self.predicate(frame, name, subject, ty, path)?),
            FrameKind::Literal(literal) => {
                let own = if let Literal::Int(_) = literal { "int" } else { "string" };
                if !self.spelling.is_standard(ty, own) {
                    return Err(self.mismatch(frame, &format!("`{own}`"), ty));
                }
                let written = match literal {
                    Literal::Int(number) => number.to_string(),
                    Literal::Text(text) => format!("{text:?}"),
                };
                Some(format!("{subject} == {written}"))
            }
            FrameKind::Constructor(name, payload) => {
                let ((id, index), inside) =
                    (self.spelling.constructor_of(ty, name)?, path.variable());
                let fits = self.condition(
                    payload.as_deref(),
                    &inside,
                    &self.spelling.0.member_type(ty, index),
                    path,
                )?;
                let (constructor, fits) =
                    (self.spelling.constructor(id, index), fits.unwrap_or("true".into()));
                Some(format!(
                    "match {subject} with | {constructor} {inside} -> {fits} | _ -> false end"
                ))
            }
            FrameKind::List(items) => {
                let (item_type, to_list, _) = self.as_list(frame, ty)?;
                match &items[..] {
                    [] => Some(format!("list::is_empty ({to_list}{subject})")),
                    [(item, true)] => self
                        .item_test(Some(item), &item_type, path)?
                        .map(|test| format!("list::all {test} ({to_list}{subject})")),
                    _ => return Err(unreadable_list(frame)),
                }
            }
            FrameKind::Tuple(_) | FrameKind::Record(_) => {
                let (mut names, mut conditions) = (Vec::new(), Vec::new());
                for (part, part_type) in
                    self.parts(frame, ty)?.into_iter().zip(self.spelling.parts(ty))
                {
                    let name = path.variable();
                    conditions.extend(self.condition(part, &name, &part_type, path)?);
                    names.push(name);
                }
                let pattern = self.spelling.record(ty, names);
                (!conditions.is_empty()).then(|| {
                    tuple([format!("let {pattern} = {subject} in {}", conditions.join(" && "))])
                })
            }
        })
    }

    /// A part passes a skeleton that gives `bool` if that is true, and any other if it has a result.
    fn predicate(
        &self,
        frame: &Frame,
        name: &ast::Path,
        subject: &str,
        ty: &Type,
        path: &mut Path,
    ) -> Read<String> {
        let (semantics, scopes) = (self.spelling.0, &self.spelling.0.scopes);
        let found = scopes.find(self.file, Kind::Value, name, None).map_err(|why| {
            let error = scopes.explain(self.file, Kind::Value, name, why, std::iter::empty());
            match error.help {
                Some(_) => error,
                None => error.help("a name in a frame is a context or a skeleton that tests the part; `_` is any part"),
            }
        })?;
        let id = ValueId(found.id);
        path.tests.push(id);
        // A standard skeleton reports no results for derivations, but a lambda reports its own.
        let (value, call) =
            (&semantics[id], format!("(\\part -> {} part) {subject}", self.spelling.value(id)));
        match &value.ty {
            Type::Arrow(parts) if parts[0] == *ty && !matches!(parts[1], Type::Arrow(_)) => {
                Ok(if self.spelling.is_standard(&parts[1], "bool") {
                    call
                } else {
                    format!("not fails {call}")
                })
            }
            other => {
                let (found, wanted) =
                    (other.display(semantics, &value.type_parameters), self.spelling.shown(ty));
                let message = format!(
                    "`{}` has type `{found}`, so it is no test of this `{wanted}`",
                    value.name
                );
                Err(Diagnostic::error(frame.span, message)
                    .help(format!("a test has type `{wanted} -> bool` or `{wanted} -> ()`")))
            }
        }
    }
}

fn depth(frame: &Frame) -> usize {
    let deepest = match &frame.kind {
        FrameKind::Constructor(_, payload) => return 1 + payload.as_deref().map_or(0, depth),
        FrameKind::Tuple(parts) => parts.iter().map(depth).max(),
        FrameKind::Record(fields) => fields.iter().map(|(_, part)| depth(part)).max(),
        FrameKind::List(items) => items.iter().map(|(item, _)| depth(item)).max(),
        _ => None,
    };
    deepest.unwrap_or(0)
}

fn unreadable_list(frame: &Frame) -> Diagnostic {
    Diagnostic::error(frame.span, "a frame cannot have this list")
        .help("write `[a..., □, b...]`, where either side may be left out; beside the hole, `[a...]` or `[]`")
}
