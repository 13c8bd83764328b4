//! Exact aggregates of the rows of one group, as far as they have been read.

use skyproof_classic::ExactSum;
use skyproof_core::expr::Scratch;
use skyproof_core::{AggregateQuery, Aggregation};

const ROUGH_LANES: usize = 8;
const ROUGH_STEPS: usize = 32;
/// A value passes the steps of its lane, and then the sum of the lanes and of the rest.
pub(crate) const ROUGH_ERROR: f64 = (ROUGH_STEPS + 2 * ROUGH_LANES) as f64 * f64::EPSILON;

/// One aggregate of the values so far.
#[derive(Debug, Clone, Default)]
pub(crate) struct Total {
    sum: ExactSum,
    /// The least or the greatest, whichever the aggregation asks for.
    extreme: f64,
    count: u64,
}

impl Total {
    #[inline]
    pub(crate) fn add(&mut self, aggregation: Aggregation, value: f64) {
        if value.is_nan() {
            return;
        }
        match aggregation {
            Aggregation::Sum | Aggregation::Avg => self.sum.add(value),
            Aggregation::Min if self.count == 0 || value < self.extreme => self.extreme = value,
            Aggregation::Max if self.count == 0 || value > self.extreme => self.extreme = value,
            _ => {}
        }
        self.count += 1;
    }

    pub(crate) fn add_all(&mut self, aggregation: Aggregation, values: &[f64]) {
        let is_sum = matches!(aggregation, Aggregation::Sum | Aggregation::Avg);
        // Adding all at once does not pay for a handful of values.
        if is_sum
            && values.len() >= 8
            && !values
                .iter()
                .fold(false, |missing, value| missing | value.is_nan())
        {
            self.sum.add_all(values);
            self.count += values.len() as u64;
        } else {
            for &value in values.iter() {
                self.add(aggregation, value);
            }
        }
    }

    /// As [`Self::add_all`], but faster, and off by up to [`ROUGH_ERROR`] of each value.
    pub(crate) fn add_roughly(&mut self, aggregation: Aggregation, values: &[f64]) {
        if !matches!(aggregation, Aggregation::Sum | Aggregation::Avg) {
            return self.add_all(aggregation, values);
        }
        for values in values.chunks(ROUGH_LANES * ROUGH_STEPS) {
            let (blocks, tail) = values.as_chunks::<ROUGH_LANES>();
            let mut lanes = [0.0; ROUGH_LANES];
            for block in blocks {
                lanes = std::array::from_fn(|lane| lanes[lane] + block[lane]);
            }
            let sum: f64 = lanes.iter().chain(tail).sum();
            if sum.is_finite() {
                self.sum.add(sum);
                self.count += values.len() as u64;
            } else {
                self.add_all(aggregation, values);
            }
        }
    }

    /// The values that were not missing.
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    pub(crate) fn sum(&self) -> f64 {
        self.sum.value()
    }

    pub(crate) fn value(&self, aggregation: Aggregation) -> f64 {
        match aggregation {
            Aggregation::Count => self.count as f64,
            _ if self.count == 0 => f64::NAN,
            Aggregation::Sum => self.sum(),
            Aggregation::Avg => self.sum() / self.count as f64,
            _ => self.extreme,
        }
    }
}

/// A [`Total`] for each objective of a query.
#[derive(Debug, Clone)]
pub(crate) struct Totals(pub(crate) Vec<Total>);

impl Totals {
    pub(crate) fn new(query: &AggregateQuery) -> Self {
        Self(vec![Total::default(); query.objectives.len()])
    }

    /// Adds `rows` rows that lie end to end in `values`.
    pub(crate) fn add(
        &mut self,
        query: &AggregateQuery,
        values: &[f64],
        rows: usize,
        scratch: &mut Scratch,
    ) {
        for (total, (aggregation, objective)) in self.0.iter_mut().zip(&query.objectives) {
            total.add_all(
                *aggregation,
                objective.formula.of_rows(values, rows, scratch),
            );
        }
    }

    pub(crate) fn values(&self, query: &AggregateQuery) -> Vec<f64> {
        values(&self.0, query).collect()
    }
}

pub(crate) fn values(totals: &[Total], query: &AggregateQuery) -> impl Iterator<Item = f64> {
    totals
        .iter()
        .zip(&query.objectives)
        .map(|(total, (aggregation, _))| total.value(*aggregation))
}

/// The point in objective space, where smaller is better, of a group with these aggregates.
pub(crate) fn ranks(query: &AggregateQuery, aggregates: &[f64]) -> Vec<i64> {
    query
        .objectives
        .iter()
        .zip(aggregates)
        .map(|((_, objective), &value)| objective.rank(value))
        .collect()
}
