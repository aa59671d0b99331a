//! From Prolog clauses to an object, in these passes:
//!
//! 1. [`sort`] divides a unit into declarations, definitions and goals;
//! 2. [`auto_table`] declares the tables that break the cycles of calls, if the unit asks;
//! 3. [`store`] turns ground facts into rows, and keeps the other clauses as they were written;
//! 4. [`lift`] moves the goal arguments of meta-predicates into private predicates;
//! 5. [`factor`] shares what the heads of consecutive clauses have in common;
//! 6. [`codegen`] compiles each clause that is left.

mod auto_table;
mod clause;
mod codegen;
mod declare;
mod factor;
pub(crate) mod form;
mod lift;
mod output;
mod sort;
mod store;
#[cfg(test)]
mod tests;

use bumpalo::Bump;
use flora_format::object::{Builder, Definition, Entry, Goal, Object, Place, PredicateId};
use flora_format::text::Lines;
use flora_format::{Offset, Term};
use rustc_hash::FxHashSet;

pub(crate) use self::clause::too_many_arguments;
use self::clause::{Horn, Parts};
use self::output::Output;
use self::store::{Run, Stored};
use crate::data::Unit;
use crate::{Diagnostic, Diagnostics, Options};

/// Compiles a unit whose offsets point into `text`. The object is of no use if errors are reported.
pub fn generate<'a>(
    arena: &'a Bump,
    Unit { clauses, data, leaders, .. }: Unit<'a>,
    text: &str,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Object {
    let mut output = Output::new(arena, data.constants.into(), Lines::new(text), diagnostics);
    let (mut unit, mut tables) = (sort::sort(&clauses, &leaders, &mut output), data.tables);
    auto_table::declare_tables(&mut unit, &mut output);

    // Storing interns every name of the unit, so private names are only made up after it.
    let stored: Vec<Stored> =
        unit.definitions.iter().map(|it| store::definition(it, &mut tables, &mut output)).collect();
    let queries: Vec<_> = unit.queries.iter().map(|it| store::query(it, &mut output)).collect();

    let own = unit.own_predicates();
    let dynamic = unit.dynamic_predicates();
    let mut definitions = Vec::with_capacity(stored.len());
    for (stored, clauses) in stored.into_iter().zip(&unit.definitions) {
        // `retract` takes out a single clause, so each needs code of its own.
        let factor = options.factor && !dynamic.contains(&stored.predicate);
        definitions.push(definition(stored, clauses.stage, factor, &own, &mut output));
    }
    let mut goals = Vec::new();
    for (query, (shown, rule)) in unit.queries.iter().zip(queries) {
        let clause = lift::lift(query.clause(arena), &own, &mut output);
        let predicate = output.invent("goal", vec![clause]).predicate;
        goals.push(Goal { predicate, shown, is_printed: query.is_printed, rule });
    }
    output.finish(unit.declarations, definitions, goals)
}

fn definition<'a>(
    Stored { predicate, runs, rules }: Stored<'a>,
    stage: u32,
    factor: bool,
    own: &FxHashSet<PredicateId>,
    output: &mut Output<'a, '_>,
) -> Definition {
    let (mut entries, mut next_rule) = (Vec::new(), 0);
    for run in runs {
        let clauses: Vec<Horn> = match run {
            Run::Rows(rows) => {
                entries.push(Entry::Rows(rows));
                continue;
            }
            Run::Clauses(clauses) => {
                clauses.into_iter().map(|it| lift::lift(it, own, output)).collect()
            }
        };
        let clauses = match factor {
            true => factor::factor(&clauses, output),
            false => clauses.into_iter().map(|clause| (clause, 1)).collect(),
        };
        for (clause, count) in clauses {
            entries.push(output.compile(clause, next_rule..next_rule + count));
            next_rule += count;
        }
    }
    Definition { predicate, stage, entries, rules }
}

/// Compiles a clause for `assert/1`: one definition with one piece of code, and nothing else.
pub fn compile_clause(arena: &Bump, clause: Term<'_>) -> Result<Object, Diagnostic> {
    let parts = Parts::of(arena, clause, Offset::NONE)?;
    let (mut builder, mut diagnostics) = (Builder::default(), Diagnostics::default());
    let predicate = parts.predicate(&mut builder);
    let nowhere = |_| Place::default();
    let code =
        codegen::compile(parts.horn(Offset::NONE), 0..0, &mut builder, nowhere, &mut diagnostics);
    if let Some(error) = diagnostics.into_sorted().into_iter().next() {
        return Err(error);
    }
    let definition =
        Definition { predicate, stage: 0, entries: vec![Entry::Code(code)], rules: Vec::new() };
    Ok(Object { definitions: vec![definition], ..builder.finish() })
}

/// Whether `clause` is a fact of a predicate that the unit's own module may define.
pub fn is_plain_fact(arena: &Bump, clause: Term<'_>) -> bool {
    matches!(Parts::of(arena, clause, Offset::NONE), Ok(Parts { module: None, body: None, .. }))
}
