//! Which methods an object defines and calls, read back from the names of its wrappers.
//!
//! One file cannot tell that nothing defines a method. Whoever loads them all can, from these.

use std::fmt;

use cranelift_entity::SecondaryMap;
use flora_format::LIST;
use flora_format::object::{
    Declaration, Entry, Instruction, Node, NodeId, Object, Place, Rule, Unpacked, Word,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Arrow;

/// The predicates that bring in clauses from elsewhere.
const LOADERS: &str = "consult reconsult ensure_loaded load_dyn load_dync flload flconsult dynload dynconsult \
     load_objects load_rdf";

/// A method's skeleton. `None` stands for any name, or any number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Method {
    /// The symbol and the arity of its name.
    pub name: Option<(String, usize)>,
    pub arguments: Option<usize>,
    /// As in the name of a wrapper: `?` if it is Boolean, and with any `#` in front.
    pub arrow: String,
}

#[derive(Debug, Default)]
pub struct Outline {
    /// What a head or an update gives values.
    pub defined: FxHashSet<Method>,
    /// The methods that are called by name, each with an early call.
    pub called: FxHashMap<Method, Place>,
    /// Whether a rule may define methods that it does not name, as by loading a file.
    pub is_open: bool,
}

impl Outline {
    pub fn of(object: &Object) -> Outline {
        let mut reader = Reader {
            object,
            seen: SecondaryMap::new(),
            calls: Vec::new(),
            outline: Outline::default(),
        };
        for definition in &object.definitions {
            let predicate = object.predicates[definition.predicate];
            let (name, arity) = (&object.symbols[predicate.name], predicate.arity.into());
            for entry in &definition.entries {
                if let Entry::Rows(rows) = entry {
                    reader.rows(name, arity, &rows.cells);
                }
            }
            definition.rules.iter().for_each(|rule| reader.rule(rule));
        }
        // A query has run by the time that anyone asks, so what it loads is known.
        let is_open = reader.outline.is_open;
        object.goals.iter().for_each(|goal| reader.body(goal.rule.term, goal.rule.place));
        Outline { is_open, ..reader.finish() }
    }

    /// Whether `call` has a definition here. A signature counts as one.
    pub fn defines(&self, call: &Method) -> bool {
        let mut arrows = vec![call.arrow.as_str()];
        if let Some(arrow) = Arrow::from_symbol(&call.arrow).filter(|arrow| !arrow.boolean) {
            let kinds = [(true, false), (true, true), (false, true), (false, false)];
            let count = if arrow.inheritable && !arrow.signature { 3 } else { 4 };
            let symbol =
                |&(inheritable, signature)| Arrow { inheritable, signature, ..arrow }.symbol();
            arrows = kinds[..count].iter().map(symbol).collect();
        }
        let shapes = [
            (&call.name, call.arguments),
            (&call.name, None),
            (&None, call.arguments),
            (&None, None),
        ];
        arrows.into_iter().any(|arrow| {
            shapes.iter().any(|&(name, arguments)| {
                self.defined.contains(&Method {
                    name: name.clone(),
                    arguments,
                    arrow: arrow.into(),
                })
            })
        })
    }
}

/// As between the brackets of a molecule: `pay@(_)->_`.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blanks = |sign, count| match count {
            0 => String::new(),
            _ => format!("{sign}({})", vec!["_"; count].join(",")),
        };
        let (symbol, arity) =
            self.name.as_ref().map_or(("_", 0), |(symbol, arity)| (symbol, *arity));
        let (sign, arrow) = self.arrow.split_at(usize::from(self.arrow.starts_with('#')));
        write!(
            f,
            "{sign}{symbol}{}{}",
            blanks("", arity),
            blanks("@", self.arguments.unwrap_or(0))
        )?;
        if let "" | "?" = arrow { Ok(()) } else { write!(f, "{arrow}_") }
    }
}

/// The name and the arity of a predicate.
type Functor<'a> = (&'a str, usize);

struct Reader<'a> {
    object: &'a Object,
    seen: SecondaryMap<NodeId, bool>,
    /// Each with its wrapper, and the place of its rule.
    calls: Vec<(Method, Functor<'a>, Place)>,
    outline: Outline,
}

impl<'a> Reader<'a> {
    fn rows(&mut self, wrapper: &str, arity: usize, cells: &[Word]) {
        let is_general = wrapper.ends_with("/_]") || wrapper.starts_with("[#");
        let mut shapes = FxHashSet::default();
        for row in cells.chunks(arity.max(1)).take(if is_general { usize::MAX } else { 1 }) {
            if !matches!(*row, [_, name, list, ..] if is_general && !shapes.insert((name, self.length(list))))
            {
                self.outline.defined.extend(self.method(wrapper, row));
            }
        }
    }

