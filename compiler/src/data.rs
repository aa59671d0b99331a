//! The ground facts of a large file, which go from the text to rows and are never kept as clauses.
//!
//! In a *stretch* of ground facts, the first few of each predicate take the general way, so every
//! pass sees that predicate and checks it. The last of those is the *leader* of a table. The others
//! become the table's rows, and are whatever the passes make of their leader.

use std::hash::Hash;

use cranelift_entity::{PrimaryMap, entity_impl};
use flora_format::object::{Constants, Word};
use flora_format::{Clause, Offset, Term};
use rustc_hash::FxHashMap;

use crate::Included;

/// Among other clauses, fewer ground facts in a row than this are faster as code.
pub(crate) const MIN_ROWS: usize = 8;
/// How many arguments are interned together. They should stay in the cache.
const BATCH: usize = 512;

/// The clauses and directives of a `.P` file, in memory, with offsets into the original text.
#[derive(Default)]
pub(crate) struct Unit<'a> {
    pub clauses: Vec<Clause<'a>>,
    pub data: Data,
    /// The table that each leader has, by the leader's index in `clauses`.
    pub leaders: FxHashMap<usize, TableId>,
    /// Offsets go on through these after the source's end, with a line break before each.
    pub included: Vec<Included>,
}

impl<'a> From<Vec<Clause<'a>>> for Unit<'a> {
    fn from(clauses: Vec<Clause<'a>>) -> Self {
        Unit { clauses, ..Unit::default() }
    }
}

impl Unit<'_> {
    /// Makes the last clause the leader of `table`.
    pub fn follow_with(&mut self, table: TableId) {
        self.leaders.insert(self.clauses.len() - 1, table);
    }
}

#[derive(Default)]
pub(crate) struct Data {
    pub constants: Constants,
    pub tables: PrimaryMap<TableId, Table>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct TableId(u32);
entity_impl!(TableId, "table");

/// Ground facts that come right after their leader, among the clauses of its predicate.
#[derive(Default)]
pub(crate) struct Table {
    pub arity: usize,
    /// The arguments, row after row.
    pub cells: Vec<Word>,
    /// One for each row.
    pub offsets: Vec<Offset>,
}

impl Table {
    pub fn rows(&self) -> impl Iterator<Item = (&[Word], Offset)> {
        let row = |(number, &offset)| (&self.cells[number * self.arity..][..self.arity], offset);
        self.offsets.iter().enumerate().map(row)
    }
}

/// Facts that are about to become rows.
#[derive(Default)]
pub(crate) struct Batch<'t> {
    /// Their arguments, end to end.
    pub args: Vec<Term<'t>>,
    pub rows: Vec<(TableId, Offset)>,
}

impl<'t> Batch<'t> {
    pub fn push(&mut self, table: TableId, args: &[Term<'t>], offset: Offset) {
        self.args.extend_from_slice(args);
        self.rows.push((table, offset));
    }

    pub fn is_full(&self) -> bool {
        self.args.len().max(self.rows.len()) >= BATCH
    }
}

impl Data {
    pub fn add(&mut self, batch: &Batch<'_>) {
        let words = self.constants.words(&batch.args);
        let mut rest = &words[..];
        for rows in batch.rows.chunk_by(|a, b| a.0 == b.0) {
            let table = &mut self.tables[rows[0].0];
            let (cells, others) = rest.split_at(rows.len() * table.arity);
            table.cells.extend_from_slice(cells);
            table.offsets.extend(rows.iter().map(|&(_, offset)| offset));
            rest = others;
        }
    }
}

/// The predicates of the ground facts that have come since anything else did, by name and arity.
pub(crate) struct Stretch<Name>(FxHashMap<(Name, usize), Progress>);

#[derive(Clone, Copy)]
enum Progress {
    Counted(usize),
    Open(TableId),
}

impl<Name> Default for Stretch<Name> {
    fn default() -> Self {
        Stretch(FxHashMap::default())
    }
}

impl<Name: Hash + Eq> Stretch<Name> {
    /// The table that takes this predicate's next fact.
    #[inline]
    pub fn table(&self, name: Name, arity: usize) -> Option<TableId> {
        match self.0.get(&(name, arity))? {
            Progress::Counted(_) => None,
            Progress::Open(table) => Some(*table),
        }
    }

    /// Notes a fact that no table takes. If it is a leader, gives its table.
    pub fn count(&mut self, name: Name, arity: usize, data: &mut Data) -> Option<TableId> {
        let progress = self.0.entry((name, arity)).or_insert(Progress::Counted(0));
        if let Progress::Counted(count) = progress
            && *count + 1 < MIN_ROWS
        {
            *count += 1;
            return None;
        }
        let table = data.tables.push(Table { arity, ..Table::default() });
        *progress = Progress::Open(table);
        Some(table)
    }

    /// Notes something that later facts must not be moved across.
    pub fn end(&mut self) {
        *self = Stretch::default();
    }
}
