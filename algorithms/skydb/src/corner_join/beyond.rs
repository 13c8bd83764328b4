//! The corner join for any [`Goal`], on one thread.

use skyproof_core::{Env, JoinQuery, Pair, Result, TablePair};

use super::goal::Goal;
use super::search::{BlockSearch, TiedBlock};
use crate::JOIN_RESULTS;
use crate::keyed::Keyed;
use crate::mapping::Mapping;

/// Two joined tables, to be searched once or more.
pub struct PairSearch {
    keyed: Keyed,
    mapping: Mapping,
}

impl PairSearch {
    /// The goal is shown the bounds of the `watched` columns, which are numbered within each side.
    /// An objective that `is_rounded` has only the nearest floats of its columns' true values.
    pub fn new(
        data: &TablePair,
        query: &JoinQuery,
        watched: [&[usize]; 2],
        is_rounded: &[bool],
    ) -> Result<Self> {
        let keyed = Keyed::new(data)?;
        let mapping = Mapping::for_goal(query, &keyed, watched, is_rounded);
        Ok(Self { keyed, mapping })
    }

    /// Gives the goal, once, every pair that it may have a use for. `seeds` lie end to end, and
    /// rule out all that they dominate.
    pub fn run(&self, goal: &mut dyn Goal, seeds: Vec<i64>, env: &Env) {
        let mut search = BlockSearch::new(&self.mapping, goal, env);
        search.frontier.advance(seeds);
        let keys = self.keyed.keys();
        for key in 0..keys {
            search.goal.reach(key as f64 / keys as f64);
            search.key(&self.keyed, key);
        }
        if !search.ties.is_empty() {
            search.goal.settle(&mut search.frontier);
        }
        let mut joined = env.meter.counter(JOIN_RESULTS);
        for TiedBlock {
            point,
            rows: [lefts, rights],
        } in search.ties.values()
        {
            let pairs_of = |&left: &u32| {
                rights.iter().map(move |&right| Pair {
                    left: left.into(),
                    right: right.into(),
                })
            };
            // The first was taken in the search.
            for pair in lefts.iter().flat_map(pairs_of).skip(1) {
                if search.frontier.dominates(point) || search.goal.has_failed() {
                    break;
                }
                joined.add(1);
                search.goal.take(point, pair, &mut search.frontier);
            }
        }
    }
}
