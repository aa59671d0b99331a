//! Terms and goals as FLORA text.

use std::fmt::Write;

use bumpalo::Bump;
use flora_format::text::write_float;
use flora_format::{Compound, LIST, NIL, Term};

use super::lexer::is_plain_name;
use super::literal::ESCAPES;
use super::skeleton::{APPLY, unflatten};
use crate::logic::{INVOCATION, PATH, unwrap_goal};

/// Writes `term` so that FLORA reads it back. A variable that `variables` does not name is `_G<n>`.
pub fn write_value(out: &mut String, term: Term<'_>, variables: &[&str]) {
    write_with(out, term, |out, number| match variables.get(number as usize) {
        Some(name) => out.push_str(name),
        None => _ = write!(out, "_G{number}"),
    });
}

/// The text of a value that Prolog has no syntax for: a generated object, a method's invocation, or
/// a term whose functor is compound.
pub fn portray(term: Term<'_>, variables: &[&str]) -> Option<String> {
    let Some((PATH | INVOCATION | APPLY, _)) = term.view() else { return None };
    let mut text = String::new();
    write_value(&mut text, term, variables);
    Some(text)
}

/// A wrapper's goal as the user would write it, such as `mary[age->_]`; any other goal as it is.
pub fn spell_goal(goal: Term<'_>) -> String {
    let write = |out: &mut String, term: Term<'_>| write_with(out, term, |out, _| out.push('_'));
    let mut out = String::new();
    let arena = Bump::new();
    match unwrap_goal(&arena, goal) {
        Some(atom) => atom.write(&mut out, &write),
        None => write(&mut out, unflatten(&arena, goal).unwrap_or(goal)),
    }
    out
}

/// What is left to write.
enum Step<'a> {
    Term(Term<'a>),
    Text(&'a str),
    /// The rest of the arguments, the first of them after this character.
    Arguments(char, &'a [Term<'a>]),
    /// The rest of a list.
    Tail(Term<'a>),
    /// The list of the rest of a method's arguments, the first of them after this text.
    Invoked(&'static str, Term<'a>),
}

fn is_list(term: Term<'_>) -> bool {
    term.list_items().1 == Term::NIL
}

fn write_with(out: &mut String, term: Term<'_>, write_variable: impl Fn(&mut String, u32)) {
    let (mut first, mut steps) = (Some(Step::Term(term)), Vec::new());
    while let Some(step) = first.take().or_else(|| steps.pop()) {
        match step {
            Step::Term(Term::Var(number)) => write_variable(out, number),
            Step::Term(Term::Atom(NIL, _)) => out.push_str(NIL),
            Step::Term(Term::Atom(name, _)) if is_plain_name(name) => out.push_str(name),
            Step::Term(Term::Atom(name, _)) => write_quoted(out, name),
            Step::Term(Term::Int(value)) => _ = write!(out, "{value}"),
            Step::Term(Term::Big(decimal)) => out.push_str(decimal),
            Step::Term(Term::Float(value)) => write_float(out, value),
            Step::Term(Term::Compound(compound)) => begin_compound(out, compound, &mut steps),
            Step::Text(text) => out.push_str(text),
            Step::Arguments(_, []) => out.push(')'),
            Step::Arguments(separator, [next, rest @ ..]) => {
                out.push(separator);
                steps.extend([Step::Arguments(',', rest), Step::Term(*next)]);
            }
            Step::Invoked(separator, args) => match args.args() {
                &[next, rest] => {
                    out.push_str(separator);
                    steps.extend([Step::Invoked(",", rest), Step::Term(next)]);
                }
                _ => out.extend((separator == ",").then_some(')')),
            },
            Step::Tail(tail) => match tail.view() {
                Some((NIL, [])) => out.push(']'),
                Some((LIST, &[item, tail])) => {
                    out.push(',');
                    steps.extend([Step::Tail(tail), Step::Term(item)]);
                }
                _ => {
                    out.push('|');
                    steps.extend([Step::Tail(Term::NIL), Step::Term(tail)]);
                }
            },
        }
    }
}

/// Writes the start of a compound, and leaves steps for the rest.
fn begin_compound<'a>(out: &mut String, compound: &Compound<'a>, steps: &mut Vec<Step<'a>>) {
    match (compound.name, compound.args) {
        (LIST, &[item, tail]) => {
            out.push('[');
            steps.extend([Step::Tail(tail), Step::Term(item)]);
        }
        (APPLY, [functor @ Term::Compound(inner), args @ ..])
            if inner.name != LIST && !args.is_empty() =>
        {
            steps.extend([Step::Arguments('(', args), Step::Term(*functor)]);
        }
        (PATH, &[object, Term::Atom(step @ ("." | "!"), _), method])
            if let Some((INVOCATION, &[name, args])) = method.view()
                && is_list(args) =>
        {
            let is_bare = name.view().is_some_and(|(symbol, _)| symbol != PATH);
            let [open, close] = if is_bare { ["", ""] } else { ["(", ")"] }.map(Step::Text);
            steps.extend([Step::Invoked("@(", args), close, Step::Term(name), open]);
            steps.extend([Step::Text(step), Step::Term(object)]);
        }
        (INVOCATION, &[name, args]) if is_list(args) => {
            steps.extend([Step::Invoked("@(", args), Step::Term(name)]);
        }
        (name, args) => {
            let is_operator = matches!((name, args), ("div" | "mod" | "rem" | "xor", [_, _]));
            if is_plain_name(name) && !is_operator {
                out.push_str(name);
            } else {
                write_quoted(out, name);
            }
            steps.push(Step::Arguments('(', args));
        }
    }
}

fn write_quoted(out: &mut String, name: &str) {
    out.push('\'');
    for character in name.chars() {
        if character == '\'' {
            out.push_str("''");
        } else if character != '\\' && !character.is_control() {
            out.push(character);
        } else if let Some((letter, _)) = ESCAPES.iter().find(|escape| escape.1 == character) {
            out.extend(['\\', *letter]);
        } else {
            _ = write!(out, "\\x{:02x}", u32::from(character));
        }
    }
    out.push('\'');
}
