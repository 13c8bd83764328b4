//! Dropping the rows that a few strong places dominate.
//!
//! A pivot is a strong row made worse in one column by the least step. So a row that is nowhere
//! below a pivot is dominated, ties or not, and one comparison for each column decides.

use std::cmp::Reverse;

use skyproof_classic::with_columns;

use crate::job::Job;
use crate::masks::{places, retain};
use crate::points::{Number, Points};
use crate::simd::{LANES, Lanes, Simd, by_column, prefetch_ahead};

/// The most rows on which candidates are tried.
pub(super) const TRIAL_ROWS: usize = 512;
/// A smaller trial has fewer candidates too.
const TRIAL_ROWS_PER_CANDIDATE: usize = 8;
const MOST_BLOCKS: usize = 4;
/// A block of pivots pays if it drops one in so many of the rows that reach it.
const PAYING_SHARE: usize = 12;
/// A pivot is worth a test of its own if it drops one in so many.
const LEADING_SHARE: usize = 2;

/// A bit for each row of the trial.
type Dropped = [u64; TRIAL_ROWS / 64];

pub(super) struct Pivots<T> {
    pub blocks: Vec<Lanes<T>>,
    /// If the strongest drops enough to be tested alone.
    pub leader: Option<Leader<T>>,
}

impl<T: Number> Pivots<T> {
    /// Each next pivot is the one that drops most of the rows of `job` that are still left. It also
    /// tells how many are left in the end. `strong` starts with its strongest rows.
    pub(super) fn choose(job: Job<'_, impl Simd, T>, strong: Points<'_, T>) -> (Self, usize) {
        let tried = job.points.len();
        let candidates = candidates(strong, tried.div_ceil(TRIAL_ROWS_PER_CANDIDATE));
        let candidates = strong.like(&candidates);
        let mut open = trial(job, candidates);
        let strongest = open
            .iter()
            .map(|(row, dropped)| (common_rows(dropped, dropped), *row))
            .max();
        let leader = strongest.filter(|&(dropped, _)| dropped * LEADING_SHARE >= tried);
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
            leader: leader.map(|(_, row)| Leader::new(candidates.row(row))),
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
        if self.blocks.is_empty() && self.leader.is_none() {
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
        let columns = points.columns;
        let mut tests = 0;
        for (start, values) in (0..).step_by(64).zip(points.values.chunks(64 * columns)) {
            let rows = values.len() / columns;
            let left = match &self.leader {
                Some(leader) if rows == 64 => {
                    tests += rows;
                    leader.undropped(job.simd, values, columns)
                }
                _ => {
                    prefetch_ahead(job.simd, values);
                    u64::MAX >> (64 - rows)
                }
            };
            let left = past_blocks(job.simd, &self.blocks, values, columns, left, &mut tests);
            survivors.extend(places(left).map(|at| start + at as u32));
        }
        job.work.add(tests, 0);
    }
}

/// The strongest pivot, laid out to meet the values of [`RUN`] rows as they lie.
pub(super) struct Leader<T> {
    /// It, again and again.
    pub values: Vec<T>,
    /// For each of those, the bit of its row, in the top of a word.
    row_bits: Vec<u64>,
}

/// So many values fill a few vector registers.
const RUN: usize = 16;

impl<T: Number> Leader<T> {
    fn new(pivot: &[T]) -> Self {
        let mut row_bits = vec![0; RUN * pivot.len()];
        for (row, bits) in row_bits.chunks_exact_mut(pivot.len()).enumerate() {
            bits.fill(1 << (64 - RUN + row));
        }
        Self {
            values: pivot.repeat(RUN),
            row_bits,
        }
    }

    /// A bit for each of 64 rows that is somewhere below it. The words are as wide as the values,
    /// which compilers keep in vector registers.
    #[inline(always)]
    fn undropped(&self, simd: impl Simd, values: &[T], columns: usize) -> u64 {
        let own = &self.values.as_chunks::<RUN>().0[..columns];
        let row_bits = &self.row_bits.as_chunks::<RUN>().0[..columns];
        let mut rows = [0; RUN];
        for run in values.as_chunks::<RUN>().0.chunks_exact(columns) {
            rows = rows.map(|rows| rows >> RUN);
            for ((values, own), bits) in run.iter().zip(own).zip(row_bits) {
                prefetch_ahead(simd, values);
                let is_below = |at: usize| u64::from(values[at] < own[at]).wrapping_neg();
                rows = std::array::from_fn(|at| rows[at] | is_below(at) & bits[at]);
            }
        }
        rows.iter().fold(0, |all, rows| all | rows)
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
fn candidates<T: Number>(strong: Points<'_, T>, count: usize) -> Vec<T> {
    let variants = (count / strong.len().max(1)).clamp(1, strong.columns);
    let mut candidates = Vec::new();
    for variant in 0..variants {
        for (at, row) in strong
            .values
            .chunks_exact(strong.columns)
            .take(count)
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
