//! Blocks of code, and the raw pointers into them that the machine runs on.
//!
//! These are sound because a block is dropped only by the sweep, once no register, frame, choice
//! point or continuation points into it; because links last as long as the machine; and because
//! translated code, like the verified code that it comes from, never runs off its end.

#![allow(unsafe_code)]

use std::ops::Range;
use std::ptr::with_exposed_provenance;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use flora_format::object::Place;

use super::switch::{Shortcut, Switch};
use super::{Op, Registers};
use crate::program::PredicateId;
use crate::term::Cell;

/// A pointer to a value that a block or a predicate owns.
pub struct Pinned<T>(usize, std::marker::PhantomData<fn() -> T>);

impl<T> Clone for Pinned<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Pinned<T> {}

impl<T> Pinned<T> {
    #[inline(always)]
    pub(super) fn new(value: &T) -> Self {
        Pinned(std::ptr::from_ref(value).expose_provenance(), std::marker::PhantomData)
    }

    #[inline(always)]
    pub fn get<'a>(self) -> &'a T {
        // SAFETY: the module's invariant. The value is boxed, so it has not moved.
        unsafe { &*with_exposed_provenance(self.0) }
    }
}

/// The address of an op.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(usize);

impl Pc {
    #[inline(always)]
    pub fn of(op: &'static Op) -> Pc {
        Pc(Pinned::new(op).0)
    }

    pub(super) fn first_of(ops: &[Op]) -> Pc {
        Pc(ops.as_ptr().expose_provenance())
    }

    #[inline(always)]
    pub fn op<'a>(self) -> &'a Op {
        // SAFETY: the module's invariant.
        unsafe { &*with_exposed_provenance(self.0) }
    }

    #[inline(always)]
    pub fn next(self) -> Pc {
        self.offset(1)
    }

    #[inline(always)]
    pub fn offset(self, ops: i32) -> Pc {
        Pc(self.0.wrapping_add_signed(ops as isize * size_of::<Op>() as isize))
    }

    /// For keeping in a frame or a choice point.
    #[inline(always)]
    pub fn to_cell(self) -> Cell {
        Cell::from_bits(self.0 as u64)
    }

    #[inline(always)]
    pub fn from_cell(cell: Cell) -> Pc {
        Pc(cell.bits() as usize)
    }

    /// The clauses that a choice point with this alternative has yet to try.
    pub fn clauses_left(self) -> impl Iterator<Item = Pc> {
        let retries = |pc: &Pc| matches!(pc.op(), Op::RetryClause { .. }).then(|| pc.next());
        std::iter::successors(Some(self), retries).filter_map(|pc| match *pc.op() {
            Op::RetryClause { clause, .. } | Op::TrustClause { clause, .. } => Some(clause),
            _ => None,
        })
    }

    /// The site of an op that knows its own position in its block.
    pub fn site_at<'a>(self, position: u32) -> Site<'a> {
        match self.offset(-(position as i32)).op() {
            Op::Header(info) => Site { info: info.get(), position },
            _ => unreachable!("a block starts with its header"),
        }
    }

    /// The site of any op in a block.
    pub fn site<'a>(self) -> Site<'a> {
        let at_header =
            |&position: &u32| matches!(self.offset(-(position as i32)).op(), Op::Header(_));
        self.site_at((0..).find(at_header).unwrap_or_default())
    }
}

/// What is known of a block, beside its ops.
#[derive(Default)]
pub struct BlockInfo {
    /// The user's file, if the code comes from one.
    pub source: Option<Arc<str>>,
    /// Whether the running program has made the code.
    pub is_asserted: AtomicBool,
    /// Each place holds from its position up to the next.
    pub places: Vec<(u32, Place)>,
    /// For each slot of the frame, the positions between its save and its last use.
    pub lifetimes: Vec<Range<u32>>,
    /// The terms in the ops, for the sweep.
    pub constants: Vec<Cell>,
    #[allow(clippy::vec_box, reason = "ops point at the switches")]
    pub switches: Vec<Box<Switch>>,
}

