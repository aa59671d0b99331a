//! `--check`: runs the parts of `closure/check.P` one by one, and reports what they find.
//!
//! A new kind of check is a part there, and a sentence in [`wording`].

mod statements;
mod wording;

use std::collections::HashMap;
use std::time::Duration;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::object::Place;
use flora_format::{Offset, Term};
use flora_vm::{Machine, Outcome};

pub use statements::Statements;

use super::messages::Context;
use super::{Engine, Error};
use crate::report::Report;

const MODULE: &str = "$closure_check";
/// Without `--limit`, so many findings are shown of one part, and of all.
const MOST_OF_A_PART: usize = 10;
const MOST_OF_ALL: usize = 100;
/// Without `--timeout`, a part that takes longer is given up: a free call may never end.
const PATIENCE: Duration = Duration::from_secs(20);

impl Engine {
    /// Tells the listener what is wrong with the knowledge base, and gives the number of violations.
    pub fn check(&mut self) -> Result<usize, Error> {
        let statements = self.run(|workspace, machine| workspace.statements(machine))?;
        let broken_constraints = self.check_stability()?;
        if statements.are_all_in(Language::PathLp.name()) {
            return Ok(broken_constraints);
        }
        let limit = self.workspace.options.limit;
        let mut check = Check {
            engine: self,
            arena: &Bump::new(),
            statements: &statements,
            texts: HashMap::new(),
            most_of_a_part: limit.unwrap_or(MOST_OF_A_PART),
            room: limit.unwrap_or(MOST_OF_ALL),
            violations: 0,
            hidden: 0,
        };
        let modules = statements.modules();
        modules.iter().try_for_each(|module| check.note_imports(module))?;
        modules.iter().try_for_each(|module| check.module(module))?;
        if let Some(summary) = wording::summary(check.violations, check.hidden) {
            check.tell(summary);
        }
        Ok(check.violations + broken_constraints)
    }
}

struct Check<'a> {
    engine: &'a mut Engine,
    arena: &'a Bump,
    statements: &'a Statements,
    /// The sources that reports have quoted.
    texts: HashMap<&'a str, Option<String>>,
    most_of_a_part: usize,
    /// How many more findings may be shown.
    room: usize,
    violations: usize,
    /// How many findings were not shown.
    hidden: usize,
}

/// A goal's result if it has one, or the error that it raised.
type Attempt<'a> = Result<Option<Term<'a>>, Report>;

impl<'a> Check<'a> {
    fn note_imports(&mut self, module: &'a str) -> Result<(), Error> {
        let exporters: Vec<_> = self.statements.exporters(module).map(Term::atom).collect();
        let inputs = [Term::atom(module), Term::list(self.arena, &exporters, Term::NIL)];
        self.attempt("note_imports", &inputs)?.map(drop).map_err(Error::Failed)
    }

    fn module(&mut self, module: &'a str) -> Result<(), Error> {
        let mut heads = self.statements.general_heads(module, self.arena);
        match self.attempt("open_heads", &[Term::atom(module)])? {
            Ok(found) => heads.extend(items(found)),
            Err(error) => self.tell(wording::open_rules_not_checked(error)),
        }
        let heads = Term::list(self.arena, &heads, Term::NIL);
        let parts = self.attempt("parts", &[Term::atom(module), heads])?;
        items(parts.map_err(Error::Failed)?)
            .into_iter()
            .try_for_each(|part| self.part(module, part))
    }

    /// If the rules raise an error, the facts can still be checked.
    fn part(&mut self, module: &'a str, part: Term<'a>) -> Result<(), Error> {
        if let Some(error) = self.within("all", module, part)? {
            let subject = self.attempt("subject", &[part])?.map_err(Error::Failed)?;
            self.tell(wording::not_checked(&self.context(), part, subject.unwrap_or(part), error));
            self.within("facts", module, part)?;
        }
        Ok(())
    }

