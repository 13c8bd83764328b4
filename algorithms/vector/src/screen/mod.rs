//! Dropping the rows that some strong ones dominate, before any costlier stage sees them.
//!
//! A screen is chosen by trying the strong rows on typical ones. Its first tests are those of a few
//! `leader`s. Rows that pass meet either more `pivots` or, where the strong rows are many, their
//! `sets`. It reads rows that lie end to end, or `columns`.

mod columns;
mod leader;
mod pivots;
mod sets;

use crate::job::Job;
use crate::points::{Number, Points, sample_runs};
use crate::simd::{LANES, Simd};

pub use leader::Column;
use pivots::{Pivots, TRIAL_ROWS};
use sets::{Scales, Sets};

/// A task's rows stay in the cache from one test to the next.
pub(crate) const ROWS_PER_TASK: usize = 1 << 12;
/// Screening fewer is over before the strong rows could be put in order.
const MANY_ROWS: usize = 1 << 13;
/// Sets pay only for so many strong rows, and if the pivots would pass so many others.
const LEAST_ROWS_FOR_SETS: f64 = 2048.0;
const MANY_STRONG_ROWS: usize = 64;
/// The trial should cost little beside the screening.
const ROWS_PER_TRIAL_ROW: usize = 256;
const LEAST_TRIAL_ROWS: usize = 64;

/// It never drops a row that none of its strong rows dominates, and keeps some that one does.
pub struct Screen<T = f64> {
    pivots: Pivots<T>,
    sets: Option<Sets>,
    passing_share: f64,
}

impl<T: Number> Screen<T> {
    /// For about `rows` that are like those of `job`.
    pub(crate) fn choose(job: Job<'_, impl Simd, T>, strong: Points<'_, T>, rows: usize) -> Self {
        let tried = (rows / ROWS_PER_TRIAL_ROW).clamp(LEAST_TRIAL_ROWS, TRIAL_ROWS);
        let tried = sample_runs(job.points.len(), tried, 1).map(|run| run.start as u32);
        let trial = job.points.gather(tried);
        let trial = job.points.like(&trial);
        let job = Job {
            points: trial,
            ..job
        };
        if strong.len() <= LANES || rows < MANY_ROWS && strong.len() < MANY_STRONG_ROWS {
            return Self::of_pivots(job, strong);
        }
        let scales = Scales::of(strong);
        let strong = strong.gather(scales.strongest(job, strong, Sets::most_rows(rows)));
        let strong = trial.like(&strong);
        let mut screen = Self::of_pivots(job, strong);
        let passing_rows = screen.passing_share * rows as f64;
        if strong.len() < MANY_STRONG_ROWS || passing_rows < LEAST_ROWS_FOR_SETS {
            return screen;
        }
        if let Some((sets, passing_share)) = Sets::choose(job, scales, strong, screen.passing_share)
        {
            screen.pivots.keep_only_leaders();
            screen.sets = Some(sets);
            screen.passing_share = passing_share;
        }
        screen
    }

    fn of_pivots(job: Job<'_, impl Simd, T>, strong: Points<'_, T>) -> Self {
        let (pivots, passing) = Pivots::choose(job, strong);
        Self {
            pivots,
            sets: None,
            passing_share: passing as f64 / job.points.len() as f64,
        }
    }

    /// That of the rows in its trial.
    pub fn passing_share(&self) -> f64 {
        self.passing_share
    }

    /// In ascending order, of the tasks whose number `is_wanted`.
    pub(crate) fn survivors(
        &self,
        job: Job<'_, impl Simd, T>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<u32> {
        /// Threads take so many tasks at once.
        const SHARED_TASKS: usize = 4;
        let tasks = job.points.values.chunks(ROWS_PER_TASK * job.points.columns);
        let tasks = Vec::from_iter(tasks.enumerate().filter(|&(task, _)| is_wanted(task)));
        let parts = job.threads.map(tasks.chunks(SHARED_TASKS), |tasks| {
            let mut survivors = Vec::new();
            let mut places = Vec::new();
            for &(task, values) in tasks {
                let points = job.points.like(values);
                self.filter_rows(Job { points, ..job }, &mut places);
                let first = (task * ROWS_PER_TASK) as u32;
                survivors.extend(places.drain(..).map(|place| first + place));
            }
            survivors
        });
        parts.concat()
    }

    fn filter_rows(&self, job: Job<'_, impl Simd, T>, places: &mut Vec<u32>) {
        self.pivots.filter(job, places);
        if let Some(sets) = &self.sets {
            sets.retain_rows(job, places);
        }
    }
}
