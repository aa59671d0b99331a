//! From [`Op`]s to instructions, in one pass that follows each path.
//!
//! A temporary is made in the register where the next call wants it, if that is free, and else
//! above all arguments. It stays there until the registers are lost, and is saved just before.
//! Since nothing else moves it, the paths into a label agree without any mending, provided that
//! a choice whose arms may lose the registers first saves what is needed after it.

use cranelift_entity::{EntityRef, SecondaryMap};
use flora_format::object::{Instruction, Label, MAX_ARITY, REGISTERS, Reg, Slot, Value};

use super::assemble::{Assembly, label};
use super::liveness::Liveness;
use super::moves;
use super::ops::{Input, MAX_JOINED, Op, Passed, Routine, Target, Temp};
use super::registers::{Contents, Registers, Slots};
use super::tree::MAX_WIDTH;

/// With more registers than this in use above the arguments, all are spilled before the next op.
const MAX_TEMPORARIES: usize = 128;
/// How many ops ahead a run of loads may serve.
const LOOKAHEAD: usize = 16;

// One op, with its loads, must fit in what is left.
const _: () = assert!(MAX_ARITY + MAX_TEMPORARIES + MAX_WIDTH + 2 * LOOKAHEAD + 1 < REGISTERS);
const _: () = assert!(MAX_JOINED <= MAX_WIDTH);

/// The instructions, and how many slots they use.
pub fn allocate(routine: &Routine<'_>) -> (Assembly, u32) {
    let arities = routine.ops.iter().map(|op| match op {
        Op::Call(_, args) | Op::Execute(_, args) => args.len(),
        _ => 0,
    });
    let mut allocator = Allocator {
        ops: &routine.ops,
        at: 0,
        liveness: Liveness::new(&routine.ops),
        code: Assembly::new(),
        floor: arities.fold(routine.arity, usize::max),
        may_spill: routine.temps > MAX_TEMPORARIES,
        reachable: true,
        has_frame: false,
        registers: Registers::default(),
        slots: Slots::default(),
        arrivals: SecondaryMap::new(),
    };
    for number in 0..routine.arity {
        allocator.registers.put(Reg(number as u16), Temp::new(number));
    }
    for (at, &op) in routine.ops.iter().enumerate() {
        allocator.at = at;
        allocator.step(op);
    }
    (allocator.code, allocator.slots.count())
}

/// What holds on all paths to a label so far.
#[derive(Clone)]
struct Arrival {
    registers: Contents,
    /// How many slots there were on the first path.
    slots: u32,
    has_frame: bool,
    /// The register for each temporary that the jumps set, unless it is dead.
    joined: Vec<Option<Reg>>,
}

/// Where a call or a jump finds what it hands over.
#[derive(Clone, Copy)]
enum Source {
    Value(Value),
    Slot(Slot),
    Fresh,
}

struct Allocator<'c> {
    ops: &'c [Op<'c>],
    at: usize,
    liveness: Liveness,
    code: Assembly,
    /// The first register that is no argument of the clause or of any call in it.
    floor: usize,
    may_spill: bool,
    reachable: bool,
    has_frame: bool,
    registers: Registers,
    slots: Slots,
    arrivals: SecondaryMap<Target, Option<Arrival>>,
}

