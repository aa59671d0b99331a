//! Terms as PathLP text.

use std::fmt::Write;

use flora_format::text::write_float;
use flora_format::{LIST, NIL, Term};

use super::lexer::name_length;
use super::literal::{ESCAPES, INFINITY};
use super::syntax::{COMPARISON, CONJUNCTION, DISJUNCTION, infix, is_reserved};
use crate::terms::recurse;

/// Writes `term` so that PathLP reads it back. A variable that `variables` does not name is `?_h<n>`.
pub(super) fn write_value(out: &mut String, term: Term<'_>, variables: &[&str]) {
    Writer { out, variables, quotes: true }.term(term, COMPARISON - 1);
}

/// As [`write_value`], in parentheses if it has an operator.
pub(super) fn write_operand(out: &mut String, term: Term<'_>, variables: &[&str]) {
    Writer { out, variables, quotes: true }.term(term, 0);
}

/// As `pwrite` does, with no quotes.
pub fn write_plainly(out: &mut String, term: Term<'_>) {
    Writer { out, variables: &[], quotes: false }.term(term, DISJUNCTION);
}

struct Writer<'w> {
    out: &'w mut String,
    variables: &'w [&'w str],
    quotes: bool,
}

impl Writer<'_> {
    fn term(&mut self, term: Term<'_>, most: u16) {
        match term {
            Term::Var(number) => match self.variables.get(number as usize) {
                Some(name) => self.out.extend(["?", name.trim_start_matches('?')]),
                None => _ = write!(self.out, "?_h{number}"),
            },
            Term::Atom(NIL, _) => self.out.push_str(NIL),
            Term::Atom(name, _) => self.name(name),
            Term::Int(value) => _ = write!(self.out, "{value}"),
            Term::Big(decimal) => self.out.push_str(decimal),
            Term::Float(INFINITY) => self.out.push('*'),
            Term::Float(value) => write_float(self.out, value),
            Term::Compound(compound) => recurse(|| match (compound.name, compound.args) {
                (LIST, [_, _]) => self.list(term),
                (name, &[left, right]) if let Some((priority, operands)) = operator(name) => {
                    self.out.extend((priority > most).then_some('('));
                    self.term(left, operands[0]);
                    // Without a space, two symbols could be read as one.
                    let is_tight = matches!(name, "+" | "-" | "*" | "/" | "," | ":" | "^")
                        && ![left, right].into_iter().any(may_touch_a_symbol);
                    self.out.extend(if is_tight { ["", name, ""] } else { [" ", name, " "] });
                    self.term(right, operands[1]);
                    self.out.extend((priority > most).then_some(')'));
                }
                (name, args) => {
                    self.name(name);
                    self.items('(', args);
                    self.out.push(')');
                }
            }),
        }
    }

    fn list(&mut self, list: Term<'_>) {
        let (items, tail) = list.list_items();
        self.items('[', &items);
        if tail != Term::NIL {
            self.items('|', &[tail]);
        }
        self.out.push(']');
    }

    fn items(&mut self, opening: char, items: &[Term<'_>]) {
        for (index, &item) in items.iter().enumerate() {
            self.out.push(if index == 0 { opening } else { ',' });
            self.term(item, COMPARISON);
        }
    }

    fn name(&mut self, name: &str) {
        let is_plain = name.starts_with(|first: char| !first.is_ascii_digit())
            && name_length(name) == name.len()
            && !is_reserved(name);
        if is_plain || !self.quotes {
            return self.out.push_str(name);
        }
        self.out.push('\'');
        for character in name.chars() {
            match ESCAPES.iter().find(|escape| escape.1 == character) {
                Some(&(letter, _)) => self.out.extend(['\\', letter]),
                None if matches!(character, '\'' | '\\' | '&') => {
                    self.out.extend(['\\', character])
                }
                None if character.is_control() => {
                    _ = write!(self.out, "\\x{:x}\\", character as u32)
                }
                None => self.out.push(character),
            }
        }
        self.out.push('\'');
    }
}

fn operator(name: &str) -> Option<(u16, [u16; 2])> {
    match name {
        "," => Some((CONJUNCTION, [CONJUNCTION - 1, CONJUNCTION])),
        ";" => Some((DISJUNCTION, [DISJUNCTION - 1, DISJUNCTION])),
        _ => infix(name).map(|(_, priority, operands)| (priority, operands)),
    }
}

/// Whether a term's text may start or end with a symbol. Only its first few parts are looked at.
fn may_touch_a_symbol(term: Term<'_>) -> bool {
    const MOST: usize = 16;
    term.subterms().enumerate().any(|(index, part)| match part {
        Term::Int(value) => value < 0,
        Term::Big(decimal) => decimal.starts_with('-'),
        Term::Float(value) => value.is_sign_negative() || value == INFINITY,
        _ => index >= MOST,
    })
}
