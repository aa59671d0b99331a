//! `catch/3`, and the way of an exception to it.
//!
//! A catch is a frame and a choice point. The choice point has the state to go back to, and the
//! catch is active for as long as its frame is among those that the running goal returns through.

use super::{Exception, Machine, Outcome, Step};
use crate::code::{Op, Pc};
use crate::term::{Cell, Record, atom};

/// Its frame has the catcher and the recovery goal.
pub static CATCH_EXIT: Op = Op::Return(|machine| {
    let choice = machine.stacks.choice;
    if choice.resumes_at(&CATCH_FAILED) && choice.frame() == machine.stacks.frame {
        machine.pop_choice();
    }
    machine.stacks.pop_frame();
    Ok(machine.stacks.ret)
});

static CATCH_FAILED: Op = Op::Control(|machine| {
    machine.pop_choice();
    machine.fail()
});

pub fn catch(machine: &mut Machine) -> Step {
    let [goal, catcher, recovery] = machine.args();
    machine.push_frame(&CATCH_EXIT, [catcher, recovery], std::iter::empty());
    machine.arm_catch();
    machine.call(goal)
}

impl Machine {
    /// Pushes the choice point of the catch whose frame is current.
    pub(crate) fn arm_catch(&mut self) {
        self.open_choice(Pc::of(&CATCH_FAILED), 0);
    }

    /// Finds where to go on after an exception at `pc`, or gives it back at the query's start.
    #[cold]
    pub(super) fn unwind(&mut self, mut exception: Exception, pc: Pc) -> Outcome<Pc> {
        self.note_thrower(exception, pc);
        loop {
            let recovery = self.find_catcher(exception)?;
            if self.terms.heap.has_attributed() {
                // The catcher's hooks come first.
                let goal = self.terms.apply(atom::CALL, &[recovery]);
                self.solve_on_success(atom::SYSTEM, goal, self.stacks.mark(self.stacks.choice));
                return Ok(self.stacks.ret);
            }
            match self.call(recovery) {
                Ok(next) => return Ok(next),
                Err(another) => exception = another,
            }
        }
    }

    fn find_catcher(&mut self, exception: Exception) -> Outcome<Cell> {
        let catchable = self.exit_status(exception).is_none() && !self.attention.is_fatal;
        let ball = Record::of(&self.terms.heap, exception.0);
        let mut frame = self.stacks.frame;
        loop {
            let choice = self.stacks.choice;
            if let Op::Stop { .. } = choice.alternative().op() {
                self.backtrack();
                return Err(Exception(ball.term(&mut self.terms.heap)));
            }
            if catchable && choice.resumes_at(&CATCH_FAILED) {
                while frame > choice.frame() {
                    frame = frame.parent();
                }
                if frame == choice.frame() {
                    self.backtrack();
                    let [catcher, recovery] = frame.terms();
                    let thrown = ball.term(&mut self.terms.heap);
                    if self.unify(catcher, thrown) {
                        self.pop_choice();
                        self.stacks.pop_frame();
                        return Ok(recovery);
                    }
                }
            }
            if catchable {
                self.abandon_box(choice, &mut frame);
            }
            self.abandon_bag(choice);
            self.abandon_tables(choice);
            self.pop_choice();
        }
    }
}
