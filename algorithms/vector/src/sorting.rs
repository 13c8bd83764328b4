//! Sorting rows by one column, as plain integers.

use std::cmp::Ordering;

use crate::Threads;
use crate::points::{Number, Points};

/// `rows` in the order of `column`, and where that ties in the order of `tie`.
///
/// A word holds the leading bits of a value's key, and the row. Only the rows whose words agree in
/// those bits are looked up again.
pub(crate) fn sorted<T: Number>(
    threads: Threads,
    points: Points<'_, T>,
    rows: impl Iterator<Item = u32> + Clone,
    column: usize,
    tie: impl Fn(u32, u32) -> Ordering + Sync,
) -> Vec<u32> {
    let key = |row: u32| points.row(row)[column].key();
    let (least, greatest) = rows
        .clone()
        .map(key)
        .fold((i64::MAX, i64::MIN), |(least, greatest), key| {
            (key.min(least), key.max(greatest))
        });
    let row_bits = usize::BITS - points.len().leading_zeros();
    let spare_bits = greatest.abs_diff(least).leading_zeros();
    let dropped_bits = row_bits.saturating_sub(spare_bits);
    let word = |row: u32| key(row).abs_diff(least) >> dropped_bits << row_bits | u64::from(row);
    let mut words = Vec::from_iter(rows.map(word));
    threads.sort(&mut words, u64::cmp);

    let row_of = |word: &u64| (word & ((1 << row_bits) - 1)) as u32;
    for alike in words.chunk_by_mut(|a, b| (a ^ b) >> row_bits == 0) {
        if alike.len() > 1 {
            alike.sort_unstable_by(|a, b| {
                let [a, b] = [a, b].map(row_of);
                key(a).cmp(&key(b)).then_with(|| tie(a, b))
            });
        }
    }
    words.iter().map(row_of).collect()
}
