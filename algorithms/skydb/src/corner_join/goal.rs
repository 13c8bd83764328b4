//! What a search of the pairs is for.

use skyproof_core::Pair;
use skyproof_core::expr::Interval;

use crate::running_skyline::RunningSkyline;

/// Takes the pairs that a frontier does not dominate, and moves that frontier forward. Points are
/// in [ranks](skyproof_core::Objective::rank).
pub trait Goal {
    /// It has no use for a pair behind a chain of so many others, each of which dominates the next.
    /// `None` if that is not so, as when it may refuse those others.
    fn levels(&self) -> Option<u32>;

    /// Whether it might have a use for a pair that is no better than `corner`, and whose watched
    /// columns of each side lie in these bounds.
    fn may_want(&self, corner: &[i64], watched: [&[Interval]; 2]) -> bool;

    /// The pair is no better than `point`.
    fn take(&mut self, point: &[i64], pair: Pair, frontier: &mut RunningSkyline);

    /// Brings the frontier up to date with all that it has taken.
    fn settle(&mut self, _frontier: &mut RunningSkyline) {}

    /// Whether it takes no more pairs.
    fn has_failed(&self) -> bool {
        false
    }

    /// The search has come to this share of the keys.
    fn reach(&mut self, _share: f64) {}
}

/// The plain skyline, which is its own frontier.
pub(super) struct Skyline;

impl Goal for Skyline {
    #[inline(always)]
    fn levels(&self) -> Option<u32> {
        Some(1)
    }

    #[inline(always)]
    fn may_want(&self, _: &[i64], _: [&[Interval]; 2]) -> bool {
        true
    }

    #[inline(always)]
    fn take(&mut self, point: &[i64], pair: Pair, frontier: &mut RunningSkyline) {
        frontier.insert(point, pair);
    }
}
