//! Running a plan: nested loops over rows, with the variables' values in an array.

use smallvec::SmallVec;

use super::plan::{Match, Part, Plan, Scan, Step};
use super::rows::{Rows, Source};
use super::rule::{Rule, Test};
use crate::machine::{Machine, Outcome};
use crate::tabling::{Residual, Value, with_words};
use crate::term::{Cell, Stored};

/// So many rows are visited between two looks at the clock and the memory.
const STRIDE: i64 = 1 << 16;

/// What outlasts one join.
pub(super) struct Workspace {
    values: Vec<Cell>,
    fuel: i64,
    pool_bytes: usize,
}

impl Workspace {
    pub fn new(machine: &Machine) -> Workspace {
        Workspace { values: Vec::new(), fuel: STRIDE, pool_bytes: machine.pool_bytes() }
    }
}

/// The ground rules of a component in which truth is in doubt.
pub(super) struct Grounding {
    pub residual: Residual,
    /// For each relation, the number of its first row among all atoms.
    pub first_atoms: Vec<u32>,
    /// What the solution so far rests on: an atom and its sign, or what stays undefined.
    pub conditions: Vec<Option<(u32, bool)>>,
}

pub(super) struct Join<'a> {
    pub machine: &'a mut Machine,
    pub relations: &'a mut [Rows],
    pub workspace: &'a mut Workspace,
    pub rule: &'a Rule,
    /// With it, solutions become ground rules, and not rows.
    pub grounding: Option<&'a mut Grounding>,
}

type Key = SmallVec<[Cell; 4]>;

