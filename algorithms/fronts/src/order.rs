//! An order of rows in which neighbours lie close in space.

use skyproof_classic::dominance::lexicographic;
use skyproof_core::storage::Cancellation;

use crate::Points;

/// A row with its value in the column that is being split, which spares most look-ups in the table.
type Keyed = (f64, u32);

/// The leaves of a k-d tree from left to right. Parts of over `leaf_rows` are halved, and the later
/// half has the odd row.
pub(crate) fn clustered(
    points: Points<'_>,
    leaf_rows: usize,
    cancellation: &Cancellation,
) -> Vec<u32> {
    let mut keyed: Vec<Keyed> = (0..points.rows() as u32).map(|row| (0.0, row)).collect();
    let mut parts = vec![(&mut keyed[..], 0)];
    while let Some((part, column)) = parts.pop() {
        if part.len() <= leaf_rows {
            continue;
        }
        cancellation.check();
        for (value, row) in part.iter_mut() {
            *value = points.row(*row)[column];
        }
        // Ties go by the other columns, which keeps equal rows together.
        let middle = part.len() / 2;
        part.select_nth_unstable_by(middle, |a, b| {
            let by_rows = || lexicographic(points.row(a.1), points.row(b.1));
            a.0.total_cmp(&b.0).then_with(by_rows)
        });
        let (low, high) = part.split_at_mut(middle);
        parts.extend([low, high].map(|half| (half, (column + 1) % points.columns)));
    }
    keyed.iter().map(|&(_, row)| row).collect()
}
