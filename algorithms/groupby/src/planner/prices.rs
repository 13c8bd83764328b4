//! What the planner takes each step to cost, in seconds. They are built in, so that a choice never
//! depends on timing. They were fitted on one AMD EPYC core and a solid-state disk; only their
//! ratios matter.

use libm::log2;
use skyproof_core::storage::IoMode;

const NANOSECOND: f64 = 1e-9;

/// Handing one record on, or copying it.
pub(super) fn record(words: usize) -> f64 {
    (6.0 + 0.5 * words as f64) * NANOSECOND
}

/// Testing `rows` rows against a list. A row that goes past the list's head also costs a
/// mispredicted branch.
pub(super) fn list_tests(tests: f64, rows: f64, dims: usize) -> f64 {
    (tests * (0.8 + 0.3 * dims as f64) + 30.0 * (tests - rows).clamp(0.0, rows)) * NANOSECOND
}

/// How much dearer a test is that looks both ways, as in BNL.
pub(super) const BOTH_WAYS: f64 = 1.3;

/// One test of OSP, with its steps in the tree.
pub(super) fn tree_test(dims: usize) -> f64 {
    (36.0 + 3.0 * dims as f64) * NANOSECOND
}

/// Sorting `rows` records in memory, or passing them through a heap.
pub(super) fn sorting(rows: f64, words: usize) -> f64 {
    rows * (2.0 * record(words) + 9.0 * log2(rows.max(1.0)) * NANOSECOND)
}

/// Fetching a row's window from among windows of `bytes` bytes, which miss the cache as they
/// outgrow it.
pub(super) fn lookup(bytes: f64) -> f64 {
    (4.0 + 100.0 * bytes / (bytes + 1e6)) * NANOSECOND
}

/// Reading a row of so many columns from a table that is not in memory.
pub(super) fn streaming(columns: usize) -> f64 {
    2.5 * columns as f64 * NANOSECOND
}

/// A group in the vector skyline. Most of the time goes to the winners, and to the rows near them.
pub(super) fn vector(rows: f64, skyline: f64, dims: usize) -> f64 {
    // A lone row wins without a test.
    let share_compared = (rows / 3.0).min(1.0);
    let winning = 300.0 + skyline * (60.0 + 25.0 * log2(skyline.max(1.0)));
    (0.5 * dims as f64 * rows + share_compared * winning) * NANOSECOND
}

/// A partition of hashing, beyond its pages: its buffer, its runs and its share of a file.
pub(super) const PARTITION: f64 = 150e-6;
/// A record's place on the Hilbert curve.
pub(super) const CURVE: f64 = 70.0 * NANOSECOND;
/// Starting and finishing a group in BNL. An operator that sorts, or a window of its own, takes
/// twice that.
pub(super) const GROUP: f64 = 300.0 * NANOSECOND;

#[derive(Debug, Clone, Copy)]
pub(super) struct DiskPrices {
    request: f64,
    page: f64,
}

impl DiskPrices {
    pub(super) fn of(mode: IoMode) -> Self {
        match mode {
            IoMode::Direct => Self {
                request: 90e-6,
                page: 2e-6,
            },
            _ => Self {
                request: 1.5e-6,
                page: 1e-6,
            },
        }
    }

    /// Moving `pages` pages through a buffer of `buffer` pages.
    pub(super) fn transfer(self, pages: f64, buffer: f64) -> f64 {
        pages * (self.page + self.request / buffer.clamp(1.0, 256.0))
    }
}
