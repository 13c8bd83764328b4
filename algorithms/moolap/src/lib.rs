//! Internal to skyproof: skylines over ad-hoc aggregates.
//!
//! The algorithms of Antony, Wu, Agrawal and El Abbadi, "Efficient Skyline Computation over Ad-hoc
//! Aggregations", and two of ours: [`Stream`] for a single pass over rows in any order, and
//! [`Sieve`] with its stored [`Index`].
#![doc(hidden)]

mod baseline;
mod bound;
mod bucketed;
mod clustered;
mod framework;
mod ibs;
mod layout;
mod made;
mod oobs;
mod page_index;
mod queue;
mod section;
mod sibs;
mod sieve;
mod stream;
mod totals;
mod tuples;
mod vtbs;
mod winners;

pub use baseline::{Baseline, FullAggregation};
pub use ibs::Ibs;
pub use oobs::Oobs;
pub use sibs::Sibs;
pub use sieve::{Index, Labels, Sieve, key_runs, parts};
pub use stream::{RunningTotals, Stream};
pub use tuples::Extent;
pub use vtbs::Vtbs;

/// The tuples that a scan has reached.
const TUPLES_READ: &str = "tuples_read";
/// The part of `pages_read` that holds tuples.
const DATA_PAGES_READ: &str = "data_pages_read";
