//! Giving back the predicates that have only been mentioned, and the private names of the units
//! that are gone. Without this, each new name in a query would cost memory for good.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{PredicateId, Program};
use crate::code::Block;
use crate::machine::Machine;
use crate::term::{Atom, Marks};

/// So many predicates may be added, at least, before the unused ones are sought.
const LEAST_ALLOWANCE: usize = 4096;

pub struct Forgotten {
    pub free: Vec<PredicateId>,
    /// How many predicates the last search kept, and how many more may come before the next.
    kept: usize,
    allowance: usize,
    /// The hashes of the names that it gave back.
    names: FxHashSet<u64>,
}

impl Default for Forgotten {
    fn default() -> Forgotten {
        Forgotten {
            free: Vec::new(),
            kept: 0,
            allowance: LEAST_ALLOWANCE,
            names: FxHashSet::default(),
        }
    }
}

impl Program {
    /// The predicates that any code calls, be it removed or not.
    fn callees(&self) -> impl Iterator<Item = PredicateId> {
        let clauses = self.iter().flat_map(|(_, predicate)| predicate.relation.clauses());
        clauses.map(|clause| &clause.code).chain(&self.graveyard).flat_map(Block::callees)
    }

    /// With no query open, nothing can mention a retired name.
    pub fn free_retired_names(&mut self) {
        self.free_names.append(&mut self.retired_names);
    }

    /// Frees the retired names that no code calls and no term has, once all else is marked.
    pub fn sweep_retired_names(&mut self, marks: &mut Marks) {
        if self.retired_names.is_empty() {
            return;
        }
        let called: FxHashSet<Atom> = self.callees().map(|id| self[id].functor.name()).collect();
        for name in std::mem::take(&mut self.retired_names) {
            let is_mentioned = marks.has_atom(name) || called.contains(&name);
            if is_mentioned { &mut self.retired_names } else { &mut self.free_names }.push(name);
            marks.atom(name);
        }
    }
}

impl Machine {
    /// Only with no query open. Links and tables refer to predicates, so they all go too.
    pub(crate) fn forget_unused_predicates(&mut self) {
        let Forgotten { kept, allowance, .. } = self.program.forgotten;
        if self.program.ids().len() < kept + allowance.max(kept) {
            return;
        }
        let is_idle =
            |id: &PredicateId| !self.program[*id].is_defined() || self.program[*id].derived;
        let (count, idle) = (self.program.ids().len(), self.program.ids().filter(is_idle).count());
        if idle < allowance.max(kept) / 2 {
            self.program.forgotten.kept = count;
            return;
        }
        self.unlink_all();
        self.tables.clear();
        self.sweep_stores();

        let program = &mut self.program;
        let mut used: FxHashSet<PredicateId> = program.callees().collect();
        used.extend([self.hooks.undefined, self.hooks.holds]);
        used.extend(program.units.values().flat_map(|unit| unit.mentioned()));
        let mut unused: Vec<_> =
            program.ids().filter(|id| !used.contains(id) && program[*id].is_blank()).collect();
        // The lowest are used first.
        unused.sort_unstable_by(|a, b| b.cmp(a));
        let hash = |&id: &PredicateId| {
            FxBuildHasher.hash_one(self.terms.atoms.name(program[id].functor.name()))
        };
        let names: FxHashSet<u64> = unused.iter().map(hash).collect();
        unused.into_iter().for_each(|id| program.remove(id));

        // Names that come back are the program's own, which must not keep costing it its tables.
        if 2 * names.intersection(&program.forgotten.names).count() > names.len() {
            program.forgotten.allowance = 2 * allowance.max(kept);
        }
        (program.forgotten.kept, program.forgotten.names) = (program.ids().len(), names);
    }
}
