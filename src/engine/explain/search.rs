//! Chooses for each tabled goal one way in which it holds, so that none rests on itself.
//!
//! The ways of a goal are asked for when the search reaches it, breadth first, and a goal is settled
//! as soon as all the premises of one way are. So proofs are short, and only the part of the model
//! near them is looked at. A negation is a premise that needs no proof, so every loop has one.

use std::collections::VecDeque;

use bumpalo::Bump;
use flora_format::object::{Constants, Word};
use flora_format::{Offset, Term};
use flora_vm::{Machine, Outcome, Truth};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explanation::Verdict;

const MODULE: &str = "$closure_why";
/// So many ways are asked for at first.
const FIRST_WAYS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(usize);

#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    pub how: Term<'a>,
    /// `at(Source, Line)`, if it has one.
    pub place: Term<'a>,
    pub items: Term<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    /// A goal, and its way.
    Inline(Term<'a>, Way<'a>),
    /// `ref(Module, Node)`.
    Reference(Term<'a>),
}

impl<'a> Item<'a> {
    pub fn of(term: Term<'a>) -> Item<'a> {
        match *term.args() {
            [goal, how, place, items] => Item::Inline(goal, Way { how, place, items }),
            _ => Item::Reference(term),
        }
    }

    pub fn all(list: Term<'a>) -> Vec<Item<'a>> {
        list.list_items().0.into_iter().map(Item::of).collect()
    }
}

impl<'a> Way<'a> {
    /// For an answer whose rules do not give it again when they are asked for just that answer.
    const UNEXPLAINED: Way<'static> =
        Way { how: Term::atom("table"), place: Term::NIL, items: Term::NIL };

    pub fn kind(self) -> &'a str {
        match self.how.view().unwrap_or_default() {
            ("undefined", [plain]) => plain.view().unwrap_or_default().0,
            (kind, _) => kind,
        }
    }

    /// Whether it is a goal in the body of the rule above it.
    pub fn is_part_of_rule(self) -> bool {
        !matches!(
            self.kind(),
            "fact" | "rule" | "table" | "elided" | "absent" | "other_values" | "other_classes"
        )
    }

    /// Whether its items only add to what it says.
    fn needs_no_proof(self) -> bool {
        matches!(self.kind(), "negation" | "rival") || self.is_failure()
    }

    fn is_failure(self) -> bool {
        const KINDS: &str = "absent stops fails foreign_fails no_number condition branches contradicted other_result \
            no_solutions failed_rule excluded other_values other_classes own_value overridden cancelled outside \
            preempted not_triggered other_range";
        KINDS.split(' ').any(|kind| kind == self.kind())
    }
}

struct Node<'a> {
    reference: Term<'a>,
    goal: Term<'a>,
    truth: Verdict,
    chosen: Option<Way<'a>>,
    /// How many ways have been asked for, and whether that was not all.
    asked: usize,
    has_more: bool,
    /// What those ways need.
    premises: Vec<NodeId>,
    /// The candidates that need this.
    waiting: Vec<usize>,
}

struct Candidate<'a> {
    node: NodeId,
    way: Way<'a>,
    missing: usize,
}

pub(super) struct Search<'a, 'm> {
    pub machine: &'m mut Machine,
    pub arena: &'a Bump,
    pub depth: usize,
    constants: Constants,
    ids: FxHashMap<Word, NodeId>,
    nodes: Vec<Node<'a>>,
    candidates: Vec<Candidate<'a>>,
}

impl<'a, 'm> Search<'a, 'm> {
    pub fn new(machine: &'m mut Machine, arena: &'a Bump, depth: usize) -> Self {
        let (constants, ids, nodes, candidates) = Default::default();
        Search { machine, arena, depth, constants, ids, nodes, candidates }
    }

