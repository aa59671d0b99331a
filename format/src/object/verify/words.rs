//! Checks of symbols and nodes, and constant-time answers about the words that refer to them.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{Check, require};
use crate::object::{MAX_TERM_ARITY, Node, NodeId, Object, Symbol, Unpacked, Word};
use crate::{LIST, NIL};

pub(super) struct Words<'a> {
    object: &'a Object,
    /// One for each node checked so far.
    summaries: PrimaryMap<NodeId, Summary>,
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// One more than the highest variable number inside, or 0 if the node is ground.
    variables: u32,
    is_list: bool,
}

impl<'a> Words<'a> {
    pub fn check(object: &'a Object) -> Check<Self> {
        require(object.symbols.are_well_formed(), "the symbols do not divide their text")?;
        let mut words = Words { object, summaries: PrimaryMap::with_capacity(object.nodes.len()) };
        for node in object.nodes.values() {
            let summary = words.node(node)?;
            words.summaries.push(summary);
        }
        Ok(words)
    }

    fn node(&self, node: &Node) -> Check<Summary> {
        let mut summary = Summary::default();
        match *node {
            Node::Int(_) => {}
            Node::Float(value) => require(value.is_finite(), "a float is not finite")?,
            Node::Big(digits) => {
                self.symbol(digits)?;
                require(is_big(&self.object.symbols[digits]), "a big integer is malformed")?;
            }
            Node::Compound(name, ref args) => {
                self.symbol(name)?;
                require(!args.is_empty(), "a compound has no arguments")?;
                require(args.len() <= MAX_TERM_ARITY, "a compound has too many arguments")?;
                for &arg in args {
                    summary.variables = summary.variables.max(self.variables(arg)?);
                }
                summary.is_list = matches!(**args, [_, tail] if self.is_list(tail))
                    && &self.object.symbols[name] == LIST;
            }
        }
        Ok(summary)
    }

    pub fn symbol(&self, symbol: Symbol) -> Check {
        require(symbol.index() < self.object.symbols.len(), "a symbol is out of range")
    }

    /// Checks a word, and says how many variable numbers it needs.
    pub fn variables(&self, word: Word) -> Check<u32> {
        match word.unpack() {
            Unpacked::Atom(name) => self.symbol(name).map(|()| 0),
            Unpacked::Int(_) => Ok(0),
            Unpacked::Var(number) => Ok(number + 1),
            Unpacked::Node(id) => match self.summaries.get(id) {
                Some(summary) => Ok(summary.variables),
                None => Err("a node is used before it is defined".into()),
            },
        }
    }

    pub fn ground(&self, word: Word) -> Check {
        require(self.variables(word)? == 0, "a constant holds a variable")
    }

    /// As [`ground`](Self::ground) for each, passing quickly over what most rows hold.
    pub fn all_ground(&self, words: &[Word]) -> Check {
        let symbols = self.object.symbols.len();
        let is_plain = |word: Word| match word.unpack() {
            Unpacked::Atom(name) => name.index() < symbols,
            other => matches!(other, Unpacked::Int(_)),
        };
        if words.iter().fold(true, |all, &word| all & is_plain(word)) {
            return Ok(());
        }
        words.iter().try_for_each(|&word| self.ground(word))
    }

    pub fn atomic(&self, word: Word) -> Check {
        self.ground(word)?;
        require(!self.is_compound(word), "a constant key is a compound")
    }

    /// Whether a checked word is a proper list.
    pub fn is_list(&self, word: Word) -> bool {
        match word.unpack() {
            Unpacked::Atom(name) => &self.object.symbols[name] == NIL,
            Unpacked::Node(id) => self.summaries[id].is_list,
            _ => false,
        }
    }

    /// Whether a checked word is an atom or a compound.
    pub fn is_callable(&self, word: Word) -> bool {
        matches!(word.unpack(), Unpacked::Atom(_)) || self.is_compound(word)
    }

    fn is_compound(&self, word: Word) -> bool {
        matches!(word.unpack(), Unpacked::Node(id) if matches!(self.object.nodes[id], Node::Compound(..)))
    }
}

/// Whether `text` is the shortest decimal of an integer outside `i64`.
fn is_big(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    matches!(digits, [b'1'..=b'9', rest @ ..] if rest.iter().all(u8::is_ascii_digit))
        && text.parse::<i64>().is_err()
}
