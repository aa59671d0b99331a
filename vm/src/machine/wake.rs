//! Running the hooks of attributed variables that have been bound.
//!
//! The loop is compiled twice. While a variable may be attributed, the *watching* one runs, and looks
//! at the trail before each op that could tell whether a hook has run. The plain one looks at nothing.

use super::{COLLECT, FAIL, Machine, Step};
use crate::code::{Op, Pc, is_framed, live_registers};
use crate::term::{Cell, atom, pairs_in};

static SWITCH: Op = Op::Stop { solved: false };

/// Its frame has the mark of the clause's entry and the live registers. It returns to the op that
/// was interrupted, through a frame of that clause: its own, or else a blank one.
static RESUME: Op = Op::Return(|machine| {
    let frame = machine.stacks.frame;
    let [entry] = frame.terms();
    machine.stacks.pop_frame();
    let (pc, stacks) = (machine.stacks.ret, &mut machine.stacks);
    let at_entry = stacks.choices().find(|&choice| stacks.mark(choice).int() <= entry.int());
    stacks.entry_choice = at_entry.unwrap_or(stacks.choice);
    if !is_framed(pc) {
        stacks.pop_frame();
    }
    for (register, slot) in live_registers(pc).into_iter().zip(2..) {
        machine.registers[register] = frame.slot(slot).get();
    }
    machine.terms.heap.reserve(0);
    Ok(pc)
});

impl Machine {
    /// Goes on at `pc`, in the loop that fits.
    pub(crate) fn switch_loops(&mut self, pc: Pc) -> Pc {
        self.switching_at = Some(pc);
        Pc::of(&SWITCH)
    }

    /// Unifications in a row count as one. All else waits for their hooks.
    #[inline(always)]
    pub(super) fn must_wake_before(&self, pc: Pc) -> bool {
        use Op::*;
        self.terms.heap.has_unseen_bindings()
            && match pc.op() {
                Call { .. } | Execute { .. } | DeallocateExecute { .. } | Return(_) => true,
                Try { .. } | Mark { .. } | Cut { .. } | CutSlot { .. } | SoftCut { .. } => true,
                Test { .. } | Order { .. } | Compare { .. } | CompareInt { .. } => true,
                Evaluate { .. } | Add { .. } | AddInt { .. } | Subtract { .. } => true,
                Unary { .. } | Binary { .. } | Unevaluable(_) => true,
                Fail => pc != Pc::of(&FAIL),
                _ => pc == self.stacks.ret,
            }
    }

    /// Gives where to go so that the hooks run, and then the op at `pc`.
    #[inline(never)]
    pub(super) fn wake(&mut self, pc: Pc) -> Pc {
        if !self.terms.heap.has_attributed() {
            return self.switch_loops(pc);
        }
        let woken = self.terms.heap.see_bindings();
        if woken.is_empty() {
            return pc;
        }
        if !matches!(pc.op(), Op::Return(_)) {
            self.interrupt_clause(pc);
        }
        let mark = self.stacks.mark(self.stacks.choice);
        for &[attributes, other] in woken.iter().rev() {
            let pairs: smallvec::SmallVec<[_; 2]> = pairs_in(attributes).collect();
            for &[module, value] in pairs.iter().rev() {
                let hook = self.terms.apply(atom::UNIFY_HOOK, &[value, other]);
                self.solve_on_success(module.as_atom().unwrap_or(atom::USER), hook, mark);
            }
        }
        self.stacks.ret
    }

    /// Makes success go on with the op at `pc`, in the present state.
    fn interrupt_clause(&mut self, pc: Pc) {
        if !is_framed(pc) {
            let slots = pc.site().info.lifetimes.len();
            let blank = self.allocate(slots);
            (0..slots).for_each(|slot| blank.slot(slot).set(Cell::ZERO));
        }
        self.stacks.ret = pc;
        let live: smallvec::SmallVec<[Cell; 8]> =
            live_registers(pc).into_iter().map(|register| self.registers[register]).collect();
        self.push_frame(&RESUME, [self.stacks.mark(self.stacks.entry_choice)], live.into_iter());
    }

    /// A solution is about to leave through `ret`, which would not see its constraints. Gives where
    /// to go instead, if anywhere.
    #[inline(never)]
    pub(super) fn mind_constraints(&mut self, ret: Pc) -> Option<Step> {
        if ret == Pc::of(&COLLECT) {
            self.collect_attributes();
            None
        } else if self.ends_query(ret) {
            self.describe_constraints()
        } else {
            self.refuse_constrained_answer(ret)
        }
    }
}
