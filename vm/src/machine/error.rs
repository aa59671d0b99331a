//! Exceptions and warnings, and the place in the user's source that they belong to.

use std::sync::Arc;

use bumpalo::Bump;
use flora_format::Term;
use flora_format::object::Place;

use super::Machine;
use crate::code::{Op, Pc};
use crate::host::Warning;
use crate::term::{Cell, Functor, atom};

const MOST_CALLERS: usize = 20;

/// A ball in flight. It lies on the heap, so it is good only until the machine runs again.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Exception(pub(crate) Cell);

pub type Outcome<T> = Result<T, Exception>;

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub source: Arc<str>,
    pub place: Place,
}

fn is_in_clause(pc: &Pc) -> bool {
    use Op::*;
    !matches!(pc.op(), Fail | Unlinked(_) | Control(_) | Return(_) | Barrier(_) | Stop { .. })
}

impl Machine {
    /// What was thrown.
    pub fn ball<'a>(&self, exception: Exception, arena: &'a Bump) -> Term<'a> {
        self.terms.export(exception.0, arena, &mut Vec::new())
    }

    /// An exception that throws `ball`.
    pub fn exception(&mut self, ball: Term<'_>) -> Exception {
        Exception(self.terms.import(ball, &mut Vec::new()))
    }

    /// The exception that ends the program.
    pub fn halt(&mut self, status: i64) -> Exception {
        let status = self.terms.int(status);
        Exception(self.terms.apply(atom::HALT, &[status]))
    }

    /// The status, if the exception is the work of `halt/1`. Nothing catches that.
    pub fn exit_status(&self, exception: Exception) -> Option<i64> {
        let [status] = exception.0.matching(atom::HALT)?;
        status.is_int().then(|| status.int())
    }

    /// Where the latest exception was raised.
    pub fn thrown_at(&self) -> Option<&Origin> {
        self.thrown_at.as_ref()
    }

    pub fn keep_backtraces(&mut self, is_wanted: bool) {
        self.backtrace = is_wanted.then(Vec::new);
    }

    /// The user's calls that the latest exception was raised under, the innermost first. A clause
    /// that had reached its last call is not among them.
    pub fn backtrace(&self) -> &[Origin] {
        self.backtrace.as_deref().unwrap_or_default()
    }

    /// The user's goal that is running: the op at `pc` if that is the user's, else the last call.
    pub(crate) fn origin(&self, pc: Pc) -> Option<Origin> {
        let mut sites = [pc, self.last_calls[1]].into_iter().filter(is_in_clause);
        sites.find_map(|pc| pc.site().origin()).map(|(source, place)| Origin { source, place })
    }

    /// That of a place `at(Source, Line)`.
    pub(crate) fn origin_at(&self, place: Cell) -> Option<Origin> {
        let (_, args) = place.callable().filter(|(_, args)| args.len() == 2)?;
        let (source, line) = (args.get(0).as_atom()?, Some(args.get(1)).filter(|it| it.is_int())?);
        let place = Place { line: line.int() as u32, column: 0 };
        Some(Origin { source: self.terms.atoms.name(source).into(), place })
    }

    /// Says where the exception that is being raised comes from, if that is not the running goal.
    pub(crate) fn blame(&mut self, origin: Option<Origin>) {
        if origin.is_some() {
            (self.thrown_at, self.is_rethrowing) = (origin, true);
        }
    }

    /// The place of the user's last call.
    pub fn caller(&self) -> Option<Origin> {
        self.origin(self.last_calls[1])
    }

    fn callers_of(&self, pc: Pc) -> Vec<Origin> {
        let returns = self.continuation().map(|(ret, _)| ret);
        let returns = returns.filter(|ret| !matches!(ret.op(), Op::Return(_) | Op::Stop { .. }));
        let mut calls = returns.map(|ret| ret.offset(-1)).peekable();
        // The first may be an earlier call of the clause that has raised the exception.
        calls.next_if(|call| is_in_clause(&pc) && std::ptr::eq(call.site().info, pc.site().info));
        let origins = calls.filter_map(|call| call.site().origin()).take(MOST_CALLERS);
        let origins = origins.map(|(source, place)| Origin { source, place });
        let mut origins: Vec<_> =
            origins.filter(|it| Some(it) != self.thrown_at.as_ref()).collect();
        origins.dedup();
        origins
    }

    /// Remembers the place, and names the built-in in an error that has no context yet.
    pub(super) fn note_thrower(&mut self, exception: Exception, pc: Pc) {
        if std::mem::take(&mut self.is_rethrowing) {
            return;
        }
        self.thrown_at = self.origin(pc);
        if self.backtrace.is_some() {
            self.backtrace = Some(self.callers_of(pc));
        }
        if let Op::Builtin(predicate, _) = *pc.op()
            && let functor = self.program[predicate].functor
            && !matches!(self.terms.atoms.name(functor.name()).as_bytes(), [b'$', ..] | b"throw")
        {
            self.give_context(exception, functor);
        }
    }

    /// Names the predicate in an error that has no context yet. A deterministic built-in that
    /// programs call directly need not.
    #[cold]
    pub(crate) fn raised_by(&mut self, name: &str, arity: usize, error: Exception) -> Exception {
        let functor = self.terms.functor(name, arity);
        self.give_context(error, functor);
        error
    }

    pub(crate) fn give_context(&mut self, exception: Exception, functor: Functor) {
        if let Some([_, context]) = exception.0.matching(atom::ERROR)
            && context.is_var()
        {
            let indicator = self.terms.indicator(functor);
            self.terms.heap.bind(context, indicator);
        }
    }

    /// Warns, unless the same place has had a warning of this `kind`.
    pub(crate) fn warn_once(&mut self, kind: &str, culprit: Cell, pc: Pc) {
        self.warn_at(kind, culprit, self.origin(pc));
    }

    pub(crate) fn warn_at(&mut self, kind: &str, culprit: Cell, origin: Option<Origin>) {
        if self.warned.insert((origin.clone(), kind.to_owned())) {
            let (term, arena) = (self.terms.build(kind, &[culprit]), Bump::new());
            let term = self.terms.export(term, &arena, &mut Vec::new());
            self.host.clone().warn(self, Warning { term, origin });
        }
    }

    /// A source that is loaded again warns again.
    pub(crate) fn forget_warnings_of(&mut self, source: Option<Arc<str>>) {
        self.warned.retain(|(origin, _)| {
            origin.as_ref().is_none_or(|it| Some(&it.source) != source.as_ref())
        });
    }

    #[cold]
    pub(super) fn reject_operand(&mut self, term: Cell, pc: Pc) -> Outcome<bool> {
        if term.is_var() {
            return Err(self.instantiation_error());
        }
        self.warn_once("not_a_number", term, pc);
        Ok(false)
    }
}
