//! Running a goal from outside, one solution at a time. Queries nest: a built-in may start one.

use bumpalo::Bump;
use flora_format::Term;

use super::{Choice, Exception, FAIL, Machine, Outcome, Step};
use crate::code::{Op, Pc};
use crate::program::LoadedGoal;
use crate::term::{Args, Cell, Record, Root, atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    Undefined,
    True,
}

/// An open query. It must be [closed](Machine::close), the newest first.
#[must_use]
pub struct Query {
    /// Its one argument is a term that holds the variables to show.
    choice: Choice,
    start: Option<Pc>,
    /// How many updates were pending before it.
    pending: usize,
}

impl Query {
    /// The list of the variables to show.
    pub(super) fn shown(&self) -> Cell {
        self.choice.arg(0).get()
    }
}

static EXHAUSTED: Op = Op::Stop { solved: false };
static SOLVED: Op = Op::Stop { solved: true };
static SUCCEED: Op = Op::Return(|_| Ok(Pc::of(&SOLVED)));
static DESCRIBED: Op = Op::Return(|_| Ok(Pc::of(&SOLVED)));

/// Its choice point has the goal.
static START: Op = Op::Control(|machine| {
    let [_, goal] = machine.stacks.choice.args();
    machine.push_frame(&SUCCEED, [], std::iter::empty());
    machine.clear_delays();
    // An enclosing query's constraints are not this one's.
    for root in [Root::Chain, Root::Residue] {
        machine.terms.heap.assign(machine.terms.heap.root(root), Cell::NIL);
    }
    machine.call(goal)
});

impl Machine {
    /// Opens one of a loaded object's goals.
    pub fn open(&mut self, goal: &LoadedGoal) -> Query {
        self.open_with(|machine| {
            let (term, args) = machine.goal_term(goal);
            (machine.terms.list(args), term)
        })
    }

    /// What runs a goal under the strategy, and its variables.
    pub(super) fn goal_term(&mut self, goal: &LoadedGoal) -> (Cell, Args) {
        let predicate = &self.program[goal.predicate];
        let (module, functor) = (Cell::atom(predicate.module), predicate.functor);
        let (term, args) = self.terms.heap.skeleton(functor);
        let Some(written) = self.program.written_goal(goal.position) else {
            return (self.terms.apply(atom::COLON, &[module, term]), args);
        };
        // The variables to show have the first numbers.
        let body = self.terms.heap.instantiate(written, &mut args.collect());
        let body = self.terms.apply(atom::COLON, &[module, body]);
        (self.terms.build("$breadth_first", &[body]), args)
    }

    /// Opens a goal of the module `user`. All its variables are shown, in the order of their numbers.
    pub fn open_term(&mut self, goal: Term<'_>) -> Query {
        self.open_with(|machine| {
            let mut variables = Vec::new();
            let goal = machine.terms.import(goal, &mut variables);
            (machine.terms.list(variables), goal)
        })
    }

    /// As [`open_term`](Self::open_term). It shows one term, which shares the goal's variables.
    pub fn open_template(&mut self, template: Term<'_>, goal: Term<'_>) -> Query {
        self.open_with(|machine| {
            let mut variables = Vec::new();
            let [template, goal] =
                [template, goal].map(|it| machine.terms.import(it, &mut variables));
            (machine.terms.list([template]), goal)
        })
    }

    pub(super) fn open_with(&mut self, build: impl FnOnce(&mut Machine) -> (Cell, Cell)) -> Query {
        self.callers.push(self.last_calls[1]);
        // Backtracking to this first choice point gives back what `build` takes.
        self.open_choice(Pc::of(&EXHAUSTED), 0);
        let (shown, goal) = build(self);
        self.push_choice(Pc::of(&EXHAUSTED), [shown, goal], 0);
        Query {
            choice: self.stacks.choice,
            start: Some(Pc::of(&START)),
            pending: self.journal.standing(),
        }
    }

