//! Decides, at a predicate's first call, what its name means and how its clauses are reached.
//!
//! Links are a cache. When a load or an update changes something that one rests on, all are
//! dropped, and later calls make them again.

use super::names::VARIABLE_RULES;
use rustc_hash::FxHashSet;

use super::{Body, PredicateId, Program};
use crate::code::{Block, Candidate, Op, Pc, R, dispatch};
use crate::machine::Machine;
use crate::model::Strategy;
use crate::term::{Atom, atom};

/// A static predicate with more entries than this is indexed by hashing, as dynamic ones are.
const MOST_SWITCHED: usize = 32;
/// Those that the axioms define grow long only with a clause for each name, so one switch will do.
const MOST_SWITCHED_IF_DERIVED: usize = 512;

impl Program {
    pub fn observe(&mut self, id: PredicateId) {
        if !std::mem::replace(&mut self[id].observed, true) {
            self.linked.push(id);
        }
    }

    pub fn observe_prefix(&mut self, prefix: &str) {
        if !self.observed_prefixes.iter().any(|known| known == prefix) {
            self.observed_prefixes.push(prefix.to_owned());
        }
    }

    /// The predicate whose definition `id` names: its own, an imported one, or the library's.
    /// `Err` names a module that must be loaded before that can be told.
    pub fn resolve(&mut self, id: PredicateId) -> Result<Option<PredicateId>, Atom> {
        let (module, functor) = (self[id].module, self[id].functor);
        if !self[id].is_defined() && !self.modules.get(&module).is_some_and(|it| it.loaded) {
            return Err(module);
        }
        let mut seen = FxHashSet::default();
        for module in [module, atom::SYSTEM] {
            let mut pending = vec![self.predicate(module, functor)];
            while let Some(id) = pending.pop() {
                if !seen.insert(id) {
                    continue;
                }
                self.observe(id);
                if let Some(target) = self[id].alias {
                    pending.push(target);
                } else if self[id].is_defined() {
                    return Ok(Some(id));
                } else {
                    pending.extend(self.providers(id)?.into_iter().rev());
                }
            }
            if self[id].is_relation {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// The exports of other modules that `id` may stand for.
    fn providers(&mut self, id: PredicateId) -> Result<Vec<PredicateId>, Atom> {
        let uses = self.modules.get(&self[id].module).map_or(&[][..], |module| &module.uses);
        let library =
            self.autoloaded.get(&self[id].functor).filter(|_| self[id].module == atom::SYSTEM);
        let modules: Vec<Atom> =
            self[id].imported_from.iter().chain(uses).chain(library).copied().collect();
        let mut providers = Vec::new();
        for module in modules {
            if !self.modules.get(&module).is_some_and(|module| module.loaded) {
                return Err(module);
            }
            providers
                .extend(self.find(module, self[id].functor).filter(|&other| self[other].exported));
        }
        Ok(providers)
    }

    /// Links `id`, if something defines it, and gives its entry.
    pub fn link(&mut self, id: PredicateId) -> Option<Pc> {
        if self[id].link.is_linked() {
            return Some(self[id].link.entry());
        }
        let target = self.resolve(id).ok()??;
        let module = self[id].module;
        let qualify = |&column: &u16| Op::Qualify { term: R::new(column.into()), module };
        let mut ops: Vec<Op> = self[target].meta.iter().map(qualify).collect();
        let (block, entry) = if target == id {
            self.definition(id, ops)
        } else {
            // The target would qualify the arguments again, to no effect.
            let entry = self.link(target)?.offset(ops.len() as i32);
            if ops.is_empty() {
                (None, entry)
            } else {
                ops.push(Op::Enter(entry));
                with_entry(Block::of(&ops))
            }
        };
        self[id].dispatch = block;
        self[id].link.set(entry);
        Some(entry)
    }

    fn definition(&self, id: PredicateId, mut prelude: Vec<Op>) -> (Option<Block>, Pc) {
        let predicate = &self[id];
        let relation = &predicate.relation;
        prelude.extend(predicate.table.map(|options| {
            let may_be_modelled =
                self.strategy == Strategy::BottomUp && predicate.module != atom::SYSTEM;
            if options.is_special() || may_be_modelled {
                Op::TabledSpecially(id)
            } else {
                Op::Tabled(id)
            }
        }));
        let is_served = self.modules.get(&predicate.module).is_some_and(|it| it.has_variable_rules);
        prelude.extend(
            (is_served && !predicate.private && !predicate.derived).then_some(Op::Served(id)),
        );
        let most = if predicate.derived { MOST_SWITCHED_IF_DERIVED } else { MOST_SWITCHED };
        if predicate.native.is_none() && !predicate.dynamic && relation.len() <= most {
            let candidate = |entry| match relation.body(entry) {
                Body::Clause(clause) => Some((clause.code.entry(), relation.words(entry))),
                Body::Fact | Body::Term(_) => None,
            };
            if let Some(clauses) =
                relation.entries().map(candidate).collect::<Option<Vec<Candidate>>>()
            {
                return dispatch(&prelude, &clauses);
            }
        }
        prelude.push(predicate.native.unwrap_or(Op::Select(id)));
        with_entry(Block::of(&prelude))
    }

    pub(super) fn unlink(&mut self, id: PredicateId) {
        let predicate = &mut self[id];
        predicate.observed = false;
        // A built-in cannot change, and may be the one that is loading the change.
        if predicate.is_built_in() {
            return;
        }
        predicate.link.unlink();
        (predicate.alias, predicate.route) = (None, None);
        if std::mem::take(&mut predicate.derived) {
            predicate.table = None;
            let entries: Vec<u32> = predicate.relation.entries().collect();
            entries.into_iter().for_each(|entry| predicate.relation.remove(entry));
        }
        let dispatch = predicate.dispatch.take();
        self.graveyard.extend(dispatch);
    }
}

fn with_entry(block: Block) -> (Option<Block>, Pc) {
    let entry = block.entry();
    (Some(block), entry)
}

impl Machine {
    /// Says that the way `id` is defined is about to change.
    pub(crate) fn redefine(&mut self, id: PredicateId) {
        let name = self.terms.atoms.name(self.program[id].functor.name());
        let (program, serves_others) = (&mut self.program, name == VARIABLE_RULES);
        if serves_others {
            let module = program[id].module;
            program.modules.entry(module).or_default().has_variable_rules = true;
        }
        // The library loads in the middle of anything, and no link asks for its names.
        let is_users = !self.terms.atoms.name(program[id].module).starts_with('$');
        if serves_others
            || program[id].observed
            || is_users && program.observed_prefixes.iter().any(|start| name.starts_with(start))
        {
            self.unlink_all();
        }
    }

    pub(crate) fn unlink_all(&mut self) {
        self.program.observed_prefixes.clear();
        let linked = std::mem::take(&mut self.program.linked);
        self.charge(linked.len() * 256);
        for id in linked {
            self.program.unlink(id);
        }
        self.tables.invalidate_all();
    }
}