/// The ops.
impl Allocator<'_> {
    fn step(&mut self, op: Op<'_>) {
        match op {
            Op::At(offset) => self.code.offset = offset,
            Op::Label(target) => self.land(target),
            Op::Bypass(from, to) => self.liveness.bypass(from, to),
            _ if !self.reachable => {}
            Op::Guard if self.may_spill => {
                // A spill in one arm, or in the guard, must find all saved already.
                self.need_frame();
                self.save_live(self.at);
            }
            Op::Protect(join) => {
                self.need_frame();
                self.save_live(self.liveness.position(join));
            }
            _ => {
                if !matches!(op, Op::Unify(_) | Op::UnifyVariable(_)) {
                    self.make_room();
                    self.load_operands(op);
                }
                if let Some(instruction) = self.instruction(op) {
                    self.code.push(instruction);
                }
                self.reachable =
                    !matches!(op, Op::Execute(..) | Op::Proceed | Op::Fail | Op::Jump(..));
            }
        }
    }

    /// Emits what must come before the op's own instruction, and returns that, if it is needed.
    fn instruction(&mut self, op: Op<'_>) -> Option<Instruction> {
        use Instruction as I;
        Some(match op {
            Op::At(_) | Op::Label(_) | Op::Bypass(..) | Op::Guard | Op::Protect(_) => return None,

            Op::GetValue(left, right) => {
                I::GetValue { left: self.reg(left), right: self.reg(right) }
            }
            Op::GetConstant(term, value) => I::GetConstant { term: self.reg(term), value },
            Op::GetStructure(term, name, arity) => {
                I::GetStructure { term: self.reg(term), name, arity }
            }
            Op::PutVariable(to) => I::PutVariable { to: self.define_if_used(to)? },
            Op::PutConstant(to, value) => I::PutConstant { to: self.define_if_used(to)?, value },
            Op::PutStructure(to, name, arity) => {
                I::PutStructure { to: self.define(to), name, arity }
            }
            Op::UnifyVariable(to) => {
                self.define_if_used(to).map_or(I::UnifyVoid, |to| I::UnifyVariable { to })
            }
            Op::Unify(Input::Temp(from)) => I::UnifyValue { from: self.reg(from) },
            Op::Unify(Input::Constant(value)) => I::UnifyConstant { value },

            Op::Call(predicate, args) => {
                self.need_frame();
                self.save_live(self.at + 1);
                self.pass(args);
                I::Call { predicate }
            }
            Op::Execute(predicate, args) => {
                self.pass(args);
                self.leave(I::Execute { predicate })
            }
            Op::Proceed => self.leave(I::Proceed),
            Op::Fail => I::Fail,
            Op::Jump(target, passed) => I::Jump { to: self.jump(target, passed) },
            Op::Try(target) => {
                self.save_live(self.liveness.position(target));
                self.arrivals[target] = Some(self.arrival(Contents::new()));
                I::Try { alternative: label(target) }
            }
            Op::Trust => I::Trust,
            Op::MarkEntry(to) => I::MarkEntry { to: self.define_if_used(to)? },
            Op::Mark(to) => I::Mark { to: self.define_if_used(to)? },
            Op::Cut(mark) => match self.slots.find(mark) {
                Some(mark) => I::CutSlot { mark },
                None => I::Cut { mark: self.reg(mark) },
            },
            Op::SoftCut(mark) => I::SoftCut { mark: self.save(mark) },

            Op::Test(test, term, otherwise) => {
                I::Test { test, term: self.reg(term), otherwise: self.branch(otherwise) }
            }
            Op::Order(relation, left, right, otherwise) => {
                let (left, right) = (self.value(left), self.value(right));
                I::Order { relation, left, right, otherwise: self.branch(otherwise) }
            }
            Op::Compare(relation, left, right, otherwise) => {
                let (left, right) = (self.value(left), self.value(right));
                I::Compare { relation, left, right, otherwise: self.branch(otherwise) }
            }
            Op::Evaluate(to, value) => {
                I::Evaluate { value: self.value(value), to: self.define(to) }
            }
            Op::Unary(to, function, value) => {
                I::Unary { function, value: self.value(value), to: self.define(to) }
            }
            Op::Binary(to, function, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                I::Binary { function, left, right, to: self.define(to) }
            }
        })
    }
}

