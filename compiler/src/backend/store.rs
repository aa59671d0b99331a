//! Stores the source as data: ground facts as rows, and all else as rules beside their code.

use cranelift_entity::PrimaryMap;
use flora_format::object::{PredicateId, Rows, Rule, Symbol, Word};
use flora_format::{Clause, Term};
use rustc_hash::FxHashMap;

use super::clause::Horn;
use super::output::Output;
use super::sort::{Clauses, Query};
use crate::data::{MIN_ROWS, Table, TableId};
use crate::terms::recurse;

pub struct Stored<'a> {
    pub predicate: PredicateId,
    pub runs: Vec<Run<'a>>,
    /// One for each clause of each [`Run::Clauses`].
    pub rules: Vec<Rule>,
}

pub enum Run<'a> {
    Rows(Rows),
    /// Clauses to compile.
    Clauses(Vec<Horn<'a>>),
}

/// Takes the rows of the definition's tables.
pub fn definition<'a>(
    definition: &Clauses<'a, '_>,
    tables: &mut PrimaryMap<TableId, Table>,
    output: &mut Output<'a, '_>,
) -> Stored<'a> {
    let arena = output.arena;
    let ground: Vec<bool> = (definition.parts(arena))
        .map(|(clause, parts)| {
            parts.body.is_none() && (clause.variables.is_empty() || parts.head.is_ground())
        })
        .collect();
    let are_rows = ground.chunk_by(|a, b| a == b).flat_map(|alike| {
        std::iter::repeat_n(alike[0] && alike.len() >= MIN_ROWS.min(ground.len()), alike.len())
    });
    let (mut runs, mut rules, mut facts) = (Vec::new(), Vec::new(), Table::default());
    let mut followers = definition.tables.iter().peekable();
    for (count, ((clause, parts), is_row)) in (1..).zip(definition.parts(arena).zip(are_rows)) {
        if !is_row {
            runs.extend(rows(&mut facts, output));
            let neck = |body| Term::apply(arena, ":-", &[parts.head, body], clause.offset);
            let term = output.builder.word(parts.body.map_or(parts.head, neck));
            rules.push(rule(term, clause.variables, clause, output));
            let horn = parts.horn(clause.offset);
            match runs.last_mut() {
                Some(Run::Clauses(run)) => run.push(horn),
                _ => runs.push(Run::Clauses(vec![horn])),
            }
        } else {
            facts.cells.extend(parts.head.args().iter().map(|&arg| output.builder.word(arg)));
            facts.offsets.push(clause.offset);
        }
        if let Some(&(_, table)) = followers.next_if(|&&(after, _)| after == count) {
            runs.extend(rows(&mut facts, output));
            runs.extend(rows(&mut tables[table], output));
        }
    }
    runs.extend(rows(&mut facts, output));
    Stored { predicate: definition.predicate, runs, rules }
}

/// Takes the table's rows, if it has any.
fn rows<'a>(table: &mut Table, output: &Output<'_, '_>) -> Option<Run<'a>> {
    let (Table { cells, offsets, .. }, mut previous) = (std::mem::take(table), 0);
    let step = |offset| {
        let line = output.lines.line(offset);
        line.wrapping_sub(std::mem::replace(&mut previous, line))
    };
    let line_steps: Vec<u32> = offsets.into_iter().map(step).collect();
    (!line_steps.is_empty()).then_some(Run::Rows(Rows { cells, line_steps }))
}

/// The names that a query shows, and its goal with those variables numbered first.
pub fn query(
    Query { shown, goal, .. }: &Query<'_>,
    output: &mut Output<'_, '_>,
) -> (Vec<Symbol>, Rule) {
    let mut is_shown = vec![false; goal.variables.len()];
    shown.iter().for_each(|&(_, number)| is_shown[number as usize] = true);
    let hidden = (0..is_shown.len()).filter(|&number| !is_shown[number]);
    let (mut numbers, mut names) = (vec![0; is_shown.len()], Vec::new());
    for old in shown.iter().map(|&(_, number)| number as usize).chain(hidden) {
        numbers[old] = names.len() as u32;
        names.push(goal.variables[old]);
    }
    let term = renumbered(goal.term, &|old| numbers[old as usize], output);
    let shown = shown.iter().map(|&(name, _)| output.builder.symbol(name)).collect();
    (shown, rule(term, &names, goal, output))
}

/// The clause of a lifted goal, whose head has all its variables.
pub fn lifted<'a>(name: &'a str, clause: Horn<'a>, output: &mut Output<'a, '_>) -> Rule {
    let head = Term::apply(output.arena, name, clause.args, clause.offset);
    let numbers: FxHashMap<u32, u32> = head.variables().zip(0..).collect();
    let term = Term::apply(output.arena, ":-", &[head, clause.body], clause.offset);
    let name = |number| output.builder.symbol(&format!("_{number}"));
    Rule {
        variables: (1..=numbers.len()).map(name).collect(),
        term: renumbered(term, &|old| numbers[&old], output),
        place: output.lines.place(clause.offset),
    }
}

fn renumbered(term: Term<'_>, numbers: &impl Fn(u32) -> u32, output: &mut Output<'_, '_>) -> Word {
    match term {
        Term::Var(old) => output.builder.word(Term::Var(numbers(old))),
        Term::Compound(compound) => {
            let args =
                compound.args.iter().map(|&arg| recurse(|| renumbered(arg, numbers, output)));
            let (args, name) = (args.collect::<Vec<_>>(), output.builder.symbol(compound.name));
            output.builder.compound(name, &args)
        }
        _ => output.builder.word(term),
    }
}

fn rule(term: Word, names: &[&str], clause: &Clause<'_>, output: &mut Output<'_, '_>) -> Rule {
    let variables = names.iter().map(|name| output.builder.symbol(name)).collect();
    Rule { term, variables, place: output.lines.place(clause.offset) }
}
