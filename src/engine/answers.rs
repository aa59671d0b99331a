//! The answers of a query: distinct, in order, and written in the query's language.

use std::collections::hash_map::Entry;
use std::fmt;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::Term;
use flora_vm::{LoadedGoal, Machine, Outcome, Truth};
use rustc_hash::FxHashMap;

use super::order::standard_order;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// One for each of the query's variables.
    pub values: Vec<String>,
    pub truth: Truth,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answers {
    pub variables: Vec<String>,
    pub rows: Vec<Answer>,
}

impl Answers {
    /// True if some answer is, undefined if all are, and `None` if there is none.
    pub fn truth(&self) -> Option<Truth> {
        self.rows.iter().map(|answer| answer.truth).max()
    }
}

impl fmt::Display for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for answer in self.rows.iter().filter(|answer| !answer.values.is_empty()) {
            for (variable, value) in self.variables.iter().zip(&answer.values) {
                writeln!(f, "{variable} = {value}")?;
            }
            f.write_str(if answer.truth == Truth::Undefined { "(undefined)\n\n" } else { "\n" })?;
        }
        f.write_str(match self.truth() {
            Some(Truth::True) => "Yes.\n",
            Some(Truth::Undefined) => "Undefined.\n",
            None => "No.\n",
        })
    }
}

/// Runs a goal until it has no more answers, or `limit` distinct ones.
pub fn collect(
    machine: &mut Machine,
    goal: &LoadedGoal,
    language: Language,
    limit: Option<usize>,
) -> Outcome<Answers> {
    let (kept, mut scratch) = (Bump::new(), Bump::new());
    // Written values read back as the same terms, so they tell answers apart.
    let mut found = FxHashMap::<Vec<String>, (Truth, &[Term<'_>])>::default();
    let mut query = machine.open(goal);
    while limit.is_none_or(|limit| found.len() < limit) {
        let truth = match machine.next(&mut query) {
            Ok(Some(truth)) => truth,
            Ok(None) => break,
            Err(exception) => {
                let ball = machine.ball(exception, &kept);
                machine.close(query);
                return Err(machine.rethrow(ball));
            }
        };
        scratch.reset();
        let written = |&value: &Term<'_>| {
            let mut text = String::new();
            language.write_value(&mut text, value, &[], &machine.syntax().operators);
            text
        };
        match found.entry(machine.bindings(&query, &scratch).iter().map(written).collect()) {
            Entry::Occupied(mut known) => known.get_mut().0 = truth.max(known.get().0),
            Entry::Vacant(new) => _ = new.insert((truth, machine.bindings(&query, &kept))),
        }
        // With nothing to show, one true answer is all that there is to find.
        if goal.shown.is_empty() && truth == Truth::True {
            break;
        }
    }
    machine.close(query);
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_unstable_by(|(_, (_, left)), (_, (_, right))| standard_order(left, right));
    let rows = found.into_iter().map(|(values, (truth, _))| Answer { values, truth }).collect();
    Ok(Answers { variables: goal.shown.clone(), rows })
}
