//! The warnings about singleton variables, and about unsafe ones: those that a head or a goal
//! needs, and that nothing binds.
//!
//! The analysis errs on the side of silence. A caller may bind all of a predicate's head and all of
//! a method's but its value, and a call may bind each variable that it is given.

use flora_format::{Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Argument, Atom, Formula, Program, Relation, Rule, Sentence};
use crate::{Diagnostic, Diagnostics};

/// The comparisons that bind nothing, and that make little sense of an unbound side.
const COMPARISONS: [&str; 7] = ["\\=", "==", "\\==", "@<", "@>", "@=<", "@>="];

/// Each level of a formula goes through the variables inside it, so deeper ones are not followed.
const MOST_LEVELS: usize = 64;

pub(super) fn warn_of_variables(program: &Program<'_>, diagnostics: &mut Diagnostics) {
    for written in &program.written {
        let mut faults = FxHashMap::default();
        let mut names: &[&str] = &[];
        for sentence in &program.sentences[written.sentences.clone()] {
            let mut flow = Flow {
                states: FxHashMap::default(),
                trail: Vec::new(),
                negated: Vec::new(),
                level: 0,
                faults: &mut faults,
            };
            match sentence {
                Sentence::Rule(rule) => flow.rule(rule),
                Sentence::Query(query) => flow.query(query.goal, query.shown),
                _ => continue,
            }
            names = std::cmp::max_by_key(names, sentence.variables(), |names| names.len());
        }
        let name = |variable: u32| names.get(variable as usize).filter(|name| !is_anonymous(name));
        for &(variable, Offset(start)) in written.singletons {
            let Some(name) = name(variable) else { continue };
            let message = match faults.remove(&variable) {
                Some((need, _)) => {
                    format!("the singleton variable `{name}` is unsafe: {}", need.why())
                }
                None => format!("`{name}` is a singleton variable: it occurs only here"),
            };
            let (sigil, bare) = name.split_at(usize::from(name.starts_with('@')));
            let hint =
                format!("check its spelling, or write `{sigil}_{bare}` if any value will do");
            let span = start..start + name.len() as u32;
            diagnostics.push(Diagnostic::warning(span, message).with_hint(hint));
        }
        let mut faults: Vec<_> = faults.into_iter().collect();
        faults.sort_unstable_by_key(|&(variable, _)| variable);
        for (variable, (need, offset)) in faults {
            let Some(name) = name(variable) else { continue };
            let message = format!("the variable `{name}` is unsafe: {}", need.why());
            diagnostics.push(Diagnostic::warning_at(offset, message).with_hint(need.hint()));
        }
    }
}

fn is_anonymous(name: &str) -> bool {
    name.trim_start_matches('@').starts_with('_')
}

/// What needs a variable's value.
#[derive(Clone, Copy)]
enum Need {
    Head,
    Arithmetic,
    Comparison,
    Negation,
}

impl Need {
    fn why(self) -> &'static str {
        match self {
            Need::Head => "it is in the head's value, and nothing binds it",
            Need::Arithmetic => "arithmetic needs it before anything binds it",
            Need::Comparison => "it is compared before anything binds it",
            Need::Negation => "it is negated before anything binds it",
        }
    }

    fn hint(self) -> &'static str {
        match self {
            Need::Head => "a negation or an aggregate does not bind the variables inside it",
            Need::Negation => "unbound, it means \"for no value\"; bind it in an earlier goal",
            _ => "goals run from left to right, so an earlier one must bind it",
        }
    }
}

/// A variable that has no state is unbound.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It names an object, which a call may give or ask for.
    Open,
    Bound,
}

/// Follows the bindings through one rule or query.
struct Flow<'f> {
    states: FxHashMap<u32, State>,
    /// The variables that were bound, in order, each with its state before.
    trail: Vec<(u32, Option<State>)>,
    /// The variables that were unbound in a negation, and where.
    negated: Vec<(u32, Offset)>,
    /// How many formulas are around the one at hand.
    level: usize,
    /// The first need of each unsafe variable.
    faults: &'f mut FxHashMap<u32, (Need, Offset)>,
}