    /// Reports a part's findings, or gives the error that kept it from them.
    fn within(
        &mut self,
        scope: &'a str,
        module: &'a str,
        part: Term<'a>,
    ) -> Result<Option<Report>, Error> {
        let most = Term::Int(self.room.min(self.most_of_a_part).try_into().unwrap_or(i64::MAX));
        let result = self.attempt("check", &[Term::atom(module), part, Term::atom(scope), most])?;
        let Ok(Some(&[Term::Int(violations), Term::Int(all), shown])) =
            result.as_ref().map(|result| result.map(Term::args))
        else {
            return Ok(result.err());
        };
        let shown = shown.list_items().0;
        self.violations += violations as usize;
        self.hidden += all as usize - shown.len();
        self.room -= shown.len();
        shown.into_iter().try_for_each(|finding| self.finding(module, finding)).map(|()| None)
    }

    /// It points at the first of its grounds that a file gives, and lists all those in notes.
    fn finding(&mut self, module: &'a str, shown: Term<'a>) -> Result<(), Error> {
        let &[finding, truth, grounds] = shown.args() else { return Ok(()) };
        let mut report = wording::finding(&self.context(), module, finding, truth);
        for heads in grounds.list_items().0 {
            let heads = heads.list_items().0;
            let Some((source, line)) = self.place(module, &heads)? else { continue };
            if report.notes.is_empty() {
                let workspace = &self.engine.workspace;
                let text = self.texts.entry(source).or_insert_with(|| workspace.text(source));
                report = report.at(source, Place { line, column: 0 }, text.as_deref());
            }
            let atom = self.context().goal(heads[0]);
            report.notes.push(format!("{atom} comes from {source}:{line}"));
        }
        self.tell(report);
        Ok(())
    }

    /// The first fact or rule that gives one of `heads`.
    fn place(
        &mut self,
        module: &'a str,
        heads: &[Term<'a>],
    ) -> Result<Option<(&'a str, u32)>, Error> {
        for &head in heads {
            for candidate in self.statements.candidates(module, head, self.arena) {
                let gives = match candidate.clause.filter(|_| head.is_ground()) {
                    Some(clause) => self.attempt("gives", &[Term::atom(module), clause, head])?,
                    None => Ok(Some(head)),
                };
                if let Ok(Some(_)) = gives {
                    return Ok(Some((candidate.source, candidate.line)));
                }
            }
        }
        Ok(None)
    }

    /// Calls a predicate of `closure/check.P` with a variable after `inputs`, for its result. Only
    /// Ctrl-C ends the whole check.
    fn attempt(&mut self, name: &'a str, inputs: &[Term<'a>]) -> Result<Attempt<'a>, Error> {
        let (arena, mut is_interrupted) = (self.arena, false);
        let last = inputs.iter().flat_map(|input| input.variables()).max();
        let args = [inputs, &[Term::Var(last.map_or(0, |last| last + 1))]].concat();
        let goal = [Term::atom(MODULE), Term::apply(arena, name, &args, Offset::NONE)];
        let goal = Term::apply(arena, ":", &goal, Offset::NONE);
        let timeout = self.engine.timeout.or(Some(PATIENCE));
        let outcome = self.engine.run_within(timeout, |_, machine| {
            Ok(first_solution(machine, goal, arena).inspect_err(|&exception| {
                let formal = machine.ball(exception, arena).args().first();
                is_interrupted = formal.is_some_and(|it| it.args() == [Term::atom("interrupted")]);
            })?)
        });
        match outcome {
            Ok(solution) => Ok(Ok(solution)),
            Err(Error::Failed(error)) if !is_interrupted => Ok(Err(error)),
            Err(Error::Halted(_)) => Ok(Err(Report::error("a rule calls `halt`"))),
            Err(stop) => Err(stop),
        }
    }

    fn context(&self) -> Context<'_> {
        Context { machine: &self.engine.machine, language: Language::Flora }
    }

    fn tell(&self, report: Report) {
        self.engine.workspace.listener.reports(vec![report]);
    }
}

/// The value of the goal's last variable.
pub(super) fn first_solution<'a>(
    machine: &mut Machine,
    goal: Term<'_>,
    arena: &'a Bump,
) -> Outcome<Option<Term<'a>>> {
    let mut query = machine.open_term(goal);
    let value = match machine.next(&mut query) {
        Ok(truth) => truth.and_then(|_| machine.bindings(&query, arena).last().copied()),
        Err(exception) => return Err(machine.close_after(query, exception)),
    };
    machine.close(query);
    Ok(value)
}

fn items(list: Option<Term<'_>>) -> Vec<Term<'_>> {
    list.map_or(Vec::new(), |list| list.list_items().0)
}
