//! All tables, found by their calls.

use std::ops::{Index, IndexMut};

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::best::Contenders;
use super::bounds::Bounds;
use super::dependency::Dependencies;
use super::negation::Probes;
use super::schedule::Schedule;
use super::subsumption::Generals;
use super::table::{State, Table, TableId, Weak};
use super::tuples::TupleSet;
use super::well_founded::Value;
use crate::code::Pc;
use crate::program::PredicateId;
use crate::term::{Cell, Marks};

/// The calls of one predicate, up to the names of their variables.
struct Calls {
    tuples: TupleSet,
    tables: Vec<PackedOption<TableId>>,
}

#[derive(Default)]
pub struct Tables {
    /// The incomplete table that the running code works for.
    pub current: Option<TableId>,
    pub bounds: Option<Bounds>,
    tables: PrimaryMap<TableId, Table>,
    calls: Vec<Option<Box<Calls>>>,
    retired: Vec<TableId>,
    free: Vec<TableId>,
    pub(super) schedule: Schedule,
    pub(super) probes: Probes,
    pub(super) dependencies: Dependencies,
    pub(super) generals: Generals,
    pub(super) contenders: FxHashMap<TableId, Contenders>,
}

impl Tables {
    /// The table of a call, and whether it is new. `width` is the number of the call's variables.
    #[inline(always)]
    pub(super) fn find_or_add(
        &mut self,
        predicate: PredicateId,
        call: &[Cell],
        width: usize,
    ) -> (TableId, bool) {
        if self.calls.len() <= predicate.index() {
            self.calls.resize_with(predicate.index() + 1, || None);
        }
        let calls = self.calls[predicate.index()].get_or_insert_with(|| {
            Box::new(Calls { tuples: TupleSet::new(call.len()), tables: Vec::new() })
        });
        let (number, is_new) = calls.tuples.insert(call);
        if is_new {
            calls.tables.push(None.into());
        } else if let Some(known) = calls.tables[number as usize].expand() {
            return (known, false);
        }
        let table = Table {
            answers: TupleSet::new(width),
            conditions: None,
            predicate,
            call: number,
            generation: 0,
            position: 0,
            state: State::Incomplete,
            has_true_answer: false,
            has_open_answer: false,
            is_volatile: false,
        };
        let id = match self.free.pop() {
            Some(id) => {
                self.tables[id] = Table { generation: self.tables[id].generation, ..table };
                id
            }
            None => self.tables.push(table),
        };
        calls.tables[number as usize] = id.into();
        (id, true)
    }

    pub(super) fn find(&mut self, predicate: PredicateId, call: &[Cell]) -> Option<TableId> {
        let calls = self.calls.get_mut(predicate.index())?.as_mut()?;
        calls.tables[calls.tuples.find(call)? as usize].expand()
    }

    fn calls(&self, predicate: PredicateId) -> Option<&Calls> {
        self.calls.get(predicate.index())?.as_deref()
    }

    /// The stored arguments of a table that is not retired.
    pub(super) fn call(&self, id: TableId) -> &[Cell] {
        self.calls(self[id].predicate).map_or(&[], |calls| calls.tuples.get(self[id].call))
    }

    /// A predicate's tables, in the order of their first calls.
    pub(super) fn of(&self, predicate: PredicateId) -> Vec<TableId> {
        let tables = self.calls(predicate).into_iter().flat_map(|calls| &calls.tables);
        tables.filter_map(|table| table.expand()).collect()
    }

    pub(super) fn live(&self) -> impl Iterator<Item = (TableId, &Table)> {
        self.tables
            .iter()
            .filter(|(_, table)| matches!(table.state, State::Incomplete | State::Complete))
    }

    #[inline(always)]
    pub(crate) fn weak(&self, id: TableId) -> Weak {
        Weak { id, generation: self[id].generation }
    }

    #[inline(always)]
    pub(crate) fn upgrade(&self, weak: Weak) -> Option<TableId> {
        (self[weak.id].generation == weak.generation).then_some(weak.id)
    }

