//! Instructions over temporaries, before there are registers, slots or a frame.

use cranelift_entity::entity_impl;
use flora_format::Offset;
use flora_format::object::{Comparison, PredicateId, Symbol, TypeTest, Word};

/// The most temporaries that one [`Op::Jump`] sets.
pub const MAX_JOINED: usize = 32;

pub struct Routine<'t> {
    pub ops: Vec<Op<'t>>,
    /// The first temporaries are the arguments.
    pub arity: usize,
    pub temps: usize,
}

/// A value that is set in one place, or else by every jump to one label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Temp(u32);
entity_impl!(Temp);

/// The name of an [`Op::Label`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target(u32);
entity_impl!(Target);

impl Target {
    /// The label after all other ops.
    pub const END: Target = Target(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Temp(Temp),
    Constant(Word),
}

/// What a call or a jump hands over. `None` is a new variable.
pub type Passed = Option<Input>;

/// Those without a comment are the instructions of the same names.
#[derive(Clone, Copy)]
pub enum Op<'t> {
    /// The ops that follow stand for the goal at this offset.
    At(Offset),
    /// Only reached by the ops that name it: nothing falls into a label.
    Label(Target),
    /// Starts an arm that does not lead to the ops from one label up to the other.
    Bypass(Target, Target),
    /// Starts a guard.
    Guard,
    /// Starts a choice whose arms may lose the registers on their way to this label.
    Protect(Target),

    GetValue(Temp, Temp),
    GetConstant(Temp, Word),
    GetStructure(Temp, Symbol, u32),
    PutVariable(Temp),
    PutConstant(Temp, Word),
    PutStructure(Temp, Symbol, u32),
    UnifyVariable(Temp),
    /// `unify_value` or `unify_constant`.
    Unify(Input),

    Call(PredicateId, &'t [Passed]),
    Execute(PredicateId, &'t [Passed]),
    Proceed,
    Fail,
    /// Sets temporaries, all at once, and jumps.
    Jump(Target, &'t [(Temp, Passed)]),
    Try(Target),
    Trust,
    MarkEntry(Temp),
    Mark(Temp),
    Cut(Temp),
    SoftCut(Temp),

    Test(TypeTest, Temp, Option<Target>),
    Order(Comparison, Input, Input, Option<Target>),
    Compare(Comparison, Input, Input, Option<Target>),
    Evaluate(Temp, Input),
    Unary(Temp, Symbol, Input),
    Binary(Temp, Symbol, Input, Input),
}

impl Input {
    pub fn temp(self) -> Option<Temp> {
        match self {
            Input::Temp(temp) => Some(temp),
            Input::Constant(_) => None,
        }
    }
}

impl Op<'_> {
    /// The temporaries that must be in registers for this op.
    pub fn operands(self) -> impl Iterator<Item = Temp> {
        let operands = match self {
            Op::GetValue(left, right) => [Some(left), Some(right)],
            Op::GetConstant(term, _) | Op::GetStructure(term, ..) | Op::Test(_, term, _) => {
                [Some(term), None]
            }
            Op::Unify(input) | Op::Evaluate(_, input) | Op::Unary(_, _, input) => {
                [input.temp(), None]
            }
            Op::Order(_, left, right, _)
            | Op::Compare(_, left, right, _)
            | Op::Binary(_, _, left, right) => [left.temp(), right.temp()],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }
}
