//! Flattens syntax trees into the logic IR.
//!
//! Lowering a term gives a plain term, and appends to [`Lowering::goals`] what must run first: the
//! steps of its paths, its arithmetic, its aggregates and, in a body, the atoms of its molecules.

mod arithmetic;
mod directive;
mod equality;
mod functors;
mod goal;
mod head;
mod hilog;
mod interface;
mod invocation;
mod modes;
mod term;
mod transactional;
mod update;

use bumpalo::Bump;
use flora_format::{Offset, Term};

pub use equality::has_equality;
pub(super) use modes::Modes;

use super::syntax::{self, Expr, Form, Node};
use crate::limits::Allowance;
use crate::logic::{Formula, Program, Query, Sentence, Written};
use crate::span::Span;
use crate::{Diagnostic, Diagnostics};
use head::Head;

pub(super) struct Lowering<'a> {
    arena: &'a Bump,
    text: &'a str,
    pub program: Program<'a>,
    diagnostics: Diagnostics,
    allowance: Allowance,
    modes: Modes,
    has_clauses: bool,
    /// Whether an `arguments` directive came after a clause, which it may bear on.
    declared_late: bool,

    // The rest is about the current sentence.
    position: Position,
    variables: Vec<Variable<'a>>,
    /// The conjunctions being built, the innermost last.
    goals: Vec<Formula<'a>>,
    /// The variables that `goals` are known to bind to numbers, in that order.
    numbers: Vec<u32>,
    heads: Vec<Head<'a>>,
    /// Whether a term has a variable for its functor.
    has_equations: bool,
}

/// What a molecule means where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Body,
    Head,
    /// It is added or removed.
    Update,
}

struct Variable<'a> {
    name: &'a str,
    is_number: bool,
    /// What a meta variable stands for.
    invocation: Option<Term<'a>>,
}

/// The heights of [`Lowering::goals`] and [`Lowering::numbers`].
#[derive(Clone, Copy)]
struct Mark(usize, usize);

impl<'a> Lowering<'a> {
    pub fn new(arena: &'a Bump, text: &'a str, modes: Modes) -> Self {
        Lowering {
            arena,
            text,
            program: Program::default(),
            diagnostics: Diagnostics::default(),
            allowance: Allowance::default(),
            modes,
            has_clauses: false,
            declared_late: false,
            position: Position::Body,
            variables: Vec::new(),
            goals: Vec::new(),
            numbers: Vec::new(),
            heads: Vec::new(),
            has_equations: false,
        }
    }

    pub fn sentence(&mut self, sentence: &syntax::Sentence<'_>) {
        if self.allowance.is_overdrawn() {
            return;
        }
        self.allowance.open(sentence.span);
        self.variables.extend(sentence.variables.iter().map(|variable| Variable {
            name: variable.span.of(self.text),
            is_number: false,
            invocation: None,
        }));
        self.open_meta_variables();
        let (offset, first) = (Offset(sentence.span.start), self.program.sentences.len());
        match &sentence.form {
            Form::Rule { head, body } => self.rule(head, body.as_ref()),
            Form::Query(goal) => self.query(goal, sentence.variables, offset),
            Form::Directive(directive) => self.directive(directive),
        }
        if !self.allowance.settle(&mut self.program.sentences, first) {
            self.diagnostics.push(Allowance::refusal(sentence.span.start));
        } else if !sentence.variables.is_empty() {
            self.note_written(sentence, first);
        }
        self.has_clauses |= !matches!(sentence.form, Form::Directive(_));
        self.variables.clear();
        self.numbers.clear();
        self.has_equations = false;
    }

    /// In a query, a variable that occurs once asks for its values.
    fn note_written(&mut self, sentence: &syntax::Sentence<'_>, first: usize) {
        let is_rule = matches!(sentence.form, Form::Rule { .. });
        let singletons = (0..).zip(sentence.variables).filter(|(_, it)| is_rule && !it.repeated);
        let singletons = singletons.map(|(number, it)| (number, Offset(it.span.start)));
        let singletons =
            bumpalo::collections::Vec::from_iter_in(singletons, self.arena).into_bump_slice();
        self.program
            .written
            .push(Written { sentences: first..self.program.sentences.len(), singletons });
    }

