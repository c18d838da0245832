//! Checks the `binding` declarations, and reads them into a [`Graph`].

use rustc_hash::FxHashMap;
use skelgen_text::graph::spread_backwards;
use skelgen_text::{Diagnostic, Span};

use super::graph::{Case, Field, Form, Graph, Node, NodeId, Sort};
use super::roles::{self, Leaf, Role};
use super::spelling::{Spelling, tuple};
use crate::check::Report;
use crate::check::scopes::Kind;
use crate::modules::Module;
use crate::semantics::{FileId, Semantics, Shape, TypeId};
use crate::syntax::ast::{Binding, BindingCase, Clause, Path, Pattern, PatternKind};
use crate::types::Type;

/// A recursion at growing types has no end of instances. Those past these bounds count as sealed.
const LARGEST_TYPE: usize = 64;
const MOST_NODES: usize = 5_000;

type Read<T> = Result<T, Diagnostic>;

/// The graph, and each of the user's types that is to get skeletons, with its node.
pub fn read(
    modules: &[Module],
    semantics: &Semantics,
    report: &mut Report,
) -> (Graph, Vec<(TypeId, NodeId)>) {
    let files = modules.iter().map(|module| module.syntax.all_bindings()).enumerate();
    let bindings: Vec<(FileId, Binding)> =
        files.flat_map(|(file, all)| all.into_iter().map(move |one| (FileId(file), one))).collect();
    let mut reader = Reader {
        spelling: Spelling(semantics),
        report,
        declared: FxHashMap::default(),
        sorts: Vec::new(),
        is_concerned: Vec::new(),
        nodes: Vec::new(),
        plain: FxHashMap::default(),
        binders: Vec::new(),
    };
    let headings = reader.gather(&bindings);
    let mut hosts = Vec::new();
    for (index, definition) in semantics.types.iter().enumerate() {
        let is_users = !semantics[definition.file].is_standard && definition.parameters.is_empty();
        let ty = if let Shape::Alias(ty) = &definition.shape { ty } else { &named(TypeId(index)) };
        if is_users {
            hosts.push((TypeId(index), reader.plain(ty)));
        }
    }
    let Reader { nodes, sorts, plain, binders, spelling, report, .. } = reader;
    let graph = Graph::new(nodes, sorts.iter().map(|id| plain[&named(*id)]).collect());
    for (file, span, node) in binders.into_iter().filter(|(.., node)| !graph.declares[*node]) {
        let message =
            format!("a `{}` declares no name to bind", spelling.shown(&graph.nodes[node].ty));
        let help =
            "point at the name, as in `[(x, _)]`, or give its type a `binding` with `declares`";
        report.push(file, Diagnostic::error(span, message).help(help));
    }
    for (file, span, id) in &headings {
        if let Some(sealed) = graph.sealed_part(plain[&named(*id)]) {
            let message = format!(
                "substitution cannot look inside a `{}`, and takes it to be closed",
                spelling.shown(sealed)
            );
            report.push(*file, Diagnostic::warning(*span, message));
        }
    }
    let is_declared = |id: TypeId| headings.iter().any(|(.., declared)| *declared == id);
    let warned: Vec<&Type> =
        headings.iter().filter_map(|(.., id)| graph.sealed_part(plain[&named(*id)])).collect();
    // Skeletons that would skip a part without a warning are better left out.
    let is_sound =
        |id, node| is_declared(id) || graph.sealed_part(node).is_none_or(|ty| warned.contains(&ty));
    hosts.retain(|&(id, node)| graph.is_active[node] && is_sound(id, node));
    (graph, hosts)
}

fn named(id: TypeId) -> Type {
    Type::Named(id, [].into())
}

struct Reader<'a> {
    spelling: Spelling<'a>,
    report: &'a mut Report,
    declared: FxHashMap<TypeId, Vec<(FileId, &'a BindingCase)>>,
    sorts: Vec<TypeId>,
    /// By `TypeId`, whether its definition leads to a type in `declared`.
    is_concerned: Vec<bool>,
    nodes: Vec<Node>,
    /// The node of each type where no pattern says more.
    plain: FxHashMap<Type, NodeId>,
    /// Each field that is said to hold names, to be checked once the graph is whole.
    binders: Vec<(FileId, Span, NodeId)>,
}

