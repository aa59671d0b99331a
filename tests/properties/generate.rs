//! Random rules and queries whose meaning does not depend on how they are called.
//!
//! Heads, negations and tests use only variables that an earlier goal is sure to have bound. A
//! negation also has variables of its own, which mean "for no value".

use fastrand::Rng;

use crate::logic::{Atom, Goal, Name, Rule, is_variable};

/// In a template, the places for an object and for the name of a method.
pub const OBJECT: Name = "?";
pub const METHOD: Name = "?m";

pub const METHODS: [Name; 2] = ["m", "n"];

/// Three for objects, and one for methods.
type Variables = [Name; 4];

const SHOWN: Variables = ["X", "Y", "Z", "M"];
/// For a rule, and for each level of negation.
const HIDDEN: [Variables; 3] =
    [["_X", "_Y", "_Z", "_M"], ["_A", "_B", "_A", "_N"], ["_C", "_C", "_C", "_O"]];

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn one_in(rng: &mut Rng, times: u32) -> bool {
    rng.u32(..times) == 0
}

pub fn template(predicate: Name, arity: usize) -> Atom {
    Atom { predicate, arguments: vec![OBJECT; arity] }
}

/// The state of one rule or query as it is written from left to right.
pub struct Writer<'a> {
    pub rng: &'a mut Rng,
    constants: &'a [Name],
    /// Templates for the atoms of a body.
    callable: &'a [Atom],
    variables: Variables,
    negations: usize,
    /// Each with the kind of place that bound it.
    bound: Vec<(Name, Name)>,
}

impl<'a> Writer<'a> {
    pub fn new(rng: &'a mut Rng, constants: &'a [Name], callable: &'a [Atom]) -> Self {
        Writer { rng, constants, callable, variables: HIDDEN[0], negations: 0, bound: Vec::new() }
    }

    /// Makes answers show the variables.
    pub fn showing(self) -> Self {
        Writer { variables: SHOWN, ..self }
    }

    /// The variables that are bound so far.
    pub fn bound(&self) -> Vec<Name> {
        self.bound.iter().map(|(variable, _)| *variable).collect()
    }

    pub fn rule(mut self, head: &Atom) -> Rule {
        let body = self.body();
        Rule { head: self.closed(head), body }
    }

    pub fn body(&mut self) -> Vec<Goal> {
        (0..self.rng.usize(1..=3)).map(|_| self.goal()).collect()
    }

    /// One atom, now and then with another goal after it.
    pub fn query(&mut self) -> Goal {
        let mut goals = vec![Goal::Atom(self.call())];
        match self.rng.u32(..10) {
            0 => goals.push(Goal::Atom(self.call())),
            1 => goals.push(self.negation()),
            _ => {}
        }
        Goal::And(goals)
    }

    fn goal(&mut self) -> Goal {
        match self.rng.u32(..20) {
            0..6 if self.negations + 1 < HIDDEN.len() => self.negation(),
            6..8 => self.disjunction(),
            8 if !self.bound.is_empty() => Goal::Differ(self.known(OBJECT), self.known(OBJECT)),
            _ => Goal::Atom(self.call()),
        }
    }

    fn negation(&mut self) -> Goal {
        let outer = (self.variables, self.bound.clone());
        self.negations += 1;
        self.variables = HIDDEN[self.negations];
        let goal = match self.rng.u32(..8) {
            0 => Goal::And(vec![self.goal(), self.goal()]),
            1 => self.disjunction(),
            2..4 => Goal::Atom(self.call()),
            _ => {
                let template = pick(self.rng, self.callable);
                Goal::Atom(self.closed(&template))
            }
        };
        self.negations -= 1;
        (self.variables, self.bound) = outer;
        Goal::Not(Box::new(goal))
    }

    fn disjunction(&mut self) -> Goal {
        let before = self.bound.clone();
        let left = self.goal();
        let after_left = std::mem::replace(&mut self.bound, before);
        let right = self.goal();
        self.bound.retain(|variable| after_left.contains(variable));
        Goal::Or(Box::new(left), Box::new(right))
    }

    /// An atom that may bind variables.
    pub fn call(&mut self) -> Atom {
        let template = pick(self.rng, self.callable);
        self.fill(&template, |writer, place| {
            let term = match place {
                METHOD if one_in(writer.rng, 4) => writer.variables[3],
                METHOD => writer.known(place),
                _ if one_in(writer.rng, 3) => writer.known(place),
                _ => pick(writer.rng, &writer.variables[..3]),
            };
            if is_variable(term) && !writer.bound.contains(&(term, place)) {
                writer.bound.push((term, place));
            }
            term
        })
    }

    /// An atom that is ground once the goals so far have run.
    pub fn closed(&mut self, template: &Atom) -> Atom {
        self.fill(template, Self::known)
    }

    fn fill(&mut self, template: &Atom, choose: fn(&mut Self, Name) -> Name) -> Atom {
        let term =
            |&place| if [OBJECT, METHOD].contains(&place) { choose(self, place) } else { place };
        Atom { arguments: template.arguments.iter().map(term).collect(), ..*template }
    }

    /// A bound variable or a constant.
    pub fn known(&mut self, place: Name) -> Name {
        let fitting: Vec<_> = self.bound.iter().filter(|(_, kind)| *kind == place).collect();
        if fitting.is_empty() || one_in(self.rng, 5) {
            return pick(self.rng, if place == METHOD { &METHODS } else { self.constants });
        }
        pick(self.rng, &fitting).0
    }
}
