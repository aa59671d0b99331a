//! The tight loop of a rule's last goal.
//!
//! When ground rows or answers go straight to a table, binding variables and backtracking for each
//! is wasted work: every answer is the row, rearranged. Anything else takes the general way, through
//! [`NEW_ANSWER`].

use super::answers::{NEW_ANSWER, answer_bytes};
use super::table::TableId;
use super::trie::TupleSet;
use crate::code::Pc;
use crate::machine::{Machine, Step};
use crate::term::Cell;

const WIDEST: usize = 4;

/// How to make a table's answer of a row.
#[derive(Clone, Copy)]
pub struct Pipe {
    pub table: TableId,
    /// For each word of the answer: the column that it comes from, or else the word itself.
    columns: [Option<u16>; WIDEST],
    constants: [Cell; WIDEST],
}

impl Pipe {
    #[inline(always)]
    pub fn pour<'a>(&self, rows: impl Iterator<Item = &'a [Cell]>, answers: &mut TupleSet) {
        match answers.width() {
            1 => self.pour_as::<1>(rows, answers),
            2 => self.pour_as::<2>(rows, answers),
            3 => self.pour_as::<3>(rows, answers),
            _ => self.pour_as::<WIDEST>(rows, answers),
        }
    }

    #[inline(never)]
    fn pour_as<'a, const WIDTH: usize>(
        &self,
        rows: impl Iterator<Item = &'a [Cell]>,
        answers: &mut TupleSet,
    ) {
        let Pipe { columns, constants, .. } = *self;
        rows.for_each(
            #[inline(always)]
            |row| {
                let answer: [Cell; WIDTH] = std::array::from_fn(|word| {
                    columns[word].map_or(constants[word], |column| row[column as usize])
                });
                answers.insert(&answer);
            },
        );
    }
}

impl Machine {
    /// A pipe from rows whose columns bind `variables`, if success would add a true, ground answer.
    #[inline(always)]
    pub(crate) fn open_pipe(&self, variables: &[Cell]) -> Option<Pipe> {
        if self.stacks.ret != Pc::of(&NEW_ANSWER) || self.has_delays() {
            return None;
        }
        let frame = self.stacks.frame;
        let table = TableId::from_cell(frame.slot(1).get());
        let width = self.tables[table].answers.width();
        if !(1..=WIDEST).contains(&width) || self.tables[table].conditions.is_some() {
            return None;
        }
        let mut pipe = Pipe { table, columns: [None; WIDEST], constants: [Cell::NIL; WIDEST] };
        for word in 0..width {
            let term = frame.slot(2 + word).get().deref();
            if term.is_var() {
                let column = variables.iter().position(|&variable| variable == term)?;
                pipe.columns[word] = Some(column.try_into().ok()?);
            } else if term.is_compound() && self.terms.heap.owns(term) {
                return None;
            }
            pipe.constants[word] = term;
        }
        Some(pipe)
    }

    /// Pours a table's answers from `first` on, if the variables in `numbering` have a pipe.
    /// Gives the destination and how many answers it had.
    #[inline(always)]
    pub(super) fn pour_answers(&mut self, source: TableId, first: u32) -> Option<(TableId, u32)> {
        let pipe = self.open_pipe(&self.numbering.variables)?;
        let (from, to) = self.tables.pair(source, pipe.table)?;
        if from.has_open_answer || from.conditions.is_some() {
            return None;
        }
        let before = to.answers.len();
        pipe.pour(
            (first..from.answers.len()).map(|answer| from.answers.get(answer)),
            &mut to.answers,
        );
        Some((pipe.table, before))
    }

    /// Backtracks after a pipe has filled a table that had `before` answers.
    #[inline(always)]
    pub(crate) fn close_pipe(&mut self, id: TableId, before: u32) -> Step {
        let table = &mut self.tables[id];
        let added = (table.answers.len() - before) as usize;
        if added > 0 {
            table.has_true_answer = true;
            let (position, width) = (table.position, table.answers.width());
            self.tables.schedule.wake(position);
            self.charge(added * answer_bytes(width));
            self.attend_if_needed()?;
        }
        self.fail()
    }
}
