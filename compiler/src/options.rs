//! The optimizations that can be turned off. None of them changes an answer.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Give each method a predicate of its own.
    pub specialize: bool,
    /// Share the unification of what consecutive clause heads have in common.
    pub factor: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { specialize: true, factor: true }
    }
}
