//! Internal to skyproof: the successive fronts of a table, counts of dominance, and choices from a
//! front.
//!
//! Level 1 is the skyline, level 2 the skyline of the other rows, and so on. Smaller is better, and
//! no value is NaN.
#![doc(hidden)]

mod band;
mod distance_tree;
mod dominating;
mod levels;
mod order;
mod points;
mod spread;

pub use band::{Counted, band};
pub use dominating::dominating;
pub use levels::{Depth, levels};
pub use points::Points;
pub use spread::spread;
