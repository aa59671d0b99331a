//! The debugger: which of the machine's calls to follow, and where to stop.

mod screen;
mod spy;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bumpalo::Bump;
use flora_compiler::{Language, is_inner_goal, uniform_goal, write_goal};
use flora_format::Term;
use flora_vm::{Call, Debugger, Goal, Machine, Origin, Outcome, Port, Ticket, processor_time};
use rustc_hash::FxHashSet;

use super::host::{Workspace, throw};
use screen::{Command, Event, Screen};
use spy::{SpyPoint, SpyPoints};

/// The library's predicates that steer the debugger or leave it. Nobody wants to step through them.
const CONTROLS: &[&str] = &[
    "debug",
    "debug_ctl",
    "debugging",
    "flora_notrace",
    "flora_trace",
    "halt",
    "nodebug",
    "nospy",
    "nospyall",
    "notrace",
    "spy",
    "trace",
];

/// Which ports are shown.
#[derive(Clone, Copy, Default, PartialEq)]
enum Pace {
    /// All.
    Creep,
    /// Those of spy points.
    #[default]
    Leap,
    /// None inside the call of this number, or all of them without a stop.
    Skip { number: i64, is_verbose: bool },
}

/// A call that is being followed.
#[derive(Clone, Copy)]
struct Invocation {
    number: i64,
    depth: i64,
    language: Language,
    /// The program's time at its latest port, in nanoseconds, or 0 if that was not measured.
    entered: i64,
    spent: i64,
}

impl From<Ticket> for Invocation {
    fn from([number, depth, is_flora, entered, spent]: Ticket) -> Self {
        let language = if is_flora == 1 { Language::Flora } else { Language::Prolog };
        Invocation { number, depth, language, entered, spent }
    }
}

impl From<Invocation> for Ticket {
    fn from(Invocation { number, depth, language, entered, spent }: Invocation) -> Self {
        [number, depth, (language == Language::Flora).into(), entered, spent]
    }
}

/// What starts afresh with each query.
#[derive(Default)]
struct Run {
    pace: Pace,
    calls: i64,
    /// The calls that have waited for a table. What comes of them later is a copy, which only exits.
    suspended: FxHashSet<i64>,
    /// The goal of the latest port, if that was a call.
    latest_call: String,
    /// The debugger's own processor time, in nanoseconds.
    overhead: i64,
}

#[derive(Default)]
struct Session {
    is_tracing: bool,
    ignores_spies: bool,
    never_stops: bool,
    profiles: bool,
    spies: SpyPoints,
    screen: Screen,
    run: Run,
}

pub struct Tracer {
    workspace: Arc<Workspace>,
    session: Mutex<Session>,
}

impl Tracer {
    pub fn new(workspace: Arc<Workspace>) -> Tracer {
        Tracer { workspace, session: Mutex::default() }
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A query or a load is about to start.
    pub fn restart(&self, machine: &mut Machine) {
        let mut session = self.session();
        session.run = Run::default();
        session.screen.forget_variables();
        let pace = if session.is_tracing { Pace::Creep } else { Pace::Leap };
        session.set_pace(machine, pace);
        // An answer from an earlier query's table would hide the calls that the user waits for.
        if session.hears_calls() {
            machine.abolish_all_tables();
        }
    }
}

impl Debugger for Tracer {
    fn obey(&self, machine: &mut Machine, request: Goal) -> Outcome<String> {
        let arena = Bump::new();
        let request = machine.excerpt(request, &arena).term;
        self.session().obey(machine, request)
    }

    fn call(&self, machine: &mut Machine, call: Call) -> Outcome<Option<Ticket>> {
        self.session().timed(|session, now| {
            if !session.follows(machine, &call) {
                return Ok(None);
            }
            let language_at = |origin: &Origin| self.workspace.language_at(origin);
            let parent = machine.enclosing_ticket().map(Invocation::from);
            let language = (call.origin.as_ref().and_then(language_at))
                .or(parent.map(|parent| parent.language))
                .or_else(|| machine.caller().as_ref().and_then(language_at))
                .unwrap_or(Language::Flora);
            session.run.calls += 1;
            let (number, depth) = (session.run.calls, parent.map_or(0, |parent| parent.depth + 1));
            let invocation = Invocation { number, depth, language, entered: now, spent: 0 };
            let origin = call.origin.map(|origin| self.workspace.original(&origin));
            let event = Event { port: None, invocation, origin, time: None };
            session.visit(machine, call.goal, &event)?;
            Ok(Some(invocation.into()))
        })
    }

    fn port(
        &self,
        machine: &mut Machine,
        port: Port,
        goal: Goal,
        ticket: &mut Ticket,
    ) -> Outcome<()> {
        self.session().timed(|session, now| {
            let mut invocation = Invocation::from(*ticket);
            let has_run = port != Port::Redo && now != 0 && invocation.entered != 0;
            invocation.spent += if has_run { now - invocation.entered } else { 0 };
            invocation.entered = now;
            *ticket = invocation.into();

            let is_copy = session.run.suspended.contains(&invocation.number);
            if port == Port::Wait {
                session.run.suspended.insert(invocation.number);
            }
            session.run.latest_call.clear();
            if is_copy && port == Port::Redo {
                return Ok(());
            }
            let time = (has_run && !is_copy).then(|| Duration::from_nanos(invocation.spent as u64));
            session.visit(
                machine,
                goal,
                &Event { port: Some(port), invocation, origin: None, time },
            )
        })
    }
}

impl Session {
    /// Gives `work` the program's time, and keeps its own out of that.
    fn timed<T>(&mut self, work: impl FnOnce(&mut Session, i64) -> T) -> T {
        if !self.profiles {
            return work(self, 0);
        }
        let clock = || processor_time().unwrap_or_default().as_nanos() as i64;
        let start = clock();
        let result = work(self, start - self.run.overhead);
        self.run.overhead += clock() - start;
        result
    }

