//! Goal lifting: a goal argument that `call/1` would have to interpret becomes a private predicate
//! over its variables, so that it is compiled and keeps its places.
//!
//! ```text
//! p(L) :- findall(X, (q(X), X > 0), L).   ⟹   p(L) :- findall(X, '$lifted1'(X), L).
//!                                             '$lifted1'(X) :- q(X), X > 0.
//! ```
//!
//! All variables are passed, in order, so `bagof/3` finds the same free ones as before.

use flora_format::object::{MAX_ARITY, PredicateId};
use flora_format::{Offset, Term};
use rustc_hash::FxHashSet;

use super::clause::Horn;
use super::form::{Form, goal_arguments};
use super::output::Output;
use crate::terms::recurse;

/// `own` are the predicates that may not mean what the standard ones of their names do.
pub fn lift<'a>(
    clause: Horn<'a>,
    own: &FxHashSet<PredicateId>,
    output: &mut Output<'a, '_>,
) -> Horn<'a> {
    let mut lifter = Lifter { own, output, offset: clause.offset, overflows: 0 };
    Horn { body: lifter.goal(clause.body).unwrap_or(clause.body), ..clause }
}

struct Lifter<'a, 'o, 'c> {
    own: &'o FxHashSet<PredicateId>,
    output: &'o mut Output<'a, 'c>,
    /// The offset of the nearest goal that has one.
    offset: Offset,
    /// How many goals had too many variables. The goals around those have as many.
    overflows: usize,
}

/// Each method returns what replaces its term, or `None` if nothing does.
impl<'a> Lifter<'a, '_, '_> {
    fn goal(&mut self, goal: Term<'a>) -> Option<Term<'a>> {
        let outer = self.offset;
        self.offset = goal.offset().or(outer);
        let replacement = match Form::of(goal) {
            Form::And(..) | Form::Or(..) | Form::If(_) => {
                self.replace(goal, &[0, 1][..goal.args().len()], Self::goal)
            }
            Form::Call(name, args) => self.call(goal, name, args.len()),
            _ => None,
        };
        self.offset = outer;
        replacement
    }

    fn call(&mut self, goal: Term<'a>, name: &str, arity: usize) -> Option<Term<'a>> {
        let positions = goal_arguments(name, arity);
        let is_own = || {
            self.output.builder.find_predicate(name, arity).is_some_and(|it| self.own.contains(&it))
        };
        match name {
            _ if positions.is_empty() || is_own() => None,
            "bagof" | "setof" => self.replace(goal, positions, Self::quantified),
            _ => self.replace(goal, positions, Self::argument),
        }
    }

    fn quantified(&mut self, goal: Term<'a>) -> Option<Term<'a>> {
        match goal.view() {
            Some(("^", [_, _])) => self.replace(goal, &[1], Self::quantified),
            _ => self.argument(goal),
        }
    }

    /// Inner goals are lifted first, so no term is searched for its variables twice.
    fn argument(&mut self, goal: Term<'a>) -> Option<Term<'a>> {
        let overflows = self.overflows;
        let replacement = self.goal(goal);
        let body = replacement.unwrap_or(goal);
        let is_call = matches!(Form::of(body), Form::Call(..) | Form::Qualified(..));
        if is_call || body.args().is_empty() || self.overflows > overflows || !is_compilable(body) {
            return replacement;
        }
        let mut seen = FxHashSet::default();
        let distinct = body.variables().filter(|&number| seen.insert(number));
        let args: Vec<Term> = distinct.map(Term::Var).take(MAX_ARITY + 1).collect();
        if args.len() > MAX_ARITY {
            self.overflows += 1;
            return replacement;
        }
        let (arena, offset) = (self.output.arena, goal.offset().or(self.offset));
        let clause = Horn { args: arena.alloc_slice_copy(&args), body, offset };
        Some(Term::apply(arena, self.output.invent_lifted(clause).name, &args, offset))
    }

    /// Lets `rewrite` replace the arguments of `term` at these positions.
    fn replace(
        &mut self,
        term: Term<'a>,
        positions: &[usize],
        rewrite: fn(&mut Self, Term<'a>) -> Option<Term<'a>>,
    ) -> Option<Term<'a>> {
        let (name, args) = term.view()?;
        let mut replaced = None;
        for &at in positions {
            if let Some(arg) = recurse(|| rewrite(self, args[at])) {
                replaced.get_or_insert_with(|| args.to_vec())[at] = arg;
            }
        }
        Some(Term::apply(self.output.arena, name, &replaced?, term.offset()))
    }
}

/// Whether `goal` means the same when it is compiled as when `call/1` or `bagof/3` sees it.
fn is_compilable(goal: Term<'_>) -> bool {
    let mut pending = vec![goal];
    while let Some(goal) = pending.pop() {
        match Form::of(goal) {
            Form::Indirect | Form::Number | Form::Call("^", [_, _]) => return false,
            Form::Call(_, args) if args.len() > MAX_ARITY => return false,
            form => pending.extend(form.parts()),
        }
    }
    true
}
