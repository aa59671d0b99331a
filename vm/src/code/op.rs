//! The ops that the machine runs. They are never stored, so they are free to change.
//!
//! Jumps count ops from the jumping one. A test whose `otherwise` is 0 backtracks.

use std::cmp::Ordering;

use flora_format::object::{Comparison, TypeTest};

use super::block::Pinned;
use super::switch::Switch;
use super::{BlockInfo, LinkRef, Pc, R};
use crate::arithmetic::{Binary, Unary};
use crate::machine::{Control, Deterministic};
use crate::program::PredicateId;
use crate::term::{Atom, Cell, Functor};

#[derive(Clone, Copy)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Op {
    /// Starts a block, and is not run.
    Header(Pinned<BlockInfo>),

    Move { to: R, from: R },
    /// Two moves, in order.
    Move2 { to: [R; 2], from: [R; 2] },
    Save { from: R, slot: u32 },
    /// Saves to consecutive slots.
    Save2 { from: [R; 2], slot: u32 },
    Save3 { from: [R; 3], slot: u32 },
    Save4 { from: [R; 4], slot: u32 },
    Load { to: R, slot: u32 },
    Load2 { to: [R; 2], slots: [u16; 2] },
    Load3 { to: [R; 3], slots: [u16; 3] },

    GetValue { left: R, right: R },
    GetConstant { term: R, value: Cell },
    /// Goes on to the reads that follow, or binds a variable and jumps to pushes.
    GetList { term: R, unbound: i32 },
    GetStructure { term: R, unbound: i32, functor: Functor },
    /// Unifies with `[Head|Tail]`, both new.
    GetPair { term: R, head: R, tail: R },
    /// Unifies with `[Head|Tail]`, where only the tail is new.
    GetPairOnto { term: R, head: R, tail: R },

    /// These read the arguments of the compound that the last get found.
    Read { to: R, index: u32 },
    Read2 { to: [R; 2], index: u32 },
    Read3 { to: [R; 3], index: u32 },
    ReadValue { from: R, index: u32 },
    ReadConstant { index: u32, value: Cell },

    /// Makes room on the heap.
    Reserve(u32),
    PutConstant { to: R, value: Cell },
    /// Starts a compound, whose arguments are pushed next.
    PutList { to: R },
    PutStructure { to: R, functor: Functor },
    PutPair { to: R, head: R, tail: R },
    PushVariable { to: R },
    PushValue { from: R },
    PushValue2 { from: [R; 2] },
    PushConstant(Cell),

    Allocate { slots: u32 },
    Deallocate,
    /// `user` calls are remembered for error messages. `under_cut`: a later cut would prune it.
    Call { user: bool, under_cut: bool, position: u32, link: LinkRef },
    Execute { user: bool, link: LinkRef },
    DeallocateExecute { user: bool, link: LinkRef },
    Proceed,
    DeallocateProceed,
    Fail,
    Jump(i32),

    Try { alternative: i32 },
    /// `framed`: the current frame is this code's own.
    Trust { framed: bool, position: u32 },
    MarkEntry { to: R },
    Mark { to: R },
    Cut { mark: R },
    CutSlot { slot: u32 },
    SoftCut { slot: u32 },

    Test { test: TypeTest, term: R, otherwise: i32 },
    Order { holds: Outcomes, left: R, right: R, otherwise: i32 },
    Compare { holds: Outcomes, left: R, right: R, otherwise: i32 },
    /// Compares with a small integer.
    CompareInt { holds: Outcomes, left: R, otherwise: i32, right: Cell },
    Evaluate { to: R, from: R },
    Add { to: R, left: R, right: R },
    AddInt { to: R, left: R, right: Cell },
    Subtract { to: R, left: R, right: R },
    Unary { to: R, from: R, function: &'static Unary },
    Binary { to: R, left: R, right: R, function: &'static Binary },
    /// Raises the error for a function that does not exist.
    Unevaluable(Functor),

    /// Picks clauses by one argument.
    Switch { term: R, cases: Pinned<Switch> },
    /// Runs a clause, and leaves the next op as the alternative.
    TryClause { arity: u16, clause: Pc },
    RetryClause { arity: u16, clause: Pc },
    TrustClause { arity: u16, clause: Pc },
    Enter(Pc),

    /// Finds a predicate's definition, and runs it.
    Unlinked(PredicateId),
    /// Picks rows and clauses through an index.
    Select(PredicateId),
    /// Calls the embedding program.
    Foreign(PredicateId),
    /// Goes through the predicate's tables. Its clauses start at the next op.
    Tabled(PredicateId),
    /// As `Tabled`, for a predicate with table options.
    TabledSpecially(PredicateId),
    /// Leaves the module's rules with a variable predicate as an alternative to the clauses.
    Served(PredicateId),
    /// Says in which module an argument is to be read.
    Qualify { term: R, module: Atom },
    Builtin(PredicateId, Deterministic),
    /// A built-in that chooses where to go on, or a choice point that the machine itself resumes.
    Control(Control),
    /// As `Control`, as the return address of a frame that the machine itself pushed.
    Return(Control),
    /// As `Control`, for a choice point that no cut may drop, as the machine keeps state for it. Only
    /// a false mark, in an altered object, would reach one.
    Barrier(Control),
    /// Leaves the loop with a solution, or without.
    Stop { solved: bool },
}

const _: () = assert!(size_of::<Op>() == 16);

/// The orderings for which a comparison holds.
#[derive(Clone, Copy)]
pub struct Outcomes(u8);

impl Outcomes {
    #[inline(always)]
    pub fn include(self, order: Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 != 0
    }

    /// Whether it tells only equal from unequal.
    #[inline(always)]
    pub fn ignore_direction(self) -> bool {
        self.include(Ordering::Less) == self.include(Ordering::Greater)
    }
}

impl From<Comparison> for Outcomes {
    fn from(comparison: Comparison) -> Outcomes {
        Outcomes(match comparison {
            Comparison::Less => 0b001,
            Comparison::Equal => 0b010,
            Comparison::LessOrEqual => 0b011,
            Comparison::Greater => 0b100,
            Comparison::NotEqual => 0b101,
            Comparison::GreaterOrEqual => 0b110,
        })
    }
}

impl Op {
    /// Whether a cut stops at a choice point with this alternative.
    #[inline(always)]
    pub fn bars_cuts(&self) -> bool {
        matches!(self, Op::Barrier(_) | Op::Stop { .. })
    }
}
