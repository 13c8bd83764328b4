//! Dropping the rows that a few strong places dominate.
//!
//! A pivot is a strong row made worse in one column by the least step. So a row that is nowhere
//! below a pivot is dominated, ties or not, and one comparison for each column decides.

use std::cmp::Reverse;

use skyproof_classic::with_columns;

use crate::job::Job;
use crate::masks::{passing, places, retain};
use crate::points::{Number, Points};
use crate::simd::{LANES, Lanes, Simd, by_column, prefetch_ahead};

/// The most rows on which candidates are tried.
pub(super) const TRIAL_ROWS: usize = 512;
/// So many of the strong rows enter the choice.
const CANDIDATES: usize = 64;
const MOST_BLOCKS: usize = 4;
/// A block of pivots pays if it drops one in so many of the rows that reach it.
const PAYING_SHARE: usize = 12;

/// A bit for each row of the trial.
type Dropped = [u64; TRIAL_ROWS / 64];

pub(super) struct Pivots<T> {
    pub blocks: Vec<Lanes<T>>,
    /// The strongest, if it drops enough to be tested alone on whole columns.
    pub leader: Option<Vec<T>>,
    /// It eight times in a row, if it mostly drops eight rows at once.
    for_eight: Option<Vec<Lanes<T>>>,
    /// It along the lanes, if it drops most rows and so takes fewer comparisons than a block.
    for_one: Option<Vec<Lanes<T>>>,
}

impl<T: Number> Pivots<T> {
    /// Each next pivot is the one that drops most of the rows of `job` that are still left. It also
    /// tells how many are left in the end. `strong` starts with its strongest rows.
    pub(super) fn choose(job: Job<'_, impl Simd, T>, strong: Points<'_, T>) -> (Self, usize) {
        let tried = job.points.len();
        let candidates = candidates(strong);
        let candidates = strong.like(&candidates);
        let mut open = trial(job, candidates);
        let strongest = open
            .iter()
            .map(|(row, dropped)| (common_rows(dropped, dropped), *row))
            .max();
        let leader = |missed_share: f64| {
            let (dropped, row) = strongest?;
            ((tried - dropped) as f64 <= missed_share * tried as f64).then(|| candidates.row(row))
        };
        let along_lanes = |mut values: Vec<T>| {
            values.resize(values.len().next_multiple_of(LANES), T::LEAST);
            values.as_chunks().0.iter().copied().map(Lanes).collect()
        };
        let mut chosen = Vec::new();
        let mut left = [u64::MAX; TRIAL_ROWS / 64];
        let mut reached = tried;
        job.simd.enable(
            #[inline(always)]
            || {
                while chosen.len() < MOST_BLOCKS * LANES {
                    let full_blocks = chosen.len();
                    let mut gain = 0;
                    for _ in 0..LANES.min(open.len()) {
                        let gains = open
                            .iter()
                            .map(|(_, dropped)| Reverse(common_rows(dropped, &left)));
                        let (Reverse(own), best) = gains.zip(0..).min().expect("some are open");
                        let (pivot, dropped) = open.remove(best);
                        for (left, dropped) in left.iter_mut().zip(dropped) {
                            *left &= !dropped;
                        }
                        chosen.push(pivot);
                        gain += own;
                    }
                    if gain * PAYING_SHARE < reached.max(1) {
                        return chosen.truncate(full_blocks);
                    }
                    reached -= gain;
                }
            },
        );
        let pivots = Self {
            blocks: by_column(&candidates.gather(chosen), strong.columns),
            leader: leader(0.6).map(Vec::from),
            for_eight: leader(1.0 / 24.0).map(|row| along_lanes(row.repeat(LANES))),
            for_one: leader(0.4)
                .filter(|_| strong.columns > 2)
                .map(|row| along_lanes(row.into())),
        };
        (pivots, reached)
    }

    /// For a screen that has something better than the blocks.
    pub(super) fn keep_first_test(&mut self) {
        self.blocks.clear();
    }

    /// Appends the places of the rows of `job` that no pivot drops.
    pub(super) fn filter(&self, job: Job<'_, impl Simd, T>, survivors: &mut Vec<u32>) {
        let Points { values, columns } = job.points;
        if self.blocks.is_empty() && self.for_one.is_none() {
            return survivors.extend(0..job.points.len() as u32);
        }
        job.simd.enable(
            #[inline(always)]
            || {
                with_columns!(columns, [2, 3, 4, 5, 6, 8, 12], |columns| {
                    self.filter_points(job, Points { values, columns }, survivors)
                })
            },
        )
    }

