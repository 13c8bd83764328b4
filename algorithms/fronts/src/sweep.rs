//! All levels in one pass. Rows come in an order in which none dominates an earlier one, so a row's
//! level is final at once: the first whose front does not dominate it. The fronts that do are the
//! first ones, so bisection finds it.

use skyproof_classic::{CornerTree, Staircase, as_step};
use skyproof_core::storage::Cancellation;
use skyproof_vector::Threads;

use crate::{Points, order};

const FAN_OUT: usize = 8;
const LEAF_ROWS: usize = 4;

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

/// Gives `found` each row that lies within `depth`, perhaps some more, and its level from 1.
/// Returns the dominance tests.
pub(crate) fn sweep(
    points: Points<'_>,
    rows: &[u32],
    depth: Depth,
    threads: Threads,
    cancellation: &Cancellation,
    found: impl FnMut(u32, u32),
) -> u64 {
    if points.columns <= 2 {
        let order = order::sorted(points, rows);
        place::<Staircase<f64>>(points, &order, depth, cancellation, found)
    } else {
        let order = order::clustered(points, rows, LEAF_ROWS, threads, cancellation);
        place::<CornerTree<f64, FAN_OUT>>(points, &order, depth, cancellation, found)
    }
}

/// The rows of one level so far.
trait Level: Default {
    fn push(&mut self, row: &[f64]);
    fn dominates(&self, point: &[f64], tests: &mut u64) -> bool;
}

impl Level for Staircase<f64> {
    fn push(&mut self, row: &[f64]) {
        Staircase::push(self, as_step(row));
    }

    fn dominates(&self, point: &[f64], tests: &mut u64) -> bool {
        *tests += 1;
        Staircase::dominates(self, as_step(point))
    }
}

impl Level for CornerTree<f64, FAN_OUT> {
    fn push(&mut self, row: &[f64]) {
        CornerTree::push(self, row);
    }

    fn dominates(&self, point: &[f64], tests: &mut u64) -> bool {
        CornerTree::dominates(self, point, tests)
    }
}

fn place<L: Level>(
    points: Points<'_>,
    order: &[u32],
    depth: Depth,
    cancellation: &Cancellation,
    mut found: impl FnMut(u32, u32),
) -> u64 {
    let mut fronts = Vec::<L>::new();
    let mut sizes = Vec::<usize>::new();
    let mut most_levels = depth.levels as usize;
    let mut held = 0;
    let mut level = 0;
    let mut tests = 0;
    let mut previous = &[][..];
    for &row in order {
        cancellation.check();
        let point = points.row(row);
        let is_copy = std::mem::replace(&mut previous, point) == point;
        if !is_copy {
            level = first_false(fronts.len(), level, |at| {
                fronts[at].dominates(point, &mut tests)
            });
        }
        if level >= most_levels {
            continue;
        }
        if level == fronts.len() {
            fronts.push(L::default());
            sizes.push(0);
        }
        if !is_copy {
            fronts[level].push(point);
        }
        found(row, level as u32 + 1);
        sizes[level] += 1;
        held += 1;
        while let Some(size) = sizes.pop_if(|size| held - *size >= depth.rows) {
            fronts.pop();
            held -= size;
            most_levels = fronts.len();
        }
    }
    tests
}

/// Where `holds` turns false in `0..count`, or `count`. The steps double away from `guess`, the
/// level of a neighbour.
fn first_false(count: usize, guess: usize, mut holds: impl FnMut(usize) -> bool) -> usize {
    let mut low = 0;
    let mut high = count;
    let mut probe = guess.min(count).saturating_sub(1);
    let mut step = 1;
    while low < high {
        if !(low..high).contains(&probe) {
            probe = low.midpoint(high);
        }
        if holds(probe) {
            low = probe + 1;
            probe += step;
        } else {
            high = probe;
            probe = probe.saturating_sub(step);
        }
        step = (step * 2).min(count);
    }
    low
}
