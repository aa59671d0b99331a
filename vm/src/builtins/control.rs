//! Control, negation, exceptions, and the primitives of the database.

use bumpalo::Bump;

use super::Builtin;
use crate::code::Pc;
use crate::debugger::Goal;
use crate::machine::{
    Exception, FAIL, Machine, Outcome, Step, call_n, catch, clause, count, findall, retract,
};
use crate::program::End;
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
    deterministic!(
        "$warn(+Kind, ?Culprit)",
        warn,
        "Gives the warning `Kind(Culprit)`, once for each place."
    ),
    deterministic!("$host(+Request, -Reply)", ask_host, "Passes a request to the host."),
    deterministic!(
        "$set_alarm(+Seconds, -Before)",
        set_alarm,
        "Sets a deadline, unless there is an earlier one."
    ),
    deterministic!("$reset_alarm(+Before)", reset_alarm, "Restores the deadline that there was."),
    deterministic!("$debug(+Request, -Reply)", debug, "Passes a request to the debugger."),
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

fn warn(machine: &mut Machine, [kind, culprit]: [Cell; 2]) -> Outcome<bool> {
    let kind = machine.name_arg(kind)?;
    machine.warn_once(&kind, culprit, machine.last_calls[1]);
    Ok(true)
}

fn ask_host(machine: &mut Machine, [request, reply]: [Cell; 2]) -> Outcome<bool> {
    let (arena, size) = (Bump::new(), machine.terms.heap.tree_size(request));
    machine.require_room(size)?;
    let request = machine.terms.export(request, &arena, &mut Vec::new());
    // The host may run queries, which move the heap's terms.
    machine.push_choice(Pc::of(&FAIL), [reply], 0);
    let outcome = machine.host.clone().serve(machine, request);
    let [reply] = machine.stacks.choice.args();
    machine.pop_choice();
    let text = machine.terms.atom(&outcome?);
    Ok(machine.unify(reply, text))
}

fn set_alarm(machine: &mut Machine, [seconds, before]: [Cell; 2]) -> Outcome<bool> {
    let wanted = machine.evaluate(seconds)?.to_float() + machine.alarm_time();
    let earlier = machine.set_deadline(Some(wanted));
    machine.set_deadline(earlier.filter(|&earlier| earlier < wanted).or(Some(wanted)));
    let earlier = earlier.map_or(Cell::NIL, |time| machine.terms.float(time.min(f64::MAX)));
    Ok(machine.unify(before, earlier))
}

fn reset_alarm(machine: &mut Machine, [before]: [Cell; 1]) -> Outcome<bool> {
    let deadline = (before != Cell::NIL).then(|| machine.evaluate(before)).transpose()?;
    machine.set_deadline(deadline.map(|time| time.to_float()));
    Ok(true)
}

fn debug(machine: &mut Machine, [request, reply]: [Cell; 2]) -> Outcome<bool> {
    let Some(debugger) = machine.tracing.debugger.clone() else {
        return Err(machine.system_error("there is no debugger"));
    };
    let text = debugger.obey(machine, Goal(request))?;
    let text = machine.terms.atom(&text);
    Ok(machine.unify(reply, text))
}

fn assertz(machine: &mut Machine, [clause]: [Cell; 1]) -> Outcome<bool> {
    machine.assert(clause, End::Back).map(|()| true)
}
