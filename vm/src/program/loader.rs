//! Adds a verified object to the program, and takes it out again.

use super::symbols::Names;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use flora_format::object::{self, Code, Declaration, Definition, Entry, Key, Place, Verified};

use super::buried::{Buried, WrittenClause};
use super::declarations::{Property, property};
use super::predicate::Unit;
use super::{Area, Body, Clause, PredicateId, UnitId};
use crate::code::LinkRef;
use crate::machine::{Machine, Origin, Outcome};
use crate::model::Strategy;
use crate::term::{Atom, Cell, Functor, atom};

/// How an object is loaded.
#[derive(Clone, Copy)]
pub struct Load<'a> {
    /// Where its clauses go, unless it is a module itself.
    pub module: &'a str,
    /// What errors call its source. The library has none, so errors point at its callers.
    pub source: Option<&'a str>,
}

pub struct Loaded {
    pub unit: UnitId,
    pub module: String,
    /// Its directives and queries, for the host to run. After each it must [go on](Machine::load_stage).
    pub goals: Vec<LoadedGoal>,
}

pub struct LoadedGoal {
    pub(crate) predicate: PredicateId,
    /// Its unit, and its number there.
    pub(crate) position: (UnitId, usize),
    /// The names of the variables to show.
    pub shown: Vec<String>,
    pub is_printed: bool,
    pub place: Place,
}

/// What a unit keeps while some of its clauses wait for its goals.
pub(super) struct Unfinished {
    pub atoms: Vec<Atom>,
    pub predicates: Vec<(PredicateId, LinkRef)>,
    source: Option<Arc<str>>,
    /// The indexes of the definitions to come, the first last.
    waiting: Vec<usize>,
}

impl Machine {
    /// Loads the clauses that come before an object's goals. Those are left to the caller.
    pub fn load(&mut self, object: &Verified, how: Load<'_>) -> Outcome<Loaded> {
        self.load_into(Area::Static, object, how)
    }

    /// As [`load`](Self::load). In the dynamic area, updates can remove the object's facts.
    pub fn load_into(&mut self, area: Area, object: &Verified, how: Load<'_>) -> Outcome<Loaded> {
        let declared = object.declarations.iter().find_map(|(declaration, _)| match declaration {
            Declaration::Module(name) => Some(&object.symbols[*name]),
            _ => None,
        });
        let module_name = declared.unwrap_or(how.module);
        let module = self.terms.atoms.intern(module_name);
        self.program.modules.entry(module).or_default().loaded = true;
        let pool_before = self.pool_bytes();
        let mut names = self.names(object, module);

        let source = how.source.map(Arc::from);
        let unit =
            self.add_unit(Unit { source: source.clone(), ..Unit::empty(area) }, module, &names);

        let mut load_all = || {
            for &(ref declaration, place) in &object.declarations {
                self.thrown_at = source.clone().map(|source| Origin { source, place });
                self.declare(declaration, module, &mut names)?;
            }
            (object.definitions.iter().filter(|definition| definition.stage == 0))
                .try_for_each(|definition| self.define(definition, unit, &source, &mut names))
        };
        if let Err(exception) = load_all() {
            self.unload(unit);
            return Err(exception);
        }
        // What a file brings is no garbage while it is loaded.
        let pool_bytes = (self.pool_bytes() - pool_before) as isize;
        self.program.units.entry(unit).and_modify(|unit| unit.pool_bytes = pool_bytes);
        self.postpone_sweep(pool_bytes);
        if self.strategy() == Strategy::BreadthFirst {
            let bodies = object.goals.iter().map(|it| names.stored(it.rule.term, &mut self.terms));
            let bodies = bodies.collect();
            self.program.units.entry(unit).and_modify(|unit| unit.written_goals = bodies);
        }
        let goals = object.goals.iter().enumerate().map(|(number, goal)| LoadedGoal {
            position: (unit, number),
            predicate: names.predicate(goal.predicate),
            shown: goal.shown.iter().map(|&name| object.symbols[name].to_owned()).collect(),
            is_printed: goal.is_printed,
            place: goal.rule.place,
        });
        let loaded = Loaded { unit, module: module_name.to_owned(), goals: goals.collect() };
        let stage = |&index: &usize| object.definitions[index].stage;
        let mut waiting: Vec<_> =
            (0..object.definitions.len()).filter(|it| stage(it) > 0).collect();
        waiting.sort_by_key(stage);
        waiting.reverse();
        let Names { atoms, predicates, .. } = names;
        self.put_aside(unit, Unfinished { atoms, predicates, source, waiting });
        Ok(loaded)
    }

