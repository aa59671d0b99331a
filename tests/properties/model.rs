//! The well-founded model of a program, by the alternating fixpoint and nothing cleverer.

use std::collections::{BTreeMap, BTreeSet};

use flora::Truth;

use crate::logic::{Atom, Goal, Name, Rule, is_variable};

/// The rows of each predicate.
type Facts = BTreeMap<Name, BTreeSet<Vec<Name>>>;

pub type Bindings = Vec<(Name, Name)>;

/// A negation inside another looks one estimate further back, just as it would if the inner one had
/// a predicate of its own. This many estimates decide the next.
const MEMORY: usize = 3;

pub struct Model {
    /// Too little and too much in turn, ending with what is true and then what is not false.
    estimates: Vec<Facts>,
    /// What counts range over.
    lower: Option<Box<Model>>,
}

impl Model {
    pub fn of(rules: &[Rule], lower: Option<Model>) -> Model {
        let mut model = Model { estimates: Vec::new(), lower: lower.map(Box::new) };
        while !model.is_stable() {
            model.estimates.push(model.least_fixpoint(rules));
            model.estimates.push(model.least_fixpoint(rules));
        }
        model
    }

    fn is_stable(&self) -> bool {
        let repeats = self.estimates.windows(3).rev().take_while(|run| run[0] == run[2]);
        repeats.count() >= MEMORY
    }

    fn least_fixpoint(&self, rules: &[Rule]) -> Facts {
        let mut facts = Facts::new();
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for Rule { head, body } in rules {
                for bindings in self.solve_all(body, &Bindings::new(), &facts, &self.estimates) {
                    let row = substitute(&head.arguments, &bindings);
                    grew |= facts.entry(head.predicate).or_default().insert(row);
                }
            }
        }
        facts
    }

    /// The values that `variables` take in the solutions of `goal`.
    pub fn answers(&self, goal: &Goal, variables: &[Name]) -> BTreeMap<Vec<Name>, Truth> {
        let mut answers = BTreeMap::new();
        for (from_end, truth) in [(1, Truth::Undefined), (2, Truth::True)] {
            let (earlier, later) = self.estimates.split_at(self.estimates.len() - from_end);
            for bindings in self.solve(goal, &Bindings::new(), &later[0], earlier) {
                answers.insert(substitute(variables, &bindings), truth);
            }
        }
        answers
    }

    /// Whether a body has this truth or a higher one, if only its negations may go beyond `premises`.
    pub fn follows(
        &self,
        body: &[Goal],
        given: &Bindings,
        premises: &[Atom],
        truth: Truth,
    ) -> bool {
        let mut facts = Facts::new();
        for Atom { predicate, arguments } in premises {
            facts.entry(predicate).or_default().insert(arguments.clone());
        }
        let from_end = if truth == Truth::True { 2 } else { 1 };
        let earlier = &self.estimates[..self.estimates.len() - from_end];
        !self.solve_all(body, given, &facts, earlier).is_empty()
    }

    fn solve_all(
        &self,
        goals: &[Goal],
        given: &Bindings,
        facts: &Facts,
        earlier: &[Facts],
    ) -> Vec<Bindings> {
        goals.iter().fold(vec![given.clone()], |solutions, goal| {
            solutions.iter().flat_map(|given| self.solve(goal, given, facts, earlier)).collect()
        })
    }

    fn solve(
        &self,
        goal: &Goal,
        given: &Bindings,
        facts: &Facts,
        earlier: &[Facts],
    ) -> Vec<Bindings> {
        let provided = |holds: bool| Vec::from_iter(holds.then(|| given.clone()));
        match goal {
            Goal::Atom(atom) => look_up(atom, given, facts),
            Goal::Differ(left, right) => provided(value(left, given) != value(right, given)),
            Goal::And(goals) => self.solve_all(goals, given, facts, earlier),
            Goal::Or(left, right) => {
                [left, right].map(|side| self.solve(side, given, facts, earlier)).concat()
            }
            Goal::Not(goal) => {
                provided(earlier.split_last().is_some_and(|(last, earlier)| {
                    self.solve(goal, given, last, earlier).is_empty()
                }))
            }
            Goal::Count { variable, atom, result } => {
                let possible = self.lower.as_ref().and_then(|lower| lower.estimates.last());
                let solutions = look_up(atom, given, possible.expect("a lower stratum"));
                let values: BTreeSet<_> =
                    solutions.iter().map(|one| value(variable, one)).collect();
                Vec::from_iter(matching(
                    &[result],
                    &[["0", "1", "2", "3", "4"][values.len()]],
                    given,
                ))
            }
            Goal::Disguised(_, goal) => self.solve(goal, given, facts, earlier),
        }
    }
}

fn look_up(atom: &Atom, given: &Bindings, facts: &Facts) -> Vec<Bindings> {
    let pattern = substitute(&atom.arguments, given);
    let rows = facts.get(atom.predicate).into_iter().flatten();
    let fits = |row: &&Vec<Name>| {
        pattern.iter().zip(*row).all(|(term, constant)| term == constant || is_variable(term))
    };
    rows.filter(fits).filter_map(|row| matching(&pattern, row, given)).collect()
}

/// Extends `given` so that `terms` become `row`, in which `_` stands for anything.
pub fn matching(terms: &[Name], row: &[Name], given: &Bindings) -> Option<Bindings> {
    let mut bindings = given.clone();
    for (&term, &constant) in terms.iter().zip(row).filter(|(_, constant)| **constant != "_") {
        match value(term, &bindings) {
            free if is_variable(free) => bindings.push((free, constant)),
            other if other != constant => return None,
            _ => {}
        }
    }
    Some(bindings)
}

fn value(term: Name, bindings: &Bindings) -> Name {
    bindings.iter().find(|(variable, _)| *variable == term).map_or(term, |(_, constant)| constant)
}

pub fn substitute(terms: &[Name], bindings: &Bindings) -> Vec<Name> {
    terms.iter().map(|term| value(term, bindings)).collect()
}
