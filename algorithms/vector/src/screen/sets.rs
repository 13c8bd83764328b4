//! Testing a row against 256 strong ones with one AND for each column.
//!
//! Each column is cut into levels, and each level has the set of the strong rows that lie below it.
//! A strong row that is in the sets of all a row's levels is better in every column.

use skyproof_classic::with_columns;

use crate::job::Job;
use crate::masks::{self, passing, retain};
use crate::points::{Number, Points, sample_runs};
use crate::simd::Simd;

const LEVELS: usize = 256;
const SET_ROWS: usize = 256;
/// Later tables drop too few of the rows that reach them.
const MOST_TABLES: usize = 12;
/// Filling a table costs as much as some thousand probes.
const ROWS_PER_TABLE: usize = 1 << 15;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Set([u64; SET_ROWS / 64]);

/// Maps the values of one column to levels, in a way that keeps their order.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    slope: f64,
}

impl Scale {
    const BOTTOM: f64 = 2.0;
    const TOP: f64 = 32.0f64.next_down();

    /// The leading bits of a float from `BOTTOM` to `TOP`. So the levels are closest among the good
    /// values, where strong rows crowd. NaN has the lowest.
    #[inline(always)]
    fn level(self, value: f64) -> u8 {
        let scaled = (value - self.low) * self.slope + Self::BOTTOM;
        let scaled = if scaled > Self::BOTTOM {
            scaled
        } else {
            Self::BOTTOM
        };
        let scaled = if scaled < Self::TOP {
            scaled
        } else {
            Self::TOP
        };
        (scaled.to_bits() >> 46) as u8
    }
}

/// One for each column.
pub(super) struct Scales(Vec<Scale>);

impl Scales {
    /// They span a sample of the strong rows, without its outliers.
    pub(super) fn of<T: Number>(strong: Points<'_, T>) -> Self {
        let sample = strong.gather(sample_runs(strong.len(), 64, 1).map(|run| run.start as u32));
        let scale = |column: usize| {
            let values = sample.iter().skip(column).step_by(strong.columns);
            let mut values = Vec::from_iter(values.map(|value| value.rounded()));
            values.sort_unstable_by(f64::total_cmp);
            let span = values[values.len() * 15 / 16] - values[0];
            // There is room beyond the sample at both ends.
            let low = values[0] - span / 16.0;
            let slope = (Scale::TOP - Scale::BOTTOM) / (1.5 * span);
            Scale {
                low,
                slope: if slope.is_finite() { slope } else { 0.0 },
            }
        };
        Self((0..strong.columns).map(scale).collect())
    }

    /// Up to `count` rows, the strongest first: they would dominate most of the rows of `job`, if
    /// its columns were independent.
    pub(super) fn strongest<T: Number>(
        &self,
        job: Job<'_, impl Simd, T>,
        strong: Points<'_, T>,
        count: usize,
    ) -> Vec<u32> {
        let mut strengths = vec![1.0f32; strong.len()];
        for (column, scale) in self.0.iter().enumerate() {
            let level = |row: &[T]| usize::from(scale.level(row[column].rounded()));
            let mut at_or_above = [0.0; LEVELS];
            for row in job.points.values.chunks_exact(strong.columns) {
                at_or_above[level(row)] += 1.0 / job.points.len() as f32;
            }
            for level in (1..LEVELS).rev() {
                at_or_above[level - 1] += at_or_above[level];
            }
            let rows = strong.values.chunks_exact(strong.columns);
            for (strength, row) in strengths.iter_mut().zip(rows) {
                *strength *= at_or_above[level(row)];
            }
        }
        // The bits of floats above zero are ordered as they are.
        let key = |(strength, row): (f32, u64)| u64::from(!strength.to_bits()) << 32 | row;
        let mut keys = Vec::from_iter(strengths.into_iter().zip(0..).map(key));
        if keys.len() > count {
            keys.select_nth_unstable(count);
            keys.truncate(count);
        }
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32).collect()
    }
}

pub(super) struct Sets {
    scales: Scales,
    /// A table for each [`SET_ROWS`] strong rows, with the sets of each column.
    tables: Vec<[Set; LEVELS]>,
}

