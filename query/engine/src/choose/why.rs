//! `why`: the candidates that dominate one.

use skyproof_classic::dominance::dominates;
use skyproof_core::{DOMINANCE_TESTS, Env, Relation};
use skyproof_table::Result;

use crate::note::Note;
use crate::points::held;
use crate::query::Why;
use crate::row_set::RowSet;

pub(super) fn dominators(points: &Relation, target: u64, env: &Env) -> Result<RowSet> {
    matching(points, target, env, dominates)
}

/// Those of `among` that beat the target. Among boxes, so does the one that stands for its own.
pub(super) fn winners(
    points: &Relation,
    among: &RowSet,
    target: u64,
    are_boxes: bool,
    env: &Env,
) -> Result<RowSet> {
    let beats = |row: &[f64], target: &[f64]| dominates(row, target) || are_boxes && row == target;
    let winners = matching(points, target, env, beats)?;
    let is_rival = |&row: &u64| among.contains(row) && row != target;
    Ok(winners.iter().filter(is_rival).collect())
}

/// Those of the target's group for which `test` holds beside it.
fn matching(
    points: &Relation,
    target: u64,
    env: &Env,
    test: impl Fn(&[f64], &[f64]) -> bool,
) -> Result<RowSet> {
    let target = RowSet::from_iter([target]).part_of(points).load()?;
    let target = held(&target);
    let mut dominators = RowSet::default();
    points.scan(|batch| {
        for at in 0..batch.rows {
            if test(batch.values_of(at), target.values) && batch.keys_of(at) == target.groups {
                dominators.insert(batch.first + at as u64);
            }
        }
        Ok(())
    })?;
    env.meter.add(DOMINANCE_TESTS, points.rows());
    Ok(dominators)
}

pub(super) fn remark(noun: &str, why: &Why, dominators: u64) -> Note {
    let target = match why {
        Why::Group(_) => format!("{noun} `{why}`"),
        _ => format!("{noun} {why}"),
    };
    let remark = match dominators {
        0 => format!("no {noun} beats {target}, so it is in the skyline"),
        1 => format!("1 {noun} beats {target}"),
        _ => format!("{dominators} {noun}s beat {target}"),
    };
    Note::Remark(remark.into())
}
