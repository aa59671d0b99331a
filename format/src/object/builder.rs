//! Interning of the names, terms and predicates of an object under construction.

use cranelift_entity::{EntityRef, PrimaryMap};
use lasso::{Key, Rodeo, Spur};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::nodes::NodeTable;
use super::{Constants, Object, Predicate, PredicateId, Symbol, Symbols, Word};
use crate::Term;
use crate::interning::NameIndex;

/// Gives equal names, terms and predicates the same id.
pub struct Builder {
    names: Names,
    nodes: NodeTable,
    predicates: PrimaryMap<PredicateId, Predicate>,
    predicate_ids: FxHashMap<Predicate, PredicateId>,
}

/// The names of the rows, and numbered after them, those that only the program has.
struct Names {
    of_rows: Symbols,
    index_of_rows: NameIndex,
    of_program: Rodeo<Spur, FxBuildHasher>,
}

impl Names {
    fn intern(&mut self, name: &str) -> Symbol {
        self.in_rows(name).unwrap_or_else(|| {
            let key = self.of_program.get_or_intern(name);
            self.after_rows(key)
        })
    }

    fn find(&self, name: &str) -> Option<Symbol> {
        self.in_rows(name).or_else(|| Some(self.after_rows(self.of_program.get(name)?)))
    }

    fn in_rows(&self, name: &str) -> Option<Symbol> {
        self.index_of_rows.find(&self.of_rows, name).map(|number| Symbol::new(number as usize))
    }

    fn after_rows(&self, key: Spur) -> Symbol {
        Symbol::new(self.of_rows.len() + key.into_usize())
    }
}

impl Default for Builder {
    fn default() -> Self {
        Constants::default().into()
    }
}

/// A builder in which the constants keep their words.
impl From<Constants> for Builder {
    fn from(Constants { symbols, index, nodes }: Constants) -> Self {
        let of_program = Rodeo::with_hasher(FxBuildHasher);
        Builder {
            names: Names { of_rows: symbols, index_of_rows: index, of_program },
            nodes,
            predicates: PrimaryMap::new(),
            predicate_ids: FxHashMap::default(),
        }
    }
}

impl Builder {
    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.names.intern(name)
    }

    pub fn predicate(&mut self, module: Option<&str>, name: &str, arity: u16) -> PredicateId {
        let module = module.map(|module| self.symbol(module));
        let predicate = Predicate { module, name: self.symbol(name), arity };
        *self.predicate_ids.entry(predicate).or_insert_with(|| self.predicates.push(predicate))
    }

    /// The symbol for `name`, if it has been interned.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.names.find(name)
    }

    /// The predicate of the object's own module with this name and arity, if it has been interned.
    pub fn find_predicate(&self, name: &str, arity: usize) -> Option<PredicateId> {
        let (name, arity) = (self.find_symbol(name)?, arity.try_into().ok()?);
        self.predicate_ids.get(&Predicate { module: None, name, arity }).copied()
    }

    /// The word for any term.
    pub fn word(&mut self, term: Term<'_>) -> Word {
        self.nodes.word(term, &mut |name| self.names.intern(name))
    }

    /// The word for `name(args…)`, which needs at least one argument.
    pub fn compound(&mut self, name: Symbol, args: &[Word]) -> Word {
        self.nodes.compound(name, args)
    }

    /// An object with all that was interned, and nothing else yet.
    pub fn finish(self) -> Object {
        let (mut symbols, nodes) = (self.names.of_rows, self.nodes.nodes);
        for name in self.names.of_program.strings() {
            symbols.push(name);
        }
        Object { symbols, nodes, predicates: self.predicates, ..Object::default() }
    }
}
