//! The answers of a query: distinct, in order, and written in the query's language.

use std::collections::hash_map::Entry;
use std::fmt;

use bumpalo::Bump;
use flora_compiler::Language;
use flora_format::Term;
use flora_vm::{LoadedGoal, Machine, Outcome, Truth, Value};
use rustc_hash::FxHashMap;

use super::host::Fault;
use super::order::standard_order;
use crate::output::AnswerWriter;

/// What keeping and sorting an answer costs, beside its values.
const ANSWER_BYTES: usize = 160;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenAnswer {
    /// One for each of the query's variables.
    pub values: Vec<String>,
    /// The goals that still wait for variables. The answer holds only where they do.
    pub constraints: Vec<String>,
    pub truth: Truth,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenAnswers {
    pub variables: Vec<String>,
    pub rows: Vec<WrittenAnswer>,
}

impl WrittenAnswers {
    /// True if some answer is, undefined if all are, and `None` if there is none.
    pub fn truth(&self) -> Option<Truth> {
        self.rows.iter().map(|answer| answer.truth).max()
    }

    pub fn verdict(&self) -> &'static str {
        match self.truth() {
            Some(Truth::True) => "Yes.",
            Some(Truth::Undefined) => "Undefined.",
            None => "No.",
        }
    }
}

impl WrittenAnswer {
    /// From the text of `width` values, and then of the constraints.
    fn new(mut values: Vec<String>, width: usize, truth: Truth) -> WrittenAnswer {
        let constraints = values.split_off(width.min(values.len()));
        WrittenAnswer { values, constraints, truth }
    }

    /// A line for each variable and constraint, and an empty one. With neither it is nothing.
    pub fn shown(&self, variables: &[String]) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            for (variable, value) in variables.iter().zip(&self.values) {
                writeln!(f, "{variable} = {value}")?;
            }
            self.constraints.iter().try_for_each(|goal| writeln!(f, "{goal}"))?;
            f.write_str(match self.truth {
                _ if self.values.is_empty() && self.constraints.is_empty() => "",
                Truth::True => "\n",
                Truth::Undefined => "(undefined)\n\n",
            })
        })
    }
}

impl fmt::Display for WrittenAnswers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|answer| answer.shown(&self.variables).fmt(f))?;
        writeln!(f, "{}", self.verdict())
    }
}

/// Sees a query's variables and a new answer, and says whether to look for more.
pub type WantsMore<'a> = &'a mut dyn FnMut(&[String], &WrittenAnswer) -> bool;

/// Runs a goal until it has no more answers, or `limit` distinct ones.
pub fn collect(
    machine: &mut Machine,
    goal: &LoadedGoal,
    language: Language,
    limit: Option<usize>,
    mut wants_more: Option<WantsMore<'_>>,
) -> Outcome<WrittenAnswers> {
    let (kept, mut scratch) = (Bump::new(), Bump::new());
    // Written values read back as the same terms, so they tell answers apart.
    let mut found = FxHashMap::<Vec<String>, (Truth, &[Term<'_>])>::default();
    let (mut query, mut text_bytes, width) = (machine.open(goal), 0, goal.shown.len());
    while limit.is_none_or(|limit| found.len() < limit) {
        let next = machine.next(&mut query).and_then(|truth| {
            machine.require_writable(&query, kept.allocated_bytes() + text_bytes).map(|()| truth)
        });
        let truth = match next {
            Ok(Some(truth)) => truth,
            Ok(None) => break,
            Err(exception) => return Err(machine.close_after(query, exception)),
        };
        scratch.reset();
        let written = |&value: &Term<'_>| {
            let mut text = String::new();
            language.write_value(&mut text, value, &[], &machine.syntax().operators);
            text
        };
        let written_goal = |&goal: &Term<'_>| {
            let mut text = String::new();
            language.write_goal_with(&mut text, goal, &[], &machine.syntax().operators);
            text
        };
        let [values, goals] = machine.solution(&query, &scratch);
        let mut lines: Vec<String> = values.iter().map(written).collect();
        lines.extend(goals.iter().map(written_goal));
        match found.entry(lines) {
            Entry::Occupied(mut known) => known.get_mut().0 = truth.max(known.get().0),
            Entry::Vacant(new) => {
                let is_enough = wants_more.as_mut().is_some_and(|wants_more| {
                    // What the program has written comes first. A failure shows at the next flush.
                    let _ = machine.yield_output();
                    !wants_more(&goal.shown, &WrittenAnswer::new(new.key().clone(), width, truth))
                });
                text_bytes += ANSWER_BYTES
                    + new
                        .key()
                        .iter()
                        .map(|text| text.capacity() + size_of::<String>())
                        .sum::<usize>();
                new.insert((truth, machine.bindings(&query, &kept)));
                if is_enough {
                    break;
                }
            }
        }
        // With nothing to show, one true answer is all that there is to find.
        if goal.shown.is_empty() && truth == Truth::True {
            break;
        }
    }
    machine.close(query);
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_unstable_by(|(left_lines, (_, left)), (right_lines, (_, right))| {
        standard_order(left, right).then_with(|| left_lines.cmp(right_lines))
    });
    let rows = found
        .into_iter()
        .map(|(lines, (truth, _))| WrittenAnswer::new(lines, width, truth))
        .collect();
    Ok(WrittenAnswers { variables: goal.shown.clone(), rows })
}

/// Writes each distinct answer of a goal as it is found.
pub fn stream(
    machine: &mut Machine,
    goal: &LoadedGoal,
    language: Language,
    limit: Option<usize>,
    writer: &AnswerWriter,
) -> Result<(), Fault> {
    let (mut open, heading) = (machine.open_distinct(goal, &[], limit)?, writer.begin(&goal.shown));
    let written = loop {
        let (values, truth) = match machine.next_distinct(&mut open) {
            Ok(Some(answer)) => answer,
            Ok(None) => break writer.end(&heading),
            Err(exception) => {
                // The exception says more than a failure to write what came before it.
                let (_, query) = (writer.flush(), machine.close_distinct(open));
                return Err(machine.close_after(query, exception).into());
            }
        };
        let spell = |value: &Value| {
            let (arena, mut text) = (Bump::new(), String::new());
            let term = value.term(&arena).expect("the machine has kept to the same depth");
            language.write_value(&mut text, term, &[], &machine.syntax().operators);
            text
        };
        if let Err(error) = writer.write(&heading, &values, truth, spell) {
            break Err(error);
        }
    };
    let query = machine.close_distinct(open);
    machine.close(query);
    Ok(written?)
}
