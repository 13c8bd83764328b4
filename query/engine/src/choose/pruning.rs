//! Lets a command that meets its candidates one by one drop those that can no longer be chosen.
//!
//! More candidates can only push one down, so one that lies too deep is dropped for good.

use skyproof_core::{Env, Relation};
use skyproof_fronts::Depth;
use skyproof_table::Result;

use super::criteria::Criteria;
use super::{counts, distinct, levels, why};
use crate::query::{Choice, Pick};
use crate::row_set::RowSet;

/// How deep the candidates lie that a choice needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// In the first so many levels.
    Levels(u32),
    /// Fewer than so many others dominate them.
    Band(u32),
    All,
}

impl Reach {
    pub(crate) const SKYLINE: Self = Self::Levels(1);

    /// Without regard to `mark` and `why`.
    pub(crate) fn of(choice: &Choice, criteria: &Criteria) -> Self {
        if choice.beyond_skyline().is_none() {
            return Self::SKYLINE;
        }
        // A long chain of rows may lie in one box.
        if criteria.has_boxes() || choice.pick == Pick::Dominating {
            return Self::All;
        }
        // A row's dominators are all in earlier levels, which are taken first.
        let top = choice.quota().and_then(|top| u32::try_from(top.count).ok());
        let band = choice.band.map(u32::from).into_iter().chain(top).min();
        let levels = choice
            .levels
            .map(u32::from)
            .filter(|&levels| levels < u32::MAX);
        match (levels, band) {
            (_, Some(1)) => Self::SKYLINE,
            (Some(levels), _) => Self::Levels(levels),
            (None, Some(band)) => Self::Band(band),
            (None, None) => Self::All,
        }
    }

    /// More levels, but no more than `deepest` has.
    pub(crate) fn deepened(self, deepest: Self) -> Self {
        match (self, deepest) {
            (Self::Levels(own), Self::Levels(most) | Self::Band(most)) if own < most / 3 => {
                Self::Levels(3 * own)
            }
            _ => deepest,
        }
    }
}

pub(crate) struct Pruned {
    pub kept: RowSet,
    /// Those of them that rule out all that they dominate.
    pub edge: RowSet,
}

#[derive(Clone)]
pub(crate) struct Pruning<'q> {
    choice: &'q Choice,
    are_criteria_plain: bool,
    pub reach: Reach,
    /// How many of the dominators that `why` asks for were dropped for their depth.
    pub dropped: u64,
}

impl<'q> Pruning<'q> {
    pub(crate) fn new(choice: &'q Choice, criteria: &Criteria, reach: Reach) -> Self {
        Self {
            choice,
            are_criteria_plain: criteria.are_plain(),
            reach,
            dropped: 0,
        }
    }

    /// Whether only those count that dominate the target of `why`.
    pub(crate) fn keeps_only_dominators(&self) -> bool {
        self.choice.why.is_some() && self.are_criteria_plain && self.choice.pick != Pick::Dominating
    }

    /// `target` is the one that `why` names. The others are in the order of the input.
    pub(crate) fn prune(
        &mut self,
        points: &Relation,
        target: Option<u64>,
        env: &Env,
    ) -> Result<Pruned> {
        let mut among = match target.filter(|_| self.keeps_only_dominators()) {
            Some(target) => why::dominators(points, target, env)?,
            None => RowSet::all_of(points.rows()),
        };
        let before = among.count();
        let mut pruned = match self.reach {
            Reach::Levels(levels) => {
                let depth = Depth {
                    levels,
                    ..Depth::ALL
                };
                Pruned::of(
                    levels::by_fronts(points, &among, depth, env)?.iter(),
                    levels,
                )
            }
            Reach::Band(limit) => {
                distinct::drop_before_counting(self.choice, points, &mut among, env)?;
                Pruned::of(counts::band(points, &among, limit, env)?.iter(), limit - 1)
            }
            Reach::All => Pruned {
                kept: among,
                edge: RowSet::default(),
            },
        };
        self.dropped += before - pruned.kept.count();
        pruned.kept.extend(target);
        Ok(pruned)
    }

    /// Whether the first levels answer the choice, given that `points` are all of those. Which
    /// level completes `top` shows only at the end, but mostly it is the first.
    pub(crate) fn is_answered_by(&self, points: &Relation, env: &Env) -> Result<bool> {
        let Some(top) = self.choice.top.filter(|_| self.may_end_early()) else {
            return Ok(false);
        };
        let mut counted = RowSet::all_of(points.rows());
        distinct::drop_before_counting(self.choice, points, &mut counted, env)?;
        Ok(counted.count() >= top.get() as u64)
    }

    /// Whether fewer levels than its reach may be enough.
    pub(crate) fn may_end_early(&self) -> bool {
        let choice = self.choice;
        let is_by_levels = choice.top.is_some() && choice.band.is_none() && choice.why.is_none();
        is_by_levels && self.are_criteria_plain && self.reach != Reach::All
    }
}

impl Pruned {
    /// Of the kept rows with their depths, of which `last` is the greatest that is allowed.
    fn of(kept: impl Iterator<Item = (u64, u32)>, last: u32) -> Self {
        let mut pruned = Self {
            kept: RowSet::default(),
            edge: RowSet::default(),
        };
        for (row, depth) in kept {
            pruned.kept.insert(row);
            pruned.edge.extend((depth == last).then_some(row));
        }
        pruned
    }
}
