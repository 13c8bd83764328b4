//! Where a block of pairs is halved.

use std::ops::Range;

use skyproof_classic::float_key;
use skyproof_core::expr::Interval;

use crate::grid::coordinate;
use crate::mapping::{Mapping, Role};
use crate::push_through::PushThrough;
use crate::rows::Rows;
use crate::running_skyline::RunningSkyline;
use crate::{LEFT, RIGHT};

/// Left rows and right rows.
pub(super) type Block = [Range<usize>; 2];

/// A bit for each output in which a typical pair alone would put the block behind the frontier.
///
/// Under `abs(l.x - r.x)`, a block's corner is at 0 until its two ranges of `x` lie apart. Cutting
/// along `x` alone gets there in a sort's time, while every other cut doubles the work.
pub(super) fn decisive_outputs(
    mapping: &Mapping,
    bounds: &[Interval],
    corner: &mut [i64],
    frontier: &mut RunningSkyline,
) -> u64 {
    mapping.best_corner(bounds, corner);
    let mut decisive = 0;
    for dim in 0..corner.len().min(u64::BITS as usize) {
        let (best, worst) = mapping.ranks(dim, bounds);
        let middle = coordinate(best) / 2.0 + coordinate(worst) / 2.0;
        if middle.is_finite() {
            corner[dim] = float_key(middle);
            decisive |= u64::from(frontier.dominates(corner)) << dim;
            corner[dim] = best;
        }
    }
    decisive
}

/// What is known of a block when it is cut.
pub(super) struct Cuts<'a> {
    pub mapping: &'a Mapping,
    pub bounds: &'a [Interval],
    pub pruner: &'a PushThrough<'a>,
    /// See [`decisive_outputs`].
    pub decisive: u64,
    /// Terms of the same urgency take turns.
    pub turn: usize,
}

/// Which terms are cut first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Urgency {
    /// Nothing dominates a block of several groups.
    Group,
    Decisive,
    Other,
}

impl Cuts<'_> {
    /// Halves the longer side if its rows differ, else the other. The more promising half comes
    /// first.
    pub(super) fn halves(&self, rows: &mut [Rows; 2], block: &Block) -> Option<[Block; 2]> {
        let longer = usize::from(block[RIGHT].len() > block[LEFT].len());
        for urgency in [Urgency::Group, Urgency::Decisive, Urgency::Other] {
            for side in [longer, 1 - longer] {
                if let Some(cut) = self.cut(side, urgency, &mut rows[side], &block[side]) {
                    let mut halves = [block.clone(), block.clone()];
                    halves[0][side].end = cut;
                    halves[1][side].start = cut;
                    return Some(halves);
                }
            }
        }
        None
    }

    fn urgency(&self, role: Role) -> Urgency {
        match role {
            Role::Group => Urgency::Group,
            Role::Output(dim) if self.decisive.unbounded_shr(dim) & 1 == 1 => Urgency::Decisive,
            Role::Output(_) | Role::Watched => Urgency::Other,
        }
    }

    fn cut(
        &self,
        side: usize,
        urgency: Urgency,
        rows: &mut Rows,
        range: &Range<usize>,
    ) -> Option<usize> {
        let bounds = &self.bounds[self.mapping.terms_of(side)];
        let roles = &self.mapping.roles[side];
        let terms = (0..roles.len()).filter(|&term| self.urgency(roles[term]) == urgency);
        let count = terms.clone().count();
        // Infinite and missing values blur every bound, so they are set apart first.
        let is_blurred = |&term: &usize| !bounds[term].is_finite() && bounds[term].has_values();
        let in_turn = terms
            .clone()
            .cycle()
            .skip(self.turn.checked_rem(count)?)
            .take(count);
        let varies = |&term: &usize| bounds[term].low < bounds[term].high;
        terms
            .filter(is_blurred)
            .chain(in_turn.filter(varies))
            .find_map(|term| {
                let bound = bounds[term];
                let falling = self.pruner.trends(side)[term].sign < 0.0;
                let middle = bound.low / 2.0 + bound.high / 2.0;
                let cut = match bound.is_finite() {
                    true => rows.partition(range.clone(), |row| (row[term] <= middle) != falling),
                    false => rows.partition(range.clone(), |row| row[term].is_finite()),
                };
                (range.start < cut && cut < range.end).then_some(cut)
            })
    }
}
