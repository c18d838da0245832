//! Checks the `context` declarations, and writes their skeletons as Skel text.
//!
//! A context is a value: `Hole`, or a constructor for each frame, which holds the context inside it
//! and then the frame's other parts.

use skelgen_text::Diagnostic;

use super::frames::{self, Header, Path};
use super::spelling::{Spelling, Text, frame_name, tuple};
use crate::check::Report;
use crate::check::declarations::numbered;
use crate::check::written_types::Place;
use crate::modules::Module;
use crate::semantics::{FileId, Member, Semantics, TypeId};
use crate::syntax::ast::{self, FrameKind};
use crate::types::Type;

/// A checked context.
pub struct Context {
    pub header: Header,
    pub constructors: Vec<Member>,
    hole: Type,
    pub frames: Vec<Path>,
}

impl Context {
    /// Whether it has the constructor `Hole`, which then comes first.
    pub fn may_be_empty(&self) -> bool {
        self.hole == self.header.outer
    }
}

/// What the names of a context's skeletons start with in the derived file.
pub fn prefix(spelling: Spelling<'_>, id: TypeId) -> String {
    format!("{}_type{}", spelling.0[id].name, id.0)
}

pub fn read(modules: &[Module], semantics: &Semantics, report: &mut Report) -> Vec<Context> {
    let written: Vec<(FileId, &ast::Context)> = numbered(modules, |file| &file.contexts).collect();
    let (mut headers, mut holes) = (Vec::new(), Vec::new());
    for &(file, context) in &written {
        let place = Place { semantics, file, parameters: &[] };
        let id =
            semantics.scopes.own_type(file, &context.name.text).expect("`collect` has declared it");
        headers.push(Header { id, outer: place.resolve(&context.outer, report) });
        holes.push(context.hole.as_ref().map(|hole| place.resolve(hole, report)));
    }
    if report.errors > 0 {
        return Vec::new();
    }
    let mut frames = Vec::new();
    for (own, &(file, context)) in written.iter().enumerate() {
        let reader = frames::Reader { spelling: Spelling(semantics), file, headers: &headers, own };
        let proper = context.frames.iter().filter(|frame| !matches!(frame.kind, FrameKind::Hole));
        let read = proper
            .filter_map(|frame| reader.path(frame).map_err(|error| report.push(file, error)).ok());
        frames.push(read.collect::<Vec<Path>>());
    }
    let holes = hole_types(holes, &headers, &frames);
    let mut contexts = Vec::new();
    for (own, (frames, &(file, written))) in frames.into_iter().zip(&written).enumerate() {
        let (header, hole) = (headers[own].clone(), holes[own].clone());
        let shown = |ty: &Type| Spelling(semantics).shown(ty);
        let inner_holes = frames.iter().map(|frame| (frame.span, &holes[frame.inner]));
        let bare_holes =
            written.frames.iter().filter(|frame| matches!(frame.kind, FrameKind::Hole));
        for (span, other) in inner_holes.chain(bare_holes.map(|frame| (frame.span, &header.outer)))
        {
            if *other != hole {
                let message = format!(
                    "this leads to a hole for `{}`, but `{}` has one for `{}`",
                    shown(other),
                    written.name.text,
                    shown(&hole)
                );
                report.push(
                    file,
                    Diagnostic::error(span, message)
                        .help("`context c of t with u` says that the hole is for `u`"),
                );
            }
        }
        let constructors = constructors(written, &frames, &headers, hole == header.outer);
        if constructors.is_empty() && report.errors == 0 {
            report.push(file, Diagnostic::error(written.name.span, "this context has no frame"));
        }
        contexts.push(Context { header, constructors, hole, frames });
    }
    contexts
}