impl<'a> Reader<'a> {
    /// Sorts the cases by type, and gives the heading of each declaration.
    fn gather(&mut self, bindings: &'a [(FileId, Binding)]) -> Vec<(FileId, Span, TypeId)> {
        let semantics = self.spelling.0;
        let mut headings = Vec::new();
        for &(file, ref binding) in bindings {
            let Ok(id) =
                self.bindable(file, &binding.ty).map_err(|error| self.report.push(file, error))
            else {
                continue;
            };
            self.declared
                .entry(id)
                .or_default()
                .extend(binding.cases.iter().map(|case| (file, case)));
            let mut clauses = binding.cases.iter().flat_map(|case| &case.clauses);
            if clauses.any(|clause| matches!(clause, Clause::Variable(_)))
                && !self.sorts.contains(&id)
            {
                self.sorts.push(id);
            }
            headings.push((file, binding.ty.name.span, id));
        }
        let mut mentions = vec![Vec::new(); semantics.types.len()];
        for (definition, found) in semantics.types.iter().zip(&mut mentions) {
            for member in definition.members() {
                member.ty.any(&mut |part| {
                    if let Type::Named(id, _) = part {
                        found.push(id.0);
                    }
                    false
                });
            }
        }
        self.is_concerned =
            (0..mentions.len()).map(|id| self.declared.contains_key(&TypeId(id))).collect();
        spread_backwards(&mentions, &mut self.is_concerned);
        headings
    }

    fn resolve(&self, file: FileId, path: &Path) -> Read<TypeId> {
        let scopes = &self.spelling.0.scopes;
        let found = scopes.find(file, Kind::Type, path, None);
        let id = TypeId(
            found
                .map_err(|why| scopes.explain(file, Kind::Type, path, why, std::iter::empty()))?
                .id,
        );
        Ok(match &self.spelling.0[id].shape {
            Shape::Alias(Type::Named(meant, arguments)) if arguments.is_empty() => *meant,
            _ => id,
        })
    }

    fn bindable(&self, file: FileId, path: &Path) -> Read<TypeId> {
        let (id, semantics) = (self.resolve(file, path)?, self.spelling.0);
        let definition = &semantics[id];
        if definition.members().is_empty()
            || !definition.parameters.is_empty()
            || semantics[definition.file].is_standard
        {
            let message =
                "a `binding` is for a variant or record of your own, without type parameters";
            return Err(Diagnostic::error(path.name.span, message));
        }
        Ok(id)
    }

    fn add(&mut self, ty: &Type, form: Form) -> NodeId {
        self.nodes.push(Node { ty: ty.clone(), form });
        self.nodes.len() - 1
    }

    fn plain(&mut self, ty: &Type) -> NodeId {
        if let Some(known) = self.plain.get(ty) {
            return *known;
        }
        let node = self.add(ty, Form::Inert);
        self.plain.insert(ty.clone(), node);
        if ty.any(&mut |part| matches!(part, Type::Named(id, _) if self.is_concerned[id.0])) {
            self.nodes[node].form = self.form(ty);
        }
        node
    }

    fn form(&mut self, ty: &Type) -> Form {
        if ty.is_larger_than(LARGEST_TYPE) || self.nodes.len() > MOST_NODES {
            return Form::Sealed;
        }
        match ty {
            Type::Named(id, _) if self.spelling.0[*id].members().is_empty() => {
                let collection = self.spelling.collection(ty);
                collection.map_or(Form::Sealed, |(module, items)| {
                    Form::Collection(module, self.plain(&items))
                })
            }
            Type::Named(id, _) => {
                let mut written = Vec::new();
                for (file, case) in self.declared.get(id).cloned().unwrap_or_default() {
                    match self.declared_case(file, *id, case) {
                        Ok((index, _)) if written.iter().any(|(earlier, _)| *earlier == index) => {
                            let error =
                                Diagnostic::error(case.pattern.span, "this case is given twice");
                            self.report
                                .push(file, error.help("put all its clauses after one pattern"));
                        }
                        Ok(read) => written.push(read),
                        Err(error) => self.report.push(file, error),
                    }
                }
                self.cases(ty, written)
            }
            Type::Tuple(_) => self.cases(ty, Vec::new()),
            _ => Form::Sealed,
        }
    }

