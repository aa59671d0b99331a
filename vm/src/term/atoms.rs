//! The atom table. Unlike an interner, it gives back the atoms that nothing mentions any more.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom(u32);

impl Atom {
    #[inline(always)]
    pub const fn from_number(number: u32) -> Atom {
        Atom(number)
    }

    #[inline(always)]
    pub const fn number(self) -> u32 {
        self.0
    }
}

macro_rules! well_known {
    ($($name:ident $text:literal)+) => {
        const WELL_KNOWN: &[&str] = &[$($text),+];

        /// The atoms that the machine itself tests for.
        pub mod atom {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Number { $($name),+ }
            $(pub const $name: super::Atom = super::Atom(Number::$name as u32);)+
        }
    };
}

well_known! {
    NIL "[]"  DOT "."  COMMA ","  SEMICOLON ";"  IF "->"  SOFT_IF "*->"  CUT "!"  NECK ":-"
    COLON ":"  SLASH "/"  MINUS "-"  TRUE "true"  ERROR "error"  CALL "call"
    USER "user"  SYSTEM "system"  DELAY "$delay"  HALT "$halt"  UNDEFINED "undefined"
    LESS "<"  EQUAL "="  GREATER ">"  INS "ins"  DEL "del"  ASSERT "assert"
}

pub struct Atoms {
    names: Vec<Box<str>>,
    /// Each atom with half of its hash, so that growing the table reads no names.
    table: HashTable<(Atom, u32)>,
    free: Vec<Atom>,
    text_bytes: usize,
}

fn spread(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Atoms {
    pub fn new() -> Atoms {
        let mut atoms =
            Atoms { names: Vec::new(), table: HashTable::new(), free: Vec::new(), text_bytes: 0 };
        for name in WELL_KNOWN {
            atoms.intern(name);
        }
        atoms
    }

    pub fn reserve(&mut self, count: usize) {
        self.names.reserve(count);
        self.table.reserve(count, |&(_, half)| spread(half));
    }

    pub fn intern(&mut self, name: &str) -> Atom {
        let half = FxBuildHasher.hash_one(name) as u32;
        let names = &mut self.names;
        let same = |&(atom, hash): &(Atom, u32)| hash == half && *names[atom.0 as usize] == *name;
        match self.table.entry(spread(half), same, |&(_, half)| spread(half)) {
            Entry::Occupied(known) => known.get().0,
            Entry::Vacant(place) => {
                let atom = self.free.pop().unwrap_or_else(|| {
                    names.push(Box::default());
                    Atom(names.len() as u32 - 1)
                });
                names[atom.0 as usize] = name.into();
                self.text_bytes += name.len();
                place.insert((atom, half));
                atom
            }
        }
    }

    #[inline]
    pub fn name(&self, atom: Atom) -> &str {
        &self.names[atom.0 as usize]
    }

    /// One more than the highest atom number.
    pub fn bound(&self) -> usize {
        self.names.len()
    }

    pub fn bytes(&self) -> usize {
        self.text_bytes + self.table.len() * 40
    }

    /// Frees the atoms whose numbers are not in `live`.
    pub fn sweep(&mut self, live: &Bits) {
        self.table.retain(|&mut (atom, _)| {
            let number = atom.0 as usize;
            let keep = number < WELL_KNOWN.len() || live.contains(number);
            if !keep {
                self.text_bytes -= std::mem::take(&mut self.names[number]).len();
                self.free.push(atom);
            }
            keep
        });
    }
}
