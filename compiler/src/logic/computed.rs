//! Marks the scalar methods that are *computed*, so that the axioms of equality leave their rules alone.
//!
//! To find equalities, the axioms call the rules of scalar methods with nothing bound, while all
//! frames still wait for the outcome. That would be an error for a rule that computes with what
//! its caller gives, or that needs all the answers of a frame. What other files and meta-calls hide
//! from this pass remains that error.

use bumpalo::Bump;
use flora_format::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wrapper::{Role, Wrapper};
use super::{Argument, Arrow, Atom, Formula, PATH, Program, Relation, Rule, Sentence};
use crate::terms::recurse;

/// The predicates that take all the solutions of their first goal, or commit to one.
const CLOSING: [&str; 10] = [
    "\\+",
    "->",
    "once",
    "ignore",
    "forall",
    "findall",
    "tfindall",
    "bagof",
    "setof",
    "aggregate_all",
];

/// Built-ins by name and arity, with the arguments that each of their ways to run needs bound.
const INPUTS: [(&str, usize, &[&[usize]]); 16] = [
    ("atom_length", 2, &[&[0]]),
    ("upcase_atom", 2, &[&[0]]),
    ("downcase_atom", 2, &[&[0]]),
    ("sub_atom", 5, &[&[0]]),
    ("msort", 2, &[&[0]]),
    ("sort", 2, &[&[0]]),
    ("between", 3, &[&[0, 1]]),
    ("atom_concat", 3, &[&[0, 1], &[2]]),
    ("atom_chars", 2, &[&[0], &[1]]),
    ("atom_codes", 2, &[&[0], &[1]]),
    ("atom_number", 2, &[&[0], &[1]]),
    ("number_codes", 2, &[&[0], &[1]]),
    ("name", 2, &[&[0], &[1]]),
    ("succ", 2, &[&[0], &[1]]),
    ("=..", 2, &[&[0], &[1]]),
    ("length", 2, &[&[0], &[1]]),
];

/// What rules define and goals call. A default counts as the method that inherits it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee<'a> {
    Predicate(&'a str, usize),
    /// The symbol of its name, and the number of its [`places`].
    Method(Arrow, &'a str, usize),
    Class(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Habit {
    AsksFrames,
    /// It needs all the answers of a frame.
    Closes,
    /// It needs a value in this one of its [`places`].
    Needs(usize),
}

type Claim<'a> = (Callee<'a>, Habit);

/// Adds a fact `'computed[->]m'(_, …)` for each such method.
pub(super) fn mark_computed_methods<'a>(arena: &'a Bump, program: &mut Program<'a>) {
    if !program.rules().any(is_scalar_rule) {
        return;
    }
    let mut computed = computed_callees(program);
    // A path in a head has no meaning without its equalities.
    for rule in program.rules().filter(|rule| is_scalar_rule(rule)) {
        if let Some((PATH, _)) = rule.head.args.last().and_then(|value| value.view())
            && let Some(method) = callee(&rule.head)
        {
            computed.remove(&method);
        }
    }
    let (mut marks, mut marked) = (Vec::new(), FxHashSet::default());
    for sentence in &mut program.sentences {
        if let Sentence::Rule(rule) = sentence
            && is_scalar_rule(rule)
            && callee(&rule.head).is_some_and(|method| computed.contains(&method))
            && let Some(wrapper) = Wrapper::of(rule.head.relation, Role::Computed, true)
        {
            rule.ordered = true;
            let arity = wrapper.arity(&rule.head);
            if marked.insert((wrapper, arity)) {
                let relation = Relation::Predicate(arena.alloc_str(&wrapper.to_string()));
                let args = arena.alloc_slice_fill_with(arity, |number| Term::Var(number as u32));
                marks.push(Sentence::Rule(Rule {
                    head: Atom { relation, args, offset: rule.head.offset },
                    body: &Formula::TRUE,
                    variables: arena.alloc_slice_fill_copy(arity, "_"),
                    ordered: false,
                }));
            }
        }
    }
    program.sentences.extend(marks);
}

fn is_scalar_rule(rule: &Rule<'_>) -> bool {
    !rule.body.is_true()
        && rule.head.relation.invocation().is_none()
        && matches!(rule.head.relation, Relation::Method { arrow, .. } if matches!(arrow.symbol(), "->" | "*->"))
}

fn callee<'a>(atom: &Atom<'a>) -> Option<Callee<'a>> {
    Some(match atom.relation {
        Relation::Predicate(name) => Callee::Predicate(name, atom.args.len()),
        Relation::Method { arrow, name } => {
            let arrow = Arrow { inheritable: false, ..arrow };
            Callee::Method(arrow, name.view()?.0, places(atom).count())
        }
        Relation::Member => Callee::Class(atom.args[1].view()?.0),
        Relation::Subclass | Relation::Object => return None,
    })
}

/// The terms of an atom, with those inside a method's name.
fn places<'a>(atom: &Atom<'a>) -> impl Iterator<Item = Term<'a>> {
    let in_name = match atom.relation {
        Relation::Method { name, .. } => name.args(),
        _ => &[],
    };
    atom.args.iter().chain(in_name).copied()
}

