//! Flattens syntax trees into the logic IR.
//!
//! Lowering a term gives a plain term, and appends the steps of its paths to [`Lowering::goals`].

mod builtins;
mod goal;
mod grammar;
mod head;
mod path;
mod prolog;
mod term;
mod variables;

use bumpalo::Bump;
use flora_format::{Offset, Term};

pub use builtins::built_in_names;

use super::lexer::{Kind, Lexer};
use super::preprocessor::Origins;
use super::syntax::{self, Expr, Form, Node, Voice};
use crate::limits::Allowance;
use crate::logic::{Argument, Arrow, Atom, Formula, Program, Query, Relation, Rule, Sentence};
use crate::prolog::Dialect;
use crate::span::Span;
use crate::{Diagnostic, Diagnostics};
use variables::Variables;

/// The arrow of every value edge.
pub(super) const EDGE: Arrow =
    Arrow { inheritable: false, signature: false, multivalued: true, boolean: false };
/// The library module that every program needs.
const CORE: &str = "$pathlp";

pub(super) struct Lowering<'a, 'c> {
    arena: &'a Bump,
    text: &'a str,
    origins: &'c Origins,
    dialect: Dialect<'c>,
    pub program: Program<'a>,
    diagnostics: Diagnostics,
    allowance: Allowance,
    is_file: bool,
    /// Whether the text may have a cut. Only then does the order of its facts matter.
    may_cut: bool,

    // The rest is about the current sentence.
    variables: Variables<'a>,
    /// Under `@`, what `MODNAME` means outside it.
    outer_module: Option<Term<'a>>,
    /// The conjunctions being built, the innermost last.
    goals: Vec<Formula<'a>>,
}

impl<'a, 'c> Lowering<'a, 'c> {
    pub fn new(arena: &'a Bump, text: &'a str, origins: &'c Origins, dialect: Dialect<'c>) -> Self {
        let is_cut = |after: &str| {
            after.starts_with(|next: char| next.is_whitespace() || ",;)%/".contains(next))
        };
        Lowering {
            arena,
            text,
            origins,
            dialect,
            program: Program { facts_come_first: true, ..Program::default() },
            diagnostics: Diagnostics::default(),
            allowance: Allowance::default(),
            is_file: false,
            may_cut: text.split('!').skip(1).any(is_cut),
            variables: Variables::default(),
            outer_module: None,
            goals: Vec::new(),
        }
    }

    pub fn begin_file(&mut self) {
        self.is_file = true;
        let goal = self.scope(|it| it.library(CORE, "start", &[], Offset(0)));
        self.push_query(goal, false, Offset(0));
    }

    pub fn sentence(&mut self, syntax::Sentence { form, span }: &syntax::Sentence<'_>) {
        if self.allowance.is_overdrawn() {
            return;
        }
        let first = self.program.sentences.len();
        self.allowance.open(*span);
        self.variables.clear();
        match form {
            Form::Rule { head, body } => self.rule(head, body.as_ref()),
            Form::Grammar { head, body } => self.grammar_rule(head, body),
            Form::Constraint(body) => self.constraint(body, *span),
            Form::Query(voice, goal) => self.query(*voice, goal),
            Form::Prolog(lines) => self.prolog_clauses(lines),
        }
        if !self.allowance.settle(&mut self.program.sentences, first) {
            self.diagnostics.push(Allowance::refusal(self.origins.offset(span.start).0));
        }
    }

