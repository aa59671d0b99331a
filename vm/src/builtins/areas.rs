//! What the library builds updates of the static and the dynamic area from.
//!
//! A *tentative* update reaches both areas, and backtracking takes it back. Any other lasts, and
//! reaches the dynamic area alone.

use smallvec::SmallVec;

use super::Builtin;
use crate::host::LoadRequest;
use crate::machine::{Effect, Exception, Machine, Outcome, row};
use crate::program::{Area, Author, PredicateId};
use crate::term::{Args, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    control!("$row(:Head, -Fact)", row, "A fact that unifies with `Head`, as it is stored."),
    deterministic!(
        "$within_reach(:Fact, +Tentative)",
        within_reach,
        "The fact is stated where such an update can remove it."
    ),
    deterministic!("$state(:Fact, +Tentative)", state, "Puts a fact in the dynamic area."),
    deterministic!("$unstate(:Fact, +Tentative)", unstate, "Removes a fact, if within reach."),
    deterministic!("$open(:Head)", open, "Lets a predicate take updates beside static clauses."),
    deterministic!("$buried(:Head)", buried, "A fact that may match exists only as code."),
    deterministic!(
        "$transaction(+Name)",
        transaction,
        "Raises an error if a table is being filled, which must not depend on this update."
    ),
    deterministic!(
        "$load_dynamic(:File)",
        |machine, [file]| ask_host(machine, file, |name, module| LoadRequest::Dynamic {
            name,
            module
        }),
        "Loads a file into the dynamic area, without its queries."
    ),
    deterministic!(
        "$compile(:File)",
        |machine, [file]| ask_host(machine, file, |name, _| LoadRequest::Compile { name }),
        "Compiles a file to an object beside it."
    ),
];

/// The program's own predicate that `head` names, and its arguments.
fn updated(machine: &mut Machine, head: Cell) -> Outcome<(PredicateId, Args)> {
    let (id, args) = machine.named(atom::USER, head)?;
    let id = machine.owner(id);
    if machine.program[id].module == atom::SYSTEM {
        return Err(machine.static_procedure(id));
    }
    Ok((id, args))
}

fn stored(machine: &mut Machine, fact: Cell) -> Outcome<(PredicateId, SmallVec<[Cell; 8]>)> {
    let (id, args) = updated(machine, fact)?;
    let mut words: SmallVec<[Cell; 8]> = args.collect();
    machine.store(&mut words)?;
    Ok((id, words))
}

fn is_true(flag: Cell) -> bool {
    flag == Cell::atom(atom::TRUE)
}

fn reach(id: PredicateId, tentative: Cell) -> impl Fn(&Machine, Author) -> bool {
    move |machine, author| is_true(tentative) || machine.area(id, author) == Area::Dynamic
}

fn within_reach(machine: &mut Machine, [fact, tentative]: [Cell; 2]) -> Outcome<bool> {
    let (id, words) = stored(machine, fact)?;
    let statements = machine.statements(id, &words);
    Ok(statements.iter().any(|statement| reach(id, tentative)(machine, statement.unit)))
}

fn state(machine: &mut Machine, [fact, tentative]: [Cell; 2]) -> Outcome<bool> {
    let (id, words) = stored(machine, fact)?;
    match (machine.state(id, &words, None), is_true(tentative)) {
        (true, true) => machine.note_change(id, &words, Effect::Inserted),
        (_, false) => machine.journal.confirm(id, &words),
        (false, true) => {}
    }
    Ok(true)
}

fn unstate(machine: &mut Machine, [fact, tentative]: [Cell; 2]) -> Outcome<bool> {
    let (id, words) = stored(machine, fact)?;
    let authors = machine.unstate(id, &words, reach(id, tentative));
    for author in authors.into_iter().filter(|_| is_true(tentative)) {
        machine.note_change(id, &words, Effect::Deleted(author));
    }
    Ok(true)
}

fn open(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let (id, _) = updated(machine, head)?;
    machine.open_to_updates(id);
    Ok(true)
}

fn buried(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome<bool> {
    let (id, args) = updated(machine, head)?;
    Ok(machine.has_buried_fact(id, &mut args.collect::<SmallVec<[Cell; 8]>>()))
}

fn transaction(machine: &mut Machine, [name]: [Cell; 1]) -> Outcome<bool> {
    let Some(table) = machine.tables.current else { return Ok(true) };
    let goal = machine.table_goal(table, None);
    let formal = machine.terms.build("tabled_update", &[name, goal]);
    let context = machine.terms.heap.variable();
    Err(Exception(machine.terms.apply(atom::ERROR, &[formal, context])))
}

fn ask_host(
    machine: &mut Machine,
    file: Cell,
    request: impl for<'a> Fn(&'a str, &'a str) -> LoadRequest<'a>,
) -> Outcome<bool> {
    let (module, file) = machine.unqualified(atom::USER, file)?;
    let (name, module) = (machine.name_arg(file)?, machine.terms.atoms.name(module).to_owned());
    machine.host.clone().load(machine, request(&name, &module)).map(|()| true)
}
