//! Run-time warnings in words.

use flora_format::Term;

use super::Context;
use crate::report::Report;

impl Context<'_> {
    pub fn warning(&self, term: Term<'_>) -> Report {
        match term.view() {
            Some(("not_a_number", &[value])) => Report::warning(format!(
                "`{}` is not a number, so this goal fails for it",
                self.value(value)
            )),
            Some(("not_summed", &[value])) => Report::warning(format!(
                "`{}` is not a number, so the aggregate leaves it out",
                self.value(value)
            )),
            Some(("unknown_predicate", &[name])) => Report::warning(format!(
                "unknown predicate `{}`, so this goal fails",
                self.value(name)
            )),
            Some(("subclass_cycle", &[class])) => Report::warning(format!(
                "the class hierarchy has a cycle through `{}`",
                self.value(class)
            )),
            Some(("competing_sources", &[sources])) if let &[goal, chosen, other] = sources.args() => {
                let [chosen, other] = [chosen, other].map(|class| self.value(class));
                let message = format!(
                    "`{}` could be inherited from `{chosen}` or from `{other}`, and `{chosen}` is chosen",
                    self.formula(goal)
                );
                Report::warning(message).with_hint("the source that comes first in the standard order wins")
            }
            Some(("not_drawn", &[goal])) => {
                Report::warning(format!("a rule for `{}` needs more to be bound, so not all is drawn", self.value(goal)))
            }
            Some(("not_a_set", &[list])) => {
                Report::warning(format!("the list `{}` has an item twice", self.value(list)))
            }
            Some(("has_variable", &[list])) => Report::warning(format!(
                "the variable that is sought is in the list `{}` already",
                self.value(list)
            )),
            Some(("list_length", [Term::Int(limit)])) => {
                Report::warning(format!("an answer has a list of {limit} or more items")).with_hint(
                    "`depth(list, N)` sets the limit; while `a(list)` is `failure`, such answers are dropped",
                )
            }
            Some(("answer_depth", [Term::Int(limit)])) => {
                Report::warning(format!("an answer is more than {limit} deep"))
            }
            _ => Report::warning(self.value(term)),
        }
    }
}
