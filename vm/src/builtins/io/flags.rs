//! What a program can set: flags, operators and character conversions.

use flora_format::text::OperatorError;
use std::collections::BTreeMap;

use flora_format::text::{DoubleQuotes, OperatorKind};

use super::{character_atom, character_of, name_of, unify_matches};
use crate::builtins::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Functor, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("set_prolog_flag(+Flag, +Value)", set_prolog_flag, "Changes a flag."),
    deterministic!("$flags(?Flag, -Pairs)", flags, "Every `Flag-Value` that unifies."),
    deterministic!(
        "op(+Priority, +Kind, +Names)",
        op,
        "Makes an atom, or each in a list, an operator. Priority 0 undoes that."
    ),
    deterministic!(
        "$operators(?Operator, -Operators)",
        operators,
        "Every `op(Priority, Kind, Name)` that unifies."
    ),
    deterministic!(
        "char_conversion(+From, +To)",
        char_conversion,
        "Makes `read_term/2` take one character for another, outside quotes."
    ),
    deterministic!(
        "$conversions(?From, ?To, -Pairs)",
        conversions,
        "Every conversion `From-To` that unifies."
    ),
];

/// The flags whose values are atoms: each with those that it may have, the initial one first.
const CHOICES: [(&str, &[&str]); 7] = [
    ("char_conversion", &["on", "off"]),
    ("debug", &["off", "on"]),
    ("unknown", &["error", "fail", "warning"]),
    ("double_quotes", &["codes", "chars", "atom"]),
    ("bounded", &["false", "true"]),
    ("integer_rounding_function", &["toward_zero", "down"]),
    ("dialect", &["flora"]),
];

/// The flags whose values are integers. None can change, and unbounded integers have no extremes.
const NUMBERS: [(&str, Option<usize>); 4] = [
    ("max_arity", Some(Functor::MAX_ARITY)),
    ("version", Some(VERSION)),
    ("max_integer", None),
    ("min_integer", None),
];

const VERSION: usize = decimal(env!("CARGO_PKG_VERSION_MAJOR")) * 10_000
    + decimal(env!("CARGO_PKG_VERSION_MINOR")) * 100
    + decimal(env!("CARGO_PKG_VERSION_PATCH"));

const fn decimal(digits: &str) -> usize {
    match usize::from_str_radix(digits, 10) {
        Ok(value) => value,
        Err(_) => panic!("a part of a version is a number"),
    }
}

#[derive(Clone, Default)]
pub struct Flags {
    changed: BTreeMap<&'static str, &'static str>,
    /// Only of characters that become others.
    conversions: BTreeMap<char, char>,
}

impl Flags {
    /// What the reader is to take each character for, unless all stay as they are.
    pub(super) fn conversion(&self) -> Option<impl Fn(char) -> char + use<>> {
        let is_on =
            !self.conversions.is_empty() && self.changed.get("char_conversion") != Some(&"off");
        let flags = is_on.then(|| self.clone())?;
        Some(move |character| flags.converted(character))
    }

    fn converted(&self, character: char) -> char {
        self.conversions.get(&character).copied().unwrap_or(character)
    }
}

fn flag_arg(machine: &mut Machine, flag: Cell) -> Outcome<&'static str> {
    let name = machine.name_arg(flag)?;
    let mut known = CHOICES.iter().map(|row| row.0).chain(NUMBERS.iter().map(|row| row.0));
    known.find(|&known| known == name).ok_or_else(|| machine.domain_error("prolog_flag", flag))
}

fn set_prolog_flag(machine: &mut Machine, [flag, value]: [Cell; 2]) -> Outcome<bool> {
    if value.is_var() {
        return Err(machine.instantiation_error());
    }
    let name = flag_arg(machine, flag)?;
    let choices = CHOICES.iter().find(|row| row.0 == name).map(|row| row.1);
    let choice =
        choices.into_iter().flatten().find(|&&choice| name_of(machine, value) == Some(choice));
    match (name, choice) {
        ("char_conversion" | "debug" | "unknown", Some(choice)) => {
            machine.environment.flags.changed.insert(name, choice);
        }
        ("double_quotes", Some(choice)) => {
            machine.syntax.double_quotes = DoubleQuotes::from_name(choice).unwrap_or_default();
        }
        _ if choice.is_some() || choices.is_none() && machine.terms.is_integer(value) => {
            return Err(machine.permission_error("modify", "flag", flag));
        }
        _ => {
            let culprit = machine.terms.build("+", &[flag, value]);
            return Err(machine.domain_error("flag_value", culprit));
        }
    }
    Ok(true)
}

fn flags(machine: &mut Machine, [flag, pairs]: [Cell; 2]) -> Outcome<bool> {
    let wanted = if flag.is_var() { None } else { Some(flag_arg(machine, flag)?) };
    let is_wanted = |name| wanted.is_none_or(|wanted| wanted == name);
    let mut values = Vec::new();
    for (name, choices) in CHOICES.into_iter().filter(|row| is_wanted(row.0)) {
        let value = match name {
            "double_quotes" => machine.syntax.double_quotes.name(),
            _ => machine.environment.flags.changed.get(name).unwrap_or(&choices[0]),
        };
        values.push((name, machine.terms.atom(value)));
    }
    let numbers = NUMBERS.into_iter().filter(|row| is_wanted(row.0));
    values.extend(numbers.filter_map(|(name, value)| Some((name, Cell::count(value?)))));
    let mut all = Vec::new();
    for (name, value) in values {
        let name = machine.terms.atom(name);
        all.push(machine.terms.apply(atom::MINUS, &[name, value]));
    }
    Ok(machine.unify_list(pairs, all))
}

