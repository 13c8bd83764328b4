//! With one or two columns, sorting is all it takes. In lexicographic order, a row can be dominated
//! only by an earlier one, and then by the latest of that one's front.

use skyproof_classic::dominance::lexicographic;
use skyproof_classic::{Staircase, as_step};

use crate::points::{Number, Points};
use crate::{Threads, sorting};

/// The rows, and their values in the same order.
fn sorted<T: Number>(
    threads: Threads,
    points: Points<'_, T>,
    rows: impl Iterator<Item = u32> + Clone,
) -> (Vec<u32>, Vec<[T; 2]>) {
    let tie = |a, b| lexicographic(points.row(a), points.row(b));
    let rows = sorting::sorted(threads, points, rows, 0, tie);
    // A loop of its own, so that the loads do not wait for one another.
    let steps = rows.iter().map(|&row| as_step(points.row(row))).collect();
    (rows, steps)
}

/// Gives `win` the winners among `rows`, in no set order.
pub(crate) fn skyline<T: Number>(
    threads: Threads,
    points: Points<'_, T>,
    rows: &[u32],
    mut win: impl FnMut(u32),
) {
    let (rows, steps) = sorted(threads, points, rows.iter().copied());
    let mut staircase = Staircase::default();
    for (row, step) in rows.into_iter().zip(steps) {
        if !staircase.dominates(step) {
            staircase.push(step);
            win(row);
        }
    }
}

/// The level of each row, from 1.
pub(crate) fn levels(threads: Threads, points: Points<'_, f64>) -> Vec<u32> {
    let (rows, steps) = sorted(threads, points, 0..points.len() as u32);
    // The second value of each front's latest row. They rise.
    let mut latest = Vec::new();
    let mut levels = vec![0; rows.len()];
    let mut previous = None;
    let mut above = 0;
    for (row, step) in rows.into_iter().zip(steps) {
        if previous.replace(step) != Some(step) {
            above = latest.partition_point(|&second| second <= step[1]);
            match latest.get_mut(above) {
                Some(second) => *second = step[1],
                None => latest.push(step[1]),
            }
        }
        levels[row as usize] = above as u32 + 1;
    }
    levels
}