    /// The file's declarations, if it must be lowered again with them known from the start.
    pub fn late_modes(&self) -> Option<Modes> {
        self.declared_late.then(|| self.modes.clone())
    }

    pub fn finish(self, diagnostics: &mut Diagnostics) -> Program<'a> {
        diagnostics.append(self.diagnostics);
        self.program
    }

    fn query(&mut self, goal: &Expr<'_>, written: &[syntax::Variable], offset: Offset) {
        let goal = self.arena.alloc(self.scope(|lowering| {
            lowering.bind_meta_variables(offset);
            lowering.goal(goal);
        }));
        let shown: Vec<u32> = (0..)
            .zip(written)
            .filter(|(_, variable)| {
                !variable.local
                    && !variable.span.of(self.text).trim_start_matches('@').starts_with('_')
            })
            .map(|(number, _)| number)
            .collect();
        let (shown, variables) = (self.arena.alloc_slice_copy(&shown), self.variable_names());
        let query = Query { shown, is_printed: !shown.is_empty(), goal, variables, offset };
        self.program.sentences.push(Sentence::Query(query));
    }

    fn variable_names(&mut self) -> &'a [&'a str] {
        if !self.allowance.spend(self.variables.len()) {
            return &[];
        }
        self.arena.alloc_slice_fill_iter(self.variables.iter().map(|variable| variable.name))
    }

    fn fresh_variable(&mut self) -> Term<'a> {
        let number = self.variables.len() as u32;
        self.variables.push(Variable { name: "_", is_number: false, invocation: None });
        Term::Var(number)
    }

    fn call(&mut self, name: &'a str, args: &[Term<'a>], offset: Offset) {
        self.goals.push(Formula::predicate(self.arena, name, args, offset));
    }

    fn mark(&self) -> Mark {
        Mark(self.goals.len(), self.numbers.len())
    }

    /// Forgets the goals since `mark`, and what they bound.
    fn rewind(&mut self, Mark(goals, numbers): Mark) {
        self.goals.truncate(goals);
        for number in self.numbers.drain(numbers..) {
            self.variables[number as usize].is_number = false;
        }
    }

    /// The conjunction of the goals that `lower` appends.
    fn scope(&mut self, lower: impl FnOnce(&mut Self)) -> Formula<'a> {
        let mark = self.mark();
        self.within(Position::Body, lower);
        let formula = if self.has_equations {
            let goals = self.goals.split_off(mark.0);
            self.solving(&goals)
        } else {
            Formula::and(self.arena, &self.goals[mark.0..])
        };
        self.rewind(mark);
        formula
    }

    fn within<T>(&mut self, position: Position, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.position, position);
        let lowered = lower(self);
        self.position = outer;
        lowered
    }

    /// The symbol that `expr` is.
    fn symbol(&self, expr: &Expr<'_>) -> Option<&'a str> {
        match expr.node {
            Node::Name => Some(expr.span.of(self.text)),
            Node::Quoted => Some(super::literal::unquote(self.arena, expr.span.of(self.text))),
            _ => None,
        }
    }

    /// The name and the arguments of a symbol, or of a symbol applied to arguments.
    fn view<'t>(&self, expr: &Expr<'t>) -> Option<(&'a str, &'t [Expr<'t>])> {
        match expr.node {
            Node::Apply(functor, args) => Some((self.symbol(functor.ungrouped())?, args)),
            _ => Some((self.symbol(expr)?, &[])),
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        self.diagnostics.push(Diagnostic::error(span.range(), message).with_hint(hint));
    }

    /// Reports `features`, a plural, unless the last error already did so for this very place.
    fn unsupported(&mut self, span: Span, features: &str) {
        let error = Diagnostic::error(span.range(), format!("{features} are not supported"));
        let repeats =
            |last: &Diagnostic| last.span.start == span.start && last.message == error.message;
        if !self.diagnostics.last().is_some_and(repeats) {
            self.diagnostics.push(error);
        }
    }
}
