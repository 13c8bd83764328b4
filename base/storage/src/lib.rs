//! Internal to skyproof: paged files under direct I/O, with every access counted.
//!
//! All reads and writes go through a [`Disk`], which holds the I/O settings and the counters of one
//! measurement. A [`PagedFile`] outlives the disk that wrote it, so a build and each later query
//! are counted apart.
//!
//! What `skyproof_core::storage` shows of this crate is promised to outside algorithms. On those
//! types, a method that only skyproof needs is `#[doc(hidden)]`.
#![doc(hidden)]

mod caching;
mod cancellation;
mod checksum;
mod counters;
mod disk;
mod error;
mod file;
mod heap;
mod merge;
mod order;
mod page;
mod platform;
mod pool;
mod prefetch;
mod queue;
mod records;
mod replace;
mod scan;
mod sort;
mod writer;

pub use cancellation::Cancellation;
pub use checksum::{CHECKSUM_BYTES, page_is_intact, seal_page};
pub use counters::{IoCounts, Request, cpu_time_of, seeks_in_turn};
pub use disk::{Disk, IoMode};
pub use error::{Error, Result};
pub use file::PagedFile;
pub use order::Order;
pub use page::{PAGE_SIZE, PageBuf};
pub use platform::{FileSystem, file_system, process_cpu_time, reserve_large};
pub use pool::BufferPool;
pub use queue::SpillQueue;
pub use records::{RecordFile, RecordReader, RecordWriter, Run, record_page_size};
pub use replace::{Replacement, replace_file};
pub use scan::PageScan;
pub use sort::{ExternalSort, Sorted};
pub use writer::PageWriter;