fn computed_callees<'a>(program: &Program<'a>) -> FxHashSet<Callee<'a>> {
    let mut claims = Claims::default();
    for rule in program.rules().filter(|rule| !rule.body.is_true()) {
        let Some(caller) = callee(&rule.head) else { continue };
        let unmet = (places(&rule.head).enumerate())
            .flat_map(|(place, term)| term.variables().map(move |variable| (variable, place)));
        let mut walk =
            Walk { claims: &mut claims, caller, unmet: unmet.collect(), met: FxHashSet::default() };
        let goals = rule.body.conjuncts();
        let last_cut = goals.iter().rposition(Formula::cuts);
        for (index, goal) in goals.iter().enumerate() {
            walk.formula(goal, last_cut.is_some_and(|cut| index < cut));
        }
    }
    let mut computed = FxHashSet::default();
    while let Some(claim @ (callee, habit)) = claims.proved.pop() {
        computed.extend((habit != Habit::AsksFrames).then_some(callee));
        claims.proved.extend(claims.consequences.remove(&claim).into_iter().flatten());
    }
    computed
}

#[derive(Default)]
struct Claims<'a> {
    proved: Vec<Claim<'a>>,
    consequences: FxHashMap<Claim<'a>, Vec<Claim<'a>>>,
}

/// Goes through one body, from left to right.
struct Walk<'w, 'a> {
    claims: &'w mut Claims<'a>,
    caller: Callee<'a>,
    /// The head's variables that no goal has had yet, each with a place where it stands.
    unmet: FxHashMap<u32, usize>,
    met: FxHashSet<u32>,
}

impl<'a> Walk<'_, 'a> {
    /// If it `is_closed`, all its answers are needed before the rule goes on.
    fn formula(&mut self, formula: &Formula<'a>, is_closed: bool) {
        recurse(|| match *formula {
            Formula::Atom(atom) => self.atom(&atom, is_closed),
            Formula::Variable(..) | Formula::Cut(_) => {}
            Formula::And(goals) | Formula::Or(goals) => {
                goals.iter().for_each(|goal| self.formula(goal, is_closed));
            }
            Formula::Not(goal, _) => self.formula(goal, is_closed),
            Formula::Aggregate(aggregate) => {
                self.formula(&aggregate.goal, true);
                self.meet(aggregate.result);
            }
            Formula::Operand(term, _) => {
                if let Some(place) = self.unmet_place(term) {
                    self.claim(Habit::Needs(place), None);
                }
            }
            Formula::Meta { name, args, .. } => {
                let mut closes = CLOSING.contains(&name);
                for arg in args {
                    match arg {
                        Argument::Term(term) => self.meet(*term),
                        Argument::Goal(goal) => {
                            self.formula(goal, is_closed || closes);
                            closes &= name != "->";
                        }
                    }
                }
            }
        });
    }

    fn atom(&mut self, atom: &Atom<'a>, is_closed: bool) {
        let callee = callee(atom);
        let is_predicate = matches!(callee, Some(Callee::Predicate(..)));
        let asks_frames = callee.filter(|_| is_predicate).map(|it| (it, Habit::AsksFrames));
        self.claim(Habit::AsksFrames, asks_frames);
        if is_closed {
            self.claim(Habit::Closes, asks_frames);
        }
        if let Some(Callee::Predicate(name, arity)) = callee {
            self.require_inputs(name, arity, atom.args);
        }
        if let Some(callee) = callee {
            self.claim(Habit::Closes, Some((callee, Habit::Closes)));
            for (theirs, term) in places(atom).enumerate() {
                if let Some(place) = self.unmet_place(term) {
                    self.claim(Habit::Needs(place), Some((callee, Habit::Needs(theirs))));
                }
            }
        }
        places(atom).for_each(|term| self.meet(term));
    }

    /// A built-in that is given nothing for any of its ways to run raises an error.
    fn require_inputs(&mut self, name: &str, arity: usize, args: &[Term<'a>]) {
        let Some((.., ways)) = INPUTS.iter().find(|it| (it.0, it.1) == (name, arity)) else {
            return;
        };
        let is_open = |at: usize| self.unmet_place(args[at]).is_some() || self.is_new(args[at]);
        if ways.iter().all(|way| way.iter().copied().any(is_open)) {
            let given = ways.iter().copied().flatten().filter_map(|&at| self.unmet_place(args[at]));
            for place in given.collect::<Vec<_>>() {
                self.claim(Habit::Needs(place), None);
            }
        }
    }

    fn is_new(&self, term: Term<'_>) -> bool {
        matches!(term, Term::Var(variable) if !self.met.contains(&variable))
    }

    /// The caller has the habit, if any `premise` holds.
    fn claim(&mut self, habit: Habit, premise: Option<Claim<'a>>) {
        let list = match premise {
            Some(premise) => self.claims.consequences.entry(premise).or_default(),
            None => &mut self.claims.proved,
        };
        list.push((self.caller, habit));
    }

    fn unmet_place(&self, term: Term<'_>) -> Option<usize> {
        let Term::Var(variable) = term else { return None };
        self.unmet.get(&variable).copied()
    }

    fn meet(&mut self, term: Term<'_>) {
        for variable in term.variables() {
            self.unmet.remove(&variable);
            self.met.insert(variable);
        }
    }
}
