//! Skeleton specialization: from the logic IR to Prolog clauses, with a predicate for each method.

use std::ops::Range;

use bumpalo::Bump;
use flora_format::{Clause, Compound, Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wrapper::{Role, Wrapper};
use super::{Argument, Atom, Formula, Program, Query, Relation, Rule, Sentence, UNTABLED};
use crate::Options;
use crate::data::Unit;
use crate::terms::{rebuilt, recurse};

/// With more variables than this in its sentence, a rule gets a list of its own.
pub(crate) const MANY_VARIABLES: usize = 64;

/// The program as a unit. A wrapper's clauses follow its first one; all else keeps its order.
pub(super) fn specialize<'a>(
    arena: &'a Bump,
    Program { sentences, data, .. }: Program<'a>,
    options: Options,
) -> Unit<'a> {
    let mut translator = Translator { arena, options, names: FxHashMap::default() };
    let mut unit = Unit { clauses: Vec::with_capacity(sentences.len()), data, ..Unit::default() };
    let mut is_staged = false;
    for (wrapper, runs) in translator.group(&sentences) {
        let named = wrapper.map(|wrapper| (wrapper, translator.name(wrapper)));
        for sentence in runs.into_iter().flat_map(|run| &sentences[run]) {
            if matches!(sentence, Sentence::Rule(_) | Sentence::Prolog(_))
                && std::mem::take(&mut is_staged)
            {
                let stage =
                    Clause { term: Term::atom("$stage"), variables: &[], offset: Offset::NONE };
                unit.clauses.push(directive(arena, stage));
            }
            match *sentence {
                Sentence::Rule(ref rule) => unit.clauses.push(translator.rule(rule, named)),
                Sentence::Query(ref query) => unit.clauses.push(translator.query(query)),
                Sentence::Declaration(goal) => unit.clauses.push(directive(arena, goal)),
                Sentence::Prolog(clause) => unit.clauses.push(clause),
                Sentence::Stage => is_staged = true,
                Sentence::Table(_, table) => unit.follow_with(table),
            }
        }
    }
    unit
}

fn directive<'a>(arena: &'a Bump, goal: Clause<'a>) -> Clause<'a> {
    Clause { term: Term::apply(arena, ":-", &[goal.term], goal.offset), ..goal }
}

/// Names such as `@M` and `?x` are no variables to Prolog.
fn prolog_names<'a>(arena: &'a Bump, names: &'a [&'a str]) -> &'a [&'a str] {
    if !names.iter().any(|name| name.starts_with(['@', '?'])) {
        return names;
    }
    let mut taken = FxHashSet::default();
    arena.alloc_slice_fill_iter(names.iter().map(|&name| {
        let Some(bare) = name.strip_prefix('?') else {
            return if name.starts_with('@') { "_" } else { name };
        };
        let legal = arena.alloc_str(bare);
        legal.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        let is_legal = legal.starts_with(|first: char| first.is_ascii_uppercase());
        let legal = &*legal;
        if is_legal && taken.insert(legal) { legal } else { "_" }
    }))
}

/// The rules of one head share its list of variables, and each would cost as much as all.
fn with_own_variables<'a>(arena: &'a Bump, clause: Clause<'a>) -> Clause<'a> {
    let (mut numbers, mut names) = (FxHashMap::default(), Vec::new());
    let mut renumbered = |old| {
        Term::Var(*numbers.entry(old).or_insert_with(|| {
            names.push(clause.variables[old as usize]);
            names.len() as u32 - 1
        }))
    };
    let term = rebuilt(arena, clause.term, &mut renumbered, &|offset| offset);
    Clause { term, variables: arena.alloc_slice_copy(&names), ..clause }
}

/// The runs of sentences that define one wrapper, or one run of sentences that define none.
type Group<'a> = (Option<Wrapper<'a>>, Vec<Range<usize>>);
/// A wrapper and its name.
type Named<'a> = (Wrapper<'a>, &'a str);

struct Translator<'a> {
    arena: &'a Bump,
    options: Options,
    names: FxHashMap<Wrapper<'a>, &'a str>,
}

