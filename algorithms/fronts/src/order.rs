//! An order of rows in which neighbours lie close in space.

use std::cmp::Ordering;

use skyproof_classic::dominance::lexicographic;
use skyproof_core::storage::Cancellation;
use skyproof_vector::Threads;

use crate::Points;

/// So few rows are not worth another thread.
const SERIAL_ROWS: usize = 1 << 13;

/// A row with its value in the column that is being compared, which spares most look-ups in the
/// table.
type Keyed = (f64, u32);

/// Ties go by the other columns, which keeps equal rows together.
#[inline(always)]
fn compare(points: Points<'_>, a: &Keyed, b: &Keyed) -> Ordering {
    match a.0.partial_cmp(&b.0) {
        Some(Ordering::Equal) | None => lexicographic(points.row(a.1), points.row(b.1)),
        Some(order) => order,
    }
}

/// The leaves of a k-d tree from left to right, so that rows that are close in the order are close
/// in space too. Parts of over `leaf_rows` are halved, and the later half has the odd row.
pub(crate) fn clustered(
    points: Points<'_>,
    rows: &[u32],
    leaf_rows: usize,
    threads: Threads,
    cancellation: &Cancellation,
) -> Vec<u32> {
    let splitter = Splitter {
        points,
        leaf_rows,
        threads,
        cancellation,
    };
    let mut keyed = Vec::from_iter(rows.iter().map(|&row| (0.0, row)));
    splitter.split(&mut keyed, 0);
    keyed.iter().map(|&(_, row)| row).collect()
}

struct Splitter<'a> {
    points: Points<'a>,
    leaf_rows: usize,
    threads: Threads,
    cancellation: &'a Cancellation,
}

impl Splitter<'_> {
    fn split(&self, keyed: &mut [Keyed], column: usize) {
        let points = self.points;
        for (value, row) in keyed.iter_mut() {
            *value = points.row(*row)[column];
        }
        if keyed.len() <= self.leaf_rows {
            return keyed.sort_unstable_by(|a, b| compare(points, a, b));
        }
        let middle = keyed.len() / 2;
        keyed.select_nth_unstable_by(middle, |a, b| compare(points, a, b));
        let (low, high) = keyed.split_at_mut(middle);
        let next = (column + 1) % points.columns;
        if middle > SERIAL_ROWS {
            self.cancellation.check();
            self.threads
                .join(|| self.split(low, next), || self.split(high, next));
        } else {
            self.split(low, next);
            self.split(high, next);
        }
    }
}
