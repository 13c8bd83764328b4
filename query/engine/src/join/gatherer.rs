//! The goal of a search of the pairs: a shortlist, in memory that follows the answer.

use skyproof_classic::dominance::wins;
use skyproof_core::Pair;
use skyproof_core::expr::Interval;
use skyproof_skydb::{Goal, PairSearch, RunningSkyline};
use skyproof_table::{Error, Result};

use super::pairs::Pairs;
use super::shortlist::{Shortlist, check_room};
use crate::choose::{Pruned, Pruning, Reach};
use crate::control::Stage;
use crate::query::Choice;
use crate::run::Run;

/// So many new pairs are gathered, at least, before the list is pruned.
const BATCH_PAIRS: usize = 1 << 9;
const PAIRS_A_REPORT: u64 = 1 << 16;

pub(super) struct Gatherer<'g, 'p> {
    run: &'g Run,
    choice: &'g Choice,
    all: &'g mut Pairs<'p>,
    pruning: Pruning<'g>,
    list: Shortlist,
    /// The length at which the list is pruned next.
    full: usize,
    /// Of the target, if only its dominators count. They are all counted, so none is ruled out.
    target_ranks: Option<Vec<i64>>,
    offered: u64,
    /// Of the keys.
    share_done: f64,
    error: Option<Error>,
}

impl<'g, 'p> Gatherer<'g, 'p> {
    pub(super) fn new(
        run: &'g Run,
        choice: &'g Choice,
        all: &'g mut Pairs<'p>,
        pruning: Pruning<'g>,
        target: Option<Pair>,
    ) -> Result<Self> {
        let mut list = Shortlist::of(all, Vec::from_iter(target))?;
        list.target = target;
        let has_ceiling = target.is_some() && pruning.keeps_only_dominators();
        Ok(Self {
            target_ranks: has_ceiling.then(|| list.ranks(0..1, all)),
            run,
            choice,
            all,
            pruning,
            list,
            full: BATCH_PAIRS,
            offered: 0,
            share_done: 0.0,
            error: None,
        })
    }

    /// The list, and whether any pair lies as deep as the pruning reaches. `seeds` rule out all
    /// that they dominate.
    pub(super) fn gather(
        mut self,
        search: &PairSearch,
        seeds: Option<Shortlist>,
    ) -> Result<(Shortlist, bool)> {
        let seeds = seeds.map(|seeds| seeds.ranks(0..seeds.pairs.len(), self.all));
        let env = &self.run.env;
        search.run(&mut self, seeds.unwrap_or_default(), env);
        if let Some(error) = self.error {
            return Err(error);
        }
        let deepest = self.prune()?;
        self.list.dropped = self.pruning.dropped;
        Ok((self.list, !deepest.is_empty()))
    }

    #[inline]
    fn is_below_target(&self, point: &[i64]) -> bool {
        let target = self.target_ranks.as_ref();
        target.is_none_or(|target| !wins(point, target).1)
    }

    #[inline]
    fn add(&mut self, pair: Pair) -> Result<()> {
        if self.list.target != Some(pair) && self.all.work_out(pair)? {
            self.list.push(pair, self.all)?;
        }
        Ok(())
    }

    /// Gives the points of pairs that rule out all that they dominate.
    fn prune(&mut self) -> Result<Vec<i64>> {
        let list = &mut self.list;
        let env = &self.run.env;
        check_room(
            list.pairs.len() as u64,
            self.all.input.objectives.len(),
            env,
        )?;
        list.sort();
        let Pruned { kept, edge } =
            self.pruning
                .prune(&list.relation(), list.target_place(), env)?;
        // Behind a band, a pair need not be dominated by one on its edge. But a copy that
        // `distinct` drops may lie well within.
        let dropped_rule_out =
            matches!(self.pruning.reach, Reach::Band(_)) && !self.choice.distinct;
        let rules_out =
            |&place: &u64| edge.contains(place) || dropped_rule_out && !kept.contains(place);
        let places = (0..list.pairs.len() as u64).filter(rules_out);
        let points = list.ranks(places.map(|place| place as usize), self.all);
        list.rearrange(&Vec::from_iter(kept.iter().map(|place| place as usize)));
        self.full = list.pairs.len() + list.pairs.len().max(BATCH_PAIRS);
        Ok(points)
    }
}

impl Goal for Gatherer<'_, '_> {
    fn levels(&self) -> Option<u32> {
        let takes_any = self.all.terms.pair_filter.is_empty() && self.list.target.is_none();
        match self.pruning.reach {
            _ if !takes_any || self.all.input.is_exact_only_by_pair() => None,
            Reach::Levels(levels) | Reach::Band(levels) => Some(levels),
            Reach::All => None,
        }
    }

    fn may_want(&self, corner: &[i64], watched: [&[Interval]; 2]) -> bool {
        let filter = &self.all.terms.pair_filter;
        self.is_below_target(corner) && self.all.input.watched.may_pass(filter, watched)
    }

    fn take(&mut self, point: &[i64], pair: Pair, frontier: &mut RunningSkyline) {
        self.offered += 1;
        if self.offered.is_multiple_of(PAIRS_A_REPORT) {
            let control = &self.run.engine.control;
            control.report(Stage::Comparing, Some(self.share_done));
        }
        if self.has_failed() || !self.is_below_target(point) {
            return;
        }
        self.error = self.add(pair).err();
        if self.list.pairs.len() >= self.full {
            self.settle(frontier);
        }
    }

    fn settle(&mut self, frontier: &mut RunningSkyline) {
        match self.prune() {
            Ok(points) if self.target_ranks.is_none() => frontier.advance(points),
            Ok(_) => {}
            Err(error) => self.error = Some(error),
        }
    }

    fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    fn reach(&mut self, share: f64) {
        self.share_done = share;
    }
}
