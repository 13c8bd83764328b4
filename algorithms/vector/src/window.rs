//! Nested loops on a window that is stored by column. They are the cheapest way to a small skyline,
//! and give up as soon as they cost more for each row than the later stages would.

use skyproof_classic::with_columns;

use crate::job::Job;
use crate::masks::places;
use crate::points::{Number, Points};
use crate::simd::{LANES, Lanes, Simd};

/// The cost of the later stages, in tests of a block: for starting them, and for each row.
const START_COST: usize = 2048;
const ROW_COST: usize = 8;
/// Few rows of many columns are taken strongest first, which spares most tests.
const SORTED_ROWS: usize = 1024;
const SORTED_COLUMNS: usize = 5;

/// Rows in ascending order.
pub(crate) enum Outcome {
    Skyline(Vec<u32>),
    /// These may still be in the skyline.
    GaveUp(Vec<u32>),
}

pub(crate) fn filter<T: Number>(job: Job<'_, impl Simd, T>, mut rows: Vec<u32>) -> Outcome {
    let Points { values, columns } = job.points;
    let is_sorted = columns >= SORTED_COLUMNS && rows.len() <= SORTED_ROWS;
    let sums = if is_sorted {
        sort_by_sums(job.points, &mut rows)
    } else {
        Vec::new()
    };
    let mut window = LaneWindow {
        blocks: Vec::new(),
        taken: Vec::new(),
        rows: Vec::new(),
        cost: 0,
        tests: 0,
    };
    let done = job.simd.enable(
        #[inline(always)]
        || {
            with_columns!(columns, [2, 3, 4], |columns| {
                window.offer_all(job.simd, Points { values, columns }, &rows, &sums)
            })
        },
    );
    job.work.add(window.tests, 0);
    let finished = done == rows.len();
    let held = window.taken.iter().zip(&window.rows);
    let mut held =
        Vec::from_iter(held.flat_map(|(&taken, rows)| places(taken.into()).map(|lane| rows[lane])));
    held.sort_unstable();
    if finished {
        return Outcome::Skyline(held);
    }
    if held.len() < done {
        rows.splice(..done, held);
    }
    if is_sorted {
        rows.sort_unstable();
    }
    Outcome::GaveUp(rows)
}

/// Gives keys of the sums in the new order. A row dominates none with a lower one.
fn sort_by_sums<T: Number>(points: Points<'_, T>, rows: &mut [u32]) -> Vec<i32> {
    // Within these bounds no sum is NaN.
    let bounded = |value: &T| value.rounded().clamp(-1e300, 1e300);
    let key = |row: u32| {
        let sum: f64 = points.row(row).iter().map(bounded).sum();
        sum.key() >> 32 << 32 | i64::from(row)
    };
    let mut keys = Vec::from_iter(rows.iter().copied().map(key));
    keys.sort_unstable();
    for (row, &key) in rows.iter_mut().zip(&keys) {
        *row = key as u32;
    }
    keys.into_iter().map(|key| (key >> 32) as i32).collect()
}

struct LaneWindow<T> {
    blocks: Vec<Lanes<T>>,
    /// For each block, the lanes that hold a row.
    taken: Vec<u8>,
    rows: Vec<[u32; LANES]>,
    /// In tests of a block.
    cost: usize,
    tests: usize,
}

impl<T: Number> LaneWindow<T> {
    /// Returns how many it dealt with. If the rows are sorted, `sums` has a key for each.
    #[inline(always)]
    fn offer_all(
        &mut self,
        simd: impl Simd,
        points: Points<'_, T>,
        rows: &[u32],
        sums: &[i32],
    ) -> usize {
        for (done, &row) in rows.iter().enumerate() {
            if self.cost > START_COST + ROW_COST * done {
                return done;
            }
            if !self.dominates(simd, points.row(row)) {
                let is_weakest =
                    matches!(sums.get(done.saturating_sub(1)..=done), Some([a, b]) if a < b);
                if !is_weakest {
                    self.drive_out(simd, points.row(row));
                }
                self.admit(row, points.row(row));
            }
        }
        rows.len()
    }

    #[inline(always)]
    fn dominates(&mut self, simd: impl Simd, point: &[T]) -> bool {
        for (block, &taken) in self.blocks.chunks_exact(point.len()).zip(&self.taken) {
            self.cost += 1;
            self.tests += taken.count_ones() as usize;
            let no_worse = simd.at_most(block, point) & taken;
            if no_worse != 0 && no_worse & !simd.at_least(block, point) != 0 {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn drive_out(&mut self, simd: impl Simd, point: &[T]) {
        for (block, taken) in self.blocks.chunks_exact(point.len()).zip(&mut self.taken) {
            self.tests += taken.count_ones() as usize;
            let no_better = simd.at_least(block, point) & *taken;
            if no_better != 0 {
                *taken &= !no_better | simd.at_most(block, point);
            }
        }
        self.cost += self.taken.len();
    }

    /// The newcomer takes the first free lane, so one that drives out others moves to the front.
    #[inline(always)]
    fn admit(&mut self, row: u32, point: &[T]) {
        let at = self
            .taken
            .iter()
            .position(|&taken| taken != u8::MAX)
            .unwrap_or_else(|| {
                self.blocks
                    .extend(point.iter().map(|&value| Lanes([value; LANES])));
                self.taken.push(0);
                self.rows.push([0; LANES]);
                self.taken.len() - 1
            });
        let lane = self.taken[at].trailing_ones() as usize;
        for (lanes, &value) in self.blocks[at * point.len()..].iter_mut().zip(point) {
            lanes.0[lane] = value;
        }
        self.taken[at] |= 1 << lane;
        self.rows[at][lane] = row;
    }
}
