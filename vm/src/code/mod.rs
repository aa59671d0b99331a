//! The machine's own code: what stored instructions become once they are linked and fused.

mod block;
mod guard;
mod liveness;
mod midway;
mod op;
mod registers;
mod switch;
mod translate;

pub use block::{Block, BlockInfo, Link, LinkRef, Pc, Site};
pub use midway::{is_framed, live_registers};
pub use op::{Op, Outcomes};
pub use registers::{R, Registers};
pub use switch::{Candidate, dispatch};
pub use translate::{Linkage, translate};