/// Registers.
impl Allocator<'_> {
    fn reg(&self, temp: Temp) -> Reg {
        self.registers.find(temp).expect("a live temporary is in a register or was loaded")
    }

    fn value(&self, input: Input) -> Value {
        match input {
            Input::Temp(temp) => Value::Reg(self.reg(temp)),
            Input::Constant(word) => Value::Constant(word),
        }
    }

    /// Whether `reg` holds nothing that op number `from`, or one after it, will look for there.
    fn is_free(&self, reg: Reg, from: usize) -> bool {
        self.registers.occupant(reg).is_none_or(|temp| match self.slots.find(temp) {
            Some(_) => !self.liveness.is_needed_soon(temp, from),
            None => !self.liveness.is_live(temp, from),
        })
    }

    /// Gives `temp` a register that is free from op number `from` on.
    fn assign(&mut self, temp: Temp, from: usize, second_best: Option<Reg>) -> Reg {
        let preferred = self.liveness.wanted(temp, from).into_iter().chain(second_best);
        let reg = (preferred.chain((self.floor as u16..).map(Reg)))
            .find(|&reg| self.is_free(reg, from))
            .expect("room is made before each op");
        self.registers.put(reg, temp);
        reg
    }

    /// A register for the result of the op at hand, which may be that of an operand.
    fn define(&mut self, temp: Temp) -> Reg {
        self.assign(temp, self.at + 1, None)
    }

    fn define_if_used(&mut self, temp: Temp) -> Option<Reg> {
        self.liveness.is_live(temp, self.at + 1).then(|| self.define(temp))
    }

    fn make_room(&mut self) {
        if self.registers.contents().len() > self.floor + MAX_TEMPORARIES {
            self.save_live(self.at);
            self.registers.clear();
        }
    }
}

/// The frame.
impl Allocator<'_> {
    fn need_frame(&mut self) {
        if !std::mem::replace(&mut self.has_frame, true) {
            self.code.push(Instruction::Allocate);
        }
    }

    fn leave(&mut self, last: Instruction) -> Instruction {
        if self.has_frame {
            self.code.push(Instruction::Deallocate);
        }
        last
    }

    fn save(&mut self, temp: Temp) -> Slot {
        self.slots.find(temp).unwrap_or_else(|| {
            self.need_frame();
            let to = self.slots.add(temp);
            self.code.push(Instruction::Save { to, from: self.reg(temp) });
            to
        })
    }

    /// Saves all in the registers that op number `from`, or one after it, needs.
    fn save_live(&mut self, from: usize) {
        for number in 0..self.registers.contents().len() {
            let occupant = self.registers.contents()[number];
            if let Some(temp) = occupant.filter(|&temp| self.liveness.is_live(temp, from)) {
                self.save(temp);
            }
        }
    }

    /// The slot of a temporary that is nowhere else.
    fn only_slot(&self, temp: Temp) -> Option<Slot> {
        self.slots.find(temp).filter(|_| self.registers.find(temp).is_none())
    }

    /// Loads the operands of `op` and its arguments, if it is a structure. If that takes a load,
    /// the run goes on with what the next ops need, up to one that might fail.
    fn load_operands(&mut self, op: Op<'_>) {
        let width = match op {
            Op::GetStructure(.., arity) | Op::PutStructure(.., arity) => arity as usize,
            _ => 0,
        };
        let (own, ahead) = self.ops[self.at..].split_at(width + 1);
        let mut loaded = false;
        for temp in own.iter().flat_map(|op| op.operands()) {
            loaded |= self.load(temp);
        }
        if !loaded || !always_succeeds(op) {
            return;
        }
        for &op in ahead.iter().take(LOOKAHEAD) {
            op.operands().for_each(|temp| _ = self.load(temp));
            if let Op::Call(_, args) | Op::Execute(_, args) = op {
                self.load_arguments(args);
            }
            if !always_succeeds(op) {
                break;
            }
        }
    }

    fn load(&mut self, temp: Temp) -> bool {
        let Some(from) = self.only_slot(temp) else { return false };
        let to = self.assign(temp, self.at, None);
        self.code.push(Instruction::Load { to, from });
        true
    }

    /// Loads those arguments of the next call whose registers are free already.
    fn load_arguments(&mut self, args: &[Passed]) {
        for (to, &arg) in (0..).map(Reg).zip(args) {
            if let Some(Input::Temp(temp)) = arg
                && let Some(from) = self.only_slot(temp)
                && self.is_free(to, self.at)
            {
                self.registers.put(to, temp);
                self.code.push(Instruction::Load { to, from });
            }
        }
    }
}

