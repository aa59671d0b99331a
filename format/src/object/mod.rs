//! Object files: what they hold, and how they are stored, checked and shown.

mod instruction;
mod model;
mod terms;

pub use instruction::*;
pub use model::*;
pub use terms::*;
