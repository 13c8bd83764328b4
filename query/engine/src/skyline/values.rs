//! The exact values of rows whose points are ranks, for a choice that measures differences.

use skyproof_core::Relation;
use skyproof_table::{Number, Result};

use crate::points::Points;
use crate::row_set::RowSet;

/// A remainder is kept as two words, each of which `f64` holds exactly.
const LOW_BITS: u32 = 40;

/// They are turned so that smaller is better.
pub(super) enum Values {
    Held(Points),
    /// With the [`words`] of each cell.
    Stored(Relation),
}

/// Floats that order numbers as they are ordered, word by word.
pub(super) fn words(Number { value, remainder }: Number) -> [f64; 3] {
    let high = remainder >> LOW_BITS;
    let low = remainder & ((1 << LOW_BITS) - 1);
    [value, high as f64, low as f64]
}

impl Values {
    pub(super) fn of(&self, rows: &RowSet) -> Result<Points> {
        let stored = match self {
            Self::Held(points) => return Ok(points.part(rows)),
            Self::Stored(stored) => stored,
        };
        let mut points = Points::new(stored.value_columns() / 3);
        rows.part_of(stored).scan(|batch| {
            for &[value, high, low] in batch.values.as_chunks().0 {
                let remainder = ((high as i128) << LOW_BITS) + low as i128;
                points.push_oriented(Number { value, remainder });
            }
            Ok(())
        })?;
        Ok(points)
    }
}
