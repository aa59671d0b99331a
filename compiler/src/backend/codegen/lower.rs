//! From a clause's terms to its [`Tree`].

use bumpalo::Bump;
use cranelift_entity::PrimaryMap;
use flora_format::object::{Builder, MAX_ARITY, Symbol};
use flora_format::{LIST, Offset, Term};
use rustc_hash::FxHashMap;

use super::tree::{
    Arg, Body, Choice, Expression, Extent, Goal, Guard, MAX_WIDTH, Step, Test, Tree, Var,
};
use crate::backend::clause::{CUT_MARK, Horn, too_many_arguments};
use crate::backend::form::{Conditional, Form};
use crate::terms::recurse;
use crate::{Diagnostic, Diagnostics};

pub fn lower<'t>(
    arena: &'t Bump,
    clause: Horn<'_>,
    builder: &mut Builder,
    diagnostics: &mut Diagnostics,
) -> Tree<'t> {
    let Horn { args, body, offset } = clause;
    let mut lowering = Lowering {
        arena,
        builder,
        diagnostics,
        offset,
        numbers: FxHashMap::default(),
        variables: PrimaryMap::new(),
        occurrences: Vec::new(),
        newcomers: Vec::new(),
        steps: Vec::new(),
    };
    let head = lowering.args(args);
    let given_mark = lowering.numbers.get(&CUT_MARK).copied();
    let cut = given_mark.unwrap_or_else(|| lowering.variable());
    lowering.numbers.insert(CUT_MARK, cut);
    lowering.goal(body, Scope { module: None, cut, offset });

    let Lowering { mut steps, variables, occurrences, .. } = lowering;
    // The entry is marked as late as it can be, since the goals before that may fail.
    let may_precede =
        |step: &Step| matches!(step.goal, Goal::Test(_) | Goal::Unify(..) | Goal::Is(..));
    if let (None, Some(at)) = (given_mark, steps.iter().position(|step| !may_precede(step))) {
        steps.insert(at, Step { goal: Goal::MarkEntry(cut), offset: steps[at].offset });
    }
    Tree { head, body: arena.alloc_slice_copy(&steps), offset, variables, occurrences }
}

/// What a goal inherits from the constructs around it.
#[derive(Clone, Copy)]
struct Scope<'a> {
    module: Option<&'a str>,
    /// The mark that `!` cuts to.
    cut: Var,
    offset: Offset,
}

struct Lowering<'t, 'c> {
    arena: &'t Bump,
    builder: &'c mut Builder,
    diagnostics: &'c mut Diagnostics,
    /// The offset of the goal at hand.
    offset: Offset,
    numbers: FxHashMap<u32, Var>,
    variables: PrimaryMap<Var, Extent>,
    occurrences: Vec<Var>,
    /// The variables that first occur in a body that is still open.
    newcomers: Vec<Var>,
    /// The steps of all open bodies, outermost first.
    steps: Vec<Step<'t>>,
}

/// Where an open arm starts in `steps` and in `newcomers`.
#[derive(Clone, Copy)]
struct OpenArm {
    steps: usize,
    newcomers: usize,
}