/// The type of each context's hole: the one written, or that of a context in which it goes on. What
/// is still open, as in a cycle, is the type of the first such context itself.
fn hole_types(mut holes: Vec<Option<Type>>, headers: &[Header], frames: &[Vec<Path>]) -> Vec<Type> {
    let others =
        |own: usize| frames[own].iter().map(|frame| frame.inner).filter(move |inner| *inner != own);
    loop {
        let open: Vec<usize> = (0..holes.len()).filter(|own| holes[*own].is_none()).collect();
        let inherited = open
            .iter()
            .find_map(|&own| Some((own, others(own).find_map(|inner| holes[inner].clone())?)));
        let innermost = open.iter().find(|own| others(**own).next().is_none()).or(open.first());
        match inherited.or(innermost.map(|&own| (own, headers[own].outer.clone()))) {
            Some((own, hole)) => holes[own] = Some(hole),
            None => return holes.into_iter().flatten().collect(),
        }
    }
}

/// `Hole` if the context may be empty, then `App_1`, `App_2` and so on for the frames.
fn constructors(
    written: &ast::Context,
    frames: &[Path],
    headers: &[Header],
    may_be_empty: bool,
) -> Vec<Member> {
    let empty =
        Member { name: "Hole".into(), doc: None, span: written.name.span, ty: Type::unit() };
    let member = |(index, frame): (usize, &Path)| {
        let number =
            1 + frames[..index].iter().filter(|earlier| earlier.head == frame.head).count();
        let inner = Type::Named(headers[frame.inner].id, [].into());
        let kept = frame.kept.iter().map(|part| part.ty.clone());
        let ty = if frame.kept.is_empty() {
            inner
        } else {
            Type::Tuple([inner].into_iter().chain(kept).collect())
        };
        Member { name: format!("{}_{number}", frame.head), doc: None, span: frame.span, ty }
    };
    may_be_empty.then_some(empty).into_iter().chain(frames.iter().enumerate().map(member)).collect()
}

pub fn write(spelling: Spelling<'_>, contexts: &[Context], text: &mut Text) {
    let prefix = |id: TypeId| prefix(spelling, id);
    for Context { header: Header { id, outer }, hole, frames, .. } in contexts {
        let (mut finds, mut reduces, mut plugs) = (Vec::new(), Vec::new(), Vec::new());
        let own = Type::Named(*id, [].into());
        if hole == outer {
            finds.push(format!("({}, rule t)", frame_name(*id, 0)));
            reduces.push("rule t".into());
            plugs.push(format!("{} -> filling", frame_name(*id, 0)));
        }
        for frame in frames {
            let (inner, constructor) =
                (prefix(contexts[frame.inner].header.id), frame_name(*id, plugs.len()));
            let payload = |part: fn(&frames::Kept) -> String| {
                tuple(["k".into()].into_iter().chain(frame.kept.iter().map(part)))
            };
            let built = spelling.in_place_of_t(
                &own,
                &format!("{constructor} {}", payload(|part| part.value.clone())),
            );
            finds.push(frame.around(&format!(
                "let (k, found) = {inner}_find rule {} in ({built}, found)",
                frame.focus
            )));
            let kept: String = frame
                .kept
                .iter()
                .map(|part| format!("let {} = {} in ", part.name, part.value))
                .collect();
            reduces.push(frame.around(&format!(
                "let inner = {inner}_reduce rule {} in {kept}{}",
                frame.focus, frame.rebuilt
            )));
            let pattern = payload(|part| part.name.clone());
            plugs.push(format!(
                "{constructor} {pattern} -> let inner = {inner}_plug k filling in {}",
                frame.rebuilt
            ));
        }
        let (prefix, own, outer, hole) =
            (prefix(*id), spelling.ty(&own), spelling.ty(outer), spelling.ty(hole));
        let branch = |arms: Vec<String>| format!("branch {}\n  end", arms.join("\n  or "));
        let mut offer = |name: &str, signature: String, body: String| {
            text.offer((*id, &prefix), name, &signature, &body)
        };
        offer("find", format!("<a> (rule: {hole} -> a) (t: {outer}): ({own}, a)"), branch(finds));
        offer(
            "split",
            format!("(t: {outer}): ({own}, {hole})"),
            format!("{prefix}_find (\\part -> part) t"),
        );
        offer("reduce", format!("(rule: {hole} -> {hole}) (t: {outer}): {outer}"), branch(reduces));
        offer(
            "plug",
            format!("(t: {own}) (filling: {hole}): {outer}"),
            format!("match t with\n  | {}\n  end", plugs.join("\n  | ")),
        );
    }
}
