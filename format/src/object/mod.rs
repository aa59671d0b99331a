//! Object files: what they hold, and how they are stored, checked and shown.

mod builder;
mod bulk;
mod constants;
mod disassemble;
mod encoding;
mod error;
mod expand;
mod instruction;
mod model;
mod nodes;
mod terms;
mod verify;

pub use builder::Builder;
pub use constants::Constants;
pub use encoding::VERSION;
pub use error::ObjectError;
pub use instruction::*;
pub use model::*;
pub use terms::*;
pub use verify::Verified;
