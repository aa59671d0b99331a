//! Giving back removed clauses, dropped tables, pooled terms and atoms, once nothing uses them.

use rustc_hash::FxHashSet;

use super::Machine;
use super::select::relation_in_use;
use crate::code::Pc;
use crate::program::{PredicateId, Relation};
use crate::term::{Args, Marks};

impl Machine {
    /// Compacts those of the relations that no call is going through.
    pub(crate) fn compact_relations(&mut self, predicates: impl IntoIterator<Item = PredicateId>) {
        let in_use: FxHashSet<PredicateId> =
            self.stacks.choices().filter_map(relation_in_use).collect();
        for id in predicates.into_iter().filter(|id| !in_use.contains(id)) {
            let unused = self.program[id].relation.compact();
            self.program.graveyard.extend(unused);
        }
    }

    /// Only at a safe point.
    pub(super) fn sweep_stores(&mut self) {
        let is_wasteful = |relation: &Relation| relation.garbage() > relation.len();
        let wasteful =
            self.program.iter().filter(|(_, predicate)| is_wasteful(&predicate.relation));
        let wasteful: Vec<PredicateId> = wasteful.map(|(id, _)| id).collect();
        if !wasteful.is_empty() {
            self.compact_relations(wasteful);
        }
        self.sweep_tables();
        if !self.program.graveyard.is_empty() {
            self.sweep_code();
        }
    }

    fn sweep_code(&mut self) {
        let mut running: Vec<Pc> = self.tables.suspended_code().chain(self.last_calls).collect();
        self.each_continuation(|pc, _, _| running.push(pc));
        for choice in self.stacks.choices() {
            running.push(choice.alternative());
            running.extend(choice.alternative().clauses_left());
        }
        running.sort_unstable();
        self.program.graveyard.retain(|block| {
            let span = block.span();
            running
                .get(running.partition_point(|&pc| pc < span.start))
                .is_some_and(|&pc| pc < span.end)
        });
    }

    /// Only at a safe point, after the heap has been collected.
    pub(super) fn sweep_pool(&mut self, arity: usize) {
        let heap = &self.terms.heap;
        let mut marks = Marks::new(&self.terms.pool, &self.terms.atoms);
        marks.cells(Args::new(heap.base(), heap.used()));
        marks.cells(heap.trail.iter().map(|undo| undo.old));
        marks.cells(self.registers.0[..arity].iter().copied());
        marks.cells(self.stack_roots().into_iter().map(|root| root.get()));
        marks.cells(self.bags.iter().flat_map(|bag| bag.solutions.cells()).copied());
        self.program.mark(&mut marks);
        self.tables.mark(&mut marks);
        self.environment.mark(&mut marks);
        self.terms.pool.sweep(marks, &mut self.terms.atoms);
    }
}