impl Join<'_> {
    pub fn run(&mut self, plan: &Plan) -> Outcome<()> {
        self.workspace.values.clear();
        self.workspace.values.resize(self.rule.variables, Cell::NIL);
        let ending = plan.ending.filter(|_| self.grounding.is_none());
        let outcome = self.spend(1).and_then(|()| self.solve(&plan.steps, ending));
        outcome.inspect_err(|_| self.machine.blame(self.rule.origin.clone()))
    }

    #[inline(always)]
    fn solve(&mut self, steps: &[Step], ending: Option<usize>) -> Outcome<()> {
        match (steps, ending) {
            ([], _) => self.derive(),
            ([Step::Each(scan)], Some(column)) if self.relations[scan.relation].is_plain() => {
                self.derive_endings(scan, column)
            }
            ([Step::Each(scan), rest @ ..], _) if self.is_simple(scan) => {
                self.each_simply(scan, rest, ending)
            }
            ([Step::Each(scan), rest @ ..], _) => self.each(scan, rest, ending),
            ([step, rest @ ..], _) => self.filter(step, rest, ending),
        }
    }

    #[inline(always)]
    fn spend(&mut self, rows: usize) -> Outcome<()> {
        self.workspace.fuel -= rows as i64;
        if self.workspace.fuel < 0 { self.heed_limits() } else { Ok(()) }
    }

    #[cold]
    fn heed_limits(&mut self) -> Outcome<()> {
        self.workspace.fuel = STRIDE;
        let rows: usize = self.relations.iter().map(Rows::bytes).sum();
        let rules = self.grounding.as_ref().map_or(0, |it| it.residual.bytes());
        let pool = self.machine.pool_bytes() - self.workspace.pool_bytes;
        let own = self.relations.iter().filter_map(|rows| match rows.source {
            Source::Own(predicate) => Some((rows.len(), predicate)),
            _ => None,
        });
        self.machine.heed_limits(rows + rules + pool, own.max().map(|it| it.1))
    }

    /// The ground word that a word of the rule stands for.
    #[inline(always)]
    fn word(&mut self, word: Cell) -> Cell {
        match word.stored() {
            Stored::Numbered(variable) => self.workspace.values[variable],
            Stored::Template(_) => self.build(word),
            _ => word,
        }
    }

    #[inline(never)]
    fn build(&mut self, template: Cell) -> Cell {
        self.on_heap(template, |machine, term| {
            let mut words = [term];
            // Its parts are the pool's, so it is not cyclic.
            let _ = machine.store(&mut words);
            words[0]
        })
    }

    fn on_heap<T>(&mut self, word: Cell, with: impl FnOnce(&mut Machine, Cell) -> T) -> T {
        let top = self.machine.terms.heap.top;
        let term = self.machine.terms.heap.instantiate(word, &mut self.workspace.values);
        let outcome = with(self.machine, term);
        self.machine.terms.heap.top = top;
        outcome
    }

    #[inline]
    fn evaluate(&mut self, expression: Cell) -> Outcome<Cell> {
        let top = self.machine.terms.heap.top;
        let term = self.machine.terms.heap.instantiate(expression, &mut self.workspace.values);
        // An error is left on the heap.
        let value = if term.is_int() { term } else { self.machine.evaluate_to_cell(term)? };
        self.machine.terms.heap.top = top;
        Ok(value)
    }

    #[inline(always)]
    fn matches(&mut self, pattern: &Match, actual: Cell) -> bool {
        match pattern {
            Match::Bind(variable) => {
                self.workspace.values[*variable] = actual;
                true
            }
            Match::Equal(word) => self.word(*word) == actual,
            Match::Unify(template, fresh) => self.unify(*template, fresh, actual),
        }
    }

    #[inline(never)]
    fn unify(&mut self, template: Cell, fresh: &[usize], actual: Cell) -> bool {
        let values = &mut self.workspace.values;
        self.machine.terms.heap.tentatively(|heap| {
            fresh.iter().for_each(|&variable| values[variable] = heap.variable());
            let term = heap.instantiate(template, values);
            let fits = heap.unify(term, actual);
            fresh.iter().for_each(|&variable| values[variable] = values[variable].deref());
            fits
        })
    }

    #[inline(always)]
    fn key(&mut self, scan: &Scan) -> Key {
        scan.known.iter().map(|&(_, word)| self.word(word)).collect()
    }

    /// The first row that may have the key, and the end of the rows to see.
    #[inline(always)]
    fn span(&self, scan: &Scan, key: &[Cell]) -> (u32, u32) {
        let rows = &self.relations[scan.relation];
        let first = match (key, scan.part) {
            ([], Part::New) => rows.old,
            ([], _) => 0,
            _ => rows.index(scan.index).first_with(key.iter().copied()),
        };
        (first, if scan.part == Part::Old { rows.old } else { rows.new })
    }

    /// The value of a row if it matches, and the next row to try.
    #[inline(always)]
    fn visit(&mut self, scan: &Scan, key: &[Cell], row: u32) -> (Value, u32) {
        let rows = &self.relations[scan.relation];
        let next = if key.is_empty() { row + 1 } else { rows.index(scan.index).after(row) };
        let (start, value) = (row as usize * rows.set.width(), rows.value(row));
        let has_key =
            scan.known.iter().zip(key).all(|(it, &word)| rows.words()[start + it.0] == word);
        let fits = has_key
            && scan.matches.iter().all(|(column, pattern)| {
                self.matches(pattern, self.relations[scan.relation].words()[start + column])
            });
        (if fits { value } else { Value::False }, next)
    }

    #[inline(always)]
    fn is_simple(&self, scan: &Scan) -> bool {
        scan.only_binds && self.grounding.is_none() && self.relations[scan.relation].is_plain()
    }

    /// As [`each`](Self::each), where every row of the chain is a true match.
    fn each_simply(&mut self, scan: &Scan, rest: &[Step], ending: Option<usize>) -> Outcome<()> {
        let key = scan.known.first().map(|&(_, word)| self.word(word));
        let (mut row, end) = self.span(scan, key.as_slice());
        while row < end {
            let rows = &self.relations[scan.relation];
            let words = rows.get(row);
            for (column, pattern) in &scan.matches {
                if let Match::Bind(variable) = *pattern {
                    self.workspace.values[variable] = words[*column];
                }
            }
            row = if key.is_some() { rows.index(scan.index).after(row) } else { row + 1 };
            self.spend(1)?;
            self.solve(rest, ending)?;
        }
        Ok(())
    }

    fn each(&mut self, scan: &Scan, rest: &[Step], ending: Option<usize>) -> Outcome<()> {
        let key = self.key(scan);
        let (mut row, end) = self.span(scan, &key);
        while row < end {
            let (value, next) = self.visit(scan, &key, row);
            self.spend(1)?;
            if value != Value::False {
                let before = self.grounding.as_ref().map(|it| it.conditions.len());
                before.inspect(|_| self.rest_on(scan.relation, row, value, true));
                self.solve(rest, ending)?;
                self.forget_conditions(before);
            }
            row = next;
        }
        Ok(())
    }

    fn rest_on(&mut self, relation: usize, row: u32, value: Value, is_positive: bool) {
        let Some(grounding) = &mut self.grounding else { return };
        if self.relations[relation].is_open() {
            grounding.conditions.push(Some((grounding.first_atoms[relation] + row, is_positive)));
        } else if value == Value::Undefined {
            grounding.conditions.push(None);
        }
    }

    #[inline(always)]
    fn forget_conditions(&mut self, kept: Option<usize>) {
        if let (Some(grounding), Some(kept)) = (&mut self.grounding, kept) {
            grounding.conditions.truncate(kept);
        }
    }

    fn filter(&mut self, step: &Step, rest: &[Step], ending: Option<usize>) -> Outcome<()> {
        let before = self.grounding.as_ref().map(|it| it.conditions.len());
        let passes = match step {
            // Until the rules are grounded, a row of the component may turn out false.
            Step::Lacks(scan) if before.is_none() && self.relations[scan.relation].is_open() => {
                true
            }
            Step::Lacks(scan) => self.lacks(scan, self.relations[scan.relation].is_open()),
            Step::Each(scan) | Step::Unless(scan) => before.is_some() || self.lacks(scan, false),
            Step::Unify { value, pattern } => {
                let value = self.word(*value);
                self.matches(pattern, value)
            }
            Step::Evaluate { expression, pattern } => {
                let value = self.evaluate(*expression)?;
                self.matches(pattern, value)
            }
            Step::Test(test) => self.test(*test)?,
        };
        if passes {
            self.solve(rest, ending)?;
        }
        self.forget_conditions(before);
        Ok(())
    }

    fn lacks(&mut self, scan: &Scan, is_open: bool) -> bool {
        let key = self.key(scan);
        let (mut row, end) = self.span(scan, &key);
        while row < end {
            let (value, next) = self.visit(scan, &key, row);
            match value {
                Value::True if !is_open => return false,
                Value::False => {}
                _ => self.rest_on(scan.relation, row, value, false),
            }
            row = next;
        }
        true
    }

    fn test(&mut self, test: Test) -> Outcome<bool> {
        Ok(match test {
            Test::Order(passing, words) => {
                let [left, right] = words.map(|word| self.word(word));
                passing.has(self.machine.terms.compare(left, right))
            }
            Test::Compare(passing, [left, right]) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                passing.has(match left.is_int() && right.is_int() {
                    true => left.int().cmp(&right.int()),
                    false => self.machine.compare_values(left, right)?,
                })
            }
            Test::Number(whether, word) => self.word(word).is_number() == whether,
            Test::Operand(word) => {
                let term = self.word(word);
                if !term.is_number() {
                    self.machine.warn_at("not_a_number", term, self.rule.origin.clone());
                }
                term.is_number()
            }
        })
    }

    fn derive(&mut self) -> Outcome<()> {
        let head = &self.rule.head;
        with_words!(head.words.len(), |column| self.word(head.words[column]), |words| {
            let set = &mut self.relations[head.relation].set;
            match &mut self.grounding {
                None => _ = set.add(&words),
                Some(grounding) => grounding.add_rule(head.relation, set.find(&words)),
            }
        });
        Ok(())
    }

    /// The innermost loop, where its rows only vary the head's last word.
    #[inline(always)]
    fn derive_endings(&mut self, scan: &Scan, column: usize) -> Outcome<()> {
        match self.rule.head.words.len() {
            1 => self.add_endings::<1>(scan, column),
            2 => self.add_endings::<2>(scan, column),
            3 => self.add_endings::<3>(scan, column),
            _ => self.add_endings::<4>(scan, column),
        }
    }

    #[inline(never)]
    fn add_endings<const WIDTH: usize>(&mut self, scan: &Scan, column: usize) -> Outcome<()> {
        let (head, key) = (&self.rule.head, self.word(scan.known[0].1));
        let tuple: [Cell; WIDTH] =
            std::array::from_fn(|at| if at + 1 < WIDTH { self.word(head.words[at]) } else { key });
        match self.relations.get_disjoint_mut([scan.relation, head.relation]) {
            Ok([rows, derived]) => derived.set.add_endings(tuple, endings(rows, scan, key, column)),
            Err(_) => {
                let rows = &mut self.relations[head.relation];
                let lasts: Vec<_> = endings(rows, scan, key, column).collect();
                rows.set.add_endings(tuple, lasts.into_iter());
            }
        }
        self.spend(16)
    }
}

#[inline(always)]
fn endings<'a>(
    rows: &'a Rows,
    scan: &Scan,
    key: Cell,
    column: usize,
) -> impl Iterator<Item = Cell> + use<'a> {
    let (index, words, width) = (rows.index(scan.index), rows.words(), rows.set.width());
    let end = if scan.part == Part::Old { rows.old } else { rows.new };
    let matching = index.chain_below(index.first_with([key].into_iter()), end);
    matching.map(move |row| words[row as usize * width + column])
}

impl Grounding {
    fn add_rule(&mut self, relation: usize, row: Option<u32>) {
        let Some(row) = row else { return };
        self.residual.rule(self.first_atoms[relation] + row);
        for condition in &self.conditions {
            match *condition {
                Some((atom, is_positive)) => self.residual.literal(atom, is_positive),
                None => self.residual.undefined_literal(),
            }
        }
    }
}
