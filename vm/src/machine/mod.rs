//! The machine: its state, its loop, and the control that is too involved for an op.

mod alarm;
mod attention;
mod call;
mod catch;
mod clauses;
mod collect;
mod distinct;
mod error;
mod exhaustion;
mod findall;
mod iso_errors;
mod journal;
mod ports;
mod profile;
mod query;
mod run;
mod sandbox;
mod select;
mod serve;
mod signal;
mod stacks;
mod sweep;
mod wake;

use std::sync::Arc;

use flora_format::text::Syntax;
use rustc_hash::FxHashSet;

pub(crate) use call::{call_n, prunes_continuation};
pub(crate) use catch::{CATCH_EXIT, catch};
pub(crate) use clauses::{clause, fact, retract, row, statement};
pub use distinct::DistinctQuery;
pub use error::{Exception, Origin, Outcome};
pub(crate) use findall::{Bag, COLLECT, count, findall};
pub(crate) use journal::Effect;
pub use profile::{Activity, Indicator, MemoryUse, TableUse};
pub use query::{Query, Truth};
pub(crate) use run::FAIL;
pub use signal::{Interrupter, Signal};
pub(crate) use stacks::{Choice, Frame, Layout, Stacks};

use crate::builtins::{self, Environment};
use crate::code::{Pc, Registers};
use crate::foreign::Foreigns;
use crate::host::Host;
use crate::model::Evaluation;
use crate::program::{PredicateId, Program};
use crate::tabling::Tables;
use crate::term::{Cell, Numbering, Root, Terms, atom};

/// Where the machine goes next.
pub(crate) type Step = Outcome<Pc>;
pub(crate) type Control = fn(&mut Machine) -> Step;
pub(crate) type Deterministic = fn(&mut Machine) -> Outcome<bool>;

/// The library predicates that the machine itself calls.
pub(crate) struct Hooks {
    /// `'$undefined'(Module:Goal)` runs in place of a goal that nothing defines.
    pub undefined: PredicateId,
    /// `'$holds'(Module:Goal)` is `call/1`, tabled, so that any goal can be negated.
    pub holds: PredicateId,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How many bytes the stacks, the tables and the program may take together.
    pub memory: usize,
    /// Collect garbage at every call. This is for testing the collector.
    pub collect_always: bool,
    /// Keep each rule as a term, and the line of each fact, so that answers can be explained.
    pub keeps_sources: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { memory: 1 << 30, collect_always: false, keeps_sources: false }
    }
}

pub struct Machine {
    pub(crate) terms: Terms,
    pub(crate) stacks: Stacks,
    /// The library's last call, and the user's, which is where an error is said to be.
    pub(crate) last_calls: [Pc; 2],
    pub(crate) attention: attention::Attention,
    pub(crate) program: Program,
    pub(crate) tables: Tables,
    /// The components whose models are being built, the innermost last.
    pub(crate) evaluations: Vec<Evaluation>,
    pub(crate) journal: journal::Journal,
    pub(crate) hooks: Hooks,
    pub(crate) host: Arc<dyn Host>,
    pub(crate) environment: Environment,
    pub(crate) syntax: Syntax,
    /// Where the latest exception was raised.
    pub(crate) thrown_at: Option<Origin>,
    /// The calls that it was raised under, if those are wanted.
    backtrace: Option<Vec<Origin>>,
    is_rethrowing: bool,
    is_sandboxed: bool,
    /// Where to go on, when the loop has stopped only to make way for the other.
    switching_at: Option<Pc>,
    pub(crate) tracing: ports::Tracing,
    profile: Option<Box<profile::Profile>>,
    alarm: Option<alarm::Alarm>,
    /// For each open query, the user's call that it was started under.
    callers: Vec<Pc>,
    pub(crate) bags: Vec<Bag>,
    seen: Vec<distinct::Seen>,
    pub(crate) foreigns: Foreigns,
    warned: FxHashSet<(Option<Origin>, String)>,
    // Buffers that hot paths reuse.
    pub(crate) numbering: Numbering,
    pub(crate) tuple: Vec<Cell>,
    pub(crate) instances: Vec<Cell>,
    pub(crate) registers: Registers,
}

impl Machine {
    pub fn new(host: Arc<dyn Host>, settings: Settings) -> Box<Machine> {
        // Twice the limit, as one step may overshoot it before the next check.
        let capacity = settings.memory.saturating_mul(2).max(1 << 28) / size_of::<Cell>();
        let mut terms = Terms::new(capacity);
        Root::ALL.iter().for_each(|_| terms.heap.push(Cell::NIL));
        let mut program = Program::default();
        let mut hook = |name| program.predicate(atom::SYSTEM, terms.functor(name, 1));
        let hooks = Hooks { undefined: hook("$undefined"), holds: hook("$holds") };
        let mut machine = Box::new(Machine {
            stacks: Stacks::new(capacity, &mut terms.heap),
            attention: attention::Attention::new(settings, &terms.heap),
            terms,
            last_calls: [Pc::of(&FAIL); 2],
            program,
            tables: Tables::default(),
            evaluations: Vec::new(),
            journal: journal::Journal::default(),
            hooks,
            host,
            environment: Environment::default(),
            syntax: Syntax::default(),
            thrown_at: None,
            backtrace: None,
            is_rethrowing: false,
            is_sandboxed: false,
            switching_at: None,
            tracing: ports::Tracing::default(),
            profile: None,
            alarm: None,
            callers: Vec::new(),
            bags: Vec::new(),
            seen: Vec::new(),
            foreigns: Foreigns::default(),
            warned: FxHashSet::default(),
            numbering: Numbering::default(),
            tuple: Vec::new(),
            instances: Vec::new(),
            registers: Registers::new(),
        });
        builtins::install(&mut machine);
        machine.make_input_interruptible();
        ["system", "user"].into_iter().for_each(|module| machine.provide_module(module));
        machine
    }

    /// The operators and flags by which Prolog text is read and written now.
    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// The first `N` arguments of the call, dereferenced.
    #[inline(always)]
    pub(crate) fn args<const N: usize>(&self) -> [Cell; N] {
        std::array::from_fn(|index| self.registers.0[index].deref())
    }

    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.terms.heap.unify(left, right)
    }

    /// Goes on with the continuation, or backtracks.
    #[inline(always)]
    pub(crate) fn proceed_if(&self, success: bool) -> Pc {
        if success { self.stacks.ret } else { Pc::of(&FAIL) }
    }

    /// Replaces terms with their stored words, and leaves their variables in `numbering`.
    #[inline(always)]
    pub(crate) fn store(&mut self, terms: &mut [Cell]) -> Outcome<()> {
        let outcome = self.terms.store(terms, &mut self.numbering);
        outcome.map_err(|_| self.cyclic_error())
    }
}
