//! Well-founded negation of any goal.
//!
//! A tabled goal is negated through its table. Any other is first probed, as `\+` would: a true
//! solution refutes it, and having none proves it. Only if the probe meets an undefined answer or
//! an incomplete table is the goal given a table, as `'$holds'(Goal)`. So are all goals beyond a
//! certain depth of probes, which may be going round a loop that has no table to stop it.

use super::table::TableId;
use crate::code::{Op, Pc};
use crate::machine::{Frame, Machine, Step};
use crate::program::PredicateId;
use crate::term::{Cell, atom};

const DEEPEST_PROBE: usize = 256;

/// What is known of the probes under way, without a cost to each.
#[derive(Default)]
pub(super) struct Probes {
    /// They are counted when the stack of choice points has this many cells.
    count_at: usize,
    /// The mark of the last that was allowed.
    deepest: Option<usize>,
}

/// Its frame has the mark of the probe's choice point.
pub(super) static PROBE_SUCCEEDED: Op = Op::Return(|machine| {
    if machine.has_delays() {
        return machine.table_the_negation(machine.stacks.frame);
    }
    machine.cut(machine.stacks.frame.terms::<1>()[0]);
    machine.pop_choice();
    machine.fail()
});

/// Its choice point has the goal to negate through a table, or `[]`.
static PROBE_FAILED: Op = Op::Barrier(|machine| {
    machine.pop_choice();
    Ok(machine.stacks.ret)
});

/// `tnot/1`.
pub fn tnot(machine: &mut Machine) -> Step {
    let [goal] = machine.args();
    let (predicate, args) = machine.named(atom::USER, goal)?;
    if let Some(step) = machine.negate_if_tabled(predicate, args) {
        return step;
    }
    if machine.stacks.choice_cells() > machine.tables.probes.count_at && machine.probes_too_deep() {
        return machine.negate_through_table(goal);
    }
    machine.probe(goal, goal)
}

/// `'$certainly_not'/1`: a probe that fails where `tnot` would fall back on a table.
pub fn certainly_not(machine: &mut Machine) -> Step {
    let [goal] = machine.args();
    machine.probe(goal, Cell::NIL)
}

impl Machine {
    fn probe(&mut self, goal: Cell, fallback: Cell) -> Step {
        self.push_choice(Pc::of(&PROBE_FAILED), [fallback], 0);
        let mark = self.stacks.mark(self.stacks.choice);
        self.push_frame(&PROBE_SUCCEEDED, [mark], std::iter::empty());
        self.clear_delays();
        self.call(goal)
    }

    #[cold]
    fn probes_too_deep(&mut self) -> bool {
        let (stacks, probes) = (&self.stacks, &mut self.tables.probes);
        if probes.deepest.is_some_and(|mark| stacks.resumes_at(mark, &PROBE_FAILED)) {
            return true;
        }
        let mut all = stacks.choices().filter(|choice| choice.resumes_at(&PROBE_FAILED));
        let newest = all.next().map(|choice| stacks.mark(choice).as_count());
        probes.deepest = newest.filter(|_| all.nth(DEEPEST_PROBE).is_some());
        probes.count_at = probes.deepest.map_or(2 * stacks.choice_cells(), |mark| mark - 1);
        probes.deepest.is_some()
    }

    fn negate_if_tabled(
        &mut self,
        predicate: PredicateId,
        args: impl Iterator<Item = Cell>,
    ) -> Option<Step> {
        let entry = self.program.link(predicate)?;
        let Op::Tabled(tabled) = *entry.op() else { return None };
        self.enter(predicate, args);
        let call = &self.registers.0[..self.program[tabled].functor.arity()];
        // The table of a more general call says nothing about this one's failure.
        if self.is_bounded(call) && self.abstraction(tabled, &Vec::from(call)).is_some() {
            return None;
        }
        if self.terms.heap.has_attributed() {
            return self.negate_beside_constraints(tabled, entry.next());
        }
        Some(self.call_tabled(tabled, entry.next(), true))
    }

    /// Gives up the probe that returns through `frame`, and negates its goal through a table.
    pub(super) fn table_the_negation(&mut self, frame: Frame) -> Step {
        self.cut(frame.terms::<1>()[0]);
        self.backtrack();
        let [goal] = self.stacks.choice.args();
        self.pop_choice();
        if goal == Cell::NIL {
            // The probe may have been given up where attributed variables were set aside.
            let next = self.backtrack();
            return Ok(self.switch_loops(next));
        }
        self.negate_through_table(goal)
    }

    fn negate_through_table(&mut self, goal: Cell) -> Step {
        if self.terms.heap.has_attributed() && self.terms.heap.has_attributed_in(goal) {
            let (_, goal) = self.unqualified(atom::USER, goal)?;
            return Err(self.permission_error("negate", "constrained_goal", goal));
        }
        let step = self.negate_if_tabled(self.hooks.holds, [goal].into_iter());
        step.unwrap_or_else(|| Err(self.system_error("negation needs the library")))
    }

    /// Negates a table that can get no further true answer, or that has one already.
    pub(super) fn negate_table(&mut self, id: TableId) -> Pc {
        if self.tables[id].has_true_answer {
            return self.backtrack();
        }
        if self.tables[id].next_answer(0).is_some() {
            self.delay_negation(id);
        }
        self.stacks.ret
    }
}
