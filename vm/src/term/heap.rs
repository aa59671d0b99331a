//! The heap, where every variable lives, and the trail that undoes writes to it.

use super::{Addr, Area, Args, Cell, Functor};

/// After any check for room, this many cells may be pushed without another.
pub const SLACK: usize = 1024;

/// What a cell held before it was written.
#[derive(Clone, Copy)]
pub struct Undo {
    pub address: Addr,
    pub old: Cell,
}

/// The first cells of the heap: registers of the machine that backtracking restores.
#[derive(Clone, Copy)]
pub enum Root {
    /// The delayed literals.
    Delays,
    /// The attributed variables.
    Chain,
    /// Only its address is used, for entries of the trail.
    Fence,
    /// The goals that a query's solution still depends on.
    Residue,
}

impl Root {
    pub const ALL: [Root; 4] = [Root::Delays, Root::Chain, Root::Fence, Root::Residue];
}

pub struct Heap {
    pub top: Addr,
    /// Cells below this are older than the newest choice point, so writes to them are trailed.
    pub boundary: Addr,
    pub trail: Vec<Undo>,
    /// Whether any variable has ever been attributed.
    pub has_had_links: bool,
    area: Area,
}

impl Heap {
    pub fn new(capacity: usize) -> Heap {
        let area = Area::reserve(capacity);
        Heap {
            top: area.base(),
            boundary: area.base(),
            trail: Vec::new(),
            has_had_links: false,
            area,
        }
    }

    #[inline(always)]
    pub fn base(&self) -> Addr {
        self.area.base()
    }

    #[inline(always)]
    pub fn root(&self, root: Root) -> Addr {
        self.base() + root as usize
    }

    /// How many cells are in use.
    pub fn used(&self) -> usize {
        self.top - self.base()
    }

    pub fn capacity(&self) -> usize {
        self.area.capacity()
    }

    /// While the top is below this, the slack is there.
    #[inline(always)]
    pub fn limit(&self) -> Addr {
        self.area.committed() - SLACK
    }

    /// Whether a pointer leads into the heap, and not into the pool.
    #[inline(always)]
    pub fn owns(&self, pointer: Cell) -> bool {
        self.area.contains(pointer.address())
    }

    /// Makes room for `cells`, and for the slack after them.
    #[inline(always)]
    pub fn reserve(&mut self, cells: usize) {
        if self.top + cells >= self.limit() {
            self.area.commit(self.top + cells + SLACK + 1);
        }
    }

    /// Gives back the memory of a heap and a trail that have been much larger.
    pub fn shrink(&mut self) {
        self.area.release(self.top);
        self.trail.shrink_to(4 * self.trail.len() + (1 << 16));
    }

    /// Pushes a cell for which there is room.
    #[inline(always)]
    pub fn push(&mut self, cell: Cell) {
        debug_assert!(self.top < self.area.committed(), "pushed without room");
        let top = self.top;
        self.top = top + 1;
        top.set(cell);
    }

    /// Pushes a variable for which there is room.
    #[inline(always)]
    pub fn push_variable(&mut self) -> Cell {
        let variable = Cell::reference(self.top);
        self.push(variable);
        variable
    }

    /// Starts a structure for which there is room.
    #[inline(always)]
    pub fn push_functor(&mut self, functor: Functor) -> Cell {
        self.push(functor.cell());
        Cell::structure(self.top - 1)
    }

    /// Pushes a list cell for which there is room.
    #[inline(always)]
    pub fn push_pair(&mut self, head: Cell, tail: Cell) -> Cell {
        debug_assert!(self.top + 1 < self.area.committed(), "pushed without room");
        let top = self.top;
        self.top = top + 2;
        top.set(head);
        (top + 1).set(tail);
        Cell::list(top)
    }

    pub fn variable(&mut self) -> Cell {
        self.reserve(1);
        self.push_variable()
    }

    /// A compound whose arguments are new variables, or the atom if it has none.
    pub fn skeleton(&mut self, functor: Functor) -> (Cell, Args) {
        let term = self.compound(functor, std::iter::empty());
        (term, if functor.arity() == 0 { Args::NONE } else { term.parts().1 })
    }

    /// A compound of `args`, filled up with new variables, or the atom if it has no arguments.
    pub fn compound(&mut self, functor: Functor, args: impl IntoIterator<Item = Cell>) -> Cell {
        if functor.arity() == 0 {
            return Cell::atom(functor.name());
        }
        self.reserve(functor.arity() + 1);
        let term = if functor == Functor::LIST {
            Cell::list(self.top)
        } else {
            self.push_functor(functor)
        };
        let mut args = args.into_iter();
        for _ in 0..functor.arity() {
            self.push(args.next().unwrap_or(Cell::reference(self.top)));
        }
        term
    }

    /// `[items… | tail]`.
    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.top;
        for item in items {
            self.reserve(2);
            self.push_pair(item, Cell::list(self.top + 2));
        }
        if self.top == start {
            return tail;
        }
        (self.top - 1).set(tail);
        Cell::list(start)
    }

    /// Binds a dereferenced variable.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        let address = Addr::from_bits(variable.bits() as usize);
        address.set(value);
        if address < self.boundary {
            self.trail.push(Undo { address, old: variable });
        }
    }

    /// Overwrites a cell of the heap until backtracking.
    #[inline]
    pub fn assign(&mut self, address: Addr, value: Cell) {
        if address < self.boundary {
            self.trail.push(Undo { address, old: address.get() });
        }
        address.set(value);
    }

    /// Undoes the writes that made the trail longer than `length`.
    #[inline(always)]
    pub fn undo_to(&mut self, length: usize) {
        while self.trail.len() > length {
            if let Some(Undo { address, old }) = self.trail.pop() {
                // The journal trails the heap limit, which an interrupter writes too.
                address.set_shared(old);
            }
        }
    }

    /// Runs `attempt`, and takes back all that it binds and builds.
    pub fn tentatively<T>(&mut self, attempt: impl FnOnce(&mut Heap) -> T) -> T {
        let (top, boundary, length) = (self.top, self.boundary, self.trail.len());
        self.boundary = top;
        let outcome = attempt(self);
        self.undo_to(length);
        (self.top, self.boundary) = (top, boundary);
        outcome
    }
}
