//! Object-oriented logic programming.

#![forbid(unsafe_code)]

pub mod batch;
pub mod module_path;
pub mod report;
pub mod source;
