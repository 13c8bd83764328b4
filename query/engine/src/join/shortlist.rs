//! The pairs of a join that can be in the answer.

use skyproof_classic::dominance::wins;
use skyproof_core::{Env, Pair, Relation};
use skyproof_table::{Error, Result, setting, words};

use super::frontier::{Frontier, ranks};
use super::pairs::Pairs;
use crate::choose::{self, Candidates, Chosen, Criteria, Pruned, Pruning};
use crate::points::{Points, check_rows};
use crate::query::Query;
use crate::row_set::RowSet;
use crate::run::Run;

/// So many new pairs are gathered, at least, before the list is pruned.
const BATCH_PAIRS: usize = 1 << 11;

pub(super) struct Shortlist {
    pub pairs: Vec<Pair>,
    groups: Vec<u32>,
    points: Points,
    /// The pair that `why` names.
    target: Option<Pair>,
    /// How many of its dominators were dropped for their depth.
    dropped: u64,
}

impl Shortlist {
    /// Of these pairs, without those that the query leaves out.
    pub(super) fn of(all: &mut Pairs<'_>, mut pairs: Vec<Pair>) -> Result<Self> {
        pairs.sort_unstable();
        let mut list = Self {
            pairs: Vec::new(),
            groups: Vec::new(),
            points: Points::new(all.input.objectives.len()),
            target: None,
            dropped: 0,
        };
        for pair in pairs {
            if all.work_out(pair)? {
                list.push(pair, all)?;
            }
        }
        Ok(list)
    }

    /// It was the latest that `all` worked out.
    #[inline]
    fn push(&mut self, pair: Pair, all: &mut Pairs<'_>) -> Result<()> {
        self.pairs.push(pair);
        self.groups.push(all.group()?);
        for &number in &all.point {
            self.points.push_oriented(number);
        }
        Ok(())
    }

    pub(super) fn relation(&self) -> Relation {
        self.points.clone().into_relation(self.groups.clone())
    }

    fn target_place(&self) -> Option<u64> {
        let place = self.pairs.binary_search(&self.target?).ok()?;
        Some(place as u64)
    }

    /// Keeps those at these places, in that order.
    fn rearrange(&mut self, places: &[usize]) {
        self.pairs = places.iter().map(|&place| self.pairs[place]).collect();
        self.groups = places.iter().map(|&place| self.groups[place]).collect();
        self.points = self.points.select(places);
    }

    /// Into the order of the left rows, and then of the right.
    fn sort(&mut self) {
        let mut places = Vec::from_iter(0..self.pairs.len());
        places.sort_by_key(|&place| self.pairs[place]);
        self.rearrange(&places);
    }

    /// A point for the frontier, which is nowhere better than the pair at a place.
    fn worst_ranks(&self, place: usize, all: &Pairs<'_>) -> Vec<i64> {
        let columns = 0..self.points.width;
        let terms = columns.map(|column| ranks(self.points.number(place, column))[1]);
        terms.chain(all.diff_ranks(self.pairs[place])).collect()
    }

    pub(super) fn choose(
        &self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
    ) -> Result<Chosen> {
        let points = self.relation();
        let find_values = |rows: &RowSet| Ok(self.points.part(rows));
        let find_skyline = |run: &mut Run, _: &RowSet| choose::skyline(run, &points);
        let mut candidates = Candidates::new("pair", &points, criteria);
        candidates.find_values = Some(&find_values);
        if query.choice.mark && query.choice.beyond_skyline().is_none() {
            candidates.find_skyline = Some(&find_skyline);
        }
        candidates.target = self.target_place();
        candidates.pruned_dominators = self.dropped;
        choose::choose(run, query, &candidates)
    }

    /// For a choice that measures differences: `all` has scaled some sums, which kept their order.
    pub(super) fn unscale(&mut self, all: &Pairs<'_>) {
        let numbers = self.pairs.iter().flat_map(|&pair| all.numbers(pair));
        let preferences = Vec::from_iter(all.terms.compared.iter().map(|own| own.preference));
        self.points = Points::of(&preferences, numbers);
    }
}

