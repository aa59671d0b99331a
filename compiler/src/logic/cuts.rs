//! Makes a cut in a method's rule prune the later clauses of that method, and no others.
//!
//! A Prolog cut prunes its own predicate, while a method's clauses normally go to several: facts,
//! rules, and rules with a variable for a name. So the clauses of a method that a cut can reach are
//! marked as ordered, which keeps them together, and rules with a variable name are copied in.

use bumpalo::Bump;
use flora_format::{Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Atom, Formula, Program, Relation, Rule, Sentence};
use crate::limits::{Allowance, RESERVE};
use crate::{Diagnostic, Diagnostics};

/// An arrow and a number of arguments: the methods that one variable name ranges over.
type Family = (Arrow, usize);
/// The symbol and the arity of a method's name.
type Skeleton<'a> = (&'a str, usize);
/// The methods whose clauses stay together, in the order of the text.
type Ordered<'a> = FxHashMap<Family, Vec<Skeleton<'a>>>;

pub(super) fn order_cut_methods<'a>(
    arena: &'a Bump,
    program: &mut Program<'a>,
    diagnostics: &mut Diagnostics,
) {
    if program.facts_come_first && program.rules().any(|rule| rule.body.cuts()) {
        move_facts_first(program);
    }
    let reach = Reach::of(program, diagnostics);
    if reach.methods.is_empty() && reach.families.is_empty() {
        return;
    }
    reach.refuse_meta_variables(program, diagnostics);
    let ordered = reach.mark(program);
    if let Err(error) = copy_open_rules(arena, program, &ordered) {
        diagnostics.push(error);
        program.sentences.clear();
    }
}

/// Within each stage.
fn move_facts_first(program: &mut Program<'_>) {
    let is_fact = |sentence: &Sentence<'_>| match sentence {
        Sentence::Rule(rule) => rule.body.is_true(),
        other => matches!(other, Sentence::Table(..)),
    };
    let stages = program.sentences.split_mut(|sentence| matches!(sentence, Sentence::Stage));
    stages.for_each(|stage| stage.sort_by_key(|sentence| !is_fact(sentence)));
}

/// What the cuts of a program can prune.
#[derive(Default)]
struct Reach<'a> {
    methods: FxHashSet<(Family, Skeleton<'a>)>,
    /// Those in which a rule with a variable name cuts.
    families: FxHashSet<Family>,
}

impl<'a> Reach<'a> {
    fn of(program: &Program<'a>, diagnostics: &mut Diagnostics) -> Self {
        let mut reach = Reach::default();
        for rule in program.rules().filter(|rule| !rule.body.is_true() && rule.body.cuts()) {
            let Some((family, name)) = method_of(rule) else { continue };
            if let Some(skeleton) = skeleton(name) {
                reach.methods.insert((family, skeleton));
            } else if let Term::Var(_) = name {
                reach.families.insert(family);
            } else {
                let message = "a cut in a method that is named by a number is not supported";
                diagnostics.push(Diagnostic::error_at(rule.head.offset, message));
            }
        }
        reach
    }

    fn refuse_meta_variables(&self, program: &Program<'a>, diagnostics: &mut Diagnostics) {
        const MESSAGE: &str =
            "a meta variable in a head is not supported where a rule for the same arrow has a cut";
        let families = self.methods.iter().map(|(family, _)| family).chain(&self.families);
        let arrows: FxHashSet<Arrow> = families.map(|family| family.0).collect();
        for rule in program.rules().filter(|rule| rule.head.relation.invocation().is_some()) {
            if method_of(rule).is_some_and(|((arrow, _), _)| arrows.contains(&arrow)) {
                diagnostics.push(Diagnostic::error_at(rule.head.offset, MESSAGE));
            }
        }
    }

