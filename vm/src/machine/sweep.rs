//! Giving back removed clauses, dropped tables, pooled terms and atoms, once nothing uses them.

use rustc_hash::FxHashMap;

use super::Machine;
use super::select::entries_in_use;
use crate::code::Pc;
use crate::program::PredicateId;
use crate::term::{Args, Marks};

impl Machine {
    pub(crate) fn compact_relations(&mut self, predicates: impl IntoIterator<Item = PredicateId>) {
        let mut in_use = FxHashMap::<PredicateId, u32>::default();
        for (id, entries) in self.stacks.choices().filter_map(entries_in_use) {
            in_use.entry(id).and_modify(|most| *most = entries.max(*most)).or_insert(entries);
        }
        for id in predicates {
            let kept = in_use.get(&id).copied().unwrap_or(0).max(self.journal.held(id));
            let unused = self.program[id].relation.compact(kept);
            self.program.graveyard.extend(unused);
        }
    }

    /// Only at a safe point.
    pub(crate) fn sweep_stores(&mut self) {
        let wasteful =
            self.program.iter().filter(|(_, predicate)| predicate.relation.is_mostly_removed());
        let wasteful: Vec<PredicateId> = wasteful.map(|(id, _)| id).collect();
        if !wasteful.is_empty() {
            self.compact_relations(wasteful);
        }
        self.drop_abandoned_evaluations();
        self.sweep_tables();
        if !self.program.graveyard.is_empty() {
            self.sweep_code();
        }
    }

    fn sweep_code(&mut self) {
        let mut running: Vec<Pc> = self.tables.suspended_code().chain(self.last_calls).collect();
        running.extend(&self.callers);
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
        self.bags.iter().for_each(|bag| bag.mark(&mut marks));
        self.seen.iter().for_each(|seen| seen.mark(&mut marks));
        self.evaluations.iter().for_each(|evaluation| evaluation.mark(&mut marks));
        self.program.mark(&mut marks);
        self.journal.mark(&mut marks);
        self.tables.mark(&mut marks);
        self.environment.mark(&mut marks);
        self.program.sweep_retired_names(&mut marks);
        self.terms.pool.sweep(marks, &mut self.terms.atoms);
    }
}
