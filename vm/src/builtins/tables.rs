//! Looking into tables, and dropping them.

use super::Builtin;
use crate::machine::{Machine, Outcome};
use crate::tabling::{Action, Bound, Bounds};
use crate::term::Cell;

pub const BUILTINS: &[Builtin] = &[
    deterministic!(
        "abolish_all_tables",
        abolish_all,
        "Frees all tables. No answer changes, as tables follow updates anyway."
    ),
    deterministic!(
        "abolish_table_call(:Goal)",
        |machine, [goal]| machine.abolish_tables(goal).map(|()| true),
        "Frees the tables whose calls unify with `Goal`."
    ),
    deterministic!(
        "$bound_tables(+Subgoal, +Answer, +List)",
        bound_tables,
        "Bounds the tables that the axioms make. Each argument is `Action(Limit)`."
    ),
    deterministic!(
        "$tabled_calls(:Goal, -Calls)",
        calls,
        "The calls that unify with `Goal` and have a table."
    ),
    deterministic!(
        "$residuals(:Goal, -Pairs)",
        residuals,
        "`Answer-Literals` for each way in which an answer of a table holds or may hold."
    ),
    deterministic!(
        "$rivals(+Table, +Key, -Rivals)",
        rivals,
        "The unbeaten answers of the current table that have this key."
    ),
    deterministic!(
        "$supersede(+Table, +Key, +Value, +Beaten)",
        |machine, [table, key, value, beaten]| machine
            .supersede(table, key, value, beaten)
            .map(|()| true),
        "Announces the current table's next answer, and withdraws those that it beats."
    ),
];

fn abolish_all(machine: &mut Machine, []: [Cell; 0]) -> Outcome<bool> {
    machine.abolish_all_tables();
    Ok(true)
}

impl Machine {
    pub fn abolish_all_tables(&mut self) {
        self.tables.invalidate_all();
        self.review_soon();
    }
}

fn bound_tables(machine: &mut Machine, bounds: [Cell; 3]) -> Outcome<bool> {
    let [subgoal, answer, list] = bounds.map(|bound| {
        let (functor, mut args) = bound.callable()?;
        let action = match machine.terms.atoms.name(functor.name()) {
            "abstract" | "bounded_rationality" => Action::Truncate,
            "failure" => Action::Fail,
            "warning_and_failure" => Action::WarnAndFail,
            "warning" => Action::Warn,
            "error" => Action::Raise,
            _ => return None,
        };
        let limit = args.next().map(Cell::deref).filter(|it| it.is_int() && it.int() > 0)?;
        Some(Bound { limit: limit.as_count(), action })
    });
    let (Some(subgoal), Some(answer), Some(list)) = (subgoal, answer, list) else {
        return Ok(false);
    };
    machine.tables.bounds = Some(Bounds { subgoal, answer, list });
    machine.abolish_all_tables();
    Ok(true)
}

fn calls(machine: &mut Machine, [goal, calls]: [Cell; 2]) -> Outcome<bool> {
    let found = machine.tabled_calls(goal)?;
    Ok(machine.unify_list(calls, found))
}

fn residuals(machine: &mut Machine, [goal, pairs]: [Cell; 2]) -> Outcome<bool> {
    let found = machine.residuals(goal)?;
    Ok(machine.unify_list(pairs, found))
}

fn rivals(machine: &mut Machine, [table, key, rivals]: [Cell; 3]) -> Outcome<bool> {
    let list = machine.rivals(table, key)?;
    Ok(machine.unify(rivals, list))
}
