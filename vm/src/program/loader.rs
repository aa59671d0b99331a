//! Adds a verified object to the program, and takes it out again.

use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};
use flora_format::object::{
    self, Code, Declaration, Definition, Entry, Key, Node, NodeId, Object, Place, Symbol, Unpacked,
    Verified, Word,
};

use rustc_hash::FxHashSet;

use super::buried::{Buried, WrittenClause};
use super::declarations::{Property, property};
use super::predicate::Unit;
use super::{Area, Body, Clause, PredicateId, UnitId};
use crate::code::{Block, LinkRef, Linkage, translate};
use crate::machine::{Machine, Origin, Outcome};
use crate::model::Strategy;
use crate::tabling::TableOptions;
use crate::term::{Atom, Cell, Functor, Terms, atom};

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
    predicates: Vec<(PredicateId, LinkRef)>,
    source: Option<Arc<str>>,
    /// The indexes of the definitions to come, the first last.
    waiting: Vec<usize>,
}

/// An object's names in the machine's terms.
struct Names<'a> {
    object: &'a Object,
    atoms: Vec<Atom>,
    /// Converted when first needed, as most are parts of rules that only their code stands for.
    nodes: SecondaryMap<NodeId, Option<Cell>>,
    predicates: Vec<(PredicateId, LinkRef)>,
}

impl Names<'_> {
    fn atom(&self, symbol: Symbol) -> Atom {
        self.atoms[symbol.index()]
    }

    fn predicate(&self, id: object::PredicateId) -> PredicateId {
        self.predicates[id.index()].0
    }

    #[inline]
    fn known(&self, word: Word) -> Result<Cell, NodeId> {
        match word.unpack() {
            Unpacked::Atom(symbol) => Ok(Cell::atom(self.atom(symbol))),
            Unpacked::Int(value) => Ok(Cell::small(value.into())),
            Unpacked::Var(number) => Ok(Cell::numbered(number as usize)),
            Unpacked::Node(node) => self.nodes[node].ok_or(node),
        }
    }

    #[inline]
    fn stored(&mut self, word: Word, terms: &mut Terms) -> Cell {
        self.known(word).unwrap_or_else(|node| self.convert(node, terms))
    }

    fn convert(&mut self, root: NodeId, terms: &mut Terms) -> Cell {
        let (mut pending, mut words, mut last) = (vec![root], Vec::new(), Cell::NIL);
        while let Some(&node) = pending.last() {
            last = match &self.object.nodes[node] {
                _ if let Some(word) = self.nodes[node] => word,
                Node::Int(value) => terms.int(*value),
                Node::Big(digits) => {
                    terms.big(self.object.symbols[*digits].parse().unwrap_or_default())
                }
                Node::Float(value) => terms.float(*value),
                Node::Compound(name, args) => {
                    words.clear();
                    for &arg in args {
                        self.known(arg)
                            .map_or_else(|node| pending.push(node), |word| words.push(word));
                    }
                    if words.len() < args.len() {
                        continue;
                    }
                    terms.pool.compound(Functor::new(self.atom(*name), args.len()), &words)
                }
            };
            self.nodes[node] = Some(last);
            pending.pop();
        }
        last
    }

    fn is_rule(&self, clause: Word) -> bool {
        let Unpacked::Node(node) = clause.unpack() else { return false };
        matches!(&self.object.nodes[node], Node::Compound(name, args) if self.atom(*name) == atom::NECK && args.len() == 2)
    }

    fn translate(&mut self, code: &Code, source: Option<Arc<str>>, terms: &mut Terms) -> Block {
        translate(code, source, &mut (self, terms))
    }
}

