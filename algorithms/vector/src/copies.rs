//! Setting aside rows that are the same bit for bit. No code tells them apart, so each would be compared with every other.

use foldhash::HashMap;

use crate::Value;
use crate::points::{Points, sample_runs};

/// A sample of the root of the rows shows about half as many copies as the mean row has.
const TELLING_COPIES: usize = 4;

pub(crate) struct Copies {
    /// The first row of each set of equal ones, ascending.
    pub(crate) originals: Vec<u32>,
    /// For each run of equal rows, its length and the place of its original.
    runs: Vec<(u32, u32)>,
}

impl Copies {
    /// `None` if a sample shows too few to bother.
    pub(crate) fn find<T: Value>(points: Points<'_, T>, rows: &[u32]) -> Option<Self> {
        // In pairs, since the copies of a sorted table are neighbours.
        let sample = Vec::from_iter(sample_runs(rows.len(), rows.len().isqrt() + 32, 2).flatten().map(|at| rows[at]));
        let copies = sample.len() - Self::among(points, &sample).originals.len();
        (copies >= TELLING_COPIES).then(|| Self::among(points, rows))
    }

    fn among<T: Value>(points: Points<'_, T>, rows: &[u32]) -> Self {
        let (mut originals, mut seen) = (Vec::new(), HashMap::<&[u64], u32>::default());
        let bits = |row: u32| -> &[u64] { bytemuck::cast_slice(points.row(row)) };
        let is_same = |&a: &u32, &b: &u32| bits(a).iter().zip(bits(b)).all(|(a, b)| a == b);
        let runs = rows.chunk_by(is_same).map(|run| {
            let place = seen.entry(bits(run[0])).or_insert_with(|| {
                originals.push(run[0]);
                originals.len() as u32 - 1
            });
            (run.len() as u32, *place)
        });
        Self { runs: runs.collect(), originals }
    }

    /// Those of `rows`, the ones that were searched, whose original is among the ascending `winners`.
    pub(crate) fn of(&self, mut rows: Vec<u32>, winners: &[u32]) -> Vec<u32> {
        let mut winners = winners.iter().peekable();
        let won = Vec::from_iter(self.originals.iter().map(|row| winners.next_if_eq(&row).is_some()));
        let (mut start, mut kept) = (0, 0);
        for &(len, place) in &self.runs {
            let run = start..start + len as usize;
            start = run.end;
            if won[place as usize] {
                rows.copy_within(run, kept);
                kept += len as usize;
            }
        }
        rows.truncate(kept);
        rows
    }
}
