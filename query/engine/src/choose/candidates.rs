//! What a command hands over to be chosen from.

use skyproof_core::{Env, Relation};
use skyproof_table::{Result, Words, setting, words};

use super::criteria::Criteria;
use crate::points::Points;
use crate::query::Query;
use crate::row_set::RowSet;
use crate::run::Run;

/// Runs a command's algorithm on some of its candidates, and gives the winners' places among those.
pub(crate) type FindSkyline<'a> = &'a dyn Fn(&mut Run, &RowSet) -> Result<RowSet>;
/// Gives the exact values of some candidates.
pub(crate) type FindValues<'a> = &'a dyn Fn(&RowSet) -> Result<Points>;

pub(crate) struct Candidates<'a> {
    /// What they are, such as a row.
    pub noun: &'static str,
    /// Finite values, smaller being better, and at most one key, which is the `diff` group.
    pub points: &'a Relation,
    pub criteria: &'a Criteria,
    /// Needed where `points` has ranks, and the choice measures differences.
    pub find_values: Option<FindValues<'a>>,
    /// The one that `why` names.
    pub target: Option<u64>,
    /// How many of its dominators a [`Pruning`](super::Pruning) has dropped.
    pub pruned_dominators: u64,
    /// Without it they are the skyline already, unless the choice reaches beyond that.
    pub find_skyline: Option<FindSkyline<'a>>,
}

/// What does the comparing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// The command's own algorithm, once for each level.
    Algorithm,
    /// One pass that finds all levels, or counts.
    Fronts,
    /// One row against all others.
    Scan,
}

impl Method {
    /// Its name in plans and stats, unless that is the algorithm's.
    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::Algorithm => None,
            Self::Fronts => Some("fronts"),
            Self::Scan => Some("scan"),
        }
    }
}

impl<'a> Candidates<'a> {
    pub(crate) fn new(noun: &'static str, points: &'a Relation, criteria: &'a Criteria) -> Self {
        Self {
            noun,
            points,
            criteria,
            find_values: None,
            target: None,
            pruned_dominators: 0,
            find_skyline: None,
        }
    }

    pub(super) fn values_of(&self, rows: &RowSet) -> Result<Points> {
        if let Some(find_values) = self.find_values {
            return find_values(rows);
        }
        let mut values = Points::new(self.points.value_columns());
        rows.part_of(self.points).scan(|batch| {
            values.values.extend_from_slice(batch.values);
            Ok(())
        })?;
        Ok(values)
    }

    /// Whether one pass keeps to the memory. It takes a copy of the rows, their fronts or a second
    /// copy, and some numbers.
    pub(super) fn fit(&self, env: &Env) -> bool {
        env.memory.is_none_or(|memory| self.pass_bytes() <= memory)
    }

    pub(super) fn pass_bytes(&self) -> u64 {
        self.points.rows() * (32 * self.points.value_columns() as u64 + 64)
    }

    pub(crate) fn method(&self, query: &Query, env: &Env) -> Method {
        let choice = &query.choice;
        if choice.beyond_skyline().is_none() {
            return Method::Algorithm;
        }
        if choice.depth().is_none() && choice.counting().is_none() {
            return Method::Scan;
        }
        // A skyline for each level needs no more memory than the algorithm does.
        let prefers_algorithm = query.algorithm.is_some() || !self.fit(env);
        if prefers_algorithm && self.find_skyline.is_some() && needs_one_pass(query).is_none() {
            Method::Algorithm
        } else {
            Method::Fronts
        }
    }
}

/// The setting, if any, whose answer does not follow from one skyline after another.
pub(super) fn needs_one_pass(query: &Query) -> Option<Words> {
    let choice = &query.choice;
    let beyond = choice.beyond_skyline()?;
    match choice.counting() {
        Some(counting) => Some(counting.into()),
        None if choice.top_each.is_some() => Some(setting("top_each").into()),
        None if !choice.epsilon.is_empty() => Some(words![beyond, " with ", setting("epsilon")]),
        None => query
            .has_priorities()
            .then(|| words![beyond, " with `then`"]),
    }
}
