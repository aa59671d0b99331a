//! The predicates that the compiler turns into instructions, for when they are called as terms.

use flora_format::object::TypeTest;

use super::Builtin;
use super::control::not_provable;
use crate::machine::{Machine, Outcome, Step};
use crate::term::{Cell, atom};

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "=(?Left, ?Right)",
        |m, [a, b]| Ok(m.unify(a, b)),
        "Unifies, with no occurs check."
    ),
    control!("\\=(?Left, ?Right)", not_unifiable, "The terms do not unify."),
    deterministic!(
        "==(?Left, ?Right)",
        |m, [a, b]| Ok(m.terms.identical(a, b)),
        "The terms are identical."
    ),
    deterministic!(
        "\\==(?Left, ?Right)",
        |m, [a, b]| Ok(!m.terms.identical(a, b)),
        "The terms are not identical."
    ),
    deterministic!(
        "@<(?Left, ?Right)",
        |m, [a, b]| Ok(m.terms.compare(a, b).is_lt()),
        "Comes before, in the standard order."
    ),
    deterministic!(
        "@=<(?Left, ?Right)",
        |m, [a, b]| Ok(m.terms.compare(a, b).is_le()),
        "Does not come after, in the standard order."
    ),
    deterministic!(
        "@>(?Left, ?Right)",
        |m, [a, b]| Ok(m.terms.compare(a, b).is_gt()),
        "Comes after, in the standard order."
    ),
    deterministic!(
        "@>=(?Left, ?Right)",
        |m, [a, b]| Ok(m.terms.compare(a, b).is_ge()),
        "Does not come before, in the standard order."
    ),
    deterministic!("is(?Value, +Expression)", is, "Evaluates an arithmetic expression."),
    deterministic!(
        "=:=(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_eq()),
        "The values are equal."
    ),
    deterministic!(
        "=\\=(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_ne()),
        "The values differ."
    ),
    deterministic!(
        "<(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_lt()),
        "The left value is less."
    ),
    deterministic!(
        "=<(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_le()),
        "The left value is not greater."
    ),
    deterministic!(
        ">(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_gt()),
        "The left value is greater."
    ),
    deterministic!(
        ">=(+Left, +Right)",
        |m, [a, b]| Ok(m.compare_values(a, b)?.is_ge()),
        "The left value is not less."
    ),
    deterministic!("var(?Term)", |m, [t]| test(m, TypeTest::Var, t), "Is a variable."),
    deterministic!("nonvar(?Term)", |m, [t]| test(m, TypeTest::Nonvar, t), "Is not a variable."),
    deterministic!("atom(?Term)", |m, [t]| test(m, TypeTest::Atom, t), "Is an atom."),
    deterministic!("number(?Term)", |m, [t]| test(m, TypeTest::Number, t), "Is a number."),
    deterministic!("integer(?Term)", |m, [t]| test(m, TypeTest::Integer, t), "Is an integer."),
    deterministic!("float(?Term)", |m, [t]| test(m, TypeTest::Float, t), "Is a float."),
    deterministic!(
        "atomic(?Term)",
        |m, [t]| test(m, TypeTest::Atomic, t),
        "Is an atom or a number."
    ),
    deterministic!("compound(?Term)", |m, [t]| test(m, TypeTest::Compound, t), "Is a compound."),
    deterministic!(
        "callable(?Term)",
        |m, [t]| test(m, TypeTest::Callable, t),
        "Is an atom or a compound."
    ),
    deterministic!("ground(?Term)", |m, [t]| Ok(m.terms.heap.is_ground(t)), "Has no variable."),
    deterministic!(
        "$operand(+Term)",
        |m, [t]| test(m, TypeTest::Operand, t),
        "Is a number. Anything else that is bound draws a warning."
    ),
];

fn not_unifiable(machine: &mut Machine) -> Step {
    let sides: [Cell; 2] = machine.args();
    if !machine.terms.heap.unifiable(sides[0], sides[1]) {
        return Ok(machine.stacks.ret);
    }
    if !machine.terms.heap.has_attributed() {
        return machine.fail();
    }
    // A hook may yet refuse.
    machine.registers.0[0] = machine.terms.apply(atom::EQUAL, &sides);
    not_provable(machine)
}

fn is(machine: &mut Machine, [value, expression]: [Cell; 2]) -> Outcome<bool> {
    let result = machine.evaluate_to_cell(expression)?;
    Ok(machine.unify(value, result))
}

fn test(machine: &mut Machine, test: TypeTest, term: Cell) -> Outcome<bool> {
    machine.test(test, term, machine.last_calls[1])
}
