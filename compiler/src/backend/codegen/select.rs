//! From a [`Tree`] to [`Op`]s. This pass knows which variables have a value on the path at hand.

use bumpalo::Bump;
use cranelift_entity::{EntityRef, SecondaryMap};
use flora_format::object::Symbol;

use super::ops::{Input, MAX_JOINED, Op, Passed, Routine, Target, Temp};
use super::tree::{Arg, Body, Choice, Expression, Goal, Step, Test, Tree, Var};
use crate::terms::recurse;

pub fn select<'t>(arena: &'t Bump, tree: &Tree<'t>) -> Routine<'t> {
    let mut joinable: Vec<Var> = (tree.variables.iter())
        .filter(|(_, extent)| extent.outlives_its_arm())
        .map(|(var, _)| var)
        .collect();
    // Every arm pays for each variable that is joined, so a crowd of them is made up front.
    let early = if joinable.len() > MAX_JOINED { std::mem::take(&mut joinable) } else { vec![] };
    let mut selection = Selection {
        arena,
        tree,
        ops: vec![Op::At(tree.offset)],
        temps: tree.head.len(),
        labels: Target::END.index() + 1,
        values: SecondaryMap::new(),
        trail: Vec::new(),
        joinable,
    };
    selection.head();
    for var in early {
        selection.input(Arg::Var(var));
    }
    selection.body(tree.body, Next::Finish(&[]));
    selection.ops.push(Op::Label(Target::END));
    Routine { ops: selection.ops, arity: tree.head.len(), temps: selection.temps }
}

/// What follows a body.
#[derive(Clone, Copy)]
enum Next<'t> {
    /// The ops that are selected next.
    Continue,
    /// These steps, and the end of the clause.
    Finish(Body<'t>),
    /// A label that expects the values of these variables in these temporaries.
    Join(Target, &'t [(Var, Temp)]),
}

struct Selection<'t, 'c> {
    arena: &'t Bump,
    tree: &'c Tree<'t>,
    ops: Vec<Op<'t>>,
    temps: usize,
    labels: usize,
    values: SecondaryMap<Var, Option<Input>>,
    /// The variables that have a value, in the order they got it.
    trail: Vec<Var>,
    /// The variables that may get a value in an arm and be used after it.
    joinable: Vec<Var>,
}

/// Control.
impl<'t> Selection<'t, '_> {
    fn body(&mut self, mut steps: Body<'t>, next: Next<'t>) {
        while let Some(step) = steps.split_off_first() {
            self.ops.push(Op::At(step.offset));
            let ends_clause = matches!(next, Next::Finish([]));
            match step.goal {
                Goal::Call(predicate, args) => {
                    let args = self.pass(args);
                    if steps.is_empty() && ends_clause {
                        return self.ops.push(Op::Execute(predicate, args));
                    }
                    self.ops.push(Op::Call(predicate, args));
                }
                Goal::Choice(choice) if steps.is_empty() => return self.choice(choice, next),
                Goal::Choice(choice) if ends_clause && is_brief(steps) => {
                    return self.choice(choice, Next::Finish(steps));
                }
                Goal::Choice(choice) => self.choice(choice, Next::Continue),
                Goal::Unify(left, right) => self.unify(left, right),
                Goal::Is(result, expression) => self.is(result, expression),
                Goal::Test(test) => self.test(test, None),
                Goal::Fail => return self.ops.push(Op::Fail),
                Goal::MarkEntry(mark) => self.set(mark, Op::MarkEntry),
                Goal::Mark(mark) => self.set(mark, Op::Mark),
                Goal::Cut(mark) => self.cut(mark, Op::Cut),
                Goal::SoftCut(mark) => self.cut(mark, Op::SoftCut),
            }
        }
        match next {
            Next::Continue => {}
            Next::Finish([]) => self.ops.push(Op::Proceed),
            Next::Finish(rest) => self.body(rest, Next::Finish(&[])),
            Next::Join(label, joined) => {
                let passed = joined.iter().map(|&(var, temp)| (temp, self.values[var]));
                self.ops.push(Op::Jump(label, self.arena.alloc_slice_fill_iter(passed)));
            }
        }
    }

    fn cut(&mut self, mark: Var, op: fn(Temp) -> Op<'t>) {
        let mark = self.in_temp(Arg::Var(mark));
        self.ops.push(op(mark));
    }

    fn choice(&mut self, choice: &Choice<'t>, next: Next<'t>) {
        if let Some(guard) = &choice.guard {
            for &var in &self.tree.occurrences[guard.occurrences.clone()] {
                self.input(Arg::Var(var));
            }
            self.ops.push(Op::Guard);
        }
        recurse(|| match (&choice.guard, choice.arms, next) {
            (Some(guard), [then, [Step { goal: Goal::Fail, .. }]], _) => {
                self.condition(guard.tests, None);
                self.body(then, next);
            }
            (_, _, Next::Continue) => self.join(choice),
            (_, _, Next::Finish(_)) => self.arms(choice, next, Target::END),
            (_, _, Next::Join(label, _)) => self.arms(choice, next, label),
        });
    }

    /// A choice whose arms meet again.
    fn join(&mut self, choice: &Choice<'t>) {
        let mut joined = Vec::new();
        for at in 0..self.joinable.len() {
            let var = self.joinable[at];
            let extent = self.tree.variables[var];
            if self.values[var].is_none() && extent.first < choice.end && choice.end <= extent.last
            {
                joined.push((var, self.temp()));
            }
        }
        let label = self.label();
        if !choice.keeps_registers {
            self.ops.push(Op::Protect(label));
        }
        self.arms(choice, Next::Join(label, self.arena.alloc_slice_copy(&joined)), label);
        self.ops.push(Op::Label(label));
        for (var, temp) in joined {
            self.bind(var, Input::Temp(temp));
        }
    }

    /// Both arms, each followed by `next`, which takes them to `end`.
    fn arms(&mut self, choice: &Choice<'t>, next: Next<'t>, end: Target) {
        let second = self.label();
        match &choice.guard {
            Some(guard) => self.condition(guard.tests, Some(second)),
            None => self.ops.push(Op::Try(second)),
        }
        self.ops.push(Op::Bypass(second, end));
        self.arm(choice.arms[0], next);
        self.ops.push(Op::Label(second));
        if choice.guard.is_none() {
            self.ops.push(Op::Trust);
        }
        self.arm(choice.arms[1], next);
    }

    fn arm(&mut self, steps: Body<'t>, next: Next<'t>) {
        let known = self.trail.len();
        self.body(steps, next);
        for var in self.trail.drain(known..) {
            self.values[var] = None;
        }
    }

    /// Goes on if the tests hold, and else to `otherwise`.
    fn condition(&mut self, tests: Body<'t>, otherwise: Option<Target>) {
        for step in tests {
            self.ops.push(Op::At(step.offset));
            match step.goal {
                Goal::Test(test) => self.test(test, otherwise),
                Goal::Choice(choice) => recurse(|| self.compound_condition(choice, otherwise)),
                _ => self.ops.push(otherwise.map_or(Op::Fail, |label| Op::Jump(label, &[]))),
            }
        }
    }

    fn compound_condition(&mut self, choice: &Choice<'t>, otherwise: Option<Target>) {
        let (second, end) = (self.label(), self.label());
        if let Some(guard) = &choice.guard {
            self.condition(guard.tests, Some(second));
            self.condition(choice.arms[0], otherwise);
        } else {
            self.condition(choice.arms[0], Some(second));
        }
        self.ops.extend([Op::Jump(end, &[]), Op::Label(second)]);
        self.condition(choice.arms[1], otherwise);
        self.ops.extend([Op::Jump(end, &[]), Op::Label(end)]);
    }

    fn label(&mut self) -> Target {
        self.labels += 1;
        Target::new(self.labels - 1)
    }
}

