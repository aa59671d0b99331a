//! Adding and removing the clauses of dynamic predicates.

use crate::code::Block;
use flora_format::object::{Code, Entry};
use std::sync::Arc;

use flora_format::object::Place;
use smallvec::SmallVec;

use super::{Body, Clause, PredicateId};
use crate::machine::{Exception, Machine, Outcome};
use crate::term::{Args, Atom, Cell, atom};

/// Where a new clause goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl Machine {
    /// The module of a clause's body, and its head and body, with the head still qualified.
    pub(crate) fn clause_parts(
        &mut self,
        module: Atom,
        clause: Cell,
    ) -> Outcome<(Atom, Cell, Cell)> {
        let (module, clause) = self.unqualified(module, clause)?;
        let [head, body] = clause.matching(atom::NECK).unwrap_or([clause, Cell::atom(atom::TRUE)]);
        Ok((module, head, body))
    }

    /// The predicate that a head or a goal names in `module`, and its arguments.
    #[inline]
    pub(crate) fn named(&mut self, module: Atom, head: Cell) -> Outcome<(PredicateId, Args)> {
        let (module, head) = self.unqualified(module, head)?;
        let (functor, args) = self.callable(head)?;
        self.require_arity(functor.arity())?;
        Ok((self.program.predicate(module, functor), args))
    }

    /// The predicate whose clauses `id` names: an imported or built-in one, or else itself.
    pub(crate) fn owner(&mut self, id: PredicateId) -> PredicateId {
        if self.program[id].is_defined() {
            return id;
        }
        let functor = self.program[id].functor;
        let library = (!self.program[id].is_relation).then_some(atom::SYSTEM);
        let modules = self.program[id].imported_from.into_iter().chain(library);
        let mut found = modules.filter_map(|module| self.program.find(module, functor));
        found.find(|&other| self.program[other].is_defined()).unwrap_or(id)
    }

    /// As [`owner`](Self::owner), which must be dynamic or undefined.
    pub(crate) fn changeable(&mut self, id: PredicateId) -> Outcome<PredicateId> {
        let id = self.owner(id);
        if self.program[id].is_defined() && !self.program[id].dynamic {
            return Err(self.static_procedure(id));
        }
        Ok(id)
    }

    pub(crate) fn static_procedure(&mut self, id: PredicateId) -> Exception {
        let indicator = self.terms.indicator(self.program[id].functor);
        self.permission_error("modify", "static_procedure", indicator)
    }

    /// Clauses of a foreign predicate would never be called.
    pub(crate) fn refuse_foreign(&mut self, id: PredicateId) -> Outcome<()> {
        if !self.program[id].is_foreign() {
            return Ok(());
        }
        let indicator = self.terms.indicator(self.program[id].functor);
        Err(self.permission_error("modify", "foreign_procedure", indicator))
    }

    /// Facts can become dynamic at any time; compiled clauses cannot.
    pub(crate) fn make_dynamic(&mut self, id: PredicateId) -> Outcome<()> {
        let predicate = &self.program[id];
        if predicate.dynamic {
            return Ok(());
        }
        let relation = &predicate.relation;
        let has_code =
            relation.entries().any(|entry| matches!(relation.body(entry), Body::Clause(_)));
        if has_code || predicate.native.is_some() {
            return Err(self.static_procedure(id));
        }
        self.redefine(id);
        self.program[id].dynamic = true;
        Ok(())
    }

    /// `assert/1` and its kin.
    pub(crate) fn assert(&mut self, clause: Cell, end: End) -> Outcome<()> {
        let (module, head, body) = self.clause_parts(atom::USER, clause)?;
        let (id, _) = self.named(module, head)?;
        if let Some([clause]) = self.load_owner(id, [clause])? {
            return self.assert(clause, end);
        }
        let mut body = if body == Cell::atom(atom::TRUE) { body } else { self.as_body(body)? };
        let id = self.owner(id);
        // A tabled predicate with no clauses yet may still become dynamic.
        if self.program[id].relation.len() > 0 || self.program[id].table.is_none() {
            self.changeable(id)?;
        }
        if self.program[id].module != module && body != Cell::atom(atom::TRUE) {
            body = self.terms.qualified(module, body);
        }
        self.make_dynamic(id)?;
        self.add_clause(id, head, body, end, None)
    }

    /// Appends a file's clause, from the term that it was written as.
    pub(super) fn add_stored_clause(
        &mut self,
        id: PredicateId,
        stored: Cell,
        origin: Option<(Arc<str>, Place)>,
    ) -> Outcome<()> {
        let clause = self.terms.heap.instantiate(stored, &mut Vec::new());
        let (_, head, body) = self.clause_parts(self.program[id].module, clause)?;
        let line =
            origin.as_ref().filter(|_| self.keeps_sources()).map_or(0, |origin| origin.1.line);
        self.add_clause(id, head, body, End::Back, origin)?;
        self.program[id].relation.note_line(line);
        Ok(())
    }

    pub(crate) fn add_clause(
        &mut self,
        id: PredicateId,
        head: Cell,
        body: Cell,
        end: End,
        origin: Option<(Arc<str>, Place)>,
    ) -> Outcome<()> {
        let module = self.program[id].module;
        let (_, head) = self.unqualified(module, head)?;
        let (functor, args) = self.callable(head)?;
        if functor != self.program[id].functor {
            return Err(self.domain_error("clause_of_predicate", head));
        }
        let mut words: SmallVec<[Cell; 8]> = args.chain([body]).collect();
        self.store(&mut words)?;
        let stored = words.pop().unwrap_or(body);
        let body = if stored == Cell::atom(atom::TRUE) {
            Body::Fact
        } else if let Some(code) = self.compile(module, head, body, origin)? {
            self.charge(code.bytes());
            code.set_asserted(!self.program[id].derived);
            Body::Clause(Arc::new(Clause { code, source: Some(stored), buried: None }))
        } else {
            Body::Term(stored)
        };
        self.program[id].relation.push(&words, body, end == End::Front);
        self.tables.invalidate_readers_of(id, &words);
        self.charge_row(words.len());
        Ok(())
    }

    pub(crate) fn remove_entry(&mut self, id: PredicateId, entry: u32) {
        let relation = &mut self.program[id].relation;
        relation.remove(entry);
        self.tables.invalidate_readers_of(id, relation.words(entry));
        self.compact_if_wasteful(id);
    }

    pub(crate) fn compact_if_wasteful(&mut self, id: PredicateId) {
        let relation = &self.program[id].relation;
        // Looking for running calls costs as much as the choice stack is deep.
        if relation
            .is_wasteful(64 + self.stacks.choice_cells() / 8 + self.journal.held(id) as usize)
        {
            self.compact_relations([id]);
        }
    }
}

impl Machine {
    /// Has the host compile `Head :- Body`, to be run in `module`, unless it is huge as a tree.
    fn compile(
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
