//! Paths in bodies, with the built-in properties.

use flora_format::{Offset, Term};

use super::{CORE, EDGE, Lowering};
use crate::logic::{Argument, Atom, Formula, Relation, UNTABLED};
use crate::pathlp::syntax::{Edge, Expr, Node, Step};
use crate::terms::recurse;

const PROPERTIES: &str = "$pathlp_properties";

/// Each built-in property that looks at terms alone, with its number of arguments and its predicate.
pub(super) const OF_TERMS: [(&str, usize, &str); 9] = [
    ("_var", 0, "is_variable"),
    ("_ground", 0, "is_ground"),
    ("_equal", 0, "is_identical"),
    ("_islist", 0, "is_any_list"),
    ("_pislist", 0, "is_any_list"),
    ("_pmember", 0, "item"),
    ("_plength", 0, "list_length"),
    ("_pappend", 0, "concatenation"),
    ("_pappend", 1, "concatenation"),
];

impl<'a> Lowering<'a, '_> {
    /// Asks a path, and gives its last node, which is `wanted` if that is given.
    pub(super) fn path(&mut self, step: &Step<'_>, wanted: Option<Term<'a>>) -> Term<'a> {
        let from = recurse(|| self.term(&step.from));
        let (label, offset) = (self.term(&step.label), self.at(&step.label));
        // All the guards name one node. Terms narrow the search, and the others come after it.
        let is_goal = |guard: &&Expr<'_>| {
            matches!(guard.node, Node::Step(_) | Node::Infix(":" | "::" | ".:", _))
        };
        let mut node = wanted;
        for guard in step.guards.iter().filter(|guard| !is_goal(guard)) {
            let term = self.term(guard);
            match node {
                Some(other) => self.equate(other, term, guard),
                None => node = Some(term),
            }
        }
        let node = node.unwrap_or_else(|| self.variables.fresh());
        self.edge(step, [from, label, node], offset);
        for guard in step.guards.iter().filter(is_goal) {
            match guard.node {
                Node::Step(step) => _ = recurse(|| self.path(step, Some(node))),
                Node::Infix(relation, [left, right]) => {
                    let member = self.term(left);
                    self.equate(node, member, left);
                    let class = self.term(right);
                    self.hierarchy(relation, [node, class], self.at(guard));
                }
                _ => {}
            }
        }
        node
    }

    fn equate(&mut self, node: Term<'a>, guard: Term<'a>, expr: &Expr<'_>) {
        if !self.allowance.spend_on_term(node) {
            return;
        }
        if node.is_ground() && guard.is_ground() && node != guard {
            let hint = "for two edges, write two paths: `a.b[c], a.b[d]`";
            self.warn(
                expr.span,
                "this is false: in a body, the guards of an edge all name one node",
                hint,
            );
        }
        self.call("=", &[node, guard], self.at(expr));
    }

    pub(super) fn edge(
        &mut self,
        step: &Step<'_>,
        [from, label, to]: [Term<'a>; 3],
        offset: Offset,
    ) {
        if let Some((name, args)) = reserved(label) {
            return self.built_in_property(step, name, &[&[from], args, &[to]].concat(), offset);
        }
        let atom = self.value_edge([from, label, to], offset);
        match step.edge {
            Edge::Value => self.goals.push(Formula::Atom(atom)),
            Edge::Untabled => self.untabled(atom),
            Edge::Type => {
                let declared = [(); 2].map(|()| self.variables.fresh());
                self.call("[!]", &[&[from, label, to], &declared[..]].concat(), offset);
                if let Some(bounds) = &step.cardinality {
                    let asked = self.cardinality(bounds);
                    self.library(CORE, "lies_within", &[declared, asked].concat(), offset);
                }
            }
        }
    }

    pub(super) fn value_edge(&self, [from, name, to]: [Term<'a>; 3], offset: Offset) -> Atom<'a> {
        self.atom(Relation::Method { arrow: EDGE, name }, &[from, to], offset)
    }

    pub(super) fn hierarchy(&mut self, relation: &str, sides: [Term<'a>; 2], offset: Offset) {
        let member = self.atom(Relation::Member, &sides, offset);
        match relation {
            ":" => self.goals.push(Formula::Atom(member)),
            ".:" => self.untabled(member),
            _ => self.call("proper[::]", &sides, offset),
        }
    }

    fn untabled(&mut self, atom: Atom<'a>) {
        self.goals.push(self.meta(UNTABLED, &[Argument::Goal(Formula::Atom(atom))], atom.offset));
    }

    pub(super) fn cardinality(&mut self, bounds: &[Expr<'_>; 2]) -> [Term<'a>; 2] {
        bounds.each_ref().map(|bound| {
            let term = self.term(bound);
            if !matches!(
                (term, bound.node),
                (Term::Var(_) | Term::Int(0..), _) | (_, Node::Infinity)
            ) {
                self.error(bound, "a bound is a natural number, `*` or a variable", "");
            }
            term
        })
    }

    /// `args` are the object, the property's own arguments and the value.
    fn built_in_property(
        &mut self,
        step: &Step<'_>,
        name: &str,
        args: &[Term<'a>],
        offset: Offset,
    ) {
        let counted = self.variables.fresh();
        let (atom, label) = match (name, args) {
            _ if step.edge == Edge::Type => return self.call("fail", &[], offset),
            ("_count", &[class, _]) => {
                (self.atom(Relation::Member, &[counted, class], offset), None)
            }
            ("_size", &[from, label, _]) => {
                (self.value_edge([from, label, counted], offset), Some(label))
            }
            ("_size", &[from, _]) => {
                let label = self.variables.fresh();
                (self.value_edge([from, label, counted], offset), None)
            }
            _ if let Some(known) =
                OF_TERMS.iter().find(|it| (it.0, it.1 + 2) == (name, args.len())) =>
            {
                return self.library(PROPERTIES, known.2, args, offset);
            }
            _ => {
                let hint = "names that start with `_` are kept for the built-in ones";
                self.warn(step.label.span, "there is no such property, so this is false", hint);
                return self.call("fail", &[], offset);
            }
        };
        let [subject, count] = [args[0], args[args.len() - 1]].map(Argument::Term);
        let goal = Argument::Goal(Formula::Atom(atom));
        self.goals.push(match label {
            Some(label) => {
                self.meta("$edge_count", &[subject, Argument::Term(label), goal, count], offset)
            }
            None => self.meta("$solution_count", &[subject, goal, count], offset),
        });
    }
}

/// The name and arguments of a label that starts with an underscore.
pub(super) fn reserved(label: Term<'_>) -> Option<(&str, &[Term<'_>])> {
    label.view().filter(|(name, _)| name.starts_with('_'))
}
