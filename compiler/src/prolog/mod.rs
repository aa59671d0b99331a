//! The Prolog front end: it reads clauses, follows changes of syntax and translates grammar rules.

mod dialect;
mod grammar;

use bumpalo::Bump;
use flora_format::text::{self, Operators, Reader, WriteOptions};
use flora_format::{Clause, Offset, Term};

pub(crate) use dialect::Dialect;
pub use dialect::Operator;

use crate::language::FrontEnd;
use crate::{Compiler, Diagnostics, Source};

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
    ) -> Vec<Clause<'a>> {
        read(arena, source.text, &mut Dialect::new(compiler, source.name), diagnostics)
    }

    fn query<'a>(
        &self,
        arena: &'a Bump,
        source: Source<'a>,
        compiler: &Compiler,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Clause<'a>> {
        match text::read_term(source.text, arena, &compiler.syntax) {
            Ok(clause) => vec![Clause { term: query(arena, clause), ..clause }],
            Err(error) => {
                diagnostics.push(error.into());
                Vec::new()
            }
        }
    }

    fn operators(&self, source: Source<'_>) -> Vec<Operator> {
        // Declarations read without imported operators, and what else fails to read is of no
        // interest here. So no import is followed, and modules may import each other.
        let compiler = Compiler::default();
        let mut dialect = Dialect::new(&compiler, source.name);
        read(&Bump::new(), source.text, &mut dialect, &mut Diagnostics::default());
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
}

fn read<'a>(
    arena: &'a Bump,
    text: &'a str,
    dialect: &mut Dialect<'_>,
    diagnostics: &mut Diagnostics,
) -> Vec<Clause<'a>> {
    let mut reader = Reader::new(text, arena);
    let mut unit = Vec::new();
    while let Some(read) = reader.clause(&dialect.syntax) {
        let expanded = read.map_err(Into::into).and_then(|clause| match clause.term.view() {
            Some((":-" | "?-", &[goal])) => {
                dialect.follow(goal, diagnostics);
                Ok(Clause { term: Term::apply(arena, ":-", &[goal], clause.offset), ..clause })
            }
            Some(("-->", &[head, body])) => grammar::translate(arena, clause, head, body),
            _ => Ok(clause),
        });
        match expanded {
            Ok(clause) => unit.push(clause),
            Err(error) => diagnostics.push(error),
        }
    }
    unit
}

/// `:- '$query'(['X' = X, …], Goal)`. The reader numbers variables in order of first appearance.
fn query<'a>(arena: &'a Bump, clause: Clause<'a>) -> Term<'a> {
    let goal = match clause.term.view() {
        Some(("?-" | ":-", &[goal])) => goal,
        _ => clause.term,
    };
    let shown: Vec<_> = (0..)
        .zip(clause.variables)
        .filter(|(_, name)| !name.starts_with('_'))
        .map(|(n, name)| Term::apply(arena, "=", &[Term::atom(name), Term::Var(n)], Offset::NONE))
        .collect();
    let shown = Term::list(arena, &shown, Term::NIL);
    let query = Term::apply(arena, "$query", &[shown, goal], clause.offset);
    Term::apply(arena, ":-", &[query], clause.offset)
}