impl BlockInfo {
    /// Whether the code is neither the library's nor derived from the axioms.
    pub fn is_users(&self) -> bool {
        self.source.is_some() || self.is_asserted.load(Ordering::Relaxed)
    }
}

/// A position in a block.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub info: &'a BlockInfo,
    pub position: u32,
}

impl<'a> Site<'a> {
    /// The slots of the frame that are set here and may be used later.
    pub fn live_slots(self) -> impl Iterator<Item = usize> + use<'a> {
        let lifetimes = self.info.lifetimes.iter().enumerate();
        lifetimes.filter(move |(_, life)| life.contains(&self.position)).map(|(slot, _)| slot)
    }

    pub fn origin(self) -> Option<(Arc<str>, Place)> {
        let after = self.info.places.partition_point(|&(start, _)| start <= self.position);
        let (_, place) = *self.info.places.get(after.saturating_sub(1))?;
        Some((self.info.source.clone()?, place)).filter(|_| place.line > 0)
    }
}

pub struct Block {
    ops: Box<[Op]>,
    info: Box<BlockInfo>,
}

impl Block {
    /// The first of `ops` is a placeholder for the header.
    pub(super) fn new(mut ops: Vec<Op>, info: BlockInfo) -> Block {
        let info = Box::new(info);
        ops[0] = Op::Header(Pinned::new(&*info));
        Block { ops: ops.into(), info }
    }

    /// A block of ops that need no frame and name no term.
    pub fn of(ops: &[Op]) -> Block {
        Block::new([&[Op::Fail], ops].concat(), BlockInfo::default())
    }

    #[inline]
    pub fn entry(&self) -> Pc {
        Pc::first_of(&self.ops).next()
    }

    pub fn span(&self) -> Range<Pc> {
        self.entry().offset(-1)..self.entry().offset(self.ops.len() as i32)
    }

    pub fn has_source(&self) -> bool {
        self.info.source.is_some()
    }

    pub fn set_asserted(&self, is_asserted: bool) {
        self.info.is_asserted.store(is_asserted, Ordering::Relaxed);
    }

    pub fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.ops.iter().filter_map(|op| match *op {
            Op::Call { link, .. }
            | Op::Execute { link, .. }
            | Op::DeallocateExecute { link, .. } => Some(link.get().predicate()),
            _ => None,
        })
    }

    pub fn constants(&self) -> &[Cell] {
        &self.info.constants
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ops) + size_of::<BlockInfo>() + size_of_val(&*self.info.constants)
    }
}

/// What calls go through, so that a predicate can be redefined under its callers.
pub struct Link {
    entry: std::cell::Cell<Pc>,
    shortcut: std::cell::Cell<Option<Shortcut>>,
    pub arity: usize,
    stub: Op,
}

pub type LinkRef = Pinned<Link>;

impl Link {
    pub fn new(predicate: PredicateId, arity: usize) -> Box<Link> {
        let link = Box::new(Link {
            entry: Pc(0).into(),
            shortcut: None.into(),
            arity,
            stub: Op::Unlinked(predicate),
        });
        link.unlink();
        link
    }

    pub fn predicate(&self) -> PredicateId {
        let Op::Unlinked(predicate) = self.stub else { unreachable!("the stub never changes") };
        predicate
    }

    pub fn reference(&self) -> LinkRef {
        Pinned::new(self)
    }

    #[inline(always)]
    pub fn entry(&self) -> Pc {
        self.entry.get()
    }

    /// Where a call with these arguments starts.
    #[inline(always)]
    pub fn target(&self, registers: &Registers) -> Pc {
        self.shortcut.get().and_then(|shortcut| shortcut.target(registers)).unwrap_or(self.entry())
    }

    pub fn is_linked(&self) -> bool {
        !matches!(self.entry().op(), Op::Unlinked(_))
    }

    pub fn set(&self, entry: Pc) {
        self.entry.set(entry);
        self.shortcut.set(match *entry.op() {
            Op::Switch { term, cases } => Some(cases.get().shortcut(term)),
            _ => None,
        });
    }

    /// Sends the next call to the linker.
    pub fn unlink(&self) {
        self.set(Pc(Pinned::new(&self.stub).0));
    }
}
