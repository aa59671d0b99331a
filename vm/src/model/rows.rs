//! A relation as an evaluation sees it: rows of ground words, their truth, and indexes.

use crate::machine::Machine;
use crate::program::{Index, Pattern, PredicateId, Relation};
use crate::tabling::{TupleSet, Value};
use crate::term::Cell;

/// So many rows are looked at to guess how many values a column has.
const SAMPLE: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// `own(Module, Name, Arity)`: a predicate of the component.
    Own(PredicateId),
    /// `stated(Module, Name, Arity)`: one that has only ground facts.
    Stated(PredicateId),
    /// `built(Module, Name, Arity)`: one of an earlier component.
    Built(PredicateId),
    /// `inner(Name)`: what a part of a rule derives.
    Inner,
    /// `wanted(Name)`: the values for which a part is needed.
    Wanted,
    /// `asked(Goal)`: those for which a goal is to be run.
    Asked(Cell),
    /// `supplied(Goal)`: its solutions.
    Supplied,
}

pub(super) struct Rows {
    pub source: Source,
    /// Empty in an input.
    pub set: TupleSet,
    indexes: Vec<(Index, u32)>,
    /// An input's rows, for as long as their owner has lent them.
    lent: Option<Relation>,
    /// Rows beyond these are true.
    pub values: Vec<Value>,
    /// Whether each row counts as true, even if it is derived from undefined ones.
    pub is_sure: bool,
    /// The first rows are facts.
    pub facts: u32,
    /// The rows up to `old` have met each other in every rule. Those up to `new` do so in this round.
    pub old: u32,
    pub new: u32,
    /// How many rows have been handed on, as questions or as candidates.
    pub told: u32,
    /// For each column, the number of rows when its values were last counted, and that count.
    spreads: Vec<(u32, f64)>,
}

impl Rows {
    pub fn new(source: Source, width: usize) -> Rows {
        Rows {
            source,
            set: TupleSet::new(width),
            indexes: Vec::new(),
            lent: None,
            values: Vec::new(),
            is_sure: matches!(source, Source::Wanted | Source::Asked(_)),
            facts: 0,
            old: 0,
            new: 0,
            told: 0,
            spreads: vec![(0, 1.0); width],
        }
    }

    pub fn is_input(&self) -> bool {
        matches!(self.source, Source::Stated(_) | Source::Built(_))
    }

    /// Whether the truth of its rows depends on the component's rules.
    pub fn is_open(&self) -> bool {
        matches!(self.source, Source::Own(_) | Source::Inner) && !self.is_sure
    }

    pub fn has_questions(&self) -> bool {
        matches!(self.source, Source::Asked(_)) && self.told < self.set.len()
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.lent.as_ref().map_or(self.set.len(), Relation::next_entry)
    }

    #[inline(always)]
    pub fn words(&self) -> &[Cell] {
        self.lent.as_ref().map_or(self.set.words(), Relation::all_words)
    }

    #[inline(always)]
    pub fn get(&self, row: u32) -> &[Cell] {
        &self.words()[row as usize * self.set.width()..][..self.set.width()]
    }

    /// Whether every row is true.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.values.is_empty() && !self.lent.as_ref().is_some_and(Relation::has_removed)
    }

    #[inline(always)]
    pub fn value(&self, row: u32) -> Value {
        match &self.lent {
            Some(relation) if relation.is_removed(row) => Value::False,
            _ => self.values.get(row as usize).copied().unwrap_or(Value::True),
        }
    }

    pub fn add_with(&mut self, words: &[Cell], value: Value) {
        let (row, is_new) = self.set.insert(words);
        if is_new && value != Value::True {
            self.values.resize(row as usize, Value::True);
            self.values.push(value);
        } else if let (Some(known), Value::True) = (self.values.get_mut(row as usize), value) {
            *known = value;
        }
    }

    pub fn has_index(&self, pattern: Pattern) -> bool {
        let own = || self.indexes.iter().any(|(index, _)| index.pattern == pattern);
        self.lent.as_ref().map_or_else(own, |relation| relation.exact_index(pattern).is_some())
    }

    /// The number of an index that has every row so far.
    pub fn prepare_index(&mut self, pattern: Pattern) -> usize {
        if let Some(relation) = &mut self.lent {
            return relation.exact_index(pattern).unwrap_or_else(|| relation.build_index(pattern));
        }
        let known = self.indexes.iter().position(|(index, _)| index.pattern == pattern);
        let number = known.unwrap_or_else(|| {
            self.indexes.push((Index::new(pattern), 0));
            self.indexes.len() - 1
        });
        let (index, count) = &mut self.indexes[number];
        for row in std::mem::replace(count, self.set.len())..self.set.len() {
            index.add(self.set.get(row), false);
        }
        number
    }

    #[inline(always)]
    pub fn index(&self, number: usize) -> &Index {
        self.lent.as_ref().map_or_else(|| &self.indexes[number].0, |it| it.index(number))
    }

    /// About how many different values a column has, from how often a sample repeats itself.
    pub fn spread(&mut self, column: usize) -> f64 {
        let (count, width) = (self.len() as usize, self.set.width());
        if count > 2 * self.spreads[column].0 as usize {
            // The factor is a prime above any count, so no row is taken twice.
            let rows = (0..SAMPLE.min(count) as u64).map(|at| at * 6_949_403_087 % count as u64);
            let mut sample: Vec<_> =
                rows.map(|row| self.words()[row as usize * width + column].bits()).collect();
            sample.sort_unstable();
            let pairs = |size: usize| (size * (size - 1) / 2) as f64;
            let equal: f64 = sample.chunk_by(u64::eq).map(|run| pairs(run.len())).sum();
            let spread = if equal == 0.0 { count as f64 } else { pairs(sample.len()) / equal };
            self.spreads[column] = (count as u32, spread.clamp(1.0, count as f64));
        }
        self.spreads[column].1
    }

    /// Takes an input's rows, with their indexes, from the machine. Says whether they were there.
    pub fn borrow(&mut self, machine: &mut Machine) -> bool {
        self.lent = match self.source {
            Source::Stated(id) => {
                if machine.program[id].dynamic {
                    machine.note_read(id, Pattern::default());
                }
                let relation = &mut machine.program[id].relation;
                relation.is_ground().then(|| std::mem::take(relation))
            }
            Source::Built(id) => machine.tables.lend_model(id, self.set.width(), &mut self.values),
            _ => return true,
        };
        (self.old, self.new) = (self.len(), self.len());
        self.lent.is_some()
    }

    pub fn give_back(&mut self, machine: &mut Machine) {
        match (self.lent.take(), self.source) {
            (Some(rows), Source::Stated(id)) => machine.program[id].relation = rows,
            (Some(rows), Source::Built(id)) => machine.tables.return_model(id, rows),
            _ => {}
        }
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        self.set.len() as usize * (16 + 12 * self.set.width() + 24 * self.indexes.len())
    }
}
