//! Tables and attributed variables.
//!
//! No table holds a constraint. A call is made with plain variables, and its answers are unified with
//! the attributed ones. Meanwhile the caller's are set aside, so the table is filled by the plain
//! loop, and any that exist when an answer is found are that answer's own.

use super::answers::NEW_ANSWER;
use super::table::TableId;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Step};
use crate::program::PredicateId;
use crate::term::{Cell, atom};

/// Its frame has the caller's chain of attributed variables.
static RESTORE: Op = Op::Return(|machine| {
    let [chain] = machine.stacks.frame.terms();
    machine.terms.heap.set_chain(chain);
    machine.return_to_constraints()
});

/// For a call that may be suspended, and so copied. Its frame has the variables with their attributes.
static REATTACH: Op = Op::Return(|machine| {
    let ([pairs], heap) = (machine.stacks.frame.terms(), &mut machine.terms.heap);
    // The chain must not be empty, as older choice points need the watching loop.
    let spare = heap.variable();
    heap.attach(spare, Cell::NIL);
    heap.attach_all(pairs);
    heap.put_fence();
    machine.return_to_constraints()
});

static FAIL_TO_CONSTRAINTS: Op = Op::Control(|machine| {
    machine.pop_choice();
    let next = machine.backtrack();
    Ok(machine.switch_loops(next))
});

impl Machine {
    /// Precedes the op at `pc`, which calls a table with the arguments in the registers.
    #[inline(never)]
    pub(crate) fn call_without_constraints(&mut self, predicate: PredicateId, pc: Pc) -> Pc {
        let args = &self.registers.0[..self.program[predicate].functor.arity()];
        if args.iter().any(|&arg| self.terms.heap.has_attributed_in(arg)) {
            let (args, mut plain) = (self.terms.list(args.iter().copied()), Vec::new());
            let copy = self.terms.copy(args);
            self.terms.walk_list(copy, |arg| plain.push(arg));
            self.ask_instead(&plain);
        }
        self.set_constraints_aside();
        self.switch_loops(pc)
    }

    /// Negates the call in the registers, unless it has constraints: its table might then have
    /// answers that they exclude.
    #[cold]
    pub(super) fn negate_beside_constraints(
        &mut self,
        predicate: PredicateId,
        clauses: Pc,
    ) -> Option<Step> {
        let args = &self.registers.0[..self.program[predicate].functor.arity()];
        if args.iter().any(|&arg| self.terms.heap.has_attributed_in(arg)) {
            return None;
        }
        self.set_constraints_aside();
        Some(self.call_tabled(predicate, clauses, true).map(|next| self.switch_loops(next)))
    }

    fn set_constraints_aside(&mut self) {
        let heap = &mut self.terms.heap;
        let (then, kept) = match self.tables.current {
            Some(_) => (&REATTACH, heap.with_attributes(&heap.attributed())),
            None => (&RESTORE, heap.chain()),
        };
        self.push_frame(then, [kept], std::iter::empty());
        self.open_choice(Pc::of(&FAIL_TO_CONSTRAINTS), 0);
        self.terms.heap.set_chain(Cell::NIL);
    }

    fn return_to_constraints(&mut self) -> Step {
        let choice = self.stacks.choice;
        if choice.resumes_at(&FAIL_TO_CONSTRAINTS) && choice.frame() == self.stacks.frame {
            self.pop_choice();
        }
        self.stacks.pop_frame();
        Ok(self.switch_loops(self.stacks.ret))
    }

    /// If `ret` adds an answer, the library first checks that the attributes left constrain nothing.
    pub(crate) fn refuse_constrained_answer(&mut self, ret: Pc) -> Option<Step> {
        let variables = (ret == Pc::of(&NEW_ANSWER)).then(|| self.terms.heap.attributed());
        let variables = self.terms.list(variables.filter(|found| !found.is_empty())?);
        let goal = self.table_goal(TableId::from_cell(self.stacks.frame.slot(1).get()), None);
        let culprit = self.as_written(goal);
        let check = self.terms.build("$require_unconstrained", &[variables, culprit]);
        let check = self.terms.qualified(atom::SYSTEM, check);
        Some(self.call(check))
    }
}
