//! The two kinds of summary in an index. All numbers are little-endian.
//!
//! | record | type | fields |
//! |---|---|---|
//! | group | `f64` | group, rows, cells; then for each measure its least, greatest, exact sum and count |
//! | cell | `f32` | rows; then for each measure its least and greatest, rounded outward, and its mean |
//!
//! Missing values are left out of all of these, but make a cell's mean NaN.

use std::ops::Range;

use skyproof_core::expr::{Binary, Formula, Interval};
use skyproof_core::{Aggregation, Result};

use super::curvature::Tolerance;
use crate::bound::Goal;
use crate::clustered::{Chunk, widen};
use crate::section::SectionWriter;
use crate::totals::Total;
use crate::tuples::Extent;

pub(super) const GROUP_TOLERANCE: Tolerance = Tolerance {
    relative: 4.0 * f64::EPSILON,
    absolute: f64::MIN_POSITIVE,
};
pub(super) const CELL_TOLERANCE: Tolerance = Tolerance {
    relative: f32::EPSILON as f64,
    absolute: f32::MIN_POSITIVE as f64,
};

pub(super) fn group_words(measures: usize) -> usize {
    3 + 4 * measures
}

pub(super) fn cell_bytes(measures: usize) -> usize {
    (1 + 3 * measures) * size_of::<f32>()
}

/// Some rows, by the range and the mean of each measure. A mean lies in its range, or is NaN.
#[derive(Default)]
pub(super) struct Summary {
    pub(super) rows: u64,
    pub(super) ranges: Vec<Interval>,
    pub(super) means: Vec<f64>,
    /// The ends of the ranges, as rows for a formula.
    pub(super) lows: Vec<f64>,
    pub(super) highs: Vec<f64>,
}

impl Summary {
    fn reset(&mut self, rows: u64) {
        self.rows = rows;
        self.ranges.clear();
        self.means.clear();
        self.lows.clear();
        self.highs.clear();
    }

    #[inline]
    fn push(&mut self, range: Interval, mean: f64) {
        self.ranges.push(range);
        self.lows.push(range.low);
        self.highs.push(range.high);
        self.means.push(if mean.is_finite() {
            mean.max(range.low).min(range.high)
        } else {
            f64::NAN
        });
    }

    /// `group` are the ranges of the cell's group, which are exact and so may be narrower.
    pub(super) fn set_to_cell(&mut self, bytes: &[u8], group: &[Interval]) {
        let words = bytes.as_chunks().0;
        let number = |word: [u8; 4]| f64::from(f32::from_le_bytes(word));
        self.reset(number(words[0]) as u64);
        for (measure, group) in words[1..].as_chunks::<3>().0.iter().zip(group) {
            let [low, high, mean] = measure.map(number);
            let maybe_missing = group.maybe_missing && mean.is_nan();
            self.push(
                Interval {
                    low: low.max(group.low),
                    high: high.min(group.high),
                    maybe_missing,
                },
                mean,
            );
        }
    }

    pub(super) fn set_to_group(&mut self, group: &Group) {
        self.reset(group.size());
        for &[low, high, sum, count] in group.measures {
            self.push(
                Interval {
                    low,
                    high,
                    maybe_missing: count < self.rows as f64,
                },
                sum / count,
            );
        }
    }
}

/// Several cells of a group, each as a row for a formula.
#[derive(Default)]
pub(super) struct Cells {
    pub(super) rows: u64,
    /// The rows of each.
    pub(super) sizes: Vec<f64>,
    pub(super) means: Vec<f64>,
    pub(super) lows: Vec<f64>,
    pub(super) highs: Vec<f64>,
}

impl Cells {
    /// Sets all but the ends of their ranges. `group` are the ranges of their group.
    pub(super) fn set(&mut self, records: &[u8], group: &[Interval]) {
        let cells = records.chunks_exact(cell_bytes(group.len()));
        let size = |cell: &[u8]| f64::from(f32::from_le_bytes(cell.as_chunks().0[0]));
        self.sizes.clear();
        self.sizes.extend(cells.map(size));
        self.rows = self.sizes.iter().map(|&size| u64::from(size as u32)).sum();
        decode_field(records, group, 2, &mut self.means);
    }

    pub(super) fn set_ends(&mut self, records: &[u8], group: &[Interval]) {
        decode_field(records, group, 0, &mut self.lows);
        decode_field(records, group, 1, &mut self.highs);
    }
}

/// Sets `values` to one of the three fields of each measure of each cell, moved into the range of
/// its group. One that is not finite becomes NaN.
fn decode_field(records: &[u8], group: &[Interval], field: usize, values: &mut Vec<f64>) {
    let cells = records.as_chunks().0.chunks_exact(1 + 3 * group.len());
    values.resize(cells.len() * group.len(), 0.0);
    for (measure, &Interval { low, high, .. }) in group.iter().enumerate() {
        for (row, cell) in values.chunks_exact_mut(group.len()).zip(cells.clone()) {
            let stored = f64::from(f32::from_le_bytes(cell[1 + 3 * measure + field]));
            // Unlike `max` and `min`, these are one instruction each.
            let raised = if stored < low { low } else { stored };
            let within = if raised > high { high } else { raised };
            row[measure] = within + 0.0 * stored;
        }
    }
}

