//! What the library needs to define a predicate from the rest of the program, at its first call.
//!
//! Whatever is asked here is observed: when the answer changes, all that was derived is dropped.

use super::Builtin;
use crate::machine::{Machine, Outcome, fact};
use crate::program::{End, PredicateId, Probe};
use crate::tabling::TableOptions;
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("$resolves(:Goal)", resolves, "Something defines the predicate of `Goal`."),
    deterministic!(
        "$may_match(:Goal)",
        may_match,
        "The predicate has, or may get, a clause whose head may unify with `Goal`."
    ),
    deterministic!(
        "$defined(:Prefix, -Goals)",
        defined,
        "The most general goals of the module's predicates whose names start with `Prefix`."
    ),
    control!(
        "$fact(:Goal)",
        fact,
        "`Goal` is stated as a fact, also in a static predicate that has rules."
    ),
    deterministic!("$files(:Goal, -Count)", files, "How many files gave the predicate clauses."),
    deterministic!(
        "$distinct(:Goal)",
        distinct,
        "Hides the predicate's facts that repeat an earlier one."
    ),
    deterministic!(
        "$relink",
        |machine, []| {
            machine.unlink_all();
            Ok(true)
        },
        "Drops all that was derived, after a change of something that is not observed."
    ),
    deterministic!(
        "$alias(:Goal, :Target)",
        alias,
        "Makes the predicate another name for that of `Target`."
    ),
    deterministic!(
        "$last_alias(:Goal, -Last)",
        last_alias,
        "The most general goal of the predicate that the aliases of `Goal` lead to."
    ),
    deterministic!(
        "$derive(:Goal, +Clauses, +Tabled)",
        derive,
        "Defines the predicate by a list of `Head :- Body`. `Tabled` is `true`, `false` or `modelled`."
    ),
];

fn observed(machine: &mut Machine, goal: Cell) -> Outcome<PredicateId> {
    let (id, _) = machine.named(atom::USER, goal)?;
    machine.program.observe(id);
    Ok(id)
}

fn resolves(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    Ok(machine.program.resolve(id) != Ok(None))
}

fn may_match(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, args) = machine.named(atom::USER, goal)?;
    machine.program.observe(id);
    let predicate = &mut machine.program[id];
    if predicate.dynamic || predicate.relation.len() == 0 {
        return Ok(predicate.dynamic);
    }
    let mut args: Vec<Cell> = args.collect();
    let probe = Probe::of(&mut args, &machine.terms);
    if probe.bound.columns == 0 {
        return Ok(true);
    }
    let mut cursor = predicate.relation.open(&probe, &args);
    Ok(predicate.relation.next_candidate(&mut cursor, &args).is_some())
}

fn defined(machine: &mut Machine, [prefix, goals]: [Cell; 2]) -> Outcome<bool> {
    let (module, prefix) = machine.unqualified(atom::USER, prefix)?;
    let prefix = machine.name_arg(prefix)?;
    machine.program.observe_prefix(&prefix);
    let mut found = Vec::new();
    for (_, predicate) in machine.program.iter() {
        if predicate.module == module
            && predicate.is_stated()
            && machine.terms.atoms.name(predicate.functor.name()).starts_with(&prefix)
        {
            found.push(machine.terms.heap.skeleton(predicate.functor).0);
        }
    }
    Ok(machine.unify_list(goals, found))
}

fn files(machine: &mut Machine, [goal, count]: [Cell; 2]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    Ok(machine.unify(count, Cell::count(machine.program[id].relation.units())))
}

fn distinct(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    machine.program[id].relation.hide_duplicates();
    Ok(true)
}

fn alias(machine: &mut Machine, [goal, target]: [Cell; 2]) -> Outcome<bool> {
    let (id, target) = (observed(machine, goal)?, observed(machine, target)?);
    let program = &machine.program;
    let fits = program[id].functor.arity() == program[target].functor.arity()
        && !program[id].is_defined()
        && std::iter::successors(Some(target), |&it| program[it].alias).all(|it| it != id);
    machine.program[id].alias = fits.then_some(target);
    Ok(fits)
}

fn last_alias(machine: &mut Machine, [goal, last]: [Cell; 2]) -> Outcome<bool> {
    let (mut id, _) = machine.named(atom::USER, goal)?;
    while let Some(target) = machine.program[id].alias {
        id = target;
    }
    let (goal, _) = machine.terms.heap.skeleton(machine.program[id].functor);
    let goal = machine.terms.qualified(machine.program[id].module, goal);
    Ok(machine.unify(last, goal))
}

fn derive(machine: &mut Machine, [goal, clauses, tabled]: [Cell; 3]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    if machine.program[id].is_defined() {
        return Ok(false);
    }
    let module = machine.program[id].module;
    machine.program[id].derived = true;
    let is_modelled = tabled == machine.terms.atom("modelled");
    machine.program[id].table = (is_modelled || tabled == Cell::atom(atom::TRUE))
        .then(|| TableOptions { is_modelled, ..TableOptions::default() });
    for clause in machine.list_arg(clauses)? {
        let (_, head, body) = machine.clause_parts(module, clause)?;
        machine.add_clause(id, head, body, End::Back, None)?;
    }
    Ok(true)
}
