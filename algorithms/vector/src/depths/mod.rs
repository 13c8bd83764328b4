//! How deep every row lies: its level, or how many rows dominate it.
//!
//! The rows are dealt into `cells` of neighbours, in an order in which none is dominated from a
//! later cell. A `tree` finds the rows that may dominate some of a cell, and each is tested against
//! all the cell's `lanes` at once.

mod cells;
mod counts;
mod lanes;
mod levels;
mod tree;

pub(crate) use counts::dominators;
pub(crate) use levels::levels;
