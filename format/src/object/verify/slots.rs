//! The slot rule, which lets the collector take a slot as live from its `save` to its last use
//! in code order: there is one `save`, before every use, and no path enters that stretch around it.

use rustc_hash::FxHashMap;

use super::{Check, each_operand, locate, require};
use crate::object::{Code, Instruction, Label, Operand, Slot};

/// Checks code whose operands are known to be in range.
pub(super) fn check(code: &Code) -> Check {
    let saves = code.instructions.iter().filter(|it| matches!(it, Instruction::Save { .. }));
    require(code.slots as usize <= saves.count(), "the frame has slots that nothing saves")?;
    if code.slots == 0 {
        return Ok(());
    }

    let mut last_use = vec![None; code.slots as usize];
    let mut earliest_source = FxHashMap::default();
    each_operand(code, |at, operand| match operand {
        Operand::WritesSlot(Slot(slot)) => {
            require(last_use[slot as usize].replace(at).is_none(), "a slot is saved twice")
        }
        Operand::ReadsSlot(Slot(slot)) => require(
            last_use[slot as usize].replace(at).is_some(),
            "a slot is used before its `save`",
        ),
        Operand::Target(Label(to)) | Operand::OnFailure(Some(Label(to))) => {
            earliest_source.entry(to as usize).or_insert(at);
            Ok(())
        }
        _ => Ok(()),
    })?;

    // A path that skips the `save` of any live slot skips that of the latest one.
    let mut open = Vec::new();
    for (at, instruction) in code.instructions.iter().enumerate() {
        if let Some(&source) = earliest_source.get(&at) {
            while open.pop_if(|&mut (_, last_use)| last_use < Some(at)).is_some() {}
            let skipped = open.last().is_some_and(|&(save, _)| source < save);
            require(!skipped, "a path skips the `save` of a live slot")
                .map_err(|why| locate(at, why))?;
        }
        if let Instruction::Save { to: Slot(slot), .. } = *instruction {
            open.push((at, last_use[slot as usize]));
        }
    }
    Ok(())
}