    /// Notes all that must be taken back when the object goes.
    fn add_unit(&mut self, mut unit: Unit, module: Atom, names: &Names<'_>) -> UnitId {
        let object = names.object;
        unit.predicates =
            object.definitions.iter().map(|it| names.predicate(it.predicate)).collect();
        unit.private_names = object.private.iter().map(|&symbol| names.atom(symbol)).collect();
        for (declaration, _) in &object.declarations {
            unit.declared.extend(property(declaration).map(|(id, it)| (names.predicate(id), it)));
            if let Declaration::ImportAll(other) = *declaration {
                unit.uses.push([module, names.atom(other)]);
            }
        }
        self.program.loads += 1;
        self.program.units.insert(UnitId(self.program.loads), unit);
        UnitId(self.program.loads)
    }

    /// Loads the clauses of a unit's object that come once so many of its goals have run.
    pub fn load_stage(&mut self, unit: UnitId, object: &Verified, goals: usize) -> Outcome<()> {
        let unfinished = self.program.units.get_mut(&unit).and_then(|unit| unit.unfinished.take());
        let Some(Unfinished { atoms, predicates, source, mut waiting }) = unfinished else {
            return Ok(());
        };
        let mut names = Names { object, atoms, nodes: SecondaryMap::new(), predicates };
        while let Some(index) = waiting.pop_if(|it| object.definitions[*it].stage as usize <= goals)
        {
            self.define(&object.definitions[index], unit, &source, &mut names)?;
        }
        let Names { atoms, predicates, .. } = names;
        self.put_aside(unit, Unfinished { atoms, predicates, source, waiting });
        Ok(())
    }

    /// States each of an object's rows in the dynamic area of `user`, as an update would.
    pub fn insert_rows(&mut self, object: &Verified) -> Outcome<()> {
        let mut names = self.names(object, atom::USER);
        let ids = object.definitions.iter().map(|it| names.predicate(it.predicate));
        let ids: Vec<PredicateId> = ids.collect();
        ids.iter().try_for_each(|&id| self.refuse_foreign(id))?;
        for (declaration, _) in &object.declarations {
            // A relation with no rows.
            let &Declaration::Dynamic(predicate) = declaration else { continue };
            self.refuse_foreign(names.predicate(predicate))?;
            self.open_to_updates(names.predicate(predicate));
        }
        for (definition, id) in object.definitions.iter().zip(ids) {
            self.open_to_updates(id);
            let arity = self.program[id].functor.arity();
            for entry in &definition.entries {
                let Entry::Rows(rows) = entry else { continue };
                let words = rows.cells.iter().map(|&word| names.stored(word, &mut self.terms));
                let words: Vec<Cell> = words.collect();
                for row in 0..rows.line_steps.len() {
                    self.state(id, &words[row * arity..][..arity], None);
                }
            }
        }
        self.watch_pool();
        Ok(())
    }

    fn put_aside(&mut self, unit: UnitId, rest: Unfinished) {
        if !rest.waiting.is_empty() {
            self.program.units.entry(unit).and_modify(|unit| unit.unfinished = Some(rest));
        }
    }

    /// Unless it has been unloaded.
    pub fn area_of(&self, unit: UnitId) -> Option<Area> {
        self.program.units.get(&unit).map(|unit| unit.area)
    }

