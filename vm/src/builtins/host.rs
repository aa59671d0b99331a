//! Warnings, deadlines, and requests to the host and to the debugger.

use super::Builtin;
use crate::code::Pc;
use crate::debugger::Goal;
use crate::machine::{FAIL, Machine, Outcome};
use crate::term::Cell;
use bumpalo::Bump;

pub const BUILTINS: &[Builtin] = &[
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
];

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
