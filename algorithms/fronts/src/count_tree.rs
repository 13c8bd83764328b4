//! A k-d tree that counts the rows which a point dominates.
//!
//! Each node has the best and the worst corner of its rows. If the point does not dominate the
//! worst then it dominates none of them, and if it dominates the best then it dominates all.

use std::ops::Range;

use skyproof_classic::dominance::wins;
use skyproof_classic::with_columns;
use skyproof_core::storage::Cancellation;
use skyproof_vector::Threads;

use crate::{Points, order};

const LEAF_ROWS: usize = 16;

pub(crate) struct CountTree {
    columns: usize,
    /// The rows, leaf after leaf.
    values: Vec<f64>,
    /// The best and the worst corner of each node. The root is node 1, and the halves of node `n`
    /// are `2n` and `2n + 1`.
    corners: Vec<f64>,
}

/// What a search has found.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Count {
    pub certain: usize,
    /// The rows of the nodes at which it stopped, any of which may count too.
    pub open: usize,
    pub tests: u64,
}

impl CountTree {
    pub(crate) fn new(
        points: Points<'_>,
        rows: &[u32],
        threads: Threads,
        cancellation: &Cancellation,
    ) -> Self {
        let columns = points.columns;
        let mut values = Vec::with_capacity(rows.len() * columns);
        for row in order::clustered(points, rows, LEAF_ROWS, threads, cancellation) {
            values.extend_from_slice(points.row(row));
        }
        let nodes = 2 * rows.len().div_ceil(LEAF_ROWS).next_power_of_two();
        let mut tree = Self {
            columns,
            values,
            corners: vec![0.0; nodes * 2 * columns],
        };
        tree.find_corners(1, 0..rows.len());
        tree
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    fn find_corners(&mut self, node: usize, rows: Range<usize>) {
        let columns = self.columns;
        if let Some([low, high]) = halves(&rows) {
            self.find_corners(2 * node, low);
            self.find_corners(2 * node + 1, high);
        }
        let (own, later) = self.corners[node * 2 * columns..].split_at_mut(2 * columns);
        let held = match halves(&rows) {
            Some(_) => &later[(node - 1) * 2 * columns..][..4 * columns],
            None => &self.values[rows.start * columns..rows.end * columns],
        };
        let (best, worst) = own.split_at_mut(columns);
        best.fill(f64::INFINITY);
        worst.fill(f64::NEG_INFINITY);
        for point in held.chunks_exact(columns) {
            for ((best, worst), &value) in best.iter_mut().zip(&mut *worst).zip(point) {
                *best = best.min(value);
                *worst = worst.max(value);
            }
        }
    }

    /// It stops at nodes of at most `node_rows`.
    pub(crate) fn dominated_by(&self, point: &[f64], node_rows: usize) -> Count {
        let mut count = Count::default();
        let rows = 0..self.rows();
        with_columns!(
            self.columns,
            [2, 3, 4, 5, 6],
            |N| self.search::<N>(1, rows, point, node_rows, &mut count),
            self.search::<0>(1, rows, point, node_rows, &mut count)
        );
        count
    }

    /// `COLUMNS` is 0 if it is not known.
    fn search<const COLUMNS: usize>(
        &self,
        node: usize,
        rows: Range<usize>,
        point: &[f64],
        node_rows: usize,
        count: &mut Count,
    ) {
        let columns = if COLUMNS == 0 { point.len() } else { COLUMNS };
        let dominates = |row: &[f64]| wins(&point[..columns], &row[..columns]) == (true, false);
        let (best, worst) = self.corners[node * 2 * columns..].split_at(columns);
        count.tests += 1;
        if !dominates(worst) {
            return;
        }
        if dominates(best) {
            count.certain += rows.len();
        } else if rows.len() <= node_rows {
            count.open += rows.len();
        } else if let Some([low, high]) = halves(&rows) {
            self.search::<COLUMNS>(2 * node, low, point, node_rows, count);
            self.search::<COLUMNS>(2 * node + 1, high, point, node_rows, count);
        } else {
            let leaf = &self.values[rows.start * columns..rows.end * columns];
            let hits = leaf.chunks_exact(columns).filter(|row| dominates(row));
            count.certain += hits.count();
            count.tests += rows.len() as u64;
        }
    }
}

/// As [`order::clustered`] splits them. `None` for a leaf.
#[inline(always)]
fn halves(rows: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let middle = rows.start + rows.len() / 2;
    (rows.len() > LEAF_ROWS).then_some([rows.start..middle, middle..rows.end])
}
