//! The level of each row, down to a depth.

use skyproof_core::storage::Cancellation;
use skyproof_core::{DOMINANCE_TESTS, Env, Result};
use skyproof_vector::{Solver, Threads};

use crate::points::gathered;
use crate::sweep::sweep;
use crate::{Depth, Points};

/// Up to so many levels, a skyline for each is faster than ordering the rows.
const PEELED_LEVELS: u32 = 16;
/// A group of fewer rows is never peeled.
const MANY_ROWS: usize = 1 << 12;

/// The level of each row, from 1. A row below the depth has 0.
///
/// The dominance tests go to `env.meter`, except those of the levels that are peeled off.
pub fn levels(points: Points<'_>, depth: Depth, env: &Env) -> Result<Vec<u32>> {
    let solver = Solver::of(env)?;
    let by_group = points.by_group();
    let groups = Vec::from_iter(points.runs(&by_group));
    let shares = Threads::run(points.threads(env), |threads| {
        let shares = threads.count().min(groups.len());
        threads.map(0..shares, |first| {
            let mut share = Share {
                points,
                solver: &solver,
                threads,
                cancellation: env.disk.cancellation(),
                found: Vec::new(),
                tests: 0,
            };
            for rows in groups.iter().skip(first).step_by(shares) {
                share.add_group(rows, depth);
            }
            share
        })
    });
    env.meter.add(
        DOMINANCE_TESTS,
        shares.iter().map(|share| share.tests).sum(),
    );

    let mut of_rows = vec![0; points.rows()];
    for (row, level) in shares.into_iter().flat_map(|share| share.found) {
        of_rows[row as usize] = level;
    }
    if depth.by_group {
        for rows in groups {
            cut(&mut of_rows, rows, depth.rows);
        }
    } else {
        cut(&mut of_rows, &by_group, depth.rows);
    }
    Ok(of_rows)
}

/// Takes its level from each of `rows` that lies below the one at which `wanted` are reached.
fn cut(levels: &mut [u32], rows: &[u32], wanted: usize) {
    if rows.len() <= wanted {
        return;
    }
    let found = rows.iter().map(|&row| levels[row as usize]);
    let mut found = Vec::from_iter(found.filter(|&level| level > 0));
    if found.len() <= wanted {
        return;
    }
    let last = *found.select_nth_unstable(wanted - 1).1;
    for &row in rows {
        if levels[row as usize] > last {
            levels[row as usize] = 0;
        }
    }
}

/// The levels of the groups that one task takes.
struct Share<'a> {
    points: Points<'a>,
    solver: &'a Solver,
    threads: Threads,
    cancellation: &'a Cancellation,
    /// Rows with their levels.
    found: Vec<(u32, u32)>,
    tests: u64,
}

impl Share<'_> {
    fn add_group(&mut self, rows: &[u32], depth: Depth) {
        let may_end_early = depth.levels <= PEELED_LEVELS || depth.rows < rows.len() / 16;
        if rows.len() >= MANY_ROWS && may_end_early {
            self.peel(rows.to_vec(), depth);
        } else {
            self.sweep(rows, depth, 0);
        }
    }

    /// Takes off one skyline after another, and sweeps what is left after [`PEELED_LEVELS`].
    fn peel(&mut self, mut rows: Vec<u32>, mut depth: Depth) {
        let columns = self.points.columns;
        let mut values = gathered(self.points, &rows);
        for level in 1..=PEELED_LEVELS {
            let skyline = self.solver.skyline(&values, columns);
            for at in skyline.iter().rev().map(|&at| at as usize) {
                self.found.push((rows.swap_remove(at), level));
                values.copy_within(rows.len() * columns.., at * columns);
                values.truncate(rows.len() * columns);
            }
            depth.levels -= 1;
            depth.rows = depth.rows.saturating_sub(skyline.len());
            if depth.levels == 0 || depth.rows == 0 || rows.is_empty() {
                return;
            }
        }
        drop(values);
        self.sweep(&rows, depth, PEELED_LEVELS);
    }

    fn sweep(&mut self, rows: &[u32], depth: Depth, levels_above: u32) {
        let found = |row, level| self.found.push((row, levels_above + level));
        self.tests += sweep(
            self.points,
            rows,
            depth,
            self.threads,
            self.cancellation,
            found,
        );
    }
}