fn priority_of(term: Cell) -> Option<u16> {
    (term.is_int() && (0..=1200).contains(&term.int())).then(|| term.int() as u16)
}

fn op(machine: &mut Machine, [priority, kind, names]: [Cell; 3]) -> Outcome<bool> {
    if !machine.terms.is_integer(priority) {
        return Err(machine.expected("integer", priority));
    }
    let kind_name = machine.name_arg(kind)?;
    let names = if names.is_atom() && names != Cell::NIL {
        vec![names]
    } else {
        machine.list_arg(names)?
    };
    let names: Vec<String> =
        names.into_iter().map(|name| machine.name_arg(name)).collect::<Outcome<_>>()?;
    let priority =
        priority_of(priority).ok_or_else(|| machine.domain_error("operator_priority", priority))?;
    if OperatorKind::from_name(&kind_name).is_none() {
        return Err(machine.domain_error("operator_specifier", kind));
    }
    // One name that is refused leaves all as they were.
    let before = (names.len() > 1).then(|| machine.syntax.operators.clone());
    let defined =
        names.iter().try_for_each(|name| machine.define_operator(priority, &kind_name, name));
    if let (Err(_), Some(before)) = (defined, before) {
        machine.syntax.operators = before;
    }
    defined.map(|()| true)
}

fn operators(machine: &mut Machine, [pattern, list]: [Cell; 2]) -> Outcome<bool> {
    let op = machine.terms.atoms.intern("op");
    let Some([priority, kind, name]) = pattern.matching(op) else { return Ok(false) };
    if !priority.is_var() && priority_of(priority).is_none() {
        return Err(machine.domain_error("operator_priority", priority));
    }
    if !kind.is_var() && name_of(machine, kind).and_then(OperatorKind::from_name).is_none() {
        return Err(machine.domain_error("operator_specifier", kind));
    }
    let wanted = if name.is_var() { None } else { Some(machine.name_arg(name)?) };
    let known = machine.syntax.operators.iter();
    let mut rows: Vec<_> =
        known.filter(|row| wanted.as_ref().is_none_or(|name| name == row.2)).collect();
    rows.sort_by_key(|&(priority, kind, name)| (std::cmp::Reverse(priority), kind.name(), name));
    let terms = &mut machine.terms;
    let build = |(priority, kind, name): (u16, OperatorKind, &str)| {
        let args = [Cell::small(priority.into()), terms.atom(kind.name()), terms.atom(name)];
        terms.apply(op, &args)
    };
    let all = rows.into_iter().map(build).collect();
    Ok(unify_matches(machine, pattern, all, list))
}

fn char_conversion(machine: &mut Machine, [from, to]: [Cell; 2]) -> Outcome<bool> {
    if from.is_var() || to.is_var() {
        return Err(machine.instantiation_error());
    }
    let (Some(from), Some(to)) = (character_of(machine, from), character_of(machine, to)) else {
        return Err(machine.simple_error("representation_error", "character"));
    };
    let conversions = &mut machine.environment.flags.conversions;
    if from == to {
        conversions.remove(&from);
    } else {
        conversions.insert(from, to);
    }
    Ok(true)
}

/// A character that stays itself is found only when an argument names it.
fn conversions(machine: &mut Machine, [from, to, pairs]: [Cell; 3]) -> Outcome<bool> {
    let mut sources: Vec<char> = machine.environment.flags.conversions.keys().copied().collect();
    for term in [from, to].into_iter().filter(|term| !term.is_var()) {
        sources.push(
            character_of(machine, term).ok_or_else(|| machine.type_error("character", term))?,
        );
    }
    sources.sort_unstable();
    sources.dedup();
    let mut all = Vec::new();
    for source in sources {
        let sides = [source, machine.environment.flags.converted(source)];
        let sides = sides.map(|side| character_atom(machine, side));
        all.push(machine.terms.apply(atom::MINUS, &sides));
    }
    let pattern = machine.terms.apply(atom::MINUS, &[from, to]);
    Ok(unify_matches(machine, pattern, all, pairs))
}

impl Machine {
    /// `op/3` for one name.
    pub fn define_operator(&mut self, priority: u16, kind: &str, name: &str) -> Outcome<()> {
        let Some(kind) = OperatorKind::from_name(kind) else {
            let culprit = self.terms.atom(kind);
            return Err(self.domain_error("operator_specifier", culprit));
        };
        self.syntax.operators.define(priority, kind, name).map_err(|error| {
            let name = self.terms.atom(name);
            match error {
                OperatorError::Priority => {
                    self.domain_error("operator_priority", Cell::small(priority.into()))
                }
                OperatorError::Comma => self.permission_error("modify", "operator", name),
                _ => self.permission_error("create", "operator", name),
            }
        })
    }
}
