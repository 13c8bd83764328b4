//! A running skyline that tests a point in far fewer steps than it has points.
//!
//! New points gather in a window. Full windows become packed trees, and trees of like size merge.
//! Most points never get there: they lose to a [`DominanceGrid`], or to one of the last few
//! winners.

use skyproof_classic::Window;
use skyproof_classic::dominance::first_dominator;
use skyproof_core::{Counter, DOMINANCE_TESTS, Meter, Pair};

use crate::dominance_grid::DominanceGrid;
use crate::tree::SketchedTree;

const RECENT_WINNERS: usize = 4;
const WINDOW_POINTS: usize = 32;
/// A tree is merged into the one before it when that is at most this many times larger.
const GROWTH: usize = 4;

pub struct RunningSkyline {
    dims: usize,
    /// The largest and oldest first. Each is a skyline, and only a later tree or the window can
    /// dominate its points.
    trees: Vec<SketchedTree>,
    window: Window<i64, Pair>,
    /// Copies of points, the latest winner first. They stay valid after they are dominated
    /// themselves.
    winners: Vec<i64>,
    pub(crate) grid: Option<DominanceGrid>,
    /// How many more points may come before the grid is built again.
    until_rebuild: usize,
    pub(crate) tests: Counter,
}

impl RunningSkyline {
    pub(crate) fn new(dims: usize, meter: &Meter) -> Self {
        let tests = meter.counter(DOMINANCE_TESTS);
        Self {
            dims,
            trees: Vec::new(),
            window: Window::new(dims),
            winners: Vec::new(),
            grid: None,
            until_rebuild: WINDOW_POINTS,
            tests,
        }
    }

    #[inline(always)]
    pub(crate) fn dominates(&mut self, point: &[i64]) -> bool {
        self.is_behind_grid(point) || self.has_recent_dominator(point) || self.search(point)
    }

    /// As [`Self::dominates`], but it may say no where the answer would take a search.
    #[inline(always)]
    pub(crate) fn cheaply_dominates(&mut self, point: &[i64]) -> bool {
        self.is_behind_grid(point)
            || self.has_recent_dominator(point)
            || (self.grid.is_none() && self.search(point))
    }

    #[inline(always)]
    fn is_behind_grid(&mut self, point: &[i64]) -> bool {
        let Some(grid) = &self.grid else {
            return false;
        };
        self.tests.add(1);
        grid.dominates(point)
    }

    #[inline(always)]
    fn has_recent_dominator(&mut self, point: &[i64]) -> bool {
        let dims = point.len();
        let Some(at) = first_dominator(&self.winners, point) else {
            self.tests.add((self.winners.len() / dims) as u64);
            return false;
        };
        self.tests.add(at as u64 + 1);
        if at > 0 {
            for dim in 0..dims {
                self.winners.swap(at * dims + dim, at / 2 * dims + dim);
            }
        }
        true
    }

    fn search(&mut self, point: &[i64]) -> bool {
        let dims = point.len();
        let found = self
            .trees
            .iter()
            .find_map(|tree| tree.dominator(point, &mut self.tests));
        let found = found.or_else(|| {
            self.window
                .dominator(point, &mut self.tests)
                .map(|at| self.window.point(at))
        });
        let Some(winner) = found else { return false };
        let kept = self.winners.len().min((RECENT_WINNERS - 1) * dims);
        self.winners.resize(kept + dims, 0);
        self.winners.copy_within(..kept, dims);
        self.winners[..dims].copy_from_slice(winner);
        true
    }

    /// Adds many points at once, which lie end to end. It keeps no pairs for them.
    pub fn advance(&mut self, mut points: Vec<i64>) {
        let dims = self.dims;
        points.extend(self.entries().flat_map(|(point, _)| point));
        if points.is_empty() {
            return;
        }
        let winners = skyproof_vector::skyline(&points, dims, 1);
        let mut winners = Vec::from_iter(winners.iter().map(|at| &points[at * dims..][..dims]));
        winners.sort_unstable();
        winners.dedup();
        self.grid = DominanceGrid::new(dims, &winners.concat());
        let numbers = (0..).map(|left| Pair { left, right: 0 });
        self.trees = vec![SketchedTree::new(dims, winners.into_iter().zip(numbers))];
        self.window.clear();
    }

    /// None of its points dominates this one.
    pub(crate) fn insert(&mut self, point: &[i64], pair: Pair) {
        self.window.admits(point, &mut self.tests, |_| {});
        self.window.push(point, pair);
        if self.window.len() == WINDOW_POINTS {
            let tree = self.merge(point.len());
            self.trees.push(tree);
        }
        self.until_rebuild -= 1;
        if self.until_rebuild == 0 {
            let points = Vec::from_iter(self.entries().flat_map(|(point, _)| point).copied());
            self.grid = DominanceGrid::new(point.len(), &points);
            self.until_rebuild = (points.len() / point.len() / GROWTH).max(WINDOW_POINTS / 2);
        }
    }

    /// Takes the window, and then each last tree that is at most [`GROWTH`] times larger than what
    /// it has so far.
    fn merge(&mut self, dims: usize) -> SketchedTree {
        let mut newer = SketchedTree::new(
            dims,
            (0..self.window.len()).map(|at| (self.window.point(at), self.window.tags()[at])),
        );
        self.window.clear();
        while let Some(older) = self
            .trees
            .pop_if(|older| older.len() / GROWTH <= newer.len())
        {
            let survivors = older
                .entries()
                .filter(|(point, _)| newer.dominator(point, &mut self.tests).is_none());
            newer = SketchedTree::new(dims, survivors.chain(newer.entries()));
        }
        newer
    }

    /// The skyline so far, and some points that later ones dominate.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&[i64], Pair)> {
        let in_window =
            (0..self.window.len()).map(|at| (self.window.point(at), self.window.tags()[at]));
        self.trees
            .iter()
            .flat_map(SketchedTree::entries)
            .chain(in_window)
    }
}
