//! The machine's own code: what stored instructions become once they are linked and fused.

mod block;
mod guard;
mod liveness;
mod midway;
mod op;
mod switch;
mod translate;

pub use block::{Block, BlockInfo, Link, LinkRef, Pc, R, Registers, Site};
pub use midway::{is_framed, live_registers};
pub use op::{Op, Outcomes};
pub use switch::{Candidate, dispatch};
pub use translate::{Linkage, translate};
