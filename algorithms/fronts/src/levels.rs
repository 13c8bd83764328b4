//! The level of each row, down to a depth.
//!
//! A few levels, or large ones, are peeled off one skyline at a time. All others take one pass.

use skyproof_core::{Env, Result};
use skyproof_vector::{Solver, Threads};

use crate::Points;
use crate::points::gathered;

/// Up to so many levels, a skyline for each is faster than the pass.
const PEELED_LEVELS: u32 = 12;
/// So it is for as long as a front has one in so many of the rows that are left.
const LARGE_FRONT: usize = 24;
/// Fronts of fewer columns are seldom large, and the pass is fast on them.
const MANY_COLUMNS: usize = 6;
/// A group of fewer rows is never peeled.
const MANY_ROWS: usize = 1 << 11;

/// How far down levels are wanted: whichever limit comes first. Both are at least 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Depth {
    pub levels: u32,
    /// The level at which so many rows are reached is the last.
    pub rows: usize,
    /// Each group counts its own rows. Otherwise they count together.
    pub by_group: bool,
}

impl Depth {
    pub const ALL: Self = Self {
        levels: u32::MAX,
        rows: usize::MAX,
        by_group: false,
    };
}

/// The level of each row, from 1. A row below the depth has 0.
pub fn levels(points: Points<'_>, depth: Depth, env: &Env) -> Result<Vec<u32>> {
    let solver = points.solver(env)?;
    let by_group = points.by_group();
    let mut levels = if points.groups.is_empty() {
        of_group(&solver, points, depth)
    } else {
        let found = Threads::run(points.threads(env), |threads| {
            threads.map(points.runs(&by_group), |rows| {
                let values = gathered(points, rows);
                of_group(&solver, Points::ungrouped(&values, points.columns), depth)
            })
        });
        let mut levels = vec![0; points.rows()];
        for (&row, level) in by_group.iter().zip(found.into_iter().flatten()) {
            levels[row as usize] = level;
        }
        levels
    };
    solver.report(&env.meter);
    if depth.by_group {
        for rows in points.runs(&by_group) {
            cut(&mut levels, rows, depth.rows);
        }
    } else {
        cut(&mut levels, &by_group, depth.rows);
    }
    Ok(levels)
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

/// It may go on below the level at which the rows of `depth` are reached.
fn of_group(solver: &Solver, points: Points<'_>, depth: Depth) -> Vec<u32> {
    let columns = points.columns;
    let within_depth = |level: u32| if level <= depth.levels { level } else { 0 };
    let may_end_early = depth.levels <= PEELED_LEVELS || depth.rows < points.rows() / 16;
    if points.rows() < MANY_ROWS || !may_end_early && columns < MANY_COLUMNS {
        let levels = solver.levels(points.values, columns);
        return levels.into_iter().map(within_depth).collect();
    }
    let mut levels = vec![0; points.rows()];
    let mut rows = Vec::from_iter(0..points.rows() as u32);
    let mut values = points.values.to_vec();
    let mut level = 0;
    loop {
        level += 1;
        let front = solver.skyline(&values, columns);
        for at in front.iter().rev().map(|&at| at as usize) {
            levels[rows.swap_remove(at) as usize] = level;
            values.copy_within(rows.len() * columns.., at * columns);
            values.truncate(rows.len() * columns);
        }
        if level == depth.levels || levels.len() - rows.len() >= depth.rows || rows.is_empty() {
            return levels;
        }
        let pays = may_end_early && level < PEELED_LEVELS || front.len() * LARGE_FRONT > rows.len();
        if !pays {
            break;
        }
    }
    for (row, below) in rows.into_iter().zip(solver.levels(&values, columns)) {
        levels[row as usize] = within_depth(level + below);
    }
    levels
}
