//! The [`Solver`], which runs the stages in order.

use skyproof_classic::set_bits;
use skyproof_core::Meter;

use crate::copies::Copies;
use crate::isa::with_simd;
use crate::job::{Job, Work};
use crate::pivots::Pivots;
use crate::points::{Number, Points, sample_runs};
use crate::simd::Simd;
use crate::window::Outcome;
use crate::{Isa, Threads, codes, sweep, waves, window};

/// Below this, neither a sample nor a second thread earns its cost.
pub(crate) const MANY_ROWS: usize = 8192;
const ROWS_PER_SAMPLED_ROW: usize = 48;

/// What a column may hold: `f64` without NaN, or `i64`. Smaller is better.
pub trait Value: Number {
    /// Not generic, so that the stages are compiled once, here, and not again in each crate that
    /// calls them.
    fn skyline(solver: &Solver, values: &[Self], columns: usize) -> Vec<u32>;
}

impl Value for f64 {
    #[inline(never)]
    fn skyline(solver: &Solver, values: &[Self], columns: usize) -> Vec<u32> {
        solver.run(values, columns)
    }
}

impl Value for i64 {
    #[inline(never)]
    fn skyline(solver: &Solver, values: &[Self], columns: usize) -> Vec<u32> {
        solver.run(values, columns)
    }
}

/// Finds skylines, and adds up the work.
pub struct Solver {
    isa: Isa,
    threads: usize,
    pub(crate) work: Work,
}

impl Solver {
    pub const MOST_ROWS: usize = u32::MAX as usize;

    pub fn new(isa: Isa, threads: usize) -> Self {
        Self {
            isa,
            threads,
            work: Work::default(),
        }
    }

    /// The rows that no other dominates, in ascending order. `values` holds row after row.
    ///
    /// # Panics
    /// If there are no columns, a row is incomplete, or there are more than [`Self::MOST_ROWS`].
    pub fn skyline<T: Value>(&self, values: &[T], columns: usize) -> Vec<u32> {
        T::skyline(self, values, columns)
    }

    /// In ascending order, the rows that none of `strong` dominates, and perhaps some others.
    pub fn screened(&self, values: &[f64], columns: usize, strong: &[f64]) -> Vec<u32> {
        let points = Points { values, columns };
        let strong = Points {
            values: strong,
            columns,
        };
        let strong = strong.gather(self.skyline(strong.values, columns));
        let strong = Points {
            values: &strong,
            columns,
        };
        let work = &self.work;
        Threads::run(self.threads_for(points.len()), |threads| {
            with_simd!(self.isa, simd => {
                let job = Job { simd, threads, work, points };
                Pivots::choose(job, strong).survivors(job)
            })
        })
    }

    /// Moves the work so far to `meter`.
    pub fn report(&self, meter: &Meter) {
        self.work.report(meter);
    }

    fn run<T: Number>(&self, values: &[T], columns: usize) -> Vec<u32> {
        assert!(
            columns > 0 && values.len().is_multiple_of(columns),
            "ragged table"
        );
        let points = Points { values, columns };
        assert!(points.len() <= Self::MOST_ROWS, "too many rows");
        Threads::run(self.threads_for(points.len()), |threads| {
            self.solve(threads, points)
        })
    }

    pub(crate) fn threads_for(&self, rows: usize) -> usize {
        if rows < MANY_ROWS { 1 } else { self.threads }
    }

    pub(crate) fn solve<T: Number>(&self, threads: Threads, points: Points<'_, T>) -> Vec<u32> {
        let work = &self.work;
        with_simd!(self.isa, simd => {
            let job = Job { simd, threads, work, points };
            job.for_rows(points.len()).skyline()
        })
    }
}

impl<S: Simd, T: Number> Job<'_, S, T> {
    /// The same job, on one thread if `rows` are few.
    fn for_rows(mut self, rows: usize) -> Self {
        if rows < MANY_ROWS {
            self.threads = Threads::ONE;
        }
        self
    }

    fn skyline(self) -> Vec<u32> {
        let points = self.points;
        let len = points.len();
        let rows = if len < MANY_ROWS {
            Vec::from_iter(0..len as u32)
        } else {
            self.past_pivots()
        };
        // If few rows are left, start again on them, since pivots of their own drop more.
        if (MANY_ROWS..len / 8).contains(&rows.len()) {
            let winners = self.skyline_of(&points.gather(rows.iter().copied()));
            return Vec::from_iter(winners.into_iter().map(|at| rows[at as usize]));
        }
        match window::filter(self, rows) {
            Outcome::Skyline(rows) => rows,
            Outcome::GaveUp(rows) => match Copies::find(points, &rows, &self.work.cancellation) {
                Some(copies) => copies.of(rows, &self.finish(&copies.originals)),
                None => self.finish(&rows),
            },
        }
    }

    /// The skyline of other rows with the same columns.
    fn skyline_of(self, values: &[T]) -> Vec<u32> {
        let points = Points {
            values,
            ..self.points
        };
        Job { points, ..self }.for_rows(points.len()).skyline()
    }

    /// The rows that no pivot drops. The pivots come from the skyline of a sample.
    fn past_pivots(self) -> Vec<u32> {
        let Points { values, columns } = self.points;
        let len = self.points.len();
        let mut sample = Vec::with_capacity(values.len() / ROWS_PER_SAMPLED_ROW);
        for run in sample_runs(len, len / ROWS_PER_SAMPLED_ROW, 32) {
            sample.extend_from_slice(&values[run.start * columns..run.end * columns]);
        }
        let sample = Points {
            values: &sample,
            columns,
        };
        let winners = self.skyline_of(sample.values);
        let distinct = Copies::among(sample, &winners, &self.work.cancellation).originals;
        let strong = Points {
            values: &sample.gather(distinct),
            columns,
        };
        Pivots::choose(self, strong).survivors(self)
    }

    /// The stages for a large skyline.
    fn finish(self, rows: &[u32]) -> Vec<u32> {
        let job = self.for_rows(rows.len());
        let mut won = vec![0u64; self.points.len().div_ceil(64)];
        let win = |row: u32| won[row as usize / 64] |= 1 << (row % 64);
        if self.points.columns <= 2 {
            self.work.add(rows.len(), 0);
            sweep::skyline(job.threads, self.points, rows, win);
        } else {
            waves::skyline(job, codes::encode(job, rows), win);
        }
        let mut winners =
            Vec::with_capacity(won.iter().map(|word| word.count_ones() as usize).sum());
        for (first, word) in (0..).zip(won) {
            winners.extend(set_bits(word).map(|bit| first * 64 + bit));
        }
        winners
    }
}
