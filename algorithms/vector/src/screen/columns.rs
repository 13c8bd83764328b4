//! Screening a batch that lies column by column, so that only its survivors are ever made rows.

use skyproof_classic::with_columns;

use super::Screen;
use super::leader::{Column, prefetch_columns};
use crate::job::Work;
use crate::masks::{self, passing};
use crate::simd::{LANES, Simd};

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
        let leaders = &self.pivots.leaders;
        if !leaders.is_empty() {
            tested = rows - rows % 64;
            tests += tested * leaders.len();
            simd.enable(
                #[inline(always)]
                || {
                    for start in (0..tested).step_by(64) {
                        prefetch_columns(simd, batch, start);
                        let mut left = u64::MAX;
                        for leader in leaders {
                            left &= leader.undropped_in_columns(batch, start);
                        }
                        places.extend(masks::places(left).map(|at| (start + at) as u32));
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