    /// Shows `visit` an instance of `wanted` for each solution, for as long as it wants more.
    pub fn each_solution(
        &mut self,
        module: &'a str,
        name: &'a str,
        args: &[Term<'a>],
        wanted: Term<'a>,
        mut visit: impl FnMut(Term<'a>, Truth) -> bool,
    ) -> Outcome<()> {
        let apply = |name, args: &[Term<'a>]| Term::apply(self.arena, name, args, Offset::NONE);
        let mut query = self
            .machine
            .open_template(wanted, apply(":", &[Term::atom(module), apply(name, args)]));
        loop {
            let next = self.machine.next(&mut query);
            match next.and_then(|truth| {
                self.machine.require_writable(&query, self.arena.allocated_bytes()).map(|()| truth)
            }) {
                Ok(Some(truth)) if visit(self.machine.bindings(&query, self.arena)[0], truth) => {}
                Ok(_) => break,
                Err(exception) => return Err(self.machine.close_after(query, exception)),
            }
        }
        self.machine.close(query);
        Ok(())
    }

    /// The first variables that `term` does not have.
    fn fresh<const N: usize>(term: Term<'_>) -> [Term<'static>; N] {
        let first = term.variables().max().map_or(0, |last| last + 1);
        std::array::from_fn(|index| Term::Var(first + index as u32))
    }

    /// With its variables numbered in order.
    fn canonical(&self, term: Term<'a>) -> Term<'a> {
        if term.is_ground() {
            return term;
        }
        let mut numbers = FxHashMap::default();
        term.copied_into(self.arena, &mut |old| {
            let next = numbers.len() as u32;
            Term::Var(*numbers.entry(old).or_insert(next))
        })
    }

    /// The same for terms that are variants.
    pub fn word(&mut self, term: Term<'a>) -> Word {
        self.constants.word(self.canonical(term))
    }

    fn node(&mut self, reference: Term<'a>) -> Outcome<NodeId> {
        let reference = self.canonical(reference);
        let key = self.constants.word(reference);
        if let Some(&known) = self.ids.get(&key) {
            return Ok(known);
        }
        let (results, mut found) = (Self::fresh::<2>(reference), (reference, Verdict::True));
        let wanted = Term::apply(self.arena, "t", &results, Offset::NONE);
        self.each_solution(
            MODULE,
            "truth",
            &[reference.args(), &results].concat(),
            wanted,
            |solution, _| {
                found = match *solution.args() {
                    [goal, Term::Atom("false", _)] => (goal, Verdict::False),
                    [goal, Term::Atom("undefined", _)] => (goal, Verdict::Undefined),
                    _ => (solution.args()[0], Verdict::True),
                };
                false
            },
        )?;
        let ((goal, truth), (premises, waiting)) = (found, Default::default());
        self.nodes.push(Node {
            reference,
            goal,
            truth,
            chosen: None,
            asked: 0,
            has_more: true,
            premises,
            waiting,
        });
        Ok(*self.ids.entry(key).or_insert(NodeId(self.nodes.len() - 1)))
    }

    /// The item's node if it has one, its goal, and the way chosen.
    pub fn resolve(&mut self, item: Item<'a>) -> Outcome<(Option<NodeId>, Term<'a>, Way<'a>)> {
        match item {
            Item::Inline(goal, way) => Ok((None, goal, way)),
            Item::Reference(reference) => {
                let id = self.node(reference)?;
                let way = self.settle(id)?;
                Ok((Some(id), self.nodes[id.0].goal, way))
            }
        }
    }

    pub fn truth(&mut self, item: Item<'a>) -> Outcome<Verdict> {
        let (mut truth, mut pending) = (Verdict::True, vec![item]);
        while let Some(item) = pending.pop() {
            truth = truth.min(match item {
                Item::Reference(reference) => {
                    self.node(reference).map(|id| self.nodes[id.0].truth)?
                }
                Item::Inline(_, way) if way.is_failure() => Verdict::False,
                Item::Inline(_, Way { how, .. })
                    if how.view().is_some_and(|it| it.0 == "undefined") =>
                {
                    Verdict::Undefined
                }
                Item::Inline(_, way) => {
                    pending.extend(Item::all(way.items));
                    continue;
                }
            });
        }
        Ok(truth)
    }

    /// Its own, or for a step of the axioms that of the statement which matters most.
    pub fn place(&mut self, mut way: Way<'a>) -> Outcome<Option<(&'a str, u32)>> {
        loop {
            let position = match (way.place.args(), way.kind()) {
                (&[Term::Atom(source, _), Term::Int(line)], _) => {
                    return Ok(Some((source, line as u32)));
                }
                (
                    _,
                    "inherited" | "renamed" | "overridden" | "preempted" | "cancelled"
                    | "own_value",
                ) => 1,
                (
                    _,
                    "subclass" | "transitive" | "inferred" | "scalar" | "occurs" | "reflexive"
                    | "outside",
                ) => 0,
                _ => return Ok(None),
            };
            let Some(&item) = Item::all(way.items).get(position) else { return Ok(None) };
            way = self.resolve(item)?.2;
        }
    }

    /// A chain of `::` or `:=:` is one step, and the compiler's own predicates are none.
    pub fn premises(&mut self, way: Way<'a>) -> Outcome<Vec<Item<'a>>> {
        let (mut premises, mut pending) = (Vec::new(), Item::all(way.items));
        pending.reverse();
        while let Some(item) = pending.pop() {
            let inner = match item {
                Item::Reference(_) if way.kind() == "transitive" => {
                    Some(self.resolve(item)?.2).filter(|it| it.kind() == "transitive")
                }
                Item::Inline(goal, inner) if inner.kind() == "rule" && is_inner(goal) => {
                    Some(inner)
                }
                _ => None,
            };
            match inner.filter(|_| premises.len() < super::MOST_STEPS) {
                Some(inner) => pending.extend(Item::all(inner.items).into_iter().rev()),
                None => premises.push(item),
            }
        }
        Ok(premises)
    }

    fn settle(&mut self, root: NodeId) -> Outcome<Way<'a>> {
        let mut wanted = FIRST_WAYS;
        loop {
            let (mut seen, mut queue, mut has_more) =
                (FxHashSet::from_iter([root]), VecDeque::from([root]), false);
            while self.nodes[root.0].chosen.is_none()
                && let Some(id) = queue.pop_front()
            {
                if self.nodes[id.0].chosen.is_none() {
                    self.ask_for_ways(id, wanted)?;
                }
                let node = &self.nodes[id.0];
                if node.chosen.is_none() {
                    has_more |= node.has_more;
                    queue.extend(node.premises.iter().filter(|&&premise| seen.insert(premise)));
                }
            }
            if let Some(way) = self.nodes[root.0].chosen {
                return Ok(way);
            } else if !has_more {
                self.choose(root, Way::UNEXPLAINED);
            }
            wanted = wanted.saturating_mul(8);
        }
    }

    fn ask_for_ways(&mut self, id: NodeId, wanted: usize) -> Outcome<()> {
        let Node { reference, truth, asked, has_more, .. } = self.nodes[id.0];
        if !has_more || asked >= wanted {
            return Ok(());
        }
        let ([result], mut ways) = (Self::fresh(reference), Vec::new());
        let args = [reference.args(), &[Term::Int(self.depth as i64), result]].concat();
        self.each_solution(MODULE, "way", &args, result, |way, own_truth| {
            if let (&[how, place, items], true) =
                (way.args(), own_truth == Truth::True || truth != Verdict::True)
            {
                ways.push(Way { how, place, items });
            }
            // Nothing is shorter than a fact.
            ways.len() < wanted && ways.last().is_none_or(|way| way.items != Term::NIL)
        })?;
        (self.nodes[id.0].asked, self.nodes[id.0].has_more) = (wanted, ways.len() == wanted);
        if ways.is_empty() {
            self.choose(id, Way::UNEXPLAINED);
        }
        ways.into_iter().skip(asked).try_for_each(|way| self.consider(id, way))
    }

    fn consider(&mut self, node: NodeId, way: Way<'a>) -> Outcome<()> {
        let (number, mut missing, mut pending) = (self.candidates.len(), 0, vec![way]);
        while let Some(way) = pending.pop() {
            for item in Item::all(way.items).into_iter().filter(|_| !way.needs_no_proof()) {
                match item {
                    Item::Inline(_, inner) => pending.push(inner),
                    Item::Reference(reference) => {
                        let premise = self.node(reference)?;
                        if self.nodes[premise.0].chosen.is_none() {
                            missing += 1;
                            self.nodes[premise.0].waiting.push(number);
                            self.nodes[node.0].premises.push(premise);
                        }
                    }
                }
            }
        }
        self.candidates.push(Candidate { node, way, missing });
        if missing == 0 {
            self.choose(node, way);
        }
        Ok(())
    }

    fn choose(&mut self, node: NodeId, way: Way<'a>) {
        let mut ready = VecDeque::from([(node, way)]);
        while let Some((id, way)) = ready.pop_front() {
            self.nodes[id.0].chosen.get_or_insert(way);
            for number in std::mem::take(&mut self.nodes[id.0].waiting) {
                let Candidate { node, way, missing } = &mut self.candidates[number];
                *missing -= 1;
                ready.extend((*missing == 0).then_some((*node, *way)));
            }
        }
    }
}

fn is_inner(goal: Term<'_>) -> bool {
    goal.view().is_some_and(|(name, _)| flora_compiler::is_inner_goal(name))
}
