//! Facts and rules. Each edge that a head states becomes a rule of its own.

use flora_format::{Offset, Term};

use super::Lowering;
use super::builtins::is_built_in;
use super::path::reserved;
use super::variables::Place;
use crate::logic::{Atom, Formula, Relation};
use crate::pathlp::literal::INFINITY;
use crate::pathlp::syntax::{Edge, Expr, Node, Step};
use crate::terms::recurse;

const TYPE_FACT: Relation<'static> = Relation::Predicate("fact[!]");
const TYPE_RULE: Relation<'static> = Relation::Predicate("rule[!]");

/// What one head states.
#[derive(Default)]
struct Heads<'a> {
    /// Each with the paths that its terms need, to run after the body.
    atoms: Vec<(Atom<'a>, Formula<'a>)>,
    /// Where a cut matters, several guards are one variable that these goals bind before the body.
    choices: Option<Vec<Formula<'a>>>,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn rule(&mut self, head: &Expr<'_>, body: Option<&Expr<'_>>) {
        let shared = body.map_or(Formula::TRUE, |body| self.formula(body));
        let is_ordered = if body.is_some() { shared.cuts() } else { self.may_cut };
        let mut heads = Heads { choices: is_ordered.then(Vec::new), ..Heads::default() };
        self.within(Place::Head, |it| it.head(head, &mut heads));
        // After an error, part of the head has not been seen.
        if !heads.atoms.is_empty() {
            self.warn_of_variables(body.is_some());
        }
        if let (None, Node::Infix(":" | "::", [_, class])) = (body, head.node)
            && matches!(class.node, Node::Step(step) if !step.guards.is_empty())
        {
            let hint = "state the membership and the edge apart: `a:T; a.b[c];`";
            self.warn(class.span, "this path is only followed, to find the type", hint);
        }
        let (variables, choices) =
            (self.variables.names(self.arena), heads.choices.unwrap_or_default());
        if !self.allowance.spend(heads.atoms.len() * (choices.len() + shared.conjuncts().len())) {
            return;
        }
        for (mut atom, paths) in heads.atoms {
            let body = match (&choices[..], paths.conjuncts()) {
                ([], []) => shared,
                (choices, paths) => {
                    Formula::and(self.arena, &[choices, shared.conjuncts(), paths].concat())
                }
            };
            if atom.relation == TYPE_RULE && body.is_true() && atom.is_ground() {
                atom.relation = TYPE_FACT;
            }
            self.push_rule(atom, body, variables);
        }
    }

    fn head(&mut self, expr: &Expr<'_>, heads: &mut Heads<'a>) {
        let (expr, first) = (expr.ungrouped(), self.goals.len());
        let (relation, args) = match expr.node {
            Node::And(parts) => {
                return recurse(|| parts.iter().for_each(|it| self.head(it, heads)));
            }
            Node::Step(step) if step.guards.is_empty() => {
                let hint = "say where the edge leads, as in `a.b[c]`";
                return self.error(
                    &step.label,
                    "the last edge of a fact or a head needs a guard",
                    hint,
                );
            }
            Node::Step(step) => {
                self.stated_path(step, heads);
                return self.goals.truncate(first);
            }
            Node::Infix(":" | ".:", sides) => (Relation::Member, &sides[..]),
            Node::Infix("::", sides) => (Relation::Subclass, &sides[..]),
            Node::Infix(":=:", sides) => (Relation::Predicate("rule[:=:]"), &sides[..]),
            _ => match self.view(expr) {
                Some((name, args)) if is_built_in(name, args.len()) => {
                    let message = format!("`{name}` is built in, and cannot be defined");
                    return self.error(expr, message, "to run it, start the line with `?-`");
                }
                Some((name, args)) => (Relation::Predicate(name), args),
                None => {
                    let hint = "a query starts with `?-`, `??-` or `:-`";
                    return self.error(expr, "this cannot be a fact or the head of a rule", hint);
                }
            },
        };
        let args = self.terms(args);
        self.state(self.atom(relation, &args, self.at(expr)), heads);
        self.goals.truncate(first);
    }

    fn state(&mut self, atom: Atom<'a>, heads: &mut Heads<'a>) {
        if self.allowance.spend_on_atom(&atom) && self.allowance.spend(self.goals.len()) {
            heads.atoms.push((atom, Formula::and(self.arena, &self.goals)));
        }
    }

    /// States the edges that have guards, follows the others, and gives the last nodes.
    fn stated_path(&mut self, step: &Step<'_>, heads: &mut Heads<'a>) -> Vec<Term<'a>> {
        let starts = match step.from.node {
            Node::Step(before) => recurse(|| self.stated_path(before, heads)),
            _ => vec![self.term(&step.from)],
        };
        let (label, offset) = (self.term(&step.label), self.at(&step.label));
        if step.guards.is_empty() {
            let (from, choice) = self.one_of(&starts, offset);
            let to = self.variables.fresh();
            self.goals.extend(choice);
            self.edge(step, [from, label, to], offset);
            return vec![to];
        }
        if reserved(label).is_some() {
            let message = "a property whose name starts with `_` cannot be defined";
            self.error(&step.label, message, "such names are kept for the built-in properties");
        }
        let mut ends: Vec<_> =
            step.guards.iter().map(|guard| self.stated_guard(guard, heads)).collect();
        if let Some(choices) = &mut heads.choices {
            let (end, choice) = self.one_of(&ends, offset);
            choices.extend(choice);
            ends = vec![end];
        }
        let bounds = self.stated_cardinality(step);
        if !self.allowance.spend(starts.len().saturating_mul(ends.len())) {
            return ends;
        }
        for (&from, &to) in starts.iter().flat_map(|from| ends.iter().map(move |to| (from, to))) {
            let atom = match step.edge {
                Edge::Type => {
                    self.atom(TYPE_RULE, &[&[from, label, to], &bounds[..]].concat(), offset)
                }
                Edge::Value | Edge::Untabled => self.value_edge([from, label, to], offset),
            };
            self.state(atom, heads);
        }
        ends
    }

    /// The node that a guard names. As in a body, `b:T` and `b::T` name `b`.
    fn stated_guard(&mut self, guard: &Expr<'_>, heads: &mut Heads<'a>) -> Term<'a> {
        let Node::Infix(operator @ (":" | ".:" | "::"), sides) = guard.node else {
            return self.term(guard);
        };
        let relation = if operator == "::" { Relation::Subclass } else { Relation::Member };
        let args = self.terms(sides);
        self.state(self.atom(relation, &args, self.at(guard)), heads);
        args[0]
    }

    fn stated_cardinality(&mut self, step: &Step<'_>) -> [Term<'a>; 2] {
        let Some(written) = &step.cardinality else { return [Term::Int(0), Term::Float(INFINITY)] };
        let bounds = self.cardinality(written);
        if let [Term::Int(least), Term::Int(most)] = bounds
            && least > most
        {
            self.error(&written[0], "the lower bound is above the upper one", "");
        }
        bounds
    }

    /// A term for any of these, and the goal that binds it if there are several.
    fn one_of(&mut self, terms: &[Term<'a>], offset: Offset) -> (Term<'a>, Option<Formula<'a>>) {
        if let &[only] = terms {
            return (only, None);
        }
        let (arena, any) = (self.arena, self.variables.fresh());
        let branches =
            terms.iter().map(|&term| Formula::predicate(arena, "=", &[any, term], offset));
        (any, Some(Formula::Or(arena.alloc_slice_fill_iter(branches))))
    }
}
