//! Answer subsumption: of the answers that differ only in one argument, a table keeps the best.
//!
//! What is best may take the user's own predicate to tell, so the library's `'$keep_best'/5`
//! decides, between the clauses and the table. This is the bookkeeping that it asks for.

use smallvec::SmallVec;

use super::table::{State, TableId};
use super::tuples::TupleSet;
use super::well_founded::Value;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, atom};

/// An incomplete table's answers that have not been beaten, by their other arguments.
pub struct Contenders {
    /// Which of an answer's words is the value.
    value: usize,
    pub keys: TupleSet,
    answers: Vec<SmallVec<[u32; 2]>>,
}

impl Machine {
    /// For a table that has just begun, whose variables are in `numbering`.
    pub(super) fn keep_only_best(&mut self, table: TableId, column: usize, mode: Cell) {
        let (kept, found) = (self.registers.0[column].deref(), self.terms.heap.variable());
        self.registers.0[column] = found;
        let variables = &self.numbering.variables;
        let value = variables.iter().position(|&variable| variable == kept).unwrap_or_default();
        let key = self.terms.list(variables.iter().copied().filter(|&variable| variable != kept));
        let contenders =
            Contenders { value, keys: TupleSet::new(variables.len() - 1), answers: Vec::new() };
        self.tables.contenders.insert(table, contenders);
        let goal = self.terms.build("$keep_best", &[mode, table.to_cell(), key, found, kept]);
        self.solve_on_success(atom::SYSTEM, goal, self.stacks.mark(self.stacks.choice));
    }

    /// The table, and the number of `key` among its contenders.
    fn contest(&mut self, table: Cell, key: Cell) -> Outcome<(TableId, usize)> {
        let mut key = self.list_arg(key)?;
        self.store(&mut key)?;
        let id = self
            .tables
            .current
            .filter(|id| id.to_cell() == table && self.tables[*id].state == State::Incomplete);
        let contenders = id.and_then(|id| self.tables.contenders.get_mut(&id));
        let (Some(id), Some(contenders)) =
            (id, contenders.filter(|known| known.keys.width() == key.len()))
        else {
            return Err(self.domain_error("current_table", table));
        };
        let (number, _) = contenders.keys.insert(&key);
        contenders.answers.resize_with(contenders.keys.len() as usize, SmallVec::new);
        Ok((id, number as usize))
    }

    /// `rival(Answer, Value, Truth)` for each answer with this key that has not been beaten.
    pub(crate) fn rivals(&mut self, table: Cell, key: Cell) -> Outcome<Cell> {
        let (id, number) = self.contest(table, key)?;
        let (table, contenders) = (&self.tables[id], &self.tables.contenders[&id]);
        let mut rivals = SmallVec::<[Cell; 2]>::new();
        for &answer in
            contenders.answers[number].iter().filter(|&&answer| answer < table.answers.len())
        {
            let truth = match table.value(answer) {
                Value::False => continue,
                Value::Undefined => atom::UNDEFINED,
                Value::True => atom::TRUE,
            };
            let value = self
                .terms
                .heap
                .instantiate(table.answers.get(answer)[contenders.value], &mut Vec::new());
            rivals.push(
                self.terms.build("rival", &[Cell::small(answer.into()), value, Cell::atom(truth)]),
            );
        }
        Ok(self.terms.list(rivals))
    }

    /// Says that the table's next answer has this key and value, and withdraws those that it has `beaten`.
    pub(crate) fn supersede(
        &mut self,
        table: Cell,
        key: Cell,
        value: Cell,
        beaten: Cell,
    ) -> Outcome<()> {
        let (id, number) = self.contest(table, key)?;
        let beaten = self.list_arg(beaten)?;
        let mut answer = self.list_arg(key)?;
        answer.insert(self.tables.contenders[&id].value, value);
        self.store(&mut answer)?;
        let next = self.tables[id].answers.find(&answer).unwrap_or(self.tables[id].answers.len());
        let Some(contenders) = self.tables.contenders.get_mut(&id) else { return Ok(()) };
        let answers = &mut contenders.answers[number];
        let is_beaten = |answer: &u32| beaten.contains(&Cell::small((*answer).into()));
        let withdrawn: SmallVec<[u32; 2]> = answers.iter().copied().filter(is_beaten).collect();
        answers.retain(|answer| !is_beaten(answer) && *answer != next);
        answers.push(next);
        withdrawn.into_iter().for_each(|answer| self.tables[id].set_value(answer, Value::False));
        Ok(())
    }
}