impl<'a> Translator<'a> {
    /// The groups in order of their first sentences.
    fn group(&self, sentences: &[Sentence<'a>]) -> Vec<Group<'a>> {
        let predicates = sentences.iter().map(|sentence| match sentence {
            Sentence::Rule(rule) => {
                self.head_wrapper(rule).map(|wrapper| (wrapper, wrapper.arity(&rule.head)))
            }
            _ => None,
        });
        let mut predicates = predicates.enumerate().peekable();
        let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
        while let Some((start, predicate)) = predicates.next() {
            let mut end = start + 1;
            let is_table = |at: usize| matches!(sentences[at], Sentence::Table(..));
            while predicates.next_if(|&(at, next)| next == predicate || is_table(at)).is_some() {
                end += 1;
            }
            if sentences[start..end].iter().any(|sentence| matches!(sentence, Sentence::Stage)) {
                numbers = FxHashMap::default();
            }
            let new = groups.len();
            let number = predicate.map_or(new, |key| *numbers.entry(key).or_insert(new));
            if number == new {
                groups.push((predicate.map(|(wrapper, _)| wrapper), Vec::new()));
            }
            groups[number].1.push(start..end);
        }
        groups
    }

    fn name(&mut self, wrapper: Wrapper<'a>) -> &'a str {
        self.names.entry(wrapper).or_insert_with(|| self.arena.alloc_str(&wrapper.to_string()))
    }

    fn head_wrapper(&self, rule: &Rule<'a>) -> Option<Wrapper<'a>> {
        let role = match (rule.head.relation, rule.head.args) {
            _ if rule.ordered => Role::Rule,
            (Relation::Method { name: Term::Var(_), .. }, _) => Role::Open,
            (relation, _) if relation.invocation().is_some() => Role::Open,
            (Relation::Member, [_, Term::Var(_)]) => Role::Open,
            _ if rule.is_ground_fact() => Role::Fact,
            _ => Role::Rule,
        };
        Wrapper::of(rule.head.relation, role, self.options.specialize || rule.ordered)
    }

    fn rule(&mut self, rule: &Rule<'a>, head: Option<Named<'a>>) -> Clause<'a> {
        let offset = rule.head.offset;
        let mut term = self.atom(&rule.head, head);
        if !rule.body.is_true() {
            term = Term::apply(self.arena, ":-", &[term, self.goal(rule.body)], offset);
        }
        let variables = if rule.is_ground_fact() { &[] } else { rule.variables };
        let mut clause = Clause { term, variables, offset };
        if variables.len() > MANY_VARIABLES {
            clause = with_own_variables(self.arena, clause);
        }
        Clause { variables: prolog_names(self.arena, clause.variables), ..clause }
    }

    fn query(&mut self, query: &Query<'a>) -> Clause<'a> {
        let pair = |&number: &u32| {
            let name = Term::atom(query.variables[number as usize]);
            Term::apply(self.arena, "=", &[name, Term::Var(number)], Offset::NONE)
        };
        let pairs: Vec<_> = query.shown.iter().map(pair).collect();
        let shown = Term::list(self.arena, &pairs, Term::NIL);
        let name = if query.is_printed && pairs.is_empty() { "$printed_query" } else { "$query" };
        let term = Term::apply(self.arena, name, &[shown, self.goal(query.goal)], query.offset);
        let variables = prolog_names(self.arena, query.variables);
        directive(self.arena, Clause { term, variables, offset: query.offset })
    }

    fn atom(&self, atom: &Atom<'a>, wrapper: Option<Named<'a>>) -> Term<'a> {
        let (name, args) = match (wrapper, atom.relation) {
            (Some((wrapper, name)), _) => (name, wrapper.args(self.arena, atom)),
            (None, Relation::Predicate(name)) => (name, atom.args),
            (None, _) => unreachable!("only an ordinary predicate has no wrapper"),
        };
        if args.is_empty() {
            return Term::Atom(name, atom.offset);
        }
        Term::Compound(self.arena.alloc(Compound { name, args, offset: atom.offset }))
    }

    fn call(&mut self, atom: &Atom<'a>, role: Role) -> Term<'a> {
        let wrapper = Wrapper::of(atom.relation, role, self.options.specialize);
        let named = wrapper.map(|wrapper| (wrapper, self.name(wrapper)));
        self.atom(atom, named)
    }

    fn goal(&mut self, formula: &Formula<'a>) -> Term<'a> {
        let arena = self.arena;
        recurse(|| match *formula {
            Formula::Atom(atom) => self.call(&atom, Role::Goal),
            Formula::Meta {
                name: UNTABLED, args: [Argument::Goal(Formula::Atom(atom))], ..
            } => self.call(atom, Role::Untabled),
            Formula::Variable(number, at) => Term::apply(arena, "$call", &[Term::Var(number)], at),
            Formula::Cut(offset) => Term::Atom("!", offset),
            Formula::And(parts) => self.chain(",", parts).unwrap_or(Term::atom("true")),
            Formula::Or(parts) => self.chain(";", parts).unwrap_or(Term::atom("fail")),
            Formula::Not(goal, offset) => {
                Term::apply(arena, "tnot", &[self.argument(goal)], offset)
            }
            Formula::Aggregate(aggregate) => {
                let operator = Term::atom(aggregate.operator.name());
                let groups = Term::list(arena, aggregate.groups, Term::NIL);
                let goal = self.argument(&aggregate.goal);
                let args = [operator, aggregate.value, groups, goal, aggregate.result];
                Term::apply(arena, "$aggregate", &args, aggregate.offset)
            }
            Formula::Operand(term, offset) => Term::apply(arena, "$operand", &[term], offset),
            Formula::Meta { name, args, offset } => {
                let args = arena.alloc_slice_fill_iter(args.iter().map(|arg| match arg {
                    Argument::Term(term) => *term,
                    Argument::Goal(goal) => self.argument(goal),
                }));
                Term::Compound(arena.alloc(Compound { name, args, offset }))
            }
        })
    }

    /// A goal that is passed on. The callee must see what a variable is bound to, such as `X^G`.
    fn argument(&mut self, formula: &Formula<'a>) -> Term<'a> {
        match *formula {
            Formula::Variable(number, _) => Term::Var(number),
            _ => self.goal(formula),
        }
    }

    fn chain(&mut self, operator: &'a str, parts: &[Formula<'a>]) -> Option<Term<'a>> {
        let arena = self.arena;
        let goals = parts.iter().rev().map(|part| self.goal(part));
        goals.reduce(|rest, goal| Term::apply(arena, operator, &[goal, rest], goal.offset()))
    }
}
