//! What the collector and tabling must know about stored code. All jumps go forward, so each
//! question takes one pass.

use std::ops::Range;

use flora_format::object::{Code, Instruction, Label, Operand, Slot};

/// For each slot, the instructions after its save and up to its last use.
pub fn lifetimes(code: &Code) -> Vec<Range<u32>> {
    let mut lifetimes = vec![0..0; code.slots as usize];
    for (instruction, number) in code.instructions.iter().zip(0..) {
        instruction.operands(|operand| match operand {
            Operand::WritesSlot(Slot(slot)) => lifetimes[slot as usize] = number + 1..number + 1,
            Operand::ReadsSlot(Slot(slot)) => lifetimes[slot as usize].end = number,
            _ => {}
        });
    }
    lifetimes
}

/// For each instruction, whether success from there can reach a cut to an earlier mark.
pub fn under_cut(code: &Code, lifetimes: &[Range<u32>]) -> Vec<bool> {
    let count = code.instructions.len();
    let mut oldest_mark = vec![u32::MAX; count + 1];
    for (number, instruction) in code.instructions.iter().enumerate().rev() {
        let next = oldest_mark[number + 1];
        oldest_mark[number] = match *instruction {
            Instruction::Proceed | Instruction::Execute { .. } | Instruction::Fail => u32::MAX,
            Instruction::Jump { to: Label(to) } => oldest_mark[to as usize],
            Instruction::CutSlot { mark: Slot(slot) }
            | Instruction::SoftCut { mark: Slot(slot) } => next.min(lifetimes[slot as usize].start),
            Instruction::Test { otherwise: Some(Label(to)), .. }
            | Instruction::Order { otherwise: Some(Label(to)), .. }
            | Instruction::Compare { otherwise: Some(Label(to)), .. }
            | Instruction::Try { alternative: Label(to) } => next.min(oldest_mark[to as usize]),
            _ => next,
        };
    }
    oldest_mark.iter().zip(0..).map(|(&mark, number)| mark <= number).collect()
}
