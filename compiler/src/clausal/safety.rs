//! Safety: each variable gets its values from an atom, so that the order of goals does not matter.
//!
//! A *test* (a negation, a comparison or an equation) waits until its variables have values. All
//! other goals keep their order.

use bumpalo::Bump;
use flora_format::{Clause, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Form, Read, Variable};
use crate::logic::{Atom, Formula, Program, Query, Relation, Rule, SAME, Sentence, Written};
use crate::terms::recurse;
use crate::{Diagnostic, Diagnostics};

/// The test `'$compared'(Left, Operator, Right)`, which `stdlib/sorting.P` defines.
pub(crate) const COMPARED: &str = "$compared";
/// The test that two constants differ.
pub(crate) const UNEQUAL: &str = "\\==";

/// Adds a sentence with its goals in order, and reports its unsafe variables. Those that are
/// given have values from the start.
pub(super) fn add<'a>(
    arena: &'a Bump,
    Read { form, variables, offset }: Read<'a>,
    is_given: impl Fn(&str) -> bool,
    program: &mut Program<'a>,
    diagnostics: &mut Diagnostics,
) {
    let names = &*arena.alloc_slice_fill_iter(variables.iter().map(|it| it.name));
    let numbered = || (0_u32..).zip(&variables);
    let bound = variables.iter().map(|it| is_given(it.name)).collect();
    let mut plan = Plan { variables: &variables, bound, ..Plan::default() };
    let (first, mut singletons) = (program.sentences.len(), Vec::new());
    match form {
        Form::Directive(term) => {
            program.sentences.push(Sentence::Declaration(Clause {
                term,
                variables: names,
                offset,
            }));
        }
        Form::Query(goal) => {
            let goal = arena.alloc(plan.order(arena, &goal));
            // An answer may leave out the variables of the other branches of a disjunction.
            let mut asked = FxHashSet::default();
            goal.for_each_atom(&mut |atom| asked.extend(atom.variables()));
            let shown = numbered().filter(|it| !it.1.name.starts_with('_')).map(|it| it.0);
            let shown = arena.alloc_slice_copy(&shown.collect::<Vec<_>>());
            plan.need(shown.iter().copied().filter(|it| !asked.contains(it)), Need::Answer);
            let query = Query { shown, is_printed: true, goal, variables: names, offset };
            program.sentences.push(Sentence::Query(query));
        }
        Form::Rule { heads, body } => {
            let need = if body.is_true() { Need::Fact } else { Need::Head };
            let body = if body.is_true() {
                &Formula::TRUE
            } else {
                &*arena.alloc(plan.order(arena, &body))
            };
            plan.need(heads.iter().flat_map(Atom::variables), need);
            let rule = |head| Sentence::Rule(Rule { head, body, variables: names, ordered: false });
            program.sentences.extend(heads.into_iter().map(rule));
            singletons
                .extend(numbered().filter(|it| !it.1.is_repeated).map(|it| (it.0, it.1.first)));
        }
    }
    if !singletons.is_empty() {
        let singletons = arena.alloc_slice_copy(&singletons);
        program.written.push(Written { sentences: first..program.sentences.len(), singletons });
    }
    for (number, Variable { name, first, .. }) in numbered() {
        if let Some(need) = plan.faults.get(&number) {
            let (why, hint) = need.wording();
            let message = format!("the variable `{name}` is unsafe: {why}");
            let span = first.0..first.0 + name.len() as u32;
            diagnostics.push(Diagnostic::error(span, message).with_hint(hint));
        }
    }
}

/// What needs a variable's value.
#[derive(Clone, Copy)]
enum Need {
    Fact,
    Head,
    Answer,
    Negation,
    Comparison,
}

impl Need {
    fn wording(self) -> (&'static str, &'static str) {
        let bind = "add an atom that gives its values";
        match self {
            Need::Fact => (
                "a fact must be ground",
                "a constant starts with a small letter or is in quotes; a variable needs a rule",
            ),
            Need::Head => (
                "it is in the head, and the body may hold without binding it",
                "give its values by an atom that is not negated, in each alternative of the body",
            ),
            Need::Answer => ("no atom binds it", bind),
            Need::Negation => (
                "it is negated, and no other atom binds it",
                "add an atom that gives its values, or write `_` for \"no value at all\"",
            ),
            Need::Comparison => ("it is compared, and no atom binds it", bind),
        }
    }
}

