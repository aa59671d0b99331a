//! Turns verified instructions into ops: names become pointers, common runs become one op, and
//! each `get_structure` becomes a reading and a writing sequence, so no op tests a mode.

use std::sync::Arc;

use flora_format::object::{
    Code, Instruction as I, Label, Otherwise, PredicateId, Reg, Slot, Symbol, Value, Word,
};

use super::{Block, BlockInfo, LinkRef, Op, R, liveness};
use crate::arithmetic::{Binary, Unary};
use crate::term::{Atom, Cell, Functor, SLACK};

/// What an object's names stand for in the machine.
pub trait Linkage {
    fn atom(&self, symbol: Symbol) -> Atom;
    fn name(&self, symbol: Symbol) -> &str;
    fn term(&mut self, word: Word) -> Cell;
    fn link(&self, predicate: PredicateId) -> LinkRef;
}

pub fn translate(code: &Code, source: Option<Arc<str>>, linkage: &mut impl Linkage) -> Block {
    let lifetimes = liveness::lifetimes(code);
    let mut translator = Translator {
        linkage,
        under_cut: liveness::under_cut(code, &lifetimes),
        arrivals: vec![None; code.instructions.len()],
        state: State { room: SLACK, framed: false },
        slots: code.slots,
        ops: vec![Op::Fail],
        jumps: Vec::new(),
        writers: Vec::new(),
        info: BlockInfo { source, ..BlockInfo::default() },
    };
    let positions = translator.instructions(&code.instructions);
    translator.finish_jumps(&positions);

    let Translator { ops, mut info, .. } = translator;
    let position = |number: u32| positions[number as usize];
    info.lifetimes =
        lifetimes.iter().map(|life| position(life.start)..position(life.end)).collect();
    if info.source.is_some() {
        info.places =
            code.places.iter().map(|&(number, place)| (position(number), place)).collect();
    }
    Block::new(ops, info)
}

#[derive(Clone, Copy)]
struct State {
    /// How many cells may be pushed without a check.
    room: usize,
    framed: bool,
}

/// The pushes of a `get` that met a variable. They lie after the main sequence, and jump back.
struct Writer {
    get: usize,
    ops: Vec<Op>,
    resume: usize,
}

struct Translator<'a, L> {
    linkage: &'a mut L,
    under_cut: Vec<bool>,
    /// The state in which jumps arrive at each instruction.
    arrivals: Vec<Option<State>>,
    state: State,
    slots: u32,
    ops: Vec<Op>,
    jumps: Vec<(usize, Label)>,
    writers: Vec<Writer>,
    info: BlockInfo,
}

fn r(Reg(number): Reg) -> R {
    R::new(number.into())
}

