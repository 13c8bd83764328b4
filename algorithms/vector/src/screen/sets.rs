//! Testing a row against hundreds of strong ones with one AND for each column.
//!
//! Each column is cut into levels, and each level has the set of the strong rows that lie below it.
//! A strong row that is in the sets of all a row's levels is better in every column.

use skyproof_classic::with_columns;

use crate::job::Job;
use crate::masks::{self, passing, retain};
use crate::points::{Number, Points, sample_runs};
use crate::simd::{Simd, prefetch_ahead};

const LEVELS: usize = 256;
/// The strongest rows drop most, so their sets are small. All in words of 64 rows.
const FIRST_WORDS: usize = 4;
const LATER_WORDS: usize = 16;
/// Yet later ones drop too few of the rows that reach them.
const MOST_LATER_TABLES: usize = 2;
/// Filling a table costs as much as probing it with some of these.
const ROWS_PER_TABLE: usize = 1 << 17;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Set<const WORDS: usize>([u64; WORDS]);

/// For each column and level, which of some strong rows lie below it.
struct Table<const WORDS: usize>(Vec<Set<WORDS>>);

impl<const WORDS: usize> Table<WORDS> {
    const ROWS: usize = 64 * WORDS;

    fn of<T: Number>(scales: &Scales, strong: Points<'_, T>) -> Self {
        let mut table = vec![Set([0; WORDS]); strong.columns * LEVELS];
        for (column, sets) in table.chunks_exact_mut(LEVELS).enumerate() {
            for (at, row) in strong.values.chunks_exact(strong.columns).enumerate() {
                let level = scales.0[column].level(row[column].rounded());
                sets[usize::from(level)].0[at / 64] |= 1 << (at % 64);
            }
            let mut below = Set([0; WORDS]);
            for set in sets {
                let own = std::mem::replace(set, below);
                below = Set(std::array::from_fn(|word| below.0[word] | own.0[word]));
            }
        }
        Self(table)
    }

    /// `levels` has those of 64 rows, for each column.
    #[inline(always)]
    fn passes(&self, levels: &[[u8; 64]], row: usize) -> bool {
        let columns = &self.0.as_chunks::<LEVELS>().0[..levels.len()];
        let mut below = [u64::MAX; WORDS];
        for (sets, levels) in columns.iter().zip(levels) {
            let set = &sets[usize::from(levels[row % 64])];
            for (below, word) in below.iter_mut().zip(&set.0) {
                *below &= word;
            }
        }
        below.iter().fold(0, |any, word| any | word) == 0
    }
}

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
    first: Table<FIRST_WORDS>,
    later: Vec<Table<LATER_WORDS>>,
}

impl Sets {
    /// How many strong rows pay in screening so many.
    pub(super) fn most_rows(screened: usize) -> usize {
        let later_tables = (screened / ROWS_PER_TABLE).min(MOST_LATER_TABLES);
        Table::<FIRST_WORDS>::ROWS + later_tables * Table::<LATER_WORDS>::ROWS
    }

    /// With the share of the rows of `job` that they pass, unless the first table passes more than
    /// `share_to_beat`, or nearly all.
    pub(super) fn choose<T: Number>(
        job: Job<'_, impl Simd, T>,
        scales: Scales,
        strong: Points<'_, T>,
        share_to_beat: f64,
    ) -> Option<(Self, f64)> {
        let trial = job.points;
        let passing_share = |sets: &Self| {
            let mut places = Vec::from_iter(0..trial.len() as u32);
            sets.retain_rows(job, &mut places);
            places.len() as f64 / trial.len() as f64
        };
        let first_rows = Table::<FIRST_WORDS>::ROWS.min(strong.len());
        let (first, later) = strong.values.split_at(first_rows * strong.columns);
        let mut sets = Self {
            first: Table::of(&scales, strong.like(first)),
            later: Vec::new(),
            scales,
        };
        if passing_share(&sets) > share_to_beat.min(0.85) {
            return None;
        }
        for rows in later.chunks(Table::<LATER_WORDS>::ROWS * strong.columns) {
            sets.later.push(Table::of(&sets.scales, strong.like(rows)));
        }
        let share = passing_share(&sets);
        Some((sets, share))
    }

    /// As [`Self::retain`], for some of the rows of `job`.
    pub(super) fn retain_rows<T: Number>(&self, job: Job<'_, impl Simd, T>, places: &mut Vec<u32>) {
        let probes = self.retain(
            job.simd,
            places,
            #[inline(always)]
            |places, tile| {
                with_columns!(tile.len(), [3, 4, 5, 6, 8, 12], |columns| {
                    for (at, &place) in (0..64).zip(places) {
                        let row = &job.points.values[place as usize * columns..][..columns];
                        prefetch_ahead(job.simd, row);
                        for (values, value) in tile[..columns].iter_mut().zip(row) {
                            values[at] = value.rounded();
                        }
                    }
                })
            },
        );
        job.work.add(0, probes);
    }

    /// Keeps the places of the rows that no strong one is below in every column, and tells how many
    /// probes that took. `fill` writes the values at up to 64 places, for each column.
    pub(super) fn retain(
        &self,
        simd: impl Simd,
        places: &mut Vec<u32>,
        fill: impl Fn(&[u32], &mut [[f64; 64]]),
    ) -> usize {
        let scales = &self.scales.0;
        let mut tile = vec![[0.0; 64]; scales.len()];
        let mut levels = vec![[0u8; 64]; scales.len()];
        let mut probes = 0;
        simd.enable(
            #[inline(always)]
            || {
                masks::retain_all(
                    places,
                    #[inline(always)]
                    |places| {
                        fill(places, &mut tile);
                        for ((levels, values), scale) in levels.iter_mut().zip(&tile).zip(scales) {
                            for (level, &value) in levels.iter_mut().zip(values) {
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
        *probes += rows;
        let mut left = passing(
            0..rows,
            #[inline(always)]
            |row| self.first.passes(levels, row),
        );
        for table in &self.later {
            *probes += left.count_ones() as usize;
            left = retain(
                left,
                #[inline(always)]
                |row| table.passes(levels, row),
            );
        }
        left
    }
}
