//! Adding answers to a table, and handing them to calls.
//!
//! A call's variables are trailed once, before its choice point is pushed. Each answer then just
//! overwrites them, and backtracking from one answer to the next has nothing to undo.

use super::schedule::Consumer;
use super::subsumption::NEXT_SUBSUMED;
use super::table::{Literal, TableId};
use super::tuples::with_words;
use super::well_founded::Value;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Step};
use crate::term::Cell;

/// Where a table's clauses return to. Its frame has the table and the call's variables.
pub(super) static NEW_ANSWER: Op = Op::Return(Machine::new_answer);

/// Its choice point has a complete table, the answer to give, and the variables.
static NEXT_ANSWER: Op = Op::Control(|machine| {
    let choice = machine.stacks.choice;
    let [table, answer] = choice.args();
    let (table, answer) = (TableId::from_cell(table), answer.int() as u32);
    let variables = choice.args_from(2);
    match machine.tables[table].next_answer(answer + 1) {
        Some(next) => choice.arg(1).set(Cell::small(next.into())),
        None => machine.pop_choice(),
    }
    Ok(machine.give_answer(table, answer, variables))
});

/// Its choice point has an incomplete table, a consumer of it, and the variables.
static NEXT_UNSEEN: Op = Op::Control(|machine| Ok(machine.next_unseen()));

/// What an answer costs, roughly.
#[inline(always)]
pub(super) fn answer_bytes(width: usize) -> usize {
    16 + width * 12
}

impl Machine {
    fn new_answer(&mut self) -> Step {
        let frame = self.stacks.frame;
        let id = TableId::from_cell(frame.slot(1).get());
        let width = frame.slot(0).get().as_count() - 1;
        with_words!(width, |index| frame.slot(2 + index).get(), |values| {
            self.add_answer(id, values)
        })
    }

    #[inline(never)]
    fn add_answer(&mut self, id: TableId, mut values: impl AsMut<[Cell]>) -> Step {
        let words = values.as_mut();
        if self.is_bounded(words) && !self.bound_answer(self.tables[id].predicate, words)? {
            return self.fail();
        }
        self.store(words)?;
        let table = &mut self.tables[id];
        // Only a conditional answer can gain by being derived again.
        let (answer, is_new) = match table.conditions {
            Some(_) => table.answers.insert(words),
            None => (table.answers.len(), table.answers.add(words)),
        };
        if is_new || self.tables[id].conditions.is_some() {
            self.record_answer(id, answer, is_new);
            self.attend_if_needed()?;
            self.prune_if_settled(id);
        }
        self.fail()
    }

    #[inline(always)]
    fn record_answer(&mut self, id: TableId, answer: u32, is_new: bool) {
        if self.has_delays() {
            self.record_condition(id, answer, is_new);
        } else {
            let table = &mut self.tables[id];
            table.has_true_answer = true;
            if table.value(answer) == Value::Undefined {
                table.set_value(answer, Value::True);
            }
        }
        if is_new {
            let table = &mut self.tables[id];
            table.has_open_answer |= !self.numbering.variables.is_empty();
            let (position, width) = (table.position, table.answers.width());
            self.tables.schedule.wake(position);
            self.charge(answer_bytes(width));
        }
    }

    /// A ground call that has succeeded skips its other clauses.
    #[inline(always)]
    fn prune_if_settled(&mut self, id: TableId) {
        if self.tables[id].is_settled()
            && let Some(choice) =
                self.tables.schedule.stack[self.tables[id].position as usize].choice
        {
            self.cut(self.stacks.mark(choice));
        }
    }

    #[inline(always)]
    fn trail_variables(&mut self) {
        for &variable in &self.numbering.variables {
            self.terms.heap.bind(variable, variable);
        }
    }

    /// Gives a table's answers to the variables in `numbering`.
    #[inline(always)]
    pub(super) fn return_answers(&mut self, id: TableId) -> Step {
        let table = &self.tables[id];
        if table.answers.len() != 1 || table.conditions.is_some() || table.has_open_answer {
            return self.return_any_answers(id);
        }
        for (&variable, &word) in self.numbering.variables.iter().zip(table.answers.words()) {
            self.terms.heap.bind(variable, word);
        }
        Ok(self.stacks.ret)
    }

    #[inline(never)]
    fn return_any_answers(&mut self, id: TableId) -> Step {
        let Some(first) = self.tables[id].next_answer(0) else { return self.fail() };
        let second = self.tables[id].next_answer(first + 1);
        if second.is_some()
            && let Some((pipe, bytes)) = self.pour_answers(id, first)
        {
            return self.close_pipe(pipe, bytes);
        }
        self.trail_variables();
        if let Some(second) = second {
            self.push_variables(&NEXT_ANSWER, [id.to_cell(), Cell::small(second.into())]);
        }
        let variables = std::mem::take(&mut self.numbering.variables);
        let next = self.give_answer(id, first, variables.iter().copied());
        self.numbering.variables = variables;
        Ok(next)
    }

    /// Gives a resumed consumer, whose variables are in `numbering`, the answers that it has not seen.
    pub(super) fn consume(&mut self, consumer: u32) -> Step {
        let Consumer { table, next_answer, .. } = self.tables.schedule.consumers[consumer as usize];
        if let Some((pipe, bytes)) = self.pour_answers(table, next_answer) {
            let (count, position) = (self.tables[table].answers.len(), self.tables[table].position);
            self.tables.schedule.consumers[consumer as usize].next_answer = count;
            self.tables.schedule.park(consumer, position);
            return self.close_pipe(pipe, bytes);
        }
        self.trail_variables();
        self.push_variables(&NEXT_UNSEEN, [table.to_cell(), Cell::small(consumer.into())]);
        Ok(self.next_unseen())
    }

    #[inline(always)]
    fn next_unseen(&mut self) -> Pc {
        let choice = self.stacks.choice;
        let [table, consumer] = choice.args();
        let (id, consumer) = (TableId::from_cell(table), consumer.int() as u32);
        let seen = self.tables.schedule.consumers[consumer as usize].next_answer;
        let Some(answer) = self.tables[id].next_answer(seen) else {
            let position = self.tables[id].position;
            self.tables.schedule.park(consumer, position);
            self.pop_choice();
            return self.backtrack();
        };
        self.tables.schedule.consumers[consumer as usize].next_answer = answer + 1;
        self.give_answer(id, answer, choice.args_from(2))
    }

    #[inline(always)]
    fn give_answer(
        &mut self,
        id: TableId,
        answer: u32,
        variables: impl Iterator<Item = Cell> + Clone,
    ) -> Pc {
        let table = &self.tables[id];
        let words = table.answers.get(answer);
        if table.has_open_answer {
            variables.clone().for_each(|variable| variable.address().set(variable));
            self.terms.heap.unify_stored(variables, words, &mut self.instances);
        } else {
            variables.zip(words).for_each(|(variable, &word)| variable.address().set(word));
        }
        if table.value(answer) == Value::Undefined {
            self.delay(Literal::Answer(self.tables.weak(id), answer));
        }
        self.stacks.ret
    }

    pub(crate) fn sweep_tables(&mut self) {
        let reading = self
            .stacks
            .choices()
            .filter(|choice| choice.resumes_at(&NEXT_ANSWER) || choice.resumes_at(&NEXT_SUBSUMED));
        self.tables
            .sweep(|| reading.map(|choice| TableId::from_cell(choice.arg(0).get())).collect());
    }
}
