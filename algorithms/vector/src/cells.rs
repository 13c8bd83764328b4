//! A k-d partition of the entries, in an order in which no row is dominated from a later cell.

use skyproof_classic::dominance::lexicographic;

use crate::codes::{CODED_COLUMNS, CodedRow, bounds};
use crate::job::Job;
use crate::masks::{passing, places};
use crate::points::Number;
use crate::simd::{Codes, Simd};

pub(crate) const CELL_ROWS: usize = 256;
const SAMPLED_ROWS: usize = 48;
/// Smaller parts are not worth handing to another thread.
const SHARED_ROWS: usize = 4096;

pub(crate) struct Cell<'a> {
    /// Those that have not been dropped.
    pub(crate) entries: &'a mut [CodedRow],
    /// No entry is above it in any coded column.
    pub(crate) high: Codes,
    /// The depth of the split between this cell and the one before.
    pub(crate) depth: usize,
}

pub(crate) fn partition<'a, T: Number>(
    job: Job<'_, impl Simd, T>,
    entries: &'a mut [CodedRow],
) -> Vec<Cell<'a>> {
    let mut cells = Vec::new();
    divide(job, entries, 0, 1, &mut cells);
    cells
}

fn divide<'a, T: Number>(
    job: Job<'_, impl Simd, T>,
    entries: &'a mut [CodedRow],
    depth_before: usize,
    depth: usize,
    cells: &mut Vec<Cell<'a>>,
) {
    let len = entries.len();
    let cut = match len {
        ..=CELL_ROWS => Err(job.simd.enable(
            #[inline(always)]
            || bounds(entries).1,
        )),
        _ => split(job, entries, depth).ok_or_else(|| entries[0].corner()),
    };
    match cut {
        Ok(cut) => {
            let (low, high) = entries.split_at_mut(cut);
            if len < SHARED_ROWS {
                divide(job, low, depth_before, depth + 1, cells);
                return divide(job, high, depth, depth + 1, cells);
            }
            job.work.cancellation.check();
            let mut later = Vec::new();
            job.threads.join(
                || divide(job, low, depth_before, depth + 1, cells),
                || divide(job, high, depth, depth + 1, &mut later),
            );
            cells.append(&mut later);
        }
        Err(high) => {
            if len > CELL_ROWS {
                // The codes are all alike, so the values must give the order.
                entries.sort_unstable_by(|a, b| {
                    lexicographic(job.points.row(a.row()), job.points.row(b.row()))
                });
            }
            // As if it had been halved again and again.
            let depths = (1..).map(|at: u32| depth + (u32::BITS - at.trailing_zeros()) as usize);
            let depths = std::iter::once(depth_before).chain(depths);
            cells.extend(
                entries
                    .chunks_mut(CELL_ROWS)
                    .zip(depths)
                    .map(|(entries, depth)| Cell {
                        entries,
                        high,
                        depth,
                    }),
            );
        }
    }
}

/// Puts first those with the lower codes in some column, and counts them. `None` if all codes are
/// alike.
fn split<T: Number>(
    job: Job<'_, impl Simd, T>,
    entries: &mut [CodedRow],
    depth: usize,
) -> Option<usize> {
    let (lane, most) = job.simd.enable(
        #[inline(always)]
        || {
            sampled_split(entries).or_else(|| {
                let (low, high) = bounds(entries);
                let lane = (0..CODED_COLUMNS).find(|&lane| low.0[lane] < high.0[lane])?;
                Some((lane, low.0[lane].midpoint(high.0[lane])))
            })
        },
    )?;
    let part = |entries: &mut [CodedRow]| {
        job.simd.enable(
            #[inline(always)]
            || put_first(entries, lane, most),
        )
    };
    if depth > 1 || entries.len() < SHARED_ROWS {
        return Some(part(entries));
    }
    // No other split can run beside the first, so its halves are parted side by side.
    let (first, second) = entries.split_at_mut(entries.len() / 2);
    let (first_low, second_low) = job.threads.join(|| part(first), || part(second));
    let misplaced = second_low.min(first.len() - first_low);
    first[first_low..][..misplaced]
        .swap_with_slice(&mut second[second_low - misplaced..second_low]);
    Some(first_low + second_low)
}

/// Puts first those whose code in `lane` is at most `most`, and counts them.
#[inline(always)]
fn put_first(entries: &mut [CodedRow], lane: usize, most: u16) -> usize {
    let mut cut = 0;
    let len = entries.len();
    for first in (0..len).step_by(64) {
        for at in places(passing(
            entries[first..len.min(first + 64)].iter(),
            |entry| entry.0.0[lane % 16] <= most,
        )) {
            (entries[cut], entries[first + at]) = (entries[first + at], entries[cut]);
            cut += 1;
        }
    }
    cut
}

/// A column, and the greatest code of the lower half.
#[inline(always)]
fn sampled_split(entries: &[CodedRow]) -> Option<(usize, u16)> {
    let lane = widest_lane(entries);
    let mut codes = sample(entries).map(|entry| entry.0.0[lane]);
    codes.sort_unstable();
    let cuts = (1..SAMPLED_ROWS).filter(|&cut| codes[cut - 1] < codes[cut]);
    let cut = cuts.min_by_key(|cut| cut.abs_diff(SAMPLED_ROWS / 2))?;
    Some((lane, codes[cut - 1].midpoint(codes[cut])))
}

#[inline(always)]
fn sample(entries: &[CodedRow]) -> [&CodedRow; SAMPLED_ROWS] {
    std::array::from_fn(|at| &entries[(2 * at + 1) * entries.len() / (2 * SAMPLED_ROWS)])
}

/// The column in which a sample of the entries strays furthest from its mean.
#[inline(always)]
pub(crate) fn widest_lane(entries: &[CodedRow]) -> usize {
    let sample = sample(entries);
    let mut sums = [0u32; 16];
    let mut spreads = [0u32; 16];
    for entry in sample {
        for (sum, &code) in sums.iter_mut().zip(&entry.0.0) {
            *sum += u32::from(code);
        }
    }
    for entry in sample {
        for lane in 0..16 {
            spreads[lane] +=
                (u32::from(entry.0.0[lane]) * SAMPLED_ROWS as u32).abs_diff(sums[lane]);
        }
    }
    (0..CODED_COLUMNS)
        .max_by_key(|&lane| spreads[lane])
        .unwrap_or(0)
}
