//! What the machine attends to between steps: signals, garbage, and its memory limit.
//!
//! All of it hangs on one comparison per call, of the heap's top with a limit. Whoever wants
//! attention sets that limit to zero.

use super::signal::Shared;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Activity, Bag, Machine, Outcome, Settings};
use crate::program::PredicateId;
use crate::term::{Addr, Cell, Heap, Undo};

const CELL: usize = size_of::<Cell>();
/// The heap grows by at least this many cells between collections.
const NURSERY: usize = 1 << 18;
/// The stores grow by at least this many bytes between reviews.
pub(super) const REVIEW_STEP: usize = 4 << 20;

pub struct Attention {
    pub(super) shared: Arc<Shared>,
    settings: Settings,
    collect_at: Addr,
    /// The bytes of the program, the tables and the pool at the last review.
    stored: usize,
    /// How many bytes they may grow by before the next.
    pub(super) allowance: isize,
    /// The size of the pool at which it is swept.
    sweep_at: usize,
    /// Whether the exception in flight must end the query.
    pub is_fatal: bool,
}

impl Attention {
    pub fn new(settings: Settings, heap: &Heap) -> Attention {
        Attention {
            shared: Arc::default(),
            settings,
            collect_at: heap.top + NURSERY,
            stored: 0,
            allowance: REVIEW_STEP as isize,
            sweep_at: REVIEW_STEP,
            is_fatal: false,
        }
    }

    #[inline(always)]
    pub fn request(&self) {
        self.shared.heap_limit.store(0, Ordering::Relaxed);
    }

    pub fn take_sample_request(&self) -> bool {
        self.shared.wants_sample.swap(false, Ordering::SeqCst)
    }

    /// An entry for the trail that lowers the limit to next to nothing when it is undone.
    pub fn request_on_undo(&self) -> Undo {
        let address = Addr::from_bits(self.shared.heap_limit.as_ptr().expose_provenance());
        Undo { address, old: Cell::count(0) }
    }
}

impl Machine {
    pub fn keeps_sources(&self) -> bool {
        self.attention.settings.keeps_sources
    }

    /// For what is loaded from now on.
    pub fn keep_sources(&mut self) {
        self.attention.settings.keeps_sources = true;
    }

    #[inline(always)]
    pub(crate) fn needs_attention(&self) -> bool {
        self.terms.heap.top.bits() >= self.attention.shared.heap_limit.load(Ordering::Relaxed)
    }

    /// For loops that make no call. No register may be in use.
    #[inline(always)]
    pub(crate) fn attend_if_needed(&mut self) -> Outcome<()> {
        if self.needs_attention() { self.attend(0) } else { Ok(()) }
    }

    /// Says that the program or the tables have grown, or hold more garbage, by about `bytes`.
    #[inline(always)]
    pub(crate) fn charge(&mut self, bytes: usize) {
        self.attention.allowance -= bytes as isize;
        if self.attention.allowance < 0 {
            self.attention.request();
        }
    }

    /// As [`charge`](Self::charge), for an entry with its places in the indexes.
    #[inline(always)]
    pub(crate) fn charge_row(&mut self, arity: usize) {
        self.charge(arity * 16 + 32);
    }

    /// Says that the heap has no garbage from `start` on. If that is most of it, collecting can wait.
    pub(crate) fn note_live_since(&mut self, start: Addr) {
        let heap = &self.terms.heap;
        if heap.top - start > start - heap.base() {
            self.attention.collect_at = self.attention.collect_at.max(heap.top + NURSERY);
        }
    }

    /// Says that much may have become garbage.
    pub(crate) fn review_soon(&mut self) {
        self.charge(self.attention.allowance.max(0) as usize / 4 + 1024);
    }

    #[inline(always)]
    pub(crate) fn pool_bytes(&self) -> usize {
        self.terms.pool.bytes() + self.terms.atoms.bytes()
    }

    /// Says that so many more bytes of the pool, or fewer, are known to be in use.
    pub(crate) fn postpone_sweep(&mut self, bytes: isize) {
        self.attention.sweep_at = self.attention.sweep_at.saturating_add_signed(bytes);
    }

