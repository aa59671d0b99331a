//! Keeping programs from all that is outside the machine.

use super::{Machine, Outcome};

impl Machine {
    /// From now on, programs cannot reach files, processes or the environment.
    pub fn sandbox(&mut self) {
        self.is_sandboxed = true;
    }

    pub fn is_sandboxed(&self) -> bool {
        self.is_sandboxed
    }

    /// Each way out of the machine starts with this.
    pub fn leave_sandbox_for(&mut self, what: &str) -> Outcome<()> {
        if !self.is_sandboxed() {
            return Ok(());
        }
        let what = self.terms.atom(what);
        Err(self.permission_error("leave", "sandbox", what))
    }
}
