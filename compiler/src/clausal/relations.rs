//! Predicates as relations: any name will do, one with no clauses is empty, and rules have tables.

use std::collections::BTreeMap;

use bumpalo::Bump;
use flora_format::object::MAX_ARITY;
use flora_format::{Clause, Offset, Term};

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::backend::form::Form;
use crate::backend::too_many_arguments;
use crate::logic::{Atom, Program, Relation, Sentence};

impl<'a> Parser<'a> {
    /// `p` or `p(Terms)`.
    pub fn predicate(&mut self) -> Parsed<Atom<'a>> {
        if !self.at_symbol() {
            let mut error = self.expected("a predicate");
            if self.at_term() {
                error.hint = Some("the name of a predicate starts with a small letter".into());
            }
            return Err(error);
        }
        let (offset, (name, args)) = (self.offset(), self.application()?);
        if args.len() > MAX_ARITY {
            return Err(too_many_arguments(name, offset).into());
        }
        let atom = Atom::predicate(self.arena, name, &args, offset);
        if is_relation(name, atom.args)
            || matches!((name, atom.args), ("true" | "fail" | "false", []))
        {
            return Ok(atom);
        }
        let message = format!("`{name}/{}` is reserved, and cannot be a relation", args.len());
        Err(Diagnostic::error_at(offset, message).with_hint("give it another name").into())
    }
}

/// The other names are the compiler's own, or mean something to it.
pub(super) fn is_relation(name: &str, args: &[Term<'_>]) -> bool {
    name.starts_with(char::is_alphabetic)
        && !name.contains('[')
        && !matches!((name, args), ("not" | "tnot", [_]))
        && matches!(Form::of_parts(name, args), Form::Call(..))
}

/// What a program does with a relation.
#[derive(Default)]
pub(crate) struct Usage {
    pub first_head: Option<Offset>,
    has_rules: bool,
}

/// The relations of a program, by name and arity.
pub(crate) fn defined_and_called<'a>(program: &Program<'a>) -> BTreeMap<(&'a str, usize), Usage> {
    let key = |atom: &Atom<'a>| match atom.relation {
        Relation::Predicate(name) if is_relation(name, atom.args) => Some((name, atom.args.len())),
        _ => None,
    };
    let mut relations = BTreeMap::<_, Usage>::new();
    for sentence in &program.sentences {
        let body = match sentence {
            Sentence::Query(query) => query.goal,
            Sentence::Rule(rule) => {
                if let Some(usage) = key(&rule.head).map(|key| relations.entry(key).or_default()) {
                    usage.first_head.get_or_insert(rule.head.offset);
                    usage.has_rules |= !rule.body.is_true();
                }
                rule.body
            }
            _ => continue,
        };
        body.for_each_atom(&mut |atom| {
            if let Some(key) = key(atom) {
                relations.entry(key).or_default();
            }
        });
    }
    relations
}

/// Tables the relations that have rules, and makes those with no clauses empty until another file
/// gives them some. Facts alone need neither.
pub(crate) fn declare_relations<'a>(arena: &'a Bump, program: &mut Program<'a>) {
    let offset = Offset::NONE;
    let declarations =
        defined_and_called(program).into_iter().filter_map(|((name, arity), usage)| {
            let word = match usage {
                Usage { has_rules: true, .. } => "table",
                Usage { first_head: None, .. } => "$relation",
                _ => return None,
            };
            let indicator =
                Term::apply(arena, "/", &[Term::atom(name), Term::Int(arity as i64)], offset);
            let term = Term::apply(arena, word, &[indicator], offset);
            Some(Sentence::Declaration(Clause { term, variables: &[], offset }))
        });
    program.prepend(declarations);
}
