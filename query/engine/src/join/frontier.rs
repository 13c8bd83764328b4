//! Pairs that rule out all that they dominate, and the ranks in which they are compared.

use skyproof_classic::dominance::dominates;
use skyproof_classic::{CornerTree, float_key};
use skyproof_table::Number;

const FAN_OUT: usize = 8;

/// Integers around a number that is turned so that smaller is better. They differ only where it
/// lies between two floats.
#[inline]
pub(super) fn ranks(number: Number) -> [i64; 2] {
    let key = float_key(number.value);
    let beyond = key + number.remainder.signum() as i64;
    match number.value.is_finite() {
        true => [key.min(beyond), key.max(beyond)],
        false => [beyond; 2],
    }
}

#[derive(Default)]
pub(super) struct Frontier {
    tree: CornerTree<i64, FAN_OUT>,
    /// The pair that is best in its worst rank among them. It settles most tests alone.
    knee: Vec<i64>,
    pub tests: u64,
}

impl Frontier {
    pub(super) fn set(&mut self, mut points: Vec<&[i64]>) {
        self.knee = knee(&points).into();
        cluster(&mut points, 0);
        self.tree = CornerTree::default();
        for point in points {
            self.tree.push(point);
        }
    }

    #[inline]
    pub(super) fn dominates(&mut self, point: &[i64]) -> bool {
        self.tests += 1;
        dominates(&self.knee, point) || self.tree.dominates(point, &mut self.tests)
    }
}

fn knee<'p>(points: &[&'p [i64]]) -> &'p [i64] {
    let columns = points.first().map_or(0, |point| point.len());
    let mut worst_ranks = vec![0; points.len()];
    for column in 0..columns {
        let ranks = skyproof_classic::dense_ranks(points.iter().map(|point| point[column]));
        for (worst, rank) in worst_ranks.iter_mut().zip(ranks) {
            *worst = rank.max(*worst);
        }
    }
    let best = worst_ranks.into_iter().zip(points).min();
    best.map_or(&[], |(_, point)| point)
}

/// Puts neighbours in space next to each other, as the tree needs them.
fn cluster(points: &mut [&[i64]], column: usize) {
    if points.len() <= FAN_OUT {
        return;
    }
    let middle = points.len().next_power_of_two() / 2;
    points.select_nth_unstable_by_key(middle, |point| point[column]);
    let next = (column + 1) % points[0].len();
    let (low, high) = points.split_at_mut(middle);
    cluster(low, next);
    cluster(high, next);
}
