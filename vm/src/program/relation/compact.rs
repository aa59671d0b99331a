//! Dropping removed entries, once they cost more than that does.

use super::{ALIVE, Body, Relation};
use crate::code::Block;
use crate::program::index::Index;
use std::sync::Arc;

impl Relation {
    /// How many entries [`compact`](Self::compact) may drop, as far as is known.
    fn garbage(&self) -> usize {
        (self.removed as usize - self.duplicates.len()).saturating_sub(self.pinned)
    }

    /// Unlike [`is_wasteful`](Self::is_wasteful), this counts what running calls once kept.
    pub fn is_mostly_removed(&self) -> bool {
        self.removed as usize - self.duplicates.len() > self.len()
    }

    /// Whether compacting would cost less than the garbage does, given `overhead` more steps.
    pub fn is_wasteful(&self, overhead: usize) -> bool {
        let cost = self.count as usize + overhead;
        self.garbage() * 2 > cost || self.garbage() > 0 && self.skipped.get() > 8 * cost
    }

    /// Drops the removed entries, and gives back their code. Running calls may see the first
    /// `in_use` entries, so those stay as they are, and the indexes keep their numbers.
    pub fn compact(&mut self, in_use: u32) -> Vec<Block> {
        let mut old = std::mem::replace(self, Relation::new(self.arity));
        let mut duplicates = std::mem::take(&mut old.duplicates);
        duplicates.sort_unstable();
        if in_use > 0 {
            self.indexes = old.indexes.iter().map(|index| Index::new(index.pattern)).collect();
        }
        let mut bodies = std::mem::take(&mut old.bodies).into_iter();
        let mut unused = Vec::new();
        // For each old entry, the number of the first new one that is not before it.
        let mut numbers = Vec::with_capacity(old.count as usize + 1);
        for entry in 0..old.count {
            numbers.push(self.count);
            let body = bodies.next().unwrap_or(Body::Fact);
            let is_duplicate = duplicates.binary_search(&entry).is_ok();
            if old.is_removed(entry) && !is_duplicate && entry >= in_use {
                unused.extend(if let Body::Clause(clause) = body {
                    Arc::into_inner(clause).map(|clause| clause.code)
                } else {
                    None
                });
                continue;
            }
            self.push(old.words(entry), body, old.is_at_front(entry));
            self.note_line(old.line(entry));
            if old.is_removed(entry) {
                self.removal_times.resize(self.count as usize - 1, ALIVE);
                self.removal_times.push(old.removal_time(entry));
                self.removed += 1;
                self.duplicates.extend(is_duplicate.then_some(self.count - 1));
            }
        }
        numbers.push(self.count);
        (self.time, self.pinned) = (old.time, self.removed as usize - self.duplicates.len());
        for (unit, entries) in old.origins {
            self.origins
                .push((unit, numbers[entries.start as usize]..numbers[entries.end as usize]));
        }
        self.origins.retain(|(_, entries)| !entries.is_empty());
        unused
    }
}
