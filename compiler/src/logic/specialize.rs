//! Skeleton specialization: from the logic IR to Prolog clauses, with a predicate for each method.

use bumpalo::Bump;
use flora_format::{Clause, Compound, Offset, Term};
use rustc_hash::FxHashMap;

use super::wrapper::{Role, Wrapper};
use super::{Argument, Atom, Formula, Program, Query, Relation, Rule, Sentence, recurse};
use crate::Options;

/// The program as a unit. A wrapper's clauses follow its first one; all else keeps its order.
pub(super) fn specialize<'a>(
    arena: &'a Bump,
    program: &Program<'a>,
    options: Options,
) -> Vec<Clause<'a>> {
    let mut translator = Translator { arena, options, names: FxHashMap::default() };
    let mut first_clauses = FxHashMap::default();
    let mut order = Vec::with_capacity(program.sentences.len());
    for (index, sentence) in (0u32..).zip(&program.sentences) {
        let leader = if let Sentence::Rule(rule) = sentence
            && let Ok(wrapper) = translator.head_wrapper(rule)
        {
            *first_clauses.entry((wrapper, wrapper.arity(&rule.head))).or_insert(index)
        } else {
            index
        };
        order.push((leader, index));
    }
    order.sort();
    order.iter().map(|&(_, index)| translator.clause(&program.sentences[index as usize])).collect()
}

struct Translator<'a> {
    arena: &'a Bump,
    options: Options,
    names: FxHashMap<Wrapper<'a>, &'a str>,
}

impl<'a> Translator<'a> {
    fn clause(&mut self, sentence: &Sentence<'a>) -> Clause<'a> {
        let directive = match *sentence {
            Sentence::Rule(ref rule) => return self.rule(rule),
            Sentence::Query(query @ Query { variables, offset, .. }) => {
                Clause { term: self.query(&query), variables, offset }
            }
            Sentence::Declaration(declaration) => declaration,
        };
        let term = Term::apply(self.arena, ":-", &[directive.term], directive.offset);
        Clause { term, ..directive }
    }

    fn head_wrapper(&self, rule: &Rule<'a>) -> Result<Wrapper<'a>, &'a str> {
        let role = match (rule.head.relation, rule.head.args) {
            _ if rule.ordered => Role::Rule,
            (Relation::Method { name: Term::Var(_), .. }, _) => Role::Open,
            (Relation::Member, [_, Term::Var(_)]) => Role::Open,
            _ if rule.is_ground_fact() => Role::Fact,
            _ => Role::Rule,
        };
        Wrapper::of(rule.head.relation, role, self.options.specialize || rule.ordered)
    }

    fn rule(&mut self, rule: &Rule<'a>) -> Clause<'a> {
        let offset = rule.head.offset;
        let mut term = self.atom(&rule.head, self.head_wrapper(rule));
        if !rule.body.is_true() {
            term = Term::apply(self.arena, ":-", &[term, self.goal(rule.body)], offset);
        }
        let variables = if rule.is_ground_fact() { &[] } else { rule.variables };
        Clause { term, variables, offset }
    }

    fn query(&mut self, query: &Query<'a>) -> Term<'a> {
        let pair = |&number: &u32| {
            let name = Term::atom(query.variables[number as usize]);
            Term::apply(self.arena, "=", &[name, Term::Var(number)], Offset::NONE)
        };
        let pairs: Vec<_> = query.shown.iter().map(pair).collect();
        let shown = Term::list(self.arena, &pairs, Term::NIL);
        Term::apply(self.arena, "$query", &[shown, self.goal(query.goal)], query.offset)
    }

    fn atom(&mut self, atom: &Atom<'a>, wrapper: Result<Wrapper<'a>, &'a str>) -> Term<'a> {
        let (arena, offset) = (self.arena, atom.offset);
        let (name, args) = match wrapper {
            Ok(wrapper) => {
                let spell = || &*arena.alloc_str(&wrapper.to_string());
                (*self.names.entry(wrapper).or_insert_with(spell), wrapper.args(arena, atom))
            }
            Err(name) if atom.args.is_empty() => return Term::Atom(name, offset),
            Err(name) => (name, atom.args),
        };
        Term::Compound(arena.alloc(Compound { name, args, offset }))
    }

    fn goal(&mut self, formula: &Formula<'a>) -> Term<'a> {
        let arena = self.arena;
        recurse(|| match *formula {
            Formula::Atom(atom) => {
                self.atom(&atom, Wrapper::of(atom.relation, Role::Goal, self.options.specialize))
            }
            Formula::Variable(number, at) => Term::apply(arena, "call", &[Term::Var(number)], at),
            Formula::Cut(offset) => Term::Atom("!", offset),
            Formula::And(parts) => self.chain(",", parts).unwrap_or(Term::atom("true")),
            Formula::Or(parts) => self.chain(";", parts).unwrap_or(Term::atom("fail")),
            Formula::Not(goal, offset) => {
                Term::apply(arena, "tnot", &[self.argument(goal)], offset)
            }
            Formula::If(parts, offset) => {
                Term::apply(arena, "$if", &parts.each_ref().map(|part| self.goal(part)), offset)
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
