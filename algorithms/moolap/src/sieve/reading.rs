//! What reading groups costs.

use std::ops::Range;

use skyproof_core::Env;

use crate::section::Section;

/// The most groups that are read before the cells.
pub(super) const SEEDS: usize = 4;
/// Reading best first may always cost a scan divided by this.
pub(super) const TRIAL_DIVISOR: u64 = 20;

/// What a seek is taken to cost, in bytes read in sequence: that of a spinning disk, so as to be
/// safe on every disk.
pub(super) fn seek_bytes(env: &Env) -> u64 {
    if env.disk.reads_ahead() {
        720 << 10
    } else {
        280 << 10
    }
}

/// What it costs to seek these records and read them, in bytes.
pub(super) fn read_cost(section: &Section, records: &Range<u64>, seek: u64) -> u64 {
    seek + (records.end - records.start) * section.record_bytes as u64
}

/// The bytes between two ranges of records.
pub(super) fn gap(section: &Section, first: &Range<u64>, second: &Range<u64>) -> u64 {
    (second.start - first.end) * section.record_bytes as u64
}
