//! A search of the pairs, for what no join algorithm answers: more than the skyline, conditions on
//! both tables at once, and sums that floats cannot hold.
//!
//! The rows of a key are a block of pairs. A block is halved until it is small enough to join, and
//! dropped as soon as the shortlist has no use for its best corner.

use skyproof_core::expr::Interval;
use skyproof_core::{DOMINANCE_TESTS, Objective, Pair};
use skyproof_skydb::JOIN_RESULTS;
use skyproof_table::Result;

use super::frontier::ranks;
use super::pairs::{Pairs, rows_by_key};
use super::shortlist::Gatherer;
use crate::control::Stage;
use crate::points::Preference;
use crate::run::Run;

/// Up to so many pairs cost less to join than to bound.
const FEW_PAIRS: usize = 4;
/// Single rows are tested against a block's other side at the start, and after so many splits.
const SPLITS_A_ROW_TEST: usize = 6;

/// Left rows and right rows.
type Block<'r> = [&'r mut [u32]; 2];

/// Offers `gatherer` every pair that it may have a use for.
pub(super) fn search(run: &Run, pairs: &mut Pairs<'_>, gatherer: &mut Gatherer<'_>) -> Result<()> {
    let tables = pairs.tables;
    let [mut lefts, mut rights] = tables.map(rows_by_key);
    let left_rows = lefts.len();
    let mut search = Search::new(run, pairs, gatherer);
    let key = |side: usize, row: u32| tables[side].keys[row as usize];
    let mut later_rights = &mut rights[..];
    let mut done = 0;
    for lefts in lefts.chunk_by_mut(|&a, &b| key(0, a) == key(0, b)) {
        let own = key(0, lefts[0]);
        let start = later_rights.partition_point(|&row| key(1, row) < own);
        let count = later_rights[start..].partition_point(|&row| key(1, row) == own);
        let rights;
        (rights, later_rights) = later_rights[start..].split_at_mut(count);
        done += lefts.len();
        search.share = done as f64 / left_rows as f64;
        search.block([lefts, rights], 0)?;
    }
    run.env.meter.add(JOIN_RESULTS, search.joined);
    let tests = std::mem::take(&mut gatherer.frontier.tests);
    run.env.meter.add(DOMINANCE_TESTS, tests);
    Ok(())
}

struct Search<'s, 'p, 'g> {
    run: &'s Run,
    pairs: &'s mut Pairs<'p>,
    gatherer: &'s mut Gatherer<'g>,
    /// The terms, and then each `diff` column in both directions.
    objectives: Vec<Objective>,
    /// Floats only come near the exact values of some term.
    needs_margin: bool,
    /// Of the current block: one for each left column, and then for each right one.
    bounds: Vec<Interval>,
    corner: Vec<i64>,
    joined: u64,
    /// How much of the search is done with the current key.
    share: f64,
}

impl<'s, 'p, 'g> Search<'s, 'p, 'g> {
    fn new(run: &'s Run, pairs: &'s mut Pairs<'p>, gatherer: &'s mut Gatherer<'g>) -> Self {
        let columns = pairs.tables.iter().map(|table| table.value_columns).sum();
        Self {
            run,
            objectives: pairs.input.query().objectives,
            needs_margin: pairs.input.is_exact_only_by_pair(),
            bounds: vec![Interval::EMPTY; columns],
            corner: Vec::new(),
            joined: 0,
            share: 0.0,
            pairs,
            gatherer,
        }
    }

    fn block(&mut self, mut block: Block<'_>, splits: usize) -> Result<()> {
        if block[0].len() * block[1].len() <= FEW_PAIRS {
            return self.join(&block);
        }
        self.run.env.disk.cancellation().check();
        for side in [0, 1] {
            self.bound(side, block[side]);
        }
        if !self.is_promising() {
            return Ok(());
        }
        if splits.is_multiple_of(SPLITS_A_ROW_TEST) {
            for side in [0, 1] {
                let kept = self.promising_rows(side, block[side]);
                block[side] = &mut std::mem::take(&mut block[side])[..kept];
                if kept == 0 {
                    return Ok(());
                }
                self.bound(side, block[side]);
            }
        }
        let side = usize::from(block[1].len() > block[0].len());
        if block[side].len() == 1 {
            return self.join(&block);
        }
        let [lefts, rights] = block;
        let (split, other) = if side == 0 {
            (lefts, rights)
        } else {
            (rights, lefts)
        };
        for half in self.halves(side, split, splits / 2) {
            let block = if side == 0 {
                [half, &mut *other]
            } else {
                [&mut *other, half]
            };
            self.block(block, splits + 1)?;
        }
        Ok(())
    }

