//! Terms with a variable for a functor.
//!
//! `f(a)` is Prolog's term, so unification alone cannot match it with `F(X)`. That becomes a new
//! variable `T` and the equation `'$functor'(T, F, [X])`, which can be solved once `T` or `F` is
//! bound. A conjunction passes its unsolved equations along, tries them again after each goal, and
//! raises an error if one is left at its end.

use flora_format::{Offset, Term};

use super::Lowering;
use crate::logic::{Argument, Atom, Formula, Relation};

const EQUATION: &str = "$functor";

/// The built-ins that would take the variable of an unsolved equation for any variable.
const INSPECTORS: &str = "\\= == \\== =@= \\=@= @< @> @=< @>= compare var nonvar compound callable \
     functor arg =.. copy_term term_variables write writeq writeln print throw \
     assert asserta assertz";

impl<'a> Lowering<'a> {
    /// The term that applies `functor`, a variable, to `args`.
    pub(super) fn application(
        &mut self,
        functor: Term<'a>,
        args: &[Term<'a>],
        offset: Offset,
    ) -> Term<'a> {
        let term = self.fresh_variable();
        self.call(EQUATION, &[term, functor, Term::list(self.arena, args, Term::NIL)], offset);
        self.has_equations = true;
        term
    }

    /// A rule's body and what its head computes. The call may already solve the head's equations.
    pub(super) fn solving_body(
        &mut self,
        body: &[Formula<'a>],
        head: &[Formula<'a>],
    ) -> Formula<'a> {
        let (equations, computation): (Vec<_>, Vec<_>) =
            head.iter().copied().partition(|goal| equation(goal).is_some());
        self.solving(&[&equations, body, &computation].concat())
    }

    /// The conjunction of `goals`, with its equations solved as early as can be.
    pub(super) fn solving(&mut self, goals: &[Formula<'a>]) -> Formula<'a> {
        let (arena, mut solved) = (self.arena, Vec::new());
        let mut unsolved: Option<(Term<'a>, Offset)> = None;
        for goal in goals {
            if let Some(Atom { args, offset, .. }) = equation(goal) {
                let earlier = unsolved.map_or(Term::NIL, |(list, _)| list);
                let new = Term::apply(arena, EQUATION, args, offset);
                unsolved = Some((Term::list(arena, &[new], earlier), offset));
                continue;
            }
            if let Some((list, offset)) = &mut unsolved
                && !self.allowance.is_overdrawn()
                && let inspected = inspected(goal)
                && inspected.iter().all(|&term| self.allowance.spend_on_term(term))
            {
                let left = self.fresh_variable();
                let args = [*list, Term::list(arena, &inspected, Term::NIL), left];
                solved.push(Formula::predicate(arena, "$solve_functors", &args, *offset));
                *list = left;
            }
            solved.push(*goal);
        }
        let last = |(list, offset)| Formula::predicate(arena, "$solve_functors", &[list], offset);
        solved.extend(unsolved.map(last));
        Formula::and(arena, &solved)
    }
}

fn equation<'a>(goal: &Formula<'a>) -> Option<Atom<'a>> {
    let Formula::Atom(atom) = *goal else { return None };
    (atom.relation == Relation::Predicate(EQUATION)).then_some(atom)
}

/// The terms that must not hold the variable of an unsolved equation when `goal` starts.
fn inspected<'a>(goal: &Formula<'a>) -> Vec<Term<'a>> {
    let mut terms = Vec::new();
    let is_logical = match goal {
        Formula::Atom(Atom { relation: Relation::Predicate(name), .. }) => {
            !INSPECTORS.split_ascii_whitespace().any(|known| known == *name)
        }
        _ => matches!(goal, Formula::Atom(_)),
    };
    if let Formula::Meta { args, .. } = goal {
        terms.extend(args.iter().filter_map(|arg| match arg {
            Argument::Term(term) => Some(term),
            Argument::Goal(_) => None,
        }));
    }
    if !is_logical {
        goal.for_each_atom(&mut |atom| {
            terms.extend(atom.args);
            if let Relation::Method { name, .. } = atom.relation {
                terms.push(name);
            }
        });
    }
    terms
}
