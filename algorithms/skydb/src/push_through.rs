//! Partial push-through: the skyline of one table's rows within one key, taken before the join.
//!
//! The skyline of a whole table would be unsound, as its winners may join nothing. Within a key, a
//! row may go if another gives a strictly better pair with every partner. Dominance in the columns
//! does not show that: a weight may be zero or negative, and rounding may absorb a difference. So
//! rows are compared in their terms, by [`Trend`].

use std::ops::Range;

use skyproof_core::Counter;
use skyproof_core::expr::Interval;

use crate::RIGHT;
use crate::mapping::Mapping;
use crate::rows::{Rows, unrolled};
use crate::trend::{Trend, visit_trends};

/// Compares rows of one side, within a box over the terms of both sides.
pub(crate) struct PushThrough<'a> {
    mapping: &'a Mapping,
    trends: Vec<Trend>,
    /// Scale the terms so that a small sum marks a strong row.
    weights: Vec<f64>,
    pivot: Vec<f64>,
}

impl<'a> PushThrough<'a> {
    pub(crate) fn new(mapping: &'a Mapping) -> Self {
        Self {
            mapping,
            trends: vec![Trend::UNKNOWN; mapping.terms_of(RIGHT).end],
            weights: Vec::new(),
            pivot: Vec::new(),
        }
    }

    /// From now on, all rows and their partners lie in `bounds`.
    pub(crate) fn confine(&mut self, bounds: &[Interval]) {
        self.trends.clear();
        self.trends.resize(bounds.len(), Trend::UNKNOWN);
        for output in &self.mapping.outputs {
            visit_trends(output, bounds, &mut |term, trend| self.trends[term] = trend);
        }
        let weights = self
            .trends
            .iter()
            .zip(bounds)
            .map(|(trend, bound)| trend.sign / (bound.high - bound.low));
        self.weights.clear();
        self.weights
            .extend(weights.map(|weight| if weight.is_finite() { weight } else { 0.0 }));
    }

    pub(crate) fn trends(&self, side: usize) -> &[Trend] {
        &self.trends[self.mapping.terms_of(side)]
    }

    /// Whether any row of this side can beat another.
    pub(crate) fn applies(&self, side: usize) -> bool {
        self.trends(side)
            .iter()
            .any(|trend| trend.margin.is_finite())
    }

    /// Whether every row in the box `a` beats every row in the box `b`.
    pub(crate) fn box_dominates(&self, side: usize, a: &[Interval], b: &[Interval]) -> bool {
        let mut strictly = false;
        for ((trend, a), b) in self.trends(side).iter().zip(a).zip(b) {
            let gap = if trend.sign > 0.0 {
                b.low - a.high
            } else {
                a.low - b.high
            };
            if trend.sign == 0.0 || gap < 0.0 {
                return false;
            }
            strictly |= gap > trend.margin;
        }
        strictly
    }

    /// Moves the rows of `range` that no other beats to its front, and gives their end.
    pub(crate) fn prune(
        &mut self,
        side: usize,
        rows: &mut Rows,
        range: Range<usize>,
        tests: &mut Counter,
    ) -> usize {
        self.prune_while(side, rows, range, tests, |_, _| true)
    }

    /// Each round drops the rows that the strongest untried row beats. `go_on` is told how many it
    /// tested and dropped.
    pub(crate) fn prune_while(
        &mut self,
        side: usize,
        rows: &mut Rows,
        Range { mut start, mut end }: Range<usize>,
        tests: &mut Counter,
        mut go_on: impl FnMut(usize, usize) -> bool,
    ) -> usize {
        if !self.applies(side) {
            return end;
        }
        let terms = self.mapping.terms_of(side);
        let trends = &self.trends[terms.clone()];
        let weights = &self.weights[terms];
        while end - start > 1 {
            rows.swap(
                start,
                start + strongest(rows.run(start..end).terms, weights),
            );
            self.pivot.clear();
            self.pivot.extend_from_slice(rows.row(start));
            start += 1;
            let tested = end - start;
            let pivot = &self.pivot[..];
            let is_copy = |row: &[f64]| {
                row.iter()
                    .zip(pivot)
                    .all(|(a, b)| a.to_bits() == b.to_bits())
            };
            let mut has_copy = false;
            end = rows.partition(start..end, |row| {
                has_copy |= is_copy(row);
                !dominates(&trends[..row.len()], &pivot[..row.len()], row)
            });
            tests.add(tested as u64);
            let dropped = tested - (end - start);
            // They would beat nothing new, each at the price of a round.
            if has_copy {
                start = rows.partition(start..end, is_copy);
            }
            if !go_on(tested, dropped) {
                break;
            }
        }
        end
    }
}

fn strongest(terms: &[f64], weights: &[f64]) -> usize {
    unrolled(
        weights.len(),
        #[inline(always)]
        |width| {
            let mut best = 0;
            let mut least = f64::INFINITY;
            for (at, row) in terms.chunks_exact(width).enumerate() {
                let score: f64 = row
                    .iter()
                    .zip(&weights[..width])
                    .map(|(term, weight)| term * weight)
                    .sum();
                if score < least {
                    best = at;
                    least = score;
                }
            }
            best
        },
    )
}

/// A term with no trend must be the same, down to the sign of a zero.
#[inline(always)]
fn dominates(trends: &[Trend], a: &[f64], b: &[f64]) -> bool {
    let mut never_worse = true;
    let mut strictly = false;
    for ((trend, a), b) in trends.iter().zip(a).zip(b) {
        let gap = (b - a) * trend.sign;
        never_worse &= if trend.sign == 0.0 {
            a.to_bits() == b.to_bits()
        } else {
            gap >= 0.0
        };
        strictly |= gap > trend.margin;
    }
    never_worse & strictly
}
