//! The error for running out of time or memory, and whom it blames.

use super::attention::REVIEW_STEP;
use super::{Bag, Exception, Machine};
use crate::program::PredicateId;
use crate::term::atom;

impl Machine {
    #[cold]
    pub(super) fn out_of(&mut self, resource: &str) -> Exception {
        self.exhausted(resource, self.greatest_consumer())
    }

    /// `error(resource_error(Resource), Kind(Goal))`, with the most general goal of a predicate.
    pub(super) fn exhausted(
        &mut self,
        resource: &str,
        culprit: Option<(&str, PredicateId)>,
    ) -> Exception {
        // Once this is caught, what was measured no longer holds.
        self.attention.allowance = -1;
        let culprit = match culprit {
            None => self.terms.heap.variable(),
            Some((kind, id)) => {
                let (goal, _) = self.terms.heap.skeleton(self.program[id].functor);
                let goal = self.as_written(goal);
                self.terms.build(kind, &[goal])
            }
        };
        let resource = self.terms.atom(resource);
        let formal = self.terms.build("resource_error", &[resource]);
        Exception(self.terms.apply(atom::ERROR, &[formal, culprit]))
    }

    /// What has grown most: the `table`, the `clauses` or the `stacks` of a predicate.
    fn greatest_consumer(&self) -> Option<(&'static str, PredicateId)> {
        let tables = self.tables.bytes_by_predicate().map(|(id, bytes)| (bytes, "table", id));
        let dynamic = self.program.iter().filter(|(_, predicate)| predicate.dynamic);
        let clauses = dynamic.map(|(id, predicate)| (predicate.relation.bytes(), "clauses", id));
        let bags: usize = self.bags.iter().map(Bag::bytes).sum();
        let stacks = self.busiest_predicate().map(|id| (self.stack_bytes() + bags, "stacks", id));
        // A store is to blame only if it is a fair share of all.
        let share = self.memory_used().max(REVIEW_STEP) / 8;
        let stores = tables.chain(clauses).filter(|&(bytes, ..)| bytes >= share);
        stores.chain(stacks).max().map(|(_, kind, id)| (kind, id))
    }
}