    /// Says that atoms or pooled terms may have been made.
    #[inline(always)]
    pub(crate) fn watch_pool(&self) {
        if self.pool_bytes() > self.attention.sweep_at {
            self.attention.request();
        }
    }

    /// Refuses to build a term of `cells` that the memory limit has no room for.
    pub(crate) fn require_room(&mut self, cells: usize) -> Outcome<()> {
        let heap = &self.terms.heap;
        let fits = cells.saturating_mul(CELL) <= self.attention.settings.memory
            && heap.used().saturating_add(cells) < heap.capacity() / 4 * 3;
        if fits { Ok(()) } else { Err(self.out_of("memory")) }
    }

    pub(super) fn stack_bytes(&self) -> usize {
        (self.terms.heap.used() + self.terms.heap.trail.len() * 2 + self.stacks.cells()) * CELL
    }

    /// The bytes in use, as of the last review.
    pub(super) fn memory_used(&self) -> usize {
        self.stack_bytes() + self.attention.stored
    }

    /// A safe point: the only terms outside the stacks are in the first `arity` registers.
    #[cold]
    #[inline(never)]
    pub(crate) fn attend(&mut self, arity: usize) -> Outcome<()> {
        self.roll_back();
        self.sample_if_due(Machine::activity);
        let Settings { memory, collect_always, .. } = self.attention.settings;
        let is_pressed = collect_always || self.memory_used() > memory;
        let must_sweep = is_pressed || self.pool_bytes() > self.attention.sweep_at;
        if must_sweep || self.terms.heap.top >= self.attention.collect_at {
            self.collect_heap(arity);
            let spare = memory.saturating_sub(self.memory_used()).max(memory / 16);
            let step = (self.stack_bytes().max(NURSERY * CELL)).min(spare) / CELL;
            self.attention.collect_at = self.terms.heap.top + step;
            self.sample_if_due(|_| Activity::CollectingGarbage);
        }
        if must_sweep || self.attention.allowance < 0 {
            self.review(arity, must_sweep);
            self.sample_if_due(|_| Activity::CollectingGarbage);
            if self.memory_used() > memory && !must_sweep {
                return self.attend(arity);
            }
        }

        self.terms.heap.reserve(0);
        let limit = if collect_always || self.tracing.is_on {
            0
        } else {
            self.terms.heap.limit().min(self.attention.collect_at).bits()
        };
        self.attention.shared.heap_limit.store(limit, Ordering::SeqCst);
        self.heed_signal()?;
        self.heed_deadline()?;
        if self.memory_used() > memory { Err(self.out_of("memory")) } else { Ok(()) }
    }

    /// For long work without a safe point, which holds so many `bytes` that no review has seen.
    pub(crate) fn heed_limits(&mut self, bytes: usize, table: Option<PredicateId>) -> Outcome<()> {
        self.heed_signal()?;
        self.heed_deadline()?;
        if self.memory_used() + bytes <= self.attention.settings.memory {
            return Ok(());
        }
        Err(self.exhausted("memory", table.map(|id| ("table", id))))
    }

    /// Frees what it can of the stores, measures them, and sets the next review.
    fn review(&mut self, arity: usize, sweep_pool: bool) {
        self.sweep_stores();
        self.stacks.shrink();
        self.terms.heap.shrink();
        if sweep_pool {
            self.sweep_pool(arity);
        }
        self.drop_cut_solutions();
        let bags: usize = self.bags.iter().map(Bag::bytes).sum();
        let stored = self.program.bytes()
            + self.tables.bytes()
            + self.pool_bytes()
            + bags
            + self.environment.bytes()
            + self.journal.bytes();
        self.attention.stored = stored;
        let memory = self.attention.settings.memory;
        let spare = memory.saturating_sub(self.memory_used()) / 2 + memory / 64;
        let step = self.memory_used().max(REVIEW_STEP).min(spare);
        self.attention.allowance = step as isize;
        if sweep_pool {
            self.attention.sweep_at = self.pool_bytes() + step;
        }
    }
}
