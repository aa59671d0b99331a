//! The compiler makes code of some facts, where no update can find them. Such
//! code keeps the clauses that it stands for, and gives way to them when a fact is to be deleted.
//! If sources are kept, all code does.

use std::sync::Arc;

use flora_format::object::Place;

use super::{Body, PredicateId};
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

pub struct Buried {
    pub source: Arc<str>,
    pub clauses: Vec<WrittenClause>,
}

pub struct WrittenClause {
    /// A stored term.
    pub term: Cell,
    pub place: Place,
    /// The names of its variables, with a space between two.
    pub variables: Box<str>,
}

impl Machine {
    /// Entries can only be appended, so all are made again. Running calls keep the old ones.
    pub(crate) fn unbury(&mut self, id: PredicateId) -> Outcome<()> {
        if !std::mem::take(&mut self.program[id].buries_facts) {
            return Ok(());
        }
        self.open_to_updates(id);
        let entries: Vec<u32> = self.program[id].relation.entries().collect();
        for entry in entries {
            let relation = &mut self.program[id].relation;
            let (first, body) = (relation.next_entry(), relation.body(entry).clone());
            if let Body::Clause(clause) = &body
                && let Some(buried) = &clause.buried
            {
                for &WrittenClause { term, place, .. } in &buried.clauses {
                    self.add_stored_clause(id, term, Some((buried.source.clone(), place)))?;
                }
            } else {
                let (words, line) = (relation.words(entry).to_vec(), relation.line(entry));
                relation.push(&words, body, false);
                relation.note_line(line);
            }
            let relation = &mut self.program[id].relation;
            relation.unit_of(entry).into_iter().for_each(|unit| relation.credit(unit, first));
            relation.remove(entry);
        }
        self.keep_distinct(id);
        Ok(())
    }
}
