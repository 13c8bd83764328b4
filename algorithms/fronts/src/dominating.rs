//! The rows that dominate most others, as Yiu and Mamoulis define them in "Efficient processing of
//! top-k dominating queries on multi-dimensional data".
//!
//! A row dominates more than any row that it dominates, so the first K lie in the K-skyband. Only
//! those rows are counted for, unless their places in single columns rule them out.

use std::cmp::Reverse;
use std::iter::zip;

use skyproof_core::{Env, Result};
use skyproof_vector::Solver;

use crate::Points;
use crate::band::{self, Counted, count_in_groups};
use crate::points::gathered;

/// The `top` rows of each group that dominate most of its rows, in rising order. The earlier row
/// wins a tie. Only those are chosen that `is_eligible`, and so must all be that dominate them.
pub fn dominating(
    points: Points<'_>,
    top: usize,
    is_eligible: impl Fn(u32) -> bool + Sync,
    env: &Env,
) -> Result<Vec<Counted>> {
    let solver = points.solver(env)?;
    let best = count_in_groups(points, env, |group, rows| {
        let eligible = (0..group.rows() as u32).filter(|&at| is_eligible(rows[at as usize]));
        let contenders = in_band(&solver, group, eligible.collect(), top);
        let contenders = within_reach(group, contenders, top);
        let counts = count_dominated(&solver, group, &contenders);
        let counted = contenders.into_iter().zip(counts);
        let mut best = Vec::from_iter(counted.map(|(row, count)| Counted { row, count }));
        best.sort_by_key(|counted| Reverse(counted.count));
        best.truncate(top);
        best
    });
    solver.report(&env.meter);
    Ok(best)
}

/// Those of `rows` that fewer than `top` of them dominate.
fn in_band(solver: &Solver, points: Points<'_>, rows: Vec<u32>, top: usize) -> Vec<u32> {
    if rows.len() <= top {
        return rows;
    }
    let part = (rows.len() < points.rows()).then(|| gathered(points, &rows));
    let part = Points::ungrouped(part.as_deref().unwrap_or(points.values), points.columns);
    let band = band::of_group(solver, part, top as u32);
    band.iter()
        .map(|counted| rows[counted.row as usize])
        .collect()
}

/// Those of `rows` that `top` others are not certain to outrank. A row dominates none that is
/// better in some column, and all that are worse in every column.
fn within_reach(points: Points<'_>, mut rows: Vec<u32>, top: usize) -> Vec<u32> {
    if rows.len() <= top {
        return rows;
    }
    let mut least_spared = vec![0; rows.len()];
    let mut most_spared = vec![0; rows.len()];
    for column in 0..points.columns {
        let value = |row: u32| points.row(row)[column];
        let mut steps = Vec::from_iter(rows.iter().map(|&row| value(row)));
        steps.sort_unstable_by(f64::total_cmp);
        steps.dedup();
        // Slot `2i` counts the rows between step `i` and the one before, and `2i + 1` those on it.
        let slot = |own: f64| {
            let below = steps.partition_point(|&step| step < own);
            2 * below + usize::from(steps.get(below) == Some(&own))
        };
        let slots = Vec::from_iter((0..points.rows() as u32).map(|row| slot(value(row)) as u32));
        let mut up_to = vec![0usize; 2 * steps.len() + 1];
        for &slot in &slots {
            up_to[slot as usize] += 1;
        }
        for slot in 1..up_to.len() {
            up_to[slot] += up_to[slot - 1];
        }
        for (at, &row) in rows.iter().enumerate() {
            let own = slots[row as usize] as usize;
            least_spared[at] = up_to[own - 1].max(least_spared[at]);
            most_spared[at] += up_to[own];
        }
    }
    let most = *most_spared.select_nth_unstable(top - 1).1;
    let mut least_spared = least_spared.into_iter();
    rows.retain(|_| least_spared.next() <= Some(most));
    rows
}

/// How many rows each of `contenders` dominates.
fn count_dominated(solver: &Solver, points: Points<'_>, contenders: &[u32]) -> Vec<u32> {
    if contenders.is_empty() {
        return Vec::new();
    }
    let worst = Vec::from_iter((0..points.columns).map(|column| {
        let values = contenders.iter().map(|&row| points.row(row)[column]);
        values.fold(f64::NEG_INFINITY, f64::max)
    }));
    // Most rows lie beyond the contenders' worst corner, and so count for each without a test.
    let is_beyond = |row: u32| zip(points.row(row), &worst).all(|(own, worst)| own > worst);
    let near = Vec::from_iter((0..points.rows() as u32).filter(|&row| !is_beyond(row)));
    let beyond = (points.rows() - near.len()) as u32;

    // A row dominates those that would dominate it if larger were better.
    let values = near.iter().flat_map(|&row| points.row(row));
    let negated = Vec::from_iter(values.map(|value| -value));
    let place = |row: &u32| near.partition_point(|other| other < row) as u32;
    let places = Vec::from_iter(contenders.iter().map(place));
    let counts = solver.dominators(&negated, points.columns, &places, u32::MAX);
    counts.into_iter().map(|count| count + beyond).collect()
}
