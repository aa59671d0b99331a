//! Predicates and modules, and the table that finds them by name.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::declarations::Property;
use super::loader::Unfinished;
use super::{Area, Relation};
use crate::code::{Block, Link, Op};
use crate::model::Strategy;
use crate::tabling::TableOptions;
use crate::term::{Atom, Cell, Functor, Marks};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(u32);
entity_impl!(PredicateId, "predicate");

/// One load of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnitId(pub(super) u64);

/// Where updates put the facts that a goal asks for.
#[derive(Clone, Copy)]
pub struct Route {
    pub holder: PredicateId,
    /// Whether no other predicate may have such facts.
    pub is_sole: bool,
}

/// A name and an arity in a module. It exists once it is mentioned, defined or not.
pub struct Predicate {
    pub module: Atom,
    pub functor: Functor,
    pub link: Box<Link>,
    pub relation: Relation,
    pub native: Option<Op>,
    pub dynamic: bool,
    /// Whether it is dynamic only to take updates, so that what files gave it stays static.
    pub has_areas: bool,
    /// Whether some of its code stands for facts that its entries do not spell out.
    pub buries_facts: bool,
    /// Whether a saved state has replaced the clauses that the program's files give it.
    pub is_restored: bool,
    /// Whether it is empty if the program does not define it, even if the library does.
    pub is_relation: bool,
    pub exported: bool,
    /// Whether the compiler made it up. Only its own unit calls it, so no other link rests on it.
    pub private: bool,
    pub table: Option<TableOptions>,
    /// The arguments that are read in the caller's module.
    pub meta: Box<[u16]>,
    pub imported_from: Option<Atom>,
    /// The predicate that this is another name for, until the program changes.
    pub alias: Option<PredicateId>,
    /// This too holds until the program changes.
    pub route: Option<Route>,
    /// Whether its clauses were made from the rest of the program, and go when that changes.
    pub derived: bool,
    /// Whether a link rests on how this is defined, or on its not being defined.
    pub observed: bool,
    /// The code that `link` leads to, where that is not a clause.
    pub dispatch: Option<Block>,
}

impl Predicate {
    pub fn is_foreign(&self) -> bool {
        matches!(self.native, Some(Op::Foreign(_)))
    }

    pub fn is_defined(&self) -> bool {
        self.relation.len() > 0
            || self.native.is_some()
            || self.dynamic
            || self.table.is_some()
            || self.derived
    }
}

#[derive(Default)]
pub struct Module {
    pub loaded: bool,
    /// The modules whose exports it takes.
    pub uses: Vec<Atom>,
    /// Whether it has had a rule whose predicate is a variable.
    pub has_variable_rules: bool,
}

pub(super) struct Unit {
    pub area: Area,
    pub source: Option<Arc<str>>,
    pub predicates: Vec<PredicateId>,
    pub private_names: Vec<Atom>,
    pub declared: Vec<(PredicateId, Property)>,
    /// The stored bodies of its goals, if a search is to interpret them.
    pub written_goals: Vec<Cell>,
    /// What its load added to the pool and the atoms.
    pub pool_bytes: isize,
    pub unfinished: Option<Unfinished>,
}

impl Unit {
    pub fn empty(area: Area) -> Unit {
        Unit {
            area,
            source: None,
            predicates: Vec::new(),
            private_names: Vec::new(),
            declared: Vec::new(),
            written_goals: Vec::new(),
            pool_bytes: 0,
            unfinished: None,
        }
    }
}

