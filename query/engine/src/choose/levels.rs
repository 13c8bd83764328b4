//! Levels: level 1 is the skyline, level 2 the skyline of the other candidates, and so on.

use skyproof_core::{Env, Relation};
use skyproof_fronts::Depth;
use skyproof_table::Result;

use super::candidates::FindSkyline;
use super::chosen::Chosen;
use crate::points::{check_rows, held};
use crate::row_set::RowSet;
use crate::run::Run;

pub(super) fn by_fronts(
    points: &Relation,
    among: &RowSet,
    depth: Depth,
    env: &Env,
) -> Result<Chosen> {
    check_rows(among.count())?;
    let points = among.part_of(points).load()?;
    let levels = skyproof_fronts::levels(held(&points), depth, env)?;
    Ok(Chosen::with_levels(
        among.iter().zip(levels).filter(|&(_, level)| level > 0),
    ))
}

pub(super) fn by_skylines(
    run: &mut Run,
    mut among: RowSet,
    depth: Depth,
    find_skyline: FindSkyline<'_>,
) -> Result<Chosen> {
    let mut ranked = Vec::new();
    for level in 1..=depth.levels {
        if ranked.len() >= depth.rows || among.count() == 0 {
            break;
        }
        let front = among.select(&find_skyline(run, &among)?);
        // Only a faulty algorithm finds no winner, and it would do so for ever.
        if front.count() == 0 {
            break;
        }
        for row in front.iter() {
            ranked.push((row, level));
            among.remove(row);
        }
    }
    ranked.sort_unstable();
    Ok(Chosen::with_levels(ranked.into_iter()))
}
