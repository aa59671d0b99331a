//! Random programs, against a plain evaluation of what they mean.
//!
//! `FLORA_TEST_SCALE=100` tries a hundred times as many seeds, and `FLORA_TEST_SEED=7` only that
//! one. A failure prints the seed, and the program and its queries in the form of `tests/cases`.

mod areas;
mod constraints;
mod dispatch;
mod explanations;
mod frame_updates;
mod frames;
mod garbage;
mod generate;
mod logic;
mod model;
mod tabling;
mod text;
mod trial;
mod updates;
