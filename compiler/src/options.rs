//! The optimizations that can be turned off. None of them changes an answer.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Give each method a predicate of its own.
    pub specialize: bool,
    /// Share the unification of what consecutive clause heads have in common.
    pub factor: bool,
    /// Take long stretches of ground facts from the text straight to rows.
    pub stream_facts: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { specialize: true, factor: true, stream_facts: true }
    }
}

impl Options {
    /// Unspecialized methods share a predicate, in which their facts must keep their order.
    pub(crate) fn streams_methods(self) -> bool {
        self.stream_facts && self.specialize
    }
}