    fn rule(&mut self, rule: &Rule) {
        match self.view(rule.term) {
            Some((":-", &[head, body])) => {
                self.head(head);
                self.body(body, rule.place);
            }
            _ => self.head(rule.term),
        }
    }

    fn head(&mut self, head: Word) {
        let method = self.view(head).and_then(|(wrapper, args)| self.method(wrapper, args));
        self.outline.defined.extend(method);
        // A predicate that takes a formula may be handed any molecule to assert.
        self.outline.is_open |= matches!(head.unpack(), Unpacked::Var(_))
            && self.object.declarations.iter().any(|it| matches!(it.0, Declaration::Meta { .. }));
    }

    /// Any subterm may be a goal.
    fn body(&mut self, body: Word, place: Place) {
        let mut pending = vec![body];
        while let Some(word) = pending.pop() {
            let Unpacked::Node(node) = word.unpack() else { continue };
            let Some((name, args)) = self.view(word) else { continue };
            if let ("$insert", &[.., head]) | ("$insert_rule", &[.., head, _]) = (name, args) {
                self.head(head);
                pending.extend(args.iter().filter(|&&arg| arg != head));
                continue;
            }
            if std::mem::replace(&mut self.seen[node], true) {
                continue;
            }
            match self.method(name, args) {
                Some(method) if name.starts_with('[') => {
                    self.calls.push((method, (name, args.len()), place));
                }
                Some(method) => _ = self.outline.defined.insert(method),
                None => self.outline.is_open |= LOADERS.split(' ').any(|loader| loader == name),
            }
            pending.extend(args);
        }
    }

    /// Code knows where in its rule a call stands, if the wrapper is of that method alone.
    fn finish(mut self) -> Outline {
        self.calls.retain(|(method, ..)| method.name.is_some() && !self.outline.defines(method));
        let places = if self.calls.is_empty() { FxHashMap::default() } else { self.first_calls() };
        for (method, wrapper, rule) in self.calls {
            let exact = places.get(&wrapper).filter(|_| !wrapper.0.ends_with(']'));
            let place = exact.copied().unwrap_or(rule);
            let known = self.outline.called.entry(method).or_insert(place);
            *known = earlier(*known, place);
        }
        self.outline
    }

    fn first_calls(&self) -> FxHashMap<Functor<'a>, Place> {
        let mut places = FxHashMap::default();
        for entry in self.object.definitions.iter().flat_map(|definition| &definition.entries) {
            let Entry::Code(code) = entry else { continue };
            for (number, instruction) in (0..).zip(&code.instructions) {
                let (Instruction::Call { predicate } | Instruction::Execute { predicate }) =
                    *instruction
                else {
                    continue;
                };
                let started = &code.places[..code.places.partition_point(|it| it.0 <= number)];
                let Some(&(_, place)) = started.last() else { continue };
                let callee = self.object.predicates[predicate];
                let functor = (&self.object.symbols[callee.name], callee.arity.into());
                let known = places.entry(functor).or_insert(place);
                *known = earlier(*known, place);
            }
        }
        places
    }

    /// The method that a wrapper with these arguments stands for, unless a number names it.
    fn method(&self, wrapper: &str, args: &[Word]) -> Option<Method> {
        let (shape, symbol) = wrapper.split_once('[')?.1.split_once(']')?;
        let (arrow, arity) = shape.split_once('/').unwrap_or((shape, "0"));
        let is_transactional = arrow.starts_with('#');
        if !is_transactional {
            Arrow::from_symbol(arrow)?;
        }
        let (name, arguments) = match *args {
            [_, name, list, ..] if is_transactional || arity == "_" => {
                let is_any = matches!(name.unpack(), Unpacked::Var(_));
                let name = if is_any { None } else { Some(self.view(name)?) };
                (name.map(|(symbol, args)| (symbol, args.len())), self.length(list))
            }
            _ => {
                let arity: usize = arity.parse().ok()?;
                (Some((symbol, arity)), Some(args.len().checked_sub(arity)?.checked_sub(2)?))
            }
        };
        let name = name.map(|(symbol, arity)| (symbol.to_owned(), arity));
        Some(Method { name, arguments, arrow: arrow.to_owned() })
    }

    /// Unless the list is open.
    fn length(&self, mut list: Word) -> Option<usize> {
        let mut length = 0;
        while let (LIST, &[_, rest]) = self.view(list)? {
            (list, length) = (rest, length + 1);
        }
        Some(length)
    }

    fn view(&self, word: Word) -> Option<(&'a str, &'a [Word])> {
        match word.unpack() {
            Unpacked::Atom(name) => Some((&self.object.symbols[name], &[])),
            Unpacked::Node(node) => match &self.object.nodes[node] {
                Node::Compound(name, args) => Some((&self.object.symbols[*name], args)),
                _ => None,
            },
            _ => None,
        }
    }
}

fn earlier(one: Place, other: Place) -> Place {
    std::cmp::min_by_key(one, other, |place| (place.line, place.column))
}
