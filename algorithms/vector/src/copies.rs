//! Setting aside rows that are the same bit for bit. No code tells them apart, so each would be
//! compared with every other.

use foldhash::HashMap;
use skyproof_core::storage::Cancellation;

use crate::points::{Number, Points, sample_runs};

/// The copies in a sample from which on all rows are searched. A sample of the square root of the
/// rows shows about half as many copies as the mean row has.
const LEAST_SAMPLED_COPIES: usize = 4;

pub(crate) struct Copies {
    /// The first row of each set of equal places, ascending.
    pub(crate) originals: Vec<u32>,
    /// For each run of equal rows, its length and the place of its original.
    runs: Vec<(u32, u32)>,
}

impl Copies {
    /// `None` if a sample shows too few to bother.
    pub(crate) fn find<T: Number>(
        points: Points<'_, T>,
        rows: &[u32],
        cancellation: &Cancellation,
    ) -> Option<Self> {
        // In pairs, since the copies of a sorted table are neighbours.
        let sample = Vec::from_iter(
            sample_runs(rows.len(), rows.len().isqrt() + 32, 2)
                .flatten()
                .map(|at| rows[at]),
        );
        let copies = sample.len() - Self::among(points, &sample, cancellation).originals.len();
        (copies >= LEAST_SAMPLED_COPIES).then(|| Self::among(points, rows, cancellation))
    }

    fn among<T: Number>(
        points: Points<'_, T>,
        mut rows: &[u32],
        cancellation: &Cancellation,
    ) -> Self {
        let mut originals = Vec::new();
        let mut runs = Vec::new();
        let mut seen = HashMap::<&[u64], u32>::default();
        while let Some(&row) = rows.first() {
            let place = seen
                .entry(bytemuck::cast_slice(points.row(row)))
                .or_insert_with(|| {
                    cancellation.check();
                    originals.push(row);
                    originals.len() as u32 - 1
                });
            let len = run_length(points, rows);
            runs.push((len as u32, *place));
            rows = &rows[len..];
        }
        Self { originals, runs }
    }

    /// Those of `rows`, the places that were searched, whose original is among the ascending
    /// `winners`.
    pub(crate) fn of(&self, mut rows: Vec<u32>, winners: &[u32]) -> Vec<u32> {
        let mut winners = winners.iter().peekable();
        let won = Vec::from_iter(
            self.originals
                .iter()
                .map(|row| winners.next_if_eq(&row).is_some()),
        );
        let mut start = 0;
        let mut kept = 0;
        for &(len, place) in &self.runs {
            let run = start..start + len as usize;
            start = run.end;
            if won[place as usize] {
                if kept < run.start {
                    rows.copy_within(run, kept);
                }
                kept += len as usize;
            }
        }
        rows.truncate(kept);
        rows
    }
}

/// How many of the ascending `rows` equal the first, before any other comes.
fn run_length<T: Number>(points: Points<'_, T>, rows: &[u32]) -> usize {
    /// So many neighbours are equal if, as one stretch of memory, they equal that stretch moved by
    /// a row.
    const STRIDE: usize = 64;
    let bits = |row: u32, rows: usize| -> &[u64] {
        bytemuck::cast_slice(
            &points.values[row as usize * points.columns..][..rows * points.columns],
        )
    };
    let first = bits(rows[0], 1);
    let mut len = 1;
    while rows
        .get(len)
        .is_some_and(|&row| bits(row, 1).iter().zip(first).all(|(a, b)| a == b))
    {
        while let Some(&far) = rows.get(len + STRIDE)
            && (far - rows[len]) as usize == STRIDE
            && bits(rows[len], STRIDE) == bits(rows[len] + 1, STRIDE)
        {
            len += STRIDE;
        }
        len += 1;
    }
    len
}
