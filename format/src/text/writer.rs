//! Terms to text, with no more spaces and parentheses than reading them back needs.

use std::fmt::Write;

use super::characters::{CONTROL_ESCAPES, is_alphanumeric, is_bare_atom, is_symbol};
use super::operators::{ARGUMENT_PRIORITY, CLAUSE_PRIORITY};
use super::{OperatorKind, Operators};
use crate::{Compound, LIST, NIL, Term};

/// With [`WriteOptions::spacing`], operators from the comparisons up stand between spaces.
const SPACED_PRIORITY: u16 = 700;

/// Gives the text of a compound, if it is to be written in another way.
pub type Portray<'a> = &'a dyn Fn(Term<'_>) -> Option<String>;

#[derive(Clone, Copy)]
pub struct WriteOptions<'a> {
    pub quoted: bool,
    /// Write every compound, lists too, as `name(arguments)`.
    pub ignore_ops: bool,
    /// Write `'$VAR'(0)` as `A`, and so on.
    pub number_vars: bool,
    /// The highest priority that needs no parentheses. Below 999, the term is an operand.
    pub priority: u16,
    /// Write `f(a, b)` and `A = B`.
    pub spacing: bool,
    /// Write `...` for what is nested deeper than this, or is further along a list.
    pub max_depth: Option<usize>,
    pub operators: &'a Operators,
    /// The name of each variable number. Those beyond it are written `_G<number>`.
    pub variables: &'a [&'a str],
    pub portray: Option<Portray<'a>>,
}

impl<'a> WriteOptions<'a> {
    /// As `write/1`.
    pub fn plain(operators: &'a Operators) -> Self {
        WriteOptions {
            quoted: false,
            ignore_ops: false,
            number_vars: true,
            priority: CLAUSE_PRIORITY,
            spacing: false,
            max_depth: None,
            operators,
            variables: &[],
            portray: None,
        }
    }

    /// As `writeq/1`.
    pub fn quoted(operators: &'a Operators) -> Self {
        WriteOptions { quoted: true, ..Self::plain(operators) }
    }
}

pub fn write_term(out: &mut String, term: Term<'_>, options: &WriteOptions<'_>) {
    write_part(out, term, options, options.priority < ARGUMENT_PRIORITY);
}

/// Writes a term that, if it `is_operand`, stands next to an operator.
pub(super) fn write_part(
    out: &mut String,
    term: Term<'_>,
    options: &WriteOptions<'_>,
    is_operand: bool,
) {
    let mut writer = Writer {
        start: out.len(),
        out,
        options,
        follows_prefix: false,
        depth: 1,
        tasks: Vec::new(),
    };
    writer.term(term, options.priority, is_operand);
    while let Some((task, depth)) = writer.tasks.pop() {
        writer.depth = depth;
        writer.perform(task);
    }
}

/// Writes the shortest digits that read back as `value`, always with a fraction.
pub fn write_float(out: &mut String, value: f64) {
    let start = out.len();
    if value.is_nan() {
        out.push_str("nan");
    } else {
        append(out, format_args!("{value:?}"));
    }
    if let Some(exponent) = out[start..].find('e')
        && !out[start..].contains('.')
    {
        out.insert_str(start + exponent, ".0");
    }
}

/// Writes an atom, in quotes if it needs them.
pub fn write_quoted_atom(out: &mut String, name: &str) {
    if is_bare_atom(name) {
        return out.push_str(name);
    }
    out.push('\'');
    for c in name.chars() {
        match c {
            '\'' | '\\' => out.extend(['\\', c]),
            _ if !c.is_control() => out.push(c),
            _ => match CONTROL_ESCAPES.iter().find(|escape| escape.1 == c) {
                Some(&(letter, _)) => out.extend(['\\', letter]),
                None => append(out, format_args!("\\{:o}\\", u32::from(c))),
            },
        }
    }
    out.push('\'');
}

/// Writes the name that `'$VAR'(number)` stands for: `A` to `Z`, then `A1`, and so on.
pub fn write_variable_name(out: &mut String, number: u64) {
    out.push(char::from(b'A' + (number % 26) as u8));
    if number >= 26 {
        append(out, format_args!("{}", number / 26));
    }
}

fn append(out: &mut String, text: std::fmt::Arguments<'_>) {
    // Writing to a string cannot fail.
    let _ = out.write_fmt(text);
}

