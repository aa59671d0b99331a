//! Named values that survive backtracking.

use rustc_hash::FxHashMap;

use super::Builtin;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Marks, Record};

pub const BUILTINS: &[Builtin] = &[
    deterministic!("$set_global(+Space, +Name, ?Value)", set, "Keeps a copy of `Value`."),
    deterministic!("$get_global(+Space, +Name, -Value)", get, "A copy of what is kept, if any."),
];

/// The values, by name space and name.
#[derive(Default)]
pub struct Globals(FxHashMap<[Atom; 2], Record>);

fn bytes(value: &Record) -> usize {
    size_of::<([Atom; 2], Record)>() + size_of_val(value.cells())
}

impl Globals {
    pub fn bytes(&self) -> usize {
        self.0.values().map(bytes).sum()
    }

    pub fn mark(&self, marks: &mut Marks) {
        for (key, value) in &self.0 {
            marks.cells(key.map(Cell::atom));
            marks.cells(value.cells().iter().copied());
        }
    }
}

fn set(machine: &mut Machine, [space, name, value]: [Cell; 3]) -> Outcome<bool> {
    let key = [machine.atom_arg(space)?, machine.atom_arg(name)?];
    let value = Record::of(&machine.terms.heap, value);
    let size = bytes(&value);
    let old = machine.environment.globals.0.insert(key, value);
    machine.charge(size.saturating_sub(old.as_ref().map_or(0, bytes)));
    Ok(true)
}

fn get(machine: &mut Machine, [space, name, value]: [Cell; 3]) -> Outcome<bool> {
    let key = [machine.atom_arg(space)?, machine.atom_arg(name)?];
    let kept = machine.environment.globals.0.get(&key);
    let copy = kept.map(|record| record.term(&mut machine.terms.heap));
    Ok(copy.is_some_and(|copy| machine.unify(value, copy)))
}