/// Whether the end of a clause is so short that each arm before it may have its own copy.
/// Then the arms need not agree on a frame or on registers.
fn is_brief(steps: Body<'_>) -> bool {
    let flat = |args: &[Arg]| !args.iter().any(|arg| matches!(arg, Arg::Structure(..)));
    steps.len() <= 2
        && steps.iter().all(|step| match step.goal {
            Goal::Call(_, args) => args.len() <= 8 && flat(args),
            Goal::Unify(left, right) => flat(&[left, right]),
            Goal::Cut(_) | Goal::Fail => true,
            _ => false,
        })
}

/// Tests and arithmetic.
impl<'t> Selection<'t, '_> {
    fn test(&mut self, test: Test<'t>, otherwise: Option<Target>) {
        let op = match test {
            Test::Type(test, term) => Op::Test(test, self.in_temp(term), otherwise),
            Test::Order(relation, left, right) => {
                Op::Order(relation, self.input(left), self.input(right), otherwise)
            }
            Test::Compare(relation, left, right) => {
                Op::Compare(relation, self.operand(left), self.operand(right), otherwise)
            }
        };
        self.ops.push(op);
    }

    fn is(&mut self, result: Arg<'t>, expression: Expression<'t>) {
        let mut value = self.operand(expression);
        if let Expression::Term(_) = expression {
            value = Input::Temp(self.define(|to| Op::Evaluate(to, value)));
        }
        self.matching(result, value);
    }

    /// Something that evaluates to the value of `expression`.
    fn operand(&mut self, expression: Expression<'t>) -> Input {
        Input::Temp(match expression {
            Expression::Term(term) => return self.input(term),
            Expression::Unary(function, &value) => {
                let value = recurse(|| self.operand(value));
                self.define(|to| Op::Unary(to, function, value))
            }
            Expression::Binary(function, &left, &right) => {
                let (left, right) = recurse(|| (self.operand(left), self.operand(right)));
                self.define(|to| Op::Binary(to, function, left, right))
            }
        })
    }
}

