//! Tables as terms, for messages and for the built-ins that look into them.

use super::table::{Literal, TableId};
use super::well_founded::Value;
use crate::machine::{Machine, Outcome};
use crate::program::PredicateId;
use crate::term::{Args, Cell, atom};

impl Machine {
    /// A table's call, or one of its answers.
    pub(crate) fn table_goal(&mut self, id: TableId, answer: Option<u32>) -> Cell {
        let mut variables = Vec::new();
        let words = self.tables.call(id).iter();
        let args: Vec<Cell> =
            words.map(|&word| self.terms.heap.instantiate(word, &mut variables)).collect();
        if let Some(answer) = answer {
            self.terms.heap.unify_stored(
                variables,
                self.tables[id].answers.get(answer),
                &mut self.instances,
            );
        }
        let predicate = self.tables[id].predicate;
        match args[..] {
            [goal] if predicate == self.hooks.holds => {
                goal.matching(atom::COLON).map_or(goal, |[_, inner]| inner)
            }
            _ => self.terms.heap.compound(self.program[predicate].functor, args),
        }
    }

    /// The tabled predicate that a goal calls, and the goal's arguments.
    pub(crate) fn tabled_goal(&mut self, goal: Cell) -> Outcome<(PredicateId, Args)> {
        let (id, args) = self.named(atom::USER, goal)?;
        match self.program.resolve(id) {
            Ok(Some(target)) if self.program[target].table.is_some() => Ok((target, args)),
            _ => {
                let indicator = self.terms.indicator(self.program[id].functor);
                Err(self.type_error("tabled_predicate", indicator))
            }
        }
    }

    /// The tables whose calls unify with `goal`.
    fn tables_of(&mut self, goal: Cell) -> Outcome<Vec<TableId>> {
        let (predicate, args) = self.tabled_goal(goal)?;
        let mut tables = self.tables.of(predicate);
        tables.retain(|&id| {
            self.terms.heap.tentatively(|heap| {
                heap.unify_stored(args, self.tables.call(id), &mut self.instances)
            })
        });
        Ok(tables)
    }

    pub(crate) fn abolish_tables(&mut self, goal: Cell) -> Outcome<()> {
        let tables = self.tables_of(goal)?.into_iter().map(|id| self.tables.weak(id)).collect();
        self.tables.invalidate_each(tables);
        self.charge(256);
        Ok(())
    }

    /// The calls that unify with `goal` and have a table.
    pub(crate) fn tabled_calls(&mut self, goal: Cell) -> Outcome<Vec<Cell>> {
        Ok(self.tables_of(goal)?.into_iter().map(|id| self.table_goal(id, None)).collect())
    }

    /// `Answer-Literals` for each way in which an answer of `goal` holds or may hold.
    pub(crate) fn residuals(&mut self, goal: Cell) -> Outcome<Vec<Cell>> {
        let (predicate, args) = self.tabled_goal(goal)?;
        let mut call: Vec<Cell> = args.collect();
        self.store(&mut call)?;
        let tables = match self.tables.find(predicate, &call) {
            Some(variant) => vec![variant],
            None => self.tables_of(goal)?,
        };
        let mut residuals = Vec::new();
        for id in tables {
            let table = &self.tables[id];
            let unconditional =
                (0..table.answers.len()).filter(|&answer| table.value(answer) == Value::True);
            let derivations =
                table.conditions.iter().flat_map(|conditions| conditions.derivations());
            let conditional = derivations
                .map(|all| (all[0].answer, all.iter().map(|support| support.literal).collect()));
            let rules: Vec<(u32, Vec<Literal>)> =
                unconditional.map(|answer| (answer, Vec::new())).chain(conditional).collect();
            for (answer, literals) in rules {
                let literals: Vec<Cell> =
                    literals.into_iter().map(|literal| self.literal_goal(literal)).collect();
                let pair = [self.table_goal(id, Some(answer)), self.terms.list(literals)];
                residuals.push(self.terms.apply(atom::MINUS, &pair));
            }
        }
        Ok(residuals)
    }

    fn literal_goal(&mut self, literal: Literal) -> Cell {
        match literal {
            Literal::Answer(weak, answer) if let Some(id) = self.tables.upgrade(weak) => {
                self.table_goal(id, Some(answer))
            }
            Literal::Not(weak) if let Some(id) = self.tables.upgrade(weak) => {
                let goal = self.table_goal(id, None);
                self.terms.build("tnot", &[goal])
            }
            _ => Cell::atom(atom::UNDEFINED),
        }
    }
}
