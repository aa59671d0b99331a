//! Call subsumption: a call takes its answers from the table of a more general one.

use rustc_hash::FxHashMap;

use super::Tables;
use super::table::{Literal, State, TableId, Weak};
use super::well_founded::Value;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Outcome};
use crate::program::{Body, PredicateId, Probe, Relation};
use crate::term::{Cell, Marks, Stored, Terms, atom};

#[derive(Default)]
pub struct Generals {
    /// A predicate's calls that have variables, as rows, and the table of each.
    calls: FxHashMap<PredicateId, (Relation, Vec<Weak>)>,
    /// A complete table's answers as rows, so that they can be indexed.
    answers: FxHashMap<Weak, Relation>,
}

impl Generals {
    pub fn mark(&self, marks: &mut Marks) {
        self.calls.values().for_each(|(calls, _)| marks.cells(calls.terms()));
    }

    pub fn bytes(&self) -> usize {
        self.calls
            .values()
            .map(|(calls, _)| calls)
            .chain(self.answers.values())
            .map(Relation::bytes)
            .sum()
    }
}

/// Its choice point has a complete table, a list of its answers that may fit, and a list of what
/// the table's variables stand for in the call.
pub(super) static NEXT_SUBSUMED: Op = Op::Control(|machine| Ok(machine.next_subsumed()));

/// The rows that may unify with `args`.
fn candidates(relation: &mut Relation, mut args: Vec<Cell>, terms: &Terms) -> Vec<u32> {
    let probe = Probe::of(&mut args, terms);
    let mut cursor = relation.open(&probe, &args);
    std::iter::from_fn(|| relation.next_candidate(&mut cursor, &args)).collect()
}

/// Whether one tuple of stored words is an instance of another.
fn subsumes(general: &[Cell], specific: &[Cell]) -> bool {
    let (mut bindings, mut seen) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
    let mut pending: Vec<(Cell, Cell)> =
        general.iter().copied().zip(specific.iter().copied()).collect();
    while let Some((general, word)) = pending.pop() {
        let specific = if let Stored::Template(compound) = word.stored() { compound } else { word };
        match general.stored() {
            Stored::Numbered(number) if *bindings.entry(number).or_insert(word) == word => {}
            Stored::Template(compound) if compound.principal() == specific.principal() => {
                if seen.insert((compound, specific)) {
                    pending.extend(compound.parts().1.zip(specific.parts().1));
                }
            }
            Stored::Ground if general == word => {}
            _ => return false,
        }
    }
    true
}

impl Tables {
    pub(super) fn offer_as_general(&mut self, id: TableId) {
        if self[id].answers.width() > 0 {
            let (call, weak) = (self.call(id).to_vec(), self.weak(id));
            let known = self.generals.calls.entry(self[id].predicate);
            let (calls, tables) = known.or_insert_with(|| (Relation::new(call.len()), Vec::new()));
            calls.push(&call, Body::Fact, false);
            tables.push(weak);
        }
    }

    /// A complete table's answers as rows.
    pub(super) fn take_rows(&mut self, id: TableId) -> Relation {
        self.generals.answers.remove(&self.weak(id)).unwrap_or_else(|| {
            let (answers, mut rows) = (&self[id].answers, Relation::new(self[id].answers.width()));
            if self[id].has_open_answer {
                (0..answers.len())
                    .for_each(|answer| rows.push(answers.get(answer), Body::Fact, false));
            } else {
                rows.push_rows(answers.len() as usize, answers.words().iter().copied());
            }
            rows
        })
    }

    pub(super) fn keep_rows(&mut self, id: TableId, rows: Relation) {
        self.generals.answers.insert(self.weak(id), rows);
    }

    /// Forgets the tables that have been retired.
    pub(super) fn prune_generals(&mut self) {
        let mut old = std::mem::take(&mut self.generals);
        old.answers.retain(|&weak, _| self.upgrade(weak).is_some());
        self.generals.answers = old.answers;
        for weak in old.calls.into_values().flat_map(|(_, tables)| tables) {
            self.upgrade(weak).into_iter().for_each(|id| self.offer_as_general(id));
        }
    }
}

impl Machine {
    /// Answers the call in the registers from a complete table, if one is more general. For an
    /// incomplete one, it leaves that table's call in the registers instead.
    pub(super) fn call_subsumed(&mut self, predicate: PredicateId) -> Outcome<Option<Pc>> {
        let args = self.registers.0[..self.program[predicate].functor.arity()].to_vec();
        let Some((calls, tables)) = self.tables.generals.calls.get_mut(&predicate) else {
            return Ok(None);
        };
        let found: Vec<Weak> = candidates(calls, args.clone(), &self.terms)
            .iter()
            .map(|&row| tables[row as usize])
            .collect();
        let mut call = args.clone();
        self.store(&mut call)?;
        let live = found.into_iter().filter_map(|weak| self.tables.upgrade(weak));
        let general = live.filter(|&id| subsumes(self.tables.call(id), &call));
        let Some(id) = general.min_by_key(|&id| {
            (self.tables[id].state != State::Complete, self.tables[id].answers.width())
        }) else {
            return Ok(None);
        };
        if self.tables.call(id) == call {
            return Ok(None);
        }
        if self.tables[id].state == State::Complete {
            return Ok(Some(self.give_subsumed(id, args)));
        }
        // Filtering an incomplete table costs more than a table of one's own, so it is only done
        // where calls could grow without end.
        if args.iter().any(|arg| arg.deref().is_compound()) {
            self.instances.clear();
            let words = self.tables.call(id).iter();
            let general: Vec<Cell> =
                words.map(|&word| self.terms.heap.instantiate(word, &mut self.instances)).collect();
            self.ask_instead(&general);
        }
        Ok(None)
    }

    pub(super) fn give_subsumed(&mut self, id: TableId, args: Vec<Cell>) -> Pc {
        self.tables.note_use(id);
        let mut wanted = Vec::new();
        self.terms.heap.unify_stored(args, self.tables.call(id), &mut wanted);
        let mut rows = self.tables.take_rows(id);
        let fitting = candidates(&mut rows, wanted.clone(), &self.terms);
        self.tables.keep_rows(id, rows);
        let fitting = self.terms.list(fitting.into_iter().map(|answer| Cell::small(answer.into())));
        let wanted = self.terms.list(wanted);
        self.push_choice(Pc::of(&NEXT_SUBSUMED), [id.to_cell(), fitting, wanted], 0);
        self.next_subsumed()
    }

    fn next_subsumed(&mut self) -> Pc {
        let choice = self.stacks.choice;
        let [table, fitting, wanted] = choice.args();
        let (id, [answer, rest]) =
            (TableId::from_cell(table), fitting.matching(atom::DOT).unwrap_or([Cell::NIL; 2]));
        choice.arg(1).set(rest);
        if rest == Cell::NIL {
            self.pop_choice();
        }
        let value =
            if answer.is_int() { self.tables[id].value(answer.int() as u32) } else { Value::False };
        if value == Value::False {
            return self.backtrack();
        }
        if value == Value::Undefined {
            self.delay(Literal::Answer(self.tables.weak(id), answer.int() as u32));
        }
        self.tuple.clear();
        self.terms.walk_list(wanted, |term| self.tuple.push(term));
        let words = self.tables[id].answers.get(answer.int() as u32);
        let fits =
            self.terms.heap.unify_stored(self.tuple.iter().copied(), words, &mut self.instances);
        self.proceed_if(fits)
    }
}
