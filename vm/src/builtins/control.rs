//! Control, negation and exceptions.

use super::Builtin;
use crate::machine::{Exception, Machine, Outcome, Step, call_n, catch, count, findall};
use crate::tabling::{certainly_not, condition, tnot};
use crate::term::{Atom, Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("true", |_, []| Ok(true), "Succeeds."),
    deterministic!("otherwise", |_, []| Ok(true), "Succeeds."),
    deterministic!("fail", |_, []| Ok(false), "Fails."),
    deterministic!("false", |_, []| Ok(false), "Fails."),
    control!(
        "!",
        |machine| Ok(machine.stacks.ret),
        "Commits to the choices made since its clause was picked."
    ),
    control!(",(:First, :Second)", |machine| connect(machine, atom::COMMA), "Both goals hold."),
    control!(
        ";(:Either, :Or)",
        |machine| connect(machine, atom::SEMICOLON),
        "One of the goals holds."
    ),
    control!(
        "->(:If, :Then)",
        |machine| connect(machine, atom::IF),
        "Runs `Then` for the first solution of `If`; before `;`, an if-then-else."
    ),
    control!(
        "*->(:If, :Then)",
        |machine| connect(machine, atom::SOFT_IF),
        "As `->`, for every solution of `If`."
    ),
    control!(
        "\\+(:Goal)",
        not_provable,
        "`Goal` has no solution. An undefined one counts as a solution."
    ),
    control!("call(:Goal)", call_n::<1>, "Runs a goal. A cut in it is local to it."),
    control!(
        "$call(:Goal)",
        call_n::<1>,
        "A variable goal, which a program's own `call/1` leaves alone."
    ),
    control!("call(:Goal, ?A)", call_n::<2>, "Runs a goal with one more argument."),
    control!("call(:Goal, ?A, ?B)", call_n::<3>, "Runs a goal with two more arguments."),
    control!("call(:Goal, ?A, ?B, ?C)", call_n::<4>, "Runs a goal with three more arguments."),
    control!("call(:Goal, ?A, ?B, ?C, ?D)", call_n::<5>, "Runs a goal with four more arguments."),
    control!(
        "call(:Goal, ?A, ?B, ?C, ?D, ?E)",
        call_n::<6>,
        "Runs a goal with five more arguments."
    ),
    control!(
        "call(:Goal, ?A, ?B, ?C, ?D, ?E, ?F)",
        call_n::<7>,
        "Runs a goal with six more arguments."
    ),
    control!(
        "call(:Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G)",
        call_n::<8>,
        "Runs a goal with seven more arguments."
    ),
    control!(
        "catch(:Goal, ?Catcher, :Recovery)",
        catch,
        "Runs `Goal`, and `Recovery` if it throws a ball that unifies with `Catcher`."
    ),
    deterministic!("throw(+Ball)", throw, "Raises an exception."),
    deterministic!("halt(+Status)", halt, "Ends the program with an exit status."),
    control!(
        "tnot(:Goal)",
        tnot,
        "Well-founded negation of any goal. A variable in it means \"for no value\"."
    ),
    control!("not(:Goal)", tnot, "As `tnot/1`."),
    control!("not_exists(:Goal)", tnot, "As `tnot/1`."),
    control!(
        "$condition(:Goal, -Holds)",
        condition,
        "`Holds` is `true` for each solution of `Goal`, and then `false` if `tnot(Goal)`."
    ),
    control!(
        "$certainly_not(:Goal)",
        certainly_not,
        "`Goal` has no solution, and needs no incomplete table to show it."
    ),
    deterministic!("undefined", undefined, "Is neither true nor false."),
    deterministic!(
        "$truth(-Truth)",
        truth,
        "`undefined` if the running derivation has delayed a literal, else `true`."
    ),
    control!(
        "$findall(?Template, :Goal, -List, ?Tail, -Truth)",
        findall,
        "As `findall/4`. `Truth` is `undefined` if any solution is."
    ),
    control!(
        "$count(:Goal, -Count, -Truth)",
        count,
        "As `$findall/5`, for the number of solutions."
    ),
    deterministic!(
        "$partial_list(?List)",
        |machine, [list]| machine.partial_list_arg(list).map(|()| true),
        "Raises a type error unless `List` could become a list."
    ),
];

/// A control construct as a predicate. Calls of it are normally run in place.
fn connect(machine: &mut Machine, connective: Atom) -> Step {
    let goal = machine.terms.apply(connective, &machine.args::<2>());
    machine.call(goal)
}

pub(super) fn not_provable(machine: &mut Machine) -> Step {
    let goal = machine.terms.apply(atom::CALL, &machine.args::<1>());
    let fail = machine.terms.atom("fail");
    let refutation = machine.terms.apply(atom::IF, &[goal, fail]);
    let choice = machine.terms.apply(atom::SEMICOLON, &[refutation, Cell::atom(atom::TRUE)]);
    machine.call(choice)
}

fn throw(machine: &mut Machine, [ball]: [Cell; 1]) -> Outcome<bool> {
    Err(if ball.is_var() { machine.instantiation_error() } else { Exception(ball) })
}

fn halt(machine: &mut Machine, [status]: [Cell; 1]) -> Outcome<bool> {
    if !status.is_int() {
        return Err(machine.expected("integer", status));
    }
    Err(machine.halt(status.int()))
}

fn undefined(machine: &mut Machine, []: [Cell; 0]) -> Outcome<bool> {
    machine.delay_undefined();
    Ok(true)
}

fn truth(machine: &mut Machine, [truth]: [Cell; 1]) -> Outcome<bool> {
    let value = if machine.has_delays() { atom::UNDEFINED } else { atom::TRUE };
    Ok(machine.unify(truth, Cell::atom(value)))
}
