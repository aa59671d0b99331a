//! Tables as terms, for messages and for the built-ins that look into them.

use super::table::TableId;
use crate::machine::Machine;
use crate::term::{Cell, atom};

impl Machine {
    /// A table's call. Its variables are left in `instances`, in the order of an answer's words.
    pub(super) fn table_goal(&mut self, id: TableId) -> Cell {
        self.instances.clear();
        let words = self.tables.call(id).iter();
        let args: Vec<Cell> =
            words.map(|&word| self.terms.heap.instantiate(word, &mut self.instances)).collect();
        let predicate = self.tables[id].predicate;
        match args[..] {
            [goal] if predicate == self.hooks.holds => {
                goal.matching(atom::COLON).map_or(goal, |[_, inner]| inner)
            }
            _ => self.terms.heap.compound(self.program[predicate].functor, args),
        }
    }
}