#[derive(Default)]
struct Plan<'p, 'a> {
    variables: &'p [Variable<'a>],
    bound: Vec<bool>,
    /// The goals that have been placed.
    ordered: Vec<Formula<'a>>,
    /// Each test that has come too early, until it is placed.
    postponed: Vec<Option<Formula<'a>>>,
    /// The indexes in `postponed` of the tests that wait for a variable.
    waiting: FxHashMap<u32, Vec<usize>>,
    /// The first need of each unsafe variable.
    faults: FxHashMap<u32, Need>,
}

impl<'a> Plan<'_, 'a> {
    fn order(&mut self, arena: &'a Bump, body: &Formula<'a>) -> Formula<'a> {
        let mut pending = vec![*body];
        while let Some(goal) = pending.pop() {
            if let Formula::And(goals) = goal {
                pending.extend(goals.iter().rev());
                continue;
            }
            match self.missing(&goal) {
                None => self.place(goal),
                Some((variables, _)) => {
                    for variable in variables {
                        self.waiting.entry(variable).or_default().push(self.postponed.len());
                    }
                    self.postponed.push(Some(goal));
                }
            }
        }
        for test in std::mem::take(&mut self.postponed).into_iter().flatten() {
            if let Some((variables, need)) = self.missing(&test) {
                self.need(variables, need);
            }
            self.ordered.push(test);
        }
        Formula::and(arena, &self.ordered)
    }

    /// Places a goal, and then the tests that it makes ready.
    fn place(&mut self, goal: Formula<'a>) {
        let mut next = self.ordered.len();
        self.ordered.push(goal);
        while let Some(&goal) = self.ordered.get(next) {
            next += 1;
            let mut woken = Vec::new();
            for variable in bound_by(&goal) {
                self.bound[variable as usize] = true;
                woken.extend(self.waiting.remove(&variable).unwrap_or_default());
            }
            woken.sort_unstable();
            for index in woken {
                if self.postponed[index].is_some_and(|test| self.missing(&test).is_none()) {
                    self.ordered.extend(self.postponed[index].take());
                }
            }
        }
    }

    /// The variables that a goal still waits for, if it does.
    fn missing(&self, goal: &Formula<'a>) -> Option<(Vec<u32>, Need)> {
        let (mut unbound, mut is_test) = (Vec::new(), false);
        goal.for_each_atom(&mut |atom| {
            unbound.extend(atom.variables().filter(|&variable| !self.bound[variable as usize]));
            is_test |=
                matches!(atom.relation, Relation::Predicate("=" | SAME | UNEQUAL | COMPARED));
        });
        let need = match goal {
            Formula::Not(..) => {
                let is_anonymous = |it: &Variable<'_>| it.name.starts_with('_') && !it.is_repeated;
                unbound.retain(|&it| is_test || !is_anonymous(&self.variables[it as usize]));
                Need::Negation
            }
            // One side gives the other its value.
            Formula::Atom(Atom { relation: Relation::Predicate("=" | SAME), args, .. })
                if args.iter().any(|&side| self.has_value(side)) =>
            {
                return None;
            }
            _ if is_test => Need::Comparison,
            _ => return None,
        };
        (!unbound.is_empty()).then_some((unbound, need))
    }

    fn has_value(&self, term: Term<'_>) -> bool {
        term.variables().all(|variable| self.bound[variable as usize])
    }

    fn need(&mut self, variables: impl IntoIterator<Item = u32>, need: Need) {
        for variable in variables.into_iter().filter(|&variable| !self.bound[variable as usize]) {
            self.faults.entry(variable).or_insert(need);
        }
    }
}

/// The variables that have values in every solution of a goal.
fn bound_by(goal: &Formula<'_>) -> FxHashSet<u32> {
    recurse(|| match goal {
        Formula::Atom(atom) => atom.variables().collect(),
        Formula::And(goals) => goals.iter().flat_map(bound_by).collect(),
        Formula::Or(branches) => {
            branches.iter().map(bound_by).reduce(|all, one| &all & &one).unwrap_or_default()
        }
        _ => FxHashSet::default(),
    })
}
