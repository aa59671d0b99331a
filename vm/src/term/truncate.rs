//! Cutting terms off at a depth.

use rustc_hash::FxHashMap;

use super::walk::{Agenda, Position, fold};
use super::{Addr, Args, Cell, Heap};

/// What lies deeper than its compound.
#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    EveryArgument,
    /// So a list is as deep as one cell of it.
    AllButTails,
}

/// Whether the terms have fewer than `limit` compounds, written out.
pub fn are_smaller(terms: &[Cell], limit: usize) -> bool {
    let (mut agenda, mut roots, mut count) = (Agenda::<Args>::new(), terms.iter().copied(), 0);
    while count < limit {
        let Some(term) = agenda.next().or_else(|| roots.next()).map(Cell::deref) else { break };
        if term.is_compound() {
            count += 1;
            agenda.push(term.parts().1);
        }
    }
    count < limit
}

/// The number of items of the longest list anywhere in the terms.
pub fn longest_list(terms: &[Cell]) -> usize {
    let length = |_, rest: usize, at| if at == Position::Tail { rest.saturating_add(1) } else { 0 };
    let mut lengths = FxHashMap::default();
    terms.iter().for_each(|&term| _ = fold(term, [0, usize::MAX], length, &mut lengths));
    lengths.into_values().max().unwrap_or(0)
}

impl Heap {
    /// Puts new variables in place of the compounds that lie inside `depth` others. Says whether
    /// there were any. With flat lists, the terms must not be cyclic.
    pub fn truncate(&mut self, terms: &mut [Cell], depth: usize, nesting: Nesting) -> bool {
        let height: fn(usize, usize, Position) -> usize = match nesting {
            Nesting::EveryArgument => |most, inner, _| most.max(inner.saturating_add(1)),
            Nesting::AllButTails => {
                |most, inner, at| most.max(inner.saturating_add((at != Position::Tail).into()))
            }
        };
        let start = self.top;
        let roots: Vec<Cell> = terms.iter().map(|_| self.variable()).collect();
        let mut holes: Vec<(Addr, Cell, usize)> =
            roots.iter().zip(&*terms).map(|(root, &term)| (root.address(), term, depth)).collect();
        // Subterms may be shared only while nothing in them is cut, or their variables would be too.
        let mut heights = FxHashMap::default();
        let mut is_cut = false;
        while let Some((hole, term, room)) = holes.pop() {
            let term = term.deref();
            if fold(term, [0, usize::MAX], height, &mut heights) <= room {
                hole.set(term);
            } else if room == 0 {
                is_cut = true;
            } else {
                let (functor, args) = term.parts();
                let (copy, new) = self.skeleton(functor);
                hole.set(copy);
                let is_flat = nesting == Nesting::AllButTails && term.is_list();
                let room = |index| room - usize::from(!is_flat || index == 0);
                holes.extend(args.enumerate().map(|(at, arg)| (new.address(at), arg, room(at))));
            }
        }
        if is_cut {
            terms.copy_from_slice(&roots);
        } else {
            self.top = start;
        }
        is_cut
    }
}
