//! The rows that dominate most others, after Yiu and Mamoulis, "Efficient processing of top-k
//! dominating queries on multi-dimensional data".
//!
//! A row dominates more than any row that it dominates, so the first K lie in the K-skyband. A tree
//! bounds the counts of those rows ever more closely, and only the last contenders are counted.

use std::cmp::Reverse;

use skyproof_core::{Env, Result};
use skyproof_vector::Threads;

use crate::Points;
use crate::band::{Counted, Counter, count_in_groups};
use crate::count_tree::{Count, CountTree, Limit};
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
    let counter = Counter::new(env)?;
    Ok(count_in_groups(points, env, |group, rows, threads| {
        let eligible = (0..group.rows() as u32).filter(|&at| is_eligible(rows[at as usize]));
        most_dominating(&counter, group, Vec::from_iter(eligible), top, threads)
    }))
}

fn most_dominating(
    counter: &Counter<'_>,
    points: Points<'_>,
    eligible: Vec<u32>,
    top: usize,
    threads: Threads,
) -> (Vec<Counted>, u64) {
    let (mut contenders, mut tests) = in_band(counter, points, eligible, top, threads);
    let dominated = counter.dominated(points);
    let tree = CountTree::new(points, &dominated, -1.0, threads, counter.cancellation);
    let mut node_rows = tree.rows();
    loop {
        node_rows /= REFINEMENT;
        let limit = Limit {
            dominators: usize::MAX,
            node_rows: if contenders.len() > top { node_rows } else { 0 },
        };
        let counts = threads.map(contenders.chunks(ROWS_PER_TASK), |rows| {
            counter.cancellation.check();
            let count = |&row: &u32| {
                let negated = Vec::from_iter(points.row(row).iter().map(|value| -value));
                (row, tree.dominators(&negated, limit))
            };
            Vec::from_iter(rows.iter().map(count))
        });
        let mut counts = counts.concat();
        tests += counts.iter().map(|(_, count)| count.tests).sum::<u64>();
        drop_outranked(&mut counts, top);
        if counts.iter().all(|(_, count)| count.open == 0) {
            let counted = counts.into_iter().map(|(row, count)| Counted {
                row,
                count: count.certain as u32,
            });
            return (counted.collect(), tests);
        }
        contenders = counts.into_iter().map(|(row, _)| row).collect();
    }
}

/// Those of `rows` that fewer than `top` of them dominate.
fn in_band(
    counter: &Counter<'_>,
    points: Points<'_>,
    rows: Vec<u32>,
    top: usize,
    threads: Threads,
) -> (Vec<u32>, u64) {
    if rows.len() <= top {
        return (rows, 0);
    }
    let values = gathered(points, &rows);
    let points = Points::ungrouped(&values, points.columns);
    let (band, tests) = counter.band(points, top as u32, threads);
    let band = band.iter().map(|counted| rows[counted.row as usize]);
    (band.collect(), tests)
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