    /// Finds the next solution. One that leaves updates pending commits them, and is the last.
    pub fn next(&mut self, query: &mut Query) -> Outcome<Option<Truth>> {
        let solved = self.run(query.start.take().unwrap_or(Pc::of(&FAIL)))?;
        self.roll_back();
        if self.journal.commit(query.pending) {
            self.cut_to(query.choice);
        }
        Ok(solved.then(|| if self.has_delays() { Truth::Undefined } else { Truth::True }))
    }

    /// The values of the shown variables. Those that are unbound are numbered from 0.
    pub fn bindings<'a>(&self, query: &Query, arena: &'a Bump) -> &'a [Term<'a>] {
        self.export_all(query.shown(), arena, &mut Vec::new())
    }

    /// The [bindings](Self::bindings), and then the goals that must hold for them to be a solution.
    pub fn solution<'a>(&self, query: &Query, arena: &'a Bump) -> [&'a [Term<'a>]; 2] {
        let mut variables = Vec::new();
        [query.shown(), self.residue()].map(|list| self.export_all(list, arena, &mut variables))
    }

    #[inline]
    fn export_all<'a>(
        &self,
        list: Cell,
        arena: &'a Bump,
        variables: &mut Vec<Cell>,
    ) -> &'a [Term<'a>] {
        let mut values = bumpalo::collections::Vec::new_in(arena);
        self.terms.walk_list(list, |value| values.push(self.terms.export(value, arena, variables)));
        values.into_bump_slice()
    }

    /// The list of the goals that the latest solution still depends on.
    pub(super) fn residue(&self) -> Cell {
        self.terms.heap.root(Root::Residue).get().deref()
    }

    /// At a solution, has the library turn the attributes that are left into goals.
    pub(super) fn describe_constraints(&mut self) -> Option<Step> {
        let variables = Some(self.terms.heap.attributed()).filter(|found| !found.is_empty())?;
        let (variables, goals) = (self.terms.list(variables), self.terms.heap.variable());
        self.terms.heap.assign(self.terms.heap.root(Root::Residue), goals);
        self.push_frame(&DESCRIBED, [], std::iter::empty());
        let goal = self.terms.build("$residual_goals", &[variables, goals]);
        let goal = self.terms.qualified(atom::SYSTEM, goal);
        Some(self.call(goal))
    }

    /// Refuses an answer that would not fit in memory as text, beside `kept` bytes of earlier ones.
    pub fn require_writable(&mut self, query: &Query, kept: usize) -> Outcome<()> {
        let mut size = self.terms.heap.tree_size(query.shown());
        if self.residue() != Cell::NIL {
            size = size.saturating_add(self.terms.heap.tree_size(self.residue()));
        }
        self.require_room(size.saturating_add(kept / size_of::<Cell>()))
            .inspect_err(|_| self.thrown_at = self.caller())
    }

    /// Whether returning to `ret` is a solution of a query.
    pub(crate) fn ends_query(&self, ret: Pc) -> bool {
        ret == Pc::of(&SUCCEED)
    }

    /// Ends a query that has raised an exception, and gives that back.
    pub fn close_after(&mut self, query: Query, exception: Exception) -> Exception {
        let ball = Record::of(&self.terms.heap, exception.0);
        self.close(query);
        self.is_rethrowing = self.queries() > 0;
        Exception(ball.term(&mut self.terms.heap))
    }

    /// Says that no goal is running, though queries may be open.
    pub fn rest(&mut self) {
        self.is_rethrowing = false;
        self.thrown_at = None;
        self.end_goals();
        if self.queries() == 0 {
            self.forget_unused_predicates();
        }
    }

    fn end_goals(&mut self) {
        self.attention.is_fatal = false;
        self.clear_deadline();
        self.drop_cut_solutions();
    }

    /// How many queries are open.
    pub(crate) fn queries(&self) -> usize {
        self.callers.len()
    }

    /// Ends a query.
    pub fn close(&mut self, query: Query) {
        self.sample_if_due(Machine::activity);
        self.cut_to(query.choice.previous());
        self.backtrack();
        self.pop_choice();
        self.roll_back();
        self.drop_cut_solutions();
        self.last_calls = [self.callers.pop().unwrap_or(Pc::of(&FAIL)); 2];
        if self.queries() == 0 {
            self.end_goals();
            self.program.free_retired_names();
        }
    }
}
