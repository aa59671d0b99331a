//! Object-oriented logic programming.

#![forbid(unsafe_code)]
