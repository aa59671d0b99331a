//! Calling a predicate through an index, and reading or retracting its clauses the same way.

use smallvec::SmallVec;

use super::{Choice, FAIL, Machine, Outcome, Step};
use crate::code::{Op, Pc};
use crate::program::{Body, Cursor, PredicateId, Probe, by_arity};
use crate::term::{Atom, Cell, atom};

/// A choice point here has the predicate, the entry to try, a cursor, and then the registers.
const FIXED: usize = 7;

static NEXT_ROW: Op = Op::Control(Machine::next_row);
static NEXT_ENTRY: Op = Op::Control(|machine| Ok(machine.retry(0, Machine::run_entry)));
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

type Visit = fn(&mut Machine, PredicateId, u32) -> Pc;

#[inline(always)]
fn packed(predicate: PredicateId, entry: u32, cursor: Cursor) -> [Cell; FIXED] {
    let Cursor { index, keyed, wild, limit, time } = cursor;
    let [a, b, c, d, e, f] = [predicate.as_u32(), entry, index, keyed, wild, limit].map(i64::from);
    [a, b, c, d, e, f, time as i64].map(Cell::small)
}

#[inline(always)]
fn unpacked(choice: Choice) -> (PredicateId, u32, Cursor) {
    let [predicate, entry, index, keyed, wild, limit] = choice.args().map(|cell| cell.int() as u32);
    let time = choice.arg(6).get().int() as u64;
    (PredicateId::from_u32(predicate), entry, Cursor { index, keyed, wild, limit, time })
}

/// The predicate whose relation a choice point is going through, and how many entries it sees.
pub(super) fn entries_in_use(choice: Choice) -> Option<(PredicateId, u32)> {
    let alternatives =
        [&NEXT_ROW, &NEXT_ENTRY, &NEXT_CLAUSE, &NEXT_RETRACTION, &NEXT_FACT, &NEXT_STATEMENT];
    alternatives
        .into_iter()
        .chain([&HOLD_ENTRY])
        .any(|op| choice.resumes_at(op))
        .then(|| unpacked(choice))
        .map(|(id, _, cursor)| (id, cursor.limit))
}

#[inline(always)]
fn repeats_a_variable(args: &[Cell]) -> bool {
    (1..args.len())
        .any(|later| args[later].is_var() && args[..later].iter().any(|&arg| arg == args[later]))
}

/// Gives each variable among `args` its word of the row. They were trailed when the call began.
#[inline(always)]
fn overwrite(args: &[Cell], row: &[Cell]) {
    for (arg, &word) in args.iter().zip(row) {
        if arg.is_var() {
            arg.address().set(word);
        }
    }
}

impl Machine {
    #[inline(always)]
    fn note_call(&mut self, id: PredicateId, probe: Probe) {
        if self.program[id].dynamic && self.tables.current.is_some() {
            self.note_read(id, probe.bound);
        }
    }

    #[inline(always)]
    fn open_cursor(&mut self, id: PredicateId, arity: usize) -> (Probe, Cursor) {
        let probe = Probe::of(&mut self.registers.0[..arity], &self.terms);
        self.note_call(id, probe);
        (probe, self.program[id].relation.open(&probe, &self.registers.0[..arity]))
    }

    /// Calls a predicate whose arguments are in the registers.
    #[inline(always)]
    pub(crate) fn select(&mut self, id: PredicateId) -> Step {
        match self.program[id].relation.arity() {
            1 => self.select_simply::<1>(id),
            2 => self.select_simply::<2>(id),
            3 => self.select_simply::<3>(id),
            4 => self.select_simply::<4>(id),
            _ => self.select_generally(id),
        }
    }

    /// As `select`, without the shortcuts for rows, which would get past attributed variables.
    #[inline(never)]
    pub(super) fn select_one_by_one(&mut self, id: PredicateId) -> Pc {
        let (_, cursor) = self.open_cursor(id, self.program[id].relation.arity());
        self.select_entry(id, cursor)
    }

