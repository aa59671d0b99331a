//! Collects instructions, then numbers their labels and finds their places.

use cranelift_entity::{EntityRef, SecondaryMap};
use flora_format::Offset;
use flora_format::object::{Instruction, Label, Place};

use super::ops::Target;

pub struct Assembly {
    /// Until `finish`, their labels are the numbers of targets.
    instructions: Vec<(Instruction, Offset)>,
    targets: SecondaryMap<Target, usize>,
    /// The offset of the instructions that come next.
    pub offset: Offset,
}

/// What stands for `target` in an instruction that is pushed.
pub fn label(target: Target) -> Label {
    Label(target.index() as u32)
}

impl Assembly {
    pub fn new() -> Self {
        Assembly { instructions: Vec::new(), targets: SecondaryMap::new(), offset: Offset::NONE }
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.instructions.push((instruction, self.offset));
    }

    pub fn bind(&mut self, target: Target) {
        self.targets[target] = self.instructions.len();
    }

    pub fn finish(
        self,
        mut place: impl FnMut(Offset) -> Place,
    ) -> (Vec<Instruction>, Vec<(u32, Place)>) {
        let position = |Label(target)| self.targets[Target::from_u32(target)];
        // How many instructions are kept from each one on: a jump over nothing is not.
        let mut left = vec![0; self.instructions.len() + 1];
        for (at, &(instruction, _)) in self.instructions.iter().enumerate().rev() {
            let idle = matches!(instruction, Instruction::Jump { to } if left[position(to)] == left[at + 1]);
            left[at] = left[at + 1] + u32::from(!idle);
        }

        let mut instructions = Vec::with_capacity(left[0] as usize);
        let (mut places, mut current) = (Vec::new(), Offset::NONE);
        for (at, &(mut instruction, offset)) in self.instructions.iter().enumerate() {
            if left[at] == left[at + 1] {
                continue;
            }
            if let Some(label) = label_of(&mut instruction) {
                *label = Label(left[0] - left[position(*label)]);
            }
            if offset != current {
                current = offset;
                places.push((instructions.len() as u32, place(offset)));
            }
            instructions.push(instruction);
        }
        (instructions, places)
    }
}

fn label_of(instruction: &mut Instruction) -> Option<&mut Label> {
    match instruction {
        Instruction::Jump { to: label } | Instruction::Try { alternative: label } => Some(label),
        Instruction::Test { otherwise, .. }
        | Instruction::Order { otherwise, .. }
        | Instruction::Compare { otherwise, .. } => otherwise.as_mut(),
        _ => None,
    }
}
