//! Adding and removing clauses; declaring, abolishing and inspecting whole predicates.

use rustc_hash::FxHashSet;

use super::Builtin;
use crate::machine::{Machine, Outcome, clause, retract};
use crate::program::{End, PredicateId};
use crate::term::{Cell, Functor, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("assert(:Clause)", assertz, "As `assertz/1`."),
    deterministic!("assertz(:Clause)", assertz, "Adds a clause at the end of its predicate."),
    deterministic!(
        "asserta(:Clause)",
        |machine, [clause]| machine.assert(clause, End::Front).map(|()| true),
        "Adds a clause at the start of its predicate."
    ),
    control!(
        "retract(:Clause)",
        retract,
        "Removes a clause that unifies, and the next on backtracking."
    ),
    control!(
        "clause(:Head, ?Body)",
        clause,
        "Reads the clauses of a dynamic predicate, or the facts of one that has no rules."
    ),
    deterministic!(
        "$indicated(:Indicator, -Head)",
        indicated,
        "The most general goal of `Name/Arity`, with its module."
    ),
    deterministic!("$dynamic(:Head)", dynamic, "Makes a predicate that has no rules dynamic."),
    deterministic!(
        "$changeable(:Head)",
        changeable,
        "Makes an undefined predicate dynamic, and raises an error for a static one."
    ),
    deterministic!("$undeclare(:Head)", undeclare, "Makes an empty dynamic predicate undefined."),
    deterministic!(
        "$indicators(:Pattern, -Wanted, -Indicators)",
        indicators,
        "`Wanted` is the pattern as `Module:(Name/Arity)`. The list has all that may match it."
    ),
    deterministic!(
        "$properties(:Head, -Properties)",
        properties,
        "The properties of the predicate that a goal would call."
    ),
    deterministic!("$modules(-Names)", modules, "The modules that define something."),
];

fn indicated(machine: &mut Machine, [indicator, head]: [Cell; 2]) -> Outcome<bool> {
    let (module, indicator) = machine.unqualified(atom::USER, indicator)?;
    let Some([name, arity]) = indicator.matching(atom::SLASH) else {
        return Err(machine.expected("predicate_indicator", indicator));
    };
    let (module, name) = machine.unqualified(module, name)?;
    if arity.is_var() {
        return Err(machine.instantiation_error());
    }
    machine.atom_arg(name)?;
    let arity = machine.natural_arg(arity)?;
    let functor = machine.new_functor(name, arity)?;
    let (goal, _) = machine.terms.heap.skeleton(functor);
    let goal = machine.terms.qualified(module, goal);
    Ok(machine.unify(head, goal))
}

fn owner(machine: &mut Machine, head: Cell) -> Outcome<PredicateId> {
    let (id, _) = machine.named(atom::USER, head)?;
    Ok(machine.owner(id))
}

fn dynamic(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let id = owner(machine, head)?;
    machine.make_dynamic(id).map(|()| true)
}

fn changeable(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = machine.named(atom::USER, head)?;
    machine.load_owner(id, [])?;
    let id = machine.changeable(id)?;
    machine.make_dynamic(id).map(|()| true)
}

fn undeclare(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let id = owner(machine, head)?;
    if machine.program[id].relation.len() == 0 {
        machine.redefine(id);
        machine.program[id].dynamic = false;
    }
    Ok(true)
}

/// Strips up to two module prefixes, the caller's and the program's, which may be unbound.
fn with_module(mut module: Cell, mut term: Cell) -> (Cell, Cell) {
    for _ in 0..2 {
        [module, term] = term.matching(atom::COLON).unwrap_or([module, term]);
    }
    (module, term)
}

fn indicators(machine: &mut Machine, [pattern, wanted, list]: [Cell; 3]) -> Outcome<bool> {
    machine.note_reflection();
    let (module, indicator) = with_module(Cell::atom(atom::USER), pattern);
    let (general, parts) = machine.terms.heap.skeleton(Functor::new(atom::SLASH, 2));
    let is_pair = machine.unify(indicator, general);
    let ((module, name), arity) = (with_module(module, parts.get(0)), parts.get(1));
    let checked = (machine.optional_atom_arg(name), machine.optional_natural_arg(arity));
    let (true, (Ok(known_name), Ok(known_arity))) = (is_pair, checked) else {
        return Err(machine.type_error("predicate_indicator", indicator));
    };
    let known_module = machine.optional_atom_arg(module)?;
    let candidates: Vec<PredicateId> = match (known_module, known_name, known_arity) {
        (Some(module), Some(name), Some(arity @ ..=Functor::MAX_ARITY)) => {
            machine.program.find(module, Functor::new(name, arity)).into_iter().collect()
        }
        _ => (machine.program.iter())
            .filter(|(_, each)| known_module.is_none_or(|module| module == each.module))
            .filter(|(_, each)| known_name.is_none_or(|name| name == each.functor.name()))
            .map(|(id, _)| id)
            .collect(),
    };
    let mut found = Vec::new();
    for id in candidates {
        let (module, functor) = (machine.program[id].module, machine.program[id].functor);
        if machine.program[id].is_stated()
            && (known_module.is_some() || !machine.is_library(module))
        {
            let indicator = machine.terms.indicator(functor);
            found.push(machine.terms.qualified(module, indicator));
        }
    }
    let indicator = machine.terms.apply(atom::SLASH, &[name, arity]);
    let qualified = machine.terms.apply(atom::COLON, &[module, indicator]);
    Ok(machine.unify(wanted, qualified) && machine.unify_list(list, found))
}

fn properties(machine: &mut Machine, [head, list]: [Cell; 2]) -> Outcome<bool> {
    machine.note_reflection();
    let (named, _) = machine.named(atom::USER, head)?;
    let Ok(Some(id)) = machine.program.resolve(named) else { return Ok(false) };
    let predicate = &machine.program[id];
    let (home, is_built_in) = (predicate.module, predicate.module == atom::SYSTEM);
    let flags = [
        ("defined", true),
        ("built_in", is_built_in),
        ("dynamic", predicate.dynamic),
        ("static", !predicate.dynamic),
        ("tabled", predicate.table.is_some()),
        ("exported", predicate.exported),
    ];
    let mut found: Vec<Cell> = flags
        .iter()
        .filter(|(_, holds)| *holds)
        .map(|(name, _)| machine.terms.atom(name))
        .collect();
    if !is_built_in {
        let count = Cell::count(machine.program[id].relation.len());
        found.push(machine.terms.build("number_of_clauses", &[count]));
        if home != machine.program[named].module {
            let name = machine.terms.atoms.name(home).trim_start_matches('$').to_owned();
            let home = machine.terms.atom(&name);
            found.push(machine.terms.build("imported_from", &[home]));
        }
    }
    Ok(machine.unify_list(list, found))
}

fn modules(machine: &mut Machine, [list]: [Cell; 1]) -> Outcome<bool> {
    machine.note_reflection();
    let stated = machine.program.iter().filter(|(_, it)| it.is_stated());
    let all = std::iter::once(atom::USER).chain(stated.map(|(_, predicate)| predicate.module));
    let mut seen = FxHashSet::default();
    let names: Vec<Cell> = all.filter(|&module| seen.insert(module)).map(Cell::atom).collect();
    Ok(machine.unify_list(list, names))
}

fn assertz(machine: &mut Machine, [clause]: [Cell; 1]) -> Outcome<bool> {
    machine.assert(clause, End::Back).map(|()| true)
}
