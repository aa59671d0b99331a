//! Reading and retracting a predicate's clauses, through the indexes that its calls use.

use super::select::{Visit, packed};
use super::{FAIL, Machine, Outcome, Step};
use crate::code::{Op, Pc};
use crate::program::{Body, Cursor, PredicateId};
use crate::term::{Atom, Cell, atom};
static NEXT_CLAUSE: Op = Op::Control(|machine| Ok(machine.retry(1, Machine::match_clause)));
static NEXT_RETRACTION: Op = Op::Control(|machine| Ok(machine.retry(1, Machine::retract_clause)));
static NEXT_STATEMENT: Op = Op::Control(|machine| Ok(machine.retry(1, Machine::match_statement)));
static NEXT_FACT: Op = Op::Control(|machine| Ok(machine.retry(1, Machine::match_row)));

/// Keeps an entry in its place while hooks decide whether it is retracted.
static HOLD_ENTRY: Op = Op::Control(|machine| {
    machine.pop_choice();
    machine.fail()
});

/// Its frame has the predicate and the entry.
static RETRACT_HELD: Op = Op::Return(|machine| {
    let (frame, choice) = (machine.stacks.frame, machine.stacks.choice);
    let [id, entry] = frame.terms().map(|cell| cell.int() as u32);
    if choice.resumes_at(&HOLD_ENTRY) && choice.frame() == frame {
        machine.pop_choice();
    }
    machine.stacks.pop_frame();
    let success = machine.retract_entry(PredicateId::from_u32(id), entry);
    Ok(machine.proceed_if(success))
});

/// Those of the choice points that go through a relation.
pub(super) static ALTERNATIVES: [&Op; 5] =
    [&NEXT_CLAUSE, &NEXT_RETRACTION, &NEXT_STATEMENT, &NEXT_FACT, &HOLD_ENTRY];

/// `clause/2`.
pub fn clause(machine: &mut Machine) -> Step {
    let [head, body] = machine.args();
    let id = machine.load_pattern(atom::USER, head, body)?;
    let predicate = &machine.program[id];
    if !predicate.dynamic
        && (predicate.native.is_some() || predicate.relation.clauses().next().is_some())
    {
        let indicator = machine.terms.indicator(predicate.functor);
        return Err(machine.permission_error("access", "private_procedure", indicator));
    }
    Ok(machine.scan(id, &NEXT_CLAUSE, Machine::match_clause))
}

/// `'$fact'/1`.
pub fn fact(machine: &mut Machine) -> Step {
    let [head] = machine.args();
    let id = machine.load_pattern(atom::USER, head, Cell::atom(atom::TRUE))?;
    Ok(machine.scan(id, &NEXT_CLAUSE, Machine::match_clause))
}

/// `'$row'/2`.
pub fn row(machine: &mut Machine) -> Step {
    let [head, fact] = machine.args();
    let id = machine.load_pattern(atom::USER, head, fact)?;
    if machine.program[id].module == atom::SYSTEM {
        return Err(machine.static_procedure(id));
    }
    Ok(machine.scan(id, &NEXT_FACT, Machine::match_row))
}

/// `'$statements'/2`.
pub fn statement(machine: &mut Machine) -> Step {
    let [head, clauses] = machine.args();
    let id = machine.load_pattern(atom::USER, head, clauses)?;
    Ok(machine.scan(id, &NEXT_STATEMENT, Machine::match_statement))
}

/// `retract/1`.
pub fn retract(machine: &mut Machine) -> Step {
    let [clause] = machine.args();
    let (module, head, body) = machine.clause_parts(atom::USER, clause)?;
    let id = machine.load_pattern(module, head, body)?;
    machine.changeable(id)?;
    Ok(machine.scan(id, &NEXT_RETRACTION, Machine::retract_clause))
}

impl Machine {
    /// Visits the first entry that may match the pattern in the registers.
    #[inline(always)]
    fn scan(&mut self, id: PredicateId, retry: &'static Op, visit: Visit) -> Pc {
        let (_, cursor) = self.open_cursor(id, self.program[id].relation.arity());
        self.first_entry(id, cursor, retry, 1, visit)
    }

    /// The register after the head's arguments has the body.
    fn match_clause(&mut self, id: PredicateId, entry: u32) -> Pc {
        let relation = &self.program[id].relation;
        let wanted = self.registers.0[relation.arity()];
        let stored = match relation.body(entry) {
            Body::Clause(clause) => clause.source,
            &Body::Term(stored) => Some(stored),
            Body::Fact => Some(Cell::atom(atom::TRUE)),
        };
        let success = stored.is_some_and(|stored| {
            self.match_head(id, entry) && {
                let body = self.terms.heap.instantiate(stored, &mut self.instances);
                self.unify(body, wanted)
            }
        });
        self.proceed_if(success)
    }

    /// The register after the head's arguments takes a copy of the fact that the match leaves alone.
    fn match_row(&mut self, id: PredicateId, entry: u32) -> Pc {
        let predicate = &self.program[id];
        let (fact, args) = self.terms.heap.skeleton(predicate.functor);
        let (relation, heap) = (&predicate.relation, &mut self.terms.heap);
        let success = relation.is_fact(entry)
            && heap.unify_stored(args, relation.words(entry), &mut self.instances)
            && heap.unify(fact, self.registers.0[relation.arity()])
            && self.match_head(id, entry);
        self.proceed_if(success)
    }

    /// The register after the head's arguments takes the entry's clauses.
    fn match_statement(&mut self, id: PredicateId, entry: u32) -> Pc {
        let clauses = self.written_clauses(id, entry);
        let success = self.unify(clauses, self.registers.0[self.program[id].relation.arity()]);
        self.proceed_if(success)
    }

    fn retract_clause(&mut self, id: PredicateId, entry: u32) -> Pc {
        let next = self.match_clause(id, entry);
        if next != Pc::of(&FAIL) && self.terms.heap.has_attributed() {
            return self.retract_after_hooks(id, entry);
        }
        if next == Pc::of(&FAIL) || self.retract_entry(id, entry) { next } else { Pc::of(&FAIL) }
    }

    #[cold]
    fn retract_after_hooks(&mut self, id: PredicateId, entry: u32) -> Pc {
        let held =
            packed(id, entry, Cursor { index: 0, keyed: 0, wild: 0, limit: entry + 1, time: 0 });
        self.push_frame(&RETRACT_HELD, [held[0], held[1]], std::iter::empty());
        self.push_choice(Pc::of(&HOLD_ENTRY), held, 0);
        self.stacks.ret
    }

    /// Puts a head's arguments and then `body` in the registers, and gives the head's predicate.
    fn load_pattern(&mut self, module: Atom, head: Cell, body: Cell) -> Outcome<PredicateId> {
        let (id, args) = self.named(module, head)?;
        if let Some([head, body]) = self.load_owner(id, [head, body])? {
            return self.load_pattern(module, head, body);
        }
        if !body.is_var() {
            self.callable(body)?;
        }
        self.registers.load(args.chain([body]));
        let id = self.owner(id);
        if !self.program[id].dynamic && self.tables.current.is_some() {
            self.program.observe(id);
        }
        Ok(id)
    }
}
