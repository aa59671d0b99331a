//! The ports of a call, for a [`Debugger`].
//!
//! While tracing is on, every call asks for attention, so the loop tests nothing more for it. A
//! call that the debugger wants to follow gets a *box*: a frame that it returns through, and a
//! choice point that it fails to. Tabling copies that frame as any other, and its shortcuts, which
//! need a rule's last goal to return straight to a table, do not apply under it.

use std::iter::successors;
use std::sync::Arc;

use super::{Choice, Frame, Machine, Origin, Outcome, Step};
use crate::code::{LinkRef, Op, Pc};
use crate::debugger::{Call, Debugger, Goal, Port, Ticket};
use crate::program::PredicateId;
use crate::term::Cell;

#[derive(Default)]
pub(crate) struct Tracing {
    pub debugger: Option<Arc<dyn Debugger>>,
    pub is_on: bool,
    /// The predicate that [`CALL_TERM`] is about to enter.
    callee: Option<PredicateId>,
    /// The predicate that the library is defining, and will then call again.
    relinked: Option<PredicateId>,
}

/// A box's frame has its goal, the delayed literals and the number of suspended calls at its start,
/// and then its ticket.
const FIXED: usize = 3;

fn ticket_in(frame: Frame) -> Ticket {
    std::array::from_fn(|index| frame.slot(1 + FIXED + index).get().int())
}

static EXIT: Op = Op::Return(|machine| {
    let (frame, choice) = (machine.stacks.frame, machine.stacks.choice);
    let is_conditional = !machine.terms.identical(machine.delays(), frame.terms::<2>()[1]);
    machine.report(Port::Exit { is_conditional }, frame)?;
    if choice.resumes_at(&FAILED) && choice.frame() == frame {
        machine.pop_choice();
    } else {
        machine.open_choice(Pc::of(&REDO), 0);
    }
    machine.stacks.pop_frame();
    Ok(machine.stacks.ret)
});

static REDO: Op = Op::Control(|machine| {
    machine.report(Port::Redo, machine.stacks.frame)?;
    machine.pop_choice();
    machine.fail()
});

static FAILED: Op = Op::Control(|machine| {
    let frame = machine.stacks.frame;
    let waits = machine.tables.suspended_calls() > frame.terms::<FIXED>()[2].as_count();
    machine.pop_choice();
    machine.report(if waits { Port::Wait } else { Port::Fail }, frame)?;
    machine.fail()
});

/// A loop of goals that are terms may pass no other safe point.
static CALL_TERM: Op = Op::Control(|machine| {
    let Some(callee) = machine.tracing.callee.take() else { return machine.fail() };
    machine.attend(machine.program[callee].functor.arity())?;
    let is_repeated = machine.tracing.relinked.take_if(|id| *id == callee).is_some();
    if machine.tracing.is_on && !is_repeated && !machine.is_called_by_library(callee) {
        machine.offer(callee, None)?;
    }
    machine.stacks.entry_choice = machine.stacks.choice;
    Ok(machine.program[callee].link.entry())
});

impl Machine {
    pub fn attach(&mut self, debugger: Arc<dyn Debugger>) {
        self.tracing.debugger = Some(debugger);
    }

    /// Whether the debugger hears of calls. It hears of the other ports of its boxes in any case.
    pub fn set_tracing(&mut self, is_on: bool) {
        self.tracing.is_on = is_on;
        if is_on {
            self.attention.request();
        }
    }

    /// The ticket of the innermost box that the running goal is in, unless that is very far out.
    pub fn enclosing_ticket(&self) -> Option<Ticket> {
        const MOST_FRAMES: usize = 1000;
        let mut frames = self.continuation().take(MOST_FRAMES);
        frames.find(|&(ret, _)| ret == Pc::of(&EXIT)).map(|(_, frame)| ticket_in(frame))
    }

