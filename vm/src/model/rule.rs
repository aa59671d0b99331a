//! Rules, as the library hands them over: `rule(Atom, Literals, Place)`.
//!
//! An atom is `atom(Relation, Arguments)`, with a relation as [`Source`] names it. The literals
//! come in an order in which each has the values that it needs. Terms are stored words, so a
//! variable is a number and a compound with variables a template.

use std::cmp::Ordering;
use std::collections::VecDeque;

use flora_format::object::MAX_ARITY;
use rustc_hash::FxHashMap;

use super::Evaluation;
use super::plan::Plan;
use super::rows::{Rows, Source};
use crate::machine::{Machine, Origin, Outcome};
use crate::term::{Cell, Functor, Stored, atom};

#[derive(Clone)]
pub(super) struct Atom {
    pub relation: usize,
    pub words: Vec<Cell>,
}

/// Which outcomes of a comparison pass: 1 for less, 2 for equal and 4 for greater, added up.
#[derive(Clone, Copy)]
pub(super) struct Passing(i64);

impl Passing {
    pub fn has(self, outcome: Ordering) -> bool {
        self.0 >> (outcome as i64 + 1) & 1 != 0
    }
}

pub(super) enum Literal {
    /// `holds(Atom)`
    Holds(Atom),
    /// `lacks(Atom)`: well-founded negation. A variable that nothing binds means "for no value".
    Lacks(Atom),
    /// `unless(Atom)`: the same, of the rows that there are so far.
    Unless(Atom),
    /// `unify(Left, Right)`
    Unify([Cell; 2]),
    /// `evaluate(Result, Expression)`
    Evaluate(Cell, Cell),
    Test(Test),
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    /// `order(Passing, Left, Right)`, in the standard order.
    Order(Passing, [Cell; 2]),
    /// `compare(Passing, Left, Right)`, by value.
    Compare(Passing, [Cell; 2]),
    /// `number(Whether, Term)`
    Number(bool, Cell),
    /// `operand(Term)`: it is a number, or else draws a warning.
    Operand(Cell),
}

pub(super) struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
    pub variables: usize,
    pub origin: Option<Origin>,
    /// It keeps the rule's words in the pool.
    pub stored: Cell,
    /// By the literal that takes the new rows.
    pub plans: FxHashMap<Option<usize>, Plan>,
}

/// `choice(Chosen, Candidates, Blocked)`: when nothing else follows, the next row of the
/// candidates that is not blocked is chosen.
pub(super) struct Choice {
    pub chosen: usize,
    pub candidates: usize,
    pub blocked: usize,
    pub waiting: VecDeque<u32>,
}

/// The term that a word or a template is.
fn inside(word: Cell) -> Cell {
    if let Stored::Template(compound) = word.stored() { compound } else { word }
}

fn arguments(word: Cell) -> Vec<Cell> {
    let term = inside(word);
    if term.is_compound() { term.parts().1.collect() } else { Vec::new() }
}

fn items(mut list: Cell) -> Vec<Cell> {
    let mut items = Vec::new();
    while let [item, rest] = arguments(list)[..] {
        items.push(item);
        list = rest;
    }
    items
}

fn view(machine: &Machine, word: Cell) -> (&str, Vec<Cell>) {
    let name = Some(inside(word)).filter(|term| term.is_structure()).map(|it| it.parts().0.name());
    (name.map_or("", |name| machine.terms.atoms.name(name)), arguments(word))
}

/// The numbers of the variables in a word, some repeatedly.
pub(super) fn variables(word: Cell) -> Vec<usize> {
    let (mut found, mut pending) = (Vec::new(), vec![word]);
    while let Some(word) = pending.pop() {
        match word.stored() {
            Stored::Numbered(number) => found.push(number),
            Stored::Template(compound) => pending.extend(compound.parts().1),
            _ => {}
        }
    }
    found
}

fn is_arity(word: Cell) -> bool {
    word.is_int() && word.as_count() <= MAX_ARITY
}

fn malformed(machine: &mut Machine) -> crate::Exception {
    machine.system_error("a rule for the model is malformed")
}

impl Evaluation {
    pub(super) fn read_relation(&mut self, machine: &mut Machine, name: Cell) -> Outcome<usize> {
        let mut stored = [name];
        machine.store(&mut stored)?;
        self.relation(machine, stored[0], None)
    }

