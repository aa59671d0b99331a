//! Semi-naive rounds, the choices between them, and the well-founded model at their end.
//!
//! The rounds find all that is not certainly false: a negation within the component passes. Only if
//! there is such a negation or an undefined input are the rules then grounded, and solved as a
//! tabled component's residual program is.

use super::Evaluation;
use super::join::{Grounding, Join, Workspace};
use super::plan::Plan;
use super::rows::{Rows, Source};
use super::rule::Literal;
use crate::machine::{Machine, Outcome};
use crate::tabling::{Residual, Value};

impl Evaluation {
    /// Says whether the inputs were there for `work`.
    pub(super) fn with_inputs(
        &mut self,
        machine: &mut Machine,
        work: fn(&mut Self, &mut Machine) -> Outcome<()>,
    ) -> Outcome<bool> {
        let has_all = self.relations.iter_mut().all(|rows| rows.borrow(machine));
        let outcome = if has_all { work(self, machine) } else { Ok(()) };
        self.relations.iter_mut().for_each(|rows| rows.give_back(machine));
        outcome.map(|()| has_all)
    }

    pub(super) fn saturate(&mut self, machine: &mut Machine) -> Outcome<()> {
        let workspace = &mut Workspace::new(machine);
        // Each relation that grows, and the literals that read it.
        let mut readers = vec![Vec::new(); self.relations.len()];
        for number in 0..self.rules.len() {
            let mut is_recursive = false;
            for (at, literal) in self.rules[number].body.iter().enumerate() {
                if let Literal::Holds(atom) = literal
                    && !self.relations[atom.relation].is_input()
                {
                    readers[atom.relation].push((number, at));
                    is_recursive = true;
                }
            }
            if !is_recursive && !self.has_started {
                self.join(machine, workspace, number, None, None)?;
            }
        }
        self.has_started = true;
        loop {
            self.relations
                .iter_mut()
                .for_each(|rows| (rows.old, rows.new) = (rows.new, rows.len()));
            let mut has_grown = false;
            for (relation, readers) in readers.iter().enumerate() {
                if self.relations[relation].old < self.relations[relation].new {
                    has_grown = true;
                    for &(rule, at) in readers {
                        self.join(machine, workspace, rule, Some(at), None)?;
                    }
                }
            }
            if !has_grown
                && (self.relations.iter().any(Rows::has_questions) || !self.choose(machine))
            {
                return Ok(());
            }
        }
    }

    fn join(
        &mut self,
        machine: &mut Machine,
        workspace: &mut Workspace,
        number: usize,
        new: Option<usize>,
        grounding: Option<&mut Grounding>,
    ) -> Outcome<()> {
        let (rule, relations) = (&mut self.rules[number], &mut self.relations[..]);
        let counts = rule.body.iter().filter_map(|literal| match literal {
            Literal::Holds(atom) => Some(relations[atom.relation].new),
            _ => None,
        });
        if counts.clone().any(|count| count == 0) {
            return Ok(());
        }
        // A plan lasts until a relation has grown fourfold.
        let sizes = counts.map(|count| count.ilog2() as u8 / 2);
        let known =
            rule.plans.remove(&new).filter(|plan| sizes.clone().eq(plan.sizes.iter().copied()));
        let mut plan = match known {
            Some(plan) => plan,
            None => {
                let sizes = sizes.collect();
                Plan::of(rule, new, relations, sizes)
            }
        };
        for scan in plan.steps.iter_mut().filter_map(|step| step.scan()) {
            if !scan.known.is_empty() {
                scan.index = relations[scan.relation].prepare_index(scan.pattern);
            }
        }
        let outcome = Join { machine, relations, workspace, rule, grounding }.run(&plan);
        rule.plans.insert(new, plan);
        outcome
    }

    /// Makes one choice, if there is any. Candidates that came together go in the standard order.
    fn choose(&mut self, machine: &Machine) -> bool {
        for choice in &mut self.choices {
            let rows = &mut self.relations[choice.candidates];
            let count = rows.len();
            let mut fresh: Vec<u32> = (std::mem::replace(&mut rows.told, count)..count).collect();
            fresh.sort_by(|&left, &right| {
                let pairs = rows.get(left).iter().zip(rows.get(right));
                let mut outcomes = pairs.map(|(&a, &b)| machine.terms.compare(a, b));
                outcomes.find(|outcome| outcome.is_ne()).unwrap_or(left.cmp(&right))
            });
            choice.waiting.extend(fresh);
            while let Some(row) = choice.waiting.pop_front() {
                let words = self.relations[choice.candidates].get(row).to_vec();
                if self.relations[choice.blocked].set.find(&words).is_none() {
                    self.relations[choice.chosen].set.add(&words);
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn decide(&mut self, machine: &mut Machine) -> Outcome<()> {
        let negates = |literal: &Literal| matches!(literal, Literal::Lacks(atom) if self.relations[atom.relation].is_open());
        let mut negating =
            self.rules.iter().filter(|rule| rule.body.iter().any(negates)).peekable();
        let has_negation = negating.peek().is_some();
        let origin = negating.find_map(|rule| rule.origin.clone());
        if !has_negation
            && !self.relations.iter().any(|rows| rows.values.contains(&Value::Undefined))
        {
            return Ok(());
        }
        // Choices are made before negations are decided. They stand if what they rest on turns out true.
        let has_atoms = |(number, rows): (usize, &Rows)| {
            let is_chosen = self.choices.iter().any(|choice| choice.chosen == number);
            rows.is_open() || has_negation && matches!(rows.source, Source::Own(_)) && !is_chosen
        };
        let has_atoms: Vec<bool> = self.relations.iter().enumerate().map(has_atoms).collect();
        let (mut residual, mut first_atoms, mut count) = (Residual::default(), Vec::new(), 0);
        for (rows, &has_atoms) in self.relations.iter().zip(&has_atoms) {
            first_atoms.push(count);
            if has_atoms {
                (0..rows.facts).for_each(|row| residual.rule(count + row));
                count += rows.len();
            }
        }
        let mut grounding = Grounding { residual, first_atoms, conditions: Vec::new() };
        let workspace = &mut Workspace::new(machine);
        for number in 0..self.rules.len() {
            if has_atoms[self.rules[number].head.relation] {
                self.join(machine, workspace, number, None, Some(&mut grounding))?;
            }
        }
        let values = grounding.residual.solve(count as usize);
        for (number, rows) in self.relations.iter_mut().enumerate().filter(|it| has_atoms[it.0]) {
            let values = &values[grounding.first_atoms[number] as usize..][..rows.len() as usize];
            if rows.is_open() {
                rows.values = values.to_vec();
            } else if values.iter().any(|&value| value != Value::True) {
                machine.blame(origin);
                let formal = machine.terms.atom("negates_trigger");
                return Err(machine.error(formal));
            }
        }
        Ok(())
    }
}
