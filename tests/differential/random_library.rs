//! Calls of the standard library's values on random arguments, at random types.
//!
//! The calls follow from the library's declarations, so a new value is tested without a word here.

use std::fmt::Write;

use skelgen_skel::semantics::{Shape, ValueId};
use skelgen_skel::types::Type;
use skelgen_skel::{Semantics, Source};

use crate::common::property::Choices;
use crate::random_types::joined;

/// `samples` lists the types that stand for type parameters. Their Rust forms have Rust's own `bool`,
/// `Option` and `Result` inside, and functions.
const PRELUDE: &str = r#"open std
type tree = | Leaf | Flag bool | Maybe option<tree> | Unit () | Node (list<tree>, result<int, ()>)
type point = (x: int, true: bool)
type samples = (int, string, bool, tree, point, option<option<()>>, (name, float), int -> int, set<int>)
val bump (n: int): int = n + 1
val names (_: ()): list<name> = [process::fresh (), process::fresh (), process::fresh ()]
"#;

/// The declarations that the calls are made from.
pub struct Library {
    semantics: Semantics,
    /// The values of the modules that `open std` gives.
    pub values: Vec<ValueId>,
    samples: Vec<Type>,
}

impl Library {
    pub fn new() -> Self {
        let semantics = skelgen_skel::check(Source::new("prelude.skel", PRELUDE)).unwrap().0;
        let listed =
            semantics.files.iter().find(|file| file.module == "std").unwrap().source.text();
        let is_offered = |id: &ValueId| {
            let line = format!("require {}", semantics[semantics[*id].file].module);
            listed.lines().any(|it| it == line) && !semantics[*id].is_local()
        };
        let values = (0..semantics.values.len()).map(ValueId).filter(is_offered).collect();
        let samples = semantics.types.iter().find_map(|ty| match &ty.shape {
            Shape::Alias(samples) if ty.name == "samples" => Some(samples.parts().to_vec()),
            _ => None,
        });
        Self { values, samples: samples.unwrap(), semantics }
    }

    /// A semantics with a goal for each of `values`, which shows the result of one call.
    pub fn semantics(&self, choices: &mut Choices, values: &[ValueId]) -> String {
        let mut text = PRELUDE.to_string();
        for (index, &id) in values.iter().enumerate() {
            let value = &self.semantics[id];
            let sample = |_| choices.pick(&self.samples).clone();
            let types: Vec<Type> = value.type_parameters.iter().map(sample).collect();
            let mut call = format!("{}::{}", self.semantics[value.file].module, value.name);
            if !types.is_empty() {
                call += &format!("<{}>", joined(types.iter().map(|it| self.written(it)), ", "));
            }
            for parameter in self.semantics.parameter_types(id) {
                call += &format!(" {}", self.term(choices, &parameter.substitute(&types), 2));
            }
            let body = format!("let known = names () in value::show ({call})");
            writeln!(text, "val goal{index} (_: ()): string = {body}").unwrap();
        }
        text
    }

    fn written(&self, ty: &Type) -> String {
        ty.display(&self.semantics, &[]).to_string()
    }

    fn term(&self, choices: &mut Choices, ty: &Type, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        let mut inner = |ty: &Type| self.term(choices, ty, below);
        let text = match ty {
            Type::Tuple(parts) => joined(parts.iter().map(inner), ", "),
            Type::Arrow(parts) => return self.function(choices, &parts[0], &parts[1], below),
            Type::Named(id, _) => match &self.semantics[*id].shape {
                Shape::Record(fields) => {
                    let field = |at: usize| {
                        format!(
                            "{} = {}",
                            fields[at].name,
                            inner(&self.semantics.member_type(ty, at))
                        )
                    };
                    joined((0..fields.len()).map(field), ", ")
                }
                _ if self.semantics[*id].name == "list" => {
                    self.list(choices, &ty.parts()[0], below)
                }
                Shape::Variant(cases) => {
                    let at = if depth == 0 { 0 } else { choices.below(cases.len()) };
                    let payload = self.term(choices, &self.semantics.member_type(ty, at), below);
                    format!("{} {payload}", cases[at].name)
                }
                _ => self.unspecified(choices, &self.semantics[*id].name, ty.parts(), below),
            },
            _ => unreachable!("the type is closed"),
        };
        format!("(({text}): {})", self.written(ty))
    }

    fn list(&self, choices: &mut Choices, item: &Type, depth: usize) -> String {
        let items = (0..choices.below(4)).map(|_| self.term(choices, item, depth));
        format!("[{}]", joined(items.collect::<Vec<_>>(), ", "))
    }

    /// A function that is a skeleton, has captured something, depends on its argument, or chooses.
    fn function(&self, choices: &mut Choices, from: &Type, to: &Type, depth: usize) -> String {
        let [key, one, other] = [from, to, to].map(|ty| self.term(choices, ty, depth));
        let (from, to) = (self.written(from), self.written(to));
        match choices.below(4) {
            0 if from == "int" && to == "int" => "bump".into(),
            1 if from == "int" && to == "int" => format!("(int::add {one})"),
            0 => format!("(let kept = {one} in \\(_: {from}) -> kept)"),
            1 => format!("(\\(_: {from}) -> branch {one} or {other} end)"),
            _ => format!("(\\(x: {from}) -> if value::less x {key} then {one} else {other})"),
        }
    }

    fn unspecified(
        &self,
        choices: &mut Choices,
        name: &str,
        parts: &[Type],
        depth: usize,
    ) -> String {
        let mut one_of = |texts: &[&str]| choices.pick(texts).to_string();
        match name {
            "int" => one_of(&["0", "1", "2", "-1", "5", "16"]),
            "string" => one_of(&[r#""""#, r#""a""#, r#""12""#, r#"" é\n\"Some(true), a""#]),
            "float" => one_of(&["float::of_int 0", "float::pi", "float::nan", "float::of_int -3"]),
            "bigint" => format!("bigint::pow (bigint::of_int -3) {}", one_of(&["0", "3", "70"])),
            "name" => format!("list::nth known {}", choices.below(3)),
            "span" => "source::nowhere".into(),
            "map" => {
                format!("map::of_list {}", self.list(choices, &Type::Tuple(parts.into()), depth))
            }
            "table" => (0..choices.below(3)).fold("table::empty".into(), |table, index| {
                let item = self.term(choices, &parts[0], depth);
                format!("table::insert ({table}) (list::nth known {index}) {item}")
            }),
            _ => format!("{name}::of_list {}", self.list(choices, &parts[0], depth)),
        }
    }
}