pub(super) fn encode_cell(chunk: Chunk, rows: &[usize], into: &mut [u8]) {
    let down = |x: f64| {
        if f64::from(x as f32) > x {
            (x as f32).next_down()
        } else {
            x as f32
        }
    };
    let ranges = chunk.ranges(rows.iter().copied());
    let measures = ranges
        .iter()
        .zip(chunk.means(rows))
        .flat_map(|(range, mean)| [down(range.low), -down(-range.high), mean as f32]);
    let numbers = [rows.len() as f32].into_iter().chain(measures);
    for (word, number) in into.as_chunks_mut().0.iter_mut().zip(numbers) {
        *word = number.to_le_bytes();
    }
}

/// A group's record, with the places of its rows and cells.
pub(super) struct Group<'a> {
    pub(super) id: u32,
    pub(super) rows: Range<u64>,
    pub(super) cells: Range<u64>,
    measures: &'a [[f64; 4]],
}

impl<'a> Group<'a> {
    /// The records of all groups, whose rows and cells follow one another.
    pub(super) fn all(records: &'a [f64], measures: usize) -> Vec<Self> {
        let mut rows = 0..0u64;
        let mut cells = 0..0u64;
        let group = |record: &'a [f64]| {
            rows = rows.end..rows.end.saturating_add(record[1] as u64);
            cells = cells.end..cells.end.saturating_add(record[2] as u64);
            Self {
                id: record[0] as u32,
                rows: rows.clone(),
                cells: cells.clone(),
                measures: record[3..].as_chunks().0,
            }
        };
        records
            .chunks_exact(group_words(measures))
            .map(group)
            .collect()
    }

    /// Of each measure, in all of `groups`.
    pub(super) fn ranges_of<'g>(groups: impl Iterator<Item = &'g Self>) -> Vec<Interval>
    where
        'a: 'g,
    {
        let mut ranges = Vec::new();
        for group in groups {
            ranges.resize(group.measures.len(), Interval::EMPTY);
            for (range, &[low, high, _, count]) in ranges.iter_mut().zip(group.measures) {
                range.low = range.low.min(low);
                range.high = range.high.max(high);
                range.maybe_missing |= count < group.size() as f64;
            }
        }
        ranges
    }

    pub(super) fn extent(&self) -> Extent {
        Extent {
            group: self.id,
            tuples: self.rows.clone(),
        }
    }

    pub(super) fn size(&self) -> u64 {
        self.rows.end - self.rows.start
    }

    /// The goal's aggregate, if this record settles it.
    pub(super) fn exact(&self, goal: &Goal) -> Option<f64> {
        if let (Aggregation::Count, Formula::Constant(constant)) =
            (goal.aggregation, &goal.objective.formula)
        {
            return Some(if constant.is_nan() {
                0.0
            } else {
                self.size() as f64
            });
        }
        let [low, high, sum, count] = self.measures[bare_measure(&goal.objective.formula)?];
        match goal.aggregation {
            Aggregation::Count => Some(count),
            _ if count == 0.0 => Some(f64::NAN),
            Aggregation::Sum => Some(sum),
            Aggregation::Avg => Some(sum / count),
            Aggregation::Min => Some(low),
            Aggregation::Max => Some(high),
            _ => None,
        }
    }
}

fn bare_measure(formula: &Formula) -> Option<usize> {
    match formula {
        Formula::Column(measure) => Some(*measure),
        Formula::Binary(Binary::Power, base, exponent) if **exponent == Formula::Constant(1.0) => {
            bare_measure(base)
        }
        _ => None,
    }
}

/// A group's record in the making.
pub(super) struct GroupTotals {
    pub(super) id: u32,
    rows: usize,
    pub(super) cells: u64,
    ranges: Vec<Interval>,
    sums: Vec<Total>,
}

impl GroupTotals {
    pub(super) fn new(id: u32, measures: usize) -> Self {
        Self {
            id,
            rows: 0,
            cells: 0,
            ranges: vec![Interval::EMPTY; measures],
            sums: vec![Total::default(); measures],
        }
    }

    /// Gives the number of rows so far.
    pub(super) fn add(&mut self, chunk: Chunk) -> usize {
        for row in (0..chunk.rows).map(|row| chunk.row(row)) {
            widen(&mut self.ranges, row);
            for (sum, &value) in self.sums.iter_mut().zip(row) {
                sum.add(Aggregation::Sum, value);
            }
        }
        self.rows += chunk.rows;
        self.rows
    }

    pub(super) fn write(&self, to: &mut SectionWriter) -> Result<()> {
        let mut record = vec![self.id.into(), self.rows as f64, self.cells as f64];
        for (range, sum) in self.ranges.iter().zip(&self.sums) {
            record.extend([range.low, range.high, sum.sum(), sum.count() as f64]);
        }
        to.push(&record)
    }
}
