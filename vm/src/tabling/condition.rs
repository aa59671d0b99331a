//! The condition of `if … then … else`, which means `(C, Then ; tnot(C), Else)`.
//!
//! One run of the condition nearly always tells what `tnot` would: a true solution refutes it, and
//! having none proves it. Only after undefined solutions or a suspension is `tnot` really asked.

use crate::code::{Op, Pc};
use crate::machine::{Frame, Machine, Step};
use crate::term::{Cell, atom};

/// What a condition's run has shown so far. It only rises, and backtracking leaves it alone.
#[derive(Clone, Copy)]
enum Finding {
    Nothing,
    Doubt,
    Truth,
}

/// Its frame has the finding, the result, and the literals that were delayed before the condition.
pub(super) static CONDITION_SUCCEEDED: Op = Op::Return(|machine| {
    let [finding, holds, delays] = machine.stacks.frame.terms();
    machine.stacks.pop_frame();
    let (is_true, choice) = (machine.delays() == delays, machine.stacks.choice);
    machine.raise(finding, if is_true { Finding::Truth } else { Finding::Doubt });
    if is_true && choice.resumes_at(&CONDITION_EXHAUSTED) && choice.args() == [finding] {
        machine.pop_choice();
    }
    let success = machine.unify(holds, Cell::atom(atom::TRUE));
    Ok(machine.proceed_if(success))
});

/// Its choice point has the finding, the result and the goal.
static CONDITION_EXHAUSTED: Op = Op::Control(|machine| {
    let [finding, holds, goal] = machine.stacks.choice.args();
    machine.pop_choice();
    let (found, otherwise) = (finding.address().get().int(), machine.terms.atom("false"));
    if found == Finding::Truth as i64 || !machine.unify(holds, otherwise) {
        return machine.fail();
    }
    if found == Finding::Nothing as i64 {
        return Ok(machine.stacks.ret);
    }
    machine.registers.0[0] = goal;
    super::tnot(machine)
});

/// `'$condition'(Goal, Holds)`.
pub fn condition(machine: &mut Machine) -> Step {
    let [goal, holds] = machine.args();
    let finding = machine.terms.list([Cell::small(Finding::Nothing as i64)]);
    machine.push_choice(Pc::of(&CONDITION_EXHAUSTED), [finding, holds, goal], 0);
    let delays = machine.delays();
    machine.push_frame(&CONDITION_SUCCEEDED, [finding, holds, delays], std::iter::empty());
    machine.call(goal)
}

impl Machine {
    /// The condition that returns through `frame` is suspended, and may get solutions later.
    pub(super) fn doubt_condition(&mut self, frame: Frame) {
        self.raise(frame.terms::<1>()[0], Finding::Doubt);
    }

    /// A finding is a list of one number. A resumed condition has a copy, which nothing reads.
    fn raise(&mut self, finding: Cell, to: Finding) {
        if self.terms.heap.owns(finding) && finding.address().get().int() < to as i64 {
            finding.address().set(Cell::small(to as i64));
        }
    }
}
