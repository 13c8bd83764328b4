//! The rows that dominate most others, after Yiu and Mamoulis, "Efficient processing of top-k
//! dominating queries on multi-dimensional data".
//!
//! A row dominates more than any row that it dominates, so the first K lie in the K-skyband. A tree
//! bounds the counts of those rows ever more closely, and only the last contenders are counted.

use std::cmp::Reverse;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use skyproof_core::{DOMINANCE_TESTS, Env, Result};
use skyproof_vector::Solver;

use crate::Points;
use crate::band::{self, Counted, count_in_groups};
use crate::count_tree::{Count, CountTree};
use crate::points::gathered;

/// The nodes of each round of bounds have so many times fewer rows.
const REFINEMENT: usize = 16;
const ROWS_PER_TASK: usize = 64;

/// The `top` rows of each group that dominate most of its rows, in rising order. The earlier row
/// wins a tie. Only those are chosen that `is_eligible`, and so must all be that dominate them.
pub fn dominating(
    points: Points<'_>,
    top: usize,
    is_eligible: impl Fn(u32) -> bool + Sync,
    env: &Env,
) -> Result<Vec<Counted>> {
    let solver = points.solver(env)?;
    let tests = AtomicU64::new(0);
    let cancellation = env.disk.cancellation();
    let best = count_in_groups(points, env, |group, rows, threads| {
        let eligible = (0..group.rows() as u32).filter(|&at| is_eligible(rows[at as usize]));
        let contenders = in_band(&solver, group, eligible.collect(), top);
        let tree = CountTree::new(group, &dominated(&solver, group), threads, cancellation);
        best_of(contenders, top, tree.rows(), |rows, node_rows| {
            let counts = threads.map(rows.chunks(ROWS_PER_TASK), |rows| {
                cancellation.check();
                let count = |&row: &u32| (row, tree.dominated_by(group.row(row), node_rows));
                Vec::from_iter(rows.iter().map(count))
            });
            let counts = counts.concat();
            tests.fetch_add(counts.iter().map(|(_, count)| count.tests).sum(), Relaxed);
            counts
        })
    });
    solver.report(&env.meter);
    env.meter.add(DOMINANCE_TESTS, tests.into_inner());
    Ok(best)
}

/// Those of `rows` that fewer than `top` of them dominate.
fn in_band(solver: &Solver, points: Points<'_>, rows: Vec<u32>, top: usize) -> Vec<u32> {
    if rows.len() <= top {
        return rows;
    }
    let values = gathered(points, &rows);
    let band = band::of_group(
        solver,
        Points::ungrouped(&values, points.columns),
        top as u32,
    );
    band.iter()
        .map(|counted| rows[counted.row as usize])
        .collect()
}

/// The rows outside the skyline, which alone can add to a count.
fn dominated(solver: &Solver, points: Points<'_>) -> Vec<u32> {
    let skyline = solver.skyline(points.values, points.columns);
    let mut skyline = skyline.iter().peekable();
    let rows = 0..points.rows() as u32;
    rows.filter(|row| skyline.next_if_eq(&row).is_none())
        .collect()
}

/// `bound` counts for some rows, and stops at nodes of so many of the tree's `rows`.
fn best_of(
    mut contenders: Vec<u32>,
    top: usize,
    rows: usize,
    bound: impl Fn(&[u32], usize) -> Vec<(u32, Count)>,
) -> Vec<Counted> {
    let mut node_rows = rows;
    loop {
        node_rows = if contenders.len() > top {
            node_rows / REFINEMENT
        } else {
            0
        };
        let mut counts = bound(&contenders, node_rows);
        drop_outranked(&mut counts, top);
        if counts.iter().all(|(_, count)| count.open == 0) {
            let counted = counts.into_iter().map(|(row, count)| Counted {
                row,
                count: count.certain as u32,
            });
            return counted.collect();
        }
        contenders = counts.into_iter().map(|(row, _)| row).collect();
    }
}

/// Drops each row that `top` others are certain to outrank.
fn drop_outranked(counts: &mut Vec<(u32, Count)>, top: usize) {
    if counts.len() <= top {
        return;
    }
    let at_worst = |&(row, count): &(u32, Count)| (Reverse(count.certain), row);
    let at_best = |&(row, count): &(u32, Count)| (Reverse(count.certain + count.open), row);
    let last = at_worst(counts.select_nth_unstable_by_key(top - 1, at_worst).1);
    counts.retain(|counted| at_best(counted) <= last);
}