    pub fn finish(self, diagnostics: &mut Diagnostics) -> Program<'a> {
        diagnostics.append(self.diagnostics);
        self.program
    }

    fn query(&mut self, voice: Voice, expr: &Expr<'_>) {
        let offset = self.at(expr);
        let mut goal = self.scope(|it| {
            if !it.is_file {
                it.library(CORE, "start", &[], offset);
            }
            match it.view(expr) {
                Some(("test", args @ ([] | [_]))) if voice == Voice::Failure => {
                    it.test_directive(args, offset)
                }
                _ => it.goal(expr),
            }
        });
        if voice == Voice::Nothing {
            goal = self.meta("ignore", &[Argument::Goal(goal)], offset);
        }
        self.push_query(goal, voice == Voice::Answers, offset);
        // A query sees only what comes before it.
        self.program.sentences.push(Sentence::Stage);
    }

    fn push_query(&mut self, goal: Formula<'a>, is_printed: bool, offset: Offset) {
        let shown = self.arena.alloc_slice_copy(&if is_printed {
            self.variables.shown()
        } else {
            Vec::new()
        });
        let (goal, variables) = (self.arena.alloc(goal), self.variables.names(self.arena));
        self.program.sentences.push(Sentence::Query(Query {
            shown,
            is_printed,
            goal,
            variables,
            offset,
        }));
    }

    /// A constraint is known by its text.
    fn constraint(&mut self, body: &Expr<'_>, span: Span) {
        let (arena, offset) = (self.arena, self.origins.offset(span.start));
        let (text, body) = (Term::atom(self.on_one_line(span)), self.formula(body));
        let names = self.variables.names(arena);
        let binding = |number: u32| {
            Term::apply(
                arena,
                "=",
                &[Term::atom(names[number as usize]), Term::Var(number)],
                offset,
            )
        };
        let bindings: Vec<_> = self.variables.shown().into_iter().map(binding).collect();
        let witness = [text, Term::list(arena, &bindings, Term::NIL)];
        self.push_rule(
            self.atom(Relation::Predicate("stated[!-]"), &[text], offset),
            Formula::TRUE,
            &[],
        );
        self.push_rule(self.atom(Relation::Predicate("broken[!-]"), &witness, offset), body, names);
    }

    /// Without comments, and with single spaces.
    fn on_one_line(&self, span: Span) -> &'a str {
        let (text, mut line, mut end) = (span.of(self.text), String::new(), 0);
        let mut lexer = Lexer::new(text, 0);
        while let token = lexer.token()
            && token.kind != Kind::End
        {
            line.extend([if token.span.start > end { " " } else { "" }, token.span.of(text)]);
            end = token.span.end;
        }
        self.arena.alloc_str(&line)
    }

    fn push_rule(&mut self, head: Atom<'a>, body: Formula<'a>, variables: &'a [&'a str]) {
        let body = if body.is_true() { &Formula::TRUE } else { &*self.arena.alloc(body) };
        self.program.sentences.push(Sentence::Rule(Rule { head, body, variables, ordered: false }));
    }

    fn atom(&self, relation: Relation<'a>, args: &[Term<'a>], offset: Offset) -> Atom<'a> {
        Atom { relation, args: self.arena.alloc_slice_copy(args), offset }
    }

    fn meta(&self, name: &'a str, args: &[Argument<'a>], offset: Offset) -> Formula<'a> {
        Formula::Meta { name, args: self.arena.alloc_slice_copy(args), offset }
    }

    fn call(&mut self, name: &'a str, args: &[Term<'a>], offset: Offset) {
        self.goals.push(Formula::predicate(self.arena, name, args, offset));
    }

    fn library(&mut self, module: &'a str, name: &'a str, args: &[Term<'a>], offset: Offset) {
        self.call(":", &[Term::atom(module), Term::apply(self.arena, name, args, offset)], offset);
    }

    /// The conjunction of the goals that `lower` appends.
    fn scope(&mut self, lower: impl FnOnce(&mut Self)) -> Formula<'a> {
        let first = self.goals.len();
        lower(self);
        let formula = Formula::and(self.arena, &self.goals[first..]);
        self.goals.truncate(first);
        formula
    }

    fn formula(&mut self, expr: &Expr<'_>) -> Formula<'a> {
        self.scope(|it| it.goal(expr))
    }

    /// The name and the arguments of a symbol, or of a symbol applied to arguments.
    fn view<'t>(&mut self, expr: &Expr<'t>) -> Option<(&'a str, &'t [Expr<'t>])> {
        match expr.node {
            Node::Name => Some((expr.span.of(self.text), &[])),
            Node::Quoted => Some((self.unquoted(expr), &[])),
            Node::Apply(symbol, args) => Some((self.view(symbol)?.0, args)),
            _ => None,
        }
    }

    fn at(&self, expr: &Expr<'_>) -> Offset {
        self.origins.offset(expr.span.start)
    }

    fn error(&mut self, expr: &Expr<'_>, message: impl Into<String>, hint: &str) {
        let error = Diagnostic::error(self.origins.range(expr.span), message);
        self.diagnostics
            .push(Diagnostic { hint: (!hint.is_empty()).then(|| hint.into()), ..error });
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        self.diagnostics
            .push(Diagnostic::warning(self.origins.range(span), message).with_hint(hint));
    }
}
