//! Testing one row against all of a cell.
//!
//! The loops run over all lanes, which makes them vector code. They note a failure in the sign of a
//! difference, since the compiler would turn a comparison into a slow masked store.

pub(super) const CELL_ROWS: usize = 64;

/// A number from 0 for each row of a cell. The last row fills the spare lanes.
pub(super) type Lanes = [i32; CELL_ROWS];

/// Negative in each lane that fails one of the tests, in which it must reach a least value.
#[inline(always)]
pub(super) fn failures<'a>(tests: impl Iterator<Item = (&'a Lanes, i32)>) -> Lanes {
    let mut failed = [0; CELL_ROWS];
    for (values, least) in tests {
        for (failed, value) in failed.iter_mut().zip(values) {
            *failed |= value - least;
        }
    }
    failed
}

/// A bit for each lane that is not negative in `failed`, and is at most `high` in some columns.
#[inline(always)]
pub(super) fn at_most(mut failed: Lanes, ranks: &[Lanes], columns: &[usize], high: &[i32]) -> u64 {
    for &column in columns {
        for (failed, rank) in failed.iter_mut().zip(&ranks[column]) {
            *failed |= high[column] - rank;
        }
    }
    let mut signs = 0;
    for (half, lanes) in failed.as_chunks::<32>().0.iter().enumerate() {
        let own = (0..32).fold(0, |own, lane| own | lanes[lane] >> 31 & 1 << lane);
        signs |= u64::from(own as u32) << (32 * half);
    }
    !signs
}

#[inline(always)]
pub(super) fn least(lanes: &Lanes) -> i32 {
    lanes.iter().copied().fold(i32::MAX, i32::min)
}

#[inline(always)]
pub(super) fn greatest(lanes: &Lanes) -> i32 {
    lanes.iter().copied().fold(i32::MIN, i32::max)
}
