//! Finding the terms and the code that the stacks refer to, and collecting the heap.

use rustc_hash::FxHashMap;

use super::run::DISABLED;
use super::stacks::Layout;
use super::{Choice, Frame, Machine};
use crate::code::{Op, Pc};
use crate::program::PredicateId;
use crate::term::{Addr, Bits, Cell, Root, Undo};

impl Machine {
    /// Shows `visit` each frame that a continuation leads through, with the op at which it goes on.
    /// A frame that several share comes once for each, as they may need different slots of it.
    pub(super) fn each_continuation(&self, mut visit: impl FnMut(Pc, Layout<'_>, Frame)) {
        let frames = self.stacks.frame_span();
        let mut seen = Bits::new(frames.end - frames.start);
        let mut walk = |mut pc: Pc, mut own: Option<Layout<'_>>, mut frame: Frame| {
            while frame.0 > frames.start {
                visit(pc, own.take().unwrap_or_else(|| Layout::at(pc)), frame);
                if !seen.insert(frame.0 - frames.start) {
                    break;
                }
                (pc, frame) = (frame.ret(), frame.parent());
            }
        };
        walk(self.stacks.ret, None, self.stacks.frame);
        for choice in self.stacks.choices().filter(|choice| !choice.resumes_at(&DISABLED)) {
            let alternative = choice.alternative();
            match *alternative.op() {
                Op::Trust { framed: true, position } => {
                    walk(
                        alternative,
                        Some(Layout::Code(alternative.site_at(position))),
                        choice.frame(),
                    );
                }
                _ => walk(choice.ret(), None, choice.frame()),
            }
        }
    }

    /// The cells of the two stacks that hold terms, each once.
    pub(super) fn stack_roots(&self) -> Vec<Addr> {
        let frames = self.stacks.frame_span();
        let (mut roots, mut seen) = (Vec::new(), Bits::new(frames.end - frames.start));
        self.each_continuation(|_, layout, frame| {
            layout.each_live(layout.size(|| frame.slot(0).get()), |slot| {
                if !frame.slot(slot).get().is_int() && seen.insert(frame.slot(slot) - frames.start)
                {
                    roots.push(frame.slot(slot));
                }
            });
        });
        for args in self.stacks.choices().map(|choice| choice.args_from(0)) {
            roots.extend(
                (0..args.len()).map(|index| args.address(index)).filter(|arg| !arg.get().is_int()),
            );
        }
        roots
    }

    pub(super) fn collect_heap(&mut self, arity: usize) {
        let roots = self.stack_roots();
        let mut choices: Vec<Choice> = self.stacks.choices().collect();
        choices.reverse();
        if self.terms.heap.has_attributed() {
            self.tidy_attributed(&choices);
        }
        // What a cut has made needless must go first, or its old values would be roots.
        let cells = self.terms.heap.base()..self.terms.heap.top;
        let is_journal = |undo: Undo| !cells.contains(&undo.address);
        let is_needed =
            |choice: Choice, undo: Undo| undo.address < choice.heap_top() || is_journal(undo);
        if self.terms.heap.has_had_links {
            // The binding of an attributed variable may not have been seen yet.
            self.retain_trail(&choices, |at, undo| {
                is_needed(at, undo) || undo.bound_link().is_some()
            });
        } else {
            self.retain_trail(&choices, is_needed);
        }

        let heap = &self.terms.heap;
        let old_values = heap.trail.iter().filter(|undo| undo.old != Cell::reference(undo.address));
        let survivors = heap.survivors(
            (self.registers.0[..arity].iter().copied())
                .chain(Root::ALL.map(|root| Cell::reference(heap.root(root))))
                .chain(roots.iter().map(|root| root.get()))
                .chain(old_values.map(|undo| undo.old)),
        );
        self.retain_trail(&choices, |_, undo| is_journal(undo) || survivors.contains(undo.address));

        self.terms.heap.compact(&survivors);
        for undo in self.terms.heap.trail.iter_mut().filter(|undo| !is_journal(**undo)) {
            *undo = Undo {
                address: survivors.forward(undo.address),
                old: survivors.relocate(undo.old),
            };
        }
        self.registers.0[..arity]
            .iter_mut()
            .for_each(|register| *register = survivors.relocate(*register));
        roots.iter().for_each(|root| root.set(survivors.relocate(root.get())));
        choices.iter().for_each(|choice| {
            choice.relocate(survivors.forward(choice.heap_top()), choice.trail_length())
        });
    }