impl Sets {
    /// How many strong rows pay in screening so many.
    pub(super) fn most_rows(screened: usize) -> usize {
        (screened / ROWS_PER_TABLE).clamp(1, MOST_TABLES) * SET_ROWS
    }

    /// With the share of the rows of `job` that they pass, if that is clearly below `share_to_beat`.
    pub(super) fn choose<T: Number>(
        job: Job<'_, impl Simd, T>,
        scales: Scales,
        strong: Points<'_, T>,
        share_to_beat: f64,
    ) -> Option<(Self, f64)> {
        let trial = job.points;
        let mut sets = Self {
            scales,
            tables: Vec::new(),
        };
        let passing_share = |sets: &Self| {
            let mut places = Vec::from_iter(0..trial.len() as u32);
            let column = |column: usize| move |row: u32| trial.row(row)[column].rounded();
            job.work.add(0, sets.retain(job.simd, &mut places, column));
            places.len() as f64 / trial.len() as f64
        };
        for rows in strong.values.chunks(SET_ROWS * strong.columns) {
            sets.add_table(strong.like(rows));
            let is_first = sets.tables.len() == strong.columns;
            if is_first && passing_share(&sets) > share_to_beat.min(0.9) {
                return None;
            }
        }
        let share = passing_share(&sets);
        Some((sets, share))
    }

    fn add_table<T: Number>(&mut self, strong: Points<'_, T>) {
        for (column, scale) in self.scales.0.iter().enumerate() {
            let mut sets = [Set::default(); LEVELS];
            for (at, row) in strong.values.chunks_exact(strong.columns).enumerate() {
                let level = scale.level(row[column].rounded());
                sets[usize::from(level)].0[at / 64] |= 1 << (at % 64);
            }
            let mut below = Set::default();
            for set in &mut sets {
                let own = std::mem::replace(set, below);
                below = Set(std::array::from_fn(|word| below.0[word] | own.0[word]));
            }
            self.tables.push(sets);
        }
    }

    /// Keeps the places of the rows that no strong one is below in every column, and tells how many
    /// probes that took. `column` gives the way to the values of one.
    pub(super) fn retain<V: Fn(u32) -> f64>(
        &self,
        simd: impl Simd,
        places: &mut Vec<u32>,
        column: impl Fn(usize) -> V,
    ) -> usize {
        let mut levels = vec![[0u8; 64]; self.scales.0.len()];
        let mut values = [0.0; 64];
        let mut probes = 0;
        simd.enable(
            #[inline(always)]
            || {
                masks::retain_all(
                    places,
                    #[inline(always)]
                    |places| {
                        for (at, (levels, scale)) in
                            levels.iter_mut().zip(&self.scales.0).enumerate()
                        {
                            let value_of = column(at);
                            for (value, &place) in values.iter_mut().zip(places) {
                                *value = value_of(place);
                            }
                            for (level, &value) in levels.iter_mut().zip(&values) {
                                *level = scale.level(value);
                            }
                        }
                        with_columns!(levels.len(), [3, 4, 5, 6, 8, 12], |columns| {
                            self.undropped(&levels[..columns], places.len(), &mut probes)
                        })
                    },
                )
            },
        );
        probes
    }

    /// A bit for each of so many rows, whose levels are given for each column.
    #[inline(always)]
    fn undropped(&self, levels: &[[u8; 64]], rows: usize, probes: &mut usize) -> u64 {
        let (first, later) = self.tables.split_at(levels.len());
        *probes += rows;
        let mut left = passing(
            0..rows,
            #[inline(always)]
            |row| passes(first, levels, row),
        );
        for table in later.chunks_exact(levels.len()) {
            *probes += left.count_ones() as usize;
            left = retain(
                left,
                #[inline(always)]
                |row| passes(table, levels, row),
            );
        }
        left
    }
}

#[inline(always)]
fn passes(table: &[[Set; LEVELS]], levels: &[[u8; 64]], row: usize) -> bool {
    let mut below = [u64::MAX; SET_ROWS / 64];
    for (sets, levels) in table.iter().zip(levels) {
        let set = &sets[usize::from(levels[row % 64])];
        below = std::array::from_fn(|word| below[word] & set.0[word]);
    }
    below.iter().fold(0, |any, word| any | word) == 0
}
