//! How a predicate's arguments are read: as objects, as goals, or as they are written.

use rustc_hash::FxHashMap;

use crate::GoalArguments;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// The object that the argument refers to.
    Object,
    /// A formula.
    Goal,
    /// A term that is evaluated for each solution of the goal in the next argument.
    Template,
    /// A formula whose free variables group its solutions, unless `^` binds them.
    GroupedGoal,
    /// A term that may hold `name/arity`, so nothing in it is evaluated.
    Verbatim,
}

/// The predicates that `:- arguments` declares, by name and then by arity.
#[derive(Clone, Debug, Default)]
pub(in crate::flora) struct Modes(FxHashMap<String, FxHashMap<usize, Vec<Mode>>>);

impl Modes {
    pub(in crate::flora) fn new(known: &[GoalArguments]) -> Self {
        let mut modes = Modes::default();
        let mode = |&is_goal| if is_goal { Mode::Goal } else { Mode::Object };
        for GoalArguments { name, is_goal } in known {
            modes.declare(name, is_goal.iter().map(mode).collect());
        }
        modes
    }

    /// Whether this argument of a built-in is a formula.
    pub(in crate::flora) fn is_goal(name: &str, arity: usize, index: usize) -> bool {
        let is_goal = |modes: &[Mode]| matches!(modes[index], Mode::Goal | Mode::GroupedGoal);
        Modes::default().of(name, arity).is_some_and(is_goal)
    }

    pub(super) fn declare(&mut self, name: &str, modes: Vec<Mode>) {
        self.0.entry(name.into()).or_default().insert(modes.len(), modes);
    }

    pub(super) fn declared(&self, name: &str, arity: usize) -> Option<&[Mode]> {
        Some(self.0.get(name)?.get(&arity)?)
    }

    /// The mode of each argument, unless all are objects.
    pub(super) fn of(&self, name: &str, arity: usize) -> Option<&[Mode]> {
        use Mode::{Goal, GroupedGoal, Object, Template, Verbatim};
        let built_in: &[Mode] = match (name, arity) {
            ("call" | "once" | "ignore" | "time" | "fail_if" | "sk_not" | "not_exists", 1) => {
                &[Goal]
            }
            ("table_once" | "current_table" | "abolish_table_call", 1) => &[Goal],
            ("forall" | "call_cleanup", 2) => &[Goal, Goal],
            ("setup_call_cleanup", 3) => &[Goal, Goal, Goal],
            ("call_tv" | "call_nth" | "get_residual", 2) => &[Goal, Object],
            ("limit" | "with_output_to" | "call_with_time_limit", 2) => &[Object, Goal],
            ("freeze" | "when", 2) => &[Object, Goal],
            ("catch", 3) => &[Goal, Verbatim, Goal],
            ("findall" | "tfindall" | "aggregate_all", 3) => &[Template, Goal, Object],
            ("findall", 4) => &[Template, Goal, Object, Object],
            ("bagof" | "setof", 3) => &[Template, GroupedGoal, Object],
            ("abolish" | "abolish_table_pred" | "current_predicate" | "listing", 1)
            | ("dynamic" | "table" | "spy" | "nospy", 1) => &[Verbatim],
            ("index", 2) => &[Verbatim, Verbatim],
            _ => return self.declared(name, arity),
        };
        self.declared(name, arity).or(Some(built_in))
    }
}
