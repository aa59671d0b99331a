//! Rules whose predicate is a variable, which serve each predicate of their module after its own
//! clauses. A module that has no such rule is linked without any of this.

use super::Machine;
use crate::code::{Op, Pc};
use crate::program::PredicateId;
use crate::program::names::{VARIABLE_RULES, is_skeleton, is_wrapper};

/// Its choice point has the goal.
static SERVE: Op = Op::Control(|machine| {
    let goal = machine.stacks.choice.args::<1>();
    machine.pop_choice();
    let goal = machine.terms.build("$serve", &goal);
    machine.call(goal)
});

impl Machine {
    /// Makes the rules an alternative to the call whose arguments are in the registers.
    #[cold]
    pub(super) fn offer_variable_rules(&mut self, id: PredicateId) {
        let (module, functor) = (self.program[id].module, self.program[id].functor);
        let name = self.terms.atoms.name(functor.name());
        // They serve no wrapper, and the library knows the last arity of a skeleton.
        let may_serve = is_skeleton(name)
            || !is_wrapper(name) && {
                let rules = self.terms.functor(VARIABLE_RULES, functor.arity() + 1);
                self.program.find(module, rules).is_some_and(|it| self.program[it].is_defined())
            };
        if may_serve && functor.arity() > 0 {
            let goal = self.terms.heap.compound(functor, self.registers.0.iter().copied());
            let goal = self.terms.qualified(module, goal);
            self.push_choice(Pc::of(&SERVE), [goal], 0);
            self.stacks.entry_choice = self.stacks.choice;
        }
    }
}
