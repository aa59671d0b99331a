//! Finishing a component: its conditional answers are decided, and its tables are sealed.

use super::Tables;
use super::table::{Conditions, Literal, State, Support, TableId};
use super::well_founded::{Residual, Value};

/// Numbers the atoms of a component's residual program: first, for each table, that it has an
/// answer; then the answers that may be conditional.
struct Atoms {
    leader: u32,
    first_answers: Vec<u32>,
    count: u32,
}

/// A literal as an atom and its sign, or as a value that the component cannot change.
enum Reading {
    Atom(u32, bool),
    Fixed(Value),
}

impl Atoms {
    fn answer(&self, position: u32, answer: u32) -> u32 {
        self.first_answers[(position - self.leader) as usize] + answer
    }

    fn read(&self, tables: &Tables, literal: Literal) -> Reading {
        let (weak, answer) = match literal {
            Literal::Answer(weak, answer) => (weak, Some(answer)),
            Literal::Not(weak) => (weak, None),
            Literal::Undefined => return Reading::Fixed(Value::Undefined),
        };
        // A literal on a table that was complete was delayed because it is undefined.
        let table = tables.upgrade(weak).map(|id| &tables[id]);
        let Some(table) = table.filter(|table| table.state == State::Incomplete) else {
            return Reading::Fixed(Value::Undefined);
        };
        match answer {
            None => Reading::Atom(table.position - self.leader, false),
            Some(answer) if table.value(answer) == Value::Undefined => {
                Reading::Atom(self.answer(table.position, answer), true)
            }
            Some(answer) => Reading::Fixed(table.value(answer)),
        }
    }
}

impl Tables {
    fn member(&self, position: u32) -> TableId {
        self.schedule.stack[position as usize].table
    }

    /// Completes the component that `leader` leads. Says whether an update has outdated it meanwhile.
    #[inline(always)]
    pub(super) fn complete(&mut self, leader: u32) -> bool {
        let positions = leader..self.schedule.stack.len() as u32;
        let (mut is_conditional, mut is_volatile, mut is_stale) = (false, false, false);
        for evaluation in &self.schedule.stack[leader as usize..] {
            is_conditional |= self[evaluation.table].conditions.is_some();
            is_volatile |= self[evaluation.table].is_volatile;
            is_stale |= evaluation.is_stale;
        }
        if is_conditional {
            self.simplify(leader);
        }
        for position in positions.clone() {
            let id = self.member(position);
            self[id].state = State::Complete;
            self[id].answers.seal();
            if !self.contenders.is_empty() {
                self.contenders.remove(&id);
            }
            // Each of a component's tables depends on all, which a ring says with fewest edges.
            if is_volatile || is_stale {
                let next = if position + 1 < positions.end { position + 1 } else { leader };
                self.add_dependent(id, self.member(next));
            }
        }
        self.schedule.end(leader);
        is_stale
    }

    /// Drops the incomplete tables from `position` on.
    pub(super) fn abandon(&mut self, position: u32) {
        for position in position..self.schedule.stack.len() as u32 {
            let id = self.member(position);
            self.abandon_table(id);
        }
        self.schedule.end(position);
    }

    #[inline(never)]
    fn simplify(&mut self, leader: u32) {
        let members: Vec<TableId> =
            self.schedule.stack[leader as usize..].iter().map(|e| e.table).collect();
        let mut atoms = Atoms { leader, first_answers: Vec::new(), count: members.len() as u32 };
        for &id in &members {
            atoms.first_answers.push(atoms.count);
            atoms.count +=
                self[id].conditions.as_ref().map_or(0, |conditions| conditions.values.len() as u32);
        }
        let mut residual = Residual::default();
        members.iter().for_each(|&id| self.add_rules(id, &atoms, &mut residual));
        let values = residual.solve(atoms.count as usize);

        // Derivations are read against the old values, so those change last.
        for &id in &members {
            let supports = self.remaining_supports(id, &atoms, &values);
            self[id]
                .conditions
                .iter_mut()
                .for_each(|conditions| conditions.supports = supports.clone());
        }
        for (&id, &first) in members.iter().zip(&atoms.first_answers) {
            let table = &mut self[id];
            table.has_true_answer = values[(table.position - leader) as usize] == Value::True;
            let Some(conditions) = &mut table.conditions else { continue };
            for (value, &new) in conditions.values.iter_mut().zip(&values[first as usize..]) {
                *value = if *value == Value::Undefined { new } else { *value };
            }
            if conditions.values.iter().all(|&value| value == Value::True) {
                table.conditions = None;
            }
        }
    }

    fn add_rules(&self, id: TableId, atoms: &Atoms, residual: &mut Residual) {
        let table = &self[id];
        let has_answer = table.position - atoms.leader;
        if table.has_true_answer {
            residual.rule(has_answer);
        }
        let Some(conditions) = &table.conditions else { return };
        for (_, answer) in
            conditions.values.iter().zip(0..).filter(|&(&value, _)| value == Value::Undefined)
        {
            residual.rule(has_answer);
            residual.literal(atoms.answer(table.position, answer), true);
        }
        for derivation in
            conditions.derivations().filter(|d| table.value(d[0].answer) == Value::Undefined)
        {
            let readings = derivation.iter().map(|support| atoms.read(self, support.literal));
            if readings.clone().any(|reading| matches!(reading, Reading::Fixed(Value::False))) {
                continue;
            }
            residual.rule(atoms.answer(table.position, derivation[0].answer));
            for reading in readings {
                match reading {
                    Reading::Atom(atom, is_positive) => residual.literal(atom, is_positive),
                    Reading::Fixed(Value::Undefined) => residual.undefined_literal(),
                    Reading::Fixed(_) => {}
                }
            }
        }
    }

    /// The derivations of a table's undefined answers, less what has been decided.
    fn remaining_supports(
        &self,
        id: TableId,
        atoms: &Atoms,
        values: &[Value],
    ) -> smallvec::SmallVec<[Support; 1]> {
        let value = |support: &Support| match atoms.read(self, support.literal) {
            Reading::Fixed(value) => value,
            Reading::Atom(atom, is_positive) => match values[atom as usize] {
                Value::Undefined => Value::Undefined,
                value if (value == Value::True) == is_positive => Value::True,
                _ => Value::False,
            },
        };
        let mut kept = smallvec::SmallVec::<[Support; 1]>::new();
        for derivation in
            self[id].conditions.as_deref().into_iter().flat_map(Conditions::derivations)
        {
            let head = atoms.answer(self[id].position, derivation[0].answer);
            if values[head as usize] == Value::Undefined
                && derivation.iter().all(|s| value(s) != Value::False)
            {
                let open = derivation.iter().filter(|support| value(support) == Value::Undefined);
                kept.extend(open.map(|&support| Support { is_last: false, ..support }));
                kept.last_mut().into_iter().for_each(|last| last.is_last = true);
            }
        }
        kept
    }
}
