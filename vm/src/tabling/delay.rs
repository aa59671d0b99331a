//! Delayed literals: what the running derivation has assumed and not yet seen decided.
//!
//! They are a chain on the heap, whose head is in the heap's first cell. That cell is trailed, so
//! backtracking restores the chain and choice points need no field for it.

use super::table::{Literal, Support, TableId, Weak};
use super::well_founded::Value;
use crate::machine::Machine;
use crate::term::{Cell, atom};

const NOT: i64 = -1;
const UNDEFINED: i64 = -2;

fn literals(mut chain: Cell) -> impl Iterator<Item = Literal> {
    std::iter::from_fn(move || {
        let [table, answer, rest] = chain.matching(atom::DELAY)?;
        chain = rest;
        let weak = Weak { id: TableId::from_cell(table), generation: (table.int() >> 32) as u32 };
        Some(match answer.int() {
            NOT => Literal::Not(weak),
            UNDEFINED => Literal::Undefined,
            answer => Literal::Answer(weak, answer as u32),
        })
    })
}

impl Machine {
    #[inline(always)]
    pub(crate) fn delays(&self) -> Cell {
        self.terms.heap.base().get()
    }

    #[inline(always)]
    pub(crate) fn has_delays(&self) -> bool {
        self.delays() != Cell::NIL
    }

    #[inline(always)]
    pub(crate) fn set_delays(&mut self, chain: Cell) {
        if self.delays() != chain {
            self.terms.heap.assign(self.terms.heap.base(), chain);
        }
    }

    #[inline(always)]
    pub(crate) fn clear_delays(&mut self) {
        self.set_delays(Cell::NIL);
    }

    #[inline(never)]
    pub(super) fn delay(&mut self, literal: Literal) {
        let packed = |weak: Weak| i64::from(weak.generation) << 32 | i64::from(weak.id.as_u32());
        let (table, answer) = match literal {
            Literal::Answer(weak, answer) => (packed(weak), answer.into()),
            Literal::Not(weak) => (packed(weak), NOT),
            Literal::Undefined => (0, UNDEFINED),
        };
        let chain = self
            .terms
            .apply(atom::DELAY, &[Cell::small(table), Cell::small(answer), self.delays()]);
        self.set_delays(chain);
    }

    pub(super) fn delay_negation(&mut self, table: TableId) {
        self.delay(Literal::Not(self.tables.weak(table)));
    }

    /// `undefined/0`.
    pub(crate) fn delay_undefined(&mut self) {
        self.delay(Literal::Undefined);
    }

    /// Notes that the delayed literals together derive an answer.
    #[inline(never)]
    pub(super) fn record_condition(&mut self, id: TableId, answer: u32, is_new: bool) {
        let (chain, table) = (self.delays(), &mut self.tables[id]);
        if is_new {
            table.set_value(answer, Value::Undefined);
        }
        let Some(conditions) = table.conditions.as_mut() else { return };
        if conditions.values.get(answer as usize) != Some(&Value::Undefined) {
            return;
        }
        let first = conditions.supports.len();
        conditions.supports.extend(literals(chain).map(|literal| Support {
            answer,
            literal,
            is_last: false,
        }));
        let derivation = &mut conditions.supports[first..];
        derivation.reverse();
        derivation[derivation.len() - 1].is_last = true;
        let bytes = size_of_val(derivation);
        self.charge(bytes + 32);
    }
}
