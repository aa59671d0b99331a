//! Collecting all solutions of a goal.

use super::{Choice, Machine, Step};
use crate::code::{Op, Pc};
use crate::term::{Cell, Record, atom};

#[derive(Default)]
pub struct Bag {
    pub solutions: Record,
    has_undefined: bool,
}

/// Its frame has the template.
pub static COLLECT: Op = Op::Return(|machine| {
    let [template] = machine.stacks.frame.terms();
    let is_undefined = machine.has_delays();
    if let Some(bag) = machine.bags.last_mut() {
        let before = bag.solutions.cells().len();
        bag.solutions.push_item(&machine.terms.heap, template);
        bag.has_undefined |= is_undefined;
        let added = bag.solutions.cells().len() - before;
        machine.charge(added * size_of::<Cell>());
    }
    machine.attend_if_needed()?;
    machine.fail()
});

static FINISH: Op = Op::Control(|machine| {
    let [list, tail, truth] = machine.stacks.choice.args();
    machine.pop_choice();
    let bag = machine.bags.pop().unwrap_or_default();
    let solutions = bag.solutions.list(&mut machine.terms.heap, tail);
    let verdict = Cell::atom(if bag.has_undefined { atom::UNDEFINED } else { atom::TRUE });
    let success = machine.unify(list, solutions) && machine.unify(truth, verdict);
    Ok(machine.proceed_if(success))
});

/// `'$findall'(Template, Goal, List, Tail, Truth)`. `Truth` is `undefined` if any solution is.
pub fn findall(machine: &mut Machine) -> Step {
    let [template, goal, list, tail, truth] = machine.args();
    machine.bags.push(Bag::default());
    machine.push_choice(Pc::of(&FINISH), [list, tail, truth], 0);
    machine.push_frame(&COLLECT, [template], std::iter::empty());
    machine.clear_delays();
    machine.call(goal)
}

impl Machine {
    /// An exception is about to drop `choice`.
    pub(super) fn abandon_bag(&mut self, choice: Choice) {
        if choice.resumes_at(&FINISH) {
            self.bags.pop();
        }
    }
}
