//! The pool: terms that outlive backtracking, each stored once.
//!
//! Rows, calls, answers and code refer to compounds and large numbers by one word that points
//! here. Equal terms have equal words, so these are compared and hashed in one step, and a ground
//! one is used in place, without being copied to the heap.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::HashTable;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::{Addr, Area, Atom, Atoms, Bits, Cell, Functor, Stored, View};

/// A number that does not fit a cell.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Boxed {
    Int(BigInt),
    /// The bits of a double.
    Float(u64),
}

impl Boxed {
    fn bytes(&self) -> usize {
        match self {
            Boxed::Int(value) => 48 + value.bits() as usize / 8,
            Boxed::Float(_) => 48,
        }
    }
}

pub struct Pool {
    area: Area,
    top: Addr,
    compounds: HashTable<Cell>,
    /// The gaps between the compounds that the last sweep left, the largest last.
    holes: Vec<Range<Addr>>,
    numbers: Vec<Boxed>,
    number_table: HashTable<u32>,
    free_numbers: Vec<u32>,
    bytes: usize,
}

/// What a compound costs beyond its cells.
const TABLE_BYTES: usize = 14;

fn hash(functor: Functor, args: impl Iterator<Item = Cell>) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_u64(functor.cell().bits());
    args.for_each(|arg| hasher.write_u64(arg.bits()));
    hasher.finish()
}

fn cells_of(functor: Functor) -> usize {
    functor.arity() + usize::from(functor != Functor::LIST)
}