    /// Makes the next call of this table start afresh.
    pub(super) fn retire(&mut self, id: TableId) {
        let table = &mut self.tables[id];
        table.state = State::Retired;
        table.generation = (table.generation + 1) % (1 << 28);
        if let Some(calls) = &mut self.calls[table.predicate.index()] {
            calls.tables[table.call as usize] = None.into();
        }
        self.retired.push(id);
    }

    /// Frees the retired tables that are not `in_use`, and the calls that have no table.
    pub(super) fn sweep(&mut self, in_use: impl FnOnce() -> FxHashSet<TableId>) {
        if self.retired.is_empty() {
            return;
        }
        let (in_use, mut thinned) = (in_use(), FxHashSet::default());
        for id in self.retired.extract_if(.., |id| !in_use.contains(id)) {
            let table = &mut self.tables[id];
            (table.answers, table.conditions, table.state) =
                (TupleSet::default(), None, State::Free);
            thinned.insert(table.predicate);
            self.free.push(id);
        }
        thinned.into_iter().for_each(|predicate| self.compact_calls(predicate));
        self.prune_dependencies();
        self.prune_generals();
    }

    fn compact_calls(&mut self, predicate: PredicateId) {
        let live = self.of(predicate);
        let Some(calls) = &mut self.calls[predicate.index()] else { return };
        if live.len() * 2 > calls.tables.len() {
            return;
        }
        let mut tuples = TupleSet::new(calls.tuples.width());
        for &id in &live {
            self.tables[id].call = tuples.insert(calls.tuples.get(self.tables[id].call)).0;
        }
        **calls = Calls { tuples, tables: live.into_iter().map(PackedOption::from).collect() };
    }

    /// Only with no query open.
    pub fn clear(&mut self) {
        *self = Tables { bounds: self.bounds.take(), ..Tables::default() };
    }

    pub fn suspended_code(&self) -> impl Iterator<Item = Pc> {
        self.schedule.returns.iter().copied()
    }

    pub fn suspended_calls(&self) -> usize {
        self.schedule.consumers.len()
    }

    pub fn mark(&self, marks: &mut Marks) {
        let calls = self.calls.iter().flatten().map(|calls| &calls.tuples);
        let answers = self.tables.values().map(|table| &table.answers);
        let contested = self.contenders.values().map(|contenders| &contenders.keys);
        self.generals.mark(marks);
        for tuples in calls.chain(answers).chain(contested).chain(self.dependencies.keys()) {
            marks.cells(tuples.words().iter().copied());
        }
        marks.cells(self.schedule.terms.cells().iter().copied());
    }

    pub fn bytes(&self) -> usize {
        let calls = self
            .calls
            .iter()
            .flatten()
            .map(|calls| calls.tuples.bytes() + calls.tables.capacity() * 4);
        let tables =
            self.tables.values().filter(|table| table.state != State::Free).map(Table::bytes);
        calls.chain(tables).sum::<usize>()
            + self.schedule.bytes()
            + self.dependencies.bytes()
            + self.generals.bytes()
    }

    pub fn calls_and_answers(&self, predicate: PredicateId) -> (usize, usize) {
        let tables = self.of(predicate);
        let answers = |&id: &TableId| {
            let table = &self[id];
            (0..table.answers.len()).filter(|&answer| table.value(answer) != Value::False).count()
        };
        (tables.len(), tables.iter().map(answers).sum())
    }

    pub fn bytes_by_predicate(&self) -> impl Iterator<Item = (PredicateId, usize)> {
        let predicates = (0..self.calls.len()).map(PredicateId::new);
        predicates.filter_map(|predicate| {
            let tables: usize = self.of(predicate).into_iter().map(|id| self[id].bytes()).sum();
            Some((predicate, self.calls(predicate)?.tuples.bytes() + tables)).filter(|_| tables > 0)
        })
    }
}

impl Index<TableId> for Tables {
    type Output = Table;

    #[inline(always)]
    fn index(&self, id: TableId) -> &Table {
        &self.tables[id]
    }
}

impl IndexMut<TableId> for Tables {
    #[inline(always)]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id]
    }
}
