//! Tabled calls that need more than the table of their variant.
//!
//! Each option rewrites the call, or puts a step between the clauses and the table, so plain tables
//! never test for any of them.

use super::TableOptions;
use super::answers::NEW_ANSWER;
use super::table::Literal;
use crate::code::{Op, Pc};
use crate::machine::{Machine, Step};
use crate::program::PredicateId;
use crate::term::{Cell, Nesting};

/// Its frame has the arguments of a call, and those of the more general call made in its place.
static NARROW: Op = Op::Return(|machine| {
    let [asked, general] = machine.stacks.frame.terms();
    machine.stacks.pop_frame();
    let fits = machine.unify(asked, general);
    Ok(machine.proceed_if(fits))
});

/// Radial restraint. Its frame has the depth, and lies right on that of the table's answers.
static RESTRAIN: Op = Op::Return(|machine| {
    let [depth] = machine.stacks.frame.terms();
    machine.stacks.pop_frame();
    let frame = machine.stacks.frame;
    let mut values: Vec<Cell> =
        (2..=frame.slot(0).get().as_count()).map(|slot| frame.slot(slot).get()).collect();
    if machine.terms.heap.truncate(&mut values, depth.as_count(), Nesting::EveryArgument) {
        machine.delay(Literal::Undefined);
        machine.push_frame(&NEW_ANSWER, frame.terms::<1>(), values.into_iter());
    }
    Ok(machine.stacks.ret)
});

impl Machine {
    /// As [`call_tabled`](Self::call_tabled).
    #[inline(never)]
    pub(crate) fn call_special(&mut self, predicate: PredicateId, clauses: Pc) -> Step {
        if self.is_modelled(predicate) {
            return self.call_modelled(predicate);
        }
        let options = self.program[predicate].table.unwrap_or_default();
        let arity = self.program[predicate].functor.arity();
        self.generalize(arity, options);
        if options.subsumptive
            && options.best.is_none()
            && let Some(step) = self.call_subsumed(predicate)?
        {
            return Ok(step);
        }
        let caller = self.tables.current;
        let next = self.call_tabled(predicate, clauses, false)?;
        let Some(table) = self.tables.current.filter(|&table| Some(table) != caller) else {
            return Ok(next);
        };
        if options.subsumptive {
            self.tables.offer_as_general(table);
        }
        if let Some(depth) = options.answer_depth {
            self.push_frame(&RESTRAIN, [Cell::count(depth)], std::iter::empty());
        }
        if let Some((column, mode)) = options.best {
            let mode = self.terms.qualified(self.program[predicate].module, mode);
            self.keep_only_best(table, column, mode);
        }
        Ok(next)
    }

    /// Opens the argument whose best values are kept, and cuts off what lies too deep.
    fn generalize(&mut self, arity: usize, options: TableOptions) {
        let mut general = self.registers.0[..arity].to_vec();
        if let Some((column, _)) = options.best {
            general[column] = self.terms.heap.variable();
        }
        let is_cut = options.subgoal_depth.is_some_and(|depth| {
            self.terms.heap.truncate(&mut general, depth, Nesting::EveryArgument)
        });
        if is_cut || options.best.is_some() {
            self.ask_instead(&general);
        }
    }

    /// Puts more general arguments in the registers. Only the answers that fit the call get through.
    pub(super) fn ask_instead(&mut self, general: &[Cell]) {
        let registers = &mut self.registers.0[..general.len()];
        let lists = [&*registers, general].map(|args| self.terms.list(args.iter().copied()));
        registers.copy_from_slice(general);
        self.push_frame(&NARROW, lists, std::iter::empty());
    }
}
