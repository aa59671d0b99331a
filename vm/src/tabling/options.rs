//! What a `table` directive can ask for.

use crate::machine::{Machine, Outcome};
use crate::program::PredicateId;
use crate::term::Cell;

#[derive(Clone, Default)]
pub struct TableOptions {}

impl TableOptions {
    pub fn read(machine: &mut Machine, _: PredicateId, list: Cell) -> Outcome<TableOptions> {
        for option in machine.list_arg(list)? {
            let name = option.as_atom().map(|name| machine.terms.atoms.name(name));
            if !matches!(name, Some("variant" | "incremental" | "opaque" | "shared" | "private")) {
                return Err(machine.domain_error("table_option", option));
            }
        }
        Ok(TableOptions {})
    }

    pub fn terms(&self) -> impl Iterator<Item = Cell> {
        std::iter::empty()
    }
}
