//! A tabled call: finding its table, and driving the evaluation of a new one.

use super::answers::NEW_ANSWER;
use super::table::{State, TableId};
use super::tuples::with_words;
use crate::code::{Op, Pc};
use crate::machine::{Choice, Machine, Step};
use crate::program::PredicateId;
use crate::term::Cell;

/// Reached when a new table's clauses are exhausted, and again after each consumer that it resumes.
/// Its choice point has the table, the caller's table or -1, whether the call is negated, and the
/// call's variables.
pub(super) static SCHEDULE: Op = Op::Barrier(Machine::schedule);
const FIXED: usize = 3;

/// What a table costs, roughly, beside its call's arguments.
const TABLE_BYTES: usize = 96;

impl Machine {
    /// Calls a tabled predicate, or negates the call. The arguments are in the registers.
    #[inline(always)]
    pub(crate) fn call_tabled(
        &mut self,
        predicate: PredicateId,
        clauses: Pc,
        negated: bool,
    ) -> Step {
        let arity = self.program[predicate].relation.arity();
        with_words!(arity, |index| self.registers.0[index], |call| {
            self.call_table(predicate, call, clauses, negated)
        })
    }

    #[inline(never)]
    fn call_table(
        &mut self,
        predicate: PredicateId,
        mut call: impl AsMut<[Cell]>,
        clauses: Pc,
        negated: bool,
    ) -> Step {
        let call = call.as_mut();
        if self.is_bounded(call) && !self.bound_call(predicate, call)? {
            return self.fail();
        }
        self.store(call)?;
        let (table, is_new) =
            self.tables.find_or_add(predicate, call, self.numbering.variables.len());
        if !is_new {
            return self.use_table(table, negated);
        }
        // The clauses get the pool's ground terms, which their own calls need not store again.
        for (register, &word) in self.registers.0.iter_mut().zip(&*call) {
            if word.is_compound() {
                *register = word;
            }
        }
        let caller = self.tables.current.replace(table).map_or(Cell::small(-1), TableId::to_cell);
        self.push_variables(&SCHEDULE, [table.to_cell(), caller, Cell::small(negated.into())]);
        self.tables[table].position = self.tables.schedule.begin(table, self.stacks.choice);
        self.push_frame(&NEW_ANSWER, [table.to_cell()], self.stacks.choice.args_from(FIXED));
        self.clear_delays();
        self.stacks.entry_choice = self.stacks.choice;
        self.charge(TABLE_BYTES + call.len() * 16);
        Ok(clauses)
    }

    /// Pushes a choice point with `fixed`, then the variables in `numbering`.
    #[inline(always)]
    pub(super) fn push_variables<const N: usize>(
        &mut self,
        alternative: &'static Op,
        fixed: [Cell; N],
    ) {
        let first = self.open_choice(Pc::of(alternative), N + self.numbering.variables.len());
        (0..).zip(fixed).for_each(|(index, term)| (first + index).set(term));
        (N..).zip(&self.numbering.variables).for_each(|(index, &term)| (first + index).set(term));
    }

    /// Goes on with a table that exists. The call's variables are in `numbering`.
    #[inline(always)]
    fn use_table(&mut self, id: TableId, negated: bool) -> Step {
        let table = &self.tables[id];
        let is_decided = table.is_settled() || negated && table.has_true_answer;
        if table.state == State::Incomplete && !is_decided {
            return self.suspend(id, negated);
        }
        self.tables.note_use(id);
        if negated { Ok(self.negate_table(id)) } else { self.return_answers(id) }
    }

    fn schedule(&mut self) -> Step {
        let choice = self.stacks.choice;
        let [table, _, negated] = choice.args();
        let table = TableId::from_cell(table);
        let position = self.tables[table].position;
        let mut is_stale = false;
        if self.tables.schedule.is_leader(position) {
            if let Some(next) = self.resume_some(position) {
                return next;
            }
            is_stale = self.tables.complete(position);
        } else {
            self.tables.schedule.stack[position as usize].choice = None;
        }
        self.leave_generator(choice);
        self.numbering.variables.clear();
        self.numbering.variables.extend(choice.args_from(FIXED));
        self.pop_choice();
        let next = self.use_table(table, negated != Cell::ZERO);
        // This call still gets the answers, as it began before the update.
        if is_stale {
            self.tables.invalidate(table);
        }
        next
    }

    /// Resumes a consumer that has answers to see. When none has, no negation can be decided
    /// without the others, so one is delayed.
    #[inline(always)]
    fn resume_some(&mut self, leader: u32) -> Option<Step> {
        while let Some(consumer) = self.tables.schedule.next_ready(leader) {
            if self.resume(consumer) {
                return Some(self.consume(consumer));
            }
        }
        while let Some(consumer) = self.tables.schedule.next_negation(leader) {
            let table = self.tables.schedule.consumers[consumer as usize].table;
            if !self.tables[table].has_true_answer && self.resume(consumer) {
                self.delay_negation(table);
                return Some(Ok(self.stacks.ret));
            }
        }
        None
    }

    fn leave_generator(&mut self, choice: Choice) {
        let [_, caller] = choice.args();
        self.tables.current = (caller.int() >= 0).then(|| TableId::from_cell(caller));
    }

    /// An exception is about to drop `choice`. Tables that it leaves unfinished are dropped too.
    pub(crate) fn abandon_tables(&mut self, choice: Choice) {
        if choice.resumes_at(&SCHEDULE) {
            self.leave_generator(choice);
            self.tables.abandon(self.tables[TableId::from_cell(choice.arg(0).get())].position);
        }
    }
}
