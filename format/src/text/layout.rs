//! Clauses laid out for people: indented, one goal a line.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::characters::{is_symbol, is_variable};
use super::operators::{ARGUMENT_PRIORITY, CLAUSE_PRIORITY};
use super::writer::write_part;
use super::{OperatorKind, Operators, WriteOptions};
use crate::{Clause, Term};

const INDENT: usize = 4;
/// Deeper goals stay on one line. That bounds the recursion here, and keeps the text linear.
const MAX_DEPTH: usize = 12;

/// Writes `clause` with its full stop and a new line, so that it reads back as the same term.
pub fn write_clause(out: &mut String, clause: &Clause<'_>, operators: &Operators) {
    let names = variable_names(clause);
    let variables: Vec<&str> = names.iter().map(Cow::as_ref).collect();
    let options = WriteOptions {
        number_vars: false,
        spacing: true,
        variables: &variables,
        ..WriteOptions::quoted(operators)
    };
    Layout { out, options }.clause(clause.term);
    out.push_str(if out.ends_with(is_symbol) { " .\n" } else { ".\n" });
}

/// The source's name for each variable, or a new one where that would not read back.
fn variable_names<'a>(clause: &Clause<'a>) -> Vec<Cow<'a, str>> {
    if clause.variables.is_empty() {
        return Vec::new();
    }
    let mut occurrences = Vec::new();
    for number in clause.term.variables().map(|number| number as usize) {
        occurrences.resize(occurrences.len().max(number + 1), 0_usize);
        occurrences[number] += 1;
    }
    let in_source: FxHashSet<&str> = clause.variables.iter().copied().collect();
    let mut invented = (1_usize..).map(|n| format!("_{n}")).filter(|n| !in_source.contains(&**n));
    let mut taken = FxHashSet::default();
    let name = |(number, count)| match clause.variables.get(number) {
        Some(&name) if count > 0 && name != "_" && is_variable(name) && taken.insert(name) => {
            Cow::Borrowed(name)
        }
        _ if count > 1 => Cow::Owned(invented.next().unwrap_or_default()),
        _ => Cow::Borrowed("_"),
    };
    occurrences.into_iter().enumerate().map(name).collect()
}

struct Layout<'w> {
    out: &'w mut String,
    options: WriteOptions<'w>,
}

impl Layout<'_> {
    fn clause(&mut self, term: Term<'_>) {
        let operators = self.options.operators;
        match term.view() {
            Some((neck @ (":-" | "-->"), &[head, body]))
                if operators.infix(neck) == Some((CLAUSE_PRIORITY, OperatorKind::Xfx)) =>
            {
                self.inline(head, CLAUSE_PRIORITY - 1);
                self.out.extend([" ", neck]);
                self.new_line(1);
                self.conjunction(body, 1);
            }
            Some((":-", &[body]))
                if operators.prefix(":-") == Some((CLAUSE_PRIORITY, OperatorKind::Fx))
                    && self.connective(body).is_some() =>
            {
                self.out.push_str(":-  ");
                self.conjunction(body, 1);
            }
            _ => self.inline(term, CLAUSE_PRIORITY),
        }
    }

    fn conjunction(&mut self, mut goals: Term<'_>, depth: usize) {
        while let Some((",", first, rest)) = self.connective(goals) {
            self.goal(first, depth);
            self.out.push(',');
            self.new_line(depth);
            goals = rest;
        }
        self.goal(goals, depth);
    }

    fn goal(&mut self, goal: Term<'_>, depth: usize) {
        if depth >= MAX_DEPTH || self.connective(goal).is_none() {
            return self.inline(goal, ARGUMENT_PRIORITY);
        }
        self.mark("(");
        let mut branches = goal;
        while let Some((";", first, rest)) = self.connective(branches) {
            self.branch(first, depth);
            self.new_line(depth);
            self.mark(";");
            branches = rest;
        }
        self.branch(branches, depth);
        self.new_line(depth);
        self.out.push(')');
    }

    fn branch(&mut self, mut branch: Term<'_>, depth: usize) {
        if let Some((arrow @ ("->" | "*->"), condition, then)) = self.connective(branch) {
            self.conjunction(condition, depth + 1);
            self.new_line(depth);
            self.mark(arrow);
            branch = then;
        }
        self.conjunction(branch, depth + 1);
    }

    /// The name and sides of a control construct, unless its operator has been changed.
    fn connective<'t>(&self, term: Term<'t>) -> Option<(&'t str, Term<'t>, Term<'t>)> {
        let (name, &[left, right]) = term.view()? else { return None };
        let priority = match name {
            "," => 1000,
            "->" | "*->" => 1050,
            ";" => 1100,
            _ => return None,
        };
        let is_standard = self.options.operators.infix(name) == Some((priority, OperatorKind::Xfy));
        is_standard.then_some((name, left, right))
    }

    fn inline(&mut self, term: Term<'_>, priority: u16) {
        write_part(self.out, term, &WriteOptions { priority, ..self.options }, true);
    }

    /// Writes `mark` in place of one level of indentation.
    fn mark(&mut self, mark: &str) {
        self.out.push_str(mark);
        self.out.extend(std::iter::repeat_n(' ', INDENT - mark.len()));
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', INDENT * depth));
    }
}