    /// Knowing the arity, and that no argument is compound, removes most of the work.
    #[inline(never)]
    fn select_simply<const N: usize>(&mut self, id: PredicateId) -> Step {
        let args = self.args::<N>();
        match Probe::of_simple(args) {
            Some(probe) if self.program[id].relation.is_ground() => {
                self.note_call(id, probe);
                let cursor = self.program[id].relation.open(&probe, &args);
                self.select_rows(id, probe, cursor, &args)
            }
            _ => self.select_generally(id),
        }
    }

    #[inline(never)]
    fn select_generally(&mut self, id: PredicateId) -> Step {
        let arity = self.program[id].relation.arity();
        let (probe, cursor) = self.open_cursor(id, arity);
        let args = &self.registers.0[..arity];
        if !self.program[id].relation.is_ground() || probe.has_structure || repeats_a_variable(args)
        {
            return Ok(self.select_entry(id, cursor));
        }
        self.select_rows(id, probe, cursor, &SmallVec::<[Cell; 8]>::from_slice(args))
    }

    /// Ground rows against stored words and distinct variables: matching is comparing words.
    #[inline(always)]
    fn select_rows(
        &mut self,
        id: PredicateId,
        probe: Probe,
        cursor: Cursor,
        args: &[Cell],
    ) -> Step {
        let rows = self.program[id].relation.rows(&cursor, args);
        let Some(row) = rows.first_from(cursor.keyed) else { return self.fail() };
        let next = rows.after(row);
        if next.is_some()
            && let Some(pipe) = self.open_pipe(args)
        {
            let bytes = match rows.exactly(probe.bound, row) {
                Some(rows) => pipe.pour(rows, &mut self.tables, &mut self.bags),
                None => pipe.pour(rows.from(row), &mut self.tables, &mut self.bags),
            };
            return self.close_pipe(pipe, bytes);
        }
        for (&arg, &word) in args.iter().zip(rows.get(row)) {
            if arg.is_var() {
                self.terms.heap.bind(arg, word);
            }
        }
        if let Some(next) = next {
            let first = self.open_choice(Pc::of(&NEXT_ROW), FIXED + args.len());
            (0..).zip(packed(id, next, cursor)).for_each(|(at, cell)| (first + at).set(cell));
            (FIXED..).zip(args).for_each(|(at, &arg)| (first + at).set(arg));
        }
        Ok(self.stacks.ret)
    }

    #[inline(never)]
    fn select_entry(&mut self, id: PredicateId, cursor: Cursor) -> Pc {
        self.first_entry(id, cursor, &NEXT_ENTRY, 0, Machine::run_entry)
    }

    fn next_row(&mut self) -> Step {
        by_arity!(self.stacks.choice.args_from(FIXED).len(), |arity| self.next_row_with(arity));
        Ok(self.stacks.ret)
    }

    #[inline(always)]
    fn next_row_with(&mut self, arity: usize) {
        let choice = self.stacks.choice;
        let (id, row, cursor) = unpacked(choice);
        self.restore_registers(FIXED, arity);
        let args = &self.registers.0[..arity];
        let rows = self.program[id].relation.rows(&cursor, args);
        overwrite(args, rows.get(row));
        match rows.after(row) {
            Some(next) => choice.arg(1).set(Cell::small(next.into())),
            None => self.pop_choice(),
        }
    }

    /// Visits the first candidate. If there is a second, `retry` finds `extra` registers saved too.
    #[inline(always)]
    fn first_entry(
        &mut self,
        id: PredicateId,
        mut cursor: Cursor,
        retry: &'static Op,
        extra: usize,
        visit: Visit,
    ) -> Pc {
        let relation = &self.program[id].relation;
        let args = &self.registers.0[..relation.arity()];
        let Some(entry) = relation.next_candidate(&mut cursor, args) else { return Pc::of(&FAIL) };
        self.stacks.entry_choice = self.stacks.choice;
        if let Some(next) = relation.next_candidate(&mut cursor, args) {
            self.push_choice(Pc::of(retry), packed(id, next, cursor), args.len() + extra);
        }
        visit(self, id, entry)
    }

