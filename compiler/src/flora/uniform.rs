//! One form for a goal, whichever way it was compiled, so that the debugger can match it.

use bumpalo::Bump;
use flora_format::{Offset, Term};

use super::skeleton::{APPLY, OPEN, unflatten};
use crate::logic::{Atom, Relation, unwrap_goal};
use crate::terms::recurse;

/// What a method or a predicate is called, and how many arguments it is given.
pub struct Callee<'a> {
    pub name: &'a str,
    pub arity: usize,
}

impl<'a> Callee<'a> {
    /// Of a [uniform](uniform_goal) goal. It has none while its name is a variable.
    pub fn of(goal: Term<'a>) -> Option<Self> {
        let (mut name, arity) = match goal.view()? {
            (wrapper, &[_, name, args, ..]) if wrapper.starts_with('[') => {
                (name, name.args().len() + args.list_items().0.len())
            }
            (APPLY, [_, args @ ..]) => (goal, args.len()),
            (_, args) => (goal, args.len()),
        };
        while let Some((APPLY, [functor, ..])) = name.view() {
            name = *functor;
        }
        Some(Callee { name: name.view()?.0, arity })
    }
}

/// The same term for a goal however it was compiled: that of a method without specialization, and
/// for HiLog the goal as a term.
pub fn uniform_goal<'a>(arena: &'a Bump, goal: Term<'a>) -> Term<'a> {
    let applied = |functor: Term<'a>, args: &[Term<'a>]| match functor {
        Term::Atom(name, _) => Term::apply(arena, name, args, Offset::NONE),
        _ => Term::apply(arena, APPLY, &[&[functor], args].concat(), Offset::NONE),
    };
    match goal.view() {
        Some((":", &[Term::Atom(..), inner])) => recurse(|| uniform_goal(arena, inner)),
        Some((APPLY | OPEN, [functor, args @ ..])) => applied(*functor, args),
        Some(("$hilog", &[root, lists])) => (lists.list_items().0.iter())
            .fold(recurse(|| uniform_goal(arena, root)), |functor, args| {
                applied(functor, &args.list_items().0)
            }),
        Some((name, _)) if name.contains("/_]") => goal,
        _ => match unwrap_goal(arena, goal) {
            Some(atom @ Atom { relation: Relation::Method { arrow, name }, args, .. }) => {
                let wrapper = arena.alloc_str(&format!("[{}/_]", arrow.symbol()));
                let listed = Term::list(arena, atom.method_args(), Term::NIL);
                let args = [args[0], name, listed, args[args.len() - 1]];
                Term::apply(arena, wrapper, &args, Offset::NONE)
            }
            _ => unflatten(arena, goal).unwrap_or(goal),
        },
    }
}
