//! The Prolog front end: it reads clauses, follows changes of syntax and translates grammar rules.

mod data;
mod dialect;
mod grammar;

use bumpalo::Bump;
use flora_format::text::{self, Operators, Reader, Syntax, WriteOptions};
use flora_format::{Clause, Offset, Term};

pub(crate) use dialect::Dialect;
pub use dialect::Operator;

use crate::data::{Stretch, Unit};
use crate::front_end::FrontEnd;
use crate::{Compiler, Diagnostic, Diagnostics, Options, Source, flora};

/// A value is shown after `X = `, so it is the right operand of an `xfx` operator of 700.
const VALUE_PRIORITY: u16 = 699;

pub(crate) struct Prolog;

impl FrontEnd for Prolog {
    fn program<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        let mut dialect = Dialect::new(compiler, source.name);
        read(arena, source.text, &mut dialect, compiler.options, diagnostics)
    }

    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Unit<'a> {
        match text::read_term(source.text, arena, &compiler.syntax) {
            Ok(clause) => vec![Clause { term: query(arena, clause, compiler), ..clause }].into(),
            Err(error) => {
                diagnostics.push(error.into());
                Unit::default()
            }
        }
    }

    fn operators(&self, source: Source<'_>) -> Vec<Operator> {
        // Declarations read without imported operators, and what else fails to read is of no
        // interest here. So no import is followed, and modules may import each other.
        let compiler = Compiler::default();
        let mut dialect = Dialect::new(&compiler, source.name);
        read(
            &Bump::new(),
            source.text,
            &mut dialect,
            compiler.options,
            &mut Diagnostics::default(),
        );
        dialect.declared
    }

    fn write_value(
        &self,
        out: &mut String,
        term: Term<'_>,
        variables: &[&str],
        operators: &Operators,
    ) {
        // A word such as `table` is data far more often than an operator, and reads back bare.
        if let Term::Atom(name, _) = term
            && name.starts_with(char::is_alphabetic)
        {
            return text::write_quoted_atom(out, name);
        }
        let options = WriteOptions {
            number_vars: false,
            priority: VALUE_PRIORITY,
            variables,
            ..WriteOptions::quoted(operators)
        };
        text::write_term(out, term, &options);
    }

    fn write_goal(
        &self,
        out: &mut String,
        goal: Term<'_>,
        variables: &[&str],
        operators: &Operators,
    ) {
        if flora::has_formula(goal) {
            return flora::write_goal(out, goal, variables);
        }
        text::write_term(out, goal, &WriteOptions { variables, ..WriteOptions::quoted(operators) });
    }

    fn sentence_end(&self, text: &str) -> Option<usize> {
        text::clause_end(text)
    }

    fn is_blank(&self, text: &str) -> bool {
        Reader::new(text, &Bump::new()).clause(&Syntax::default()).is_none()
    }
}

fn read<'a>(
    arena: &'a Bump,
    text: &'a str,
    dialect: &mut Dialect<'_>,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Unit<'a> {
    let (mut reader, mut unit) = (Reader::new(text, arena), Unit::default());
    let mut stretch = Stretch::default();
    loop {
        let start = reader.position();
        let Some(read) = reader.clause(&dialect.syntax) else { return unit };
        if options.stream_facts
            && let Ok(clause) = read
            && let Some((name, arity)) = data::predicate_of_fact(arena, clause)
        {
            if stretch.table(name, arity).is_some() {
                reader.seek(data::read_rows(
                    text,
                    start,
                    &dialect.syntax,
                    &stretch,
                    &mut unit.data,
                ));
                continue;
            }
            unit.clauses.push(clause);
            if let Some(table) = stretch.count(name, arity, &mut unit.data) {
                unit.follow_with(table);
            }
            continue;
        }
        stretch.end();
        match read.map_err(Into::into).and_then(|it| expand(arena, it, dialect, diagnostics)) {
            Ok(clause) => unit.clauses.push(clause),
            Err(error) => diagnostics.push(error),
        }
    }
}

/// Follows a directive, or translates a grammar rule.
pub(crate) fn expand<'a>(
    arena: &'a Bump,
    clause: Clause<'a>,
    dialect: &mut Dialect<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Clause<'a>, Diagnostic> {
    match clause.term.view() {
        Some((":-" | "?-", &[goal])) => {
            dialect.follow(goal, diagnostics);
            Ok(Clause { term: Term::apply(arena, ":-", &[goal], clause.offset), ..clause })
        }
        Some(("-->", &[head, body])) => grammar::translate(arena, clause, head, body),
        _ => Ok(clause),
    }
}

/// `:- '$query'(['X' = X, …], Goal)`. The reader numbers variables in order of first appearance.
fn query<'a>(arena: &'a Bump, clause: Clause<'a>, compiler: &Compiler) -> Term<'a> {
    let goal = match clause.term.view() {
        Some(("?-" | ":-", &[goal])) => goal,
        _ => clause.term,
    };
    let shown: Vec<_> = (0..)
        .zip(clause.variables)
        .filter(|(_, name)| !name.starts_with('_') || compiler.is_parameter(name))
        .map(|(n, name)| Term::apply(arena, "=", &[Term::atom(name), Term::Var(n)], Offset::NONE))
        .collect();
    let shown = Term::list(arena, &shown, Term::NIL);
    let query = Term::apply(arena, "$query", &[shown, goal], clause.offset);
    Term::apply(arena, ":-", &[query], clause.offset)
}
