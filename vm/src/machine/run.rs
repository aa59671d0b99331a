//! The loop. Each arm is an op's common case; all else is a call to a function that is not inlined.

use std::cmp::Ordering;

use flora_format::object::TypeTest;

use super::{Exception, Machine, Outcome};
use crate::arithmetic::Binary;
use crate::code::{LinkRef, Op, Outcomes, Pc, R};
use crate::term::{Addr, Cell, atom};

pub static FAIL: Op = Op::Fail;

/// The alternative of a choice point that a soft cut has disabled.
pub(super) static DISABLED: Op = Op::Control(|machine| {
    machine.pop_choice();
    Ok(Pc::of(&FAIL))
});

impl Machine {
    /// Runs from `pc` to a solution or to failure, or until nothing catches an exception.
    pub(super) fn run(&mut self, mut pc: Pc) -> Outcome<bool> {
        loop {
            let outcome = match self.terms.heap.has_attributed() {
                true => self.run_until_exception::<true>(pc),
                false => self.run_until_exception::<false>(pc),
            };
            match outcome {
                Ok(_) if let Some(next) = self.switching_at.take() => pc = next,
                Ok(solved) => return Ok(solved),
                Err((exception, at)) => pc = self.unwind(exception, at)?,
            }
        }
    }

    /// `WATCHING` is for [attributed variables](super::wake).
    #[inline(never)]
    fn run_until_exception<const WATCHING: bool>(
        &mut self,
        mut pc: Pc,
    ) -> Result<bool, (Exception, Pc)> {
        // The arguments of the compound that is being read.
        let mut reading = self.terms.heap.base();
        loop {
            macro_rules! reg {
                ($r:expr) => {
                    self.registers[$r]
                };
            }
            macro_rules! heap {
                () => {
                    self.terms.heap
                };
            }
            macro_rules! slot {
                ($n:expr) => {
                    self.stacks.frame.slot($n as usize)
                };
            }
            macro_rules! goto {
                ($to:expr) => {{
                    pc = $to;
                    continue;
                }};
            }
            macro_rules! require {
                ($holds:expr) => {
                    if !$holds {
                        goto!(self.backtrack())
                    }
                };
            }
            macro_rules! attempt {
                ($outcome:expr) => {
                    $outcome.map_err(|exception| (exception, pc))?
                };
            }
            macro_rules! branch {
                ($holds:expr, $otherwise:expr) => {
                    if !$holds {
                        goto!(if $otherwise == 0 {
                            self.backtrack()
                        } else {
                            pc.offset($otherwise)
                        })
                    }
                };
            }

            if WATCHING && self.must_wake_before(pc) {
                pc = self.wake(pc);
            }
            match *pc.op() {
                Op::Select(predicate) if WATCHING => goto!(self.select_one_by_one(predicate)),
                Op::Tabled(predicate) | Op::TabledSpecially(predicate)
                    if WATCHING && heap!().has_attributed() =>
                {
                    goto!(self.call_without_constraints(predicate, pc))
                }
                Op::Return(_) if WATCHING && let Some(step) = self.mind_constraints(pc) => {
                    goto!(attempt!(step))
                }

                Op::Move { to, from } => reg!(to) = reg!(from),
                Op::Move2 { ref to, ref from } => (0..2).for_each(|i| reg!(to[i]) = reg!(from[i])),
                Op::Save { from, slot } => slot!(slot).set(reg!(from)),
                Op::Save2 { ref from, slot } => self.save(from, slot),
                Op::Save3 { ref from, slot } => self.save(from, slot),
                Op::Save4 { ref from, slot } => self.save(from, slot),
                Op::Load { to, slot } => reg!(to) = slot!(slot).get(),
                Op::Load2 { ref to, ref slots } => self.load_slots(to, slots),
                Op::Load3 { ref to, ref slots } => self.load_slots(to, slots),

                Op::GetValue { left, right } => require!(self.unify(reg!(left), reg!(right))),
                Op::GetConstant { term, value } => require!(self.unify_constant(reg!(term), value)),
                Op::GetList { term, unbound } => {
                    let term = reg!(term).deref();
                    if !term.is_list() {
                        require!(term.is_var());
                        let list = Cell::list(heap!().top);
                        heap!().bind(term, list);
                        goto!(pc.offset(unbound))
                    }
                    reading = term.address();
                }
                Op::GetStructure { term, unbound, functor } => {
                    let term = reg!(term).deref();
                    if !term.is_structure() {
                        require!(term.is_var());
                        let structure = heap!().push_functor(functor);
                        heap!().bind(term, structure);
                        goto!(pc.offset(unbound))
                    }
                    require!(term.address().get() == functor.cell());
                    reading = term.address() + 1;
                }
                Op::GetPair { term, head, tail } => require!(self.get_pair(term, head, tail)),
                Op::GetPairOnto { term, head, tail } => {
                    require!(self.get_pair_onto(term, head, tail))
                }
                Op::Read { to, index } => reg!(to) = (reading + index as usize).get(),
                Op::Read2 { ref to, index } => self.read(to, reading + index as usize),
                Op::Read3 { ref to, index } => self.read(to, reading + index as usize),
                Op::ReadValue { from, index } => {
                    require!(self.unify(reg!(from), (reading + index as usize).get()))
                }
                Op::ReadConstant { index, value } => {
                    require!(self.unify_constant((reading + index as usize).get(), value))
                }

                Op::Reserve(cells) => heap!().reserve(cells as usize),
                Op::PutConstant { to, value } => reg!(to) = value,
                Op::PutList { to } => reg!(to) = Cell::list(heap!().top),
                Op::PutStructure { to, functor } => reg!(to) = heap!().push_functor(functor),
                Op::PutPair { to, head, tail } => {
                    reg!(to) = heap!().push_pair(reg!(head), reg!(tail))
                }
                Op::PushVariable { to } => reg!(to) = heap!().push_variable(),
                Op::PushValue { from } => heap!().push(reg!(from)),
                Op::PushValue2 { ref from } => _ = heap!().push_pair(reg!(from[0]), reg!(from[1])),
                Op::PushConstant(value) => heap!().push(value),

                Op::Allocate { slots } => _ = self.allocate(slots as usize),
                Op::Deallocate => self.stacks.pop_frame(),
                Op::Call { user, link, .. } => {
                    self.stacks.ret = pc.next();
                    goto!(attempt!(self.call_link(link, user, pc)))
                }
                Op::Execute { user, link } => goto!(attempt!(self.call_link(link, user, pc))),
                Op::DeallocateExecute { user, link } => {
                    self.stacks.pop_frame();
                    goto!(attempt!(self.call_link(link, user, pc)))
                }
                Op::Proceed => goto!(self.stacks.ret),
                Op::DeallocateProceed => {
                    self.stacks.pop_frame();
                    goto!(self.stacks.ret)
                }
                Op::Fail | Op::Header(_) => goto!(self.backtrack()),
                Op::Jump(offset) => goto!(pc.offset(offset)),

                Op::Try { alternative } => _ = self.open_choice(pc.offset(alternative), 0),
                Op::Trust { .. } => self.drop_choices::<WATCHING>(self.stacks.choice.previous()),
                Op::MarkEntry { to } => reg!(to) = self.stacks.mark(self.stacks.entry_choice),
                Op::Mark { to } => reg!(to) = self.stacks.mark(self.stacks.choice),
                Op::Cut { mark } => self.cut_in::<WATCHING>(reg!(mark)),
                Op::CutSlot { slot } => self.cut_in::<WATCHING>(slot!(slot).get()),
                Op::SoftCut { slot } => self.soft_cut(slot!(slot).get()),

                Op::Test { test, term, otherwise } => {
                    branch!(attempt!(self.test(test, reg!(term), pc)), otherwise)
                }
                Op::Order { holds, left, right, otherwise } => {
                    branch!(self.ordered(holds, reg!(left), reg!(right)), otherwise)
                }
                Op::Compare { holds, left, right, otherwise } => {
                    branch!(
                        holds.include(attempt!(self.compare(reg!(left), reg!(right).deref()))),
                        otherwise
                    )
                }
                Op::CompareInt { holds, left, otherwise, right } => {
                    branch!(holds.include(attempt!(self.compare(reg!(left), right))), otherwise)
                }
                Op::Evaluate { to, from } => {
                    let value = reg!(from).deref();
                    reg!(to) =
                        if value.is_int() { value } else { attempt!(self.evaluate_to_cell(value)) };
                }
                Op::Add { to, left, right } => {
                    reg!(to) = attempt!(self.binary(
                        Binary::ADD,
                        Cell::checked_add,
                        reg!(left),
                        reg!(right).deref()
                    ));
                }
                Op::AddInt { to, left, right } => {
                    reg!(to) =
                        attempt!(self.binary(Binary::ADD, Cell::checked_add, reg!(left), right));
                }
                Op::Subtract { to, left, right } => {
                    reg!(to) = attempt!(self.binary(
                        Binary::SUBTRACT,
                        Cell::checked_sub,
                        reg!(left),
                        reg!(right).deref()
                    ));
                }
                Op::Binary { to, left, right, function } => {
                    let fast =
                        |a: Cell, b: Cell| Cell::try_int((function.on_ints)(a.int(), b.int())?);
                    reg!(to) =
                        attempt!(self.binary(function, fast, reg!(left), reg!(right).deref()));
                }
                Op::Unary { to, from, function } => {
                    reg!(to) = attempt!(self.apply_unary(function, reg!(from)))
                }
                Op::Unevaluable(functor) => return Err((self.unevaluable(functor), pc)),

                Op::Switch { term: register, cases } => {
                    let (term, cases) = (reg!(register).deref(), cases.get());
                    reg!(register) = term;
                    goto!(cases.target(term))
                }
                Op::TryClause { arity, clause } => {
                    self.push_choice(pc.next(), [], arity.into());
                    goto!(clause)
                }
                Op::RetryClause { arity, clause } => {
                    self.restore_registers(0, arity.into());
                    self.stacks.choice.set_alternative(pc.next());
                    self.stacks.entry_choice = self.stacks.choice.previous();
                    goto!(clause)
                }
                Op::TrustClause { arity, clause } => {
                    self.restore_registers(0, arity.into());
                    self.drop_choices::<WATCHING>(self.stacks.choice.previous());
                    self.stacks.entry_choice = self.stacks.choice;
                    goto!(clause)
                }
                Op::Enter(entry) => goto!(entry),

                Op::Unlinked(predicate) => goto!(attempt!(self.link_and_enter(predicate))),
                Op::Foreign(predicate) => goto!(attempt!(self.call_foreign(predicate))),
                Op::Select(predicate) => goto!(attempt!(self.select(predicate))),
                Op::Tabled(predicate) => {
                    goto!(attempt!(self.call_tabled(predicate, pc.next(), false)))
                }
                Op::TabledSpecially(predicate) => {
                    goto!(attempt!(self.call_special(predicate, pc.next())))
                }
                Op::Served(predicate) => self.offer_variable_rules(predicate),
                Op::Qualify { term, module } => {
                    if reg!(term)
                        .matching::<2>(atom::COLON)
                        .is_none_or(|[module, _]| !module.is_atom())
                    {
                        reg!(term) = self.terms.qualified(module, reg!(term));
                    }
                }
                Op::Builtin(_, builtin) => {
                    let success = attempt!(builtin(self));
                    self.watch_pool();
                    require!(success);
                    goto!(self.stacks.ret)
                }
                Op::Control(control) | Op::Return(control) | Op::Barrier(control) => {
                    goto!(attempt!(control(self)))
                }
                Op::Stop { solved } => return Ok(solved),
            }
            pc = pc.next();
        }
    }

