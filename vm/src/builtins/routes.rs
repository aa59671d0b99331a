//! The short way for the commonest updates: a ground fact of a predicate that has only such facts.
//!
//! `closure/updates.P` is the general way. Once it has worked out which predicate holds the facts
//! of a goal, it leaves a *route* there, which lasts as long as a link does.

use smallvec::SmallVec;

use super::Builtin;
use crate::machine::{Effect, Machine, Outcome, Step};
use crate::program::{PredicateId, Route};
use crate::term::{Args, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "$route(:Goal, +Holders)",
        route,
        "Notes that such facts go, with the same arguments, to the first of these predicates."
    ),
    control!("$insert(+Update, :Goal)", insert, "States what `Goal` would ask."),
    control!("$stated(+Update, :Goal, -Found)", stated, "Each such fact that `Update` may remove."),
    control!("$delete(+Update, +Found)", delete, "Removes facts that were found so."),
];

type Words = SmallVec<[Cell; 4]>;

fn route(machine: &mut Machine, [goal, holders]: [Cell; 2]) -> Outcome<bool> {
    let (module, goal) = machine.unqualified(atom::USER, goal)?;
    let (id, _) = machine.named(module, goal)?;
    let mut owners = Vec::new();
    for holder in machine.list_arg(holders)? {
        let (holder, _) = machine.named(module, holder)?;
        owners.push(machine.owner(holder));
    }
    let program = &mut machine.program;
    if let [holder, ref others @ ..] = owners[..]
        && program[holder].dynamic
        && program[holder].functor.arity() == program[id].functor.arity()
    {
        let is_sole = !others.iter().any(|&other| program[other].is_defined());
        owners.iter().chain([&id]).for_each(|&id| program.observe(id));
        program[id].route = Some(Route { holder, is_sole });
    }
    Ok(true)
}

/// The route of a goal as `:Goal` gives it, if that leads to plain rows, and the bare goal.
#[inline(always)]
fn routed(machine: &Machine, goal: Cell) -> Option<(Route, Cell, Args)> {
    let [module, goal] = goal.matching(atom::COLON)?;
    let (functor, args) = goal.callable()?;
    let route = machine.program[machine.program.find(module.as_atom()?, functor)?].route?;
    machine.program[route.holder].relation.is_plain().then_some((route, goal, args))
}

#[inline(always)]
fn ground_words(machine: &mut Machine, args: Args) -> Outcome<Option<Words>> {
    let mut words = Words::new();
    args.for_each(|arg| words.push(arg));
    machine.store(&mut words)?;
    Ok(machine.numbering.variables.is_empty().then_some(words))
}

fn in_general<const N: usize>(machine: &mut Machine, name: &str, args: [Cell; N]) -> Step {
    let functor = machine.terms.functor(name, N);
    let general = machine.program.predicate(atom::SYSTEM, functor);
    Ok(machine.enter(general, args.into_iter()))
}

fn insert(machine: &mut Machine) -> Step {
    let [update, goal] = machine.args();
    let is_tentative = update == Cell::atom(atom::INS);
    if (is_tentative || update == Cell::atom(atom::ASSERT))
        && let Some((Route { holder, .. }, _, args)) = routed(machine, goal)
        && let Some(words) = ground_words(machine, args)?
        && machine.program[holder].relation.find_row(&words).is_none()
    {
        machine.add_row(holder, &words);
        if is_tentative {
            machine.note_change(holder, &words, None, Effect::Inserted);
        } else {
            machine.journal.confirm(holder, &words, None);
        }
        return Ok(machine.stacks.ret);
    }
    in_general(machine, "$insert_any", [update, goal])
}

/// What it finds is `Holder-Goal`, with the number of the predicate.
fn stated(machine: &mut Machine) -> Step {
    let [update, goal, found] = machine.args();
    if update == Cell::atom(atom::DEL)
        && found.is_var()
        && let Some((Route { holder, is_sole: true }, goal, args)) = routed(machine, goal)
    {
        let row = machine.terms.apply(atom::MINUS, &[Cell::small(holder.as_u32().into()), goal]);
        machine.terms.heap.bind(found, row);
        machine.registers.load(args);
        return machine.select(holder);
    }
    in_general(machine, "$stated_any", [update, goal, found])
}

fn found_row(machine: &Machine, found: Cell) -> Option<(PredicateId, Args)> {
    let [holder, goal] = found.matching(atom::MINUS)?;
    let holder = machine.program.numbered(holder)?;
    let (predicate, (_, args)) = (&machine.program[holder], goal.callable()?);
    (predicate.dynamic && predicate.functor.arity() == args.len()).then_some((holder, args))
}

fn delete(machine: &mut Machine) -> Step {
    let [update, mut rest] = machine.args();
    while let Some([found, later]) = rest.matching(atom::DOT)
        && let Some((holder, args)) = found_row(machine, found)
        && let Some(words) = ground_words(machine, args)?
    {
        machine.delete_tentatively(holder, &words);
        machine.heed_signal()?;
        rest = later;
    }
    if rest == Cell::NIL {
        return Ok(machine.stacks.ret);
    }
    in_general(machine, "$delete_any", [update, rest])
}
