//! Which row is farthest from the nearest of those that are chosen.
//!
//! A k-d tree takes a choice only to the leaves that it can be the nearest of. With many columns
//! those are nearly all, so a leaf lets choices wait until it seems to hold the farthest row, and
//! then measures them together while it is in the cache.

use skyproof_core::storage::Cancellation;

use crate::{Points, order};

const LEAF_ROWS: usize = 32;
const MOST_WAITING: usize = 64;
/// The distance of a row that has been chosen.
const CHOSEN: f64 = -1.0;

pub(crate) struct DistanceTree<'a> {
    points: Points<'a>,
    root: Node,
}

#[derive(Clone, Copy, PartialEq)]
struct Candidate {
    row: u32,
    /// Squared, to the nearest chosen row. While choices wait, it may be too large.
    distance: f64,
}

impl Candidate {
    /// The earlier row wins a tie.
    fn or_farther(self, other: Self) -> Self {
        if (other.distance, self.row) > (self.distance, other.row) {
            other
        } else {
            self
        }
    }
}

struct Node {
    /// The least and the greatest value of each column.
    bounds: Vec<[f64; 2]>,
    farthest: Candidate,
    content: Content,
}

enum Content {
    Halves(Box<[Node; 2]>),
    Leaf(Leaf),
}

struct Leaf {
    candidates: Vec<Candidate>,
    /// Their values by column, which makes measuring vector code.
    columns: Vec<[f64; LEAF_ROWS]>,
    /// Chosen rows that it has not been measured against.
    waiting: Vec<u32>,
}

impl<'a> DistanceTree<'a> {
    pub(crate) fn new(points: Points<'a>, cancellation: &Cancellation) -> Self {
        let rows = order::clustered(points, LEAF_ROWS, cancellation);
        let root = Node::new(points, &rows, cancellation);
        Self { points, root }
    }

    pub(crate) fn choose(&mut self, row: u32) {
        self.root.choose(self.points, row);
    }

    pub(crate) fn farthest(&mut self) -> u32 {
        while self.root.measure_farthest(self.points) {}
        self.root.farthest.row
    }
}

impl Node {
    fn new(points: Points<'_>, rows: &[u32], cancellation: &Cancellation) -> Self {
        cancellation.check();
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; points.columns];
        for &row in rows {
            for ([low, high], &value) in bounds.iter_mut().zip(points.row(row)) {
                *low = low.min(value);
                *high = high.max(value);
            }
        }
        let content = if rows.len() > LEAF_ROWS {
            let halves = <[_; 2]>::from(rows.split_at(rows.len() / 2));
            Content::Halves(
                halves
                    .map(|half| Self::new(points, half, cancellation))
                    .into(),
            )
        } else {
            Content::Leaf(Leaf::new(points, rows))
        };
        Self {
            farthest: content.farthest(),
            bounds,
            content,
        }
    }

    fn choose(&mut self, points: Points<'_>, row: u32) {
        let gaps = self.bounds.iter().zip(points.row(row));
        let gaps = gaps.map(|(&[low, high], &value)| value - value.max(low).min(high));
        let gap: f64 = gaps.map(|gap| gap * gap).sum();
        // Among copies no distance can fall, and a copy is chosen only when it is the farthest.
        let is_among_copies = self.farthest.distance == 0.0 && self.farthest.row != row;
        if gap > self.farthest.distance || is_among_copies {
            return;
        }
        match &mut self.content {
            Content::Halves(halves) => {
                for half in halves.iter_mut() {
                    half.choose(points, row);
                }
            }
            Content::Leaf(leaf) => {
                leaf.waiting.push(row);
                if leaf.waiting.len() < MOST_WAITING {
                    return;
                }
                leaf.measure(points);
            }
        }
        self.farthest = self.content.farthest();
    }

    /// Measures the leaf that seems to hold the farthest row, and tells whether any choice waited.
    fn measure_farthest(&mut self, points: Points<'_>) -> bool {
        let had_waiting = match &mut self.content {
            Content::Halves(halves) => {
                let half = usize::from(halves[1].farthest == self.farthest);
                halves[half].measure_farthest(points)
            }
            Content::Leaf(leaf) => leaf.measure(points),
        };
        self.farthest = self.content.farthest();
        had_waiting
    }
}

impl Content {
    fn farthest(&self) -> Candidate {
        match self {
            Self::Halves(halves) => halves[0].farthest.or_farther(halves[1].farthest),
            Self::Leaf(Leaf { candidates, .. }) => candidates
                .iter()
                .copied()
                .fold(candidates[0], Candidate::or_farther),
        }
    }
}

impl Leaf {
    fn new(points: Points<'_>, rows: &[u32]) -> Self {
        let mut columns = vec![[0.0; LEAF_ROWS]; points.columns];
        for (at, &row) in rows.iter().enumerate() {
            for (values, &value) in columns.iter_mut().zip(points.row(row)) {
                values[at] = value;
            }
        }
        let distance = f64::INFINITY;
        Self {
            candidates: rows
                .iter()
                .map(|&row| Candidate { row, distance })
                .collect(),
            columns,
            waiting: Vec::new(),
        }
    }

    /// Tells whether any choice waited.
    fn measure(&mut self, points: Points<'_>) -> bool {
        /// So many sums stay in registers.
        const RUN: usize = 16;
        let had_waiting = !self.waiting.is_empty();
        for row in self.waiting.drain(..) {
            for (start, run) in (0..).step_by(RUN).zip(self.candidates.chunks_mut(RUN)) {
                let mut distances = [0.0; RUN];
                for (values, own) in self.columns.iter().zip(points.row(row)) {
                    for (distance, value) in distances.iter_mut().zip(&values[start..start + RUN]) {
                        *distance += (own - value) * (own - value);
                    }
                }
                for (candidate, distance) in run.iter_mut().zip(distances) {
                    let distance = if candidate.row == row {
                        CHOSEN
                    } else {
                        distance
                    };
                    candidate.distance = candidate.distance.min(distance);
                }
            }
        }
        had_waiting
    }
}
