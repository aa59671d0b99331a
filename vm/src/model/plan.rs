//! The order of a rule's literals.
//!
//! New rows come first. Otherwise each relation is tried in first place, and the cheapest order
//! wins. Later places go to the relation with the fewest rows for each row before it. Tests come as
//! soon as they can, but one that may raise an error stays behind all that was written before it.

use super::rows::Rows;
use super::rule::{Atom, Literal, Rule, Test, variables};
use crate::program::{INDEXED_COLUMNS, Pattern};
use crate::term::{Cell, Stored};

/// In a longer body, only so many relations are tried in first place.
const MOST_TRIED: usize = 8;
/// What it costs to index a row, and to derive one singly, where a step of a loop costs 1.
const INDEXING: f64 = 4.0;
const DERIVING: f64 = 3.0;

pub(super) struct Plan {
    pub steps: Vec<Step>,
    /// The rough sizes that it was made for.
    pub sizes: Vec<u8>,
    /// The column of the last scan that is the head's last word, if that is all that it gives.
    pub ending: Option<usize>,
}

pub(super) enum Step {
    Each(Scan),
    Lacks(Scan),
    Unless(Scan),
    Unify { value: Cell, pattern: Match },
    Evaluate { expression: Cell, pattern: Match },
    Test(Test),
}

/// Which rows of a growing relation a literal sees, so that no combination is tried twice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Old,
    New,
    All,
}

pub(super) struct Scan {
    pub relation: usize,
    pub part: Part,
    /// The columns whose words are known beforehand.
    pub known: Vec<(usize, Cell)>,
    pub matches: Vec<(usize, Match)>,
    /// Whether no row needs a check. The chains of a longer key have other rows too.
    pub only_binds: bool,
    /// No columns means no index.
    pub pattern: Pattern,
    pub index: usize,
}

pub(super) enum Match {
    Bind(usize),
    Equal(Cell),
    /// A template, and its variables that get their values here.
    Unify(Cell, Vec<usize>),
}

impl Step {
    pub fn scan(&mut self) -> Option<&mut Scan> {
        match self {
            Step::Each(scan) | Step::Lacks(scan) | Step::Unless(scan) => Some(scan),
            _ => None,
        }
    }
}

impl Plan {
    /// The literal at `new`, if any, takes only the new rows.
    pub fn of(rule: &Rule, new: Option<usize>, relations: &mut [Rows], sizes: Vec<u8>) -> Plan {
        let scans = (0..rule.body.len()).filter(|&at| matches!(rule.body[at], Literal::Holds(_)));
        let mut firsts: Vec<_> = scans.map(Some).take(MOST_TRIED).collect();
        if new.is_some() || firsts.is_empty() {
            firsts = vec![new];
        }
        let orders = firsts.into_iter().map(|first| Order::of(rule, first, new, relations));
        let best =
            orders.reduce(|best, next| if next.cost < 0.8 * best.cost { next } else { best });
        let Order { steps, ending, .. } = best.expect("there is one to try");
        Plan { steps, sizes, ending }
    }
}

struct Order {
    steps: Vec<Step>,
    ending: Option<usize>,
    is_bound: Vec<bool>,
    /// How many solutions the steps have, and what finding them costs.
    count: f64,
    cost: f64,
}

impl Order {
    fn of(
        rule: &Rule,
        mut first: Option<usize>,
        new: Option<usize>,
        relations: &mut [Rows],
    ) -> Order {
        let is_bound = vec![false; rule.variables];
        let mut order = Order { steps: Vec::new(), ending: None, is_bound, count: 1.0, cost: 0.0 };
        let (mut left, bindable): (Vec<_>, _) = ((0..rule.body.len()).collect(), bindable(rule));
        loop {
            let mut place = 0;
            while let Some(&at) = left.get(place) {
                match order.step_if_ready(&rule.body[at], place == 0, &bindable) {
                    Some(step) => {
                        order.steps.push(step);
                        left.remove(std::mem::take(&mut place));
                    }
                    None => place += 1,
                }
            }
            let atoms = left.iter().filter_map(|&at| match &rule.body[at] {
                Literal::Holds(atom) if first.is_none_or(|first| first == at) => Some((at, atom)),
                _ => None,
            });
            let fans =
                atoms.map(|(at, atom)| (order.fan(atom, &mut relations[atom.relation]), at, atom));
            let Some((fan, at, atom)) = fans.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let part = match new {
                Some(new) if at == new => Part::New,
                Some(new) if at < new => Part::Old,
                _ => Part::All,
            };
            let (scan, rows) = (order.scan(atom, part), &relations[atom.relation]);
            if scan.pattern.columns != 0 && !rows.has_index(scan.pattern) {
                order.cost += INDEXING * f64::from(rows.len());
            }
            order.cost += order.count * (DERIVING + fan);
            order.count *= fan;
            order.steps.push(Step::Each(scan));
            left.retain(|&other| other != at);
            first = None;
        }
        order.ending = ending(&rule.head, &order.steps);
        order.cost += if order.ending.is_some() { 0.0 } else { DERIVING * order.count };
        order
    }

