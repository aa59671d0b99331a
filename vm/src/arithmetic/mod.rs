//! Arithmetic on unbounded integers and on doubles.

mod evaluate;
mod functions;
mod number;

pub use functions::{Binary, Fault, Unary};
pub use number::Number;
