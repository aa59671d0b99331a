//! Takes an object out of the program again.

use super::predicate::Unit;
use super::{PredicateId, UnitId};
use crate::machine::Machine;

/// About what a private predicate keeps once it is empty.
const PRIVATE_BYTES: usize = 1024;

impl Machine {
    /// Removes a unit's clauses. Goals that are running keep seeing them.
    pub fn unload(&mut self, unit: UnitId) {
        let Some(Unit { predicates, private_names, declared, uses, source, pool_bytes, .. }) =
            self.program.units.remove(&unit)
        else {
            return;
        };
        for id in predicates {
            if self.program[id].private {
                self.retire_private(id);
            } else {
                self.redefine(id);
                self.tables.invalidate_readers(id);
            }
            let relation = &mut self.program[id].relation;
            let had_hidden = relation.has_hidden();
            relation.remove_unit(unit);
            if had_hidden {
                relation.hide_duplicates();
            }
            self.charge(self.program[id].relation.bytes());
        }
        self.undeclare(declared);
        uses.into_iter().for_each(|usage| self.drop_use(usage));
        self.forget_warnings_of(source);
        // Within a query, only a sweep can free the names.
        let retired = if self.queries() > 0 { private_names.len() * PRIVATE_BYTES } else { 0 };
        self.postpone_sweep(-pool_bytes - retired as isize);
        self.program.retired_names.extend(private_names);
    }

    fn retire_private(&mut self, id: PredicateId) {
        let predicate = &mut self.program[id];
        predicate.link.unlink();
        let dispatch = predicate.dispatch.take();
        self.program.graveyard.extend(dispatch);
        self.tables.invalidate_calls_of(self.hooks.holds);
    }
}
