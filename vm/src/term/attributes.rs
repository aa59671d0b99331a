//! Attributed variables, as the heap sees them.
//!
//! One is an ordinary variable that lives in a *link*, `'$attributed'(Variable, Attributes, Older)`,
//! so nothing that binds or dereferences tests for it. The links form a chain, and the boundary stays
//! above the newest, so binding one is always trailed. A *fence* on the trail says that the entries
//! before it have been seen. Backtracking takes away links and fences as it does anything else.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Addr, Atom, Cell, Functor, Heap, Root, Undo, atom};

const LINK: Functor = Functor::new(atom::ATTRIBUTED, 3);
/// What a link becomes when it leaves the chain.
const RELEASED: Functor = Functor::new(atom::NIL, 3);

// The cells of a link, after its functor.
const VARIABLE: usize = 1;
const ATTRIBUTES: usize = 2;
const OLDER: usize = 3;

/// The link that a variable lives in, if any.
#[inline]
fn link_of(variable: Cell) -> Option<Addr> {
    Some(variable.address() - VARIABLE).filter(|link| link.get() == LINK.cell())
}

/// The list of `Module-Value` of a dereferenced term. It is empty unless that is an attributed variable.
#[inline]
pub fn attributes_of(term: Cell) -> Cell {
    let link = term.is_var().then(|| link_of(term)).flatten();
    link.map_or(Cell::NIL, |link| (link + ATTRIBUTES).get().deref())
}

/// The two sides of each `-` in a list.
pub fn pairs_in(mut list: Cell) -> impl Iterator<Item = [Cell; 2]> {
    std::iter::from_fn(move || {
        let [pair, rest] = list.matching(atom::DOT)?;
        list = rest;
        pair.matching(atom::MINUS)
    })
}

impl Undo {
    /// The link whose variable this entry has bound.
    pub fn bound_link(self) -> Option<Addr> {
        (self.old == Cell::reference(self.address)).then(|| link_of(self.old)).flatten()
    }
}

impl Heap {
    #[inline(always)]
    pub fn chain(&self) -> Cell {
        self.root(Root::Chain).get()
    }

    /// Whether any variable may be attributed.
    #[inline(always)]
    pub fn has_attributed(&self) -> bool {
        self.chain() != Cell::NIL
    }

    /// Replaces the chain until backtracking. What has been bound so far wakes nothing.
    pub fn set_chain(&mut self, chain: Cell) {
        self.assign(self.root(Root::Chain), chain);
        self.raise_boundary();
        self.put_fence();
    }

    /// Brings the boundary above the newest link's variable. An empty chain is a small number.
    #[inline(always)]
    pub fn raise_boundary(&mut self) {
        let newest = Addr::from_bits(self.chain().bits() as usize & !7);
        self.boundary = self.boundary.max(newest + ATTRIBUTES);
    }

    fn links(&self) -> impl Iterator<Item = Addr> + use<> {
        let link = |cell: Cell| cell.is_structure().then(|| cell.address());
        std::iter::successors(link(self.chain()), move |&newer| link((newer + OLDER).get()))
    }

    /// Binds a variable to a new one that has these attributes.
    pub fn attach(&mut self, variable: Cell, attributes: Cell) {
        let older = self.chain();
        if older == Cell::NIL {
            self.has_had_links = true;
            self.put_fence();
        }
        self.reserve(LINK.arity() + 1);
        let link = self.push_functor(LINK);
        let attributed = self.push_variable();
        self.push_pair(attributes, older);
        self.bind(variable, attributed);
        self.assign(self.root(Root::Chain), link);
        self.raise_boundary();
    }

    /// Gives a variable a value for `module`, or takes that away.
    pub fn set_attribute(&mut self, variable: Cell, module: Atom, value: Option<Cell>) {
        let module = Cell::atom(module);
        let mut pairs: SmallVec<[[Cell; 2]; 4]> = pairs_in(attributes_of(variable)).collect();
        match (pairs.iter().position(|pair| pair[0] == module), value) {
            (Some(at), Some(value)) => pairs[at][1] = value,
            (Some(at), None) => _ = pairs.remove(at),
            (None, Some(value)) => pairs.push([module, value]),
            (None, None) => return,
        }
        let attributes = self.pairs(pairs.into_iter());
        match link_of(variable) {
            Some(link) => self.assign(link + ATTRIBUTES, attributes),
            None => self.attach(variable, attributes),
        }
    }

