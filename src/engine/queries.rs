//! Queries whose answers are values, and are found when they are asked for.

use std::collections::{HashMap, VecDeque};
use std::ops::Index;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flora_compiler::{Language, names_variable};
use flora_vm::{DistinctQuery, Truth, UnitId, Value};

use super::Engine;
use super::host::Fault;
use super::limits::Watchdog;
use crate::Error;
use crate::report::Report;

/// So many answers of a query are found in advance, when an earlier query is to go on.
const MOST_PARKED: usize = 100_000;

type Found = Result<(Vec<Value>, Truth), Error>;

/// What is left of the queries that have had to leave the machine's stack.
pub(super) type Parked = HashMap<u64, VecDeque<Found>>;

/// One answer of a query. `answer["X"]` is the value of `X`, and panics if the query shows none.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    variables: Arc<[String]>,
    /// In the order of the query's variables.
    pub values: Vec<Value>,
    pub truth: Truth,
}

impl Answer {
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.values.get(self.variables.iter().position(|known| names_variable(variable, known))?)
    }
}

impl Index<&str> for Answer {
    type Output = Value;

    fn index(&self, variable: &str) -> &Value {
        self.get(variable).unwrap_or_else(|| panic!("the query shows no variable `{variable}`"))
    }
}

/// The distinct answers of a query: the true ones as they are found, and then the undefined ones.
/// An error is the last item.
pub struct Answers<'e> {
    engine: &'e mut Engine,
    cursor: Cursor,
}

impl Answers<'_> {
    /// Those that answers show, in order of first appearance.
    pub fn variables(&self) -> &[String] {
        self.cursor.variables()
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.engine.next(&mut self.cursor).transpose()
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        self.engine.close(&mut self.cursor);
    }
}

/// An open query that does not borrow its engine, so that others can run between its answers.
#[derive(Debug)]
#[must_use = "a query stays open until it is exhausted or closed"]
pub struct Cursor {
    /// `None` when it is over.
    id: Option<u64>,
    variables: Arc<[String]>,
}

impl Cursor {
    pub fn variables(&self) -> &[String] {
        &self.variables
    }
}

pub(super) struct OpenQuery {
    /// `None` if it waits only for the newer ones to be closed.
    id: Option<u64>,
    query: DistinctQuery,
    unit: UnitId,
    text: String,
    language: Language,
    watchdog: Option<Watchdog>,
}

impl Engine {
    /// Asks a query in the [engine's language](Self::language). Each parameter gives a variable its
    /// value, and answers do not show it.
    pub fn query(
        &mut self,
        text: &str,
        parameters: &[(&str, Value)],
    ) -> Result<Answers<'_>, Error> {
        let cursor = self.open(text, parameters)?;
        Ok(Answers { engine: self, cursor })
    }

    /// As [`query`](Self::query). Queries nest in the machine: before one goes on, each that was
    /// opened after it is run to its end, and keeps up to 100,000 answers for later.
    pub fn open(&mut self, text: &str, parameters: &[(&str, Value)]) -> Result<Cursor, Error> {
        static OPENED: AtomicU64 = AtomicU64::new(0);
        let language = self.language;
        self.forget_cancellation();
        let (query, unit, variables) = self.run_unwatched(|workspace, machine| {
            let names = parameters.iter().map(|parameter| parameter.0.to_owned()).collect();
            let (unit, goal) = workspace.load_query(machine, text, language, names)?;
            let opened = bind(&goal.shown, parameters).map_err(Fault::from).and_then(|given| {
                let shown = goal.shown.iter().zip(&given).filter(|it| it.1.is_none());
                let variables: Arc<[String]> = shown.map(|it| it.0.clone()).collect();
                Ok((
                    machine.open_distinct(&goal, &given, workspace.options.limit)?,
                    unit,
                    variables,
                ))
            });
            opened.inspect_err(|_| machine.unload(unit))
        })?;
        self.warn_of_undefined_methods();
        let id = Some(OPENED.fetch_add(1, Ordering::Relaxed));
        let watchdog = self.watch(self.timeout).inspect(|watchdog| watchdog.pause(true));
        self.open.push(OpenQuery { id, query, unit, text: text.to_owned(), language, watchdog });
        Ok(Cursor { id, variables })
    }

    /// The cursor's next answer.
    pub fn next(&mut self, cursor: &mut Cursor) -> Result<Option<Answer>, Error> {
        let Some(id) = cursor.id else { return Ok(None) };
        let found = match self.open.iter().rposition(|open| open.id == cursor.id) {
            Some(position) => {
                self.park_down_to(position + 1);
                self.advance()
            }
            None => self.parked.get_mut(&id).and_then(VecDeque::pop_front),
        };
        if !matches!(found, Some(Ok(_))) {
            self.close(cursor);
        }
        Ok(found.transpose()?.map(|(values, truth)| Answer {
            variables: cursor.variables.clone(),
            values,
            truth,
        }))
    }

    /// Goes on with the newest query.
    fn advance(&mut self) -> Option<Found> {
        let mut open = self.open.pop()?;
        open.watchdog.iter().for_each(|watchdog| watchdog.pause(false));
        let found = self.run_unwatched(|workspace, machine| {
            let found = machine.next_distinct(&mut open.query);
            Ok(found.inspect_err(|_| workspace.note_query_text(&open.text, open.language))?)
        });
        open.watchdog.iter().for_each(|watchdog| watchdog.pause(true));
        self.open.push(open);
        found.transpose()
    }

    /// Leaves so many queries open.
    fn park_down_to(&mut self, count: usize) {
        while let Some(id) = self.open[count..].last().and_then(|newest| newest.id) {
            let mut rest = VecDeque::new();
            while rest.back().is_none_or(Result::is_ok)
                && let Some(found) = self.advance()
            {
                let overflow = || {
                    let report = Report::error(
                        "this query had too many answers left when an earlier one went on",
                    );
                    Err(report.with_hint("finish or close the later of two queries first").into())
                };
                rest.push_back(if rest.len() < MOST_PARKED { found } else { overflow() });
            }
            // A cancellation is for the query that was to go on, too.
            if matches!(rest.back(), Some(Err(error)) if error.is_cancelled()) {
                self.canceller().cancel();
            }
            self.close(&mut Cursor { id: Some(id), variables: Arc::default() });
            self.parked.insert(id, rest);
        }
    }

    /// Gives up the answers that are left.
    pub fn close(&mut self, cursor: &mut Cursor) {
        let Some(id) = cursor.id.take() else { return };
        self.parked.remove(&id);
        self.open.iter_mut().filter(|open| open.id == Some(id)).for_each(|open| open.id = None);
        self.close_abandoned();
    }

    fn close_abandoned(&mut self) {
        while let Some(OpenQuery { query, unit, .. }) = self.open.pop_if(|open| open.id.is_none()) {
            let query = self.machine.close_distinct(query);
            self.machine.close(query);
            self.machine.unload(unit);
        }
    }
}

/// The value that each variable is given, if any.
pub(super) fn bind<'v>(
    variables: &[String],
    parameters: &'v [(&str, Value)],
) -> Result<Vec<Option<&'v Value>>, Report> {
    let mut given = vec![None; variables.len()];
    for (name, value) in parameters {
        let Some(at) = variables.iter().position(|variable| names_variable(name, variable)) else {
            let report = Report::error(format!("the query has no variable `{name}`"));
            return Err(report.with_hint("a parameter is named as its variable is spelled"));
        };
        if given[at].replace(value).is_some() {
            return Err(Report::error(format!("the parameter `{name}` is given twice")));
        }
    }
    Ok(given)
}
