//! Finds the tests of a semantics.

use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;
use skelgen_skel::{PASS_STACK, Semantics};

use crate::host::Host;
use crate::report::Report;
use crate::search::{Settings, Tally};
use crate::sorts::signature;
use crate::{evaluation, language, properties};

/// Something to test.
#[derive(Clone)]
pub struct Test {
    /// Its name, as the root file writes it.
    pub name: String,
    /// `FILE:LINE`.
    pub location: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Example(ValueId),
    Property(ValueId),
    /// That no program which the declared language accepts can go wrong.
    Soundness,
}

/// Why a name is no test.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    /// The semantics has nothing of this name. The second part says what it has.
    #[error("there is no test or skeleton named `{0}`{1}")]
    Unknown(String, String),
    /// The skeleton gives a value of this other type.
    #[error("`{0}` gives `{1}`, and a test must give `bool`")]
    NotBool(String, String),
}

/// The tests that are declared in the semantics' own files, and `soundness` for a declared language
/// with a `check`.
pub fn marked(semantics: &Semantics) -> Vec<Test> {
    let check = semantics
        .language
        .as_ref()
        .and_then(|it| it.check)
        .filter(|_| language::has_soundness(semantics));
    let soundness = check.map(|id| Test {
        name: language::SOUNDNESS.into(),
        kind: Kind::Soundness,
        ..Test::of(semantics, id)
    });
    semantics.tests.iter().map(|id| Test::of(semantics, *id)).chain(soundness).collect()
}

/// The test with this name, or any skeleton with it that gives a `bool`.
pub fn named(semantics: &Semantics, name: &str) -> Result<Test, Unfit> {
    let mut tests = marked(semantics);
    if let Some(index) = tests.iter().position(|test| test.name == name) {
        return Ok(tests.swap_remove(index));
    }
    let own = (0..semantics.values.len()).map(ValueId).filter(|id| !semantics.is_standard(*id));
    let is_meant = |id: &ValueId| semantics.value_path(*id) == name;
    let Some(id) = semantics.value_named(name).or_else(|| own.clone().find(is_meant)) else {
        let fitting =
            own.filter(|id| gives_bool(semantics, *id)).map(|id| semantics.value_path(id));
        let names: Vec<String> = tests.into_iter().map(|test| test.name).chain(fitting).collect();
        let closest =
            skelgen_runtime::library::spelling::closest_of(name, names.iter().map(String::as_str));
        let advice = closest.map(|other| format!("; did you mean `{other}`?"));
        return Err(Unfit::Unknown(name.into(), advice.unwrap_or_default()));
    };
    if !gives_bool(semantics, id) {
        let result = signature(semantics, id).1.display(semantics, &semantics[id].type_parameters);
        return Err(Unfit::NotBool(name.into(), result.to_string()));
    }
    Ok(Test::of(semantics, id))
}

fn gives_bool(semantics: &Semantics, id: ValueId) -> bool {
    matches!(signature(semantics, id).1, Type::Named(ty, _) if Some(*ty) == semantics.standard_type("bool", "bool"))
}

impl Test {
    fn of(semantics: &Semantics, id: ValueId) -> Self {
        let is_example = signature(semantics, id).0.into_iter().all(|ty| *ty == Type::unit());
        Self {
            name: semantics.value_path(id),
            location: semantics.location(semantics[id].file, semantics[id].span),
            kind: if is_example { Kind::Example(id) } else { Kind::Property(id) },
        }
    }

    /// Whether it searches inputs, and so takes all the time that it is given.
    pub fn is_search(&self) -> bool {
        !matches!(self.kind, Kind::Example(_))
    }

    /// Whether it is a value of the semantics, which `skelgen eval` can call.
    pub fn is_value(&self) -> bool {
        !matches!(self.kind, Kind::Soundness)
    }

    /// Runs it. A search calls `progress` every few milliseconds.
    pub fn run(
        &self,
        semantics: &Semantics,
        settings: &Settings,
        progress: &mut dyn FnMut(&Tally),
    ) -> Report {
        skelgen_runtime::stack::with_room(PASS_STACK, || {
            let mut semantics = semantics.clone();
            let id = match self.kind {
                Kind::Example(id) => {
                    return Report::of_example(evaluation::example(&Host::new(semantics), id));
                }
                Kind::Property(id) => id,
                Kind::Soundness => {
                    language::add_property(&mut semantics, "sound").expect("it has a language")
                }
            };
            properties::test(&Host::new(semantics), id, settings, progress)
        })
    }
}
