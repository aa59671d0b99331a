//! Calling a predicate through an index.

use smallvec::SmallVec;

use super::{Choice, FAIL, Machine, Step};
use crate::code::{Op, Pc};
use crate::program::{Body, Cursor, PredicateId, Probe, by_arity};
use crate::term::Cell;

/// A choice point here has the predicate, the entry to try, a cursor, and then the registers.
const FIXED: usize = 7;

static NEXT_ROW: Op = Op::Control(Machine::next_row);
static NEXT_ENTRY: Op = Op::Control(|machine| Ok(machine.retry(0, Machine::run_entry)));

pub(super) type Visit = fn(&mut Machine, PredicateId, u32) -> Pc;

#[inline(always)]
pub(super) fn packed(predicate: PredicateId, entry: u32, cursor: Cursor) -> [Cell; FIXED] {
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
    [&NEXT_ROW, &NEXT_ENTRY]
        .into_iter()
        .chain(super::clauses::ALTERNATIVES)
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
    pub(super) fn open_cursor(&mut self, id: PredicateId, arity: usize) -> (Probe, Cursor) {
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
    pub(super) fn first_entry(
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
    pub(super) fn retry(&mut self, extra: usize, visit: Visit) -> Pc {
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

    pub(super) fn match_head(&mut self, id: PredicateId, entry: u32) -> bool {
        let (args, words) =
            (self.registers.0.iter().copied(), self.program[id].relation.words(entry));
        self.terms.heap.unify_stored(args, words, &mut self.instances)
    }
}