impl Linkage for (&mut Names<'_>, &mut Terms) {
    fn atom(&self, symbol: Symbol) -> Atom {
        self.0.atom(symbol)
    }

    fn name(&self, symbol: Symbol) -> &str {
        &self.0.object.symbols[symbol]
    }

    fn term(&mut self, word: Word) -> Cell {
        self.0.stored(word, self.1)
    }

    fn link(&self, predicate: object::PredicateId) -> LinkRef {
        self.0.predicates[predicate.index()].1
    }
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

        self.program.loads += 1;
        let unit = UnitId(self.program.loads);
        let predicates =
            object.definitions.iter().map(|definition| names.predicate(definition.predicate));
        let private_names = object.private.iter().map(|&symbol| names.atom(symbol)).collect();
        let declared =
            object.declarations.iter().filter_map(|(declaration, _)| property(declaration));
        let declared = declared.map(|(id, property)| (names.predicate(id), property)).collect();
        let predicates = predicates.collect();
        let source = how.source.map(Arc::from);
        let contents = Unit {
            predicates,
            private_names,
            declared,
            source: source.clone(),
            ..Unit::empty(area)
        };
        self.program.units.insert(unit, contents);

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

    /// Removes a unit's clauses. Goals that are running keep seeing them.
    pub fn unload(&mut self, unit: UnitId) {
        let Some(Unit { predicates, private_names, declared, pool_bytes, .. }) =
            self.program.units.remove(&unit)
        else {
            return;
        };
        for id in predicates {
            if self.program[id].private {
                self.retire_private(id);
            } else {
                self.redefine(id);
                self.tables.invalidate_readers(id);
            }
            let relation = &mut self.program[id].relation;
            let had_hidden = relation.has_hidden();
            relation.remove_unit(unit);
            if had_hidden {
                relation.hide_duplicates();
            }
            self.charge(self.program[id].relation.bytes());
        }
        self.undeclare(declared);
        self.postpone_sweep(-pool_bytes);
        self.program.retired_names.extend(private_names);
    }

    fn retire_private(&mut self, id: PredicateId) {
        let predicate = &mut self.program[id];
        predicate.link.unlink();
        let dispatch = predicate.dispatch.take();
        self.program.graveyard.extend(dispatch);
        self.tables.invalidate_calls_of(self.hooks.holds);
    }

    /// Unless it has been unloaded.
    pub fn area_of(&self, unit: UnitId) -> Option<Area> {
        self.program.units.get(&unit).map(|unit| unit.area)
    }

    /// Lets `module` call all that `other` exports.
    pub fn use_module(&mut self, module: &str, other: &str) {
        let [module, other] = [module, other].map(|name| self.terms.atoms.intern(name));
        self.add_use(module, other);
    }

    /// Lets every module call an export of `module`, which the host loads at the first such call.
    pub fn autoload(&mut self, name: &str, arity: usize, module: &str) {
        let (functor, module) = (self.terms.functor(name, arity), self.terms.atoms.intern(module));
        self.program.autoloaded.insert(functor, module);
    }

    /// Makes imports from `name` mean the library, which every module sees anyway.
    pub fn provide_module(&mut self, name: &str) {
        let module = self.terms.atoms.intern(name);
        self.program.modules.entry(module).or_default().loaded = true;
    }

    fn add_use(&mut self, module: Atom, other: Atom) {
        let uses = &mut self.program.modules.entry(module).or_default().uses;
        if !uses.contains(&other) {
            uses.push(other);
            self.unlink_all();
        }
    }

    fn names<'a>(&mut self, object: &'a Object, module: Atom) -> Names<'a> {
        let mut atoms = self.terms.atoms.intern_all(&object.symbols);
        for symbol in &object.private {
            atoms[symbol.index()] = self.program.free_names.pop().unwrap_or_else(|| {
                self.program.private_names += 1;
                self.terms.atoms.intern(&format!("$private {}", self.program.private_names))
            });
        }
        let private: FxHashSet<Symbol> = object.private.iter().copied().collect();
        let predicates = object.predicates.values().map(|predicate| {
            let module = predicate.module.map_or(module, |name| atoms[name.index()]);
            let functor = Functor::new(atoms[predicate.name.index()], predicate.arity.into());
            let id = self.program.predicate(module, functor);
            self.program[id].private |= private.contains(&predicate.name);
            (id, self.program[id].link.reference())
        });
        let predicates = predicates.collect();
        Names { object, atoms, nodes: SecondaryMap::new(), predicates }
    }

    fn declare(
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

    /// Has the host compile `Head :- Body`, to be run in `module`, unless it is huge as a tree.
    pub(super) fn compile(
        &mut self,
        module: Atom,
        head: Cell,
        body: Cell,
        origin: Option<(Arc<str>, Place)>,
    ) -> Outcome<Option<Block>> {
        const MOST_SUBTERMS: usize = 100_000;
        let clause = self.terms.apply(atom::NECK, &[head, body]);
        let arena = bumpalo::Bump::new();
        let tree = self.terms.export(clause, &arena, &mut Vec::new());
        if tree.subterms().nth(MOST_SUBTERMS).is_some() {
            return Ok(None);
        }
        let object =
            self.host.compile_clause(&arena, tree).map_err(|reason| self.system_error(&reason))?;
        let Some([Entry::Code(code)]) =
            object.definitions.first().map(|definition| &definition.entries[..])
        else {
            return Err(self.system_error("the host compiled a clause to no code"));
        };
        let (source, place) = origin.unzip();
        let code =
            Code { places: place.map(|place| (0, place)).into_iter().collect(), ..code.clone() };
        Ok(Some(self.names(&object, module).translate(&code, source, &mut self.terms)))
    }
}
