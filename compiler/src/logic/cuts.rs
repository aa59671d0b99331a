//! Makes a cut in a method's rule prune the later clauses of that method, and no others.
//!
//! A Prolog cut prunes its own predicate, while a method's clauses normally go to several: facts,
//! rules, and rules with a variable for a name. So the clauses of a method that a cut can reach are
//! marked as ordered, which keeps them together, and rules with a variable name are copied in.

use bumpalo::Bump;
use flora_format::{Offset, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Atom, Formula, INVOCATION, Program, Relation, Rule, Sentence};
use crate::limits::{Allowance, RESERVE};
use crate::{Diagnostic, Diagnostics};

/// An arrow and a number of arguments: the methods that one variable name ranges over.
type Family = (Arrow, usize);
/// The symbol and the arity of a method's name.
type Skeleton<'a> = (&'a str, usize);
/// The methods whose clauses stay together, in the order of the text.
type Ordered<'a> = FxHashMap<Arrow, Vec<Method<'a>>>;
/// The length of its family's atoms, and its skeleton.
type Method<'a> = (usize, Skeleton<'a>);

pub(super) fn order_cut_methods<'a>(
    arena: &'a Bump,
    program: &mut Program<'a>,
    diagnostics: &mut Diagnostics,
) {
    if program.facts_come_first && program.rules().any(|rule| rule.body.cuts()) {
        move_facts_first(program);
    }
    let reach = Reach::of(program, diagnostics);
    if reach.methods.is_empty() && reach.families.is_empty() && reach.arrows.is_empty() {
        return;
    }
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
    /// Those for which a rule with a meta variable cuts.
    arrows: FxHashSet<Arrow>,
}

impl<'a> Reach<'a> {
    fn of(program: &Program<'a>, diagnostics: &mut Diagnostics) -> Self {
        let mut reach = Reach::default();
        for rule in program.rules().filter(|rule| !rule.body.is_true() && rule.body.cuts()) {
            let Some((family, name)) = method_of(rule) else { continue };
            if rule.head.relation.invocation().is_some() {
                reach.arrows.insert(family.0);
            } else if let Some(skeleton) = skeleton(name) {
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

    /// Marks the rules in reach as ordered, and gives their methods.
    fn mark(&self, program: &mut Program<'a>) -> Ordered<'a> {
        let (mut ordered, mut listed) = (Ordered::default(), FxHashSet::default());
        for sentence in &mut program.sentences {
            if let Sentence::Rule(rule) = sentence
                && is_prunable(rule, program.facts_come_first)
                && let Some((family, name)) = method_of(rule)
                && let Some(skeleton) = skeleton(name)
                && (self.arrows.contains(&family.0)
                    || self.families.contains(&family)
                    || self.methods.contains(&(family, skeleton)))
            {
                rule.ordered = true;
                if listed.insert((family, skeleton)) {
                    ordered.entry(family.0).or_default().push((family.1, skeleton));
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
            && let Some(open) = OpenRule::of(arena, rule)
            && let methods @ [_, ..] = &open.among(ordered)[..]
        {
            let instances = methods.iter().map(|&method| open.instance(method));
            for copy in instances.map(Sentence::Rule) {
                if !allowance.spend(copy.variables().len()) || !allowance.spend_on_sentence(&copy) {
                    return Err(too_many_copies(rule.head.offset));
                }
                program.sentences.push(copy);
            }
            program.sentences.push(Sentence::Rule(open.except(methods)));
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
    name.view().map(|(symbol, args)| (symbol, args.len())).filter(|it| it.0 != INVOCATION)
}

/// A rule whose method's name is a variable.
struct OpenRule<'a> {
    arena: &'a Bump,
    rule: Rule<'a>,
    arrow: Arrow,
    variable: Term<'a>,
    /// The list of the method's arguments, if that is a variable too.
    arguments: Option<Term<'a>>,
}

impl<'a> OpenRule<'a> {
    fn of(arena: &'a Bump, rule: Rule<'a>) -> Option<Self> {
        let ((arrow, _), name) = method_of(&rule)?;
        let parts = rule.head.relation.invocation();
        let (variable, arguments) = parts.map_or((name, None), |[name, list]| (name, Some(list)));
        matches!(variable, Term::Var(_)).then_some(OpenRule {
            arena,
            rule,
            arrow,
            variable,
            arguments,
        })
    }

    /// The methods that it is a rule for.
    fn among(&self, ordered: &Ordered<'a>) -> Vec<Method<'a>> {
        let fits =
            |method: &Method<'a>| self.arguments.is_some() || method.0 == self.rule.head.args.len();
        ordered.get(&self.arrow).into_iter().flatten().copied().filter(fits).collect()
    }

    /// A method's most general head, and each of the rule's variables with its value there.
    fn matching(
        &self,
        (length, skeleton): Method<'a>,
        variables: &mut Vec<&'a str>,
    ) -> (Atom<'a>, Vec<[Term<'a>; 2]>) {
        let name = self.most_general(skeleton, variables);
        let mut head =
            Atom { relation: Relation::Method { arrow: self.arrow, name }, ..self.rule.head };
        let mut values = vec![[self.variable, name]];
        if let (Some(list), &[object, value]) = (self.arguments, head.args) {
            let arguments = self.most_general((INVOCATION, length - 2), variables).args();
            head.args = self.arena.alloc_slice_copy(&[&[object], arguments, &[value]].concat());
            values.push([list, Term::list(self.arena, arguments, Term::NIL)]);
        }
        (head, values)
    }

    /// The rule as a clause of one method.
    fn instance(&self, method: Method<'a>) -> Rule<'a> {
        let mut variables = self.rule.variables.to_vec();
        let (head, values) = self.matching(method, &mut variables);
        let mut goals: Vec<_> = values.iter().map(|sides| self.test("=", sides)).collect();
        goals.extend(self.rule.body.conjuncts());
        Rule { head, ordered: true, ..self.with_body(&goals, &variables) }
    }

    /// The rule for all methods but these. The name may be bound by the call or by the body.
    fn except(&self, methods: &[Method<'a>]) -> Rule<'a> {
        let mut variables = self.rule.variables.to_vec();
        let guard = |&method: &Method<'a>| match &self.matching(method, &mut variables).1[..] {
            [sides @ [_, Term::Atom(..)]] => self.test("\\==", sides),
            values => {
                let tests = values
                    .iter()
                    .flat_map(|sides| [self.test("nonvar", &sides[..1]), self.test("=", sides)]);
                Formula::and(self.arena, &tests.collect::<Vec<_>>())
                    .unprovable(self.arena, self.rule.head.offset)
            }
        };
        let guards: Vec<_> = methods.iter().map(guard).collect();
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