    fn define(
        &mut self,
        definition: &Definition,
        unit: UnitId,
        source: &Option<Arc<str>>,
        names: &mut Names<'_>,
    ) -> Outcome<()> {
        let id = names.predicate(definition.predicate);
        if let Some(rule) = definition.rules.first().filter(|_| self.program[id].is_foreign()) {
            self.thrown_at = source.clone().map(|source| Origin { source, place: rule.place });
        }
        self.refuse_foreign(id)?;
        let Unit { area, declared, .. } = &self.program.units[&unit];
        if self.program[id].is_restored
            && *area == Area::Static
            && !declared.contains(&(id, Property::Restored))
        {
            return Ok(());
        }
        if self.program.units[&unit].area != Area::Static && !self.program[id].private {
            self.open_to_updates(id);
        }
        if self.program[id].dynamic {
            self.tables.invalidate_readers(id);
        } else if !self.program[id].private {
            self.redefine(id);
        }
        let first = self.program[id].relation.next_entry();
        let rules_of =
            |code: &Code| &definition.rules[code.rules.start as usize..code.rules.end as usize];
        let outcome = definition.entries.iter().try_for_each(|entry| match entry {
            Entry::Rows(rows) => {
                let words = rows.cells.iter().map(|&word| names.stored(word, &mut self.terms));
                self.program[id].relation.push_rows(rows.line_steps.len(), words);
                if self.keeps_sources() {
                    let mut line = 0_u32;
                    self.program[id].relation.note_lines(rows.line_steps.iter().map(|&step| {
                        line = line.wrapping_add(step);
                        line
                    }));
                }
                Ok(())
            }
            // Code may stand for several clauses, which must come and go one by one here.
            Entry::Code(code) if self.program[id].dynamic => {
                rules_of(code).iter().try_for_each(|rule| {
                    let stored = names.stored(rule.term, &mut self.terms);
                    let origin = source.clone().map(|source| (source, rule.place));
                    self.add_stored_clause(id, stored, origin)
                })
            }
            Entry::Code(code) => {
                self.add_code(id, code, rules_of(code), source.clone(), names);
                Ok(())
            }
        });
        self.program[id].relation.credit(unit, first);
        self.keep_distinct(id);
        self.charge(self.program[id].relation.bytes());
        outcome
    }

    fn add_code(
        &mut self,
        id: PredicateId,
        code: &Code,
        rules: &[object::Rule],
        source: Option<Arc<str>>,
        names: &mut Names<'_>,
    ) {
        let key = |(column, key): (usize, &Key)| match *key {
            Key::Any => Cell::numbered(column),
            Key::Constant(word) => names.stored(word, &mut self.terms),
            Key::Functor(name, arity) => Functor::new(names.atom(name), arity as usize).cell(),
        };
        let words: Vec<Cell> = code.keys.iter().enumerate().map(key).collect();
        // The compiler makes code of a few ground facts among rules.
        let is_fact = |rule: &object::Rule| !names.is_rule(rule.term);
        let source_term = matches!(rules, [rule] if is_fact(rule) && rule.variables.is_empty())
            .then_some(Cell::atom(atom::TRUE));
        let is_exact = !words.iter().any(|word| word.is_marker());
        let buries_fact = !(is_exact && source_term.is_some()) && rules.iter().any(is_fact);
        self.program[id].buries_facts |= buries_fact && source.is_some();
        let is_kept = buries_fact || self.keeps_sources() && !self.program[id].private;
        let buried = source.clone().filter(|_| is_kept).map(|source| {
            let written = |rule: &object::Rule| {
                let variables: Vec<_> =
                    rule.variables.iter().map(|&it| &names.object.symbols[it]).collect();
                let term = names.stored(rule.term, &mut self.terms);
                WrittenClause { term, place: rule.place, variables: variables.join(" ").into() }
            };
            Box::new(Buried { source, clauses: rules.iter().map(written).collect() })
        });
        // The debugger shows a lifted goal as it was written.
        let is_lifted = self.program[id].private && source.is_some();
        let lifted = rules
            .first()
            .filter(|_| is_lifted)
            .map(|rule| names.stored(rule.term, &mut self.terms));
        let clause = Clause {
            buried,
            code: names.translate(code, source, &mut self.terms),
            source: lifted.or(source_term.filter(|_| is_exact)),
        };
        self.program[id].relation.push(&words, Body::Clause(Arc::new(clause)), false);
    }
}
