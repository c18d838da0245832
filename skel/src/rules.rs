//! Decides what counts as a rule, for traces and coverage, and marks where each one fires.
//!
//! A doc comment that opens with `[LABEL]` makes its skeleton or arm a rule. In a semantics
//! without labels, each way through a skeleton's final arms is one. A rule fires once its
//! leading `let`s, its premises, have succeeded.

use skelgen_text::Span;

use crate::modules::Module;
use crate::semantics::{FileId, Rule, RuleId};
use crate::syntax::ast::{Arm, Expr, ExprKind, PatternKind};

pub fn mark(modules: &mut [Module]) -> Vec<Rule> {
    let mut marker = Marker { rules: Vec::new(), file: FileId(0) };
    for labelled in [true, false] {
        for (index, module) in
            modules.iter_mut().enumerate().filter(|(_, module)| !module.file.is_standard)
        {
            marker.file = FileId(index);
            for value in module.syntax.values.iter_mut().filter(|value| value.role.is_none()) {
                let Some(body) = &mut value.body else { continue };
                if labelled {
                    marker.labelled(value.doc.as_deref(), value.span, body);
                } else if !value.parameters.is_empty() {
                    marker.unlabelled(value.name.text.clone(), value.span, body, true);
                }
            }
        }
        if !marker.rules.is_empty() {
            break;
        }
    }
    marker.rules
}

/// Makes a rule of each arm that is no rule yet and has no arms of its own. Returns, for each new
/// one, the rule in which it lies.
pub fn mark_arms(modules: &mut [Module], rules: &mut Vec<Rule>) -> Vec<Option<RuleId>> {
    let mut marker = Marker { rules: std::mem::take(rules), file: FileId(0) };
    let mut homes = Vec::new();
    for (index, module) in modules.iter_mut().enumerate().filter(|(_, it)| !it.file.is_standard) {
        marker.file = FileId(index);
        for value in module.syntax.values.iter_mut().filter(|it| !it.parameters.is_empty()) {
            value
                .body
                .iter_mut()
                .for_each(|body| marker.arms(body, (&value.name.text, None), &mut homes));
        }
    }
    *rules = marker.rules;
    homes
}

/// The label that a doc comment opens with.
pub fn label(doc: &str) -> Option<&str> {
    let (label, _) = doc.strip_prefix('[')?.split_once(']')?;
    // OCaml's documentation quotes code in brackets, as in `[range n] is ...`.
    let is_code = label.is_empty()
        || label.contains(char::is_whitespace)
        || label.starts_with(char::is_lowercase);
    (!is_code).then_some(label)
}

/// What follows the leading `let`s.
fn conclusion(mut expr: &mut Expr) -> &mut Expr {
    while matches!(expr.kind, ExprKind::Let(_) | ExprKind::Typed(..)) {
        expr = match &mut expr.kind {
            ExprKind::Let(binding) => &mut binding.body,
            ExprKind::Typed(inner, _) => inner,
            _ => unreachable!("checked by the loop"),
        };
    }
    expr
}

struct Marker {
    rules: Vec<Rule>,
    file: FileId,
}

impl Marker {
    fn fire(&mut self, name: String, span: Span, conclusion: &mut Expr) {
        let id = RuleId(self.rules.len());
        self.rules.push(Rule { name, file: self.file, span, mark: None });
        let kind = std::mem::replace(&mut conclusion.kind, ExprKind::Tuple(Vec::new()));
        conclusion.kind = ExprKind::Fire(id, Box::new(Expr { kind, span: conclusion.span }));
    }

    fn labelled(&mut self, doc: Option<&str>, span: Span, body: &mut Expr) {
        if let Some(label) = doc.and_then(label) {
            self.fire(label.into(), span, conclusion(body));
        }
        self.labelled_within(body);
    }

    fn labelled_arm(&mut self, arm: &mut Arm) {
        arm.guard.iter_mut().for_each(|guard| self.labelled_within(guard));
        self.labelled(arm.doc.as_deref(), arm.span, &mut arm.body);
    }

    fn labelled_within(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Branch(arms) => arms.iter_mut().for_each(|arm| self.labelled_arm(arm)),
            ExprKind::Match(scrutinee, arms, _) => {
                self.labelled_within(scrutinee);
                arms.iter_mut().for_each(|(_, arm)| self.labelled_arm(arm));
            }
            _ => expr.parts_mut().into_iter().for_each(|part| self.labelled_within(part)),
        }
    }

    /// Marks the arms in `expr`, which lies in the skeleton and the rule of `home`.
    fn arms(
        &mut self,
        expr: &mut Expr,
        home: (&str, Option<RuleId>),
        homes: &mut Vec<Option<RuleId>>,
    ) {
        let home =
            if let ExprKind::Fire(rule, _) = expr.kind { (home.0, Some(rule)) } else { home };
        expr.parts_mut().into_iter().for_each(|part| self.arms(part, home, homes));
        let arms: Vec<(Span, &mut Expr)> = match &mut expr.kind {
            ExprKind::Branch(arms) => {
                arms.iter_mut().map(|arm| (arm.span, &mut arm.body)).collect()
            }
            ExprKind::Match(_, arms, _) => {
                arms.iter_mut().map(|(_, arm)| (arm.span, &mut arm.body)).collect()
            }
            ExprKind::If(_, yes, no) => vec![(yes.span, yes), (no.span, no)],
            _ => Vec::new(),
        };
        for (span, body) in arms {
            let end = conclusion(body);
            if !matches!(
                end.kind,
                ExprKind::Fire(..) | ExprKind::Branch(_) | ExprKind::Match(..) | ExprKind::If(..)
            ) {
                let owner = home.1.map_or(home.0, |rule| &self.rules[rule.0].name);
                self.fire(format!("an arm of {owner}"), span, end);
                homes.push(home.1);
            }
        }
    }

    /// `counts_if_call` is false for an arm of a `branch`: a bare call there names another rule.
    fn unlabelled(&mut self, name: String, span: Span, body: &mut Expr, counts_if_call: bool) {
        const LONGEST_NAME: usize = 120;
        let is_bare_call = matches!(body.kind, ExprKind::Apply(..));
        let part = |suffix: &str| {
            if name.len() > LONGEST_NAME { name.clone() } else { format!("{name}/{suffix}") }
        };
        let conclusion = conclusion(body);
        match &mut conclusion.kind {
            ExprKind::Branch(arms) => {
                for (index, arm) in arms.iter_mut().enumerate() {
                    self.unlabelled(part(&(index + 1).to_string()), arm.span, &mut arm.body, false);
                }
            }
            ExprKind::Match(_, arms, _) => {
                for (index, (pattern, arm)) in arms.iter_mut().enumerate() {
                    let suffix = match &pattern.kind {
                        PatternKind::Constructor(constructor, _) => constructor.name.text.clone(),
                        _ => (index + 1).to_string(),
                    };
                    self.unlabelled(part(&suffix), arm.span, &mut arm.body, true);
                }
            }
            ExprKind::If(_, yes, no) => {
                self.unlabelled(part("then"), yes.span, yes, true);
                self.unlabelled(part("else"), no.span, no, true);
            }
            _ if is_bare_call && !counts_if_call => {}
            _ => self.fire(name, span, conclusion),
        }
    }
}
