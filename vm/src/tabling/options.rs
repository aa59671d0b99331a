//! What a `table` directive can ask for.

use crate::machine::{Machine, Outcome};
use crate::term::Cell;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct TableOptions {
    /// A call may take its answers from the table of a more general one.
    pub subsumptive: bool,
    /// Only the best values of this argument are kept, by this ground mode.
    pub best: Option<(usize, Cell)>,
    /// How deep compounds may nest in a call, and in an answer.
    pub subgoal_depth: Option<usize>,
    pub answer_depth: Option<usize>,
    /// It is evaluated bottom-up, whatever the strategy.
    pub is_modelled: bool,
}

impl TableOptions {
    pub fn read(machine: &mut Machine, list: Cell, arity: usize) -> Outcome<TableOptions> {
        let mut options = TableOptions::default();
        for option in machine.list_arg(list)? {
            let (functor, args) = machine.callable(option)?;
            let first = (args.len() == 1).then(|| args.get(0));
            let depth =
                first.filter(|first| first.is_int() && first.int() >= 0).map(Cell::as_count);
            match (machine.terms.atoms.name(functor.name()), first) {
                // Every table follows updates, and there is one thread.
                ("variant" | "incremental" | "opaque" | "shared" | "private" | "intern", None) => {}
                ("subsumptive", None) => options.subsumptive = true,
                ("subgoal_abstract", _) if depth.is_some() => options.subgoal_depth = depth,
                ("answer_abstract", _) if depth.is_some() => options.answer_depth = depth,
                ("modes", Some(modes)) => options.best = read_modes(machine, modes, arity)?,
                _ => return Err(machine.domain_error("table_option", option)),
            }
        }
        Ok(options)
    }

    /// Whether a call needs more than the table of its variant.
    pub fn is_special(&self) -> bool {
        *self != TableOptions::default()
    }

    pub fn drops_answers(&self) -> bool {
        self.best.is_some() || self.answer_depth.is_some()
    }

    pub fn terms(&self) -> impl Iterator<Item = Cell> + use<> {
        self.best.map(|(_, mode)| mode).into_iter()
    }
}

fn read_modes(machine: &mut Machine, modes: Cell, arity: usize) -> Outcome<Option<(usize, Cell)>> {
    let mut best = None;
    for (column, mode) in machine.callable(modes)?.1.enumerate() {
        let (functor, _) = machine.callable(mode)?;
        match (machine.terms.atoms.name(functor.name()), functor.arity()) {
            ("index" | "+", 0) => {}
            ("min" | "max", 0) | ("lattice" | "po", 1) if best.is_none() && column < arity => {
                best = Some((column, mode))
            }
            _ => return Err(machine.domain_error("table_mode", mode)),
        }
    }
    Ok(best)
}