    fn is_known(&self, word: Cell) -> bool {
        variables(word).into_iter().all(|variable| self.is_bound[variable])
    }

    /// About how many rows match for each solution so far.
    fn fan(&self, atom: &Atom, rows: &mut Rows) -> f64 {
        let known = (0..atom.words.len()).filter(|&column| self.is_known(atom.words[column]));
        known.fold(f64::from(rows.len()), |fan, column| fan / rows.spread(column))
    }

    fn step_if_ready(
        &mut self,
        literal: &Literal,
        is_next: bool,
        bindable: &[bool],
    ) -> Option<Step> {
        match *literal {
            Literal::Holds(_) => None,
            Literal::Lacks(ref atom) | Literal::Unless(ref atom) => {
                let mut all = atom.words.iter().flat_map(|&word| variables(word));
                let is_ready = all.all(|variable| self.is_bound[variable] || !bindable[variable]);
                let step =
                    if matches!(literal, Literal::Lacks(_)) { Step::Lacks } else { Step::Unless };
                is_ready.then(|| step(self.scan(atom, Part::All)))
            }
            Literal::Unify([left, right]) => {
                let (value, other) =
                    if self.is_known(left) { (left, right) } else { (right, left) };
                self.is_known(value).then(|| Step::Unify { value, pattern: self.pattern(other) })
            }
            Literal::Evaluate(result, expression) => (is_next && self.is_known(expression))
                .then(|| Step::Evaluate { expression, pattern: self.pattern(result) }),
            Literal::Test(test) => {
                let (words, is_harmless) = match test {
                    Test::Order(_, words) => (words, true),
                    Test::Number(_, word) => ([word; 2], true),
                    Test::Compare(_, words) => (words, false),
                    Test::Operand(word) => ([word; 2], false),
                };
                let is_ready =
                    (is_harmless || is_next) && words.iter().all(|&it| self.is_known(it));
                self.count *= if is_ready { 0.5 } else { 1.0 };
                is_ready.then_some(Step::Test(test))
            }
        }
    }

    fn pattern(&mut self, word: Cell) -> Match {
        let mut fresh = variables(word);
        fresh.retain(|&variable| !std::mem::replace(&mut self.is_bound[variable], true));
        match (word.stored(), &fresh[..]) {
            (_, []) => Match::Equal(word),
            (Stored::Numbered(variable), _) => Match::Bind(variable),
            _ => Match::Unify(word, fresh),
        }
    }

    fn scan(&mut self, atom: &Atom, part: Part) -> Scan {
        // An index would lead through all the old rows first.
        let is_key = |&(column, word): &(usize, Cell)| {
            part != Part::New && column < INDEXED_COLUMNS && self.is_known(word)
        };
        let (known, others): (Vec<_>, Vec<_>) =
            atom.words.iter().copied().enumerate().partition(is_key);
        let columns = known.iter().fold(0, |set, (column, _)| set | 1 << column);
        let matches: Vec<_> =
            others.into_iter().map(|(column, word)| (column, self.pattern(word))).collect();
        let pattern = Pattern { columns, whole: columns };
        let only_binds =
            known.len() <= 1 && matches.iter().all(|it| matches!(it.1, Match::Bind(_)));
        Scan { relation: atom.relation, part, known, matches, only_binds, pattern, index: 0 }
    }
}

/// For each variable, whether a literal other than a negation has it.
fn bindable(rule: &Rule) -> Vec<bool> {
    let mut bindable = vec![false; rule.variables];
    for literal in &rule.body {
        let words = match literal {
            Literal::Holds(atom) => &atom.words[..],
            Literal::Unify(sides) => sides,
            Literal::Evaluate(result, _) => std::slice::from_ref(result),
            _ => &[],
        };
        words.iter().flat_map(|&word| variables(word)).for_each(|it| bindable[it] = true);
    }
    bindable
}

fn ending(head: &Atom, steps: &[Step]) -> Option<usize> {
    let (Some(Step::Each(scan)), (last, rest)) = (steps.last(), head.words.split_last()?) else {
        return None;
    };
    let in_rest: Vec<_> = rest.iter().flat_map(|&word| variables(word)).collect();
    let mut ending = None;
    for (column, pattern) in &scan.matches {
        match *pattern {
            Match::Bind(variable) if in_rest.contains(&variable) => return None,
            Match::Bind(variable) if Cell::numbered(variable) == *last => ending = Some(*column),
            Match::Bind(_) => {}
            _ => return None,
        }
    }
    ending.filter(|_| scan.known.len() == 1 && rest.len() < 4)
}
