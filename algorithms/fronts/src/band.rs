//! The skyband: the rows that fewer than K others dominate, after Papadias, Tao, Fu and Seeger,
//! "Progressive skyline computation in database systems".
//!
//! A row with K - 1 dominators or more rules out all that it dominates. Such rows are found in a
//! sample, and drop most others. What dominates a row of the band lies in the band too, so the
//! survivors need only be counted among themselves.

use skyproof_core::storage::Cancellation;
use skyproof_core::{DOMINANCE_TESTS, Env, Result};
use skyproof_vector::{Solver, Threads};

use crate::Points;
use crate::count_tree::{CountTree, Limit};
use crate::points::gathered;

/// Fewer rows are all counted.
const MANY_ROWS: usize = 1 << 12;
const ROWS_PER_SAMPLED_ROW: usize = 8;
const SAMPLED_RUN: usize = 16;
const ROWS_PER_TASK: usize = 512;

/// A row, and how many others dominate it or are dominated by it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counted {
    pub row: u32,
    pub count: u32,
}

/// The rows that fewer than `limit` others of their group dominate, in rising order.
pub fn band(points: Points<'_>, limit: u32, env: &Env) -> Result<Vec<Counted>> {
    let counter = Counter::new(env)?;
    Ok(count_in_groups(points, env, |group, _, threads| {
        counter.band(group, limit, threads)
    }))
}

/// Gathers what `count` finds in each group, in rising order. That is given the group and the
/// numbers of its rows, and also gives its dominance tests.
pub(crate) fn count_in_groups(
    points: Points<'_>,
    env: &Env,
    count: impl Fn(Points<'_>, &[u32], Threads) -> (Vec<Counted>, u64) + Sync,
) -> Vec<Counted> {
    let found = Threads::run(points.threads(env), |threads| {
        let by_group = points.by_group();
        if points.groups.is_empty() {
            return vec![count(points, &by_group, threads)];
        }
        threads.map(points.runs(&by_group), |rows| {
            let values = gathered(points, rows);
            let group = Points::ungrouped(&values, points.columns);
            let (mut found, tests) = count(group, rows, threads);
            for counted in &mut found {
                counted.row = rows[counted.row as usize];
            }
            (found, tests)
        })
    });
    let tests = found.iter().map(|(_, tests)| tests).sum();
    env.meter.add(DOMINANCE_TESTS, tests);
    let mut all = Vec::from_iter(found.into_iter().flat_map(|(found, _)| found));
    all.sort_unstable_by_key(|counted| counted.row);
    all
}

/// Counts dominators within one group.
pub(crate) struct Counter<'a> {
    solver: Solver,
    pub cancellation: &'a Cancellation,
}

impl<'a> Counter<'a> {
    pub(crate) fn new(env: &'a Env) -> Result<Self> {
        Ok(Self {
            solver: Solver::of(env)?,
            cancellation: env.disk.cancellation(),
        })
    }

    /// With the dominance tests of the counting.
    pub(crate) fn band(
        &self,
        points: Points<'_>,
        limit: u32,
        threads: Threads,
    ) -> (Vec<Counted>, u64) {
        let (mut counted, tests) = self.contenders(points, limit, threads);
        counted.retain(|counted| counted.count < limit);
        (counted, tests)
    }

    /// The band with its counts, and some other rows, whose counts are at least `limit`.
    fn contenders(&self, points: Points<'_>, limit: u32, threads: Threads) -> (Vec<Counted>, u64) {
        let (rows, sample_tests) = self.past_sample(points, limit, threads);
        let values = gathered(points, &rows);
        let survivors = Points::ungrouped(&values, points.columns);
        let (counts, tests) = self.counts(survivors, limit, threads);
        let counted = rows.into_iter().zip(counts);
        let counted = counted.map(|(row, count)| Counted { row, count });
        (counted.collect(), sample_tests + tests)
    }

    /// The rows that the sample does not rule out.
    fn past_sample(&self, points: Points<'_>, limit: u32, threads: Threads) -> (Vec<u32>, u64) {
        if points.rows() < MANY_ROWS {
            return (Vec::from_iter(0..points.rows() as u32), 0);
        }
        let runs = points.values.chunks(SAMPLED_RUN * points.columns);
        let sample = Vec::from_iter(runs.step_by(ROWS_PER_SAMPLED_ROW)).concat();
        let sample = Points::ungrouped(&sample, points.columns);
        let (counted, tests) = self.contenders(sample, limit, threads);
        let edge = counted.iter().filter(|counted| counted.count >= limit - 1);
        let edge = gathered(sample, &Vec::from_iter(edge.map(|counted| counted.row)));
        let Points {
            values, columns, ..
        } = points;
        let edge = Points::ungrouped(&edge, columns);
        let strong = gathered(edge, &self.solver.skyline(edge.values, columns));
        let screen = self.solver.screen(&strong, values, columns, points.rows());
        (self.solver.screen_rows(&screen, values, columns), tests)
    }

    /// The dominators of each row, up to `limit`.
    fn counts(&self, points: Points<'_>, limit: u32, threads: Threads) -> (Vec<u32>, u64) {
        let all = Vec::from_iter(0..points.rows() as u32);
        // Showing that nothing dominates a row is the longest search, and the solver is faster.
        let dominated = self.dominated(points);
        let mut counts = vec![0; all.len()];
        if dominated.is_empty() {
            return (counts, 0);
        }
        let tree = CountTree::new(points, &all, 1.0, threads, self.cancellation);
        let stop = Limit {
            dominators: limit as usize,
            node_rows: 0,
        };
        let found = threads.map(dominated.chunks(ROWS_PER_TASK), |rows| {
            self.cancellation.check();
            let count = |&row: &u32| tree.dominators(points.row(row), stop);
            Vec::from_iter(rows.iter().map(count))
        });
        let mut tests = 0;
        for (&row, count) in dominated.iter().zip(found.iter().flatten()) {
            counts[row as usize] = count.certain as u32;
            tests += count.tests;
        }
        (counts, tests)
    }

    /// The rows outside the skyline.
    pub(crate) fn dominated(&self, points: Points<'_>) -> Vec<u32> {
        let skyline = self.solver.skyline(points.values, points.columns);
        let mut skyline = skyline.iter().peekable();
        let rows = 0..points.rows() as u32;
        rows.filter(|row| skyline.next_if_eq(&row).is_none())
            .collect()
    }
}