    #[inline(always)]
    fn retry(&mut self, extra: usize, visit: Visit) -> Pc {
        let choice = self.stacks.choice;
        let (id, entry, mut cursor) = unpacked(choice);
        let arity = self.program[id].relation.arity();
        self.restore_registers(FIXED, arity + extra);
        self.stacks.entry_choice = choice.previous();
        match self.program[id].relation.next_candidate(&mut cursor, &self.registers.0[..arity]) {
            Some(next) => packed(id, next, cursor)
                .into_iter()
                .enumerate()
                .for_each(|(i, cell)| choice.arg(i).set(cell)),
            None => self.pop_choice(),
        }
        visit(self, id, entry)
    }

    fn run_entry(&mut self, id: PredicateId, entry: u32) -> Pc {
        match self.program[id].relation.body(entry) {
            Body::Clause(clause) => clause.code.entry(),
            &Body::Term(stored) => {
                let success = self.match_head(id, entry);
                let body = self.terms.heap.instantiate(stored, &mut self.instances);
                let mark = self.stacks.mark(self.stacks.entry_choice);
                self.solve_on_success(self.program[id].module, body, mark);
                self.proceed_if(success)
            }
            Body::Fact => {
                let success = self.match_head(id, entry);
                self.proceed_if(success)
            }
        }
    }

    fn match_head(&mut self, id: PredicateId, entry: u32) -> bool {
        let (args, words) =
            (self.registers.0.iter().copied(), self.program[id].relation.words(entry));
        self.terms.heap.unify_stored(args, words, &mut self.instances)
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
        self.registers
            .0
            .iter_mut()
            .zip(args.chain([body]))
            .for_each(|(register, arg)| *register = arg);
        let id = self.owner(id);
        if !self.program[id].dynamic && self.tables.current.is_some() {
            self.program.observe(id);
        }
        Ok(id)
    }
}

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
    let (_, cursor) = machine.open_cursor(id, machine.program[id].relation.arity());
    Ok(machine.first_entry(id, cursor, &NEXT_CLAUSE, 1, Machine::match_clause))
}

/// `'$fact'/1`.
pub fn fact(machine: &mut Machine) -> Step {
    let [head] = machine.args();
    let id = machine.load_pattern(atom::USER, head, Cell::atom(atom::TRUE))?;
    let (_, cursor) = machine.open_cursor(id, machine.program[id].relation.arity());
    Ok(machine.first_entry(id, cursor, &NEXT_CLAUSE, 1, Machine::match_clause))
}

/// `'$row'/2`.
pub fn row(machine: &mut Machine) -> Step {
    let [head, fact] = machine.args();
    let id = machine.load_pattern(atom::USER, head, fact)?;
    if machine.program[id].module == atom::SYSTEM {
        return Err(machine.static_procedure(id));
    }
    let (_, cursor) = machine.open_cursor(id, machine.program[id].relation.arity());
    Ok(machine.first_entry(id, cursor, &NEXT_FACT, 1, Machine::match_row))
}

/// `'$statements'/2`.
pub fn statement(machine: &mut Machine) -> Step {
    let [head, clauses] = machine.args();
    let id = machine.load_pattern(atom::USER, head, clauses)?;
    let (_, cursor) = machine.open_cursor(id, machine.program[id].relation.arity());
    Ok(machine.first_entry(id, cursor, &NEXT_STATEMENT, 1, Machine::match_statement))
}

/// `retract/1`.
pub fn retract(machine: &mut Machine) -> Step {
    let [clause] = machine.args();
    let (module, head, body) = machine.clause_parts(atom::USER, clause)?;
    let id = machine.load_pattern(module, head, body)?;
    machine.changeable(id)?;
    let (_, cursor) = machine.open_cursor(id, machine.program[id].relation.arity());
    Ok(machine.first_entry(id, cursor, &NEXT_RETRACTION, 1, Machine::retract_clause))
}
