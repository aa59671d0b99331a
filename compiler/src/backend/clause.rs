//! Clauses, taken apart.

use bumpalo::Bump;
use flora_format::object::{Builder, MAX_ARITY, PredicateId};
use flora_format::text::write_quoted_atom;
use flora_format::{Offset, Term};

use super::form::Form;
use crate::Diagnostic;

/// The variable that a clause's cuts cut to. Unless it is in the head, it marks the clause's entry.
pub const CUT_MARK: u32 = u32::MAX;

/// A clause of a predicate that goes without saying. Its variable numbers may have gaps.
#[derive(Clone, Copy)]
pub struct Horn<'a> {
    pub args: &'a [Term<'a>],
    pub body: Term<'a>,
    pub offset: Offset,
}

/// A clause whose head is one that a program may define.
#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub module: Option<&'a str>,
    pub name: &'a str,
    /// Without its module.
    pub head: Term<'a>,
    pub body: Option<Term<'a>>,
}

impl<'a> Parts<'a> {
    pub fn of(arena: &'a Bump, clause: Term<'a>, offset: Offset) -> Result<Self, Diagnostic> {
        let (outer, clause) = unqualified(None, clause);
        let (head, body) = match clause.view() {
            Some((":-", &[head, body])) => (head, Some(qualified(arena, outer, body))),
            _ => (clause, None),
        };
        let (module, head) = unqualified(outer, head);
        let offset = head.offset().or(offset);
        let refuse = |message: &str| Diagnostic::error_at(offset, message);
        match (Form::of(head), head.view()) {
            (Form::Call(name, args), _) if args.len() > MAX_ARITY => {
                Err(too_many_arguments(name, offset))
            }
            (Form::Call(name, _), _) => Ok(Parts { module, name, head, body }),
            (Form::Indirect, None) => Err(refuse("a variable cannot be the head of a clause")),
            (Form::Indirect, Some(_)) => Err(refuse("the module of a head must be an atom")),
            (_, None) => Err(refuse("a number cannot be the head of a clause")),
            (form, Some((name, args))) => {
                let error = refuse(&format!(
                    "`{}/{}` is built in and cannot have clauses",
                    quoted(name),
                    args.len()
                ));
                Err(match form {
                    Form::And(..) => error.with_hint("a full stop may stand where a comma belongs"),
                    _ => error,
                })
            }
        }
    }

    pub fn predicate(self, builder: &mut Builder) -> PredicateId {
        builder.predicate(self.module, self.name, self.head.args().len() as u16)
    }

    pub fn has_predicate_of(self, other: Parts<'_>) -> bool {
        self.module == other.module && self.head.same_symbol(other.head)
    }

    pub fn horn(self, offset: Offset) -> Horn<'a> {
        Horn { args: self.head.args(), body: self.body.unwrap_or(Term::atom("true")), offset }
    }
}

/// `term` without the atoms that qualify it, and the innermost of them, or else `module`.
pub fn unqualified<'a>(
    mut module: Option<&'a str>,
    mut term: Term<'a>,
) -> (Option<&'a str>, Term<'a>) {
    while let Some((":", &[Term::Atom(name, _), inner])) = term.view() {
        (module, term) = (Some(name), inner);
    }
    (module, term)
}

fn qualified<'a>(arena: &'a Bump, module: Option<&'a str>, goal: Term<'a>) -> Term<'a> {
    module.map_or(goal, |name| Term::apply(arena, ":", &[Term::atom(name), goal], goal.offset()))
}

pub fn too_many_arguments(name: &str, offset: Offset) -> Diagnostic {
    let message = match name.split_once(']').filter(|(_, method)| !method.is_empty()) {
        Some((_, method)) => format!(
            "`{}` has more than {MAX_ARITY} arguments, counting any object and value",
            quoted(method)
        ),
        None => format!("`{}` has more than {MAX_ARITY} arguments", quoted(name)),
    };
    Diagnostic::error_at(offset, message)
        .with_hint("a term may have any number of arguments: pass some of them in one")
}

fn quoted(name: &str) -> String {
    let mut text = String::new();
    write_quoted_atom(&mut text, name);
    text
}
