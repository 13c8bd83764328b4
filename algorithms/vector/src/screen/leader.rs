//! A pivot that drops so many rows that it is tested alone, on whole stretches of values.
//!
//! The results are gathered in words as wide as the values, which compilers keep in vector
//! registers.

use crate::points::Number;
use crate::simd::{LANES, Simd, prefetch_ahead};

/// So many values fill a few vector registers.
const RUN: usize = 16;

/// A bit for each row of two runs.
const BITS: [u64; 2 * RUN] = {
    let mut bits = [1; 2 * RUN];
    let mut at = 1;
    while at < bits.len() {
        bits[at] = 2 * bits[at - 1];
        at += 1;
    }
    bits
};

/// The values of one column of a batch.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub values: &'a [f64],
    /// 1 or -1. Times this, smaller is better.
    pub sign: f64,
}

pub(super) struct Leader<T> {
    /// The pivot again and again, to meet the values of [`RUN`] rows as they lie.
    values: Vec<T>,
    /// For each of those, the bit of its row, in the top of a word.
    row_bits: Vec<u64>,
}

impl<T: Number> Leader<T> {
    pub(super) fn new(pivot: &[T]) -> Self {
        let mut row_bits = vec![0; RUN * pivot.len()];
        for (row, bits) in row_bits.chunks_exact_mut(pivot.len()).enumerate() {
            bits.fill(1 << (64 - RUN + row));
        }
        Self {
            values: pivot.repeat(RUN),
            row_bits,
        }
    }

    /// A bit for each of 64 rows that is somewhere below it.
    #[inline(always)]
    pub(super) fn undropped_rows(&self, simd: impl Simd, values: &[T], columns: usize) -> u64 {
        let own = &self.values.as_chunks::<RUN>().0[..columns];
        let row_bits = &self.row_bits.as_chunks::<RUN>().0[..columns];
        let mut rows = [0; RUN];
        for run in values.as_chunks::<RUN>().0.chunks_exact(columns) {
            for rows in &mut rows {
                *rows >>= RUN;
            }
            for ((values, own), bits) in run.iter().zip(own).zip(row_bits) {
                prefetch_ahead(simd, values);
                for at in 0..RUN {
                    rows[at] |= u64::from(values[at] < own[at]).wrapping_neg() & bits[at];
                }
            }
        }
        rows.iter().fold(0, |all, rows| all | rows)
    }
}

impl Leader<f64> {
    /// The same for the 64 rows from `start` of a batch. A NaN counts as below.
    #[inline(always)]
    pub(super) fn undropped_in_columns(&self, batch: &[Column<'_>], start: usize) -> u64 {
        let mut dropped = 0;
        for half in [0, 2 * RUN] {
            let mut bits = BITS;
            for (column, &bound) in batch.iter().zip(&self.values) {
                let values = &column.values[start + half..][..2 * RUN];
                for (bit, value) in bits.iter_mut().zip(values) {
                    *bit &= u64::from(value * column.sign >= bound).wrapping_neg();
                }
            }
            dropped |= bits.iter().fold(0, |all, bit| all | bit) << half;
        }
        !dropped
    }
}

/// Fetches what a batch's leaders will test soon. Its columns are too many and too short for the
/// processor to foresee.
#[inline(always)]
pub(super) fn prefetch_columns(simd: impl Simd, batch: &[Column<'_>], start: usize) {
    for column in batch {
        for line in (128..192).step_by(LANES) {
            simd.prefetch(column.values.as_ptr().wrapping_add(start + line));
        }
    }
}
