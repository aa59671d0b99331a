//! What a file says about its predicates, and taking that back when the file goes.

use flora_format::object::{self, Declaration};

use super::PredicateId;
use crate::machine::Machine;

/// Something that a directive has said of a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Exported,
    Imported,
    Meta,
    Dynamic,
    Tabled,
}

pub fn property(declaration: &Declaration) -> Option<(object::PredicateId, Property)> {
    Some(match *declaration {
        Declaration::Export(predicate) => (predicate, Property::Exported),
        Declaration::Import { predicate, .. } => (predicate, Property::Imported),
        Declaration::Meta { predicate, .. } => (predicate, Property::Meta),
        Declaration::Dynamic(predicate) => (predicate, Property::Dynamic),
        Declaration::Table { predicate, .. } => (predicate, Property::Tabled),
        Declaration::Module(_) | Declaration::ImportAll(_) | Declaration::Operator { .. } => {
            return None;
        }
    })
}

impl Machine {
    /// Undoes the declarations of a unit that is gone, but for those that another has made too.
    pub(super) fn undeclare(&mut self, declared: Vec<(PredicateId, Property)>) {
        for declaration @ (id, property) in declared {
            if self.program.units.values().any(|unit| unit.declared.contains(&declaration)) {
                continue;
            }
            self.redefine(id);
            let predicate = &mut self.program[id];
            match property {
                Property::Exported => predicate.exported = false,
                Property::Imported => predicate.imported_from = None,
                Property::Meta => predicate.meta = Box::default(),
                // What the program has asserted stays.
                Property::Dynamic => predicate.dynamic &= predicate.relation.len() > 0,
                Property::Tabled => predicate.table = None,
            }
        }
    }
}
