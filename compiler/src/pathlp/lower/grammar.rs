//! Grammar rules. Their braces hold formulas, so they are translated here and not as Prolog's.

use flora_format::Term;

use super::Lowering;
use super::variables::Place;
use crate::logic::{Formula, Relation};
use crate::pathlp::syntax::{Expr, Node};
use crate::terms::recurse;

impl<'a> Lowering<'a, '_> {
    pub(super) fn grammar_rule(&mut self, head: &Expr<'_>, body: &Expr<'_>) {
        let Some((name, args)) = self.view(head.ungrouped()) else {
            let hint = "a rule is written with `:-`";
            return self.error(head, "the head of a grammar rule must be a non-terminal", hint);
        };
        let (ends, mut head_args) = ([(); 2].map(|()| self.variables.fresh()), Vec::new());
        let body = self.scope(|it| {
            it.phrase(body, ends);
            head_args = it.within(Place::Head, |it| it.terms(args));
        });
        self.warn_of_variables(false);
        let atom =
            self.atom(Relation::Predicate(name), &[&head_args, &ends[..]].concat(), self.at(head));
        self.push_rule(atom, body, self.variables.names(self.arena));
    }

    /// The input is `start` before the phrase, and `end` after it.
    fn phrase(&mut self, expr: &Expr<'_>, ends @ [start, end]: [Term<'a>; 2]) {
        let (arena, expr, offset) = (self.arena, expr.ungrouped(), self.at(expr));
        recurse(|| match expr.node {
            Node::And([before @ .., last]) => {
                let rest = before.iter().fold(start, |start, part| {
                    let rest = self.variables.fresh();
                    self.phrase(part, [start, rest]);
                    rest
                });
                self.phrase(last, [rest, end]);
            }
            Node::Or(branches) => {
                let branches =
                    branches.iter().map(|branch| self.scope(|it| it.phrase(branch, ends)));
                let choice = Formula::Or(arena.alloc_slice_fill_iter(branches));
                self.goals.push(choice);
            }
            Node::List(_, None) | Node::String => {
                let terminals = Term::list(arena, &self.term(expr).list_items().0, end);
                self.call("=", &[start, terminals], offset);
            }
            Node::Prefix("not" | "\\+", negated) => {
                let ends = [start, self.variables.fresh()];
                let negation = self.scope(|it| it.phrase(negated, ends)).unprovable(arena, offset);
                self.goals.push(negation);
                self.call("=", &[start, end], offset);
            }
            Node::Braces(_) | Node::Cut => {
                self.goal(if let Node::Braces(goal) = expr.node { goal } else { expr });
                self.call("=", &ends, offset);
            }
            _ if let Some((name, args)) = self.view(expr) => {
                let args = self.terms(args);
                self.call(name, &[&args, &ends[..]].concat(), offset);
            }
            Node::Variable | Node::Backquoted => {
                let phrase = self.term(expr);
                self.call("phrase", &[phrase, start, end], offset);
            }
            _ => self.error(expr, "this cannot be part of a grammar rule", "put a goal in braces"),
        });
    }
}