/// What is left to write of a compound.
enum Task<'t> {
    Operand(Term<'t>, u16),
    Argument(Term<'t>, u16),
    /// The arguments after the first.
    Arguments(&'t [Term<'t>]),
    /// What follows an item of a list.
    Tail(Term<'t>),
    Infix(&'t str, u16),
    Postfix(&'t str),
    Close(char),
}

struct Writer<'w, 't> {
    out: &'w mut String,
    /// Where the term starts in `out`.
    start: usize,
    options: &'w WriteOptions<'w>,
    /// The last token was a prefix operator.
    follows_prefix: bool,
    /// How deep the running task is in the whole term, from 1.
    depth: usize,
    tasks: Vec<(Task<'t>, usize)>,
}

impl<'t> Writer<'_, 't> {
    /// Leaves a task for a part of the term that is being written.
    fn postpone(&mut self, task: Task<'t>) {
        self.tasks.push((task, self.depth + 1));
    }

    fn is_too_deep(&self) -> bool {
        self.options.max_depth.is_some_and(|most| self.depth > most)
    }

    fn perform(&mut self, task: Task<'t>) {
        match task {
            Task::Operand(term, limit) => self.term(term, limit, true),
            Task::Argument(term, limit) => self.term(term, limit, false),
            Task::Arguments([]) => self.out.push(')'),
            Task::Arguments([next, rest @ ..]) => {
                self.comma();
                self.tasks.push((Task::Arguments(rest), self.depth));
                self.term(*next, ARGUMENT_PRIORITY, false);
            }
            Task::Tail(tail) => match tail.view() {
                Some((NIL, [])) => self.out.push(']'),
                Some((LIST, &[item, rest])) if !self.is_too_deep() => {
                    self.comma();
                    self.postpone(Task::Tail(rest));
                    self.term(item, ARGUMENT_PRIORITY, false);
                }
                _ => {
                    self.out.push('|');
                    self.postpone(Task::Close(']'));
                    self.term(tail, ARGUMENT_PRIORITY, false);
                }
            },
            Task::Infix(",", _) => self.comma(),
            Task::Infix(name, priority) => {
                let space = if self.is_spaced(name, priority) { " " } else { "" };
                self.out.push_str(space);
                if name == "|" {
                    self.out.push('|');
                } else {
                    self.atom(name);
                }
                self.out.push_str(space);
            }
            Task::Postfix(name) => self.atom(name),
            Task::Close(bracket) => self.out.push(bracket),
        }
    }

    /// Writes the start of `term`, and leaves tasks for the rest.
    fn term(&mut self, term: Term<'t>, limit: u16, is_operand: bool) {
        match term {
            _ if self.is_too_deep() => self.token(|out| out.push_str("...")),
            Term::Var(number) => match self.options.variables.get(number as usize) {
                Some(name) => self.token(|out| out.push_str(name)),
                None => self.token(|out| append(out, format_args!("_G{number}"))),
            },
            Term::Int(value) => self.token(|out| append(out, format_args!("{value}"))),
            Term::Big(digits) => self.token(|out| out.push_str(digits)),
            Term::Float(value) => self.token(|out| write_float(out, value)),
            Term::Atom(name, _) => {
                if is_operand && self.options.operators.roles(name).any() {
                    self.open('(', Task::Close(')'));
                }
                self.atom(name);
            }
            Term::Compound(compound) => {
                match self.options.portray.and_then(|portray| portray(term)) {
                    Some(text) => self.token(|out| out.push_str(&text)),
                    None => self.compound(compound, limit),
                }
            }
        }
    }

    fn compound(&mut self, compound: &'t Compound<'t>, limit: u16) {
        match (compound.name, compound.args, self.operator(compound)) {
            ("$VAR", &[Term::Int(number @ 0..)], _) if self.options.number_vars => {
                self.token(|out| write_variable_name(out, number as u64));
            }
            (LIST, &[item, tail], _) if !self.options.ignore_ops => {
                self.open('[', Task::Tail(tail));
                self.postpone(Task::Argument(item, ARGUMENT_PRIORITY));
            }
            ("{}", &[inside], _) if !self.options.ignore_ops => {
                self.open('{', Task::Close('}'));
                self.postpone(Task::Argument(inside, CLAUSE_PRIORITY));
            }
            (name, operands, Some((priority, kind))) => {
                if priority > limit {
                    self.open('(', Task::Close(')'));
                }
                self.operation(name, operands, priority, kind);
            }
            (name, [first, rest @ ..], None) => {
                self.atom(name);
                self.out.push('(');
                self.postpone(Task::Arguments(rest));
                self.postpone(Task::Argument(*first, ARGUMENT_PRIORITY));
            }
            (name, [], None) => self.atom(name),
        }
    }

    fn operation(
        &mut self,
        name: &'t str,
        operands: &[Term<'t>],
        priority: u16,
        kind: OperatorKind,
    ) {
        let (first, right_limit) = (operands[0], kind.right_limit(priority));
        match kind {
            OperatorKind::Fx | OperatorKind::Fy => {
                self.atom(name);
                if self.is_spaced(name, priority) {
                    self.out.push(' ');
                } else {
                    self.follows_prefix = true;
                }
                if name == "-" && self.may_start_with_digit(first) {
                    self.open('(', Task::Close(')'));
                    return self.postpone(Task::Argument(first, CLAUSE_PRIORITY));
                }
                return self.postpone(Task::Operand(first, right_limit));
            }
            OperatorKind::Xf | OperatorKind::Yf => self.postpone(Task::Postfix(name)),
            OperatorKind::Xfx | OperatorKind::Xfy | OperatorKind::Yfx => {
                self.postpone(Task::Operand(operands[1], right_limit));
                self.postpone(Task::Infix(name, priority));
            }
        }
        // A left operand that is open to the right at this priority would take the operator in.
        let is_greedy = matches!(first, Term::Compound(left) if self.operator(left)
            .is_some_and(|(inner, kind)| kind.right_limit(inner) == priority));
        let left_limit = if is_greedy { priority - 1 } else { kind.left_limit(priority) };
        self.postpone(Task::Operand(first, left_limit));
    }

    /// The operator with which `compound` is written.
    fn operator(&self, compound: &Compound<'_>) -> Option<(u16, OperatorKind)> {
        let roles = || self.options.operators.roles(compound.name);
        match compound.args {
            _ if self.options.ignore_ops => None,
            // Residual programs are lists of `tnot(Goal)`, and read best so.
            [_] if compound.name == "tnot" => None,
            [_] => roles().postfix.or_else(|| roles().prefix),
            [_, _] => roles().infix,
            _ => None,
        }
    }

    /// A minus sign before such a term could be read as a part of its first number.
    fn may_start_with_digit(&self, term: Term<'_>) -> bool {
        match term {
            Term::Int(value) => value >= 0,
            Term::Big(digits) => !digits.starts_with('-'),
            Term::Float(value) => value.is_sign_positive(),
            Term::Compound(compound) => self
                .operator(compound)
                .is_some_and(|(_, kind)| !matches!(kind, OperatorKind::Fx | OperatorKind::Fy)),
            Term::Var(_) | Term::Atom(..) => false,
        }
    }

    fn is_spaced(&self, operator: &str, priority: u16) -> bool {
        operator == "|"
            || operator.starts_with(is_alphanumeric)
            || self.options.spacing && priority >= SPACED_PRIORITY
    }

    fn comma(&mut self) {
        self.out.push_str(if self.options.spacing { ", " } else { "," });
    }

    fn open(&mut self, bracket: char, closing: Task<'t>) {
        self.token(|out| out.push(bracket));
        self.postpone(closing);
    }

    fn atom(&mut self, name: &str) {
        if self.options.quoted {
            self.token(|out| write_quoted_atom(out, name));
        } else {
            self.token(|out| out.push_str(name));
        }
    }

    /// Writes a token, with a space before it if it would else be read with the one before.
    fn token(&mut self, write: impl FnOnce(&mut String)) {
        let at = self.out.len();
        write(self.out);
        let follows_prefix = std::mem::take(&mut self.follows_prefix);
        let before = self.out[self.start..at].chars().next_back();
        let (Some(last), Some(first)) = (before, self.out[at..].chars().next()) else { return };
        let would_join = match first {
            '(' => follows_prefix,
            '\'' => last == '\'' || last.is_ascii_digit(),
            _ if is_symbol(first) => is_symbol(last),
            _ => is_alphanumeric(last) && is_alphanumeric(first),
        };
        if would_join {
            self.out.insert(at, ' ');
        }
    }
}
