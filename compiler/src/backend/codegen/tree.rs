//! A clause with its names interned, its ground terms folded and its control made explicit.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use flora_format::Offset;
use flora_format::object::{Comparison, PredicateId, Symbol, TypeTest, Word};

/// The most arguments of an [`Arg::Structure`], all of which may need a register at once.
pub const MAX_WIDTH: usize = 256;

pub struct Tree<'t> {
    pub head: &'t [Arg<'t>],
    pub body: Body<'t>,
    pub offset: Offset,
    pub variables: PrimaryMap<Var, Extent>,
    /// Every occurrence of a variable in a term, in source order.
    pub occurrences: Vec<Var>,
}

/// A variable of the clause, or a mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Var(u32);
entity_impl!(Var);

/// Where a variable is found, by positions in [`Tree::occurrences`].
#[derive(Clone, Copy)]
pub struct Extent {
    pub first: usize,
    pub last: usize,
    /// Where the arm ends that has the first occurrence, if that is in an arm.
    pub arm_end: Option<usize>,
}

impl Extent {
    pub fn occurs_once(self) -> bool {
        self.first == self.last
    }

    pub fn outlives_its_arm(self) -> bool {
        self.arm_end.is_some_and(|end| self.first < end && end <= self.last)
    }
}

#[derive(Clone, Copy)]
pub enum Arg<'t> {
    Var(Var),
    Constant(Word),
    /// A compound with a variable in it.
    Structure(Symbol, &'t [Arg<'t>]),
}

#[derive(Clone, Copy)]
pub enum Expression<'t> {
    /// A term for the machine to evaluate.
    Term(Arg<'t>),
    Unary(Symbol, &'t Expression<'t>),
    Binary(Symbol, &'t Expression<'t>, &'t Expression<'t>),
}

pub type Body<'t> = &'t [Step<'t>];

#[derive(Clone, Copy)]
pub struct Step<'t> {
    pub goal: Goal<'t>,
    pub offset: Offset,
}

#[derive(Clone, Copy)]
pub enum Goal<'t> {
    Call(PredicateId, &'t [Arg<'t>]),
    Unify(Arg<'t>, Arg<'t>),
    Is(Arg<'t>, Expression<'t>),
    Test(Test<'t>),
    Fail,
    MarkEntry(Var),
    Mark(Var),
    Cut(Var),
    SoftCut(Var),
    Choice(&'t Choice<'t>),
}

#[derive(Clone, Copy)]
pub enum Test<'t> {
    Type(TypeTest, Arg<'t>),
    Order(Comparison, Arg<'t>, Arg<'t>),
    Compare(Comparison, Expression<'t>, Expression<'t>),
}

/// Two arms. A guard picks one; without a guard, the second runs on backtracking.
pub struct Choice<'t> {
    pub guard: Option<Guard<'t>>,
    pub arms: [Body<'t>; 2],
    /// The position of the first occurrence after the choice.
    pub end: usize,
    pub only_tests: bool,
    pub keeps_registers: bool,
}

/// A condition made only of tests.
pub struct Guard<'t> {
    pub tests: Body<'t>,
    pub occurrences: Range<usize>,
}

impl<'t> Choice<'t> {
    pub fn new(guard: Option<Guard<'t>>, arms: [Body<'t>; 2], end: usize) -> Self {
        let steps = || arms.into_iter().flatten();
        let only_tests = steps().all(|step| step.goal.only_tests());
        let keeps_registers = guard.is_some() && steps().all(|step| step.goal.keeps_registers());
        Choice { guard, arms, end, only_tests, keeps_registers }
    }
}

impl Goal<'_> {
    /// Whether the goal binds and calls nothing, so that as a condition it needs no choice point.
    pub fn only_tests(&self) -> bool {
        match self {
            Goal::Test(_) | Goal::Fail => true,
            Goal::Choice(choice) => choice.only_tests,
            _ => false,
        }
    }

    /// Whether the goal runs no `call` and no `try`.
    pub fn keeps_registers(&self) -> bool {
        match self {
            Goal::Call(..) => false,
            Goal::Choice(choice) => choice.keeps_registers,
            _ => true,
        }
    }
}
