//! `if … then … else`.

use flora_format::Offset;

use super::Lowering;
use crate::flora::syntax::Expr;
use crate::logic::Formula;

impl Lowering<'_> {
    pub(super) fn conditional(&mut self, parts: &[Expr<'_>; 3], offset: Offset) {
        let parts = parts.each_ref().map(|part| self.formula(part));
        let goals = Formula::conditional(self.arena, parts, || self.fresh_variable(), offset);
        self.goals.extend(goals);
    }
}