    #[inline(always)]
    fn save<const N: usize>(&mut self, from: &[R; N], first: u32) {
        let first = self.stacks.frame.slot(first as usize);
        (0..N).for_each(|index| (first - index).set(self.registers[from[index]]));
    }

    #[inline(always)]
    fn load_slots<const N: usize>(&mut self, to: &[R; N], slots: &[u16; N]) {
        let frame = self.stacks.frame;
        (0..N).for_each(|index| self.registers[to[index]] = frame.slot(slots[index].into()).get());
    }

    #[inline(always)]
    fn read<const N: usize>(&mut self, to: &[R; N], first: Addr) {
        (0..N).for_each(|index| self.registers[to[index]] = (first + index).get());
    }

    #[inline(always)]
    fn unify_constant(&mut self, term: Cell, constant: Cell) -> bool {
        let term = term.deref();
        if term.is_var() {
            self.terms.heap.bind(term, constant);
            return true;
        }
        term == constant
            || term.is_compound()
                && constant.is_compound()
                && self.terms.heap.unify_compounds(term, constant)
    }

    #[inline(always)]
    fn get_pair(&mut self, term: R, head: R, tail: R) -> bool {
        let (term, heap) = (self.registers[term].deref(), &mut self.terms.heap);
        if term.is_list() {
            self.read(&[head, tail], term.address());
        } else if term.is_var() {
            heap.bind(term, Cell::list(heap.top));
            self.registers[head] = heap.push_variable();
            self.registers[tail] = heap.push_variable();
        } else {
            return false;
        }
        true
    }

