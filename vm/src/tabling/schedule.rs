//! The completion stack, and the suspended calls that wait on it.
//!
//! Components are found as in Gabow's path-based algorithm: a table leads one until something
//! that began after it calls an incomplete table that began before it. All the lists here are
//! stacks, so a leader owns what lies above the marks that it took when it began.

use std::ops::Range;

use super::table::{TableId, Weak};
use crate::code::Pc;
use crate::machine::Choice;
use crate::term::{Record, RecordSpan};

const NONE: u32 = u32::MAX;

/// An incomplete table.
pub struct Evaluation {
    pub table: TableId,
    /// The choice point of its first call, until that has been popped.
    pub choice: Option<Choice>,
    /// Whether an update has outdated what it has read.
    pub is_stale: bool,
    /// The first of the consumers that have seen all its answers.
    idle: u32,
    first_consumer: u32,
    first_ready: u32,
    first_negation: u32,
}

/// A suspended call.
pub struct Consumer {
    pub table: TableId,
    /// The table that its continuation adds answers to.
    pub owner: Weak,
    pub next_answer: u32,
    /// Its delayed literals, its variables, and the live slots of its frames, outermost first.
    pub terms: RecordSpan,
    /// For each of its frames, outermost first, where it goes on.
    pub returns: Range<u32>,
    next_idle: u32,
}

#[derive(Default)]
pub struct Schedule {
    pub stack: Vec<Evaluation>,
    leaders: Vec<u32>,
    pub consumers: Vec<Consumer>,
    /// Consumers with answers to see. Taking the oldest first lets answers pile up into batches.
    ready: std::collections::VecDeque<u32>,
    /// Suspended negations.
    negations: Vec<u32>,
    pub terms: Record,
    pub returns: Vec<Pc>,
}

impl Schedule {
    /// Puts a new table on the stack, and gives its position.
    #[inline(always)]
    pub fn begin(&mut self, table: TableId, choice: Choice) -> u32 {
        let position = self.stack.len() as u32;
        self.leaders.push(position);
        self.stack.push(Evaluation {
            table,
            choice: Some(choice),
            is_stale: false,
            idle: NONE,
            first_consumer: self.consumers.len() as u32,
            first_ready: self.ready.len() as u32,
            first_negation: self.negations.len() as u32,
        });
        position
    }

    /// The running code needs the table at `position`, so all that began since are of its component.
    pub fn depend_on(&mut self, position: u32) {
        while self.leaders.pop_if(|leader| *leader > position).is_some() {}
    }

    #[inline(always)]
    pub fn is_leader(&self, position: u32) -> bool {
        self.leaders.last() == Some(&position)
    }

    pub fn add_consumer(
        &mut self,
        table: TableId,
        owner: Weak,
        terms: RecordSpan,
        returns: Range<u32>,
    ) -> u32 {
        self.consumers.push(Consumer {
            table,
            owner,
            next_answer: 0,
            terms,
            returns,
            next_idle: NONE,
        });
        self.consumers.len() as u32 - 1
    }

    pub fn make_ready(&mut self, consumer: u32) {
        self.ready.push_back(consumer);
    }

    pub fn add_negation(&mut self, consumer: u32) {
        self.negations.push(consumer);
    }

    /// Lets a consumer wait for more answers of the table at `position`.
    pub fn park(&mut self, consumer: u32, position: u32) {
        let idle = &mut self.stack[position as usize].idle;
        self.consumers[consumer as usize].next_idle = std::mem::replace(idle, consumer);
    }

    /// The table at `position` has a new answer.
    #[inline(always)]
    pub fn wake(&mut self, position: u32) {
        let mut consumer = std::mem::replace(&mut self.stack[position as usize].idle, NONE);
        while consumer != NONE {
            self.ready.push_back(consumer);
            consumer = self.consumers[consumer as usize].next_idle;
        }
    }

    /// The next consumer to resume in the component that `leader` leads.
    #[inline(always)]
    pub fn next_ready(&mut self, leader: u32) -> Option<u32> {
        match self.stack[leader as usize].first_ready as usize {
            0 => self.ready.pop_front(),
            first => self.ready.swap_remove_back(first),
        }
    }

    #[inline(always)]
    pub fn next_negation(&mut self, leader: u32) -> Option<u32> {
        let first = self.stack[leader as usize].first_negation as usize;
        if self.negations.len() > first { self.negations.pop() } else { None }
    }

    /// Forgets the evaluations from `position` on. If they are a whole component, their consumers go too.
    #[inline(always)]
    pub fn end(&mut self, position: u32) {
        let Evaluation { first_consumer, first_ready, first_negation, .. } =
            self.stack[position as usize];
        while self.leaders.pop_if(|leader| *leader > position).is_some() {}
        if self.leaders.pop_if(|leader| *leader == position).is_some()
            && let Some(first) = self.consumers.get(first_consumer as usize)
        {
            self.terms.truncate(first.terms.start);
            self.returns.truncate(first.returns.start as usize);
            self.consumers.truncate(first_consumer as usize);
            self.ready.truncate(first_ready as usize);
            self.negations.truncate(first_negation as usize);
        }
        self.stack.truncate(position as usize);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.stack)
            + size_of_val(&*self.consumers)
            + size_of_val(self.terms.cells())
            + size_of_val(&*self.returns)
    }
}