/// Making and matching terms.
impl<'t> Selection<'t, '_> {
    fn head(&mut self) {
        // Variables go first, so that each is known by the register where it arrives.
        let args = self.tree.head.iter().copied().enumerate();
        let is_variable = |(_, arg): &(usize, Arg)| matches!(arg, Arg::Var(_));
        for (at, arg) in args.clone().filter(is_variable).chain(args.filter(|it| !is_variable(it)))
        {
            self.matching(arg, Input::Temp(Temp::new(at)));
        }
    }

    fn unify(&mut self, left: Arg<'t>, right: Arg<'t>) {
        let fitness_as_pattern = |arg| match arg {
            Arg::Var(var) if self.values[var].is_none() => 2,
            Arg::Structure(..) => 1,
            _ => 0,
        };
        let swap = fitness_as_pattern(left) < fitness_as_pattern(right);
        let (pattern, value) = if swap { (right, left) } else { (left, right) };
        let value = self.input(value);
        self.matching(pattern, value);
    }

    fn matching(&mut self, pattern: Arg<'t>, value: Input) {
        let known = match pattern {
            Arg::Constant(word) => Input::Constant(word),
            Arg::Var(var) => match self.values[var] {
                Some(known) => known,
                None => return self.bind(var, value),
            },
            Arg::Structure(name, args) => return self.unpack(value, name, args),
        };
        self.ops.push(match (value, known) {
            _ if value == known => return,
            (Input::Temp(left), Input::Temp(right)) => Op::GetValue(left, right),
            (Input::Temp(term), Input::Constant(word))
            | (Input::Constant(word), Input::Temp(term)) => Op::GetConstant(term, word),
            (Input::Constant(_), Input::Constant(_)) => Op::Fail,
        });
    }

    fn unpack(&mut self, value: Input, name: Symbol, args: &'t [Arg<'t>]) {
        let mut pending = vec![(self.materialize(value), name, args)];
        while let Some((term, name, args)) = pending.pop() {
            self.ops.push(Op::GetStructure(term, name, args.len() as u32));
            let siblings = pending.len();
            for &arg in args {
                match arg {
                    Arg::Structure(name, args) => {
                        pending.push((self.define(Op::UnifyVariable), name, args));
                    }
                    _ => self.argument(arg),
                }
            }
            // Left to right, so that a list needs the same few registers at any length.
            pending[siblings..].reverse();
        }
    }

    fn build(&mut self, name: Symbol, args: &'t [Arg<'t>]) -> Temp {
        // Right to left, so that a list needs the same few registers at any length.
        let nested = args.iter().rev().filter(|arg| matches!(arg, Arg::Structure(..)));
        let mut built: Vec<Input> = nested.map(|&arg| self.input(arg)).collect();
        let term = self.define(|to| Op::PutStructure(to, name, args.len() as u32));
        for &arg in args {
            match built.pop_if(|_| matches!(arg, Arg::Structure(..))) {
                Some(nested) => self.ops.push(Op::Unify(nested)),
                None => self.argument(arg),
            }
        }
        term
    }

    /// A variable or a constant as the next argument of a structure.
    fn argument(&mut self, arg: Arg<'t>) {
        match arg {
            Arg::Var(var) if self.values[var].is_none() => self.set(var, Op::UnifyVariable),
            _ => {
                let known = self.input(arg);
                self.ops.push(Op::Unify(known));
            }
        }
    }

    fn pass(&mut self, args: &'t [Arg<'t>]) -> &'t [Passed] {
        self.arena.alloc_slice_fill_iter(args.iter().map(|&arg| match arg {
            Arg::Var(var) if self.tree.variables[var].occurs_once() => self.values[var],
            _ => Some(self.input(arg)),
        }))
    }

    /// The value of `arg`, which is made now unless it exists.
    fn input(&mut self, arg: Arg<'t>) -> Input {
        match arg {
            Arg::Constant(word) => Input::Constant(word),
            Arg::Structure(name, args) => Input::Temp(recurse(|| self.build(name, args))),
            Arg::Var(var) => self.values[var].unwrap_or_else(|| {
                let value = Input::Temp(self.define(Op::PutVariable));
                self.bind(var, value);
                value
            }),
        }
    }

    fn in_temp(&mut self, arg: Arg<'t>) -> Temp {
        let value = self.input(arg);
        self.materialize(value)
    }

    fn materialize(&mut self, value: Input) -> Temp {
        match value {
            Input::Temp(temp) => temp,
            Input::Constant(word) => self.define(|to| Op::PutConstant(to, word)),
        }
    }

    fn set(&mut self, var: Var, op: fn(Temp) -> Op<'t>) {
        let temp = self.define(op);
        self.bind(var, Input::Temp(temp));
    }

    fn bind(&mut self, var: Var, value: Input) {
        self.values[var] = Some(value);
        self.trail.push(var);
    }

    /// Adds the op that sets a new temporary.
    fn define(&mut self, op: impl FnOnce(Temp) -> Op<'t>) -> Temp {
        let temp = self.temp();
        self.ops.push(op(temp));
        temp
    }

    fn temp(&mut self) -> Temp {
        self.temps += 1;
        Temp::new(self.temps - 1)
    }
}
