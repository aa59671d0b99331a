//! Bottom-up evaluation of one component of a Datalog program at a time.
//!
//! `closure/model*.P` find the components, and put their rules in the form of [`rule`]. A component
//! is saturated semi-naively ([`fixpoint`]), by joins whose order follows the sizes of the
//! relations ([`plan`], [`join`]). Each of its predicates then becomes the complete table of its
//! most general call, so the rest of the machine reads, indexes and outdates it as any other.
//!
//! A goal that must run top-down is two relations: the values that it is asked for, and what it has
//! answered. Saturating stops when the first has new rows, and the library supplies the second.

mod fixpoint;
mod join;
mod plan;
mod rows;
mod rule;

use rustc_hash::FxHashMap;

use crate::machine::{Machine, Outcome};
use crate::program::PredicateId;
use crate::tabling::{Value, Weak};
use crate::term::{Cell, Marks};
use rows::{Rows, Source};
use rule::{Choice, Rule};

/// How goals are solved. None changes the answers of a program on which all of them end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// With tabling.
    #[default]
    DepthFirst,
    BreadthFirst,
    BottomUp,
}

impl Strategy {
    pub const NAMES: [(&str, Strategy); 3] = [
        ("depth-first", Strategy::DepthFirst),
        ("breadth-first", Strategy::BreadthFirst),
        ("bottom-up", Strategy::BottomUp),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A component that is being evaluated.
pub(crate) struct Evaluation {
    /// The incomplete table that notes what it reads. An exception ends both.
    watch: Weak,
    relations: Vec<Rows>,
    /// By the stored words that name them.
    numbers: FxHashMap<Cell, usize>,
    rules: Vec<Rule>,
    choices: Vec<Choice>,
    has_started: bool,
}

impl Evaluation {
    pub fn mark(&self, marks: &mut Marks) {
        marks.cells(self.numbers.keys().copied());
        marks.cells(self.rules.iter().map(|rule| rule.stored));
        self.relations.iter().for_each(|rows| marks.cells(rows.set.words().iter().copied()));
    }

    pub fn bytes(&self) -> usize {
        self.relations.iter().map(Rows::bytes).sum()
    }
}

impl Machine {
    pub fn strategy(&self) -> Strategy {
        self.program.strategy
    }

    /// The other strategies read the rules, so sources are kept from now on.
    pub fn set_strategy(&mut self, strategy: Strategy) {
        if strategy != Strategy::DepthFirst {
            self.keep_sources();
        }
        if std::mem::replace(&mut self.program.strategy, strategy) != strategy {
            self.unlink_all();
        }
    }

    pub(crate) fn drop_abandoned_evaluations(&mut self) {
        self.evaluations.retain(|evaluation| self.tables.upgrade(evaluation.watch).is_some());
    }

    fn innermost_evaluation(&mut self) -> Outcome<Evaluation> {
        self.drop_abandoned_evaluations();
        self.evaluations.pop().ok_or_else(|| self.system_error("no model is being built"))
    }

    /// Starts on the `relations` that `rules` define.
    pub(crate) fn open_evaluation(&mut self, relations: Cell, rules: Cell) -> Outcome<()> {
        let Some(watch) = self.tables.current.map(|table| self.tables.weak(table)) else {
            return Err(self.system_error("a model needs a table to watch it"));
        };
        self.drop_abandoned_evaluations();
        let (numbers, has_started) = (FxHashMap::default(), false);
        let mut evaluation = Evaluation {
            watch,
            relations: vec![],
            numbers,
            rules: vec![],
            choices: vec![],
            has_started,
        };
        for relation in self.list_arg(relations)? {
            evaluation.read_relation(self, relation)?;
        }
        for rule in self.list_arg(rules)? {
            evaluation.read_rule(self, rule)?;
        }
        self.evaluations.push(evaluation);
        Ok(())
    }

    pub(crate) fn is_building(&mut self, predicate: PredicateId) -> bool {
        self.drop_abandoned_evaluations();
        let mut relations = self.evaluations.iter().flat_map(|evaluation| &evaluation.relations);
        relations.any(|rows| rows.source == Source::Own(predicate))
    }

    /// Derives all that follows, and gives the new questions as a list of `Goal-Arguments`. `None`
    /// means that an input has been outdated.
    pub(crate) fn saturate(&mut self) -> Outcome<Option<Cell>> {
        let mut evaluation = self.innermost_evaluation()?;
        let is_current = evaluation.with_inputs(self, Evaluation::saturate)?;
        let mut questions = Vec::new();
        for rows in &mut evaluation.relations {
            let Source::Asked(goal) = rows.source else { continue };
            for row in std::mem::replace(&mut rows.told, rows.set.len())..rows.set.len() {
                let arguments = self.terms.list(rows.set.get(row).iter().copied());
                questions.push(self.terms.build("-", &[goal, arguments]));
            }
        }
        self.evaluations.extend(is_current.then_some(evaluation));
        Ok(is_current.then(|| self.terms.list(questions)))
    }

    /// Adds a solution of a goal. It fails if that has a variable.
    pub(crate) fn supply(&mut self, atom: Cell, is_true: bool) -> Outcome<bool> {
        let mut stored = [atom];
        self.store(&mut stored)?;
        if stored[0].is_marker() {
            return Ok(false);
        }
        let mut evaluation = self.innermost_evaluation()?;
        let outcome = evaluation.read_atom(self, stored[0]).map(|atom| {
            let value = if is_true { Value::True } else { Value::Undefined };
            evaluation.relations[atom.relation].add_with(&atom.words, value);
        });
        self.evaluations.push(evaluation);
        self.charge(32);
        outcome.map(|()| true)
    }

    /// Decides what is undefined, and makes the tables. It fails if an input has been outdated.
    pub(crate) fn close_evaluation(&mut self) -> Outcome<bool> {
        let mut evaluation = self.innermost_evaluation()?;
        if !evaluation.with_inputs(self, Evaluation::decide)? {
            return Ok(false);
        }
        self.charge(evaluation.bytes());
        for rows in evaluation.relations {
            if let Source::Own(predicate) = rows.source {
                self.tables.deliver(predicate, rows.set, rows.values, evaluation.watch);
            }
        }
        Ok(true)
    }
}