impl<'t> Lowering<'t, '_> {
    fn push(&mut self, goal: Goal<'t>) {
        self.steps.push(Step { goal, offset: self.offset });
    }

    fn goal(&mut self, term: Term<'_>, scope: Scope<'_>) {
        let scope = Scope { offset: term.offset().or(scope.offset), ..scope };
        self.offset = scope.offset;
        let goal = match Form::of(term) {
            Form::And(first, second) => {
                return recurse(|| [first, second].into_iter().for_each(|it| self.goal(it, scope)));
            }
            Form::Or(first, second) => {
                let arms = [first, second].map(|arm| recurse(|| self.arm(arm, scope)));
                return self.choice(None, arms, scope);
            }
            Form::If(conditional) => return recurse(|| self.conditional(conditional, scope)),
            Form::Qualified(module, goal) => {
                return recurse(|| self.goal(goal, Scope { module: Some(module), ..scope }));
            }
            Form::True => return,
            Form::Fail => Goal::Fail,
            Form::Cut => Goal::Cut(scope.cut),
            Form::Unify(left, right) => Goal::Unify(self.arg(left), self.arg(right)),
            Form::Is(result, value) => Goal::Is(self.arg(result), self.expression(value)),
            Form::Type(test, term) => Goal::Test(Test::Type(test, self.arg(term))),
            Form::Order(relation, left, right) => {
                Goal::Test(Test::Order(relation, self.arg(left), self.arg(right)))
            }
            Form::Compare(relation, left, right) => {
                Goal::Test(Test::Compare(relation, self.expression(left), self.expression(right)))
            }
            Form::Call(name, args) if args.len() > MAX_ARITY => {
                self.reject(too_many_arguments(name, scope.offset))
            }
            Form::Call(name, args) => {
                let predicate = self.builder.predicate(scope.module, name, args.len() as u16);
                Goal::Call(predicate, self.args(args))
            }
            Form::Indirect => self.indirect(term, scope.module),
            Form::Number => {
                self.reject(Diagnostic::error_at(scope.offset, "a number cannot be a goal"))
            }
        };
        self.push(goal);
    }

    fn reject(&mut self, error: Diagnostic) -> Goal<'t> {
        self.diagnostics.push(error);
        Goal::Fail
    }

    fn indirect(&mut self, goal: Term<'_>, module: Option<&str>) -> Goal<'t> {
        let mut goal = self.arg(goal);
        if let Some(module) = module {
            let (colon, module) = (self.builder.symbol(":"), self.arg(Term::atom(module)));
            goal = self.compound(colon, &[module, goal]);
        }
        Goal::Call(self.builder.predicate(None, "$call", 1), self.arena.alloc([goal]))
    }

    fn conditional(&mut self, conditional: Conditional<'_>, scope: Scope<'_>) {
        let Conditional { condition, then, otherwise, soft } = conditional;
        // A cut in the condition keeps the choice point of `otherwise`; the commit drops it.
        let (commit, local) = (self.variable(), self.variable());
        let (arm, start) = (self.open_arm(), self.occurrences.len());
        self.push(Goal::Mark(local));
        self.goal(condition, Scope { cut: local, ..scope });

        let tests = &self.steps[arm.steps + 1..];
        let mut guard = None;
        if !soft && tests.iter().all(|step| step.goal.only_tests()) {
            let tests = self.arena.alloc_slice_copy(tests);
            guard = Some(Guard { tests, occurrences: start..self.occurrences.len() });
            self.steps.truncate(arm.steps);
        } else {
            match (otherwise, soft) {
                (Some(_), false) => self.push(Goal::Cut(commit)),
                (Some(_), true) => self.push(Goal::SoftCut(commit)),
                (None, false) => self.push(Goal::Cut(local)),
                (None, true) => {}
            }
        }
        self.goal(then, scope);
        if guard.is_none() && otherwise.is_none() {
            return;
        }
        let arms = [self.close_arm(arm), self.arm(otherwise.unwrap_or(Term::atom("fail")), scope)];
        if guard.is_none() {
            self.steps.push(Step { goal: Goal::Mark(commit), offset: scope.offset });
        }
        self.choice(guard, arms, scope);
    }

    fn choice(&mut self, guard: Option<Guard<'t>>, arms: [Body<'t>; 2], scope: Scope<'_>) {
        let choice = self.arena.alloc(Choice::new(guard, arms, self.occurrences.len()));
        self.steps.push(Step { goal: Goal::Choice(choice), offset: scope.offset });
    }

    fn arm(&mut self, goal: Term<'_>, scope: Scope<'_>) -> Body<'t> {
        let arm = self.open_arm();
        self.goal(goal, scope);
        self.close_arm(arm)
    }

    fn open_arm(&self) -> OpenArm {
        OpenArm { steps: self.steps.len(), newcomers: self.newcomers.len() }
    }

    fn close_arm(&mut self, arm: OpenArm) -> Body<'t> {
        for var in self.newcomers.drain(arm.newcomers..) {
            self.variables[var].arm_end = Some(self.occurrences.len());
        }
        self.arena.alloc_slice_fill_iter(self.steps.drain(arm.steps..))
    }

    fn expression(&mut self, term: Term<'_>) -> Expression<'t> {
        let mut operand = |term| &*self.arena.alloc(recurse(|| self.expression(term)));
        match term.view() {
            Some((name, &[value])) => {
                let value = operand(value);
                Expression::Unary(self.builder.symbol(name), value)
            }
            Some((name, &[left, right])) if name != LIST => {
                let (left, right) = (operand(left), operand(right));
                Expression::Binary(self.builder.symbol(name), left, right)
            }
            _ => Expression::Term(self.arg(term)),
        }
    }

    fn args(&mut self, terms: &[Term<'_>]) -> &'t [Arg<'t>] {
        self.arena.alloc_slice_fill_iter(terms.iter().map(|&term| self.arg(term)))
    }

    fn arg(&mut self, term: Term<'_>) -> Arg<'t> {
        match term {
            Term::Var(number) => {
                let var = self.numbers.get(&number).copied().unwrap_or_else(|| self.variable());
                self.numbers.insert(number, var);
                self.occurrence(var)
            }
            Term::Compound(compound) => {
                let args = recurse(|| self.args(compound.args));
                let name = self.builder.symbol(compound.name);
                match self.compound(name, args) {
                    Arg::Structure(..) if args.len() > MAX_WIDTH => self.wide(compound.name, args),
                    arg => arg,
                }
            }
            _ => Arg::Constant(self.builder.word(term)),
        }
    }

    fn compound(&mut self, name: Symbol, args: &[Arg<'t>]) -> Arg<'t> {
        let word = |arg: &Arg| if let Arg::Constant(word) = *arg { Some(word) } else { None };
        match args.iter().map(word).collect::<Option<Vec<_>>>() {
            Some(words) => Arg::Constant(self.builder.compound(name, &words)),
            None => Arg::Structure(name, self.arena.alloc_slice_copy(args)),
        }
    }

    /// Nothing can be spilled inside a structure, so `=..` makes one that is too wide from a list.
    fn wide(&mut self, name: &str, args: &[Arg<'t>]) -> Arg<'t> {
        let (cell, name) = (self.builder.symbol(LIST), self.arg(Term::atom(name)));
        let mut list = self.arg(Term::NIL);
        for &item in args.iter().rev().chain([&name]) {
            list = self.compound(cell, &[item, list]);
        }
        let (univ, result) = (self.builder.predicate(None, "=..", 2), self.variable());
        let args = [self.occurrence(result), list];
        self.push(Goal::Call(univ, self.arena.alloc(args)));
        self.occurrence(result)
    }

    fn variable(&mut self) -> Var {
        let first = self.occurrences.len();
        let var = self.variables.push(Extent { first, last: 0, arm_end: None });
        self.newcomers.push(var);
        var
    }

    fn occurrence(&mut self, var: Var) -> Arg<'t> {
        self.variables[var].last = self.occurrences.len();
        self.occurrences.push(var);
        Arg::Var(var)
    }
}