    pub fn clear_attributes(&mut self, variable: Cell) {
        link_of(variable).into_iter().for_each(|link| self.assign(link + ATTRIBUTES, Cell::NIL));
    }

    fn pairs(&mut self, pairs: impl DoubleEndedIterator<Item = [Cell; 2]>) -> Cell {
        pairs.rfold(Cell::NIL, |rest, pair| {
            let pair = self.compound(Functor::new(atom::MINUS, 2), pair);
            self.list([pair], rest)
        })
    }

    /// All attributed variables, the oldest first.
    pub fn attributed(&self) -> Vec<Cell> {
        let variables = self.links().map(|link| Cell::reference(link + VARIABLE));
        let is_attributed = |&it: &Cell| it.deref() == it && attributes_of(it) != Cell::NIL;
        let mut found: Vec<Cell> = variables.filter(is_attributed).collect();
        found.reverse();
        found
    }

    /// The attributed variables of a term, and of their attributes in turn.
    pub fn attributed_in(&self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut next, mut done) = (Some(term), 0);
        while let Some(term) = next {
            self.each_variable(term, |variable| {
                if attributes_of(variable) != Cell::NIL && seen.insert(variable) {
                    found.push(variable);
                }
                true
            });
            next = found.get(done).map(|&variable| attributes_of(variable));
            done += 1;
        }
        found
    }

    pub fn has_attributed_in(&self, term: Cell) -> bool {
        !self.each_variable(term, |variable| attributes_of(variable) == Cell::NIL)
    }

    /// A list of `Variable-Attributes`. Copying makes every variable plain, but keeps this.
    pub fn with_attributes(&mut self, variables: &[Cell]) -> Cell {
        self.pairs(variables.iter().map(|&variable| [variable, attributes_of(variable)]))
    }

    /// Undoes [`with_attributes`](Self::with_attributes), for a copy.
    pub fn attach_all(&mut self, pairs: Cell) {
        pairs_in(pairs).for_each(|[variable, attributes]| self.attach(variable, attributes));
    }

    pub fn put_fence(&mut self) {
        self.trail.push(Undo { address: self.root(Root::Fence), old: Cell::NIL });
    }

    #[inline(always)]
    pub fn has_unseen_bindings(&self) -> bool {
        self.trail.last().is_some_and(|undo| undo.address != self.root(Root::Fence))
    }

    /// The attributes and the value of each variable that has been bound since the last look.
    pub fn see_bindings(&mut self) -> SmallVec<[[Cell; 2]; 2]> {
        let fence = self.root(Root::Fence);
        let start = self.trail.iter().rposition(|undo| undo.address == fence).unwrap_or(0);
        let mut woken = SmallVec::new();
        for entry in start..self.trail.len() {
            let Some(link) = self.trail[entry].bound_link() else { continue };
            let variable = Cell::reference(link + VARIABLE);
            let (attributes, value) = ((link + ATTRIBUTES).get(), variable.deref());
            if attributes == Cell::NIL || value == variable {
                continue;
            }
            if value.is_var() && attributes_of(value) == Cell::NIL {
                // Unification went by age. It is the plain variable that must be bound.
                self.assign(variable.address(), variable);
                self.bind(value, variable);
            } else {
                woken.push([attributes, value]);
            }
        }
        self.put_fence();
        woken
    }

    /// Takes the links from `young` on out of the chain, if they are of no more use. The newest
    /// stays, so that the chain is empty only where it always was.
    pub fn release_links(&mut self, young: Addr) {
        let mut links = self.links();
        let Some(mut newer) = links.next().filter(|_| !self.has_unseen_bindings()) else { return };
        for link in links.take_while(|&link| link >= young) {
            let variable = Cell::reference(link + VARIABLE);
            if variable.deref() == variable && attributes_of(variable) != Cell::NIL {
                newer = link;
            } else {
                link.set(RELEASED.cell());
                (newer + OLDER).set((link + OLDER).get());
            }
        }
    }
}
