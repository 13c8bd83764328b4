//! The [`Solver`], which runs the stages in order.

use std::ops::Range;

use skyproof_classic::set_bits;
use skyproof_core::Meter;

use crate::copies::Copies;
use crate::isa::with_simd;
use crate::job::{Job, Work};
use crate::points::{Number, Points, sample_runs};
use crate::screen::{Column, Screen};
use crate::simd::Simd;
use crate::window::Outcome;
use crate::{Isa, Threads, codes, depths, sweep, waves, window};

/// Below this, a screen does not earn its cost.
const SCREENED_ROWS: usize = 512;
const LEAST_SAMPLED_ROWS: usize = 32;
/// Below this, a second thread does not.
pub(crate) const MANY_ROWS: usize = 8192;
const ROWS_PER_SAMPLED_ROW: usize = 48;
/// Screening a row is so much less work than solving it.
const SCREENING_EASE: usize = 8;
/// The second sample is one task in so many.
const TASKS_PER_SAMPLED_TASK: usize = 8;
/// If a screen passes such a share of the rows, a stronger one from a second sample pays.
const WEAK_SCREEN: Range<f64> = 0.01..0.3;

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
    pub const MOST_RANKED_ROWS: usize = i32::MAX as usize - 1;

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

    /// The level of each row: 1 in the skyline, 2 in the skyline of the other rows, and so on.
    ///
    /// # Panics
    /// If there are more than [`Self::MOST_RANKED_ROWS`].
    pub fn levels(&self, values: &[f64], columns: usize) -> Vec<u32> {
        let points = Points { values, columns };
        assert!(points.len() <= Self::MOST_RANKED_ROWS, "too many rows");
        let work = &self.work;
        work.cancellation.check();
        Threads::run(self.threads_for(points.len()), |threads| {
            if columns <= 2 || values.is_empty() {
                work.add(points.len(), 0);
                return sweep::levels(threads, points);
            }
            with_simd!(self.isa, simd => depths::levels(Job { simd, threads, work, points }))
        })
    }

    /// How many rows dominate each of `rows`, which differ. A count of `limit` or more may be too low.
    ///
    /// # Panics
    /// If there are more than [`Self::MOST_RANKED_ROWS`].
    pub fn dominators(&self, values: &[f64], columns: usize, rows: &[u32], limit: u32) -> Vec<u32> {
        let points = Points { values, columns };
        assert!(points.len() <= Self::MOST_RANKED_ROWS, "too many rows");
        if rows.is_empty() {
            return Vec::new();
        }
        let work = &self.work;
        Threads::run(
            self.threads_for(points.len()),
            |threads| with_simd!(self.isa, simd => depths::dominators(Job { simd, threads, work, points }, rows, limit)),
        )
    }

    /// One for about `rows` that are like the `typical` ones, of which there is at least one.
    /// `strong` are finite, and best a skyline.
    pub fn screen(&self, strong: &[f64], typical: &[f64], columns: usize, rows: usize) -> Screen {
        let points = Points {
            values: typical,
            columns,
        };
        let work = &self.work;
        let threads = Threads::ONE;
        with_simd!(self.isa, simd => {
            Screen::choose(Job { simd, threads, work, points }, points.like(strong), rows)
        })
    }

    /// The rows that pass, in ascending order.
    pub fn screen_rows(&self, screen: &Screen, values: &[f64], columns: usize) -> Vec<u32> {
        let points = Points { values, columns };
        let work = &self.work;
        Threads::run(self.threads_for(points.len() / SCREENING_EASE), |threads| {
            with_simd!(self.isa, simd => {
                screen.survivors(Job { simd, threads, work, points }, |_| true)
            })
        })
    }

    /// As [`Self::screen_rows`], on one thread. A row with a NaN always passes.
    pub fn screen_columns(&self, screen: &Screen, batch: &[Column<'_>]) -> Vec<u32> {
        with_simd!(self.isa, simd => screen.filter_columns(simd, &self.work, batch))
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
        let len = self.points.len();
        match len < SCREENED_ROWS {
            true => self.skyline_among(Vec::from_iter(0..len as u32)),
            false => self.skyline_among(self.past_screen()),
        }
    }

    /// Both the rows and the winners are in ascending order.
    fn skyline_among(self, rows: Vec<u32>) -> Vec<u32> {
        let points = self.points;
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

    /// The rows that pass a screen from the skyline of a sample, in ascending order.
    fn past_screen(self) -> Vec<u32> {
        let Points { values, columns } = self.points;
        let len = self.points.len();
        let sampled = LEAST_SAMPLED_ROWS.max(len / ROWS_PER_SAMPLED_ROW);
        let mut sample = Vec::with_capacity(sampled * columns);
        for run in sample_runs(len, sampled, (sampled / 8).min(32)) {
            sample.extend_from_slice(&values[run.start * columns..run.end * columns]);
        }
        let screen = self.screen_of(self.points.like(&sample), &self.skyline_of(&sample));
        let screening = self.for_rows(len / SCREENING_EASE);
        if len < 16 * MANY_ROWS || !WEAK_SCREEN.contains(&screen.passing_share()) {
            return screen.survivors(screening, |_| true);
        }
        let is_sampled = |task: usize| task % TASKS_PER_SAMPLED_TASK == TASKS_PER_SAMPLED_TASK / 2;
        let mut rows = self.skyline_among(screen.survivors(screening, is_sampled));
        let second = self.screen_of(self.points, &rows);
        // The second sample may be of one kind, if the table is sorted.
        let is_stronger = second.passing_share() <= screen.passing_share();
        let screen = if is_stronger { second } else { screen };
        rows.extend(screen.survivors(screening, |task| !is_sampled(task)));
        rows.sort();
        rows
    }

    fn screen_of(self, sample: Points<'_, T>, winners: &[u32]) -> Screen<T> {
        let cancellation = &self.work.cancellation;
        let copies = (winners.len() > LEAST_SAMPLED_ROWS)
            .then(|| Copies::find(sample, winners, cancellation));
        let strong = match copies.flatten() {
            Some(copies) => sample.gather(copies.originals),
            None => sample.gather(winners.iter().copied()),
        };
        Screen::choose(self, sample.like(&strong), self.points.len())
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
