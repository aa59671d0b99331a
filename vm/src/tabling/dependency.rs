//! Keeping tables fresh: who read what, and whom an update outdates.
//!
//! A table that calls a dynamic predicate is noted as a reader of that call's bound arguments, and
//! becomes volatile. A table that uses a volatile one is noted as its dependent, and becomes so too.
//! An update retires the readers whose arguments it fits, and all that depend on them. Tables over
//! static predicates alone leave no trace here.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Tables;
use super::table::{State, TableId, Weak};
use super::tuples::TupleSet;
use crate::machine::Machine;
use crate::program::{Pattern, PredicateId, members};
use crate::term::Cell;

type WeakList = SmallVec<[Weak; 2]>;

/// The tables that called one predicate with one set of bound arguments, by those arguments.
struct Readers {
    pattern: Pattern,
    keys: TupleSet,
    tables: Vec<WeakList>,
}

#[derive(Default)]
pub struct Dependencies {
    readers: FxHashMap<PredicateId, Vec<Readers>>,
    dependents: FxHashMap<TableId, WeakList>,
    reading_all: WeakList,
}

impl Dependencies {
    pub fn keys(&self) -> impl Iterator<Item = &TupleSet> {
        self.readers.values().flatten().map(|readers| &readers.keys)
    }

    pub fn bytes(&self) -> usize {
        let lists = self
            .readers
            .values()
            .flatten()
            .flat_map(|readers| &readers.tables)
            .chain(self.dependents.values());
        lists.map(|list| 32 + size_of_val(&**list)).sum::<usize>()
            + self.keys().map(TupleSet::bytes).sum::<usize>()
    }
}

/// Adds a table unless it has just been added, and says whether it did.
fn note(list: &mut WeakList, table: Weak) -> bool {
    match list.last_mut() {
        Some(last) if *last == table => return false,
        Some(last) if last.id == table.id => *last = table,
        _ => list.push(table),
    }
    true
}

impl Machine {
    /// The current table, if any, is looking at the program itself, so any change outdates it.
    pub(crate) fn note_reflection(&mut self) {
        if let Some(reader) = self.tables.current {
            self.program.observe_prefix("");
            self.tables[reader].is_volatile = true;
            let reader = self.tables.weak(reader);
            note(&mut self.tables.dependencies.reading_all, reader);
        }
    }

    /// The current table is calling a dynamic predicate, whose arguments are in the registers.
    #[inline(never)]
    pub(crate) fn note_read(&mut self, predicate: PredicateId, pattern: Pattern) {
        let Some(reader) = self.tables.current else { return };
        let mut key = SmallVec::<[Cell; 4]>::new();
        for column in members(pattern.columns) {
            let term = self.registers.0[column].deref();
            key.push(if pattern.whole >> column & 1 == 0 { term.principal() } else { term });
        }
        // The compounds that are left are small and ground.
        if pattern.whole != 0 {
            let _ = self.terms.store(&mut key, &mut self.numbering);
        }
        self.tables[reader].is_volatile = true;
        let reader = self.tables.weak(reader);
        let all = self.tables.dependencies.readers.entry(predicate).or_default();
        let position =
            all.iter().position(|readers| readers.pattern == pattern).unwrap_or_else(|| {
                all.push(Readers { pattern, keys: TupleSet::new(key.len()), tables: Vec::new() });
                all.len() - 1
            });
        let readers = &mut all[position];
        let (number, is_new) = match key[..] {
            [word] => readers.keys.insert(&[word]),
            _ => readers.keys.insert(&key),
        };
        if is_new {
            readers.tables.push(WeakList::new());
        }
        if note(&mut readers.tables[number as usize], reader) {
            self.charge(if is_new { 64 } else { 8 });
        }
    }
}

impl Tables {
    /// The current table is taking the answers of `used`.
    #[inline(always)]
    pub(super) fn note_use(&mut self, used: TableId) {
        if let Some(user) = self.current
            && (self[used].is_volatile || self[used].state == State::Incomplete)
        {
            self.note_volatile_use(used, user);
        }
    }

    #[inline(never)]
    fn note_volatile_use(&mut self, used: TableId, user: TableId) {
        // A table that is settled before its component may yet turn out volatile, or be abandoned.
        if self[used].state == State::Incomplete {
            self.schedule.depend_on(self[used].position);
        } else {
            self.add_dependent(used, user);
        }
    }

    pub(super) fn add_dependent(&mut self, table: TableId, dependent: TableId) {
        self[dependent].is_volatile = true;
        if table != dependent {
            let dependent = self.weak(dependent);
            note(self.dependencies.dependents.entry(table).or_default(), dependent);
        }
    }