    fn set_pace(&mut self, machine: &mut Machine, pace: Pace) {
        self.run.pace = pace;
        machine.set_tracing(self.hears_calls());
    }

    /// The machine runs at full speed unless some call may have to be shown.
    fn hears_calls(&self) -> bool {
        match self.run.pace {
            Pace::Creep => true,
            Pace::Leap => !self.ignores_spies && !self.spies.is_empty(),
            Pace::Skip { is_verbose, .. } => is_verbose,
        }
    }

    fn follows(&mut self, machine: &mut Machine, call: &Call) -> bool {
        let name = machine.name_of(call.goal);
        if is_inner_goal(name) || !call.is_own && CONTROLS.contains(&name) {
            return false;
        }
        let (previous, leaps) = (std::mem::take(&mut self.run.latest_call), self.leaps());
        if leaps && !self.spies.may_cover(name) {
            return false;
        }
        let arena = Bump::new();
        let goal = uniform_goal(&arena, machine.excerpt(call.goal, &arena).term);
        if leaps && !self.spies.cover(goal) {
            return false;
        }
        write_goal(&mut self.run.latest_call, goal, &[]);
        // HiLog hands a goal on by calling it again.
        !call.is_term || self.run.latest_call != previous
    }

    fn leaps(&self) -> bool {
        self.run.pace == Pace::Leap
    }

    /// Shows a port if the pace asks for that, and takes the user's commands there.
    fn visit(&mut self, machine: &mut Machine, goal: Goal, event: &Event) -> Outcome<()> {
        let mut stops = !self.never_stops && event.port != Some(Port::Throw);
        match self.run.pace {
            // Any older call ends a skip, as tabling may drop the skipped one without a port.
            Pace::Skip { number, .. } if event.invocation.number <= number => {
                self.set_pace(machine, Pace::Creep);
            }
            Pace::Skip { is_verbose: true, .. } => stops = false,
            Pace::Skip { .. } => return Ok(()),
            Pace::Creep | Pace::Leap => {}
        }
        let arena = Bump::new();
        let excerpt = machine.excerpt(goal, &arena);
        let goal = uniform_goal(&arena, excerpt.term);
        loop {
            let is_spied = !self.ignores_spies && self.spies.cover(goal);
            if self.leaps() && !is_spied {
                return Ok(());
            }
            let shown = self.screen.show(machine, event, &excerpt, is_spied, stops);
            let command = shown.map_err(|error| {
                throw(
                    machine,
                    "system_error",
                    &[Term::atom(&format!("cannot write the trace: {error}"))],
                )
            })?;
            let enters = matches!(event.port, None | Some(Port::Redo));
            let pace = match command {
                None => return Ok(()),
                Some(Command::Abort) => {
                    machine.set_tracing(false);
                    return Err(machine.abort());
                }
                Some(Command::Spy(is_wanted)) => {
                    self.spies.set_callee(goal, is_wanted);
                    (self.ignores_spies, self.run.pace) = (false, Pace::Creep);
                    continue;
                }
                Some(Command::Skip { is_verbose }) if enters => {
                    Pace::Skip { number: event.invocation.number, is_verbose }
                }
                Some(Command::Creep | Command::Skip { .. }) => Pace::Creep,
                Some(Command::Leap) => Pace::Leap,
                Some(Command::NoDebug) => {
                    (self.is_tracing, self.ignores_spies) = (false, true);
                    Pace::Leap
                }
            };
            self.set_pace(machine, pace);
            return Ok(());
        }
    }

    /// `stdlib/debugger.P` has checked the request.
    fn obey(&mut self, machine: &mut Machine, request: Term<'_>) -> Outcome<String> {
        let (is_on, mut pace) = (request.args() == [Term::atom("on")], self.run.pace);
        match request.view().unwrap_or_default() {
            ("trace", []) => {
                (self.is_tracing, self.ignores_spies, pace) = (true, false, Pace::Creep)
            }
            ("notrace", []) => (self.is_tracing, pace) = (false, Pace::Leap),
            ("nodebug", []) => {
                (self.is_tracing, self.ignores_spies, pace) = (false, true, Pace::Leap)
            }
            ("debug", []) => self.ignores_spies = false,
            ("spy", &[point]) => {
                self.spies.add(SpyPoint::new(point));
                self.ignores_spies = false;
            }
            ("nospy", &[point]) => self.spies.remove(&SpyPoint::new(point)),
            ("nospyall", []) => self.spies = SpyPoints::default(),
            ("prompt", [_]) => self.never_stops = !is_on,
            ("profile", [_]) => self.profiles = is_on,
            ("redirect", &[file @ Term::Atom(name, _)]) => {
                let culprits = [Term::atom("open"), Term::atom("file"), file];
                if name != "user" {
                    machine.leave_sandbox_for("a file")?;
                }
                let redirected = self.screen.redirect((name != "user").then_some(name));
                redirected.map_err(|_| throw(machine, "permission_error", &culprits))?;
            }
            _ => return Ok(self.status()),
        }
        self.set_pace(machine, pace);
        Ok(String::new())
    }

    fn status(&self) -> String {
        let switch = |is_on| if is_on { "on" } else { "off" };
        format!(
            "trace: {}\nprompt: {}\nprofile: {}\nredirect: {}\nspy points{}: {}\n",
            switch(self.is_tracing),
            switch(!self.never_stops),
            switch(self.profiles),
            self.screen.destination(),
            if self.ignores_spies { " (ignored)" } else { "" },
            self.spies,
        )
    }
}