    /// Marks the rules in reach as ordered, and gives their methods.
    fn mark(&self, program: &mut Program<'a>) -> Ordered<'a> {
        let (mut ordered, mut listed) = (Ordered::default(), FxHashSet::default());
        for sentence in &mut program.sentences {
            if let Sentence::Rule(rule) = sentence
                && is_prunable(rule, program.facts_come_first)
                && let Some((family, name)) = method_of(rule)
                && let Some(skeleton) = skeleton(name)
                && (self.families.contains(&family) || self.methods.contains(&(family, skeleton)))
            {
                rule.ordered = true;
                if listed.insert((family, skeleton)) {
                    ordered.entry(family).or_default().push(skeleton);
                }
            }
        }
        ordered
    }
}

/// Makes each rule with a variable name a rule of each ordered method, and one for all others.
fn copy_open_rules<'a>(
    arena: &'a Bump,
    program: &mut Program<'a>,
    ordered: &Ordered<'a>,
) -> Result<(), Diagnostic> {
    let mut allowance = Allowance::default();
    for sentence in std::mem::take(&mut program.sentences) {
        if let Sentence::Rule(rule) = sentence
            && is_prunable(&rule, program.facts_come_first)
            && let Some((family, variable @ Term::Var(_))) = method_of(&rule)
            && let Some(skeletons) = ordered.get(&family)
        {
            let open = OpenRule { arena, rule, arrow: family.0, variable };
            let instances = skeletons.iter().map(|&skeleton| open.instance(skeleton));
            for copy in instances.map(Sentence::Rule) {
                if !allowance.spend(copy.variables().len()) || !allowance.spend_on_sentence(&copy) {
                    return Err(too_many_copies(rule.head.offset));
                }
                program.sentences.push(copy);
            }
            program.sentences.push(Sentence::Rule(open.except(skeletons)));
        } else {
            program.sentences.push(sentence);
        }
    }
    Ok(())
}

fn too_many_copies(offset: Offset) -> Diagnostic {
    let message = format!(
        "rules with a variable method are copied for each method that a cut can reach, and here \
         the copies pass {RESERVE} symbols"
    );
    Diagnostic::error_at(offset, message).with_hint("move the cuts into predicates")
}

fn is_prunable(rule: &Rule<'_>, facts_come_first: bool) -> bool {
    !(facts_come_first && rule.body.is_true())
}

fn method_of<'a>(rule: &Rule<'a>) -> Option<(Family, Term<'a>)> {
    let Relation::Method { arrow, name } = rule.head.relation else { return None };
    Some(((arrow, rule.head.args.len()), name))
}

fn skeleton(name: Term<'_>) -> Option<Skeleton<'_>> {
    name.view().map(|(symbol, args)| (symbol, args.len()))
}

/// A rule whose method's name is a variable.
struct OpenRule<'a> {
    arena: &'a Bump,
    rule: Rule<'a>,
    arrow: Arrow,
    variable: Term<'a>,
}

impl<'a> OpenRule<'a> {
    /// The rule as a clause of one method.
    fn instance(&self, skeleton: Skeleton<'a>) -> Rule<'a> {
        let mut variables = self.rule.variables.to_vec();
        let name = self.most_general(skeleton, &mut variables);
        let relation = Relation::Method { arrow: self.arrow, name };
        let goals =
            [&[self.test("=", &[self.variable, name])], self.rule.body.conjuncts()].concat();
        let head = Atom { relation, ..self.rule.head };
        Rule { head, ordered: true, ..self.with_body(&goals, &variables) }
    }

    /// The rule for all methods but these. The name may be bound by the call or by the body.
    fn except(&self, skeletons: &[Skeleton<'a>]) -> Rule<'a> {
        let mut variables = self.rule.variables.to_vec();
        let guard = |&skeleton: &Skeleton<'a>| {
            let name = self.most_general(skeleton, &mut variables);
            if let Term::Atom(..) = name {
                return self.test("\\==", &[self.variable, name]);
            }
            let is_bound = self.test("nonvar", &[self.variable]);
            Formula::and(self.arena, &[is_bound, self.test("=", &[self.variable, name])])
                .unprovable(self.arena, self.rule.head.offset)
        };
        let guards: Vec<_> = skeletons.iter().map(guard).collect();
        let goals = match self.rule.body.conjuncts() {
            [] => guards,
            body => [&guards, body, &guards].concat(),
        };
        self.with_body(&goals, &variables)
    }

    /// The method name of this skeleton whose arguments are new variables.
    fn most_general(&self, (symbol, arity): Skeleton<'a>, names: &mut Vec<&'a str>) -> Term<'a> {
        let args: Vec<_> = (names.len() as u32..).take(arity).map(Term::Var).collect();
        names.resize(names.len() + arity, "_");
        Term::apply(self.arena, symbol, &args, Offset::NONE)
    }

    fn test(&self, name: &'a str, args: &[Term<'a>]) -> Formula<'a> {
        Formula::predicate(self.arena, name, args, self.rule.head.offset)
    }

    fn with_body(&self, goals: &[Formula<'a>], variables: &[&'a str]) -> Rule<'a> {
        let body = self.arena.alloc(Formula::and(self.arena, goals));
        Rule { body, variables: self.arena.alloc_slice_copy(variables), ..self.rule }
    }
}
