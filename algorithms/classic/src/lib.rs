//! Internal to skyproof: the dominance kernel, exact sums, and the classic skyline algorithms.
//!
//! It also holds the pieces that several crates share: [`CornerTree`], [`Staircase`],
//! [`dense_ranks`], [`set_bits`] and [`with_columns`].
//!
//! Each algorithm is an [`Operator`] on a stream of records, for other crates to build plans from,
//! and an [`Algorithm`](skyproof_core::Algorithm) that answers grouped queries with it.
#![doc(hidden)]

mod bbs;
mod bits;
mod bnl;
mod bskytree;
mod columns;
mod corner_tree;
pub mod dominance;
mod exact_sum;
mod hilbert;
mod less;
mod list_order;
mod operator;
mod osp;
mod osp_tree;
mod overflow;
mod page_cache;
mod paged_heap;
mod plain;
mod ranks;
mod rtree;
mod sfs;
mod sort_key;
mod staircase;
mod window;
mod word_by_word;

pub use bbs::{Bbs, BbsOperator, Entry, Front, Search, index_all_columns};
pub use bits::set_bits;
pub use bnl::{Bnl, BnlOperator};
pub use bskytree::{BSkyTree, bskytree};
pub use corner_tree::CornerTree;
pub use exact_sum::ExactSum;
pub use less::{Less, LessOperator};
pub use list_order::ListOrder;
pub use operator::{Operator, Shape};
pub use osp::{Osp, OspOperator};
pub use osp_tree::{OspTree, Place};
pub use plain::{column_ranges, scan_records};
pub use ranks::{Rank, dense_ranks, float_key, ranks_by, visit_ranks};
pub use rtree::{RTree, RTreeLoader};
pub use sfs::{Sfs, SfsOperator};
pub use sort_key::SortKey;
pub use staircase::{Staircase, as_step};
pub use window::{Standing, Window};
pub use word_by_word::WordByWord;
