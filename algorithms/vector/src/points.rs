//! The rows that the stages work on.

use std::ops::Range;

use bytemuck::Pod;

/// What the stages need of a value. Other crates cannot name it, and so cannot implement it.
pub trait Number: Pod + PartialOrd + Send + Sync {
    const IS_FLOAT: bool;
    const LEAST: Self;
    /// Keeps order, but may make neighbours equal.
    fn rounded(self) -> f64;
    /// An integer that is ordered as it is.
    fn key(self) -> i64;
    /// The least value above this one.
    fn successor(self) -> Option<Self>;
}

impl Number for f64 {
    const IS_FLOAT: bool = true;
    const LEAST: Self = Self::NEG_INFINITY;

    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }

    #[inline(always)]
    fn key(self) -> i64 {
        skyproof_classic::float_key(self)
    }

    fn successor(self) -> Option<Self> {
        (self < Self::INFINITY).then(|| self.next_up())
    }
}

impl Number for i64 {
    const IS_FLOAT: bool = false;
    const LEAST: Self = Self::MIN;

    #[inline(always)]
    fn rounded(self) -> f64 {
        self as f64
    }

    #[inline(always)]
    fn key(self) -> i64 {
        self
    }

    fn successor(self) -> Option<Self> {
        self.checked_add(1)
    }
}

/// Rows that lie end to end.
#[derive(Clone, Copy)]
pub(crate) struct Points<'a, T> {
    pub(crate) values: &'a [T],
    pub(crate) columns: usize,
}

impl<'a, T: Number> Points<'a, T> {
    pub(crate) fn len(self) -> usize {
        self.values.len() / self.columns
    }

    /// Other rows with the same columns.
    pub(crate) fn like(self, values: &[T]) -> Points<'_, T> {
        Points {
            values,
            columns: self.columns,
        }
    }

    #[inline(always)]
    pub(crate) fn row(self, row: u32) -> &'a [T] {
        &self.values[row as usize * self.columns..][..self.columns]
    }

    pub(crate) fn gather(self, rows: impl IntoIterator<Item = u32>) -> Vec<T> {
        let rows = rows.into_iter();
        let mut values = Vec::with_capacity(rows.size_hint().0 * self.columns);
        for row in rows {
            values.extend_from_slice(self.row(row));
        }
        values
    }
}

/// About `count` different places below `len`, ascending, in runs of `run` neighbours. One run
/// comes from each of so many equal stretches, at an offset that looks random, so that neither a
/// sorted nor a periodic input misleads.
pub(crate) fn sample_runs(
    len: usize,
    count: usize,
    run: usize,
) -> impl Iterator<Item = Range<usize>> {
    let runs = (count.min(len) / run).max(1);
    (0..runs).map(move |at| {
        let start = at * len / runs;
        let end = (at + 1) * len / runs;
        let noise = (at as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let noise = (noise ^ noise >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32;
        let first =
            start + ((noise * ((end - start).saturating_sub(run) as u64 + 1)) >> 32) as usize;
        first..(first + run).min(end)
    })
}
