//! What the machine tells a debugger, and how that looks at a goal.

use crate::program::names;
use bumpalo::Bump;
use flora_format::{LIST, Offset, Term};

use crate::program::Body;
use crate::term::{Args, Cell, Functor};
use crate::{Exception, Machine, Origin, Outcome};

pub trait Debugger: Send + Sync {
    /// `'$debug'(Request, Reply)`.
    fn obey(&self, machine: &mut Machine, request: Goal) -> Outcome<String>;

    /// The program calls a goal while [tracing](Machine::set_tracing) is on. A ticket asks for its
    /// other ports. The library's own calls, and those of private predicates, are not told.
    fn call(&self, machine: &mut Machine, call: Call) -> Outcome<Option<Ticket>>;

    fn port(
        &self,
        machine: &mut Machine,
        port: Port,
        goal: Goal,
        ticket: &mut Ticket,
    ) -> Outcome<()>;
}

/// What the debugger wants kept with a call. Each number has 61 bits.
pub type Ticket = [i64; 5];

/// A term on the heap. It is good only until the machine runs again.
#[derive(Clone, Copy)]
pub struct Goal(pub(crate) Cell);

pub struct Call {
    pub goal: Goal,
    pub origin: Option<Origin>,
    /// Whether the goal was a term, and not compiled. Then it has no origin.
    pub is_term: bool,
    /// Whether the caller's module defines the predicate itself.
    pub is_own: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Port {
    /// `is_conditional`: the solution rests on something undefined or not yet decided.
    Exit {
        is_conditional: bool,
    },
    /// Backtracking enters a goal that has exited with alternatives left.
    Redo,
    Fail,
    /// It has no more solutions for now, but a call in it waits for the answers of a table.
    Wait,
    /// An exception passes out of it.
    Throw,
}

/// A goal, cut down to what can be shown in a few lines.
pub struct Excerpt<'a> {
    /// `Var(0)` stands for what is left out.
    pub term: Term<'a>,
    /// For `Var(1)` and on, numbers that tell the variables apart until garbage is next collected.
    pub variables: Vec<usize>,
}

const ELLIPSIS: Term<'static> = Term::Var(0);
/// How many subterms of each argument are kept.
const MOST_SUBTERMS: usize = 150;
const MOST_ITEMS: usize = 20;

struct Abridger<'a, 'm> {
    machine: &'m mut Machine,
    arena: &'a Bump,
    variables: Vec<Cell>,
    room: usize,
}

impl<'a> Abridger<'a, '_> {
    fn name(&self, functor: Functor) -> &'a str {
        self.arena.alloc_str(self.machine.terms.atoms.name(functor.name()))
    }

    /// `items` come before the term in its list. `room` bounds the recursion.
    fn term(&mut self, cell: Cell, items: usize) -> Term<'a> {
        let (cell, is_full) = (cell.deref(), self.room == 0 || items == MOST_ITEMS);
        self.room = self.room.saturating_sub(1);
        let Some((functor, args)) = cell.callable() else {
            return self.machine.terms.export(cell, self.arena, &mut self.variables);
        };
        let lifted = self.machine.lifted_goal(functor, args);
        if is_full && (functor.arity() > 0 || lifted.is_some()) {
            return ELLIPSIS;
        } else if let Some(goal) = lifted {
            return self.term(goal, 0);
        } else if functor == Functor::LIST {
            let parts = [self.term(args.get(0), 0), self.term(args.get(1), items + 1)];
            return Term::apply(self.arena, LIST, &parts, Offset::NONE);
        }
        let mut kept: Vec<_> = args.take(MOST_SUBTERMS).map(|arg| self.term(arg, 0)).collect();
        kept.extend((kept.len() < functor.arity()).then_some(ELLIPSIS));
        Term::apply(self.arena, self.name(functor), &kept, Offset::NONE)
    }
}

impl Machine {
    /// The name of a goal's predicate.
    pub fn name_of(&self, Goal(goal): Goal) -> &str {
        goal.callable().map_or("", |(functor, _)| self.terms.atoms.name(functor.name()))
    }

    /// It has the goals that the compiler lifted, in place of their private predicates.
    pub fn excerpt<'a>(&mut self, Goal(goal): Goal, arena: &'a Bump) -> Excerpt<'a> {
        let Some((functor, args)) = goal.callable() else {
            return Excerpt { term: ELLIPSIS, variables: Vec::new() };
        };
        // No variable is `[]`, so none is numbered 0.
        let variables = vec![Cell::NIL];
        let mut abridger = Abridger { machine: self, arena, variables, room: 0 };
        let abridge = |arg| {
            abridger.room = MOST_SUBTERMS;
            abridger.term(arg, 0)
        };
        let args: Vec<_> = args.map(abridge).collect();
        Excerpt {
            term: Term::apply(arena, abridger.name(functor), &args, Offset::NONE),
            variables: abridger.variables[1..].iter().map(|it| it.address().bits()).collect(),
        }
    }

    fn lifted_goal(&mut self, functor: Functor, args: Args) -> Option<Cell> {
        if !self.terms.atoms.name(functor.name()).starts_with(names::PRIVATE) {
            return None;
        }
        let (_, lifted) =
            self.program.iter().find(|(_, it)| it.private && it.functor == functor)?;
        let Body::Clause(clause) = lifted.relation.body(lifted.relation.entries().next()?) else {
            return None;
        };
        let rule = self.terms.heap.instantiate(clause.source?, &mut args.collect());
        rule.callable()?.1.nth(1)
    }

    /// An exception that nothing catches, so it ends the query.
    pub fn abort(&mut self) -> Exception {
        self.attention.is_fatal = true;
        self.system_error("aborted")
    }
}
