//! Where each part of the expanded text was written.
//!
//! An offset counts through the source and then through each included file, with a line break before each.

use std::ops::Range;

use flora_format::Offset;

use crate::span::Span;

/// With no runs, the text is the source itself.
#[derive(Default)]
pub(in crate::pathlp) struct Origins(Vec<Run>);

struct Run {
    start: u32,
    origin: u32,
    /// Otherwise all of it stands for the macro or the directive at its origin.
    is_copy: bool,
}

impl Origins {
    /// Notes where the text from `start` on comes from.
    pub(super) fn note(&mut self, start: usize, origin: u32, is_copy: bool) {
        let start = start as u32;
        let goes_on =
            |last: &Run| is_copy && last.is_copy && last.origin + (start - last.start) == origin;
        if !self.0.last().is_some_and(goes_on) {
            self.0.push(Run { start, origin, is_copy });
        }
    }

    #[inline]
    pub fn offset(&self, position: u32) -> Offset {
        Offset(match self.run_at(position) {
            Some(run) if run.is_copy => run.origin + (position - run.start),
            Some(run) => run.origin,
            None => position,
        })
    }

    /// A span that is not one piece of one file is reduced to its start.
    pub fn range(&self, span: Span) -> Range<u32> {
        let Offset(start) = self.offset(span.start);
        let is_copied = |first: &Run| {
            first.is_copy
                && self
                    .run_at(span.end.saturating_sub(1))
                    .is_some_and(|last| last.start == first.start)
        };
        let is_one_piece = self.run_at(span.start).is_none_or(is_copied);
        start..start + if is_one_piece { span.end - span.start } else { 0 }
    }

    fn run_at(&self, position: u32) -> Option<&Run> {
        self.0[..self.0.partition_point(|run| run.start <= position)].last()
    }
}
