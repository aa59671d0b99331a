//! Suspending a call of an incomplete table, and resuming it.
//!
//! Only the frames up to the table that the call works for are copied, and only their live slots.
//! So the stacks need no freezing, the trail no redoing, and untabled code pays nothing.

use smallvec::SmallVec;

use super::answers::NEW_ANSWER;
use super::condition::CONDITION_SUCCEEDED;
use super::negation::PROBE_SUCCEEDED;
use super::table::{State, TableId};
use crate::code::Pc;
use crate::machine::{
    CATCH_EXIT, COLLECT, Exception, Frame, Layout, Machine, Step, prunes_continuation,
};
use crate::term::Cell;

impl Machine {
    /// Suspends the call whose variables are in `numbering`, and backtracks.
    #[inline(never)]
    pub(super) fn suspend(&mut self, table: TableId, negated: bool) -> Step {
        let position = self.tables[table].position;
        self.tables.schedule.depend_on(position);
        let mut frames = SmallVec::<[(Pc, Frame); 8]>::new();
        let (mut ret, mut frame) = (self.stacks.ret, self.stacks.frame);
        while ret != Pc::of(&NEW_ANSWER) {
            if ret == Pc::of(&PROBE_SUCCEEDED) {
                return self.table_the_negation(frame);
            } else if ret == Pc::of(&CONDITION_SUCCEEDED) {
                self.doubt_condition(frame);
            } else if ret == Pc::of(&COLLECT) {
                return Err(self.needs_incomplete("aggregate", table));
            } else if prunes_continuation(ret, frame) || self.ends_query(ret) {
                return Err(self.needs_incomplete("cut", table));
            }
            frames.push((ret, frame));
            (ret, frame) = (frame.ret(), frame.parent());
        }
        frames.push((ret, frame));
        let owner = self.tables.weak(TableId::from_cell(frame.slot(1).get()));

        self.tuple.clear();
        self.tuple.push(self.delays());
        self.tuple.extend(&self.numbering.variables);
        let schedule = &mut self.tables.schedule;
        let first_return = schedule.returns.len() as u32;
        for &(ret, frame) in frames.iter().rev() {
            schedule.returns.push(ret);
            let layout = Layout::at(ret);
            layout.each_live(layout.size(|| frame.slot(0).get()), |slot| {
                self.tuple.push(frame.slot(slot).get())
            });
        }
        let terms = schedule.terms.add(&self.terms.heap, &self.tuple);
        let bytes = terms.len() * 8 + 64;
        let consumer =
            schedule.add_consumer(table, owner, terms, first_return..schedule.returns.len() as u32);
        if negated {
            self.tables.schedule.add_negation(consumer);
        } else if self.tables[table].answers.len() > 0 {
            self.tables.schedule.make_ready(consumer);
        } else {
            self.tables.schedule.park(consumer, position);
        }
        self.charge(bytes);
        self.fail()
    }

    /// Rebuilds a consumer's frames, and puts its variables in `numbering`. It refuses one whose
    /// work can no longer matter.
    #[inline(never)]
    pub(super) fn resume(&mut self, consumer: u32) -> bool {
        let consumer = &self.tables.schedule.consumers[consumer as usize];
        let Some(owner) = self.tables.upgrade(consumer.owner) else { return false };
        if self.tables[owner].is_settled() {
            return false;
        }
        debug_assert!(self.tables[consumer.table].state == State::Incomplete);
        let (width, returns) =
            (self.tables[consumer.table].answers.width(), consumer.returns.clone());
        let span = consumer.terms.clone();
        let mut terms =
            self.tables.schedule.terms.restore(&mut self.terms.heap, span.clone(), span.len());
        self.tables.current = Some(owner);
        self.set_delays(terms.next().unwrap_or(Cell::NIL));
        self.numbering.variables.clear();
        self.numbering.variables.extend(terms.by_ref().take(width));
        for index in returns {
            let ret = self.tables.schedule.returns[index as usize];
            let layout = Layout::at(ret);
            let size = layout.size(|| terms.get(0));
            let frame = self.allocate(size);
            layout.each_live(size, |slot| {
                terms.next().into_iter().for_each(|term| frame.slot(slot).set(term))
            });
            self.stacks.ret = ret;
            if ret == Pc::of(&CATCH_EXIT) {
                self.arm_catch();
            }
        }
        true
    }

    /// The error for a goal that wants all of a table's answers while it is helping to find them.
    #[cold]
    fn needs_incomplete(&mut self, action: &str, table: TableId) -> Exception {
        let goal = self.table_goal(table, None);
        self.permission_error(action, "incomplete_table", goal)
    }
}
