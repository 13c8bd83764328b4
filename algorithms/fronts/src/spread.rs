//! An even choice of rows from one front, by farthest-point sampling.

use std::ops::Range;

use skyproof_classic::{dense_ranks, float_key};
use skyproof_core::Env;
use skyproof_core::storage::Cancellation;

use crate::{Points, order};

const LEAF_ROWS: usize = 32;
/// The distance of a row that has been chosen.
const CHOSEN: f64 = -1.0;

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
            .unwrap_or(tree.root.farthest.row);
        tree.choose(row);
        chosen.push(row);
    }
    chosen
}

#[derive(Clone, Copy)]
struct Candidate {
    row: u32,
    /// Squared, to the nearest chosen row.
    distance: f64,
}

impl Candidate {
    fn or_farther(self, other: Self) -> Self {
        if (other.distance, self.row) > (self.distance, other.row) {
            other
        } else {
            self
        }
    }
}

/// A k-d tree, so that a choice visits only the rows that it can be the nearest of.
struct DistanceTree<'a> {
    points: Points<'a>,
    candidates: Vec<Candidate>,
    root: Node,
}

struct Node {
    rows: Range<usize>,
    /// The least and the greatest value of each column.
    bounds: Vec<[f64; 2]>,
    farthest: Candidate,
    halves: Option<Box<[Node; 2]>>,
}

impl<'a> DistanceTree<'a> {
    fn new(points: Points<'a>, cancellation: &Cancellation) -> Self {
        let rows = order::clustered(points, LEAF_ROWS, cancellation);
        let candidates = Vec::from_iter(rows.into_iter().map(|row| Candidate {
            row,
            distance: f64::INFINITY,
        }));
        Self {
            root: Node::new(points, &candidates, 0..candidates.len(), cancellation),
            points,
            candidates,
        }
    }

    fn choose(&mut self, row: u32) {
        self.root.choose(self.points, &mut self.candidates, row);
    }
}

impl Node {
    fn new(
        points: Points<'_>,
        candidates: &[Candidate],
        rows: Range<usize>,
        cancellation: &Cancellation,
    ) -> Self {
        cancellation.check();
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; points.columns];
        for candidate in &candidates[rows.clone()] {
            for ([low, high], &value) in bounds.iter_mut().zip(points.row(candidate.row)) {
                *low = low.min(value);
                *high = high.max(value);
            }
        }
        let middle = rows.start + rows.len() / 2;
        let halves = || {
            [rows.start..middle, middle..rows.end]
                .map(|half| Self::new(points, candidates, half, cancellation))
                .into()
        };
        Self {
            farthest: candidates[rows.start],
            halves: (rows.len() > LEAF_ROWS).then(halves),
            bounds,
            rows,
        }
    }

    fn choose(&mut self, points: Points<'_>, candidates: &mut [Candidate], row: u32) {
        let point = points.row(row);
        let nearest = self
            .bounds
            .iter()
            .zip(point)
            .map(|(&[low, high], value)| value.clamp(low, high));
        let gap = squared_distance(point, nearest);
        // Among copies no distance can fall, and a copy is chosen only when it is the farthest.
        let is_among_copies = self.farthest.distance == 0.0 && self.farthest.row != row;
        if gap > self.farthest.distance || is_among_copies {
            return;
        }
        let Some(halves) = &mut self.halves else {
            let own = &mut candidates[self.rows.clone()];
            for candidate in own.iter_mut() {
                let distance = squared_distance(point, points.row(candidate.row).iter().copied());
                candidate.distance = if candidate.row == row {
                    CHOSEN
                } else {
                    candidate.distance.min(distance)
                };
            }
            self.farthest = own.iter().copied().fold(own[0], Candidate::or_farther);
            return;
        };
        for half in halves.iter_mut() {
            half.choose(points, candidates, row);
        }
        self.farthest = halves[0].farthest.or_farther(halves[1].farthest);
    }
}

fn squared_distance(point: &[f64], other: impl Iterator<Item = f64>) -> f64 {
    point
        .iter()
        .zip(other)
        .map(|(a, b)| (a - b) * (a - b))
        .sum()
}
