//! Internal to skyproof: skylines over joins, after Raghavan and Rundensteiner, "SkyDB: Skyline
//! Aware Query Evaluation Framework" (IDAR 2009).
//!
//! Each [`Plan`] answers a join query on its own, and the [`Optimizer`] chooses among them. All
//! work in memory, map pairs with the same code, and compare them by their
//! [ranks](skyproof_core::Objective::rank).
#![doc(hidden)]

mod algorithm;
mod corner_join;
mod dominance_grid;
mod fagin;
mod grid;
mod join_first;
mod keyed;
mod mapper;
mod mapping;
mod optimizer;
mod plan;
mod push_through;
mod rows;
mod running_skyline;
mod skin;
mod sky_map;
mod ties;
mod tree;
mod trend;

pub use corner_join::{Goal, PairSearch};
pub use optimizer::{Explanation, Optimizer};
pub use plan::Plan;
pub use running_skyline::RunningSkyline;

/// The counter of pairs that were joined and mapped.
pub const JOIN_RESULTS: &str = "join_results";

/// Whatever there is for each table stands in an array of two.
const LEFT: usize = 0;
const RIGHT: usize = 1;
const SIDES: [usize; 2] = [LEFT, RIGHT];