    /// The cases in `written`, by index, and plain ones for the rest.
    fn cases(&mut self, ty: &Type, mut written: Vec<(usize, Case)>) -> Form {
        let variant = match ty {
            Type::Named(id, _) if matches!(self.spelling.0[*id].shape, Shape::Variant(_)) => {
                Some(*id)
            }
            _ => None,
        };
        let count = variant.map_or(1, |id| self.spelling.0[id].members().len());
        let case = |index: usize| {
            if let Some(position) = written.iter().position(|(own, _)| *own == index) {
                return written.swap_remove(position).1;
            }
            let payload = variant.map_or(ty.clone(), |_| self.spelling.0.member_type(ty, index));
            let is_product = variant.is_none() || matches!(payload, Type::Tuple(_));
            let types =
                if is_product { self.spelling.parts(&payload) } else { vec![payload.clone()] };
            let names: Vec<String> = (0..types.len()).map(|field| format!("f{field}")).collect();
            let shape = match variant {
                Some(id) => format!("{} {}", self.spelling.constructor(id, index), tuple(names)),
                None => self.spelling.record(ty, names),
            };
            Case {
                shape,
                fields: types.iter().map(|ty| Field::plain(self.plain(ty))).collect(),
                variable: None,
            }
        };
        Form::Cases((0..count).map(case).collect())
    }

    fn declared_case(
        &mut self,
        file: FileId,
        id: TypeId,
        written: &'a BindingCase,
    ) -> Read<(usize, Case)> {
        let own_sort = self.sorts.iter().position(|sort| *sort == id);
        let usual_sort = own_sort.or((self.sorts.len() == 1).then_some(0));
        let (mut roles, mut variable) = (Vec::new(), None);
        for clause in &written.clauses {
            let (names, scopes) = match clause {
                Clause::Variable(span) => {
                    variable = Some(*span);
                    continue;
                }
                Clause::Declares(names) if own_sort.is_some() => {
                    let message =
                        "a type with a `variable` is a type of terms, which declare no names";
                    return Err(Diagnostic::error(names[0].name.span, message)
                        .help("give patterns a type of their own"));
                }
                Clause::Declares(names) => (names, &[][..]),
                Clause::Binds(names, scopes) => (names, &scopes[..]),
            };
            for bound in names {
                let sort = bound.sort.as_ref().map(|path| self.sort(file, path)).transpose()?;
                roles.push(Role { name: &bound.name, sort: sort.or(usual_sort), scopes });
            }
        }
        if !matches!(written.pattern.kind, PatternKind::Constructor(..) | PatternKind::Record(_)) {
            return Err(Diagnostic::error(
                written.pattern.span,
                "a case begins with a constructor, or is a record",
            ));
        }
        roles::check_names(&written.pattern, &roles)?;
        let (index, mut shape, mut leaves) =
            roles::take_apart(self.spelling, &named(id), &written.pattern)?;
        let variable = variable
            .map(|span| roles::variable(self.spelling, span, &roles, &mut shape, &mut leaves));
        let variable = variable.transpose()?.zip(own_sort);
        Ok((index, Case { shape, fields: self.fields(file, &leaves, &roles)?, variable }))
    }

    fn sort(&self, file: FileId, path: &Path) -> Read<Sort> {
        let id = self.resolve(file, path)?;
        self.sorts.iter().position(|sort| *sort == id).ok_or_else(|| {
            let name = &path.name.text;
            Diagnostic::error(path.name.span, format!("`{name}` has no variables to bind"))
                .help(format!("mark its constructor for them: `binding {name} = | Var x variable`"))
        })
    }

