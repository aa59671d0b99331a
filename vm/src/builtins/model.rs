//! What `closure/model.P` and `closure/breadth_first.P` need of the machine.

use super::Builtin;
use crate::machine::{Exception, Machine, Outcome, Step};
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$strategy(?Name)",
        |machine, [name]| {
            let current = machine.terms.atom(machine.strategy().name());
            Ok(machine.unify(name, current))
        },
        "How goals are solved."
    ),
    deterministic!(
        "$table_kind(:Goal, -Kind)",
        table_kind,
        "The predicate is `building`, `built`, `modelled`, `selective` or `other`."
    ),
    deterministic!(
        "$open_model(+Relations, +Rules)",
        |machine, [relations, rules]| machine.open_evaluation(relations, rules).map(|()| true),
        "Starts on a component."
    ),
    deterministic!(
        "$saturate(-Questions)",
        |machine, [questions]| Ok(machine
            .saturate()?
            .is_some_and(|it| machine.unify(questions, it))),
        "Derives what follows. Fails if an input has been outdated."
    ),
    deterministic!(
        "$supply(+Atom, +Truth)",
        |machine, [atom, truth]| machine.supply(atom, truth == Cell::atom(atom::TRUE)),
        "Answers a question. Fails if `Atom` has a variable."
    ),
    deterministic!(
        "$close_model",
        |machine, []| machine.close_evaluation(),
        "Makes the component's tables. Fails if an input has been outdated."
    ),
    control!(
        "$in_model(:Goal)",
        in_model,
        "`Goal` is in the model of its predicate, tabled or not."
    ),
    deterministic!(
        "$throw_at(+Place, +Ball)",
        |machine, [place, ball]| {
            machine.blame(machine.origin_at(place));
            Err(Exception(ball))
        },
        "As `throw/1`, from `at(Source, Line)`."
    ),
    deterministic!(
        "$pending_updates(-Count)",
        |machine, [count]| Ok(machine.unify(count, Cell::count(machine.journal.standing()))),
        "How many updates backtracking would take back."
    ),
    deterministic!(
        "$tree_size(?Term, -Cells)",
        |machine, [term, cells]| {
            let size = machine.terms.heap.tree_size(term).min(u32::MAX as usize);
            Ok(machine.unify(cells, Cell::count(size)))
        },
        "The size of a term, with nothing shared."
    ),
];

fn table_kind(machine: &mut Machine, [goal, kind]: [Cell; 2]) -> Outcome<bool> {
    let (id, args) = machine.named(atom::USER, goal)?;
    let table = machine.program[id].table;
    let name = match table {
        _ if machine.is_building(id) => "building",
        Some(options) if options.drops_answers() => "selective",
        Some(_) if !machine.is_modelled(id) => "other",
        _ if machine.tables.model(id, args.len()).is_some() => "built",
        Some(_) => "modelled",
        None => "other",
    };
    let name = machine.terms.atom(name);
    Ok(machine.unify(kind, name))
}

fn in_model(machine: &mut Machine) -> Step {
    let [goal] = machine.args();
    let (id, args) = machine.named(atom::USER, goal)?;
    machine.registers.load(args);
    machine.call_modelled(id)
}
