//! Dropping the rows that a few strong ones dominate.
//!
//! A pivot is a strong row made worse in one column by the least step. So a row that is nowhere
//! below a pivot is dominated, ties or not, and one comparison for each column decides.

use std::cmp::Reverse;

use skyproof_classic::with_columns;

use super::leader::Leader;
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
/// A pivot leads if it drops one in so many of all rows, and the leaders together half.
const LEADING_SHARE: usize = 16;
const MOST_LEADERS: usize = 4;

/// A bit for each row of the trial.
type Dropped = [u64; TRIAL_ROWS / 64];

pub(super) struct Pivots<T> {
    /// All rows meet these, and those that pass meet the blocks.
    pub leaders: Vec<Leader<T>>,
    pub blocks: Vec<Lanes<T>>,
}

impl<T: Number> Pivots<T> {
    /// It also tells how many rows of `job` they pass. `strong` starts with its strongest rows.
    pub(super) fn choose(job: Job<'_, impl Simd, T>, strong: Points<'_, T>) -> (Self, usize) {
        let tried = job.points.len();
        let candidates = candidates(strong, tried.div_ceil(TRIAL_ROWS_PER_CANDIDATE));
        let candidates = strong.like(&candidates);
        let ranked = by_gain(job.simd, trial(job, candidates));
        let gain = |pivots: &[(u32, usize)]| pivots.iter().map(|&(_, gain)| gain).sum::<usize>();

        let leading = ranked.iter().take(MOST_LEADERS);
        let leading = leading
            .take_while(|&&(_, gain)| gain * LEADING_SHARE >= tried)
            .count();
        let leading = if 2 * gain(&ranked[..leading]) >= tried {
            leading
        } else {
            0
        };
        let (leaders, others) = ranked.split_at(leading);
        let mut passing = tried - gain(leaders);
        let mut in_blocks = Vec::new();
        for block in others.chunks(LANES).take(MOST_BLOCKS) {
            // Too few of the trial get past good leaders to judge the first block by.
            let follows_leaders = leading > 0 && in_blocks.is_empty();
            if !follows_leaders && gain(block) * PAYING_SHARE < passing.max(1) {
                break;
            }
            passing -= gain(block);
            in_blocks.extend(block.iter().map(|&(row, _)| row));
        }
        let pivots = Self {
            leaders: leaders
                .iter()
                .map(|&(row, _)| Leader::new(candidates.row(row)))
                .collect(),
            blocks: by_column(&candidates.gather(in_blocks), strong.columns),
        };
        (pivots, passing)
    }

    /// For a screen that has something better than the blocks.
    pub(super) fn keep_only_leaders(&mut self) {
        self.blocks.clear();
    }

    /// Appends the places of the rows of `job` that no pivot drops.
    pub(super) fn filter(&self, job: Job<'_, impl Simd, T>, survivors: &mut Vec<u32>) {
        let Points { values, columns } = job.points;
        if self.blocks.is_empty() && self.leaders.is_empty() {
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
            let mut left = u64::MAX >> (64 - rows);
            if rows < 64 || self.leaders.is_empty() {
                prefetch_ahead(job.simd, values);
            } else {
                for leader in &self.leaders {
                    left &= leader.undropped_rows(job.simd, values, columns);
                }
                tests += rows * self.leaders.len();
            }
            let left = past_blocks(job.simd, &self.blocks, values, columns, left, &mut tests);
            survivors.extend(places(left).map(|at| start + at as u32));
        }
        job.work.add(tests, 0);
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

/// The candidates, each next being the one that drops most of the rows that are still left, with
/// how many those are.
fn by_gain(simd: impl Simd, mut open: Vec<(u32, Dropped)>) -> Vec<(u32, usize)> {
    let mut ranked = Vec::with_capacity(open.len());
    let mut left = [u64::MAX; TRIAL_ROWS / 64];
    simd.enable(
        #[inline(always)]
        || {
            while ranked.len() < MOST_LEADERS + MOST_BLOCKS * LANES {
                let gains = open
                    .iter()
                    .map(|(_, dropped)| Reverse(common_rows(dropped, &left)));
                let Some((Reverse(gain @ 1..), best)) = gains.zip(0..).min() else {
                    break;
                };
                let (row, dropped) = open.remove(best);
                left = std::array::from_fn(|word| left[word] & !dropped[word]);
                ranked.push((row, gain));
            }
        },
    );
    ranked.extend(open.iter().map(|&(row, _)| (row, 0)));
    ranked
}

#[inline(always)]
fn common_rows(a: &Dropped, b: &Dropped) -> usize {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a & b).count_ones() as usize)
        .sum()
}
