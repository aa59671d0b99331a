//! Arithmetic on unbounded integers and on doubles.

mod evaluate;
mod functions;
mod number;

pub use functions::{Binary, Fault, Unary, functions};
pub use number::Number;