    #[inline(always)]
    fn get_pair_onto(&mut self, term: R, head: R, tail: R) -> bool {
        let (term, head, heap) =
            (self.registers[term].deref(), self.registers[head], &mut self.terms.heap);
        if term.is_var() {
            let rest = Cell::reference(heap.top + 1);
            let pair = heap.push_pair(head, rest);
            heap.bind(term, pair);
            self.registers[tail] = rest;
            return true;
        }
        if term.is_list() {
            self.registers[tail] = (term.address() + 1).get();
            return heap.unify(term.address().get(), head);
        }
        false
    }

    /// Calls are where the machine collects garbage and notices limits and interrupts.
    #[inline(always)]
    fn call_link(&mut self, link: LinkRef, user: bool, pc: Pc) -> Outcome<Pc> {
        if self.needs_attention() {
            return self.call_attentively(link, user, pc);
        }
        self.last_calls[usize::from(user)] = pc;
        self.stacks.entry_choice = self.stacks.choice;
        Ok(link.get().target(&self.registers))
    }

    #[inline(never)]
    pub(super) fn soft_cut(&mut self, mark: Cell) {
        match self.stacks.after_mark(mark) {
            Some(choice) if choice.alternative().op().bars_cuts() => {}
            Some(choice) if choice == self.stacks.choice => self.pop_choice(),
            Some(choice) => choice.set_alternative(Pc::of(&DISABLED)),
            None => {}
        }
    }