impl Flow<'_> {
    fn rule(&mut self, Rule { head, body, .. }: &Rule<'_>) {
        let (open, given, value): (&[Term<'_>], &[Term<'_>], _) = match (head.relation, head.args) {
            (Relation::Predicate(_), args) => (&[], args, None),
            (Relation::Method { .. }, [object, args @ .., value]) => {
                (std::slice::from_ref(object), args, Some(value))
            }
            (_, args) => (args, &[], None),
        };
        let objects: FxHashSet<u32> = open.iter().flat_map(|term| term.variables()).collect();
        self.states.extend(objects.iter().map(|&variable| (variable, State::Open)));
        given.iter().for_each(|&term| self.bind(term));
        if let Relation::Method { name, .. } = head.relation {
            self.bind(name);
        }
        self.formula(body);
        // Asked for all its objects, such a rule would negate the goal for all of them at once.
        self.close(0, |variable| objects.contains(&variable));
        for variable in value.into_iter().flat_map(|value| value.variables()) {
            self.need(variable, Need::Head, head.offset);
        }
    }

    /// To compare an unbound variable is a fair question, and its value is shown.
    fn query(&mut self, goal: &Formula<'_>, shown: &[u32]) {
        self.states.extend(shown.iter().map(|&variable| (variable, State::Open)));
        self.formula(goal);
        self.close(0, |_| false);
    }

    fn formula(&mut self, formula: &Formula<'_>) {
        if self.level == MOST_LEVELS {
            return self.bind_throughout(formula);
        }
        self.level += 1;
        match *formula {
            Formula::Atom(atom) => self.atom(&atom),
            Formula::Variable(..) | Formula::Cut(_) => {}
            Formula::And(goals) => goals.iter().for_each(|goal| self.formula(goal)),
            Formula::Or(branches) => {
                let bound: Vec<u32> = branches
                    .iter()
                    .flat_map(|branch| self.apart(|it| it.formula(branch)))
                    .collect();
                bound.into_iter().for_each(|variable| self.bind(Term::Var(variable)));
            }
            Formula::Not(goal, offset) => self.negation(goal, offset),
            Formula::Aggregate(aggregate) => {
                self.apart(|flow| flow.formula(&aggregate.goal));
                aggregate
                    .groups
                    .iter()
                    .chain([&aggregate.result])
                    .for_each(|&term| self.bind(term));
            }
            Formula::Operand(term, offset) => self.input(term, Need::Arithmetic, offset),
            Formula::Meta { name, args, offset } => self.meta(name, args, offset),
        }
        self.level -= 1;
    }

    fn atom(&mut self, atom: &Atom<'_>) {
        match (atom.relation, atom.args) {
            (Relation::Predicate(name), sides @ [_, _]) if COMPARISONS.contains(&name) => {
                sides.iter().for_each(|&side| self.input(side, Need::Comparison, atom.offset));
            }
            // Their operands have been met already.
            (Relation::Predicate("<" | ">" | "=<" | ">=" | "=:=" | "=\\="), [_, _]) => {}
            (Relation::Predicate("is"), &[result, _]) => self.bind(result),
            _ => self.bind_all(atom),
        }
    }

    fn meta(&mut self, name: &str, args: &[Argument<'_>], offset: Offset) {
        match (name, args) {
            ("\\+", [Argument::Goal(goal)]) => self.negation(goal, offset),
            ("forall", _) => _ = self.apart(|flow| flow.in_order(args)),
            ("findall" | "tfindall" | "aggregate_all", [_, goal, results @ ..]) => {
                self.apart(|flow| flow.in_order(&[*goal]));
                self.in_order(results);
            }
            ("->" | "$condition" | "call" | "once" | "ignore" | "^", _) => self.in_order(args),
            ("bagof" | "setof", [template, rest @ ..]) => {
                self.in_order(rest);
                self.in_order(&[*template]);
            }
            // Nothing is known of when it runs its goals, or whether.
            _ => args.iter().for_each(|arg| match arg {
                Argument::Term(term) => self.bind(*term),
                Argument::Goal(goal) => self.bind_throughout(goal),
            }),
        }
    }

    fn in_order(&mut self, args: &[Argument<'_>]) {
        for arg in args {
            match arg {
                Argument::Term(term) => self.bind(*term),
                Argument::Goal(goal) => self.formula(goal),
            }
        }
    }

    /// What the goal would bind means "for no value", which is fine until a later goal binds it.
    fn negation(&mut self, goal: &Formula<'_>, offset: Offset) {
        let unbound = self.apart(|flow| flow.formula(goal));
        self.negated.extend(unbound.into_iter().map(|variable| (variable, offset)));
    }

    /// Undoes what `follow` binds, and gives those variables.
    fn apart(&mut self, follow: impl FnOnce(&mut Self)) -> Vec<u32> {
        let (trail, negated) = (self.trail.len(), self.negated.len());
        follow(self);
        self.close(negated, |_| false);
        let undo = |(variable, before)| {
            match before {
                Some(state) => self.states.insert(variable, state),
                None => self.states.remove(&variable),
            };
            variable
        };
        self.trail.drain(trail..).map(undo).collect()
    }

    /// Judges the negations from the `first` on, at the end of their conjunction.
    fn close(&mut self, first: usize, is_needed: impl Fn(u32) -> bool) {
        for (variable, offset) in self.negated.drain(first..) {
            if self.states.get(&variable) == Some(&State::Bound) || is_needed(variable) {
                self.faults.entry(variable).or_insert((Need::Negation, offset));
            }
        }
    }

    /// A goal that only tests an object shows that its rule expects to be given it.
    fn input(&mut self, term: Term<'_>, need: Need, offset: Offset) {
        let Term::Var(variable) = term else { return };
        self.need(variable, need, offset);
        self.states.entry(variable).and_modify(|state| *state = State::Bound);
    }

    fn need(&mut self, variable: u32, need: Need, offset: Offset) {
        if !self.states.contains_key(&variable) {
            self.faults.entry(variable).or_insert((need, offset));
        }
    }

    fn bind_throughout(&mut self, goal: &Formula<'_>) {
        goal.for_each_atom(&mut |atom| self.bind_all(atom));
    }

    fn bind_all(&mut self, atom: &Atom<'_>) {
        if let Relation::Method { name, .. } = atom.relation {
            self.bind(name);
        }
        atom.args.iter().for_each(|&arg| self.bind(arg));
    }

    fn bind(&mut self, term: Term<'_>) {
        for variable in term.variables() {
            let before = self.states.insert(variable, State::Bound);
            if before != Some(State::Bound) {
                self.trail.push((variable, before));
            }
        }
    }
}
