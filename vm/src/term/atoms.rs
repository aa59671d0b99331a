//! The atom table. Unlike an interner, it gives back the atoms that nothing mentions any more.

use std::ops::Range;

use flora_format::interning::{NameIndex, NameStore};
use flora_format::object::Symbols;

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
    ATTRIBUTED "$attributed"  CONSTRAINED "$constrained"  UNIFY_HOOK "attr_unify_hook"
}

/// What an atom costs beyond its text.
const OVERHEAD: usize = 32;

pub struct Atoms {
    names: Names,
    index: NameIndex,
}

#[derive(Default)]
struct Names {
    /// All names, end to end.
    text: String,
    /// Where each atom's name is in the text.
    spans: Vec<Range<usize>>,
    free: Vec<Atom>,
}

impl NameStore for Names {
    #[inline]
    fn name(&self, number: u32) -> &[u8] {
        &self.text.as_bytes()[self.spans[number as usize].clone()]
    }

    #[inline]
    fn add(&mut self, name: &str) -> u32 {
        let span = self.text.len()..self.text.len() + name.len();
        self.text.push_str(name);
        if let Some(Atom(number)) = self.free.pop() {
            self.spans[number as usize] = span;
            return number;
        }
        self.spans.push(span);
        self.spans.len() as u32 - 1
    }
}

impl Atoms {
    pub fn new() -> Atoms {
        let mut atoms = Atoms { names: Names::default(), index: NameIndex::default() };
        for name in WELL_KNOWN {
            atoms.intern(name);
        }
        atoms
    }

    pub fn intern(&mut self, name: &str) -> Atom {
        Atom(self.index.intern(&mut self.names, name))
    }

    /// The atom of each symbol.
    pub fn intern_all(&mut self, symbols: &Symbols) -> Vec<Atom> {
        self.index.reserve(symbols.len());
        self.names.spans.reserve(symbols.len());
        self.names.text.reserve(symbols.bytes());
        let mut atoms = Vec::with_capacity(symbols.len());
        self.index.intern_all(&mut self.names, symbols.iter(), |numbers| {
            atoms.extend(numbers.iter().copied().map(Atom));
        });
        atoms
    }

    #[inline]
    pub fn name(&self, atom: Atom) -> &str {
        &self.names.text[self.names.spans[atom.0 as usize].clone()]
    }

    /// One more than the highest atom number.
    pub fn bound(&self) -> usize {
        self.names.spans.len()
    }

    pub fn bytes(&self) -> usize {
        self.names.text.len() + self.index.len() * OVERHEAD
    }

    /// Frees the atoms whose numbers are not in `live`.
    pub fn sweep(&mut self, live: &Bits) {
        let stays = |number: usize| number < WELL_KNOWN.len() || live.contains(number);
        let Names { text, spans, free } = &mut self.names;
        let old = std::mem::take(text);
        free.clear();
        for (number, span) in spans.iter_mut().enumerate() {
            let start = text.len();
            match stays(number) {
                true => text.push_str(&old[span.clone()]),
                false => free.push(Atom(number as u32)),
            }
            *span = start..text.len();
        }
        // The lowest numbers are used first.
        free.reverse();
        self.index.retain(|number| stays(number as usize));
    }
}
