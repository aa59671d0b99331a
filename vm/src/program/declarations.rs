//! What a file says about its predicates, and taking that back when the file goes.

use super::symbols::Names;
use crate::machine::Outcome;
use crate::tabling::TableOptions;
use crate::term::Atom;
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
    Relation,
    Restored,
    Tabled,
}

pub fn property(declaration: &Declaration) -> Option<(object::PredicateId, Property)> {
    Some(match *declaration {
        Declaration::Export(predicate) => (predicate, Property::Exported),
        Declaration::Import { predicate, .. } => (predicate, Property::Imported),
        Declaration::Meta { predicate, .. } => (predicate, Property::Meta),
        Declaration::Dynamic(predicate) => (predicate, Property::Dynamic),
        Declaration::Relation(predicate) => (predicate, Property::Relation),
        Declaration::Restored(predicate) => (predicate, Property::Restored),
        Declaration::Table { predicate, .. } => (predicate, Property::Tabled),
        Declaration::Module(_) | Declaration::ImportAll(_) | Declaration::Operator { .. } => {
            return None;
        }
    })
}

impl Machine {
    /// Empties a predicate, but for its named areas, as a saved state of it is coming.
    pub(super) fn restore(&mut self, id: PredicateId) {
        let relation = &self.program[id].relation;
        let is_unnamed = |&entry: &u32| self.area(id, relation.unit_of(entry)).name().is_none();
        let entries: Vec<u32> = relation.entries().filter(is_unnamed).collect();
        entries.into_iter().for_each(|entry| self.program[id].relation.remove(entry));
        self.program[id].is_restored = true;
        self.tables.invalidate_readers(id);
    }

    /// Each query declares its relations, which must not drop the tables that rest on them.
    pub(super) fn set_relation(&mut self, id: PredicateId, is_relation: bool) {
        let predicate = &mut self.program[id];
        let has_changed = std::mem::replace(&mut predicate.is_relation, is_relation) != is_relation;
        if has_changed && !predicate.is_defined() {
            self.redefine(id);
        }
    }

    /// Undoes the declarations of a unit that is gone, but for those that another has made too.
    pub(super) fn undeclare(&mut self, declared: Vec<(PredicateId, Property)>) {
        for declaration @ (id, property) in declared {
            if self.program.units.values().any(|unit| unit.declared.contains(&declaration)) {
                continue;
            }
            if property != Property::Relation {
                self.redefine(id);
            }
            let predicate = &mut self.program[id];
            match property {
                Property::Relation => self.set_relation(id, false),
                Property::Exported => predicate.exported = false,
                Property::Imported => predicate.imported_from = None,
                Property::Meta if predicate.is_built_in() => {}
                Property::Meta => predicate.meta = Box::default(),
                // What the program has asserted stays.
                Property::Dynamic => predicate.dynamic &= predicate.relation.len() > 0,
                Property::Restored => predicate.is_restored = false,
                Property::Tabled => predicate.table = None,
            }
        }
    }
}

impl Machine {
    pub(super) fn declare(
        &mut self,
        declaration: &Declaration,
        module: Atom,
        names: &mut Names<'_>,
    ) -> Outcome<()> {
        let changed = |machine: &mut Machine, predicate| {
            let id = names.predicate(predicate);
            machine.redefine(id);
            id
        };
        match *declaration {
            Declaration::Module(_) => {}
            Declaration::ImportAll(other) => self.add_use(module, names.atom(other)),
            Declaration::Export(predicate) => {
                let id = changed(self, predicate);
                self.program[id].exported = true;
            }
            Declaration::Import { predicate, from } => {
                let id = changed(self, predicate);
                self.program[id].imported_from = Some(names.atom(from));
            }
            Declaration::Meta { predicate, ref arguments } => {
                let id = changed(self, predicate);
                // Its link never changes, and others enter that past the ops for these arguments.
                if self.program[id].is_built_in() {
                    return Err(self.static_procedure(id));
                }
                self.program[id].meta = arguments.as_slice().into();
            }
            Declaration::Dynamic(predicate) => self.make_dynamic(names.predicate(predicate))?,
            Declaration::Restored(predicate) => self.restore(names.predicate(predicate)),
            Declaration::Relation(predicate) => self.set_relation(names.predicate(predicate), true),
            Declaration::Table { predicate, options } => {
                let id = changed(self, predicate);
                let options = names.stored(options, &mut self.terms);
                self.program[id].table =
                    Some(TableOptions::read(self, options, self.program[id].functor.arity())?);
            }
            Declaration::Operator { priority, kind, name } => {
                let symbols = &names.object.symbols;
                self.define_operator(priority, &symbols[kind], &symbols[name])?;
            }
        }
        Ok(())
    }
}
