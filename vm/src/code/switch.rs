//! The decision tree that picks the clauses of a small static predicate by its bound arguments.

use rustc_hash::FxHashMap;

use super::block::Pinned;
use super::guard::{Fate, fate};
use super::{Block, BlockInfo, Op, Pc, R, Registers};
use crate::term::{Cell, Functor, Stored, Vacancy, WordMap};

/// Where a call goes, by the principal symbol of one argument.
pub struct Switch {
    unbound: Pc,
    list: Pc,
    cases: Box<[(Cell, Pc)]>,
    /// The position of each symbol among the cases, if they are too many to search.
    positions: Option<WordMap<u32>>,
    other: Pc,
}

/// The likeliest cases of a predicate's first switch, which a call tests without running it.
#[derive(Clone, Copy)]
pub struct Shortcut {
    term: R,
    list: Pc,
    structure: (Cell, Pc),
}

impl Shortcut {
    #[inline(always)]
    pub fn target(self, registers: &Registers) -> Option<Pc> {
        let term = registers[self.term].deref();
        if term.is_list() {
            return Some(self.list);
        }
        (term.is_structure() && term.address().get() == self.structure.0)
            .then_some(self.structure.1)
    }
}

impl Switch {
    pub fn shortcut(&self, term: R) -> Shortcut {
        let structure = self.cases.iter().copied().rfind(|(symbol, _)| symbol.is_marker());
        Shortcut { term, list: self.list, structure: structure.unwrap_or((Cell::NULL, self.other)) }
    }

    /// `term` is dereferenced.
    #[inline(always)]
    pub fn target(&self, term: Cell) -> Pc {
        if term.is_list() {
            return self.list;
        }
        if term.is_var() {
            return self.unbound;
        }
        let symbol = term.principal();
        if let Some(positions) = &self.positions {
            return self.mapped(positions, symbol);
        }
        self.cases.iter().find(|&&(key, _)| key == symbol).map_or(self.other, |&(_, to)| to)
    }

    #[inline(never)]
    fn mapped(&self, positions: &WordMap<u32>, symbol: Cell) -> Pc {
        match positions.get(symbol.bits()) {
            u32::VACANT => self.other,
            position => self.cases[position as usize].1,
        }
    }
}

/// A clause's entry, and the stored words of its head.
pub type Candidate<'a> = (Pc, &'a [Cell]);

/// A predicate's entry: `prelude`, then a choice among `clauses`. Gives the block that this needs,
/// if any, and where to enter.
pub fn dispatch(prelude: &[Op], clauses: &[Candidate<'_>]) -> (Option<Block>, Pc) {
    if let ([], &[(only, _)]) = (prelude, clauses) {
        return (None, only);
    }
    let mut tree = Tree {
        clauses,
        ops: [&[Op::Fail], prelude].concat(),
        switches: Vec::new(),
        built: FxHashMap::default(),
    };
    let all: Vec<usize> = (0..clauses.len()).collect();
    if let Target::Clause(only) = tree.choose(&all, 0) {
        tree.ops.push(Op::Enter(only));
    }
    let block = tree.finish();
    let entry = block.entry();
    (Some(block), entry)
}

/// A tree stops growing at this size, and tries the remaining clauses in turn.
const MOST_SWITCHES: usize = 24;
const MOST_SEARCHED: usize = 6;

#[derive(Clone, Copy)]
enum Target {
    Clause(Pc),
    Position(usize),
}

struct Plan {
    position: usize,
    column: usize,
    unbound: Target,
    cases: Vec<(Cell, Target)>,
    other: Target,
}

struct Tree<'a> {
    clauses: &'a [Candidate<'a>],
    ops: Vec<Op>,
    switches: Vec<Plan>,
    built: FxHashMap<(Vec<usize>, usize), Target>,
}