    fn relation(
        &mut self,
        machine: &mut Machine,
        name: Cell,
        width: Option<usize>,
    ) -> Outcome<usize> {
        if let Some(&known) = self.numbers.get(&name) {
            return Ok(known);
        }
        let (kind, parts) = view(machine, name);
        let (source, width) = match (kind, &parts[..], width) {
            (_, &[module, symbol, arity], _) if is_arity(arity) && !name.is_marker() => {
                let source = match kind {
                    "own" => Source::Own,
                    "stated" => Source::Stated,
                    _ => Source::Built,
                };
                let functor = Functor::new(machine.atom_arg(symbol)?, arity.as_count());
                let module = machine.atom_arg(module)?;
                (source(machine.program.predicate(module, functor)), functor.arity())
            }
            ("inner", _, Some(width)) => (Source::Inner, width),
            ("wanted", _, Some(width)) => (Source::Wanted, width),
            ("asked", &[goal], Some(width)) if !name.is_marker() => (Source::Asked(goal), width),
            ("supplied", _, Some(width)) => (Source::Supplied, width),
            _ => return Err(malformed(machine)),
        };
        self.relations.push(Rows::new(source, width));
        Ok(*self.numbers.entry(name).or_insert(self.relations.len() - 1))
    }

    pub(super) fn read_atom(&mut self, machine: &mut Machine, word: Cell) -> Outcome<Atom> {
        let [name, list] = arguments(word)[..] else { return Err(malformed(machine)) };
        let words = items(list);
        let relation = self.relation(machine, name, Some(words.len()))?;
        let fits = self.relations[relation].set.width() == words.len();
        if fits { Ok(Atom { relation, words }) } else { Err(malformed(machine)) }
    }

    pub(super) fn read_rule(&mut self, machine: &mut Machine, rule: Cell) -> Outcome<()> {
        let mut stored = [rule];
        machine.store(&mut stored)?;
        let ([stored], variables) = (stored, machine.numbering.variables.len());
        match view(machine, stored) {
            ("choice", atoms) if atoms.len() == 3 => {
                let mut relation =
                    |at: usize| self.read_atom(machine, atoms[at]).map(|it| it.relation);
                let (chosen, candidates, blocked) = (relation(0)?, relation(1)?, relation(2)?);
                [chosen, candidates, blocked]
                    .into_iter()
                    .for_each(|it| self.relations[it].is_sure = true);
                self.choices.push(Choice { chosen, candidates, blocked, waiting: VecDeque::new() });
            }
            ("rule", parts) if let [head, body, place] = parts[..] => {
                let head = self.read_atom(machine, head)?;
                let body = items(body).into_iter().map(|word| self.read_literal(machine, word));
                let body = body.collect::<Outcome<Vec<_>>>()?;
                let rows = &mut self.relations[head.relation];
                rows.is_sure |= body.iter().any(|literal| matches!(literal, Literal::Unless(_)));
                if body.is_empty() && variables == 0 {
                    rows.set.add(&head.words);
                    rows.facts = rows.set.len();
                } else {
                    let (origin, plans) = (machine.origin_at(place), FxHashMap::default());
                    self.rules.push(Rule { head, body, variables, origin, stored, plans });
                }
            }
            _ => return Err(malformed(machine)),
        }
        Ok(())
    }

    fn read_literal(&mut self, machine: &mut Machine, word: Cell) -> Outcome<Literal> {
        let (name, parts) = view(machine, word);
        Ok(match (name, &parts[..]) {
            ("holds", &[atom]) => Literal::Holds(self.read_atom(machine, atom)?),
            ("lacks", &[atom]) => Literal::Lacks(self.read_atom(machine, atom)?),
            ("unless", &[atom]) => Literal::Unless(self.read_atom(machine, atom)?),
            ("unify", &[left, right]) => Literal::Unify([left, right]),
            ("evaluate", &[result, expression]) => Literal::Evaluate(result, expression),
            ("order" | "compare", &[passing, left, right]) if passing.is_int() => {
                let test = if name == "order" { Test::Order } else { Test::Compare };
                Literal::Test(test(Passing(passing.int()), [left, right]))
            }
            ("number", &[whether, term]) => {
                Literal::Test(Test::Number(whether == Cell::atom(atom::TRUE), term))
            }
            ("operand", &[term]) => Literal::Test(Test::Operand(term)),
            _ => return Err(malformed(machine)),
        })
    }
}
