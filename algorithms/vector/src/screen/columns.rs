//! Screening a batch that lies column by column, so that only its survivors are ever made rows.

use std::array::from_fn;

use skyproof_classic::with_columns;

use super::Screen;
use crate::job::Work;
use crate::masks::{self, passing};
use crate::simd::{LANES, Simd};

/// So many rows fill the vector registers.
const RUN: usize = 32;

/// The values of one column of a batch.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub values: &'a [f64],
    /// 1 or -1. Times this, smaller is better.
    pub sign: f64,
}

impl Screen {
    /// The places that survive, in ascending order. A row with a NaN always does.
    pub(crate) fn filter_columns(
        &self,
        simd: impl Simd,
        work: &Work,
        batch: &[Column<'_>],
    ) -> Vec<u32> {
        let rows = batch[0].values.len();
        let mut places = Vec::new();
        let mut tests = 0;
        let mut tested = 0;
        if let Some(leader) = &self.pivots.leader {
            tested = rows - rows % (2 * RUN);
            tests += tested;
            simd.enable(
                #[inline(always)]
                || {
                    for start in (0..tested).step_by(2 * RUN) {
                        let low = dropped(batch, &leader.values, start);
                        let high = dropped(batch, &leader.values, start + RUN);
                        let left = masks::places(!(low | high << RUN));
                        places.extend(left.map(|at| (start + at) as u32));
                    }
                },
            );
        }
        places.extend(tested as u32..rows as u32);
        let mut probes = 0;
        match &self.sets {
            Some(sets) => {
                probes = sets.retain(
                    simd,
                    &mut places,
                    #[inline(always)]
                    |places, tile| {
                        for (values, column) in tile.iter_mut().zip(batch) {
                            for (value, &place) in values.iter_mut().zip(places) {
                                *value = column.values[place as usize] * column.sign;
                            }
                        }
                    },
                );
            }
            None => tests += self.retain_by_blocks(simd, batch, &mut places),
        }
        work.add(tests, probes);
        places
    }

    /// Gives the dominance tests.
    fn retain_by_blocks(
        &self,
        simd: impl Simd,
        batch: &[Column<'_>],
        places: &mut Vec<u32>,
    ) -> usize {
        if self.pivots.blocks.is_empty() {
            return 0;
        }
        let mut rows = vec![0.0; 64 * batch.len()];
        let mut tests = 0;
        simd.enable(
            #[inline(always)]
            || {
                with_columns!(batch.len(), [2, 3, 4], |columns| {
                    masks::retain_all(
                        places,
                        #[inline(always)]
                        |places| {
                            for (at, Column { values, sign }) in batch[..columns].iter().enumerate()
                            {
                                for (row, &place) in rows.chunks_exact_mut(columns).zip(places) {
                                    // No pivot drops the least value, which NaN becomes.
                                    let value = values[place as usize] * sign;
                                    row[at] = if value > f64::NEG_INFINITY {
                                        value
                                    } else {
                                        f64::NEG_INFINITY
                                    };
                                }
                            }
                            let (first, later) = self.pivots.blocks.split_at(columns);
                            tests += places.len() * LANES;
                            let left = passing(
                                rows[..places.len() * columns].chunks_exact(columns),
                                #[inline(always)]
                                |row| simd.at_most(first, row) == 0,
                            );
                            super::pivots::past_blocks(
                                simd, later, &rows, columns, left, &mut tests,
                            )
                        },
                    )
                })
            },
        );
        tests
    }
}

/// A bit for each row of the run that is nowhere below `pivot`. The words are as wide as the
/// values, which compilers keep in vector registers.
#[inline(always)]
fn dropped(batch: &[Column<'_>], pivot: &[f64], start: usize) -> u64 {
    let mut bits: [u64; RUN] = from_fn(|at| 1 << at);
    for (column, &bound) in batch.iter().zip(pivot) {
        for (bit, value) in bits.iter_mut().zip(&column.values[start..start + RUN]) {
            *bit &= u64::from(value * column.sign >= bound).wrapping_neg();
        }
    }
    bits.iter().fold(0, |all, bit| all | bit)
}
