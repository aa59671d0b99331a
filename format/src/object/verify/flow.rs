//! What holds on every path through a piece of code. Jumps go forward, so one pass finds it.

use std::collections::hash_map::Entry;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::{Check, locate, require};
use crate::object::{
    Code, Instruction, Label, Operand, Predicate, PredicateId, REGISTERS, Reg, Value,
};

/// Checks code whose operands are known to be in range.
pub(super) fn check(
    code: &Code,
    arity: usize,
    predicates: &PrimaryMap<PredicateId, Predicate>,
) -> Check {
    let mut flow =
        Flow { code: &code.instructions, predicates, arrivals: FxHashMap::default(), run: None };
    let mut state = State { set: Registers::default(), frame: Frame::None, at_entry: true };
    (0..arity as u16).for_each(|number| state.set.insert(Reg(number)));
    let mut next = Some(state);
    for at in 0..code.instructions.len() {
        next = flow.step(at, next).map_err(|why| locate(at, why))?;
    }
    require(next.is_none(), "the code falls off its end")
}

#[derive(Clone, Copy, Default)]
struct Registers([u64; REGISTERS / 64]);

impl Registers {
    fn insert(&mut self, Reg(number): Reg) {
        self.0[usize::from(number / 64)] |= 1 << (number % 64);
    }

    fn contains(&self, Reg(number): Reg) -> bool {
        self.0[usize::from(number / 64)] & 1 << (number % 64) != 0
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Frame {
    None,
    Allocated,
    Gone,
}

#[derive(Clone, Copy)]
struct State {
    /// The registers that hold a value.
    set: Registers,
    frame: Frame,
    /// Whether no `call` and no `trust` has run.
    at_entry: bool,
}

impl State {
    /// Keeps what also holds in `other`.
    fn meet(&mut self, other: &State) -> Check {
        self.set.0.iter_mut().zip(other.set.0).for_each(|(ours, theirs)| *ours &= theirs);
        self.at_entry &= other.at_entry;
        require(self.frame == other.frame, "paths join that disagree about the frame")
    }

    /// The state once other code has run.
    fn resumed(&self) -> State {
        State { set: Registers::default(), frame: self.frame, at_entry: false }
    }
}

/// The `unify_*` instructions that a structure still needs.
struct Run {
    left: u32,
    /// The register that `put_structure` is filling.
    unfinished: Option<Reg>,
}

struct Flow<'a> {
    code: &'a [Instruction],
    predicates: &'a PrimaryMap<PredicateId, Predicate>,
    /// The state at each label ahead, over the paths to it so far.
    arrivals: FxHashMap<usize, State>,
    run: Option<Run>,
}

impl Flow<'_> {
    /// Takes the state that falls into instruction `at`, if any, to the one that falls out of it.
    fn step(&mut self, at: usize, falling: Option<State>) -> Check<Option<State>> {
        let instruction = self.code[at];
        let mut state = self.enter(at, falling)?;
        self.structure(instruction)?;
        self.registers(instruction, &mut state)?;
        frame(instruction, &mut state.frame)?;
        match instruction {
            Instruction::Call { .. } => state = state.resumed(),
            Instruction::MarkEntry { .. } => {
                require(state.at_entry, "`mark_entry` comes after a `call` or a `trust`")?;
            }
            Instruction::Try { alternative: Label(to) } => {
                require(self.code[to as usize] == Instruction::Trust, "a `try` names no `trust`")?;
                let earlier = self.arrivals.insert(to as usize, state.resumed());
                require(earlier.is_none(), "two `try`s name one `trust`")?;
            }
            Instruction::Jump { to }
            | Instruction::Test { otherwise: Some(to), .. }
            | Instruction::Order { otherwise: Some(to), .. }
            | Instruction::Compare { otherwise: Some(to), .. } => self.jump(to, &state)?,
            _ => {}
        }
        let leaves = matches!(
            instruction,
            Instruction::Execute { .. }
                | Instruction::Proceed
                | Instruction::Fail
                | Instruction::Jump { .. }
        );
        Ok((!leaves).then_some(state))
    }

    fn enter(&mut self, at: usize, falling: Option<State>) -> Check<State> {
        let arriving = self.arrivals.remove(&at);
        require(arriving.is_none() || self.run.is_none(), "a label is inside a structure")?;
        require(
            falling.is_none() || self.code[at] != Instruction::Trust,
            "the code falls into a `trust`",
        )?;
        match (falling, arriving) {
            (Some(mut state), Some(other)) => state.meet(&other).map(|()| state),
            (Some(state), None) | (None, Some(state)) => Ok(state),
            (None, None) => Err("the code is unreachable".into()),
        }
    }

    fn jump(&mut self, Label(to): Label, state: &State) -> Check {
        require(self.code[to as usize] != Instruction::Trust, "a jump names a `trust`")?;
        match self.arrivals.entry(to as usize) {
            Entry::Occupied(known) => known.into_mut().meet(state)?,
            Entry::Vacant(first) => _ = first.insert(*state),
        }
        Ok(())
    }

    fn structure(&mut self, instruction: Instruction) -> Check {
        let named = match instruction {
            Instruction::UnifyVariable { to } => Some(to),
            Instruction::UnifyValue { from } => Some(from),
            Instruction::UnifyConstant { .. } | Instruction::UnifyVoid => None,
            _ => {
                require(self.run.is_none(), "a structure has too few arguments")?;
                self.run = match instruction {
                    Instruction::GetStructure { arity, .. } => {
                        Some(Run { left: arity, unfinished: None })
                    }
                    Instruction::PutStructure { to, arity, .. } => {
                        Some(Run { left: arity, unfinished: Some(to) })
                    }
                    _ => None,
                };
                return Ok(());
            }
        };
        let run = self.run.take().ok_or("an argument is outside a structure")?;
        require(named.is_none() || named != run.unfinished, "a structure names its own register")?;
        self.run = (run.left > 1).then_some(Run { left: run.left - 1, ..run });
        Ok(())
    }

    fn registers(&self, instruction: Instruction, state: &mut State) -> Check {
        let (mut all_set, mut written) = (true, None);
        instruction.operands(|operand| match operand {
            Operand::Reads(reg) | Operand::Uses(Value::Reg(reg)) => {
                all_set &= state.set.contains(reg);
            }
            Operand::Callee(callee) => {
                all_set &= (0..self.predicates[callee].arity).all(|at| state.set.contains(Reg(at)));
            }
            Operand::Writes(reg) => written = Some(reg),
            _ => {}
        });
        if let Some(reg) = written {
            state.set.insert(reg);
        }
        require(all_set, "a register is read before it is written")
    }
}

fn frame(instruction: Instruction, frame: &mut Frame) -> Check {
    let before = *frame;
    match instruction {
        Instruction::Allocate => {
            *frame = Frame::Allocated;
            require(before == Frame::None, "the frame is allocated twice")
        }
        Instruction::Deallocate => {
            *frame = Frame::Gone;
            require(before == Frame::Allocated, "there is no frame")
        }
        Instruction::Save { .. }
        | Instruction::Load { .. }
        | Instruction::Call { .. }
        | Instruction::CutSlot { .. }
        | Instruction::SoftCut { .. } => require(before == Frame::Allocated, "there is no frame"),
        Instruction::Execute { .. } | Instruction::Proceed => {
            require(before != Frame::Allocated, "the frame is left behind")
        }
        _ => Ok(()),
    }
}
