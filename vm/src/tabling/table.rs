//! The answers of one call.

use cranelift_entity::entity_impl;
use smallvec::SmallVec;

use super::tuples::TupleSet;
use super::well_founded::Value;
use crate::program::PredicateId;
use crate::term::Cell;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TableId(u32);
entity_impl!(TableId, "table");

impl TableId {
    #[inline(always)]
    pub fn to_cell(self) -> Cell {
        Cell::small(self.0.into())
    }

    #[inline(always)]
    pub fn from_cell(cell: Cell) -> TableId {
        TableId(cell.int() as u32)
    }
}

/// A reference that can tell when its table has been dropped, though the id is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weak {
    pub id: TableId,
    pub generation: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Incomplete,
    Complete,
    /// No new call finds it, but one that is running may still read it.
    Retired,
    Free,
}

/// What a conditional answer waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    /// That an answer of a table holds.
    Answer(Weak, u32),
    /// That a table has no answer.
    Not(Weak),
    Undefined,
}

/// One literal of one derivation of an answer. A derivation's literals are consecutive.
#[derive(Clone, Copy, PartialEq)]
pub struct Support {
    pub answer: u32,
    pub literal: Literal,
    pub is_last: bool,
}

/// The truth of a table's answers, where some are not plainly true.
#[derive(Default)]
pub struct Conditions {
    /// Answers beyond these are true.
    pub values: SmallVec<[Value; 16]>,
    pub supports: SmallVec<[Support; 1]>,
}

impl Conditions {
    pub fn derivations(&self) -> impl Iterator<Item = &[Support]> {
        self.supports.split_inclusive(|support| support.is_last)
    }
}

pub struct Table {
    /// The values of the call's variables, so what the call fixes is stored once.
    pub answers: TupleSet,
    pub conditions: Option<Box<Conditions>>,
    pub predicate: PredicateId,
    /// Its number among the predicate's calls.
    pub call: u32,
    pub generation: u32,
    /// While it is incomplete, its place on the completion stack.
    pub position: u32,
    pub state: State,
    pub has_true_answer: bool,
    pub has_open_answer: bool,
    /// Whether an update can change its answers.
    pub is_volatile: bool,
}

impl Table {
    #[inline(always)]
    pub fn value(&self, answer: u32) -> Value {
        let known =
            self.conditions.as_ref().and_then(|conditions| conditions.values.get(answer as usize));
        known.copied().unwrap_or(Value::True)
    }

    pub fn set_value(&mut self, answer: u32, value: Value) {
        if self.value(answer) != value {
            let values = &mut self.conditions.get_or_insert_default().values;
            values.resize(values.len().max(answer as usize + 1), Value::True);
            values[answer as usize] = value;
        }
    }

    /// The first answer from `start` on that is not false.
    #[inline(always)]
    pub fn next_answer(&self, start: u32) -> Option<u32> {
        (start..self.answers.len()).find(|&answer| self.value(answer) != Value::False)
    }

    /// Whether a ground call has succeeded, so that no more work can change its answers.
    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        self.has_true_answer && self.answers.width() == 0
    }

    pub fn bytes(&self) -> usize {
        let conditions = self.conditions.as_ref().map_or(0, |conditions| {
            size_of::<Conditions>() + conditions.values.len() + size_of_val(&*conditions.supports)
        });
        size_of::<Table>() + self.answers.bytes() + conditions
    }
}