    /// Drops a table that an exception has left unfinished. If the current table catches that, it
    /// depends on what the dropped one has read, which is too rare to track: any update outdates it.
    pub(super) fn abandon_table(&mut self, id: TableId) {
        let is_stale = self.schedule.stack[self[id].position as usize].is_stale;
        if let Some(catcher) = self.current.filter(|_| is_stale || self[id].is_volatile) {
            self[catcher].is_volatile = true;
            let (position, catcher) = (self[catcher].position, self.weak(catcher));
            self.schedule.stack[position as usize].is_stale |= is_stale;
            note(&mut self.dependencies.reading_all, catcher);
        }
        self.contenders.remove(&id);
        self.retire(id);
        // Only the models that it has watched depend on an incomplete table.
        let models = self.dependencies.dependents.remove(&id).unwrap_or_default();
        self.invalidate_each(models.into_vec());
    }

    /// Retires tables, and all that depend on them. An incomplete one is retired when it completes.
    pub(super) fn invalidate_each(&mut self, mut pending: Vec<Weak>) {
        while let Some(weak) = pending.pop() {
            let Some(id) = self.upgrade(weak) else { continue };
            if self[id].state == State::Incomplete {
                let position = self[id].position as usize;
                self.schedule.stack[position].is_stale = true;
            } else {
                self.retire(id);
                pending.extend(self.dependencies.dependents.remove(&id).into_iter().flatten());
            }
        }
    }

    pub(super) fn invalidate(&mut self, table: TableId) {
        self.invalidate_each(vec![self.weak(table)]);
    }

    pub fn invalidate_all(&mut self) {
        self.invalidate_each(self.live().map(|(id, _)| self.weak(id)).collect());
    }

    pub fn invalidate_calls_of(&mut self, predicate: PredicateId) {
        self.invalidate_each(self.of(predicate).into_iter().map(|id| self.weak(id)).collect());
    }

    /// Any of a dynamic predicate's clauses may have changed.
    pub fn invalidate_readers(&mut self, predicate: PredicateId) {
        let all = self.dependencies.readers.remove(&predicate).into_iter().flatten();
        let outdated = all.flat_map(|readers| readers.tables).flatten();
        let outdated = outdated.chain(self.dependencies.reading_all.drain(..)).collect();
        self.invalidate_each(outdated);
    }

    /// A clause with this head has come or gone.
    #[inline(always)]
    pub fn invalidate_readers_of(&mut self, predicate: PredicateId, head: &[Cell]) {
        if !self.dependencies.readers.is_empty() || !self.dependencies.reading_all.is_empty() {
            self.invalidate_fitting_readers(predicate, head);
        }
    }

    fn invalidate_fitting_readers(&mut self, predicate: PredicateId, head: &[Cell]) {
        let mut outdated: Vec<Weak> = self.dependencies.reading_all.drain(..).collect();
        for Readers { pattern, keys, tables } in
            self.dependencies.readers.get_mut(&predicate).into_iter().flatten()
        {
            let key: SmallVec<[Option<Cell>; 4]> = members(pattern.columns)
                .map(|column| pattern.symbol(column, head[column]))
                .collect();
            let numbers = match key.iter().copied().collect::<Option<SmallVec<[Cell; 4]>>>() {
                Some(exact) => keys.find(&exact).map_or(0..0, |number| number..number + 1),
                None => 0..keys.len(),
            };
            let fits = |&number: &u32| {
                keys.get(number).iter().zip(&key).all(|(&word, k)| k.is_none_or(|k| k == word))
            };
            numbers
                .filter(fits)
                .for_each(|number| outdated.extend(tables[number as usize].drain(..)));
        }
        self.invalidate_each(outdated);
    }

    /// Forgets the readers and dependents that have been retired.
    pub(super) fn prune_dependencies(&mut self) {
        let mut dependencies = std::mem::take(&mut self.dependencies);
        let prune = |list: &mut WeakList| {
            list.retain(|weak| self.upgrade(*weak).is_some());
            !list.is_empty()
        };
        prune(&mut dependencies.reading_all);
        dependencies.dependents.retain(|_, list| prune(list));
        for readers in dependencies.readers.values_mut().flatten() {
            let old = std::mem::replace(
                &mut readers.keys,
                TupleSet::new(readers.pattern.columns.count_ones() as usize),
            );
            let mut numbers = 0..;
            readers.tables.retain_mut(|list| {
                let key = old.get(numbers.next().unwrap_or_default());
                prune(list) && readers.keys.insert(key).1
            });
        }
        self.dependencies = dependencies;
    }
}