    fn first_column(&self, side: usize) -> usize {
        side * self.pairs.tables[0].value_columns
    }

    #[inline]
    fn bound(&mut self, side: usize, rows: &[u32]) {
        let table = self.pairs.tables[side];
        let first = self.first_column(side);
        let bounds = &mut self.bounds[first..first + table.value_columns];
        bounds.fill(Interval::EMPTY);
        for &row in rows {
            for (bound, &value) in bounds.iter_mut().zip(table.values_of(row as usize)) {
                *bound = bound.including(value);
            }
        }
        if self.needs_margin {
            // The codes of `diff` columns come last, and are exact.
            let terms = bounds.len() - self.pairs.input.sides[side].groups.len();
            for bound in bounds[..terms]
                .iter_mut()
                .filter(|bound| bound.has_values())
            {
                bound.low = bound.low.next_down();
                bound.high = bound.high.next_up();
            }
        }
    }

    /// Works out a point that is at least as good as each pair within the bounds.
    #[inline]
    fn find_corner(&mut self) {
        self.corner.clear();
        for objective in &self.objectives {
            let values = objective.formula.of_intervals(&self.bounds);
            let preference = Preference::of(objective);
            let rank = |value: f64| ranks(preference.orient(value.into()))[0];
            let best = match values.has_values() {
                true => rank(values.low).min(rank(values.high)),
                false => i64::MAX,
            };
            let missing = if values.maybe_missing {
                rank(f64::NAN)
            } else {
                i64::MAX
            };
            self.corner.push(best.min(missing));
        }
    }

    #[inline]
    fn is_promising(&mut self) -> bool {
        self.find_corner();
        self.gatherer.has_use_for(&self.corner)
    }

    /// Puts those first that are promising beside the other side's bounds, and counts them.
    fn promising_rows(&mut self, side: usize, rows: &mut [u32]) -> usize {
        let mut kept = 0;
        for at in 0..rows.len() {
            self.bound(side, &rows[at..=at]);
            if self.is_promising() {
                rows.swap(kept, at);
                kept += 1;
            }
        }
        kept
    }

    /// At the median of a column, with the more promising half first. `diff` columns are split
    /// before the others, which take turns, since nothing dominates a block of several groups.
    fn halves<'r>(&mut self, side: usize, rows: &'r mut [u32], turn: usize) -> [&'r mut [u32]; 2] {
        let table = self.pairs.tables[side];
        let width = table.value_columns;
        let diffs = width - self.pairs.input.sides[side].groups.len()..width;
        let in_turn = (0..width).map(|column| (column + turn) % width);
        let varies = |&column: &usize| {
            let bound = self.bounds[self.first_column(side) + column];
            bound.low < bound.high || bound.has_values() && bound.maybe_missing
        };
        let middle = rows.len() / 2;
        if let Some(column) = diffs.chain(in_turn).find(varies) {
            let value = |&row: &u32| table.values_of(row as usize)[column];
            rows.select_nth_unstable_by(middle, |a, b| value(a).total_cmp(&value(b)));
        }
        let (low, high) = rows.split_at_mut(middle);
        self.bound(side, low);
        self.find_corner();
        let low_corner = self.corner.clone();
        self.bound(side, high);
        self.find_corner();
        let leads = low_corner.iter().zip(&self.corner);
        let high_lead: i32 = leads.map(|(low, high)| low.cmp(high) as i32).sum();
        if high_lead > 0 {
            [high, low]
        } else {
            [low, high]
        }
    }

    fn join(&mut self, [lefts, rights]: &Block<'_>) -> Result<()> {
        const PAIRS_A_REPORT: u64 = 1 << 16;
        for &left in lefts.iter() {
            for &right in rights.iter() {
                let pair = Pair {
                    left: left.into(),
                    right: right.into(),
                };
                self.gatherer.offer(self.pairs, pair, &self.run.env)?;
                self.joined += 1;
                if self.joined.is_multiple_of(PAIRS_A_REPORT) {
                    let control = &self.run.engine.control;
                    control.report(Stage::Comparing, Some(self.share));
                }
            }
        }
        Ok(())
    }
}
