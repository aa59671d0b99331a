//! A query's answers as values, one at a time and each once.
//!
//! An undefined answer may yet be found true, so those come last.

use super::{Machine, Outcome, Query, Truth};
use crate::foreign::Value;
use crate::program::LoadedGoal;
use crate::tabling::TupleSet;
use crate::term::{Cell, Marks, atom};

/// An open query. It must be [closed](Machine::close_distinct), the newest first.
#[must_use]
pub struct DistinctQuery {
    query: Query,
    /// How many more answers may be sought.
    allowed: usize,
    /// How many of the undefined answers have been looked at.
    given: u32,
}

/// The answers that an open query has had.
pub(super) struct Seen {
    certain: TupleSet,
    undefined: TupleSet,
}

impl Seen {
    pub fn mark(&self, marks: &mut Marks) {
        marks.cells(self.certain.words().iter().chain(self.undefined.words()).copied());
    }

    pub fn bytes(&self) -> usize {
        self.certain.bytes() + self.undefined.bytes()
    }
}

impl Machine {
    /// Opens a goal whose variables have the `given` values. Answers show those that have none.
    pub fn open_distinct(
        &mut self,
        goal: &LoadedGoal,
        given: &[Option<&Value>],
        limit: Option<usize>,
    ) -> Outcome<DistinctQuery> {
        let (mut shown, mut variables, mut fault) = (Vec::new(), Default::default(), None);
        let query = self.open_with(|machine| {
            let (term, args) = machine.goal_term(goal);
            for (index, arg) in args.enumerate() {
                match given
                    .get(index)
                    .copied()
                    .flatten()
                    .map(|it| machine.term_of(it, &mut variables))
                {
                    Some(Ok(value)) => _ = machine.unify(arg, value),
                    Some(Err(exception)) => fault = Some(exception),
                    None => shown.push(arg),
                }
            }
            (machine.terms.list(shown.iter().copied()), term)
        });
        if let Some(exception) = fault {
            return Err(self.close_after(query, exception));
        }
        let set = || TupleSet::new(shown.len());
        self.seen.push(Seen { certain: set(), undefined: set() });
        Ok(DistinctQuery { query, allowed: limit.unwrap_or(usize::MAX), given: 0 })
    }

    /// `open` must be the newest query. After an exception it may only be closed.
    pub fn next_distinct(
        &mut self,
        open: &mut DistinctQuery,
    ) -> Outcome<Option<(Vec<Value>, Truth)>> {
        let (mut terms, mut words) = (Vec::new(), Vec::new());
        while open.allowed > 0 {
            self.heed_signal()?;
            let Some(truth) = self.next(&mut open.query)? else { break };
            if let Some([goal, _]) = self.residue().matching(atom::DOT) {
                self.thrown_at = self.caller();
                return Err(self.permission_error("export", "constrained_answer", goal));
            }
            terms.clear();
            self.terms.walk_list(open.query.shown(), |term| terms.push(term));
            words.clone_from(&terms);
            self.store(&mut words)?;
            let seen = self.seen.last_mut().expect("a query is open");
            let is_new = match truth {
                Truth::True if !seen.certain.insert(&words).1 => continue,
                Truth::True => seen.undefined.len() == 0 || seen.undefined.find(&words).is_none(),
                Truth::Undefined => {
                    seen.certain.find(&words).is_none() && seen.undefined.insert(&words).1
                }
            };
            // With nothing to show, only a true answer ends the search.
            open.allowed -= usize::from(is_new && !terms.is_empty());
            if open.allowed.is_multiple_of(1024) {
                let cells = seen.bytes() / size_of::<Cell>();
                self.require_room(cells)?;
            }
            if truth == Truth::True {
                open.allowed *= usize::from(!terms.is_empty());
                return Ok(Some((self.values_of(&terms)?, truth)));
            }
        }
        open.allowed = 0;
        self.next_undefined(open)
    }

    fn next_undefined(&mut self, open: &mut DistinctQuery) -> Outcome<Option<(Vec<Value>, Truth)>> {
        let Seen { certain, undefined } = self.seen.last_mut().expect("a query is open");
        let next =
            (open.given..undefined.len()).find(|&it| certain.find(undefined.get(it)).is_none());
        let Some(number) = next else { return Ok(None) };
        open.given = number + 1;
        let mut variables = Vec::new();
        let instance = |&word: &Cell| self.terms.heap.instantiate(word, &mut variables);
        let terms: Vec<Cell> = undefined.get(number).iter().map(instance).collect();
        Ok(Some((self.values_of(&terms)?, Truth::Undefined)))
    }

    /// Gives the query itself, to be closed.
    pub fn close_distinct(&mut self, open: DistinctQuery) -> Query {
        self.seen.pop();
        open.query
    }
}
