//! An even choice of rows from one front, by farthest-point sampling.

use skyproof_classic::{dense_ranks, float_key};
use skyproof_core::Env;
use skyproof_core::storage::Cancellation;

use crate::Points;
use crate::distance_tree::DistanceTree;

/// Chooses `count` of `rows`, which rise and are at least so many. A larger count only adds rows.
///
/// First comes the best row in each column, and then always the row that is farthest from the
/// nearest of those before. Distances are Euclidean, after each column's distinct values are spaced
/// evenly from 0 to 1. Of rows that tie, the earliest is chosen.
pub fn spread(points: Points<'_>, rows: &[u32], count: usize, env: &Env) -> Vec<u32> {
    let cancellation = env.disk.cancellation();
    let values = evenly_spaced(points, rows, cancellation);
    let spaced = Points::ungrouped(&values, points.columns);
    let places = farthest(spaced, count, cancellation);
    places.into_iter().map(|at| rows[at as usize]).collect()
}

/// Spaces each column's distinct values evenly from 0 to 1, so that neither units nor outliers
/// count, and infinities have a place.
fn evenly_spaced(points: Points<'_>, rows: &[u32], cancellation: &Cancellation) -> Vec<f64> {
    let mut spaced = vec![0.0; rows.len() * points.columns];
    for column in 0..points.columns {
        cancellation.check();
        let ranks = dense_ranks(rows.iter().map(|&row| float_key(points.row(row)[column])));
        let steps = f64::from(ranks.iter().copied().fold(1, u32::max));
        for (point, rank) in spaced.chunks_exact_mut(points.columns).zip(ranks) {
            point[column] = f64::from(rank) / steps;
        }
    }
    spaced
}

fn farthest(points: Points<'_>, count: usize, cancellation: &Cancellation) -> Vec<u32> {
    let mut chosen = Vec::new();
    let mut tree = DistanceTree::new(points, cancellation);
    let best_in =
        |column: usize| (0..points.rows() as u32).find(|&row| points.row(row)[column] == 0.0);
    let mut extremes = (0..points.columns).filter_map(best_in);
    while chosen.len() < count {
        cancellation.check();
        let row = extremes
            .find(|row| !chosen.contains(row))
            .unwrap_or_else(|| tree.farthest());
        tree.choose(row);
        chosen.push(row);
    }
    chosen
}
