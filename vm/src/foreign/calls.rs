//! Calling a foreign predicate, and coming back to it for more.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashMap;

use super::value::Variables;
use super::{Foreign, ForeignError, Reply, Solutions, Value};
use crate::code::{Op, Pc};
use crate::machine::{Choice, Exception, FAIL, Machine, Outcome, Step};
use crate::program::{Pattern, PredicateId};
use crate::term::{Cell, atom};

#[derive(Default)]
pub(crate) struct Foreigns {
    defined: FxHashMap<PredicateId, Foreign>,
    /// In the order of their choice points. Nothing tells of a cut, so some may be over.
    running: Vec<Running>,
}

struct Running {
    choice: Choice,
    predicate: PredicateId,
    inputs: usize,
    outputs: usize,
    solutions: Solutions,
}

/// Its choice point has the call's arguments.
static RESUME: Op = Op::Control(Machine::resume_foreign);

fn panic_message(payload: &(dyn Any + Send)) -> ForeignError {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("panic: {text}").into()
}

fn guarded<T>(work: impl FnOnce() -> Result<T, ForeignError>) -> Result<T, ForeignError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(panic_message(&*payload)))
}

impl Machine {
    /// Defines a predicate of `user`, which every module can call. It may replace a foreign one.
    pub fn define_foreign(&mut self, foreign: Foreign) -> Outcome<()> {
        let arity = foreign.inputs.saturating_add(foreign.outputs);
        self.require_arity(arity)?;
        let functor = self.terms.functor(&foreign.name, arity);
        let id = self.program.predicate(atom::USER, functor);
        if self.program[id].relation.len() > 0 || self.program[id].dynamic {
            let indicator = self.terms.indicator(functor);
            return Err(self.permission_error("replace", "defined_procedure", indicator));
        }
        self.redefine(id);
        self.tables.invalidate_readers(id);
        self.program[id].native = Some(Op::Foreign(id));
        self.foreigns.defined.insert(id, foreign);
        Ok(())
    }

    /// Drops the tables that rest on what a foreign predicate has said.
    pub fn refresh_foreign(&mut self) {
        self.foreigns.defined.keys().for_each(|&id| self.tables.invalidate_readers(id));
    }

    /// Lets go of the solutions that a cut or an exception has made unreachable.
    pub(crate) fn drop_cut_solutions(&mut self) {
        // Below the top of the stack, only such a choice point can have this alternative there.
        let is_cut =
            |it: &mut Running| it.choice > self.stacks.choice || !it.choice.resumes_at(&RESUME);
        while let Some(over) = self.foreigns.running.pop_if(is_cut) {
            let _ = catch_unwind(AssertUnwindSafe(|| drop(over)));
        }
    }

    #[inline(never)]
    pub(crate) fn call_foreign(&mut self, predicate: PredicateId) -> Step {
        self.drop_cut_solutions();
        self.note_read(predicate, Pattern::default());
        let Foreign { inputs, outputs, .. } = self.foreigns.defined[&predicate];
        let args = self.registers.0[..inputs + outputs].to_vec();
        if args[..inputs].iter().any(|arg| arg.deref().is_var()) {
            let error = self.instantiation_error();
            return Err(self.raised_in(predicate, error));
        }
        let values = self.values_of(&args).map_err(|error| self.raised_in(predicate, error))?;
        let foreign = self.foreigns.defined.get_mut(&predicate).expect("it has been looked up");
        match guarded(|| (foreign.function)(&values)) {
            Err(error) => Err(self.foreign_error(predicate, &error.to_string())),
            Ok(Reply::AtMostOne(None)) => Ok(Pc::of(&FAIL)),
            Ok(Reply::AtMostOne(Some(found))) => {
                self.take_outputs(predicate, &args[inputs..], &found)
            }
            Ok(Reply::Many(solutions)) => {
                self.push_choice(Pc::of(&RESUME), [], args.len());
                let choice = self.stacks.choice;
                self.foreigns.running.push(Running {
                    choice,
                    predicate,
                    inputs,
                    outputs,
                    solutions,
                });
                self.resume_foreign()
            }
        }
    }

    fn resume_foreign(&mut self) -> Step {
        self.drop_cut_solutions();
        // Solutions may come and fail without end, with no call between them.
        self.attend_if_needed()?;
        let running = self.foreigns.running.last_mut().expect("its choice point is the newest");
        let Running { predicate, inputs, outputs, .. } = *running;
        match guarded(|| running.solutions.next().transpose()) {
            Ok(Some(Some(found))) => {
                let args: Vec<Cell> = self.stacks.choice.args_from(inputs).take(outputs).collect();
                self.take_outputs(predicate, &args, &found)
            }
            Ok(Some(None)) => Ok(Pc::of(&FAIL)),
            ended => {
                self.pop_choice();
                self.drop_cut_solutions();
                ended.map_err(|error| self.foreign_error(predicate, &error.to_string()))?;
                Ok(Pc::of(&FAIL))
            }
        }
    }

    fn take_outputs(&mut self, predicate: PredicateId, args: &[Cell], found: &[Value]) -> Step {
        if found.len() != args.len() {
            let message = format!("it gave {} outputs, not {}", found.len(), args.len());
            return Err(self.foreign_error(predicate, &message));
        }
        let (mut variables, mut fits) = (Variables::default(), true);
        for (&arg, value) in args.iter().zip(found) {
            let term = self.term_of(value, &mut variables)?;
            fits = fits && self.unify(arg, term);
        }
        self.watch_pool();
        Ok(self.proceed_if(fits))
    }

    /// A predicate may fail because of a signal, which is then the error.
    fn foreign_error(&mut self, predicate: PredicateId, message: &str) -> Exception {
        self.heed_signal().err().unwrap_or_else(|| {
            let error = self.simple_error("foreign_error", message);
            self.raised_in(predicate, error)
        })
    }

    fn raised_in(&mut self, predicate: PredicateId, error: Exception) -> Exception {
        self.give_context(error, self.program[predicate].functor);
        error
    }
}