impl Tree<'_> {
    fn symbol(&self, clause: usize, column: usize) -> Option<Cell> {
        let word = self.clauses[clause].1[column];
        match word.stored() {
            Stored::Numbered(_) => None,
            Stored::Template(compound) => Some(compound.principal()),
            Stored::Ground | Stored::Functor(_) => Some(word.principal()),
        }
    }

    /// Code that chooses among `subset` by the arguments from `first_column` on.
    fn choose(&mut self, subset: &[usize], first_column: usize) -> Target {
        if let &[only] = subset {
            return Target::Clause(self.clauses[only].0);
        }
        let arity = subset.first().map_or(0, |&clause| self.clauses[clause].1.len());
        let differs = |&column: &usize| {
            subset
                .iter()
                .any(|&clause| self.symbol(clause, column) != self.symbol(subset[0], column))
        };
        let may_grow = self.built.len() < 4 * MOST_SWITCHES && self.switches.len() < MOST_SWITCHES;
        let column = (first_column..arity.min(first_column + 8)).find(differs).filter(|_| may_grow);
        let key = (subset.to_vec(), column.unwrap_or(usize::MAX));
        if let Some(&target) = self.built.get(&key) {
            return target;
        }
        let position = self.ops.len();
        self.built.insert(key, Target::Position(position));
        match column {
            Some(column) => self.switch(subset, column),
            None => self.chain(subset, arity as u16),
        }
        Target::Position(position)
    }

    fn switch(&mut self, subset: &[usize], column: usize) {
        let position = self.ops.len();
        self.ops.push(Op::Fail);
        let branch = |tree: &mut Self, symbol: Option<Cell>| {
            let fits = |&clause: &usize| [None, symbol].contains(&tree.symbol(clause, column));
            let mut fitting = Vec::new();
            for clause in subset.iter().copied().filter(fits) {
                let fate = fate(tree.clauses[clause].0, R::new(column), symbol);
                fitting.extend((fate != Fate::Fails).then_some(clause));
                if fate == Fate::Commits {
                    break;
                }
            }
            tree.choose(&fitting, column + 1)
        };
        let mut cases: Vec<(Cell, Target)> = Vec::new();
        for &clause in subset {
            if let Some(symbol) = self.symbol(clause, column)
                && cases.iter().all(|&(known, _)| known != symbol)
            {
                cases.push((symbol, branch(self, Some(symbol))));
            }
        }
        let other = branch(self, None);
        let unbound = self.choose(subset, column + 1);
        self.switches.push(Plan { position, column, unbound, cases, other });
    }

    fn chain(&mut self, subset: &[usize], arity: u16) {
        if subset.is_empty() {
            self.ops.push(Op::Fail);
        }
        for (index, &clause) in subset.iter().enumerate() {
            let clause = self.clauses[clause].0;
            self.ops.push(match index {
                0 => Op::TryClause { arity, clause },
                _ if index + 1 < subset.len() => Op::RetryClause { arity, clause },
                _ => Op::TrustClause { arity, clause },
            });
        }
    }

    fn finish(self) -> Block {
        // With no spare capacity, the block keeps the ops where they are.
        let mut ops = self.ops.into_boxed_slice().into_vec();
        let start = Pc::first_of(&ops);
        let address = |target| match target {
            Target::Clause(entry) => entry,
            Target::Position(position) => start.offset(position as i32),
        };
        let mut info = BlockInfo::default();
        for Plan { position, column, unbound, cases, other } in self.switches {
            let cases = cases.into_iter().map(|(symbol, target)| (symbol, address(target)));
            let (lists, cases): (Vec<_>, Vec<_>) =
                cases.partition(|&(symbol, _)| symbol == Functor::LIST.cell());
            let other = address(other);
            let list = lists.first().map_or(other, |&(_, to)| to);
            let positions = (cases.len() > MOST_SEARCHED).then(|| {
                let mut positions = WordMap::new();
                cases.iter().zip(0..).for_each(|(case, at)| positions.set(case.0.bits(), at));
                positions
            });
            let (unbound, cases) = (address(unbound), cases.into());
            let switch = Box::new(Switch { unbound, list, cases, positions, other });
            ops[position] = Op::Switch { term: R::new(column), cases: Pinned::new(&*switch) };
            info.switches.push(switch);
        }
        Block::new(ops, info)
    }
}
