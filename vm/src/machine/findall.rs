//! Collecting or counting all solutions of a goal.

use super::{Choice, Machine, Step};
use crate::code::{Op, Pc};
use crate::term::{Cell, Heap, Marks, Record, atom};

/// The solutions so far of one `findall`, or their number.
#[derive(Default)]
pub struct Bag {
    /// Constants and the pool's terms as they are, and others as pointers into `copies`.
    items: Vec<Cell>,
    copies: Record,
    /// If only that is wanted.
    count: Option<usize>,
    has_undefined: bool,
    /// The numbers of the items that are `'$constrained'(Item, VariablesWithAttributes)`. A program
    /// can make such terms too.
    constrained: Vec<usize>,
}

impl Bag {
    #[inline(always)]
    fn add(&mut self, heap: &Heap, term: Cell) {
        match &mut self.count {
            Some(count) => *count += 1,
            None => self.items.push(self.copies.detach(heap, term)),
        }
    }

    /// Adds terms that do not lie on the heap.
    #[inline(always)]
    pub fn add_stored(&mut self, words: impl Iterator<Item = Cell>) {
        match &mut self.count {
            Some(count) => *count += words.count(),
            None => self.items.extend(words),
        }
    }

    /// The count, or the list of the items, ending in `tail`.
    fn into_term(self, heap: &mut Heap, tail: Cell) -> Cell {
        /// A long list is built from its end, in steps, so that the items free what it takes.
        const STEP: usize = 1 << 18;
        let Bag { mut items, copies, count: None, .. } = self else {
            return Cell::count(self.count.unwrap_or_default());
        };
        let (attach, mut list) = (copies.restore_detached(heap), tail);
        while items.len() > STEP {
            list = heap.list(items.drain(items.len() - STEP..).map(attach), list);
            items.shrink_to_fit();
        }
        heap.list(items.into_iter().map(attach), list)
    }

    pub fn mark(&self, marks: &mut Marks) {
        marks.cells(self.items.iter().chain(self.copies.cells()).copied());
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        // An item will take two cells of a list.
        2 * size_of_val(&*self.items) + size_of_val(self.copies.cells())
    }
}

/// Its frame has the template.
pub static COLLECT: Op = Op::Return(|machine| {
    let [template] = machine.stacks.frame.terms();
    let is_undefined = machine.has_delays();
    if let Some(bag) = machine.bags.last_mut() {
        let before = bag.bytes();
        bag.add(&machine.terms.heap, template);
        bag.has_undefined |= is_undefined;
        let added = bag.bytes() - before;
        machine.charge(added);
    }
    machine.attend_if_needed()?;
    machine.fail()
});

static FINISH: Op = Op::Barrier(|machine| {
    let [result, tail, truth] = machine.stacks.choice.args();
    machine.pop_choice();
    let mut bag = machine.bags.pop().unwrap_or_default();
    let verdict = Cell::atom(if bag.has_undefined { atom::UNDEFINED } else { atom::TRUE });
    let start = machine.terms.heap.top;
    let constrained = std::mem::take(&mut bag.constrained);
    let (has_constrained, solutions) =
        (!constrained.is_empty(), bag.into_term(&mut machine.terms.heap, tail));
    machine.note_live_since(start);
    if has_constrained {
        attach_attributes(&mut machine.terms.heap, solutions, &constrained);
    }
    let success = machine.unify(result, solutions) && machine.unify(truth, verdict);
    let next = machine.proceed_if(success);
    Ok(if has_constrained { machine.switch_loops(next) } else { next })
});

/// Unwraps the constrained items of a list that has just been built.
#[cold]
fn attach_attributes(heap: &mut Heap, mut list: Cell, numbers: &[usize]) {
    let mut at = 0;
    for &number in numbers {
        (std::mem::replace(&mut at, number)..number)
            .for_each(|_| list = (list.address() + 1).get());
        if let Some([item, pairs]) = list.address().get().matching(atom::CONSTRAINED) {
            list.address().set(item);
            heap.attach_all(pairs);
        }
    }
}

/// `'$findall'(Template, Goal, List, Tail, Truth)`. `Truth` is `undefined` if any solution is.
pub fn findall(machine: &mut Machine) -> Step {
    let [template, goal, list, tail, truth] = machine.args();
    machine.fill(Bag::default(), template, goal, [list, tail, truth])
}

/// `'$count'(Goal, Count, Truth)`.
pub fn count(machine: &mut Machine) -> Step {
    let [goal, count, truth] = machine.args();
    let bag = Bag { count: Some(0), ..Bag::default() };
    machine.fill(bag, Cell::NIL, goal, [count, Cell::NIL, truth])
}

impl Machine {
    fn fill(&mut self, bag: Bag, template: Cell, goal: Cell, results: [Cell; 3]) -> Step {
        self.bags.push(bag);
        self.push_choice(Pc::of(&FINISH), results, 0);
        self.push_frame(&COLLECT, [template], std::iter::empty());
        self.clear_delays();
        self.call(goal)
    }

    /// Makes [`COLLECT`] copy the attributes of its template too.
    pub(super) fn collect_attributes(&mut self) {
        let ([template], heap) = (self.stacks.frame.terms(), &mut self.terms.heap);
        let variables = heap.attributed_in(template);
        if let Some(bag) =
            self.bags.last_mut().filter(|bag| !variables.is_empty() && bag.count.is_none())
        {
            bag.constrained.push(bag.items.len());
            let pairs = heap.with_attributes(&variables);
            let item = self.terms.apply(atom::CONSTRAINED, &[template, pairs]);
            self.push_frame(&COLLECT, [item], std::iter::empty());
        }
    }

    /// An exception is about to drop `choice`.
    pub(super) fn abandon_bag(&mut self, choice: Choice) {
        if choice.resumes_at(&FINISH) {
            self.bags.pop();
        }
    }
}
