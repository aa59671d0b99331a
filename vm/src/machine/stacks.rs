//! The stack of frames and the stack of choice points. Both grow upward, and a record is known by
//! its end, so the top of a stack needs no size.
//!
//! ```text
//! frame          … slot 1 | slot 0 | return | parent |◀
//! choice point   arg 0 | arg 1 … | count | frames' top | trail | heap | return | frame | next op |◀
//! ```
//!
//! A frame that the machine pushes for itself returns to an [`Op::Return`], and has the number of
//! its other slots in slot 0. A choice point's arguments are always terms.

use std::ops::Range;

use super::Machine;
use crate::code::{Op, Pc, Site};
use crate::term::{Addr, Area, Args, Cell, Heap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Frame(pub Addr);

fn word(address: Addr) -> Cell {
    Cell::from_bits(address.bits() as u64)
}

fn address(word: Cell) -> Addr {
    Addr::from_bits(word.bits() as usize)
}

impl Frame {
    const HEADER: usize = 2;

    #[inline(always)]
    pub fn parent(self) -> Frame {
        Frame(address((self.0 - 1).get()))
    }

    #[inline(always)]
    pub fn ret(self) -> Pc {
        Pc::from_cell((self.0 - 2).get())
    }

    #[inline(always)]
    pub fn slot(self, number: usize) -> Addr {
        self.0 - (Frame::HEADER + 1) - number
    }

    /// The terms in a frame of the machine's own.
    #[inline(always)]
    pub fn terms<const N: usize>(self) -> [Cell; N] {
        std::array::from_fn(|index| self.slot(index + 1).get())
    }
}

/// The layout of the frame that a return address goes back to.
#[derive(Clone, Copy)]
pub enum Layout<'a> {
    Code(Site<'a>),
    Native,
}

impl<'a> Layout<'a> {
    pub fn at(ret: Pc) -> Layout<'a> {
        if let Op::Return(_) = ret.op() {
            return Layout::Native;
        }
        match *ret.offset(-1).op() {
            Op::Call { position, .. } => Layout::Code(ret.offset(-1).site_at(position)),
            // Hooks have interrupted the clause here.
            _ => Layout::Code(ret.site()),
        }
    }

    /// The number of slots. A native frame has that in its `first` one.
    pub fn size(self, first: impl FnOnce() -> Cell) -> usize {
        match self {
            Layout::Code(site) => site.info.lifetimes.len(),
            Layout::Native => first().as_count() + 1,
        }
    }

    /// Shows `visit` the number of each slot that holds a term.
    pub fn each_live(self, size: usize, visit: impl FnMut(usize)) {
        match self {
            Layout::Code(site) => site.live_slots().for_each(visit),
            Layout::Native => (0..size).for_each(visit),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice(Addr);

impl Choice {
    const HEADER: usize = 7;

    #[inline(always)]
    pub fn alternative(self) -> Pc {
        Pc::from_cell((self.0 - 1).get())
    }

    #[inline(always)]
    pub fn set_alternative(self, alternative: Pc) {
        (self.0 - 1).set(alternative.to_cell());
    }

    pub fn resumes_at(self, op: &'static Op) -> bool {
        self.alternative() == Pc::of(op)
    }

    #[inline(always)]
    pub fn frame(self) -> Frame {
        Frame(address((self.0 - 2).get()))
    }

    #[inline(always)]
    pub fn ret(self) -> Pc {
        Pc::from_cell((self.0 - 3).get())
    }

    #[inline(always)]
    pub fn heap_top(self) -> Addr {
        address((self.0 - 4).get())
    }

    #[inline(always)]
    pub fn trail_length(self) -> usize {
        (self.0 - 5).get().bits() as usize
    }

    /// After the collector has moved things.
    pub fn relocate(self, heap_top: Addr, trail_length: usize) {
        (self.0 - 4).set(word(heap_top));
        (self.0 - 5).set(Cell::from_bits(trail_length as u64));
    }

    #[inline(always)]
    fn frames_top(self) -> Addr {
        address((self.0 - 6).get())
    }

    #[inline(always)]
    pub fn previous(self) -> Choice {
        Choice(self.0 - Choice::HEADER - (self.0 - 7).get().bits() as usize)
    }

    #[inline(always)]
    pub fn arg(self, index: usize) -> Addr {
        self.previous().0 + index
    }

    /// The arguments from `first` on.
    #[inline(always)]
    pub fn args_from(self, first: usize) -> Args {
        Args::new(self.arg(first), self.0 - Choice::HEADER - self.arg(first))
    }

    #[inline(always)]
    pub fn args<const N: usize>(self) -> [Cell; N] {
        std::array::from_fn(|index| self.arg(index).get())
    }
}

pub struct Stacks {
    pub frame: Frame,
    /// Where success goes.
    pub ret: Pc,
    pub choice: Choice,
    /// The newest choice point when the current predicate was called.
    pub entry_choice: Choice,
    frames: Area,
    choices: Area,
}

/// What lies below every query. Nothing returns or backtracks to it.
static BOTTOM: Op = Op::Stop { solved: false };

impl Stacks {
    pub fn new(capacity: usize, heap: &mut Heap) -> Stacks {
        let (frames, choices) = (Area::reserve(capacity), Area::reserve(capacity));
        let choice = Choice(choices.base() + Choice::HEADER);
        (0..Choice::HEADER).for_each(|index| (choices.base() + index).set(Cell::from_bits(0)));
        choice.set_alternative(Pc::of(&BOTTOM));
        (choice.0 - 2).set(word(frames.base()));
        (choice.0 - 6).set(word(frames.base()));
        choice.relocate(heap.top, 0);
        heap.boundary = heap.top;
        Stacks {
            frame: Frame(frames.base()),
            ret: Pc::of(&BOTTOM),
            choice,
            entry_choice: choice,
            frames,
            choices,
        }
    }

    #[inline(always)]
    fn frames_top(&self) -> Addr {
        self.frame.0.max(self.choice.frames_top())
    }

    /// The addresses that frames take up.
    pub fn frame_span(&self) -> Range<Addr> {
        self.frames.base()..self.frames_top()
    }

    pub fn choice_cells(&self) -> usize {
        self.choice.0 - self.choices.base()
    }

    pub fn cells(&self) -> usize {
        self.choice_cells() + (self.frames_top() - self.frames.base())
    }

    /// Gives back the memory of stacks that have been much deeper.
    pub fn shrink(&mut self) {
        self.frames.release(self.frames_top());
        self.choices.release(self.choice.0);
    }

    /// The choice points, newest first.
    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<> {
        let bottom = self.choices.base();
        std::iter::successors(Some(self.choice), move |choice| {
            Some(choice.previous()).filter(|c| c.0 > bottom)
        })
    }

    /// A choice point as a term.
    #[inline(always)]
    pub fn mark(&self, choice: Choice) -> Cell {
        Cell::count(choice.0 - self.choices.base())
    }

    /// Whether the choice point that had this mark seems to be still there.
    pub fn resumes_at(&self, mark: usize, op: &'static Op) -> bool {
        mark <= self.choice_cells()
            && (self.choices.base() + mark - 1).get() == Pc::of(op).to_cell()
    }

    /// The oldest choice point that is younger than `mark`.
    pub fn after_mark(&self, mark: Cell) -> Option<Choice> {
        let above = |choice: &Choice| mark.is_int() && self.mark(*choice).int() > mark.int();
        self.choices().take_while(above).last()
    }

    #[inline(always)]
    pub fn pop_frame(&mut self) {
        (self.ret, self.frame) = (self.frame.ret(), self.frame.parent());
    }
}

impl Machine {
    #[inline(always)]
    pub(crate) fn allocate(&mut self, slots: usize) -> Frame {
        let frame = Frame(self.stacks.frames_top() + Frame::HEADER + slots);
        if frame.0 > self.stacks.frames.committed() {
            self.stacks.frames.commit(frame.0);
            self.attention.request();
        }
        (frame.0 - 1).set(word(self.stacks.frame.0));
        (frame.0 - 2).set(self.stacks.ret.to_cell());
        self.stacks.frame = frame;
        frame
    }

    /// Makes success go to `then`, an [`Op::Return`], which finds `fixed` and `more` in its frame.
    #[inline(always)]
    pub(crate) fn push_frame<const N: usize>(
        &mut self,
        then: &'static Op,
        fixed: [Cell; N],
        more: impl ExactSizeIterator<Item = Cell>,
    ) {
        let count = N + more.len();
        let frame = self.allocate(count + 1);
        frame.slot(0).set(Cell::count(count));
        fixed.into_iter().enumerate().for_each(|(index, term)| frame.slot(1 + index).set(term));
        more.enumerate().for_each(|(index, term)| frame.slot(1 + N + index).set(term));
        self.stacks.ret = Pc::of(then);
    }

    /// Pushes a choice point, and gives the address of its `count` arguments, which are not set.
    #[inline(always)]
    pub(crate) fn open_choice(&mut self, alternative: Pc, count: usize) -> Addr {
        let (first, heap) = (self.stacks.choice.0, &mut self.terms.heap);
        let end = first + count + Choice::HEADER;
        if end > self.stacks.choices.committed() {
            self.stacks.choices.commit(end);
            self.attention.request();
        }
        let frames_top = self.stacks.frames_top();
        (end - 1).set(alternative.to_cell());
        (end - 2).set(word(self.stacks.frame.0));
        (end - 3).set(self.stacks.ret.to_cell());
        (end - 4).set(word(heap.top));
        (end - 5).set(Cell::from_bits(heap.trail.len() as u64));
        (end - 6).set(word(frames_top));
        (end - 7).set(Cell::from_bits(count as u64));
        self.stacks.choice = Choice(end);
        heap.boundary = heap.top;
        first
    }

    /// Pushes a choice point with `fixed`, then the first `registers` registers.
    #[inline(always)]
    pub(crate) fn push_choice<const N: usize>(
        &mut self,
        alternative: Pc,
        fixed: [Cell; N],
        registers: usize,
    ) {
        let first = self.open_choice(alternative, N + registers);
        fixed.into_iter().enumerate().for_each(|(index, term)| (first + index).set(term));
        copy_few(registers, |index| (first + N + index).set(self.registers.0[index % 1024]));
    }

    /// Loads `count` registers from the newest choice point's arguments, from `first` on.
    #[inline(always)]
    pub(crate) fn restore_registers(&mut self, first: usize, count: usize) {
        let first = self.stacks.choice.arg(first);
        copy_few(count, |index| self.registers.0[index % 1024] = (first + index).get());
    }

    #[inline(always)]
    pub(crate) fn pop_choice(&mut self) {
        self.cut_to(self.stacks.choice.previous());
    }

    #[inline(always)]
    pub(crate) fn cut_to(&mut self, choice: Choice) {
        self.drop_choices::<true>(choice);
    }

    /// Makes `choice` the newest. Only the plain loop knows that no variable is attributed.
    #[inline(always)]
    pub(super) fn drop_choices<const WATCHING: bool>(&mut self, choice: Choice) {
        self.stacks.choice = choice;
        self.terms.heap.boundary = choice.heap_top();
        if WATCHING {
            self.terms.heap.raise_boundary();
        }
    }

    /// Drops the choice points younger than `mark`. It walks them, so no term can make it land
    /// between two, and it stops at a [barrier](Op::Barrier) or a query's own.
    #[inline(always)]
    pub(crate) fn cut(&mut self, mark: Cell) {
        self.cut_in::<true>(mark);
    }

    #[inline(always)]
    pub(super) fn cut_in<const WATCHING: bool>(&mut self, mark: Cell) {
        let (mut choice, target) = (self.stacks.choice, (mark.bits() >> 3) as usize);
        while choice.0 - self.stacks.choices.base() > target
            && !choice.alternative().op().bars_cuts()
        {
            choice = choice.previous();
        }
        self.drop_choices::<WATCHING>(choice);
    }

    /// Goes back to the state of the newest choice point, and gives its alternative.
    #[inline(always)]
    pub(crate) fn backtrack(&mut self) -> Pc {
        let choice = self.stacks.choice;
        self.terms.heap.undo_to(choice.trail_length());
        self.terms.heap.top = choice.heap_top();
        (self.stacks.frame, self.stacks.ret) = (choice.frame(), choice.ret());
        choice.alternative()
    }
}

/// A loop for the handful of arguments of a call, which a call of `memcpy` would only slow down.
#[inline(always)]
fn copy_few(count: usize, mut copy: impl FnMut(usize)) {
    let mut index = 0;
    while index < count {
        copy(index);
        index += 1;
    }
}
