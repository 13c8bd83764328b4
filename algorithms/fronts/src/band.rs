//! The skyband: the rows that fewer than K others dominate, after Papadias, Tao, Fu and Seeger,
//! "Progressive skyline computation in database systems".
//!
//! A row with K - 1 dominators or more rules out all that it dominates. Such rows are found in a
//! sample, and drop most others. What dominates a row of the band lies in the band too, so the
//! survivors need only be counted among themselves.

use skyproof_core::{Env, Result};
use skyproof_vector::{Solver, Threads};

use crate::Points;
use crate::points::gathered;

/// Fewer rows are all counted.
const MANY_ROWS: usize = 1 << 13;
const ROWS_PER_SAMPLED_ROW: usize = 8;
const SAMPLED_RUN: usize = 16;

/// A row, and how many others dominate it or are dominated by it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Counted {
    pub row: u32,
    pub count: u32,
}

/// The rows that fewer than `limit` others of their group dominate, in rising order.
pub fn band(points: Points<'_>, limit: u32, env: &Env) -> Result<Vec<Counted>> {
    let solver = points.solver(env)?;
    let band = count_in_groups(points, env, |group, _| of_group(&solver, group, limit));
    solver.report(&env.meter);
    Ok(band)
}

/// Gathers what `count` finds in each group, in rising order. That is given the group and the
/// numbers of its rows.
pub(crate) fn count_in_groups(
    points: Points<'_>,
    env: &Env,
    count: impl Fn(Points<'_>, &[u32]) -> Vec<Counted> + Sync,
) -> Vec<Counted> {
    let by_group = points.by_group();
    let mut all = Threads::run(points.threads(env), |threads| {
        if points.groups.is_empty() {
            return count(points, &by_group);
        }
        let found = threads.map(points.runs(&by_group), |rows| {
            let values = gathered(points, rows);
            let mut found = count(Points::ungrouped(&values, points.columns), rows);
            for counted in &mut found {
                counted.row = rows[counted.row as usize];
            }
            found
        });
        found.concat()
    });
    all.sort_unstable_by_key(|counted| counted.row);
    all
}

pub(crate) fn of_group(solver: &Solver, points: Points<'_>, limit: u32) -> Vec<Counted> {
    let mut counted = contenders(solver, points, limit);
    counted.retain(|counted| counted.count < limit);
    counted
}

/// The band with its counts, and some other rows, whose counts are at least `limit`.
fn contenders(solver: &Solver, points: Points<'_>, limit: u32) -> Vec<Counted> {
    let rows = past_sample(solver, points, limit);
    let all = Vec::from_iter(0..rows.len() as u32);
    let counts = solver.dominators(&gathered(points, &rows), points.columns, &all, limit);
    let counted = rows.into_iter().zip(counts);
    counted.map(|(row, count)| Counted { row, count }).collect()
}

/// The rows that the sample does not rule out.
fn past_sample(solver: &Solver, points: Points<'_>, limit: u32) -> Vec<u32> {
    let Points {
        values, columns, ..
    } = points;
    if points.rows() < MANY_ROWS {
        return Vec::from_iter(0..points.rows() as u32);
    }
    let runs = values.chunks(SAMPLED_RUN * columns);
    let sample = Vec::from_iter(runs.step_by(ROWS_PER_SAMPLED_ROW)).concat();
    let sample = Points::ungrouped(&sample, columns);
    let counted = contenders(solver, sample, limit).into_iter();
    let edge = counted.filter(|counted| counted.count >= limit - 1);
    let edge = gathered(sample, &Vec::from_iter(edge.map(|counted| counted.row)));
    let strong = gathered(
        Points::ungrouped(&edge, columns),
        &solver.skyline(&edge, columns),
    );
    let screen = solver.screen(&strong, values, columns, points.rows());
    solver.screen_rows(&screen, values, columns)
}