    #[inline(always)]
    pub(crate) fn test(&mut self, test: TypeTest, term: Cell, pc: Pc) -> Outcome<bool> {
        let term = term.deref();
        Ok(match test {
            TypeTest::Var => term.is_var(),
            TypeTest::Nonvar => !term.is_var(),
            TypeTest::Atom => term.is_atom(),
            TypeTest::Number => term.is_number(),
            TypeTest::Integer => term.is_int() || self.terms.is_integer(term),
            TypeTest::Float => self.terms.is_float(term),
            TypeTest::Atomic => term.is_atomic(),
            TypeTest::Compound => term.is_compound(),
            TypeTest::Callable => term.is_atom() || term.is_compound(),
            TypeTest::Operand => term.is_number() || self.reject_operand(term, pc)?,
        })
    }

    #[inline(always)]
    fn ordered(&self, holds: Outcomes, left: Cell, right: Cell) -> bool {
        if holds.ignore_direction() {
            return self.terms.identical(left, right) == holds.include(Ordering::Equal);
        }
        holds.include(self.terms.compare(left, right))
    }

    /// `right` is dereferenced.
    #[inline(always)]
    fn compare(&mut self, left: Cell, right: Cell) -> Outcome<Ordering> {
        let left = left.deref();
        if left.is_int() && right.is_int() {
            return Ok((left.bits() as i64).cmp(&(right.bits() as i64)));
        }
        self.compare_values(left, right)
    }

    /// `right` is dereferenced.
    #[inline(always)]
    fn binary(
        &mut self,
        function: &Binary,
        on_ints: impl Fn(Cell, Cell) -> Option<Cell>,
        left: Cell,
        right: Cell,
    ) -> Outcome<Cell> {
        let left = left.deref();
        if left.is_int()
            && right.is_int()
            && let Some(result) = on_ints(left, right)
        {
            return Ok(result);
        }
        self.apply_binary(function, left, right)
    }
}
