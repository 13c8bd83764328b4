//! The choices that count dominance: `band`, and `pick = dominating`.

use std::cmp::Reverse;

use skyproof_core::{Env, Relation};
use skyproof_fronts::Counted;
use skyproof_table::Result;

use crate::points::{check_rows, held};
use crate::query::Top;
use crate::row_set::RowSet;

/// Some candidates, each with a count.
pub(super) struct Counts {
    pub rows: RowSet,
    counts: Vec<u32>,
}

impl Counts {
    /// `counted` rises, and holds places among `among`.
    fn new(among: &RowSet, counted: &[Counted]) -> Self {
        let places = counted.iter().map(|counted| u64::from(counted.row));
        Self {
            rows: among.select(&places.collect()),
            counts: counted.iter().map(|counted| counted.count).collect(),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, u32)> + '_ {
        self.rows.iter().zip(self.counts.iter().copied())
    }

    /// Those of some of its rows.
    pub(super) fn of(&self, rows: &RowSet) -> Vec<u32> {
        let wanted = self.iter().filter(|&(row, _)| rows.contains(row));
        wanted.map(|(_, count)| count).collect()
    }
}

/// Those of `among` that fewer than `limit` of them dominate.
pub(super) fn band(points: &Relation, among: &RowSet, limit: u32, env: &Env) -> Result<Counts> {
    check_rows(among.count())?;
    let points = among.part_of(points).load()?;
    let band = skyproof_fronts::band(held(&points), limit, env)?;
    Ok(Counts::new(among, &band))
}

/// Those of `eligible` that dominate most of `among`, of which they are a part.
pub(super) fn dominating(
    points: &Relation,
    among: &RowSet,
    eligible: &RowSet,
    top: Top,
    env: &Env,
) -> Result<Counts> {
    check_rows(among.count())?;
    let points = among.part_of(points).load()?;
    let eligible = among.places_of(eligible);
    let is_eligible = |place: u32| eligible.contains(place.into());
    let mut best = skyproof_fronts::dominating(held(&points), top.count, is_eligible, env)?;
    if !top.by_group {
        best.sort_by_key(|counted| Reverse(counted.count));
        best.truncate(top.count);
        best.sort_unstable_by_key(|counted| counted.row);
    }
    Ok(Counts::new(among, &best))
}