/// Makes a shortlist of the pairs that it is offered, in memory that follows the answer.
pub(super) struct Gatherer<'g> {
    list: Shortlist,
    pruning: Pruning<'g>,
    /// The length at which the list is pruned next.
    full: usize,
    pub frontier: Frontier,
    /// Points that are in the frontier from the start.
    seeds: Vec<Vec<i64>>,
    /// Of the target, if only its dominators count. They are all counted, so none is ruled out.
    target_ranks: Option<Vec<i64>>,
    ranks: Vec<i64>,
}

impl<'g> Gatherer<'g> {
    /// `seeds` rule out all that they dominate.
    pub(super) fn new(
        all: &mut Pairs<'_>,
        pruning: Pruning<'g>,
        target: Option<Pair>,
        seeds: Option<&Shortlist>,
    ) -> Result<Self> {
        let mut list = Shortlist::of(all, Vec::from_iter(target))?;
        list.target = target;
        let ranks_of = |list: &Shortlist| {
            Vec::from_iter((0..list.pairs.len()).map(|place| list.worst_ranks(place, all)))
        };
        let mut gatherer = Self {
            target_ranks: ranks_of(&list)
                .pop()
                .filter(|_| pruning.keeps_only_dominators()),
            seeds: seeds.map(ranks_of).unwrap_or_default(),
            list,
            pruning,
            full: BATCH_PAIRS,
            frontier: Frontier::default(),
            ranks: Vec::new(),
        };
        gatherer.set_frontier(&[]);
        Ok(gatherer)
    }

    /// Whether it might keep a pair that is no better than `corner`.
    #[inline]
    pub(super) fn has_use_for(&mut self, corner: &[i64]) -> bool {
        match &self.target_ranks {
            Some(target) => !wins(corner, target).1,
            None => !self.frontier.dominates(corner),
        }
    }

    #[inline]
    pub(super) fn offer(&mut self, all: &mut Pairs<'_>, pair: Pair, env: &Env) -> Result<()> {
        if self.list.target == Some(pair) || !all.work_out(pair)? {
            return Ok(());
        }
        let mut best = std::mem::take(&mut self.ranks);
        best.clear();
        best.extend(all.point.iter().map(|&number| ranks(number)[0]));
        best.extend(all.diff_ranks(pair));
        if self.has_use_for(&best) {
            self.list.push(pair, all)?;
        }
        self.ranks = best;
        if self.list.pairs.len() >= self.full {
            let edge = self.prune(all, env)?;
            self.set_frontier(&edge);
            self.full = self.list.pairs.len() + self.list.pairs.len().max(BATCH_PAIRS);
        }
        Ok(())
    }

    /// The list, and whether any pair lies as deep as the pruning reaches.
    pub(super) fn finish(mut self, all: &Pairs<'_>, env: &Env) -> Result<(Shortlist, bool)> {
        let edge = self.prune(all, env)?;
        self.list.dropped = self.pruning.dropped;
        Ok((self.list, !edge.is_empty()))
    }

    fn set_frontier(&mut self, edge: &[Vec<i64>]) {
        let points = edge.iter().chain(&self.seeds).map(Vec::as_slice);
        self.frontier.set(points.collect());
    }

    /// Gives the points of the pairs that rule out all that they dominate.
    fn prune(&mut self, all: &Pairs<'_>, env: &Env) -> Result<Vec<Vec<i64>>> {
        let list = &mut self.list;
        check_room(list.pairs.len() as u64, list.points.width, env)?;
        list.sort();
        let Pruned { kept, edge } =
            self.pruning
                .prune(&list.relation(), list.target_place(), env)?;
        let edge = edge
            .iter()
            .map(|place| list.worst_ranks(place as usize, all));
        let edge = edge.collect();
        list.rearrange(&Vec::from_iter(kept.iter().map(|place| place as usize)));
        Ok(edge)
    }
}

/// Refuses so many pairs, of so many terms, if they do not fit.
pub(super) fn check_room(pairs: u64, terms: usize, env: &Env) -> Result<()> {
    // The next batch may double the list, and ranking it takes a few copies.
    let pair_bytes = 2 * (40 * terms as u64 + 100);
    if env
        .memory
        .is_some_and(|memory| pairs.saturating_mul(pair_bytes) > memory)
    {
        let remedy = words![
            "ask for fewer with ",
            setting("levels").to("N"),
            ", ",
            setting("top"),
            " or ",
            setting("where")
        ];
        let error = Error::query("the answer needs more pairs than this machine's memory holds");
        return Err(error.with_remedy(remedy));
    }
    check_rows(pairs)
}
