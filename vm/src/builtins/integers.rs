//! Relations among integers, which are solved for whichever argument is unbound.

use super::Builtin;
use crate::arithmetic::Binary;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Outcome, Step};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    control!(
        "between(+Low, +High, ?Integer)",
        |machine| between(machine).map_err(|error| machine.raised_by("between", 3, error)),
        "Each integer from `Low` to `High`, which may be `inf` or `infinite`."
    ),
    deterministic!("succ(?Natural, ?Next)", succ, "`Next` is one more, and neither is negative."),
    deterministic!("plus(?Left, ?Right, ?Sum)", plus, "Addition, given any two of the numbers."),
];

const ONE: Cell = Cell::small(1);

/// The choice point has the latest value, the last one, and the variable.
static NEXT: Op = Op::Control(|machine| {
    machine.attend_if_needed()?;
    let choice = machine.stacks.choice;
    let [latest, high, variable] = choice.args();
    let value = machine.successor(latest)?;
    if value == high {
        machine.pop_choice();
    } else {
        choice.arg(0).set(value);
    }
    machine.terms.heap.bind(variable, value);
    Ok(machine.stacks.ret)
});

impl Machine {
    #[inline]
    pub(super) fn successor(&mut self, integer: Cell) -> Outcome<Cell> {
        if let Some(next) = integer.is_int().then(|| integer.checked_add(ONE)).flatten() {
            return Ok(next);
        }
        self.watch_pool();
        self.apply_binary(Binary::ADD, integer, ONE)
    }

    pub(super) fn integer_arg(&mut self, term: Cell) -> Outcome<()> {
        if self.terms.is_integer(term) { Ok(()) } else { Err(self.expected("integer", term)) }
    }
}

fn between(machine: &mut Machine) -> Step {
    let [low, high, value] = machine.args();
    machine.integer_arg(low)?;
    // The standard order puts every atom after every integer, so `inf` needs no further care.
    if !high
        .as_atom()
        .is_some_and(|end| matches!(machine.terms.atoms.name(end), "inf" | "infinite"))
    {
        machine.integer_arg(high)?;
    }
    let in_order = |machine: &Machine, a, b| machine.terms.compare(a, b).is_le();
    if !value.is_var() {
        machine.integer_arg(value)?;
        return Ok(
            machine.proceed_if(in_order(machine, low, value) && in_order(machine, value, high))
        );
    }
    if !in_order(machine, low, high) {
        return machine.fail();
    }
    if low != high {
        machine.push_choice(Pc::of(&NEXT), [low, high, value], 0);
    }
    machine.terms.heap.bind(value, low);
    Ok(machine.stacks.ret)
}

fn succ(machine: &mut Machine, [natural, next]: [Cell; 2]) -> Outcome<bool> {
    if machine.optional_natural_arg(natural)?.is_some() {
        machine.optional_natural_arg(next)?;
        return plus(machine, [natural, ONE, next]);
    }
    Ok(machine.natural_arg(next)? > 0 && plus(machine, [natural, ONE, next])?)
}

fn plus(machine: &mut Machine, [left, right, sum]: [Cell; 3]) -> Outcome<bool> {
    if let Some(misfit) = [left, right, sum].into_iter().find(|n| !n.is_var() && !n.is_number()) {
        return Err(machine.type_error("number", misfit));
    }
    let (unknown, function, operands) = match (left.is_var(), right.is_var()) {
        (false, false) => (sum, Binary::ADD, [left, right]),
        (false, true) => (right, Binary::SUBTRACT, [sum, left]),
        (true, _) => (left, Binary::SUBTRACT, [sum, right]),
    };
    let value = machine.apply_binary(function, operands[0], operands[1])?;
    Ok(machine.unify(unknown, value))
}
