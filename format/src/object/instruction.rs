//! The stored instruction set: a load-store WAM in which every variable lives on the heap.
//!
//! Code starts with the arguments in the first registers, and only jumps forward. A call destroys
//! all registers, so values that outlive it are saved in the slots of a frame. Choosing among
//! clauses takes no instruction: the machine does it from their keys.

use serde::{Deserialize, Serialize};

use super::{PredicateId, Symbol, Word};

/// How many registers there are.
pub const REGISTERS: usize = 1024;

/// A register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reg(pub u16);

/// A slot of the frame. One `Save` sets it, on every path to every use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Slot(pub u32);

/// The number of a later instruction of the same code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label(pub u32);

/// A register, or a ground term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Value {
    Reg(Reg),
    Constant(Word),
}

/// Where a test goes when it fails: to a label, keeping the registers, or (`None`) it backtracks.
pub type Otherwise = Option<Label>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// The type tests of ISO Prolog, by their names, and one more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TypeTest {
    Var,
    Nonvar,
    Atom,
    Number,
    Integer,
    Float,
    Atomic,
    Compound,
    Callable,
    /// `'$operand'/1`: as `Number`, but a variable is an error, and a failure warns once.
    Operand,
}

/// An operand together with what its instruction does to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reads(Reg),
    Writes(Reg),
    Uses(Value),
    ReadsSlot(Slot),
    WritesSlot(Slot),
    Target(Label),
    OnFailure(Otherwise),
    Ground(Word),
    Name(Symbol),
    Count(u32),
    Callee(PredicateId),
    Relation(Comparison),
    Type(TypeTest),
}

macro_rules! instructions {
    ($($(#[$meaning:meta])+ $name:ident $mnemonic:literal
        $({ $($field:ident: $type:ty as $role:ident),+ })?;)+) => {
        /// An instruction's opcode is its position here, so new ones go at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Instruction {
            $($(#[$meaning])+ $name $({ $($field: $type),+ })?,)+
        }

        impl Instruction {
            pub fn mnemonic(&self) -> &'static str {
                match self {
                    $(Self::$name { .. } => $mnemonic,)+
                }
            }

            /// Shows `visit` each operand, in order.
            pub fn operands(&self, mut visit: impl FnMut(Operand)) {
                match *self {
                    $(Self::$name $({ $($field),+ })? => { $($(visit(Operand::$role($field));)+)? })+
                }
            }
        }
    };
}

instructions! {
    /// Copies a register.
    Move "move" { to: Reg as Writes, from: Reg as Reads };
    /// Copies a register to the frame.
    Save "save" { to: Slot as WritesSlot, from: Reg as Reads };
    /// Copies a slot to a register.
    Load "load" { to: Reg as Writes, from: Slot as ReadsSlot };

    /// Unifies two registers.
    GetValue "get_value" { left: Reg as Reads, right: Reg as Reads };
    /// Unifies a register with a ground term.
    GetConstant "get_constant" { term: Reg as Reads, value: Word as Ground };
    /// Unifies a register with a compound. Exactly `arity` `unify_*` instructions follow.
    GetStructure "get_structure" { term: Reg as Reads, name: Symbol as Name, arity: u32 as Count };

    /// Makes a variable.
    PutVariable "put_variable" { to: Reg as Writes };
    /// Sets a register to a ground term.
    PutConstant "put_constant" { to: Reg as Writes, value: Word as Ground };
    /// Makes a compound. Exactly `arity` `unify_*` instructions follow; none may name `to`.
    PutStructure "put_structure" { to: Reg as Writes, name: Symbol as Name, arity: u32 as Count };

    /// The next argument goes to a register.
    UnifyVariable "unify_variable" { to: Reg as Writes };
    /// The next argument unifies with a register.
    UnifyValue "unify_value" { from: Reg as Reads };
    /// The next argument unifies with a ground term.
    UnifyConstant "unify_constant" { value: Word as Ground };
    /// The next argument is of no interest.
    UnifyVoid "unify_void";

    /// Pushes the frame, and saves the continuation in it.
    Allocate "allocate";
    /// Pops the frame, and restores the continuation.
    Deallocate "deallocate";
    /// Calls a predicate and comes back. Needs the frame.
    Call "call" { predicate: PredicateId as Callee };
    /// Calls a predicate last. The frame must be gone.
    Execute "execute" { predicate: PredicateId as Callee };
    /// Succeeds. The frame must be gone.
    Proceed "proceed";
    /// Backtracks.
    Fail "fail";
    /// Goes on at a label, keeping the registers.
    Jump "jump" { to: Label as Target };

    /// Pushes a choice point that resumes at a `trust`, with the frame (if any) but no registers.
    Try "try" { alternative: Label as Target };
    /// Pops the choice point of the one `try` that names it. Nothing else leads here.
    Trust "trust";
    /// Marks the choice points older than this predicate's call. Only before any `call` or `trust`.
    MarkEntry "mark_entry" { to: Reg as Writes };
    /// Marks the choice points that exist now.
    Mark "mark" { to: Reg as Writes };
    /// Drops the choice points younger than a mark.
    Cut "cut" { mark: Reg as Reads };
    /// As `cut`. A mark that has been saved is used only from its slot.
    CutSlot "cut_slot" { mark: Slot as ReadsSlot };
    /// Disables the choice point that was pushed right after a mark, and keeps the younger ones.
    SoftCut "soft_cut" { mark: Slot as ReadsSlot };

    /// Tests a term's type.
    Test "test" { test: TypeTest as Type, term: Reg as Reads, otherwise: Otherwise as OnFailure };
    /// Compares two terms in the standard order.
    Order "order" {
        relation: Comparison as Relation,
        left: Value as Uses, right: Value as Uses, otherwise: Otherwise as OnFailure
    };
    /// Evaluates two expressions and compares the numbers.
    Compare "compare" {
        relation: Comparison as Relation,
        left: Value as Uses, right: Value as Uses, otherwise: Otherwise as OnFailure
    };
    /// Evaluates an expression.
    Evaluate "evaluate" { to: Reg as Writes, value: Value as Uses };
    /// Evaluates an expression and applies the arithmetic function of this name.
    Unary "unary" { to: Reg as Writes, function: Symbol as Name, value: Value as Uses };
    /// Evaluates two expressions and applies the arithmetic function of this name.
    Binary "binary" {
        to: Reg as Writes, function: Symbol as Name, left: Value as Uses, right: Value as Uses
    };
}