impl Pool {
    pub fn new(capacity: usize) -> Pool {
        let area = Area::reserve(capacity);
        Pool {
            top: area.base(),
            area,
            compounds: HashTable::new(),
            holes: Vec::new(),
            numbers: Vec::new(),
            number_table: HashTable::new(),
            free_numbers: Vec::new(),
            bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The compound of these stored words, if the pool has it.
    pub fn find(&self, functor: Functor, args: &[Cell]) -> Option<Cell> {
        let same = |known: &Cell| {
            let (known_functor, known_args) = known.parts();
            known_functor == functor && known_args.eq(args.iter().copied())
        };
        self.compounds.find(hash(functor, args.iter().copied()), same).copied()
    }

    /// The stored word for a compound of stored words: a template, unless they are all ground.
    pub fn compound(&mut self, functor: Functor, args: &[Cell]) -> Cell {
        let compound = self.find(functor, args).unwrap_or_else(|| self.add(functor, args));
        if args.iter().any(|arg| arg.is_marker()) { Cell::template(compound) } else { compound }
    }

    fn add(&mut self, functor: Functor, args: &[Cell]) -> Cell {
        let size = cells_of(functor);
        let start = self.allocate(size);
        start.set(functor.cell());
        for (index, &arg) in args.iter().enumerate() {
            (start + (size - args.len() + index)).set(arg);
        }
        let compound = if functor == Functor::LIST { Cell::list } else { Cell::structure }(start);
        self.compounds.insert_unique(hash(functor, args.iter().copied()), compound, |known| {
            let (functor, args) = known.parts();
            hash(functor, args)
        });
        self.bytes += size * size_of::<Cell>() + TABLE_BYTES;
        compound
    }

    pub fn number(&mut self, number: Boxed) -> Cell {
        let hash = FxBuildHasher.hash_one(&number);
        let numbers = &mut self.numbers;
        if let Some(&known) = self.number_table.find(hash, |&n| numbers[n as usize] == number) {
            return Cell::boxed(known);
        }
        let index = self.free_numbers.pop().unwrap_or_else(|| {
            numbers.push(Boxed::Float(0));
            numbers.len() as u32 - 1
        });
        self.bytes += number.bytes();
        numbers[index as usize] = number;
        let rehash = |&n: &u32| FxBuildHasher.hash_one(&numbers[n as usize]);
        self.number_table.insert_unique(hash, index, rehash);
        Cell::boxed(index)
    }

    pub fn boxed(&self, index: u32) -> &Boxed {
        &self.numbers[index as usize]
    }

    fn allocate(&mut self, size: usize) -> Addr {
        let fits = |hole: &Range<Addr>| hole.end - hole.start >= size;
        if matches!(&self.holes[..], [.., next, last] if !fits(last) && fits(next)) {
            self.holes.pop();
        }
        let free = self
            .holes
            .last_mut()
            .filter(|hole| fits(hole))
            .map_or(&mut self.top, |hole| &mut hole.start);
        let start = std::mem::replace(free, *free + size);
        if self.top > self.area.committed() {
            self.area.commit(self.top);
        }
        start
    }

    /// `live` has the offset of each compound that stays.
    fn find_holes(&mut self, live: &Bits) {
        self.holes.clear();
        self.top = self.area.base();
        for start in live.iter().map(|offset| self.area.base() + offset) {
            self.holes.extend((start > self.top).then_some(self.top..start));
            let size = match start.get().stored() {
                Stored::Functor(functor) => cells_of(functor),
                _ => cells_of(Functor::LIST),
            };
            self.top = start + size;
        }
        self.holes.sort_unstable_by_key(|hole| hole.end - hole.start);
        self.area.release(self.top);
    }

    /// Frees all that is not marked, atoms too.
    pub fn sweep(&mut self, marks: Marks, atoms: &mut Atoms) {
        self.compounds.retain(|compound| {
            let live = marks.compounds.contains(compound.address() - marks.base);
            if !live {
                self.bytes -= cells_of(compound.parts().0) * size_of::<Cell>() + TABLE_BYTES;
            }
            live
        });
        self.find_holes(&marks.compounds);
        self.number_table.retain(|&mut index| {
            let live = marks.numbers.contains(index as usize);
            if !live {
                let number = std::mem::replace(&mut self.numbers[index as usize], Boxed::Float(0));
                self.bytes -= number.bytes();
                self.free_numbers.push(index);
            }
            live
        });
        atoms.sweep(&marks.atoms);
    }
}

/// The compounds, numbers and atoms that something still mentions.
pub struct Marks {
    base: Addr,
    top: Addr,
    compounds: Bits,
    numbers: Bits,
    atoms: Bits,
    pending: Vec<Cell>,
}

impl Marks {
    pub fn new(pool: &Pool, atoms: &Atoms) -> Marks {
        Marks {
            base: pool.area.base(),
            top: pool.top,
            compounds: Bits::new(pool.top - pool.area.base()),
            numbers: Bits::new(pool.numbers.len()),
            atoms: Bits::new(atoms.bound()),
            pending: Vec::new(),
        }
    }

    pub fn atom(&mut self, atom: Atom) {
        self.atoms.insert(atom.number() as usize);
    }

    pub fn has_atom(&self, atom: Atom) -> bool {
        self.atoms.contains(atom.number() as usize)
    }

    /// Marks what any words mention. Pointers that lead elsewhere than the pool are passed over.
    pub fn cells(&mut self, cells: impl IntoIterator<Item = Cell>) {
        for cell in cells {
            self.visit(cell);
            while let Some(compound) = self.pending.pop() {
                let (functor, args) = compound.parts();
                self.atom(functor.name());
                args.for_each(|arg| self.visit(arg));
            }
        }
    }

    fn visit(&mut self, cell: Cell) {
        match cell.stored() {
            Stored::Numbered(_) => {}
            Stored::Template(compound) => self.visit(compound),
            Stored::Functor(functor) => self.atom(functor.name()),
            Stored::Ground if cell.is_pointer() => {
                let address = cell.address();
                if (self.base..self.top).contains(&address)
                    && self.compounds.insert(address - self.base)
                {
                    self.pending.push(cell);
                }
            }
            Stored::Ground => match cell.view() {
                View::Atom(atom) => self.atom(atom),
                View::Boxed(index) => _ = self.numbers.insert(index as usize),
                _ => {}
            },
        }
    }
}