#[derive(Default)]
pub struct Program {
    predicates: PrimaryMap<PredicateId, Predicate>,
    by_name: FxHashMap<(Atom, Functor), PredicateId>,
    pub modules: FxHashMap<Atom, Module>,
    pub strategy: Strategy,
    /// The module of each library predicate that `system` does not define itself.
    pub autoloaded: FxHashMap<Functor, Atom>,
    pub(super) units: FxHashMap<UnitId, Unit>,
    /// For each named area, the unit of its updates.
    pub(super) updaters: FxHashMap<Atom, UnitId>,
    pub(super) loads: u64,
    /// The predicates that are linked or observed.
    pub(super) linked: Vec<PredicateId>,
    /// A link rests on which predicates have names that start so.
    pub(super) observed_prefixes: Vec<String>,
    /// Private names whose unit is gone, and those of them that no running goal can mention.
    pub retired_names: Vec<Atom>,
    pub free_names: Vec<Atom>,
    pub(super) private_names: usize,
    /// Code that is no longer reached through a link, but may still be running.
    pub graveyard: Vec<Block>,
}

impl Program {
    #[inline]
    pub fn find(&self, module: Atom, functor: Functor) -> Option<PredicateId> {
        self.by_name.get(&(module, functor)).copied()
    }

    #[inline]
    pub fn predicate(&mut self, module: Atom, functor: Functor) -> PredicateId {
        self.find(module, functor).unwrap_or_else(|| self.add(module, functor))
    }

    #[cold]
    fn add(&mut self, module: Atom, functor: Functor) -> PredicateId {
        let id = self.predicates.next_key();
        self.by_name.insert((module, functor), id);
        self.predicates.push(Predicate {
            module,
            functor,
            link: Link::new(id, functor.arity()),
            relation: Relation::new(functor.arity()),
            native: None,
            dynamic: false,
            has_areas: false,
            buries_facts: false,
            is_restored: false,
            is_relation: false,
            exported: false,
            private: false,
            table: None,
            meta: Box::default(),
            imported_from: None,
            alias: None,
            route: None,
            derived: false,
            observed: false,
            dispatch: None,
        })
    }

    pub fn source_of(&self, unit: UnitId) -> Option<Arc<str>> {
        self.units.get(&unit)?.source.clone()
    }

    pub fn written_goal(&self, (unit, number): (UnitId, usize)) -> Option<Cell> {
        self.units.get(&unit)?.written_goals.get(number).copied()
    }

    pub fn numbered(&self, number: Cell) -> Option<PredicateId> {
        let number = usize::try_from(number.is_int().then(|| number.int())?).ok()?;
        (number < self.predicates.len()).then(|| PredicateId::from_u32(number as u32))
    }

    /// In order of first mention.
    pub fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        self.predicates.iter()
    }

    pub fn bytes(&self) -> usize {
        let predicates = self
            .predicates
            .values()
            .map(|predicate| size_of::<Predicate>() + predicate.relation.bytes());
        predicates.chain(self.graveyard.iter().map(Block::bytes)).sum()
    }

    pub fn mark(&self, marks: &mut Marks) {
        for predicate in self.predicates.values() {
            [predicate.module, predicate.functor.name()]
                .into_iter()
                .for_each(|atom| marks.atom(atom));
            predicate.imported_from.into_iter().for_each(|module| marks.atom(module));
            marks.cells(predicate.relation.terms());
            marks.cells(predicate.table.iter().flat_map(TableOptions::terms));
        }
        let modules =
            self.modules.iter().flat_map(|(name, module)| module.uses.iter().chain([name]));
        marks.cells(
            self.autoloaded
                .iter()
                .flat_map(|(functor, &module)| [functor.cell(), Cell::atom(module)]),
        );
        let private = self.units.values().flat_map(|unit| &unit.private_names);
        let spare = self.retired_names.iter().chain(&self.free_names);
        let awaited =
            self.units.values().flat_map(|unit| &unit.unfinished).flat_map(|it| &it.atoms);
        modules.chain(private).chain(spare).chain(awaited).for_each(|&atom| marks.atom(atom));
        marks.cells(self.units.values().flat_map(|unit| &unit.written_goals).copied());
        self.area_names().for_each(|name| marks.atom(name));
        marks.cells(self.graveyard.iter().flat_map(Block::constants).copied());
    }
}

impl Index<PredicateId> for Program {
    type Output = Predicate;

    #[inline(always)]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id]
    }
}

impl IndexMut<PredicateId> for Program {
    #[inline(always)]
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id]
    }
}