    fn fields(
        &mut self,
        file: FileId,
        leaves: &[Leaf<'a>],
        roles: &[Role<'a>],
    ) -> Read<Vec<Field>> {
        let mut fields = Vec::new();
        let mut scopes = Vec::new();
        for leaf in leaves {
            let duties = roles::duties(leaf, leaves, roles)?;
            let node = match (duties.own, leaf.nested) {
                (Some(role), _) => {
                    let node = self.names_in(&leaf.ty, role)?;
                    self.binders.push((file, role.name.span, node));
                    node
                }
                (None, Some(pattern)) if !duties.inner.is_empty() => {
                    self.patterned(file, &leaf.ty, pattern, &duties.inner)?
                }
                (None, _) => self.plain(&leaf.ty),
            };
            fields.push(Field { is_binder: !duties.scopes.is_empty(), ..Field::plain(node) });
            scopes.push(duties.scopes);
        }
        for (binder, scopes) in scopes.into_iter().enumerate() {
            scopes.into_iter().for_each(|scope| fields[scope].under.push(binder));
        }
        Ok(fields)
    }

    /// The node of a part that a clause names as a whole: a string, a list or an option of such
    /// parts, a constructor around a string, or a type that declares names itself.
    fn names_in(&mut self, ty: &Type, role: Role<'_>) -> Read<NodeId> {
        let spelling = self.spelling;
        let is_declared = matches!(ty, Type::Named(id, _) if self.declared.contains_key(id));
        if spelling.is_standard(ty, "string") {
            let sort = role.sort.ok_or_else(|| {
                let (name, example) =
                    (&role.name.text, self.sorts.first().map(|id| &spelling.0[*id].name));
                Diagnostic::error(
                    role.name.span,
                    format!("it is not clear whose variables `{name}` binds"),
                )
                .help(
                    example.map_or("no constructor is marked as a `variable` yet".into(), |sort| {
                        format!("say it, as in `{name}: {sort}`")
                    }),
                )
            })?;
            Ok(self.add(ty, Form::Name(sort)))
        } else if spelling.is_standard(ty, "list") {
            let item = self.names_in(&ty.parts()[0], role)?;
            Ok(self.list_of(ty, item))
        } else if spelling.is_standard(ty, "option")
            || (roles::wraps_string(spelling, ty) && !is_declared)
        {
            let (Type::Named(id, _), last) = (ty, spelling.0.member_count(ty) - 1) else {
                unreachable!("it is a variant")
            };
            let fields =
                vec![Field::plain(self.names_in(&spelling.0.member_type(ty, last), role)?)];
            let case = Case {
                shape: format!("{} f0", spelling.constructor(*id, last)),
                fields,
                variable: None,
            };
            let form = self.cases(ty, vec![(last, case)]);
            Ok(self.add(ty, form))
        } else {
            Ok(self.plain(ty))
        }
    }

    fn list_of(&mut self, ty: &Type, item: NodeId) -> NodeId {
        let list = self.add(ty, Form::Inert);
        let case = |shape: &str, fields| Case { shape: shape.into(), fields, variable: None };
        let cell = case("Cons (f0, f1)", vec![Field::plain(item), Field::plain(list)]);
        self.nodes[list].form = Form::Cases(vec![case("Nil", Vec::new()), cell]);
        list
    }

    /// The node of a part with a pattern of its own, within which `roles` lie.
    fn patterned(
        &mut self,
        file: FileId,
        ty: &Type,
        pattern: &'a Pattern,
        roles: &[Role<'a>],
    ) -> Read<NodeId> {
        let spelling = self.spelling;
        match (&pattern.kind, spelling.collection(ty)) {
            (PatternKind::List(items), _) if spelling.is_standard(ty, "list") => {
                let item = self.patterned(file, &ty.parts()[0], &items[0], roles)?;
                return Ok(self.list_of(ty, item));
            }
            (PatternKind::List(_), Some((module, list))) => {
                let items = self.patterned(file, &list, pattern, roles)?;
                return Ok(self.add(ty, Form::Collection(module, items)));
            }
            (PatternKind::List(_), None) => {
                return Err(Diagnostic::error(
                    pattern.span,
                    format!("this is a `{}`, not a list", spelling.shown(ty)),
                ));
            }
            _ => {}
        }
        let (index, shape, leaves) = roles::take_apart(spelling, ty, pattern)?;
        let is_opened = matches!(pattern.kind, PatternKind::Constructor(..));
        if is_opened && matches!(ty, Type::Named(id, _) if self.declared.contains_key(id)) {
            let message = format!(
                "`{}` has a `binding` of its own, so it cannot be taken apart here",
                spelling.shown(ty)
            );
            return Err(Diagnostic::error(pattern.span, message).help("give the whole part a name"));
        }
        let case = Case { shape, fields: self.fields(file, &leaves, roles)?, variable: None };
        let form =
            if is_opened { self.cases(ty, vec![(index, case)]) } else { Form::Cases(vec![case]) };
        Ok(self.add(ty, form))
    }
}