    /// Lets go of the attributed variables that are bound for good. Between two choice points, only
    /// the first change of their chain matters, and only the last fence.
    #[cold]
    fn tidy_attributed(&mut self, oldest_first: &[Choice]) {
        let heap = &mut self.terms.heap;
        heap.release_links(self.stacks.choice.heap_top());
        let (chain, fence) = (heap.root(Root::Chain), heap.root(Root::Fence));
        let is_noted = |undo: &Undo| undo.address == chain || undo.address == fence;
        let mut is_kept: Vec<bool> = heap.trail.iter().map(|undo| !is_noted(undo)).collect();
        let mut end = heap.trail.len();
        for start in oldest_first.iter().rev().map(|choice| choice.trail_length()) {
            let entries = &heap.trail[start..end];
            let first_change = entries.iter().position(|undo| undo.address == chain);
            let last_fence = entries.iter().rposition(|undo| undo.address == fence);
            first_change.into_iter().chain(last_fence).for_each(|at| is_kept[start + at] = true);
            end = start;
        }
        let mut verdicts = is_kept.into_iter();
        self.retain_trail(oldest_first, |_, _| verdicts.next() == Some(true));
    }

    /// Keeps the entries that `keep` accepts, given the choice point that they follow.
    fn retain_trail(
        &mut self,
        oldest_first: &[Choice],
        mut keep: impl FnMut(Choice, Undo) -> bool,
    ) {
        let trail = &mut self.terms.heap.trail;
        let mut kept = 0;
        for (number, &choice) in oldest_first.iter().enumerate() {
            let end = oldest_first.get(number + 1).map_or(trail.len(), |next| next.trail_length());
            let entries = choice.trail_length()..end;
            choice.relocate(choice.heap_top(), kept);
            for entry in entries {
                trail[kept] = trail[entry];
                kept += usize::from(keep(choice, trail[entry]));
            }
        }
        trail.truncate(kept);
    }

    /// The user's predicate that has most frames and choice points, or else that called last.
    pub(super) fn busiest_predicate(&self) -> Option<PredicateId> {
        let mut counts = FxHashMap::<Pc, usize>::default();
        self.each_continuation(|pc, _, _| *counts.entry(pc).or_default() += 1);
        for pc in self.stacks.choices().map(|choice| choice.alternative()).chain(self.last_calls) {
            *counts.entry(pc).or_default() += 1;
        }
        let mut counts: Vec<(Pc, usize)> = counts.into_iter().collect();
        counts.sort_unstable();
        let load = |span: std::ops::Range<Pc>| {
            let from = counts.partition_point(|&(pc, _)| pc < span.start);
            counts[from..]
                .iter()
                .take_while(|&&(pc, _)| pc < span.end)
                .map(|&(_, count)| count)
                .sum::<usize>()
        };
        let candidates = self.program.iter().filter_map(|(id, predicate)| {
            let blocks =
                predicate.relation.clauses().map(|clause| &clause.code).chain(&predicate.dispatch);
            let total: usize = blocks.map(|block| load(block.span())).sum();
            let is_users = predicate.relation.clauses().any(|clause| clause.code.has_source())
                || predicate.dynamic;
            let is_named = !self.terms.atoms.name(predicate.functor.name()).starts_with('$');
            (total > 0 && is_named && is_users).then_some((total, id))
        });
        candidates.max().map(|(_, id)| id)
    }
}