/// Whether the op always goes on to the next with the registers intact, unless it raises an error.
fn always_succeeds(op: Op<'_>) -> bool {
    matches!(
        op,
        Op::At(_)
            | Op::PutVariable(_)
            | Op::PutConstant(..)
            | Op::PutStructure(..)
            | Op::UnifyVariable(_)
            | Op::Unify(_)
            | Op::Evaluate(..)
            | Op::Unary(..)
            | Op::Binary(..)
    )
}

/// Calls and jumps.
impl Allocator<'_> {
    fn source(&self, passed: Passed) -> Source {
        match (passed, passed.and_then(|input| self.only_slot(input.temp()?))) {
            (_, Some(slot)) => Source::Slot(slot),
            (Some(input), None) => Source::Value(self.value(input)),
            (None, None) => Source::Fresh,
        }
    }

    fn pass(&mut self, args: &[Passed]) {
        let sources = args.iter().map(|&arg| self.source(arg));
        self.transfer(&(0..).map(Reg).zip(sources).collect::<Vec<_>>());
        self.registers.clear();
    }

    /// Fills registers, all at once: first the moves, then one run of loads, then the rest.
    fn transfer(&mut self, transfers: &[(Reg, Source)]) {
        let (mut copies, mut loads, mut puts) = (Vec::new(), Vec::new(), Vec::new());
        for &(to, source) in transfers {
            match source {
                Source::Value(Value::Reg(from)) => copies.push((to, from)),
                Source::Slot(from) => loads.push(Instruction::Load { to, from }),
                Source::Value(Value::Constant(value)) => {
                    puts.push(Instruction::PutConstant { to, value });
                }
                Source::Fresh => puts.push(Instruction::PutVariable { to }),
            }
        }
        let spare = Reg(self.registers.contents().len().max(self.floor) as u16);
        moves::sequence(&copies, spare, |to, from| self.code.push(Instruction::Move { to, from }));
        loads.into_iter().chain(puts).for_each(|instruction| self.code.push(instruction));
    }

    /// The first jump to a label chooses the registers for what it hands over; the others follow.
    fn jump(&mut self, target: Target, passed: &[(Temp, Passed)]) -> Label {
        let sources: Vec<Source> = passed.iter().map(|&(_, value)| self.source(value)).collect();
        let chosen = self.arrivals[target].as_ref().map(|arrival| arrival.joined.clone());
        let joined = chosen.unwrap_or_else(|| {
            let from = self.liveness.position(target);
            let choose = |(&(temp, _), &source)| {
                let here =
                    if let Source::Value(Value::Reg(reg)) = source { Some(reg) } else { None };
                self.liveness.is_live(temp, from).then(|| self.assign(temp, from, here))
            };
            passed.iter().zip(&sources).map(choose).collect()
        });
        let mut transfers = Vec::new();
        for ((&(temp, _), source), &reg) in passed.iter().zip(sources).zip(&joined) {
            if let Some(reg) = reg {
                self.registers.put(reg, temp);
                transfers.push((reg, source));
            }
        }
        self.transfer(&transfers);
        self.arrive(target).joined = joined;
        label(target)
    }

    fn branch(&mut self, otherwise: Option<Target>) -> Option<Label> {
        self.arrive(otherwise?);
        otherwise.map(label)
    }

    fn arrival(&self, registers: Contents) -> Arrival {
        Arrival {
            registers,
            slots: self.slots.count(),
            has_frame: self.has_frame,
            joined: Vec::new(),
        }
    }

    fn arrive(&mut self, target: Target) -> &mut Arrival {
        let known = self.arrivals[target].take();
        let mut arrival = known.unwrap_or_else(|| self.arrival(self.registers.contents().clone()));
        self.registers.intersect(&mut arrival.registers);
        self.arrivals[target].insert(arrival)
    }

    fn land(&mut self, target: Target) {
        self.liveness.reach(target);
        self.code.bind(target);
        let arrival = self.arrivals[target].take();
        self.reachable = arrival.is_some();
        if let Some(Arrival { registers, slots, has_frame, .. }) = arrival {
            self.registers.restore(registers);
            self.slots.keep(slots);
            self.has_frame = has_frame;
        }
    }
}
