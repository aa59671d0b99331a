//! Predicates that are evaluated bottom-up. The model of one is the table of its most general call.

use super::Tables;
use super::table::{Conditions, Literal, State, Support, TableId, Weak};
use super::tuples::TupleSet;
use super::well_founded::Value;
use crate::machine::{Machine, Step};
use crate::model::Strategy;
use crate::program::{PredicateId, Relation};
use crate::term::Cell;

fn most_general(arity: usize) -> Vec<Cell> {
    (0..arity).map(Cell::numbered).collect()
}

impl Tables {
    pub(crate) fn model(&mut self, predicate: PredicateId, arity: usize) -> Option<TableId> {
        self.find(predicate, &most_general(arity)).filter(|&id| self[id].state == State::Complete)
    }

    /// A model as rows that can be indexed. `values` is filled if it is empty.
    pub(crate) fn lend_model(
        &mut self,
        predicate: PredicateId,
        arity: usize,
        values: &mut Vec<Value>,
    ) -> Option<Relation> {
        let id = self.model(predicate, arity)?;
        self.note_use(id);
        if let Some(conditions) = self[id].conditions.as_ref().filter(|_| values.is_empty()) {
            values.extend(&conditions.values);
        }
        Some(self.take_rows(id))
    }

    pub(crate) fn return_model(&mut self, predicate: PredicateId, rows: Relation) {
        if let Some(id) = self.model(predicate, rows.arity()) {
            self.keep_rows(id, rows);
        }
    }

    /// Makes a model that lasts as long as `watch` does.
    pub(crate) fn deliver(
        &mut self,
        predicate: PredicateId,
        mut answers: TupleSet,
        values: Vec<Value>,
        watch: Weak,
    ) {
        let (id, is_new) =
            self.find_or_add(predicate, &most_general(answers.width()), answers.width());
        if !is_new {
            return;
        }
        answers.seal();
        let undefined = (0..).zip(&values).filter(|(_, value)| **value == Value::Undefined);
        let support = |(answer, _)| Support { answer, literal: Literal::Undefined, is_last: true };
        let supports = undefined.map(support).collect();
        let table = &mut self[id];
        table.has_true_answer =
            values.len() < answers.len() as usize || values.contains(&Value::True);
        table.conditions = (values.iter().any(|&value| value != Value::True))
            .then(|| Box::new(Conditions { values: values.into(), supports }));
        (table.answers, table.state) = (answers, State::Complete);
        if self[watch.id].is_volatile || self.is_stale(watch.id) {
            self.add_dependent(watch.id, id);
        }
    }

    fn is_stale(&self, id: TableId) -> bool {
        self.schedule.stack.get(self[id].position as usize).is_some_and(|it| it.is_stale)
    }
}

impl Machine {
    /// The library's tables, and those that keep only some answers, are never models.
    pub(crate) fn is_modelled(&self, id: PredicateId) -> bool {
        let predicate = &self.program[id];
        predicate.table.is_some_and(|options| {
            options.is_modelled
                || self.program.strategy == Strategy::BottomUp
                    && !(predicate.derived
                        || options.drops_answers()
                        || self.is_library(predicate.module))
        })
    }

    /// Answers the call in the registers from its predicate's model, or has the library build that.
    pub(crate) fn call_modelled(&mut self, predicate: PredicateId) -> Step {
        let (module, functor) = (self.program[predicate].module, self.program[predicate].functor);
        let args = self.registers.0[..functor.arity()].to_vec();
        let Some(id) = self.tables.model(predicate, functor.arity()) else {
            let goal = self.terms.heap.compound(functor, args);
            let goal = self.terms.qualified(module, goal);
            let goal = self.terms.build("$build_model", &[goal]);
            return self.call(goal);
        };
        let mut call = args.clone();
        self.store(&mut call)?;
        if call != self.tables.call(id) {
            return Ok(self.give_subsumed(id, args));
        }
        self.tables.note_use(id);
        self.return_answers(id)
    }
}
