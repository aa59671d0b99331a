//! What the library needs to define a predicate from the rest of the program, at its first call.
//!
//! Whatever is asked here is observed: when the answer changes, all that was derived is dropped.

use super::Builtin;
use crate::host::LoadRequest;
use crate::machine::{Machine, Outcome, fact};
use crate::program::{End, PredicateId, Probe};
use crate::tabling::TableOptions;
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$load_imported(:Goal)",
        load_imported,
        "Loads a module that may define `Goal`, or fails if there is none to load."
    ),
    deterministic!("$resolves(:Goal)", resolves, "Something defines the predicate of `Goal`."),
    deterministic!(
        "$load(:File, +Again)",
        load,
        "Loads a file, and if `Again` is `true` also when it is loaded already."
    ),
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
        "$alias(:Goal, :Target)",
        alias,
        "Makes the predicate another name for that of `Target`."
    ),
    deterministic!(
        "$derive(:Goal, +Clauses, +Tabled)",
        derive,
        "Defines the predicate by a list of `Head :- Body`."
    ),
];

fn observed(machine: &mut Machine, goal: Cell) -> Outcome<PredicateId> {
    let (id, _) = machine.named(atom::USER, goal)?;
    machine.program.observe(id);
    Ok(id)
}

fn load_imported(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    let Err(module) = machine.program.resolve(id) else { return Ok(false) };
    let name = machine.terms.atoms.name(module).to_owned();
    let is_imported = module != machine.program[id].module;
    machine.host.clone().load(machine, LoadRequest::Module { name: &name, is_imported })?;
    machine.provide_module(&name);
    Ok(true)
}

fn resolves(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, goal)?;
    Ok(machine.program.resolve(id) != Ok(None))
}

fn load(machine: &mut Machine, [file, again]: [Cell; 2]) -> Outcome<bool> {
    let (module, file) = machine.unqualified(atom::USER, file)?;
    let (name, module) = (machine.name_arg(file)?, machine.terms.atoms.name(module).to_owned());
    let request =
        LoadRequest::File { name: &name, module: &module, again: again == Cell::atom(atom::TRUE) };
    machine.host.clone().load(machine, request).map(|()| true)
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
        let is_stated = predicate.module == module && predicate.is_defined() && !predicate.derived;
        if is_stated
            && !predicate.private
            && machine.terms.atoms.name(predicate.functor.name()).starts_with(&prefix)
        {
            found.push(machine.terms.heap.skeleton(predicate.functor).0);
        }
    }
    let list = machine.terms.list(found);
    Ok(machine.unify(goals, list))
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
    let fits = machine.program[id].functor.arity() == machine.program[target].functor.arity();
    machine.program[id].alias = fits.then_some(target);
    Ok(fits)
}

fn derive(machine: &mut Machine, [goal, clauses, tabled]: [Cell; 3]) -> Outcome<bool> {
    let id = observed(machine, goal)?;
    if machine.program[id].is_defined() {
        return Ok(false);
    }
    let module = machine.program[id].module;
    machine.program[id].derived = true;
    machine.program[id].table = (tabled == Cell::atom(atom::TRUE)).then(TableOptions::default);
    for clause in machine.list_arg(clauses)? {
        let (_, head, body) = machine.clause_parts(module, clause)?;
        machine.add_clause(id, head, body, End::Back, None)?;
    }
    Ok(true)
}
