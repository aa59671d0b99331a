//! Where each temporary is, on the path at hand.

use cranelift_entity::SecondaryMap;
use flora_format::object::{Reg, Slot};

use super::ops::Temp;

/// What each register holds. A temporary stays until it is overwritten, even if it is dead.
pub type Contents = Vec<Option<Temp>>;

#[derive(Default)]
pub struct Registers {
    contents: Contents,
    /// The register that each temporary was last put in.
    homes: SecondaryMap<Temp, u16>,
}

impl Registers {
    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    pub fn occupant(&self, Reg(number): Reg) -> Option<Temp> {
        self.contents.get(usize::from(number)).copied().flatten()
    }

    pub fn find(&self, temp: Temp) -> Option<Reg> {
        Some(Reg(self.homes[temp])).filter(|&home| self.occupant(home) == Some(temp))
    }

    pub fn put(&mut self, Reg(number): Reg, temp: Temp) {
        self.contents.resize(self.contents.len().max(usize::from(number) + 1), None);
        self.contents[usize::from(number)] = Some(temp);
        self.homes[temp] = number;
    }

    pub fn clear(&mut self) {
        self.contents.clear();
    }

    pub fn restore(&mut self, contents: Contents) {
        for (number, temp) in (0..).zip(&contents) {
            if let Some(temp) = *temp {
                self.homes[temp] = number;
            }
        }
        self.contents = contents;
    }

    /// Takes out of `contents` all that does not also hold here.
    pub fn intersect(&self, contents: &mut Contents) {
        for (number, temp) in (0..).zip(contents) {
            temp.take_if(|temp| self.occupant(Reg(number)) != Some(*temp));
        }
    }
}

/// Slots are never reused, so their numbers follow the order of their `save`s.
#[derive(Default)]
pub struct Slots {
    slots: SecondaryMap<Temp, Option<Slot>>,
    /// The temporaries that have a slot, in the order of the slots.
    saved: Vec<Temp>,
    count: u32,
}

impl Slots {
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn find(&self, temp: Temp) -> Option<Slot> {
        self.slots[temp]
    }

    pub fn add(&mut self, temp: Temp) -> Slot {
        let slot = Slot(self.count);
        self.count += 1;
        self.slots[temp] = Some(slot);
        self.saved.push(temp);
        slot
    }

    /// Forgets all but the first `count` slots, on a path that may have skipped their `save`s.
    pub fn keep(&mut self, count: u32) {
        while let Some(temp) = self.saved.pop_if(|temp| self.slots[*temp] >= Some(Slot(count))) {
            self.slots[temp] = None;
        }
    }
}
