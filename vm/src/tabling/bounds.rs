//! Bounds on the depth of the calls and answers of all tables that the axioms make.
//!
//! Only a call or an answer with a compound is looked at, so other tables keep their shortcuts.

use super::table::Literal;
use crate::machine::{Machine, Outcome};
use crate::program::PredicateId;
use crate::term::{Cell, Nesting, are_smaller, longest_list};

/// What happens to a call or an answer beyond a bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// A call becomes more general, and an answer undefined too.
    Truncate,
    Fail,
    WarnAndFail,
    Warn,
    Raise,
}

#[derive(Clone, Copy)]
pub struct Bound {
    pub limit: usize,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub struct Bounds {
    /// How deep compounds may nest in a call.
    pub subgoal: Bound,
    /// The same in an answer, where the rest of a list is no deeper than the list.
    pub answer: Bound,
    /// The least length that is too long for a list in an answer.
    pub list: Bound,
}

impl Machine {
    #[inline(always)]
    pub(super) fn is_bounded(&self, terms: &[Cell]) -> bool {
        self.tables.bounds.is_some() && terms.iter().any(|term| term.deref().is_compound())
    }

    /// The more general arguments of a call that is too deep.
    pub(super) fn abstraction(&mut self, callee: PredicateId, call: &[Cell]) -> Option<Vec<Cell>> {
        let Bound { limit, .. } = self.tables.bounds?.subgoal;
        if !self.program[callee].derived || are_smaller(call, limit) {
            return None;
        }
        let mut general = call.to_vec();
        self.terms.heap.truncate(&mut general, limit, Nesting::EveryArgument).then_some(general)
    }

    /// Says whether the call goes on, as it is now.
    #[inline(never)]
    pub(super) fn bound_call(&mut self, callee: PredicateId, call: &mut [Cell]) -> Outcome<bool> {
        let (Some(bounds), Some(general)) = (self.tables.bounds, self.abstraction(callee, call))
        else {
            return Ok(true);
        };
        if bounds.subgoal.action == Action::Truncate {
            self.ask_instead(&general);
            call.copy_from_slice(&general);
        }
        self.exceed(bounds.subgoal, "subgoal_depth")
    }

    /// Says whether the answer is kept, as it is now.
    #[inline(never)]
    pub(super) fn bound_answer(&mut self, of: PredicateId, values: &mut [Cell]) -> Outcome<bool> {
        let Some(Bounds { answer, list, .. }) = self.tables.bounds else { return Ok(true) };
        if !self.program[of].derived
            || are_smaller(values, answer.limit.min(list.limit))
            || !values.iter().all(|&value| self.terms.heap.is_acyclic(value))
        {
            return Ok(true);
        }
        if longest_list(values) >= list.limit && !self.exceed(list, "list_length")? {
            return Ok(false);
        }
        let mut general = values.to_vec();
        if !self.terms.heap.truncate(&mut general, answer.limit, Nesting::AllButTails) {
            return Ok(true);
        }
        if answer.action == Action::Truncate {
            values.copy_from_slice(&general);
            self.delay(Literal::Undefined);
        }
        self.exceed(answer, "answer_depth")
    }

    fn exceed(&mut self, Bound { limit, action }: Bound, what: &str) -> Outcome<bool> {
        if let Action::Warn | Action::WarnAndFail = action {
            self.warn_once(what, Cell::count(limit), self.last_calls[1]);
        }
        match action {
            Action::Truncate | Action::Warn => Ok(true),
            Action::Fail | Action::WarnAndFail => Ok(false),
            Action::Raise => Err(self.simple_error("resource_error", what)),
        }
    }
}
