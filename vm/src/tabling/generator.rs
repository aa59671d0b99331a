//! A tabled call: finding its table, and driving the evaluation of a new one.

use smallvec::SmallVec;

use super::answers::NEW_ANSWER;
use super::table::{State, TableId};
use crate::code::{Op, Pc};
use crate::machine::{Choice, Machine, Outcome, Step};
use crate::program::PredicateId;
use crate::term::Cell;

/// Reached when a new table's clauses are exhausted, and again after each consumer that it resumes.
/// Its choice point has the table, the caller's table or -1, whether the call is negated, and the
/// call's variables.
pub(super) static SCHEDULE: Op = Op::Control(Machine::schedule);
const FIXED: usize = 3;

/// What a table costs, roughly, beside its call's arguments.
const TABLE_BYTES: usize = 96;

impl Machine {
    /// Calls a tabled predicate, or negates the call. The arguments are in the registers.
    #[inline(never)]
    pub(crate) fn call_tabled(
        &mut self,
        predicate: PredicateId,
        clauses: Pc,
        negated: bool,
    ) -> Step {
        let arity = self.program[predicate].relation.arity();
        let (table, is_new) = self.with_stored(
            arity,
            |machine, index| machine.registers.0[index],
            #[inline(always)]
            |machine, call| {
                // The clauses get the pool's ground terms, which their own calls need not store again.
                let ground =
                    machine.registers.0.iter_mut().zip(call).filter(|(_, word)| word.is_compound());
                ground.for_each(|(register, &word)| *register = word);
                machine.tables.find_or_add(predicate, call, machine.numbering.variables.len())
            },
        )?;
        if !is_new {
            return self.use_table(table, negated);
        }
        let caller = self.tables.current.replace(table).map_or(Cell::small(-1), TableId::to_cell);
        self.push_variables(&SCHEDULE, [table.to_cell(), caller, Cell::small(negated.into())]);
        self.tables[table].position = self.tables.schedule.begin(table, self.stacks.choice);
        self.push_frame(&NEW_ANSWER, [table.to_cell()], self.stacks.choice.args_from(FIXED));
        self.clear_delays();
        self.stacks.entry_choice = self.stacks.choice;
        self.charge(TABLE_BYTES + arity * 16);
        Ok(clauses)
    }

    /// Gives `then` the stored words of `count` terms, whose variables are left in `numbering`.
    /// Each small count gets code of its own, with no loops and no buffer.
    #[inline(always)]
    pub(super) fn with_stored<T>(
        &mut self,
        count: usize,
        term: impl Fn(&Machine, usize) -> Cell,
        then: impl Fn(&mut Machine, &[Cell]) -> T,
    ) -> Outcome<T> {
        macro_rules! with {
            ($words:expr) => {{
                let mut words = $words;
                self.store(&mut words)?;
                Ok(then(self, &words))
            }};
        }
        match count {
            1 => with!([term(self, 0)]),
            2 => with!([term(self, 0), term(self, 1)]),
            3 => with!([term(self, 0), term(self, 1), term(self, 2)]),
            _ => with!((0..count).map(|index| term(self, index)).collect::<SmallVec<[Cell; 8]>>()),
        }
    }

    /// Pushes a choice point with `fixed`, then the variables in `numbering`.
    #[inline(always)]
    pub(super) fn push_variables<const N: usize>(
        &mut self,
        alternative: &'static Op,
        fixed: [Cell; N],
    ) {
        let first = self.open_choice(Pc::of(alternative), N + self.numbering.variables.len());
        let terms = fixed.iter().chain(&self.numbering.variables);
        terms.enumerate().for_each(|(index, &term)| (first + index).set(term));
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
