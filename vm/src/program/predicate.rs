//! Predicates and modules, and the table that finds them by name.

use super::forget::Forgotten;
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
use crate::term::{Atom, Cell, Functor, Marks, atom};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(u32);
entity_impl!(PredicateId, "predicate");

/// What an empty one takes, with its link and its place in the map.
const PREDICATE_BYTES: usize = size_of::<Predicate>() + size_of::<Link>() + 64;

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
    fn new(id: PredicateId, module: Atom, functor: Functor) -> Predicate {
        Predicate {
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
        }
    }

    pub fn is_foreign(&self) -> bool {
        matches!(self.native, Some(Op::Foreign(_)))
    }

    pub fn is_built_in(&self) -> bool {
        self.native.is_some() && !self.is_foreign()
    }

    pub fn is_defined(&self) -> bool {
        self.relation.len() > 0
            || self.native.is_some()
            || self.dynamic
            || self.table.is_some()
            || self.derived
    }

    /// Whether a program gave it, and not the compiler or the linker.
    pub fn is_stated(&self) -> bool {
        self.is_defined() && !self.private && !self.derived
    }

    /// Whether it differs in nothing from one that has only been mentioned.
    pub(super) fn is_blank(&self) -> bool {
        let is_declared = self.exported || self.is_relation || self.is_restored || self.has_areas;
        !(self.is_defined() || self.private || is_declared)
            && self.relation.next_entry() == 0
            && self.meta.is_empty()
            && self.imported_from.is_none()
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
    /// Its module, with each that it has made that take the exports of.
    pub uses: Vec<[Atom; 2]>,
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
            uses: Vec::new(),
            declared: Vec::new(),
            written_goals: Vec::new(),
            pool_bytes: 0,
            unfinished: None,
        }
    }

    /// The predicates that it has defined or declared, or has yet to.
    pub fn mentioned(&self) -> impl Iterator<Item = PredicateId> {
        let awaited = self.unfinished.iter().flat_map(|it| &it.predicates).map(|it| it.0);
        self.predicates.iter().copied().chain(self.declared.iter().map(|it| it.0)).chain(awaited)
    }
}

#[derive(Default)]
pub struct Program {
    predicates: PrimaryMap<PredicateId, Predicate>,
    by_name: FxHashMap<(Atom, Functor), PredicateId>,
    pub(super) forgotten: Forgotten,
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
    pub(super) retired_names: Vec<Atom>,
    pub(super) free_names: Vec<Atom>,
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
        let id = self.forgotten.free.pop().unwrap_or(self.predicates.next_key());
        self.by_name.insert((module, functor), id);
        match self.predicates.get_mut(id) {
            Some(place) => *place = Predicate::new(id, module, functor),
            None => _ = self.predicates.push(Predicate::new(id, module, functor)),
        }
        id
    }

    /// Makes room for another. Nothing may refer to this one.
    pub(super) fn remove(&mut self, id: PredicateId) {
        let nameless = Predicate::new(id, atom::SYSTEM, Functor::new(atom::NIL, 0));
        let Predicate { module, functor, .. } = std::mem::replace(&mut self[id], nameless);
        self.by_name.remove(&(module, functor));
        self.forgotten.free.push(id);
    }

    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = PredicateId> {
        self.by_name.values().copied()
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

    /// In order of first mention, but for those that have taken the place of a forgotten one.
    pub fn iter(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        self.predicates.iter()
    }

    pub fn bytes(&self) -> usize {
        let predicates = self.predicates.values().map(|predicate| {
            PREDICATE_BYTES
                + predicate.relation.bytes()
                + predicate.dispatch.as_ref().map_or(0, Block::bytes)
        });
        predicates.chain(self.graveyard.iter().map(Block::bytes)).sum()
    }

    /// All but the retired names.
    pub fn mark(&self, marks: &mut Marks) {
        for predicate in self.predicates.values() {
            marks.atom(predicate.module);
            // A private name is marked below, for as long as it is taken.
            if !predicate.private {
                marks.atom(predicate.functor.name());
            }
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
        let awaited =
            self.units.values().flat_map(|unit| &unit.unfinished).flat_map(|it| &it.atoms);
        modules
            .chain(private)
            .chain(&self.free_names)
            .chain(awaited)
            .for_each(|&atom| marks.atom(atom));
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
