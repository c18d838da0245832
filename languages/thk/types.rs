//! Prints types, which are graphs, as text.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::stack;

use super::machine::Host;
use super::semantics::{self, Basis, Class, Row, Shape, Substitution, Ty};

/// How many nodes of a type an error message shows.
const NODES_IN_AN_ERROR: usize = 60;

/// A line for each declaration and each free name.
pub(super) fn summary(host: &Host<true>, basis: &Basis, types: &Substitution) -> Vec<String> {
    let mut printer = Printer::new(host, types);
    // Written out in full, types that share their parts can be exponentially long.
    printer.nodes_left = 10_000 + 8 * types.len();
    let lines = printer.lines(basis);
    if printer.nodes_left > 0 {
        return lines;
    }
    let mut printer = Printer::new(host, types);
    printer.nodes_left = usize::MAX;
    printer.find_shared(basis);
    printer.lines(basis)
}

/// A session as a representative node and whether it is the co-type of that node's shape.
type Key = (i64, bool);

/// Prints types that have their variables in common.
pub(super) struct Printer<'a> {
    host: &'a Host<true>,
    types: &'a Substitution,
    /// Parts past this many are left out.
    nodes_left: usize,
    text: String,
    /// For each letter, the numbers of the variables that are written with it.
    variables: FxHashMap<char, FxHashMap<Key, usize>>,
    /// The sessions being printed, and whether each has been found within itself.
    enclosing: FxHashMap<Key, bool>,
    /// Where in `text` a `rec` is due.
    binders: Vec<(usize, String)>,
    /// The sessions that are printed once, on a line of their own.
    shared: FxHashSet<Key>,
    /// Those of them that have been mentioned, in order.
    abbreviated: Vec<Class>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(host: &'a Host<true>, types: &'a Substitution) -> Self {
        Self {
            host,
            types,
            nodes_left: 0,
            text: String::new(),
            variables: FxHashMap::default(),
            enclosing: FxHashMap::default(),
            binders: Vec::new(),
            shared: FxHashSet::default(),
            abbreviated: Vec::new(),
        }
    }

    /// A type for an error message, cut short if it is long.
    pub(super) fn brief(&mut self, ty: Ty) -> String {
        self.nodes_left = NODES_IN_AN_ERROR;
        self.write(ty);
        self.finish_line()
    }

    fn class(&self, ty: Ty) -> Class {
        semantics::class_of(self.host, self.types, ty).expect("a type is a node of its graph")
    }

    fn lines(&mut self, basis: &Basis) -> Vec<String> {
        let parsed = &self.host.parsed;
        let mut lines = Vec::new();
        for (name, parameters) in parsed.process_variables.names().zip(basis.signatures.iter()) {
            self.text = format!("{name} : (");
            for (index, &parameter) in parameters.iter().enumerate() {
                self.text += if index == 0 { "" } else { ", " };
                self.write(parameter);
            }
            self.text += ")";
            lines.push(self.finish_line());
        }
        for (name, &ty) in parsed.free_names.names().zip(basis.names.iter()) {
            self.text = format!("{name} : ");
            // As in the paper, a name is given its session.
            self.write(parts(&self.class(ty))[0]);
            lines.push(self.finish_line());
        }
        let mut defined = 0;
        while let Some(class) = self.abbreviated.get(defined).cloned() {
            defined += 1;
            self.text = format!("type T{defined} = ");
            self.write_shape(&class);
            lines.push(self.finish_line());
        }
        lines
    }

    fn find_shared(&mut self, basis: &Basis) {
        let parameters = basis.signatures.iter().flat_map(|parameters| parameters.iter());
        let mut pending: Vec<Ty> = parameters.chain(basis.names.iter()).copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            let class = self.class(ty);
            if matches!(class.view.shape, Shape::Name(_)) || seen.insert(key(&class)) {
                pending.extend(parts(&class));
            } else {
                self.shared.insert(key(&class));
            }
        }
    }

    fn finish_line(&mut self) -> String {
        self.binders.sort();
        let (mut line, mut copied) = (String::new(), 0);
        for (offset, variable) in self.binders.drain(..) {
            line.extend([&self.text[copied..offset], "rec ", &variable, ". "]);
            copied = offset;
        }
        line + &std::mem::take(&mut self.text)[copied..]
    }

    fn number(&mut self, letter: char, key: Key) -> usize {
        let numbers = self.variables.entry(letter).or_default();
        let next = numbers.len() + 1;
        *numbers.entry(key).or_insert(next)
    }

    fn write_variable(&mut self, letter: char, class: &Class) {
        let number = self.number(letter, (class.root.node, false));
        self.text += &format!("{}{letter}{number}", if class.view.mirrored { "~" } else { "" });
    }

    fn write(&mut self, ty: Ty) {
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else { return self.text += "..." };
        self.nodes_left = nodes_left;
        let class = self.class(ty);
        stack::deeper(|| match class.view.shape {
            Shape::Sends(..) | Shape::Receives(..) | Shape::Selects(_) | Shape::Offers(_) => {
                self.write_session(&class);
            }
            _ => self.write_shape(&class),
        });
    }

    /// Every cycle passes through a session with parts, so only those get a `rec`.
    fn write_session(&mut self, class: &Class) {
        let key = key(class);
        if self.shared.contains(&key) {
            let number = self.number('T', key);
            if number > self.abbreviated.len() {
                self.abbreviated.push(class.clone());
            }
            self.text += &format!("T{number}");
        } else if let Some(recurs) = self.enclosing.get_mut(&key) {
            *recurs = true;
            let number = self.number('x', key);
            self.text += &format!("x{number}");
        } else {
            let start = self.text.len();
            self.enclosing.insert(key, false);
            self.write_shape(class);
            if self.enclosing.remove(&key) == Some(true) {
                let number = self.number('x', key);
                self.binders.push((start, format!("x{number}")));
            }
        }
    }

    fn write_shape(&mut self, class: &Class) {
        let mirrored = class.view.mirrored;
        let outgoing = matches!(class.view.shape, Shape::Sends(..) | Shape::Selects(_)) != mirrored;
        match &class.view.shape {
            Shape::AnyValue => self.write_variable('t', class),
            Shape::AnyPrintable => self.write_variable('p', class),
            Shape::AnySession => self.write_variable('s', class),
            Shape::Int => self.text += "int",
            Shape::Bool => self.text += "bool",
            Shape::End => self.text += "end",
            Shape::Name(session) => {
                self.text += "<";
                self.write(*session);
                self.text += ">";
            }
            Shape::Sends(carried, rest) | Shape::Receives(carried, rest) => {
                self.text += if outgoing { "!" } else { "?" };
                self.write(*carried);
                self.text += ".";
                self.write(co_if(mirrored, *rest));
            }
            Shape::Selects(row) | Shape::Offers(row) => {
                self.text += if outgoing { "+{" } else { "&{" };
                self.write_row(row, mirrored);
                if matches!(class.view.shape, Shape::Selects(_)) {
                    self.text += ", ..";
                    self.write_variable('r', class);
                }
                self.text += "}";
            }
        }
    }

    fn write_row(&mut self, row: &Row, mirrored: bool) {
        for (index, (&label, &(_, session))) in row.iter().enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            if self.nodes_left == 0 {
                return self.text += "...";
            }
            self.text.extend([self.host.parsed.labels.name(label as usize), ": "]);
            self.write(co_if(mirrored, session));
        }
    }
}

fn key(class: &Class) -> Key {
    (class.root.node, class.view.mirrored)
}

pub(super) fn co_if(flip: bool, ty: Ty) -> Ty {
    Ty { dual: ty.dual != flip, ..ty }
}

fn parts(class: &Class) -> Vec<Ty> {
    let mirrored = class.view.mirrored;
    match &class.view.shape {
        Shape::Name(session) => vec![*session],
        Shape::Sends(carried, rest) | Shape::Receives(carried, rest) => {
            vec![*carried, co_if(mirrored, *rest)]
        }
        Shape::Selects(row) | Shape::Offers(row) => {
            row.iter().map(|(_, &(_, session))| co_if(mirrored, session)).collect()
        }
        _ => Vec::new(),
    }
}
