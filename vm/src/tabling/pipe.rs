//! The tight loop of a last goal.
//!
//! When ground rows or answers go straight to a table or to a `findall`, binding variables and
//! backtracking for each is wasted work: every solution is the row, rearranged. Anything else takes
//! the general way, through [`NEW_ANSWER`] or [`COLLECT`].

use super::Tables;
use super::answers::{NEW_ANSWER, answer_bytes};
use super::table::TableId;
use super::tuples::TupleSet;
use crate::code::Pc;
use crate::machine::{Bag, COLLECT, Machine, Step};
use crate::term::{Cell, Stored};

const WIDEST: usize = 4;

/// How to make a solution of a row.
#[derive(Clone, Copy)]
pub struct Pipe {
    /// Without one, solutions go to the newest bag.
    table: Option<TableId>,
    /// Each is itself, or if it is a numbered variable, that column of the row.
    words: [Cell; WIDEST],
}

#[inline(always)]
fn word_of(word: Cell, row: &[Cell]) -> Cell {
    if let Stored::Numbered(column) = word.stored() { row[column] } else { word }
}

impl Pipe {
    /// Gives the bytes that the solutions take.
    #[inline(always)]
    pub fn pour<'a>(
        &self,
        rows: impl Iterator<Item = &'a [Cell]>,
        tables: &mut Tables,
        bags: &mut [Bag],
    ) -> usize {
        let Some(table) = self.table else {
            return bags.last_mut().map_or(0, |bag| self.fill_bag(rows, bag));
        };
        let answers = &mut tables[table].answers;
        let before = answers.len();
        match answers.width() {
            1 => self.fill_table::<1>(rows, answers),
            2 => self.fill_table::<2>(rows, answers),
            3 => self.fill_table::<3>(rows, answers),
            _ => self.fill_table::<WIDEST>(rows, answers),
        }
        (answers.len() - before) as usize * answer_bytes(answers.width())
    }

    #[inline(never)]
    fn fill_bag<'a>(&self, rows: impl Iterator<Item = &'a [Cell]>, bag: &mut Bag) -> usize {
        let (before, word) = (bag.bytes(), self.words[0]);
        bag.add_stored(rows.map(|row| word_of(word, row)));
        bag.bytes() - before
    }

    #[inline(never)]
    fn fill_table<'a, const WIDTH: usize>(
        &self,
        rows: impl Iterator<Item = &'a [Cell]>,
        answers: &mut TupleSet,
    ) {
        let words: [Cell; WIDTH] = std::array::from_fn(|index| self.words[index]);
        if let Stored::Numbered(column) = words[WIDTH - 1].stored()
            && !words[..WIDTH - 1].iter().any(|word| word.is_marker())
        {
            return answers.add_endings(words, rows.map(|row| row[column]));
        }
        for row in rows {
            answers.add(&words.map(|word| word_of(word, row)));
        }
    }
}

impl Machine {
    /// A pipe from rows whose columns bind `variables`, if success would add a true, ground solution.
    #[inline(always)]
    pub(crate) fn open_pipe(&self, variables: &[Cell]) -> Option<Pipe> {
        let frame = self.stacks.frame;
        let (table, slots) = if self.stacks.ret == Pc::of(&NEW_ANSWER) {
            let id = TableId::from_cell(frame.slot(1).get());
            let width = self.tables[id].answers.width();
            if !(1..=WIDEST).contains(&width) || self.tables[id].conditions.is_some() {
                return None;
            }
            (Some(id), 2..2 + width)
        } else if self.stacks.ret == Pc::of(&COLLECT) {
            (None, 1..2)
        } else {
            return None;
        };
        let mut words = [Cell::NIL; WIDEST];
        for (word, slot) in words.iter_mut().zip(slots) {
            *word = frame.slot(slot).get().deref();
            if word.is_var() {
                *word = Cell::numbered(variables.iter().position(|variable| variable == word)?);
            } else if word.is_compound() && self.terms.heap.owns(*word) {
                return None;
            }
        }
        (!self.has_delays()).then_some(Pipe { table, words })
    }

    /// Pours a table's answers from `first` on, if the variables in `numbering` have a pipe.
    /// Gives that, and the bytes that went through it.
    #[inline(always)]
    pub(super) fn pour_answers(&mut self, source: TableId, first: u32) -> Option<(Pipe, usize)> {
        let pipe = self.open_pipe(&self.numbering.variables)?;
        let from = &mut self.tables[source];
        let width = from.answers.width();
        if from.has_open_answer
            || from.conditions.is_some()
            || width == 0
            || pipe.table == Some(source)
        {
            return None;
        }
        let answers = std::mem::take(&mut from.answers);
        let rows = answers.words()[first as usize * width..].chunks_exact(width);
        let bytes = pipe.pour(rows, &mut self.tables, &mut self.bags);
        self.tables[source].answers = answers;
        Some((pipe, bytes))
    }

    /// Backtracks after `bytes` of new solutions have gone through a pipe.
    #[inline(always)]
    pub(crate) fn close_pipe(&mut self, pipe: Pipe, bytes: usize) -> Step {
        if bytes > 0 {
            if let Some(id) = pipe.table {
                self.tables[id].has_true_answer = true;
                self.tables.schedule.wake(self.tables[id].position);
            }
            self.charge(bytes);
        }
        self.attend_if_needed()?;
        self.fail()
    }
}
