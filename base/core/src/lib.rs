//! What a skyproof algorithm is written against.
//!
//! A [`Problem`] says what data and queries look like. An [`Algorithm`] prepares an index on the
//! data, and the [`Prepared`] index answers queries into a [`Sink`], while the [`Meter`] in its
//! [`Env`] counts the work.
//!
//! The docs of the `skyproof` crate say, under "What is promised", what later releases keep of this
//! one.
//!
//! # Numbers
//!
//! Every algorithm gives the same set, because all keep to these rules.
//!
//! - Smaller is better. Equal rows do not dominate each other, so all copies of a winner are kept.
//! - A sum is the exact sum of the rows' values, rounded once, so the order of reading never
//!   changes an answer.
//! - Bounds are rounded outward. A key made by adding values can tie between a row and one that it
//!   dominates, so ties fall back on comparing the values in order.
//! - The values of a [`Grouped`] problem are finite. A column that `f64` cannot hold exactly is
//!   replaced by ranks, which serve dominance and never arithmetic.
//! - No answer depends on hash order, time or threads. With one thread, neither does any counter.

mod algorithm;
mod env;
mod error;
pub mod expr;
mod hint;
mod meter;
mod objective;
mod params;
mod problems;
mod relation;
mod sink;

pub use algorithm::{Algorithm, DataInfo, Prepared, Workload};
pub use env::Env;
pub use error::{Error, Result};
pub use meter::{Counter, DOMINANCE_TESTS, Meter, Metrics, Phase};
pub use objective::{Aggregation, Direction, Missing, Objective};
pub use params::{Param, Params, Stage, Value};
pub use problems::{
    Aggregate, AggregateQuery, Distances, Facts, GroupRow, GroupSource, Grouped, GroupedQuery,
    Join, JoinQuery, NonMetric, Objects, Pair, Problem, TablePair,
};
pub use relation::{Batch, Relation, RelationBuilder, RowSource};
pub use sink::Sink;

/// Paged files and sorting, whose accesses the meter counts. They start from [`Env::disk`].
pub mod storage {
    #[doc(inline)]
    pub use skyproof_storage::{
        BufferPool, Disk, Error, ExternalSort, Order, PAGE_SIZE, PageBuf, PageScan, PageWriter,
        PagedFile, Result, Sorted,
    };

    // For skyproof's own crates.
    #[doc(hidden)]
    pub use skyproof_storage::{
        CHECKSUM_BYTES, Cancellation, IoMode, RecordFile, RecordReader, RecordWriter, Replacement,
        Run, SpillQueue, cpu_time_of, file_system, page_is_intact, record_page_size, replace_file,
        reserve_large, seal_page, seeks_in_turn,
    };
}
