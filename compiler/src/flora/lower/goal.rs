//! Formulas in bodies and queries.

use flora_format::{Offset, Term};

use super::Lowering;
use super::modes::Mode;
use super::update::is_update;
use crate::flora::syntax::{Expr, Node};
use crate::logic::{Argument, Atom, Formula, Relation, SAME};
use crate::terms::recurse;

impl<'a> Lowering<'a> {
    pub(super) fn formula(&mut self, expr: &Expr<'_>) -> Formula<'a> {
        self.scope(|lowering| lowering.goal(expr))
    }

    /// Appends the goals that `expr` stands for.
    pub(super) fn goal(&mut self, expr: &Expr<'_>) {
        let (arena, offset) = (self.arena, expr.offset());
        recurse(|| match expr.node {
            Node::Group(inner) => self.goal(inner),
            Node::And(goals) => goals.iter().for_each(|goal| self.goal(goal)),
            Node::Or(branches) => {
                let branches = branches.iter().map(|branch| self.formula(branch));
                let branches = arena.alloc_slice_fill_iter(branches);
                self.goals.push(Formula::Or(branches));
            }
            Node::If(parts) => self.conditional(parts, offset),
            Node::Negation(name, goal) => self.negation(name, std::slice::from_ref(goal), offset),
            Node::Cut => self.goals.push(Formula::Cut(offset)),
            Node::Variable(number) => self.goals.push(Formula::Variable(number, offset)),
            Node::Molecule(..) | Node::Path(..) => _ = self.term(expr),
            Node::Infix(operator, [left, right]) => self.infix_goal(expr, operator, left, right),
            Node::Name | Node::Quoted | Node::Apply(..) => match self.view(expr) {
                Some((name, args)) => self.predicate(expr, name, args),
                None => self.hilog_goal(expr),
            },
            Node::List([_, ..], None) => {
                let files = self.term(expr);
                self.call("flload", &[files], offset);
            }
            Node::DynamicLoad(files) => {
                let files = self.term(files);
                self.call("dynload", &[files], offset);
            }
            Node::MetaVariable(_)
            | Node::Invocation(_)
            | Node::Number
            | Node::String
            | Node::List(..) => {
                let hint = "a goal is a molecule, a path, a comparison or a predicate";
                self.error(expr.span, "this value is not a goal", hint);
            }
            Node::Sign(..)
            | Node::Arithmetic(..)
            | Node::Aggregate(_)
            | Node::ListAggregate(..) => {
                let hint = "compare it with something, or name its value with `X = …`";
                self.error(expr.span, "this is a computation, not a goal", hint);
            }
        });
    }

    fn conditional(&mut self, parts: &[Expr<'_>; 3], offset: Offset) {
        let parts = parts.each_ref().map(|part| self.formula(part));
        let goals = Formula::conditional(self.arena, parts, || self.fresh_variable(), offset);
        self.goals.extend(goals);
    }

    fn negation(&mut self, name: &str, goals: &[Expr<'_>], offset: Offset) {
        let goal = self.scope(|lowering| goals.iter().for_each(|goal| lowering.goal(goal)));
        self.goals.push(match name {
            "\\+" => goal.unprovable(self.arena, offset),
            _ => Formula::Not(self.arena.alloc(goal), offset),
        });
    }

    fn infix_goal(&mut self, expr: &Expr<'_>, name: &'a str, left: &Expr<'_>, right: &Expr<'_>) {
        let offset = expr.offset();
        match name {
            _ if self.compare_invocation(name, [left, right], offset) => {}
            "in" => {
                let area = self.term(right);
                self.in_area(left, area);
            }
            "=" => self.unify(left, right, offset),
            "is" | ":=" => {
                let result = self.term(left);
                let [value] = self.evaluable([right]);
                self.assign(result, value, offset);
            }
            "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" => {
                let sides = self.evaluable([left, right]);
                self.call(name, &sides, offset);
            }
            "->" => {
                let args =
                    self.arena.alloc([left, right].map(|side| Argument::Goal(self.formula(side))));
                self.goals.push(Formula::Meta { name, args, offset });
            }
            ":=:" => {
                let sides = [self.term(left), self.term(right)];
                self.call(SAME, &sides, offset);
            }
            ":-" | "|" => _ = self.term(expr),
            _ => {
                let sides = [self.term(left), self.term(right)];
                self.call(name, &sides, offset);
            }
        }
    }

    /// A side that a goal computes is computed straight into the other side.
    fn unify(&mut self, left: &Expr<'_>, right: &Expr<'_>, offset: Offset) {
        let is_leaf =
            matches!(right.node, Node::Variable(_) | Node::Name | Node::Quoted | Node::Number);
        let (known, sought) =
            if is_leaf && is_computed(left) { (right, left) } else { (left, right) };
        let target = self.term(known);
        let term = self.subject(sought, Some(target));
        if !is_computed(sought) || term != target {
            self.call("=", &[target, term], offset);
        }
        self.describe(sought, term);
    }

    fn predicate(&mut self, expr: &Expr<'_>, name: &'a str, args: &[Expr<'_>]) {
        let offset = expr.offset();
        match (name, args) {
            ("not" | "tnot" | "\\+", [_, ..]) => return self.negation(name, args, offset),
            ("is" | ":=" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [left, right]) => {
                return self.infix_goal(expr, name, left, right);
            }
            _ if is_update(name, args) => return self.update(name, args, None, offset),
            ("asserta", [fact])
                if matches!(fact.ungrouped().node, Node::Molecule(..) | Node::Path(..))
                    || (matches!(fact.ungrouped().node, Node::Apply(..))
                        && self.view(fact.ungrouped()).is_none()) =>
            {
                return self
                    .unsupported(fact.span, "molecules and compound predicates in `asserta`");
            }
            _ => {}
        }
        let modes = match (name, args) {
            ("spy" | "nospy", [point]) if matches!(point.ungrouped().node, Node::Molecule(..)) => {
                Some(&[Mode::Goal][..])
            }
            _ => self.modes.of(name, args.len()),
        };
        let goal = match modes.map(<[Mode]>::to_vec) {
            Some(modes) => self.meta_predicate(name, args, &modes, offset),
            None => {
                let args = self.terms(args);
                Formula::Atom(Atom { relation: Relation::Predicate(name), args, offset })
            }
        };
        self.goals.push(goal);
    }

    fn meta_predicate(
        &mut self,
        name: &'a str,
        exprs: &[Expr<'_>],
        modes: &[Mode],
        offset: Offset,
    ) -> Formula<'a> {
        let mut args = Vec::new();
        let mut template = None;
        for (expr, &mode) in exprs.iter().zip(modes) {
            match mode {
                Mode::Object => args.push(Argument::Term(self.term(expr))),
                Mode::Verbatim => args.push(Argument::Term(self.verbatim(expr))),
                Mode::Template => template = Some(expr),
                Mode::Goal | Mode::GroupedGoal => {
                    let (mut bound, mut expr) = (Vec::new(), expr);
                    while let Node::Arithmetic("^", [variables, goal]) = expr.ungrouped().node {
                        bound.push(self.verbatim(variables));
                        expr = goal;
                    }
                    let first_fresh = self.variables.len() as u32;
                    let goal = self.scope(|lowering| {
                        lowering.goal(expr);
                        args.extend(
                            template.take().map(|term| Argument::Term(lowering.term(term))),
                        );
                    });
                    let fresh = first_fresh..self.variables.len() as u32;
                    if mode == Mode::GroupedGoal && self.allowance.spend(fresh.len()) {
                        // The steps of a path must not group the solutions.
                        bound.extend(fresh.map(Term::Var));
                    }
                    args.push(Argument::Goal(self.existential(&bound, goal, offset)));
                }
            }
        }
        Formula::Meta { name, args: self.arena.alloc_slice_copy(&args), offset }
    }

    /// `Variables^Goal`.
    fn existential(&self, bound: &[Term<'a>], goal: Formula<'a>, offset: Offset) -> Formula<'a> {
        let variables = match bound {
            [] => return goal,
            [only] => *only,
            _ => Term::list(self.arena, bound, Term::NIL),
        };
        let args = self.arena.alloc([Argument::Term(variables), Argument::Goal(goal)]);
        Formula::Meta { name: "^", args, offset }
    }
}

/// Whether a goal gives the object that `expr` refers to.
fn is_computed(expr: &Expr<'_>) -> bool {
    use Node::{Aggregate, Arithmetic, Path, Sign};
    matches!(expr.subject().node, Path(..) | Aggregate(_) | Arithmetic(..) | Sign(..))
}
