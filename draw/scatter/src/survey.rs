//! What one pass learns of the rows that lie within the ranges.

use skyproof_core::Relation;
use skyproof_table::{Error, Result, setting, words};

use crate::dimension::Dimension;

pub(crate) struct Survey {
    pub(crate) rows: u64,
    /// One for each dimension.
    pub(crate) extents: Vec<Extent>,
}

#[derive(Clone)]
pub(crate) struct Extent {
    /// Of the finite values.
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) least_positive: f64,
    positives: f64,
    /// Of the positive values, which gives their geometric mean closely enough.
    sum_of_exponents: f64,
    pub(crate) has_fractions: bool,
    pub(crate) has_missing: bool,
    /// The negative one, and the positive one.
    pub(crate) has_infinity: [bool; 2],
}

impl Survey {
    /// Refuses a log scale that the values do not allow.
    pub(crate) fn of(all: &Relation, dimensions: &[Dimension]) -> Result<Self> {
        let mut rows = 0;
        let mut extents = vec![Extent::EMPTY; dimensions.len()];
        visit_admitted(all, dimensions, |point| {
            rows += 1;
            for (extent, dimension) in extents.iter_mut().zip(dimensions) {
                extent.add(point[dimension.column]);
            }
        })?;
        for (extent, dimension) in extents.iter().zip(dimensions) {
            if dimension.is_log == Some(true) {
                extent.check_log(&dimension.axis.term)?;
            }
        }
        Ok(Self { rows, extents })
    }
}

pub(crate) fn visit_admitted(
    all: &Relation,
    dimensions: &[Dimension],
    mut visit: impl FnMut(&[f64]),
) -> Result<()> {
    Ok(all.scan(|batch| {
        for point in (0..batch.rows).map(|row| batch.values_of(row)) {
            if dimensions.iter().all(|dimension| dimension.admits(point)) {
                visit(point);
            }
        }
        Ok(())
    })?)
}

impl Extent {
    const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        least_positive: f64::INFINITY,
        positives: 0.0,
        sum_of_exponents: 0.0,
        has_fractions: false,
        has_missing: false,
        has_infinity: [false; 2],
    };

    #[inline]
    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.has_missing |= value.is_nan();
            self.has_infinity[usize::from(value > 0.0)] |= value.is_infinite();
            return;
        }
        self.low = self.low.min(value);
        self.high = self.high.max(value);
        self.has_fractions = self.has_fractions || value.fract() != 0.0;
        if value > 0.0 {
            self.least_positive = self.least_positive.min(value);
            self.positives += 1.0;
            self.sum_of_exponents += (value.to_bits() >> 52) as f64 - 1022.5;
        }
    }

    /// A linear scale would crowd the typical value into its first twentieth.
    pub(crate) fn wants_log(&self) -> bool {
        let typical = (self.sum_of_exponents / self.positives).exp2();
        self.low >= 0.0
            && typical < self.high / 20.0
            && self.least_positive > 1e-100
            && self.high < 1e100
    }

    /// Zeros beside positive values get a band of their own.
    fn check_log(&self, term: &str) -> Result<()> {
        let error = if self.high <= 0.0 && self.high.is_finite() {
            Error::query(format!("`{term}` has no value above 0"))
        } else if self.low < 0.0 {
            let problem = format!("`{term}` has negative values, which have no logarithm");
            Error::query(problem).with_remedy(words!["leave them out with ", setting("range")])
        } else {
            return Ok(());
        };
        Err(error.in_setting("log"))
    }
}