    #[inline(always)]
    fn filter_points(
        &self,
        job: Job<'_, impl Simd, T>,
        points: Points<'_, T>,
        survivors: &mut Vec<u32>,
    ) {
        let simd = job.simd;
        let columns = points.columns;
        let len = points.len();
        let mut tests = 0;
        let part_rows = if self.for_eight.is_some() { LANES } else { 64 };
        for start in (0..len).step_by(64 * part_rows) {
            let parts = (len - start).div_ceil(part_rows).min(64);
            let open = match (
                &self.for_eight,
                points
                    .values
                    .get(start * columns..(start + 64 * LANES) * columns),
            ) {
                (Some(leader), Some(values)) => {
                    tests += parts * LANES;
                    passing(
                        values.as_chunks().0.chunks_exact(columns),
                        #[inline(always)]
                        |rows| {
                            prefetch_ahead(simd, rows.as_flattened());
                            !simd.all_at_most(&leader[..columns], rows)
                        },
                    )
                }
                _ => u64::MAX >> (64 - parts),
            };
            for part in places(open) {
                let start = start + part * part_rows;
                let rest = Points {
                    values: &points.values[start * columns..],
                    columns,
                };
                for at in places(self.undropped(simd, rest, part_rows.min(len - start), &mut tests))
                {
                    survivors.push((start + at) as u32);
                }
            }
        }
        job.work.add(tests, 0);
    }

    /// Which of the first `rows` of `points`, at most 64, no pivot drops.
    #[inline(always)]
    fn undropped(
        &self,
        simd: impl Simd,
        points: Points<'_, T>,
        rows: usize,
        tests: &mut usize,
    ) -> u64 {
        let Points { values, columns } = points;
        let mut blocks = &self.blocks[..];
        let width = columns.next_multiple_of(LANES);
        // The leader's spare lanes meet the next row, and pass whatever is there.
        let left = match (&self.for_one, values.get(..(rows - 1) * columns + width)) {
            (Some(leader), Some(values)) => {
                *tests += rows;
                passing(
                    0..rows,
                    #[inline(always)]
                    |at| {
                        let row = &values[at * columns..][..width];
                        prefetch_ahead(simd, row);
                        !simd.all_at_most(&leader[..width / LANES], row.as_chunks().0)
                    },
                )
            }
            _ if blocks.is_empty() => u64::MAX >> (64 - rows),
            _ => {
                let strongest;
                (strongest, blocks) = blocks.split_at(columns);
                *tests += rows * LANES;
                passing(
                    values[..rows * columns].chunks_exact(columns),
                    #[inline(always)]
                    |row| {
                        prefetch_ahead(simd, row);
                        simd.at_most(strongest, row) == 0
                    },
                )
            }
        };
        past_blocks(simd, blocks, values, columns, left, tests)
    }
}

/// Those of the rows that are `left` that no pivot of the blocks drops.
#[inline(always)]
pub(super) fn past_blocks<T: Number>(
    simd: impl Simd,
    mut blocks: &[Lanes<T>],
    values: &[T],
    columns: usize,
    mut left: u64,
    tests: &mut usize,
) -> u64 {
    while left != 0
        && let Some((block, later)) = blocks.split_at_checked(columns)
    {
        *tests += left.count_ones() as usize * LANES;
        left = retain(
            left,
            #[inline(always)]
            |at| simd.at_most(block, &values[at * columns..][..columns]) == 0,
        );
        blocks = later;
    }
    left
}

/// With few strong rows, each is offered with every column made worse, which matters where values
/// tie.
fn candidates<T: Number>(strong: Points<'_, T>) -> Vec<T> {
    let variants = (CANDIDATES / strong.len().max(1)).clamp(1, strong.columns);
    let mut candidates = Vec::new();
    for variant in 0..variants {
        for (at, row) in strong
            .values
            .chunks_exact(strong.columns)
            .take(CANDIDATES)
            .enumerate()
        {
            let column = (at + variant) % strong.columns;
            if let Some(worse) = row[column].successor() {
                candidates.extend(
                    row[..column]
                        .iter()
                        .chain([&worse])
                        .chain(&row[column + 1..]),
                );
            }
        }
    }
    candidates
}

/// Each candidate, with the rows of `job` that it drops.
fn trial<T: Number>(job: Job<'_, impl Simd, T>, candidates: Points<'_, T>) -> Vec<(u32, Dropped)> {
    let tried = job.points.len();
    let blocks = by_column(job.points.values, candidates.columns);
    job.work.add(candidates.len() * tried, 0);
    job.simd.enable(
        #[inline(always)]
        || {
            let mut all = Vec::with_capacity(candidates.len());
            for row in 0..candidates.len() as u32 {
                let mut dropped = Dropped::default();
                for (at, block) in blocks.chunks_exact(candidates.columns).enumerate() {
                    let filled = u8::MAX >> (LANES * (at + 1)).saturating_sub(tried);
                    let bits = job.simd.at_least(block, candidates.row(row)) & filled;
                    bytemuck::bytes_of_mut(&mut dropped)[at] = bits;
                }
                all.push((row, dropped));
            }
            all
        },
    )
}

#[inline(always)]
fn common_rows(a: &Dropped, b: &Dropped) -> usize {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a & b).count_ones() as usize)
        .sum()
}
