//! Stores the source as data: ground facts as rows, and all else as rules beside their code.

use flora_format::object::{PredicateId, Rows, Rule, Symbol, Word};
use flora_format::{Clause, Term};
use rustc_hash::FxHashMap;

use super::clause::Horn;
use super::deeply;
use super::output::Output;
use super::sort::{Clauses, Query};

/// Among other clauses, fewer ground facts in a row than this are faster as code.
const MIN_ROWS: usize = 8;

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

pub fn definition<'a>(definition: &Clauses<'a, '_>, output: &mut Output<'a, '_>) -> Stored<'a> {
    let arena = output.arena;
    let ground: Vec<bool> = (definition.parts(arena))
        .map(|(clause, parts)| {
            parts.body.is_none() && (clause.variables.is_empty() || parts.head.is_ground())
        })
        .collect();
    let mut clauses = definition.parts(arena);
    let (mut runs, mut rules) = (Vec::new(), Vec::new());
    for alike in ground.chunk_by(|a, b| a == b) {
        let clauses = clauses.by_ref().take(alike.len());
        if alike[0] && alike.len() >= MIN_ROWS.min(ground.len()) {
            runs.push(Run::Rows(rows(clauses.map(|(clause, parts)| (clause, parts.head)), output)));
            continue;
        }
        for (clause, parts) in clauses {
            let neck = |body| Term::apply(arena, ":-", &[parts.head, body], clause.offset);
            let term = output.builder.word(parts.body.map_or(parts.head, neck));
            rules.push(rule(term, clause.variables, clause, output));
            let horn = parts.horn(clause.offset);
            match runs.last_mut() {
                Some(Run::Clauses(run)) => run.push(horn),
                _ => runs.push(Run::Clauses(vec![horn])),
            }
        }
    }
    Stored { predicate: definition.predicate, runs, rules }
}

fn rows<'a: 'u, 'u>(
    facts: impl Iterator<Item = (&'u Clause<'a>, Term<'a>)>,
    output: &mut Output<'_, '_>,
) -> Rows {
    let (mut rows, mut previous) = (Rows::default(), 0);
    for (clause, head) in facts {
        rows.cells.extend(head.args().iter().map(|&arg| output.builder.word(arg)));
        let line = output.lines.place(clause.offset).line;
        rows.line_steps.push(line.wrapping_sub(previous));
        previous = line;
    }
    rows
}

/// The names that a query shows, and its goal with those variables numbered first.
pub fn query(
    Query { shown, goal }: &Query<'_>,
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
            let args = compound.args.iter().map(|&arg| deeply(|| renumbered(arg, numbers, output)));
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