    /// Each frame that the running goal returns through, with the op at which it goes on.
    pub(super) fn continuation(&self) -> impl Iterator<Item = (Pc, Frame)> {
        let (innermost, bottom) =
            ((self.stacks.ret, self.stacks.frame), self.stacks.frame_span().start);
        let is_frame = move |(_, frame): &(Pc, Frame)| frame.0 > bottom;
        let outer =
            move |(_, frame): &(Pc, Frame)| Some((frame.ret(), frame.parent())).filter(is_frame);
        successors(Some(innermost).filter(is_frame), outer)
    }

    /// The call at `pc`, when something needs attention.
    #[cold]
    #[inline(never)]
    pub(super) fn call_attentively(&mut self, link: LinkRef, user: bool, pc: Pc) -> Step {
        self.sample_if_due(Machine::activity);
        self.last_calls[usize::from(user)] = pc;
        self.attend(link.get().arity)?;
        if self.tracing.is_on && pc.site().info.is_users() {
            self.offer(link.get().predicate(), Some(pc))?;
        }
        self.stacks.entry_choice = self.stacks.choice;
        Ok(link.get().target(&self.registers))
    }

    /// The same for a goal that is a term.
    #[cold]
    #[inline(never)]
    pub(super) fn enter_attentively(&mut self, callee: PredicateId) -> Pc {
        self.roll_back();
        self.stacks.entry_choice = self.stacks.choice;
        self.tracing.callee = Some(callee);
        Pc::of(&CALL_TERM)
    }

    fn is_called_by_library(&self, callee: PredicateId) -> bool {
        self.is_library(self.program[callee].module)
    }

    /// The next call of `callee` as a term only goes on with the present one.
    pub(super) fn expect_relinking(&mut self, callee: PredicateId) {
        if self.tracing.is_on && !self.is_called_by_library(callee) {
            self.tracing.relinked = Some(callee);
        }
    }

    /// Tells the debugger of the call whose arguments are in the registers.
    fn offer(&mut self, callee: PredicateId, site: Option<Pc>) -> Outcome<()> {
        let Some(debugger) = self.tracing.debugger.clone() else { return Ok(()) };
        let predicate = &self.program[callee];
        if predicate.private {
            return Ok(());
        }
        let goal = self.terms.heap.compound(predicate.functor, self.registers.0.iter().copied());
        let origin = site.and_then(|pc| pc.site().origin());
        let call = Call {
            goal: Goal(goal),
            origin: origin.map(|(source, place)| Origin { source, place }),
            is_term: site.is_none(),
            is_own: predicate.is_defined(),
        };
        if let Some(ticket) = debugger.call(self, call)? {
            let fixed = [goal, self.delays(), Cell::count(self.tables.suspended_calls())];
            self.push_frame(&EXIT, fixed, ticket.into_iter().map(Cell::small));
            self.open_choice(Pc::of(&FAILED), 0);
        }
        Ok(())
    }

    fn report(&mut self, port: Port, frame: Frame) -> Outcome<()> {
        let Some(debugger) = self.tracing.debugger.clone() else { return Ok(()) };
        let (mut ticket, slot) = (ticket_in(frame), |index| frame.slot(1 + FIXED + index));
        let outcome = debugger.port(self, port, Goal(frame.terms::<1>()[0]), &mut ticket);
        ticket.into_iter().enumerate().for_each(|(index, n)| slot(index).set(Cell::small(n)));
        outcome
    }

    /// An exception that was raised under `frame` is about to drop `choice`. It leaves the box
    /// whose choice point that is, unless the box has exited.
    pub(super) fn abandon_box(&mut self, choice: Choice, frame: &mut Frame) {
        if choice.resumes_at(&FAILED) {
            while *frame > choice.frame() {
                *frame = frame.parent();
            }
            if *frame == choice.frame() {
                // There is one exception in flight already.
                let _ = self.report(Port::Throw, *frame);
            }
        }
    }
}