impl<L: Linkage> Translator<'_, L> {
    /// Returns the position of each instruction's first op.
    fn instructions(&mut self, instructions: &[I]) -> Vec<u32> {
        let mut positions = Vec::with_capacity(instructions.len() + 1);
        while positions.len() < instructions.len() {
            let number = positions.len();
            if let Some(arrival) = self.arrivals[number] {
                self.state = State { room: arrival.room.min(self.state.room), ..arrival };
            }
            // No run is fused across a label.
            let unlabelled = self.arrivals[number + 1..].iter().take(3).take_while(|a| a.is_none());
            let window = &instructions[number..=number + unlabelled.count()];
            let position = self.ops.len() as u32;
            let taken = match self.fused(window) {
                Some((op, taken)) => {
                    self.ops.push(op);
                    taken
                }
                None => self.instruction(&instructions[number..], number),
            };
            positions.resize(number + taken, position);
        }
        positions.push(self.ops.len() as u32);
        positions
    }

    fn fused(&mut self, window: &[I]) -> Option<(Op, usize)> {
        let saves = window.iter().map_while(|instruction| match *instruction {
            I::Save { to: Slot(slot), from } => Some((slot, r(from))),
            _ => None,
        });
        let slot = saves.clone().next().map_or(0, |(slot, _)| slot);
        let saved =
            saves.zip(slot..).map_while(|((slot, from), next)| (slot == next).then_some(from));
        let loads = window.iter().map_while(|instruction| match *instruction {
            I::Load { to, from: Slot(slot) } => Some((r(to), u16::try_from(slot).ok()?)),
            _ => None,
        });
        let saved: smallvec::SmallVec<[R; 4]> = saved.collect();
        let loaded: smallvec::SmallVec<[(R, u16); 4]> = loads.collect();
        Some(match (window, &saved[..], &loaded[..]) {
            (_, &[a, b, c, d], _) => (Op::Save4 { from: [a, b, c, d], slot }, 4),
            (_, &[a, b, c], _) => (Op::Save3 { from: [a, b, c], slot }, 3),
            (_, &[a, b], _) => (Op::Save2 { from: [a, b], slot }, 2),
            (_, _, &[a, b, c, ..]) => {
                (Op::Load3 { to: [a.0, b.0, c.0], slots: [a.1, b.1, c.1] }, 3)
            }
            (_, _, &[a, b]) => (Op::Load2 { to: [a.0, b.0], slots: [a.1, b.1] }, 2),
            (&[I::Move { to: a, from: b }, I::Move { to: c, from: d }, ..], ..) => {
                (Op::Move2 { to: [r(a), r(c)], from: [r(b), r(d)] }, 2)
            }
            (&[I::Deallocate, I::Proceed, ..], ..) => (Op::DeallocateProceed, 2),
            (&[I::Deallocate, I::Execute { predicate }, ..], ..) => {
                let (user, link) = self.callee(predicate);
                (Op::DeallocateExecute { user, link }, 2)
            }
            _ => return None,
        })
    }

    /// Translates the first of `rest`, and says how many instructions that took.
    fn instruction(&mut self, rest: &[I], number: usize) -> usize {
        let op = match rest[0] {
            I::GetStructure { term, name, arity } => {
                let functor = self.functor(name, arity);
                self.get_structure(r(term), functor, &rest[1..=arity as usize]);
                return 1 + arity as usize;
            }
            I::PutStructure { to, name, arity } => {
                let functor = self.functor(name, arity);
                self.put_structure(r(to), functor, &rest[1..=arity as usize]);
                return 1 + arity as usize;
            }
            I::UnifyVariable { .. }
            | I::UnifyValue { .. }
            | I::UnifyConstant { .. }
            | I::UnifyVoid => {
                unreachable!("verified code has arguments only after a structure")
            }
            I::Move { to, from } => Op::Move { to: r(to), from: r(from) },
            I::Save { to: Slot(slot), from } => Op::Save { from: r(from), slot },
            I::Load { to, from: Slot(slot) } => Op::Load { to: r(to), slot },
            I::GetValue { left, right } => Op::GetValue { left: r(left), right: r(right) },
            I::GetConstant { term, value } => {
                Op::GetConstant { term: r(term), value: self.constant(value) }
            }
            I::PutConstant { to, value } => {
                Op::PutConstant { to: r(to), value: self.constant(value) }
            }
            I::PutVariable { to } => {
                self.need_room(1);
                Op::PushVariable { to: r(to) }
            }
            I::Allocate => {
                self.state.framed = true;
                Op::Allocate { slots: self.slots }
            }
            I::Deallocate => {
                self.state.framed = false;
                Op::Deallocate
            }
            I::Call { predicate } => {
                self.state.room = 0;
                let (user, link) = self.callee(predicate);
                Op::Call {
                    user,
                    under_cut: self.under_cut[number],
                    position: self.ops.len() as u32,
                    link,
                }
            }
            I::Execute { predicate } => {
                let (user, link) = self.callee(predicate);
                Op::Execute { user, link }
            }
            I::Proceed => Op::Proceed,
            I::Fail => Op::Fail,
            I::Jump { to } => Op::Jump(self.jump(Some(to))),
            I::Try { alternative } => Op::Try { alternative: self.jump(Some(alternative)) },
            I::Trust => Op::Trust { framed: self.state.framed, position: self.ops.len() as u32 },
            I::MarkEntry { to } => Op::MarkEntry { to: r(to) },
            I::Mark { to } => Op::Mark { to: r(to) },
            I::Cut { mark } => Op::Cut { mark: r(mark) },
            I::CutSlot { mark: Slot(slot) } => Op::CutSlot { slot },
            I::SoftCut { mark: Slot(slot) } => Op::SoftCut { slot },
            I::Test { test, term, otherwise } => {
                Op::Test { test, term: r(term), otherwise: self.jump(otherwise) }
            }
            I::Order { relation, left, right, otherwise } => {
                let (left, right) = (self.value(left, 0), self.value(right, 1));
                Op::Order { holds: relation.into(), left, right, otherwise: self.jump(otherwise) }
            }
            I::Compare { relation, left, right, otherwise } => {
                let (holds, left) = (relation.into(), self.value(left, 0));
                match self.small_int(right) {
                    Some(right) => {
                        Op::CompareInt { holds, left, right, otherwise: self.jump(otherwise) }
                    }
                    None => {
                        let right = self.value(right, 1);
                        Op::Compare { holds, left, right, otherwise: self.jump(otherwise) }
                    }
                }
            }
            I::Evaluate { to, value } => Op::Evaluate { to: r(to), from: self.value(value, 0) },
            I::Unary { to, function, value } => match Unary::named(self.linkage.name(function)) {
                Some(function) => Op::Unary { to: r(to), from: self.value(value, 0), function },
                None => Op::Unevaluable(self.functor(function, 1)),
            },
            I::Binary { to, function, left, right } => self.binary(r(to), function, left, right),
        };
        self.ops.push(op);
        if let Op::Proceed | Op::Execute { .. } | Op::Fail | Op::Jump(_) = op {
            self.state.room = usize::MAX;
        }
        1
    }

    fn binary(&mut self, to: R, name: Symbol, left: Value, right: Value) -> Op {
        let Some(function) = Binary::named(self.linkage.name(name)) else {
            return Op::Unevaluable(self.functor(name, 2));
        };
        let left = self.value(left, 0);
        let int = self.small_int(right);
        match (function.name, int, int.and_then(|int| Cell::ZERO.checked_sub(int))) {
            ("+", Some(right), _) | ("-", _, Some(right)) => Op::AddInt { to, left, right },
            ("+", ..) => Op::Add { to, left, right: self.value(right, 1) },
            ("-", ..) => Op::Subtract { to, left, right: self.value(right, 1) },
            _ => Op::Binary { to, left, right: self.value(right, 1), function },
        }
    }

    fn get_structure(&mut self, term: R, functor: Functor, args: &[I]) {
        self.need_room(args.len() + 1);
        let get = match (functor, args) {
            (Functor::LIST, &[I::UnifyVariable { to: head }, I::UnifyVariable { to: tail }]) => {
                return self.ops.push(Op::GetPair { term, head: r(head), tail: r(tail) });
            }
            (Functor::LIST, &[I::UnifyValue { from: head }, I::UnifyVariable { to: tail }]) => {
                return self.ops.push(Op::GetPairOnto { term, head: r(head), tail: r(tail) });
            }
            (Functor::LIST, _) => Op::GetList { term, unbound: 0 },
            _ => Op::GetStructure { term, unbound: 0, functor },
        };
        let position = self.ops.len();
        self.ops.push(get);
        self.reads(args);
        let ops = self.pushes(args);
        self.writers.push(Writer { get: position, ops, resume: self.ops.len() });
    }

    fn put_structure(&mut self, to: R, functor: Functor, args: &[I]) {
        self.need_room(args.len() + 1);
        let put = match (functor, args) {
            (Functor::LIST, &[I::UnifyValue { from: head }, I::UnifyValue { from: tail }]) => {
                return self.ops.push(Op::PutPair { to, head: r(head), tail: r(tail) });
            }
            (Functor::LIST, _) => Op::PutList { to },
            _ => Op::PutStructure { to, functor },
        };
        let pushes = self.pushes(args);
        self.ops.push(put);
        self.ops.extend(pushes);
    }

    fn reads(&mut self, args: &[I]) {
        use I::UnifyVariable as New;
        let mut index = 0;
        while (index as usize) < args.len() {
            let (op, taken) = match args[index as usize..] {
                [New { to: a }, New { to: b }, New { to: c }, ..] => {
                    (Some(Op::Read3 { to: [r(a), r(b), r(c)], index }), 3)
                }
                [New { to: a }, New { to: b }, ..] => {
                    (Some(Op::Read2 { to: [r(a), r(b)], index }), 2)
                }
                [New { to }, ..] => (Some(Op::Read { to: r(to), index }), 1),
                [I::UnifyValue { from }, ..] => (Some(Op::ReadValue { from: r(from), index }), 1),
                [I::UnifyConstant { value }, ..] => {
                    (Some(Op::ReadConstant { index, value: self.constant(value) }), 1)
                }
                _ => (None, 1),
            };
            self.ops.extend(op);
            index += taken;
        }
    }

    fn pushes(&mut self, args: &[I]) -> Vec<Op> {
        let mut ops = Vec::with_capacity(args.len());
        for &arg in args {
            match (arg, ops.last_mut()) {
                (I::UnifyValue { from }, Some(last @ &mut Op::PushValue { from: first })) => {
                    *last = Op::PushValue2 { from: [first, r(from)] };
                }
                (I::UnifyValue { from }, _) => ops.push(Op::PushValue { from: r(from) }),
                (I::UnifyVariable { to }, _) => ops.push(Op::PushVariable { to: r(to) }),
                (I::UnifyConstant { value }, _) => ops.push(Op::PushConstant(self.constant(value))),
                _ => ops.push(Op::PushVariable { to: R::SCRATCH[0] }),
            }
        }
        ops
    }

    fn need_room(&mut self, cells: usize) {
        if self.state.room < cells {
            self.ops.push(Op::Reserve(cells as u32));
            self.state.room = cells + SLACK;
        }
        self.state.room -= cells;
    }

    /// Notes that the op about to be pushed goes to `label`, and gives a placeholder.
    fn jump(&mut self, label: Otherwise) -> i32 {
        if let Some(label) = label {
            self.jumps.push((self.ops.len(), label));
            let arrival = self.arrivals[label.0 as usize].get_or_insert(self.state);
            arrival.room = arrival.room.min(self.state.room);
        }
        0
    }

    fn finish_jumps(&mut self, positions: &[u32]) {
        let labelled =
            self.jumps.iter().map(|&(from, to)| (from, positions[to.0 as usize] as usize));
        let mut jumps: Vec<(usize, usize)> = labelled.collect();
        for Writer { get, ops, resume } in self.writers.drain(..) {
            jumps.push((get, self.ops.len()));
            self.ops.extend(ops);
            // Repeating a last op saves the jump back to it.
            match self.ops[resume] {
                last @ (Op::Proceed | Op::DeallocateProceed) => self.ops.push(last),
                _ => {
                    jumps.push((self.ops.len(), resume));
                    self.ops.push(Op::Jump(0));
                }
            }
        }
        for (from, to) in jumps {
            match &mut self.ops[from] {
                Op::Jump(offset)
                | Op::Try { alternative: offset }
                | Op::GetList { unbound: offset, .. }
                | Op::GetStructure { unbound: offset, .. }
                | Op::Test { otherwise: offset, .. }
                | Op::Order { otherwise: offset, .. }
                | Op::Compare { otherwise: offset, .. }
                | Op::CompareInt { otherwise: offset, .. } => *offset = to as i32 - from as i32,
                _ => unreachable!("only these ops jump"),
            }
        }
    }

    fn callee(&self, predicate: PredicateId) -> (bool, LinkRef) {
        (self.info.source.is_some(), self.linkage.link(predicate))
    }

    fn functor(&mut self, name: Symbol, arity: u32) -> Functor {
        let functor = Functor::new(self.linkage.atom(name), arity as usize);
        self.info.constants.push(functor.cell());
        functor
    }

    fn constant(&mut self, word: Word) -> Cell {
        let term = self.linkage.term(word);
        self.info.constants.extend((!term.is_int()).then_some(term));
        term
    }

    fn small_int(&mut self, value: Value) -> Option<Cell> {
        match value {
            Value::Constant(word) => Some(self.linkage.term(word)).filter(|term| term.is_int()),
            Value::Reg(_) => None,
        }
    }

    /// The register that holds `value`. A constant is put in a scratch one.
    fn value(&mut self, value: Value, scratch: usize) -> R {
        match value {
            Value::Reg(register) => r(register),
            Value::Constant(word) => {
                let (to, value) = (R::SCRATCH[scratch], self.constant(word));
                self.ops.push(Op::PutConstant { to, value });
                to
            }
        }
    }
}
